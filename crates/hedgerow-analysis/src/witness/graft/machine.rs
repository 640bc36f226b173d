//! The machine whose cheapest run is the cheapest graft.
//!
//! A run goes down the document to some element, and reads its children by derivatives, with
//! insertions between them. One insertion leads on to what is wished for. That part is new, so the
//! run goes down its terms as they are written, and no count or shuffle is ever unfolded.

use std::num::Saturating;
use std::sync::Arc;

use hedgerow_automata::{Action, Machine, Move};
use hedgerow_grammar::{Count, Input, NameSet, Parts, Symbol, Term, TermId, TypeId, sorted};
use rustc_hash::FxHashMap;

use super::Wish;
use crate::model::{Model, VARIANT_SIZE};
use crate::witness::{Child, Document, NodeId, Progress};

type Cost = Saturating<u64>;

/// What one unit of size costs. Going down one existing element costs 1, which breaks ties.
const UNIT: u64 = 64;

/// What a technicality adds to a size.
const TECHNICAL: u64 = 100;

/// The cost above which a graft is not worth having.
pub(super) const DEAREST: Cost = Saturating(UNIT * 1_000_000);

/// Among many children, insertions are tried only so near to either end, and at so many changes
/// of name. This keeps the search linear in their number.
const GAPS: usize = 12;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum State {
    /// At an existing element, with so many levels left to go down.
    At(NodeId, Progress, usize),
    /// Reading an existing element's children.
    Reading(Position),
    /// About to insert something between them. It is a state so that it is tried only if need be.
    Inserting(Position),
    /// A new element of this declared type has just been made.
    New(TypeId, Progress),
    /// In a term of a new element.
    Within(TermId, Aim),
    Done,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    node: NodeId,
    read: usize,
    rest: TermId,
    /// How far the paths have got, until what is wished for has its place.
    progress: Option<Progress>,
}

/// What a term is gone through for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Aim {
    /// A child that the paths go on into.
    Child(Progress),
    /// The attribute or the text that this path ends at.
    End(usize),
}

/// What a move does to the document.
#[derive(Clone)]
pub(super) enum Edit {
    Nothing,
    /// Begins to rewrite an existing element.
    Open(NodeId),
    /// Keeps its next child.
    Keep,
    /// Gives it the smallest match of a term.
    Fill(TermId),
    /// Adds the next leaf on the way to what is wished for. The run then goes on in the state.
    Add(Term, Symbol, State),
    /// Gives the newest element an `xsi:type`.
    Variant(Symbol, TypeId),
    /// Gives it the smallest matches of these terms, before and after the way on.
    Around(TermId, TermId),
}

pub(super) struct Grafting<'a> {
    model: &'a mut Model,
    document: &'a Document,
    wish: Wish<'a>,
    /// The positions at which each open element is offered insertions.
    gaps: FxHashMap<NodeId, Vec<usize>>,
    /// The leaves that can come first in a term, each with what is left after it.
    firsts: FxHashMap<TermId, Vec<(TermId, TermId)>>,
}

impl<'a> Grafting<'a> {
    pub(super) fn new(model: &'a mut Model, document: &'a Document, wish: Wish<'a>) -> Self {
        Self {
            model,
            document,
            wish,
            gaps: FxHashMap::default(),
            firsts: FxHashMap::default(),
        }
    }

    fn at(&mut self, node: NodeId, progress: &Progress, depth: usize) -> Vec<Move<Self>> {
        let (document, paths) = (self.document, self.wish.paths);
        let element = &document[node];
        let mut moves = Vec::new();
        for child in document.elements(node).filter(|_| depth > 0) {
            let next = progress.step(paths, |step| step.contains(&document[child].name));
            if !next.is_lost() {
                moves.push(Move {
                    label: Edit::Nothing,
                    cost: Saturating(1),
                    action: Action::Step(State::At(child, next, depth - 1)),
                });
            }
        }
        let mut rest = self.model.content(element.actual_type());
        for (name, value) in &element.attributes {
            let symbol = self.model.grammar.alphabet.symbol_of(name);
            let values = value.values.as_ref().map(std::slice::from_ref);
            rest = self
                .model
                .derivative(rest, Input::Attribute(symbol, values));
        }
        let position = Position {
            node,
            read: 0,
            rest,
            progress: Some(progress.clone()),
        };
        moves.push(step(Edit::Open(node), 0, State::Reading(position)));
        moves
    }

