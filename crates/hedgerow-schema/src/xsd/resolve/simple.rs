//! Simple type definitions (Structures §3.14).

use hedgerow_values::{self as values, Builtin, Datatype, Facet, FacetError, Restriction};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic};

use super::reference::Reference;
use super::{Builder, prohibited};
use crate::xsd::component::{Methods, SimpleType, TypeDef, TypeDefId, TypeKind, Variety};
use crate::xsd::compose::{Part, Space};
use crate::xsd::syntax::{Key, Node, Tag};

impl<'a> Builder<'a, '_> {
    pub(super) fn simple_type(&mut self, part: &'a Part, node: Node<'a>) -> Option<TypeDef> {
        let derivation = node.children().next()?;
        let (base, method, simple) = match derivation.tag() {
            Tag::List => (
                TypeDefId::ANY_SIMPLE_TYPE,
                Methods::LIST,
                self.list(part, derivation)?,
            ),
            Tag::Union => (
                TypeDefId::ANY_SIMPLE_TYPE,
                Methods::UNION,
                self.union(part, derivation)?,
            ),
            _ => {
                let base = self.operand(part, derivation, Key::Base)?;
                (
                    base,
                    Methods::RESTRICTION,
                    self.restriction(base, derivation)?,
                )
            }
        };
        let all = Methods::EXTENSION | Methods::RESTRICTION | Methods::LIST | Methods::UNION;
        let finals = node
            .has(Key::Name)
            .then(|| prohibited(Key::Final, all, part, node));
        Some(TypeDef {
            name: None,
            base,
            method,
            finals: finals.unwrap_or_default(),
            kind: TypeKind::Simple(simple),
            span: node.span_of(Key::Name),
        })
    }

    /// The simple type that `node` gives by the attribute `key`, or as a child.
    pub(super) fn given_simple_type(
        &mut self,
        part: &'a Part,
        node: Node<'a>,
        key: Key,
    ) -> Option<TypeDefId> {
        match node.child(&[Tag::SimpleType]) {
            Some(_) if node.has(key) => {
                let message = format!(
                    "{} cannot have both {key} and an `xs:simpleType`",
                    node.tag()
                );
                self.fail(&node.span_of(key), message)
            }
            Some(child) => self.anonymous_type(part, child),
            None if node.has(key) || node.is_damaged() => {
                self.follow_simple_type(Reference::of(part, node, key)?)
            }
            None => self.fail(
                &node.span(),
                format!("{} needs {key} or an `xs:simpleType`", node.tag()),
            ),
        }
    }

    fn follow_simple_type(&mut self, reference: Reference<'a>) -> Option<TypeDefId> {
        // A complex type is not built for this, as its attributes may lead back here.
        let types = &self.definitions[Space::Type];
        let definition = types.find(reference.name).map(|index| types.all[index]);
        if definition.is_none_or(|it| it.node.tag() == Tag::SimpleType) {
            let id = self.follow_type(reference)?;
            if self.components[id].simple().is_some() {
                return Some(id);
            }
        }
        let message = format!(
            "{} is a complex type, but a simple one is needed",
            reference.quoted()
        );
        let mut error = reference.span().error(message);
        error
            .related
            .extend(definition.map(|it| ("defined here".into(), it.span().location())));
        self.report.error(error);
        None
    }

    /// The base of a restriction, or the item type of a list.
    fn operand(&mut self, part: &'a Part, node: Node<'a>, key: Key) -> Option<TypeDefId> {
        let id = self.given_simple_type(part, node, key)?;
        if id == TypeDefId::ANY_SIMPLE_TYPE {
            let message = format!("{} cannot be made from `xs:anySimpleType`", node.tag());
            let error = node.span_of(key).error(message);
            self.report
                .error(error.with_help("for any text, use `xs:string`"));
            return None;
        }
        Some(id)
    }

    fn datatype(&self, id: TypeDefId) -> Option<&Datatype> {
        Some(&self.components[id].simple()?.datatype)
    }

    fn list(&mut self, part: &'a Part, node: Node<'a>) -> Option<SimpleType> {
        let item = self.operand(part, node, Key::ItemType)?;
        match Datatype::list(self.datatype(item)?) {
            Ok(datatype) => Some(SimpleType {
                datatype,
                variety: Variety::List(item),
            }),
            Err(error) => self.fail(&node.span_of(Key::ItemType), error),
        }
    }

    fn union(&mut self, part: &'a Part, node: Node<'a>) -> Option<SimpleType> {
        let key = Key::MemberTypes;
        let mut members = Vec::new();
        for written in node.get(key).unwrap_or_default().split_ascii_whitespace() {
            let member = self.follow_simple_type(Reference::new(part, node, key, written));
            if member == Some(TypeDefId::ANY_SIMPLE_TYPE) {
                let message = "with `xs:anySimpleType` as a member, this union allows any text";
                self.report.warning(node.span_of(key).error(message));
            }
            members.push(member);
        }
        members.extend(
            node.children()
                .map(|child| self.anonymous_type(part, child)),
        );
        if node.is_damaged() || (node.has(key) && node.get(key).is_none()) {
            return None;
        }
        if members.is_empty() {
            return self.fail(
                &node.span(),
                "`xs:union` needs `memberTypes` or an `xs:simpleType`",
            );
        }
        let members: Vec<_> = members.into_iter().collect::<Option<_>>()?;
        let datatypes = members.iter().filter_map(|&id| self.datatype(id).cloned());
        Some(SimpleType {
            datatype: Datatype::union(datatypes.collect()),
            variety: Variety::Union(members.into()),
        })
    }

    /// `base`, narrowed by the facets among the children of `node`.
    pub(super) fn restriction(&mut self, base: TypeDefId, node: Node<'a>) -> Option<SimpleType> {
        let base = self.components[base].simple()?.clone();
        if facets(node).next().is_none() {
            return Some(base);
        }
        let mut restriction = Restriction::of(&base.datatype)
            .lenient()
            .fifth_edition_names()
            .surrogate_blocks()
            .max_nesting(self.report.limits.type_depth)
            .max_pattern_steps(self.report.limits.pattern_steps);
        for (facet, child) in facets(node) {
            let Some(text) = child.get(Key::Value) else {
                continue;
            };
            match restriction.add(facet, text, child.is(Key::Fixed), &child) {
                Ok(()) if facet == Facet::Enumeration => {
                    self.check_notation(&base.datatype, text, child)
                }
                Ok(()) => {}
                Err(error) => self.report.add_with(|| facet_fault(&error, child)),
            }
            for slip in restriction.take_warnings() {
                self.report.forgivable(facet_fault(&slip, child));
            }
        }
        let blame = |error: FacetError| {
            let culprit = facets(node).find(|&(facet, _)| facet == error.facet());
            facet_fault(&error, culprit.map_or(node, |(_, child)| child)).into()
        };
        let datatype = self.report.keep(restriction.finish().map_err(blame))?;
        Some(SimpleType { datatype, ..base })
    }

    /// The values of `NOTATION` are the names of the schema's notations.
    fn check_notation(&mut self, base: &Datatype, text: &str, node: Node<'a>) {
        if is_notation(base)
            && let Ok(value) = base.value(text, &node)
            && let Some(name) = value.expanded_name()
            && self.definitions[Space::Notation].find(name).is_none()
        {
            let message = format!("the notation {} is not declared", quoted(value.text()));
            self.report.error(node.span_of(Key::Value).error(message));
        }
    }

    /// A declaration can have `NOTATION` as its type only by way of an enumeration.
    pub(super) fn check_usable(&mut self, id: TypeDefId, declaration: Node<'a>) {
        if self
            .datatype(id)
            .is_some_and(|it| is_notation(it) && it.facets().enumeration.is_none())
        {
            let error = declaration
                .span_of(Key::Type)
                .error("`xs:NOTATION` cannot be used without an enumeration");
            self.report
                .forgivable(error.with_help("restrict it to the names of declared notations"));
        }
    }
}

fn is_notation(datatype: &Datatype) -> bool {
    datatype.variety() == values::Variety::Atomic(Builtin::Notation)
}

pub(super) fn facets(node: Node<'_>) -> impl Iterator<Item = (Facet, Node<'_>)> {
    node.children()
        .filter_map(|child| Some((Facet::from_name(child.tag().name())?, child)))
}

fn facet_fault(error: &FacetError, facet: Node<'_>) -> Diagnostic {
    let mut fault = facet.span_of(Key::Value).error(error);
    fault.help.extend(error.help());
    if error.is_limit() {
        fault.code = Code::Limit;
        fault
            .help
            .push("the limits are --max-type-depth and --max-pattern-steps".into());
    }
    fault
}
