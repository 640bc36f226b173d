//! The type and the code of each form of expression (§7.2.2).

use hedgerow_grammar::{NameSet, Parts, TermId};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Result, Span, with_stack};

use super::obligation::Expectation;
use super::{Binding, Checker};
use crate::compiler::mistake;
use crate::evaluation::{Instruction, Naming, Slot, Sort, Test};
use crate::syntax::{Expression, ExpressionKind, Name, QualifiedName, TagName, Type};
use crate::types::{NameKind, suggest};
use crate::typing::Typing;

impl<'a> Checker<'_, 'a> {
    /// The type of an expression, whose code adds its value to the one that is being made.
    ///
    /// What is expected of a choice is expected of each branch, so that an error points at one.
    pub(super) fn expression(
        &mut self,
        written: &'a Expression,
        expected: Option<&Expectation>,
    ) -> TermId {
        let term = with_stack(|| self.scoped(|this| this.form(written, expected)));
        self.compiler.keep(term).unwrap_or(TermId::NOTHING)
    }

    fn form(&mut self, written: &'a Expression, expected: Option<&Expectation>) -> Result<TermId> {
        let span = &written.span;
        let term = match &written.kind {
            ExpressionKind::Let(name, declared, parts) => {
                self.binding(name, declared.as_ref(), &parts[0]);
                return Ok(self.expression(&parts[1], expected));
            }
            ExpressionKind::If(parts) => return Ok(self.conditional(parts, expected)),
            ExpressionKind::Match(subject, clauses) => {
                return Ok(self.clauses(written, subject, clauses, expected));
            }
            ExpressionKind::Sequence(members) => match &**members {
                [only] => return Ok(self.expression(only, expected)),
                _ => self.sequence(members),
            },
            ExpressionKind::Text(text) | ExpressionKind::Number(text) => {
                self.constant(text, ValueSet::string(text), span)
            }
            ExpressionKind::Name(name) => self.variable(name)?,
            ExpressionKind::Element(name, inside) => {
                self.tag(NameKind::Element, name, inside, span)?
            }
            ExpressionKind::Attribute(name, inside) => {
                self.tag(NameKind::Attribute, name, inside, span)?
            }
            ExpressionKind::Call(name, arguments) => self.call(name, arguments, span)?,
            ExpressionKind::Binary(operator, operands) => self.binary(operator, operands, span)?,
        };
        self.oblige(term, expected, span);
        Ok(term)
    }

    /// A slot with the value of an expression, and its type.
    pub(super) fn operand(
        &mut self,
        written: &'a Expression,
        expected: Option<&Expectation>,
    ) -> (Slot, TermId) {
        if let ExpressionKind::Name(name) = &written.kind
            && let Some(&Binding { slot, term, .. }) = self.lookup(name)
        {
            self.oblige(term, expected, &written.span);
            return (slot, term);
        }
        self.stored(&written.span, |this| this.expression(written, expected))
    }

    /// A slot with all that `write` adds.
    pub(super) fn stored(
        &mut self,
        span: &Span,
        write: impl FnOnce(&mut Self) -> TermId,
    ) -> (Slot, TermId) {
        self.emit(Instruction::Open, span);
        let (term, slot) = (write(self), self.compiler.code.claim(1));
        self.emit(Instruction::Store(slot), span);
        (slot, term)
    }

    pub(super) fn sequence(&mut self, members: &'a [Expression]) -> TermId {
        let terms = Vec::from_iter(members.iter().map(|it| self.expression(it, None)));
        let builder = self.compiler.types.builder();
        (terms.into_iter()).rfold(TermId::EMPTY, |rest, first| {
            builder.concatenate(first, rest)
        })
    }

    pub(super) fn constant(&mut self, text: &str, values: ValueSet, span: &Span) -> TermId {
        let value = self.compiler.heap.string(text);
        self.emit(Instruction::Constant(value), span);
        match text {
            "" => TermId::EMPTY,
            _ => self.compiler.types.builder().value(values),
        }
    }

    fn lookup(&self, name: &QualifiedName) -> Option<&Binding<'a>> {
        let is_meant = |it: &&Binding| name.prefix.is_none() && it.name == name.local;
        self.scope.iter().rfind(is_meant)
    }

    fn variable(&mut self, name: &QualifiedName) -> Result<TermId> {
        if let Some(&Binding { slot, term, .. }) = self.lookup(name) {
            self.emit(Instruction::Push(slot), &name.span);
            return Ok(term);
        }
        match &*name.to_string() {
            truth @ ("true" | "false") => {
                Ok(self.constant(truth, ValueSet::string(truth), &name.span))
            }
            unknown => Err(self.unbound(unknown, &name.span)),
        }
    }

    fn unbound(&self, name: &str, span: &Span) -> Box<Diagnostic> {
        let error = mistake(span, format!("there is no variable {}", quoted(name)));
        let mut error = suggest(error, name, self.scope.iter().map(|it| it.name));
        let is_variable = |word: &str| self.scope.iter().any(|it| it.name == word);
        if name
            .split_once('-')
            .is_some_and(|(left, _)| is_variable(left))
        {
            error.help =
                vec!["a name may have a `-` in it; to subtract, put spaces around it".into()];
        } else if error.help.is_empty() {
            error.help.push(format!(
                "an element is written {name}[], and text \"{name}\""
            ));
        }
        error.into()
    }

    fn binding(&mut self, name: &'a Name, declared: Option<&Type>, value: &'a Expression) {
        let declared = declared.map(|it| self.compiler.declared(self.module, it));
        let role = || format!("the value of {}", quoted(&name.text));
        let expected = declared
            .as_ref()
            .map(|it| Expectation::declared(role(), it));
        let (slot, term) = self.operand(value, expected.as_ref());
        self.scope.push(Binding {
            name: &name.text,
            slot,
            term: declared.map_or(term, |it| it.term),
        });
    }

    fn conditional(
        &mut self,
        parts: &'a [Expression; 3],
        expected: Option<&Expectation>,
    ) -> TermId {
        let [condition, consequent, alternative] = parts;
        let boolean = self.expect("a condition", Sort::Boolean, &condition.span);
        let (slot, _) = self.operand(condition, Some(&boolean));
        self.branches(
            slot,
            &condition.span,
            |this| this.expression(consequent, expected),
            |this| this.expression(alternative, expected),
        )
    }

    /// What one of two branches writes, as the condition in a slot is true or false.
    pub(super) fn branches(
        &mut self,
        condition: Slot,
        span: &Span,
        consequent: impl FnOnce(&mut Self) -> TermId,
        alternative: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        let [otherwise, end] = [(); 2].map(|()| self.compiler.code.label());
        self.emit(Instruction::Unless(Test::True(condition), otherwise), span);
        let first = consequent(self);
        self.emit(Instruction::Jump(end), span);
        self.compiler.code.place(otherwise);
        let second = alternative(self);
        self.compiler.code.place(end);
        self.compiler.types.builder().choice(&[first, second])
    }

    fn tag(
        &mut self,
        kind: NameKind,
        name: &TagName,
        inside: &'a Expression,
        span: &Span,
    ) -> Result<TermId> {
        let (naming, names) = match name {
            TagName::Written(name) => {
                let name = self.compiler.name(self.module, name, kind)?;
                (Naming::Fixed(name), self.compiler.heap[name].clone().into())
            }
            TagName::Of(variable) => self.names_of(variable, kind)?,
        };
        let is_attribute = kind == NameKind::Attribute;
        let text = is_attribute.then(|| self.expect("the value of an attribute", Sort::Text, span));
        self.emit(Instruction::Open, span);
        let inside = self.expression(inside, text.as_ref());
        let make = if is_attribute {
            Instruction::Attribute
        } else {
            Instruction::Element
        };
        self.emit(make(naming), span);
        let types = &mut *self.compiler.types;
        Ok(match kind {
            _ if names.is_empty() || inside == TermId::NOTHING => TermId::NOTHING,
            NameKind::Element => types.element(names, inside, span),
            NameKind::Attribute => {
                let values = types.builder().strings(inside);
                types.builder().attribute(names, values, span.clone())
            }
        })
    }

    /// The names that the one element or attribute in a variable may have.
    fn names_of(&mut self, variable: &Name, kind: NameKind) -> Result<(Naming, NameSet)> {
        let binding = self.scope.iter().rfind(|it| it.name == variable.text);
        let Some(&Binding { slot, term, .. }) = binding else {
            return Err(self.unbound(&variable.text, &variable.span));
        };
        let (sort, parts) = match kind {
            NameKind::Element => (Sort::Element, Parts::ELEMENTS),
            NameKind::Attribute => (Sort::Attribute, Parts::ATTRIBUTES),
        };
        let expected = self.expect("what gives its name", sort, &variable.span);
        self.oblige(term, Some(&expected), &variable.span);
        let grammar = self.compiler.types.grammar();
        let leaves = grammar.terms.subterms([term], parts);
        let sets = leaves.filter_map(|it| grammar.declaration(&grammar.terms[it]));
        let names = sets.fold(NameSet::default(), |all, (names, _)| all.union(&names.set));
        Ok((Naming::Of(slot), names))
    }
}
