//! Attribute declarations, uses and wildcards (Structures §3.2, §3.4.2 and §3.6).

use foldhash::HashSet;
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::XSI_NAMESPACE;

use super::particle::wildcard;
use super::reference::Reference;
use super::{Builder, local_name};
use crate::xsd::component::{
    Attribute, AttributeGroupId, AttributeId, AttributeUse, Attributes, TypeDefId, UseId,
};
use crate::xsd::compose::{Part, Space};
use crate::xsd::syntax::{Key, Node, Tag, later};
use crate::xsd::wildcard::Wildcard;

/// What a type or an attribute group itself says about attributes.
#[derive(Default)]
pub(super) struct Own {
    pub(super) allowed: Attributes,
    prohibited: Vec<ExpandedName>,
}

impl<'a> Builder<'a, '_> {
    pub(super) fn global_attribute(
        &mut self,
        id: AttributeId,
        part: &'a Part,
        node: Node<'a>,
    ) -> Option<()> {
        self.check_name(&self.components[id].name.clone(), part, node);
        self.components[id].value = self.value_constraint(node);
        self.components[id].ty = self.attribute_type(part, node)?;
        Some(())
    }

    fn local_attribute(&mut self, part: &'a Part, node: Node<'a>) -> Option<AttributeId> {
        let name = local_name(part, node, Key::AttributeFormDefault);
        self.check_name(&name, part, node);
        let ty = self.attribute_type(part, node)?;
        let span = node.span_of(Key::Name);
        Some(self.components.add_attribute(Attribute {
            name,
            ty,
            value: None,
            span,
        }))
    }

    fn check_name(&mut self, name: &ExpandedName, part: &Part, node: Node<'a>) {
        let message = match (&*name.namespace, &*name.local) {
            (_, "xmlns") => "`xmlns` declares a namespace, and cannot be declared as an attribute",
            (XSI_NAMESPACE, _) if !part.is_builtin => {
                "no attribute can be declared in the `xsi` namespace"
            }
            _ => return,
        };
        self.report.error(node.span_of(Key::Name).error(message));
    }

    fn attribute_type(&mut self, part: &'a Part, node: Node<'a>) -> Option<TypeDefId> {
        if !node.has(Key::Type) && node.children().next().is_none() {
            return Some(TypeDefId::ANY_SIMPLE_TYPE);
        }
        let id = self.given_simple_type(part, node, Key::Type)?;
        self.check_usable(id, node);
        Some(id)
    }

    fn attribute_use(&mut self, part: &'a Part, node: Node<'a>) -> Option<AttributeUse> {
        let (value, usage) = (self.value_constraint(node), node.get(Key::Use));
        if let Some(usage @ ("required" | "prohibited")) = usage
            && node.has(Key::Default)
        {
            let message = format!("a {usage} attribute cannot have a default");
            self.report.error(node.span_of(Key::Default).error(message));
        }
        let attribute = if node.has(Key::Ref) {
            AttributeId(self.follow(Space::Attribute, Reference::of(part, node, Key::Ref)?)?)
        } else {
            self.local_attribute(part, node)?
        };
        Some(AttributeUse {
            attribute,
            required: usage == Some("required"),
            value,
            span: node.span(),
        })
    }

    /// The attributes among the children of `node`, with those of the groups that they refer to.
    pub(super) fn attributes(&mut self, part: &'a Part, node: Node<'a>) -> Own {
        let mut own = Own::default();
        let mut wildcards = Vec::new();
        let mut groups = HashSet::default();
        for child in node.children() {
            match child.tag() {
                Tag::Attribute => match self.attribute_use(part, child) {
                    Some(it) if child.get(Key::Use) == Some("prohibited") => {
                        own.prohibited
                            .push(self.components[it.attribute].name.clone());
                    }
                    Some(it) => own.allowed.uses.push(self.components.add_use(it)),
                    None => {}
                },
                Tag::AttributeGroup => {
                    let reference = Reference::of(part, child, Key::Ref);
                    let id = reference.and_then(|it| self.follow(Space::AttributeGroup, it));
                    if let Some(id) = id.filter(|&id| groups.insert(id)) {
                        let group = &self.components[AttributeGroupId(id)].attributes;
                        own.allowed.uses.extend(&group.uses);
                        own.allowed.groups.push(AttributeGroupId(id));
                        wildcards.extend(group.wildcard.clone());
                    }
                }
                // The first wildcard decides how the attributes are processed.
                Tag::AnyAttribute => wildcards.insert(0, wildcard(part, child)),
                _ => {}
            }
        }
        if groups.len() > 1 {
            deduplicate(&mut own.allowed.uses);
        }
        own.allowed.wildcard = wildcards
            .into_iter()
            .reduce(|all, next| all.intersection(&next));
        self.check_expressible(own.allowed.wildcard.as_ref(), "intersection");
        own
    }

    pub(super) fn extend_attributes(&mut self, base: TypeDefId, own: Own) -> Attributes {
        let Some(base) = self.components[base].complex().map(|it| &it.attributes) else {
            return own.allowed;
        };
        let mut uses = [&base.uses[..], &own.allowed.uses].concat();
        if !base.uses.is_empty() && !own.allowed.uses.is_empty() {
            deduplicate(&mut uses);
        }
        let wildcard = match (own.allowed.wildcard, &base.wildcard) {
            (Some(own), Some(inherited)) => Some(own.union(inherited)),
            (own, inherited) => own.or_else(|| inherited.clone()),
        };
        self.check_expressible(wildcard.as_ref(), "union");
        Attributes {
            uses,
            wildcard,
            groups: own.allowed.groups,
        }
    }

    pub(super) fn restrict_attributes(&self, base: TypeDefId, own: Own) -> Attributes {
        let Own {
            mut allowed,
            prohibited,
        } = own;
        let components = &self.components;
        if let Some(base) = components[base]
            .complex()
            .filter(|it| !it.attributes.uses.is_empty())
        {
            let name = |&id: &UseId| &components[components[id].attribute].name;
            let replaced: HashSet<_> = allowed.uses.iter().map(name).chain(&prohibited).collect();
            let inherited = base
                .attributes
                .uses
                .iter()
                .filter(|id| !replaced.contains(name(id)));
            allowed.uses.extend(inherited);
        }
        allowed
    }

    fn check_expressible(&mut self, wildcard: Option<&Wildcard>, operation: &str) {
        if let Some(wildcard) = wildcard.filter(|it| !it.is_expressible()) {
            let construct =
                format!("the {operation} of this attribute wildcard with those that it meets");
            self.report.forgivable(later(&wildcard.span, construct));
        }
    }
}

fn deduplicate(uses: &mut Vec<UseId>) {
    let mut seen = HashSet::with_capacity_and_hasher(uses.len(), Default::default());
    uses.retain(|&id| seen.insert(id));
}
