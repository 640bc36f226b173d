//! The output formats of `convert`, whose differences are the findings of a comparison.

use anstyle::AnsiColor;
use clap::ValueEnum;
use hedgerow::compat::{self, Direction, Finding};
use hedgerow::convert::{Report, Verdict};
use hedgerow::{Diagnostic, Error};
use serde_json::{Value, json};

use super::human::{self, Paragraphs};
use super::{Item, json, wording};
use crate::format::json::{encode, object};
use crate::format::{Page, short, visible};

/// The causes that are listed, unless all are asked for.
const MOST_CAUSES: usize = 10;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Format {
    Human,
    Short,
    Json,
}

/// A conversion that ran.
pub(crate) struct Answer<'a> {
    pub(crate) source: &'a str,
    /// Whether the result went to files, and not to standard output.
    pub(crate) is_saved: bool,
    pub(crate) report: &'a Report,
    /// Warnings and notes, from loading the source too.
    pub(crate) remarks: &'a [&'a Diagnostic],
    /// Whether people want every finding in full.
    pub(crate) is_complete: bool,
    pub(crate) is_quiet: bool,
}

impl Format {
    pub(crate) fn answer(self, answer: &Answer<'_>) -> Page {
        let remarks = answer.remarks.iter().map(|it| short::line("hedgerow", it));
        let (results, notes) = match self {
            Self::Human => (answer.human(), remarks.collect()),
            Self::Short => (answer.short(), remarks.collect()),
            Self::Json => (answer.json(), String::new()),
        };
        Page { results, notes }
    }

    /// Why nothing was written.
    pub(crate) fn refuse(self, error: &Error, verdict: hedgerow::Verdict) -> Page {
        let format = match self {
            Self::Human => super::Format::Human,
            Self::Short => super::Format::Short,
            Self::Json => {
                let diagnostics = error.diagnostics().iter().map(object).collect();
                let results = json_object(
                    "unchecked",
                    [json!([]), json!([]), json!([])],
                    &[],
                    diagnostics,
                );
                return Page {
                    results,
                    ..Page::default()
                };
            }
        };
        format.refuse(error, verdict)
    }
}

