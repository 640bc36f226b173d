//! The product of two terms, which does not look inside their elements.
//!
//! The terms are copied into a grammar of their own, in which each child's type is a stub. So the
//! cost does not depend on the grammar that they come from, and its types need not be defined yet.

use std::sync::Arc;

use hedgerow_grammar::{Builder, Dialect, Grammar, Term, TermId, TypeId};
use hedgerow_values::compare::Comparer;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::combine::product::{Excess, Exhausted, Product, Step, Task};
use crate::model::Model;

/// So many terms take about as long to copy as a step of a product takes.
const TERMS_PER_STEP: u64 = 4;

/// A term whose children's types are yet to be made.
pub(super) struct Layer {
    /// What the terms here are in.
    pub(super) out: Builder,
    pub(super) term: TermId,
    /// For each type of a child, the subject and the rivals that it stands for in the source.
    pub(super) goals: FxHashMap<TypeId, (TypeId, Vec<TypeId>)>,
    pub(super) excess: Option<Excess>,
    /// As [`Product::odd_rounds`].
    pub(super) odd_rounds: Vec<TermId>,
}

impl Layer {
    pub(super) fn new(
        source: &Grammar,
        operands: [TermId; 2],
        is_difference: bool,
        comparer: &mut Comparer,
        steps: &mut u64,
    ) -> Step<Self> {
        let mut builder = Builder::new(Dialect::Namespaces);
        let mut stubs = IndexSet::<TypeId, FxBuildHasher>::default();
        let mut stub = |builder: &mut Builder, ty| {
            let (place, is_new) = stubs.insert_full(ty);
            if is_new {
                let stub = builder.declare_type(None, source[ty].span().clone());
                builder.define_type(stub, TermId::EMPTY);
            }
            TypeId::new(place)
        };
        let mut terms = operands.map(|term| {
            builder.transplant(&source.terms, term, |builder, leaf| {
                match source.terms[leaf] {
                    Term::Element(id) => {
                        let ty = stub(builder, source[id].ty);
                        builder.element(source[id].names.set.clone(), ty, source[id].span.clone())
                    }
                    Term::Attribute(id) => {
                        let (names, values) = (&source[id].names.set, &source[source[id].values]);
                        builder.attribute(names.clone(), values.clone(), source[id].span.clone())
                    }
                    Term::Value(values) => builder.value(source[values].clone()),
                    _ => leaf,
                }
            })
        });
        let size = builder.grammar().terms.len() as u64;
        *steps = steps.checked_sub(size / TERMS_PER_STEP).ok_or(Exhausted)?;
        let model = Model::new(Arc::new(builder.finish(TermId::NOTHING)), 0, &[], 0);
        let mut product = Product::new(model, is_difference, *steps);
        product.model.flatten_repeats(&mut terms);
        std::mem::swap(&mut product.model.comparer, comparer);
        let term = product.term(Task {
            subject: terms[0],
            rivals: terms[1..].into(),
            is_whole: true,
        });
        std::mem::swap(&mut product.model.comparer, comparer);
        *steps = product.steps;
        let original = |ty: &TypeId| stubs[ty.index()];
        let goals = product.goals.iter().map(|(goal, &ty)| {
            let rivals = goal.rivals.iter().map(original).collect();
            (ty, (original(&goal.subject), rivals))
        });
        Ok(Self {
            term: term?,
            goals: goals.collect(),
            out: product.out,
            excess: product.excess,
            odd_rounds: product.odd_rounds,
        })
    }
}
