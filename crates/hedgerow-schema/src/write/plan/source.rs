//! A draft as terms. Declarations that are written alike become one.

use std::sync::Arc;

use foldhash::fast::RandomState;
use hedgerow_grammar::draft::{self, DefinitionId, Draft, Pattern};
use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::{Span, with_stack};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::roles;
use crate::write::model::term::{Id, Label, NameId, Term, Terms};

/// All that bears on whether an element is valid, beside its name.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Kind<'a> {
    pub(super) content: Id,
    pub(super) is_nillable: bool,
    pub(super) forbids_whitespace: bool,
    pub(super) default: Option<&'a str>,
    pub(super) constraints: &'a [usize],
    pub(super) variants: &'a Arc<[DefinitionId]>,
}

/// An element declaration.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(crate) element: &'a draft::Element,
    /// The definition that is nothing but this element.
    pub(crate) owner: Option<DefinitionId>,
    /// The definition that it is somewhere in.
    pub(crate) within: Option<DefinitionId>,
}

/// An attribute declaration.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Attribute<'a> {
    names: Option<&'a NameSet>,
    pub(super) value: Id,
    pub(super) default: Option<&'a str>,
    pub(super) is_notation: bool,
    pub(super) documentation: &'a [String],
}

pub(crate) struct Source<'a> {
    pub(crate) draft: &'a Draft,
    pub(crate) terms: Terms,
    pub(super) start: Id,
    pub(super) definitions: Vec<Id>,
    /// By names, kind and documentation.
    pub(super) elements: IndexMap<(&'a NameSet, Kind<'a>, &'a [String]), Origin<'a>, RandomState>,
    pub(super) attributes: IndexMap<Attribute<'a>, Option<&'a Span>, RandomState>,
    pub(crate) notes: IndexSet<&'a [String], RandomState>,
    /// The definitions that are used other than as the whole content of an element.
    pub(super) parts: FxHashSet<DefinitionId>,
    /// The place of a declaration that refers to an ID, if there is such a declaration.
    pub(super) reference: Option<Option<&'a Span>>,
    keeps_references: bool,
    within: Option<DefinitionId>,
    span: Option<&'a Span>,
}

impl<'a> Source<'a> {
    /// Unless it `keeps_references`, a reference to an ID is just a name.
    pub(super) fn new(draft: &'a Draft, keeps_references: bool) -> Self {
        let mut source = Self {
            draft,
            terms: Terms::new(),
            start: Id::NOTHING,
            definitions: Vec::new(),
            elements: IndexMap::default(),
            attributes: IndexMap::default(),
            notes: IndexSet::default(),
            parts: FxHashSet::default(),
            reference: None,
            keeps_references,
            within: None,
            span: None,
        };
        source.start = source.term(&draft.start);
        for (index, definition) in draft.definitions.iter().enumerate() {
            source.within = Some(DefinitionId(index));
            source.span = definition.span.as_ref();
            let term = match &definition.pattern {
                Pattern::Element(element) => source.element(element, source.within),
                pattern => source.term(pattern),
            };
            source.definitions.push(term);
        }
        source
    }

