//! Copies one grammar into another, to put two under one alphabet or to change their names.

use std::ops::Range;
use std::{mem, slice};

use hedgerow_values::ValueSet;
use rustc_hash::{FxHashMap, FxHashSet};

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
        let terms = self.import_terms(source, renaming);
        Imported {
            start: terms[source.start.index()],
            types: first..self.grammar.types.len(),
        }
    }

    /// As [`Self::import`], but gives the copy of each term, by its number.
    pub fn import_terms(&mut self, source: &Grammar, renaming: &dyn Renaming) -> Vec<TermId> {
        self.import_part(source, &Part::whole(source), renaming)
    }

    fn import_part(
        &mut self,
        source: &Grammar,
        part: &Part,
        renaming: &dyn Renaming,
    ) -> Vec<TermId> {
        let mut types = vec![TypeId::DOCUMENT; source.types.len()];
        for id in part.types() {
            types[id.index()] = self.declare_type(source[id].name.clone(), source[id].span.clone());
        }
        let moved = |ty: TypeId| types[ty.index()];
        let type_names =
            |name: &ExpandedName| renaming.element(&name.clone().into()).names().to_vec();
        let mut terms = Vec::<TermId>::with_capacity(source.terms.len());
        for id in (0..source.terms.len()).map(TermId::new) {
            terms.push(match source.terms[id] {
                _ if !part.terms[id.index()] => TermId::NOTHING,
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
        for id in part.types() {
            let ty = &source[id];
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
        terms
    }

    /// The grammar whose roots are `start`, with only the declarations that they lead to.
    pub fn extract(&self, start: TermId) -> Grammar {
        let mut builder = Self::new(self.grammar.dialect);
        let part = Part::below(start, &self.grammar);
        let terms = builder.import_part(&self.grammar, &part, &());
        builder.finish(terms[start.index()])
    }
}

/// Which terms and types of a grammar are copied, by their numbers.
struct Part {
    terms: Vec<bool>,
    types: Vec<bool>,
}

impl Part {
    fn whole(grammar: &Grammar) -> Self {
        Self {
            terms: vec![true; grammar.terms.len()],
            types: vec![true; grammar.types.len()],
        }
    }

    fn below(start: TermId, grammar: &Grammar) -> Self {
        let mut terms = vec![false; grammar.terms.len()];
        let mut types = vec![false; grammar.types.len()];
        let mut lists = FxHashSet::default();
        let (mut pending_terms, mut pending_types) = (vec![start], Vec::new());
        loop {
            if let Some(term) = pending_terms.pop() {
                if !mem::replace(&mut terms[term.index()], true) {
                    pending_terms.extend(grammar.terms.operands(term));
                    pending_types.extend(grammar.types_of(slice::from_ref(&grammar.terms[term])));
                }
            } else if let Some(ty) = pending_types.pop() {
                if !mem::replace(&mut types[ty.index()], true) {
                    pending_terms.push(grammar[ty].content);
                }
                if lists.insert(grammar[ty].traits.variants) {
                    pending_types.extend(grammar.variants_of(ty).iter().map(|it| it.1));
                }
            } else {
                return Self { terms, types };
            }
        }
    }

    fn types(&self) -> impl Iterator<Item = TypeId> {
        let kept = (0..self.types.len()).filter(|&index| self.types[index]);
        kept.map(TypeId::new)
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
