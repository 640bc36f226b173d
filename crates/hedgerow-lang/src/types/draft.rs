//! A `.hedge` file as a draft, with the types that its `schema` leads to.
//!
//! What a draft has an operator for is kept as it is written. The rest is spelled out from its term:
//! `Any`, imports, `&` and `\`, tail recursion, and wildcards that have lost names. The file is gone
//! through twice, since all those terms are spelled out together.

use std::sync::Arc;
use std::vec;

use hedgerow_analysis::combine::spell_out;
use hedgerow_grammar::draft::{self, Attribute, Definition, Draft, Element, Pattern};
use hedgerow_grammar::{Count, TermId};
use hedgerow_schema::drafting::{documented, repeat};
use hedgerow_values::{SetKind, ValueSet};
use hedgerow_xml::{Result, with_stack};
use indexmap::IndexMap;

use super::definition::{DefinitionId, Referent};
use super::lower::{Lowering, Meaning};
use super::module::{ModuleId, NameKind};
use super::{Environment, Types};
use crate::syntax::{Type, TypeKind};

impl Types {
    /// The main file's schema, to be written, drawn or checked. Imported schemas are read again for
    /// their documentation.
    pub fn draft(&mut self, environment: Environment<'_>) -> Result<Draft> {
        let (main, modules) = (self.main(), Arc::clone(&self.modules));
        let file = &modules[main.0].file;
        let schema = file.schema.as_ref().ok_or_else(|| self.no_schema())?;
        let mut drafter = Drafter {
            lowering: Lowering::new(&modules, self),
            places: IndexMap::new(),
            terms: Vec::new(),
            spellings: Vec::new().into_iter(),
        };
        drafter.fill(Draft::default(), main, schema)?.dismantle();
        let named = drafter.number_definitions();

        let (types, terms) = (&mut *drafter.lowering.types, &drafter.terms);
        let start = types.builder().choice(terms);
        let foreigners = types.foreigners.iter();
        let authors = Vec::from_iter(foreigners.filter_map(|it| it.draft(environment).ok()));
        let (mut draft, spellings) = spell_out(
            types.snapshot(start),
            terms,
            &named,
            &authors,
            environment.limits,
        );
        authors.into_iter().for_each(Draft::dismantle);
        draft.prefixes.extend(types.other_prefixes());
        draft.documentation.clone_from(&file.documentation);
        drafter.spellings = spellings.into_iter();
        drafter.fill(draft, main, schema)
    }
}

struct Drafter<'a> {
    lowering: Lowering<'a>,
    /// The definitions that are referred to, in the order of their discovery.
    places: IndexMap<DefinitionId, draft::DefinitionId>,
    /// The terms that are spelled out, as they are met.
    terms: Vec<TermId>,
    /// The second time round, their patterns.
    spellings: vec::IntoIter<Pattern>,
}

impl<'a> Drafter<'a> {
    /// Gives `draft` its start, and its first definitions if it has places for them.
    fn fill(&mut self, mut draft: Draft, main: ModuleId, schema: &'a Type) -> Result<Draft> {
        draft.start = self.pattern(main, schema)?;
        let mut done = 0;
        while let Some((&id, &place)) = self.places.get_index(done) {
            done += 1;
            let definition = self.definition(id)?;
            match draft.definitions.get_mut(place.0) {
                Some(slot) => *slot = definition,
                None => draft.definitions.push(definition),
            }
        }
        Ok(draft)
    }

    /// Puts the definitions in their authors' order, the main file's first, and gives their terms.
    fn number_definitions(&mut self) -> Vec<TermId> {
        let mut ids = Vec::from_iter(self.places.keys().copied());
        ids.sort_by_key(|id| (std::cmp::Reverse(id.0), id.1));
        for (place, id) in ids.iter().enumerate() {
            self.places.insert(*id, draft::DefinitionId(place));
        }
        ids.into_iter()
            .map(|id| self.lowering.term_of(id))
            .collect()
    }

    fn definition(&mut self, id: DefinitionId) -> Result<Definition> {
        let file = &self.lowering.modules[id.0.0].file;
        let pattern = match self.lowering.written(id).1 {
            Some(body) if !self.lowering.types.definitions.is_recursive(id) => {
                self.pattern(id.0, body)?
            }
            _ => {
                let term = self.lowering.term_of(id);
                self.spelled(term)
            }
        };
        Ok(match file.types.get(id.1) {
            Some(written) => Definition {
                documentation: written.documentation.clone(),
                span: Some(written.name.span.clone()),
                ..Definition::new(&written.name.text, pattern)
            },
            None => Definition::new("root", pattern),
        })
    }

