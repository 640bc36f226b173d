//! Writes components, particles, declarations and identity constraints.

use std::sync::Arc;

use hedgerow_grammar::draft::{
    Attribute, Block, Component, DefinitionId, Element, Fixed, Pattern, Process, Wildcard,
};
use hedgerow_grammar::{ConstraintKind, Count, ExpandedName, NameSet, Path, Selection};
use hedgerow_xml::with_stack;

use super::complex::Parts;
use super::scribe::Scribe;
use super::simple::Simple;
use super::tag::Tag;

impl<'a> Scribe<'a> {
    pub(super) fn component(&mut self, id: DefinitionId) -> Tag {
        let definition = &self.draft[id];
        let (pattern, lineage) = (&definition.pattern, definition.lineage.as_ref());
        let tag = match (&definition.component, pattern) {
            (Some(Component::Element { head }), Pattern::Element(element)) => {
                let head = head.map(|it| self.reference(it));
                self.element(element).with_some("substitutionGroup", head)
            }
            (Some(Component::AbstractElement { head, declaration }), _) => {
                let head = head.map(|it| self.reference(it));
                self.element(declaration)
                    .with("abstract", "true")
                    .with_some("substitutionGroup", head)
            }
            (_, Pattern::Attribute(attribute))
                if matches!(definition.component, Some(Component::Attribute)) =>
            {
                self.attribute(attribute, None)
            }
            (Some(Component::SimpleType), _) => self
                .simple_type(pattern, lineage.and_then(|it| Some(it.base?.0)))
                .into_definition(),
            (Some(Component::ComplexType), _) => self.complex_type(pattern, lineage),
            (Some(Component::AttributeGroup), _) => {
                let attributes = Parts::of(pattern, self.draft).attributes;
                Tag::new("attributeGroup").holding(self.attribute_uses(&attributes, None))
            }
            _ => Tag::new("group").holding([self.particle(pattern).into_compositor()]),
        };
        tag.named(self.name(id))
    }

    pub(super) fn particle(&mut self, pattern: &'a Pattern) -> Tag {
        with_stack(|| match pattern {
            Pattern::Element(element) => match element.names.single() {
                Some(name) => self.local("group", name, |this| this.element(element)),
                None => self.wildcard("any", &element.names, Process::Skip),
            },
            Pattern::Wildcard(wildcard) => self.wildcard("any", &wildcard.names, wildcard.process),
            &Pattern::Reference(id) => match self.draft[id].component {
                Some(Component::Group) => Tag::new("group").with("ref", self.reference(id)),
                Some(Component::SubstitutionGroup { head }) => {
                    Tag::new("element").with("ref", self.reference(head))
                }
                _ => Tag::new("element").with("ref", self.reference(id)),
            },
            Pattern::Sequence(members) => self.compositor("sequence", members),
            Pattern::Choice(members) => self.compositor("choice", members),
            Pattern::Shuffle(members) => self.all(members),
            Pattern::Repeat(body, count) => self.particle(body).counted(*count),
            Pattern::Documented(remarks, body) => {
                self.particle(body).documented(&remarks.documentation)
            }
            Pattern::Nothing => Tag::new("choice"),
            Pattern::Empty | Pattern::Text | Pattern::Value(_) | Pattern::Attribute(_) => {
                Tag::new("sequence")
            }
        })
    }

    pub(super) fn compositor(
        &mut self,
        name: &'static str,
        members: impl IntoIterator<Item = &'a Pattern>,
    ) -> Tag {
        Tag::new(name).holding(members.into_iter().map(|it| self.particle(it)))
    }

