//! All that the documents with certain roots can be made of, as one and-or graph.
//!
//! A document is a finite unfolding of it. Each name that a declaration spells out is a vertex of
//! its own, a *goal*, so to cover the schema is to unfold the graph until every goal has been met.

use std::sync::Arc;

use hedgerow_grammar::{
    Count, ExpandedName, Grammar, NameSet, Symbol, Term, TermId, Terms, Type, TypeId, VariantsId,
};
use hedgerow_xml::XSI_NAMESPACE;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{Model, Technicality, VARIANT_SIZE};

const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

/// A vertex. They are numbered in the order in which a breadth-first search meets them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Vertex(pub(super) usize);

impl Vertex {
    pub(super) const START: Self = Self(0);
}

/// What a vertex stands for. It means the same in every graph of one grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// The choice of the roots.
    Start,
    /// An element leaf as the root, where it has the name that was asked for.
    Root(TermId),
    /// A term of the grammar. The first edge of an element or an attribute leads to its names.
    Term(TermId),
    /// The choice of the names that a leaf spells out, or just of this one.
    Names(TermId, Option<Symbol>),
    /// A leaf with one of those names.
    Goal(TermId, Symbol),
    /// The choice between a type's own content and an `xsi:type`.
    Type(TypeId),
    /// The choice of an `xsi:type`.
    Variants(VariantsId),
    /// An `xsi:type`, and the content that it chooses.
    Variant(Symbol, TypeId),
}

/// Which of a vertex's edges an unfolding takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gate {
    All,
    One,
    /// Its only edge, so many times.
    Many(Count),
}

/// How often the documents that people write take an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Usage {
    Usual,
    /// An `xsi:nil`, or a name that only a wildcard allows.
    Rare,
    /// A declaration where only a wildcard or `xs:anyType` lets it in.
    Detour,
    /// A schema location, odd whitespace, or an `xsi:type` that names a built-in type.
    Never,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) to: Vertex,
    /// What taking it adds to the smallest size of its source.
    pub(super) extra: u64,
    pub(super) usage: Usage,
}

pub(super) struct Graph {
    pub(super) grammar: Arc<Grammar>,
    /// The name that the root must have.
    pub(super) root: Option<Symbol>,
    parts: IndexSet<Part, FxBuildHasher>,
    /// By vertex. Those of a choice are in order of usage, and none leads to a dead end.
    edges: Vec<Vec<Edge>>,
    /// By vertex, the sources of the edges that lead to it, each with the edge's position.
    sources: Vec<Vec<(Vertex, usize)>>,
    /// By term.
    widths: Vec<[u64; 2]>,
}

/// An edge whose target may have no number yet.
type Arrow = (Part, u64, Usage);

impl Graph {
    /// The graph of the documents whose root is one of these element leaves, which have a match.
    pub(super) fn new(model: &mut Model, roots: &[TermId], root: Option<Symbol>) -> Self {
        let mut graph = Self {
            grammar: Arc::clone(&model.grammar),
            root,
            parts: [Part::Start].into_iter().collect(),
            edges: Vec::new(),
            sources: Vec::new(),
            widths: widths(&model.grammar.terms),
        };
        let mut surveyor = Surveyor {
            grammar: &Arc::clone(&model.grammar),
            model,
            roots,
            root,
            variants: FxHashMap::default(),
        };
        while let Some(&part) = graph.parts.get_index(graph.edges.len()) {
            let edge = |(part, extra, usage)| Edge {
                to: Vertex(graph.parts.insert_full(part).0),
                extra,
                usage,
            };
            let edges = surveyor.arrows(part).into_iter().map(edge).collect();
            graph.edges.push(edges);
        }
        graph.sources = vec![Vec::new(); graph.len()];
        for (source, edges) in graph.edges.iter().enumerate() {
            for (position, edge) in edges.iter().enumerate() {
                graph.sources[edge.to.0].push((Vertex(source), position));
            }
        }
        graph
    }

