//! Calls, of the program's own functions and of those that are built in, and operators.

use hedgerow_grammar::{Count, ExpandedName, NameSet, Parts, TermId};
use hedgerow_values::{Builtin as Primitive, Datatype, Facet, NoContext, Restriction, ValueSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Result, Span};

use super::obligation::Expectation;
use super::{Checker, Signature};
use crate::compiler::mistake;
use crate::evaluation::{Builtin, Instruction, Slot, Sort};
use crate::syntax::{Expression, ExpressionKind, Name};
use crate::types::{Target, suggest};
use crate::typing::Typing;

impl<'c, 'a> Checker<'c, 'a> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        written: &'a [Expression],
        span: &Span,
    ) -> Result<TermId> {
        if let Some(function) = self.function_named(&name.text) {
            return self.own_call(function, written, span);
        } else if let ("qname", [only]) = (&*name.text, written)
            && let ExpressionKind::Name(name) = &only.kind
        {
            let (text, values) = self.compiler.qname(self.module, name)?;
            return Ok(self.constant(&text, values, span));
        }
        let Some(most) = Builtin::named(&name.text).map(|it| it.1.len()).max() else {
            return Err(self.unknown(name).into());
        };
        self.builtin(&name.text, arguments(written, most), span)
    }

    fn function_named(&self, name: &str) -> Option<&'c Signature<'a>> {
        let imported = name.split_once('.').and_then(|(alias, name)| {
            match self.compiler.modules[self.module.0].import(alias)? {
                Target::Module(module) => Some((module, name)),
                Target::Schema(_) => None,
            }
        });
        let keys = [(self.module, name)].into_iter().chain(imported);
        keys.filter_map(|key| self.functions.iter().find(|it| *it.0 == key))
            .map(|it| *it.1)
            .next()
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let error = mistake(
            &name.span,
            format!("there is no function {}", quoted(&name.text)),
        );
        let file = &self.compiler.modules[self.module.0].file;
        if file.transducers.iter().any(|it| it.name.text == name.text) {
            return error.with_help("a transducer cannot be called, and runs only as `main`");
        }
        let own = file.functions.iter().map(|it| &*it.name.text);
        suggest(
            error,
            &name.text,
            own.chain(Builtin::names().map(|it| -> &str { it })),
        )
    }

    fn own_call(
        &mut self,
        function: &Signature<'a>,
        written: &'a [Expression],
        span: &Span,
    ) -> Result<TermId> {
        let (name, count) = (&function.written.name, function.parameters.len());
        let arguments = arguments(written, count);
        if arguments.len() != count {
            let error = miscounted(&name.text, &[count], arguments.len(), span);
            return Err(error
                .with_related("it is declared here", name.span.location())
                .into());
        }
        let mut slots = Vec::new();
        for ((argument, declared), (parameter, _)) in arguments
            .into_iter()
            .zip(&function.parameters)
            .zip(&function.written.parameters)
        {
            let role = format!(
                "the argument {} of {}",
                quoted(&parameter.text),
                quoted(&name.text)
            );
            slots.push(
                self.argument(argument, &Expectation::declared(role, declared), span)
                    .0,
            );
        }
        self.emit(Instruction::Call(function.routine, slots.into()), span);
        Ok(function.result.term)
    }

    fn argument(
        &mut self,
        written: Option<&'a Expression>,
        expected: &Expectation,
        call: &Span,
    ) -> (Slot, TermId) {
        match written {
            Some(written) => self.operand(written, Some(expected)),
            None => {
                self.oblige(TermId::EMPTY, Some(expected), call);
                self.stored(call, |_| TermId::EMPTY)
            }
        }
    }

    fn builtin(
        &mut self,
        name: &str,
        arguments: Vec<Option<&'a Expression>>,
        span: &Span,
    ) -> Result<TermId> {
        let meaning = Builtin::named(name).find(|it| it.1.len() == arguments.len());
        let Some((builtin, parameters, result)) = meaning else {
            let counts = Vec::from_iter(Builtin::named(name).map(|it| it.1.len()));
            return Err(miscounted(name, &counts, arguments.len(), span).into());
        };
        let (mut slots, mut terms) = (Vec::new(), Vec::new());
        for (&argument, &sort) in arguments.iter().zip(parameters) {
            let expected = self.expect(&format!("what {} is given", quoted(name)), sort, span);
            let (slot, term) = self.argument(argument, &expected, span);
            slots.push(slot);
            terms.push(term);
        }
        self.emit(Instruction::Builtin(builtin, slots.into()), span);
        let places = arguments.last().copied().flatten().map(|it| &it.kind);
        Ok(match (result, places) {
            (Sort::Number, _)
                if terms
                    .iter()
                    .all(|&it| self.is_within(it, Primitive::Integer)) =>
            {
                self.sort(Sort::Integer, span)
            }
            (Sort::Decimal, Some(ExpressionKind::Number(places))) if name == "round" => {
                let rounded = with_places(places).unwrap_or(Datatype::builtin(Primitive::Decimal));
                self.compiler.types.builder().value(ValueSet::of(rounded))
            }
            _ => self.sort(result, span),
        })
    }

    pub(super) fn binary(
        &mut self,
        operator: &'static str,
        operands: &'a [Expression; 2],
        span: &Span,
    ) -> Result<TermId> {
        let [left, right] = operands;
        match operator {
            "and" | "or" => {
                let boolean =
                    self.expect(&format!("what `{operator}` is given"), Sort::Boolean, span);
                let (slot, _) = self.operand(left, Some(&boolean));
                let known = |this: &mut Self| {
                    this.emit(Instruction::Push(slot), span);
                    boolean.term
                };
                let other = |this: &mut Self| this.expression(right, Some(&boolean));
                match operator {
                    "and" => self.branches(slot, span, other, known),
                    _ => self.branches(slot, span, known, other),
                };
                Ok(boolean.term)
            }
            "=" | "!=" | "<" | "<=" | ">" | ">=" => Ok(self.comparison(operator, operands, span)),
            _ => self.builtin(operator, vec![Some(left), Some(right)], span),
        }
    }

    /// It is of numbers if a side is written as one, or else if neither is a string and both are decimals.
    fn comparison(
        &mut self,
        operator: &'static str,
        operands: &'a [Expression; 2],
        span: &Span,
    ) -> TermId {
        let has = |test: fn(&ExpressionKind) -> bool| operands.iter().any(|it| test(&it.kind));
        let has_number = has(|it| matches!(it, ExpressionKind::Number(_)));
        let has_string = has(|it| matches!(it, ExpressionKind::Text(_)));
        let expected = match has_number {
            true => self.expect("what is compared with a number", Sort::Decimal, span),
            false => self.expect("what is compared", Sort::Text, span),
        };
        let [left, right] = operands
            .each_ref()
            .map(|it| self.operand(it, Some(&expected)));
        let are_decimals = !has_string
            && [left.1, right.1]
                .iter()
                .all(|&it| self.is_within(it, Primitive::Decimal));
        let builtin = Builtin::Compare(operator, has_number || are_decimals);
        self.emit(
            Instruction::Builtin(builtin, [left.0, right.0].into()),
            span,
        );
        self.sort(Sort::Boolean, span)
    }

    /// Whether it is proved that a type has only values of a datatype.
    fn is_within(&mut self, term: TermId, primitive: Primitive) -> bool {
        let builder = self.compiler.types.builder();
        let is_text = !(builder.grammar().terms).has(term, Parts::ELEMENTS | Parts::ATTRIBUTES);
        let classes = self
            .comparer
            .classes(&builder.strings(term), &[values(primitive)]);
        is_text
            && classes.undecided.is_none()
            && classes.found.iter().all(|it| !it.passed.is_empty())
    }

    pub(super) fn sort(&mut self, sort: Sort, span: &Span) -> TermId {
        if let Some(&known) = self.sorts.get(&sort) {
            return known;
        }
        let types = &mut *self.compiler.types;
        let mut value = |primitive| types.builder().value(values(primitive));
        let term = match sort {
            Sort::Boolean => value(Primitive::Boolean),
            Sort::Decimal | Sort::Number => value(Primitive::Decimal),
            Sort::Integer => value(Primitive::Integer),
            Sort::Count => value(Primitive::NonNegativeInteger),
            Sort::LocalName => value(Primitive::NcName),
            Sort::Any => types.any(),
            Sort::Nothing => TermId::NOTHING,
            Sort::Text => TermId::TEXT,
            Sort::Element => types.element(NameSet::any(), types.any(), span),
            Sort::Attribute => {
                types
                    .builder()
                    .attribute(NameSet::any(), ValueSet::any(), span.clone())
            }
            Sort::Tag => {
                let members = [Sort::Element, Sort::Attribute].map(|it| self.sort(it, span));
                self.compiler.types.builder().choice(&members)
            }
            Sort::Items => {
                let item = types.element(
                    ExpandedName::new("", Builtin::ITEM).into(),
                    TermId::TEXT,
                    span,
                );
                types.builder().repeat(item, Count::ZERO_OR_MORE)
            }
        };
        *self.sorts.entry(sort).or_insert(term)
    }
}

