//! Scalar expressions over what a stream has at hand: one node, its attributes, and totals.

use super::test::Test;
use crate::item::Item;
use crate::xpath::operand::Scalar;
use crate::xpath::{Comparison, Function, Operator, scalar};

/// XPath §3.4.
fn compare(left: &Scalar<'_>, comparison: Comparison, right: &Scalar<'_>) -> bool {
    let is_equal = match (left, right) {
        _ if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) => None,
        (Scalar::Boolean(_), _) | (_, Scalar::Boolean(_)) => {
            Some(left.boolean() == right.boolean())
        }
        (Scalar::String(left), Scalar::String(right)) => Some(left == right),
        _ => None,
    };
    match is_equal {
        Some(is_equal) => is_equal == (comparison == Comparison::Equal),
        None => comparison.holds(left.number(), right.number()),
    }
}

/// What is made of a set of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Summary {
    Count,
    Sum,
    /// Something of the first, or the empty string.
    First(Property),
}

impl Summary {
    pub(super) fn needs_values(self) -> bool {
        matches!(self, Self::Sum | Self::First(Property::Value))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Property {
    Value,
    Name,
    LocalName,
    Namespace,
}

impl Property {
    pub(super) fn of<'a>(self, item: &Item<'a>) -> &'a str {
        match self {
            Self::Value => item.value,
            Self::Name => item.name.qualified,
            Self::LocalName => item.name.local,
            Self::Namespace => item.name.namespace,
        }
    }
}

/// The node in focus or some of its attributes, if that node meets some conditions.
#[derive(Debug, Default)]
pub(super) struct Near {
    pub(super) conditions: Vec<Term>,
    /// The conditions on the attributes, if it is they that are meant.
    pub(super) attributes: Option<Vec<Term>>,
}

impl Near {
    fn items<'a>(&'a self, focus: &Focus<'a>) -> impl Iterator<Item = &'a Item<'a>> {
        let (items, conditions) = match &self.attributes {
            _ if !self.conditions.iter().all(|it| it.holds(focus)) => (&[][..], &[][..]),
            Some(conditions) => (focus.attributes, &conditions[..]),
            None => (std::slice::from_ref(focus.item), &[][..]),
        };
        let meets = move |item: &&Item<'_>| {
            let focus = Focus::on(item);
            conditions.iter().all(|it| it.holds(&focus))
        };
        items.iter().filter(meets)
    }
}

#[derive(Debug)]
pub(super) enum Term {
    Constant(Scalar<'static>),
    Or(Vec<Term>),
    And(Vec<Term>),
    Compare(Comparison, Box<[Term; 2]>),
    Arithmetic(Operator, Box<[Term; 2]>),
    Negate(Box<Term>),
    /// A function of scalars alone.
    Call(Function, Vec<Term>),
    Position,
    /// Whether the node passes a test.
    Is(Test),
    Summary(Summary, Near),
    /// Whether the value of any of these nodes compares so with a string or a number.
    Any(Near, Comparison, Box<Term>),
    /// What only the node's subtree, or its parent's, can tell.
    Held(Question),
    /// What the goal of this index has added up to, at the end of the document.
    Total(usize),
}

/// A question that has to wait until the node is in a held subtree.
#[derive(Clone, Copy, Debug)]
pub(super) enum Question {
    /// The answer is yes: it is asked for the sake of the node's children.
    Any,
    /// Whether the lookup of this index finds the node.
    Lookup(usize),
}

/// All that a term may ask about.
pub(super) struct Focus<'a> {
    pub(super) item: &'a Item<'a>,
    pub(super) attributes: &'a [Item<'a>],
    pub(super) position: u64,
    pub(super) held: &'a dyn Fn(Question) -> bool,
    pub(super) totals: &'a [Scalar<'a>],
}

impl<'a> Focus<'a> {
    /// A focus with nothing in it but a node.
    pub(super) fn on(item: &'a Item<'a>) -> Self {
        Self {
            item,
            attributes: &[],
            position: 1,
            held: &|_| false,
            totals: &[],
        }
    }
}

impl Term {
    pub(super) const FALSE: Self = Self::Constant(Scalar::Boolean(false));

    pub(super) fn holds(&self, focus: &Focus<'_>) -> bool {
        match self {
            Self::Is(test) => test.admits(focus.item.kind, focus.item.name),
            _ => self.value(focus).boolean(),
        }
    }

    pub(super) fn value<'a>(&'a self, focus: &Focus<'a>) -> Scalar<'a> {
        use Scalar::{Boolean, Number};
        match self {
            Self::Constant(value) => value.borrow(),
            Self::Or(terms) => Boolean(terms.iter().any(|it| it.holds(focus))),
            Self::And(terms) => Boolean(terms.iter().all(|it| it.holds(focus))),
            Self::Compare(comparison, operands) => {
                let [left, right] = operands.each_ref().map(|it| it.value(focus));
                Boolean(compare(&left, *comparison, &right))
            }
            Self::Arithmetic(operator, operands) => {
                let [left, right] = operands.each_ref().map(|it| it.value(focus).number());
                Number(operator.apply(left, right))
            }
            Self::Negate(term) => Number(-term.value(focus).number()),
            Self::Call(function, arguments) => {
                Scalar::call(*function, arguments.len(), |it| arguments[it].value(focus))
            }
            Self::Position => Number(focus.position as f64),
            Self::Is(_) => Boolean(self.holds(focus)),
            Self::Summary(summary, near) => {
                let mut items = near.items(focus);
                match summary {
                    Summary::Count => Number(items.count() as f64),
                    Summary::Sum => {
                        Number(items.fold(0.0, |sum, it| sum + scalar::number(it.value)))
                    }
                    Summary::First(property) => {
                        Scalar::String(items.next().map_or("", |it| property.of(it)).into())
                    }
                }
            }
            Self::Any(near, comparison, other) => {
                let other = other.value(focus);
                let mut values = near.items(focus).map(|it| Scalar::String(it.value.into()));
                Boolean(values.any(|it| compare(&it, *comparison, &other)))
            }
            Self::Held(question) => Boolean((focus.held)(*question)),
            Self::Total(goal) => focus.totals[*goal].borrow(),
        }
    }
}
