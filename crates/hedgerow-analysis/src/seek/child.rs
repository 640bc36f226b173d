//! Writes an element's children.

use std::rc::Rc;

use hedgerow_automata::Gap;
use hedgerow_grammar::{Count, ElementId, ExpandedName, Term, TermId};
use hedgerow_values::ValueSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::label::{Guess, Label, Onward, Writes};
use super::lens::Values;
use super::letter::{Class, Kind, Name};
use super::machine::{Moves, Outcome, Place, Quest, State};
use super::text::{Rest, Room};

/// Some declarations whose elements the observer cannot tell apart by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GroupId(usize);

/// The groups so far. A choice of 200 elements is a few of them, so it is explored once for each
/// gap inside those elements, and not once for each gap between them.
#[derive(Default)]
pub(super) struct Groups {
    members: IndexSet<Vec<(ElementId, ExpandedName)>, FxBuildHasher>,
    /// By choice, and whether it is that of the roots.
    of_choice: FxHashMap<(TermId, bool), Grouping>,
}

type Grouping = Rc<[(Class, GroupId)]>;

impl<'a> Quest<'a> {
    pub(super) fn body(&mut self, term: TermId, gap: Gap) -> Moves<'a> {
        if self.lens.is_settled(gap) {
            let summary = self.lens.end(gap);
            return self.smallest(term, Outcome::Summary(summary));
        }
        let (mut moves, mut others) = (Vec::new(), Vec::new());
        for member in self.model.rewriter.terms.alternatives(&term).to_vec() {
            match self.model.rewriter.terms[member] {
                Term::Value(values) => moves.extend(self.value(values, gap)),
                _ => others.push(member),
            }
        }
        if !others.is_empty() {
            let children = self.model.rewriter.terms.choice(&others);
            moves
                .push(Label::then(Onward::End).call(0, State::Opening(children, Room::Blank, gap)));
        }
        moves
    }

    pub(super) fn children(&mut self, term: TermId, room: Room, place: Place) -> Moves<'a> {
        if term == TermId::EMPTY || (self.lens.is_settled(place.gap) && room != Room::Top) {
            return self.smallest(term, Outcome::Place(place));
        }
        let text = State::Text(Rest::Filler(Room::Mixed), place);
        let step = |term| Label::default().step(0, State::Children(term, room, place));
        let call = |first, rest| {
            Label::then(Onward::Children(rest, room)).call(0, State::Children(first, room, place))
        };
        let terms = &mut self.model.rewriter.terms;
        match terms[term] {
            Term::Text => vec![Label::default().step(0, text)],
            Term::Value(_) => {
                let label = Label::default().guessing(Some(Guess::ValueAmongElements));
                vec![label.step(0, text)]
            }
            Term::Sequence(first, second) => vec![call(first, second)],
            Term::Shuffle(TermId::TEXT, other) | Term::Shuffle(other, TermId::TEXT) => {
                vec![Label::then(Onward::Children(other, Room::Mixed)).call(0, text)]
            }
            Term::Shuffle(..) => {
                let none = terms.is_nullable(term).then(|| step(TermId::EMPTY));
                let (unfolded, loose) = self.unfolder.unfold(term, self.model, &self.vocabulary);
                let label = Label::default().guessing(Some(Guess::Order));
                let guess = loose.map(|it| label.step(0, State::Children(it, room, place)));
                [none, Some(step(unfolded)), guess]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            // Halving keeps the goals of a count logarithmic in it.
            Term::Repeat(body, count) => {
                let rounds = (count.min / 2).max(1);
                let [min, max] = [rounds; 2];
                let first = terms.repeat(body, Count { min, max });
                let round = call(first, terms.repeat(body, count.after(rounds)));
                let none = (count.min == 0).then(|| step(TermId::EMPTY));
                none.into_iter().chain([round]).collect()
            }
            _ => {
                let members = terms.alternatives(&term).iter().copied();
                let compounds = members.filter(|&it| !matches!(terms[it], Term::Element(_)));
                let mut moves: Vec<_> = compounds.filter(|&it| it != term).map(step).collect();
                self.one_element(term, room, place.gap, &mut moves);
                moves
            }
        }
    }

    fn one_element(&mut self, choice: TermId, room: Room, gap: Gap, moves: &mut Moves<'a>) {
        for &(class, group) in self.groups_of(choice, room == Room::Top).iter() {
            for sight in self.sights(gap, class, Values::In(ValueSet::any())).iter() {
                let label = Label {
                    writes: Writes::Chosen(Rc::clone(sight)),
                    ..Label::then(Onward::Close(sight.frame, room))
                };
                moves.push(label.call(0, State::Group(group, sight.inner)));
            }
        }
    }

    pub(super) fn group(&mut self, group: GroupId, gap: Gap) -> Moves<'a> {
        let has_namespaces = self.lens.knows(Kind::Namespace);
        let member = |(id, name): &(ElementId, ExpandedName)| {
            let (leaf, element) = (Term::Element(*id), &self.grammar[*id]);
            let inside = match has_namespaces {
                true => State::Namespaces(element.ty, gap, true),
                false => State::Type(element.ty, gap),
            };
            let is_foreign = !element.names.set.is_finite() && !name.namespace.is_empty();
            let size = self.model.own_size(&leaf) + u64::from(is_foreign);
            let label = Label::writing(Writes::Child(*id, name.clone()));
            (label.needing(self.model.technicality(&leaf))).call(size, inside)
        };
        self.groups.members[group.0].iter().map(member).collect()
    }

    fn groups_of(&mut self, choice: TermId, is_top: bool) -> Grouping {
        if let Some(known) = self.groups.of_choice.get(&(choice, is_top)) {
            return Rc::clone(known);
        }
        let terms = &self.model.rewriter.terms;
        let mut groups = IndexMap::<Class, Vec<(ElementId, _)>, FxBuildHasher>::default();
        for &member in terms.alternatives(&choice) {
            let Term::Element(id) = terms[member] else {
                continue;
            };
            let root = self.root.filter(|_| is_top).cloned().map(Into::into);
            let set = root.as_ref().unwrap_or(&self.grammar[id].names.set);
            for Name {
                class, expanded, ..
            } in self.vocabulary.names(Kind::Element, set)
            {
                let group = groups.entry(class).or_default();
                if group.last().is_none_or(|last| last.0 != id) {
                    group.push((id, expanded));
                }
            }
        }
        let number = |(class, group)| (class, GroupId(self.groups.members.insert_full(group).0));
        let groups = groups.into_iter().map(number).collect();
        Rc::clone(
            self.groups
                .of_choice
                .entry((choice, is_top))
                .or_insert(groups),
        )
    }
}
