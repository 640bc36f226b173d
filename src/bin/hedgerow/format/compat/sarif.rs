//! SARIF 2.1.0, with a result for each finding.

use std::collections::BTreeSet;

use hedgerow::compat::{Finding, Witness};
use serde_json::{Value, json};

use super::{Answer, severity, wording};
use crate::format::full_message;
use crate::format::json::encode;
use crate::format::sarif::{message, physical, tool, uri};

pub(super) fn report(answer: &Answer<'_>) -> String {
    let findings = answer.report.findings();
    let rules: BTreeSet<_> = findings.iter().map(|it| it.kind().to_string()).collect();
    let remarks = answer.remarks.iter().map(
        |it| json!({ "level": it.severity().to_string(), "message": message(&full_message(it)) }),
    );
    let caveats = wording::caveats(answer).into_iter();
    let caveats = caveats.map(|it| json!({ "level": "note", "message": message(&it) }));
    let notifications: Value = remarks.chain(caveats).collect();
    let run = json!({
        "tool": tool(&rules),
        "invocations": [{ "executionSuccessful": true, "toolExecutionNotifications": notifications }],
        "columnKind": "unicodeCodePoints",
        "results": findings.iter().map(|it| result(answer, it)).collect::<Value>(),
    });
    encode(&json!({ "version": "2.1.0", "runs": [run] })) + "\n"
}

fn result(answer: &Answer<'_>, finding: &Finding) -> Value {
    let mut place = finding.new_location().map_or_else(|| json!({}), physical);
    place["artifactLocation"] = json!({ "uri": uri(answer.edited_file(finding)) });
    let old = finding.old_location().into_iter().map(
        |it| json!({ "id": 0, "message": message("in the old schema"), "physicalLocation": physical(it) }),
    );
    let (direction, fingerprint) = (finding.direction(), finding.fingerprint());
    json!({
        "ruleId": finding.kind().as_str(),
        "level": severity(finding),
        "message": message(&wording::sentence(finding)),
        "locations": [{ "physicalLocation": place }],
        "relatedLocations": old.collect::<Value>(),
        "partialFingerprints": { "finding/v1": format!("{direction} {fingerprint}") },
        "properties": { "witness": finding.witness().map(Witness::text) },
    })
}
