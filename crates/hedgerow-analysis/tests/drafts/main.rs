//! A draft has its author's definitions, and is proved to mean what its schema means.

mod dtd;
mod lower;
mod relaxng;
mod show;
mod xsd;

use std::sync::Arc;

use hedgerow_analysis::compat::{Direction, Kind, Options, compare};
use hedgerow_grammar::Grammar;
use hedgerow_grammar::draft::Draft;
use hedgerow_schema::language::Language;
use hedgerow_schema::{self as schema, relaxng::Syntax};
use hedgerow_xml::{DtdCache, Limits, Origin, Resolver, Source};

fn read(source: Arc<Source>, resolver: &Resolver) -> (Grammar, Draft, Language) {
    let (limits, again) = (&Limits::default(), Arc::clone(&source));
    let language = Language::of(&source).unwrap();
    let (loaded, draft) = match language {
        Language::Dtd => (
            schema::dtd::lower(
                &DtdCache::default()
                    .parse(&source, resolver, limits)
                    .unwrap(),
            ),
            schema::dtd::draft(again, resolver, limits),
        ),
        Language::Xsd => (
            schema::xsd::load(vec![source], Default::default(), resolver, limits),
            schema::xsd::draft(&[again], Default::default(), resolver, limits),
        ),
        _ => {
            let syntax = if language == Language::RelaxNg {
                Syntax::Xml
            } else {
                Syntax::Compact
            };
            (
                schema::relaxng::load(source, syntax, resolver, limits),
                schema::relaxng::draft(again, syntax, resolver, limits),
            )
        }
    };
    let grammar = loaded
        .grammar
        .unwrap_or_else(|| panic!("{:?}", loaded.diagnostics));
    (grammar, draft.unwrap(), language)
}

/// How a schema and its draft differ, other than in naming built-in types and in undeclared roots.
fn differences(grammar: Grammar, draft: &Draft, language: Language) -> Vec<String> {
    let (schema, lowered) = (
        Arc::new(grammar),
        Arc::new(lower::lower(draft, language == Language::Xsd)),
    );
    let findings = [Direction::Backward, Direction::Forward]
        .into_iter()
        .flat_map(|direction| {
            let ignored =
                Vec::from_iter((direction == Direction::Backward).then_some(Kind::XsiType));
            let options = Options {
                direction,
                ignored,
                ..Options::default()
            };
            let findings = compare(&schema, &lowered, &options).unwrap().findings;
            findings
                .into_iter()
                .map(move |it| format!("{direction:?} {}: {}", it.path, it.message))
        });
    findings.collect()
}

/// Checks the meaning of a schema's draft, and its form against `expected`.
#[track_caller]
fn drafted(text: &str, expected: &str) -> Draft {
    let source = Source::new(Origin::schema_stream("schema"), text);
    let (grammar, draft, language) = read(source, &Resolver::default());
    let expected: Vec<_> = expected.trim().lines().map(str::trim).collect();
    let shown = show::show(&draft);
    assert!(shown == expected.join("\n"), "the draft is\n{shown}");
    assert_eq!(differences(grammar, &draft, language), [""; 0]);
    draft
}
