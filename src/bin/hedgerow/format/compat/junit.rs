//! JUnit XML. Each direction is a suite, with a test for each finding or else one that passes.

use hedgerow::compat::{Finding, Verdict};

use super::{Answer, Section, excerpt, wording};
use crate::format::junit::{HEAD, TAIL, escape};
use crate::format::{short, visible};

pub(super) fn report(answer: &Answer<'_>) -> String {
    let sections = answer.sections();
    let suites: String = sections.iter().map(|it| suite(answer, it)).collect();
    format!("{HEAD}{suites}{TAIL}")
}

fn suite(answer: &Answer<'_>, section: &Section<'_>) -> String {
    let mut tests: Vec<_> = section.findings.iter().map(|it| unmet(it)).collect();
    let is_break = |finding: &Finding| finding.verdict() == Verdict::Breaking;
    let failures = section.findings.iter().filter(|it| is_break(it)).count();
    let errors = tests.len() - failures;
    let accepted = answer.report.accepted().iter();
    let accepted = accepted.filter(|it| it.direction() == section.direction);
    let skip = r#"<skipped message="accepted by the baseline"/>"#;
    tests.extend(accepted.map(|it| test(&wording::sentence(it), it.kind().as_str(), skip)));
    let skipped = tests.len() - failures - errors;
    if tests.is_empty() {
        tests.push(test(wording::meaning(section), "compat", ""));
    }
    let remarks = answer.remarks.iter().map(|it| short::line("hedgerow", it));
    let caveats = wording::caveats(answer).into_iter().map(|it| it + "\n");
    let notes: String = remarks.chain(caveats).collect();
    let Answer { old, new, .. } = answer;
    let name = text(&format!("{old} to {new}, {}", section.direction));
    format!(
        r#"  <testsuite name="{name}" tests="{}" failures="{failures}" errors="{errors}" skipped="{skipped}">
{}    <system-out>{}</system-out>
  </testsuite>
"#,
        tests.len(),
        tests.concat(),
        escape(&notes),
    )
}

fn unmet(finding: &Finding) -> String {
    let tag = match finding.verdict() {
        Verdict::Breaking => "failure",
        _ => "error",
    };
    let places =
        wording::places(finding, ["old", "new"]).map(|(side, place)| format!("{side}: {place}"));
    let witness = finding.witness().into_iter().flat_map(excerpt::generous);
    let lines = places.chain(witness.map(|line| line.text));
    let body: String = lines.map(|line| text(&line) + "\n").collect();
    let (kind, message) = (finding.kind().as_str(), text(finding.message()));
    let content = format!(r#"<{tag} type="{kind}" message="{message}">{body}</{tag}>"#);
    test(&wording::sentence(finding), kind, &content)
}

fn test(name: &str, class: &str, content: &str) -> String {
    let name = text(name);
    format!("    <testcase name=\"{name}\" classname=\"hedgerow.{class}\">{content}</testcase>\n")
}

fn text(text: &str) -> String {
    escape(&visible(text)).into_owned()
}
