//! What a question about queries comes to.

use std::fmt;
use std::ops::Range;

use hedgerow_analysis::seek;
use hedgerow_prove::Mark;

use super::Technicality;
use crate::Diagnostic;

/// The answer to a question. It displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub enum Verdict {
    /// It is so: that has been proved, or a document shows it.
    Yes,
    /// It is not so: a document shows that, or it has been proved.
    No,
    /// Neither a proof nor a document was found.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Undecided => "undecided",
        })
    }
}

/// All that a [`Prover`](super::Prover) found.
#[derive(Clone, Debug)]
#[must_use]
pub struct Answer {
    pub(super) verdict: Verdict,
    pub(super) witness: Option<Witness>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Answer {
    /// Yes, no or undecided.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The document that shows the verdict. A yes or a no without one has been proved.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    /// Notes on what was assumed and on names that look like slips. If it is undecided, the last
    /// says what was in the way.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The answer to the opposite question.
    pub(super) fn reversed(self) -> Self {
        let verdict = match self.verdict {
            Verdict::Yes => Verdict::No,
            Verdict::No => Verdict::Yes,
            Verdict::Undecided => Verdict::Undecided,
        };
        Self { verdict, ..self }
    }
}

/// A document with a node that shows an answer. It has been validated, and the queries have been
/// evaluated on it.
#[derive(Clone, Debug)]
pub struct Witness {
    pub(super) document: seek::Witness,
    pub(super) mark: Mark,
    /// The first query's, if its answers are rows.
    pub(super) variables: Vec<String>,
}

impl Witness {
    /// The whole document, with no DOCTYPE.
    pub fn text(&self) -> &str {
        &self.document.text
    }

    /// The way to the node, such as `/order/line[2]/@code`. Of a row, that is its first node. If
    /// there is none it is `/`.
    pub fn path(&self) -> &str {
        self.mark
            .paths
            .iter()
            .flatten()
            .next()
            .map_or("/", String::as_str)
    }

    /// If the queries' answers are rows, each variable of the first query with the ways to its
    /// elements. Otherwise there are none.
    pub fn row(&self) -> impl ExactSizeIterator<Item = (&str, &[String])> {
        let cells = self.variables.iter().zip(&self.mark.paths);
        cells.map(|(variable, paths)| (&**variable, &**paths))
    }

    /// The bytes of the text that are each node, or its start tag, in order. The document node has
    /// none.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.mark.spans.iter().cloned()
    }

    /// The line, from 1, that the earliest node starts on.
    pub fn line(&self) -> u64 {
        let before = &self.text()[..self.spans().next().map_or(0, |it| it.start)];
        before.matches('\n').count() as u64 + 1
    }

    /// The first of the question's queries that selects the node, counted from 0.
    pub fn query(&self) -> usize {
        self.mark.query
    }

    /// One that the document has. The search prefers documents that have none.
    pub fn technicality(&self) -> Option<Technicality> {
        Technicality::of(&self.document)
    }
}
