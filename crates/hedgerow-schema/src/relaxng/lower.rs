//! Builds the grammar of a correct, simplified schema.
//!
//! One pattern may be used as content, as an attribute's value and inside a list. It is lowered at
//! most once for each.

use std::collections::HashMap;

use hedgerow_grammar::{Builder, Count, Dialect, ExpandedName, Grammar, NameSet, TermId};
use hedgerow_values::{TokenPattern, ValueSet};
use hedgerow_xml::with_stack;

use super::pattern::{Kind, PatternId, Schema, Table, reduce};
use super::tree::Operator;

pub(super) fn lower(schema: &Schema<'_>, checks_ids: bool) -> Grammar {
    let mut lowering = Lowering {
        schema,
        builder: Builder::new(Dialect::Namespaces),
        is_data: schema.patterns.filled(false),
        terms: schema.patterns.filled(None),
        values: schema.patterns.filled(None),
        tokens: schema.patterns.filled(None),
        unions: HashMap::new(),
    };
    let mut types = Vec::new();
    for (id, pattern) in schema.iter() {
        match &pattern.kind {
            Kind::Element {
                names,
                content,
                definition,
            } => {
                let name = definition.map(|name| ExpandedName::new("", name));
                let ty = lowering.builder.declare_type(name, pattern.span.clone());
                let term =
                    lowering
                        .builder
                        .element(NameSet::clone(names), ty, pattern.span.clone());
                lowering.terms[id] = Some(term);
                types.push((ty, *content));
            }
            Kind::Data { .. } | Kind::List(_) => lowering.is_data[id] = true,
            Kind::Join(Operator::Choice, members) => {
                lowering.is_data[id] = members.iter().all(|&member| lowering.is_data[member]);
            }
            _ => {}
        }
    }
    for (ty, content) in types {
        let content = lowering.term(content);
        lowering.builder.define_type(ty, content);
    }
    if !checks_ids {
        lowering.builder.skip_id_checks();
    }
    let start = lowering.term(schema.start);
    lowering.builder.finish(start)
}

struct Lowering<'s, 't> {
    schema: &'s Schema<'t>,
    builder: Builder,
    /// Whether a pattern is data, a list, or a choice of those.
    is_data: Table<bool>,
    terms: Table<Option<TermId>>,
    values: Table<Option<ValueSet>>,
    tokens: Table<Option<TokenPattern>>,
    unions: HashMap<Vec<ValueSet>, ValueSet>,
}

impl Lowering<'_, '_> {
    /// The pattern as content of an element.
    fn term(&mut self, id: PatternId) -> TermId {
        if let Some(term) = self.terms[id] {
            return term;
        }
        let pattern = &self.schema[id];
        let term = with_stack(|| match &pattern.kind {
            _ if self.is_data[id] => {
                let values = self.values(id);
                self.builder.value(values)
            }
            Kind::Empty => TermId::EMPTY,
            Kind::Text => TermId::TEXT,
            Kind::Attribute { names, content } => {
                let values = self.values(*content);
                self.builder
                    .attribute(NameSet::clone(names), values, pattern.span.clone())
            }
            Kind::Repeat(body, count) => {
                let body = self.term(*body);
                self.builder.repeat(body, *count)
            }
            Kind::Join(Operator::Choice, members) => {
                let (data, others) = self.split_data(members);
                let mut terms = self.terms(&others);
                terms.extend(data.map(|values| self.builder.value(values)));
                self.builder.choice(&terms)
            }
            Kind::Join(Operator::Group, members) => {
                let terms = self.terms(members);
                self.builder.sequence(&terms)
            }
            Kind::Join(Operator::Interleave, members) => {
                let terms = self.terms(members);
                self.builder.shuffle(&terms)
            }
            _ => TermId::NOTHING,
        });
        *self.terms[id].insert(term)
    }

    fn terms(&mut self, members: &[PatternId]) -> Vec<TermId> {
        members.iter().map(|&member| self.term(member)).collect()
    }

    /// The union of the members of a choice that are data, and the other members.
    fn split_data(&mut self, members: &[PatternId]) -> (Option<ValueSet>, Vec<PatternId>) {
        let (data, others): (Vec<_>, Vec<_>) = members.iter().partition(|&&id| self.is_data[id]);
        ((!data.is_empty()).then(|| self.union(&data)), others)
    }

    fn union(&mut self, members: &[PatternId]) -> ValueSet {
        let sets = members.iter().map(|&member| self.values(member)).collect();
        self.union_of(sets)
    }

    /// A union copies the constants of its members, so a long code list that is made optional in
    /// many places should be joined only once.
    fn union_of(&mut self, sets: Vec<ValueSet>) -> ValueSet {
        let union = self
            .unions
            .entry(sets)
            .or_insert_with_key(|sets| ValueSet::union(sets.iter().cloned()));
        union.clone()
    }

    /// The strings that the pattern matches. Whitespace alone also matches as nothing at all (§6.2.7).
    fn values(&mut self, id: PatternId) -> ValueSet {
        if let Some(values) = &self.values[id] {
            return values.clone();
        }
        let values = with_stack(|| match &self.schema[id].kind {
            Kind::Empty => ValueSet::blank(),
            Kind::Data {
                values,
                except: None,
                ..
            } => values.clone(),
            Kind::Data {
                values,
                except: Some(except),
                ..
            } => ValueSet::except(values.clone(), self.values(*except)),
            Kind::List(content) => ValueSet::tokens(self.tokens(*content)),
            Kind::Join(Operator::Choice, members) => self.union(members),
            Kind::Repeat(body, Count::OPTIONAL) => {
                let sets = vec![self.values(*body), ValueSet::blank()];
                self.union_of(sets)
            }
            // Data cannot be grouped or repeated (§7.2), so these are made of `text`.
            Kind::Text | Kind::Join(..) | Kind::Repeat(..) => ValueSet::any(),
            _ => ValueSet::nothing(),
        });
        self.values[id].insert(values).clone()
    }

    /// The pattern as content of a list.
    fn tokens(&mut self, id: PatternId) -> TokenPattern {
        if let Some(tokens) = &self.tokens[id] {
            return tokens.clone();
        }
        let tokens = with_stack(|| match &self.schema[id].kind {
            _ if self.is_data[id] => TokenPattern::token(self.values(id)),
            Kind::Empty => TokenPattern::empty(),
            Kind::Join(Operator::Choice, members) => {
                let (data, others) = self.split_data(members);
                let others = others.into_iter().map(|member| self.tokens(member));
                let members = others.chain(data.map(TokenPattern::token)).collect();
                reduce(members, TokenPattern::choice).unwrap_or_else(TokenPattern::nothing)
            }
            Kind::Join(Operator::Group, members) => {
                let members = members.iter().map(|&member| self.tokens(member)).collect();
                reduce(members, TokenPattern::sequence).unwrap_or_else(TokenPattern::empty)
            }
            Kind::Repeat(body, count) => {
                let mut tokens = self.tokens(*body);
                if count.max > 1 {
                    tokens = TokenPattern::one_or_more(tokens);
                }
                if count.min == 0 {
                    tokens = TokenPattern::choice(tokens, TokenPattern::empty());
                }
                tokens
            }
            _ => TokenPattern::nothing(),
        });
        self.tokens[id].insert(tokens).clone()
    }
}
