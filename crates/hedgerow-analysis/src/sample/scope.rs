//! Settles which documents are drawn from: their roots, and the parts of the schema that they shun.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hedgerow_grammar::{Dialect, Grammar, Symbol, Term, TermId};
use hedgerow_values::compare::Sample;
use hedgerow_values::{NoContext, Role};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::coverage::{Gap, Reason};
use super::graph::{Gate, Graph, Part, Vertex};
use super::value::Values;
use super::{Options, UNIT, list, roots};
use crate::model::Model;
use crate::witness::Roles;

/// Names and values of up to so many characters add nothing to a size.
const SHORT: u64 = 200;

pub(super) struct Scope {
    pub(super) model: Model,
    pub(super) graph: Graph,
    pub(super) values: Values,
    /// The greatest size of a document.
    pub(super) largest: u64,
    /// Element leaves, the one for the smallest document first.
    pub(super) roots: Vec<TermId>,
    /// Elements that no other contains, but that are not taken for roots.
    pub(super) leftovers: Vec<TermId>,
    /// How many names the schema allows for the root, if none was asked for.
    pub(super) choices: usize,
    /// The declarations that valid documents have, but that are not in `graph`.
    pub(super) gaps: Vec<Gap>,
}

impl Scope {
    pub(super) fn new(grammar: &Arc<Grammar>, options: &Options) -> Result<Self> {
        let root = options.root.as_ref().map(|name| grammar.root(name));
        let root = root.transpose()?.map(|it| it.0);
        let steps = options.limits.search_steps;
        let mut model = Model::new(Arc::clone(grammar), grammar.types.len(), &[], steps);
        let bulk = bulk(&mut model);
        model.weigh(bulk);
        let candidates = model.declared_roots(root);
        let mut roots = candidates.clone();
        roots.retain(|&leaf| model.has_match(leaf));
        if roots.is_empty() {
            return Err(no_document(grammar, &candidates, root).into());
        }
        let choices = root.map_or_else(|| roots::names(grammar, &roots).len(), |_| 0);
        let mut leftovers = Vec::new();
        if root.is_none() && allows_any_global(grammar) {
            [roots, leftovers] = roots::intended(&mut model, &roots, &options.file);
        } else {
            roots.sort_by_cached_key(|&leaf| model.size(leaf));
        }
        let mut scope = Self {
            graph: Graph::new(&mut model, &roots, root),
            model,
            values: Values::new(steps),
            largest: options.most_bytes as u64 / UNIT,
            roots,
            leftovers,
            choices,
            gaps: Vec::new(),
        };
        let mut barred = FxHashSet::default();
        // This comes first, so that if it leaves no document, there is none.
        if grammar.checks_ids && !scope.may_have_id() {
            scope.bar(Reason::Reference, &mut barred)?;
        }
        for reason in [Reason::Entity, Reason::Undecided, Reason::Dispute] {
            scope.bar(reason, &mut barred)?;
        }
        let (model, largest) = (&mut scope.model, scope.largest);
        if scope.roots.iter().all(|&leaf| model.size(leaf) > largest) {
            return Err(too_large(options.most_bytes).into());
        }
        if scope.keep_roots(|model, leaf| model.size(leaf) <= largest) {
            scope.narrow(&Reason::Size);
        }
        Ok(scope)
    }

    /// The goals that only documents beyond the greatest size have.
    pub(super) fn oversized(&mut self) -> Vec<Vertex> {
        let smallest = self.roots.iter().map(|&leaf| self.model.size(leaf)).min();
        let mut is_reached = vec![false; self.graph.len()];
        let mut agenda = BinaryHeap::from([Reverse((smallest.unwrap_or(0), Vertex::START))]);
        while let Some(Reverse((size, vertex))) = agenda.pop()
            && size <= self.largest
        {
            if !std::mem::replace(&mut is_reached[vertex.0], true) {
                let is_paid = matches!(self.graph.gate(vertex), Gate::Many(count) if count.min > 0);
                agenda.extend(self.graph.edges(vertex).iter().map(|edge| {
                    let extra = if is_paid { 0 } else { edge.extra };
                    Reverse((size.saturating_add(extra), edge.to))
                }));
            }
        }
        self.graph.goals().filter(|it| !is_reached[it.0]).collect()
    }

