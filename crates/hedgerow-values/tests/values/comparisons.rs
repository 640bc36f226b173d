//! Pairs of sets, with the string that tells them apart.

use hedgerow_values::compare::{Comparer, Sample};
use hedgerow_values::{Datatype, DtdType, TokenPattern, ValueSet};

use crate::{Scope, builtin, set};

const STEPS: u64 = 200_000;

/// The best string of `old` that `new` rejects. The question must be decided.
#[track_caller]
fn witness(old: &ValueSet, new: &ValueSet) -> Option<Sample> {
    let classes = Comparer::new(STEPS).classes(old, std::slice::from_ref(new));
    assert_eq!(classes.undecided, None);
    let mut found = classes.found.into_iter();
    Some(found.find(|class| class.passed.is_empty())?.sample)
}

/// Each line is `old <= new`, or `old => new => witness`, where `#n` stands for any text of length `n`.
#[track_caller]
fn assert_table(table: &str) {
    let mut wrong = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let fields: Vec<_> = line.split(" <= ").flat_map(|f| f.split(" => ")).collect();
        let expected = fields.get(2).map(|text| text.trim_matches('\'').to_owned());
        let found = witness(&set(fields[0]), &set(fields[1])).map(|sample| match &expected {
            Some(text) if text.starts_with('#') => format!("#{}", sample.length),
            _ => sample.text,
        });
        if found != expected {
            wrong.push(format!("{line}, but found {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn patterns_and_names() {
    assert_table(
        r"
        string / pattern=[0-9]{3} <= string / pattern=\d+
        string / pattern=\d{3} => string / pattern=[0-9]{3} => 11٠
        string / pattern=(a|b)*abb <= string / pattern=[ab]*b{2}
        string / pattern=[a-z]+ / pattern=.{2} <= string / pattern=[a-m].; pattern=[n-z].
        string / enumeration=EUR; enumeration=USD <= string / pattern=[A-Z]{3}
        string / pattern=[A-Z]{3} => string / enumeration=AAA => AAB
        language <= NCName
        Name => NCName => a:b
        NMTOKEN => Name => 1
        string => NMTOKEN => a b
        NCName <= anyURI
        string => anyURI => %
        boolean <= token / pattern=[a-z01]+
        hexBinary <= base64Binary or token / pattern=(....)*..
        ",
    );
}

#[test]
fn whitespace() {
    assert_table(
        "
        token / maxLength=3 => string / maxLength=3 => 'aaa '
        string / maxLength=3 <= token / maxLength=3
        string / minLength=1 => token / minLength=1 => ' '
        token / enumeration=a => string / enumeration=a => 'a '
        string / enumeration=a <= token / enumeration=a
        normalizedString / pattern=a b => string / pattern=a[ \\n\\r]b => a\tb
        string => string / minLength=1 => ''
        int => string / pattern=[+\\-]?[0-9]+ => '1 '
        ",
    );
}

#[test]
fn lengths_are_not_unrolled() {
    assert_table(
        "
        string / maxLength=140 => string / maxLength=35 => #36
        string / pattern=(ab)+c; minLength=8 => string / maxLength=4000 => #4001
        string / pattern=(ab)+c => string / maxLength=1000000001 => #1000000003
        string / pattern=(ab)+; maxLength=1000000001 <= string / maxLength=1000000000
        string / pattern=x{1000000000} <= string / pattern=x+; minLength=1000000000
        string / pattern=y[0-9]{1,999999999} => string / pattern=.{0,999999999} => #1000000000
        string / maxLength=1000000000 <= token / maxLength=1000000000
        token / maxLength=4000 => string / maxLength=4000 => #4001
        token / maxLength=1000000000 => string / maxLength=999999999 => #1000000000
        string / pattern=([a-z]{1,20} ?){1,50} <= string / maxLength=1050
        string / pattern=([a-z]{1,3} ?){1,5} => string / maxLength=19 => #20
        decimal / totalDigits=1000000 <= decimal / fractionDigits=1000000
        hexBinary / maxLength=500 <= token / maxLength=1000
        hexBinary / maxLength=500 => token / maxLength=999 => #1000
        base64Binary / maxLength=10240 => base64Binary / maxLength=10239 => #13656
        token / maxLength=199 <= list of string // maxLength=100
        token / maxLength=201 => list of string // maxLength=100 => #201
        ",
    );
}

#[test]
fn decimals() {
    assert_table(
        "
        int / minInclusive=1; maxInclusive=99 <= decimal / totalDigits=2
        int / minInclusive=1; maxInclusive=100 => decimal / totalDigits=2 => 100
        decimal / totalDigits=2 <= decimal / minExclusive=-100; maxInclusive=99
        decimal / totalDigits=18; fractionDigits=5 => decimal / fractionDigits=2 => 1.111
        decimal / fractionDigits=0 => integer => 1.0
        integer / minExclusive=0 <= positiveInteger
        int / minInclusive=0; maxInclusive=9 => token / pattern=[0-9] => 01
        int / enumeration=1; enumeration=2 <= decimal / enumeration=1.0; enumeration=+02
        byte <= int / maxInclusive=0 or unsignedByte
        nonNegativeInteger => positiveInteger => 0
        ",
    );
}

#[test]
fn floats() {
    assert_table(
        "
        decimal <= double
        float <= double
        double => decimal => 1e1
        double / minInclusive=0 => double / minExclusive=0 => 0
        int <= float / minInclusive=-2147483648; maxInclusive=2147483647
        decimal / maxInclusive=0.1 <= float / maxInclusive=0.1
        decimal / minExclusive=0 => float / minExclusive=0 => #48
        double / minInclusive=0; maxInclusive=1 <= float / minInclusive=0; maxInclusive=1
        float / maxInclusive=1 => double / maxInclusive=1 => 1.00000001
        double / minInclusive=-5 <= double / maxInclusive=0 or double / minExclusive=0
        double => double / minInclusive=-INF => NaN
        list of double / minExclusive=1 <= list of float / minInclusive=1
        ",
    );
}

#[test]
fn dates_and_durations() {
    assert_table(
        r"
        date / minInclusive=2020-01-01 <= date / minInclusive=2019-01-01
        date / minInclusive=2019-01-01 => date / minInclusive=2020-01-01 => 2019-01-01
        date / minExclusive=2019-12-31 => date / minInclusive=2020-01-01 => 2020-01-01Z
        date / minExclusive=2019-12-31; pattern=.{10} <= date / minInclusive=2020-01-01
        date => date / maxInclusive=2021-01-01Z or date / minInclusive=2021-01-01Z => 2021-01-01
        date <= date / maxInclusive=2021-01-03Z or date / minInclusive=2021-01-01Z
        date <= token / pattern=-?\d{4,}-\d\d-\d\d(Z|.\d\d:\d\d)?
        string / pattern=20[0-9][1-9]-02-2[0-8] <= date
        string / pattern=[12][0-9]00-02-29 => date => 1100-02-29
        date or dateTime => dateTime => 2020-01-01
        dateTime => dateTime / pattern=.*Z => 2020-01-01T00:00:00
        gYear / pattern=[0-9]+; minInclusive=1900 <= integer
        duration / maxInclusive=P27D <= duration / maxInclusive=P1M
        duration / pattern=PT.* <= duration / minInclusive=PT0S
        duration / pattern=PT.* => duration / maxInclusive=P30D => PT721H
        duration / enumeration=P1D <= duration / minExclusive=PT23H; maxInclusive=PT24H
        ",
    );
}

#[test]
fn disputed_strings_are_a_last_resort() {
    assert_table(
        r"
        decimal / minExclusive=0; maxExclusive=1 => integer => 0.1
        decimal / enumeration=+.5 => integer => 0.5
        decimal / pattern=\.[0-9] => integer => .1
        unsignedByte => token / pattern=[1-9][0-9]*|0 => 01
        date => date / minInclusive=2020-01-01 => 2019-12-31
        date => date / maxExclusive=2020-01-01Z => 2020-01-01Z
        date => token / pattern=[0-9].* => -1111-11-11
        duration / maxInclusive=P30D => duration / maxInclusive=P1M => P30D
        duration / minInclusive=P30D => duration / maxInclusive=P1M => P1Y
        ",
    );
}

#[test]
fn a_long_time_has_a_long_fraction_and_not_a_year_beyond_the_limit() {
    for old in ["dateTime", "duration"] {
        let classes = Comparer::new(STEPS).classes(&set(old), &[set("token / maxLength=140")]);
        let rejected = classes.found.iter().find(|class| class.passed.is_empty());
        assert_eq!(
            rejected.map(|class| class.sample.length),
            Some(141),
            "{old}"
        );
    }
}

#[test]
fn what_is_left_open_is_named() {
    let [old, new] = ["gYear / pattern=20[0-9]{2}", "gYear / minInclusive=2000"].map(set);
    let reason = Comparer::new(STEPS).classes(&old, &[new]).undecided;
    assert!(reason.unwrap().contains("the order of dates or times"));
}

#[test]
fn lists_unions_and_exceptions() {
    assert_table(
        "
        int <= list of decimal
        list of int => int => 1 1
        int or boolean => int => true
        NMTOKENS => IDREFS => 1
        list of int // enumeration=1 2 <= list of byte // length=2
        list of date // enumeration=2020-01-01Z => token / pattern=.*Z => 2020-01-01+00:00
        int or string // enumeration=1 => token / enumeration=1 => 01
        string or int // enumeration=1 <= token / enumeration=1
        byte but negativeInteger <= unsignedByte
        token but NCName => string / pattern=[^a].* => a b
        ",
    );
}

#[test]
fn token_patterns() {
    let [number, unit] = ["int", "token / enumeration=cm"].map(|s| TokenPattern::token(set(s)));
    let pair = TokenPattern::sequence(number, unit);
    let pairs = ValueSet::tokens(TokenPattern::one_or_more(pair.clone()));
    let pair = ValueSet::tokens(pair);
    assert_eq!(witness(&pair, &pairs), None);
    assert_eq!(witness(&pairs, &set("list of int or NCName")), None);
    assert_eq!(witness(&pairs, &pair).unwrap().text, "1 cm 1 cm");
}

#[test]
fn qualified_names_compare_by_namespace() {
    let name = |text| ValueSet::constant(builtin("QName"), text, &Scope).unwrap();
    assert_eq!(witness(&name("a:x"), &name("also:x")), None);
    let sample = witness(&name("a:x"), &name("b:x")).unwrap();
    assert_eq!(sample.text, "q1:x");
    assert_eq!(sample.bindings, [("q1".into(), "urn:a".into())]);
    assert_eq!(witness(&set("QName"), &set("NCName")).unwrap().text, "q1:a");
    let unbound = witness(&set("token / pattern=a:b"), &set("QName")).unwrap();
    assert_eq!(unbound.bindings, []);
}

#[test]
fn entities_are_names_that_are_declared() {
    assert_eq!(witness(&set("ENTITY"), &set("NCName")), None);
    assert!(
        !witness(&set("NCName"), &set("ENTITY"))
            .unwrap()
            .needs_entity
    );
    assert!(
        witness(&set("ENTITIES"), &set("ENTITY"))
            .unwrap()
            .needs_entity
    );
}

#[test]
fn a_dtd_collapses_only_spaces() {
    let dtd = ValueSet::of(Datatype::dtd(DtdType::NmTokens));
    assert_eq!(witness(&dtd, &set("NMTOKENS")), None);
    assert!(!witness(&set("NMTOKENS"), &dtd).unwrap().is_tidy);
}

#[test]
fn hundreds_of_tests() {
    let code = |n| ValueSet::constant(builtin("token"), &format!("c{n:03}"), &Scope).unwrap();
    let tests: Vec<_> = (0..1000).map(code).collect();
    let classes = Comparer::new(STEPS).classes(&set("token / pattern=c[0-9]{3}"), &tests);
    assert_eq!(classes.undecided, None);
    assert_eq!(classes.found.len(), 1000);
    assert!(classes.found.iter().all(|class| class.passed.len() == 1));
}

#[test]
fn a_spent_budget_is_named() {
    let [old, new] =
        ["[ab]*a[ab]{30}", "[ab]*a.{30}"].map(|p| set(&format!("string / pattern={p}")));
    let undecided = Comparer::new(1000).classes(&old, &[new]).undecided;
    assert!(
        undecided
            .unwrap()
            .ends_with("it takes more than 1000 steps to tell")
    );
}

#[test]
fn changes_are_put_in_words() {
    let table = "
        string / maxLength=140 => string / maxLength=35 => it must have at most 35 characters rather than 140
        string => int => it must be an `xs:int`
        long => int => it must be an `xs:int` rather than an `xs:long`
        long => int / minInclusive=1 => it must be an `xs:int` rather than an `xs:long`, and be at least 1
        string => token / pattern=[A-Z]{3} => it must match `[A-Z]{3}`
        int => token / length=1 => it must have exactly 1 character
        int => int / minExclusive=0; totalDigits=3 => it must have at most 3 digits, and be above 0
        int / minInclusive=0 => int / minExclusive=0 => it must be above 0 rather than at least 0
        token => token / enumeration=a; enumeration=b => it must be `a` or `b`
        token / length=2 => string / length=2 => `whiteSpace` is `preserve` rather than `collapse`
        int or boolean => int => it cannot be a boolean
        list of decimal => list of byte => each item must be an `xs:byte` rather than an `xs:decimal`
        list of byte => list of int // maxLength=2 => it must have at most 2 items
        decimal => float / maxInclusive=1; minInclusive=0 => it must be at least 0 and at most 1
        int => long";
    for line in table.trim().lines() {
        let fields: Vec<_> = line.trim().split(" => ").collect();
        let clause = Comparer::new(STEPS).change(&set(fields[0]), &set(fields[1]));
        assert_eq!(clause.as_deref(), fields.get(2).copied(), "{line}");
    }
}

#[test]
fn lost_constants_are_given_as_written() {
    let old = set("int / enumeration=+01; enumeration=2; enumeration=0300");
    let lost = Comparer::new(STEPS).lost(&old, &set("byte / minInclusive=2"));
    assert_eq!(lost, ["+01", "0300"]);
}

#[test]
fn equality_is_kept_only_where_values_agree() {
    for (old, new, is_kept) in [
        ("int", "decimal", true),
        ("ID", "token", true),
        ("anyURI", "token", true),
        ("string / pattern=[a-z]+", "token", true),
        ("int or boolean", "int or boolean or date", true),
        ("string", "token", false),
        ("token", "int", false),
        ("double", "float", false),
        ("list of int", "list of token", false),
        ("int or token", "token or int", false),
    ] {
        let answer = Comparer::new(STEPS).keeps_equality(&set(old), &set(new));
        assert_eq!(answer, is_kept, "{old} to {new}");
    }
}
