//! `combine`: what its results accept, and what it says of them.

use crate::Folder;

fn pair(first: &str, second: &str) -> Folder {
    Folder::new().with("a.rnc", first).with("b.rnc", second)
}

/// Combines the pair exactly, and says which of the documents the result accepts.
fn accepted<const N: usize>(folder: Folder, operation: &str, documents: [&str; N]) -> [bool; N] {
    folder.run(&format!("combine {operation} a.rnc b.rnc -o out.rng"), 0);
    let result = hedgerow::Schema::load(hedgerow::Input::file(folder.path("out.rng"))).unwrap();
    documents.map(|it| result.validate(hedgerow::Input::bytes(it)).is_valid())
}

#[test]
fn each_operation_keeps_its_documents() {
    let folder = || {
        pair(
            "element r { element a { empty }, element b { empty }? }",
            "element r { element a { empty }?, element b { empty } }",
        )
    };
    let documents = ["<r/>", "<r><a/></r>", "<r><b/></r>", "<r><a/><b/></r>"];
    assert_eq!(
        accepted(folder(), "union", documents),
        [false, true, true, true]
    );
    assert_eq!(
        accepted(folder(), "intersect", documents),
        [false, false, false, true]
    );
    assert_eq!(
        accepted(folder(), "subtract", documents),
        [false, true, false, false]
    );
}

#[test]
fn independent_attributes_are_not_expanded() {
    let schema = |datatype| {
        let attributes = (0..40).map(|n| format!("attribute a{n} {{ xsd:{datatype} }}?"));
        format!("element r {{ {} }}", Vec::from_iter(attributes).join(", "))
    };
    let folder = || pair(&schema("int"), &schema("byte"));
    let documents = [
        "<r a1='1' a39='2'/>",
        "<r a1='1' a39='200'/>",
        "<r a1='x'/>",
    ];
    assert_eq!(
        accepted(folder(), "intersect", documents),
        [true, false, false]
    );
    assert_eq!(
        accepted(folder(), "subtract", documents),
        [false, true, false]
    );
}

#[test]
fn counts_and_ranges_are_combined_as_intervals() {
    let schema = |count: &str, bound: &str| {
        format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'>\
             <xs:complexType><xs:sequence><xs:element name='n' {count}><xs:simpleType>\
             <xs:restriction base='xs:int'><xs:{bound}/></xs:restriction></xs:simpleType>\
             </xs:element></xs:sequence></xs:complexType></xs:element></xs:schema>"
        )
    };
    Folder::new()
        .with(
            "a.xsd",
            schema("maxOccurs='999999'", "minInclusive value='5'"),
        )
        .with(
            "b.xsd",
            schema(
                "minOccurs='70' maxOccurs='unbounded'",
                "maxInclusive value='9'",
            ),
        )
        .run("combine intersect a.xsd b.xsd --to xsd", 0)
        .says(r#"minOccurs="70" maxOccurs="999999""#)
        .says(r#"minInclusive value="5""#)
        .says(r#"maxInclusive value="9""#);
}

#[test]
fn an_empty_result_is_noted() {
    pair("element r { xsd:byte }", "element r { xsd:int }")
        .run("combine subtract a.rnc b.rnc --to rnc", 0)
        .says("notAllowed")
        .says("the result has no valid document");
}

#[test]
fn a_root_that_only_one_schema_has_is_in_no_intersection() {
    pair("element r { empty }", "element s { empty }")
        .run("combine intersect a.rnc b.rnc --root r --to rnc", 0)
        .says("the result has no valid document");
}

#[test]
fn text_that_cannot_be_required_is_admitted_to() {
    pair(
        "element r { mixed { element a { empty } } }",
        "element r { element a { empty } }",
    )
    .run("combine subtract a.rnc b.rnc -o out.rnc", 3)
    .says("a.rnc:1: no schema can require text between children");
}

#[test]
fn documents_that_break_only_ids_are_admitted_to() {
    let schema =
        |datatype| format!("element r {{ element a {{ attribute id {{ xsd:{datatype} }} }}* }}");
    pair(&schema("NCName"), &schema("ID"))
        .run("combine subtract a.rnc b.rnc -o out.rnc", 3)
        .says("is now an ID");
}

#[test]
fn a_spent_budget_writes_nothing() {
    let folder = pair(
        "element r { (element a { empty }, element b { empty })* }",
        "element r { element a { empty }, (element b { empty }, element a { empty })*, element b { empty } }",
    );
    folder
        .run(
            "combine subtract a.rnc b.rnc -o out.rnc --max-search-steps 3",
            3,
        )
        .says("--max-search-steps");
    assert!(!folder.path("out.rnc").exists());
}

#[test]
fn documentation_is_kept() {
    pair(
        "## A record\nelement r {\n## Its size\nattribute n { xsd:int } }",
        "start = s\n## A sheet\ns = element s { empty }",
    )
    .run("combine union a.rnc b.rnc --to rnc", 0)
    .says("## A record")
    .says("## Its size")
    .says("## A sheet");
}

/// An XSD whose `r` has this particle, with a hundred global integers.
fn extensible(particle: &str) -> String {
    let globals = (0..100).map(|n| format!("<xs:element name='g{n}' type='xs:int'/>"));
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'>\
         <xs:complexType><xs:sequence>{particle}</xs:sequence></xs:complexType></xs:element>\
         {}</xs:schema>",
        String::from_iter(globals)
    )
}

const LAX: &str = "<xs:any processContents='lax' minOccurs='0' maxOccurs='unbounded'/>";

#[test]
fn a_lax_wildcard_stays_lax() {
    Folder::new()
        .with("a.xsd", extensible(LAX))
        .with("b.xsd", extensible(&LAX.replace("'0'", "'1'")))
        .run("combine intersect a.xsd b.xsd --to xsd", 0)
        .says(r#"processContents="lax""#)
        .never_says("skip");
}

#[test]
fn children_that_only_a_wildcard_has_are_in_the_difference() {
    let listed = "<xs:element ref='g1'/><xs:element name='x' type='xs:int' minOccurs='0'/>";
    let folder = Folder::new()
        .with("a.xsd", extensible(LAX))
        .with("b.xsd", extensible(listed));
    let documents = [
        ("<g1>1</g1>", [false, true]),
        ("<g1>1</g1><x>1</x>", [false, true]),
        ("<g1>1</g1><x>one</x>", [true, false]),
        ("<g1>1</g1><g2>1</g2>", [true, false]),
        ("<g1>1</g1><g2>one</g2>", [false, false]),
        ("<x>1</x>", [true, false]),
        ("<y/><g1>1</g1>", [true, false]),
    ];
    for (place, operation) in ["subtract", "intersect"].into_iter().enumerate() {
        let command = format!("combine {operation} a.xsd b.xsd --root r -o out.rng");
        folder.run(&command, 0);
        let result = hedgerow::Schema::load(hedgerow::Input::file(folder.path("out.rng"))).unwrap();
        for (content, wanted) in documents {
            let verdict = result.validate(hedgerow::Input::bytes(format!("<r>{content}</r>")));
            assert_eq!(verdict.is_valid(), wanted[place], "{operation} {content}");
        }
    }
}
