//! Which elements can be children of which, with the types that both sides give them.

use std::collections::VecDeque;

use hedgerow_grammar::{NameSet, Parts, Path, Symbol, Term, TermId, TypeId};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Pair;
use super::tally::PLACES;
use crate::model::Model;
use crate::witness::Progress;

/// The types of one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Typing {
    pub(super) subject: TypeId,
    pub(super) rival: TypeId,
}

/// An element's names, and its declared types.
pub(super) type Edge = (NameSet, Typing);

/// It has all that a document of both grammars can have, and perhaps more.
pub(super) struct Graph {
    pub(super) roots: Vec<Edge>,
    /// For declared types, the actual ones. The declarations nearest to a root come first.
    pub(super) actuals: IndexMap<Typing, Vec<Typing>, FxBuildHasher>,
    /// For actual types.
    children: FxHashMap<Typing, Vec<Edge>>,
    /// For each typing, the first pair that has it, and whether that takes a technicality.
    pairs: FxHashMap<Typing, (usize, bool)>,
    /// For each of the subject's types.
    rivals: FxHashMap<TypeId, Vec<TypeId>>,
}

/// An element that some paths get to.
#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub(super) declared: Typing,
    pub(super) actual: Typing,
    pub(super) progress: Progress,
    /// The stop before it, and its names.
    from: Option<(usize, NameSet)>,
}

impl Stop {
    /// Whether the paths start here.
    pub(super) fn is_start(&self) -> bool {
        self.from.is_none()
    }
}

impl Graph {
    pub(super) fn new(model: &Model, pairs: &[Pair], starts: [TermId; 2]) -> Self {
        let mut graph = Self {
            roots: Vec::new(),
            actuals: IndexMap::default(),
            children: FxHashMap::default(),
            pairs: FxHashMap::default(),
            rivals: FxHashMap::default(),
        };
        for (index, pair) in pairs.iter().enumerate() {
            let (subject, is_technical) = (pair.subject, pair.technicality.is_some());
            graph
                .rivals
                .entry(subject)
                .or_default()
                .extend(&pair.rivals);
            for &rival in &pair.rivals {
                let typing = Typing { subject, rival };
                graph.pairs.entry(typing).or_insert((index, is_technical));
            }
        }
        graph.roots = graph.edges(model, starts);
        let mut done = 0;
        while let Some((_, actuals)) = graph.actuals.get_index(done) {
            for actual in actuals.clone() {
                if !graph.children.contains_key(&actual) {
                    let rival = model.grammar[actual.rival].content;
                    let edges = graph.edges(model, [model.content(actual.subject), rival]);
                    graph.children.insert(actual, edges);
                }
            }
            done += 1;
        }
        graph
    }

    /// The first pair that has these types.
    pub(super) fn pair(&self, typing: Typing) -> Option<usize> {
        self.pairs.get(&typing).map(|&(index, _)| index)
    }

    /// The rival's types that go with one of the subject's.
    pub(super) fn rivals_of(&self, subject: TypeId) -> &[TypeId] {
        self.rivals.get(&subject).map_or(&[], Vec::as_slice)
    }

    /// The declarations of the elements that can have a child of these declared types, each with
    /// that child's names.
    pub(super) fn parents(&self, child: Typing) -> impl Iterator<Item = (Typing, &NameSet)> {
        self.actuals.keys().flat_map(move |&declared| {
            let edges = self.children(declared);
            edges.filter_map(move |(names, to)| (*to == child).then_some((declared, names)))
        })
    }

    /// The children that an element of these declared types can have.
    pub(super) fn children(&self, declared: Typing) -> impl Iterator<Item = &Edge> {
        self.actuals[&declared]
            .iter()
            .flat_map(|actual| &self.children[actual])
    }

    /// All the stops of some paths from an element with these declared types.
    pub(super) fn stops(&self, declared: Typing, paths: &[Path]) -> Option<Vec<Stop>> {
        self.walk(declared, &self.actuals[&declared], paths)
    }

