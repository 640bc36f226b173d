//! The syntax of patterns, their meaning, and their limits.

use hedgerow_values::{Datatype, Facet, FacetError, Restriction};

use crate::{Scope, assert_literals, builtin};

fn string() -> Restriction {
    Restriction::of(&builtin("string"))
}

fn with_pattern(mut restriction: Restriction, source: &str) -> Result<Datatype, FacetError> {
    restriction.add(Facet::Pattern, source, false, &Scope)?;
    restriction.finish()
}

fn pattern(source: &str) -> Datatype {
    with_pattern(string(), source).unwrap()
}

#[rustfmt::skip]
const MATCHES: &[(&str, &str, &str)] = &[
    ("", "", "a"),
    ("a|", "a|", "aa"),
    ("^a$", "^a$", "a"),
    (".", "a|\t|\u{10000}", "\n|\r|"),
    (r"\n\r\t\\\.\?\*\+\(\)\{\}\-\[\]\^", "\n\r\t\\.?*+(){}-[]^", ""),
    ("[-a][a-][a^]", "--^|aaa", "b-a"),
    ("[^-a]", "b|\n", "-|a"),
    (r"[\--/]", "-|.|/", ","),
    ("[a-z-[aeiou-[e]]]", "b|e", "a|A"),
    ("[^a-c-[x]]", "d", "a|x"),
    (r"\s\S", " \u{A0}|\ra", "\u{A0}a|  "),
    (r"\d\D", "1a|٣a", "²a|11"),
    (r"\w", "a|é|1|+|$", "_|-| |\u{AD}"),
    (r"[^\W\d]", "a", "1|-"),
    (r"\i\c*", "a:b-1|_|é\u{B7}", "1|-|\u{10000}|a\u{203F}"),
    (r"\I\C", "1 ", "a |11"),
    (r"\p{Lu}\P{L}", "É1|\u{10400}-", "é1|Éa"),
    (r"\p{Zl}\p{Co}\p{Cn}", "\u{2028}\u{E000}\u{378}", "\u{2029}\u{E000}\u{378}"),
    (r"\p{IsBasicLatin}\p{IsGreek}\P{IsCyrillic}", "aαb", "éαb|aαж"),
    (r"\p{IsPrivateUse}", "\u{E000}|\u{F0000}", "\u{F900}"),
    ("[^\u{D7FF}\u{E000}]", "\u{D7FE}|\u{E001}", "\u{D7FF}|\u{E000}"),
    ("a{0}b{2}c{1,}d{01,2}", "bbcd|bbccdd", "abbcd|bcd|bbd|bbcddd"),
    ("a{0,2147483648}", "|aaa", "b"),
    ("(a?){4294967296}", "|aaa", "b"),
    ("(ab){99999999999999999999999}|c", "c", "|abab"),
    ("((ab){1,2147483648}c){2,2147483648}", "abcababc", "abc"),
];

