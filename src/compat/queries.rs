//! Finds the queries that a change to a schema leaves with nothing to match.

use hedgerow_analysis::compat::{self as analysis, Evidence};
use hedgerow_analysis::seek;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{self as xml, Code, Severity};

use super::{Comparison, Direction, Finding};
use crate::prove::{Answer, Asked, Inquiry, Verdict};
use crate::query::Query;
use crate::{Diagnostic, root};

/// What is known of one query under the old schema, and under the new.
struct Trial<'a> {
    query: &'a Query,
    /// Each is to the question whether it never matches.
    answers: [Answer; 2],
}

impl Comparison {
    /// A finding for each query that dies in a direction that is asked about, and a note on each
    /// that was never alive.
    pub(super) fn dead_queries(&self) -> xml::Result<(Vec<Finding>, Vec<Diagnostic>)> {
        let (mut findings, mut notes) = (Vec::new(), Vec::new());
        if self.queries.is_empty() {
            return Ok((findings, notes));
        }
        let mut inquiries = self.inquiries()?;
        let lent = inquiries.iter().rev().flat_map(Inquiry::prefixes);
        let lent: Vec<_> = lent.map(|it| (it.0.to_owned(), it.1.to_owned())).collect();
        for query in &self.queries {
            let trial = self.trial(query, &mut inquiries, &lent)?;
            findings.extend(
                self.direction
                    .each()
                    .iter()
                    .filter_map(|&it| trial.finding(it)),
            );
            notes.extend(trial.stillborn());
        }
        Ok((findings, notes))
    }

    fn inquiries(&self) -> xml::Result<[Inquiry; 2]> {
        let queries = Vec::from_iter(&self.queries);
        let inquiry = |schema, root| {
            let options = seek::Options {
                root,
                ignored: self
                    .ignored
                    .iter()
                    .filter_map(|it| it.0.technicality())
                    .collect(),
                limits: self.new.0.settings.limits,
                ..seek::Options::default()
            };
            Inquiry::new(Some(schema), options, &queries)
        };
        let pools = [&*self.old.0.pool, &*self.new.0.pool];
        let root = self
            .root
            .as_ref()
            .map(|name| root::spell_out(name, &pools))
            .transpose()?;
        let local = root.as_deref().and_then(|it| it.rsplit('}').next());
        // The root may be in another namespace in one of the two, or be missing from it.
        let [old, new] = [&self.old, &self.new].map(|schema| {
            let moved = |_| inquiry(schema, local.map(str::to_owned));
            inquiry(schema, root.clone()).or_else(moved)
        });
        Ok([old?, new?])
    }

    fn trial<'a>(
        &self,
        query: &'a Query,
        [old, new]: &mut [Inquiry; 2],
        lent: &[(String, String)],
    ) -> xml::Result<Trial<'a>> {
        let bindings = query.bindings(lent.iter().map(|it| (&*it.0, &*it.1)));
        let mut mapped = bindings.clone();
        for (prefix, namespace) in bindings.prefixes() {
            if let Some((_, successor)) = self.namespaces.iter().find(|it| it.0 == namespace) {
                mapped.bind_prefix(prefix, successor);
            }
        }
        let ask =
            |inquiry: &mut Inquiry, bindings| inquiry.ask(&[Asked::new(query, bindings)?], None);
        let answers = [ask(old, bindings)?, ask(new, mapped)?];
        Ok(Trial { query, answers })
    }
}

impl Trial<'_> {
    fn finding(&self, direction: Direction) -> Option<Finding> {
        let ([old, new], query) = (&self.answers, self.name());
        let (alive, dead, schema) = match direction {
            Direction::Forward => (new, old, "old"),
            _ => (old, new, "new"),
        };
        let (evidence, message) = match (alive.witness(), alive.verdict(), dead.verdict()) {
            (_, Verdict::Yes, _) | (.., Verdict::No) => return None,
            (Some(witness), _, Verdict::Yes) => {
                let (text, line) = (witness.text().to_owned(), witness.line());
                let message = format!("{query} can never match under the {schema} schema");
                (Evidence::Witness { text, line }, message)
            }
            _ => {
                let open = [dead, alive]
                    .into_iter()
                    .find(|it| it.verdict() == Verdict::Undecided);
                let reason = open?.diagnostics().last()?.message();
                let message =
                    format!("{query} might never match under the {schema} schema: {reason}");
                (Evidence::Undecided, message)
            }
        };
        let finding = analysis::Finding {
            kind: analysis::Kind::DeadQuery,
            path: alive.witness().map_or("", |it| it.path()).to_owned(),
            message,
            old: None,
            new: None,
            evidence,
            fingerprint: self.query.text().to_owned(),
        };
        Some(Finding::new(finding, direction))
    }

    /// A warning if it can match under neither schema, with the old one's notes on why.
    fn stillborn(&self) -> Vec<Diagnostic> {
        if self.answers.iter().any(|it| it.verdict() != Verdict::Yes) {
            return Vec::new();
        }
        let message = format!(
            "{} can match under neither schema",
            quoted(self.query.text())
        );
        let warning = xml::Diagnostic::error(Code::Query, message).with_severity(Severity::Warning);
        let warning = Diagnostic::new(warning.at(self.location()));
        [&[warning], self.answers[0].diagnostics()].concat()
    }

    fn name(&self) -> String {
        let xml::Location { file, line, .. } = self.location();
        format!("the query {} ({file}:{line})", quoted(self.query.text()))
    }

    fn location(&self) -> xml::Location {
        self.query.location(0..self.query.text().len())
    }
}
