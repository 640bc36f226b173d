//! Regular expressions in which each child occurs once, and which are therefore deterministic.

use crate::infer::profile::Child;

#[derive(Clone, Debug)]
pub(in crate::infer) enum Expression {
    Child(Child),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Shuffle(Vec<Self>),
    Optional(Box<Self>),
    Repeated(Box<Self>),
}

impl Expression {
    /// The only part, or else the `group` of all.
    pub(super) fn of(group: fn(Vec<Self>) -> Self, mut parts: Vec<Self>) -> Self {
        match parts.len() {
            1 => parts.remove(0),
            _ => group(parts),
        }
    }

    pub(super) fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let flattened = parts.into_iter().flat_map(|part| match part {
            Self::Sequence(parts) => parts,
            other => vec![other],
        });
        Self::of(Self::Sequence, flattened.collect())
    }

    /// One or more of the children, in any order.
    pub(super) fn any_of(children: impl IntoIterator<Item = Child>) -> Self {
        let children = children.into_iter().map(Self::Child).collect();
        Self::of(Self::Choice, children).repeated()
    }

    pub(super) fn repeated(self) -> Self {
        Self::Repeated(self.into())
    }

    pub(super) fn optional_if(self, condition: bool) -> Self {
        if condition && !self.is_nullable() {
            Self::Optional(self.into())
        } else {
            self
        }
    }

    fn is_nullable(&self) -> bool {
        match self {
            Self::Child(_) => false,
            Self::Sequence(parts) | Self::Shuffle(parts) => parts.iter().all(Self::is_nullable),
            Self::Choice(parts) => parts.iter().any(Self::is_nullable),
            Self::Optional(_) => true,
            Self::Repeated(body) => body.is_nullable(),
        }
    }

    /// How deep its groups nest.
    pub(super) fn height(&self) -> usize {
        match self {
            Self::Child(_) => 0,
            Self::Sequence(parts) | Self::Choice(parts) | Self::Shuffle(parts) => {
                1 + parts.iter().map(Self::height).max().unwrap_or(0)
            }
            Self::Optional(body) | Self::Repeated(body) => body.height(),
        }
    }

    /// How often its children were seen, in all.
    pub(super) fn occurrences(&self) -> u64 {
        match self {
            Self::Child(child) => child.occurrences,
            Self::Sequence(parts) | Self::Choice(parts) | Self::Shuffle(parts) => {
                parts.iter().map(Self::occurrences).sum()
            }
            Self::Optional(body) | Self::Repeated(body) => body.occurrences(),
        }
    }

    /// How often `children` would have broken this expression, had they come in random order.
    /// They never did, so the greater this is, the less the expression is an accident.
    pub(super) fn expected_violations(&self, children: &[Child]) -> f64 {
        let total: f64 = children.iter().map(|it| it.occurrences as f64).sum();
        let runs = children.iter().map(|it| it.parents).max().unwrap_or(0) as f64;
        let Weights { first, last, pairs } = self.weights();
        (total - pairs / total) + runs * (2.0 - (first + last) / total)
    }

    /// The first, last and follow sets of Glushkov's construction, each child weighed by its count.
    fn weights(&self) -> Weights {
        let mut all = Weights::default();
        match self {
            Self::Child(child) => {
                (all.first, all.last) = (child.occurrences as f64, child.occurrences as f64);
            }
            Self::Optional(body) => all = body.weights(),
            Self::Repeated(body) => {
                all = body.weights();
                all.pairs += all.last * all.first;
            }
            Self::Choice(parts) | Self::Shuffle(parts) => {
                for part in parts.iter().map(Self::weights) {
                    all.first += part.first;
                    all.last += part.last;
                    all.pairs += part.pairs;
                }
            }
            Self::Sequence(parts) => {
                let mut may_start = true;
                for part in parts {
                    let (weights, is_nullable) = (part.weights(), part.is_nullable());
                    all.pairs += weights.pairs + all.last * weights.first;
                    all.first += if may_start { weights.first } else { 0.0 };
                    all.last = weights.last + if is_nullable { all.last } else { 0.0 };
                    may_start &= is_nullable;
                }
            }
        }
        all
    }
}

#[derive(Default)]
struct Weights {
    first: f64,
    last: f64,
    /// The sum of the products of the neighbours that are allowed.
    pairs: f64,
}
