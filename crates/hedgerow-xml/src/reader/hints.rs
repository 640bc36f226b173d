//! What the start of a document says about its schema.

use std::ops::Range;
use std::sync::Arc;

use super::{Context, Flow, Halt, Handler, Name, StartTag, Text};
use crate::dtd::Dtd;
use crate::expansion::{Budget, Expander};
use crate::{Diagnostic, Limits, Location, XSI_NAMESPACE, chars};

/// A document up to and including the start tag of its root.
#[derive(Clone, Debug)]
pub struct Prolog {
    /// Its DOCTYPE.
    pub doctype: Option<Doctype>,
    /// Its `xml-model` processing instructions.
    pub models: Vec<SchemaHint>,
    /// The root's `xsi:schemaLocation` pairs and `xsi:noNamespaceSchemaLocation`.
    pub schema_locations: Vec<SchemaLocation>,
    /// Its root element.
    pub root: Root,
}

/// `<!DOCTYPE name …>`.
#[derive(Clone, Debug)]
pub struct Doctype {
    /// The name that the root element should have.
    pub name: String,
    /// Where that name is.
    pub location: Location,
    /// Both subsets. Documents that get it from a [`crate::DtdCache`] share one allocation.
    pub dtd: Arc<Dtd>,
}

/// `<?xml-model href="…"?>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaHint {
    /// The schema.
    pub href: String,
    /// The `type`, such as `application/relax-ng-compact-syntax`.
    pub media_type: Option<String>,
    /// The namespace of the schema's language.
    pub schematypens: Option<String>,
    /// Where the instruction is.
    pub location: Location,
}

/// The schema that a document suggests for one namespace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaLocation {
    /// The namespace, which is empty for `xsi:noNamespaceSchemaLocation`.
    pub namespace: String,
    /// The schema.
    pub href: String,
    /// Where the attribute is.
    pub location: Location,
}

/// The name of a root element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Root {
    /// Its namespace, which is empty if it has none.
    pub namespace: String,
    /// The part after any prefix.
    pub local: String,
    /// As it is written.
    pub qualified: String,
    /// Each prefix that its tag binds, with the namespace.
    pub prefixes: Vec<(String, String)>,
    /// The default namespace that its tag declares, which is empty if there is none.
    pub default_namespace: String,
    /// Where it is.
    pub location: Location,
}

impl SchemaHint {
    /// Reads the pseudo-attributes of an instruction. Without a readable `href` it is no hint.
    pub(super) fn parse(mut data: &str, location: Location, limits: &Limits) -> Option<Self> {
        let (mut href, mut media_type, mut schematypens) = (None, None, None);
        while let Some((name, rest)) = data.split_once('=') {
            let rest = chars::trim(rest);
            let quote = rest
                .chars()
                .next()
                .filter(|quote| matches!(quote, '"' | '\''))?;
            let literal;
            (literal, data) = rest[1..].split_once(quote)?;
            let field = match chars::trim(name) {
                "href" => &mut href,
                "type" => &mut media_type,
                "schematypens" => &mut schematypens,
                _ => continue,
            };
            let (mut value, mut budget) = (String::new(), Budget::new(limits));
            let expanded = Expander::default().expand(
                (literal, 0),
                &Dtd::default(),
                false,
                &mut budget,
                &mut value,
            );
            *field = Some(if expanded.is_ok() {
                value
            } else {
                literal.to_owned()
            });
        }
        Some(Self {
            href: href?,
            media_type,
            schematypens,
            location,
        })
    }
}

/// A handler that halts at the first start tag.
#[derive(Default)]
pub(super) struct Glance {
    pub(super) root: Option<Root>,
    pub(super) schema_locations: Vec<SchemaLocation>,
}

impl Handler for Glance {
    fn symbol(&mut self, _: Name<'_>) -> u32 {
        0
    }

    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let Name {
            namespace,
            local,
            qualified,
        } = tag.name();
        self.root = Some(Root {
            namespace: namespace.into(),
            local: local.into(),
            qualified: qualified.into(),
            prefixes: tag.prefixes(),
            default_namespace: context.namespace("").unwrap_or_default().into(),
            location: context.location(tag.name_range()),
        });
        for attribute in tag
            .attributes()
            .filter(|it| it.name().namespace == XSI_NAMESPACE)
        {
            let words = match attribute.name().local {
                "schemaLocation" => attribute.value().split_ascii_whitespace().collect(),
                "noNamespaceSchemaLocation" => vec!["", chars::trim(attribute.value())],
                _ => continue,
            };
            let location = context.location(attribute.range());
            self.schema_locations
                .extend(words.as_chunks().0.iter().map(|&[namespace, href]| {
                    let location = location.clone();
                    SchemaLocation {
                        namespace: namespace.into(),
                        href: href.into(),
                        location,
                    }
                }));
        }
        Err(Halt)
    }

    fn end(&mut self, _: Range<usize>, _: &Context<'_>) -> Flow {
        Ok(())
    }

    fn text(&mut self, _: &Text<'_>, _: &Context<'_>) -> Flow {
        Ok(())
    }

    fn report(&mut self, _: Diagnostic) -> Flow {
        Ok(())
    }
}
