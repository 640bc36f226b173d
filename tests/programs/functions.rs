//! Functions and patterns, rule by rule.

use hedgerow::{Input, Verdict};

use crate::{assert_clean, assert_says, load, run};

/// The value of an expression, as XML.
#[track_caller]
fn value(expression: &str) -> String {
    run(&format!("fun main(r: r[]): Any = {expression}"), "<r/>")
}

#[test]
fn a_variable_has_the_type_that_earlier_clauses_leave() {
    let program = |first| {
        format!(
            "fun f(x: (p[n[], t[]?])*): p[n[], t[]]* =
               match x {{ {first} p[Any] as p, Any as rest => p, f(rest); () => (); }}"
        )
    };
    assert_clean(&program("p[n[]], Any as rest => f(rest);"));
    assert_says(&program(""), "type-error", "can be `p[n[]]`");
}

#[test]
fn a_variable_that_is_not_last_has_an_exact_type_too() {
    assert_clean(
        "fun f(x: a[]*, b[], c[]+): s[a[]*], t[c[]+] = match x { Any as l, b[], Any as r => s[l], t[r]; }",
    );
    assert_clean(
        "fun f(x: (a[], b[])*): (a[], b[])*, a[]? = match x { Any as l, b[] => l; () => (); }",
    );
    assert_clean("fun f(x: (a[] | b[])+): a[]* = match x { (a[] as found | b[])* => found; }");
    assert_says(
        "fun f(x: (a[] | b[])+): a[]+ = match x { (a[] as found | b[])* => found; }",
        "type-error",
        "can be `()`",
    );
}

#[test]
fn values_are_narrowed_by_the_clauses_that_they_pass() {
    assert_clean(
        r#"fun f(x: "en" | "de" | "fr"): "de" | "fr" = match x { "en" => "de"; Any as other => other; }
           fun g(x: String): Decimal = match x { Decimal as d => d; String => 0; }
           fun h(x: e[@n[Integer]?]): Integer = match x { e[@n[String as n]] => n; e[] => 0; }"#,
    );
    assert_says("fun f(x: Decimal): Integer = x", "type-error", "`Integer`");
    assert_says(
        "fun f(x: Integer, y: Integer): Integer = x, y",
        "type-error",
        "`Integer`",
    );
}

#[test]
fn repetition_is_greedy_and_earlier_alternatives_win() {
    let split = |pattern| {
        let program = format!(
            "fun main(r: r[a[]*]): Any = match r {{ r[{pattern}] => x[x], y[y]; Any => (); }}"
        );
        run(&program, "<r><a/><a/><a/></r>")
    };
    assert_eq!(split("a[]* as x, a[]+ as y"), "<x><a/><a/></x><y><a/></y>");
    assert_eq!(
        split("(a[] | a[], a[]) as x, Any as y"),
        "<x><a/></x><y><a/><a/></y>"
    );
    assert_eq!(
        split("(a[] as x, a[]? as y)*"),
        "<x><a/><a/></x><y><a/></y>"
    );
}

#[test]
fn an_ambiguous_binding_has_an_example() {
    let program =
        |subject| format!("fun f(s: {subject}): Any = match s {{ Any, a[] as x, Any => x; }}");
    assert_says(&program("a[]+"), "ambiguous-binding", "as in `a[], a[]`");
    assert_clean(&program("b[]*, a[], b[]*"));
    assert_says(
        "fun f(s: e[a[]?]): Any = match s { e[Any as x, Any] => x; }",
        "ambiguous-binding",
        "as in `e[a[]]`",
    );
    assert_clean("fun f(s: Any): Any = match s { String as t, Any as rest => t; }");
}

#[test]
fn a_clause_that_no_value_reaches_says_why() {
    let program = |clauses| format!("fun f(s: a[] | b[]): () = match s {{ {clauses} }}");
    assert_says(
        &program("~[] => (); b[] => ();"),
        "unreachable-clause",
        "earlier clauses take all",
    );
    assert_says(
        &program("c[] => (); Any => ();"),
        "unreachable-clause",
        "fits no value that can come here",
    );
}

