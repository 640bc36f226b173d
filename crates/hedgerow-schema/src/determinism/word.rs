//! Sequences of children, kept as concatenations and powers so that a count is never unrolled.

use hedgerow_xml::with_stack;

/// The most children, or runs of one child, that a message shows.
const LONGEST_SHOWN: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    id: usize,
    /// Saturating.
    pub(super) len: u64,
}

impl Word {
    pub(super) const EMPTY: Self = Self { id: 0, len: 0 };
}

#[derive(Clone, Copy)]
enum Node<L> {
    Child(L),
    Join(Word, Word),
    Power(Word, u64),
}

pub(crate) struct Words<L>(Vec<Node<L>>);

impl<L: Copy> Words<L> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn child(&mut self, leaf: L) -> Word {
        self.add(Node::Child(leaf), 1)
    }

    pub(super) fn join(&mut self, first: Word, second: Word) -> Word {
        match (first.len, second.len) {
            (0, _) => second,
            (_, 0) => first,
            _ => self.add(
                Node::Join(first, second),
                first.len.saturating_add(second.len),
            ),
        }
    }

    pub(super) fn power(&mut self, word: Word, times: u64) -> Word {
        match word.len.saturating_mul(times) {
            0 => Word::EMPTY,
            _ if times == 1 => word,
            len => self.add(Node::Power(word, times), len),
        }
    }

    fn add(&mut self, node: Node<L>, len: u64) -> Word {
        self.0.push(node);
        Word {
            id: self.0.len() - 1,
            len,
        }
    }

    /// The word for a message, or the end of a long one. `None` if it is empty.
    pub(crate) fn show(&self, word: Word, name: &impl Fn(L) -> String) -> Option<String> {
        let mut room = LONGEST_SHOWN;
        (word.len > 0).then(|| list(&self.runs(word, name, &mut room)))
    }

    /// The runs of a word that is not empty, from its end, while there is room.
    fn runs(
        &self,
        word: Word,
        name: &impl Fn(L) -> String,
        room: &mut usize,
    ) -> Vec<(String, u64)> {
        let mut runs: Vec<(String, u64)> = Vec::new();
        let mut pending = vec![word];
        while let Some(word) = pending.pop() {
            if *room == 0 {
                runs.push(("…".to_owned(), 1));
                break;
            }
            let (text, times) = match self.0[word.id] {
                Node::Join(first, second) => {
                    pending.extend([first, second]);
                    continue;
                }
                Node::Child(leaf) => {
                    *room -= 1;
                    (name(leaf), 1)
                }
                Node::Power(body, times) => match &*with_stack(|| self.runs(body, name, room)) {
                    [(text, each)] => (text.clone(), each.saturating_mul(times)),
                    several => (format!("({})", list(several)), times),
                },
            };
            match runs.last_mut() {
                Some((last, count)) if *last == text => *count = count.saturating_add(times),
                _ => runs.push((text, times)),
            }
        }
        runs
    }

    #[cfg(test)]
    pub(crate) fn unrolled(&self, word: Word) -> Vec<L> {
        if word.len == 0 {
            return Vec::new();
        }
        match self.0[word.id] {
            Node::Child(leaf) => vec![leaf],
            Node::Join(first, second) => [self.unrolled(first), self.unrolled(second)].concat(),
            Node::Power(body, times) => self.unrolled(body).repeat(times as usize),
        }
    }
}

fn list(runs: &[(String, u64)]) -> String {
    let run = |(text, times): &(String, u64)| match times {
        1 => text.clone(),
        2 => format!("{text} twice"),
        _ => format!("{text} {times} times"),
    };
    runs.iter().rev().map(run).collect::<Vec<_>>().join(", ")
}
