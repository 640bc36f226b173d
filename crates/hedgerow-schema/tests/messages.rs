//! What the validator says about each kind of mistake, and that it says it once.

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, validate};
use hedgerow_schema::relaxng::{self, Syntax};
use hedgerow_xml::{Diagnostic, Limits, Options, Origin, Reader, Resolver, Source};

const ORDER: &str = r#"
    namespace link = "urn:link"
    start = element order {
        attribute id { xsd:ID },
        attribute link:href { text }?,
        attribute status { "open" | "paid" }?,
        element date { xsd:date },
        element buyer { element name { text }, element city { text }? },
        line+,
        element note { (text | element em { text })* }?
    }
    line = element line {
        attribute id { xsd:ID }?,
        attribute after { xsd:IDREF }?,
        ((attribute unit { "other" }, attribute otherunit { text }) | attribute unit { "kg" })?,
        (element price { xsd:decimal { minInclusive = "0" } } | element free { empty })
    }
"#;

const VALID: &str = "<order id='o'><date>2024-02-29</date><buyer><name>N</name></buyer>\
    <line><price>1</price></line><line><free/></line><note>a <em>b</em></note></order>";

fn messages(schema: &str, document: &str) -> Vec<String> {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let source = Source::new(Origin::schema_stream("s"), schema);
    let grammar = relaxng::load(source, Syntax::Compact, &resolver, &limits)
        .grammar
        .unwrap();
    let mut automaton = Automaton::new(Arc::new(grammar), &limits);
    let options = Options::new(&resolver, &limits);
    let mut reader =
        Reader::new(Origin::document_stream("d"), document.as_bytes(), options).unwrap();
    let mut messages = Vec::new();
    let mut report = |error: Diagnostic| {
        messages.push(error.to_string());
        Ok(())
    };
    validate(&mut automaton, &mut reader, &Checks::default(), &mut report).unwrap();
    messages
}

/// Checks the messages for the valid order with each of these edits made to it.
#[track_caller]
fn says(edits: &[(&str, &str)], expected: &[&str]) {
    let edit = |text: String, &(old, new): &(&str, &str)| text.replace(old, new);
    assert_eq!(
        messages(ORDER, &edits.iter().fold(VALID.to_owned(), edit)),
        expected
    );
}

#[test]
fn the_order_is_valid() {
    says(&[], &[]);
}

#[test]
fn a_missing_child_is_named() {
    says(
        &[("<date>2024-02-29</date>", "")],
        &["d:1:16: missing element `date` before `buyer` in `order`"],
    );
    says(
        &[("<name>N</name>", "")],
        &["d:1:45: missing element `name` in `buyer`"],
    );
    says(
        &[("<free/>", "")],
        &["d:1:102: missing element `price` or `free` in `line`"],
    );
    says(
        &[("<date>2024-02-29</date><buyer><name>N</name></buyer>", "")],
        &["d:1:16: missing elements `date` and `buyer` before `line` in `order`"],
    );
}

#[test]
fn children_out_of_order_are_one_mistake() {
    says(
        &[("<name>N</name>", "<city/><name/>")],
        &["d:1:46: missing element `name` before `city` in `buyer`"],
    );
    says(
        &[
            ("<date>2024-02-29</date>", ""),
            ("<note>", "<date>2024-02-29</date><note>"),
        ],
        &["d:1:16: missing element `date` before `buyer` in `order`"],
    );
    says(
        &[
            ("<date>2024-02-29</date>", ""),
            ("</buyer>", "</buyer><date>2024-02-29</date>"),
        ],
        &["d:1:16: missing element `date` before `buyer` in `order`"],
    );
    says(
        &[("<date>", "<line><free/></line><date>")],
        &["d:1:16: missing elements `date` and `buyer` before `line` in `order`"],
    );
}

#[test]
fn an_unexpected_child_is_one_mistake() {
    says(
        &[("buyer>", "byer>")],
        &["d:1:39: element `byer` is not allowed in `order`; did you mean `buyer`?"],
    );
    says(
        &[("buyer>", "customer>")],
        &["d:1:39: element `customer` is not allowed in `order`; expected `buyer`"],
    );
    says(
        &[("<buyer>", "<extra><deep a=''/>x</extra><buyer>")],
        &["d:1:39: element `extra` is not allowed in `order`; expected `buyer`"],
    );
    says(
        &[("</name>", "</name><name/>")],
        &[
            "d:1:60: element `name` is not allowed at this point in `buyer`; expected `city` or the end of `buyer`",
        ],
    );
    says(
        &[(">1<", ">1<em/>0<")],
        &["d:1:82: element `em` is not allowed in `price`; expected text"],
    );
    says(
        &[("order", "invoice")],
        &["d:1:2: element `invoice` is not allowed as the root; expected `order`"],
    );
}

#[test]
fn a_misplaced_child_is_still_checked() {
    says(
        &[("<em>b</em>", "<price>x</price>")],
        &[
            "d:1:125: element `price` is not allowed in `note`; expected text or `em`",
            "d:1:131: value `x` of `price` is not a decimal",
        ],
    );
}

