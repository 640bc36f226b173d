//! `file:line:column: error: message`, one to a line, for editors and `grep`.

use hedgerow::check::Explanation;
use hedgerow::{Diagnostic, ElementType, TypedElement};

use super::{Layout, Page, explanation, visible};

pub(super) struct Short;

impl Layout for Short {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        page.notes
            .extend(remarks.iter().map(|remark| line("hedgerow", remark)));
    }

    fn diagnostic(&mut self, page: &mut Page, file: &str, diagnostic: &Diagnostic) {
        page.side_for(diagnostic).push_str(&line(file, diagnostic));
    }

    fn explanation(&mut self, page: &mut Page, file: &str, explanation: &Explanation) {
        let headline = explanation::headline(explanation);
        page.results += &format!("{}: note: {headline}\n", visible(file));
        let answers = explanation.answers().iter();
        page.results.extend(answers.map(|it| line(file, it.note())));
    }
}

/// The line for a diagnostic. One that has no place of its own starts with `file`.
pub(super) fn line(file: &str, diagnostic: &Diagnostic) -> String {
    let mut line = match diagnostic.location() {
        Some(_) => diagnostic.to_string(),
        None => format!("{file}: {diagnostic}"),
    };
    line.extend(
        diagnostic
            .related()
            .map(|(label, place)| format!(" ({place}: {label})")),
    );
    format!("{}\n", visible(&line))
}

/// `file:line: path: type`.
pub(super) fn typed(file: &str, element: &TypedElement) -> String {
    let spell = |ty: &ElementType| match (ty.name(), ty.location()) {
        (Some(name), Some(_)) => name.to_owned(),
        (Some(name), None) => format!("xs:{name}"),
        (None, Some(place)) => format!("(anonymous, {}:{})", place.file(), place.line()),
        (None, None) => "(anonymous)".to_owned(),
    };
    let types = match element.types() {
        [] => "(not checked)".to_owned(),
        types => types.iter().map(spell).collect::<Vec<_>>().join(" | "),
    };
    let line = format!("{file}:{}: {}: {types}", element.line(), element.path());
    format!("{}\n", visible(&line))
}
