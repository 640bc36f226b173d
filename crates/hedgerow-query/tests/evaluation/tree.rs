//! The tree plan.

use fastrand::Rng;
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::xpath::{self, Axis, Value};

use crate::plain::{Plain, is_same};
use crate::random::{self, Expressions, pick};

/// Holds the plan against the plain evaluator. Returns the share of answers that count as true.
fn agree(seeds: u64, elements: usize, write: impl Fn(&mut Expressions<'_>) -> String) -> f64 {
    const EACH: u64 = 20;
    let mut truths = 0;
    for seed in 0..seeds {
        let (rng, axes) = (&mut Rng::with_seed(seed), &Axis::ALL);
        let size = rng.usize(elements / 3..=elements);
        let source = random::document(rng, size);
        let document = Document::parse(&source).unwrap();
        let plain = Plain::new(&document);
        for _ in 0..EACH {
            let text = write(&mut Expressions { rng, axes });
            let expr = xpath::parse(&text, &random::bindings()).expect(&text);
            let node = pick(rng, &plain.nodes);
            let found = xpath::evaluate_at(&expr, &document, node);
            let wanted = plain.evaluate(&expr, node);
            assert!(
                is_same(&found, &wanted),
                "seed {seed}: {text}\nat {node:?} of {source}\ngives {found:?}\nnot {wanted:?}"
            );
            truths += u32::from(wanted.boolean());
        }
    }
    f64::from(truths) / (seeds * EACH) as f64
}

#[test]
fn any_expression_at_any_node_agrees_with_the_definition() {
    assert!(agree(300, 9, |it| it.any(3)) > 0.2);
}

#[test]
fn predicates_in_many_contexts_agree_with_the_definition() {
    assert!(agree(400, 9, |it| it.selection(2)) > 0.3);
}

#[test]
fn long_lists_agree_with_the_definition() {
    assert!(agree(15, 70, |it| it.selection(0)) > 0.3);
}

/// Paths of several steps, in which ways part and meet again, under each thing that is asked of one.
#[test]
fn counts_and_joins_agree_with_the_definition() {
    let share = agree(200, 14, |it| {
        let mut path = || {
            let axes = [(); 3].map(|()| pick(it.rng, it.axes).name());
            match it.rng.u8(..5) {
                0 => format!("{}::*", axes[0]),
                1 => format!("{}::*/{}::*", axes[0], axes[1]),
                2 => format!("({}::* | {}::*)", axes[0], axes[1]),
                3 => format!("({}::* | {}::b)/{}::*", axes[0], axes[1], axes[2]),
                _ => format!("{}::*/{}", axes[0], it.step(0)),
            }
        };
        let (left, right) = (path(), path());
        match it.rng.u8(..7) {
            0 => format!("//*[count({left}) mod 2 = 1]"),
            1 => format!("//*[sum({left}/@y) mod 3 = 1]"),
            2 => format!("//*[{left}/@y = {right}/@x]"),
            3 => format!("//*[{left}/@y = position()]"),
            4 => format!("//*[({left})[{}]/@y]", it.predicate(0)),
            5 => format!("//*[sum({left}/@z) * 10 = round(sum({left}/@z) * 10)]"),
            _ => format!("//*[string({left}/@y) = count({right})]"),
        }
    });
    assert!(share > 0.3);
}

fn string(text: &str, source: &str) -> String {
    let document = Document::parse(source).unwrap();
    let expr = xpath::parse(text, &random::bindings()).unwrap();
    xpath::evaluate(&expr, &document).string(&document)
}

#[test]
fn scalars_are_as_the_recommendation_says() {
    for (text, wanted) in [
        ("1 div 3", "0.3333333333333333"),
        ("0.1 + 0.2", "0.30000000000000004"),
        (
            "1000000 * 1000000 * 1000000 * 1000",
            "1000000000000000000000",
        ),
        ("1 div 10000000", "0.0000001"),
        ("-0", "0"),
        ("1 div -0", "-Infinity"),
        ("0 div 0", "NaN"),
        ("-5 mod 2", "-1"),
        ("5 mod -2", "1"),
        ("round(2.5)", "3"),
        ("round(-2.5)", "-2"),
        ("1 div round(-0.5)", "-Infinity"),
        ("round(0.49999999999999994)", "0"),
        ("round(1 div 0)", "Infinity"),
        ("number(' -.5 ')", "-0.5"),
        ("number('5.')", "5"),
        (
            "concat(number('1e3'), number('+1'), number('.'), number('-'))",
            "NaNNaNNaNNaN",
        ),
        ("substring('abcde', 1.5, 2.6)", "bcd"),
        ("substring('abcde', 0, 3)", "ab"),
        ("substring('abcde', -9, 1 div 0)", "abcde"),
        ("substring('abcde', -1 div 0, 1 div 0)", ""),
        ("substring('é𝄞z', 2, 1)", "𝄞"),
        ("substring-after('a=b=c', '=')", "b=c"),
        ("substring-after('ab', '')", "ab"),
        ("substring-before('a=b=c', '=')", "a"),
        ("translate('a-b-a', 'aa-', 'xy')", "xbx"),
        ("normalize-space(' a \t\n b\u{a0} ')", "a b\u{a0}"),
        ("'2' > '10'", "false"),
        ("'x' = true()", "true"),
        ("$v = 2.0 and $v != '2.0'", "true"),
    ] {
        assert_eq!(string(text, "<r/>"), wanted, "{text}");
    }
}

#[test]
fn the_data_model_is_as_the_recommendation_says() {
    let source = "<!DOCTYPE r [<!ATTLIST a key ID #IMPLIED unit CDATA 'kg'><!ENTITY e 'E'>]>\
        <r xmlns:p='urn:p' xml:lang='en-GB'><a key=' k '>1<![CDATA[2]]>&e;</a><b key='j' xml:lang=''/>\
        <d xmlns='urn:d'><e xmlns='' xmlns:p='urn:other'/></d></r><!--after-->";
    for (text, wanted) in [
        ("count(//text())", "1"),
        ("id('j k')", "12E"),
        ("count(id('j k k'))", "1"),
        ("//a/@unit", "kg"),
        ("count(/r/@*)", "1"),
        ("count(//*[lang('EN')])", "4"),
        ("count(//*[lang('e')])", "0"),
        ("count(//e/namespace::*)", "2"),
        ("count(//e/../namespace::*)", "3"),
        ("//e/namespace::p", "urn:other"),
        ("//a/@key/following::text()", "12E"),
        ("name(/r/namespace::p/following::*)", "a"),
        ("name(/comment()/preceding::*)", "r"),
    ] {
        assert_eq!(string(text, source), wanted, "{text}");
    }
}

/// A plan that was quadratic in any of these would not finish.
#[test]
fn wide_and_deep_documents_cost_no_more_than_their_size() {
    const SIZE: usize = 30_000;
    let tags =
        |end: &str| String::from_iter((0..SIZE).map(|it| format!("<a n='{it}' half='0.5'>{end}")));
    let wide = format!("<r>{}</r>", tags("</a>"));
    let deep = tags("") + &"</a>".repeat(SIZE);
    let shapes = [
        (wide, "following-sibling", "preceding-sibling"),
        (deep, "descendant", "ancestor"),
    ];
    for (source, after, before) in shapes {
        let document = Document::parse(&source).unwrap();
        for (text, wanted) in [
            ("//a/AFTER::a", SIZE - 1),
            ("//a[AFTER::a[BEFORE::a[BEFORE::a]]]", SIZE - 1),
            ("//a/BEFORE::a[2]", SIZE - 2),
            ("//a/AFTER::a[last()]", 1),
            ("//a[AFTER::a[position() > 10][@n > 5]]", SIZE - 11),
            ("//a[count(BEFORE::a) = @n]", SIZE),
            ("//a[@n = BEFORE::a/@n]", 0),
            ("//a[@n + 1 = AFTER::a/@n]", SIZE - 1),
            ("//a[(AFTER::a/@n)[2] = @n + 2]", SIZE - 2),
            ("//a[AFTER::a[position() mod 2 = 0]]", SIZE - 2),
            (
                "//a[sum(preceding-sibling::a/@half) > 1]",
                if after == "descendant" { 0 } else { SIZE - 3 },
            ),
            ("//a[@n = //a[@n < 7]/@n]", 7),
        ] {
            let text = text.replace("AFTER", after).replace("BEFORE", before);
            let expr = xpath::parse(&text, &random::bindings()).unwrap();
            let found = xpath::evaluate_at(&expr, &document, NodeId::ROOT);
            assert!(
                matches!(found, Value::Nodes(it) if it.len() == wanted),
                "{text}"
            );
        }
    }
}
