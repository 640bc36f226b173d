//! From the patterns of a draft to those of RELAX NG, one for one where there is one.

use std::collections::{BTreeSet, HashMap};

use hedgerow_grammar::draft::{Attribute, Definition, Draft, Element, Pattern};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Span, with_stack};

use super::element::Elements;
use super::tree::{Define, Id, Kind, MOST_COPIES, Operator, Target, Tree};
use super::{hedge, values};
use crate::write::prefixes::Prefixes;

pub(super) fn translate(draft: &Draft, target: Target) -> Tree {
    let mut translator = Translator {
        tree: Tree::new(draft, target),
        elements: Vec::new(),
        span: None,
    };
    translator.tree.start = translator.pattern(&draft.start);
    let names = translator.tree.names.claim_all(&wishes(draft, target));
    for (place, (definition, name)) in draft.definitions.iter().zip(names).enumerate() {
        translator.span = definition.span.as_ref();
        let body = translator.pattern(&definition.pattern);
        translator.tree.defines.push(Define {
            name,
            documentation: definition.documentation.clone(),
            body,
            place,
        });
    }
    let Translator {
        mut tree, elements, ..
    } = translator;
    let mut finisher = Elements::new(draft, &mut tree);
    for (id, element) in elements {
        finisher.complete(id, element);
    }
    for constraint in &draft.constraints {
        let message = match target {
            Target::RelaxNg => format!("RELAX NG cannot say the {}", constraint.title()),
            Target::Hedge => format!("a type cannot say the {}", constraint.title()),
        };
        tree.widen(message, Some(&constraint.span));
    }
    tree
}

/// The author's names. Those that XSD keeps apart by namespace or by kind get a prefix or a suffix.
fn wishes(draft: &Draft, target: Target) -> Vec<String> {
    let names = match target {
        Target::RelaxNg => Vec::from_iter(draft.definitions.iter().map(|it| it.name.clone())),
        Target::Hedge => hedge::type_names(&draft.definitions),
    };
    let (mut homes, mut kinds) = (HashMap::new(), HashMap::<_, BTreeSet<_>>::new());
    for (definition, name) in draft.definitions.iter().zip(&names) {
        homes.entry(&name.local).or_insert(&name.namespace);
        kinds.entry(name).or_default().insert(suffix(definition));
    }
    let preferred = draft.prefixes.iter();
    let mut prefixes = Prefixes::new(preferred.map(|(prefix, uri)| (&**prefix, &**uri)));
    let wish = |(definition, name): (&Definition, &ExpandedName)| {
        let mut wish = name.local.to_string();
        if name.namespace != *homes[&name.local] && !name.namespace.is_empty() {
            wish = format!("{}.{wish}", prefixes.of(&name.namespace));
        }
        if kinds[name].len() > 1 {
            wish += suffix(definition);
        }
        wish
    };
    draft.definitions.iter().zip(&names).map(wish).collect()
}

fn suffix(definition: &Definition) -> &'static str {
    use hedgerow_grammar::draft::Component;
    match definition.component {
        Some(Component::SimpleType | Component::ComplexType) => ".type",
        Some(Component::SubstitutionGroup { .. }) => ".class",
        Some(Component::Attribute) => ".attribute",
        Some(Component::AttributeGroup) => ".attributes",
        Some(Component::Group) => ".group",
        _ => "",
    }
}

struct Translator<'a> {
    tree: Tree,
    /// The elements so far, which have only their declared content.
    elements: Vec<(Id, &'a Element)>,
    /// The place of the innermost declaration or definition.
    span: Option<&'a Span>,
}

impl<'a> Translator<'a> {
    fn pattern(&mut self, pattern: &'a Pattern) -> Id {
        with_stack(|| match pattern {
            Pattern::Empty => Id::EMPTY,
            Pattern::Nothing => Id::NOT_ALLOWED,
            Pattern::Text => Id::TEXT,
            Pattern::Value(values) => self.values(values),
            Pattern::Attribute(attribute) => self.attribute(attribute),
            Pattern::Element(element) => self.element(element),
            Pattern::Reference(definition) => self.tree.add(Kind::Ref(definition.0), []),
            Pattern::Sequence(members) => self.join(Operator::Group, members),
            Pattern::Choice(members) => self.join(Operator::Choice, members),
            Pattern::Shuffle(members) => self.join(Operator::Interleave, members),
            Pattern::Repeat(body, count) => self.repeat(body, *count),
            Pattern::Documented(remarks, inner) => {
                let inner = self.pattern(inner);
                self.tree.add(Kind::Documented(remarks.clone()), [inner])
            }
            Pattern::Wildcard(wildcard) => self.pattern(&wildcard.meaning),
        })
    }

    fn values(&mut self, values: &ValueSet) -> Id {
        values::translate(&mut self.tree, values, self.span)
    }

    fn join(&mut self, operator: Operator, members: &'a [Pattern]) -> Id {
        let members: Vec<_> = members.iter().map(|it| self.pattern(it)).collect();
        self.tree.join(operator, members)
    }

    fn repeat(&mut self, body: &'a Pattern, count: Count) -> Id {
        if !self.tree.can_say(count) {
            let (what, span) = match body {
                Pattern::Element(element) => (describe(&element.names), element.span.as_ref()),
                _ => ("a group".to_owned(), None),
            };
            let bound = if count.min > MOST_COPIES {
                count.min
            } else {
                count.max
            };
            let message = format!(
                "the count of {bound} on {what} is dropped: RELAX NG has no counts, \
                 and at most {MOST_COPIES} copies are written out"
            );
            self.tree.widen(message, span.or(self.span));
        }
        let body = self.pattern(body);
        self.tree.repeat(body, count)
    }

    fn attribute(&mut self, attribute: &'a Attribute) -> Id {
        let kind = Kind::Attribute(attribute.names.clone(), attribute.default.clone());
        let id = self.declaration(kind, &attribute.value, attribute.span.as_ref());
        if attribute.names.is_empty() {
            return Id::NOT_ALLOWED;
        }
        self.tree.documented(&attribute.documentation, id)
    }

    fn element(&mut self, element: &'a Element) -> Id {
        // Only an `xsi:type` could make one of these valid, and that is a technicality.
        let is_strict = !element.names.is_finite() && matches!(element.content, Pattern::Nothing);
        if element.names.is_empty() || is_strict {
            return Id::NOT_ALLOWED;
        }
        let kind = Kind::Element(element.names.clone());
        let id = self.declaration(kind, &element.content, element.span.as_ref());
        self.elements.push((id, element));
        let mut documentation = element.documentation.clone();
        let default = element.default.iter().filter(|it| !it.is_empty());
        documentation.extend(default.map(|text| format!("If empty, it stands for \"{text}\".")));
        self.tree.documented(&documentation, id)
    }

    fn declaration(&mut self, kind: Kind, inside: &'a Pattern, span: Option<&'a Span>) -> Id {
        let outer = self.span;
        self.span = span.or(outer);
        let inside = self.pattern(inside);
        let id = self.tree.add(kind, [inside]);
        self.tree.nodes[id.0].span = self.span.cloned();
        self.span = outer;
        id
    }
}

/// What a message calls an element or an attribute with these names.
pub(super) fn describe(names: &NameSet) -> String {
    match names.names().first() {
        Some(name) if names.is_finite() => quoted(&name.local),
        _ => "a wildcard".to_owned(),
    }
}
