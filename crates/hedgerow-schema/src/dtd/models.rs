//! A draft of a DTD's content models alone, for questions about how they are written.

use foldhash::HashMap;
use hedgerow_grammar::Count;
use hedgerow_grammar::draft::{Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_xml::Span;
use hedgerow_xml::dtd::{Content, Dtd, Particle, Term};

use super::{count, expanded};
use crate::drafting::{choice, repeat, sequence};

/// It has no attributes and no text, and its names are as written, so every DTD has one. An element
/// that is not declared keeps its places in the models, and has `Nothing` as its content.
pub fn models(dtd: &Dtd) -> Draft {
    let mut models = Models::default();
    let declared = dtd.elements.iter();
    let roots = choice(
        declared
            .map(|(name, it)| models.element(name, &it.span))
            .collect(),
    );
    let any = Pattern::Reference(DefinitionId(models.definitions.len()));
    let all = repeat(roots.clone(), Count::ZERO_OR_MORE);
    models.definitions.push(Definition::new("ANY", all));
    for (index, declaration) in dtd.elements.values().enumerate() {
        let content = match &declaration.content {
            Content::Empty => Pattern::Empty,
            Content::Any => any.clone(),
            Content::Mixed(names) => {
                let members = names.iter().map(|it| models.element(&it.text, &it.span));
                repeat(choice(members.collect()), Count::ZERO_OR_MORE)
            }
            Content::Children(model) => models.children(model),
        };
        if let Pattern::Element(element) = &mut models.definitions[index].pattern {
            element.content = content;
        }
    }
    Draft {
        start: roots,
        definitions: models.definitions,
        ..Draft::default()
    }
}

#[derive(Default)]
struct Models<'d> {
    definitions: Vec<Definition>,
    elements: HashMap<&'d str, DefinitionId>,
}

impl<'d> Models<'d> {
    fn element(&mut self, name: &'d str, span: &Span) -> Pattern {
        Pattern::Reference(*self.elements.entry(name).or_insert_with(|| {
            let element = Element {
                span: Some(span.clone()),
                ..Element::new(expanded(name), Pattern::Nothing)
            };
            self.definitions
                .push(Definition::new(name, Pattern::Element(element.into())));
            DefinitionId(self.definitions.len() - 1)
        }))
    }

    fn children(&mut self, model: &'d [Particle]) -> Pattern {
        let mut stack = Vec::new();
        for particle in model {
            let pattern = match particle.term {
                Term::Element(ref name) => self.element(name, &particle.span),
                Term::Sequence(members) => sequence(stack.split_off(stack.len() - members)),
                Term::Choice(members) => choice(stack.split_off(stack.len() - members)),
            };
            stack.push(repeat(pattern, count(particle.occurrence)));
        }
        sequence(stack)
    }
}