fn values(primitive: Primitive) -> ValueSet {
    ValueSet::of(Datatype::builtin(primitive))
}

/// The decimals that have at most so many digits after the point.
fn with_places(places: &str) -> Option<Datatype> {
    let decimal = Datatype::builtin(Primitive::Decimal);
    let mut restriction = Restriction::of(&decimal);
    restriction
        .add(Facet::FractionDigits, places, false, &NoContext)
        .ok()?;
    restriction.finish().ok()
}

/// The arguments for so many parameters. Commas part them, unless semicolons do or there is only one
/// parameter. `None` is the empty sequence that `f()` gives to such a one.
fn arguments(written: &[Expression], parameters: usize) -> Vec<Option<&Expression>> {
    match (written, written.first().map(|it| &it.kind)) {
        ([], _) if parameters == 1 => vec![None],
        ([_], Some(ExpressionKind::Sequence(members))) if parameters > 1 => {
            members.iter().map(Some).collect()
        }
        _ => written.iter().map(Some).collect(),
    }
}

fn miscounted(name: &str, wanted: &[usize], given: usize, span: &Span) -> Diagnostic {
    let counts = Vec::from_iter(wanted.iter().map(usize::to_string)).join(" or ");
    let plural = if counts == "1" { "" } else { "s" };
    let message = format!(
        "{} takes {counts} argument{plural}, and is given {given}",
        quoted(name)
    );
    let error = mistake(span, message);
    match wanted.iter().all(|&it| it < given) {
        true => error.with_help("an argument that is a sequence needs parentheses around it"),
        false => error,
    }
}