    pub(super) fn len(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.len()).map(Vertex)
    }

    pub(super) fn goals(&self) -> impl Iterator<Item = Vertex> {
        self.vertices().filter(|&vertex| self.is_goal(vertex))
    }

    pub(super) fn is_goal(&self, vertex: Vertex) -> bool {
        matches!(self.part(vertex), Part::Goal(..))
    }

    pub(super) fn part(&self, vertex: Vertex) -> Part {
        self.parts[vertex.0]
    }

    pub(super) fn find(&self, part: Part) -> Option<Vertex> {
        self.parts.get_index_of(&part).map(Vertex)
    }

    pub(super) fn edges(&self, vertex: Vertex) -> &[Edge] {
        &self.edges[vertex.0]
    }

    pub(super) fn sources(&self, vertex: Vertex) -> &[(Vertex, usize)] {
        &self.sources[vertex.0]
    }

    /// The targets of a vertex's edges, but for detours.
    pub(super) fn successors(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let edges = self.edges(vertex).iter();
        edges.filter_map(|edge| (edge.usage < Usage::Detour).then_some(edge.to))
    }

    /// The term that a vertex stands for, if it does.
    pub(super) fn term(&self, vertex: Vertex) -> Option<&Term> {
        match self.part(vertex) {
            Part::Root(term) | Part::Term(term) => Some(&self.grammar.terms[term]),
            _ => None,
        }
    }

    /// How many attributes a term can have side by side, and how many children, without repeating.
    pub(super) fn widths(&self, term: TermId) -> [u64; 2] {
        self.widths[term.index()]
    }

    pub(super) fn is_element(&self, vertex: Vertex) -> bool {
        matches!(self.term(vertex), Some(Term::Element(_)))
    }

    pub(super) fn gate(&self, vertex: Vertex) -> Gate {
        match (self.part(vertex), self.term(vertex)) {
            (_, Some(&Term::Repeat(_, count))) => Gate::Many(count),
            (_, Some(Term::Choice(_))) => Gate::One,
            (Part::Root(_) | Part::Term(_) | Part::Goal(..) | Part::Variant(..), _) => Gate::All,
            (Part::Start | Part::Names(..) | Part::Type(_) | Part::Variants(_), _) => Gate::One,
        }
    }
}

/// Reads the edges off a model.
struct Surveyor<'a> {
    model: &'a mut Model,
    grammar: &'a Grammar,
    roots: &'a [TermId],
    root: Option<Symbol>,
    /// For each list that has been met, a type that has it, and the smallest size in it.
    variants: FxHashMap<VariantsId, (TypeId, u64)>,
}

impl<'a> Surveyor<'a> {
    fn arrows(&mut self, part: Part) -> Vec<Arrow> {
        let grammar = self.grammar;
        match part {
            Part::Start => {
                let root = |&leaf| (Part::Root(leaf), self.model.size(leaf), Usage::Usual);
                choice(self.roots.iter().map(root).collect())
            }
            Part::Root(leaf) => self.leaf(leaf, self.root),
            Part::Term(term) => self.term(term),
            Part::Names(leaf, only) => {
                let names = grammar.listed_names([&grammar.terms[leaf]]);
                let is_attribute = matches!(grammar.terms[leaf], Term::Attribute(_));
                names
                    .filter(|name| !(is_attribute && is_xsi(name)))
                    .map(|name| grammar.alphabet.symbol_of(name))
                    .filter(|&symbol| only.is_none_or(|only| only == symbol))
                    .map(|symbol| free(Part::Goal(leaf, symbol)))
                    .collect()
            }
            Part::Goal(..) => Vec::new(),
            Part::Type(ty) => self.contents(ty),
            Part::Variants(list) => choice(self.variants_of(self.variants[&list].0)),
            Part::Variant(_, ty) => vec![free(Part::Term(grammar[ty].content))],
        }
    }

    fn term(&mut self, term: TermId) -> Vec<Arrow> {
        match self.grammar.terms[term] {
            Term::Element(_) | Term::Attribute(_) => self.leaf(term, None),
            Term::Sequence(left, right) | Term::Shuffle(left, right) => {
                vec![free(Part::Term(left)), free(Part::Term(right))]
            }
            Term::Choice(ref members) => {
                let wildcards = members.iter().filter_map(|&member| self.names(member));
                let wildcards: Vec<_> = wildcards.filter(|it| !it.is_finite()).collect();
                let arrow = |&member| {
                    let usage = self.usage(member, &wildcards);
                    (Part::Term(member), self.model.size(member), usage)
                };
                choice(members.iter().map(arrow).collect())
            }
            Term::Repeat(body, _) if self.model.has_match(body) => {
                let size = self.model.size(body).max(1);
                vec![(Part::Term(body), size, self.usage(body, &[]))]
            }
            _ => Vec::new(),
        }
    }

    /// What is in an element that a lax wildcard lets pass is no part of the schema.
    fn leaf(&self, leaf: TermId, name: Option<Symbol>) -> Vec<Arrow> {
        let term = &self.grammar.terms[leaf];
        let mut arrows = vec![free(Part::Names(leaf, name))];
        if let Term::Element(id) = *term
            && self.model.technicality(term) != Some(Technicality::LaxWildcard)
        {
            arrows.push(free(Part::Type(self.grammar[id].ty)));
        }
        arrows
    }

