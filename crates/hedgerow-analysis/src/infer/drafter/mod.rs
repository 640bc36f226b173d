//! Turns merged profiles into a draft. Definitions come in the order in which they are first
//! needed, and are filled from a queue, so nothing recurses on the depth of the documents.

mod components;

use std::collections::{HashMap, VecDeque};

use foldhash::fast::RandomState;
use hedgerow_grammar::draft::{self, Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{Count, ExpandedName};
use hedgerow_values::{Builtin, ValueSet};
use hedgerow_xml::{Code, Diagnostic, Severity, XML_NAMESPACE, XSI_NAMESPACE};

use self::components::Components;
use super::content::{self, Expression};
use super::evidence::Evidence;
use super::profile::{Attribute, Child, Label, Marks, Profile, ProfileId};
use super::values::{self, Values};
use super::vocabulary::{HINTS, NameId};
use super::{Learnt, Target, xsd};

pub(super) fn draft(evidence: &Evidence) -> Learnt {
    let mut drafter = Drafter {
        evidence,
        target: evidence.options.target,
        definitions: Vec::new(),
        ids: HashMap::default(),
        pending: VecDeque::new(),
        components: Components::new(evidence),
        loosened: 0,
    };
    let roots = &evidence[ProfileId::DOCUMENT].children;
    let mut start: Vec<_> = roots.iter().map(|it| drafter.element(it, "")).collect();
    drafter.define_named_types();
    while let Some((id, subject)) = drafter.pending.pop_front() {
        drafter.fill(id, subject);
    }
    if drafter.target != Target::RelaxNg {
        // The other languages let a document start with any element that is declared on its own.
        let elements = drafter.definitions.iter().enumerate();
        let elements = elements.filter(|it| matches!(it.1.pattern, Pattern::Element(_)));
        start = elements
            .map(|it| Pattern::Reference(DefinitionId(it.0)))
            .collect();
    }
    let main = roots.iter().max_by_key(|root| root.occurrences);
    let main = main.map_or("", |root| &evidence[root.name].namespace);
    let draft = Draft {
        prefixes: evidence.prefixes.choose(main),
        start: group(Pattern::Choice, start),
        definitions: drafter.definitions,
        entities: evidence.entities.declarations(),
        ..Draft::default()
    };
    let notes = (drafter.loosened > 0).then(|| standalone_note(drafter.loosened));
    Learnt {
        draft,
        notes: notes.into_iter().collect(),
    }
}

fn standalone_note(elements: usize) -> Diagnostic {
    let message = format!(
        "the order of children is left open in {elements} of the declarations, since an external \
         DTD may not make whitespace ignorable in a standalone document"
    );
    Diagnostic::error(Code::Standalone, message)
        .with_severity(Severity::Note)
        .with_help("remove standalone=\"yes\" from the documents")
}

/// What a definition is of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Element(NameId, ProfileId),
    /// In XSD, the type of a profile's elements.
    Type(ProfileId),
    /// In XSD, a type that `xsi:type` names.
    Variant(NameId),
    /// In XSD, an attribute that has a namespace.
    Attribute(NameId),
    AnyType,
}

struct Drafter<'a> {
    evidence: &'a Evidence,
    target: Target,
    definitions: Vec<Definition>,
    ids: HashMap<Subject, DefinitionId, RandomState>,
    pending: VecDeque<(DefinitionId, Subject)>,
    components: Components,
    /// How many elements are mixed only for the sake of standalone documents.
    loosened: usize,
}

