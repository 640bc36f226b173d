//! Jing's tests of RELAX NG and of its datatypes. Each file holds many schemas and documents,
//! which are written out here as files of their own.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hedgerow_xml::Node;

use super::case::Case;
use super::{attribute, children, read};

const SPECIFICATION: [&str; 2] = ["mod/rng-validate/test", "spectest.xml"];
const DATATYPES: [&str; 2] = ["mod/xsd-datatype/test", "xsdtest.xml"];

/// The suite tests these too, but XSD 1.0 does not have them.
const LATER_TYPES: [&str; 2] = ["untypedAtomic", "anyAtomicType"];

/// Reads a checkout of jing-trang, or a directory with just its test files.
pub(super) fn cases(directory: &Path, scratch: &Path) -> Result<Vec<Case>> {
    let find = |[home, name]: [&str; 2]| {
        let places = [directory.join(home).join(name), directory.join(name)];
        places.into_iter().find(|path| path.is_file())
    };
    if scratch.exists() {
        fs::remove_dir_all(scratch)?;
    }
    let mut suite = Suite {
        scratch,
        schemas: 0,
        cases: Vec::new(),
    };
    if let Some(path) = find(SPECIFICATION) {
        suite.specification(read(&path)?.root())?;
    }
    if let Some(path) = find(DATATYPES) {
        children(read(&path)?.root(), "datatype")
            .filter(|&it| !LATER_TYPES.contains(&attribute(it, "name")))
            .try_for_each(|datatype| suite.datatype(datatype))?;
    }
    ensure!(
        !suite.cases.is_empty(),
        "there is no spectest.xml or xsdtest.xml"
    );
    Ok(suite.cases)
}

struct Suite<'a> {
    scratch: &'a Path,
    schemas: usize,
    cases: Vec<Case>,
}