    /// Whether any value below the roots may be an ID, even one that only a wildcard or an `xsi:type`
    /// lets in.
    fn may_have_id(&self) -> bool {
        let (grammar, terms) = (&*self.model.grammar, &self.model.rewriter.terms);
        let (mut seen, mut lists) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = self.roots.clone();
        while let Some(term) = pending.pop() {
            match terms[term] {
                _ if !seen.insert(term) => {}
                Term::Element(id) => {
                    let ty = grammar[id].ty;
                    pending.push(grammar[ty].content);
                    if lists.insert(grammar[ty].traits.variants) {
                        pending.extend(
                            grammar
                                .variants_of(ty)
                                .iter()
                                .map(|it| grammar[it.1].content),
                        );
                    }
                }
                ref other => match grammar.values_of(other) {
                    Some(values) if Roles::of(&grammar[values]).may(Role::Id) => return true,
                    _ => pending.extend(terms.operands(term)),
                },
            }
        }
        false
    }

    /// Does without the leaves that have this reason against them, as well as those in `barred`.
    fn bar(&mut self, reason: Reason, barred: &mut FxHashSet<TermId>) -> Result<()> {
        let terms = self
            .graph
            .vertices()
            .filter_map(|it| match self.graph.part(it) {
                Part::Term(term) => Some(term),
                _ => None,
            });
        let against = |&term: &TermId| applies(&reason, term, &mut self.model, &mut self.values);
        let leaves: FxHashSet<_> = terms.filter(against).collect();
        if leaves.is_empty() {
            return Ok(());
        }
        self.model.bar(&*barred | &leaves);
        if self.roots.iter().any(|&leaf| self.model.has_match(leaf)) {
            barred.extend(leaves);
            self.keep_roots(Model::has_match);
            self.narrow(&reason);
        } else if reason == Reason::Dispute {
            // A disputed document is better than none.
            self.model.bar(barred.clone());
        } else {
            return Err(self.refusal(&reason, &leaves).into());
        }
        Ok(())
    }

    /// Whether any root is dropped.
    fn keep_roots(&mut self, is_kept: impl Fn(&mut Model, TermId) -> bool) -> bool {
        let before = self.roots.len();
        self.roots.retain(|&leaf| is_kept(&mut self.model, leaf));
        self.roots.len() < before
    }

    /// Makes the graph anew, and puts the goals that it loses down to a reason.
    fn narrow(&mut self, reason: &Reason) {
        let narrow = Graph::new(&mut self.model, &self.roots, self.graph.root);
        let wide = std::mem::replace(&mut self.graph, narrow);
        let lost = wide
            .goals()
            .filter(|&it| self.graph.find(wide.part(it)).is_none());
        self.gaps
            .extend(lost.map(|goal| Gap::new(&wide, goal, reason.clone())));
    }

    /// The error for a schema whose every document has one of these leaves.
    fn refusal(&mut self, reason: &Reason, leaves: &FxHashSet<TermId>) -> Diagnostic {
        let grammar = Arc::clone(&self.model.grammar);
        let culprit = self.culprit(leaves);
        let error = match reason {
            Reason::Reference if roots::names(&grammar, &self.roots).len() < self.choices => {
                let message = format!(
                    "a document with the root {} needs a reference to an ID, and cannot have an ID",
                    list(&roots::names(&grammar, &self.roots))
                );
                Diagnostic::error(Code::NoSample, message).with_help("choose another with --root")
            }
            Reason::Reference => Diagnostic::error(
                Code::NoDocument,
                "no document is valid: each needs a reference to an ID, and none can have an ID",
            ),
            Reason::Entity => Diagnostic::error(
                Code::NoSample,
                "every valid document needs an unparsed entity, and a sample has no DOCTYPE to declare one",
            ),
            _ => {
                let values = culprit.and_then(|(leaf, _)| grammar.values_of(&grammar.terms[leaf]));
                let classes = values.map(|it| self.model.comparer.classes(&grammar[it], &[]));
                let question = classes.and_then(|it| it.undecided).unwrap_or_default();
                let message =
                    format!("every document needs a value, and it is undecided {question}");
                Diagnostic::error(Code::Limit, message).with_help("raise --max-search-steps")
            }
        };
        match culprit.and_then(|(_, owner)| grammar.declaration(&grammar.terms[owner])) {
            Some((_, span)) => error.at(span.location()),
            None => error,
        }
    }

