//! Exact intersections and differences of terms, in a grammar that is still being built.
//!
//! An operation is done at once on the terms themselves. Each child of the result gets a type that
//! stands for a [`Formula`] over the types that the operands were written with, and is defined later
//! from their contents. There are finitely many formulas, so this ends even if a type is defined by
//! an operation on itself. It is the subset construction for alternating automata (§9.3), on demand.

mod definition;
mod formula;
mod layer;

use std::sync::Arc;

use hedgerow_grammar::{
    Builder, Grammar, NameSet, Parts, Term, TermId, TypeId, VariantsId, sorted,
};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Comparer;
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Span};
use rustc_hash::FxHashMap;

use self::definition::Lists;
use self::formula::Formula;
use self::layer::Layer;
use super::alignment::SPELLED;
use super::product::{Excess, Exhausted, Step};
use crate::model::Model;

/// The operations on the terms of one [`Builder`], which every method must be given.
pub struct Algebra {
    /// The type that every element has.
    universe: TypeId,
    budget: u64,
    steps: u64,
    comparer: Comparer,
    formulas: FxHashMap<TypeId, Formula>,
    types: FxHashMap<Formula, TypeId>,
    /// The types that are yet to be defined, each with the operation that called for it.
    pending: Vec<(TypeId, Span)>,
    doubts: Vec<Doubt>,
    results: FxHashMap<([TermId; 2], bool), TermId>,
    elements: FxHashMap<(NameSet, TypeId), TermId>,
    attributes: FxHashMap<(NameSet, ValueSet), TermId>,
    /// Each list of variants as a choice on an attribute.
    spellings: FxHashMap<VariantsId, TermId>,
    lists: FxHashMap<Lists, VariantsId>,
}

/// A result is exact unless `term` has a match.
struct Doubt {
    term: TermId,
    refusal: Diagnostic,
}

impl Algebra {
    /// The content of `universe` must allow any attributes and content.
    pub fn new(universe: TypeId, limits: &Limits) -> Self {
        Self {
            universe,
            budget: limits.search_steps,
            steps: limits.search_steps,
            comparer: Comparer::new(limits.search_steps / 4),
            formulas: FxHashMap::default(),
            types: FxHashMap::default(),
            pending: Vec::new(),
            doubts: Vec::new(),
            results: FxHashMap::default(),
            elements: FxHashMap::default(),
            attributes: FxHashMap::default(),
            spellings: FxHashMap::default(),
            lists: FxHashMap::default(),
        }
    }

    /// What both terms match or, in a difference, only the first. It needs [`Self::complete`].
    pub fn apply(
        &mut self,
        builder: &mut Builder,
        operands: [TermId; 2],
        is_difference: bool,
        span: &Span,
    ) -> Result<TermId> {
        let anything = builder.grammar()[self.universe].content;
        let known = self.results.get(&(operands, is_difference));
        match (operands, is_difference, known) {
            (_, _, Some(&known)) => return Ok(known),
            ([TermId::NOTHING, _], ..) | ([_, TermId::NOTHING], false, _) => {
                return Ok(TermId::NOTHING);
            }
            ([left, TermId::NOTHING], true, _) => return Ok(left),
            ([left, right], true, _) if right == left || right == anything => {
                return Ok(TermId::NOTHING);
            }
            ([left, right], false, _) if right == left || right == anything => return Ok(left),
            ([left, right], false, _) if left == anything => return Ok(right),
            _ => {}
        }
        let (term, excess) = self
            .product(builder, operands, is_difference, span)
            .map_err(|Exhausted| exhaustion(span))?;
        match excess {
            None => {}
            // Text that is wrongly left out does no harm if it leaves no match of the rival.
            Some(Excess::Text) => {
                let (term, _) = self
                    .product(builder, [term, operands[1]], false, span)
                    .map_err(|Exhausted| exhaustion(span))?;
                let refusal = refusal("it would have to require text between children", span)
                    .with_help("let the right side allow text wherever the left does");
                self.doubts.push(Doubt { term, refusal });
            }
            Some(Excess::Wildcard | Excess::XsiType) => {
                let reason = "it would have to tell the attributes under a wildcard apart by value";
                let help = "name the attributes that matter, or give the wildcards one datatype";
                return Err(refusal(reason, span).with_help(help).into());
            }
        }
        self.results.insert((operands, is_difference), term);
        Ok(term)
    }

    /// The same for sets of strings, which needs nothing more.
    pub fn values(&mut self, [left, right]: [&ValueSet; 2], is_difference: bool) -> ValueSet {
        match is_difference {
            true => self.comparer.difference(left, right),
            false => self.comparer.intersection(left, right),
        }
    }

    /// Defines the types that the results so far lead to, once all others are defined. It fails if
    /// any result is not exact.
    pub fn complete(&mut self, builder: &mut Builder) -> Result<()> {
        let defined = self.define_all(builder);
        let mut doubts = std::mem::take(&mut self.doubts);
        self.pending.clear();
        self.steps = self.budget;
        defined?;
        doubts.retain(|it| it.term != TermId::NOTHING);
        if doubts.is_empty() {
            return Ok(());
        }
        let terms = Vec::from_iter(doubts.iter().map(|it| it.term));
        let mut model = self.model(builder, &terms);
        let borne_out = doubts.into_iter().find(|it| model.has_match(it.term));
        borne_out.map_or(Ok(()), |doubt| Err(doubt.refusal.into()))
    }

