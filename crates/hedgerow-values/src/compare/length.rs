//! Which lengths the strings that lead to a state can have.
//!
//! The states that strings of length `n` lead to depend only on those for `n - 1`, so these
//! *layers* come to repeat. From then on any length is a matter of arithmetic, and a `maxLength`
//! of a billion costs no more than one of twenty.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::product::{Edge, Label, Place, Product, StateId, UNTIDY, VerdictId};
use super::sample::Sample;
use crate::whitespace::WhiteSpace;

/// What a length counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Measure {
    Characters,
    /// Characters, once whitespace is collapsed.
    Collapsed,
    /// The characters that carry data in base 64: all but whitespace and `=`.
    Digits,
    Items,
}

impl Measure {
    /// The length of a text under a whitespace rule of XSD.
    pub(super) fn of(rule: WhiteSpace) -> Self {
        match rule {
            WhiteSpace::Preserve | WhiteSpace::Replace => Self::Characters,
            WhiteSpace::Collapse | WhiteSpace::CollapseSpaces => Self::Collapsed,
        }
    }

    /// Whether an edge adds one. A gap counts as it opens, so one at the end is one too many.
    fn counts(self, from: Place, label: Label, to: Place) -> bool {
        let Label::Character(c) = label else {
            return false;
        };
        match self {
            Self::Characters => true,
            Self::Collapsed => to == Place::Word || (to == Place::Gap && from != Place::Gap),
            Self::Digits => to == Place::Word && c != '=',
            Self::Items => to == Place::Word && from != Place::Word,
        }
    }
}

/// The last edge of the cheapest way to a state of a layer.
#[derive(Clone, Copy)]
struct Arrival {
    cost: u64,
    from: StateId,
    label: Label,
    is_counted: bool,
}

type Layer = BTreeMap<StateId, Arrival>;

/// Where a string of some length ends.
#[derive(Clone, Copy)]
pub(super) struct End {
    state: StateId,
    layer: u64,
    pub(super) length: u64,
}

pub(super) struct Layers {
    measure: Measure,
    /// Edges and ends that cost this much are left out.
    too_costly: u64,
    layers: Vec<Layer>,
    positions: FxHashMap<Vec<StateId>, u64>,
    /// An earlier layer that has the same states as the last.
    repeated: Option<u64>,
}

impl Layers {
    pub(super) fn new(measure: Measure, tidy_only: bool) -> Self {
        Self {
            measure,
            too_costly: if tidy_only { UNTIDY } else { u64::MAX },
            layers: Vec::new(),
            positions: FxHashMap::default(),
            repeated: None,
        }
    }

    /// The end of a shortest string with this verdict and a length in this range. If there seems to
    /// be none, the product may have run out of steps.
    pub(super) fn find(
        &mut self,
        product: &mut Product,
        verdict: VerdictId,
        lengths: RangeInclusive<u64>,
    ) -> Option<End> {
        let first = *lengths.start();
        for length in lengths {
            while self.repeated.is_none() && self.layers.len() as u64 <= length.saturating_add(1) {
                self.grow(product)?;
            }
            if self.repeated.is_some() && length - first > self.layers.len() as u64 {
                return None;
            }
            let mut ends = Vec::new();
            for (layer, is_late) in [(length, false), (length.saturating_add(1), true)] {
                let states = self.layer(layer);
                product.spend(states.len()).then_some(())?;
                for (&state, arrival) in states {
                    let vertex = &product.vertices[state.0];
                    let overshoots =
                        self.measure == Measure::Collapsed && vertex.place == Place::Gap;
                    if let Some((own, cost)) = vertex.end
                        && (own, overshoots) == (verdict, is_late)
                        && cost < self.too_costly
                    {
                        ends.push((arrival.cost.saturating_add(cost), state, layer));
                    }
                }
            }
            if let Some((_, state, layer)) = ends.into_iter().min() {
                return Some(End {
                    state,
                    layer,
                    length,
                });
            }
        }
        None
    }

    /// The labels on the way to an end, unless there are too many to write out.
    pub(super) fn path(&self, end: End) -> Option<Vec<Label>> {
        let (mut state, mut layer) = (end.state, end.layer);
        let mut path = Vec::new();
        while end.length.max(path.len() as u64) <= Sample::LONGEST {
            if state == StateId::default() {
                path.reverse();
                return Some(path);
            }
            let arrival = self.layer(layer).get(&state)?;
            path.push(arrival.label);
            (state, layer) = (arrival.from, layer - u64::from(arrival.is_counted));
        }
        None
    }

    fn layer(&self, length: u64) -> &Layer {
        let last = self.layers.len() as u64 - 1;
        let index = match self.repeated {
            Some(twin) if length > last => twin + 1 + (length - twin - 1) % (last - twin),
            _ => length,
        };
        &self.layers[index as usize]
    }

    fn grow(&mut self, product: &mut Product) -> Option<()> {
        let mut arrivals = Vec::new();
        match self.layers.last() {
            Some(previous) => {
                for (&state, arrival) in previous {
                    arrivals.extend(self.leaving(product, state, arrival.cost, true));
                }
            }
            None => {
                let start = Arrival {
                    cost: 0,
                    from: StateId::default(),
                    label: Label::End,
                    is_counted: false,
                };
                arrivals.push((StateId::default(), start));
            }
        }
        let mut layer = Layer::new();
        while let Some((state, arrival)) = arrivals.pop() {
            product.spend(2).then_some(())?;
            if layer.get(&state).is_none_or(|old| arrival.cost < old.cost) {
                layer.insert(state, arrival);
                arrivals.extend(self.leaving(product, state, arrival.cost, false));
            }
        }
        let states = layer.keys().copied().collect();
        self.repeated = self.positions.insert(states, self.layers.len() as u64);
        self.layers.push(layer);
        Some(())
    }

    /// Where the edges from a state that add one to the length lead, or those that add nothing.
    fn leaving(
        &self,
        product: &Product,
        from: StateId,
        cost: u64,
        is_counted: bool,
    ) -> impl Iterator<Item = (StateId, Arrival)> {
        let place = move |state: StateId| product.vertices[state.0].place;
        let is_taken = move |edge: &&Edge| {
            let counts = self.measure.counts(place(from), edge.label, place(edge.to));
            counts == is_counted && edge.cost < self.too_costly
        };
        let edges = product.vertices[from.0].edges.iter();
        edges.filter(is_taken).map(move |edge| {
            let arrival = Arrival {
                cost: cost.saturating_add(edge.cost),
                from,
                label: edge.label,
                is_counted,
            };
            (edge.to, arrival)
        })
    }
}
