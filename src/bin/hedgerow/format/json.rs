//! One JSON object, written as the run goes: that is why each verdict follows its diagnostics.

use std::mem;

use hedgerow::check::Explanation;
use hedgerow::{Diagnostic, ElementType, Location, TypedElement, Verdict};
use serde_json::{Value, json};

use super::escape::{is_disruptive, replace};
use super::{Layout, Page, Question, explanation};

const DIAGNOSTICS: &str = r#""diagnostics":["#;

#[derive(Default)]
pub(super) struct Json {
    files: Commas,
    diagnostics: Commas,
    elements: Commas,
    /// The name of the list that a file has before its diagnostics, if any, and those of the file at
    /// hand, which wait for the end of that list.
    held: Option<(&'static str, Page)>,
    /// Under `--explain`, the member that follows the diagnostics of the file at hand.
    explanation: String,
}

impl Json {
    pub(super) fn new(question: Question) -> Self {
        let list = match question {
            Question::Types => Some(r#""elements":["#),
            Question::Query => Some(r#""results":["#),
            _ => None,
        };
        Self {
            held: list.map(|list| (list, Page::default())),
            ..Self::default()
        }
    }
}

impl Layout for Json {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        let remarks = encode(&remarks.iter().map(|remark| object(remark)).collect());
        page.results += &format!(r#"{{"diagnostics":{remarks},"files":["#);
    }

    fn start_file(&mut self, page: &mut Page, file: &str) {
        self.files
            .push(page, &format!(r#"{{"file":{},"#, encode(&file.into())));
        self.diagnostics = Commas::default();
        self.elements = Commas::default();
        page.results += self.held.as_ref().map_or(DIAGNOSTICS, |it| it.0);
    }

    fn diagnostic(&mut self, page: &mut Page, _file: &str, diagnostic: &Diagnostic) {
        let page = self.held.as_mut().map_or(page, |it| &mut it.1);
        self.diagnostics.push(page, &encode(&object(diagnostic)));
    }

    fn element(&mut self, page: &mut Page, _file: &str, element: &TypedElement) {
        let ty = |ty: &ElementType| json!({ "name": ty.name(), "namespace": ty.namespace(), "location": ty.location().map(place) });
        let types: Value = element.types().iter().map(ty).collect();
        let object = json!({ "path": element.path(), "line": element.line(), "types": types });
        self.elements.push(page, &encode(&object));
    }

    fn explanation(&mut self, _page: &mut Page, _file: &str, explanation: &Explanation) {
        let object = encode(&explanation::object(explanation));
        self.explanation = format!("\n\"explanation\":{object},");
    }

    fn end_file(&mut self, page: &mut Page, _file: &str, verdict: Verdict) {
        if let Some((_, held)) = &mut self.held {
            page.results += &format!("],{DIAGNOSTICS}{}", mem::take(held).results);
        }
        let explanation = mem::take(&mut self.explanation);
        page.results += &format!(r#"],{explanation}"verdict":"{verdict}"}}"#);
    }

    fn close(&mut self, page: &mut Page, verdict: Verdict) {
        page.results += &format!("\n],\"verdict\":\"{verdict}\"}}\n");
    }
}

pub(super) fn object(diagnostic: &Diagnostic) -> Value {
    let related = |(label, location)| json!({ "message": label, "location": place(location) });
    json!({
        "severity": diagnostic.severity().to_string(),
        "code": diagnostic.code(),
        "message": diagnostic.message(),
        "location": diagnostic.location().map(place),
        "help": diagnostic.help().collect::<Value>(),
        "related": diagnostic.related().map(related).collect::<Value>(),
    })
}

pub(super) fn place(location: Location<'_>) -> Value {
    json!({ "file": location.file(), "line": location.line(), "column": location.column() })
}

/// JSON that is also safe to show on a terminal.
pub(super) fn encode(value: &Value) -> String {
    let escape = |it| is_disruptive(it).then(|| format!("\\u{:04x}", u32::from(it)));
    replace(&value.to_string(), escape).into_owned()
}

/// Separates the items of an array, and starts each on a new line.
#[derive(Default)]
pub(super) struct Commas {
    started: bool,
}

impl Commas {
    pub(super) fn push(&mut self, page: &mut Page, item: &str) {
        page.results += if self.started { ",\n" } else { "\n" };
        page.results += item;
        self.started = true;
    }
}
