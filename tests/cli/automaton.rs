//! `automaton`, and `diagram` on automata.

use std::fs;

use crate::Folder;

const EVEN: &str = "Ops s:1 z:0\nAutomaton even\nStates e o\nFinal States e
Transitions\nz -> e\ns(e) -> o\ns(o) -> e\n";

fn folder() -> Folder {
    let folder = Folder::new().with("even", EVEN);
    folder.with("all", EVEN.replace("States e\nT", "States e o\nT"))
}

#[test]
fn a_no_prints_just_a_tree_that_can_be_run() {
    let folder = folder();
    assert_eq!(folder.run("automaton included even all", 0).out, "");
    let witness = folder.run("automaton included all even", 1).out;
    assert_eq!(witness, "s(z)\n");
    let folder = folder.with("tree.txt", witness).with("z", "not a tree");
    folder.run("automaton accepts all tree.txt", 0);
    folder.run("automaton accepts even tree.txt", 1);
    folder.run("automaton accepts even z", 0).says("z:e");
    folder.run("automaton accepts even -f z", 2).says("z:1:5");
    folder
        .run("automaton equivalent even all --format json", 1)
        .says(r#""witness":"s(z)""#);
}

#[test]
fn each_kind_of_failure_has_its_status() {
    let folder = folder()
        .with("bad.xml", "<a>")
        .with("p.twa", "walker\npebbles p\nstart drop(p) accept");
    folder.run("automaton accepts even bad.xml", 1);
    folder
        .run("automaton accepts even none.xml", 2)
        .says("none.xml");
    folder
        .run("automaton empty p.rnc", 2)
        .says("automaton export");
    folder.run("automaton union - -", 2);
    folder.run("automaton trim even -o even", 2);
    folder
        .run("automaton empty even#odd", 2)
        .says("it has `even`");
    folder.run("automaton minimize p.twa", 3).says("pebbles");
    folder
        .run("automaton complement all --max-automaton-steps 5 -o out", 3)
        .says("--max-automaton-steps");
    assert!(!folder.path("out").exists());
    folder
        .run("automaton export --lang mso x/@a=y/@a", 3)
        .says("compare two values");
}

#[test]
fn a_schema_comes_back_in_every_language() {
    let folder = Folder::new().with(
        "s.rnc",
        "element a { attribute k { text }?, element b { text }+ }",
    );
    folder.run("automaton export s.rnc -o s.tmb", 0);
    for ending in ["hedge", "rnc", "rng", "xsd", "dtd"] {
        folder.run(&format!("automaton types s.tmb -o back.{ending}"), 0);
        folder.run(&format!("compat s.rnc back.{ending}"), 0);
    }
}

#[test]
fn a_wide_interleaving_is_refused_at_its_place() {
    let members = Vec::from_iter((0..20).map(|it| format!("element e{it} {{ empty }}?")));
    let folder = Folder::new().with("s.rnc", format!("element a {{ {} }}", members.join(" & ")));
    folder
        .run("automaton export s.rnc", 3)
        .says("2^20 states")
        .says("s.rnc:1:");
}

#[test]
fn wide_derivatives_are_paid_for() {
    let levels = String::from_iter((1..60).map(|it| format!("d{it} = d{0}, d{0}\n", it - 1)));
    let schema = format!("start = element r {{ d59 }}\nd0 = element a {{ empty }}?\n{levels}");
    Folder::new()
        .with("s.rnc", schema)
        .run("automaton export s.rnc --max-automaton-steps 1000000", 3)
        .says("--max-automaton-steps");
}

#[test]
fn a_long_count_runs_out_of_steps_at_its_place() {
    let folder = Folder::new().with("s.hedge", "schema a[\n  b[]{9000000}\n]");
    folder
        .run("automaton export s.hedge --max-automaton-steps 100000", 3)
        .says("--max-automaton-steps")
        .says("s.hedge:2:");
}

#[test]
fn a_count_of_xsd_is_exported_exactly_or_refused_in_its_own_file() {
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">
<element name="a"><complexType><sequence>
<element name="b" type="string" maxOccurs="300"/>
</sequence></complexType></element></schema>"#;
    let document = |count| format!("<a>{}</a>", "<b/>".repeat(count));
    let folder = (Folder::new().with("s.xsd", schema))
        .with("most.xml", document(300))
        .with("more.xml", document(301));
    folder.run("automaton export s.xsd -o s.tmb", 0);
    folder.run("automaton accepts s.tmb most.xml", 0);
    folder.run("automaton accepts s.tmb more.xml", 1);
    folder
        .run("automaton export s.xsd --max-automaton-steps 10000", 3)
        .says("s.xsd:3:");
}

#[test]
fn what_a_caterpillar_cannot_say_is_refused_by_name() {
    for (walker, status, reason) in [
        ("start p\nselect p\np -> accept", 2, "declares `select`"),
        ("start p\np [0] -> accept", 2, "`0` is none"),
        ("start p & q\nfinal p q", 2, "cannot alternate"),
        ("pebbles p\nstart drop(p) accept", 3, "pebbles"),
    ] {
        let folder = Folder::new().with("w", format!("walker\n{walker}"));
        folder
            .run("automaton convert w --to caterpillar", status)
            .says(reason);
    }
}

#[test]
fn a_walker_that_tests_attributes_is_not_compared_on_terms_without_any() {
    let folder = folder().with("w", "walker\nstart p\np [@x] -> accept");
    folder.run("automaton accepts w s[@x=1](z)", 0);
    folder.run("automaton accepts even s[@x=1](z)", 1);
    folder
        .run("automaton included w even", 3)
        .says("tests attributes");
}

#[test]
fn names_stay_text_in_a_diagram() {
    let folder = Folder::new().with("a", EVEN.replace("s:", "<b>&:").replace("s(", "<b>&("));
    folder.run("diagram a -o a.svg", 0);
    folder.run("diagram a --run `<b>&`(z) -o run.svg", 0);
    folder.run("validate --well-formed a.svg run.svg", 0);
    assert!(
        fs::read_to_string(folder.path("run.svg"))
            .unwrap()
            .contains("rejected")
    );
    folder.run("diagram a --to dot", 0).says("&lt;b");
    folder.run("diagram a --content", 2);
    folder
        .run("diagram p.rnc --run z", 2)
        .says("not an automaton");
}
