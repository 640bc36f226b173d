//! The deterministic automaton of some patterns, made as far as it is run.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_analysis::explorer::Explorer;
use hedgerow_grammar::{Grammar, Input, Symbol, TermId, sorted};
use hedgerow_xml::Limits;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shape::{Pattern, Patterns, Variables};
use super::verdict::Memory;
use super::way::{Letter, Marks, Stepper, Way};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateId(u32);

/// A set of origins, interned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Verdict(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Attributes,
    /// Before any content.
    Start,
    Inside,
}

/// One way in which a match may go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Thread {
    /// The place of the pattern that it began as, among those that the automaton started with.
    pub(super) origin: u32,
    pub(super) pattern: Pattern,
}

/// What follows from the threads of a state.
#[derive(Debug)]
pub(super) struct State {
    pub(super) phase: Phase,
    /// The preferred come first, and those of one origin are together.
    pub(super) threads: Rc<[Thread]>,
    /// The origins that match, if nothing that is left to read can change that.
    pub(super) decided: Option<Verdict>,
    /// The variables of the first thread, if that takes all that is left, whatever it is.
    pub(super) leader: Option<Variables>,
    /// The places of the threads that match if nothing is left, each with what it does to a gap.
    pub(super) ending: Vec<(usize, Marks)>,
    /// Their origins.
    pub(super) verdict: Verdict,
    /// Whether each thread gives all that is left to the same variables.
    pub(super) are_tails: bool,
}

/// A node as far as it is known before looking inside it, or a turn in the reading of attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    Attribute(Symbol),
    /// No attribute of this name is left or, with `None`, no attribute at all.
    Past(Option<Symbol>),
    Child(Symbol),
    /// Text beside elements.
    Text,
    /// Text that is all the content.
    Sole,
    /// The same, where it is whitespace that a pattern may ignore.
    Blank,
}

/// What a state needs to know about the inside of a node.
#[derive(Debug)]
pub(super) struct Probe {
    pub(super) state: StateId,
    pub(super) token: Token,
    /// The patterns to try on it, sorted. For text they are values.
    pub(super) tests: Vec<Pattern>,
    /// The state whose origins are those.
    pub(super) entry: StateId,
    /// The step that follows, if the tests need no look.
    pub(super) sure: Option<Rc<Step>>,
}

#[derive(Debug)]
pub(super) struct Step {
    pub(super) next: StateId,
    /// For each thread of that, the place of the thread that it comes from, and its marks.
    pub(super) sources: Vec<(usize, Marks)>,
}

/// Runs patterns on the values of one heap.
pub(crate) struct Matcher {
    pub(crate) explorer: Explorer,
    pub(crate) patterns: Patterns,
    states: IndexMap<(Phase, Rc<[Thread]>), Rc<State>, FxBuildHasher>,
    verdicts: IndexSet<Rc<[u32]>, FxBuildHasher>,
    starts: FxHashMap<Pattern, StateId>,
    probes: FxHashMap<(StateId, Token), Rc<Probe>>,
    steps: FxHashMap<(StateId, Token, Verdict), Rc<Step>>,
    pub(super) memory: Memory,
}

impl Matcher {
    pub(crate) fn new(grammar: Arc<Grammar>, patterns: Patterns, limits: &Limits) -> Self {
        Self {
            explorer: Explorer::new(grammar, limits),
            patterns,
            states: IndexMap::default(),
            verdicts: IndexSet::default(),
            starts: FxHashMap::default(),
            probes: FxHashMap::default(),
            steps: FxHashMap::default(),
            memory: Memory::default(),
        }
    }

    /// The state that tries these patterns, and prefers the earlier.
    pub(crate) fn start(&mut self, patterns: &[Pattern]) -> StateId {
        self.origins(Phase::Attributes, patterns.iter().copied())
    }

    /// The state that tries one pattern.
    pub(super) fn start_of(&mut self, pattern: Pattern) -> StateId {
        if let Some(&known) = self.starts.get(&pattern) {
            return known;
        }
        let start = self.start(&[pattern]);
        *self.starts.entry(pattern).or_insert(start)
    }

