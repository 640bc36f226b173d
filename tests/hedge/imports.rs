//! Types that come from other files.

use std::io;
use std::path::Path;

use hedgerow::convert::Verdict;
use hedgerow::{Error, Input, Language, Schema, Store};

use crate::{accepts, convert};

const ORDERS: &str = "
<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
  <xs:element name='order'>
    <xs:complexType><xs:sequence><xs:element ref='line' maxOccurs='9'/></xs:sequence></xs:complexType>
    <xs:key name='k'><xs:selector xpath='line'/><xs:field xpath='@n'/></xs:key>
  </xs:element>
  <xs:element name='line' type='Line'/>
  <xs:complexType name='Line'><xs:attribute name='n' type='Small' default='1'/></xs:complexType>
  <xs:complexType name='Gift'><xs:complexContent><xs:extension base='Line'>
    <xs:attribute name='for' use='required'/>
  </xs:extension></xs:complexContent></xs:complexType>
  <xs:simpleType name='Small'>
    <xs:restriction base='xs:int'><xs:maxInclusive value='9'/></xs:restriction>
  </xs:simpleType>
</xs:schema>";

const GIFT: &str =
    "<line xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:type='Gift' for='x'/>";

const LINES: &str = "
<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
  <xs:element name='line' type='Line'/>
  <xs:complexType name='Line'><xs:attribute name='n' type='xs:positiveInteger'/></xs:complexType>
  <xs:complexType name='Gift'><xs:complexContent><xs:extension base='Line'>
    <xs:attribute name='for' type='xs:int'/>
  </xs:extension></xs:complexContent></xs:complexType>
</xs:schema>";

const FILES: [(&str, &str); 8] = [
    ("orders.xsd", ORDERS),
    ("lines.xsd", LINES),
    (
        "page.dtd",
        "<!ELEMENT page (br*)><!ATTLIST page xmlns CDATA #FIXED 'u'><!ELEMENT br EMPTY>",
    ),
    ("plain.dtd", "<!ELEMENT note (#PCDATA)>"),
    (
        "two.rnc",
        "namespace p = 'u' start = element a { inner } | element p:a { text } inner = element b { empty }",
    ),
    (
        "library.hedge",
        "import 'plain.dtd' as P  type Notes = P.note+  schema notes[Notes]",
    ),
    ("ping.hedge", "import 'pong.hedge' as P"),
    ("pong.hedge", "import 'ping.hedge' as P"),
];

struct Files(String);

impl Store for Files {
    fn name(&self, path: &Path) -> Option<String> {
        Some(path.display().to_string())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut files = FILES.into_iter().chain([("main.hedge", &*self.0)]);
        let (_, text) = files
            .find(|it| path.ends_with(it.0))
            .ok_or(io::ErrorKind::NotFound)?;
        Ok(text.into())
    }
}

fn load(text: &str) -> Result<Schema, Error> {
    Schema::builder()
        .store(Files(text.to_owned()))
        .input(Input::file("main.hedge"))
        .load()
}

#[track_caller]
fn judges(text: &str, valid: &[&str], invalid: &[&str]) -> Schema {
    let schema = load(text).unwrap_or_else(|error| panic!("{error}"));
    valid
        .iter()
        .for_each(|it| assert!(accepts(&schema, it), "{it}"));
    invalid
        .iter()
        .for_each(|it| assert!(!accepts(&schema, it), "{it}"));
    schema
}

#[test]
fn an_element_of_xsd_keeps_its_variants_defaults_and_keys() {
    let (gift, twice) = (
        format!("<order>{GIFT}</order>"),
        "<order><line/><line n='1'/></order>",
    );
    judges(
        "import 'orders.xsd' as O  schema O.order",
        &[&gift],
        &[twice, "<line/>"],
    );
    judges(
        "import 'orders.xsd' as O  schema O",
        &[&gift, "<line/>"],
        &[twice],
    );
    let three = "<order><line/><line n='2'/><line n='3'/></order>";
    judges(
        "import 'orders.xsd' as O  schema O.order & ~[~[Any]{0,2}]",
        &[&gift],
        &[twice, three],
    );
}

#[test]
fn an_operation_sees_the_variants_of_xsd() {
    let text = "import 'orders.xsd' as O  schema O.line \\ line[@n[String]?]";
    judges(text, &[GIFT], &["<line/>"]);
}

#[test]
fn two_schemas_in_xsd_are_combined_variant_by_variant() {
    let imports = "import 'orders.xsd' as O  import 'lines.xsd' as L";
    let numbered = GIFT.replace("for='x'", "for='1'");
    let (both, ours) = (["<line n='1'/>", &numbered], ["<line n='0'/>", GIFT]);
    judges(&format!("{imports}  schema O.line & L.line"), &both, &ours);
    let schema = judges(&format!("{imports}  schema O.line \\ L.line"), &ours, &both);
    assert!(accepts(
        convert(&schema, Language::Hedge).written().schema(),
        GIFT
    ));
}

#[test]
fn the_named_types_of_xsd_are_offered() {
    let text =
        "import 'orders.xsd' as O  schema r[O.Gift] | s[@k[O.Small{minInclusive = 5}], O.line]";
    let valid = ["<r for='x' n='2'/>", "<s k='5'><line/></s>"];
    let schema = judges(text, &valid, &["<r/>", "<s k='10'><line/></s>"]);
    let report = convert(&schema, Language::Hedge);
    assert_eq!(report.verdict(), Verdict::Equivalent);
    assert!(accepts(
        report.written().schema(),
        &format!("<s k='5'>{GIFT}</s>")
    ));
}

#[test]
fn a_dtd_is_read_with_namespaces() {
    let text =
        "default namespace = 'v'  import 'page.dtd' as P  import 'plain.dtd' as N  schema P.br | N";
    judges(
        text,
        &["<x:br xmlns:x='u'/>", "<note/>"],
        &["<br/>", "<note xmlns='v'/>"],
    );
}

#[test]
fn a_prefix_picks_among_namesakes() {
    let text = "namespace q = 'u'  import 'two.rnc' as T  schema T.q:a | r[T.inner, T.b]";
    judges(
        text,
        &["<a xmlns='u'/>", "<r><b/><b/></r>"],
        &["<a><b/></a>"],
    );
}

#[test]
fn another_file_offers_its_types_and_its_schema() {
    let text = "import 'library.hedge' as L  schema r[L.Notes] | L";
    judges(
        text,
        &["<r><note/></r>", "<notes><note/></notes>"],
        &["<r/>"],
    );
}

#[test]
fn a_faulty_import_says_why() {
    for (text, wanted) in [
        (
            "import 'ping.hedge' as P",
            "cycle: `ping.hedge` imports `pong.hedge` imports `ping.hedge`",
        ),
        (
            "import 'lost.xsd' as L",
            "main.hedge:1:8: error: cannot read `lost.xsd`",
        ),
        (
            "import 'orders.xsd' as O  schema O.ordr",
            "did you mean `order`?",
        ),
        (
            "import 'two.rnc' as T  schema T.a",
            "has `a` in the namespaces",
        ),
        (
            "import 'orders.xsd' as O  schema order[] \\ O.order",
            "a breach of the key `k`",
        ),
    ] {
        let error = load(text).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
}
