//! Turns an automaton into a term by eliminating its states.

use hedgerow_automata::{Kleene, Paths};
use hedgerow_grammar::{Builder, Count, TermId};

/// State 0 is the start. An edge to `None` ends a run.
#[derive(Default)]
pub struct Graph(Paths<TermId>);

impl Graph {
    /// Adds an edge, unless its label is `NOTHING`.
    pub fn add(&mut self, from: usize, to: Option<usize>, label: TermId) {
        if label != TermId::NOTHING {
            self.0.add(from, to, label);
        }
    }

    /// The term for all its runs, unless that takes more than the steps that are left.
    pub fn into_term(self, out: &mut Builder, steps: &mut u64) -> Option<TermId> {
        let spend = |_: &mut _, paths| {
            *steps = steps.checked_sub(paths as u64).ok_or(())?;
            Ok::<_, ()>(())
        };
        self.0.eliminate(&mut Terms(out), spend).ok()
    }
}

struct Terms<'a>(&'a mut Builder);

impl Kleene for Terms<'_> {
    type Expression = TermId;

    fn choice(&mut self, members: &[TermId]) -> TermId {
        self.0.choice(members)
    }

    fn then(&mut self, first: TermId, second: TermId) -> TermId {
        self.0.sequence(&[first, second])
    }

    fn star(&mut self, body: TermId) -> TermId {
        self.0.repeat(body, Count::ZERO_OR_MORE)
    }
}
