//! A report that fits a screen and can be pasted into release notes.

use anstyle::{AnsiColor, Style};
use hedgerow::compat::Verdict;

use super::wording::{self, Groups};
use super::{Answer, Item, excerpt};
use crate::format::visible;

/// The findings of each direction that are shown in full, unless all are asked for.
const IN_FULL: usize = 3;
/// The characters of a path on a finding's single line.
const PATH_WIDTH: usize = 60;

const STRONG: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const MARK: Style = AnsiColor::Red.on_default().bold();

/// The text is always styled: the printer strips that where colour is not wanted.
pub(super) fn report(answer: &Answer<'_>) -> String {
    let verdict = answer.report.verdict();
    let color = match verdict {
        Verdict::Compatible => AnsiColor::Green,
        Verdict::Breaking => AnsiColor::Red,
        _ => AnsiColor::Yellow,
    };
    let headline = headline(wording::verdict(verdict), color, &wording::summary(answer));
    let mut report = Paragraphs::new(headline, ["old", "new"], answer.is_complete);
    let sections = answer.sections();
    for section in sections.iter().filter(|it| !it.findings.is_empty()) {
        if sections.len() > 1 {
            report.heading(&format!("{}:", wording::title(section)));
        }
        report.groups(&Groups::of(&section.findings));
    }
    report.finish(wording::caveats(answer))
}

pub(in crate::format) fn headline(word: &str, color: AnsiColor, summary: &str) -> String {
    let style = color.on_default().bold();
    format!("{style}{word}{style:#}{STRONG}: {summary}{STRONG:#}")
}

pub(super) struct Paragraphs {
    paragraphs: Vec<String>,
    /// What the old and the new schema are called.
    sides: [&'static str; 2],
    is_complete: bool,
    /// Whether anything has been left out.
    pub(super) is_abridged: bool,
}

impl Paragraphs {
    pub(super) fn new(headline: String, sides: [&'static str; 2], is_complete: bool) -> Self {
        Self {
            paragraphs: vec![headline],
            sides,
            is_complete,
            is_abridged: false,
        }
    }

    pub(super) fn finish(mut self, mut closing: Vec<String>) -> String {
        if self.is_abridged {
            closing.push("Pass --all to see every finding in full.".to_owned());
        }
        self.list(closing);
        self.paragraphs.join("\n\n") + "\n"
    }

    pub(super) fn heading(&mut self, text: &str) {
        self.paragraphs.push(format!("{STRONG}{text}{STRONG:#}"));
    }

    pub(super) fn list(&mut self, lines: Vec<String>) {
        if !lines.is_empty() {
            self.paragraphs.push(lines.join("\n"));
        }
    }

    fn groups(&mut self, groups: &Groups<'_>) {
        self.findings(&groups.ordinary);
        let mut sums = Vec::new();
        for (kind, findings) in groups.technicalities() {
            let sum = format!(
                "{} (--ignore {kind})",
                wording::technicality(kind, findings.len())
            );
            let shown = groups.examples(&findings, self.is_complete);
            self.is_abridged |= shown.len() < findings.len();
            if !shown.is_empty() {
                self.heading(&format!("{sum}:"));
                self.findings(shown);
            } else {
                sums.push(format!("{sum}."));
            }
        }
        self.list(sums);
        if !groups.undecided.is_empty() {
            self.heading(&format!("{}:", wording::UNDECIDED));
            self.findings(&groups.undecided);
        }
    }

    pub(super) fn findings(&mut self, findings: &[Item<'_>]) {
        let mut lines = Vec::new();
        for (index, finding) in findings.iter().enumerate() {
            if self.is_complete || index < IN_FULL {
                self.in_full(finding);
                continue;
            }
            let (number, message) = (finding.number, visible(finding.message()));
            let path = excerpt::cut(&visible(finding.path()), PATH_WIDTH);
            lines.push(format!("{number}. {message} {FAINT}(at {path}){FAINT:#}"));
            self.is_abridged = true;
        }
        self.list(lines);
    }

    fn in_full(&mut self, finding: &Item<'_>) {
        let label = format!("{}. ", finding.number);
        let margin = " ".repeat(label.len());
        let (message, kind) = (visible(finding.message()), finding.kind());
        let mut lines = vec![format!(
            "{label}{STRONG}{message}{STRONG:#} {FAINT}[{kind}]{FAINT:#}"
        )];
        let path = Some(("at", finding.path().to_owned())).filter(|(_, path)| !path.is_empty());
        let width = self.sides[0].len();
        for (label, place) in path.into_iter().chain(wording::places(finding, self.sides)) {
            let place = visible(&place);
            lines.push(format!("{margin}{FAINT}{label:<width$}{FAINT:#} {place}"));
        }
        if let Some(witness) = finding.witness() {
            let mut shown = excerpt::whole(witness);
            if !self.is_complete {
                let brief = excerpt::brief(witness);
                self.is_abridged |= brief != shown;
                shown = brief;
            }
            // Set off like this, it is still a block of code when it is pasted into Markdown.
            lines.push(String::new());
            lines.extend(shown.iter().map(|line| match line.is_marked {
                true => format!(
                    "{margin}    {MARK}>{MARK:#} {STRONG}{}{STRONG:#}",
                    line.text
                ),
                false => format!("{margin}      {}", line.text),
            }));
        }
        self.list(lines);
    }
}
