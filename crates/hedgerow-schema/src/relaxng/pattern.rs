//! Patterns with their names, datatypes and references resolved.

use std::ops::{Index, IndexMut};
use std::slice;

use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::{Builtin, ValueSet};
use hedgerow_xml::Span;

use super::tree::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PatternId(u32);

#[derive(Clone)]
pub(super) struct Pattern<'t> {
    pub(super) kind: Kind<'t>,
    pub(super) span: &'t Span,
}

#[derive(Clone)]
pub(super) enum Kind<'t> {
    Empty,
    Text,
    NotAllowed,
    /// Something with an error, which has been reported. It breaks no restriction.
    Faulty,
    /// A definition, by its index. Simplification leaves none.
    Ref(usize),
    Element {
        names: Box<NameSet>,
        content: PatternId,
        /// The name of the definition that it is the whole of.
        definition: Option<&'t str>,
    },
    Attribute {
        names: Box<NameSet>,
        content: PatternId,
    },
    /// A `data` or a `value`.
    Data {
        base: Builtin,
        values: ValueSet,
        except: Option<PatternId>,
    },
    List(PatternId),
    Join(Operator, Vec<PatternId>),
    Repeat(PatternId, Count),
}

impl Kind<'_> {
    /// The patterns that an operator applies to. What is in them "occurs in" this one (§7.3).
    pub(super) fn operands(&self) -> &[PatternId] {
        match self {
            Self::Join(_, members) => members,
            Self::Repeat(body, _) => slice::from_ref(body),
            _ => &[],
        }
    }

    /// The pattern inside an element, an attribute, a list or an exception.
    pub(super) fn content(&self) -> Option<PatternId> {
        match *self {
            Self::Element { content, .. } | Self::Attribute { content, .. } => Some(content),
            Self::List(content) => Some(content),
            Self::Data { except, .. } => except,
            _ => None,
        }
    }

    /// The names of an element or an attribute.
    pub(super) fn names(&self) -> Option<&NameSet> {
        match self {
            Self::Element { names, .. } | Self::Attribute { names, .. } => Some(names),
            _ => None,
        }
    }
}

/// One value for each pattern.
#[derive(Clone)]
pub(super) struct Table<T>(Vec<T>);

impl<T> Table<T> {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    pub(super) fn push(&mut self, value: T) -> PatternId {
        self.0.push(value);
        PatternId(self.0.len() as u32 - 1)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = PatternId> + use<T> {
        (0..self.len() as u32).map(PatternId)
    }

    /// A table for the same patterns, full of `value`.
    pub(super) fn filled<U: Clone>(&self, value: U) -> Table<U> {
        Table(vec![value; self.len()])
    }
}

impl<T> Index<PatternId> for Table<T> {
    type Output = T;

    fn index(&self, id: PatternId) -> &T {
        &self.0[id.0 as usize]
    }
}

impl<T> IndexMut<PatternId> for Table<T> {
    fn index_mut(&mut self, id: PatternId) -> &mut T {
        &mut self.0[id.0 as usize]
    }
}

/// A simplified schema (§5), in which the uses of a definition share its patterns.
pub(super) struct Schema<'t> {
    pub(super) patterns: Table<Pattern<'t>>,
    pub(super) start: PatternId,
    /// The patterns that the start, or a definition that is kept, leads to. Each comes after those
    /// inside it, but for the content of an element.
    pub(super) live: Vec<PatternId>,
    /// What each expanded pattern has become, if it is used.
    pub(super) images: Table<Option<PatternId>>,
}

impl<'t> Schema<'t> {
    pub(super) fn iter(&self) -> impl Iterator<Item = (PatternId, &Pattern<'t>)> {
        self.live.iter().map(|&id| (id, &self[id]))
    }

    /// `from`, an operand of it that is `marked`, one of that, and so on.
    pub(super) fn trail(
        &self,
        from: PatternId,
        marked: impl Fn(PatternId) -> bool,
    ) -> impl Iterator<Item = PatternId> {
        std::iter::successors(Some(from), move |&id| {
            self[id]
                .kind
                .operands()
                .iter()
                .copied()
                .find(|&operand| marked(operand))
        })
    }

    /// The end of the [`trail`](Self::trail): the pattern that a mark came up from.
    pub(super) fn origin(&self, from: PatternId, marked: impl Fn(PatternId) -> bool) -> PatternId {
        self.trail(from, marked).last().unwrap_or(from)
    }
}

impl<'t> Index<PatternId> for Schema<'t> {
    type Output = Pattern<'t>;

    fn index(&self, id: PatternId) -> &Pattern<'t> {
        &self.patterns[id]
    }
}

/// Joins neighbours until one item is left, so that the result is a balanced tree.
pub(super) fn reduce<T>(mut items: Vec<T>, join: impl Fn(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let mut rest = items.into_iter();
        let pairs = std::iter::from_fn(|| {
            let left = rest.next()?;
            Some(rest.next().into_iter().fold(left, &join))
        });
        items = pairs.collect();
    }
    items.pop()
}
