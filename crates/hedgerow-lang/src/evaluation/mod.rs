//! Runs code. Calls and unfinished values are on the heap, so nothing recurses.

mod builtin;
mod code;
mod number;
mod trace;

use hedgerow_grammar::Term;
use hedgerow_xml::{Code as Kind, Diagnostic, Result};

pub(crate) use self::builtin::{Builtin, Sort};
pub(crate) use self::code::{
    Clauses, Code, Instruction, Label, Naming, Parts, RoutineId, Slot, Test,
};
pub(crate) use self::trace::Trace;
use crate::heap::{Cursor, Heap, Level, NameId, NodeId, Stack, Value};
use crate::pattern::{Matcher, Pattern, StateId, Variable};

/// The steps that a run may take for each node of its input, beyond its limit.
const STEPS_PER_NODE: u64 = 100;

/// One run.
pub(crate) struct Evaluator<'a> {
    code: &'a Code,
    matcher: &'a mut Matcher,
    heap: &'a mut Heap,
    stack: Stack,
    levels: Vec<Level>,
    slots: Vec<Value>,
    /// For each call that is waiting, where it goes on and where its slots begin.
    frames: Vec<(usize, usize)>,
    /// The next instruction, and the first slot of the present call.
    next: usize,
    base: usize,
    /// By instruction, the state that its patterns start in.
    starts: Vec<Option<StateId>>,
    /// The steps so far, but for what is on the heap and the stacks.
    steps: u64,
    /// How many steps may be taken, and the limit that this comes from.
    allowance: u64,
    limit: u64,
    pub(crate) trace: Option<&'a mut Trace>,
    /// What makes the free choices, if the trace does not.
    pub(crate) dice: Option<fastrand::Rng>,
}

impl<'a> Evaluator<'a> {
    /// The input must be on the heap already.
    pub(crate) fn new(
        code: &'a Code,
        matcher: &'a mut Matcher,
        heap: &'a mut Heap,
        limit: u64,
    ) -> Self {
        matcher.take_steps();
        Self {
            allowance: limit.saturating_add(heap.size() * (STEPS_PER_NODE + 1)),
            limit,
            code,
            matcher,
            heap,
            stack: Stack::default(),
            levels: Vec::new(),
            slots: Vec::new(),
            frames: Vec::new(),
            next: 0,
            base: 0,
            starts: vec![None; code.instructions.len()],
            steps: 0,
            trace: None,
            dice: None,
        }
    }

