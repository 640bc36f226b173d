//! Identity constraints (Structures §3.11).

use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, Selection};
use hedgerow_xml::phrase::quoted;

use super::reference::Reference;
use super::{Builder, xpath};
use crate::report::suggest;
use crate::xsd::component::{Identity, IdentityId, IdentityKind};
use crate::xsd::compose::{Part, describe};
use crate::xsd::syntax::{Key, Node, Tag};

impl<'a> Builder<'a, '_> {
    pub(super) fn identity(&mut self, part: &'a Part, node: Node<'a>) -> Option<IdentityId> {
        let selections: Vec<_> = node.children().map(|it| self.selection(it)).collect();
        let (local, span) = (node.get(Key::Name)?, node.span_of(Key::Name));
        let selections: Option<Vec<_>> = selections.into_iter().collect();
        let id = selections.filter(|it| !it.is_empty()).map(|mut fields| {
            self.components.add_identity(Identity {
                name: ExpandedName::new(Arc::clone(&part.namespace), local),
                // A keyref learns its kind once every key is known.
                kind: if node.tag() == Tag::Key {
                    IdentityKind::Key
                } else {
                    IdentityKind::Unique
                },
                selector: fields.remove(0),
                fields,
                span: span.clone(),
            })
        });
        if let Some((other, _)) = self.identities.insert((&part.namespace, local), (node, id)) {
            let error = span.error(format!(
                "the identity constraint {} is defined twice",
                quoted(local)
            ));
            self.report.error(
                error.with_related("also defined here", other.span_of(Key::Name).location()),
            );
        }
        if node.tag() == Tag::Keyref {
            self.keyrefs.push((id?, part, node));
        }
        id
    }

    fn selection(&mut self, node: Node<'a>) -> Option<Selection> {
        let text = node.get(Key::Xpath)?;
        match xpath::parse(text, node.tag() == Tag::Field, &node) {
            Ok(paths) => Some(Selection {
                text: text.into(),
                paths,
            }),
            Err(fault) => {
                let message = format!("in the path {}, {fault}", quoted(text));
                self.fail(&node.span_of(Key::Xpath), message)
            }
        }
    }

    pub(super) fn link_keyrefs(&mut self) {
        for (id, part, node) in std::mem::take(&mut self.keyrefs) {
            if let Some(key) = Reference::of(part, node, Key::Refer).and_then(|it| self.key(it)) {
                self.components[id].kind = IdentityKind::KeyRef(key);
            }
        }
    }

    fn key(&mut self, reference: Reference<'a>) -> Option<IdentityId> {
        let Some(&(node, id)) = self.identities.get(&reference.name) else {
            self.report_undefined_key(reference);
            return None;
        };
        self.check_import(reference);
        if node.tag() == Tag::Keyref {
            let message = format!(
                "{} is an `xs:keyref`, but `refer` needs an `xs:key` or an `xs:unique`",
                reference.quoted()
            );
            let error = reference.span().error(message);
            self.report
                .error(error.with_related("defined here", node.span_of(Key::Name).location()));
            return None;
        }
        id
    }

    fn report_undefined_key(&mut self, reference: Reference<'a>) {
        if self.is_excused(reference) || self.report.is_full() {
            return;
        }
        let (namespace, local) = reference.name;
        let error = reference
            .span()
            .error(format!("the key {} is not defined", reference.quoted()));
        let names = self.components.identities.iter().map(|it| &it.name);
        self.report
            .error(match names.clone().find(|it| *it.local == *local) {
                Some(namesake) => error.with_help(format!(
                    "this name is in {}, but there is one in {}",
                    describe(namespace),
                    describe(&namesake.namespace)
                )),
                None => suggest(error, local, names.map(|it| &*it.local)),
            });
    }
}
