//! The output formats of `compat`. Each turns a finished comparison into text, and does no I/O.

pub(crate) mod conversion;
mod excerpt;
mod github;
mod human;
mod json;
mod junit;
mod markdown;
mod sarif;
mod wording;

use std::ops::Deref;

use clap::ValueEnum;
use hedgerow::compat::{Direction, Finding, Kind, Report, Verdict};
use hedgerow::{Diagnostic, Error};

pub(super) use self::human::headline;
use super::{Page, Question, short, visible};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Format {
    Human,
    Short,
    Json,
    Markdown,
    Github,
    Sarif,
    Junit,
}

/// A comparison that ran, with what was asked.
pub(crate) struct Answer<'a> {
    pub(crate) old: &'a str,
    pub(crate) new: &'a str,
    /// The git revision that the new schema was read from.
    pub(crate) revision: Option<&'a str>,
    pub(crate) direction: Direction,
    pub(crate) ignored: &'a [Kind],
    pub(crate) report: &'a Report,
    /// Warnings and notes, from loading the schemas too.
    pub(crate) remarks: &'a [&'a Diagnostic],
    /// Whether people want every finding in full.
    pub(crate) is_complete: bool,
}

impl Format {
    pub(crate) fn answer(self, answer: &Answer<'_>) -> Page {
        let remarks = || {
            let lines = answer.remarks.iter().map(|it| short::line("hedgerow", it));
            lines.collect::<String>()
        };
        let caveats = || {
            let caveats = wording::caveats(answer).into_iter();
            String::from_iter(caveats.map(|it| format!("hedgerow: note: {it}\n")))
        };
        let findings = answer.report.findings().iter();
        let (results, notes) = match self {
            Self::Human => (human::report(answer), remarks()),
            Self::Short => (
                findings.map(|finding| answer.line(finding)).collect(),
                remarks() + &caveats(),
            ),
            Self::Json => (json::report(answer), String::new()),
            Self::Markdown => (markdown::report(answer), remarks()),
            Self::Github => (github::report(answer), String::new()),
            Self::Sarif => (sarif::report(answer), String::new()),
            Self::Junit => (junit::report(answer), String::new()),
        };
        Page { results, notes }
    }

    /// Why the schemas could not be compared.
    pub(crate) fn refuse(self, error: &Error, verdict: hedgerow::Verdict) -> Page {
        let mut page = Page::default();
        let format = match self {
            Self::Human | Self::Markdown => super::Format::Human,
            Self::Short => super::Format::Short,
            Self::Github => super::Format::Github,
            Self::Sarif => super::Format::Sarif,
            Self::Junit => super::Format::Junit,
            Self::Json => {
                page.results = json::refusal(error, verdict);
                return page;
            }
        };
        let mut layout = format.layout(Question::Correct, true);
        layout.open(&mut page, &Vec::from_iter(error.diagnostics()));
        layout.close(&mut page, verdict);
        page
    }
}

impl Answer<'_> {
    /// Each direction that was asked about, with its findings.
    fn sections(&self) -> Vec<Section<'_>> {
        let directions = [Direction::Backward, Direction::Forward].into_iter();
        let asked =
            directions.filter(|&it| self.direction == it || self.direction == Direction::Both);
        let section = |direction| {
            let findings = self.report.findings().iter().zip(1..);
            let findings = findings.map(|(finding, number)| Item { number, finding });
            Section {
                direction,
                findings: findings.filter(|it| it.direction() == direction).collect(),
            }
        };
        asked.map(section).collect()
    }

    /// The file to annotate, by its path in the repository. It is the new schema's whichever the
    /// direction, since that is the one under review.
    fn edited_file<'f>(&'f self, finding: &'f Finding) -> &'f str {
        let file = finding.new_location().map_or(self.new, |it| it.file());
        let in_revision = |revision| file.strip_prefix(revision)?.strip_prefix(':');
        self.revision.and_then(in_revision).unwrap_or(file)
    }

    /// `file:line:column: error: message (path) [kind]`.
    fn line(&self, finding: &Finding) -> String {
        let place = finding.new_location().or(finding.old_location());
        let place = place.map_or_else(|| self.new.to_owned(), |it| it.to_string());
        let (severity, sentence) = (severity(finding), wording::sentence(finding));
        let line = format!("{place}: {severity}: {sentence} [{}]", finding.kind());
        format!("{}\n", visible(&line))
    }
}

/// The findings in one direction.
struct Section<'a> {
    direction: Direction,
    findings: Vec<Item<'a>>,
}

/// A finding with its number in the report, which the file of its witness has too.
#[derive(Clone, Copy)]
struct Item<'a> {
    number: usize,
    finding: &'a Finding,
}

impl Deref for Item<'_> {
    type Target = Finding;

    fn deref(&self) -> &Finding {
        self.finding
    }
}

fn severity(finding: &Finding) -> &'static str {
    match finding.verdict() {
        Verdict::Breaking => "error",
        _ => "warning",
    }
}
