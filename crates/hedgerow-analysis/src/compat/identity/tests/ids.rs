//! IDs and references, in each language and across them.

use super::notation::{elements, xsd};
use super::{check, check_with};
use crate::compat::{Direction, Kind, Options};

const NEW_ID: &str = "`@k` of `i` is now an ID, and must be unique";
const LOST_ID: &str = "`@k` of `i` is no longer an ID, so nothing may refer to it";
const NEW_REFERENCE: &str = "`@to` of `l` must now refer to an ID";

/// One schema in each language, with these types for `@k` of `i` and `@to` of `l`.
fn schemas([id, reference]: [&str; 2]) -> [String; 3] {
    [
        format!(
            "<!ELEMENT r (i*, l*)><!ELEMENT i EMPTY><!ELEMENT l EMPTY>
            <!ATTLIST i k {id} #IMPLIED><!ATTLIST l to {reference} #IMPLIED>"
        ),
        format!("r(i*[k:{id}] l*[to:{reference}])"),
        format!(
            "element r {{ element i {{ attribute k {{ xsd:{id} }}? }}*,
            element l {{ attribute to {{ xsd:{reference} }}? }}* }}"
        ),
    ]
}

#[test]
fn roles_are_compared_in_and_across_languages() {
    let cases = [
        (["ID", "IDREF"], ["ID", "IDREF"], ""),
        (["ID", "IDREF"], ["ID", "IDREFS"], ""),
        (["ID", "IDREF"], ["ID", "NMTOKEN"], ""),
        (["ID", "IDREF"], ["NMTOKEN", "NMTOKEN"], ""),
        (["ID", "IDREF"], ["NMTOKEN", "IDREF"], LOST_ID),
        (["NMTOKEN", "NMTOKEN"], ["ID", "NMTOKEN"], NEW_ID),
        (["ID", "NMTOKEN"], ["ID", "IDREF"], NEW_REFERENCE),
    ];
    for (before, after, expected) in cases {
        for old in schemas(before) {
            for new in schemas(after) {
                check(&[(&old, &new, expected)]);
            }
        }
    }
}

#[test]
fn a_new_id_breaks_only_if_it_can_meet_another() {
    check(&[
        ("r(i*[k:NCName])", "r(i*[k:ID])", NEW_ID),
        ("r(i?[k:NCName])", "r(i?[k:ID])", ""),
        ("r[n:ID](i?[k:NCName])", "r[n:ID](i?[k:ID])", NEW_ID),
        ("r(i*)", "r(i*[k:ID] l*[to:IDREF])", ""),
        (
            "r(i*[k:NCName]){unique U i @k}",
            "r(i*[k:ID])",
            &format!("? {NEW_ID}, but no document was found that this breaks"),
        ),
    ]);
}

#[test]
fn text_and_defaults_have_roles() {
    let options = Options {
        ignored: vec![Kind::XsiType],
        ..Options::default()
    };
    check_with(
        &options,
        &[
            (
                "r(i*:NCName)",
                "r(i*:ID)",
                "the text of `i` is now an ID, and must be unique",
            ),
            ("r(i*[k:ID] l[to:IDREF=a])", "r(i*[k:ID] l[to:IDREF=a])", ""),
            ("r(i*[k:ID] l[to:IDREF=a])", "r(i*[k:ID] l[to:IDREF])", ""),
            (
                "r(i*[k:ID] l[to:IDREF])",
                "r(i*[k:ID] l[to:IDREF=a])",
                "the default for `@to` of `l` must now refer to an ID",
            ),
        ],
    );
}

#[test]
fn a_witness_of_another_break_gives_its_references_ids() {
    let schema = |more| format!("r(i[k:ID!] j[k:ID!] l[to:IDREFS! {more}])");
    super::breaks(&schema("x"), &schema(""));
}

#[test]
fn going_forward_the_old_ids_are_asked_about() {
    let options = Options {
        direction: Direction::Forward,
        ..Options::default()
    };
    let (plain, id) = ("r(i*[k:NCName])", "r(i*[k:ID])");
    let dropped = "`@k` of `i` was an ID, and had to be unique";
    check_with(&options, &[(plain, id, ""), (id, plain, dropped)]);
}

#[test]
fn ids_that_a_lax_wildcard_now_finds_declared_are_one_finding() {
    let schema = |globals| {
        let root = "<xs:element name='r'><xs:complexType><xs:sequence>
            <xs:any processContents='lax' maxOccurs='2'/></xs:sequence></xs:complexType></xs:element>";
        xsd("", &format!("{root}{}", elements(globals)))
    };
    let options = Options {
        ignored: vec![Kind::XsiType],
        ..Options::default()
    };
    let found = "lax-wildcard: `@k` of `i` and `j` is now an ID, and must be unique";
    check_with(
        &options,
        &[(&schema(""), &schema("i[k:ID] j[k:ID]"), found)],
    );
}
