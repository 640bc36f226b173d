//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! Questions about what queries select in all documents, or in all the valid ones. Each is a search
//! for a document with a node that shows the answer. The queries become formulas, the formulas an
//! observer, and what the search finds is evaluated before it is believed.

mod elements;
mod logic;
mod mark;
mod strings;
#[cfg(test)]
mod tests;
mod walk;
mod xpath;

use hedgerow_analysis::seek::{self, Answer, Seeker, Witness};
use hedgerow_automata::{Behaviours, Formula};
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::elements::Property;
use hedgerow_query::xpath::{Expr, Value};
use hedgerow_xml::Diagnostic;

pub use self::logic::Excerpt;
use self::logic::Logic;
pub use self::mark::Mark;
use self::xpath::{Memory, Translator};

/// The steps that the observer may take for each of the search's.
const OBSERVER_STEPS: u64 = 8;

/// A query in some notation.
#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    /// A node set, or else a condition, which is taken to select the document node if it is true.
    XPath(&'a Expr),
    /// A caterpillar or a datalog program.
    Elements(&'a Property),
}

/// The node that is sought.
#[derive(Clone, Copy, Debug)]
pub enum Sought<'a> {
    /// One that the query selects.
    Selected(Query<'a>),
    /// One that the first selects, and the second does not.
    FirstOnly([Query<'a>; 2]),
    /// One that just one of them selects.
    EitherOnly([Query<'a>; 2]),
    /// One that both select.
    Both([Query<'a>; 2]),
}

/// What came of a search.
#[derive(Debug)]
pub enum Outcome {
    /// A valid document that has such a node.
    Found(Witness, Mark),
    /// A proof that none has, with a note on each name that makes it suspiciously easy.
    None(Vec<Diagnostic>),
    /// Neither, because this part of a query is beyond what automata can say.
    Beyond(Excerpt),
    /// Neither, for this reason.
    Undecided(String),
}

/// Looks for a document with a node.
///
/// A question that formulas can say exactly takes one search. Any other takes up to four: with rough
/// bounds and then with tighter ones, first for a document that may show it, which gives a proof if
/// there is none, and then for one that is sure to.
pub fn find(sought: Sought<'_>, seeker: &mut Seeker) -> Outcome {
    let Ok(blank) = Document::parse("<a/>") else {
        return Outcome::Undecided("no document can be read".into());
    };
    let mut logics = [false, true].map(Logic::new);
    let roots = logics.each_mut().map(|it| sought.formula(it, &blank));
    let tries = 1 + usize::from(logics[0].formulas != logics[1].formulas);
    let mut doubt = None;
    for (logic, possibly) in logics.iter_mut().zip(roots).take(tries) {
        let surely = logic.surely(possibly);
        let tests = Vec::from_iter(logic.tests.iter().cloned());
        for root in [possibly]
            .into_iter()
            .chain((surely != possibly).then_some(surely))
        {
            let steps = seeker.steps().saturating_mul(OBSERVER_STEPS);
            let question = seek::Question {
                tests: &tests,
                observer: &mut Behaviours::new(logic.formulas.clone(), root, steps),
                is_ordered: logic.is_ordered,
            };
            let reason = match seeker.seek(question, |text| sought.mark(text)) {
                Answer::Found(witness, mark) => return Outcome::Found(witness, mark),
                Answer::None if root == possibly => return Outcome::None(seeker.strangers(&tests)),
                Answer::Undecided(reason) => Outcome::Undecided(reason),
                _ => logic
                    .vaguest()
                    .cloned()
                    .map_or_else(unwritable, Outcome::Beyond),
            };
            doubt.get_or_insert(reason);
        }
    }
    doubt.unwrap_or_else(unwritable)
}

fn unwritable() -> Outcome {
    Outcome::Undecided("the document that was found does not show it once it is written".into())
}

impl<'a> Sought<'a> {
    fn queries(&self) -> &[Query<'a>] {
        match self {
            Self::Selected(query) => std::slice::from_ref(query),
            Self::FirstOnly(both) | Self::EitherOnly(both) | Self::Both(both) => both,
        }
    }

    /// Whether a node is sought, given which queries select it.
    fn wants(&self, is_selected: [bool; 2]) -> bool {
        match self {
            Self::Selected(_) => is_selected[0],
            Self::FirstOnly(_) => is_selected == [true, false],
            Self::EitherOnly(_) => is_selected[0] != is_selected[1],
            Self::Both(_) => is_selected == [true, true],
        }
    }

    /// What holds at the document node if there is such a node.
    fn formula(&self, logic: &mut Logic, blank: &Document) -> Formula {
        let mut memory = Memory::default();
        let walk = |(number, query): (_, &Query<'_>)| match query {
            Query::XPath(expr) => {
                Translator::new(logic, &mut memory, number, blank).selection(expr)
            }
            Query::Elements(property) => logic.elements_with(property),
        };
        let walks: Vec<_> = self.queries().iter().enumerate().map(walk).collect();
        let [first, second] = *walks else {
            return logic.reach(walks[0], Formula::TRUE);
        };
        let [first, second] = [first, second].map(|walk| logic.selected(walk));
        let wanted = |first, second| Formula::constant(self.wants([first, second]));
        let rows =
            [true, false].map(|it| logic.either(second, wanted(it, true), wanted(it, false)));
        let is_sought = logic.either(first, rows[0], rows[1]);
        let down = logic.down();
        let anywhere = logic.star(down);
        logic.reach(anywhere, is_sought)
    }

    fn mark(&self, text: &str) -> Option<Mark> {
        let document = Document::parse(text).ok()?;
        let (node, query) = self.node(&document)?;
        Some(Mark::new(text, &document, node, query))
    }

    /// The first such node in a document, and the first query that selects it.
    fn node(&self, document: &Document) -> Option<(NodeId, usize)> {
        let select = |query: &Query<'_>| match query {
            Query::XPath(expr) => match hedgerow_query::xpath::evaluate(expr, document) {
                Value::Nodes(nodes) => nodes,
                value => Vec::from_iter(value.boolean().then_some(NodeId::ROOT)),
            },
            Query::Elements(property) => property.select(document),
        };
        let selections: Vec<_> = self.queries().iter().map(select).collect();
        let selects = |query: usize, node| {
            selections
                .get(query)
                .is_some_and(|it| it.binary_search(node).is_ok())
        };
        let nodes = selections.iter().flatten();
        let node = nodes
            .filter(|&it| self.wants([selects(0, it), selects(1, it)]))
            .min()?;
        Some((*node, usize::from(!selects(0, node))))
    }
}
