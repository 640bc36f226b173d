//! The content and the side table of a type that stands for a formula.

use hedgerow_grammar::{Builder, Grammar, TermId, Traits, TypeId, VariantsId, sorted};
use hedgerow_xml::{Result, Span};

use super::formula::{Formula, Literal};
use super::{Algebra, refusal};
use crate::residual::xsi_type;

/// A formula with each type's list of variants in its place, and whether that is negated.
pub(super) type Lists = Vec<Vec<(VariantsId, bool)>>;

impl Algebra {
    /// Among types of XSD, `xsi:type` stays a choice of type. Beside others it is an attribute.
    pub(super) fn define_all(&mut self, builder: &mut Builder) -> Result<()> {
        while let Some((ty, span)) = self.pending.pop() {
            let formula = self.formula(ty);
            let mut traits = traits(&formula, builder.grammar(), &span)?;
            let content = match lists(&formula, builder.grammar()) {
                Some(lists) => {
                    traits.variants = Some(self.variants(&formula, lists, builder, &span)?);
                    self.evaluate(&formula, builder, &span, |_, builder, ty| {
                        builder.grammar()[ty].content
                    })?
                }
                None => self.evaluate(&formula, builder, &span, Self::spelled)?,
            };
            builder.define_type(ty, content);
            builder.describe_type(ty, traits);
        }
        Ok(())
    }

    /// The term of a formula, with what `content` gives for each of its types.
    fn evaluate(
        &mut self,
        formula: &Formula,
        builder: &mut Builder,
        span: &Span,
        content: impl Fn(&mut Self, &mut Builder, TypeId) -> TermId,
    ) -> Result<TermId> {
        let mut members = Vec::new();
        for clause in formula.clauses() {
            let mut term = builder.grammar()[self.universe].content;
            for literal in clause {
                let operands = [term, content(self, builder, literal.ty)];
                term = self.apply(builder, operands, literal.is_negated, span)?;
            }
            members.push(term);
        }
        Ok(builder.choice(&members))
    }

    /// For each name that `xsi:type` may have, the formula of the variants that it chooses.
    fn variants(
        &mut self,
        formula: &Formula,
        lists: Lists,
        builder: &mut Builder,
        span: &Span,
    ) -> Result<VariantsId> {
        if let Some(&known) = self.lists.get(&lists) {
            return Ok(known);
        }
        let clauses = formula.clauses().iter();
        let mut named = sorted(
            clauses
                .flat_map(|it| builder.grammar().variants_of(it[0].ty))
                .copied(),
        );
        named.dedup_by_key(|(name, _)| *name);
        let mut variants = Vec::new();
        for (symbol, first) in named {
            let content = self.evaluate(formula, builder, span, |_, builder, ty| {
                let grammar = builder.grammar();
                grammar
                    .variant(ty, symbol)
                    .map_or(TermId::NOTHING, |it| grammar[it].content)
            })?;
            let (own, name) = (
                &builder.grammar()[first],
                builder.grammar().alphabet.name(symbol),
            );
            let Some(name) = name.filter(|_| content != TermId::NOTHING).cloned() else {
                continue;
            };
            let traits = Traits {
                variants: None,
                constraints: Vec::new(),
                ..own.traits.clone()
            };
            let ty = builder.declare_type(Some(name.clone()), own.span().clone());
            builder.define_type(ty, content);
            builder.describe_type(ty, traits);
            variants.push((name, ty));
        }
        Ok(*self
            .lists
            .entry(lists)
            .or_insert(builder.variants(variants)))
    }

    /// All that an element of this type may have, with `xsi:type` as an attribute like any other.
    fn spelled(&mut self, builder: &mut Builder, ty: TypeId) -> TermId {
        let own = &builder.grammar()[ty];
        let (content, span) = (own.content, own.span().clone());
        let Some(list) = own.traits.variants else {
            return content;
        };
        let variants = *self.spellings.entry(list).or_insert_with(|| {
            let mut members = Vec::new();
            for (name, variant) in builder.grammar().variants_of(ty).to_vec() {
                let content = builder.grammar()[variant].content;
                if let Some((name, values)) =
                    builder.grammar().alphabet.name(name).and_then(xsi_type)
                {
                    let attribute = builder.attribute(name, values, span.clone());
                    members.push(builder.sequence(&[attribute, content]));
                }
            }
            builder.choice(&members)
        });
        builder.choice(&[content, variants])
    }
}

/// The identity constraints of all the types that a formula demands, and the defaults of one.
fn traits(formula: &Formula, grammar: &Grammar, span: &Span) -> Result<Traits> {
    let literals = sorted(formula.clauses().iter().flatten().copied());
    let constraints = |literal: &Literal| &grammar[literal.ty].traits.constraints;
    let negated = literals.iter().filter(|it| it.is_negated);
    if let Some(&id) = negated.flat_map(constraints).next() {
        let constraint = &grammar[id].declaration;
        let reason = format!(
            "it would have to require a breach of the {}",
            constraint.title()
        );
        let place = constraint.span.location();
        return Err(refusal(&reason, span)
            .with_related("declared here", place)
            .into());
    }
    let is_common = |it: &&Literal| {
        formula
            .clauses()
            .iter()
            .all(|clause| clause.binary_search(it).is_ok())
    };
    let demanded = literals
        .iter()
        .filter(|it| !it.is_negated)
        .filter(is_common);
    let mut described = demanded.map(|it| &grammar[it.ty].traits);
    let first = described.find(|traits| traits.variants.is_some());
    Ok(Traits {
        variants: None,
        constraints: sorted(literals.iter().flat_map(constraints).copied()),
        ..first.cloned().unwrap_or_default()
    })
}

/// The lists of a formula whose types all have variants, and whose clauses each demand one.
fn lists(formula: &Formula, grammar: &Grammar) -> Option<Lists> {
    let list = |it: &Literal| Some((grammar[it.ty].traits.variants?, it.is_negated));
    let of_clause = |clause: &Vec<Literal>| {
        clause.first().filter(|it| !it.is_negated)?;
        clause.iter().map(list).collect()
    };
    formula.clauses().iter().map(of_clause).collect()
}
