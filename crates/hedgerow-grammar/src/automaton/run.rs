//! The automaton's place in one document: its state, and what to do when each open element ends.

use std::mem;
use std::sync::Arc;

use smallvec::SmallVec;

use super::state::Salvage;
use super::{Automaton, Descent, Effect, Probe, Step, Tests, Token};
use crate::counter::Register;
use crate::derivative::Input;
use crate::id::{StateId, Symbol, TypesId};
use crate::term::{Parts, Round, Term};
use crate::{TermId, TypeId};

/// Four times the bytes that one state may take, however small the cache is.
const LARGEST_STATE: usize = 4 << 20;

/// Any step may empty the cache. Of the state numbers from before it, only `state` stays valid.
#[derive(Debug)]
pub(crate) struct Run<'a> {
    pub(crate) automaton: &'a mut Automaton,
    /// The state of the innermost open element, or of the document.
    pub(crate) state: StateId,
    frames: Vec<Frame>,
    /// Those of the outermost element first.
    registers: Vec<Register>,
    /// Whether one state alone has outgrown the cache, as only a very ambiguous grammar's can.
    pub(crate) is_overgrown: bool,
}

/// The way back from an open element to its parent.
#[derive(Clone, Copy, Debug)]
struct Frame {
    parent: StateId,
    /// The element's name, or `None` if the parent has taken its step already.
    symbol: Option<Symbol>,
    /// If the element turns out to have just these types, the parent's step is `after`.
    types: TypesId,
    after: Step,
}

impl Frame {
    /// A frame whose step has to be looked up when the element ends.
    fn unprepared(parent: StateId, symbol: Option<Symbol>) -> Self {
        let after = Step {
            next: StateId::DEAD,
            effect: Effect::NONE,
        };
        Self {
            parent,
            symbol,
            types: TypesId::NONE,
            after,
        }
    }
}

impl<'a> Run<'a> {
    /// A run at the start of a document that has to match `roots`.
    pub(crate) fn new(automaton: &'a mut Automaton, roots: TermId) -> Self {
        let state = automaton.states.document(roots);
        Self {
            automaton,
            state,
            frames: Vec::new(),
            registers: Vec::new(),
            is_overgrown: false,
        }
    }

    /// How many elements are open.
    pub(crate) fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Opens a child. Returns false, and does nothing, if none of this name can be valid here.
    #[inline(always)]
    pub(crate) fn enter(&mut self, symbol: Symbol) -> bool {
        let descent = match self.automaton.descents.get(&(self.state, symbol)) {
            Some(&descent) => descent,
            None => {
                self.make_room();
                if self.is_overgrown {
                    return false;
                }
                self.automaton.new_descent(self.state, symbol)
            }
        };
        if descent.child == StateId::DEAD {
            return false;
        }
        self.push(symbol, descent);
        true
    }

    /// The types that a child of this name may have here.
    pub(crate) fn candidates(&mut self, symbol: Symbol) -> SmallVec<[TypeId; 4]> {
        self.make_room();
        let types = self.automaton.descent(self.state, symbol).types;
        self.automaton.states.types(types).into()
    }

    /// Opens a child in the state `child`, whose threads have some of its [`Self::candidates`].
    pub(crate) fn enter_in(&mut self, symbol: Symbol, child: StateId) {
        let descent = self.automaton.descent(self.state, symbol);
        self.push(symbol, Descent { child, ..descent });
    }

    #[inline(always)]
    fn push(
        &mut self,
        symbol: Symbol,
        Descent {
            child,
            types,
            after,
        }: Descent,
    ) {
        self.frames.push(Frame {
            parent: self.state,
            symbol: Some(symbol),
            types,
            after,
        });
        self.state = child;
    }

    /// The name that the innermost element counts as having, unless it was entered aside.
    pub(crate) fn innermost(&self) -> Option<Symbol> {
        self.frames.last()?.symbol
    }

    /// The types that the innermost element has if it ends here.
    pub(crate) fn accepted_types(&self) -> &[TypeId] {
        self.automaton.states.types(self.accepted())
    }

    /// Opens a child in the state `child`. Whatever comes of it, its parent stays as it is now.
    pub(crate) fn enter_aside(&mut self, child: StateId) {
        self.frames.push(Frame::unprepared(self.state, None));
        self.state = child;
        self.make_room();
    }

    /// The state in which the innermost element began, unless it was entered aside.
    pub(crate) fn initial(&mut self) -> Option<StateId> {
        let frame = self.frames.last()?;
        Some(self.automaton.descent(frame.parent, frame.symbol?).child)
    }

    /// What the next state depends on, if this string comes next.
    #[inline(always)]
    pub(crate) fn probe(&mut self, token: Token) -> Probe {
        self.automaton
            .stored_probe(self.state, token)
            .unwrap_or_else(|| {
                self.make_room();
                self.automaton.new_probe(self.state, token)
            })
    }

    /// The state after a string that, of the sets in its [`Probe`], is in just these.
    pub(crate) fn outcome(&mut self, token: Token, passed: Tests) -> StateId {
        let key = (self.state, token, passed);
        self.automaton
            .outcomes
            .get(&key)
            .copied()
            .unwrap_or_else(|| {
                self.make_room();
                self.automaton.new_outcome(self.state, token, key.2)
            })
    }