    /// The result of a routine that has one parameter.
    pub(crate) fn apply(&mut self, routine: RoutineId, argument: Value) -> Result<Value> {
        let (routine, top) = (self.code.routine(routine), self.stack.level());
        self.slots.resize(routine.slots, Value::default());
        (self.slots[0], self.next) = (argument, routine.start);
        loop {
            let at = self.next;
            self.next += 1;
            match self.execute(&self.code.instructions[at]) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => return Err(error.at(self.code.spans[at].location()).into()),
            }
        }
        let result = self.stack.finish(top, self.heap);
        self.spend(0).map(|()| result)
    }

    /// How many bytes of output the steps that are left would pay for.
    pub(crate) fn bytes_left(&self) -> usize {
        let steps = usize::try_from(self.allowance.saturating_sub(self.used()));
        steps.map_or(usize::MAX, |it| it.saturating_mul(Heap::BYTES_PER_NODE))
    }

    pub(crate) fn exhaustion(&self) -> Box<Diagnostic> {
        let message = format!(
            "the run passes its limit of {} steps, and {STEPS_PER_NODE} more for each node of the input",
            self.limit
        );
        let help = "a recursion that never ends does this; otherwise raise it with --max-run-steps";
        Diagnostic::error(Kind::Limit, message)
            .with_help(help)
            .into()
    }

    fn used(&self) -> u64 {
        let held = self.slots.len() + self.frames.len() + self.levels.len();
        self.steps + self.heap.size() + self.stack.size() + held as u64
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> Result<()> {
        self.steps = (self.steps + self.matcher.take_steps())
            .saturating_add(steps)
            .min(u64::MAX / 2);
        match (self.used() <= self.allowance, self.heap.is_full()) {
            (true, false) => Ok(()),
            (false, _) => Err(self.exhaustion()),
            (true, true) => Err(Heap::overflow().into()),
        }
    }

    #[inline]
    fn get(&self, slot: Slot) -> Value {
        self.slots[self.base + slot.0]
    }

    #[inline]
    fn set(&mut self, slot: Slot, value: Value) {
        self.slots[self.base + slot.0] = value;
    }

    /// Says whether there is more to do.
    #[inline]
    fn execute(&mut self, instruction: &Instruction) -> Result<bool> {
        match *instruction {
            Instruction::Push(slot) => self.stack.push(self.get(slot)),
            Instruction::Constant(value) => self.stack.push(value),
            Instruction::Open => {
                self.levels.push(self.stack.level());
                self.trace.iter_mut().for_each(|it| it.open());
            }
            Instruction::Store(slot) => {
                let value = self.close();
                self.set(slot, value);
            }
            Instruction::Element(naming) => {
                let (name, inside) = (self.name(naming)?, self.close());
                self.stack.push_element(name, inside);
                self.trace.iter_mut().for_each(|it| it.made(name, inside));
            }
            Instruction::Attribute(naming) => {
                let (name, inside) = (self.name(naming)?, self.close());
                self.stack.push_attribute(name, inside);
            }
            Instruction::Builtin(builtin, ref slots) => {
                let result = self.builtin(builtin, slots)?;
                self.stack.push(result);
            }
            Instruction::Call(routine, ref arguments) => self.call(routine, arguments)?,
            Instruction::Return => {
                self.slots.truncate(self.base);
                let Some(caller) = self.frames.pop() else {
                    return Ok(false);
                };
                (self.next, self.base) = caller;
            }
            Instruction::Jump(label) => self.next = self.code.target(label),
            Instruction::Unless(ref test, label) => {
                if !self.passes(test) {
                    self.next = self.code.target(label);
                }
            }
            Instruction::Match(slot, ref clauses) => self.select(self.get(slot), clauses)?,
            Instruction::Choose(ref labels) => {
                let chosen = self.trace.as_mut().map(|it| it.choose(labels.len()));
                let thrown = self.dice.as_mut().map(|it| it.usize(..labels.len()));
                let choice = chosen.or(thrown).unwrap_or(0);
                self.next = self.code.target(labels[choice]);
            }
            Instruction::Split(first) => self.split(Parts::from(first)),
            Instruction::Attributes(slot, ref leaf) => {
                for node in self.get(slot).attributes {
                    if self.is_named(node, leaf) {
                        self.stack.push(Value::of_attributes(node));
                    }
                }
            }
            Instruction::AttributeValue(slot, name) => {
                let mut tags = self.get(slot).attributes.filter_map(|it| self.heap.tag(it));
                let value = tags.find(|it| it.0 == name).map(|it| it.1);
                self.stack.push(value.unwrap_or_default());
            }
            Instruction::Apply(is_copy) => {
                let span = &self.code.spans[self.next - 1];
                self.trace.iter_mut().for_each(|it| it.apply(span, is_copy));
            }
            Instruction::Stuck => return Err(self.unmatched("rule", self.get(Slot(0)))),
        }
        Ok(true)
    }

    #[inline]
    fn close(&mut self) -> Value {
        self.trace.iter_mut().for_each(|it| it.close());
        let level = self.levels.pop().unwrap_or_default();
        self.stack.finish(level, self.heap)
    }

    /// The one element or attribute in a slot.
    fn tag(&mut self, slot: Slot) -> Result<(NameId, Value)> {
        let Value {
            attributes,
            content,
        } = self.get(slot);
        let node = Cursor::from(content).next(self.heap).or(attributes.first());
        let tag = node.and_then(|it| self.heap.tag(it));
        tag.ok_or_else(|| failure("this has no name, as it is neither an element nor an attribute"))
    }

    fn name(&mut self, naming: Naming) -> Result<NameId> {
        match naming {
            Naming::Fixed(name) => Ok(name),
            Naming::Of(slot) => Ok(self.tag(slot)?.0),
        }
    }

    fn call(&mut self, routine: RoutineId, arguments: &[Slot]) -> Result<()> {
        let (routine, top) = (self.code.routine(routine), self.slots.len());
        for &slot in arguments {
            self.slots.push(self.get(slot));
        }
        if let Instruction::Return = self.code.instructions[self.next] {
            self.slots.copy_within(top.., self.base);
        } else {
            self.frames.push((self.next, self.base));
            self.base = top;
        }
        self.slots
            .resize(self.base + routine.slots, Value::default());
        self.next = routine.start;
        self.spend(1)
    }

    fn is_named(&mut self, node: NodeId, leaf: &Term) -> bool {
        let symbol = (self.heap.tag(node)).map(|(name, _)| self.matcher.symbol(name, self.heap));
        symbol.is_some_and(|it| self.matcher.explorer.grammar().is_named(leaf, it))
    }

    fn passes(&mut self, test: &Test) -> bool {
        match *test {
            Test::True(slot) => self.is_true(slot),
            Test::Empty(slot) => self.get(slot).content.is_empty(),
            Test::Text(slot) => {
                (self.get(slot).content.first()).is_some_and(|it| self.heap.tag(it).is_none())
            }
            Test::Named(slot, ref leaf) => {
                (self.get(slot).content.first()).is_some_and(|it| self.is_named(it, leaf))
            }
            Test::Matches(slot, pattern) => {
                let (start, value) = (self.start(&[pattern]), self.get(slot));
                !self.matcher.matching(start, value, self.heap).is_empty()
            }
        }
    }

    /// The state that the present instruction starts in.
    fn start(&mut self, patterns: &[Pattern]) -> StateId {
        *self.starts[self.next - 1].get_or_insert_with(|| self.matcher.start(patterns))
    }

    fn select(&mut self, subject: Value, clauses: &Clauses) -> Result<()> {
        let start = self.start(&clauses.patterns);
        let Some(binder) = self
            .matcher
            .bind(start, subject, clauses.is_mixed, self.heap)
        else {
            return Err(self.unmatched("clause", subject));
        };
        let (label, variables) = &clauses.targets[binder.origin];
        let slots = &mut self.slots[self.base + clauses.first.0..];
        for ((variable, &blanks), slot) in (0..).map(Variable).zip(variables).zip(slots) {
            *slot = binder.value(variable, blanks, &mut self.stack, self.heap);
        }
        self.next = self.code.target(*label);
        Ok(())
    }

    fn split(&mut self, parts: Parts) {
        let mut cursor = Cursor::from(self.get(Slot(0)).content);
        let head = cursor.next(self.heap);
        let inside = head
            .and_then(|it| self.heap.tag(it))
            .map(|it| it.1)
            .unwrap_or_default();
        let rest = cursor.as_run().map(Value::of_content).unwrap_or_else(|| {
            let level = self.stack.level();
            cursor
                .runs()
                .for_each(|it| self.stack.push(Value::of_content(it)));
            self.stack.finish(level, self.heap)
        });
        self.set(parts.head, head.map(Value::of_content).unwrap_or_default());
        self.set(parts.inside, inside);
        self.set(parts.content, Value::of_content(inside.content));
        self.set(parts.rest, rest);
    }

    fn unmatched(&self, what: &str, value: Value) -> Box<Diagnostic> {
        let message = format!("no {what} fits {}", self.heap.show(value));
        Diagnostic::error(Kind::Unmatched, message).into()
    }
}

/// The error that ends a run.
fn failure(message: impl std::fmt::Display) -> Box<Diagnostic> {
    Diagnostic::error(Kind::RunFailed, message).into()
}
