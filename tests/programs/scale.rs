//! Long and deep values, and wide types. The limit on steps is what shows that a run is linear.

use hedgerow::program::Program;
use hedgerow::{Input, Limit, Settings, Verdict};

use crate::{assert_clean, assert_says, source};

const MANY: usize = 100_000;

/// Runs with no steps beyond those that the size of the input allows.
#[track_caller]
fn run_linear(program: &str, document: &str) -> String {
    let settings = Settings::new().limit(Limit::RunSteps, 0);
    let program = Program::load_with(source(program), &settings).unwrap();
    program
        .run(Input::bytes(document))
        .unwrap()
        .into_text()
        .trim()
        .to_owned()
}

#[test]
fn recursion_over_siblings_is_linear() {
    let document = format!("<r>{}</r>", "<a><b/></a>".repeat(MANY));
    let bodies = [
        "a[Any] as h, Any as rest => h, f(rest)",
        "A as h, A* as rest => h, f(rest)",
        "a[Any] as h, Any as rest => f(rest), h",
        "a[Any] as h, Any as rest => let later = f(rest) in match later { () => h; Any => h, later; }",
    ];
    for body in bodies {
        let program = format!(
            "type A = a[b[]]  fun f(x: A*): A* = match x {{ {body}; () => (); }}
             fun main(r: r[A*]): r[A*] = match r {{ r[Any as c] => r[f(f(c))]; }}"
        );
        assert!(run_linear(&program, &document) == document, "{body}");
    }
}

#[test]
fn putting_content_back_in_front_of_the_rest_is_linear() {
    let program = "type T = (a[T] | b[])*
        fun flat(x: T): b[]* = match x {
          a[Any as c], Any as rest => flat(c, rest); b[], Any as rest => b[], flat(rest); () => (); }
        fun main(r: a[T]): n[Integer] = n[count(flat(r))]";
    let document = "<a><b/>".repeat(MANY / 2) + &"<b/></a>".repeat(MANY / 2);
    assert_eq!(run_linear(program, &document), format!("<n>{MANY}</n>"));
}

#[test]
fn deep_nesting_is_linear_even_where_each_level_tests_all_below_it() {
    let document = "<a>".repeat(MANY) + "<a/>" + &"</a>".repeat(MANY);
    let function = "type T = (a[T] | b[])?  type A = a[A?]
        fun f(x: T): T = match x { a[A? as c] => a[f(c)]; Any => x; }  fun main(x: a[T]): T = f(x)";
    assert!(run_linear(function, &document) == document);
    let transducer = "type T = (a[T] | b[])?  type A = a[A?]
        transducer main: a[T] -> T { f(a[c], rest) when c: A? => a[f(c)]; f(all) => all; }";
    assert!(run_linear(transducer, &document) == document);
}

#[test]
fn an_accumulating_parameter_is_linear() {
    let program = "transducer main: r[a[]*, b[]] -> r[b[], a[]*] {
        top(r[c], rest) => r[back(c; ())]; back(~[c], rest; done) => back(rest; ~[], done); back(; done) => done; }";
    let many = "<a/>".repeat(MANY);
    assert!(run_linear(program, &format!("<r>{many}<b/></r>")) == format!("<r><b/>{many}</r>"));
}

#[test]
fn a_run_that_would_never_end_meets_its_limit() {
    let bodies = [
        "f(x)",
        "a[], f(x)",
        "f(x), a[]",
        "f(x, x, \"t\")",
        "f(string(x, x, \"t\"))",
        "f(replace(string(x, \"t\"), \"t\", \"tttt\"))",
        "g(2)",
        "double(x, 200)",
    ];
    for body in bodies {
        let program = format!(
            "fun f(x: Any): Any = {body}  fun g(n: Integer): Any = g(n * n)
             fun double(x: Any, n: Integer): Any = if n = 0 then x else double((x, x), n - 1)
             fun main(r: r[]): Any = f(r)"
        );
        let program = Program::load_with(
            source(&program),
            &Settings::new().limit(Limit::RunSteps, 50_000),
        )
        .unwrap();
        let error = program.run(Input::bytes("<r/>")).unwrap_err();
        assert_eq!(error.verdict(), Verdict::Undecided, "{body}");
        assert!(error.to_string().contains("--max-run-steps"), "{error}");
    }
}

#[test]
fn wide_shuffles_and_large_counts_are_not_walked() {
    let members = |first| {
        Vec::from_iter(
            [format!("{first}[String]")]
                .into_iter()
                .chain((1..40).map(|it| format!("m{it}[Integer]{{0,{it}00000}}"))),
        )
        .join(" && ")
    };
    let types = format!(
        "type Old = r[{}]  type New = r[{}]",
        members("old"),
        members("new")
    );
    assert_clean(&format!(
        "{types} transducer main: Old -> New {{ go(old[c], rest) => new[c], go(rest);
           go(~[c], rest) => ~[@*, go(c)], go(rest); go(text, rest) => text, go(rest); go() => (); }}"
    ));
    assert_clean(&format!(
        "{types} fun f(x: Old): s[Any] = match x {{ r[Any as c] => s[r[c]]; }}  fun g(x: Old): Old = match x {{ r[Any as c] => r[c]; }}"
    ));
    assert_says(
        &format!("{types} fun f(x: Old): New = x"),
        "type-error",
        "can be `r[old[]]`",
    );
}

#[test]
fn a_member_can_be_taken_out_of_a_wide_shuffle() {
    let members = Vec::from_iter((0..40).map(|it| format!("m{it}[]{}", ["", "?"][it % 2])));
    let types = format!("type All = r[v[String]? && {}]", members.join(" && "));
    let program = |clauses| format!("{types} fun f(x: All): All = match x {{ {clauses} }}");
    assert_clean(&program(
        r#"r[v[Any]? && (~ \ v)[Any]* as others] => r[v["2"], others];"#,
    ));
    assert_clean(&program(
        r#"r[Any, v[Any], Any] as whole => whole; r[Any as c] => r[c, v[]];"#,
    ));
    assert_says(&program("r[Any as c] => r[c, v[]];"), "type-error", "v[]");
    let parted = program("r[Any as before, v[Any], Any] => r[before]; Any => x;");
    assert_says(&parted, "undecided", "too wide a shuffle");
    assert_says(
        &program("r[Any, v[Any], Any] => x;"),
        "undecided",
        "some clause always fits",
    );
}

#[test]
fn forty_optional_attributes_are_forty_steps() {
    let attributes =
        |from| Vec::from_iter((from..40).map(|it| format!("@a{it}[Integer]?"))).join(", ");
    assert_clean(&format!(
        "fun f(x: e[{}]): e[{}], n[Integer?] = match x {{ e[@a0[String as n]?, Any as others] => e[others], n[n]; }}",
        attributes(0),
        attributes(1)
    ));
}

#[test]
fn a_deep_program_overflows_nothing() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(2_000) + inner + &close.repeat(2_000);
    assert_clean(&format!(
        "fun f(x: Integer): Any = {}",
        nested("a[", "x + 1", "]")
    ));
    assert_clean(&format!(
        "transducer main: r[] -> Any {{ f(all) => {}; }}",
        nested("a[", "all", "]")
    ));
    assert_says(
        &format!("fun f(): Any = {}", "(".repeat(100_000)),
        "limit",
        "--max-schema-depth",
    );
}