    fn reading(&mut self, at: &Position) -> Vec<Move<Self>> {
        if at.rest == TermId::NOTHING {
            return Vec::new();
        }
        let mut moves = self.new_attributes(at);
        match self.document[at.node].children.get(at.read) {
            Some(child) => {
                let next = Position {
                    read: at.read + 1,
                    rest: self.model.after_child(at.rest, self.document, child),
                    ..at.clone()
                };
                moves.push(step(Edit::Keep, 0, State::Reading(next)));
            }
            None if at.progress.is_none() => {
                let size = self.model.size(at.rest);
                moves.push(step(Edit::Fill(at.rest), size, State::Done));
            }
            None => {}
        }
        if self.is_gap(at) {
            moves.push(step(Edit::Nothing, 1, State::Inserting(at.clone())));
        }
        moves
    }

    /// The moves that give an existing element the attribute that is wished for.
    fn new_attributes(&mut self, at: &Position) -> Vec<Move<Self>> {
        let (element, paths) = (&self.document[at.node], self.wish.paths);
        let is_host = || at.read == 0 && (self.wish.host)(element.ty, element.actual_type());
        let Some(progress) = at.progress.as_ref().filter(|_| is_host()) else {
            return Vec::new();
        };
        let given = element.attributes.iter().map(|(name, _)| name.clone());
        let given: NameSet = given.chain(element.withheld.clone()).collect();
        let leaves = self.model.leaves(at.rest, Parts::ATTRIBUTES);
        let mut moves = Vec::new();
        for leaf in leaves.cloned().collect::<Vec<_>>() {
            for path in progress.ends(paths) {
                if let Some(symbol) = self.ending(&leaf, path, &given) {
                    let rest = self.model.after_leaf(at.rest, &leaf, symbol);
                    let edit = Edit::Add(leaf.clone(), symbol, State::Done);
                    moves.push(finish(at, rest, edit, self.size_of(&leaf) - 1));
                }
            }
        }
        moves
    }

    fn inserting(&mut self, at: &Position) -> Vec<Move<Self>> {
        let grammar = Arc::clone(&self.model.grammar);
        let is_open = self.is_open(at);
        let mut moves = Vec::new();
        for (id, rest) in self.firsts(at.rest) {
            let leaf = self.model.rewriter.terms[id].clone();
            let mut given = self.document[at.node].attributes.iter();
            match (&leaf, &at.progress) {
                (&Term::Attribute(id), _)
                    if given.any(|(name, _)| grammar[id].names.set.single() == Some(name)) =>
                {
                    continue;
                }
                (Term::Element(_), Some(progress)) => {
                    for (symbol, next) in self.children(&leaf, progress) {
                        let edit = Edit::Add(leaf.clone(), symbol, next);
                        moves.push(finish(at, rest, edit, self.size_of(&leaf)));
                    }
                }
                _ => {}
            }
            // What leaves less to be matched than there was makes room for nothing.
            if is_open || self.model.rewriter.terms.includes(at.rest, rest) {
                continue;
            }
            let size = self.model.size(id) - self.model.own_size(&leaf);
            let size = size.saturating_add(self.size_of(&leaf));
            let next = Position { rest, ..at.clone() };
            moves.push(step(Edit::Fill(id), size, State::Reading(next)));
        }
        moves
    }

