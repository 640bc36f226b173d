//! The declarations of prefixes at the top of a file.

use std::collections::HashSet;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span, XML_NAMESPACE};
use indexmap::IndexMap;

use super::Parser;
use super::token::Token;
use crate::relaxng::datatype::{XSD, check_library};
use crate::relaxng::tree::Namespace;
use crate::report::{Report, suggest};

#[derive(Default)]
pub(super) struct Declarations<'s> {
    /// The default namespace has the empty prefix.
    namespaces: Prefixes<'s, Namespace>,
    /// `None` if the library's URI is at fault.
    libraries: Prefixes<'s, Option<Arc<str>>>,
}

struct Prefixes<'s, T> {
    bound: IndexMap<&'s str, (T, Span), RandomState>,
    /// Those that have been reported as missing.
    undeclared: HashSet<&'s str>,
}

impl<T> Default for Prefixes<'_, T> {
    fn default() -> Self {
        Self {
            bound: IndexMap::default(),
            undeclared: HashSet::new(),
        }
    }
}

impl<'s, T: Clone> Prefixes<'s, T> {
    fn get(&self, prefix: &str) -> Option<T> {
        self.bound.get(prefix).map(|(value, _)| value.clone())
    }

    fn bind(&mut self, prefix: &'s str, value: T, span: &Span, report: &mut Report) {
        if let Some((_, first)) = self.bound.insert(prefix, (value, span.clone())) {
            let error = span.error(match prefix {
                "" => "the default namespace is declared twice".to_owned(),
                _ => format!("the prefix {} is declared twice", quoted(prefix)),
            });
            report.add(error.with_related("first declared here", first.location()));
        }
    }

    fn miss(&mut self, prefix: &'s str, keyword: &str, span: &Span, report: &mut Report) {
        if self.undeclared.insert(prefix) {
            report.add_with(|| {
                let error = span.error(format!("the prefix {} is not declared", quoted(prefix)));
                suggest(error, prefix, self.bound.keys().copied()).with_help(format!(
                    "a `{keyword}` declaration at the top of the file binds it"
                ))
            });
        }
    }
}

impl Declarations<'_> {
    pub(super) fn default_namespace(&self) -> Namespace {
        self.namespaces.get("").unwrap_or(Namespace::Inherited)
    }

    /// Each prefix with its namespace, but for those that inherit one.
    pub(super) fn prefixes(&self) -> Vec<(String, String)> {
        let given = |(prefix, (namespace, _)): (&&str, &(Namespace, Span))| match namespace {
            Namespace::Given(uri) if !prefix.is_empty() => {
                Some((prefix.to_string(), uri.to_string()))
            }
            _ => None,
        };
        self.namespaces.bound.iter().filter_map(given).collect()
    }

    pub(super) fn namespace(&self, prefix: &str) -> Option<Namespace> {
        self.namespaces
            .get(prefix)
            .or_else(|| (prefix == "xml").then(|| Namespace::given(XML_NAMESPACE)))
    }
}

impl<'s> Parser<'s, '_> {
    pub(super) fn preamble(&mut self) -> Result<()> {
        loop {
            match self.peek() {
                Token::Keyword("namespace" | "default") => self.namespace_declaration()?,
                Token::Keyword("datatypes") => self.library_declaration()?,
                _ => return Ok(()),
            }
        }
    }

    fn namespace_declaration(&mut self) -> Result<()> {
        let start = self.span();
        let is_default = self.eat(Token::Keyword("default"));
        if !self.eat(Token::Keyword("namespace")) {
            return Err(self.expected("`namespace`").into());
        }
        let has_prefix = !is_default || self.peek() != Token::Symbol("=");
        let prefix = has_prefix.then(|| self.word("a prefix")).transpose()?;
        self.expect("=")?;
        let namespace = if self.eat(Token::Keyword("inherit")) {
            Namespace::Inherited
        } else {
            Namespace::given(&self.literal()?)
        };
        let namespaces = &mut self.declarations.namespaces;
        if let Some((prefix, span)) = prefix {
            if prefix == "xmlns" {
                self.report
                    .add(span.error("the prefix `xmlns` cannot be declared"));
            } else if (prefix == "xml") != (namespace == Namespace::given(XML_NAMESPACE)) {
                let message = format!("the prefix `xml`, and no other, is for `{XML_NAMESPACE}`");
                self.report.add(span.error(message));
            }
            namespaces.bind(prefix, namespace.clone(), &span, self.report);
        }
        if is_default {
            namespaces.bind("", namespace, &start, self.report);
        }
        Ok(())
    }

    fn library_declaration(&mut self) -> Result<()> {
        self.advance();
        let (prefix, span) = self.word("a prefix")?;
        self.expect("=")?;
        let (at, uri) = (self.span(), self.literal()?);
        let checked = match prefix {
            "xsd" if uri != XSD => Err(span
                .error(format!("the prefix `xsd` is for `{XSD}`"))
                .into()),
            _ => check_library(&uri, &at),
        };
        let library = self.report.keep(checked).map(|()| uri.into());
        self.declarations
            .libraries
            .bind(prefix, library, &span, self.report);
        Ok(())
    }

    /// The namespace of a prefix, or `None` once that is reported as undeclared.
    pub(super) fn namespace(&mut self, prefix: &'s str, span: &Span) -> Option<Namespace> {
        let namespace = self.declarations.namespace(prefix);
        if namespace.is_none() {
            self.declarations
                .namespaces
                .miss(prefix, "namespace", span, self.report);
        }
        namespace
    }

    /// The datatype library of a prefix, or `None` once its fault is reported.
    pub(super) fn library(&mut self, prefix: &'s str, span: &Span) -> Option<Arc<str>> {
        let libraries = &mut self.declarations.libraries;
        match libraries.get(prefix) {
            Some(library) => library,
            None if prefix == "xsd" => Some(XSD.into()),
            None => {
                libraries.miss(prefix, "datatypes", span, self.report);
                None
            }
        }
    }
}
