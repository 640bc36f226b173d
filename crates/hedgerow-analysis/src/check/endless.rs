//! Elements that can never be completed because of themselves.
//!
//! Every other cause is first supposed to be mended: an empty set of values, a missing declaration,
//! an abstract type. What is still without a match needs a cycle of elements. Cycles are reported
//! from the innermost out, each supposed to be mended in its turn, so what merely needs one is not.

use hedgerow_automata::Digraph;
use hedgerow_grammar::{ElementId, Grammar, Term, TermId};
use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Diagnostic};

use super::live::element;
use super::wording;
use crate::model::Model;

pub(super) fn warnings(model: &Model) -> Vec<Diagnostic> {
    let grammar = &*model.grammar;
    let declared = |node| element(grammar, &grammar.terms, node);
    let mut needs = Needs::new(model);
    let mut warnings = Vec::new();
    let blocked = needs.blocked();
    for component in blocked
        .components()
        .iter()
        .rev()
        .filter(|it| blocked.is_cyclic(it))
    {
        for &node in component {
            let Some(id) = declared(node).filter(|_| needs.lacks[node] > 0) else {
                continue;
            };
            let is_open = |node| needs.lacks[node] > 0 && component.binary_search(&node).is_ok();
            if let Some(cycle) = blocked.cycle(node, is_open) {
                warnings.push(warning(grammar, id, cycle.into_iter().filter_map(declared)));
                break;
            }
        }
        needs.grant(component.clone());
    }
    warnings
}

fn warning(grammar: &Grammar, id: ElementId, cycle: impl Iterator<Item = ElementId>) -> Diagnostic {
    let spell = |id: ElementId| wording::spell_set(&grammar[id].names.set, &grammar.prefixes);
    let cycle: Vec<_> = cycle.map(spell).collect();
    let subject = wording::title("element", &grammar[id].names.set, &grammar.prefixes);
    let path = wording::path(&cycle);
    let message = format!("{subject} can never be completed, as its recursion cannot end: {path}");
    wording::warning(Code::EndlessElement, message, &grammar[id].span)
        .with_help("make a step of the recursion optional, or give it an alternative")
}

/// The elements that a DTD's models name and that it does not declare.
pub(super) fn undeclared(grammar: &Grammar) -> Vec<Diagnostic> {
    /// Only so many get a guess, as each is held against every declaration.
    const GUESSES: usize = 100;
    let (declared, missing): (Vec<_>, Vec<_>) =
        (grammar.elements.iter()).partition(|it| grammar.is_defined(it.ty));
    let known = || declared.iter().flat_map(|it| it.names.listed());
    let warning = |(index, element): (usize, &hedgerow_grammar::Element)| {
        let name = wording::spell_set(&element.names.set, &[]);
        let message = format!(
            "element {} is not declared, so no document can have it",
            quoted(&name)
        );
        let mut warning = wording::warning(Code::UndeclaredElement, message, &element.span);
        let near = (index < GUESSES).then(|| phrase::nearest(&name, known().map(|it| &*it.local)));
        let help = near
            .flatten()
            .map(|near| format!("did you mean {}?", quoted(near)));
        warning.help.extend(help);
        warning
    };
    missing.into_iter().enumerate().map(warning).collect()
}

/// What each term of a grammar is waiting for before it has a match.
struct Needs {
    parts: Digraph,
    users: Digraph,
    /// By term, how many more of its parts must have a match.
    lacks: Vec<usize>,
}

impl Needs {
    fn new(model: &Model) -> Self {
        let (grammar, terms) = (&*model.grammar, &model.grammar.terms);
        let parts_of = |id: TermId| match terms[id] {
            _ if terms.is_nullable(id) => Vec::new(),
            Term::Element(id) if model.variants(grammar[id].ty).next().is_some() => Vec::new(),
            Term::Element(id) => vec![grammar[grammar[id].ty].content.index()],
            _ => terms.operands(id).into_iter().map(TermId::index).collect(),
        };
        let ids = || (0..terms.len()).map(TermId::new);
        let parts = Digraph(ids().map(parts_of).collect());
        let lack = |id: TermId| match terms[id] {
            Term::Sequence(..) | Term::Shuffle(..) => 2,
            _ => 1,
        };
        let free = (0..terms.len()).filter(|&node| parts.0[node].is_empty());
        let free = free.collect();
        let mut needs = Self {
            users: parts.reversed(),
            lacks: ids().map(lack).collect(),
            parts,
        };
        needs.grant(free);
        needs
    }

    /// Supposes that these terms have a match.
    fn grant(&mut self, mut nodes: Vec<usize>) {
        nodes.retain(|&node| std::mem::take(&mut self.lacks[node]) > 0);
        while let Some(node) = nodes.pop() {
            for &user in &self.users.0[node] {
                nodes.extend((self.lacks[user] == 1).then_some(user));
                self.lacks[user] = self.lacks[user].saturating_sub(1);
            }
        }
    }

    /// Leads from each term that has no match to its parts that have none.
    fn blocked(&self) -> Digraph {
        let open_parts = |(node, parts): (usize, &Vec<usize>)| {
            let is_open = |part: &usize| self.lacks[node] > 0 && self.lacks[*part] > 0;
            parts.iter().copied().filter(is_open).collect()
        };
        Digraph(self.parts.0.iter().enumerate().map(open_parts).collect())
    }
}
