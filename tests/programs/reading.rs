//! What a program sees of a document, and how its result is written.

use std::fs;

use hedgerow::program::Program;
use hedgerow::{Input, Verdict};

use crate::{load, run, source};

/// A program beside the files that it imports.
fn load_beside(program: &str, files: &[(&str, &str)]) -> Program {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let input = Input::bytes(program).at(folder.path().join("p.hedge"));
    Program::load(input).unwrap_or_else(|error| panic!("{error}"))
}

const SHAPES: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:s" targetNamespace="urn:s">
  <xs:complexType name="Shape"><xs:attribute name="unit" type="xs:QName"/></xs:complexType>
  <xs:complexType name="Disc"><xs:complexContent><xs:extension base="s:Shape">
    <xs:sequence><xs:element name="radius" type="xs:decimal"/></xs:sequence>
  </xs:extension></xs:complexContent></xs:complexType>
  <xs:element name="plan"><xs:complexType><xs:sequence>
    <xs:element name="shape" type="s:Shape" maxOccurs="unbounded"/>
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>"#;

#[test]
fn names_in_values_keep_their_meaning_and_hints_are_dropped() {
    let program = r#"import "s.xsd" as S  fun main(plan: S.plan): S.plan = plan"#;
    let program = load_beside(program, &[("s.xsd", SHAPES)]).validate_output(true);
    let document = r#"<p:plan xmlns:p="urn:s" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:schemaLocation="urn:s s.xsd">
        <shape xmlns:u="urn:metric" unit="u:m" i:type="p:Disc"><radius i:type="x:int" xmlns:x="http://www.w3.org/2001/XMLSchema">1</radius></shape>
        <shape xmlns:u="urn:imperial" unit="u:ft"/>
      </p:plan>"#;
    let output = program.run(Input::bytes(document)).unwrap();
    assert_eq!(
        output.text().trim(),
        "<p:plan xmlns:i=\"http://www.w3.org/2001/XMLSchema-instance\" xmlns:ns5=\"urn:imperial\" xmlns:p=\"urn:s\" xmlns:u=\"urn:metric\">\
         <shape unit=\"u:m\" i:type=\"p:Disc\"><radius>1</radius></shape><shape unit=\"ns5:ft\"/></p:plan>"
    );
    assert!(
        output.diagnostics()[0]
            .message()
            .contains("`xsi:type` of `x:int`")
    );
}

#[test]
fn hints_are_dropped_beside_a_like_type_that_is_not_from_xsd() {
    let schema = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
      <xs:element name="b"><xs:complexType mixed="true"/></xs:element></xs:schema>"#;
    let program = r#"import "s.xsd" as S
      fun main(x: r[a[String], S.b]): o[String] = match x { r[a[Any], b[Any as c]] => o[c]; }"#;
    let document = r#"<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><a/><b i:noNamespaceSchemaLocation="s.xsd">x</b></r>"#;
    let output = load_beside(program, &[("s.xsd", schema)]).run(Input::bytes(document));
    assert_eq!(output.unwrap().text().trim(), "<o>x</o>");
}