    /// Whether any child may come next, the one that is there among them. To insert others first
    /// would then only go through the subsets of a shuffle.
    fn is_open(&mut self, at: &Position) -> bool {
        let next = self.document[at.node].children.get(at.read);
        if next
            .is_some_and(|it| self.model.after_child(at.rest, self.document, it) == TermId::NOTHING)
        {
            return false;
        }
        let firsts = self.firsts(at.rest);
        let terms = &self.model.rewriter.terms;
        let is_child = |id: TermId| matches!(terms[id], Term::Element(_));
        let firsts = sorted(firsts.iter().map(|it| it.0).filter(|&it| is_child(it)));
        terms.has(at.rest, Parts::SHUFFLES)
            && firsts.len()
                == terms
                    .subterms([at.rest], Parts::ELEMENTS)
                    .filter(|&it| is_child(it))
                    .count()
    }

    fn new_element(&mut self, ty: TypeId, progress: &Progress) -> Vec<Move<Self>> {
        let (model, wish) = (&*self.model, self.wish);
        let surcharge = VARIANT_SIZE + self.surcharge(model.has_own_content(ty));
        let variants = model.variants(ty);
        let variants = variants.map(|(name, it)| (Edit::Variant(name, it), surcharge, it));
        let mut moves = Vec::new();
        for (edit, size, actual) in [(Edit::Nothing, 0, ty)].into_iter().chain(variants) {
            let ends = progress.ends(wish.paths);
            let ends = ends.filter(|_| (wish.host)(ty, actual)).map(Aim::End);
            for aim in ends.chain([Aim::Child(progress.clone())]) {
                let next = State::Within(model.content(actual), aim);
                moves.push(step(edit.clone(), size, next));
            }
        }
        moves
    }

    fn within(&mut self, term: TermId, aim: &Aim) -> Vec<Move<Self>> {
        let parts = match *aim {
            _ if term == TermId::NOTHING => return Vec::new(),
            Aim::Child(_) => Parts::ELEMENTS,
            Aim::End(path) if self.wish.paths[path].attribute.is_some() => Parts::ATTRIBUTES,
            Aim::End(_) if self.wish.values.is_some() => Parts::TEXT | Parts::VALUES,
            Aim::End(_) => {
                let size = self.model.size(term);
                return vec![step(Edit::Around(term, TermId::EMPTY), size, State::Done)];
            }
        };
        let none = TermId::EMPTY;
        let terms = &mut self.model.rewriter.terms;
        let ways = match terms[term].clone() {
            _ if !terms.has(term, parts) => Vec::new(),
            Term::Sequence(first, second) | Term::Shuffle(first, second) => {
                vec![(none, first, second), (first, second, none)]
            }
            Term::Choice(members) => members.iter().map(|&it| (none, it, none)).collect(),
            Term::Repeat(body, count) => {
                let min = count.min.saturating_sub(1);
                vec![(none, body, terms.repeat(body, Count { min, max: min }))]
            }
            leaf => {
                let nexts = match aim {
                    Aim::Child(progress) => self.children(&leaf, progress),
                    Aim::End(path) => {
                        let symbol = self.ending(&leaf, *path, &NameSet::default());
                        Vec::from_iter(symbol.map(|symbol| (symbol, State::Done)))
                    }
                };
                let add = |(symbol, next): (Symbol, State)| {
                    let edit = Edit::Add(leaf.clone(), symbol, next.clone());
                    step(edit, self.size_of(&leaf), next)
                };
                return nexts.into_iter().map(add).collect();
            }
        };
        let way = |(before, inner, after)| {
            let model = &mut *self.model;
            model.rewriter.terms.has(inner, parts).then(|| {
                let size = model.size(before).saturating_add(model.size(after));
                let next = State::Within(inner, aim.clone());
                step(Edit::Around(before, after), size, next)
            })
        };
        ways.into_iter().filter_map(way).collect()
    }

