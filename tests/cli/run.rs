//! `run`, and `check` on programs. The manual shows their usual output.

use std::fs;

use serde_json::Value;

use crate::Folder;

const KEEP: &str = "type T = r[a[@id[ID]]*]
fun main(r: T): T = match r { r[Any as c] => r[c, c]; }";

fn folder() -> Folder {
    Folder::new()
        .with("p.hedge", KEEP)
        .with("d.xml", "<r> <a id='x'/> </r>")
}

#[test]
fn only_the_result_goes_to_standard_output() {
    let said = folder().run("run p.hedge d.xml", 0);
    assert_eq!(
        (&*said.out, &*said.err),
        ("<r><a id=\"x\"/><a id=\"x\"/></r>\n", "")
    );
    let said = folder()
        .with("d.xml", "<r><b/></r>")
        .run("run p.hedge d.xml", 1);
    assert_eq!(said.says("element `b` is not allowed").out, "");
}

#[test]
fn a_file_is_written_only_if_the_run_succeeds() {
    let folder = folder().with("out.xml", "old");
    folder
        .run("run p.hedge d.xml -o out.xml --validate-output", 1)
        .says("duplicate-id");
    assert_eq!(fs::read_to_string(folder.path("out.xml")).unwrap(), "old");
    folder.run("run p.hedge d.xml -o d.xml --indent", 0);
    let written = fs::read_to_string(folder.path("d.xml")).unwrap();
    assert_eq!(written, "<r>\n  <a id=\"x\"/>\n  <a id=\"x\"/>\n</r>\n");
    folder
        .run("run p.hedge d.xml -o p.hedge", 2)
        .says("both an input and the output");
}

#[test]
fn an_incorrect_program_is_a_1_for_check_and_a_2_for_run() {
    let folder = folder().with("p.hedge", "fun main(r: r[Any]): r[] = r");
    let said = folder.run("check p.hedge --format json", 1);
    let report: Value = serde_json::from_str(&said.out).unwrap();
    assert!(
        report.to_string().contains(r#""code":"type-error""#),
        "{report}"
    );
    assert_eq!(
        folder.run("run p.hedge d.xml", 2).says("type-error").out,
        ""
    );
    folder.run("run p.rnc d.xml", 2);
    folder.run("run none.hedge d.xml", 2).says("cannot read");
}

#[test]
fn limits_are_a_3() {
    let folder = folder().with("loop.hedge", "fun main(r: Any): Any = main(r)");
    folder
        .run("run loop.hedge d.xml --max-run-steps 1000", 3)
        .says("limit of 1000 steps");
    let counted = "fun f(r: a[]{0,500}): Any = match r { (a[] as all)* => all; }";
    let folder = folder.with("count.hedge", counted);
    folder
        .run("check count.hedge --max-search-steps 100", 3)
        .says("--max-search-steps");
}

#[test]
fn a_seed_makes_the_free_choices() {
    let program = "transducer main: r[Any] -> n[a[]*] { f(all) => n[g(all)]; g(all) => () or a[], g(all) or a[], g(all); }";
    let folder = folder().with("p.hedge", program);
    assert_eq!(folder.run("run p.hedge d.xml", 0).out, "<n/>\n");
    let output = |seed| {
        folder
            .run(&format!("run p.hedge d.xml --seed {seed}"), 0)
            .out
    };
    assert_eq!(output(7), output(7));
    assert!((0..8).any(|seed| output(seed).contains("<a/>")));
}