    /// An `xs:all` cannot hold groups, so it goes whole to the file that can declare its members.
    fn all(&mut self, members: &'a [Pattern]) -> Tag {
        let namespace = |member: &'a Pattern| match bare(member) {
            Pattern::Element(element) => {
                Some(&element.names.single()?.namespace).filter(|it| !it.is_empty())
            }
            _ => None,
        };
        let home = Arc::clone(members.iter().find_map(namespace).unwrap_or(&self.home));
        self.at_home(&home, "group", "all", |this| {
            this.compositor("all", members)
        })
    }

    /// A local declaration, which must be in the file of its namespace if it has one.
    fn local(
        &mut self,
        kind: &'static str,
        name: &ExpandedName,
        write: impl FnOnce(&mut Self) -> Tag,
    ) -> Tag {
        let (home, form) = match &*name.namespace {
            "" => (Arc::clone(&self.home), "unqualified"),
            _ => (Arc::clone(&name.namespace), "qualified"),
        };
        self.at_home(&home, kind, &name.local, |this| {
            write(this).named(&name.local).with("form", form)
        })
    }

    fn element(&mut self, element: &'a Element) -> Tag {
        let content = element
            .fixed
            .as_ref()
            .map_or(&element.content, |it| &it.declared);
        let lineage = element.lineage.as_ref();
        let base = lineage.and_then(|it| Some(it.base?.0));
        let is_complex = |id: DefinitionId| {
            matches!(
                self.draft[id].component,
                Some(Component::ComplexType | Component::AnyType)
            )
        };
        let tag = Tag::new("element");
        let tag = match *content {
            Pattern::Reference(id) if is_complex(id) && base.is_none() => {
                tag.with("type", self.reference(id))
            }
            _ if super::simple::is_value(content, self.draft) && !base.is_some_and(is_complex) => {
                self.simple_type(content, base).attach(tag, "type")
            }
            _ => tag.holding([self.complex_type(content, lineage)]),
        };
        let tag = self.with_value(tag, element.default.as_deref(), element.fixed.as_ref());
        let tag = tag
            .with_flag("nillable", element.is_nillable)
            .with_some("block", blocked(element.block));
        let constraints = element.constraints.iter().map(|&it| self.constraint(it));
        tag.holding(constraints).documented(&element.documentation)
    }

    fn with_value(&mut self, tag: Tag, default: Option<&str>, fixed: Option<&Fixed>) -> Tag {
        match fixed {
            Some(fixed) => tag.with("fixed", self.literal(&fixed.text)),
            None => tag.with_some("default", default.map(|it| self.literal(it))),
        }
    }

    /// `base` is a type that its own must be derived from.
    fn attribute(&mut self, attribute: &'a Attribute, base: Option<DefinitionId>) -> Tag {
        let value = attribute
            .fixed
            .as_ref()
            .map_or(&attribute.value, |it| &it.declared);
        let tag = match self.simple_type(value, base) {
            Simple::Named(name) if name == "xs:anySimpleType" => Tag::new("attribute"),
            simple => simple.attach(Tag::new("attribute"), "type"),
        };
        let tag = self.with_value(tag, attribute.default.as_deref(), attribute.fixed.as_ref());
        tag.documented(&attribute.documentation)
    }

    /// An attribute, a reference to one or to a group, or a wildcard. `base` is as above.
    pub(super) fn attribute_use(
        &mut self,
        pattern: &'a Pattern,
        count: Count,
        base: Option<DefinitionId>,
    ) -> Tag {
        let used = |tag: Tag| tag.with_some("use", (count.min > 0).then_some("required"));
        match pattern {
            Pattern::Documented(remarks, body) => self
                .attribute_use(body, count, base)
                .documented(&remarks.documentation),
            Pattern::Repeat(body, count) => self.attribute_use(body, *count, base),
            &Pattern::Reference(id) => match self.draft[id].component {
                Some(Component::Attribute) => {
                    used(Tag::new("attribute").with("ref", self.reference(id)))
                }
                _ => Tag::new("attributeGroup").with("ref", self.reference(id)),
            },
            Pattern::Attribute(attribute) => match (attribute.global, attribute.names.single()) {
                (Some(global), _) => {
                    let tag = Tag::new("attribute").with("ref", self.reference(global));
                    used(self.with_value(
                        tag,
                        attribute.default.as_deref(),
                        attribute.fixed.as_ref(),
                    ))
                }
                (None, Some(name)) => self.local("attributeGroup", name, |this| {
                    used(this.attribute(attribute, base))
                }),
                (None, None) => self.wildcard("anyAttribute", &attribute.names, Process::Skip),
            },
            Pattern::Wildcard(wildcard) => {
                let Wildcard { names, process, .. } = &**wildcard;
                self.wildcard("anyAttribute", names, *process)
            }
            _ => unreachable!("`Parts` takes nothing else for an attribute"),
        }
    }

    /// What takes an inherited attribute away.
    pub(super) fn prohibition(&mut self, name: &ExpandedName, global: Option<DefinitionId>) -> Tag {
        let tag = match global {
            Some(global) => Tag::new("attribute").with("ref", self.reference(global)),
            None => self.local("attributeGroup", name, |_| Tag::new("attribute")),
        };
        tag.with("use", "prohibited")
    }

    /// `##other` means what it should only in the file of the namespace that it leaves out.
    fn wildcard(&mut self, kind: &'static str, names: &NameSet, process: Process) -> Tag {
        let listed = names.namespaces();
        let (home, namespace) = match listed.last() {
            _ if !names.covers_others() => {
                let listed = listed
                    .iter()
                    .map(|it| if it.is_empty() { "##local" } else { it });
                (&self.home, Some(Vec::from_iter(listed).join(" ")))
            }
            Some(home) => (home, Some("##other".to_owned())),
            None => (&self.home, None),
        };
        let tag = Tag::new(kind).with_some("namespace", namespace);
        let tag = tag.with_some(
            "processContents",
            (process != Process::Strict).then(|| process.word()),
        );
        let group = if kind == "any" {
            "group"
        } else {
            "attributeGroup"
        };
        self.at_home(&Arc::clone(home), group, "other", |_| tag)
    }

    fn constraint(&mut self, number: usize) -> Tag {
        let constraint = &self.draft.constraints[number];
        let tag = match constraint.kind {
            ConstraintKind::Unique => Tag::new("unique"),
            ConstraintKind::Key => Tag::new("key"),
            ConstraintKind::KeyRef(key) => {
                let namespace = Arc::clone(&self.draft.constraints[key.index()].name.namespace);
                let key = ExpandedName::new(namespace, self.constraint_name(key.index()));
                Tag::new("keyref").with("refer", self.imported(&key))
            }
        };
        let selector = self.selection("selector", &constraint.selector);
        let tag = tag.named(self.constraint_name(number)).holding([selector]);
        tag.holding(
            constraint
                .fields
                .iter()
                .map(|it| self.selection("field", it)),
        )
    }

    fn selection(&mut self, kind: &'static str, selection: &Selection) -> Tag {
        let paths: Vec<_> = selection.paths.iter().map(|it| self.path(it)).collect();
        Tag::new(kind).with("xpath", paths.join(" | "))
    }

    fn path(&mut self, path: &Path) -> String {
        let mut test = |names: &NameSet| match (names.single(), names.namespaces()) {
            (Some(name), _) => self.qualified(&name.namespace, &name.local),
            (None, [namespace]) => self.qualified(namespace, "*"),
            (None, _) => "*".to_owned(),
        };
        let mut steps: Vec<_> = path.steps.iter().map(&mut test).collect();
        steps.extend(path.attribute.as_ref().map(|it| format!("@{}", test(it))));
        let steps = if steps.is_empty() {
            ".".to_owned()
        } else {
            steps.join("/")
        };
        if path.anywhere {
            format!(".//{steps}")
        } else {
            steps
        }
    }
}

/// The pattern without its counts and its documentation.
pub(super) fn bare(mut pattern: &Pattern) -> &Pattern {
    while let Pattern::Repeat(body, _) | Pattern::Documented(_, body) = pattern {
        pattern = body;
    }
    pattern
}

pub(super) fn blocked(block: Block) -> Option<String> {
    let words = [
        (block.extension, "extension"),
        (block.restriction, "restriction"),
        (block.substitution, "substitution"),
    ];
    let words: Vec<_> = words.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    (!words.is_empty()).then(|| words.join(" "))
}
