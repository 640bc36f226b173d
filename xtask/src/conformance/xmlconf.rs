//! The cases of the W3C XML Conformance Test Suite that apply to XML 1.0, fifth edition, with
//! namespaces, read from the suite's own index.

use std::path::Path;

use anyhow::{Result, anyhow};
use hedgerow_xml::{Limits, Node, Options, Origin, Reader, Resolver};

use super::case::{Case, Run};
use super::{attribute, read};

pub(super) fn cases(directory: &Path) -> Result<Vec<Case>> {
    let index = read(&directory.join("xmlconf.xml"))?;
    let mut cases = Vec::new();
    collect(index.root(), "", directory, &mut cases)?;
    Ok(cases)
}

fn collect(node: Node<'_>, base: &str, directory: &Path, cases: &mut Vec<Case>) -> Result<()> {
    if node.name().local == "TEST" {
        cases.extend(
            applies(node)
                .then(|| case(node, base, directory))
                .transpose()?,
        );
        return Ok(());
    }
    let base = match node
        .attribute_in(hedgerow_xml::XML_NAMESPACE, "base")
        .map(|it| it.value)
    {
        // The index of 2013 gives a directory that the suite does not have.
        Some("eduni/namespaces/misc/") => "eduni/misc/",
        own => own.unwrap_or(base),
    };
    node.elements()
        .try_for_each(|child| collect(child, base, directory, cases))
}

/// Leaves out other versions and editions, and errors that a parser is free to ignore.
fn applies(test: Node<'_>) -> bool {
    let allows = |name, word| {
        let listed = attribute(test, name);
        listed.is_empty() || listed.split(' ').any(|it| it == word)
    };
    allows("VERSION", "1.0")
        && allows("EDITION", "5")
        && !attribute(test, "RECOMMENDATION").ends_with("1.1")
        && attribute(test, "NAMESPACE") != "no"
        && attribute(test, "TYPE") != "error"
}

fn case(test: Node<'_>, base: &str, directory: &Path) -> Result<Case> {
    let path = Path::new(base).join(attribute(test, "URI"));
    let document = &*path.to_string_lossy();
    let validate = |status| Run::new(&["validate", document], status);
    let parse = |status| Run::new(&["validate", "--well-formed", document], status);
    let runs = match attribute(test, "TYPE") {
        "valid" => vec![validate(0)],
        "not-wf" => vec![parse(1)],
        _ => {
            // The suite calls a document with no DTD invalid. Hedgerow asks for a schema.
            let has_doctype = has_doctype(&directory.join(&path)).map_err(|it| anyhow!("{it}"))?;
            vec![parse(0), validate(if has_doctype { 1 } else { 2 })]
        }
    };
    Ok(Case {
        name: attribute(test, "ID").to_owned(),
        runs,
    })
}

fn has_doctype(document: &Path) -> hedgerow_xml::Result<bool> {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let source = resolver.read(Origin::schema(document), &limits)?;
    let prolog = Reader::of_source(&source, Options::new(&resolver, &limits)).peek();
    // If the reader fails here, so will the case.
    Ok(prolog.is_ok_and(|prolog| prolog.doctype.is_some()))
}
