//! A report that fits a screen and can be pasted into release notes.

use anstyle::{AnsiColor, Style};
use hedgerow::compat::{Finding, Verdict};

use super::wording::{self, Groups};
use super::{Answer, excerpt};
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
    let style = color.on_default().bold();
    let (word, summary) = (wording::verdict(verdict), wording::summary(answer));
    let mut report = Report {
        paragraphs: vec![format!(
            "{style}{word}{style:#}{STRONG}: {summary}{STRONG:#}"
        )],
        is_complete: answer.is_complete,
        is_abridged: false,
        numbered: 0,
    };
    let sections = answer.sections();
    for section in sections.iter().filter(|it| !it.findings.is_empty()) {
        if sections.len() > 1 {
            let (direction, meaning) = (section.direction, wording::meaning(section));
            report.heading(&format!("Looking {direction}, {meaning}:"));
        }
        report.groups(&Groups::of(&section.findings));
    }
    let mut closing = wording::caveats(answer);
    if report.is_abridged {
        closing.push("Pass --all to see every finding in full.".to_owned());
    }
    report.list(closing);
    report.paragraphs.join("\n\n") + "\n"
}

struct Report {
    paragraphs: Vec<String>,
    is_complete: bool,
    /// Whether anything has been left out.
    is_abridged: bool,
    numbered: usize,
}

impl Report {
    fn heading(&mut self, text: &str) {
        self.paragraphs.push(format!("{STRONG}{text}{STRONG:#}"));
    }

    fn list(&mut self, lines: Vec<String>) {
        if !lines.is_empty() {
            self.paragraphs.push(lines.join("\n"));
        }
    }

    fn groups(&mut self, groups: &Groups<'_>) {
        self.findings(&groups.ordinary);
        let mut sums = Vec::new();
        for (kind, findings) in groups.technicalities() {
            let count = wording::plural(findings.len(), "break needs", "breaks need");
            let need = wording::technicality(kind);
            let sum = format!("{count} {need} (--ignore {kind})");
            if self.is_complete || groups.ordinary.is_empty() {
                // Where they alone decide the verdict, it takes an example to judge them.
                self.heading(&format!("{sum}:"));
                let shown = if self.is_complete { findings.len() } else { 1 };
                self.findings(&findings[..shown]);
                self.is_abridged |= shown < findings.len();
            } else {
                sums.push(format!("{sum}."));
                self.is_abridged = true;
            }
        }
        self.list(sums);
        if !groups.undecided.is_empty() {
            self.heading("Neither proved safe nor shown to break:");
            self.findings(&groups.undecided);
        }
    }

    fn findings(&mut self, findings: &[&Finding]) {
        let mut lines = Vec::new();
        for (index, finding) in findings.iter().enumerate() {
            self.numbered += 1;
            if self.is_complete || index < IN_FULL {
                self.in_full(finding);
                continue;
            }
            let (number, message) = (self.numbered, visible(finding.message()));
            let path = excerpt::cut(&visible(finding.path()), PATH_WIDTH);
            lines.push(format!("{number}. {message} {FAINT}(at {path}){FAINT:#}"));
            self.is_abridged = true;
        }
        self.list(lines);
    }

    fn in_full(&mut self, finding: &Finding) {
        let label = format!("{}. ", self.numbered);
        let margin = " ".repeat(label.len());
        let (message, kind) = (visible(finding.message()), finding.kind());
        let mut lines = vec![format!(
            "{label}{STRONG}{message}{STRONG:#} {FAINT}[{kind}]{FAINT:#}"
        )];
        let path = Some(("at", finding.path().to_owned())).filter(|(_, path)| !path.is_empty());
        for (label, place) in path.into_iter().chain(wording::places(finding)) {
            let place = visible(&place);
            lines.push(format!("{margin}{FAINT}{label:<3}{FAINT:#} {place}"));
        }
        if let Some(witness) = finding.witness() {
            let mut shown = excerpt::whole(witness);
            if !self.is_complete {
                let brief = excerpt::brief(witness);
                self.is_abridged |= brief != shown;
                shown = brief;
            }
            lines.extend(shown.iter().map(|line| match line.is_marked {
                true => format!("{margin}{MARK}>{MARK:#}   {STRONG}{}{STRONG:#}", line.text),
                false => format!("{margin}{FAINT}|{FAINT:#}   {}", line.text),
            }));
        }
        self.list(lines);
    }
}
