//! Makes a draft in which each element is a definition.

use std::sync::Arc;

use foldhash::HashMap;
use hedgerow_grammar::draft::{
    Attribute, Definition, DefinitionId, Draft, Element, Fixed, Pattern,
};
use hedgerow_grammar::qualified::DtdNames;
use hedgerow_grammar::{Count, ExpandedName};
use hedgerow_xml::dtd::{
    AttributeDeclaration, AttributeType, Commentary, Content, DefaultValue, Dtd,
    ElementDeclaration, Particle, Term, parse_traced,
};
use hedgerow_xml::{Limits, Resolver, Result, Source};

use super::module::{Modules, Piece};
use super::{attribute, count, expanded, grammar};
use crate::drafting::{choice, prefixes, prose, repeat, sequence};

/// Reads a correct DTD again, with namespaces. Fails if it uses a prefix that nothing binds.
pub fn draft(source: Arc<Source>, resolver: &Resolver, limits: &Limits) -> Result<Draft> {
    let (dtd, commentary) = read(source, resolver, limits)?;
    let grammar = grammar(&dtd);
    let names = DtdNames::new(&grammar, &[]);
    names.assumptions(&grammar)?;
    let bindings = names.prefixes();
    let bindings = bindings
        .iter()
        .map(|(prefix, namespace)| (&**prefix, &**namespace));
    Ok(Draft {
        prefixes: prefixes(&names.binding("").unwrap_or_default(), bindings),
        ..declarations(&dtd, &commentary, Some(&names))
    })
}

/// Reads a correct DTD again, [verbatim](Draft::is_verbatim), to be written as a DTD.
pub fn transcript(source: Arc<Source>, resolver: &Resolver, limits: &Limits) -> Result<Draft> {
    let (dtd, commentary) = read(source, resolver, limits)?;
    let draft = declarations(&dtd, &commentary, None);
    Ok(Draft {
        is_verbatim: true,
        externals: commentary.externals,
        ..draft
    })
}

fn read(source: Arc<Source>, resolver: &Resolver, limits: &Limits) -> Result<(Dtd, Commentary)> {
    let (mut dtd, commentary) = parse_traced(source, resolver, limits)?;
    match dtd.unread.take() {
        Some(unread) => Err(unread.into()),
        None => Ok((dtd, commentary)),
    }
}

fn declarations(dtd: &Dtd, commentary: &Commentary, names: Option<&DtdNames>) -> Draft {
    let mut drafter = Drafter {
        dtd,
        names,
        modules: Modules::new(commentary),
        elements: HashMap::default(),
        any: None,
    };
    let mut roots = Vec::new();
    for (name, declaration) in &dtd.elements {
        let definition = Definition {
            span: Some(declaration.span.clone()),
            ..drafter.undeclared(name)
        };
        let id = drafter
            .modules
            .add(commentary.elements[name].position, definition);
        drafter.elements.insert(name, id);
        if names.is_none_or(|it| it.can_be_root(&it.expanded(name))) {
            roots.push(Pattern::Reference(id));
        }
    }
    for (name, declaration) in &dtd.elements {
        let element = Element {
            forbids_whitespace: matches!(declaration.content, Content::Empty),
            documentation: prose(&commentary.elements[name].comments),
            span: Some(declaration.span.clone()),
            ..Element::new(drafter.name(name), drafter.content(name, declaration))
        };
        drafter
            .modules
            .define(drafter.elements[&**name], Pattern::Element(element.into()));
    }
    let mut start = choice(roots);
    Draft {
        documentation: prose(&commentary.preface),
        definitions: drafter.modules.finish(&mut start),
        start,
        entities: dtd
            .internal_entities()
            .map(|(name, text)| (name.into(), text.into()))
            .collect(),
        ..Draft::default()
    }
}

struct Drafter<'d> {
    dtd: &'d Dtd,
    /// What names stand for, unless they are taken verbatim.
    names: Option<&'d DtdNames>,
    modules: Modules<'d>,
    elements: HashMap<&'d str, DefinitionId>,
    /// What `ANY` stands for.
    any: Option<DefinitionId>,
}

impl<'d> Drafter<'d> {
    fn name(&self, element: &str) -> ExpandedName {
        (self.names).map_or_else(|| expanded(element), |it| it.expanded(element))
    }

