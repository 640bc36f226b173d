//! Puts queries to the documents of one schema.

use hedgerow_analysis::seek::{Options, Seeker};
use hedgerow_prove::{Excerpt, Kept, Outcome, Sought};
use hedgerow_query::Bindings;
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

    /// Has one query no answer, or have two none that is `kept`?
    pub(crate) fn ask(&mut self, asked: &[Asked<'_>], kept: Option<Kept>) -> xml::Result<Answer> {
        let sought = match kept {
            Some(kept) => Sought::Among([asked[0].provable()?, asked[1].provable()?], kept),
            None => Sought::Any(asked[0].provable()?),
        };
        if !sought.is_coherent() {
            return Err(mismatch(&asked[0], &asked[1]));
        }
        let (verdict, witness, notes) = match hedgerow_prove::find(&sought, &mut self.0) {
            Outcome::Found(document, mark) => {
                let variables = asked[0].resolved.variables();
                let witness = Witness {
                    document,
                    mark,
                    variables,
                };
                (Verdict::No, Some(witness), Vec::new())
            }
            Outcome::None(mut notes) => {
                notes.extend(asked.iter().filter_map(|it| self.slip(it)));
                (Verdict::Yes, None, notes)
            }
            Outcome::Beyond(Excerpt { query, span }) => {
                let query = asked[query].query;
                let part = quoted(&query.text()[span.clone()]);
                let doubt = doubt(format!("{part} can only be approximated"))
                    .at(query.location(span))
                    .with_help("no proof and no witness was found in spite of it");
                (Verdict::Undecided, None, vec![doubt])
            }
            Outcome::Stopped(query, fault) => {
                let doubt = asked[query]
                    .query
                    .fault(fault)
                    .with_severity(Severity::Warning);
                (Verdict::Undecided, None, vec![doubt])
            }
            Outcome::Undecided(reason) => (Verdict::Undecided, None, vec![doubt(reason)]),
        };
        Ok(Answer {
            verdict,
            witness,
            diagnostics: notes.into_iter().map(Diagnostic::new).collect(),
        })
    }

    /// A note on the first name without a prefix that the schema has only in a namespace.
    fn slip(&self, Asked { query, resolved }: &Asked<'_>) -> Option<xml::Diagnostic> {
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

/// A query that questions can be asked about.
pub(crate) struct Asked<'a> {
    query: &'a Query,
    resolved: Resolved,
}

impl<'a> Asked<'a> {
    /// Refuses one whose result is a number or a string.
    pub(crate) fn new(query: &'a Query, bindings: Bindings) -> xml::Result<Self> {
        let resolved = query.resolve_with(bindings)?;
        if let Resolved::XPath(expr) = &resolved
            && matches!(expr.result(), Type::Number | Type::String)
        {
            let result = expr.result().described();
            let help = "compare it with something, so that it is true or false";
            return Err(refusal(
                query,
                format!("the query is {result}, and selects nothing"),
                help,
            ));
        }
        Ok(Self { query, resolved })
    }

    fn provable(&self) -> xml::Result<hedgerow_prove::Query<'_>> {
        let help =
            "a pattern is a type: `compat` compares two, and `check` finds those that never match";
        let refused = || refusal(self.query, "proofs do not cover patterns".into(), help);
        self.resolved.provable().ok_or_else(refused)
    }

    fn described(&self) -> String {
        match self.resolved.variables().join(", ") {
            _ if !self.query.selects_nodes() => "is true or false".into(),
            names if names.is_empty() => "selects nodes".into(),
            names => format!("has rows of {}", quoted(&names)),
        }
    }
}

fn mismatch(first: &Asked<'_>, second: &Asked<'_>) -> Box<xml::Diagnostic> {
    let (culprit, help) = match [first, second].map(|it| it.query.selects_nodes()) {
        [true, true] => (
            second,
            "give both as many free variables, with sets in the same places",
        ),
        [is_first, _] => (
            if is_first { first } else { second },
            "to ask whether it selects any, put it in `boolean()`, or bind its variables with `exists`",
        ),
    };
    let (first, second) = (first.described(), second.described());
    refusal(
        culprit.query,
        format!("one query {first}, and the other {second}"),
        help,
    )
}

fn doubt(message: String) -> xml::Diagnostic {
    xml::Diagnostic::error(Code::Undecided, message).with_severity(Severity::Warning)
}

fn refusal(query: &Query, message: String, help: &str) -> Box<xml::Diagnostic> {
    let error = xml::Diagnostic::error(Code::Query, message).with_help(help);
    error.at(query.location(0..query.text().len())).into()
}