#[test]
fn attributes_are_matched_in_any_order_and_the_later_of_two_counts() {
    let program = r#"type E = e[@a[Integer], @b[String]?, @c[String]?]
        fun main(e: E): f[@a["one"], @b[String], @c[String]?, @was[Integer]] = match e {
          e[@a[String as a], Any as others] => f[@b["usual"], others, @a["one"], @was[a]];
        }"#;
    assert_eq!(
        run(program, "<e c='3' a='1'/>"),
        r#"<f b="usual" c="3" a="one" was="1"/>"#
    );
    assert_eq!(
        run(program, "<e a='1' b='2'/>"),
        r#"<f b="2" a="one" was="1"/>"#
    );
    assert_says(
        "fun f(x: @a[String]?): e[@a[Integer]] = e[@a[1], x]",
        "type-error",
        "can be `e[@a[",
    );
    assert_clean("fun f(x: @a[String]?): e[@a[Integer]] = e[x, @a[1]]");
    assert_says(
        "fun f(x: b[]): e[@a[String]] = e[@a[x]]",
        "type-error",
        "must be text, but this can be `b[]`",
    );
}

#[test]
fn whitespace_is_text_only_where_the_type_has_text() {
    let copy = |content| {
        format!(
            "type C = {content}
             fun go(x: C): C = match x {{
               ~[Any] as e, Any as rest => e, go(rest); () => (); String as t, Any as rest => t, go(rest); }}
             fun main(p: p[C]): p[C] = match p {{ p[Any as c] => p[go(c)]; }}"
        )
    };
    let document = "<p> <b/> <b/> </p>";
    assert_eq!(run(&copy("(String | b[])*"), document), document);
    assert_eq!(run(&copy("b[]*"), document), "<p><b/><b/></p>");
    let pair =
        "fun main(p: p[Any]): Any = match p { p[b[], b[], Any as rest] => r[rest]; Any => (); }";
    assert_eq!(run(pair, document), "<r> </r>");
    assert_says(
        r#"fun f(): e[] = e[" "]"#,
        "type-error",
        r#"can be `e[" "]`"#,
    );
}

#[test]
fn an_element_can_take_the_name_of_another() {
    let program = "type T = (a[T] | b[T])*
        fun flip(x: T): T = match x { ~[Any as c] as e, Any as rest => flip(rest), ~e[flip(c)]; () => (); }
        fun main(x: a[T]): T = flip(x)";
    assert_eq!(
        run(program, "<a><a/><b><a/></b></a>"),
        "<a><b><a/></b><a/></a>"
    );
    assert_says(
        "fun f(x: a[]?): Any = ~x[]",
        "type-error",
        "one element, but this can be `()`",
    );
}

#[test]
fn arguments_are_parted_by_commas_or_semicolons() {
    let with = |call| {
        run(
            &format!(
                "fun two(a: Any, b: Any): Any = x[a], y[b]\nfun one(a: Any): Any = x[a]\nfun main(r: r[]): Any = {call}"
            ),
            "<r/>",
        )
    };
    assert_eq!(with("two(1, 2)"), "<x>1</x><y>2</y>");
    assert_eq!(with("two((1, 2), 3)"), "<x>12</x><y>3</y>");
    assert_eq!(with("two(1; 2, 3)"), "<x>1</x><y>23</y>");
    assert_eq!(with("one(1, 2), one()"), "<x>12</x><x/>");
    assert_says(
        "fun f(a: Any, b: Any): Any = f(a, b, a)",
        "incorrect-program",
        "takes 2 arguments, and is given 3",
    );
    assert_says(
        "fun f(a: Any, b: Any): Any = f((a, b))",
        "incorrect-program",
        "is given 1",
    );
}

