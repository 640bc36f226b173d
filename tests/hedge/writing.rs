//! Other languages, written as types.

use hedgerow::convert::Verdict;
use hedgerow::{Input, Language, Schema};

use crate::{convert, load};

#[track_caller]
fn writes(source: &str, parts: &[&str]) {
    let report = convert(
        &Schema::load(Input::bytes(source)).unwrap(),
        Language::Hedge,
    );
    let text = report.written().text();
    assert_eq!(report.verdict(), Verdict::Equivalent, "{text}");
    parts
        .iter()
        .for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

#[test]
fn names_give_way_to_keywords_and_datatypes() {
    let source = "start = type | date | any | Item | item
        type = element type { empty }  date = element date { xsd:date }
        any = element * { (attribute * { text } | text | any)* }
        Item = element A { empty }  item = element a { empty }";
    writes(
        source,
        &[
            "Type = type[]",
            "Date = date[xs.Date]",
            "AnyElement = ~[Any]",
            "ItemElement = a[]",
        ],
    );
}

#[test]
fn what_relax_ng_does_not_look_at_is_left_out() {
    let source = "start = element r { list { pair, 'to', pair } | (notAllowed, xsd:int, xsd:int) }
        pair = xsd:int, xsd:date  unused = xsd:int+";
    writes(source, &["List(Int, Date"]);
}

#[test]
fn counts_facets_and_ids_of_xsd_are_kept() {
    let source = r#"<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
      <xs:element name='r'><xs:complexType><xs:sequence>
        <xs:element name='id' type='xs:ID' minOccurs='2' maxOccurs='5000'/>
        <xs:element name='code'><xs:simpleType><xs:restriction base='xs:string'>
          <xs:pattern value='\d"'/><xs:pattern value='x'/>
        </xs:restriction></xs:simpleType></xs:element>
        <xs:element name='many'><xs:simpleType><xs:restriction>
          <xs:simpleType><xs:list itemType='xs:int'/></xs:simpleType><xs:maxLength value='500'/>
        </xs:restriction></xs:simpleType></xs:element>
      </xs:sequence></xs:complexType></xs:element></xs:schema>"#;
    writes(
        source,
        &[
            "id[ID]{2,5000}",
            r#"String{pattern = '\d"|x'}"#,
            "List(Int{0,500})",
        ],
    );
}

#[test]
fn documentation_goes_there_and_back() {
    let text = "## The file.\n\nschema R\n\n## The type.\ntype R =\n  r[\n    ## The key.\n    @k[Int],\n    \
                (## One.\n     a[]\n     | ## Another.\n       b[])\n  ]\n";
    let compact = convert(&load(text), Language::RelaxNgCompact);
    for source in [&load(text), compact.written().schema()] {
        let report = convert(source, Language::Hedge);
        let words = |text: &str| String::from_iter(text.split_whitespace());
        assert_eq!(words(report.written().text()), words(text));
    }
}
