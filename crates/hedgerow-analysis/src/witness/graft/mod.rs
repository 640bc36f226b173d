//! Adds one attribute or element to a document, with as little else as the grammar demands.
//!
//! Nothing is removed, changed or reordered: the attributes and children of one element become the
//! cheapest supersequence of themselves that matches its type and has what is wished for.

mod derivative;
mod machine;

use std::mem;

use hedgerow_automata::{Budget, Search, Visit};
use hedgerow_grammar::{Path, Term, TypeId};
use hedgerow_values::ValueSet;

use self::machine::{Edit, Grafting, State};
use super::{Child, Document, NodeId, Progress, Slot};
use crate::model::Model;

/// The steps that a graft may take, beside those for the elements that are there already.
const STEPS: u64 = 400_000;
const STEPS_PER_ELEMENT: u64 = 200;

/// What is to be added.
#[derive(Clone, Copy)]
pub(crate) struct Wish<'a> {
    /// Where it may be, from the element that is grafted on.
    pub(crate) paths: &'a [Path],
    /// Whether an element with this declared type and this actual type may be it, or have it.
    pub(crate) host: &'a dyn Fn(TypeId, TypeId) -> bool,
    /// Whether its values may be these. With `None`, an element need have no text.
    pub(crate) values: Option<&'a dyn Fn(&ValueSet) -> bool>,
    /// How many levels of existing elements it may go down before it must branch off.
    pub(crate) depth: usize,
    /// Whether technicalities are a last resort. If one is needed anyway, that would only make the
    /// search go through the whole grammar first.
    pub(crate) shuns_technicalities: bool,
}

impl<'a> Wish<'a> {
    /// Anything at the end of one of these paths.
    pub(crate) fn at(paths: &'a [Path]) -> Self {
        Self {
            paths,
            host: &|_, _| true,
            values: None,
            depth: usize::MAX,
            shuns_technicalities: true,
        }
    }
}

impl Model {
    /// Adds what is wished for, at or below `from`, and returns where it is. If there is no room
    /// for it, or none is found within the budget, the document stays as it was.
    ///
    /// The element that gains something need not match its type beforehand: it may be empty.
    pub(crate) fn graft(
        &mut self,
        document: &mut Document,
        from: NodeId,
        wish: Wish<'_>,
    ) -> Option<Slot> {
        let steps = STEPS + STEPS_PER_ELEMENT * document.nodes.len() as u64;
        let mut search = Search::new(Grafting::new(self, document, wish), Budget::of(steps));
        let entry = State::At(from, Progress::start(wish.paths), wish.depth);
        let exit = search.explore_until(entry, |()| true).1?;
        if search.cost(exit) > machine::DEAREST {
            return None;
        }
        let mut edits = Vec::new();
        search.read(&search.run(exit), |_, visit| {
            if let Visit::Enter { label, .. } = visit {
                edits.push(label.clone());
            }
        });
        Some(self.apply(document, from, edits))
    }

    fn apply(&mut self, document: &mut Document, from: NodeId, edits: Vec<Edit>) -> Slot {
        // The element that is being rewritten, with the children that are yet to be put back.
        let (mut open, mut waiting) = (from, Vec::new().into_iter());
        // The way down to what is wished for, and what each level is owed after it.
        let (mut node, mut attribute, mut owed) = (from, None, Vec::new());
        for edit in edits {
            match edit {
                Edit::Nothing => {}
                Edit::Open(element) => {
                    (open, node) = (element, element);
                    waiting = mem::take(&mut document[open].children).into_iter();
                }
                Edit::Keep => document[open].children.extend(waiting.next()),
                Edit::Fill(term) => self.fill(document, Some(open), term),
                Edit::Around(before, after) => {
                    self.fill(document, Some(node), before);
                    owed.push((node, after));
                }
                Edit::Variant(name, ty) => {
                    document[node].variant = Some((self.name(name, |_| false), ty));
                }
                Edit::Add(Term::Element(id), symbol, _) => {
                    let name = self.name(symbol, |_| false);
                    node = document.add(Some(node), name, self.grammar[id].ty);
                }
                Edit::Add(Term::Attribute(id), symbol, _) => {
                    let name = self.name(symbol, |name| document[node].has_attribute(name));
                    let value = self.some_value(self.grammar[id].values);
                    document[node].attributes.push((name.clone(), value));
                    attribute = Some(name);
                }
                Edit::Add(leaf, ..) => {
                    let value = self.grammar.values_of(&leaf).map(|it| self.some_value(it));
                    document[node].children.extend(value.map(Child::Text));
                }
            }
        }
        for (node, term) in owed.into_iter().rev() {
            self.fill(document, Some(node), term);
        }
        Slot { node, attribute }
    }
}

impl Document {
    /// A copy in which one element has no attributes and no children, and that element.
    pub(crate) fn emptied(&self, focus: NodeId) -> (Self, NodeId) {
        let mut copy = Self::default();
        let mut numbers = vec![None; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            if node
                .parent
                .is_none_or(|it| it != focus && numbers[it.0].is_some())
            {
                numbers[index] = Some(NodeId(copy.nodes.len()));
                copy.nodes.push(node.clone());
            }
        }
        let focus = numbers[focus.0].unwrap_or(NodeId(0));
        copy[focus].attributes.clear();
        copy[focus].children.clear();
        for node in &mut copy.nodes {
            node.parent = node.parent.and_then(|parent| numbers[parent.0]);
            for child in &mut node.children {
                if let Child::Element(element) = child {
                    *element = numbers[element.0].unwrap_or(*element);
                }
            }
        }
        (copy, focus)
    }
}
