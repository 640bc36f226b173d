//! The patterns of particles: elements, groups and element wildcards.

use std::sync::Arc;

use hedgerow_grammar::draft::{
    Attribute, Component, DefinitionId, Element, Fixed, Pattern, Wildcard,
};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::Builtin;
use hedgerow_xml::{XSI_NAMESPACE, with_stack};

use super::types::{block, is_empty};
use super::{Drafter, Subject};
use crate::drafting::{choice, documented, repeat, sequence, shuffle};
use crate::xsd::component::{Compositor, ElementId, GroupId, Methods, Particle, Term, TypeDefId};
use crate::xsd::wildcard::Process;

impl Drafter<'_> {
    pub(super) fn particle(&mut self, particle: &Particle) -> Pattern {
        let term = with_stack(|| match particle.term {
            Term::Element(id) => self.element(id),
            Term::Group(id) if self.components[id].name.is_some() => {
                self.reference(Subject::Group(id))
            }
            Term::Group(id) => self
                .stand_in(Subject::Group(id))
                .unwrap_or_else(|| self.counted_group(id, particle.count)),
            Term::Wildcard(ref wildcard) => self.wildcard(&wildcard.names, wildcard.process),
        });
        documented(
            self.remarks.on(&particle.span),
            repeat(term, particle.count),
        )
    }

    /// A group with a count stays even around one member: to a restriction, `(a){2}` is not `a{2}`.
    fn counted_group(&mut self, id: GroupId, count: Count) -> Pattern {
        let group = &self.components[id];
        let join = match (group.compositor, &*group.particles) {
            _ if count == Count::ONCE => return self.group_body(id),
            (Compositor::Sequence, [_]) => Pattern::Sequence,
            (Compositor::Choice, [_]) => Pattern::Choice,
            (Compositor::All, [_]) => Pattern::Shuffle,
            _ => return self.group_body(id),
        };
        join(vec![self.particle(&group.particles[0])])
    }

    pub(super) fn group_body(&mut self, id: GroupId) -> Pattern {
        let group = &self.components[id];
        let members = group.particles.iter().map(|it| self.particle(it)).collect();
        match group.compositor {
            Compositor::Sequence => sequence(members),
            Compositor::Choice => choice(members),
            Compositor::All => shuffle(members),
        }
    }

    fn element(&mut self, id: ElementId) -> Pattern {
        if !self.substitutes.of(id).is_empty() {
            self.reference(Subject::SubstitutionGroup(id))
        } else if self.subjects.contains(&Subject::Element(id)) {
            self.reference(Subject::Element(id))
        } else {
            Pattern::Element(self.declaration(id))
        }
    }

    pub(super) fn global_element(&mut self, id: ElementId) -> (Component, Pattern) {
        let head = self.components[id]
            .head
            .map(|it| self.id(Subject::Element(it)));
        let declaration = self.declaration(id);
        if self.components[id].is_abstract {
            (
                Component::AbstractElement { head, declaration },
                Pattern::Nothing,
            )
        } else {
            (Component::Element { head }, Pattern::Element(declaration))
        }
    }

    pub(super) fn substitution_group(&mut self, id: ElementId) -> (Component, Pattern) {
        let members = self.concrete(self.substitutes.with_head(id).collect());
        let head = self.id(Subject::Element(id));
        (Component::SubstitutionGroup { head }, choice(members))
    }

    /// References to the global elements among these that are not abstract.
    fn concrete(&mut self, mut elements: Vec<ElementId>) -> Vec<Pattern> {
        elements.retain(|&id| !self.components[id].is_abstract);
        elements
            .into_iter()
            .map(|id| self.reference(Subject::Element(id)))
            .collect()
    }

    fn declaration(&mut self, id: ElementId) -> Box<Element> {
        let components = self.components;
        let declared = &components[id];
        let ty = &components[declared.ty];
        let mut element = Element::new(declared.name.clone(), Pattern::Nothing);
        element.documentation = self.remarks.on(&declared.span);
        element.content = if ty.name.is_some() {
            self.named_type(declared.ty)
        } else if let Some(shared) = self.stand_in(Subject::Type(declared.ty)) {
            shared
        } else {
            element.documentation.extend(self.remarks.on(&ty.span));
            let body = self.type_body(declared.ty);
            element.lineage = Some(self.lineage(declared.ty)).filter(|it| it.base.is_some());
            body
        };
        if let Some(value) = declared.value.as_ref().filter(|it| it.fixed) {
            let mut members = self.attributes_of(declared.ty);
            members.push(self.constant(declared.ty, value));
            element.fixed = Some(Fixed {
                text: self.literal(declared.ty, value),
                declared: std::mem::replace(&mut element.content, sequence(members)),
            });
        }
        if components.requires_xsi(declared.ty, "type")
            || (ty.is_abstract() && element.fixed.is_some())
        {
            element.content = Pattern::Nothing;
        }
        let constraints = declared.identities.iter();
        Box::new(Element {
            constraints: constraints
                .filter_map(|id| self.constraints.get_index_of(id))
                .collect(),
            forbids_whitespace: is_empty(ty),
            variants: self.variants(declared.ty, components.blocked_types(declared)),
            block: block(declared.block),
            is_nillable: declared.nillable,
            default: declared
                .value
                .as_ref()
                .map(|it| self.literal(declared.ty, it)),
            span: Some(declared.span.clone()),
            ..element
        })
    }

    fn named_type(&mut self, id: TypeDefId) -> Pattern {
        match self.components[id].simple() {
            Some(_) => self.simple_type(id),
            None => self.reference(Subject::Type(id)),
        }
    }

    fn variants(&mut self, ty: TypeDefId, block: Methods) -> Arc<[DefinitionId]> {
        if let Some(known) = self.variants.get(&(ty, block)) {
            return Arc::clone(known);
        }
        let types = self.heirs.nameable(ty, block);
        let types = types.iter().filter(|(_, id)| !id.is_builtin());
        let mut variants: Vec<_> = types.map(|&(_, id)| self.id(Subject::Type(id))).collect();
        variants.sort_unstable();
        Arc::clone(self.variants.entry((ty, block)).or_insert(variants.into()))
    }

    fn wildcard(&mut self, names: &NameSet, process: Process) -> Pattern {
        let meaning = match process {
            Process::Skip if names.is_empty() => Pattern::Nothing,
            Process::Skip => self.skipped_element(names.clone()),
            Process::Lax | Process::Strict => {
                self.reference(Subject::AnyElement(names.clone(), process))
            }
        };
        Pattern::Wildcard(Box::new(Wildcard {
            is_for_attributes: false,
            names: names.clone(),
            process,
            meaning,
        }))
    }

    /// An element without a declaration may still name its type. In a strict wildcard it must.
    pub(super) fn any_element(&mut self, names: &NameSet, process: Process) -> Pattern {
        let (declared, others) = self.components.children(names, process);
        let mut members = self.concrete(declared);
        let variants = self.variants(TypeDefId::ANY_TYPE, Methods::NONE);
        if !others.is_empty() && (process == Process::Lax || !variants.is_empty()) {
            let content = match process {
                Process::Lax => self.undeclared_content(),
                _ => Pattern::Nothing,
            };
            let element = Element {
                variants,
                ..Element::new(others, content)
            };
            members.push(Pattern::Element(element.into()));
        }
        choice(members)
    }

    /// Only a declaration gives `xsi:nil` a meaning, or forbids it.
    fn undeclared_content(&mut self) -> Pattern {
        let boolean = self.simple_type(TypeDefId::builtin(Builtin::Boolean));
        let nil = Attribute::new(ExpandedName::new(XSI_NAMESPACE, "nil"), boolean);
        let nil = repeat(Pattern::Attribute(nil.into()), Count::OPTIONAL);
        sequence(vec![
            nil,
            self.reference(Subject::Type(TypeDefId::ANY_TYPE)),
        ])
    }

    pub(super) fn skipped(&mut self) -> Pattern {
        let attribute = Pattern::Attribute(Attribute::new(NameSet::any(), Pattern::Text).into());
        let [attributes, children] = [attribute, self.skipped_element(NameSet::any())]
            .map(|it| repeat(it, Count::ZERO_OR_MORE));
        sequence(vec![attributes, shuffle(vec![Pattern::Text, children])])
    }

    fn skipped_element(&mut self, names: NameSet) -> Pattern {
        Pattern::Element(Element::new(names, self.reference(Subject::Skipped)).into())
    }
}
