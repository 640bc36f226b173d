//! How much of a schema some documents cover, what they leave, and why.

use hedgerow_grammar::Term;
use hedgerow_xml::phrase::{all_of, quoted_path};
use hedgerow_xml::{Code, Diagnostic, Severity};
use indexmap::{IndexMap, IndexSet};

use super::graph::{Graph, Part, Vertex};

/// The most reasons that a note gives.
const REASONS: usize = 8;

/// Why no document has a declaration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reason {
    /// The documents are too few.
    Count,
    Entity,
    /// It needs a reference, and no document can have an ID.
    Reference,
    /// It needs a value of a set of which none is known.
    Undecided,
    Size,
    /// It needs an undeclared element under a strict wildcard.
    Dispute,
    /// The documents that were made for it were invalid, the last with this message.
    Rejected(String),
}

/// A declaration that is not covered.
#[derive(Clone, Debug)]
pub(super) struct Gap {
    is_element: bool,
    /// As in `order` or `order/@id`.
    name: String,
    reason: Reason,
}

impl Gap {
    pub(super) fn new(graph: &Graph, goal: Vertex, reason: Reason) -> Self {
        let grammar = &*graph.grammar;
        let local = match graph.part(goal) {
            Part::Goal(_, symbol) => grammar.alphabet.name(symbol).map_or("", |it| &it.local),
            _ => "",
        };
        let is_element = is_element(graph, goal);
        let name = if is_element {
            local.to_owned()
        } else {
            let above = |&vertex: &Vertex| Some(graph.sources(vertex).first()?.0);
            let owner = std::iter::successors(Some(goal), above).find(|&it| graph.is_element(it));
            let owner = grammar
                .listed_names(owner.and_then(|it| graph.term(it)))
                .next();
            format!("{}/@{local}", owner.map_or("*", |it| &it.local))
        };
        Self {
            is_element,
            name,
            reason,
        }
    }
}

/// The element and attribute declarations that documents with the chosen roots can have. One that
/// spells out several names counts once for each, and a wildcard does not count.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// Of attributes, and of elements.
    covered: [usize; 2],
    gaps: Vec<Gap>,
    documents: usize,
}

impl Coverage {
    pub(super) fn new(
        graph: &Graph,
        covered: impl IntoIterator<Item = Vertex>,
        gaps: Vec<Gap>,
        documents: usize,
    ) -> Self {
        let mut coverage = Self {
            covered: [0; 2],
            gaps,
            documents,
        };
        for goal in covered {
            coverage.covered[usize::from(is_element(graph, goal))] += 1;
        }
        coverage
    }

    /// How many of them some document has.
    pub fn covered(&self) -> usize {
        self.covered.iter().sum()
    }

    /// How many there are.
    pub fn reachable(&self) -> usize {
        self.covered() + self.gaps.len()
    }

    /// A note with the counts, and what is left for each reason.
    pub fn note(&self) -> Diagnostic {
        let [attributes, elements] = [false, true].map(|is_element| {
            let covered = self.covered[usize::from(is_element)];
            let left = self.gaps.iter().filter(|it| it.is_element == is_element);
            format!("{covered} of {}", covered + left.count())
        });
        let subject = match self.documents {
            1 => "the document covers".to_owned(),
            count => format!("the {count} documents cover"),
        };
        let message =
            format!("{subject} {elements} element and {attributes} attribute declarations");
        let mut note = Diagnostic::error(Code::Coverage, message).with_severity(Severity::Note);
        let mut groups = IndexMap::<_, IndexSet<_>>::new();
        for gap in &self.gaps {
            let names = groups.entry(&gap.reason).or_default();
            names.insert(quoted_path(&gap.name));
        }
        let more = groups.len().saturating_sub(REASONS);
        for (reason, names) in groups.into_iter().take(REASONS) {
            let names = all_of(&Vec::from_iter(names));
            note.help.push(match reason {
                Reason::Count => format!("raise --count to cover {names}"),
                Reason::Entity => format!("a DOCTYPE with an unparsed entity is needed for {names}"),
                Reason::Reference => format!("the schema allows no ID, and one is needed for {names}"),
                Reason::Undecided => format!("no value was found within --max-search-steps for {names}"),
                Reason::Size => format!("a document would be too large with {names}: see --max-sample-size"),
                Reason::Dispute => format!(
                    "an undeclared element under a strict wildcard, which validators dispute, is needed for {names}"
                ),
                Reason::Rejected(why) => format!("no valid document was found with {names}: {why}"),
            });
        }
        let more = (more > 0).then(|| format!("the rest are left for {more} other reasons"));
        note.help.extend(more);
        note
    }
}

fn is_element(graph: &Graph, goal: Vertex) -> bool {
    matches!(graph.part(goal), Part::Goal(leaf, _) if matches!(graph.grammar.terms[leaf], Term::Element(_)))
}
