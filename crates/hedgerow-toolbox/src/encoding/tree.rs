//! One unranked tree to its binary encoding, and back.

use hedgerow_automata::Term;
use hedgerow_automata::ranked::Signature;
use hedgerow_xml::XSI_NAMESPACE;

use super::{Detail, END, Letter, OTHER, TEXT, attribute, detail, element, resolve, unescaped};
use crate::Subject;
use crate::subject::{join, split};

/// A tree in the symbols of an alphabet, with the node that each new one comes from. Attributes and
/// text are left out if the alphabet has no symbol for any.
pub(crate) fn encode(subject: &Subject, signature: &Signature) -> (Term, Vec<u32>) {
    let (term, is_whole) = (&subject.term, detail(signature) == Detail::Whole);
    let fitted = |symbol: String| match resolve(signature, &symbol) {
        Some(it) => signature.name(it).into(),
        None => symbol,
    };
    let (mut binary, mut origins) = (Term::default(), Vec::new());
    // The node whose child comes next, and the node of each open element.
    let (mut last, mut open) = (None, Vec::new());
    for tag @ (node, is_opening) in term.tour() {
        let mut leaves = Vec::new();
        let push_leaves =
            |binary: &mut Term, last: &mut Option<u32>, leaves: &[(String, String)]| {
                for (_, symbol) in leaves {
                    *last = Some(binary.push(*last, symbol));
                    binary.push(*last, END);
                }
            };
        if is_whole && subject.has_text(tag) {
            push_leaves(&mut binary, &mut last, &[(String::new(), TEXT.into())]);
            let owner = term.parent(node).filter(|_| is_opening);
            origins.resize(binary.size() as usize, owner.unwrap_or(node));
        }
        if is_opening {
            last = Some(binary.push(last, &fitted(element(term.label(node)))));
            open.push(last);
            for (name, value) in term.attributes(node).filter(|_| is_whole) {
                let symbol = attribute(name, Some(value));
                if !is_hint(name) || signature.find(&attribute(name, None), 2).is_some() {
                    let symbol = resolve(signature, &symbol).map(|it| signature.name(it).into());
                    leaves.push((
                        element(name),
                        symbol.unwrap_or_else(|| attribute(name, None)),
                    ));
                }
            }
            leaves.sort_unstable();
            push_leaves(&mut binary, &mut last, &leaves);
        } else {
            binary.push(last, END);
            last = open.pop().flatten();
        }
        origins.resize(binary.size() as usize, node);
    }
    binary.push(last, END);
    origins.push(0);
    (binary, origins)
}

/// Whether an attribute only says where a schema is, as XSD allows on every element.
fn is_hint(name: &str) -> bool {
    matches!(
        split(name),
        (
            XSI_NAMESPACE,
            "schemaLocation" | "noNamespaceSchemaLocation"
        )
    )
}

/// A document that has this encoding, which must be that of some document.
pub(crate) fn decode(binary: &Term, signature: &Signature) -> Subject {
    let (mut term, mut texts) = (Term::default(), Vec::new());
    let (mut open, mut has_text, mut skips_end) = (None, false, false);
    for node in 0..binary.size() {
        match Letter::of(binary.label(node)) {
            Letter::End if skips_end => skips_end = false,
            Letter::End => {
                texts.extend(
                    open.filter(|_| std::mem::take(&mut has_text))
                        .map(|it| (it, false)),
                );
                open = open.and_then(|it| term.parent(it));
            }
            Letter::Text => (has_text, skips_end) = (true, true),
            Letter::Element(name) => {
                let is_free = |name: &str| signature.find(&element(name), 2).is_none();
                let node = term.push(open, &instance(name, signature, "", is_free));
                texts.extend(std::mem::take(&mut has_text).then_some((node, true)));
                open = Some(node);
            }
            Letter::Attribute(name, value) => {
                let is_free = |name: &str| {
                    signature.find(&attribute(name, None), 2).is_none()
                        && term.attribute(term.size() - 1, name).is_none()
                };
                let name = instance(name, signature, "@", is_free);
                let is_free = |it: &str| signature.find(&attribute(&name, Some(it)), 2).is_none();
                term.attach(
                    &name,
                    &value.map_or_else(|| fresh("x", is_free).into(), unescaped),
                );
                skips_end = true;
            }
        }
    }
    Subject::document(term, texts)
}

/// The name in a symbol or, for a wildcard, one that it stands for. `sign` is `@` for an attribute.
fn instance(
    name: &str,
    signature: &Signature,
    sign: &str,
    is_free: impl Fn(&str) -> bool,
) -> String {
    let (namespace, local) = split(name);
    let is_open = |namespace: &str| {
        let symbol = format!("{sign}{}", super::rest_of(namespace));
        signature.find(&symbol, 2).is_none()
    };
    let namespace = match name {
        OTHER if !is_open("") => fresh("urn:example:other", is_open).into(),
        _ => unescaped(namespace),
    };
    match local {
        OTHER => fresh(&join(&namespace, "other"), is_free),
        _ => join(&namespace, &unescaped(local)),
    }
}

/// `stem`, with a number after it if that is what it takes to be free.
fn fresh(stem: &str, is_free: impl Fn(&str) -> bool) -> String {
    let (mut name, mut number) = (stem.to_owned(), 1);
    while !is_free(&name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name
}
