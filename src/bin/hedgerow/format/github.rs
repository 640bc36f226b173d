//! Workflow commands, which GitHub Actions shows as annotations on the lines at fault.

use std::borrow::Cow;

use hedgerow::{Diagnostic, Severity};

use super::{Layout, Page, full_message, visible};

pub(super) struct Github;

impl Layout for Github {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        page.results
            .extend(remarks.iter().map(|remark| command(None, remark)));
    }

    fn diagnostic(&mut self, page: &mut Page, file: &str, diagnostic: &Diagnostic) {
        page.results += &command(Some(file), diagnostic);
    }
}

pub(super) fn command(file: Option<&str>, diagnostic: &Diagnostic) -> String {
    let name = match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "notice",
    };
    let place: Cow<'_, str> = match (diagnostic.location(), file) {
        (Some(at), _) => format!(
            "file={},line={},col={},",
            path(at.file()),
            at.line(),
            at.column()
        )
        .into(),
        (None, Some(file)) => format!("file={},", path(file)).into(),
        (None, None) => "".into(),
    };
    format!(
        "::{name} {place}title={}::{}\n",
        diagnostic.code(),
        data(&full_message(diagnostic))
    )
}

pub(super) fn data(text: &str) -> String {
    visible(text).replace('%', "%25")
}

pub(super) fn path(file: &str) -> String {
    data(file.strip_prefix("./").unwrap_or(file))
        .replace(':', "%3A")
        .replace(',', "%2C")
}
