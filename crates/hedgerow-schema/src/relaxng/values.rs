//! The strings that the patterns of a simplified schema match.
//!
//! One pattern may be used as a value and inside a list. It is worked out at most once for each.

use std::collections::HashMap;

use hedgerow_grammar::Count;
use hedgerow_values::{TokenPattern, ValueSet};
use hedgerow_xml::with_stack;

use super::pattern::{Kind, PatternId, Schema, Table, reduce};
use super::tree::Operator;

pub(super) struct Values<'s, 't> {
    schema: &'s Schema<'t>,
    is_data: Table<bool>,
    values: Table<Option<ValueSet>>,
    tokens: Table<Option<TokenPattern>>,
    unions: HashMap<Vec<ValueSet>, ValueSet>,
}

impl<'s, 't> Values<'s, 't> {
    pub(super) fn new(schema: &'s Schema<'t>) -> Self {
        let mut is_data = schema.patterns.filled(false);
        for id in schema.patterns.ids() {
            is_data[id] = match &schema[id].kind {
                Kind::Data { .. } | Kind::List(_) => true,
                Kind::Join(Operator::Choice, members) => members.iter().all(|&it| is_data[it]),
                _ => false,
            };
        }
        Self {
            schema,
            is_data,
            values: schema.patterns.filled(None),
            tokens: schema.patterns.filled(None),
            unions: HashMap::new(),
        }
    }

    /// Whether a pattern is data, a list, or a choice of those.
    pub(super) fn is_data(&self, id: PatternId) -> bool {
        self.is_data[id]
    }

    /// The union of the members of a choice that are data, and the other members.
    pub(super) fn split_data(
        &mut self,
        members: &[PatternId],
    ) -> (Option<ValueSet>, Vec<PatternId>) {
        let (data, others): (Vec<_>, Vec<_>) = members.iter().partition(|&&id| self.is_data[id]);
        ((!data.is_empty()).then(|| self.union(&data)), others)
    }

    fn union(&mut self, members: &[PatternId]) -> ValueSet {
        let sets = members.iter().map(|&member| self.of(member)).collect();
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
    pub(super) fn of(&mut self, id: PatternId) -> ValueSet {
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
            } => ValueSet::except(values.clone(), self.of(*except)),
            Kind::List(content) => ValueSet::tokens(self.tokens(*content)),
            Kind::Join(Operator::Choice, members) => self.union(members),
            Kind::Repeat(body, Count::OPTIONAL) => {
                let sets = vec![self.of(*body), ValueSet::blank()];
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
            _ if self.is_data[id] => TokenPattern::token(self.of(id)),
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
