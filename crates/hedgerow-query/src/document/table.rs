//! Small tables that are indexed by a node's place in the sequence.

/// The high halves of a sequence of numbers that never falls: the index at which each begins.
#[derive(Debug, Default)]
pub(super) struct Carries(Vec<u32>);

impl Carries {
    /// Takes the number at the next index, and returns the half that is left to store.
    #[inline]
    pub(super) fn narrow(&mut self, index: u32, number: u64) -> u32 {
        let high = (number >> 32) as usize;
        if high > self.0.len() {
            self.0.resize(high, index);
        }
        number as u32
    }

    #[inline]
    pub(super) fn widen(&self, index: u32, low: u32) -> u64 {
        let high = self.0.partition_point(|&start| start <= index);
        (high as u64) << 32 | u64::from(low)
    }
}

/// Numbers that never fall, in four bytes each however large they grow.
#[derive(Debug, Default)]
pub(super) struct Rising {
    lows: Vec<u32>,
    carries: Carries,
}

impl Rising {
    /// Returns the number's index.
    #[inline]
    pub(super) fn push(&mut self, number: u64) -> u32 {
        let index = self.lows.len() as u32;
        self.lows.push(self.carries.narrow(index, number));
        index
    }

    pub(super) fn clear(&mut self) {
        self.lows.clear();
        self.carries.0.clear();
    }

    #[inline]
    pub(super) fn get(&self, index: u32) -> u64 {
        self.carries.widen(index, self.lows[index as usize])
    }
}

/// A value that changes at a few nodes, and holds from each to the next.
#[derive(Debug, Default)]
pub(super) struct Timeline<T>(Vec<(u32, T)>);

impl<T: Copy + Default> Timeline<T> {
    /// Changes the value from `index` on, which is at or after every earlier change.
    pub(super) fn set(&mut self, index: u32, value: T) {
        self.0.pop_if(|last| last.0 == index);
        self.0.push((index, value));
    }

    pub(super) fn at(&self, index: u32) -> T {
        let changes = self.0.partition_point(|&(start, _)| start <= index);
        self.0[..changes].last().map_or_else(T::default, |it| it.1)
    }

    pub(super) fn latest(&self) -> T {
        self.0.last().map_or_else(T::default, |it| it.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_pass_four_gigabytes() {
        let numbers = [0, (1 << 32) - 1, 1 << 32, 1 << 32, (3 << 32) + 5, 4 << 32];
        let mut rising = Rising::default();
        let indices = numbers.map(|number| rising.push(number));
        assert_eq!(indices.map(|index| rising.get(index)), numbers);
    }
}