    /// One of these leaves that a smallest document has, and the declaration that it belongs to.
    fn culprit(&self, leaves: &FxHashSet<TermId>) -> Option<(TermId, TermId)> {
        let graph = &self.graph;
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(Vertex::START, TermId::EMPTY)]);
        while let Some((vertex, mut owner)) = pending.pop() {
            if let Part::Root(term) | Part::Term(term) = graph.part(vertex) {
                if graph
                    .grammar
                    .declaration(&graph.grammar.terms[term])
                    .is_some()
                {
                    owner = term;
                }
                if leaves.contains(&term) {
                    return Some((term, owner));
                }
            }
            let is_required = matches!(graph.gate(vertex), Gate::Many(count) if count.min > 0);
            let edges = graph.edges(vertex).iter();
            let edges = edges.filter(|it| (is_required || it.extra == 0) && seen.insert(it.to));
            pending.extend(edges.map(|it| (it.to, owner)));
        }
        None
    }
}

/// What long names and values add to the size of their leaves, so that a document of too many bytes
/// is known before it is built.
fn bulk(model: &mut Model) -> FxHashMap<TermId, u64> {
    let grammar = Arc::clone(&model.grammar);
    let weigh = |term| {
        let leaf = &grammar.terms[term];
        let names = grammar.listed_names([leaf]).map(|it| it.local.len() as u64);
        let value = grammar
            .values_of(leaf)
            .map(|it| model.some_value(it).sample.length);
        let length = names.chain(value).max().filter(|&it| it > SHORT)?;
        Some((term, length / UNIT))
    };
    (0..grammar.terms.len())
        .map(TermId::new)
        .filter_map(weigh)
        .collect()
}

/// Whether a term is a leaf that no sample should have for this reason.
fn applies(reason: &Reason, term: TermId, model: &mut Model, values: &mut Values) -> bool {
    let leaf = &model.grammar.terms[term];
    match (reason, model.grammar.values_of(leaf)) {
        (Reason::Dispute, _) => model.grammar.is_strict_wildcard(leaf),
        (Reason::Reference, Some(id)) => {
            let set = &model.grammar[id];
            Roles::of(set).must(Role::IdRef)
                && !["", " "].iter().any(|it| set.contains(it, &NoContext))
        }
        (Reason::Entity, Some(id)) => values.plainest(model, id).is_some_and(|it| it.needs_entity),
        (Reason::Undecided, Some(id)) => values.plainest(model, id).is_none(),
        _ => false,
    }
}

/// Whether the schema's language has no way to say which elements are roots.
pub(super) fn allows_any_global(grammar: &Grammar) -> bool {
    let mut starts = grammar.terms.alternatives(&grammar.start).iter();
    grammar.dialect() == Dialect::Dtd
        || starts.any(|&leaf| grammar.is_strict_wildcard(&grammar.terms[leaf]))
}

pub(super) fn too_large(most_bytes: usize) -> Diagnostic {
    let message = format!(
        "the document is too large: the limit is {most_bytes} bytes, at {} or more for an element",
        2 * UNIT
    );
    let mut help = "raise it with --max-sample-size".to_owned();
    if most_bytes as u64 > 2 * Sample::LONGEST {
        help += &format!(
            ", unless one value needs over {} characters",
            Sample::LONGEST
        );
    }
    Diagnostic::error(Code::Limit, message).with_help(help)
}

fn no_document(grammar: &Grammar, candidates: &[TermId], root: Option<Symbol>) -> Diagnostic {
    let message = match root.and_then(|it| grammar.alphabet.name(it)) {
        Some(name) => format!("no valid document has the root {}", quoted(&name.local)),
        None if candidates.is_empty() && allows_any_global(grammar) => {
            "the schema declares no element that can be the root".to_owned()
        }
        None => "the schema has no valid document".to_owned(),
    };
    let error = Diagnostic::error(Code::NoDocument, message);
    let first = candidates.first().map(|&leaf| &grammar.terms[leaf]);
    match first {
        Some(&Term::Element(id)) => error
            .at(grammar[id].span.location())
            .with_help("this element can never be completed; `hedgerow check` shows why"),
        _ => error,
    }
}
