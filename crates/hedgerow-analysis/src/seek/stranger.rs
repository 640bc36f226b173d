//! Names that a question has and its schema does not. A slip in one makes many a proof too easy.

use hedgerow_grammar::{ExpandedName, TermId, sorted};
use hedgerow_xml::phrase::{nearest, quoted, quoted_path};
use hedgerow_xml::{Code, Diagnostic, Severity, XML_NAMESPACE, XSI_NAMESPACE};

use super::{Kind, Seeker, Test};

impl Seeker {
    /// The prefixes that the schema binds, each with its namespace, and `_` for that of its roots.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.schema.view.prefixes.iter().map(|it| (&*it.0, &*it.1));
        let home = self.has_schema.then_some(("_", &*self.schema.style.home));
        own.filter(|it| !it.0.is_empty()).chain(home)
    }

    /// The namespace of the schema's elements of this name, unless something in none has it too.
    pub fn namespace_of(&self, local: &str) -> Option<&str> {
        let is_bare = |it: &ExpandedName| it.namespace.is_empty() && *it.local == *local;
        let mut elements = self
            .declared(Kind::Element)
            .filter(|it| *it.local == *local);
        let namesake = elements
            .next()
            .filter(|_| !self.declared(Kind::Element).any(is_bare))?;
        Some(&namesake.namespace)
    }

    /// A note on each local name and namespace among the tests that the schema never declares.
    pub fn strangers(&self, tests: &[Test]) -> Vec<Diagnostic> {
        let names = || {
            self.declared(Kind::Element)
                .chain(self.declared(Kind::Attribute))
        };
        let [locals, namespaces] = [
            sorted(names().map(|it| &*it.local)),
            sorted(
                names()
                    .map(|it| &*it.namespace)
                    .chain(["", XML_NAMESPACE, XSI_NAMESPACE]),
            ),
        ];
        // Prefixes and `xsi:type` have local names that need no declaration.
        let is_expected = |local: &str| {
            locals.binary_search(&local).is_ok()
                || tests.contains(&Test::Kind(Kind::Namespace))
                || (local == "type" && tests.contains(&Test::Namespace(XSI_NAMESPACE.into())))
        };
        let note = |test: &Test| {
            let (message, guess) = match test {
                Test::Local(local) if !is_expected(local) => (
                    format!("the schema has no element or attribute {}", quoted(local)),
                    nearest(local, locals.iter().copied()).map(quoted),
                ),
                Test::Namespace(namespace) if !namespaces.contains(&&**namespace) => (
                    format!("the schema declares nothing in {}", quoted_path(namespace)),
                    nearest(namespace, namespaces.iter().copied()).map(quoted_path),
                ),
                _ => return None,
            };
            let mut note = Diagnostic::error(Code::Query, message).with_severity(Severity::Note);
            note.help
                .extend(guess.map(|guess| format!("did you mean {guess}?")));
            Some(note)
        };
        let mut notes = Vec::from_iter(tests.iter().filter(|_| self.has_schema).filter_map(note));
        if self.roots == TermId::NOTHING {
            let message = "no document is valid, so this holds of all that are";
            notes.push(
                Diagnostic::error(Code::NoDocument, message).with_severity(Severity::Warning),
            );
        }
        notes
    }

    fn declared(&self, kind: Kind) -> impl Iterator<Item = &ExpandedName> {
        let grammar = &self.schema.view;
        let elements = grammar.elements.iter().map(|it| (Kind::Element, &it.names));
        let attributes = grammar
            .attributes
            .iter()
            .map(|it| (Kind::Attribute, &it.names));
        let declarations = elements.chain(attributes).filter(move |it| it.0 == kind);
        declarations.flat_map(|it| it.1.listed())
    }
}
