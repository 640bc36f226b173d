//! The validity constraints of XML 1.0 that are about declarations, and not about a document.

use foldhash::HashSet;
use hedgerow_xml::dtd::{AttributeDeclaration, AttributeType, Content, Declarations, Dtd, Word};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Severity};

use super::attribute::misfit;

/// Every fault in the declarations, starting with those that the parser found.
pub(super) fn check(dtd: &Dtd) -> Vec<Diagnostic> {
    let mut checker = Checker {
        dtd,
        faults: dtd.faults.clone(),
    };
    for (name, declaration) in &dtd.elements {
        if let Content::Mixed(members) = &declaration.content {
            checker.distinct(members, || format!("the content of {}", quoted(name)));
        }
    }
    for (element, list) in &dtd.attributes {
        checker.at_most_one(element, list, "ID", |kind| {
            matches!(kind, AttributeType::Id)
        });
        checker.at_most_one(element, list, "NOTATION", |kind| {
            matches!(kind, AttributeType::Notation(_))
        });
        for (name, declaration) in list {
            checker.attribute(element, name, declaration);
        }
    }
    dtd.unparsed_entities()
        .for_each(|(_, notation)| checker.notation(notation));
    checker.faults
}

struct Checker<'d> {
    dtd: &'d Dtd,
    faults: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// No Duplicate Types, and No Duplicate Tokens.
    fn distinct(&mut self, words: &[Word], list: impl Fn() -> String) {
        let mut seen = HashSet::default();
        for word in words.iter().filter(|word| !seen.insert(&word.text)) {
            let message = format!("{} is listed twice in {}", quoted(&word.text), list());
            self.faults.push(word.span.error(message));
        }
    }

    /// One ID per Element Type, and One Notation Per Element Type.
    fn at_most_one(
        &mut self,
        element: &str,
        list: &Declarations<AttributeDeclaration>,
        keyword: &str,
        is_of_kind: fn(&AttributeType) -> bool,
    ) {
        let mut found = list
            .iter()
            .filter(|(_, declaration)| is_of_kind(&declaration.kind));
        let Some((first_name, first)) = found.next() else {
            return;
        };
        for (name, declaration) in found {
            let (element, name) = (quoted(element), quoted(name));
            let message = format!("element {element} has a second {keyword} attribute, {name}");
            let label = format!("the first is {}", quoted(first_name));
            let fault = declaration.span.error(message);
            self.faults
                .push(fault.with_related(label, first.span.location()));
        }
    }

    /// Notation Declared, and Notation Attributes.
    fn notation(&mut self, name: &Word) {
        if !self.dtd.notations.contains_key(&name.text) {
            let message = format!("notation {} is not declared", quoted(&name.text));
            self.faults.push(name.span.error(message));
        }
    }

    fn attribute(&mut self, element: &str, name: &str, declaration: &AttributeDeclaration) {
        let AttributeDeclaration {
            span,
            kind,
            default,
            ..
        } = declaration;
        let subject = || format!("attribute {} of {}", quoted(name), quoted(element));
        if let AttributeType::Enumeration(tokens) | AttributeType::Notation(tokens) = kind {
            self.distinct(tokens, || format!("the values of {}", subject()));
        }
        if let AttributeType::Notation(names) = kind {
            names.iter().for_each(|name| self.notation(name));
            if self
                .dtd
                .elements
                .get(element)
                .is_some_and(|it| matches!(it.content, Content::Empty))
            {
                let message = format!("{} is a NOTATION, but the element is EMPTY", subject());
                self.faults.push(span.error(message));
            }
        }
        match (default.value(), kind) {
            (None, _) => {}
            (Some(value), AttributeType::Id) => {
                let fault = value
                    .span
                    .error(format!("{} is an ID, but has a default", subject()));
                self.faults
                    .push(fault.with_help("make it #IMPLIED or #REQUIRED"));
            }
            (Some(Word { text, span, .. }), _) => {
                self.faults.extend(misfit(kind, text).map(|clause| {
                    span.error(format!(
                        "the default {} for {} {clause}",
                        quoted(text),
                        subject()
                    ))
                }))
            }
        }
        // §2.10 asks for this, but not as a validity constraint, and DTDs in use ignore it.
        let is_space_value = |token: &Word| matches!(&*token.text, "default" | "preserve");
        if name == "xml:space"
            && !matches!(kind, AttributeType::Enumeration(tokens) if tokens.iter().all(is_space_value))
        {
            let message = format!("{} should have the type (default | preserve)", subject());
            self.faults
                .push(span.error(message).with_severity(Severity::Warning));
        }
    }
}
