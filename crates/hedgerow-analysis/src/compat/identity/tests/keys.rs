//! `xs:unique`, `xs:key` and `xs:keyref`.

use super::notation::{constraint, elements, xsd};
use super::{check, check_with};
use crate::compat::{Direction, Kind, Options};

const UNIQUE: &str = "`@k` of `i` must now be unique within `r` (unique constraint `U`)";
const DANGLING: &str = "`@to` of `l` must now match a value of key `K` within `r` (keyref `R`)";

/// Cases in which only the constraints on the root change.
#[track_caller]
fn check_on(root: &str, cases: &[super::Case<'_>]) {
    let on_root = |constraints| format!("{root}{{{constraints}}}");
    let schemas: Vec<_> = cases.iter().map(|it| [it.0, it.1].map(on_root)).collect();
    let cases = schemas.iter().zip(cases);
    check(&Vec::from_iter(
        cases.map(|([old, new], case)| (&**old, &**new, case.2)),
    ));
}

#[test]
fn a_constraint_that_the_old_ones_imply_is_proved() {
    check_on(
        "r(i*[k:int n:int] j*[k:int])",
        &[
            ("key K i @k", "key K i @k", ""),
            ("key K i @k", "key Renamed ./child::i attribute::k", ""),
            ("key K i @k", "", ""),
            ("key K i @k", "unique U i @k", ""),
            ("unique U i|j @k", "unique U i @k", ""),
            ("unique U i|j @k", "unique U .//* @k", ""),
            ("unique U i @k", "unique U i @n @k", ""),
            ("key K i @k @n", "key K i @n @k", ""),
            ("key K i @k; key N i @n", "key K i @k @n", ""),
            ("", "unique U absent @k; unique V j @n", ""),
        ],
    );
}

#[test]
fn a_new_or_tighter_constraint_gets_a_witness() {
    check_on(
        "r(i*[k:int n:int] j*[k:int])",
        &[
            ("", "unique U i @k", UNIQUE),
            ("unique U i @k @n", "unique U i @k", UNIQUE),
            ("unique U i @n", "unique U i @k", UNIQUE),
            ("unique U j @k", "unique U i|j @k", UNIQUE),
            (
                "unique U i @k; unique V j @k",
                "unique U i|j @k",
                "`@k` of `j` must now be unique within `r` (unique constraint `U`)",
            ),
            (
                "unique U i @k",
                "key K i @k",
                "`@k` of `i` is now required (key `K`)",
            ),
            (
                "",
                "unique U i @k @n",
                "the combination of `@k` and `@n` of `i` must now be unique within `r` (unique constraint `U`)",
            ),
            (
                "",
                "unique U . i/@k",
                "`i/@k` of `r` may now occur only once (unique constraint `U`)",
            ),
        ],
    );
}

#[test]
fn the_grammar_can_make_a_constraint_hold() {
    check(&[
        ("r(i*[k!]){unique U i @k}", "r(i*[k!]){key K i @k}", ""),
        ("r(i?[k!])", "r(i?[k!]){key K i @k}", ""),
        ("r(i?[k!])", "r(i*[k!]){key K .//i @k}", ""),
        (
            "r(i?[k:int]){key K i @k}",
            "r(i?[k:decimal]){key K i @k}",
            "",
        ),
        ("r(i*[k])", "r(i*[k] new?(j*[k]){key K j @k})", ""),
        ("r(i*[k:ID])", "r(i*[k:ID]){unique U i @k}", ""),
    ]);
    let beside = |constraints| xsd("", &elements(&format!("r s(i*[k]){{{constraints}}}")));
    check(&[(&beside(""), &beside("key K i @k"), "")]);
}

#[test]
fn a_scope_may_move() {
    check(&[
        (
            "r(g*(i*[k])){unique U g/i @k}",
            "r(g*(i*[k]){unique U i @k})",
            "",
        ),
        (
            "r(a*(b*(c*(g*(i*[k]))))){key K .//i @k}",
            "r(a*(b*(c*(g*(i*[k]){key K i @k}))))",
            "",
        ),
        (
            "r(g*(i*[k]){unique U i @k})",
            "r(g*(i*[k])){unique U g/i @k}",
            UNIQUE,
        ),
        (
            "r(g?(i*[k]){key K i @k} h*)",
            "r(g?(i*[k]) h*){key K .//i @k}",
            "",
        ),
        (
            "r(g(i*[k]){unique U i @k} i?[k])",
            "r(g(i*[k]) i?[k]){unique U .//i @k}",
            UNIQUE,
        ),
        (
            "r(g(i*[k] l*[to]){key K i @k; keyref R>K l @to})",
            "r(g(i*[k] l*[to])){key K g/i @k; keyref R>K g/l @to}",
            "",
        ),
        (
            "r(g(i*[k] l*[to])){key K g/i @k; keyref R>K g/l @to}",
            "r(g(i*[k] l*[to]){key K i @k; keyref R>K l @to})",
            "",
        ),
        (
            "r(g*(i*[k] l*[to])){key K g/i @k; keyref R>K g/l @to}",
            "r(g*(i*[k] l*[to]){key K i @k; keyref R>K l @to})",
            "`@to` of `l` must now match a value of key `K` within `g` (keyref `R`)",
        ),
    ]);
}

#[test]
fn references_need_their_keys() {
    let both = "key K i @k; keyref R>K l @to";
    check_on(
        "r(i*[k:int!] j*[k:int!] l*[to:int])",
        &[
            (both, both, ""),
            (both, "unique A i @k; keyref B>A l @to", ""),
            ("key K i @k", both, DANGLING),
            ("key K i|j @k; keyref R>K l @to", both, DANGLING),
            ("key K i @k; key J j @k; keyref R>J l @to", both, DANGLING),
            (
                "key K i|j @k; key I i @k; keyref R>I l @to",
                "key K i|j @k; keyref R>K l @to",
                "",
            ),
            ("key K i @k", "key K i @k; keyref R>K i @k", ""),
        ],
    );
}

#[test]
fn a_type_decides_which_values_are_equal() {
    let keyed = |ty| format!("r(i*[k:{ty}]){{unique U i @k}}");
    let linked = |ty| format!("r(i*[k:{ty}] l*[to:{ty}]){{key K i @k; keyref R>K l @to}}");
    check(&[
        (&keyed("int"), &keyed("decimal"), ""),
        (&keyed("int"), &keyed("string"), ""),
        (&keyed("int"), &keyed("token"), ""),
        (&keyed("int=1"), &keyed("string=1"), ""),
        (&linked("int"), &linked("long"), ""),
        (
            &keyed("string"),
            &keyed("int"),
            "`1` and `01` are now the same value, and `@k` of `i` must be unique within `r` (unique constraint `U`)",
        ),
        (
            &keyed("string"),
            &keyed("token"),
            "whitespace: `a` and ` a` are now the same value, and `@k` of `i` must be unique within `r` (unique constraint `U`)",
        ),
        (
            &keyed("decimal"),
            &keyed("double"),
            "`1` and `1.00000000000000000001` are now the same value, and `@k` of `i` must be unique within `r` (unique constraint `U`)",
        ),
        (
            &linked("int"),
            &linked("string"),
            "`1` and `01` are now different values, and `@to` of `l` must match a value of key `K` within `r` (keyref `R`)",
        ),
    ]);
}

#[test]
fn defaults_and_nils_count() {
    check(&[
        ("r(i*[k=1]){key K i @k}", "r(i*[k=1]){key K i @k}", ""),
        ("r(i*[k]){key K i @k}", "r(i*[k=1]){key K i @k}", ""),
        ("r(i*[k=1]){unique U i @k}", "r(i*[k]){unique U i @k}", ""),
        (
            "r(i*[k]){unique U i @k}",
            "r(i*[k=1]){unique U i @k}",
            "`@k` of `i` now defaults to `1`, and it must be unique within `r` (unique constraint `U`)",
        ),
        (
            "r(i*[k=1]){unique U i @k}",
            "r(i*[k=2]){unique U i @k}",
            "`@k` of `i` now defaults to `2`, and it must be unique within `r` (unique constraint `U`)",
        ),
        (
            "r(i*[k=1]){key K i @k}",
            "r(i*[k]){key K i @k}",
            "`@k` of `i` is now required (key `K`)",
        ),
        ("r(i*(c:date~)){key K i c}", "r(i*(c:date~)){key K i c}", ""),
        (
            "r(i*(c:date~)){unique U i c}",
            "r(i*(c:date~)){unique U i c}",
            "",
        ),
        (
            "r(i*(c:date)){key K i c}",
            "r(i*(c:date~)){key K i c}",
            "`c` of `i` is the field of a key but is nillable, so it may no longer occur (key `K`)",
        ),
    ]);
}

#[test]
fn a_witness_of_another_break_keeps_the_old_keys() {
    let schema = |more| {
        format!(
            "r(i*[k:int] j[k:int] l[to:int! {more}]){{key K i|j @k; unique I i @k; keyref R>I l @to}}"
        )
    };
    super::breaks(&schema("x"), &schema(""));
}

#[test]
fn a_field_may_come_with_xsi_type() {
    let schema = |constraints: &str| {
        let body = format!(
            "<xs:complexType name='Base'/>
            <xs:complexType name='Keyed'><xs:complexContent><xs:extension base='Base'>
            <xs:attribute name='k'/></xs:extension></xs:complexContent></xs:complexType>
            <xs:element name='r'><xs:complexType><xs:sequence>
            <xs:element name='i' type='Base' maxOccurs='9'/>
            </xs:sequence></xs:complexType>{constraints}</xs:element>"
        );
        xsd("", &body)
    };
    let (free, bound) = (schema(""), schema(&constraint("unique U i @k")));
    check(&[
        (&bound, &bound, ""),
        (&free, &bound, &format!("xsi-type: {UNIQUE}")),
    ]);
    let options = Options {
        ignored: vec![Kind::XsiType],
        ..Options::default()
    };
    check_with(&options, &[(&free, &bound, "")]);
}

#[test]
fn constraints_move_with_their_namespace() {
    let schema = |uri: &str, constraints: &str| {
        let attributes =
            format!("targetNamespace='{uri}' xmlns:p='{uri}' elementFormDefault='qualified'");
        xsd(
            &attributes,
            &elements(&format!("r(i*[k]){{{constraints}}}")),
        )
    };
    let new = schema("urn:b", "unique U p:i @k");
    check(&[
        (&schema("urn:a", "unique U p:i @k"), &new, ""),
        (&schema("urn:a", ""), &new, UNIQUE),
    ]);
}

#[test]
fn going_forward_the_old_constraints_are_asked_about() {
    let options = Options {
        direction: Direction::Forward,
        ..Options::default()
    };
    let (free, bound) = ("r(i*[k])", "r(i*[k]){unique U i @k}");
    let dropped = "`@k` of `i` had to be unique within `r` (unique constraint `U`)";
    check_with(&options, &[(free, bound, ""), (bound, free, dropped)]);
}

#[test]
fn other_languages_have_no_constraints() {
    let (dtd, bound) = (
        "<!ELEMENT r (i*)><!ELEMENT i EMPTY><!ATTLIST i k CDATA #IMPLIED>",
        "r(i*[k]){unique U i @k}",
    );
    check(&[
        (dtd, bound, UNIQUE),
        (
            "element r { element i { attribute k { text } }* }",
            bound,
            UNIQUE,
        ),
    ]);
}

#[test]
fn what_takes_counting_values_is_undecided_by_name() {
    // With two keys that differ, each truth value is one.
    let root = "r(i[k:boolean!] j[k:boolean!] l[to:boolean!])";
    check_on(
        root,
        &[(
            "key K i|j @k",
            "key K i|j @k; keyref R>K l @to",
            "? keyref `R` is not proved to hold, as no constraint of the old schema implies it, but no document was found that it rejects",
        )],
    );
}