    /// All the stops of some paths from an element with these declared types, which has one of
    /// `actuals`. Those that take no technicality come first, and then the nearest.
    pub(super) fn walk(
        &self,
        declared: Typing,
        actuals: &[Typing],
        paths: &[Path],
    ) -> Option<Vec<Stop>> {
        let stop = |&actual: &Typing| Stop {
            declared,
            actual,
            progress: Progress::start(paths),
            from: None,
        };
        let mut queues = [actuals.iter().map(stop).collect(), VecDeque::new()];
        let (mut stops, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(stop) = queues.iter_mut().find_map(VecDeque::pop_front) {
            for (names, declared) in &self.children[&stop.actual] {
                for (names, progress) in stop.progress.branches(paths, names) {
                    if !seen.insert((*declared, progress.clone())) {
                        continue;
                    }
                    for &actual in &self.actuals[declared] {
                        let is_technical = self.pairs[&actual].1 || actual != *declared;
                        queues[usize::from(is_technical)].push_back(Stop {
                            declared: *declared,
                            actual,
                            progress: progress.clone(),
                            from: Some((stops.len(), names.clone())),
                        });
                    }
                }
            }
            stops.push(stop);
            if stops.len() > PLACES {
                return None;
            }
        }
        Some(stops)
    }

    fn edges(&mut self, model: &Model, contents: [TermId; 2]) -> Vec<Edge> {
        let [ours, theirs] = contents.map(|content| {
            let leaves = model.leaves(content, Parts::ELEMENTS);
            Vec::from_iter(leaves.filter_map(|leaf| match *leaf {
                Term::Element(id) => Some(&model.grammar[id]),
                _ => None,
            }))
        });
        let mut by_name = FxHashMap::<Option<Symbol>, Vec<_>>::default();
        for &other in &theirs {
            by_name.entry(other.names.single).or_default().push(other);
        }
        let mut edges = Vec::new();
        for own in ours {
            let named = |name| by_name.get(&name).map_or(&[][..], Vec::as_slice);
            let others = match own.names.single {
                Some(name) => [named(Some(name)), named(None)],
                None => [&*theirs, &[]],
            };
            for other in others.into_iter().flatten() {
                let (subject, rival) = (own.ty, other.ty);
                let declared = Typing { subject, rival };
                if own.names.set.overlaps(&other.names.set) && self.admit(model, declared) {
                    edges.push((own.names.set.intersection(&other.names.set), declared));
                }
            }
        }
        edges
    }

    /// Notes the actual types for some declared ones, and returns whether there are any.
    fn admit(&mut self, model: &Model, declared: Typing) -> bool {
        let grammar = &*model.grammar;
        let actuals = self.actuals.entry(declared).or_insert_with(|| {
            let mut actuals = vec![declared];
            for (name, subject) in model.variants(declared.subject) {
                let rival = grammar.variant(declared.rival, name);
                let rival = rival.unwrap_or(declared.rival);
                actuals.push(Typing { subject, rival });
            }
            // To other languages, `xsi:type` is an attribute like the rest.
            if grammar[declared.subject].traits.variants.is_none() {
                let rivals = grammar.variants_of(declared.rival).iter();
                actuals.extend(rivals.map(|&(_, rival)| Typing { rival, ..declared }));
            }
            let mut seen = FxHashSet::default();
            actuals.retain(|&actual| {
                self.pairs.contains_key(&actual)
                    && model.content(actual.subject) != TermId::NOTHING
                    && seen.insert(actual)
            });
            actuals
        });
        !actuals.is_empty()
    }
}

/// The path that has led to one of the stops of a walk, name by name.
pub(super) fn trail(stops: &[Stop], index: usize) -> Path {
    let from = |index: usize| stops[index].from.as_ref();
    let links = std::iter::successors(from(index), |(before, _)| from(*before));
    let mut steps: Vec<_> = links.map(|(_, names)| names.clone()).collect();
    steps.reverse();
    Path {
        anywhere: false,
        steps,
        attribute: None,
    }
}
