//! Takes content apart into attributes, children and text, which the targets declare separately.

use std::rc::Rc;

use hedgerow_grammar::Count;
use hedgerow_grammar::draft::{DefinitionId, Pattern};
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::{Attributes, Use};
use super::source::Source;
use crate::write::model::term::{Id, Label, Term, Terms};

/// The three parts of some content. Together they allow at least what it does.
#[derive(Clone)]
pub(super) struct Content<'a> {
    pub(super) attributes: Attributes<'a>,
    pub(super) children: Id,
    /// A choice of values and `Text`. To be empty is to be blank.
    pub(super) text: Id,
    /// Whether some attribute depends on another, or on the rest of the content.
    pub(super) has_ties: bool,
    /// Whether any text can stand before, between and after any children.
    pub(super) is_mixed: bool,
    /// Whether any text can stand with no children.
    takes_text: bool,
    /// Whether a repeat of it can begin a new round wherever it does not take text itself.
    is_divisible: bool,
    /// Whether each attribute is a whole match by itself, and no other match has any.
    has_loose_attributes: bool,
}

impl Content<'_> {
    fn of(children: Id, text: Id) -> Self {
        Self {
            attributes: Attributes::default(),
            children,
            text,
            has_ties: false,
            is_mixed: text == Id::TEXT,
            takes_text: text == Id::TEXT,
            is_divisible: true,
            has_loose_attributes: true,
        }
    }

    /// Whether it has neither children nor text.
    pub(super) fn is_hollow(&self) -> bool {
        self.children == Id::EMPTY && self.text == Id::EMPTY
    }

    pub(super) fn is_value(&self) -> bool {
        self.children == Id::EMPTY && self.attributes.is_empty()
    }
}

pub(super) struct Contents<'a> {
    dead_ends: FxHashSet<Id>,
    known: FxHashMap<Id, Rc<Content<'a>>>,
}

impl<'a> Contents<'a> {
    pub(super) fn new(source: &Source) -> Self {
        // A document's internal subset may yet declare what a DTD leaves undeclared.
        let dead_ends = (!source.draft.is_verbatim).then(|| source.dead_ends());
        Self {
            dead_ends: dead_ends.unwrap_or_default(),
            known: FxHashMap::default(),
        }
    }

    pub(super) fn of(&mut self, id: Id, source: &mut Source<'a>) -> Rc<Content<'a>> {
        if let Some(known) = self.known.get(&id) {
            return Rc::clone(known);
        }
        let content = with_stack(|| self.take_apart(id, source));
        Rc::clone(self.known.entry(id).or_insert(content.into()))
    }

    fn take_apart(&mut self, id: Id, source: &mut Source<'a>) -> Content<'a> {
        let term = source.terms[id].clone();
        if self.dead_ends.contains(&id) {
            return Content::of(Id::NOTHING, Id::NOTHING);
        }
        let mut parts: Vec<_> = term
            .members()
            .iter()
            .map(|&it| self.of(it, source))
            .collect();
        let is_dead = |it: &Rc<Content>| it.children == Id::NOTHING;
        let terms = &mut source.terms;
        match term {
            Term::Empty => Content::of(Id::EMPTY, Id::EMPTY),
            Term::Text | Term::Value(_) => Content::of(Id::EMPTY, id),
            Term::Child(..) => Content::of(id, Id::EMPTY),
            Term::Attribute(name, number) => {
                let declared = source.attributes.keys()[number];
                let value = self.of(declared.value, source).text;
                let mut content = Content::of(Id::EMPTY, Id::EMPTY);
                let names = &source.terms[name];
                if names.is_finite() {
                    let (default, documentation) = (declared.default, declared.documentation);
                    let used = Use {
                        name,
                        value,
                        is_required: true,
                        default,
                        documentation,
                        declaration: number,
                    };
                    content.attributes.uses.insert(name, used);
                } else {
                    content.attributes.wildcard = Some((names.clone(), value));
                    content.has_ties = true;
                }
                content
            }
            Term::Reference(definition) => self.definition(definition, source),
            Term::Labelled(label, _) => {
                let mut content = labelled(label, &parts[0], terms);
                let is_alone = content.is_hollow() && content.attributes.uses.len() == 1;
                if let (Label::Note(note), true) = (label, is_alone) {
                    let undocumented = content
                        .attributes
                        .uses
                        .values_mut()
                        .filter(|it| it.documentation.is_empty());
                    undocumented.for_each(|it| it.documentation = source.notes[note]);
                }
                content
            }
            Term::Choice(_) if !parts.iter().all(is_dead) => {
                parts.retain(|it| !is_dead(it));
                either(&parts, terms)
            }
            Term::Repeat(_, count) if count.min == 0 && is_dead(&parts[0]) => {
                Content::of(Id::EMPTY, Id::EMPTY)
            }
            _ if term == Term::Nothing || parts.iter().any(is_dead) => {
                Content::of(Id::NOTHING, Id::NOTHING)
            }
            Term::Repeat(_, count) => repeated(&parts[0], count, terms),
            _ => together(&parts, matches!(term, Term::Shuffle(_)), terms),
        }
    }

    fn definition(&mut self, id: DefinitionId, source: &mut Source<'a>) -> Content<'a> {
        let body = self.of(source.definitions[id.0], source);
        let definition = &source.draft[id];
        // A declaration has a name of its own.
        if let Pattern::Element(_) | Pattern::Attribute(_) = definition.pattern {
            let mut content = Content::clone(&body);
            let undocumented = content
                .attributes
                .uses
                .values_mut()
                .filter(|it| it.documentation.is_empty());
            undocumented.for_each(|it| it.documentation = &definition.documentation);
            content.attributes.groups = vec![id];
            return content;
        }
        let mut content = labelled(Label::Definition(id), &body, &mut source.terms);
        content.attributes.groups =
            Vec::from_iter((!body.attributes.uses.is_empty()).then_some(id));
        content
    }
}

fn labelled<'a>(label: Label, body: &Content<'a>, terms: &mut Terms) -> Content<'a> {
    Content {
        children: terms.labelled(label, body.children),
        text: if body.is_value() {
            terms.labelled(label, body.text)
        } else {
            body.text
        },
        ..body.clone()
    }
}

/// A sequence or a shuffle.
fn together<'a>(parts: &[Rc<Content<'a>>], is_shuffle: bool, terms: &mut Terms) -> Content<'a> {
    let (mut attributes, mut has_ties) = (Attributes::default(), false);
    for part in parts {
        has_ties |= part.has_ties | attributes.add(&part.attributes, terms);
    }
    let solid: Vec<_> = parts.iter().filter(|it| !it.is_hollow()).collect();
    let children = solid.iter().map(|it| it.children);
    let children = if is_shuffle {
        terms.shuffle(children)
    } else {
        terms.sequence(children)
    };
    let texts = solid.iter().map(|it| it.text).filter(|&it| it != Id::EMPTY);
    let takes_text = solid.iter().any(|it| it.takes_text) && terms.is_nullable(children);
    let is_mixed = match is_shuffle {
        true => {
            solid
                .iter()
                .any(|it| it.is_mixed && it.children == Id::EMPTY)
                || all_mixed(&solid)
        }
        false => all_mixed(&solid),
    };
    Content {
        has_loose_attributes: attributes.is_empty(),
        attributes,
        children,
        text: texts.reduce(|_, _| Id::TEXT).unwrap_or(Id::EMPTY),
        has_ties,
        is_mixed,
        takes_text,
        is_divisible: is_mixed || (solid.len() <= 1 && solid.iter().all(|it| it.is_divisible)),
    }
}

