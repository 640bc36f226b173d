//! Element declarations (Structures §3.3).

use hedgerow_grammar::ExpandedName;

use super::reference::Reference;
use super::{Builder, local_name, prohibited};
use crate::xsd::component::{Element, ElementId, Methods, TypeDefId};
use crate::xsd::compose::{Part, Space};
use crate::xsd::syntax::{Key, Node, Tag};

/// A declaration with what needs no other component.
pub(super) fn untyped(name: ExpandedName, part: &Part, node: Node<'_>) -> Element {
    let derivations = Methods::EXTENSION | Methods::RESTRICTION;
    Element {
        name,
        ty: TypeDefId::ANY_TYPE,
        value: None,
        nillable: node.is(Key::Nillable),
        is_abstract: node.is(Key::Abstract),
        head: None,
        block: prohibited(Key::Block, derivations | Methods::SUBSTITUTION, part, node),
        finals: prohibited(Key::Final, derivations, part, node),
        identities: Vec::new(),
        span: node.span_of(Key::Name),
    }
}

impl<'a> Builder<'a, '_> {
    pub(super) fn global_element(
        &mut self,
        id: ElementId,
        part: &'a Part,
        node: Node<'a>,
    ) -> Option<()> {
        let reference = Reference::of(part, node, Key::SubstitutionGroup);
        let head = reference
            .and_then(|it| self.follow(Space::Element, it))
            .map(ElementId);
        if let Some(head) = head {
            self.components[id].head = Some(head);
            self.components[id].ty = self.components[head].ty;
        }
        self.type_element(id, part, node);
        (head.is_some() == reference.is_some()).then_some(())
    }

    pub(super) fn local_element(&mut self, part: &'a Part, node: Node<'a>) -> ElementId {
        let name = local_name(part, node, Key::ElementFormDefault);
        let id = self.components.add_element(untyped(name, part, node));
        self.untyped.push((id, part, node));
        id
    }

    /// Gives a declaration its type, its value and its identity constraints.
    pub(super) fn type_element(&mut self, id: ElementId, part: &'a Part, node: Node<'a>) {
        let ty = match node.child(&[Tag::ComplexType, Tag::SimpleType]) {
            Some(child) if node.has(Key::Type) => {
                let message = format!(
                    "`xs:element` cannot have both `type` and an {}",
                    child.tag()
                );
                self.fail(&node.span_of(Key::Type), message)
            }
            Some(child) => self.anonymous_type(part, child),
            None => Reference::of(part, node, Key::Type).and_then(|it| self.follow_type(it)),
        };
        if let Some(ty) = ty {
            self.check_usable(ty, node);
            self.components[id].ty = ty;
        }
        self.components[id].value = self.value_constraint(node);
        let constraints = node
            .children()
            .filter(|it| matches!(it.tag(), Tag::Unique | Tag::Key | Tag::Keyref));
        self.components[id].identities = constraints
            .filter_map(|it| self.identity(part, it))
            .collect();
    }
}
