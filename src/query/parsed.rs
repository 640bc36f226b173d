//! A query that has been read, and the options for reading one.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use hedgerow_query::Bindings;
use hedgerow_query::mso::Fault;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{self as xml, Code, Limits, Origin, Source, Span, XML_NAMESPACE, chars};

use super::resolved::{Checked, Resolved};
use super::{Document, Node, Value, reading};
use crate::{Error, Input, Settings};

/// A language of queries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// XPath 1.0.
    #[default]
    XPath,
    /// A regular expression over moves and tests, which selects the elements where a walk can end.
    Caterpillar,
    /// A program in monadic datalog, which selects the elements that meet its goal.
    Datalog,
    /// A formula of monadic second-order logic, whose answers are the values of its free variables.
    Mso,
    /// A type with binders, whose answers are all the ways in which it matches the root element.
    Pattern,
}

/// A query that is free of mistakes, for any number of documents. It is cheap to clone, and
/// `Send + Sync`.
///
/// A prefix that its [builder](Self::builder) has not bound means what the root element of each
/// document says it does, and `_` stands for that element's default namespace.
#[derive(Clone)]
pub struct Query(Arc<Parsed>);

struct Parsed {
    /// Its text, which may be one line of a file.
    span: Span,
    notation: Notation,
    bindings: Bindings,
    limits: Limits,
    checked: Checked,
}

impl Query {
    /// Reads an XPath expression.
    ///
    /// # Errors
    ///
    /// If it has a mistake. The diagnostic points into the text.
    pub fn xpath(text: &str) -> Result<Self, Error> {
        Self::builder().parse(text)
    }

    /// Starts to read queries with options.
    ///
    /// ```
    /// use hedgerow::query::Query;
    ///
    /// let query = Query::builder()
    ///     .prefix("t", "urn:example:timetable")
    ///     .variable("stop", "quay")
    ///     .parse("//t:call[@stop = $stop]")?;
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn builder() -> QueryBuilder {
        QueryBuilder::default()
    }

    /// The query as it was written.
    pub fn text(&self) -> &str {
        text(&self.0.span)
    }

    /// The language that it is in.
    pub fn notation(&self) -> Notation {
        self.0.notation
    }

    /// Whether its result is nodes or rows of them, and not a number, a string, or true or false.
    pub fn selects_nodes(&self) -> bool {
        self.0.checked.selects_nodes()
    }

    /// Evaluates it at the document node.
    ///
    /// # Errors
    ///
    /// If it has a prefix that neither its builder nor the root element binds, or its answers
    /// pass the builder's [limit on rows](crate::Limit::Rows).
    pub fn evaluate<'d>(&self, document: &'d Document) -> Result<Value<'d>, Error> {
        self.evaluate_at(document.node())
    }

    /// Evaluates it with `node` as the context node.
    ///
    /// A caterpillar starts at the nearest element at or above `node`, or else at the root element.
    /// Datalog, MSO and patterns have no context. All four take time in proportion to the whole document.
    ///
    /// # Errors
    ///
    /// As for [`Self::evaluate`].
    pub fn evaluate_at<'d>(&self, node: Node<'d>) -> Result<Value<'d>, Error> {
        let document = node.document;
        let resolved = self
            .resolve(reading::prefixes(&document.root))
            .map_err(Error::new)?;
        let answer = resolved.evaluate_at(&document.tree, node.id, &self.0.limits);
        answer
            .map(|it| Value::new(it, document))
            .map_err(|it| Error::new(self.fault(it)))
    }

    /// The form that is evaluated, with `prefixes` for those that its builder left unbound.
    pub(crate) fn resolve<'a>(
        &self,
        prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> xml::Result<Resolved> {
        self.resolve_with(self.bindings(prefixes))
    }

    pub(crate) fn resolve_with(&self, bindings: Bindings) -> xml::Result<Resolved> {
        let resolved = self.0.checked.resolve(self.text(), bindings);
        resolved.map_err(|it| self.fault(it))
    }

    pub(crate) fn fault(&self, fault: Fault) -> Box<xml::Diagnostic> {
        locate(fault, &self.0.span).into()
    }

    /// Advice on how to write a name that is in a namespace.
    pub(crate) fn spelling<'a>(
        &self,
        prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
        namespace: &str,
        local: &str,
    ) -> String {
        match self.bindings(prefixes).prefix_of(namespace) {
            Some(prefix) => format!("write {}", quoted(&format!("{prefix}:{local}"))),
            None => format!(
                "bind a prefix with -n p={namespace}, and write {}",
                quoted(&format!("p:{local}"))
            ),
        }
    }

    /// What its names stand for, with `prefixes` for those that its builder left unbound.
    pub(crate) fn bindings<'a>(
        &self,
        prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Bindings {
        let mut bindings = self.0.bindings.clone();
        for (prefix, namespace) in prefixes {
            if self.0.bindings.namespace(prefix).is_none() {
                bindings.bind_prefix(prefix, namespace);
            }
        }
        bindings
    }

    /// The place of some bytes of its text.
    pub(crate) fn location(&self, span: Range<usize>) -> xml::Location {
        location(&self.0.span, span)
    }
}