    /// A built-in simple type does not invite an `xsi:type`, though it allows one.
    fn contents(&mut self, ty: TypeId) -> Vec<Arrow> {
        let grammar = self.grammar;
        let own = grammar[ty].content;
        let mut arrows = vec![(Part::Term(own), self.model.size(own), Usage::Usual)];
        let is_builtin = !is_authored(&grammar[ty]);
        let differs =
            |(_, it): (_, TypeId)| grammar[it].content != own && is_authored(&grammar[it]);
        let is_invited = !(is_builtin && grammar[ty].traits.values.is_some())
            && self.model.variants(ty).any(differs);
        if let Some(list) = grammar[ty].traits.variants
            && (is_invited || !self.model.has_match(own))
        {
            if !self.variants.contains_key(&list) {
                let smallest = self.variants_of(ty).iter().map(|it| it.1).min();
                let smallest = smallest.unwrap_or(u64::MAX);
                self.variants.insert(list, (ty, smallest));
            }
            let size = self.variants[&list].1;
            let usage = match grammar[ty].traits.values {
                _ if is_builtin => Usage::Detour,
                Some(_) => Usage::Rare,
                None => Usage::Usual,
            };
            arrows.push((Part::Variants(list), size, usage));
        }
        choice(arrows)
    }

    fn variants_of(&mut self, ty: TypeId) -> Vec<Arrow> {
        let variants: Vec<_> = self.model.variants(ty).collect();
        let arrow = |(name, variant): (Symbol, TypeId)| {
            let size = self.model.size(self.grammar[variant].content);
            let size = size.saturating_add(VARIANT_SIZE).min(u64::MAX - 1);
            let usage = match variant == ty {
                _ if !is_authored(&self.grammar[variant]) => Usage::Never,
                true => Usage::Rare,
                false => Usage::Usual,
            };
            (Part::Variant(name, variant), size, usage)
        };
        variants.into_iter().map(arrow).collect()
    }

    fn usage(&mut self, term: TermId, wildcards: &[&NameSet]) -> Usage {
        let terms = &self.grammar.terms;
        let first = match terms[term] {
            Term::Sequence(first, _) => first,
            _ => term,
        };
        if let Term::Attribute(id) = terms[first]
            && let Some(name) = self.grammar[id].names.set.single().filter(|it| is_xsi(it))
        {
            return if *name.local == *"nil" {
                Usage::Rare
            } else {
                Usage::Never
            };
        }
        let is_extension =
            |it: &ExpandedName| wildcards.iter().any(|set| set.covers(&it.namespace));
        match (self.names(term), &terms[term]) {
            (Some(names), _) if !names.is_finite() => Usage::Rare,
            (Some(names), _) if names.single().is_some_and(is_extension) => Usage::Detour,
            (_, &Term::Value(values)) if !self.model.some_value(values).sample.is_tidy => {
                Usage::Never
            }
            _ => Usage::Usual,
        }
    }

    fn names(&self, leaf: TermId) -> Option<&'a NameSet> {
        let (names, _) = self.grammar.declaration(&self.grammar.terms[leaf])?;
        Some(&names.set)
    }
}

fn widths(terms: &Terms) -> Vec<[u64; 2]> {
    let mut widths = Vec::<[u64; 2]>::with_capacity(terms.len());
    for term in (0..terms.len()).map(TermId::new) {
        let operands = terms.operands(term);
        let of = |kind: usize| {
            let each = operands.iter().map(|it| widths[it.index()][kind]);
            match terms[term] {
                Term::Attribute(_) => u64::from(kind == 0),
                Term::Element(_) => u64::from(kind == 1),
                Term::Choice(_) => each.max().unwrap_or(0),
                _ => each.fold(0, u64::saturating_add),
            }
        };
        widths.push([of(0), of(1)]);
    }
    widths
}

/// Whether a type has a name, and is not built in.
fn is_authored(ty: &Type) -> bool {
    ty.name().is_some_and(|it| *it.namespace != *XSD_NAMESPACE)
}

fn is_xsi(name: &ExpandedName) -> bool {
    *name.namespace == *XSI_NAMESPACE
}

fn free(part: Part) -> Arrow {
    (part, 0, Usage::Usual)
}

/// The edges of a choice, from its members with their sizes.
fn choice(mut members: Vec<Arrow>) -> Vec<Arrow> {
    members.retain(|&(_, size, _)| size != u64::MAX);
    members.sort_by_key(|&(.., usage)| usage);
    let smallest = members.iter().map(|&(_, size, _)| size).min().unwrap_or(0);
    members
        .iter_mut()
        .for_each(|(_, size, _)| *size -= smallest);
    members
}
