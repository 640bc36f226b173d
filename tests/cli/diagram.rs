//! `hedgerow diagram`.

use std::fs;
use std::path::Path;

use hedgerow::{Input, Settings, Validator};

use crate::Folder;

const XSD: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
  <element name="order"><complexType><sequence>
    <element name="buyer" type="t:Party"/>
    <element name="seller" type="t:Party"/>
    <element name="line" type="int" minOccurs="2" maxOccurs="5" default="1"/>
    <any namespace="urn:x" processContents="lax" minOccurs="0"/>
  </sequence></complexType></element>
  <complexType name="Party"><sequence><element name="name" type="string"/></sequence></complexType>
  <complexType name="Firm"><complexContent><extension base="t:Party">
    <sequence><element name="vat" type="string"/></sequence>
  </extension></complexContent></complexType>
</schema>"#;

/// The words of each node of a diagram, after those of the edge that leads to it, in outline.
fn outline(folder: &Folder, arguments: &str) -> String {
    let dot = folder.run(&format!("diagram --to dot {arguments}"), 0).out;
    let between =
        |line: &str, open, close| Some(line.split_once(open)?.1.split_once(close)?.0.to_owned());
    let words = |label: String| {
        let label = label.replace("<br align=\"left\"/>", "; ");
        let texts = label
            .split('<')
            .map(|it| it.split_once('>').map_or(it, |it| it.1));
        texts
            .collect::<String>()
            .replace("&quot;", "'")
            .trim_end_matches("; ")
            .to_owned()
    };
    let nodes: Vec<_> = dot
        .lines()
        .filter_map(|it| between(it, " [label=<", ">, style").map(words))
        .collect();
    let edges: Vec<(usize, usize, String)> = dot
        .lines()
        .filter_map(|it| {
            let (from, to) = (between(it, "  n", " -> ")?, between(it, "-> n", " [")?);
            Some((
                from.parse().ok()?,
                to.parse().ok()?,
                between(it, "label=\"", "\"")?,
            ))
        })
        .collect();
    let roots = (0..nodes.len()).filter(|&node| edges.iter().all(|it| it.1 != node));
    let mut pending: Vec<_> = roots.rev().map(|node| (node, 0, "")).collect();
    let mut lines = Vec::new();
    while let Some((node, depth, count)) = pending.pop() {
        lines.push(format!("{}{count}{}", " ".repeat(depth), nodes[node]));
        let children = edges.iter().rev().filter(|it| it.0 == node);
        pending.extend(children.map(|it| (it.1, depth + 1, &*it.2)));
    }
    lines.join("\n")
}

#[track_caller]
fn assert_outline(schema: &str, arguments: &str, expected: &[&str]) {
    let folder = Folder::new().with("s", schema);
    assert_eq!(
        outline(&folder, format!("s {arguments}").trim()),
        expected.join("\n")
    );
}

#[test]
fn the_picture_in_the_manual_is_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::new().with(
        "timetable.rnc",
        fs::read(root.join("examples/timetable.rnc")).unwrap(),
    );
    folder.run("diagram timetable.rnc --content --depth 3 -o t.svg", 0);
    let [made, kept] = [folder.path("t.svg"), root.join("docs/timetable.svg")]
        .map(|it| fs::read_to_string(it).unwrap());
    assert!(
        made == kept,
        "run the command at the top of docs/diagram.md"
    );
}

#[test]
fn a_child_has_the_fewest_and_most_times_that_it_can_occur() {
    assert_outline(
        "start = element r { (a, a, b) | (a, c+) | (notAllowed, element dead { empty }) }
         a = element a { xsd:int }  b = element b { empty }  c = element c { mixed { c? } }",
        "",
        &[
            "r",
            " 1..2a int",
            " ?b empty",
            " *c mixed",
            "  ?c mixed (=)",
        ],
    );
}

#[test]
fn a_content_model_keeps_its_order_operators_and_names() {
    assert_outline(
        "start = element r {
           attribute z { xsd:string { maxLength = '3' } }, attribute k { 'x' | 'y' }?,
           (attribute p { text } | (attribute q { text }, attribute s { text }?)),
           (element b { element deep { empty } } & element a { text }?), inline*
         }
         inline = element i { empty } | text",
        "--content",
        &[
            "r; @z string (length 0..3); @k? 'x' | 'y'",
            " sequence",
            "  choice",
            "   @p text",
            "   attributes; @q text; @s? text",
            "  interleave",
            "   b (…)",
            "   ?a text",
            "  *choice inline",
            "   i empty",
            "   text",
        ],
    );
}

#[test]
fn a_shared_type_is_drawn_once_with_the_types_that_may_replace_it() {
    assert_outline(
        XSD,
        "",
        &[
            "order",
            " buyer",
            "  name string",
            "  xsi:type=Firm",
            "   name string",
            "   vat string",
            " seller as buyer (=)",
            " 2..5line int",
            " ?any element in {urn:x}* lax",
        ],
    );
}