#[test]
fn a_derived_type_is_matched_and_written_by_its_name() {
    let program = r#"namespace s = "urn:s"  namespace xsi = "http://www.w3.org/2001/XMLSchema-instance"
        import "s.xsd" as S
        fun main(plan: S.plan): S.plan = match plan {
          s:plan[shape[@xsi:type[String], @unit[String]?, radius[Any as r]], Any] =>
            s:plan[shape[@xsi:type[qname(s:Disc)], radius[r * 2]]];
          Any => plan;
        }"#;
    let program = load_beside(program, &[("s.xsd", SHAPES)]).validate_output(true);
    let document = r#"<p:plan xmlns:p="urn:s" xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><shape i:type="p:Disc"><radius>2</radius></shape></p:plan>"#;
    let output = program.run(Input::bytes(document)).unwrap();
    assert!(
        output
            .text()
            .contains(r#"<shape xsi:type="s:Disc"><radius>4</radius>"#),
        "{output}"
    );
}

#[test]
fn functions_are_imported() {
    let library = "type Item = item[Integer]  fun twice(n: Integer): Item = item[n * 2]";
    let program = load_beside(
        r#"import "l.hedge" as L  fun main(r: r[]): L.Item = L.twice(4)"#,
        &[("l.hedge", library)],
    );
    assert_eq!(
        program.run(Input::bytes("<r/>")).unwrap().text(),
        "<item>8</item>\n"
    );
}

#[test]
fn text_stays_text_and_namespaces_stay_apart() {
    let copy = "fun main(x: ~[Any]): Any = x";
    let document = r#"<a xmlns="urn:a" k="&quot;&lt;&#xA;"><b xmlns="">&amp;<![CDATA[<]]><!-- gone -->&#xD;</b><c xmlns:p="urn:p" p:k="" xml:lang="en"/></a>"#;
    let wanted = r#"<a xmlns="urn:a" xmlns:p="urn:p" k="&quot;&lt;&#xA;"><b xmlns="">&amp;&lt;&#xD;</b><c p:k="" xml:lang="en"/></a>"#;
    assert_eq!(run(copy, document), wanted);
    assert_eq!(
        run(copy, "<!DOCTYPE a [<!ENTITY e '<b/>x'>]><a>&e;&e;</a>"),
        "<a><b/>x<b/>x</a>"
    );
}

#[test]
fn whitespace_goes_by_the_type_that_an_element_turns_out_to_have() {
    let copy = |ty| format!("type T = {ty}  fun main(x: T): T = x");
    let either = copy(r#"r[(p[@mixed[String], (String | b[])*] | p[b[]*])*]"#);
    assert_eq!(
        run(&either, r#"<r> <p mixed=""> <b/></p> <p> <b/></p> </r>"#),
        r#"<r><p mixed=""> <b/></p><p><b/></p></r>"#
    );
    assert_eq!(
        run(
            &copy("r[a[String], b[Integer | ()], c[]]"),
            "<r><a> </a><b> </b><c> </c></r>"
        ),
        "<r><a> </a><b/><c/></r>"
    );
}

#[test]
fn whitespace_goes_by_the_place_of_an_element() {
    for (ty, document, wanted) in [
        (
            "r[a[b[]*], a[(String | b[])*]]",
            "<r><a><b/> <b/></a><a><b/> <b/></a></r>",
            "<r><a><b/><b/></a><a><b/> <b/></a></r>",
        ),
        (
            "r[a[], a[String]]",
            "<r><a> </a><a> </a></r>",
            "<r><a/><a> </a></r>",
        ),
        (
            "r[a[], ~[String{minLength = 1}]]",
            "<r><a> </a><a> </a></r>",
            "<r><a/><a> </a></r>",
        ),
    ] {
        let program = format!("type T = {ty}  fun main(x: T): T = x");
        assert_eq!(run(&program, document), wanted, "{ty}");
    }
}

#[test]
fn any_in_an_attribute_is_any_text() {
    let program = "fun main(x: r[@k[Any]]): s[String] = match x { r[@k[Any as k]] => s[k]; }";
    assert_eq!(run(program, "<r k='v'/>"), "<s>v</s>");
}

#[test]
fn indenting_changes_no_text() {
    let program =
        load("type T = r[l[i[String]*], p[(String | b[i[String]])*]]  fun main(x: T): T = x")
            .indent(true);
    let output = program
        .run(Input::bytes("<r><l><i>1</i></l><p><b><i/></b></p></r>"))
        .unwrap();
    assert_eq!(
        output.text(),
        "<r>\n  <l>\n    <i>1</i>\n  </l>\n  <p><b><i/></b></p>\n</r>\n"
    );
}

#[test]
fn a_program_needs_a_main_for_documents_and_valid_input() {
    for text in [
        "type T = a[]",
        "fun main(): a[] = a[]",
        "fun main(x: String): a[] = a[]",
    ] {
        let error = Program::load(source(text)).unwrap_err();
        assert_eq!(
            (error.verdict(), error.diagnostics()[0].code()),
            (Verdict::Unchecked, "no-program"),
            "{text}"
        );
    }
    let error = load("fun main(x: a[]*): a[]* = x")
        .run(Input::bytes("<a><b/></a>"))
        .unwrap_err();
    assert_eq!(error.verdict(), Verdict::Invalid);
}
