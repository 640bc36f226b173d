//! Whole comparisons of schemas that differ in their IDs and constraints.

mod ids;
mod keys;
mod notation;
mod random;

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, Grammar, validate};
use hedgerow_xml::{Halt, Limits, Origin, Reader, Resolver};

use crate::compat::{Direction, Evidence, Finding, Options, compare, sides};

/// A schema in any language, or in the [`notation`], which starts with the root `r`.
struct Schema {
    grammar: Arc<Grammar>,
    automaton: Automaton,
    resolver: Resolver,
}

impl Schema {
    fn new(text: &str) -> Self {
        let grammar = match text.starts_with('r') {
            true => sides::tests::grammar(&notation::xsd("", &notation::elements(text))),
            false => sides::tests::grammar(text),
        };
        Self {
            automaton: Automaton::new(Arc::clone(&grammar), &Limits::default()),
            resolver: Resolver::default(),
            grammar,
        }
    }

    fn accepts(&mut self, document: &str) -> bool {
        let limits = Limits::default();
        let options = hedgerow_xml::Options::new(&self.resolver, &limits);
        let origin = Origin::document_stream("test");
        let mut reader = Reader::new(origin, document.as_bytes(), options).unwrap();
        let (checks, mut is_valid) = (Checks::default(), true);
        let mut report = |_| {
            is_valid = false;
            Err(Halt)
        };
        validate(&mut self.automaton, &mut reader, &checks, &mut report).unwrap();
        is_valid
    }
}

/// The findings for documents with the root `r`, whose witnesses are checked once more.
fn findings(old: &mut Schema, new: &mut Schema, options: &Options) -> Vec<Finding> {
    let options = Options {
        root: Some("r".into()),
        ..options.clone()
    };
    let comparison = compare(&old.grammar, &new.grammar, &options).unwrap();
    let is_backward = options.direction == Direction::Backward;
    for finding in &comparison.findings {
        if let Evidence::Witness { text, .. } = &finding.evidence {
            let answers = (old.accepts(text), new.accepts(text));
            assert_eq!(answers, (is_backward, !is_backward), "{text}");
        }
    }
    comparison.findings
}

/// An old schema, a new one, and a line for each finding that is about identity or is undecided.
/// That is its message, after `?` if it is undecided, or after its kind if that is technical.
type Case<'a> = (&'a str, &'a str, &'a str);

#[track_caller]
fn check(cases: &[Case<'_>]) {
    check_with(&Options::default(), cases);
}

#[track_caller]
fn check_with(options: &Options, cases: &[Case<'_>]) {
    let line = |finding: &Finding| match finding.evidence {
        Evidence::Undecided => format!("? {}", finding.message),
        _ if finding.kind.is_technical() => format!("{}: {}", finding.kind.word(), finding.message),
        _ => finding.message.clone(),
    };
    let is_told = |it: &&Finding| {
        it.fingerprint.starts_with("identity ") || it.evidence == Evidence::Undecided
    };
    let fault = |&(old, new, expected): &Case<'_>| {
        let found = findings(&mut Schema::new(old), &mut Schema::new(new), options);
        let found: Vec<_> = found.iter().filter(is_told).map(line).collect();
        let is_right = found.iter().eq(expected.lines().map(str::trim));
        (!is_right).then(|| format!("old {old}\nnew {new}\nwant {expected}\ngot {found:?}\n\n"))
    };
    let faults: String = cases.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{faults}");
}

/// Asserts that there is one finding, and that it has a witness.
#[track_caller]
fn breaks(old: &str, new: &str) {
    let found = findings(
        &mut Schema::new(old),
        &mut Schema::new(new),
        &Options::default(),
    );
    assert!(
        matches!(&*found, [only] if matches!(only.evidence, Evidence::Witness { .. })),
        "{found:?}"
    );
}
