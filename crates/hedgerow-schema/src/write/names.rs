//! Names for definitions, no two alike.

use std::collections::HashMap;

use hedgerow_xml::chars;

/// The names that are taken in one scope.
#[derive(Debug, Default)]
pub struct Names {
    /// Each with the last number that was tried after it.
    taken: HashMap<String, usize>,
}

impl Names {
    /// A new name without a colon that is as much like `wish` as can be: `item`, then `item-2`.
    pub fn claim(&mut self, wish: &str) -> String {
        let stem = ncname(wish);
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}-{number}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }

    /// A name for each wish. None that is made up takes what a later wish asks for.
    pub fn claim_all<S: AsRef<str>>(&mut self, wishes: &[S]) -> Vec<String> {
        let grant = |wish: &S| {
            self.is_free(wish.as_ref())
                .then(|| self.claim(wish.as_ref()))
        };
        let granted: Vec<_> = wishes.iter().map(grant).collect();
        let pairs = granted.into_iter().zip(wishes);
        pairs
            .map(|(name, wish)| name.unwrap_or_else(|| self.claim(wish.as_ref())))
            .collect()
    }

    /// Whether [`Self::claim`] would give exactly this name.
    pub fn is_free(&self, name: &str) -> bool {
        chars::is_ncname(name) && !self.taken.contains_key(name)
    }
}

fn ncname(wish: &str) -> String {
    let mend = |character| match character {
        ':' => '.',
        _ if chars::is_name_char(character) => character,
        _ => '_',
    };
    let name: String = wish.chars().map(mend).collect();
    if name.starts_with(chars::is_name_start) {
        name
    } else {
        format!("_{name}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn authors_names_come_first() {
        let names = Names::default().claim_all(&["a", "a", "a-2", "x:y", "1 z", ""]);
        assert_eq!(names, ["a", "a-3", "a-2", "x.y", "_1_z", "_"]);
    }
}
