//! Copies one grammar into another, to put two under one alphabet or to change their names.

use std::ops::Range;

use hedgerow_values::ValueSet;
use rustc_hash::FxHashMap;

use crate::term::{Term, TermList};
use crate::{
    Builder, Constraint, ConstraintKind, ExpandedName, Grammar, NameSet, Selection, TermId, Traits,
    TypeId,
};

/// What becomes of a grammar's names when it is copied. By default they stay as they are.
pub trait Renaming {
    /// The names of an element, or of a type.
    fn element(&self, names: &NameSet) -> NameSet {
        names.clone()
    }

    /// The names of an attribute, or `None` to leave it out as if it had never been declared.
    fn attribute(&self, names: &NameSet) -> Option<NameSet> {
        Some(names.clone())
    }

    /// A set of values, which may list qualified names.
    fn values(&self, values: &ValueSet) -> ValueSet {
        values.clone()
    }
}

impl Renaming for () {}

/// Where a copied grammar has gone.
#[derive(Clone, Debug)]
pub struct Imported {
    /// Its roots.
    pub start: TermId,
    /// The numbers of its types, which keep their order.
    pub types: Range<usize>,
}

impl Builder {
    /// Copies all of `source`, in time linear in its size.
    pub fn import(&mut self, source: &Grammar, renaming: &dyn Renaming) -> Imported {
        let first = self.grammar.types.len();
        let moved = |ty: TypeId| TypeId::new(first + ty.index());
        let type_names =
            |name: &ExpandedName| renaming.element(&name.clone().into()).names().to_vec();
        for ty in &source.types {
            self.declare_type(ty.name.clone(), ty.span.clone());
        }
        let mut terms = Vec::<TermId>::with_capacity(source.terms.len());
        for id in (0..source.terms.len()).map(TermId::new) {
            terms.push(match source.terms[id] {
                Term::Value(values) => self.value(renaming.values(&source[values])),
                Term::Element(id) => {
                    let element = &source[id];
                    self.element(
                        renaming.element(&element.names.set),
                        moved(element.ty),
                        element.span.clone(),
                    )
                }
                Term::Attribute(id) => {
                    renaming
                        .attribute(&source[id].names.set)
                        .map_or(TermId::EMPTY, |names| {
                            self.attribute(
                                names,
                                renaming.values(&source[source[id].values]),
                                source[id].span.clone(),
                            )
                        })
                }
                ref shape => {
                    let operands: TermList = source
                        .terms
                        .operands(id)
                        .iter()
                        .map(|it| terms[it.index()])
                        .collect();
                    self.grammar.terms.rebuild(shape.clone(), &operands)
                }
            });
        }
        let mut constraints = Vec::new();
        for identity in &source.constraints {
            let constraint = &identity.declaration;
            constraints.push(
                self.constraint(Constraint {
                    kind: match constraint.kind {
                        ConstraintKind::KeyRef(key) => {
                            ConstraintKind::KeyRef(constraints[key.index()])
                        }
                        kind => kind,
                    },
                    selector: renamed(&constraint.selector, renaming),
                    fields: constraint
                        .fields
                        .iter()
                        .map(|field| renamed(field, renaming))
                        .collect(),
                    ..constraint.clone()
                }),
            );
        }
        let mut variants = FxHashMap::default();
        for (id, ty) in (0..).map(TypeId::new).zip(&source.types) {
            let list = source.variants_of(id).iter();
            let list = list.flat_map(|&(name, ty)| {
                let names = source.alphabet.name(name).into_iter().flat_map(type_names);
                names.map(move |name| (name, moved(ty)))
            });
            let defaults = ty
                .traits
                .attribute_defaults
                .iter()
                .filter_map(|(name, preset)| {
                    Some((
                        renaming.attribute(&name.clone().into())?.single()?.clone(),
                        preset.clone(),
                    ))
                });
            let traits = Traits {
                variants: ty
                    .traits
                    .variants
                    .map(|id| *variants.entry(id).or_insert_with(|| self.variants(list))),
                values: ty.traits.values.as_ref().map(|it| renaming.values(it)),
                attribute_defaults: defaults.collect(),
                constraints: ty
                    .traits
                    .constraints
                    .iter()
                    .map(|id| constraints[id.index()])
                    .collect(),
                ..ty.traits.clone()
            };
            self.define_type(moved(id), terms[ty.content.index()]);
            self.describe_type(moved(id), traits);
        }
        self.grammar.checks_ids &= source.checks_ids;
        Imported {
            start: terms[source.start.index()],
            types: first..self.grammar.types.len(),
        }
    }
}

fn renamed(selection: &Selection, renaming: &dyn Renaming) -> Selection {
    let mut selection = selection.clone();
    for path in &mut selection.paths {
        for step in &mut path.steps {
            *step = renaming.element(step);
        }
        if let Some(names) = &mut path.attribute {
            *names = renaming.attribute(names).unwrap_or_default();
        }
    }
    selection
}
