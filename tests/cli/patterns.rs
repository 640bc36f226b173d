//! `query --lang pattern`. The manual shows its usual output.

use serde_json::{Value, json};

use crate::{Folder, Said};

#[track_caller]
fn ask(flags: &str, pattern: &str, status: i32) -> Said {
    let document = "<r xmlns:p='urn:p' k='1'>\n<a>x<!-- -->y</a>\n<p:b n='2'/><a> </a></r>";
    let folder = Folder::new().with("d.xml", document).with("q", pattern);
    folder.run(
        format!("query --lang pattern -f q d.xml {flags}").trim_end(),
        status,
    )
}

#[test]
fn the_binders_decide_the_form_of_the_result() {
    for (flags, pattern, wanted) in [
        ("", "r[Any, p:b[Any], a[]]", "true\n"),
        ("--count", "r[a[Any]*]", "0\n"),
        ("", "r[Any, a[] as empty, Any]", "<a> </a>\n"),
        (
            "",
            r"r[@k[String], (a[Any] as all | (~ \ a)[Any])*]",
            "/r/a[1] /r/a[2]\n",
        ),
        (
            "--text",
            "r[@k[Integer as k], a[String as s], Any]",
            "1\tx y\n",
        ),
        ("--count", "r[Any as before, Any as after]", "4\n"),
        ("--count", "r[Any, (a[Any] as x | ~[Any] as x), Any]", "3\n"),
    ] {
        assert_eq!(ask(flags, pattern, 0).out, wanted, "{pattern}");
    }
}

#[test]
fn each_variable_is_a_list_in_json() {
    let said = ask("--format json", "r[Any, p:b[@n[String] as n] as b, Any]", 0);
    let report: Value = serde_json::from_str(&said.out).unwrap();
    let row = json!({ "n": [{ "path": "/r/p:b[1]/@n", "line": 3 }], "b": [{ "path": "/r/p:b[1]", "line": 3 }] });
    assert!(report.to_string().contains(&row.to_string()), "{report}");
}

#[test]
fn mistakes_and_limits_are_named() {
    ask("", "r[q:a[]]", 2)
        .says("the prefix `q`")
        .says("-n PREFIX=URI");
    ask("", "r[Any] r", 2).says("expected the end of the pattern");
    ask("--max-rows 3", "r[Any as x, Any]", 3).says("--max-rows");
    Folder::new()
        .run("prove satisfiable --lang pattern r[]", 2)
        .says("do not cover patterns");
}
