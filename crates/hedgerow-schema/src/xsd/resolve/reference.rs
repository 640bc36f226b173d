//! Finds the component that a QName stands for, or explains why there is none.

use hedgerow_values::Builtin;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Span};

use super::Builder;
use crate::report::suggest;
use crate::xsd::component::{TypeDefId, XSD_NAMESPACE};
use crate::xsd::compose::{Part, Space, describe};
use crate::xsd::syntax::{Key, Node, is_later_type, later};

/// A QName in a schema document.
#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    part: &'a Part,
    node: Node<'a>,
    key: Key,
    written: &'a str,
    /// The namespace and the local name.
    pub(super) name: (&'a str, &'a str),
}

impl<'a> Reference<'a> {
    /// The reference in an attribute, if that is there and sound.
    pub(super) fn of(part: &'a Part, node: Node<'a>, key: Key) -> Option<Self> {
        Some(Self::new(part, node, key, node.get(key)?))
    }

    pub(super) fn new(part: &'a Part, node: Node<'a>, key: Key, written: &'a str) -> Self {
        Self {
            part,
            node,
            key,
            written,
            name: part.expand(node, written),
        }
    }

    pub(super) fn span(&self) -> Span {
        self.node.span_of(self.key)
    }

    pub(super) fn quoted(&self) -> String {
        quoted(self.written)
    }
}

fn builtin_type(local: &str) -> Option<TypeDefId> {
    match local {
        "anyType" => Some(TypeDefId::ANY_TYPE),
        _ => Builtin::from_name(local).map(TypeDefId::builtin),
    }
}

impl<'a> Builder<'a, '_> {
    /// The index of the definition that is referred to.
    pub(super) fn find(&mut self, space: Space, reference: Reference<'a>) -> Option<usize> {
        let original = self.definitions.original(reference.part, reference.node);
        let found = original.or_else(|| self.definitions[space].find(reference.name));
        if found.is_some() {
            self.check_import(reference);
        } else if !self.is_excused(reference) && !self.report.is_full() {
            self.report.error(self.undefined(space, reference));
        }
        found
    }

    /// The id of the finished component that is referred to.
    pub(super) fn follow(&mut self, space: Space, reference: Reference<'a>) -> Option<u32> {
        let index = self.find(space, reference)?;
        self.complete(space, index, reference.node)
    }

    pub(super) fn follow_type(&mut self, reference: Reference<'a>) -> Option<TypeDefId> {
        let (namespace, local) = reference.name;
        let builtin = (namespace == XSD_NAMESPACE).then(|| builtin_type(local));
        builtin
            .flatten()
            .or_else(|| self.follow(Space::Type, reference).map(TypeDefId))
    }

    /// A document may refer only to the namespaces that it imports itself.
    pub(super) fn check_import(&mut self, reference: Reference<'a>) {
        let (namespace, _) = reference.name;
        if !reference.part.sees(namespace) {
            let message = format!(
                "{} is in {}, which this document does not import",
                reference.quoted(),
                describe(namespace)
            );
            let error = reference.span().error(message);
            self.report
                .forgivable(error.with_help(import_advice(namespace)));
        }
    }

    /// Whether another fault accounts for a component that is not found. An absent file that may
    /// have held it becomes such a fault now.
    pub(super) fn is_excused(&mut self, reference: Reference<'a>) -> bool {
        let (namespace, local) = reference.name;
        if let Some(reasons) = self.composition.absent.get(namespace)
            && !(namespace == XSD_NAMESPACE && is_later_type(local))
        {
            if self.missed.insert(namespace) {
                let label = format!("{} may be defined there", reference.quoted());
                for reason in reasons {
                    self.report.error(
                        reason
                            .clone()
                            .with_related(&label, reference.span().location()),
                    );
                }
            }
            return true;
        }
        self.composition.broken.contains(namespace) || self.lost_names.contains(local)
    }

    pub(super) fn warn_of_absent_files(&mut self) {
        let absent = self.composition.absent.iter();
        let mut reasons: Vec<_> = (absent.filter(|(it, _)| !self.missed.contains(&***it)))
            .flat_map(|(_, reasons)| reasons)
            .collect();
        reasons.sort_by_cached_key(ToString::to_string);
        for reason in reasons {
            let help =
                "nothing that the schema refers to is missing, so it is used without that file";
            self.report.warning(reason.clone().with_help(help));
        }
    }

    fn undefined(&self, space: Space, reference: Reference<'a>) -> Diagnostic {
        let (namespace, local) = reference.name;
        let (written, span) = (reference.quoted(), reference.span());
        let is_builtin = space == Space::Type && namespace == XSD_NAMESPACE;
        if is_builtin && is_later_type(local) {
            return later(&span, format!("the type {written}"));
        }
        let error = span.error(format!("the {space} {written} is not defined"));
        let definitions = &self.definitions[space].all;
        let sought = describe(namespace);
        if let Some(namesake) = definitions.iter().find(|it| it.local == local) {
            let found = describe(&namesake.part.namespace);
            return error
                .with_help(format!(
                    "this name is in {sought}, but there is one in {found}"
                ))
                .with_related("defined here", namesake.span().location());
        }
        if space == Space::Type && builtin_type(local).is_some() {
            return error.with_help(format!(
                "the built-in type needs a prefix for `{XSD_NAMESPACE}`"
            ));
        }
        let in_other_space =
            |other: Space| Some((other, self.definitions[other].find(reference.name)?));
        if let Some((other, index)) = Space::ALL.into_iter().find_map(in_other_space) {
            let span = self.definitions[other].all[index].span();
            return error.with_related(format!("only this {other} has that name"), span.location());
        }
        if !is_builtin && !reference.part.sees(namespace) {
            return error.with_help(format!("it is in {sought}: {}", import_advice(namespace)));
        }
        if !is_builtin
            && self
                .composition
                .parts
                .iter()
                .all(|it| *it.namespace != *namespace)
        {
            return error.with_help(format!(
                "no schema for {sought} is loaded: give its `xs:import` a `schemaLocation`, or pass that schema too"
            ));
        }
        let neighbours = definitions
            .iter()
            .filter(|it| *it.part.namespace == *namespace);
        let builtins = Builtin::ALL
            .into_iter()
            .filter(|_| is_builtin)
            .map(Builtin::name);
        suggest(
            error,
            local,
            neighbours
                .map(|it| it.local)
                .chain(builtins.map(|name| name as &str)),
        )
    }
}

fn import_advice(namespace: &str) -> &'static str {
    match namespace {
        "" => "add an `xs:import` without a `namespace`, or give the name a prefix",
        _ => "add an `xs:import` for that namespace",
    }
}
