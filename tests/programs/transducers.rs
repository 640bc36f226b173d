//! Transducers, feature by feature.

use hedgerow::{Input, Verdict};

use crate::{assert_clean, assert_says, check, load, run};

const KEEP: &str =
    "go(~[c], rest) => ~[@*, go(c)], go(rest); go(text, rest) => text, go(rest); go() => ();";

fn keeping(types: &str, rules: &str) -> String {
    format!("transducer main: {types} {{\n{rules}\n{KEEP} }}")
}

#[test]
fn a_failure_shows_the_input_the_output_the_rule_and_the_reason() {
    let (verdict, diagnostics) = check(&keeping(
        "r[l[(a[] | b[])+]] -> r[l[a[]+]]",
        "go(b[c], rest) => go(rest);",
    ));
    assert_eq!(verdict, Verdict::Invalid);
    assert_eq!(
        diagnostics[0].to_string(),
        "p.hedge:2:1: error: this rule lets `main` give invalid output: missing element `a` in `l`; \
         the input is <r><l><b/></l></r>; the output is <r><l/></r>"
    );
}

#[test]
fn an_input_that_no_rule_fits_is_an_error() {
    let program = "transducer main: r[a[], String] -> r[] { top(r[c], rest) => r[f(c)]; f(a[c], rest) => f(rest); f() => (); }";
    assert_says(
        program,
        "unmatched-value",
        "no rule fits `\"text\"`; the input is <r><a/>text</r>",
    );
    let unused = "transducer main: r[] -> r[] { top(r[c], rest) => r[f(c; g(c))]; f(; p) => (); g(a[c], rest) => (); }";
    assert_says(unused, "unmatched-value", "no rule fits `()`");
}

#[test]
fn a_parameter_is_passed_by_value() {
    let program = |body| {
        format!(
            "transducer main: r[] -> r[a[], a[] | b[], b[]] {{ top(r[c], rest) => r[{body}]; twice(; p) => p, p; any() => a[] or b[]; }}"
        )
    };
    assert_clean(&program("twice(c; any(c))"));
    assert_says(
        &program("any(c), any(c)"),
        "type-error",
        "one outcome of the free choices",
    );
}

#[test]
fn parameters_can_count() {
    let program = |output| {
        format!(
            "transducer main: r[a[]+] -> r[{output}] {{
               top(r[c], rest) => r[double(c; x[])];
               double(a[c], rest; p) => double(rest; p, p);
               double(; p) => p; }}"
        )
    };
    assert_clean(&program("(x[], x[])+"));
    assert_says(
        &program("x[]{2,7}"),
        "type-error",
        "the input is <r><a/><a/><a/></r>",
    );
}

#[test]
fn a_rule_can_look_ahead() {
    let types = "r[l[a[]*]*] -> r[l[a[]+]*]";
    assert_clean(&keeping(types, "go(l[c], rest) when c: () => go(rest);"));
    assert_clean(&keeping(types, "go(l[], rest) => go(rest);"));
    assert_says(
        &keeping(types, "go(l[c], rest) when c: () and rest: () => ();"),
        "type-error",
        "<r><l/><l/></r>",
    );
    let by_attribute = keeping(
        r#"r[p[@kind["note" | "tip"]?, String]*] -> r[(note[String] | p[@kind["tip"]?, String])*]"#,
        r#"go(p[c], rest) when c: @kind["note"], Any => note[c], go(rest);"#,
    );
    assert_eq!(
        run(&by_attribute, "<r><p kind='note'>a</p><p kind='tip'/></r>"),
        r#"<r><note>a</note><p kind="tip"/></r>"#
    );
    let by_value = keeping(
        "r[String] -> r[Integer]",
        r#"go(r[c], rest) when c: Integer => r[c]; go(r[c], rest) => r[0];"#,
    );
    assert_eq!(run(&by_value, "<r>x</r>"), "<r>0</r>");
}

#[test]
fn a_call_can_stay() {
    let program = |output, more| {
        format!(
            "transducer main: r[] -> r[{output}] {{ top(all) => r[more(all)]; more(all) => {more}; }}"
        )
    };
    assert_clean(&program("(a[], b[])*", "() or a[], b[], more(all)"));
    assert_clean(&program("a[]*, b[]*", "() or a[], more(all), b[]"));
    assert_says(
        &program("a[]{0,3}", "() or a[], more(all)"),
        "type-error",
        "<r><a/><a/><a/><a/></r>",
    );
    assert_says(
        &program("a[]*", "a[], more(all)"),
        "type-error",
        "can go on for ever",
    );
}