#[test]
fn root_and_depth_cut_with_a_mark() {
    let dtd = "<!ELEMENT a (b)> <!ELEMENT b (c+)> <!ELEMENT c (d?)> <!ELEMENT d (#PCDATA)>";
    assert_outline(dtd, "--depth 0", &["a (…)"]);
    assert_outline(dtd, "--root b --depth 1", &["b", " +c (…)"]);
    assert_outline(
        XSD,
        "--root seller --depth 1",
        &["seller", " name string", " xsi:type=Firm (…)"],
    );
    let folder = Folder::new().with("s.dtd", dtd);
    folder
        .run("diagram s.dtd", 0)
        .says("drawn from `a`, of 4 possible roots");
    folder
        .run("diagram s.dtd --root e -o e.svg", 2)
        .says("no element `e`");
    assert!(!folder.path("e.svg").exists());
}

#[test]
fn a_big_schema_stays_legible_and_opens_what_is_required() {
    let parts: String = (0..30)
        .map(|n| format!("element o{n} {{ many{n} }}?, "))
        .collect();
    let leaves: Vec<_> = (0..9).map(|n| format!("element l{n} {{ text }}")).collect();
    let models: String = (0..31)
        .map(|n| format!("many{n} = {}\n", leaves.join(", ")))
        .collect();
    let folder = Folder::new().with(
        "s",
        format!("start = element r {{ {parts} element main {{ many30 }} }}\n{models}"),
    );
    let cut = outline(&folder, "s");
    assert!(
        cut.lines().count() < 90 && cut.contains("o29 (…)") && cut.contains(" main\n  l0"),
        "{cut}"
    );
    assert_eq!(outline(&folder, "s --depth 2").lines().count(), 1 + 31 * 10);
}

#[test]
fn many_alternatives_share_a_box() {
    let names: Vec<_> = ('a'..='l').map(String::from).collect();
    let leaves: String = names
        .iter()
        .map(|it| format!("<!ELEMENT {it} EMPTY>"))
        .collect();
    let dtd = format!("<!ELEMENT r (#PCDATA | {})*>{leaves}", names.join("|"));
    assert_outline(
        &dtd,
        "",
        &["r mixed", &format!(" *12 elements; {}", names.join(", "))],
    );
}

#[test]
fn definitions_that_double_each_other_are_drawn_once() {
    let levels: String = (0..60)
        .map(|n| format!("g{n} = g{0}, g{0}\nd{n} = d{0}, d{0}\n", n + 1))
        .collect();
    let schema = format!(
        "start = element r {{ g0?, (notAllowed, d0)? }}\n{levels}g60 = element x {{ empty }}\nd60 = attribute a {{ text }}"
    );
    let folder = Folder::new().with("s", schema);
    assert_eq!(
        outline(&folder, "s --content --depth 1").lines().count(),
        122
    );
}

#[test]
fn a_schemas_words_stay_text() {
    let schema = r#"## "></title><script/>
        element 名前 { attribute a { '<b>&"\N' } }"#;
    let folder = Folder::new().with("s", schema);
    let svg = folder
        .run("diagram s --content", 0)
        .says(">名前</text>")
        .says("&lt;b&gt;&amp;&quot;\\N")
        .never_says("<script")
        .out;
    assert!(
        Validator::well_formed(&Settings::new())
            .validate(Input::bytes(&svg))
            .is_valid()
    );
    folder
        .run("diagram s --content --to dot", 0)
        .says("&lt;b&gt;&amp;&quot;\\\\N")
        .never_says("<script");
}

#[test]
fn the_ending_chooses_the_format() {
    let folder = Folder::new();
    folder.run("diagram p.rnc -o p.dot", 0);
    assert!(
        fs::read_to_string(folder.path("p.dot"))
            .unwrap()
            .starts_with("digraph")
    );
    folder
        .run("diagram p.rnc -o p.png", 2)
        .says("neither .svg nor .dot");
    folder
        .run("diagram --help", 0)
        .says("Examples:\n  hedgerow ");
}

#[test]
fn siblings_of_one_name_show_their_definitions() {
    assert_outline(
        "start = element r { open | close }
         open = element mark { attribute id { text } }  close = element mark { xsd:int }",
        "",
        &["r", " ?mark open, empty", " ?mark close, int"],
    );
}

#[test]
fn a_dozen_of_many_roots_are_drawn_unless_a_depth_is_given() {
    let schema: String = (0..50).map(|n| format!("<!ELEMENT e{n} EMPTY>")).collect();
    let folder = Folder::new().with("s.dtd", schema);
    assert_eq!(outline(&folder, "s.dtd").lines().count(), 12);
    assert_eq!(outline(&folder, "s.dtd --depth 1").lines().count(), 50);
    folder.run("diagram s.dtd", 0).says("of 50 possible roots");
}

#[test]
fn an_empty_picture_is_explained_and_the_schema_is_never_overwritten() {
    let folder = Folder::new().with(
        "s.xsd",
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'/>",
    );
    folder.run("diagram s.xsd", 0).says("the diagram is empty");
    folder
        .run("diagram s.xsd --to svg -o s.xsd", 2)
        .says("both an input and the output");
}
