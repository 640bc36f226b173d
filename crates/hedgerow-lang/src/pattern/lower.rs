//! From the syntax of a pattern to its shapes.

use hedgerow_grammar::{Count, Parts, Term, TermId};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span, with_stack};

use super::shape::{Pattern, Patterns, Shape, Variable};
use crate::syntax::{Name, NameClass, Type, TypeKind};
use crate::types::{ModuleId, NameKind, Order, Types};

/// A pattern, and the name of each [`Variable`] where it first stands.
#[derive(Debug)]
pub(crate) struct Lowered {
    pub(crate) pattern: Pattern,
    pub(crate) variables: Vec<Name>,
}

struct Lowering<'a, 't> {
    patterns: &'a mut Patterns,
    types: &'a mut Types,
    module: ModuleId,
    variables: Vec<Name>,
    /// The variables that get all of the part that is being lowered.
    around: Vec<Variable>,
    /// The attributes that stand beside that part, which its wildcards leave alone.
    beside: Vec<(TermId, &'t Span)>,
}

/// Whether a part reaches to the end of the content, so that there is no choice in how much it takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    End,
    Open,
}

impl Patterns {
    pub(crate) fn lower(
        &mut self,
        written: &Type,
        module: ModuleId,
        types: &mut Types,
    ) -> Result<Lowered> {
        let mut lowering = Lowering {
            patterns: self,
            types,
            module,
            variables: written.variables().into_iter().cloned().collect(),
            around: Vec::new(),
            beside: Vec::new(),
        };
        Ok(Lowered {
            pattern: lowering.pattern(written, Reach::End)?,
            variables: lowering.variables,
        })
    }
}

