//! Which of some patterns a value matches. Nothing here recurses on the depth of the value.

use std::rc::Rc;

use hedgerow_grammar::{Symbol, TermId};
use hedgerow_values::ValueSet;
use rustc_hash::FxHashMap;

use super::automaton::{Matcher, Phase, Probe, StateId, Step, Token, Verdict};
use super::binding::Scratch;
use super::shape::Pattern;
use crate::heap::{Cursor, Heap, NameId, NodeId, Run, Value};

/// A reading that takes more steps than this is remembered.
const WORTH_KEEPING: u64 = 32;

/// What a matcher keeps about its heap.
#[derive(Default)]
pub(super) struct Memory {
    /// By name.
    symbols: Vec<Symbol>,
    /// With it, a recursion that tests the rest of a sequence or a subtree again and again is linear.
    verdicts: FxHashMap<(Run, StateId), Verdict>,
    /// Whether whitespace that is all of an element's content may be ignored, as a validator would.
    is_lenient: bool,
    steps: u64,
    pub(super) scratch: Scratch,
}

/// A value that is being read.
struct Reading {
    state: StateId,
    attributes: Run,
    content: Cursor,
    /// What waits for its verdict.
    asker: Option<Rc<Probe>>,
    /// How many places on the trail are those of the readings around it.
    trail: usize,
}

/// What a state makes of a node.
pub(super) enum Sight {
    /// It is whitespace beside elements.
    Ignored,
    /// It depends on what is inside this value.
    Asks(Rc<Probe>, Value),
    Known(Rc<Probe>, Verdict),
}

impl Matcher {
    /// Sets whether a pattern may ignore whitespace that stands alone, as a validator does.
    pub(crate) fn be_lenient(&mut self, is_lenient: bool) {
        self.memory.is_lenient = is_lenient;
        self.forget();
    }

    /// Makes it fit for another heap.
    pub(crate) fn forget(&mut self) {
        self.memory.symbols.clear();
        self.memory.verdicts.clear();
    }

