//! The phrases that warnings and explanations share.

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Location, Severity, Span};

/// The most runs of one name that a message shows.
const LONGEST_SHOWN: usize = 12;

pub(super) type Prefixes = [(String, String)];

pub(super) fn warning(code: Code, message: String, span: &Span) -> Diagnostic {
    let warning = Diagnostic::error(code, message).with_severity(Severity::Warning);
    warning.at(span.location())
}

/// The note that a question, which starts with "whether", is left open.
pub(super) fn doubt(question: &str) -> Diagnostic {
    Diagnostic::error(Code::Limit, format!("it is undecided {question}"))
        .with_severity(Severity::Note)
        .with_help("a higher --max-search-steps may decide it")
}

/// Where a span is. What is built in has no text, and is nowhere.
pub(super) fn place(span: &Span) -> Option<Location> {
    (!span.source().text().is_empty()).then(|| span.location())
}

/// A name with its author's prefix, if it needs one and has one.
pub(super) fn spell(name: &ExpandedName, prefixes: &Prefixes) -> String {
    let bound = prefixes.iter().filter(|it| *it.1 == *name.namespace);
    match bound.map(|(prefix, _)| prefix).min() {
        Some(prefix) if !prefix.is_empty() => format!("{prefix}:{}", name.local),
        _ => name.local.to_string(),
    }
}

/// The first name of a set, or `*` for a wildcard.
pub(super) fn spell_set(names: &NameSet, prefixes: &Prefixes) -> String {
    let first = names.names().first().filter(|_| names.is_finite());
    first.map_or_else(|| "*".to_owned(), |name| spell(name, prefixes))
}

/// "element `name`", or "a wildcard's element".
pub(super) fn title(kind: &str, names: &NameSet, prefixes: &Prefixes) -> String {
    if names.is_finite() {
        format!("{kind} {}", quoted(&spell_set(names, prefixes)))
    } else {
        format!("a wildcard's {kind}")
    }
}

/// "`a`, `b` twice, `c`", or the end of a long list.
pub(super) fn list(names: &[String]) -> String {
    let run = |run: &[String]| match run.len() {
        1 => quoted(&run[0]),
        2 => format!("{} twice", quoted(&run[0])),
        times => format!("{} {times} times", quoted(&run[0])),
    };
    let mut runs: Vec<_> = names.chunk_by(PartialEq::eq).map(run).collect();
    if runs.len() > LONGEST_SHOWN {
        runs.splice(..runs.len() - LONGEST_SHOWN, ["…".to_owned()]);
    }
    runs.join(", ")
}

/// "a first child `a`", or "after `a`, a child `b`", for the last of these children.
pub(super) fn last_child(children: &[String]) -> String {
    match children {
        [] => "a child".to_owned(),
        [only] => format!("a first child {}", quoted(only)),
        [before @ .., last] => format!("a child {} after {}", quoted(last), list(before)),
    }
}

/// "the children `a`, `b`", or "no children".
pub(super) fn children(names: Option<&[String]>) -> String {
    match names {
        None => "a long sequence of children".to_owned(),
        Some([]) => "no children".to_owned(),
        Some([only]) => format!("the child {}", quoted(only)),
        Some(names) => format!("the children {}", list(names)),
    }
}

/// "`a` > `b` > `a`", with the middle of a long path left out.
pub(super) fn path(names: &[String]) -> String {
    let mut steps: Vec<_> = names.iter().map(|name| quoted(name)).collect();
    if steps.len() > LONGEST_SHOWN {
        let half = LONGEST_SHOWN / 2;
        steps.splice(half..steps.len() - half, ["…".to_owned()]);
    }
    steps.join(" > ")
}
