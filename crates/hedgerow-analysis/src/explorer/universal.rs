//! Sees, from its form alone, that a term matches everything.

use hedgerow_grammar::{Input, Parts, Symbol, Term, TermId};
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Explorer;

/// The most states that a term may go through and still be seen to match everything.
const MOST_STATES: usize = 32;

/// What a term has left, and whether attributes may still come.
type State = (TermId, bool);

impl Explorer {
    /// Whether a term plainly matches any content and, if that is asked, any attributes.
    pub fn is_universal(&mut self, term: TermId, with_attributes: bool) -> bool {
        let key = (term, with_attributes);
        if let Some(&known) = self.universal.get(&key) {
            return known;
        }
        // A term is taken to be universal inside its own elements, and in those of no other term.
        self.universal.insert(key, false);
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([key]);
        let mut done = 0;
        while let Some(&state) = states.get_index(done).filter(|_| done < MOST_STATES) {
            let terms = self.terms();
            if !(terms.is_nullable(state.0) && terms.has(state.0, Parts::TEXT)) {
                break;
            }
            states.extend(self.after_anything(state, key));
            done += 1;
        }
        self.universal.insert(key, done == states.len());
        done == states.len()
    }

    /// What a state of the term that is `asked` about has left after each kind of node, whatever is
    /// inside that.
    fn after_anything(&mut self, (state, is_open): State, asked: State) -> Vec<State> {
        let mut rests = vec![(self.derivative(state, Input::Text(Some(&[]))), false)];
        let leaves = self.leaves(state, Parts::ELEMENTS | Parts::ATTRIBUTES);
        let letters = [vec![Symbol::REST], self.letters(leaves)].concat();
        let children = letters.iter().map(|&it| Input::Child(it, None));
        let attributes = letters.iter().filter(|_| is_open);
        for input in children.chain(attributes.map(|&it| Input::Attribute(it, None))) {
            if rests.last().is_some_and(|it| it.0 == TermId::NOTHING) {
                break;
            }
            let mut takers = self.takers(&[state], input);
            takers.retain(|leaf| match (leaf, self.inside(leaf)) {
                (Term::Element(_), inside) => {
                    (inside, true) == asked || with_stack(|| self.is_universal(inside, true))
                }
                (_, inside) => inside == TermId::TEXT,
            });
            let is_open = matches!(input, Input::Attribute(..));
            rests.push((self.after(state, input, &takers), is_open));
        }
        rests
    }
}
