//! Workflow commands, which GitHub Actions shows on the lines of the new schema.

use hedgerow::compat::Finding;

use super::{Answer, excerpt, severity, wording};
use crate::format::github::{command, data, path};

pub(super) fn report(answer: &Answer<'_>) -> String {
    let findings = answer.report.findings().iter();
    let findings = findings.map(|finding| annotation(answer, finding));
    let remarks = answer.remarks.iter().map(|remark| command(None, remark));
    let caveats = wording::caveats(answer).into_iter();
    let caveats = caveats.map(|caveat| format!("::notice title=compat::{}\n", data(&caveat)));
    findings.chain(remarks).chain(caveats).collect()
}

fn annotation(answer: &Answer<'_>, finding: &Finding) -> String {
    let mut place = format!("file={}", path(answer.edited_file(finding)));
    if let Some(at) = finding.new_location() {
        place += &format!(",line={},col={}", at.line(), at.column());
    }
    let mut lines = vec![data(&wording::sentence(finding))];
    let witness = finding.witness().into_iter().flat_map(excerpt::brief);
    lines.extend(witness.map(|line| data(&line.text)));
    let (level, kind) = (severity(finding), finding.kind());
    format!("::{level} {place},title={kind}::{}\n", lines.join("%0A"))
}