impl Drafter<'_> {
    /// The definition of `subject`, which gets `name` if it is new.
    fn define(
        &mut self,
        subject: Subject,
        name: impl FnOnce(&mut Self) -> ExpandedName,
    ) -> DefinitionId {
        if let Some(&id) = self.ids.get(&subject) {
            return id;
        }
        let (id, name) = (DefinitionId(self.definitions.len()), name(self));
        self.definitions.push(Definition {
            name,
            ..Definition::new("", Pattern::Empty)
        });
        self.ids.insert(subject, id);
        self.pending.push_back((id, subject));
        id
    }

    fn fill(&mut self, id: DefinitionId, subject: Subject) {
        match subject {
            Subject::Element(name, profile) if self.target != Target::Xsd => {
                self.definitions[id.0].pattern = self.declaration(name, profile);
            }
            _ => self.fill_component(id, subject),
        }
    }

    /// A child, in a definition of the namespace `home`.
    fn element(&mut self, child: &Child, home: &str) -> Pattern {
        let (name, id) = (child.name, child.profile);
        match self.target {
            Target::Xsd => self.particle(name, id, home),
            Target::RelaxNg if is_leaf(&self.evidence[id]) => self.declaration(name, id),
            _ => Pattern::Reference(self.define(Subject::Element(name, id), |this| {
                ExpandedName::new("", this.title(name, id))
            })),
        }
    }

    fn declaration(&mut self, name: NameId, id: ProfileId) -> Pattern {
        let profile = &self.evidence[id];
        let mut element = Element::new(self.evidence[name].clone(), self.body(profile, ""));
        element.forbids_whitespace =
            self.target == Target::Dtd && profile.children.is_empty() && !self.has_text(profile);
        Pattern::Element(element.into())
    }

    /// The local name of an element, after that of its parent if it has several types.
    fn title(&self, name: NameId, id: ProfileId) -> String {
        let (evidence, key) = (self.evidence, self.evidence[id].key);
        let profiles = &evidence.profiles;
        let namesakes = &profiles[profiles.partition_point(|it| it.key.label < key.label)..];
        let namesakes = namesakes.iter().take_while(|it| it.key.label == key.label);
        let local = evidence[name].local.replace(':', ".");
        match key.parent {
            Some(Label::Element(parent) | Label::Type(parent))
                if namesakes.clone().filter(|it| !is_leaf(it)).count() > 1 =>
            {
                format!("{}.{local}", evidence[parent].local)
            }
            _ => local,
        }
    }

    /// The attributes and the content.
    fn body(&mut self, profile: &Profile, home: &str) -> Pattern {
        let mut attributes: Vec<_> = profile.attributes.iter().collect();
        attributes.sort_by_key(|it| it.place);
        let attribute = |it| self.attribute(it, profile.census.elements);
        let mut parts: Vec<_> = attributes.into_iter().map(attribute).collect();
        match self.content(profile, home) {
            Pattern::Empty => {}
            Pattern::Sequence(content) => parts.extend(content),
            content => parts.push(content),
        }
        group(Pattern::Sequence, parts)
    }

    fn attribute(&mut self, attribute: &Attribute, elements: u64) -> Pattern {
        let name = &self.evidence[attribute.name];
        let one = if self.target == Target::Xsd && !name.namespace.is_empty() {
            Pattern::Reference(self.define(Subject::Attribute(attribute.name), |_| name.clone()))
        } else {
            let value = self.attribute_value(name, &attribute.values);
            let mut declaration = draft::Attribute::new(name.clone(), value);
            declaration.default = attribute.default.as_deref().map(str::to_owned);
            Pattern::Attribute(declaration.into())
        };
        let (namespace, local) = reserved(name);
        let is_hint = namespace == XSI_NAMESPACE && HINTS.contains(&local);
        if attribute.written < elements || is_hint || namespace == "xmlns" {
            Pattern::Repeat(one.into(), Count::OPTIONAL)
        } else {
            one
        }
    }

    fn attribute_value(&self, name: &ExpandedName, values: &Values) -> Pattern {
        self.or_text(match reserved(name) {
            (XML_NAMESPACE, "space") => values.space_type(),
            (XML_NAMESPACE | "xmlns", _) => None,
            (XSI_NAMESPACE, local) if local != "nil" => None,
            _ if self.target == Target::Dtd => values.attribute_type(),
            _ => values.datatype(),
        })
    }

    fn or_text(&self, values: Option<ValueSet>) -> Pattern {
        // In XSD, `Text` would be mixed content, which tools do not take for a string.
        let string = || (self.target == Target::Xsd).then(|| values::builtin(Builtin::String));
        values.or_else(string).map_or(Pattern::Text, Pattern::Value)
    }

    /// Whether elements that have no children must be allowed text.
    fn has_text(&self, profile: &Profile) -> bool {
        match self.target {
            Target::RelaxNg => profile.has(Marks::TEXT),
            Target::Xsd => xsd::is_simple(profile),
            Target::Dtd => profile.has(Marks::TEXT | Marks::WHITESPACE | Marks::MARKUP),
        }
    }

    fn content(&mut self, profile: &Profile, home: &str) -> Pattern {
        let (census, target) = (&profile.census, self.target);
        let value = self.or_text(census.values.datatype());
        if profile.children.is_empty() {
            return match self.has_text(profile) {
                true => value,
                false => Pattern::Empty,
            };
        }
        let has_text = profile.has(Marks::TEXT);
        let is_loosened =
            target == Target::Dtd && !has_text && profile.has(Marks::STANDALONE_WHITESPACE);
        self.loosened += usize::from(is_loosened);
        let mixed = |children| Pattern::Shuffle(vec![Pattern::Text, children]);
        if profile.has(Marks::MIXED) || is_loosened || (has_text && target == Target::Dtd) {
            return mixed(self.pattern(&content::unordered(profile), home));
        }
        // No element has both text and children, which only RELAX NG can say.
        let is_either = has_text && target == Target::RelaxNg;
        let is_nullable = census.parents < census.filled() && !is_either;
        let children = self.pattern(&content::model(profile, is_nullable, target), home);
        match has_text {
            true if is_either => Pattern::Choice(vec![value, children]),
            true => mixed(children),
            false => children,
        }
    }

    fn pattern(&mut self, expression: &Expression, home: &str) -> Pattern {
        let mut each =
            |parts: &[Expression]| parts.iter().map(|it| self.pattern(it, home)).collect();
        let (body, count) = match expression {
            Expression::Child(child) => return self.element(child, home),
            Expression::Sequence(parts) => return Pattern::Sequence(each(parts)),
            Expression::Choice(parts) => return Pattern::Choice(each(parts)),
            Expression::Shuffle(parts) => return Pattern::Shuffle(each(parts)),
            Expression::Repeated(body) => (body, Count::ONE_OR_MORE),
            Expression::Optional(body) => match &**body {
                Expression::Repeated(body) => (body, Count::ZERO_OR_MORE),
                _ => (body, Count::OPTIONAL),
            },
        };
        Pattern::Repeat(self.pattern(body, home).into(), count)
    }
}

/// Whether it is too simple to be worth a definition.
fn is_leaf(profile: &Profile) -> bool {
    profile.children.is_empty() && profile.attributes.is_empty()
}

/// The namespace and local part of an attribute. In a DTD, the usual prefixes stand for theirs.
fn reserved(name: &ExpandedName) -> (&str, &str) {
    match name.local.split_once(':') {
        Some(("xml", local)) => (XML_NAMESPACE, local),
        Some(("xsi", local)) => (XSI_NAMESPACE, local),
        Some(("xmlns", local)) => ("xmlns", local),
        None if *name.local == *"xmlns" && name.namespace.is_empty() => ("xmlns", ""),
        _ => (&name.namespace, &name.local),
    }
}

fn group(several: fn(Vec<Pattern>) -> Pattern, mut parts: Vec<Pattern>) -> Pattern {
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or_default(),
        _ => several(parts),
    }
}