    /// The names under which the paths go on into an element leaf, each with the state in there.
    fn children(&self, leaf: &Term, progress: &Progress) -> Vec<(Symbol, State)> {
        let Term::Element(id) = *leaf else {
            return Vec::new();
        };
        let element = &self.model.grammar[id];
        let branches = progress.branches(self.wish.paths, &element.names.set);
        let enter = |(names, next)| (self.letter(names), State::New(element.ty, next));
        branches.into_iter().map(enter).collect()
    }

    /// If a leaf can be what is wished for at the end of a path, a name for it that is not `given`.
    fn ending(&self, leaf: &Term, path: usize, given: &NameSet) -> Option<Symbol> {
        let grammar = &*self.model.grammar;
        let symbol = match (grammar.declaration(leaf), &self.wish.paths[path].attribute) {
            (Some((own, _)), Some(wanted)) => {
                let names = own.set.intersection(wanted).difference(given);
                (!names.is_empty()).then(|| self.letter(names))?
            }
            (None, None) => Symbol::REST,
            _ => return None,
        };
        let any = hedgerow_values::ValueSet::any();
        let values = grammar.values_of(leaf).map_or(&any, |id| &grammar[id]);
        let fits = self.wish.values.is_none_or(|fits| fits(values));
        fits.then_some(symbol)
    }

    fn letter(&self, set: NameSet) -> Symbol {
        self.model
            .some_letter(&self.model.grammar.alphabet.spell(set))
    }

    fn size_of(&self, leaf: &Term) -> u64 {
        self.model.own_size(leaf) + self.surcharge(self.model.technicality(leaf).is_some())
    }

    fn surcharge(&self, is_technical: bool) -> u64 {
        TECHNICAL * u64::from(is_technical && self.wish.shuns_technicalities)
    }

    fn is_gap(&mut self, at: &Position) -> bool {
        let document = self.document;
        let children = &document[at.node].children;
        let name = |index: usize| match children[index] {
            Child::Element(child) => Some(&document[child].name),
            Child::Text(_) | Child::Markup(_) => None,
        };
        let changes = || (1..children.len()).filter(|&index| name(index - 1) != name(index));
        at.read.min(children.len() - at.read) < GAPS
            || (self.gaps.entry(at.node))
                .or_insert_with(|| changes().take(GAPS).collect())
                .contains(&at.read)
    }

    fn firsts(&mut self, term: TermId) -> Vec<(TermId, TermId)> {
        let firsts = self.firsts.entry(term);
        firsts.or_insert_with(|| self.model.firsts(term)).clone()
    }
}

impl Machine for Grafting<'_> {
    type State = State;
    type Label = Edit;
    type Outcome = ();
    type Cost = Cost;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        match state {
            State::At(node, progress, depth) => self.at(*node, progress, *depth),
            State::Reading(position) => self.reading(position),
            State::Inserting(position) => self.inserting(position),
            State::New(ty, progress) => self.new_element(*ty, progress),
            State::Within(term, aim) => self.within(*term, aim),
            State::Done => vec![Move {
                label: Edit::Nothing,
                cost: Saturating(0),
                action: Action::Exit(()),
            }],
        }
    }

    fn resume(&mut self, _: &State, call: &Edit, (): &()) -> Option<State> {
        match call {
            Edit::Add(.., next) => Some(next.clone()),
            _ => None,
        }
    }
}

fn step<'a>(label: Edit, size: u64, next: State) -> Move<Grafting<'a>> {
    Move {
        label,
        cost: Saturating(size) * Saturating(UNIT),
        action: Action::Step(next),
    }
}

/// The move that gives what is wished for its place, and first reads the element to its end.
fn finish<'a>(at: &Position, rest: TermId, label: Edit, size: u64) -> Move<Grafting<'a>> {
    let entry = State::Reading(Position {
        rest,
        progress: None,
        ..*at
    });
    Move {
        action: Action::Call {
            entry,
            times: 1,
            rest: Saturating(0),
        },
        ..step(label, size, State::Done)
    }
}
