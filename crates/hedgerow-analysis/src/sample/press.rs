//! Makes finished documents: mended, spelt, written out and validated.

use std::sync::Arc;

use hedgerow_grammar::{Dialect, ExpandedName, TermId};
use hedgerow_xml::{Code, Diagnostic, Result};

use super::author::{Author, Manuscript};
use super::dice::Dice;
use super::graph::Vertex;
use super::outline::Guide;
use super::scope::{Scope, too_large};
use super::{Options, roots};
use crate::witness::{Document, DtdNames, Judge, NodeId, Prefixes, Style};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// How many documents are tried by chance, if the smallest that match the grammar are invalid.
const TRIES: u64 = 64;

/// The steps that an element counts as, in a try that fails.
const ELEMENT_STEPS: u64 = 8;

/// A valid document.
#[derive(Clone)]
pub(super) struct Print {
    pub(super) text: String,
    pub(super) root: ExpandedName,
    pub(super) goals: Vec<Vertex>,
}

pub(super) struct Press {
    pub(super) scope: Scope,
    pub(super) dice: Dice,
    style: Style,
    judge: Judge,
    most_bytes: usize,
    /// The steps that may go into tries that fail, and those that have.
    budget: u64,
    wasted: u64,
}

impl Press {
    pub(super) fn new(scope: Scope, options: &Options) -> Self {
        let grammar = Arc::clone(&scope.model.grammar);
        let home = roots::name(&grammar, scope.roots[0]);
        let home = home.map_or_else(Arc::default, |it| Arc::clone(&it.namespace));
        let prefixes = [&grammar.prefixes[..], &grammar.other_prefixes].concat();
        let is_dtd = grammar.dialect() == Dialect::Dtd;
        let root = scope.graph.root.and_then(|it| grammar.alphabet.name(it));
        let mut judge = Judge::new(Arc::clone(&grammar), root, &options.limits);
        if let Some((dtd, resolver)) = &options.dtd {
            judge.apply_defaults(Arc::clone(dtd), Arc::clone(resolver));
        }
        Self {
            style: Style {
                prefixes: Prefixes::new(&prefixes, &grammar, &home),
                home,
                subject: is_dtd.then(|| DtdNames::new(&grammar, &[])),
                rival: None,
                is_literal: is_dtd,
            },
            scope,
            dice: Dice::new(0),
            judge,
            most_bytes: options.most_bytes,
            budget: options.limits.search_steps,
            wasted: 0,
        }
    }

    /// The smallest document that matches the grammar, or if its IDs and keys cannot be mended, the
    /// smallest of some others.
    pub(super) fn smallest(&mut self) -> Result<Print> {
        let error = match self.plainest(self.scope.roots[0]) {
            Ok(print) => return Ok(print),
            Err(error) if error.code == Code::Limit => return Err(error),
            Err(error) => error,
        };
        let mut found = Vec::new();
        for allowance in 0..TRIES {
            if !self.is_spent() {
                found.extend(self.print(&Guide::default(), allowance));
            }
        }
        for root in self.scope.roots.clone().into_iter().skip(1) {
            if found.is_empty() && !self.is_spent() {
                found.extend(self.plainest(root));
            }
        }
        let shortest = found.into_iter().min_by_key(|it| it.text.len());
        shortest.ok_or_else(|| unmended(&error).into())
    }

    /// A document that follows a guide, and to which chance adds about `allowance` in size.
    pub(super) fn print(&mut self, guide: &Guide, allowance: u64) -> Result<Print> {
        let plain = self.write(guide, allowance);
        // To add an ID afterwards takes a search through the content models.
        if let Some(guide) = guide.with_id.as_ref().filter(|_| plain.lacks_id) {
            let Manuscript {
                document, goals, ..
            } = self.write(guide, allowance);
            if let Ok(print) = self.finish(document, goals) {
                return Ok(print);
            }
        }
        self.finish(plain.document, plain.goals)
    }

    fn write(&mut self, guide: &Guide, allowance: u64) -> Manuscript {
        let Scope {
            model,
            graph,
            values,
            ..
        } = &mut self.scope;
        Author::new(model, graph, values, &mut self.dice, guide).write(allowance)
    }

    /// Whether the tries that have failed have used up the budget.
    pub(super) fn is_spent(&self) -> bool {
        self.wasted > self.budget
    }

    /// Leaves the next document a part of the budget, however much the others took.
    pub(super) fn renew(&mut self) {
        self.wasted = self.wasted.min(self.budget - self.budget / 32);
    }

    fn plainest(&mut self, root: TermId) -> Result<Print> {
        let Scope { model, graph, .. } = &mut self.scope;
        let mut document = Document::default();
        model.fill(&mut document, None, root);
        if let Some(symbol) = graph.root {
            document[NodeId(0)].name = model.name(symbol, |_| false);
        }
        self.finish(document, Vec::new())
    }

    fn finish(&mut self, mut document: Document, goals: Vec<Vertex>) -> Result<Print> {
        let Scope { model, values, .. } = &mut self.scope;
        let checks_ids = model.grammar.checks_ids;
        model.repair(&mut document, checks_ids);
        values.supply(&mut document);
        let room = self.most_bytes.saturating_sub(DECLARATION.len());
        let body = self.style.qualify(&document, &model.grammar).display(room);
        let error = match body.map(|body| [DECLARATION, &body].concat()) {
            None => too_large(self.most_bytes),
            Some(text) => match self.judge.errors(&text, 1).pop() {
                Some(error) => error,
                None => {
                    let root = document[NodeId(0)].name.clone();
                    return Ok(Print { text, root, goals });
                }
            },
        };
        self.wasted += ELEMENT_STEPS * document.nodes.len() as u64;
        if error.code == Code::DanglingReference {
            // The repair has looked through the grammar, at each element, for a target.
            self.wasted += self.scope.graph.len() as u64 * document.nodes.len() as u64;
        }
        // No one will see the text that its place is in.
        let location = None;
        Err(Diagnostic { location, ..error }.into())
    }
}

fn unmended(error: &Diagnostic) -> Diagnostic {
    let cause = match error.code {
        Code::DuplicateId | Code::DuplicateKey | Code::KeyField | Code::DanglingReference => {
            "whose IDs, keys and references all hold"
        }
        _ => "that is valid",
    };
    Diagnostic::error(Code::NoSample, format!("no document was found {cause}"))
        .with_help(format!("in the smallest that was tried, {}", error.message))
}