#[test]
fn numbers_are_exact() {
    let cases = [
        ("0.1 + 0.2", "0.3"),
        ("1 + 2 * 3 - -4", "11"),
        ("99999999999999999999 * 10", "999999999999999999990"),
        ("2 div 3", "0.666666666666666667"),
        ("100 div 0.5", "200"),
        ("-7 idiv 2, \" \", -7 mod 2, \" \", 7.5 mod 2", "-3 -1 1.5"),
        (
            "round(2.5), \" \", round(-2.5), \" \", round(1.005, 2), \" \", round(3, 2)",
            "3 -3 1.01 3.00",
        ),
        (
            "floor(-0.5), \" \", ceiling(-0.5), \" \", abs(-1.50)",
            "-1 0 1.50",
        ),
        (
            "10 > 9, \" \", \"10\" > \"9\", \" \", 1.0 = 1",
            "true false true",
        ),
    ];
    for (expression, wanted) in cases {
        assert_eq!(value(expression), wanted, "{expression}");
    }
    let sum = "fun main(r: r[@a[Decimal], @b[Decimal]]): Any = match r { r[@a[String as a], @b[String as b]] => a + b; }";
    assert_eq!(run(sum, "<r a=' +.5 ' b='-5.'/>"), "-4.5");
    assert_clean(
        "fun f(a: Int, b: Byte): Integer = a * b + 1  fun g(a: Decimal): Decimal{fractionDigits = 2} = round(a, 2)",
    );
    assert_says(
        "fun f(a: Int): Integer = a div 2",
        "type-error",
        "`Integer`",
    );
    assert_says(
        "fun f(a: String): Decimal = a + 1",
        "type-error",
        "what `+` is given must be a `Decimal`",
    );
}

#[test]
fn strings_are_counted_in_characters() {
    let cases = [
        (
            r#"length("größe"), upper("größe"), lower("ÀB")"#,
            "5GRÖSSEàb",
        ),
        (
            r#"substring("größe", 3, 2), "|", substring("abc", 0, 2), "|", substring("abc", 3)"#,
            "öß|a|c",
        ),
        (
            r#"before("a-b-c", "-"), "|", after("a-b-c", "-"), "|", after("a", "-")"#,
            "a|b-c|",
        ),
        (
            r#"trim("  a \n b "), replace("a.b", ".", "<")"#,
            "a ba&lt;b",
        ),
        (
            r#"contains("ab", "b") and starts-with("ab", "a") and not(ends-with("ab", "a"))"#,
            "true",
        ),
        (
            r#"split("a,,b", ","), split(" c ")"#,
            "<item>a</item><item/><item>b</item><item>c</item>",
        ),
        (
            r#"string(a[@x["no"], "1", b["2"]]), string(@x["3"]), count(a[], "t", b[]), name(r)"#,
            "1232r",
        ),
        (
            r#"let x = "a" in let x = x, x in if x = "aa" or fail("no") then x else ()"#,
            "aa",
        ),
    ];
    for (expression, wanted) in cases {
        assert_eq!(value(expression), wanted, "{expression}");
    }
}

#[test]
fn a_run_can_fail_only_by_choice_or_by_a_division() {
    for (body, words) in [
        (r#"fail("no ", "rate")"#, "no rate"),
        ("1 div 0", "divides by zero"),
    ] {
        let program = load(&format!("fun main(r: r[]): Decimal =\n{body}"));
        let error = program.run(Input::bytes("<r/>")).unwrap_err();
        assert_eq!(error.verdict(), Verdict::Invalid);
        assert!(
            error.to_string().starts_with("p.hedge:2:1") && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn mistakes_are_named() {
    let cases = [
        ("fun f(book: Any): Any = boko", "did you mean `book`?"),
        ("fun f(n: Integer): Any = n-1", "put spaces around it"),
        ("fun f(x: Any): Any = lenght(x)", "did you mean `length`?"),
        ("fun f(x: Any, x: Any): Any = ()", "`x` is declared twice"),
        (
            "fun f(): Any = ()  fun f(): Any = ()",
            "`f` is declared twice",
        ),
        (
            "fun f(x: a[] as y): Any = ()",
            "only a pattern can have a binder",
        ),
        ("fun f(x): Any = ()", "a parameter has a type"),
        ("fun f(x: Any): Any = if true then x", "else ()"),
        ("fun f(x: Any): Any = match x { Any => x", "expected `}`"),
    ];
    for (program, words) in cases {
        assert_says(program, "incorrect-program", words);
    }
    let patterns = [
        ("(a[] as y) as y", "bound inside itself"),
        ("Any \\ (a[] as y)", "binds nothing"),
        ("Decimal as d, a[]", "must be the whole content"),
    ];
    for (pattern, words) in patterns {
        assert_says(
            &format!("fun f(x: Any): Any = match x {{ {pattern} => (); }}"),
            "incorrect-schema",
            words,
        );
    }
}