    fn spelled(&mut self, term: TermId) -> Pattern {
        self.spellings.next().unwrap_or_else(|| {
            self.terms.push(term);
            Pattern::Empty
        })
    }

    fn pattern(&mut self, module: ModuleId, written: &'a Type) -> Result<Pattern> {
        let pattern = with_stack(|| self.bare(module, written))?;
        Ok(documented(written.documentation.clone(), pattern))
    }

    fn bare(&mut self, module: ModuleId, written: &'a Type) -> Result<Pattern> {
        let scope = &self.lowering.modules[module.0];
        Ok(match &written.kind {
            TypeKind::Element(class, content) => Pattern::Element(Box::new(Element {
                span: Some(class.span.clone()),
                ..Element::new(
                    scope.names(class, NameKind::Element)?,
                    self.pattern(module, content)?,
                )
            })),
            TypeKind::Attribute(class, value) => {
                let value = match self.lowering.meaning(module, value) {
                    Meaning::Values(_) => self.pattern(module, value)?,
                    _ => text(self.lowering.values(module, value, "")?),
                };
                Pattern::Attribute(Box::new(Attribute {
                    span: Some(class.span.clone()),
                    ..Attribute::new(scope.names(class, NameKind::Attribute)?, value)
                }))
            }
            TypeKind::Reference(name) => match self.lowering.resolve(module, name)? {
                Referent::Definition(id) => {
                    let next = draft::DefinitionId(self.places.len());
                    Pattern::Reference(*self.places.entry(id).or_insert(next))
                }
                Referent::Other(meaning) => self.computed(meaning)?,
            },
            TypeKind::Binder(inner, _) => self.pattern(module, inner)?,
            TypeKind::Choice(parts) => {
                let members = parts.iter().map(|it| self.pattern(module, it));
                Pattern::Choice(members.collect::<Result<_>>()?)
            }
            TypeKind::Sequence(parts) => Pattern::Sequence(self.operands(module, parts)?),
            TypeKind::Shuffle(parts) => Pattern::Shuffle(self.operands(module, parts)?),
            TypeKind::Repeat(body, count) => match self.lowering.meaning(module, written) {
                Meaning::Values(_) if *count == Count::OPTIONAL => {
                    Pattern::Choice(vec![self.pattern(module, body)?, Pattern::Empty])
                }
                whole => {
                    let (whole, round) = (
                        self.lowering.closed(whole)?,
                        self.lowering.term(module, body),
                    );
                    match whole == self.lowering.types.builder().repeat(round, *count) {
                        true => repeat(self.pattern(module, body)?, *count),
                        false => self.spelled(whole),
                    }
                }
            },
            _ => {
                let meaning = self.lowering.meaning(module, written);
                self.computed(meaning)?
            }
        })
    }

    fn computed(&mut self, meaning: Meaning) -> Result<Pattern> {
        Ok(match meaning {
            Meaning::Values(values) => text(values),
            other => {
                let term = self.lowering.closed(other)?;
                self.spelled(term)
            }
        })
    }

    fn operands(&mut self, module: ModuleId, parts: &'a [Type]) -> Result<Vec<Pattern>> {
        let terms = Vec::from_iter(parts.iter().map(|it| self.lowering.term(module, it)));
        let (mut narrowed, spans) = (
            terms.clone(),
            Vec::from_iter(parts.iter().map(|it| &it.span)),
        );
        self.lowering
            .types
            .store
            .narrow_wildcards(&mut narrowed, &spans)?;
        let operand = |((part, term), narrowed)| match term == narrowed {
            true => self.pattern(module, part),
            false => Ok(self.spelled(narrowed)),
        };
        parts.iter().zip(terms).zip(narrowed).map(operand).collect()
    }
}

fn text(values: ValueSet) -> Pattern {
    match values.kind() {
        SetKind::Nothing => Pattern::Nothing,
        SetKind::Blank => Pattern::Empty,
        _ if values.is_any() && !values.has_roles() => Pattern::Text,
        _ => Pattern::Value(values),
    }
}
