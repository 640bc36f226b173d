//! Real schemas side by side, with documents made by hand or by [`Model::fill`].

mod dtd;
mod moves;
mod writing;

use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, Grammar, NameSet, TypeId};
use hedgerow_schema::{relaxng, xsd};
use hedgerow_values::compare::Sample;
use hedgerow_xml::{Code, DtdCache, Limits, Origin, Resolver, Result, Source};

use super::{Doubt, Sides};
use crate::compat::Evidence;
use crate::model::Model;
use crate::witness::{Child, Document, NodeId, Value};

const ROOT: NodeId = NodeId(0);

/// A DTD, an XSD or compact RELAX NG.
pub(in crate::compat) fn grammar(text: &str) -> Arc<Grammar> {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let source = Source::new(Origin::document_stream("schema"), text);
    let loaded = if text.starts_with("<!") {
        hedgerow_schema::dtd::lower(
            &DtdCache::default()
                .parse(&source, &resolver, &limits)
                .unwrap(),
        )
    } else if text.starts_with('<') {
        xsd::load(vec![source], xsd::Options::default(), &resolver, &limits)
    } else {
        relaxng::load(source, relaxng::Syntax::Compact, &resolver, &limits)
    };
    Arc::new(
        loaded
            .grammar
            .unwrap_or_else(|| panic!("{:?}", loaded.diagnostics)),
    )
}

fn schema(attributes: &str, body: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</xs:schema>"
    )
}

fn sides_with(
    subject: &str,
    rival: &str,
    root: Option<&str>,
    pairs: &[(&str, &str)],
) -> Result<Sides> {
    let pairs: Vec<_> = pairs
        .iter()
        .map(|&(from, to)| (from.into(), to.into()))
        .collect();
    Sides::new(
        &grammar(subject),
        &grammar(rival),
        root,
        &pairs,
        &Limits::default(),
    )
}

fn sides(subject: &str, rival: &str) -> Sides {
    sides_with(subject, rival, None, &[]).unwrap()
}

/// The subject's smallest document with the root that was asked for.
fn smallest(sides: &Sides) -> Document {
    let joint = &sides.joint;
    let mut model = Model::new(Arc::clone(joint), sides.subject.types.end, &[], 100_000);
    let mut starts = joint.terms.alternatives(&sides.subject.start).iter();
    let start = starts.find(|&&it| {
        sides
            .root
            .is_none_or(|root| joint.is_named(&joint.terms[it], root))
    });
    let mut document = Document::default();
    model.fill(&mut document, None, *start.unwrap());
    document
}

fn name(text: &str) -> ExpandedName {
    let (namespace, local) = text.split_once('}').unwrap_or(("{", text));
    ExpandedName::new(&namespace[1..], local)
}

fn add(document: &mut Document, parent: Option<NodeId>, text: &str) -> NodeId {
    document.add(parent, name(text), TypeId::new(0))
}

fn value(text: &str, bindings: &[(&str, &str)]) -> Value {
    let sample = Sample {
        text: text.to_owned(),
        bindings: bindings
            .iter()
            .map(|&(prefix, it)| (prefix.into(), it.into()))
            .collect(),
        ..Sample::default()
    };
    Value {
        sample,
        values: None,
        is_pinned: true,
    }
}

#[track_caller]
fn text(evidence: std::result::Result<Evidence, Doubt>) -> String {
    match evidence {
        Ok(Evidence::Witness { text, .. }) => text,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn witness(sides: &mut Sides, document: &Document) -> String {
    text(sides.confirm(document, ROOT))
}

#[test]
fn a_witness_is_valid_for_the_subject_only() {
    let mut sides = sides(
        "element r { element a { empty }* }",
        "element r { element a { empty }? }",
    );
    let mut document = smallest(&sides);
    add(&mut document, Some(ROOT), "a");
    assert!(matches!(
        sides.confirm(&document, ROOT),
        Err(Doubt::RivalAccepts)
    ));
    let second = add(&mut document, Some(ROOT), "a");
    let text = "<r>\n  <a/>\n  <a/>\n</r>\n".to_owned();
    assert_eq!(
        sides.confirm(&document, second).unwrap(),
        Evidence::Witness { text, line: 3 }
    );

    add(&mut document, Some(ROOT), "b");
    document[ROOT].attributes.push((name("c"), value("", &[])));
    assert!(matches!(
        sides.confirm(&document, ROOT),
        Err(Doubt::SubjectRejects(error)) if error.code == Code::UnexpectedAttribute
    ));
}

#[test]
fn only_the_subject_must_have_the_root() {
    let (subject, rival) = (
        "namespace p = 'u' element p:r { empty }",
        "element s { empty }",
    );
    for root in ["r", "p:r", "{u}r"] {
        let mut sides = sides_with(subject, rival, Some(root), &[]).unwrap();
        assert_eq!(
            sides.joint.alphabet.name(sides.root.unwrap()),
            Some(&name("{u}r"))
        );
        let document = smallest(&sides);
        assert_eq!(witness(&mut sides, &document), "<r xmlns=\"u\"/>\n");
    }
    let error = sides_with(subject, rival, Some("s"), &[]).err().unwrap();
    assert_eq!(error.message, "the schema has no element `s`");
}