    /// How many nodes it has read since it was last asked.
    pub(crate) fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.memory.steps)
    }

    /// The places of the patterns that match a value, among those that a state starts with.
    pub(crate) fn matching(&mut self, start: StateId, value: Value, heap: &mut Heap) -> &[u32] {
        let verdict = self.read(start, value.attributes, value.content.into(), heap);
        self.accepted(verdict)
    }

    /// Those of some types that a value has.
    pub(crate) fn fitting(
        &mut self,
        terms: &[TermId],
        value: Value,
        heap: &mut Heap,
    ) -> Vec<TermId> {
        let patterns = Vec::from_iter(terms.iter().map(|&it| self.patterns.of_type(it)));
        let start = self.start(&patterns);
        let places = self.matching(start, value, heap).iter();
        places.map(|&it| terms[it as usize]).collect()
    }

    #[inline]
    pub(crate) fn symbol(&mut self, name: NameId, heap: &Heap) -> Symbol {
        let (symbols, alphabet) = (&mut self.memory.symbols, &self.explorer.grammar().alphabet);
        for unknown in symbols.len() as u32..=name.0 {
            symbols.push(alphabet.symbol_of(&heap[NameId(unknown)]));
        }
        symbols[name.0 as usize]
    }

    /// The step that a state takes on what it has seen, unless it ignores that.
    #[inline]
    pub(super) fn step_on(&mut self, sight: Sight, heap: &mut Heap) -> Option<Rc<Step>> {
        if let Sight::Asks(probe, _) | Sight::Known(probe, _) = &sight
            && let Some(step) = &probe.sure
        {
            return Some(Rc::clone(step));
        }
        let (probe, verdict) = self.look(sight, heap)?;
        Some(self.step(&probe, verdict))
    }

    /// All that a state needs to know about what it has seen, unless it ignores that.
    pub(super) fn look(&mut self, sight: Sight, heap: &mut Heap) -> Option<(Rc<Probe>, Verdict)> {
        match sight {
            Sight::Ignored => None,
            Sight::Known(probe, verdict) => Some((probe, verdict)),
            Sight::Asks(probe, inside) => {
                let verdict =
                    self.read(probe.entry, inside.attributes, inside.content.into(), heap);
                Some((probe, verdict))
            }
        }
    }

    /// Looks at the next attribute or, after those, at a node that `is_last` or not.
    #[inline]
    pub(super) fn see(
        &mut self,
        state: StateId,
        node: NodeId,
        is_last: bool,
        heap: &Heap,
    ) -> Sight {
        self.memory.steps += 1;
        let phase = self.state(state).phase;
        let token = match heap.tag(node) {
            Some((name, inside)) => {
                let symbol = self.symbol(name, heap);
                let token = match phase {
                    Phase::Attributes => Token::Attribute(symbol),
                    Phase::Start | Phase::Inside => Token::Child(symbol),
                };
                return Sight::Asks(self.probe(state, token), inside);
            }
            None => match (phase == Phase::Start && is_last, heap.is_blank(node)) {
                (true, true) if self.memory.is_lenient => Token::Blank,
                (true, _) => Token::Sole,
                (false, true) => return Sight::Ignored,
                (false, false) => Token::Text,
            },
        };
        let (probe, text) = (self.probe(state, token), heap.characters(node));
        if let (Some(verdict), true) = (self.state(probe.entry).decided, probe.tests.is_empty()) {
            return Sight::Known(probe, verdict);
        }
        let passes = |&(_, &test): &(u32, _)| {
            (self.values(test)).is_some_and(|it| it.contains(text, &heap.prefixes))
        };
        let passed = Vec::from_iter((0..).zip(&probe.tests).filter(passes).map(|it| it.0));
        Sight::Known(probe, self.verdict(passed))
    }

    /// The strings that pass one of the tests for a text.
    pub(super) fn values(&self, test: Pattern) -> Option<&ValueSet> {
        let ((_, term), grammar) = (self.patterns.as_tail(test)?, self.explorer.grammar());
        Some(&grammar[grammar.values_of(&self.explorer.terms()[term])?])
    }

    /// The verdict of a state on all that is left of a value.
    pub(super) fn read(
        &mut self,
        state: StateId,
        attributes: Run,
        content: Cursor,
        heap: &mut Heap,
    ) -> Verdict {
        let mut reading = Reading {
            state,
            attributes,
            content,
            asker: None,
            trail: 0,
        };
        let (mut outer, mut trail) = (Vec::new(), Vec::new());
        loop {
            let verdict = match self.advance(&mut reading, &mut trail, heap) {
                Ok(verdict) => verdict,
                Err((probe, inside)) => {
                    let inner = Reading {
                        state: probe.entry,
                        attributes: inside.attributes,
                        content: inside.content.into(),
                        asker: Some(probe),
                        trail: trail.len(),
                    };
                    outer.push(std::mem::replace(&mut reading, inner));
                    continue;
                }
            };
            let Memory {
                verdicts, steps, ..
            } = &mut self.memory;
            let long = trail
                .drain(reading.trail..)
                .filter(|it| *steps - it.1 > WORTH_KEEPING);
            verdicts.extend(long.map(|(place, _)| (place, verdict)));
            let (Some(probe), Some(parent)) = (reading.asker, outer.pop()) else {
                return verdict;
            };
            reading = parent;
            reading.state = self.step(&probe, verdict).next;
        }
    }

    /// Reads on until the verdict is known, or the inside of a node has to be read first.
    fn advance(
        &mut self,
        reading: &mut Reading,
        trail: &mut Vec<((Run, StateId), u64)>,
        heap: &mut Heap,
    ) -> Result<Verdict, (Rc<Probe>, Value)> {
        loop {
            let state = self.state(reading.state);
            if let Some(verdict) = state.decided {
                return Ok(verdict);
            }
            let node = match (state.phase, state.verdict) {
                (Phase::Attributes, _) => match reading.attributes.next() {
                    Some(attribute) => attribute,
                    None => {
                        reading.state = self.pass(reading.state, Token::Past(None)).next;
                        continue;
                    }
                },
                (_, verdict) => {
                    if let Some(rest) = reading.content.as_run().filter(|it| !it.is_empty()) {
                        if let Some(&known) = self.memory.verdicts.get(&(rest, reading.state)) {
                            return Ok(known);
                        }
                        trail.push(((rest, reading.state), self.memory.steps));
                    }
                    match reading.content.next(heap) {
                        Some(node) => node,
                        None => return Ok(verdict),
                    }
                }
            };
            match self.see(reading.state, node, reading.content.is_at_end(), heap) {
                Sight::Asks(probe, inside) if probe.sure.is_none() => return Err((probe, inside)),
                sight => {
                    reading.state = self
                        .step_on(sight, heap)
                        .map_or(reading.state, |it| it.next)
                }
            }
        }
    }
}