impl Suite<'_> {
    fn specification(&mut self, node: Node<'_>) -> Result<()> {
        node.elements().try_for_each(|child| {
            if child.name().local != "testCase" {
                return self.specification(child);
            }
            let (schema, is_correct) = (verdicts(child, "correct", "incorrect").next())
                .context("a test case has no schema")?;
            let documents = verdicts(child, "valid", "invalid");
            let documents = documents.map(|(it, is_valid)| (embedded(it), is_valid));
            let home = self.add(&embedded(schema), is_correct, documents)?;
            write_resources(child, &home)
        })
    }

    fn datatype(&mut self, datatype: Node<'_>) -> Result<()> {
        let name = attribute(datatype, "name");
        let restricted = |facet, bound: &str| {
            format!("<data type='{name}'><param name='{facet}'>{bound}</param></data>")
        };
        self.values(
            &format!("<data type='{name}'/>"),
            verdicts(datatype, "valid", "invalid"),
        )?;
        for test in datatype.elements() {
            match (
                test.name().local,
                &*children(test, "value").collect::<Vec<_>>(),
            ) {
                ("equiv", _) => self.classes(name, test)?,
                (relation @ ("lessThan" | "incomparable"), &[low, high]) => {
                    let above = |bound| restricted("minExclusive", &content(bound));
                    self.values(&above(low), [(high, relation == "lessThan"), (low, false)])?;
                    self.values(&above(high), [(low, false), (high, false)])?;
                }
                ("length", _) => {
                    let length: usize = attribute(test, "value").parse()?;
                    for near in length.saturating_sub(1)..=length + 1 {
                        let pattern = restricted("length", &near.to_string());
                        self.values(&pattern, [(test, near == length)])?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The first value of each class equals the rest of its class, and no other.
    fn classes(&mut self, datatype: &str, test: Node<'_>) -> Result<()> {
        for class in children(test, "class") {
            let first = class.elements().next().context("a class has no value")?;
            let (bindings, value) = (bindings(first), content(first));
            let others = children(test, "class")
                .flat_map(|it| {
                    it.elements()
                        .map(move |value| (value, it.id() == class.id()))
                })
                .filter(|(value, _)| value.id() != first.id());
            self.values(
                &format!("<value type='{datatype}'{bindings}>{value}</value>"),
                others,
            )?;
        }
        Ok(())
    }

    /// Tests a pattern on the content of each of these elements.
    fn values<'t>(
        &mut self,
        pattern: &str,
        values: impl IntoIterator<Item = (Node<'t>, bool)>,
    ) -> Result<()> {
        let schema = format!(
            "<element name='doc' xmlns='http://relaxng.org/ns/structure/1.0' \
             datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>{pattern}</element>"
        );
        let document = |value| {
            let subset = attribute(value, "internalSubset");
            let (bindings, value) = (bindings(value), content(value));
            format!("<!DOCTYPE doc [{subset}]><doc{bindings}>{value}</doc>")
        };
        let documents = values
            .into_iter()
            .map(|(it, is_valid)| (document(it), is_valid));
        self.add(&schema, true, documents).map(drop)
    }

    /// Writes a schema and its documents into a new directory, which it returns.
    fn add(
        &mut self,
        schema: &str,
        is_correct: bool,
        documents: impl Iterator<Item = (String, bool)>,
    ) -> Result<PathBuf> {
        self.schemas += 1;
        let home = self.scratch.join(self.schemas.to_string());
        fs::create_dir_all(&home)?;
        let write = |name: &str, text: &str| -> Result<_> {
            let path = home.join(name);
            fs::write(&path, text)?;
            Ok((
                format!("{}/{name}", self.schemas),
                path.display().to_string(),
            ))
        };
        let (name, schema) = write("schema.rng", schema)?;
        self.cases.push(Case::schema(name, &[&schema], is_correct));
        for (number, (text, is_valid)) in (1..).zip(documents) {
            let (name, path) = write(&format!("{number}.xml"), &text)?;
            self.cases
                .push(Case::instance(name, &[&schema], &path, is_valid));
        }
        Ok(home)
    }
}

fn write_resources(node: Node<'_>, directory: &Path) -> Result<()> {
    fs::create_dir_all(directory)?;
    for resource in children(node, "resource") {
        fs::write(
            directory.join(attribute(resource, "name")),
            embedded(resource),
        )?;
    }
    children(node, "dir")
        .try_for_each(|it| write_resources(it, &directory.join(attribute(it, "name"))))
}

/// The children of either name, each with whether it has the first.
fn verdicts<'t>(node: Node<'t>, yes: &str, no: &str) -> impl Iterator<Item = (Node<'t>, bool)> {
    node.elements()
        .filter(move |child| [yes, no].contains(&child.name().local))
        .map(move |child| (child, child.name().local == yes))
}

/// The file that `wrapper` holds, after the suite's own DOCTYPE, whose entities it may use.
fn embedded(wrapper: Node<'_>) -> String {
    let root = std::iter::successors(Some(wrapper), |it| it.parent())
        .last()
        .unwrap_or(wrapper)
        .span();
    let prolog = &root.source().text()[..root.range().start - "<".len()];
    format!("{prolog}{}", content(wrapper))
}

/// What is between the tags of `wrapper`, exactly as it is written. Wrappers do not nest.
fn content(wrapper: Node<'_>) -> String {
    let name = wrapper.span();
    let last = wrapper.attributes().map(|it| it.span().range().end).max();
    let rest = &name.source().text()[last.unwrap_or(name.range().end)..];
    let between = rest
        .split_once('>')
        .filter(|(tag, _)| !tag.ends_with('/'))
        .and_then(|(_, rest)| rest.split_once(&format!("</{}>", wrapper.name().qualified)));
    between.map_or("", |(content, _)| content).to_owned()
}

/// The namespace declarations of an element and its ancestors, as attributes.
fn bindings(node: Node<'_>) -> String {
    std::iter::successors(Some(node), |it| it.parent())
        .flat_map(Node::prefixes)
        .map(|(prefix, namespace)| format!(" xmlns:{prefix}='{namespace}'"))
        .collect()
}

#[cfg(test)]
mod tests {
    use hedgerow::{Input, Schema};

    use super::*;

    /// Splits a suite, and holds each of its cases against the library.
    fn passing_cases(name: &str, suite: &str) -> usize {
        let directory = tempfile::tempdir().unwrap();
        fs::write(directory.path().join(name), suite).unwrap();
        let cases = cases(directory.path(), &directory.path().join("scratch")).unwrap();
        for case in &cases {
            let path = directory.path().join("scratch").join(&case.name);
            let schema = Schema::load(Input::file(path.with_file_name("schema.rng")));
            let is_valid = schema.is_ok_and(|schema| {
                path.ends_with("schema.rng") || schema.validate(Input::file(&path)).is_valid()
            });
            assert_eq!(is_valid, case.script().ends_with("? 0"), "{}", case.name);
        }
        cases.len()
    }

    #[test]
    fn cases_keep_their_resources_and_the_suites_entities() {
        let suite = "<!DOCTYPE testSuite [<!ENTITY e '<a/>'>]><testSuite><testSuite><testCase>
            <dir name='d'><resource name='r'>
              <element name='a' xmlns='http://relaxng.org/ns/structure/1.0'>
              <optional><element name='a'><empty/></element></optional></element>
            </resource></dir>
            <correct><externalRef href='d/r' xmlns='http://relaxng.org/ns/structure/1.0'/></correct>
            <valid><a>&e;</a></valid><invalid><a>&e;&e;</a></invalid></testCase></testSuite>
            <testCase><incorrect><a/></incorrect></testCase></testSuite>";
        assert_eq!(passing_cases("spectest.xml", suite), 4);
    }

    #[test]
    fn each_claim_about_a_datatype_becomes_cases() {
        let suite = r#"<xsdtest><datatype name="int"><valid>7</valid><invalid/>
            <lessThan><value>6</value><value>7</value></lessThan></datatype>
            <datatype name="QName"><equiv xmlns:a="urn:n" xmlns:b="urn:n">
            <class><value>a:n</value><value>b:n</value></class><class><value>n</value></class>
            </equiv></datatype><datatype name="ENTITY"><length value="1"
            internalSubset="&lt;!ENTITY e SYSTEM 'e' NDATA n>">e</length></datatype></xsdtest>"#;
        assert_eq!(
            passing_cases("xsdtest.xml", suite),
            (3 + 6) + (1 + 6) + (1 + 6)
        );
    }
}