#[test]
fn a_wrong_namespace_is_explained_once() {
    says(
        &[("<order", "<order xmlns='urn:x'")],
        &[
            "d:1:2: element `order` is in the namespace `urn:x`, but must be in no namespace; declare `xmlns=\"\"` on it",
        ],
    );
    says(
        &[("<buyer", "<buyer xmlns='urn:x'"), (">1<", ">-1<")],
        &[
            "d:1:39: element `buyer` is in the namespace `urn:x`, but must be in no namespace; declare `xmlns=\"\"` on it",
            "d:1:94: value `-1` of `price` is less than minInclusive 0",
        ],
    );
    says(
        &[("<order", "<order xmlns:l='urn:lnk' l:href=''")],
        &[
            "d:1:26: attribute `l:href` is in the namespace `urn:lnk`, but must be in the namespace `urn:link`; declare `xmlns:l=\"urn:link\"`",
        ],
    );
    says(
        &[("<order", "<order href=''")],
        &[
            "d:1:8: attribute `href` is in no namespace, but must be in the namespace `urn:link`; an attribute needs a prefix to be in a namespace",
        ],
    );
}

#[test]
fn attributes_are_explained() {
    says(
        &[(" id='o'", "")],
        &["d:1:2: missing attribute `id` on `order`"],
    );
    says(
        &[("id='o'", "id='o' statos='open'")],
        &["d:1:15: attribute `statos` is not allowed on `order`; did you mean `status`?"],
    );
    says(
        &[("id='o'", "number='o'")],
        &["d:1:8: attribute `number` is not allowed on `order`, which needs attribute `id`"],
    );
    says(
        &[("id='o'", "id='o' xmlns:l='urn:link' colour=''")],
        &["d:1:34: attribute `colour` is not allowed on `order`; expected `l:href` or `status`"],
    );
    says(
        &[("<free/>", "<free a=''/>")],
        &["d:1:108: attribute `a` is not allowed on `free`, which takes no attributes"],
    );
    says(
        &[("<line><free", "<line unit='kg' otherunit='x'><free")],
        &["d:1:112: attribute `otherunit` is not allowed on `line` together with `unit=\"kg\"`"],
    );
    says(
        &[("<line><free", "<line unit='other'><free")],
        &["d:1:97: missing attribute `otherunit` on `line`"],
    );
}

#[test]
fn a_value_names_what_it_breaks() {
    says(
        &[("2024", "2023")],
        &[
            "d:1:21: value `2023-02-29` of `date` is not a date: February has no day 29 in that year",
        ],
    );
    says(
        &[(">1<", ">-<!---->1<")],
        &["d:1:80: value `-1` of `price` is less than minInclusive 0"],
    );
    says(
        &[("<price>1</price>", "<price/>")],
        &["d:1:73: the value of `price` is not a decimal: it is empty"],
    );
    says(
        &[("id='o'", "id='o' status='payd'")],
        &[
            "d:1:23: value `payd` of attribute `status` on `order` is not one of `open` or `paid`; did you mean `paid`?",
        ],
    );
}

#[test]
fn stray_text_is_one_mistake() {
    says(
        &[("<buyer>", "<buyer> x &amp; y")],
        &["d:1:46: text `x` is not allowed in `buyer`; expected `name`"],
    );
    says(
        &[("<name>N</name>", "N")],
        &["d:1:45: text `N` is not allowed in `buyer`; expected `name`"],
    );
    says(
        &[("<free/>", "<free>0</free>")],
        &["d:1:108: text `0` is not allowed in `free`; expected the end of `free`"],
    );
}

#[test]
fn ids_are_unique_and_found() {
    says(
        &[("<line><free", "<line id='o'><free")],
        &["d:1:106: ID `o` is already used on line 1"],
    );
    says(
        &[
            ("<line><price", "<line after='last'><price"),
            ("<line><free", "<line id='lost' after='last'><free"),
        ],
        &["d:1:80: no element has the ID `last`; did you mean `lost`?"],
    );
    says(
        &[
            ("<line><price", "<line after='x'><price"),
            ("<note>", "<extra id='x'/><note>"),
        ],
        &[
            "d:1:127: element `extra` is not allowed in `order`; expected `line`, `note` or the end of `order`",
        ],
    );
}

#[test]
fn later_mistakes_are_still_found() {
    says(
        &[
            ("<date>2024-02-29</date>", ""),
            ("name>", "nam>"),
            ("<free/>", ""),
            ("em>", "strong>"),
        ],
        &[
            "d:1:16: missing element `date` before `buyer` in `order`",
            "d:1:23: element `nam` is not allowed in `buyer`; did you mean `name`?",
            "d:1:77: missing element `price` or `free` in `line`",
            "d:1:93: element `strong` is not allowed in `note`; expected text or `em`",
        ],
    );
}
