//! What each facet lets through, on atomic types, lists and unions.

use hedgerow_values::{Datatype, ListError, Restriction};

use crate::{assert_literals, builtin, datatype, restrict};

#[rustfmt::skip]
const FACETS: &[(&str, &str, &str)] = &[
    ("string / length=2", "ab|é\u{10000}|  ", "a|é|abc"),
    ("token / minLength=1; maxLength=3", "a| a   b |ééé", "| |abcd"),
    ("string / whiteSpace=collapse; length=3", " a\n b", "a  "),
    ("hexBinary / length=2", "0a0b", "0a|0a0b0c"),
    ("base64Binary / minLength=2; maxLength=3", "QUI=|QUJD", "QQ==|QUJDQQ=="),
    ("anyURI / maxLength=3", " a/b ", "a/bc"),
    ("QName / length=1", "a:long", "c:x"),
    ("NMTOKENS / length=2", "long words", "ab|a b c"),
    ("decimal / totalDigits=3", "123|-1.23|000123.000|0.001|0", "1234|1000|0.0001"),
    ("decimal / fractionDigits=1", "1|1.50", "1.05"),
    ("decimal / minExclusive=-1.5; maxInclusive=10", "-1.49|0|9.999|10.0", "-1.5|-2|10.01|100"),
    ("int / minInclusive=5 / maxExclusive=7", "5|6", "4|7"),
    ("float / maxInclusive=16777216", "16777217|-INF", "16777218|INF|NaN"),
    ("double / minExclusive=0", "1e-300|INF", "0|-0|1e-999|NaN"),
    ("double / minInclusive=NaN", "NaN", "0|INF"),
    ("duration / maxInclusive=P1M", "P1M|P27D|-P1Y", "P28D|P31D|P32D|P1MT0.1S"),
    ("duration / minExclusive=-P1Y", "-P364D|PT0S", "-P365D|-P12M|-P367D"),
    ("dateTime / maxExclusive=2000-01-02T00:00:00Z", "2000-01-02T00:59:59.9+01:00|2000-01-01T09:59:59",
        "2000-01-01T24:00:00Z|2000-01-01T10:00:00|2000-01-01T23:00:00-01:00"),
    ("date / minInclusive=-0001-12-31", "0001-01-01|-0001-12-31", "-0001-12-30|-0002-12-31"),
    ("time / maxInclusive=12:00:00", "24:00:00|12:00:00.0", "12:00:00.01|12:00:00Z"),
    ("gDay / minExclusive=---15", "---16", "---15|---01"),
    ("string / enumeration=a; enumeration=", "a|", " a|A"),
    ("token / enumeration=a b", "a b| a\t b ", "ab"),
    ("string / enumeration=a; enumeration=long / maxLength=2", "a", "long"),
    ("string / enumeration=a; enumeration= b / whiteSpace=collapse", "a| a", " b|b"),
    ("decimal / enumeration=1.0; enumeration=2", "1|+02.00", "1.1"),
    ("float / enumeration=NaN; enumeration=0", "NaN|-0", "INF"),
    ("QName / enumeration=a:x", "also:x", "b:x|x"),
    ("NMTOKENS / enumeration=a b", " a  b", "a|b a"),
    ("string / pattern=a+; pattern=b+", "aa|b", "ab|"),
    ("string / pattern=a.* / pattern=.*b", "ab", "a|b"),
    (r"int / pattern=\d\d", "07| 42 ", "7|+42"),
    ("boolean / pattern=true|false", "true", "1"),
    ("NMTOKENS / pattern=a b", " a\n b ", "a"),
];

#[test]
fn facets_restrict_builtins() {
    for (definition, valid, invalid) in FACETS {
        assert_literals(&datatype(definition), valid, invalid);
    }
}

#[test]
fn a_long_enumeration_has_all_its_values() {
    let step: Vec<_> = (0..100).map(|n| format!("enumeration={n}")).collect();
    let all: Vec<_> = (0..100).map(|n| n.to_string()).collect();
    for base in ["token", "int"] {
        let datatype = datatype(&format!("{base} / {}", step.join("; ")));
        assert_literals(&datatype, &all.join("|"), "100|-1|");
    }
}

#[test]
fn lists_compare_item_by_item() {
    let list = Datatype::list(&builtin("decimal")).unwrap();
    assert_literals(&list, "| 1\n2.5 ", "1 x|1,2");
    let listed = restrict(Restriction::of(&list), "enumeration=1 2").unwrap();
    assert_literals(&listed, "1.0 02", "12|1|1 2 3");
}

#[test]
fn lists_do_not_nest() {
    let union = Datatype::union(vec![builtin("int"), builtin("IDREFS")]);
    assert_eq!(Datatype::list(&builtin("NMTOKENS")), Err(ListError));
    assert_eq!(Datatype::list(&union), Err(ListError));
}

#[test]
fn the_first_member_of_a_union_gives_value_and_whitespace() {
    let union = Datatype::union(vec![builtin("int"), builtin("string")]);
    let restricted = |step| restrict(Restriction::of(&union), step).unwrap();
    assert_literals(
        &restricted("enumeration=1; enumeration=a"),
        "01| 1 |a",
        " a|1.0",
    );
    assert_literals(&restricted("pattern=."), " 1 |a", " a |01");
}

#[test]
fn a_restricted_union_keeps_its_facets_as_a_member() {
    let inner = Datatype::union(vec![builtin("int"), builtin("date")]);
    let inner = restrict(Restriction::of(&inner), "enumeration=5").unwrap();
    assert_literals(
        &Datatype::union(vec![inner, builtin("boolean")]),
        "5|true",
        "6",
    );
}

#[test]
fn restricted_unions_nest_up_to_a_limit() {
    let wrap = |inner| {
        restrict(
            Restriction::of(&Datatype::union(vec![inner])),
            "pattern=1.*",
        )
    };
    let deep =
        (0..Restriction::DEFAULT_MAX_NESTING).try_fold(builtin("int"), |inner, _| wrap(inner));
    let deep = deep.unwrap();
    assert_literals(&deep, " 12 ", "2|1x");
    assert!(wrap(deep).unwrap_err().is_limit());
}
