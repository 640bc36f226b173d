//! `validate --types`.

use serde_json::{Value, json};

use crate::Folder;

const COMPETING: &str = "\
start = Doc
Doc = element doc { (Count | Label | Box)* }
Count = element item { xsd:int }
Label = element item { xsd:NCName | xsd:boolean }
Box = element item { element inner { empty } }";

fn folder(document: &str) -> Folder {
    Folder::new()
        .with("s.rnc", COMPETING)
        .with("d.xml", document)
}

#[test]
fn content_decides_among_competing_types() {
    let document = "<doc><item>7</item>\n<item>x</item><item>1</item><item><inner/></item></doc>";
    let said = folder(document).run("validate -q --types -s s.rnc d.xml", 0);
    let expected = "\
d.xml:1: /doc: Doc
d.xml:1: /doc/item[1]: Count
d.xml:2: /doc/item[2]: Label
d.xml:2: /doc/item[3]: Count | Label
d.xml:2: /doc/item[4]: Box
d.xml:2: /doc/item[4]/inner[1]: (anonymous, s.rnc:5)
";
    assert_eq!(said.out, expected);
}

#[test]
fn json_has_elements_and_diagnostics() {
    let said = folder("<doc><odd><er/></odd><item>7</item></doc>")
        .run("validate --format json --types -s s.rnc d.xml", 1);
    let file = &serde_json::from_str::<Value>(&said.out).unwrap()["files"][0];
    assert_eq!(
        file["elements"][2],
        json!({ "path": "/doc/odd[1]/er[1]", "line": 1, "types": [] })
    );
    assert_eq!(file["elements"][3]["types"][0]["name"], "Count");
    assert_eq!(file["diagnostics"][0]["code"], "unexpected-element");
}

#[test]
fn other_formats_have_no_place_for_types() {
    folder("<doc/>")
        .run("validate --format sarif --types -s s.rnc d.xml", 2)
        .says("--types");
}