impl Answer<'_> {
    /// What the writer gave up. Where that is proved to change nothing, nobody need hear of it.
    fn causes(&self) -> &[Diagnostic] {
        match self.report.verdict() {
            Verdict::Equivalent => &[],
            _ => self.report.written().approximations(),
        }
    }

    fn files(&self) -> Vec<String> {
        let files = self.report.written().files().filter(|_| self.is_saved);
        files.map(|(path, _)| path.display().to_string()).collect()
    }

    fn human(&self) -> String {
        let (verdict, files) = (self.report.verdict(), self.files());
        if self.is_quiet && verdict == Verdict::Equivalent {
            return String::new();
        }
        let (result, source) = (files.first().map_or("the result", |it| it), self.source);
        let proof = match self.report.technicalities() {
            [] => "proved",
            _ => "proved, technicalities aside",
        };
        let (word, color, meaning) = match verdict {
            Verdict::Equivalent => (
                "Equivalent",
                AnsiColor::Green,
                format!("{result} accepts the same documents as {source} ({proof})"),
            ),
            Verdict::Widened => (
                "Widened",
                AnsiColor::Yellow,
                format!("{result} accepts every document that {source} does, and more"),
            ),
            Verdict::Narrowed => (
                "Narrowed",
                AnsiColor::Red,
                format!("{result} rejects some documents that {source} accepts"),
            ),
            _ => (
                "Undecided",
                AnsiColor::Yellow,
                format!("cannot tell if {result} accepts the same documents as {source}"),
            ),
        };
        let headline = human::headline(word, color, &visible(&meaning));
        let mut text = Paragraphs::new(headline, ["from", "to"], self.is_complete);
        let others = files.iter().skip(1);
        text.list(
            others
                .map(|it| format!("Also written: {}", visible(it)))
                .collect(),
        );
        self.list_findings(&mut text);
        self.list_causes(&mut text);
        text.finish(Vec::new())
    }

    fn list_findings(&self, text: &mut Paragraphs) {
        let numbered = self.report.findings().iter().zip(1..);
        let items: Vec<_> = numbered
            .map(|(finding, number)| Item { number, finding })
            .collect();
        for class in [
            Class::Lost,
            Class::Gained,
            Class::MayBeLost,
            Class::MayBeGained,
        ] {
            let mut items = items.clone();
            items.retain(|it| Class::of(it) == class);
            if !items.is_empty() {
                text.heading(class.heading());
                text.findings(&items);
            }
        }
    }

    fn list_causes(&self, text: &mut Paragraphs) {
        let causes = self.causes();
        if causes.is_empty() {
            return;
        }
        let line = |cause: &Diagnostic| {
            let place = cause
                .location()
                .map(|it| format!("{}:{}: ", it.file(), it.line()));
            format!(
                "- {}",
                visible(&(place.unwrap_or_default() + cause.message()))
            )
        };
        let most = if self.is_complete {
            usize::MAX
        } else {
            MOST_CAUSES
        };
        let mut lines: Vec<_> = causes.iter().take(most).map(line).collect();
        if causes.len() > most {
            lines.push(format!("- and {} more", causes.len() - most));
            text.is_abridged = true;
        }
        text.heading("What could not be written as it was:");
        text.list(lines);
    }

    /// `file:line:column: severity: message (path) [kind]`, at the place in the source.
    fn short(&self) -> String {
        let line = |finding: &Finding| {
            let place = finding.old_location().or(finding.new_location());
            let place = place.map_or_else(|| self.source.to_owned(), |it| it.to_string());
            let (lead, sentence) = (Class::of(finding).lead(), wording::placed(finding));
            let line = format!("{place}: {lead} {sentence} [{}]", finding.kind());
            format!("{}\n", visible(&line))
        };
        let causes = self.causes().iter().map(|it| short::line(self.source, it));
        self.report
            .findings()
            .iter()
            .map(line)
            .chain(causes)
            .collect()
    }

    fn json(&self) -> String {
        let report = self.report;
        let lists = [
            self.files().into(),
            report
                .technicalities()
                .iter()
                .map(|it| it.as_str())
                .collect(),
            self.causes().iter().map(object).collect(),
        ];
        let remarks = self.remarks.iter().map(|it| object(it)).collect();
        json_object(
            &report.verdict().to_string(),
            lists,
            report.findings(),
            remarks,
        )
    }
}

fn json_object(
    verdict: &str,
    lists: [Value; 3],
    findings: &[Finding],
    diagnostics: Value,
) -> String {
    let [files, technicalities, approximations] = lists.each_ref().map(encode);
    format!(
        "{{\"verdict\":\"{verdict}\",\"files\":{files},\"technicalities\":{technicalities},\
         \"findings\":{},\"approximations\":{approximations},\"diagnostics\":{}}}\n",
        json::array(findings),
        encode(&diagnostics),
    )
}

/// What a finding means for documents.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Lost,
    Gained,
    MayBeLost,
    MayBeGained,
}

impl Class {
    fn of(finding: &Finding) -> Self {
        match (finding.direction(), finding.verdict()) {
            (Direction::Backward, compat::Verdict::Breaking) => Self::Lost,
            (Direction::Backward, _) => Self::MayBeLost,
            (_, compat::Verdict::Breaking) => Self::Gained,
            _ => Self::MayBeGained,
        }
    }

    fn heading(self) -> &'static str {
        match self {
            Self::Lost => "Valid before, and rejected now:",
            Self::Gained => "Rejected before, and valid now:",
            Self::MayBeLost => "Not proved to stay valid:",
            Self::MayBeGained => "Not proved to stay rejected:",
        }
    }

    fn lead(self) -> &'static str {
        match self {
            Self::Lost => "error: narrowed:",
            Self::Gained => "warning: widened:",
            Self::MayBeLost => "warning: perhaps narrowed:",
            Self::MayBeGained => "warning: perhaps widened:",
        }
    }
}