impl<'t> Lowering<'_, 't> {
    fn pattern(&mut self, written: &'t Type, reach: Reach) -> Result<Pattern> {
        let shape = with_stack(|| self.shape(written, reach))?;
        Ok(self.patterns.make(shape))
    }

    fn shape(&mut self, written: &'t Type, reach: Reach) -> Result<Shape> {
        let is_plain = written.binders().next().is_none();
        Ok(match &written.kind {
            TypeKind::Intersection(left, right) => {
                let [pattern, filter] = match right.binders().next() {
                    Some(_) => [right, left],
                    None => [left, right],
                };
                let filter = self.filter(filter, "only one side of `&` can have binders")?;
                Shape::Filter(self.pattern(pattern, reach)?, filter, true)
            }
            TypeKind::Difference(left, right) => {
                let filter =
                    self.filter(right, "what follows `\\` never matches, and binds nothing")?;
                Shape::Filter(self.pattern(left, reach)?, filter, false)
            }
            _ if is_plain && reach == Reach::End => Shape::Type(self.term(written)?),
            TypeKind::Binder(inner, name) => {
                let variable = self.variable(name)?;
                self.around.push(variable);
                let inner = self.pattern(inner, reach)?;
                self.around.pop();
                Shape::Bind(variable, inner)
            }
            TypeKind::Repeat(body, count) => {
                let outline = self.outline(body)?;
                if self.types.grammar().terms.has(outline, Parts::VALUES) {
                    self.types.store().repeat(outline, *count, &written.span)?;
                }
                let reach = [Reach::Open, reach][usize::from(*count == Count::OPTIONAL)];
                Shape::Repeat(self.pattern(body, reach)?, *count)
            }
            TypeKind::Sequence(parts) => self.join(parts, Order::Sequence, reach)?,
            TypeKind::Shuffle(parts) => self.join(parts, Order::Shuffle, Reach::Open)?,
            TypeKind::Choice(parts) => {
                let members = parts.iter().map(|it| self.pattern(it, reach));
                let members = members.collect::<Result<_>>()?;
                self.chain(members, Shape::Choice)
            }
            TypeKind::Element(names, inside) if !is_plain => {
                Shape::Tag(self.element(names)?, self.inside(inside)?)
            }
            TypeKind::Attribute(_, inside) if !is_plain => {
                let leaf = self.term(written)?;
                match self.types.grammar().terms[leaf].clone() {
                    leaf @ Term::Attribute(_) => Shape::Tag(leaf, self.inside(inside)?),
                    _ => Shape::Type(TermId::NOTHING),
                }
            }
            _ => Shape::Type(self.filter(written, "a part of a value cannot be bound")?),
        })
    }

    fn variable(&mut self, name: &Name) -> Result<Variable> {
        let known = self.variables.iter().position(|it| it.text == name.text);
        let variable = Variable(known.unwrap_or_default() as u32);
        if self.around.contains(&variable) {
            let message = format!("{} is bound inside itself", quoted(&name.text));
            return Err(name.span.error(message).into());
        }
        Ok(variable)
    }

    /// The term of a part that may have no binder, as `rule` says.
    fn filter(&mut self, written: &Type, rule: &str) -> Result<TermId> {
        match written.binders().next() {
            Some(name) => Err(name.span.error(rule).into()),
            None => self.term(written),
        }
    }

    fn term(&mut self, written: &Type) -> Result<TermId> {
        let own = (self.types.lower(self.module, written)?, &written.span);
        let operands = [own].into_iter().chain(self.beside.iter().copied());
        let (mut terms, spans): (Vec<_>, Vec<_>) = operands.unzip();
        self.types.store().narrow_wildcards(&mut terms, &spans)?;
        Ok(terms[0])
    }

    fn element(&mut self, class: &NameClass) -> Result<Term> {
        let names = self.types.modules()[self.module.0].names(class, NameKind::Element)?;
        let leaf = self.types.element(names, self.types.any(), &class.span);
        Ok(self.types.grammar().terms[leaf].clone())
    }

    fn inside(&mut self, written: &'t Type) -> Result<Pattern> {
        let beside = std::mem::take(&mut self.beside);
        let inside = self.pattern(written, Reach::End);
        self.beside = beside;
        inside
    }

    /// `reach` is that of the last part.
    fn join(&mut self, parts: &'t [Type], order: Order, reach: Reach) -> Result<Shape> {
        let outlines = parts.iter().map(|it| self.outline(it));
        let outlines: Vec<_> = outlines.collect::<Result<_>>()?;
        let spans = Vec::from_iter(parts.iter().map(|it| &it.span));
        self.types.store().join(order, &outlines, &spans)?;
        let has_attributes =
            |&at: &usize| (self.types.grammar().terms).has(outlines[at], Parts::ATTRIBUTES);
        let owners = Vec::from_iter((0..parts.len()).filter(has_attributes));
        let (outer, mut members) = (self.beside.len(), Vec::new());
        for (place, part) in parts.iter().enumerate() {
            let others = owners
                .iter()
                .filter(|&&it| it != place && owners.contains(&place));
            (self.beside).extend(others.map(|&it| (outlines[it], spans[it])));
            let reach = [Reach::Open, reach][usize::from(place + 1 == parts.len())];
            members.push(self.pattern(part, reach)?);
            self.beside.truncate(outer);
        }
        Ok(match order {
            Order::Sequence => self.chain(members, Shape::Sequence),
            Order::Shuffle => self.chain(members, Shape::Shuffle),
        })
    }

    fn chain(&mut self, members: Vec<Pattern>, pair: fn(Pattern, Pattern) -> Shape) -> Shape {
        let all = (members.into_iter().rev()).reduce(|rest, it| self.patterns.make(pair(it, rest)));
        self.patterns[all.unwrap_or(Pattern::EMPTY)].clone()
    }

    /// A term with the attributes and values of a part, and with content if that has any. It is
    /// enough to hold the part to the rules for types.
    fn outline(&mut self, written: &Type) -> Result<TermId> {
        use TypeKind::*;
        let (mut pending, mut leaves) = (vec![written], Vec::new());
        while let Some(part) = pending.pop() {
            match &part.kind {
                Element(..) => leaves.push(TermId::TEXT),
                Difference(left, _) => pending.push(left),
                Repeat(..) | Binder(..) | Sequence(_) | Shuffle(_) | Choice(_)
                | Intersection(..) => {
                    pending.extend(part.parts());
                }
                _ => leaves.push(self.types.lower(self.module, part)?),
            }
        }
        Ok(self.types.builder().choice(&leaves))
    }
}
