//! Where in a schema its export ran out of steps.

use std::ptr;

use hedgerow_grammar::{ElementId, Grammar};
use hedgerow_xml::{Code, Diagnostic, Location};

use crate::{Stop, Work};

/// Some children of the content model that has too many states.
pub(super) enum Culprits {
    /// All the members of an interleaving, whose subsets were seen to be too many.
    Interleaved(Vec<ElementId>),
    /// Those that rules were last made for. States are opened breadth first, so in the end only
    /// large content models are left.
    Latest(Vec<ElementId>),
}

impl Culprits {
    /// The error, at the first of them that can be found in the `original`.
    pub(super) fn error(&self, grammar: &Grammar, original: &Grammar, work: &Work) -> Diagnostic {
        let (Self::Interleaved(children) | Self::Latest(children)) = self;
        let place = children.iter().find_map(|&it| place(it, grammar, original));
        let error = match (self, children.len()) {
            (Self::Interleaved(_), count) => {
                let message =
                    format!("{count} children may come in any order, which takes 2^{count} states");
                Diagnostic::error(Code::Limit, message)
                    .with_help("choose another --root, or raise --max-automaton-steps")
            }
            (Self::Latest(_), _) => *work.explain(Stop::Spent),
        };
        match place {
            Some(place) => error.at(place),
            None => error,
        }
    }
}

/// Where an element is declared. After a rewriting only its name says so, if no other has that.
fn place(id: ElementId, grammar: &Grammar, original: &Grammar) -> Option<Location> {
    if ptr::eq(grammar, original) {
        return Some(grammar[id].span.location());
    }
    let name = grammar.alphabet.name(grammar[id].names.single?)?;
    let symbol = Some(original.alphabet.symbol_of(name));
    let namesakes = (original.elements.iter()).filter(|it| it.names.single == symbol);
    let mut places = namesakes.map(|it| it.span.location());
    places.next().filter(|first| places.all(|it| it == *first))
}
