//! The output formats of `prove`. Each turns an answer into text, and does no I/O.

use anstyle::{AnsiColor, Style};
use clap::ValueEnum;
use hedgerow::prove::{Answer, Technicality, Verdict, Witness};
use hedgerow::{Diagnostic, Error};
use serde_json::{Value, json};

use super::compat::headline;
use super::json::{encode, object};
use super::{Page, visible};
use crate::prove::Question;

const MARK: Style = AnsiColor::Red.on_default().bold();

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Human,
    Short,
    Json,
}

/// An answer, with what was asked.
pub(crate) struct Proof<'a> {
    pub(crate) question: Question,
    pub(crate) has_schema: bool,
    /// If not, the queries are true or false.
    pub(crate) selects_nodes: bool,
    pub(crate) ignored: &'a [Technicality],
    pub(crate) answer: &'a Answer,
    /// Warnings and notes, from loading the schema too.
    pub(crate) remarks: &'a [&'a Diagnostic],
}

impl Format {
    pub(crate) fn answer(self, proof: &Proof<'_>) -> Page {
        let mut page = self.remarks(proof.remarks);
        page.results = match self {
            Self::Human => {
                proof.headline()
                    + &proof
                        .answer
                        .witness()
                        .map_or_else(String::new, |it| proof.shown(it))
            }
            Self::Short => proof.headline(),
            Self::Json => encode(&proof.json()) + "\n",
        };
        page
    }

    /// Why the question could not be asked.
    pub(crate) fn refuse(self, error: &Error, verdict: hedgerow::Verdict) -> Page {
        let mut page = self.remarks(&Vec::from_iter(error.diagnostics()));
        if self == Self::Json {
            let refusal = json!({
                "verdict": verdict.to_string(),
                "witness": null,
                "diagnostics": error.diagnostics().iter().map(object).collect::<Value>(),
            });
            page.results = encode(&refusal) + "\n";
        }
        page
    }

    fn remarks(self, remarks: &[&Diagnostic]) -> Page {
        match self {
            Self::Human => super::Format::Human.remarks(remarks),
            Self::Short => super::Format::Short.remarks(remarks),
            Self::Json => Page::default(),
        }
    }
}

impl Proof<'_> {
    fn headline(&self) -> String {
        let verdict = self.answer.verdict();
        let (word, color) = match verdict {
            Verdict::Yes => ("Yes", AnsiColor::Green),
            Verdict::No => ("No", AnsiColor::Red),
            _ => ("Undecided", AnsiColor::Yellow),
        };
        let summary = match self.answer.witness() {
            Some(witness) => self.finding(witness),
            None if verdict == Verdict::Undecided => {
                "neither a proof nor a witness was found".into()
            }
            None => self.theorem(),
        };
        headline(word, color, &summary) + "\n"
    }

    fn theorem(&self) -> String {
        let claim = match (self.question, self.selects_nodes) {
            (Question::Satisfiable, true) => "the query selects nothing",
            (Question::Satisfiable, false) => "the query is false",
            (Question::Contained, true) => "the second query selects all that the first does",
            (Question::Contained, false) => "the first query implies the second",
            (Question::Equivalent, true) => "the queries select the same nodes",
            (Question::Equivalent, false) => "the queries agree",
            (Question::Disjoint, true) => "the queries select different nodes",
            (Question::Disjoint, false) => "one of the queries is false",
        };
        let valid = if self.has_schema { "valid " } else { "" };
        let words: Vec<_> = self.ignored.iter().map(|it| it.as_str()).collect();
        let proviso = match words.join(", ") {
            words if words.is_empty() => words,
            words => format!(", ignoring {words}"),
        };
        format!("in every {valid}document {claim} (proved{proviso})")
    }

    fn finding(&self, witness: &Witness) -> String {
        let which = ["first", "second"][witness.query()];
        let (subject, is_plural) = match self.question {
            Question::Satisfiable => ("the query".into(), false),
            Question::Contained | Question::Equivalent => {
                (format!("only the {which} query"), false)
            }
            Question::Disjoint => ("both queries".into(), true),
        };
        let cell =
            |(variable, paths): (&str, &[String])| match variable.starts_with(char::is_uppercase) {
                true => format!("{variable} = {{{}}}", paths.join(", ")),
                false => format!("{variable} = {}", paths.concat()),
            };
        let row = Vec::from_iter(witness.row().map(cell)).join(", ");
        let path = visible(if row.is_empty() { witness.path() } else { &row });
        match (self.selects_nodes, is_plural) {
            (true, false) => format!("{subject} selects {path} in this document"),
            (true, true) => format!("{subject} select {path} in this document"),
            (false, false) => format!("{subject} is true of this document"),
            (false, true) => format!("{subject} are true of this document"),
        }
    }

    /// The document, with each node underlined as far as its first line goes.
    fn shown(&self, witness: &Witness) -> String {
        let (mut text, mut start) = (String::from("\n"), 0);
        let spaced = |part: &str| visible(&part.replace('\t', "    ")).into_owned();
        for line in witness.text().split_terminator('\n') {
            text += &format!("    {}\n", spaced(line));
            let end = start + line.len();
            let width = |range| spaced(&witness.text()[range]).chars().count();
            let (mut marks, mut done) = (String::new(), start);
            for span in witness
                .spans()
                .filter(|it| (start..=end).contains(&it.start))
            {
                let margin = " ".repeat(width(done..span.start));
                done = span.end.min(end);
                let carets = "^".repeat(width(span.start..done).max(1));
                marks += &format!("{margin}{MARK}{carets}{MARK:#}");
            }
            if !marks.is_empty() {
                text += &format!("    {marks}\n");
            }
            start = end + 1;
        }
        let is_asked_for =
            witness.path().contains("comment()") || witness.path().contains("instruction(");
        if let Some(kind) = witness.technicality().filter(|_| !is_asked_for) {
            text += &format!(
                "\nIt takes a technicality. `--ignore {kind}` leaves such documents out.\n"
            );
        }
        text
    }

    fn json(&self) -> Value {
        let witness = self.answer.witness();
        let row = witness.map(Witness::row).filter(|it| it.len() > 0);
        json!({
            "verdict": self.answer.verdict().to_string(),
            "witness": witness.map(Witness::text),
            "witness_line": witness.map(Witness::line),
            "path": witness.map(Witness::path),
            "row": row.map(|cells| Value::from_iter(cells.map(|(name, paths)| (name, paths.to_vec())))),
            "query": witness.map(|it| it.query() + 1),
            "technicality": witness.and_then(Witness::technicality).map(Technicality::as_str),
            "ignored": self.ignored.iter().map(|it| it.as_str()).collect::<Value>(),
            "diagnostics": self.remarks.iter().map(|it| object(it)).collect::<Value>(),
        })
    }
}
