//! What gets a warning, and what gets none.

use hedgerow::check::Check;

use crate::{element, load};

/// Checks that there are just these warnings, each given as its code and some of its words.
#[track_caller]
fn expect(text: &str, root: Option<&str>, expected: &[(&str, &str)]) {
    let check = root.into_iter().fold(Check::new(&load(text)), Check::root);
    let report = check.run().unwrap();
    let found = report.diagnostics();
    let lines: Vec<_> = found.iter().map(ToString::to_string).collect();
    assert_eq!(found.len(), expected.len(), "{text}\n{lines:#?}");
    for ((warning, line), (code, words)) in found.iter().zip(&lines).zip(expected) {
        assert!(
            warning.code() == *code && line.contains(words),
            "{text}\n{lines:#?}"
        );
        assert!(warning.location().is_some());
    }
}

fn simple_type(name: &str, base: &str, facets: &str) -> String {
    format!(
        "<xs:simpleType name='{name}'><xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>"
    )
}

#[test]
fn only_the_cause_of_an_endless_recursion_is_reported() {
    let endless = "endless-element";
    let dtd = "<!ELEMENT r (needs?)><!ELEMENT needs (loop)><!ELEMENT loop (loop)>";
    expect(dtd, None, &[(endless, ":1:55: warning: element `loop`")]);
    let mutual = "<!ELEMENT r EMPTY><!ELEMENT a (r, b+)><!ELEMENT b (a | b)>";
    expect(mutual, None, &[(endless, "`a` > `b` > `a`")]);
    let way_out = "<!ELEMENT r EMPTY><!ELEMENT a (a | loop)><!ELEMENT loop (loop)>";
    expect(way_out, None, &[(endless, "element `loop`")]);
    let two_causes = "<!ELEMENT r EMPTY><!ELEMENT a (a, loop)><!ELEMENT loop (loop)>";
    expect(
        two_causes,
        None,
        &[(endless, "element `a`"), (endless, "element `loop`")],
    );
    let xsd = element("r", "") + &element("a", "<xs:element ref='a' maxOccurs='9'/>");
    expect(&xsd, None, &[(endless, "element `a`")]);
    expect(
        &xsd.replace("name='a'", "name='a' nillable='true'"),
        None,
        &[],
    );
    expect("<!ELEMENT a (a | b)><!ELEMENT b (a*)>", None, &[]);
}

#[test]
fn a_schema_with_no_valid_document_says_so_before_the_cause() {
    let (none, endless) = ("no-valid-document", ("endless-element", "`a`"));
    expect("<!ELEMENT a (a, a)>", None, &[(none, "no root"), endless]);
    expect(
        "start = a  a = element a { a+ }",
        None,
        &[(none, "no root"), endless],
    );
    expect(
        &element("a", "<xs:element ref='a'/>"),
        None,
        &[(none, "no root"), endless],
    );
    expect("start = notAllowed", None, &[(none, "allows no element")]);
    let dtd = "<!ELEMENT a (a, b)><!ELEMENT b EMPTY>";
    expect(dtd, Some("a"), &[(none, "its root"), endless]);
    expect(
        "element a { element b { empty } }",
        Some("b"),
        &[(none, "as the root")],
    );
}

#[test]
fn hooks_and_libraries_are_no_faults() {
    let hooked = "start = element r { (hook | a)*, (hook, b)? }  hook = notAllowed
        a = element a { hook }  b = element b { notAllowed | notAllowed? }";
    expect(hooked, None, &[]);
    let head = "<xs:element name='head' abstract='true'/>";
    let base = "<xs:complexType name='Base' abstract='true'/><xs:element name='b' type='Base'/>";
    let users = element("r", "") + &element("a", "<xs:element ref='head'/>");
    expect(&format!("{head}{base}{users}"), None, &[]);
    expect(head, None, &[]);
    expect(&simple_type("T", "xs:int", ""), None, &[]);
    let foreign = element("r", "") + &element("a", "<xs:any namespace='urn:other'/>");
    expect(&foreign, None, &[]);
}

#[test]
fn a_dtd_must_declare_what_it_uses() {
    let dtd = "<!ELEMENT r (titel?, a*)><!ELEMENT a (titel | a)><!ELEMENT title EMPTY>";
    expect(
        dtd,
        None,
        &[("undeclared-element", "did you mean `title`?")],
    );
    expect("<!ELEMENT x:r (y:a)><!ELEMENT y:a ANY>", None, &[]);
}

#[test]
fn only_the_outermost_unreachable_element_is_reported() {
    let code = "unreachable-element";
    let unused = "start = element r { empty }  inner = element inner { outer? }
        outer = element outer { inner }  top = element top { outer }  value = xsd:int";
    expect(unused, None, &[(code, "element `top`")]);
    let dtd = "<!ELEMENT r (a)><!ELEMENT a EMPTY><!ELEMENT c (a)><!ELEMENT b (c)>";
    expect(dtd, None, &[]);
    expect(
        dtd,
        Some("r"),
        &[(code, "`b` can never be reached from the root `r`")],
    );
    let xsd = element("r", "") + &element("b", "<xs:element name='c' type='xs:int'/>");
    expect(&xsd, None, &[]);
    expect(&xsd, Some("r"), &[(code, "element `b`")]);
    expect(
        &(element("r", "<xs:any/>") + &element("b", "")),
        Some("r"),
        &[],
    );
}

