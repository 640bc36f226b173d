//! The cases of the W3C XML Schema Test Suite that apply to XSD 1.0 and that the working group
//! has accepted, read from `suite.xml` and its test sets.

use std::path::Path;

use anyhow::{Context, Result};
use hedgerow_xml::Node;

use super::case::Case;
use super::{attribute, children, read};

const XLINK: &str = "http://www.w3.org/1999/xlink";

pub(super) fn cases(directory: &Path) -> Result<Vec<Case>> {
    let suite = read(&directory.join("suite.xml"))?;
    let mut cases = Vec::new();
    for href in children(suite.root(), "testSetRef").map(href) {
        if !directory.join(href).is_file() {
            println!("xsd: left out {href}, which is missing");
            continue;
        }
        let set = read(&directory.join(href))?;
        let groups = children(set.root(), "testGroup");
        for group in groups.filter(|&group| applies(set.root()) && applies(group)) {
            collect(group, Path::new(href), &mut cases)?;
        }
    }
    Ok(cases)
}

fn collect(group: Node<'_>, set: &Path, cases: &mut Vec<Case>) -> Result<()> {
    let name = |test| {
        let [group, test] = [group, test].map(|it| attribute(it, "name"));
        format!("{}/{group}/{test}", set.with_extension("").display())
    };
    let path = |document| set.with_file_name(href(document)).display().to_string();
    let schema = children(group, "schemaTest").next();
    // A document with another role is reached through one of these.
    let paths: Vec<_> = (schema.into_iter())
        .flat_map(|test| children(test, "schemaDocument"))
        .filter(|&document| matches!(attribute(document, "role"), "" | "principal"))
        .map(path)
        .collect();
    let schemas: Vec<_> = paths.iter().map(String::as_str).collect();
    if let Some(test) = schema {
        cases.extend(settled(test).map(|is_valid| Case::schema(name(test), &schemas, is_valid)));
        if expected(test) != Some(true) {
            return Ok(());
        }
    }
    for test in children(group, "instanceTest") {
        let Some(is_valid) = settled(test) else {
            continue;
        };
        let document = children(test, "instanceDocument").next();
        let document = document.with_context(|| format!("{} has no document", name(test)))?;
        cases.push(Case::instance(
            name(test),
            &schemas,
            &path(document),
            is_valid,
        ));
    }
    Ok(())
}

/// Whether a test's subject is valid, if the test is for 1.0 and nobody disputes it.
fn settled(test: Node<'_>) -> Option<bool> {
    let status = attribute(children(test, "current").next()?, "status");
    expected(test).filter(|_| applies(test) && matches!(status, "accepted" | "stable"))
}

/// The outcome under 1.0. There is none if it is indeterminate, or depends on Unicode's version.
fn expected(test: Node<'_>) -> Option<bool> {
    let outcomes = children(test, "expected").filter(|&it| applies(it));
    let most_specific = outcomes.max_by_key(|it| it.attribute("version").is_some())?;
    match attribute(most_specific, "validity") {
        "valid" => Some(true),
        "invalid" => Some(false),
        _ => None,
    }
}

fn applies(node: Node<'_>) -> bool {
    let versions = attribute(node, "version");
    versions.is_empty() || versions.split(' ').any(|version| version == "1.0")
}

fn href(node: Node<'_>) -> &str {
    node.attribute_in(XLINK, "href").map_or("", |it| it.value)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn only_settled_tests_of_version_one_are_cases() {
        let directory = tempfile::tempdir().unwrap();
        let write = |name, content: &str| {
            let text = format!("<top xmlns:x='{XLINK}'>{content}</top>");
            fs::write(directory.path().join(name), text).unwrap();
        };
        let instance = |name, version, status| {
            format!(
                "<instanceTest {version}><instanceDocument x:href='{name}'/>
                <expected validity='invalid' version='1.0'/><expected validity='valid'/>
                <current status='{status}'/></instanceTest>"
            )
        };
        write("suite.xml", "<testSetRef x:href='set.xml'/>");
        let set = format!(
            "<testGroup><schemaTest><schemaDocument x:href='a.xsd'/>
            <schemaDocument x:href='b.xsd' role='imported'/><expected validity='valid'/>
            <current status='stable'/></schemaTest>{}{}{}</testGroup>",
            instance("kept.xml", "", "accepted"),
            instance("later.xml", "version='1.1'", "accepted"),
            instance("doubted.xml", "", "queried"),
        );
        write("set.xml", &set);
        let scripts: Vec<_> = cases(directory.path())
            .unwrap()
            .iter()
            .map(Case::script)
            .collect();
        assert_eq!(
            scripts,
            [
                "check --together a.xsd ? 0",
                "validate kept.xml -s a.xsd ? 1"
            ]
        );
    }
}