#[test]
fn attributes_are_copied_dropped_made_and_read() {
    let types = |output| format!("e[@id[ID], @n[Integer], @x[String]?] -> e[{output}]");
    let program = keeping(
        &types("@id[ID], @count[Decimal], x[String]"),
        "go(e[c], rest) => e[@id, @count[string(@n)], x[string(@x)]];",
    );
    assert_eq!(
        run(&program, "<e n='2' id='a' x='y'/>"),
        r#"<e id="a" count="2"><x>y</x></e>"#
    );
    assert_clean(&keeping(
        &types(r#"@id[ID], @n["many"]"#),
        r#"go(e[c], rest) => e[@(~ \ x), @n["many"]];"#,
    ));
    assert_clean(&keeping(
        &types("@a[String] | @b[String]"),
        r#"go(e[c], rest) => e[@a["1"] or @b["2"]];"#,
    ));
    assert_says(
        &keeping(&types("@id[ID], @n[Integer]"), ""),
        "type-error",
        "attribute `x` is not allowed",
    );
    assert_says(
        &keeping(&types("@id[ID], @n[Byte], @x[String]?"), ""),
        "type-error",
        "attribute `n`",
    );
    assert_says(
        &keeping("e[b[]] -> e[@a[String]]", "go(e[c], rest) => e[@a[c]];"),
        "type-error",
        "an attribute has an element in it",
    );
}

#[test]
fn an_element_in_an_attribute_is_an_error_under_any_type() {
    let program = keeping("e[b[]?] -> Any", "go(e[c], rest) => e[@a[c]];");
    assert_says(&program, "type-error", "an attribute has an element in it");
}

#[test]
fn whitespace_is_read_only_where_the_type_has_text() {
    let program = "transducer main: r[h[], String, f[]] -> t[String] {
        top(r[c], rest) => t[head(c)]; head(h[c], rest) => body(rest);
        body(text, rest) => text, body(rest); body(f[c], rest) => end(rest); end() => (); }";
    assert_eq!(run(program, "<r>\n<h/> <f/>\n</r>"), "<t> </t>");
}

#[test]
fn a_wildcard_stands_for_the_names_of_the_output_type_too() {
    assert_says(
        &keeping("r[~[]] -> r[(~ \\ b)[]]", ""),
        "type-error",
        "the input is <r><b/></r>",
    );
    assert_says(
        &keeping("r[@~[String]*] -> r[@n[Integer]?, @~[String]*]", ""),
        "type-error",
        "the input is <r n=",
    );
}

#[test]
fn a_value_that_is_put_together_from_several_texts_is_never_a_false_proof() {
    let program = |output| {
        keeping(
            &format!("r[Integer] -> r[{output}]"),
            r#"go(text, rest) => text, "0";"#,
        )
    };
    assert_clean(&program("String"));
    assert_eq!(check(&program("Date")).0, Verdict::Invalid);
    assert_says(&program("Integer"), "undecided", "several texts");
}

#[test]
fn references_are_left_to_the_validation_of_the_output() {
    let types = "r[(a[@id[ID]] | b[@to[IDREF]])*]";
    let program = load(&keeping(
        &format!("{types} -> {types}"),
        "go(a[c], rest) => go(rest);",
    ));
    let document = "<r><a id='x'/><b to='x'/></r>";
    assert!(program.run(Input::bytes(document)).is_ok());
    let error = program
        .validate_output(true)
        .run(Input::bytes(document))
        .unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), "dangling-reference");
}

#[test]
fn the_input_of_a_failure_has_its_references() {
    let program = keeping("r[b[@to[IDREF]], a[@id[ID]]?] -> r[a[@id[ID]]?]", "");
    assert_says(
        &program,
        "type-error",
        r#"the input is <r><b to="a"/><a id="a"/></r>"#,
    );
}

#[test]
fn mistakes_are_named() {
    let cases = [
        ("go(a[c], rest) => od(rest);", "there is no procedure `od`"),
        (
            "go(a[c], rest) => go(rest; c);",
            "has 0 parameters, and here it has 1",
        ),
        (
            "go(a[c], rest) => @*, go(rest);",
            "directly inside the brackets",
        ),
        ("go(text, rest) => ~[];", "this rule reads none"),
        ("go(a[c], rest) => text;", "no variable `text`"),
        ("go(a[b[]], rest) => ();", "when c: Type"),
        ("go(a[c]) => ();", "a variable for the rest"),
        ("go(a[c], c) => ();", "`c` is declared twice"),
        ("start(; p) => p;", "can have no parameter"),
    ];
    for (rule, words) in cases {
        assert_says(&keeping("r[] -> r[]", rule), "incorrect-program", words);
    }
}

#[test]
fn a_variable_is_no_head() {
    let program = "transducer main: r[] -> r[] { go(t, rest) => t; }";
    assert_says(program, "incorrect-program", "or `text`");
}
