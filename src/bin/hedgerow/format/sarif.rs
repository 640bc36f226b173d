//! SARIF 2.1.0, for code-scanning services.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use hedgerow::{Diagnostic, Location, Verdict};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::json::{Commas, encode};
use super::{Layout, Page, full_message};

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

#[derive(Default)]
pub(super) struct Sarif {
    results: Commas,
    rules: BTreeSet<String>,
}

impl Sarif {
    fn result(&mut self, page: &mut Page, file: Option<&str>, diagnostic: &Diagnostic) {
        let whole_file = || file.map(|file| json!({ "artifactLocation": { "uri": uri(file) } }));
        let place = diagnostic.location().map(physical).or_else(whole_file);
        let related = diagnostic.related().enumerate().map(|(id, (label, location))| {
            json!({ "id": id, "message": message(label), "physicalLocation": physical(location) })
        });
        let result = json!({
            "ruleId": diagnostic.code(),
            "level": diagnostic.severity().to_string(),
            "message": message(&full_message(diagnostic)),
            "locations": place.iter().map(|it| json!({ "physicalLocation": it })).collect::<Value>(),
            "relatedLocations": related.collect::<Value>(),
        });
        self.rules.insert(diagnostic.code().to_owned());
        self.results.push(page, &encode(&result));
    }
}

impl Layout for Sarif {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        page.results +=
            r#"{"version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints","results":["#;
        for remark in remarks {
            self.result(page, None, remark);
        }
    }

    fn diagnostic(&mut self, page: &mut Page, file: &str, diagnostic: &Diagnostic) {
        self.result(page, Some(file), diagnostic);
    }

    fn close(&mut self, page: &mut Page, verdict: Verdict) {
        let tool = tool(&self.rules);
        let runs = json!([{ "executionSuccessful": verdict != Verdict::Unchecked }]);
        page.results += &format!("\n],\"tool\":{tool},\"invocations\":{runs}}}]}}\n");
    }
}

pub(super) fn tool(rules: &BTreeSet<String>) -> Value {
    let rules: Value = rules.iter().map(|id| json!({ "id": id })).collect();
    let version = env!("CARGO_PKG_VERSION");
    json!({ "driver": { "name": "hedgerow", "version": version, "rules": rules } })
}

/// Brackets would start a link (§3.11.6), and braces a placeholder (§3.11.5).
pub(super) fn message(text: &str) -> Value {
    let text = text.replace('[', r"\[").replace(']', r"\]");
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

pub(super) fn physical(location: Location<'_>) -> Value {
    json!({
        "artifactLocation": { "uri": uri(location.file()) },
        "region": { "startLine": location.line(), "startColumn": location.column() },
    })
}

pub(super) fn uri(file: &str) -> String {
    let path = file.replace(MAIN_SEPARATOR, "/");
    let path = path.strip_prefix("./").unwrap_or(&path);
    let scheme = if Path::new(file).is_absolute() {
        "file:///"
    } else {
        ""
    };
    format!(
        "{scheme}{}",
        utf8_percent_encode(path.trim_start_matches('/'), ESCAPED_IN_PATHS)
    )
}