    pub(super) fn origins(
        &mut self,
        phase: Phase,
        patterns: impl Iterator<Item = Pattern>,
    ) -> StateId {
        let thread = |(origin, pattern)| Thread { origin, pattern };
        let threads = (0..).zip(patterns).map(thread);
        self.intern(
            phase,
            threads
                .filter(|it| it.pattern != Pattern::NOTHING)
                .collect(),
        )
    }

    #[inline]
    pub(super) fn state(&self, id: StateId) -> &Rc<State> {
        &self.states[id.0 as usize]
    }

    pub(super) fn verdict(&mut self, origins: impl IntoIterator<Item = u32>) -> Verdict {
        Verdict(self.verdicts.insert_full(sorted(origins).into()).0 as u32)
    }

    /// The origins in a verdict, sorted.
    pub(super) fn accepted(&self, verdict: Verdict) -> &[u32] {
        &self.verdicts[verdict.0 as usize]
    }

    pub(super) fn stepper(&mut self) -> Stepper<'_> {
        Stepper {
            patterns: &mut self.patterns,
            explorer: &mut self.explorer,
        }
    }

    #[inline]
    pub(super) fn probe(&mut self, state: StateId, token: Token) -> Rc<Probe> {
        match self.probes.get(&(state, token)) {
            Some(known) => Rc::clone(known),
            None => self.new_probe(state, token),
        }
    }

    fn new_probe(&mut self, state: StateId, token: Token) -> Rc<Probe> {
        let mut tests = Vec::new();
        for thread in Rc::clone(&self.state(state).threads).iter() {
            self.ways(thread.pattern, token, &mut |test| {
                tests.push(test);
                true
            });
        }
        let tests = sorted(tests);
        let mut entry = self.start(&tests);
        if let Token::Attribute(_) = token {
            entry = self.pass(entry, Token::Past(None)).next;
        }
        let mut probe = Probe {
            state,
            token,
            tests,
            entry,
            sure: None,
        };
        let is_any_text = |it: &Thread| self.patterns.as_tail(it.pattern).map(|it| it.1);
        let threads = Rc::clone(&self.state(entry).threads);
        let is_free = matches!(token, Token::Attribute(_))
            && threads
                .iter()
                .all(|it| is_any_text(it) == Some(TermId::TEXT));
        let free = is_free.then(|| self.verdict(threads.iter().map(|it| it.origin)));
        probe.sure = (self.state(entry).decided.or(free)).map(|it| self.step(&probe, it));
        Rc::clone(self.probes.entry((state, token)).or_insert(probe.into()))
    }

    /// The step for a token that has no inside.
    pub(super) fn pass(&mut self, state: StateId, token: Token) -> Rc<Step> {
        match self
            .probes
            .get(&(state, token))
            .and_then(|it| it.sure.as_ref())
        {
            Some(known) => Rc::clone(known),
            None => {
                let (probe, none) = (self.probe(state, token), self.verdict([]));
                self.step(&probe, none)
            }
        }
    }

    /// The step for a node whose inside passes just these tests.
    pub(super) fn step(&mut self, probe: &Probe, verdict: Verdict) -> Rc<Step> {
        let key = (probe.state, probe.token, verdict);
        if let Some(known) = self.steps.get(&key) {
            return Rc::clone(known);
        }
        let mut threads = IndexMap::<_, _, FxBuildHasher>::default();
        for (source, thread) in Rc::clone(&self.state(probe.state).threads)
            .iter()
            .enumerate()
        {
            for (marks, pattern) in self.moves(thread.pattern, probe, verdict) {
                let next = Thread { pattern, ..*thread };
                threads.entry(next).or_insert((source, marks));
            }
        }
        let step = Step {
            next: self.intern(probe.token.phase(), threads.keys().copied().collect()),
            sources: threads.into_values().collect(),
        };
        Rc::clone(self.steps.entry(key).or_insert(step.into()))
    }

    /// Each way for one thread to take such a node, with what is then left of it.
    pub(super) fn moves(
        &mut self,
        pattern: Pattern,
        probe: &Probe,
        verdict: Verdict,
    ) -> Vec<(Marks, Pattern)> {
        let passed = Rc::clone(&self.verdicts[verdict.0 as usize]);
        let mut fits = |test| {
            let place = probe.tests.binary_search(&test);
            place.is_ok_and(|it| passed.binary_search(&(it as u32)).is_ok())
        };
        let ways = self.ways(pattern, probe.token, &mut fits).into_iter();
        let mut moves = Vec::from_iter(ways.filter_map(|way| Some((way.marks, way.next?))));
        if probe.token == Token::Blank && !moves.iter().any(|it| self.end(it.1).is_some()) {
            moves.push((Marks::default(), pattern));
        }
        moves
    }

    fn ways(
        &mut self,
        pattern: Pattern,
        token: Token,
        fits: &mut dyn FnMut(Pattern) -> bool,
    ) -> Vec<Way> {
        let input = Some(match token {
            Token::Attribute(symbol) => Input::Attribute(symbol, None),
            Token::Child(symbol) => Input::Child(symbol, None),
            Token::Text => Input::Text(Some(&[])),
            Token::Sole | Token::Blank => Input::Text(None),
            Token::Past(name) => {
                let next = Some(self.stepper().without(pattern, name));
                let marks = Marks::default();
                return Vec::from_iter(
                    (next != Some(Pattern::NOTHING)).then_some(Way { marks, next }),
                );
            }
        });
        self.stepper().ways(pattern, &mut Letter { input, fits })
    }

    /// What a pattern does to a gap at the end of some content, if it can end there.
    fn end(&mut self, pattern: Pattern) -> Option<Marks> {
        let mut letter = Letter {
            input: None,
            fits: &mut |_| false,
        };
        let ways = self.stepper().ways(pattern, &mut letter);
        ways.into_iter().next().map(|way| way.marks)
    }

    /// As [`Self::end`], in any phase.
    pub(super) fn end_in(&mut self, phase: Phase, pattern: Pattern) -> Option<Marks> {
        match phase {
            Phase::Attributes => None,
            Phase::Start => self.stepper().matches_nothing(pattern).then(Marks::default),
            Phase::Inside => self.end(pattern),
        }
    }

    pub(super) fn intern(&mut self, phase: Phase, threads: Rc<[Thread]>) -> StateId {
        let key = (phase, Rc::clone(&threads));
        if let Some(known) = self.states.get_index_of(&key) {
            return StateId(known as u32);
        }
        let (mut sure, mut ending, mut leader) = (Vec::new(), Vec::new(), None);
        for (place, thread) in threads.iter().enumerate() {
            let tail = self.patterns.as_tail(thread.pattern);
            if let Some((variables, _)) = tail.filter(|it| self.is_universal(it.1, phase)) {
                sure.push(thread.origin);
                leader = leader.or((place == 0).then_some(variables));
            }
            ending.extend(self.end_in(phase, thread.pattern).map(|it| (place, it)));
        }
        let is_decided = threads.iter().all(|it| sure.contains(&it.origin));
        let state = State {
            phase,
            decided: is_decided.then(|| self.verdict(sure)),
            leader,
            verdict: self.verdict(ending.iter().map(|it| threads[it.0].origin)),
            ending,
            are_tails: (threads.iter()).all(|it| self.patterns.as_tail(it.pattern).is_some()),
            threads,
        };
        StateId(self.states.insert_full(key, state.into()).0 as u32)
    }

    /// Whether a term plainly matches all that can be left of a value.
    pub(super) fn is_universal(&mut self, term: TermId, phase: Phase) -> bool {
        self.explorer.is_universal(term, phase == Phase::Attributes)
    }
}

impl Token {
    /// The phase after it.
    pub(super) fn phase(self) -> Phase {
        match self {
            Self::Attribute(_) | Self::Past(Some(_)) => Phase::Attributes,
            Self::Past(None) => Phase::Start,
            Self::Child(_) | Self::Text | Self::Sole | Self::Blank => Phase::Inside,
        }
    }
}