fn all_mixed(parts: &[&Rc<Content>]) -> bool {
    !parts.is_empty() && parts.iter().all(|it| it.is_mixed)
}

/// A choice comes apart exactly if its members differ in one respect only, or one includes the rest.
fn either<'a>(parts: &[Rc<Content<'a>>], terms: &mut Terms) -> Content<'a> {
    let lists: Vec<_> = parts.iter().map(|it| &it.attributes).collect();
    let attributes = Attributes::either(&lists, terms);
    let children = terms.choice(parts.iter().map(|it| it.children));
    let text = terms.choice(parts.iter().map(|it| it.text));
    let (mut respects, mut has_widest) = (FxHashSet::default(), false);
    for part in parts {
        let body = ((part.children, part.text) != (children, text)).then_some(None);
        let own: Vec<_> = part
            .attributes
            .differences(&attributes)
            .map(Some)
            .chain(body)
            .take(2)
            .collect();
        has_widest |= own.is_empty() && !part.has_ties;
        respects.extend(own);
    }
    let takes_text = parts.iter().any(|it| it.takes_text);
    let is_exact = respects.len() <= 1
        && !respects.contains(&Some(None))
        && parts.iter().all(|it| !it.has_ties);
    Content {
        attributes,
        children,
        text,
        has_ties: !is_exact && !has_widest,
        is_mixed: parts
            .iter()
            .all(|it| it.is_mixed || (takes_text && it.children == Id::EMPTY)),
        takes_text,
        is_divisible: parts.iter().all(|it| it.is_divisible),
        has_loose_attributes: parts.iter().all(|it| it.has_loose_attributes),
    }
}

fn repeated<'a>(body: &Rc<Content<'a>>, count: Count, terms: &mut Terms) -> Content<'a> {
    let mut content = match count.min {
        0 => either(
            &[Rc::clone(body), Content::of(Id::EMPTY, Id::EMPTY).into()],
            terms,
        ),
        _ => Content::clone(body),
    };
    content.children = terms.repeat(body.children, count);
    content.is_divisible = content.is_mixed || (body.is_divisible && count.min <= 1);
    content.has_loose_attributes &= count.min <= 1;
    if count.max > 1 {
        let is_open = count.max == Count::UNBOUNDED;
        content.is_mixed |= is_open && body.is_divisible && body.takes_text;
        if body.text != Id::EMPTY {
            content.text = Id::TEXT;
        }
        let Attributes { uses, wildcard, .. } = &body.attributes;
        let is_one = body.is_hollow() && uses.len() == 1 && wildcard.is_none() && count.min <= 1;
        let is_free = count == Count::ZERO_OR_MORE && body.has_loose_attributes;
        let has_one_value = wildcard
            .as_ref()
            .is_none_or(|it| !matches!(terms[it.1], Term::Choice(_)));
        content.has_ties = !(body.attributes.is_empty()
            || (is_free && has_one_value)
            || (is_one && !body.has_ties));
    }
    content
}