fn text(query: &Span) -> &str {
    &query.source().text()[query.range()]
}

fn location(query: &Span, part: Range<usize>) -> xml::Location {
    let start = query.range().start;
    let span = query.source().span(start + part.start..start + part.end);
    span.location()
}

fn locate(fault: Fault, query: &Span) -> xml::Diagnostic {
    let error = xml::Diagnostic::error(fault.code, fault.message).at(location(query, fault.span));
    fault
        .help
        .into_iter()
        .fold(error, xml::Diagnostic::with_help)
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Query").field(&self.text()).finish()
    }
}

/// The options for reading a [`Query`]. One builder can read many.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryBuilder {
    notation: Notation,
    prefixes: Vec<(String, String)>,
    variables: Vec<(String, String)>,
    settings: Settings,
}

impl QueryBuilder {
    /// Sets the language, which is XPath by default.
    pub fn notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    /// Binds a prefix, whatever a document says of it. The last binding of a prefix counts.
    pub fn prefix(mut self, prefix: impl Into<String>, namespace: impl Into<String>) -> Self {
        self.prefixes.push((prefix.into(), namespace.into()));
        self
    }

    /// Makes `$name` stand for a string, which needs no quoting.
    pub fn variable(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Sets the limits on the query itself.
    pub fn settings(self, settings: &Settings) -> Self {
        let settings = settings.clone();
        Self { settings, ..self }
    }

    /// Reads a query, which diagnostics call `<query>`.
    ///
    /// # Errors
    ///
    /// If it has a mistake or passes a limit, or a prefix or a variable has an impossible name.
    pub fn parse(&self, text: &str) -> Result<Query, Error> {
        self.read(Source::new(Origin::schema_stream("<query>"), text).span(0..text.len()))
    }

    /// Reads a query from a file or a stream.
    ///
    /// # Errors
    ///
    /// As for [`Self::parse`], and if the input cannot be read.
    pub fn load(&self, input: Input<'_>) -> Result<Query, Error> {
        let source = input.read(&self.settings).map_err(Error::new)?;
        self.read(source.span(0..source.text().len()))
    }

    /// Reads a query from each line of a file or a stream, but for lines that are blank or start
    /// with `#`.
    ///
    /// # Errors
    ///
    /// As for [`Self::load`].
    pub fn load_lines(&self, input: Input<'_>) -> Result<Vec<Query>, Error> {
        let source = input.read(&self.settings).map_err(Error::new)?;
        let (mut queries, mut start) = (Vec::new(), 0);
        for line in source.text().split_inclusive('\n') {
            let (query, end) = (line.trim(), start + line.trim_end().len());
            if !query.is_empty() && !query.starts_with('#') {
                queries.push(self.read(source.span(end - query.len()..end))?);
            }
            start += line.len();
        }
        Ok(queries)
    }

    fn read(&self, span: Span) -> Result<Query, Error> {
        let bindings = self.bindings().map_err(Error::new)?;
        let limits = self.settings.limits;
        let checked = Checked::new(self.notation, text(&span), &bindings, &limits)
            .map_err(|it| Error::new(locate(it, &span)))?;
        Ok(Query(Arc::new(Parsed {
            span,
            notation: self.notation,
            bindings,
            limits,
            checked,
        })))
    }

    fn bindings(&self) -> xml::Result<Bindings> {
        let fault = |message| xml::Diagnostic::error(Code::Query, message);
        let mut bindings = Bindings::new(&self.settings.limits);
        for (prefix, namespace) in &self.prefixes {
            if prefix.is_empty() {
                let help =
                    "a name without a prefix is in no namespace; bind `_` and write `_:name`";
                return Err(fault("the prefix is empty".into()).with_help(help).into());
            } else if !chars::is_ncname(prefix) {
                return Err(fault(format!("{} cannot be a prefix", quoted(prefix))).into());
            } else if prefix == "xml" && namespace != XML_NAMESPACE {
                return Err(fault("the prefix `xml` cannot be bound anew".into()).into());
            }
            bindings.bind_prefix(prefix, namespace);
        }
        for (name, value) in &self.variables {
            if chars::split_qname(name).is_none() {
                return Err(fault(format!("{} cannot name a variable", quoted(name))).into());
            }
            bindings.bind_variable(name, value);
        }
        Ok(bindings)
    }
}
