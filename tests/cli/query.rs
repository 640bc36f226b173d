//! `query`. The manual shows its usual output.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use flate2::{Compression, write::GzEncoder};
use serde_json::{Value, json};

use crate::Folder;

fn folder() -> Folder {
    Folder::new().with(
        "d.xml",
        "<r>\n<a n='1'>x &amp; y</a>\n<a n='2'><b/></a>\n</r>",
    )
}

fn piped(folder: &Folder, arguments: &str) -> Child {
    let mut command = folder.command(arguments);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command.spawn().unwrap()
}

#[test]
fn each_kind_of_result_is_printed() {
    for (arguments, wanted) in [
        ("//a", "<a n=\"1\">x &amp; y</a>\n<a n=\"2\"><b/></a>\n"),
        ("//b/..", "<a n=\"2\"><b/></a>\n"),
        ("//@n", "n=\"1\"\nn=\"2\"\n"),
        ("--text //a", "x & y\n\n"),
        ("--count //c", "0\n"),
        ("//c", ""),
        ("string(//a)", "x & y\n"),
        ("//a/@n=2", "true\n"),
        ("-e -1 -e //b", "2\t<b/>\n1\t-1\n"),
        ("--no-labels -c -e //a -e //b/..", "2\n1\n"),
        ("--var v=a=b $v", "a=b\n"),
    ] {
        let said = folder().run(&format!("query {arguments} d.xml"), 0);
        assert_eq!((&*said.out, &*said.err), (wanted, ""), "{arguments}");
    }
}

#[test]
fn queries_come_from_files_and_documents_may_be_compressed() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(b"<r><b/><b/></r>").unwrap();
    let folder = folder()
        .with("e.xml.gz", encoder.finish().unwrap())
        .with("q", "\u{feff}count(\r\n//b)\r\n")
        .with("bad", "\n//b]");
    assert_eq!(
        folder.run("query -f q d.xml e.xml.gz", 0).out,
        "d.xml\t1\ne.xml.gz\t2\n"
    );
    folder.run("query -f bad d.xml", 2).says("bad:2:4");
}

#[test]
fn the_root_binds_prefixes_unless_a_flag_does() {
    let folder = Folder::new().with(
        "n.xml",
        "<p:r xmlns:p='urn:p' xmlns='urn:d'><a t='p:x'/><b xmlns='urn:b'/></p:r>",
    );
    let a = "<a xmlns:p=\"urn:p\" xmlns=\"urn:d\" t=\"p:x\"/>\n";
    assert_eq!(folder.run("query /p:r/_:a n.xml", 0).out, a);
    assert_eq!(folder.run("query -n p=urn:d //p:* n.xml", 0).out, a);
    folder.run("query //q:a n.xml", 2).says("-n q=URI");
    folder.run("query count(//a) n.xml", 0).says("write `_:a`");
    folder.run("query /r/.. n.xml", 0).says("write `p:r`");
    folder.run("query //b n.xml", 0).says("-n p=urn:b");
    folder.run("query //c n.xml", 0).never_says("namespace");
    folder
        .run("query //a|//@t n.xml", 0)
        .never_says("namespace");
}

#[test]
fn a_faulty_file_spoils_neither_the_results_nor_the_other_files() {
    let folder = folder().with("cut.xml", format!("<r><a/><a>{}", "x".repeat(200_000)));
    for query in ["count(//a)", "count(//a/..//a)"] {
        let said = folder.run(&format!("query {query} cut.xml d.xml"), 1);
        assert_eq!(said.says("not-well-formed").out, "d.xml\t2\n");
    }
    folder.run("query //a nothing.xml cut.xml", 2);
    let said = folder.run("query --format json //a cut.xml", 1);
    let file = &serde_json::from_str::<Value>(&said.out).unwrap()["files"][0];
    assert_eq!(file["results"][0]["xml"], "<a/>");
    assert_eq!(file["results"][1]["incomplete"], true);
    assert_eq!(file["diagnostics"][0]["code"], "not-well-formed");
}

#[test]
fn json_has_every_value() {
    let said = folder().run(
        "query --format json -e number('x') -e 0.5 -e '\"' -e true() d.xml",
        0,
    );
    let object: Value = serde_json::from_str(&said.out).unwrap();
    let results = object["files"][0]["results"].as_array().unwrap();
    let values: Value = results.iter().map(|it| it["value"].clone()).collect();
    assert_eq!(values, json!(["NaN", 0.5, "\"", true]));
}

#[test]
fn an_assertion_sets_the_status() {
    for (queries, status) in [
        ("//b", 0),
        ("//c", 1),
        ("-c //c", 1),
        ("not(//c)", 0),
        ("-e //b -e //a=1", 1),
    ] {
        folder().run(&format!("query --assert {queries} d.xml"), status);
    }
}

#[test]
fn wrong_usage_is_explained() {
    folder().run("query //a", 2).says("`-` for standard input");
    folder()
        .run("query --count 1 d.xml", 2)
        .says("selects nodes");
    folder()
        .run("query --format sarif //a d.xml", 2)
        .says("json");
    folder().run("query -n p //a d.xml", 2).says("no `=`");
}

#[test]
fn the_read_policy_and_the_limits_hold() {
    let outside = Folder::new().with("e.txt", "outer");
    let entity = outside
        .path("e.txt")
        .display()
        .to_string()
        .replace('\\', "/");
    let folder = folder().with(
        "x.xml",
        format!("<!DOCTYPE r [<!ENTITY e SYSTEM '{entity}'><!ATTLIST r n CDATA '7'>]><r>&e;</r>"),
    );
    folder
        .run("query / x.xml", 2)
        .says("--allow-read")
        .never_says("outer");
    let mut allowed = folder.command("query / x.xml --allow-read");
    assert_eq!(
        crate::run(allowed.arg(outside.path("")), 0).out,
        "<r n=\"7\">outer</r>\n"
    );
    folder
        .run("query --max-depth 2 //c d.xml", 3)
        .says("--max-depth");
    folder
        .run("query --max-query-depth 2 ((((1)))) d.xml", 3)
        .says("--max-query-depth");
}

#[test]
fn a_match_is_printed_before_the_input_ends() {
    let folder = Folder::new();
    let mut child = piped(&folder, "query //a[b]/@n -");
    let (mut input, mut output) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()),
    );
    write!(input, "<r><a n='1'><b/></a>{}", "<c/>".repeat(1000)).unwrap();
    let mut line = String::new();
    output.read_line(&mut line).unwrap();
    assert_eq!(line, "n=\"1\"\n");

    drop(output);
    while input.write_all(b"<a n='2'><b/></a>").is_ok() {}
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &b""[..]));
}
