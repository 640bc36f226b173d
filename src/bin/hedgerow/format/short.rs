//! `file:line:column: error: message`, one to a line, for editors and `grep`.

use hedgerow::Diagnostic;

use super::{Layout, Page, visible};

pub(super) struct Short;

impl Layout for Short {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        page.notes
            .extend(remarks.iter().map(|remark| line("hedgerow", remark)));
    }

    fn diagnostic(&mut self, page: &mut Page, file: &str, diagnostic: &Diagnostic) {
        page.side_for(diagnostic).push_str(&line(file, diagnostic));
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
