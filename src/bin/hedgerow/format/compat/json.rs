//! One JSON object, with each finding on a line of its own.

use hedgerow::Error;
use hedgerow::compat::{Finding, Witness};
use serde_json::{Value, json};

use super::Answer;
use crate::format::json::{encode, object, place};

pub(super) fn report(answer: &Answer<'_>) -> String {
    let report = answer.report;
    let ignored: Value = answer.ignored.iter().map(|kind| kind.as_str()).collect();
    let remarks: Value = answer.remarks.iter().map(|it| object(it)).collect();
    format!(
        "{{\"verdict\":\"{}\",\"proved\":{},\"direction\":\"{}\",\"ignored\":{ignored},\
         \"findings\":{},\"accepted\":{},\"diagnostics\":{}}}\n",
        report.verdict(),
        report.is_proof(),
        answer.direction,
        array(report.findings()),
        array(report.accepted()),
        encode(&remarks),
    )
}

pub(super) fn refusal(error: &Error, verdict: hedgerow::Verdict) -> String {
    let refusal = json!({
        "verdict": verdict.to_string(),
        "proved": false,
        "findings": [],
        "accepted": [],
        "diagnostics": error.diagnostics().iter().map(object).collect::<Value>(),
    });
    encode(&refusal) + "\n"
}

pub(super) fn array(findings: &[Finding]) -> String {
    let lines = findings.iter().map(|it| format!("\n{}", encode(&item(it))));
    format!("[{}]", Vec::from_iter(lines).join(","))
}

fn item(finding: &Finding) -> Value {
    json!({
        "kind": finding.kind().as_str(),
        "path": finding.path(),
        "message": finding.message(),
        "old": finding.old_location().map(place),
        "new": finding.new_location().map(place),
        "witness": finding.witness().map(Witness::text),
        "witness_line": finding.witness().map(Witness::line),
        "verdict": finding.verdict().to_string(),
        "direction": finding.direction().to_string(),
        "technical": finding.kind().is_technical(),
        "fingerprint": finding.fingerprint(),
    })
}
