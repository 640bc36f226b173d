//! Puts queries to the documents of one schema.

use hedgerow_analysis::seek::{Options, Seeker};
use hedgerow_prove::{Excerpt, Outcome, Sought};
use hedgerow_query::xpath::Type;
use hedgerow_xml::phrase::{quoted, quoted_path};
use hedgerow_xml::{self as xml, Code, Severity};

use super::{Answer, Verdict, Witness};
use crate::query::{Query, Resolved};
use crate::{Diagnostic, Schema};

pub(crate) struct Inquiry(Seeker);

impl Inquiry {
    /// Witnesses will have the prefixes that the queries bind.
    pub(crate) fn new(
        schema: Option<&Schema>,
        mut options: Options,
        queries: &[&Query],
    ) -> xml::Result<Self> {
        for bindings in queries.iter().map(|it| it.bindings([])) {
            let prefixes = bindings.prefixes().filter(|it| it.0 != "_");
            (options.prefixes).extend(prefixes.map(|it| (it.0.to_owned(), it.1.to_owned())));
        }
        Seeker::new(schema.map(|it| it.0.pool.grammar()), &options).map(Self)
    }

    /// What was assumed of the schema.
    pub(super) fn note(&self) -> Option<Diagnostic> {
        self.0.note().cloned().map(Diagnostic::new)
    }

    /// The prefixes that the schema lends to queries.
    pub(crate) fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.prefixes()
    }

    /// Queries with the schema's prefixes, if their results can be compared.
    pub(super) fn resolve(&self, queries: &[&Query]) -> xml::Result<Vec<Resolved>> {
        let resolve = |query: &&Query| provable(query, query.resolve(self.prefixes())?);
        let resolved = queries
            .iter()
            .map(resolve)
            .collect::<xml::Result<Vec<_>>>()?;
        if let [first, second] = queries
            && first.selects_nodes() != second.selects_nodes()
        {
            let nodes = if first.selects_nodes() { first } else { second };
            let message = "one query selects nodes, and the other is true or false";
            return Err(refusal(
                nodes,
                message,
                "to ask whether it selects any, put it in `boolean()`",
            ));
        }
        Ok(resolved)
    }

    /// Is there no such node?
    pub(crate) fn ask(
        &mut self,
        sought: Sought<'_>,
        queries: &[&Query],
        resolved: &[Resolved],
    ) -> Answer {
        let doubt = |message: String| {
            xml::Diagnostic::error(Code::Undecided, message).with_severity(Severity::Warning)
        };
        let (verdict, witness, notes) = match hedgerow_prove::find(sought, &mut self.0) {
            Outcome::Found(document, mark) => {
                (Verdict::No, Some(Witness { document, mark }), Vec::new())
            }
            Outcome::None(mut notes) => {
                let slips = queries
                    .iter()
                    .zip(resolved)
                    .filter_map(|(query, it)| self.slip(query, it));
                notes.extend(slips);
                (Verdict::Yes, None, notes)
            }
            Outcome::Beyond(Excerpt { query, span }) => {
                let (query, help) = (
                    queries[query],
                    "no proof and no witness was found in spite of it",
                );
                let message = format!(
                    "{} can only be approximated",
                    quoted(&query.text()[span.clone()])
                );
                (
                    Verdict::Undecided,
                    None,
                    vec![doubt(message).at(query.location(span)).with_help(help)],
                )
            }
            Outcome::Undecided(reason) => (Verdict::Undecided, None, vec![doubt(reason)]),
        };
        Answer {
            verdict,
            witness,
            diagnostics: notes.into_iter().map(Diagnostic::new).collect(),
        }
    }

    /// A note on the first name without a prefix that the schema has only in a namespace.
    fn slip(&self, query: &Query, resolved: &Resolved) -> Option<xml::Diagnostic> {
        let mut names = resolved.bare_names().into_iter();
        let (namespace, (local, span)) =
            names.find_map(|it| Some((self.0.namespace_of(it.0)?, it)))?;
        let message = format!(
            "a name without a prefix is in no namespace, and {} in the schema is in {}",
            quoted(local),
            quoted_path(namespace),
        );
        let note = xml::Diagnostic::error(Code::Query, message).with_severity(Severity::Warning);
        let help = query.spelling(self.prefixes(), namespace, local);
        Some(note.at(query.location(span)).with_help(help))
    }
}

/// Refuses a query whose result is a number or a string.
pub(crate) fn provable(query: &Query, resolved: Resolved) -> xml::Result<Resolved> {
    match &resolved {
        Resolved::XPath(expr) if matches!(expr.result(), Type::Number | Type::String) => {
            let message = format!(
                "the query is {}, and selects nothing",
                expr.result().described()
            );
            Err(refusal(
                query,
                &message,
                "compare it with something, so that it is true or false",
            ))
        }
        _ => Ok(resolved),
    }
}

fn refusal(query: &Query, message: &str, help: &str) -> Box<xml::Diagnostic> {
    let error = xml::Diagnostic::error(Code::Query, message).with_help(help);
    error.at(query.location(0..query.text().len())).into()
}
