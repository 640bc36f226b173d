//! Minimisation, by Moore's refinement.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::diagram::Diagram;
use super::{EMPTY, Marking, Spent, State, Steps, shell};

impl Marking {
    /// Merges the states that no context tells apart. All must be reachable.
    ///
    /// A round replaces each state in the diagrams by its class. Two states stay together if their
    /// rows and their columns are then equal. It takes time for the table and the diagrams.
    pub(super) fn minimal(self, steps: &mut Steps) -> Result<Self, Spent> {
        // Classes are numbered as their first states come, so that of `EMPTY` is `EMPTY`.
        let is_apart = |&it: &bool| State::from(it != self.accepting[EMPTY as usize]);
        let mut classes: Vec<_> = self.accepting.iter().map(is_apart).collect();
        let mut signature = Vec::new();
        loop {
            steps.spend(self.table.len() + 2 * self.diagrams.len())?;
            let (diagrams, image) = self.diagrams.relabel(|it| classes[it as usize]);
            let mut signatures = IndexSet::<Box<[Diagram]>, FxBuildHasher>::default();
            let (mut refined, mut firsts) = (Vec::new(), Vec::new());
            for state in self.states() {
                signature.clear();
                signature.push(image(Diagram::leaf(state)));
                signature.extend(self.states().map(|other| image(self.step(state, other))));
                signature.extend(self.states().map(|other| image(self.step(other, state))));
                let class = signatures.get_index_of(&signature[..]).unwrap_or_else(|| {
                    firsts.push(state);
                    signatures.insert_full(signature[..].into()).0
                });
                refined.push(class as State);
            }
            if firsts.len() == self.size() {
                return Ok(self);
            } else if refined == classes {
                let pairs = (0..firsts.len() as State).flat_map(shell);
                let step = |(previous, children)| {
                    image(self.step(firsts[previous as usize], firsts[children as usize]))
                };
                return Ok(Self {
                    diagrams,
                    table: pairs.map(step).collect(),
                    accepting: firsts
                        .iter()
                        .map(|&it| self.accepting[it as usize])
                        .collect(),
                });
            }
            drop(image);
            classes = refined;
        }
    }
}
