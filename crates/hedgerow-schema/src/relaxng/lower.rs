//! Builds the grammar of a correct, simplified schema.

use hedgerow_grammar::{Builder, Dialect, ExpandedName, Grammar, NameSet, TermId};
use hedgerow_xml::with_stack;

use super::pattern::{Kind, PatternId, Schema, Table};
use super::tree::Operator;
use super::values::Values;

pub(super) fn lower(schema: &Schema<'_>, checks_ids: bool) -> Grammar {
    let mut lowering = Lowering {
        schema,
        builder: Builder::new(Dialect::Namespaces),
        terms: schema.patterns.filled(None),
        values: Values::new(schema),
    };
    let mut types = Vec::new();
    for (id, pattern) in schema.iter() {
        if let Kind::Element {
            names,
            content,
            definition,
        } = &pattern.kind
        {
            let builder = &mut lowering.builder;
            let name = definition.map(|name| ExpandedName::new("", name));
            let ty = builder.declare_type(name, pattern.span.clone());
            let term = builder.element(NameSet::clone(names), ty, pattern.span.clone());
            lowering.terms[id] = Some(term);
            types.push((ty, *content));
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
    terms: Table<Option<TermId>>,
    values: Values<'s, 't>,
}

impl Lowering<'_, '_> {
    /// The pattern as content of an element.
    fn term(&mut self, id: PatternId) -> TermId {
        if let Some(term) = self.terms[id] {
            return term;
        }
        let pattern = &self.schema[id];
        let term = with_stack(|| match &pattern.kind {
            _ if self.values.is_data(id) => {
                let values = self.values.of(id);
                self.builder.value(values)
            }
            Kind::Empty => TermId::EMPTY,
            Kind::Text => TermId::TEXT,
            Kind::Attribute { names, content } => {
                let values = self.values.of(*content);
                self.builder
                    .attribute(NameSet::clone(names), values, pattern.span.clone())
            }
            Kind::Repeat(body, count) => {
                let body = self.term(*body);
                self.builder.repeat(body, *count)
            }
            Kind::Join(Operator::Choice, members) => {
                let (data, others) = self.values.split_data(members);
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
}
