//! JUnit XML, for the test tabs of CI services. Each file is a suite of one test, so that its
//! counts can be written without waiting for the other files.

use std::borrow::Cow;

use hedgerow::{Diagnostic, Severity, Verdict};

use super::escape::replace;
use super::{Layout, Page, short, visible};

pub(super) const HEAD: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"hedgerow\">\n";
pub(super) const TAIL: &str = "</testsuites>\n";

/// The most bytes of diagnostics that are held back for one test. The rest are counted.
const LONGEST_BODY: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Junit {
    test: Test,
}

/// What has been found in a file whose verdict is yet to come.
#[derive(Default)]
struct Test {
    /// The severity, code and message of the first of the gravest diagnostics.
    headline: Option<(Severity, String, String)>,
    body: String,
    omitted: u64,
}

impl Layout for Junit {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        page.results += HEAD;
        for remark in remarks {
            self.diagnostic(page, "schema", remark);
        }
        match remarks.iter().map(|remark| remark.verdict()).max() {
            Some(Verdict::Valid) => self.end_file(page, "schema", Verdict::Valid),
            Some(_) => self.end_file(page, "schema", Verdict::Unchecked),
            None => {}
        }
    }

    fn diagnostic(&mut self, _page: &mut Page, file: &str, diagnostic: &Diagnostic) {
        let (test, severity) = (&mut self.test, diagnostic.severity());
        if test
            .headline
            .as_ref()
            .is_none_or(|(gravest, ..)| severity > *gravest)
        {
            let message = escape(&visible(diagnostic.message())).into_owned();
            test.headline = Some((severity, diagnostic.code().to_owned(), message));
        }
        if test.body.len() < LONGEST_BODY {
            test.body += &escape(&short::line(file, diagnostic));
        } else {
            test.omitted += 1;
        }
    }

    fn end_file(&mut self, page: &mut Page, file: &str, verdict: Verdict) {
        let Test {
            headline,
            mut body,
            omitted,
        } = std::mem::take(&mut self.test);
        if omitted > 0 {
            body += &format!("and {omitted} more\n");
        }
        let (tag, failures, errors) = match verdict {
            Verdict::Valid => ("system-out", 0, 0),
            Verdict::Invalid => ("failure", 1, 0),
            _ => ("error", 0, 1),
        };
        let content = match headline {
            None => String::new(),
            Some(_) if verdict == Verdict::Valid => format!("<{tag}>{body}</{tag}>"),
            Some((_, code, message)) => {
                format!(r#"<{tag} type="{code}" message="{message}">{body}</{tag}>"#)
            }
        };
        let name = escape(&visible(file)).into_owned();
        page.results += &format!(
            r#"  <testsuite name="{name}" tests="1" failures="{failures}" errors="{errors}">
    <testcase name="{name}" classname="hedgerow">{content}</testcase>
  </testsuite>
"#
        );
    }

    fn close(&mut self, page: &mut Page, _verdict: Verdict) {
        page.results += TAIL;
    }
}

pub(super) fn escape(text: &str) -> Cow<'_, str> {
    replace(text, |character| match character {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '"' => Some("&quot;"),
        _ => None,
    })
}
