//! `query` with caterpillars and datalog. The manual shows their usual output.

use crate::Folder;

fn folder() -> Folder {
    Folder::new()
        .with(
            "d.xml",
            "<r>\n<a n='1'/>text<!-- --><b/>\n<a n='2'><b/></a></r>",
        )
        .with("ns.xml", "<r xmlns='urn:u'><a/><a/></r>")
        .with("a.cat", "# Each a\r\n(first | right)* a\r\n")
        .with("a.dl", "\u{feff}?- label(X, \"a\").\r\n")
        .with("own.dl", "?- label(X, \"_:a\").")
        .with("bad.dl", "p(X) :- root(X).\n?- q(X).")
}

#[test]
fn walks_are_printed_counted_and_asserted_as_paths_are() {
    for query in ["--lang caterpillar -f a.cat", "--lang datalog -f a.dl"] {
        let run = |flags: &str, status| folder().run(&format!("query {query} {flags}"), status);
        assert_eq!(run("d.xml", 0).out, "<a n=\"1\"/>\n<a n=\"2\"><b/></a>\n");
        assert_eq!(run("--count d.xml", 0).out, "2\n");
        run("--format json d.xml", 0).says(r#""path":"/r/a[2]","line":3"#);
        run("--explain d.xml", 0).says("since a query is not XPath");
        run("--assert ns.xml", 1).says("write `_:a`");
    }
}

#[test]
fn the_root_binds_prefixes_for_walks() {
    let said = folder().run("query --lang datalog -c -f own.dl ns.xml d.xml", 0);
    assert_eq!(said.out, "ns.xml\t2\nd.xml\t2\n");
    folder()
        .run("query --lang caterpillar z:a d.xml", 2)
        .says("-n z=URI");
}

#[test]
fn a_mistake_in_a_walk_is_found_before_any_document() {
    folder()
        .run(
            "query --lang datalog --format short -f bad.dl absent.xml",
            2,
        )
        .says("bad.dl:2:4: error: there is no predicate `q`")
        .never_says("absent.xml");
    folder()
        .run(
            "query --lang caterpillar --max-query-depth 1 ((up)) d.xml",
            3,
        )
        .says("--max-query-depth");
}