    /// A grammar for these roots, without the elements that the operations have left no match.
    pub fn extract(&self, builder: &Builder, start: TermId) -> Grammar {
        if self.formulas.is_empty() {
            return builder.extract(start);
        }
        let mut builder = builder.clone();
        let mut model = self.model(&mut builder, &[start]);
        let grammar = Arc::clone(&model.grammar);
        let mut prune = |builder: &mut Builder, term| {
            builder.replace(term, Parts::ELEMENTS, |_, leaf| match grammar.terms[leaf] {
                Term::Element(id)
                    if self.formulas.contains_key(&grammar[id].ty) && !model.has_match(leaf) =>
                {
                    TermId::NOTHING
                }
                _ => leaf,
            })
        };
        for ty in (0..grammar.types.len()).map(TypeId::new) {
            let content = prune(&mut builder, grammar[ty].content);
            builder.define_type(ty, content);
        }
        let start = prune(&mut builder, start);
        builder.extract(start)
    }

    /// A model that knows the sizes of these terms, and of those in types.
    fn model(&self, builder: &mut Builder, terms: &[TermId]) -> Model {
        let start = builder.choice(terms);
        let grammar = Arc::new(builder.clone().finish(start));
        let types = grammar.types.len();
        Model::new(grammar, types, &[], self.budget / 4)
    }

    fn product(
        &mut self,
        builder: &mut Builder,
        operands: [TermId; 2],
        is_difference: bool,
        span: &Span,
    ) -> Step<(TermId, Option<Excess>)> {
        let grammar = builder.grammar();
        for term in grammar.terms.subterms(operands, Parts::ELEMENTS) {
            if let Term::Element(id) = grammar.terms[term] {
                let key = (grammar[id].names.set.clone(), grammar[id].ty);
                self.elements.entry(key).or_insert(term);
            }
        }
        let (comparer, steps) = (&mut self.comparer, &mut self.steps);
        let layer = Layer::new(grammar, operands, is_difference, comparer, steps)?;
        let mut types = FxHashMap::default();
        for (&ty, (subject, rivals)) in sorted(&layer.goals) {
            let mut formula = self.formula(*subject);
            for &rival in rivals {
                formula = match is_difference {
                    true => formula.and_not(&self.formula(rival), &mut self.steps)?,
                    false => formula.and(&self.formula(rival), &mut self.steps)?,
                };
            }
            types.insert(ty, self.type_of(formula, builder, span));
        }
        let from = layer.out.grammar();
        let mut adopt = |term| {
            builder.transplant(&from.terms, term, |builder, leaf| match from.terms[leaf] {
                Term::Element(id) => types[&from[id].ty].map_or(TermId::NOTHING, |ty| {
                    let (names, span) = (&from[id].names.set, &from[id].span);
                    let entry = self.elements.entry((names.clone(), ty));
                    *entry.or_insert_with(|| builder.element(names.clone(), ty, span.clone()))
                }),
                Term::Attribute(id) => {
                    let (names, values) = (&from[id].names.set, &from[from[id].values]);
                    let entry = self.attributes.entry((names.clone(), values.clone()));
                    *entry.or_insert_with(|| {
                        builder.attribute(names.clone(), values.clone(), from[id].span.clone())
                    })
                }
                Term::Value(values) => builder.value(from[values].clone()),
                _ => leaf,
            })
        };
        for &odd in &layer.odd_rounds {
            let reason = format!("it would have to single out one of more than {SPELLED} rounds");
            let (term, refusal) = (adopt(odd), refusal(&reason, span));
            self.doubts.push(Doubt { term, refusal });
        }
        Ok((adopt(layer.term), layer.excess))
    }

    fn formula(&self, ty: TypeId) -> Formula {
        match self.formulas.get(&ty) {
            Some(formula) => formula.clone(),
            None if ty == self.universe => Formula::always(),
            None => Formula::of(ty),
        }
    }

    /// The type that stands for a formula, unless that never holds.
    fn type_of(&mut self, formula: Formula, builder: &mut Builder, span: &Span) -> Option<TypeId> {
        let first = match formula.clauses() {
            [] => return None,
            [clause] if clause.is_empty() => return Some(self.universe),
            [clause] if clause.len() == 1 && !clause[0].is_negated => return Some(clause[0].ty),
            [clause, ..] => clause.first().filter(|it| !it.is_negated),
        };
        let first = first.map(|it| &builder.grammar()[it.ty]);
        let place = first.map_or(span, |it| it.span()).clone();
        // A type of XSD is told from its variants by its name.
        let name = first.and_then(|it| it.traits.variants.and(it.name()).cloned());
        Some(*self.types.entry(formula).or_insert_with_key(|formula| {
            let ty = builder.declare_type(name, place);
            self.formulas.insert(ty, formula.clone());
            self.pending.push((ty, span.clone()));
            ty
        }))
    }
}

fn refusal(reason: &str, span: &Span) -> Diagnostic {
    let message = format!("no type is exactly the result of this operation: {reason}");
    Diagnostic::error(Code::Unsupported, message).at(span.location())
}

fn exhaustion(span: &Span) -> Diagnostic {
    Diagnostic::error(
        Code::Limit,
        "these types were not combined within the budget",
    )
    .at(span.location())
    .with_help("raise --max-search-steps")
}
