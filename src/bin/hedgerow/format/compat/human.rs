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
    let style = color.on_default().bold();
    let (word, summary) = (wording::verdict(verdict), wording::summary(answer));
    let mut report = Report {
        paragraphs: vec![format!(
            "{style}{word}{style:#}{STRONG}: {summary}{STRONG:#}"
        )],
        is_complete: answer.is_complete,
        is_abridged: false,
    };
    let sections = answer.sections();
    for section in sections.iter().filter(|it| !it.findings.is_empty()) {
        if sections.len() > 1 {
            report.heading(&format!("{}:", wording::title(section)));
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

    fn findings(&mut self, findings: &[Item<'_>]) {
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