    /// The state if there are no more attributes.
    #[inline(always)]
    pub(crate) fn closed(&mut self) -> StateId {
        let stored = self.automaton.states.rows[self.state.index()].closed;
        stored.unwrap_or_else(|| self.automaton.new_closed(self.state))
    }

    /// Whether text here has to be seen whole, to be tested as a value.
    #[inline(always)]
    pub(crate) fn reads_value(&self) -> bool {
        self.automaton.states.rows[self.state.index()].reads_value
    }

    /// Whether the innermost element may end here.
    #[inline]
    pub(crate) fn may_end(&self) -> bool {
        self.accepted() != TypesId::NONE
    }

    #[inline]
    fn accepted(&self) -> TypesId {
        self.automaton.states.rows[self.state.index()].accepted
    }

    /// Closes the innermost element. If it may not end here, it counts as having all the types that
    /// it might have had.
    #[inline(always)]
    pub(crate) fn leave(&mut self) {
        let accepted = self.accepted();
        let Some(frame) = self.frames.pop() else {
            return;
        };
        let is_prepared = frame.types == accepted && accepted != TypesId::NONE;
        if is_prepared && frame.after.effect == Effect::NONE && self.registers.is_empty() {
            self.state = frame.after.next;
        } else {
            self.ascend(frame, accepted, is_prepared);
        }
    }

    fn ascend(&mut self, frame: Frame, mut types: TypesId, is_prepared: bool) {
        self.state = frame.parent;
        while self
            .registers
            .last()
            .is_some_and(|register| register.depth > self.depth())
        {
            self.registers.pop();
        }
        let Some(symbol) = frame.symbol else { return };
        if types == TypesId::NONE {
            types = self.automaton.descent(self.state, symbol).types;
        }
        let step = match is_prepared {
            true => frame.after,
            false => self.automaton.ascent(self.state, symbol, types),
        };
        match step.effect {
            Effect::NONE => self.state = step.next,
            Effect::CONFLICT => {
                self.write_back_all();
                let states = &mut self.automaton.states;
                let types = states.types(types).to_vec();
                (self.state, _) = states.after(self.state, Input::Child(symbol, Some(&types)));
                self.make_room();
            }
            Effect(index) => {
                self.state = step.next;
                self.count(index as usize);
            }
        }
    }

    /// Where the registers of the innermost element start.
    fn own_registers(&self) -> usize {
        let own = self
            .registers
            .iter()
            .rev()
            .take_while(|it| it.depth == self.depth());
        self.registers.len() - own.count()
    }

    /// Applies a list of updates, and writes back the counters that reach a bound.
    fn count(&mut self, updates: usize) {
        let (depth, own) = (self.depth(), self.own_registers());
        let end = self.registers.len();
        let mut due = SmallVec::<[Register; 2]>::new();
        for update in &self.automaton.updates[updates] {
            let old = self.registers[own..end]
                .iter()
                .find(|it| it.repeat == update.repeat);
            let before = old.map_or(0, |register| register.rounds);
            let rounds = match update.round {
                Round::Same => before,
                Round::First => 1,
                Round::Next => before + 1,
            };
            let register = Register {
                depth,
                repeat: update.repeat,
                rounds,
            };
            if rounds < update.bound {
                self.registers.push(register)
            } else {
                due.push(register)
            }
        }
        self.registers.drain(own..end);
        if !due.is_empty() {
            self.write_back(&due);
        }
    }

    /// Leaves the current state with no counters, so that any derivative of it can be taken.
    pub(crate) fn write_back_all(&mut self) {
        let own = self.registers.split_off(self.own_registers());
        self.write_back(&own);
    }

    fn write_back(&mut self, registers: &[Register]) {
        let states = &mut self.automaton.states;
        let threads = states.threads(self.state).into();
        self.state = states.substitute(threads, Parts::COUNTERS, |terms, term| {
            let Term::Counter(repeat, _) = *term else {
                return None;
            };
            let register = registers
                .iter()
                .find(|register| register.repeat == repeat)?;
            Some(terms.written_back(*register))
        });
    }

    /// If the cache is full, empties it of all but what this run still needs.
    fn make_room(&mut self) {
        let automaton = &mut *self.automaton;
        if automaton.size() <= automaton.capacity {
            return;
        }
        let grammar = Arc::clone(&automaton.states.grammar);
        let fresh = Automaton::new(grammar, &automaton.limits);
        let mut old = Salvage::new(mem::replace(automaton, fresh).states);
        let new = &mut automaton.states;
        self.state = old.state(self.state, new);
        self.is_overgrown |= new.size() > automaton.limits.cache_size.max(LARGEST_STATE) / 4;
        for frame in &mut self.frames {
            *frame = Frame::unprepared(old.state(frame.parent, new), frame.symbol);
        }
        for register in &mut self.registers {
            register.repeat = old.term(register.repeat, new);
        }
        // The copying is paid for by as much new work before the next time.
        let copied = automaton.size() + size_of_val(&*self.frames);
        automaton.capacity = automaton.limits.cache_size.saturating_add(2 * copied);
    }
}
