//! Single-occurrence automata, and the ways to take one apart.

use hedgerow_automata::{Components, Digraph};

/// A state, which all edges into it read.
pub(super) struct State<T> {
    pub(super) label: T,
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

/// It accepts the labels along each path from a first state to a last one.
pub(super) struct Automaton<T> {
    pub(super) states: Vec<State<T>>,
    /// No edge is listed twice.
    pub(super) edges: Vec<(usize, usize)>,
}

impl<T> Automaton<T> {
    fn graph(&self) -> Digraph {
        Digraph::new(self.states.len(), self.edges.iter().rev().copied())
    }

    pub(super) fn strong_components(&self) -> Components {
        self.graph().strong_components()
    }

    pub(super) fn weak_components(&self) -> Components {
        self.graph().weak_components()
    }

    pub(super) fn map<U>(self, mut relabel: impl FnMut(T) -> U) -> Automaton<U> {
        let state = |it: State<T>| State {
            label: relabel(it.label),
            is_first: it.is_first,
            is_last: it.is_last,
        };
        Automaton {
            states: self.states.into_iter().map(state).collect(),
            edges: self.edges,
        }
    }

    /// The automaton whose states are the parts, each an automaton for the visits to it.
    pub(super) fn divide(mut self, parts: &Components) -> Automaton<Self> {
        let blank = |_| State {
            label: Self {
                states: Vec::new(),
                edges: Vec::new(),
            },
            is_first: false,
            is_last: false,
        };
        let mut states: Vec<_> = (0..parts.count).map(blank).collect();
        for (state, &part) in self.states.iter().zip(&parts.of) {
            states[part].is_first |= state.is_first;
            states[part].is_last |= state.is_last;
        }
        let crosses = |&(from, to): &(usize, usize)| parts.of[from] != parts.of[to];
        let (mut edges, inner): (Vec<_>, Vec<_>) = self.edges.into_iter().partition(crosses);
        for (from, to) in &mut edges {
            self.states[*from].is_last = true;
            self.states[*to].is_first = true;
            (*from, *to) = (parts.of[*from], parts.of[*to]);
        }
        edges.sort_unstable();
        edges.dedup();
        let mut places = Vec::new();
        for (state, &part) in self.states.into_iter().zip(&parts.of) {
            places.push(states[part].label.states.len());
            states[part].label.states.push(state);
        }
        for (from, to) in inner {
            let part = &mut states[parts.of[from]].label;
            part.edges.push((places[from], places[to]));
        }
        Automaton { states, edges }
    }

    /// Makes this the automaton for one round of its loop. A round is over at any edge into a first
    /// state, provided that it has passed a last one. The edges must be sorted.
    pub(super) fn open_loop(&mut self) {
        let states = &mut self.states;
        let mut may_end: Vec<_> = states.iter().map(|it| it.is_last).collect();
        let mut pending: Vec<_> = (0..states.len()).filter(|&it| may_end[it]).collect();
        while let Some(state) = pending.pop() {
            let edges = &self.edges[self.edges.partition_point(|it| it.0 < state)..];
            for &(_, next) in edges.iter().take_while(|it| it.0 == state) {
                if !states[next].is_first && !std::mem::replace(&mut may_end[next], true) {
                    pending.push(next);
                }
            }
        }
        self.edges.retain(|&(from, to)| {
            let leads_back = may_end[from] && states[to].is_first;
            states[from].is_last |= leads_back;
            !leads_back
        });
    }

    /// The most parts such that every state of one leads to every state of the next. All edges must
    /// lead forward.
    ///
    /// A cut is of that kind if each state that leads nowhere before it has an edge to each that is
    /// reached from nowhere after it. Both sides are counted for all cuts at once, in linear time.
    pub(super) fn stages(&self) -> Components {
        let length = self.states.len();
        let (mut next, mut after_previous) = (vec![length; length], vec![0; length]);
        for &(from, to) in &self.edges {
            next[from] = next[from].min(to);
            after_previous[to] = after_previous[to].max(from + 1);
        }
        // Cut `n` is the one just before state `n`.
        let ends = coverage(length, (0..length).map(|it| it + 1..next[it] + 1));
        let starts = coverage(length, (0..length).map(|it| after_previous[it]..it + 1));
        let bridge = |&(from, to): &(usize, usize)| after_previous[to]..next[from] + 1;
        let bridges = coverage(length, self.edges.iter().map(bridge));
        let mut count = 0;
        let stage = |cut: usize| {
            count += usize::from(bridges[cut] == ends[cut] * starts[cut]);
            count - 1
        };
        let of = (0..length).map(stage).collect();
        Components { of, count }
    }

    /// The runs of states that some path leaves out. All edges must lead forward.
    pub(super) fn gaps(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let states = || self.states.iter().enumerate();
        let before = states().filter(|it| it.1.is_first).map(|it| 0..it.0);
        let after = states().filter(|it| it.1.is_last);
        let between = self.edges.iter().map(|&(from, to)| from + 1..to);
        before
            .chain(after.map(|it| it.0 + 1..self.states.len()))
            .chain(between)
            .filter(|gap| !gap.is_empty())
    }
}

/// How many of the ranges have each number below `length`.
pub(super) fn coverage(
    length: usize,
    ranges: impl Iterator<Item = std::ops::Range<usize>>,
) -> Vec<isize> {
    let mut counts = vec![0; length + 1];
    for range in ranges.filter(|range| !range.is_empty()) {
        counts[range.start] += 1;
        counts[range.end.min(length)] -= 1;
    }
    for place in 1..length {
        counts[place] += counts[place - 1];
    }
    counts.truncate(length);
    counts
}
