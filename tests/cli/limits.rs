//! Each limit is above real use, ends in status 3, and names the flag that raises it.

use crate::Folder;

#[test]
fn entity_expansion() {
    let [x, y, z, body] = ["x", "&x;", "&y;", "&z;"].map(|text| text.repeat(1000));
    let entities = format!("<!DOCTYPE a [<!ENTITY x '{x}'><!ENTITY y '{y}'><!ENTITY z '{z}'>]>");
    let folder = Folder::new()
        .with("huge.xml", format!("{entities}<a>{body}</a>"))
        .with("small.xml", format!("{entities}<a>&y;</a>"));
    folder
        .run("validate --well-formed huge.xml", 3)
        .says("--max-entity-expansion");
    folder.run("validate --well-formed small.xml", 0);
    folder.run(
        "validate --well-formed --max-entity-expansion 64K small.xml",
        3,
    );
}

#[test]
fn depth() {
    let folder = Folder::new()
        .with("n.rnc", "start = A  A = element a { A? }")
        .with("d.xml", "<a>".repeat(50_000) + &"</a>".repeat(50_000));
    folder.run("validate -s n.rnc d.xml", 0);
    folder
        .run("validate -s n.rnc --max-depth 49999 d.xml", 3)
        .says("--max-depth");
}

#[test]
fn token_size() {
    let folder = Folder::new().with("d.xml", format!("<a b='{}'/>", "x".repeat(1 << 20)));
    folder.run("validate --well-formed --max-token-size 2M d.xml", 0);
    folder
        .run("validate --well-formed --max-token-size 100K d.xml", 3)
        .says("--max-token-size");
    folder
        .run("validate --well-formed --max-token-size lots d.xml", 2)
        .says("64M");
}

#[test]
fn schema_depth() {
    let nested = |n| format!("element a {{ {}empty{} }}", "(".repeat(n), ")".repeat(n));
    let folder = Folder::new()
        .with("deep.rnc", nested(200_000))
        .with("fair.rnc", nested(100));
    folder.run("check deep.rnc", 3).says("--max-schema-depth");
    folder.run("validate -s deep.rnc p.rnc", 3);
    folder.run("check fair.rnc", 0);
    folder.run("check --max-schema-depth 50 fair.rnc", 3);
}

#[test]
fn patterns() {
    let schema = |pattern| format!("element a {{ xsd:string {{ pattern = '{pattern}' }} }}");
    let folder = Folder::new()
        .with("nested.rnc", schema("((a{2,3}b){2,3}c){2,3}"))
        .with("ways.rnc", schema("(a|aaa){100000}"))
        .with("d.xml", format!("<a>{}</a>", "a".repeat(5_000)));
    folder.run("check nested.rnc", 0);
    folder
        .run("check --max-type-depth 2 nested.rnc", 3)
        .says("--max-type-depth");
    folder
        .run("validate --max-pattern-steps 10 -s ways.rnc d.xml", 3)
        .says("--max-pattern-steps");
}

#[test]
fn errors() {
    let folder = Folder::new().with(
        "d.xml",
        format!("<people>{}</people>", "<person name=''/>".repeat(150)),
    );
    let run = |flags| folder.run(&format!("validate --format short -s p.rnc d.xml{flags}"), 1);
    run("").errors(100).says("--max-errors");
    run(" --max-errors 2").errors(2);
    run(" --max-errors 150")
        .errors(150)
        .never_says("--max-errors");
    run(" --max-errors 0").errors(150);
}