#[rustfmt::skip]
const FAULTS: &[(&str, &str)] = &[
    ("é(a", "2: `(` is never closed"),
    ("a)", "2: `)` closes no group"),
    ("(?:a)", "1: `(?` has no meaning in XSD"),
    ("a*?", "3: `?` has nothing to repeat"),
    ("a{,2}", "2: a count must be `{n}`, `{n,}` or `{n,m}`"),
    ("a{99999999999999999999992,99999999999999999999991}", "2: the least count is greater than the greatest"),
    ("[a-", "1: `[` is never closed"),
    ("[^]", "1: a character class cannot be empty"),
    ("[a[]", "3: `[` must be escaped in a class"),
    ("[z-a]", "2: the range `z-a` runs backwards"),
    (r"[a-\d]", "4: a range must end with a single character"),
    ("[a-[b]c]", "7: a subtraction must come last in its class"),
    (r"\b", r"1: `\b` is not an escape in XSD"),
    (r"a\", r"2: nothing follows the `\`"),
    (r"\pL", r"1: a name in braces must follow, as in `\p{Lu}`"),
    (r"\p{Greek}", "1: `Greek` is not a category or a block of XSD 1.0"),
];

#[test]
fn patterns_match_whole_values() {
    for (source, valid, invalid) in MATCHES {
        assert_literals(&pattern(source), valid, invalid);
    }
}

#[test]
fn faults_have_a_place_and_are_not_forgiven() {
    for (source, fault) in FAULTS {
        let error = with_pattern(string().lenient(), source).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("in the pattern `{source}`, at character {fault}")
        );
    }
}

#[test]
fn slips_are_forgiven_only_on_request() {
    for (source, valid, invalid) in [
        (r"\/\$", "/$", r"\/\$"),
        ("a]}", "a]}", "a"),
        ("[a-c-e]", "b|-|e", "d"),
        (r"[\d-x]", "1|-|x", "a"),
        ("[--/]", "-|.|/", "a"),
    ] {
        assert!(
            with_pattern(string(), source).unwrap_err().is_forgivable(),
            "{source}"
        );
        assert_literals(
            &with_pattern(string().lenient(), source).unwrap(),
            valid,
            invalid,
        );
    }
}

#[test]
fn surrogate_blocks_are_known_only_on_request() {
    let source = r"\p{IsLowSurrogates}?";
    assert!(with_pattern(string(), source).is_err());
    let nothing = with_pattern(string().surrogate_blocks(), source).unwrap();
    assert_literals(&nothing, "", "\u{10000}");
}

#[test]
fn name_escapes_can_follow_the_fifth_edition() {
    let names = with_pattern(string().fifth_edition_names(), r"\i\c*").unwrap();
    assert_literals(&names, "\u{10000}|a\u{203F}", "1|\u{203F}");
    assert_ne!(names, pattern(r"\i\c*"));
}

#[test]
fn long_values_are_counted_exactly() {
    for (source, unit, most) in [
        (".{1,20000}", "é", 20_000),
        ("(ab){1,20000}", "ab", 20_000),
        ("(a|aa){10000}", "a", 20_000),
        ("(a{1,100}){1,200}", "a", 20_000),
        (r"(\w{1,20} ?){1,500}", "abcde", 2000),
    ] {
        let datatype = pattern(source);
        assert!(datatype.accepts(&unit.repeat(most), &Scope), "{source}");
        let error = datatype.value(&unit.repeat(most + 1), &Scope).unwrap_err();
        assert!(!error.is_limit(), "{source}");
    }
}

fn nested(depth: usize, quantifier: &str) -> String {
    format!(
        "{}a{}",
        "(".repeat(depth),
        format!("){quantifier}").repeat(depth)
    )
}

#[test]
fn patterns_without_counts_need_no_limit() {
    let wide: String = ('\u{4E00}'..'\u{6000}')
        .map(|c| format!("[^{c}]?"))
        .collect();
    for source in [nested(50_000, "*"), "(a|a?a)*a(a|b)(a|b)".into(), wide] {
        let datatype = with_pattern(string().max_pattern_steps(0), &source).unwrap();
        assert!(datatype.accepts(&"a".repeat(50), &Scope));
    }
}

#[test]
fn counts_nest_up_to_a_limit() {
    let source = nested(Restriction::DEFAULT_MAX_NESTING + 1, "{2}");
    assert!(with_pattern(string(), &source).unwrap_err().is_limit());
    assert!(with_pattern(string().max_nesting(300), &source).is_ok());
}

#[test]
fn hostile_counts_stop_at_the_limit_on_steps() {
    for source in [
        nested(30, "{1,2}"),
        nested(150, "{0,2}"),
        "(a|aaa){100000}".into(),
    ] {
        let error = pattern(&source)
            .value(&"a".repeat(100_000), &Scope)
            .unwrap_err();
        assert!(error.is_limit(), "{source}");
    }
}

#[test]
fn the_limit_on_steps_can_be_moved() {
    let text = "a".repeat(600);
    let outcome = |steps| {
        let datatype = with_pattern(string().max_pattern_steps(steps), "(a|aaa){400}").unwrap();
        datatype
            .value(&text, &Scope)
            .map(drop)
            .map_err(|error| error.is_limit())
    };
    assert_eq!((outcome(0), outcome(10_000)), (Err(true), Ok(())));
}
