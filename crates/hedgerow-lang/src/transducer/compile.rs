//! The code of a transducer.

use hedgerow_xml::{Span, with_stack};

use super::{Element, Head, Output, Part, Procedure, Rule, Transducer};
use crate::compiler::Compiler;
use crate::evaluation::{Instruction, Label, Naming, Parts, Slot, Test};

/// The slot of the sequence that a procedure reads. Its parameters follow.
const WHOLE: Slot = Slot(0);

struct Emitter<'e, 'a> {
    compiler: &'e mut Compiler<'a>,
    transducer: &'e Transducer,
    parts: Parts,
    span: &'e Span,
}

impl Transducer {
    pub(crate) fn compile(&self, compiler: &mut Compiler<'_>) {
        for (place, procedure) in self.procedures[..self.copier()].iter().enumerate() {
            let Procedure {
                name,
                routine,
                parameters,
                rules,
            } = procedure;
            compiler.code.begin(*routine, 1 + parameters);
            let parts = Parts::from(compiler.code.claim(Parts::COUNT));
            compiler
                .code
                .emit(Instruction::Split(parts.head), &name.span);
            for rule in rules {
                let (transducer, span) = (self, &rule.span);
                Emitter {
                    compiler,
                    transducer,
                    parts,
                    span,
                }
                .rule(rule, place);
            }
            compiler.code.emit(Instruction::Stuck, &name.span);
        }
    }
}

impl Emitter<'_, '_> {
    fn emit(&mut self, instruction: Instruction) {
        self.compiler.code.emit(instruction, self.span);
    }

    fn slot(&self, part: Part) -> Slot {
        match part {
            Part::Whole => WHOLE,
            Part::Text => self.parts.head,
            Part::Content => self.parts.content,
            Part::Rest => self.parts.rest,
        }
    }

    fn rule(&mut self, rule: &Rule, procedure: usize) {
        let (next, head) = (self.compiler.code.label(), self.parts.head);
        let mut tests = Vec::from_iter(match &rule.head {
            Head::Any => None,
            Head::End => Some(Test::Empty(head)),
            Head::Text => Some(Test::Text(head)),
            Head::Element(leaf) => Some(Test::Named(head, leaf.clone())),
        });
        for condition in &rule.conditions {
            let slot = if condition.has_attributes {
                self.parts.inside
            } else {
                self.slot(condition.part)
            };
            tests.push(Test::Matches(
                slot,
                self.compiler.patterns.of_type(condition.term),
            ));
        }
        tests
            .into_iter()
            .for_each(|test| self.emit(Instruction::Unless(test, next)));
        self.emit(Instruction::Apply(only_copies(rule, procedure)));
        self.output(&rule.output);
        self.emit(Instruction::Return);
        self.compiler.code.place(next);
    }

    fn output(&mut self, output: &Output) {
        with_stack(|| match *output {
            Output::Sequence(ref members) => members.iter().for_each(|it| self.output(it)),
            Output::Choice(ref members) => self.choice(members),
            Output::Text(ref text) => {
                let value = self.compiler.heap.string(text);
                self.emit(Instruction::Constant(value));
            }
            Output::Copy(part) => self.emit(Instruction::Push(self.slot(part))),
            Output::Value(name) => self.emit(Instruction::AttributeValue(self.parts.inside, name)),
            Output::Parameter(place) => self.emit(Instruction::Push(Slot(1 + place))),
            Output::Call {
                procedure,
                part,
                ref arguments,
            } => {
                let (free, mut slots) = (self.compiler.code.free, vec![self.slot(part)]);
                for argument in arguments {
                    self.emit(Instruction::Open);
                    self.output(argument);
                    let slot = self.compiler.code.claim(1);
                    self.emit(Instruction::Store(slot));
                    slots.push(slot);
                }
                let routine = self.transducer.procedures[procedure].routine;
                self.emit(Instruction::Call(routine, slots.into()));
                self.compiler.code.free = free;
            }
            Output::Element(ref element) => self.element(element),
        });
    }

    fn choice(&mut self, members: &[Output]) {
        let end = self.compiler.code.label();
        let labels: Box<[Label]> = members.iter().map(|_| self.compiler.code.label()).collect();
        self.emit(Instruction::Choose(labels.clone()));
        for (member, label) in members.iter().zip(labels) {
            self.compiler.code.place(label);
            self.output(member);
            self.emit(Instruction::Jump(end));
        }
        self.compiler.code.place(end);
    }

    fn element(&mut self, element: &Element) {
        self.emit(Instruction::Open);
        if let Some(leaf) = &element.copied {
            self.emit(Instruction::Attributes(self.parts.inside, leaf.clone()));
        }
        for (name, value) in &element.attributes {
            self.emit(Instruction::Open);
            self.output(value);
            self.emit(Instruction::Attribute(Naming::Fixed(*name)));
        }
        self.output(&element.content);
        self.emit(Instruction::Element(
            element
                .name
                .map_or(Naming::Of(self.parts.head), Naming::Fixed),
        ));
    }
}

/// Whether a rule writes what it reads and goes on alike, so that it is the last to be suspected.
fn only_copies(rule: &Rule, own: usize) -> bool {
    let goes_on = |output: &Output, wanted| matches!(*output, Output::Call { procedure, part, .. } if (procedure, part) == (own, wanted));
    let Output::Sequence(members) = &rule.output else {
        return false;
    };
    match (&rule.head, &**members) {
        (Head::End, []) => true,
        (Head::Text, [Output::Copy(Part::Text), rest]) => goes_on(rest, Part::Rest),
        (Head::Element(_), [Output::Element(element), rest]) => {
            let is_alike = element.name.is_none() && element.attributes.is_empty();
            is_alike && goes_on(&element.content, Part::Content) && goes_on(rest, Part::Rest)
        }
        _ => false,
    }
}
