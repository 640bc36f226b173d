//! Each format holds the findings, and keeps users' text as text.

use hedgerow::{Input, Settings, Validator};
use serde_json::json;

use super::{pair, release};
use crate::{Folder, Said};

/// Reports the loss of a value that would act on a terminal, a CI log or a comment.
fn awkward(format: &str) -> Said {
    let value = r"`@all <b>&%0A\x{202e}\x{9b}```";
    let old = format!("element r {{ attribute v {{ string 'ok' | string '{value}' }} }}");
    let folder = pair(&old, "").with("é,&.rnc", "element r { attribute v { string 'ok' } }");
    let said = folder.run(&format!("compat old.rnc é,&.rnc --format {format}"), 1);
    said.never_says("\u{202e}").never_says("\u{9b}")
}

/// A release that drops `count` elements.
fn many(count: usize) -> Folder {
    let elements = (0..count).map(|index| format!("element dropped-{index} {{ empty }}?"));
    let parent = |(index, element)| format!("element parent-{index} {{ {element} }}");
    let schema = |children: Vec<String>| {
        let parents: Vec<_> = children.into_iter().enumerate().map(parent).collect();
        format!("element r {{ {} }}", parents.join(" | "))
    };
    let emptied = vec!["empty".to_owned(); count];
    pair(&schema(elements.collect()), &schema(emptied))
}

#[test]
fn human_shows_a_few_in_full_and_lists_the_rest() {
    awkward("human").says(r"\u{202e}");
    let folder = many(10);
    let said = folder.run("compat old.rnc new.rnc", 1).says("--all");
    let verdict = "Breaking: old documents may become invalid (10 breaks)\n";
    assert!(said.out.starts_with(verdict), "{}", said.out);
    assert_eq!(said.out.matches("  > ").count(), 3);
    assert!((0..10).all(|index| said.out.contains(&format!("dropped-{index}"))));
    let said = folder.run("compat old.rnc new.rnc --all", 1);
    assert_eq!(said.never_says("--all").out.matches("  > ").count(), 10);
}

#[test]
fn short() {
    assert_eq!(awkward("short").out.lines().count(), 1);
    release()
        .run("compat old.rnc new.rnc --format short", 1)
        .errors(3)
        .says("(at /r/a) [text-value]");
}

#[test]
fn json() {
    let report = awkward("json").json();
    assert_eq!(report["verdict"], "breaking");
    let finding = &report["findings"][0];
    assert_eq!(finding["kind"], "attribute-value");
    assert_eq!(finding["path"], "/r/@v");
    assert_eq!(finding["direction"], "backward");
    assert_eq!(finding["old"]["file"], "old.rnc");
    assert_eq!(finding["new"]["line"], 1);
    assert!(finding["witness"].as_str().unwrap().contains("@all"));
}

#[test]
fn github() {
    let said = awkward("github").says("%250A");
    assert!(said.out.starts_with("::error file=é%2C&.rnc,line=1,col="));
    assert_eq!(said.out.lines().count(), 1);
}

#[test]
fn sarif() {
    let run = &awkward("sarif").json()["runs"][0];
    let rules = &run["tool"]["driver"]["rules"];
    assert_eq!(*rules, json!([{ "id": "attribute-value" }]));
    let place = &run["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "%C3%A9%2C%26.rnc");
    assert_eq!(place["region"]["startLine"], 1);
}

#[test]
fn junit() {
    let failed = awkward("junit").says(r#"tests="1" failures="1""#);
    let passed = release().run("compat old.rnc old.rnc --format junit", 0);
    for said in [failed, passed.says(r#"tests="1" failures="0""#)] {
        let report = Validator::well_formed(&Settings::new()).validate(Input::bytes(said.out));
        assert!(report.is_valid(), "{report}");
    }
}

#[test]
fn markdown() {
    let said = awkward("markdown").says("<details>").says("````xml\n");
    assert!(said.out.starts_with("### Breaking: "));
}

#[test]
fn markdown_fits_in_a_comment() {
    let said = many(400).run("compat old.rnc new.rnc --format markdown", 1);
    let said = said.says("dropped-399").says("no room for");
    assert!(said.out.len() < 65_536);
}
