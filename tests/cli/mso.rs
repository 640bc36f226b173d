//! `query --lang mso`. The manual shows its usual output.

use serde_json::{Value, json};

use crate::{Folder, Said};

#[track_caller]
fn ask(flags: &str, formula: &str, status: i32) -> Said {
    let document = "<r xmlns:p='urn:p'>\n<a id='1' to='2'>one\n\tline</a>\n<p:b id='2' to='3'/><a id='3'/></r>";
    let folder = Folder::new().with("d.xml", document).with("q", formula);
    folder.run(
        format!("query --lang mso -f q d.xml {flags}").trim_end(),
        status,
    )
}

#[test]
fn the_free_variables_decide_the_form_of_the_result() {
    for (flags, formula, wanted) in [
        ("", "exists x: x is p:b", "true\n"),
        ("--count", "exists x: x is p:b", "1\n"),
        ("", "x is a and not x/@to", "<a id=\"3\"/>\n"),
        ("", "next(y, x)", "/r/a[1]\t/r/p:b[1]\n/r/p:b[1]\t/r/a[2]\n"),
        ("--text", "x/@id = 1 and next(x, y)", "one line\t\n"),
        (
            "--format short",
            "x is p:b and next(x, y)",
            "d.xml:4: /r/p:b[1]\t/r/a[2]\n",
        ),
        ("", "forall x: x in S <=> x is a", "/r/a[1] /r/a[2]\n"),
        ("--count", "forall x: x in S => x is a", "4\n"),
        (
            "--count",
            "x is {urn:p}* and x is {urn:p}b and x/@{}to",
            "1\n",
        ),
        (
            "",
            "x/@to = y/@id and forall z: z in S <=> y < z",
            "/r/a[1]\t/r/p:b[1]\t/r/a[2]\n/r/p:b[1]\t/r/a[2]\t\n",
        ),
        ("--count", "tc[u, v: u/@to = v/@id](x, y)", "3\n"),
    ] {
        assert_eq!(ask(flags, formula, 0).out, wanted, "{formula}");
    }
}

#[test]
fn a_set_is_an_array_in_json_whatever_its_size() {
    let said = ask(
        "--format json --text",
        "x is p:b and forall y: y in S <=> y = x",
        0,
    );
    let object: Value = serde_json::from_str(&said.out).unwrap();
    let node = json!({ "path": "/r/p:b[1]", "line": 4, "text": "" });
    assert_eq!(
        object["files"][0]["results"][0]["value"],
        json!({ "x": node, "S": [node] })
    );
}

#[test]
fn faults_and_false_assertions_have_their_statuses() {
    assert_eq!(ask("--assert", "forall x: x/@id", 1).out, "false\n");
    ask("--assert", "next(x, y) and root(y)", 1);
    ask("", "x is q:a", 2).says("q:1:6").says("not bound");
    ask("", "forall y: y in S <=> x/@id = y/@to", 2).says("set variable");
    ask("--max-rows 5", "x < y", 3).says("--max-rows");
    assert_eq!(ask("--max-rows 5 --count", "x < y", 0).out, "6\n");
    ask("", "x is b and next(x, y)", 0).says("write `p:b`");
}

#[test]
fn a_rule_that_is_true_for_want_of_a_prefix_gets_a_note() {
    ask("--assert", "forall x: x is b => x/@absent", 0).says("write `p:b`");
    assert_eq!(ask("--assert", "forall x: x is a => x/@id", 0).err, "");
    let folder = Folder::new().with("d.xml", "<r xmlns='urn:d' stop='1'><stop/></r>");
    folder
        .run("query --assert not(//stop[@closed]) d.xml", 0)
        .says("write `_:stop`");
}
