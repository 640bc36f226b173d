//! Answers questions about queries for all documents, or for all that a schema allows.
//!
//! ```
//! use hedgerow::prove::{Prover, Verdict};
//! use hedgerow::query::Query;
//! use hedgerow::{Input, Schema};
//!
//! let [teas, priced] = [Query::xpath("//tea")?, Query::xpath("//tea[@price]")?];
//! let answer = Prover::new().contained(&teas, &priced)?;
//! assert_eq!(answer.verdict(), Verdict::No);
//! assert_eq!(answer.witness().map(|it| it.text()), Some("<tea/>\n"));
//!
//! let shop = "element shop { element tea { attribute price { xsd:decimal } }* }";
//! let prover = Prover::new().schema(&Schema::load(Input::bytes(shop))?);
//! assert_eq!(prover.contained(&teas, &priced)?.verdict(), Verdict::Yes);
//! # Ok::<(), hedgerow::Error>(())
//! ```

mod answer;
mod inquiry;
mod technicality;

use hedgerow_analysis::seek;
use hedgerow_prove::Kept;
use hedgerow_xml as xml;

pub use self::answer::{Answer, Verdict, Witness};
pub(crate) use self::inquiry::{Asked, Inquiry};
pub use self::technicality::Technicality;
use crate::query::Query;
use crate::{Error, Schema, Settings, root};

/// The documents that questions are about. One prover can be asked many.
///
/// Two queries may be in different notations, but their answers must be alike: true or false, nodes,
/// or rows with columns of the same kinds. Columns go by name if both have the same names, and
/// otherwise by place. A query that is true is taken to select the document node.
///
/// A prefix that a query's builder has not bound means what the
/// schema says it does, and `_` stands for the namespace of the schema's roots.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Prover {
    schema: Option<Schema>,
    root: Option<String>,
    ignored: Vec<Technicality>,
    settings: Option<Settings>,
}

impl Prover {
    /// Asks about all well-formed documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks only about those that are valid under a schema.
    pub fn schema(self, schema: &Schema) -> Self {
        let schema = Some(schema.clone());
        Self { schema, ..self }
    }

    /// Asks only about those of the schema's documents that have this root element. `name` is
    /// `{namespace}local`, `prefix:local` with a prefix that the schema binds, or a local name that
    /// only one namespace has.
    pub fn root(self, name: impl Into<String>) -> Self {
        let root = Some(name.into());
        Self { root, ..self }
    }

    /// Leaves out the documents that need a technicality.
    pub fn ignore(mut self, technicality: Technicality) -> Self {
        self.ignored.push(technicality);
        self
    }

    /// Sets the limits, [`Limit::SearchSteps`](crate::Limit::SearchSteps) among them. By default
    /// they are those that the schema was loaded with.
    pub fn settings(self, settings: &Settings) -> Self {
        let settings = Some(settings.clone());
        Self { settings, ..self }
    }

    /// Does the query select a node in some document? A yes comes with one.
    ///
    /// # Errors
    ///
    /// If the root does not fit the schema, a prefix is not bound, or the query is a number or a
    /// string.
    pub fn satisfiable(&self, query: &Query) -> Result<Answer, Error> {
        self.ask(query, None).map(Answer::reversed)
    }

    /// In every document, does `outer` select each node that `inner` does? A no comes with a
    /// document where it does not.
    ///
    /// # Errors
    ///
    /// As for [`Self::satisfiable`], and if the results of the two are of different kinds.
    pub fn contained(&self, inner: &Query, outer: &Query) -> Result<Answer, Error> {
        self.ask(inner, Some((outer, Kept::FirstOnly)))
    }

    /// In every document, do the two select the same nodes? A no comes with a document where they
    /// do not.
    ///
    /// # Errors
    ///
    /// As for [`Self::contained`].
    pub fn equivalent(&self, first: &Query, second: &Query) -> Result<Answer, Error> {
        self.ask(first, Some((second, Kept::EitherOnly)))
    }

    /// Is no node of any document selected by both? A no comes with a document that has one.
    ///
    /// # Errors
    ///
    /// As for [`Self::contained`].
    pub fn disjoint(&self, first: &Query, second: &Query) -> Result<Answer, Error> {
        self.ask(first, Some((second, Kept::Both)))
    }

    /// Has the first query no answer, or none that is kept when it is compared with a second?
    fn ask<'a>(
        &self,
        first: &'a Query,
        second: Option<(&'a Query, Kept)>,
    ) -> Result<Answer, Error> {
        let queries = Vec::from_iter([first].into_iter().chain(second.map(|it| it.0)));
        let mut inquiry = self.inquiry(&queries).map_err(Error::new)?;
        let resolve = |query: &'a Query| Asked::new(query, query.bindings(inquiry.prefixes()));
        let asked = queries
            .into_iter()
            .map(resolve)
            .collect::<xml::Result<Vec<_>>>();
        let answer = asked.and_then(|asked| inquiry.ask(&asked, second.map(|it| it.1)));
        let mut answer = answer.map_err(Error::new)?;
        answer.diagnostics.splice(..0, inquiry.note());
        Ok(answer)
    }

    fn inquiry(&self, queries: &[&Query]) -> xml::Result<Inquiry> {
        let root = match (&self.root, &self.schema) {
            (Some(name), Some(schema)) => Some(root::spell_out(name, &[&schema.0.pool])?),
            (Some(_), None) => {
                let error = xml::Diagnostic::error(xml::Code::NoSchema, "a root needs a schema");
                return Err(error
                    .with_help("start the queries with that element")
                    .into());
            }
            (None, _) => None,
        };
        let settings = self.schema.as_ref().map(|it| &it.0.settings);
        let options = seek::Options {
            root,
            ignored: self
                .ignored
                .iter()
                .filter_map(|it| it.of_schema())
                .collect(),
            ignores_markup: self.ignored.contains(&Technicality::Comment),
            limits: (self.settings.as_ref().or(settings))
                .map_or_else(Default::default, |it| it.limits),
            ..seek::Options::default()
        };
        Inquiry::new(self.schema.as_ref(), options, queries)
    }
}
