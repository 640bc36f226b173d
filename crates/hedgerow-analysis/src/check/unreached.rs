//! Elements that no root leads to. Of those, only the outermost are reported.

use std::sync::Arc;

use hedgerow_automata::Digraph;
use hedgerow_grammar::draft::{Element, Pattern};
use hedgerow_grammar::{ElementId, Root};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic};

use super::outline::operands;
use super::{Rules, Subject, live, wording};

pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let mut warnings = match subject.rules {
        Rules::RelaxNg => unused_definitions(subject),
        Rules::Dtd | Rules::Hedge | Rules::Xsd { .. } => Vec::new(),
    };
    warnings.extend(
        subject
            .root
            .into_iter()
            .flat_map(|root| beside(root, subject)),
    );
    warnings
}

/// The definitions of elements that the start does not lead to. An included file may be a library,
/// of which no schema uses all, so only those of the first file count.
fn unused_definitions(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let draft = subject.draft;
    let patterns = draft.definitions.iter().map(|it| &it.pattern);
    let (edges, elements): (Vec<_>, Vec<_>) = patterns.chain([&draft.start]).map(survey).unzip();
    let own_element = |node: usize| {
        let span = draft.definitions.get(node)?.span.as_ref()?;
        let is_own = Arc::ptr_eq(span.source(), subject.source);
        Some((elements[node].filter(|_| is_own)?, span))
    };
    let start = draft.definitions.len();
    let strays = Digraph(edges).strays([start], |node| own_element(node).is_some());
    let warning = |node: usize| {
        let (element, span) = own_element(node)?;
        let title = wording::title("element", &element.names, &subject.grammar.prefixes);
        let name = quoted(&draft.definitions[node].name.local);
        let message = format!("{title} can never be reached: the start does not lead to {name}");
        Some(wording::warning(Code::UnreachableElement, message, span))
    };
    strays.into_iter().filter_map(warning).collect()
}

/// The definitions that a pattern refers to, and its first element.
fn survey(pattern: &Pattern) -> (Vec<usize>, Option<&Element>) {
    let (mut references, mut first) = (Vec::new(), None);
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Reference(id) => references.push(id.0),
            Pattern::Element(element) => {
                first.get_or_insert(&**element);
                pending.push(&element.content);
            }
            _ => pending.extend(operands(pattern).iter().rev()),
        }
    }
    (references, first)
}

/// The elements that a given root does not lead to. Another namespace of an XSD is a library.
fn beside(root: Root, subject: &Subject<'_>) -> Vec<Diagnostic> {
    let (grammar, terms) = (&**subject.grammar, &subject.grammar.terms);
    let roots = live::roots(grammar, Some(root));
    let Some(name) = grammar.alphabet.name(root.0).filter(|_| !roots.is_empty()) else {
        return Vec::new();
    };
    let others = live::roots(grammar, None);
    let is_own = |id: ElementId| {
        let is_xsd = matches!(subject.rules, Rules::Xsd { .. });
        let mut names = grammar[id].names.listed();
        names.any(|it| !is_xsd || it.namespace == name.namespace)
    };
    let candidate = |node: usize| {
        let id = live::element(grammar, terms, node)?;
        let is_root = others.binary_search_by_key(&node, |it| it.index()).is_ok();
        (is_root && is_own(id)).then_some(&grammar[id])
    };
    let graph = live::nesting(grammar, terms, |ty| grammar[ty].content);
    let roots = roots.iter().map(|root| root.index());
    let strays = graph.strays(roots, |node| candidate(node).is_some());
    let name = quoted(&wording::spell(name, &grammar.prefixes));
    let warning = |element: &hedgerow_grammar::Element| {
        let title = wording::title("element", &element.names.set, &grammar.prefixes);
        let message = format!("{title} can never be reached from the root {name}");
        wording::warning(Code::UnreachableElement, message, &element.span)
    };
    strays
        .into_iter()
        .filter_map(candidate)
        .map(warning)
        .collect()
}
