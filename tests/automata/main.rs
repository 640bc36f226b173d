//! Holds every operation, decision and conversion to plain twins, on all small trees.

mod documents;
mod examples;
mod formats;
mod ranked;
mod trees;
mod walkers;

use hedgerow::Input;
use hedgerow::automata::{Automaton, Format, Tree};

#[track_caller]
fn load(text: &str) -> Automaton {
    Automaton::load(Input::bytes(text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn tree(text: &str) -> Tree {
    Tree::load(Input::bytes(text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// What comes of writing an automaton and reading that again.
#[track_caller]
fn through(automaton: &Automaton, format: Format) -> Automaton {
    load(&automaton.to_text(format).unwrap())
}

#[track_caller]
fn accepts(automaton: &Automaton, tree: &Tree) -> bool {
    automaton.run(tree).unwrap().is_accepted()
}

/// Checks that an automaton accepts just the trees that it should.
#[track_caller]
fn holds(automaton: &Automaton, samples: &[trees::Sample], wanted: &[bool], context: &str) {
    for (sample, &wanted) in samples.iter().zip(wanted) {
        let tree = &sample.tree;
        assert_eq!(accepts(automaton, tree), wanted, "{tree} in\n{context}");
    }
}
