//! One mistake gets one error, which says what it is.

use hedgerow_xml::Limits;

use crate::{assert_errors, assert_says, load, load_with};

/// Spells out the abbreviations of `faults.txt`.
fn expand(case: &str) -> String {
    let mut text = case.replace("PATHS", "<xs:selector xpath='.'/><xs:field xpath='.'/>");
    for (short, tag, name) in [
        ("CT(", "complexType", "T"),
        ("ST(", "simpleType", "S"),
        ("EL(", "element", "e"),
    ] {
        if let Some((before, rest)) = text.split_once(short) {
            let (inside, after) = rest.split_once(')').unwrap();
            text = format!("{before}<xs:{tag} name='{name}'>{inside}</xs:{tag}>{after}");
        }
    }
    text
}

#[test]
fn each_fault_is_named() {
    let lines = include_str!("faults.txt").lines();
    let lines: Vec<_> = lines
        .filter(|it| !it.is_empty() && !it.starts_with('#'))
        .collect();
    for case in lines.chunks(2) {
        assert_errors(
            &load_with(&expand(case[0]), true, &Limits::default()),
            &[case[1]],
        );
    }
}

#[test]
fn independent_faults_are_all_found() {
    let schema = "<xs:element name='e' type='U'/>
        CT(<xs:sequence maxOccurs='many'><xs:group ref='G'/></xs:sequence>)
        ST(<xs:restriction base='xs:byte'><xs:enumeration value='300'/></xs:restriction>)";
    assert_errors(&load(&expand(schema)), &["`U`", "`many`", "`G`", "`300`"]);
}

#[test]
fn harmless_faults_load_on_request() {
    for (case, phrase) in [
        (r"ST(<xs:restriction base='xs:string'><xs:pattern value='\/'/></xs:restriction>)", "in the pattern"),
        ("<xs:attribute name='a' type='xs:NOTATION'/>", "without an enumeration"),
        ("xml:lang='en_GB'>", "not a language tag"),
        ("targetNamespace='urn:a'><xs:import namespace='urn:a'/>", "its own target namespace"),
        ("<xs:import/>", "must name the namespace"),
        (
            "targetNamespace='urn:a'>CT(<xs:anyAttribute namespace='##other'/>)
             <xs:complexType name='U'><xs:complexContent><xs:extension base='a:T'>
             <xs:anyAttribute namespace='##local'/></xs:extension></xs:complexContent></xs:complexType>",
            "the union of this attribute wildcard",
        ),
    ] {
        assert_errors(&load(&expand(case)), &["--lenient"]);
        let loaded = load_with(&expand(case), true, &Limits::default());
        assert_says(&loaded, &[phrase]);
        assert!(loaded.grammar.is_some());
    }
}