    pub(super) fn kind(&self, declaration: usize) -> &Kind<'a> {
        let (key, _) = self
            .elements
            .get_index(declaration)
            .expect("a number that `element` gave");
        &key.1
    }

    fn term(&mut self, pattern: &'a Pattern) -> Id {
        let mut all = |members: &'a [Pattern]| -> Vec<_> {
            with_stack(|| members.iter().map(|it| self.term(it)).collect())
        };
        match pattern {
            Pattern::Empty => Id::EMPTY,
            Pattern::Nothing => Id::NOTHING,
            Pattern::Text => Id::TEXT,
            Pattern::Value(values) if values.is_nothing() => Id::NOTHING,
            Pattern::Value(values) => {
                let mut values = values.clone();
                if values.has_roles() && self.draft.ignores_ids {
                    values = roles::without(&values);
                } else if roles::has_references(&values) {
                    self.reference.get_or_insert(self.span);
                    if !self.keeps_references {
                        values = roles::without(&values);
                    }
                }
                self.terms.add(Term::Value(values))
            }
            Pattern::Attribute(attribute) => self.attribute(attribute),
            Pattern::Element(element) => self.element(element, None),
            Pattern::Reference(id) => {
                self.parts.insert(*id);
                self.terms.add(Term::Reference(*id))
            }
            Pattern::Sequence(members) => {
                let members = all(members);
                self.terms.sequence(members)
            }
            Pattern::Choice(members) => {
                let members = all(members);
                self.terms.choice(members)
            }
            Pattern::Shuffle(members) => {
                let members = all(members);
                self.terms.shuffle(members)
            }
            Pattern::Repeat(body, count) => {
                let body = with_stack(|| self.term(body));
                self.terms.repeat(body, *count)
            }
            Pattern::Documented(remarks, body) => {
                let body = with_stack(|| self.term(body));
                let note = self.notes.insert_full(&remarks.documentation).0;
                self.terms.labelled(Label::Note(note), body)
            }
            Pattern::Wildcard(wildcard) => self.term(&wildcard.meaning),
        }
    }

    fn element(&mut self, element: &'a draft::Element, owner: Option<DefinitionId>) -> Id {
        let content = match element.content {
            Pattern::Reference(id) => self.terms.add(Term::Reference(id)),
            ref content => with_stack(|| self.term(content)),
        };
        let kind = Kind {
            content,
            is_nillable: element.is_nillable,
            forbids_whitespace: element.forbids_whitespace,
            default: element.default.as_deref(),
            constraints: &element.constraints,
            variants: &element.variants,
        };
        let entry = self
            .elements
            .entry((&element.names, kind, &element.documentation));
        let number = entry.index();
        entry.or_insert(Origin {
            element,
            owner,
            within: self.within,
        });
        self.leaves(&element.names, |name| Term::Child(name, number))
    }

    fn attribute(&mut self, attribute: &'a draft::Attribute) -> Id {
        self.span = attribute.span.as_ref();
        let declaration = Attribute {
            names: Some(&attribute.names),
            value: self.term(&attribute.value),
            default: attribute.default.as_deref(),
            is_notation: attribute.is_notation,
            documentation: &attribute.documentation,
        };
        let entry = self.attributes.entry(declaration);
        let number = entry.index();
        entry.or_insert(attribute.span.as_ref());
        self.leaves(&attribute.names, |name| Term::Attribute(name, number))
    }

    /// An attribute that the draft implies and does not declare.
    pub(super) fn any_attribute(&mut self, name: ExpandedName) -> Id {
        let declaration = Attribute {
            names: None,
            value: Id::TEXT,
            default: None,
            is_notation: false,
            documentation: &[],
        };
        let number = self.attributes.insert_full(declaration, None).0;
        self.leaves(&name.into(), |name| Term::Attribute(name, number))
    }

    /// A leaf for each name that can be listed, and one for all the others.
    fn leaves(&mut self, names: &NameSet, leaf: impl Fn(NameId) -> Term) -> Id {
        let listed = names
            .names()
            .iter()
            .filter(|it| names.contains(it))
            .cloned();
        let others = names.difference(&listed.clone().collect());
        let sets = listed
            .map(NameSet::from)
            .chain((!others.is_empty()).then_some(others));
        let mut add = |set| {
            let name = self.terms.name(set);
            self.terms.add(leaf(name))
        };
        let leaves: Vec<_> = sets.map(&mut add).collect();
        self.terms.choice(leaves)
    }

    /// The terms that no finite document matches.
    pub(super) fn dead_ends(&self) -> FxHashSet<Id> {
        let (mut users, mut missing) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        let mut alive = Vec::new();
        for id in self.terms.ids() {
            let term = &self.terms[id];
            let needs = match *term {
                Term::Reference(definition) => {
                    std::slice::from_ref(&self.definitions[definition.0])
                }
                Term::Attribute(_, number) => &[self.attributes.keys()[number].value][..],
                Term::Child(_, number) => match self.kind(number) {
                    kind if kind.is_nillable
                        || kind.default.is_some()
                        || !kind.variants.is_empty() =>
                    {
                        &[]
                    }
                    kind => std::slice::from_ref(&kind.content),
                },
                Term::Repeat(_, count) if count.min == 0 => &[],
                _ => term.members(),
            };
            needs
                .iter()
                .for_each(|&it| users.entry(it).or_default().push(id));
            match term {
                Term::Choice(_) | Term::Nothing => _ = missing.insert(id, 1),
                _ if needs.is_empty() => alive.push(id),
                _ => _ = missing.insert(id, needs.len()),
            }
        }
        while let Some(id) = alive.pop() {
            for user in users.remove(&id).unwrap_or_default() {
                match missing.get_mut(&user) {
                    Some(1) => alive.extend(missing.remove(&user).map(|_| user)),
                    Some(count) => *count -= 1,
                    None => {}
                }
            }
        }
        missing.into_keys().collect()
    }
}