    /// The definition of an element that nothing is known of.
    fn undeclared(&self, name: &str) -> Definition {
        let pattern = match self.names {
            Some(_) => Pattern::Nothing,
            None => Pattern::Element(Element::new(expanded(name), Pattern::Nothing).into()),
        };
        Definition::new(&name.replace(':', "."), pattern)
    }

    fn content(&mut self, name: &str, declaration: &'d ElementDeclaration) -> Pattern {
        let list = self.dtd.attributes.get(name).into_iter().flatten();
        let attributes = list
            .filter_map(|(name, it)| self.attribute(name, it))
            .collect();
        let mut members = members_of(self.modules.join(attributes, &[], sequence));
        let provenance = &*declaration.provenance;
        let model = match &declaration.content {
            Content::Empty => return sequence(members),
            Content::Any => self.any(),
            Content::Mixed(names) => {
                let mut choices = vec![(Pattern::Text, &*declaration.text_provenance)];
                choices.extend(
                    names
                        .iter()
                        .map(|it| (self.element(&it.text), &*it.provenance)),
                );
                let count = if names.is_empty() {
                    Count::ONCE
                } else {
                    Count::ZERO_OR_MORE
                };
                repeat(self.modules.join(choices, provenance, choice), count)
            }
            Content::Children(model) => self.children(model),
        };
        members.extend(members_of(self.modules.join(
            vec![(model, provenance)],
            &[],
            sequence,
        )));
        sequence(members)
    }

    /// There is none for a namespace declaration, unless names are taken verbatim.
    fn attribute(
        &mut self,
        name: &str,
        declaration: &'d AttributeDeclaration,
    ) -> Option<Piece<'d>> {
        let AttributeDeclaration {
            kind,
            default,
            provenance,
            ..
        } = declaration;
        let name = match self.names {
            Some(names) => names.expanded_attribute(name)?,
            None => expanded(name),
        };
        let values = match kind {
            AttributeType::Cdata => Pattern::Text,
            _ => Pattern::Value(attribute::values_of_type(kind)),
        };
        let value = self.modules.join(
            vec![(values, &declaration.kind_provenance)],
            provenance,
            choice,
        );
        let mut attribute = Attribute {
            default: default.value().map(|it| it.text.to_string()),
            is_notation: matches!(kind, AttributeType::Notation(_)),
            span: Some(declaration.span.clone()),
            ..Attribute::new(name, value)
        };
        if let DefaultValue::Fixed(value) = default {
            let only = Pattern::Value(attribute::values(declaration));
            attribute.fixed = Some(Fixed {
                text: value.text.to_string(),
                declared: std::mem::replace(&mut attribute.value, only),
            });
        }
        let count = match default {
            DefaultValue::Required => Count::ONCE,
            _ => Count::OPTIONAL,
        };
        Some((
            repeat(Pattern::Attribute(attribute.into()), count),
            provenance,
        ))
    }

    fn children(&mut self, model: &'d [Particle]) -> Pattern {
        let mut stack: Vec<Piece<'d>> = Vec::new();
        for Particle {
            term,
            occurrence,
            provenance,
            ..
        } in model
        {
            let mut last = |count: usize| stack.split_off(stack.len() - count);
            let pattern = match *term {
                Term::Element(ref name) => self.element(name),
                Term::Sequence(count) => self.modules.join(last(count), provenance, sequence),
                Term::Choice(count) => self.modules.join(last(count), provenance, choice),
            };
            stack.push((repeat(pattern, count(*occurrence)), provenance));
        }
        sequence(stack.into_iter().map(|(pattern, _)| pattern).collect())
    }

    fn element(&mut self, name: &'d str) -> Pattern {
        if !self.elements.contains_key(name) {
            let id = self.modules.add(usize::MAX, self.undeclared(name));
            self.elements.insert(name, id);
        }
        Pattern::Reference(self.elements[name])
    }

    fn any(&mut self) -> Pattern {
        Pattern::Reference(*self.any.get_or_insert_with(|| {
            let elements = self
                .dtd
                .elements
                .keys()
                .map(|name| Pattern::Reference(self.elements[&**name]));
            let any_one = choice(std::iter::once(Pattern::Text).chain(elements).collect());
            let definition = Definition::new("any", repeat(any_one, Count::ZERO_OR_MORE));
            self.modules.add(usize::MAX, definition)
        }))
    }
}

fn members_of(pattern: Pattern) -> Vec<Pattern> {
    match pattern {
        Pattern::Empty => Vec::new(),
        Pattern::Sequence(members) => members,
        other => vec![other],
    }
}