#[test]
fn dead_branches_are_found_where_they_are_written() {
    let code = "dead-branch";
    let group =
        "start = element r { part?, element b { part }? }  part = element a { empty }, notAllowed+";
    expect(group, None, &[(code, "a group in `part`")]);
    expect(
        "element r { element a { notAllowed }? }",
        None,
        &[(code, "element `a`")],
    );
    expect(
        "element r { attribute a { notAllowed }? }",
        None,
        &[(code, "attribute `a`")],
    );
    let xsd = element("r", "") + &element("a", "<xs:element ref='r'/><xs:choice/>");
    expect(&xsd, None, &[(code, "no alternatives")]);
    expect(
        &xsd.replace("<xs:choice", "<xs:choice minOccurs='0'"),
        None,
        &[],
    );
}

#[test]
fn an_enumerated_value_is_dead_only_if_its_own_type_excludes_it() {
    let list = "<xs:enumeration value='EUR'/><xs:enumeration value='EURO'/>";
    let short = "<xs:maxLength value='3'/>";
    let own = simple_type("T", "xs:token", &format!("{list}{short}"));
    expect(&own, None, &[("dead-branch", "`T` lists `EURO`,")]);
    expect(
        &(simple_type("U", "T", short) + &simple_type("T", "xs:token", list)),
        None,
        &[],
    );
    let padded = r"<xs:enumeration value='1'/><xs:pattern value='0\d'/>";
    expect(&simple_type("T", "xs:int", padded), None, &[]);
}

#[test]
fn an_empty_set_of_values_is_reported_once() {
    let code = "empty-value-set";
    let shared = "start = element r { attribute a { Code }?, element b { Code }? }
        Code = xsd:string { pattern = '[A-Z]{3}' maxLength = '2' }";
    expect(shared, None, &[(code, "`Code`")]);
    let branch = "element r { 'none' | xsd:int { minExclusive = '1' maxExclusive = '2' } }";
    expect(branch, None, &[(code, "element `r`")]);
    let empty = simple_type("T", "xs:int", "<xs:pattern value='[a-z]+'/>");
    let heirs = simple_type("U", "T", "<xs:maxInclusive value='5'/>") + &simple_type("V", "U", "");
    let users = element("r", "<xs:element name='a' type='T' minOccurs='0'/>");
    expect(&format!("{empty}{heirs}{users}"), None, &[(code, "`T`")]);
}

#[test]
fn a_dtd_should_be_deterministic() {
    let dtd = |model| {
        format!("<!ELEMENT r {model}><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY>")
    };
    for (model, words) in [
        ("((a, b) | (a, c))", "a first child `a`"),
        ("(a | a)", "a first child `a`"),
        ("(c, (a, b)*, a)", "a child `a` after `c`"),
        ("(b, b, (a, c?)+, c)", "a child `c` after `b` twice, `a`"),
    ] {
        expect(&dtd(model), None, &[("nondeterministic-model", words)]);
    }
    for model in [
        "(a, a?)",
        "((a*)*)",
        "(a, (b | c)*, a)",
        "(b*, a, (b*, a)*)",
        "ANY",
    ] {
        expect(&dtd(model), None, &[]);
    }
    expect(
        "element r { (element a { empty })?, element a { empty } }",
        None,
        &[],
    );
}

#[test]
fn a_long_model_is_decided_though_its_names_come_twice() {
    let each = |piece: fn(usize) -> String| (0..2_000).map(piece).collect::<String>();
    let declarations = each(|n| format!("<!ELEMENT e{n} EMPTY>")) + "<!ELEMENT x EMPTY>";
    let dtd = |model: String| format!("<!ELEMENT r ({model})>{declarations}");
    let optional = each(|n| format!("e{n}?, "));
    expect(&dtd(format!("{optional} x, {optional} x")), None, &[]);
    expect(&dtd(each(|n| format!("(e{n}, x)?, ")) + "x"), None, &[]);
    expect(
        &dtd("x?, ".repeat(2_000) + "x"),
        None,
        &[("nondeterministic-model", "a first child `x`")],
    );
    expect(
        &dtd(format!("{optional} x, {optional} e1999")),
        None,
        &[("nondeterministic-model", "a child `e1999` after `x`")],
    );
}

#[test]
fn a_date_that_fits_a_pattern_and_a_range_leaves_no_doubt() {
    let text = r"element r { xsd:date { pattern = '\d{4}-12-31' minInclusive = '2030-01-01' } }";
    expect(text, None, &[]);
}
