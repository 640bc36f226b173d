//! Schemas that are deep, long, or exponentially large if their sharing is lost.

use hedgerow_xml::{Code, Limits};

use crate::{assert_errors, assert_language, load, load_files, load_within};

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Correct schemas for `<r/>`, nested in every way that there is.
fn nested_schemas(depth: usize) -> Vec<String> {
    let compact = [
        nest("(", "empty", ")?", depth),
        nest("element a { ", "empty", "}?", depth),
        nest("grammar { start = ", "empty", "}", depth),
        format!(
            "grammar {{ {} }}",
            nest("div {", "start = empty", "}", depth)
        ),
        format!("element {} {{ empty }}?", nest("(", "a", ")", depth)),
        format!("[{}] empty", nest("a [", "", "]", depth)),
        format!(
            "attribute a {{ {} }}?",
            nest("token - (", "'a'", ")", depth)
        ),
    ];
    let xml = [
        nest("<optional>", "<empty/>", "</optional>", depth),
        format!(
            "<grammar>{}</grammar>",
            nest("<div>", "<start><empty/></start>", "</div>", depth)
        ),
        format!(
            "<optional><attribute>{}</attribute></optional>",
            nest("<choice>", "<name>a</name>", "</choice>", depth)
        ),
    ];
    let chain = each(depth, " ", |n| format!("d{} = d{n}", n + 1));
    let mut schemas = vec![
        format!("start = element r {{ d{depth} }}  d0 = empty {chain}"),
        // Here no reference leads more than one step before it meets a definition that is done.
        format!(
            "start = element r {{ {} }}  d0 = empty {chain}",
            each(depth, ",", |n| format!("d{n}"))
        ),
    ];
    schemas.extend(compact.map(|content| format!("element r {{ {content} }}")));
    schemas.extend(xml.map(|content| format!("<element name='r'>{content}</element>")));
    schemas
}

#[test]
fn nesting_stops_at_the_limit() {
    for schema in nested_schemas(6_000) {
        let loaded = load(&schema);
        assert_errors(&loaded, &["--max-schema-depth"]);
        assert_eq!(loaded.diagnostics[0].code, Code::Limit);
    }
}

#[test]
fn the_limit_can_be_raised_past_what_the_stack_holds() {
    let limits = Limits {
        schema_depth: usize::MAX,
        ..Limits::default()
    };
    for schema in nested_schemas(10_000) {
        assert_language(load_within(&schema, &limits), &["<r/>"], &[]);
    }
}

#[test]
fn length_is_not_nesting() {
    const LENGTH: usize = 10_000;
    let contents = [
        each(LENGTH, "|", |n| format!("element e{n} {{ empty }}?")),
        each(LENGTH, "&", |n| format!("element e{n} {{ empty }}?")),
        each(LENGTH, ",", |n| format!("attribute a{n} {{ text }}?")),
        each(LENGTH, "|", |n| format!("element * - e{n} {{ empty }}?")),
        format!("list {{ {} }}", each(LENGTH, ",", |n| format!("'{n}'?"))),
        format!(
            "element {} {{ empty }}?",
            each(LENGTH, "|", |n| format!("e{n}"))
        ),
    ];
    for content in contents {
        assert_language(load(&format!("element r {{ {content} }}")), &["<r/>"], &[]);
    }
    let chain = each(LENGTH, " ", |n| {
        format!("d{} = element r {{ d{n}? }}", n + 1)
    });
    let loaded = load(&format!("start = d{LENGTH}  d0 = empty {chain}"));
    assert_language(loaded, &["<r><r/></r>"], &["<r><s/></r>"]);
}

#[test]
fn shared_definitions_are_not_copied() {
    let doubled = |content: &str, first: &str, operator: &str| {
        let levels = each(100, " ", |n| format!("d{} = d{n} {operator} d{n}", n + 1));
        load(&format!(
            "start = element r {{ {content} }}  d0 = {first} {levels}"
        ))
    };
    assert_language(
        doubled("d100", "element a { empty }", ","),
        &[],
        &["<r><a/></r>"],
    );
    assert_language(
        doubled("d100", "attribute a { xsd:ID }", "|"),
        &["<r a='x'/>"],
        &["<r/>"],
    );
    assert_language(
        doubled("attribute a { d100 }", "'x'", "|"),
        &["<r a='x'/>"],
        &["<r a=''/>"],
    );
    assert_language(doubled("list { d100 }", "'x'", ","), &[], &["<r>x</r>"]);
    assert_errors(
        &doubled("list { d100 }", "text", ","),
        &["cannot contain text"],
    );
}

#[test]
fn a_long_code_list_can_be_optional_in_many_places() {
    let codes = each(3_000, "|", |n| format!("'c{n}'"));
    let attributes = each(3_000, ",", |n| format!("attribute a{n} {{ codes? }}?"));
    let loaded = load(&format!(
        "start = element r {{ {attributes} }}  codes = {codes}"
    ));
    assert_language(loaded, &["<r a1='c2999' a2999=''/>"], &["<r a1='c3000'/>"]);
}

/// Forty files, each made from `template` with the next one's name for `NEXT`.
fn chain_of_files(template: &str, last: &str) -> hedgerow_schema::Loaded {
    let file = |n: usize| {
        (
            n.to_string(),
            template.replace("NEXT", &format!("'{}'", n + 1)),
        )
    };
    let files: Vec<_> = (0..40)
        .map(file)
        .chain([("40".to_owned(), last.to_owned())])
        .collect();
    load_files(&files)
}

#[test]
fn shared_files_are_not_copied() {
    let template = "start = a | grammar { start = external NEXT }  a = external NEXT";
    assert_language(
        chain_of_files(template, "element r { empty }"),
        &["<r/>"],
        &["<s/>"],
    );
}

#[test]
fn files_that_must_be_copied_stop_at_a_limit() {
    let loaded = chain_of_files("include NEXT  include NEXT", "start |= element r { empty }");
    assert_errors(&loaded, &["--max-entity-expansion"]);
}

#[test]
fn errors_are_not_listed_without_end() {
    let loaded = load(&format!(
        "start = {}",
        each(1_000, "|", |n| format!("d{n}"))
    ));
    assert_eq!(loaded.diagnostics.len(), 201);
    assert!(loaded.diagnostics[200].message.contains("200 errors"));
}
