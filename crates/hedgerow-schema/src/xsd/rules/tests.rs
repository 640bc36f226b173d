//! Holds unique particle attribution against its definition, on an unrolled automaton.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use hedgerow_grammar::{Count, ExpandedName, NameSet};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Schema;
use super::particles::Particles;
use crate::determinism::{Attribution, Rivalry};
use crate::xsd::component::{
    Components, Compositor, Element, ElementId, Group, Methods, Particle, Term, TypeDefId,
};
use crate::xsd::wildcard::{Process, Wildcard};

const NAMES: u32 = 3;

/// A model, where a leaf with no name is a wildcard.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Model {
    Leaf(Option<u32>),
    Group(Compositor, Vec<(Model, Count)>),
}

fn count() -> impl Strategy<Value = Count> {
    prop_oneof![
        4 => Just(Count::ONCE),
        3 => (2..4u64).prop_map(|min| Count { min, max: min }),
        3 => (0..4u64).prop_map(|min| Count { min, max: min + 1 }),
        1 => (0..3u64).prop_map(|min| Count { min, max: Count::UNBOUNDED }),
    ]
}

fn group(members: impl Strategy<Value = Model>) -> impl Strategy<Value = Model> {
    let compositor = prop_oneof![Just(Compositor::Sequence), Just(Compositor::Choice)];
    (compositor, prop::collection::vec((members, count()), 1..3))
        .prop_map(|(compositor, members)| Model::Group(compositor, members))
}

fn model() -> impl Strategy<Value = Model> {
    let leaf = prop::option::weighted(0.95, 0..NAMES).prop_map(Model::Leaf);
    group(leaf.prop_recursive(3, 8, 2, group))
}

/// `((a{m,n} | b){i}){j}, b`, which is ambiguous only if its rounds can be miscounted.
fn stretchy_model() -> impl Strategy<Value = Model> {
    (1..9u64, 0..3u64, count(), count()).prop_map(|(min, more, inner, outer)| {
        let b = (Model::Leaf(Some(1)), Count::ONCE);
        let a = (
            Model::Leaf(Some(0)),
            Count {
                min,
                max: min + more,
            },
        );
        let choice = Model::Group(Compositor::Choice, vec![a, b.clone()]);
        let rounds = Model::Group(Compositor::Sequence, vec![(choice, inner)]);
        Model::Group(Compositor::Sequence, vec![(rounds, outer), b])
    })
}

/// An automaton whose steps are labelled with the leaves that they come from.
#[derive(Default)]
struct Unrolled {
    free: Vec<Vec<usize>>,
    steps: Vec<Vec<(*const Model, Option<u32>, usize)>>,
}

impl Unrolled {
    fn state(&mut self) -> usize {
        self.free.push(Vec::new());
        self.steps.push(Vec::new());
        self.free.len() - 1
    }

    /// Adds one round of `model` after `from`, and gives the state where it ends.
    fn once(&mut self, model: &Model, from: usize) -> usize {
        let end = self.state();
        match model {
            Model::Leaf(name) => self.steps[from].push((model, *name, end)),
            Model::Group(Compositor::Choice, members) => {
                for (member, count) in members {
                    let last = self.counted(member, *count, from);
                    self.free[last].push(end);
                }
            }
            Model::Group(_, members) => {
                let last = members
                    .iter()
                    .fold(from, |at, (member, count)| self.counted(member, *count, at));
                self.free[last].push(end);
            }
        }
        end
    }

    fn counted(&mut self, model: &Model, count: Count, from: usize) -> usize {
        let mut at = (0..count.min).fold(from, |at, _| self.once(model, at));
        let end = self.state();
        self.free[at].push(end);
        if count.max == Count::UNBOUNDED {
            let last = self.once(model, end);
            self.free[last].push(end);
        } else {
            for _ in count.min..count.max {
                at = self.once(model, at);
                self.free[at].push(end);
            }
        }
        end
    }

    fn closure(&self, mut pending: Vec<usize>) -> BTreeSet<usize> {
        let mut states = BTreeSet::new();
        while let Some(state) = pending.pop() {
            if states.insert(state) {
                pending.extend(&self.free[state]);
            }
        }
        states
    }

    /// The states after one more child, and the number of leaves that it matches.
    fn step(&self, states: &BTreeSet<usize>, child: u32) -> (BTreeSet<usize>, usize) {
        let (leaves, targets): (HashSet<_>, Vec<_>) = states
            .iter()
            .flat_map(|&state| &self.steps[state])
            .filter(|(_, name, _)| name.is_none_or(|it| it == child))
            .map(|&(leaf, _, target)| (leaf, target))
            .unzip();
        (self.closure(targets), leaves.len())
    }

    fn is_ambiguous(&self) -> bool {
        let mut pending = vec![self.closure(vec![0])];
        let mut seen = HashSet::new();
        while let Some(states) = pending.pop() {
            for child in 0..=NAMES {
                match self.step(&states, child) {
                    (_, 2..) => return true,
                    (next, _) if seen.insert(next.clone()) => pending.push(next),
                    _ => {}
                }
            }
        }
        false
    }
}

/// Equal groups are shared, as named ones are.
fn particle(
    model: &Model,
    count: Count,
    components: &mut Components,
    shared: &mut HashMap<Model, Term>,
) -> Particle {
    let span = components[TypeDefId::ANY_TYPE].span.clone();
    let term = match model {
        _ if shared.contains_key(model) => shared[model].clone(),
        Model::Leaf(Some(name)) => Term::Element(ElementId(*name)),
        Model::Leaf(None) => Term::Wildcard(Arc::new(Wildcard {
            names: NameSet::any(),
            process: Process::Lax,
            span: span.clone(),
        })),
        Model::Group(compositor, members) => {
            let particles = members
                .iter()
                .map(|(it, count)| particle(it, *count, components, shared))
                .collect();
            Term::Group(components.add_group(Group {
                name: None,
                compositor: *compositor,
                particles,
                span: span.clone(),
            }))
        }
    };
    shared.insert(model.clone(), term.clone());
    Particle { term, count, span }
}

fn components() -> Components {
    let mut components = Components::new();
    for name in 0..NAMES {
        components.add_element(Element {
            name: ExpandedName::new("", format!("e{name}")),
            ty: TypeDefId::ANY_TYPE,
            value: None,
            nillable: false,
            is_abstract: false,
            head: None,
            block: Methods::NONE,
            finals: Methods::NONE,
            identities: Vec::new(),
            span: components[TypeDefId::ANY_TYPE].span.clone(),
        });
    }
    components
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_verdict_and_the_children_shown_are_right(model in prop_oneof![4 => model(), 1 => stretchy_model()]) {
        let mut unrolled = Unrolled::default();
        let start = unrolled.state();
        unrolled.once(&model, start);

        let mut components = components();
        let root = particle(&model, Count::ONCE, &mut components, &mut HashMap::new());
        let schema = Schema::new(&components);
        let mut attribution = Attribution::new(Rivalry::Overlap);
        let verdict = attribution.check(&Particles::new(&schema), &root);
        prop_assert_eq!(verdict.is_err(), unrolled.is_ambiguous());

        if let Err(ambiguity) = verdict {
            let name = |element: Option<ElementId>| element.map_or(NAMES, |it| it.0);
            let children = attribution.words.unrolled(ambiguity.after).into_iter();
            let states = children.fold(unrolled.closure(vec![start]), |at, it| unrolled.step(&at, name(it.element())).0);
            let [one, other] = ambiguity.rivals;
            prop_assert!(unrolled.step(&states, name(one.element().or(other.element()))).1 > 1);
        }
    }
}
