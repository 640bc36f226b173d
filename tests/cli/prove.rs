//! `prove`, and `compat --queries`. The manual shows their usual output.

use serde_json::{Value, json};

use crate::Folder;

#[test]
fn the_status_is_the_verdict() {
    let folder = Folder::new();
    folder
        .run("prove satisfiable -s p.rnc //person/note", 0)
        .says("Yes");
    folder
        .run("prove satisfiable -s p.rnc //note/person", 1)
        .says("No");
    folder
        .run("prove satisfiable //a[@x<@y][@y<@x]", 3)
        .says("`@x<@y` can only be approximated");
    folder.run("prove satisfiable //a[", 2).says("<query>:1:5");
    folder.run("prove contained //a", 2).says("two queries");
    folder
        .run("prove satisfiable -s p.rnc --root nobody //a", 2)
        .says("nobody");
    folder
        .run("prove satisfiable -s absent.rnc //a", 2)
        .says("absent.rnc");
}

#[test]
fn the_witness_in_json_is_valid_and_has_the_node() {
    let folder = Folder::new();
    let said = folder.run(
        "prove contained -s p.rnc --format json //city //city[.='Oslo']",
        1,
    );
    let answer: Value = serde_json::from_str(&said.out).unwrap();
    assert_eq!(answer["verdict"], "no");
    assert_eq!(answer["row"], Value::Null);
    let folder = folder.with("w.xml", answer["witness"].as_str().unwrap());
    folder.run("validate -s p.rnc w.xml", 0);
    let path = answer["path"].as_str().unwrap();
    folder
        .run(&format!("query --text {path} w.xml"), 0)
        .says("Köln");
}

#[test]
fn a_row_has_its_paths_in_json_and_its_marks_for_people() {
    let formula = "x is a and child(x, y) and y is b and forall z: z in S";
    let folder = Folder::new().with("q", formula);
    let said = folder.run("prove satisfiable --lang mso -f q --format json", 0);
    let answer: Value = serde_json::from_str(&said.out).unwrap();
    assert_eq!(
        answer["row"],
        json!({"x": ["/a"], "y": ["/a/b[1]"], "S": ["/a", "/a/b[1]"]})
    );
    (folder.run("prove satisfiable --lang mso -f q", 0))
        .says("x = /a, y = /a/b[1], S = {/a, /a/b[1]}")
        .says("    <a>\n    ^^^\n      <b/>\n      ^^^^\n");
}

#[test]
fn each_query_may_have_its_own_notation() {
    let folder = Folder::new().with("q", "x is a and leaf(x)");
    folder.run("prove equivalent --lang xpath,mso //a[not(*)] -f q", 0);
    folder
        .run("prove satisfiable --lang xpath,mso //a", 2)
        .says("more languages");
}

#[test]
fn a_mistake_in_a_file_of_queries_has_its_line() {
    let folder = Folder::new().with(
        "q",
        "\u{feff}# Names\r\n//person/@name\r\n\r\n  //city[\r\n",
    );
    folder
        .run("compat p.rnc p.rnc --queries q", 2)
        .says("q:4:10");
}
