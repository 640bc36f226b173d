//! What the nodes of each goal add up to.

use hedgerow_xml::Flow;

use super::program::{Goal, Program};
use super::term::{Focus, Summary};
use crate::document::Kind;
use crate::item::Item;
use crate::print::{Event, Sink};
use crate::xpath::operand::Scalar;
use crate::xpath::{Value, scalar};

#[derive(Clone, Default)]
struct Total {
    count: u64,
    sum: f64,
    first: String,
}

pub(super) struct Totals<'p> {
    program: &'p Program,
    totals: Vec<Total>,
    /// The goal whose string-value is coming in, and as much of that as has come.
    goal: usize,
    value: String,
}

impl<'p> Totals<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        Self {
            program,
            totals: vec![Total::default(); program.goals.len()],
            goal: 0,
            value: String::new(),
        }
    }

    /// Counts a node, and tells whether its string-value is wanted too.
    #[inline]
    pub(super) fn add<'a>(
        &mut self,
        goal: u32,
        summary: Summary,
        item: impl FnOnce() -> Item<'a>,
    ) -> bool {
        let total = &mut self.totals[goal as usize];
        total.count += 1;
        match summary {
            Summary::Count => return false,
            Summary::First(_) if total.count > 1 => return false,
            Summary::First(property) if !summary.needs_values() => {
                property.of(&item()).clone_into(&mut total.first)
            }
            Summary::First(_) | Summary::Sum => {}
        }
        summary.needs_values()
    }

    /// The value of each query, unless that is nodes.
    pub(super) fn values(&self) -> Vec<Option<Value>> {
        let goals = self.program.goals.iter().zip(&self.totals);
        let totals: Vec<_> = goals
            .map(|(goal, total)| match goal {
                Goal::Total(Summary::Sum) => Scalar::Number(total.sum),
                Goal::Total(Summary::First(_)) => Scalar::String(total.first.as_str().into()),
                _ => Scalar::Number(total.count as f64),
            })
            .collect();
        let document = Item::nameless(Kind::Document, "");
        let focus = Focus {
            totals: &totals,
            ..Focus::on(&document)
        };
        let values = self.program.values.iter();
        values
            .map(|term| Some(term.as_ref()?.value(&focus).into()))
            .collect()
    }
}

/// Takes the string-values that were wanted, as matches of their goals.
impl Sink for Totals<'_> {
    fn event(&mut self, event: Event<'_>) -> Flow {
        match event {
            Event::Start(head) => {
                self.goal = head.query;
                self.value.clear();
            }
            Event::Content(piece) => self.value.push_str(piece),
            Event::End => {
                let total = &mut self.totals[self.goal];
                match self.program.goals[self.goal] {
                    Goal::Total(Summary::Sum) => total.sum += scalar::number(&self.value),
                    _ => total.first = std::mem::take(&mut self.value),
                }
            }
        }
        Ok(())
    }
}
