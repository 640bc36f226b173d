//! Diagnostics with excerpts of their source, and a closing summary.

use std::collections::BTreeMap;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;
use hedgerow::check::Explanation;
use hedgerow::{Diagnostic, Location, Severity, Verdict};

use super::{Layout, Page, Question, explanation, visible};

pub(super) struct Human {
    summary: Option<Question>,
    last_file: String,
    files: BTreeMap<Verdict, usize>,
}

impl Human {
    pub(super) fn new(summary: Option<Question>) -> Self {
        Self {
            summary,
            last_file: String::new(),
            files: BTreeMap::new(),
        }
    }
}

impl Layout for Human {
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]) {
        page.notes
            .extend(remarks.iter().map(|remark| render(None, remark)));
    }

    fn diagnostic(&mut self, page: &mut Page, file: &str, diagnostic: &Diagnostic) {
        page.side_for(diagnostic)
            .push_str(&render(Some(file), diagnostic));
    }

    fn explanation(&mut self, page: &mut Page, file: &str, explanation: &Explanation) {
        page.results += &explanation::table(file, explanation);
    }

    fn end_file(&mut self, _page: &mut Page, file: &str, verdict: Verdict) {
        file.clone_into(&mut self.last_file);
        *self.files.entry(verdict).or_default() += 1;
    }

    fn close(&mut self, page: &mut Page, verdict: Verdict) {
        let Some(question) = self.summary else { return };
        let count = |(&verdict, count)| format!("{count} {}", answer(question, verdict));
        page.results += &match self.files.values().sum() {
            0_usize => return,
            1 if verdict == Verdict::Unchecked => return,
            1 => format!(
                "{} is {}\n",
                visible(&self.last_file),
                answer(question, verdict)
            ),
            total => {
                let counts: Vec<_> = self.files.iter().map(count).collect();
                format!("{total} files: {}\n", counts.join(", "))
            }
        };
    }
}

fn answer(question: Question, verdict: Verdict) -> &'static str {
    let (yes, no) = match question {
        Question::Valid | Question::Types => ("valid", "invalid"),
        Question::WellFormed | Question::Query => ("well-formed", "not well-formed"),
        Question::Correct => ("correct", "incorrect"),
    };
    match verdict {
        Verdict::Valid => yes,
        Verdict::Invalid => no,
        Verdict::Undecided => "undecided",
        _ => "unchecked",
    }
}

/// The text is always styled: the printer strips that where colour is not wanted.
fn render(file: Option<&str>, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let title = level
        .primary_title(visible(diagnostic.message()))
        .id(diagnostic.code());
    let mut group = Group::with_title(title);
    if let Some(location) = diagnostic.location() {
        group = with_place(group, location);
    }
    // A fault in a DTD or an entity, or in no place at all, still has to say whose it is.
    let elsewhere = |file: &&str| {
        diagnostic.location().is_none_or(|it| it.file() != *file)
            && !diagnostic.message().contains(&format!("`{file}`"))
    };
    let whose = file
        .filter(elsewhere)
        .map(|file| format!("while checking {}", visible(file)));
    let group = group
        .elements(whose.map(|whose| Level::NOTE.message(whose)))
        .elements(
            diagnostic
                .help()
                .map(|help| Level::HELP.message(visible(help))),
        );
    let related = diagnostic.related().map(|(label, location)| {
        with_place(
            Group::with_title(Level::NOTE.secondary_title(visible(label))),
            location,
        )
    });
    let groups: Vec<_> = [group].into_iter().chain(related).collect();
    // The renderer heads each snippet with its own origin, which is blank here.
    let is_blank_origin =
        |line: &str| line.contains(":::") && strip_str(line).to_string().trim() == ":::";
    let text = Renderer::styled().render(&groups) + "\n\n";
    text.split_inclusive('\n')
        .filter(|line| !is_blank_origin(line))
        .collect()
}

fn with_place<'a>(group: Group<'a>, location: Location<'a>) -> Group<'a> {
    let [line, column] =
        [location.line(), location.column()].map(|it| usize::try_from(it).unwrap_or(usize::MAX));
    // The origin stands apart from the snippet, whose own columns are off once it is cut or escaped.
    let group = group.element(
        Origin::path(visible(location.file()))
            .line(line)
            .char_column(column),
    );
    let Some((text, marked)) = location.excerpt() else {
        return group;
    };
    let shown = |text: &str| visible(&text.replace('\t', "    ")).into_owned();
    let [start, end] = [marked.start, marked.end].map(|at| shown(&text[..at]).len());
    let snippet = Snippet::source(shown(text)).line_start(line);
    group.element(snippet.annotation(AnnotationKind::Primary.span(start..end)))
}
