//! Every match of a pattern, in one pass (§8.2.2).
//!
//! The automaton is made deterministic on marked nodes, so each way to mark a value has one run and
//! no match is found twice. A state keeps the markings that lead to it as a lazy multiset.

use std::hash::Hash;
use std::rc::Rc;

use hedgerow_automata::{Mark, Multisets};
use hedgerow_grammar::sorted;
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{Matcher, Probe, StateId, Thread, Token, Verdict};
use super::shape::{Pattern, Variables};
use crate::heap::{Cursor, Heap, NodeId, Value};

/// Markings, by what is known of them and whether they mark anything.
type Markings<K, M> = IndexMap<(K, bool), <M as Multisets>::Set, FxBuildHasher>;

/// The ways for the threads of a state to take one kind of node.
struct Branches {
    /// The patterns that go on inside the node, sorted.
    insides: Vec<Pattern>,
    /// By the variables that get the node: what is left, and the place of any pattern for its inside.
    groups: IndexMap<Variables, Vec<(Thread, Option<u32>)>, FxBuildHasher>,
}

struct Pass<'a, M> {
    matcher: &'a mut Matcher,
    heap: &'a mut Heap,
    multisets: &'a mut M,
    branches: FxHashMap<(StateId, Token, Verdict), Rc<Branches>>,
}

impl Matcher {
    /// The distinct ways in which a pattern binds a value, if there are any. A mark names its node
    /// by the number that this has in the heap.
    pub(crate) fn every<M: Multisets>(
        &mut self,
        pattern: Pattern,
        value: Value,
        heap: &mut Heap,
        multisets: &mut M,
    ) -> Option<M::Set> {
        let mut pass = Pass {
            matcher: self,
            heap,
            multisets,
            branches: FxHashMap::default(),
        };
        let found = pass.markings(&[pattern], value).into_values();
        found.reduce(|left, right| multisets.union(left, right))
    }
}

impl<M: Multisets> Pass<'_, M> {
    /// The markings of a value that some of these patterns give, by those patterns.
    fn markings(&mut self, patterns: &[Pattern], value: Value) -> Markings<Verdict, M> {
        let start = self.matcher.start(patterns);
        let mut live = Markings::<_, M>::from_iter([((start, false), M::UNMARKED)]);
        for attribute in value.attributes {
            live = self.take(live, attribute, false);
        }
        let mut started = Markings::<_, M>::default();
        for ((state, is_marked), set) in live {
            let next = self.matcher.pass(state, Token::Past(None)).next;
            self.add(&mut started, (next, is_marked), set);
        }
        let (mut live, mut content) = (started, Cursor::from(value.content));
        while let Some(node) = content.next(self.heap).filter(|_| !live.is_empty()) {
            live = self.take(live, node, content.is_at_end());
        }
        let mut found = Markings::<_, M>::default();
        for ((state, is_marked), set) in live {
            let verdict = self.matcher.state(state).verdict;
            if !self.matcher.accepted(verdict).is_empty() {
                self.add(&mut found, (verdict, is_marked), set);
            }
        }
        found
    }

    fn take(
        &mut self,
        live: Markings<StateId, M>,
        node: NodeId,
        is_last: bool,
    ) -> Markings<StateId, M> {
        let mut after = Markings::<_, M>::default();
        let mut insides = Vec::<(Vec<Pattern>, Markings<Verdict, M>)>::new();
        for ((state, is_marked), set) in live {
            let sight = self.matcher.see(state, node, is_last, self.heap);
            let Some((probe, verdict)) = self.matcher.look(sight, self.heap) else {
                self.add(&mut after, (state, is_marked), set);
                continue;
            };
            let branches = self.branches(&probe, verdict);
            let known = insides.iter().position(|it| it.0 == branches.insides);
            let place = known.unwrap_or_else(|| {
                insides.push((
                    branches.insides.clone(),
                    self.inside(&branches.insides, node),
                ));
                insides.len() - 1
            });
            for (variables, ways) in &branches.groups {
                for (&(verdict, is_marked_inside), &inner) in &insides[place].1 {
                    let accepted = self.matcher.accepted(verdict);
                    let fits = |it: &&(Thread, Option<u32>)| {
                        it.1.map_or(!is_marked_inside, |it| accepted.contains(&it))
                    };
                    let threads = sorted(ways.iter().filter(fits).map(|it| it.0));
                    if threads.is_empty() {
                        continue;
                    }
                    let next = self.matcher.intern(probe.token.phase(), threads.into());
                    let is_marked = is_marked || is_marked_inside || !variables.is_empty();
                    let whole = self.marked(set, variables, node, inner);
                    self.add(&mut after, (next, is_marked), whole);
                }
            }
        }
        after
    }

    /// The markings of what is inside a node. The one that marks nothing is always among them.
    fn inside(&mut self, patterns: &[Pattern], node: NodeId) -> Markings<Verdict, M> {
        let inside = self.heap.tag(node).filter(|_| !patterns.is_empty());
        let markings = inside.map(|(_, value)| with_stack(|| self.markings(patterns, value)));
        let mut markings = markings.unwrap_or_default();
        if markings.keys().all(|&(_, is_marked)| is_marked) {
            markings.insert((self.matcher.verdict([]), false), M::UNMARKED);
        }
        markings
    }

    fn marked(
        &mut self,
        before: M::Set,
        variables: &Variables,
        node: NodeId,
        inside: M::Set,
    ) -> M::Set {
        let own = variables.iter().fold(before, |set, variable| {
            let (variable, node) = (variable.0, node.0);
            let mark = self.multisets.single(Mark { variable, node });
            self.multisets.product(set, mark)
        });
        self.multisets.product(own, inside)
    }

    fn branches(&mut self, probe: &Probe, verdict: Verdict) -> Rc<Branches> {
        let known = self.branches.entry((probe.state, probe.token, verdict));
        let branches = known.or_insert_with(|| {
            let mut ways = Vec::new();
            for &thread in self.matcher.state(probe.state).threads.clone().iter() {
                let moves = self
                    .matcher
                    .moves(thread.pattern, probe, verdict)
                    .into_iter();
                ways.extend(moves.map(|(marks, pattern)| (marks, Thread { pattern, ..thread })));
            }
            let insides = sorted(ways.iter().filter_map(|it| it.0.inside));
            let mut groups = IndexMap::<_, Vec<_>, _>::default();
            for (marks, thread) in ways {
                let inside = marks.inside.and_then(|it| insides.binary_search(&it).ok());
                let way = (thread, inside.map(|it| it as u32));
                groups.entry(marks.variables).or_default().push(way);
            }
            Branches { insides, groups }.into()
        });
        branches.clone()
    }

    fn add<K: Hash + Eq>(&mut self, markings: &mut Markings<K, M>, key: (K, bool), set: M::Set) {
        let entry = markings.entry(key);
        (entry.and_modify(|known| *known = self.multisets.union(*known, set))).or_insert(set);
    }
}
