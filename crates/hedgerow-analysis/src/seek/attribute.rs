//! Writes what an element has before its content: namespace nodes, `xsi:type` and attributes.
//!
//! They are written in one fixed order, and those that the observer ignores take no step at all.

use std::rc::Rc;

use hedgerow_automata::Gap;
use hedgerow_grammar::{AttributeId, ExpandedName, NameSet, Parts, Term, TermId, TypeId, sorted};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE};
use rustc_hash::FxHashMap;

use super::label::{Guess, Label, Onward, Writes};
use super::lens::{Sight, Values};
use super::letter::{Class, Kind, Name};
use super::machine::{Moves, Outcome, Quest, State};
use crate::model::{Technicality, VARIANT_SIZE};

/// What has been worked out about terms that have only attributes.
#[derive(Default)]
pub(super) struct Attributes {
    /// Each as a chain of sequences, none of them the first operand of another.
    chains: FxHashMap<TermId, TermId>,
    /// The names that each may have, in order, with their declarations.
    names: FxHashMap<TermId, Rc<[(Name, AttributeId)]>>,
    classes: FxHashMap<TermId, Rc<[Class]>>,
}

impl<'a> Quest<'a> {
    /// Every element has the prefix `xml`. Any others are guesses.
    pub(super) fn namespaces(&mut self, ty: TypeId, gap: Gap, is_first: bool) -> Moves<'a> {
        let mut moves = Vec::new();
        let (names, values) = if is_first {
            let name = NameSet::from(ExpandedName::new("", "xml"));
            (name, Values::Just(XML_NAMESPACE.into()))
        } else {
            moves.push(Label::default().step(0, State::Type(ty, gap)));
            (NameSet::namespace(""), Values::In(ValueSet::any()))
        };
        for name in self.vocabulary.names(Kind::Namespace, &names) {
            for sight in self.sights(gap, name.class, values.clone()).iter() {
                let next = State::Namespaces(ty, self.lens.past(sight), false);
                let label = Label::default().guessing((!is_first).then_some(Guess::Namespace));
                moves.push(label.step(0, next));
            }
        }
        moves
    }

    pub(super) fn inside(&mut self, ty: TypeId, gap: Gap) -> Moves<'a> {
        let own = self.model.content(ty);
        if self.lens.is_settled(gap) {
            let summary = Outcome::Summary(self.lens.end(gap));
            return vec![Label::writing(Writes::Inside).exit(self.model.type_size(ty), summary)];
        }
        let mut moves = vec![Label::default().step(0, State::Content(own, gap))];
        if self.model.variants(ty).next().is_some() {
            let technicality = (own != TermId::NOTHING).then_some(Technicality::XsiType);
            let label = Label::default().needing(technicality);
            moves.push(label.step(VARIANT_SIZE, State::Variants(ty, gap)));
        }
        moves
    }

    pub(super) fn variants(&mut self, ty: TypeId, gap: Gap) -> Moves<'a> {
        let attribute = ExpandedName::new(XSI_NAMESPACE, "type");
        let class = self.vocabulary.class(Kind::Attribute, &attribute);
        let is_ignored = self.lens.ignores(gap, class);
        let mut moves = Vec::new();
        for (name, variant) in self.model.variants(ty).collect::<Vec<_>>() {
            let values = if is_ignored {
                ValueSet::any()
            } else {
                self.model.spellings(name)
            };
            for sight in self.sights(gap, class, Values::In(values.clone())).iter() {
                let next = State::Content(self.model.content(variant), self.lens.past(sight));
                let writes = Writes::Variant(name, variant, Rc::clone(sight));
                moves.extend((self.valued(writes, sight, &values)).map(|it| it.step(0, next)));
            }
        }
        moves
    }

    pub(super) fn content(&mut self, term: TermId, gap: Gap) -> Moves<'a> {
        let forms = self.forms.of(term, &mut self.model.rewriter);
        let start = |form: &crate::form::Form| {
            let label = Label::then(Onward::Body(form.content));
            let label = label.guessing(form.is_loose.then_some(Guess::Pairing));
            label.call(0, State::Attributes(form.attributes, gap))
        };
        forms.iter().map(start).collect()
    }

    pub(super) fn attributes(&mut self, term: TermId, gap: Gap) -> Moves<'a> {
        if self.ignores_all(term, gap) {
            return self.smallest(term, Outcome::Place(gap.into()));
        }
        let step = |term| Label::default().step(0, State::Attributes(term, gap));
        match self.model.rewriter.terms[term].clone() {
            Term::Choice(members) => members.iter().copied().map(step).collect(),
            Term::Repeat(_, count) => self.repeated(term, gap, 0, count.min > 0),
            Term::Attribute(_) => {
                let mut moves = Vec::new();
                for (name, leaf) in self.attribute_names(term).iter() {
                    let done = |gap: Gap| State::Done(Outcome::Place(gap.into()));
                    self.attribute(name, *leaf, gap, done, &mut moves);
                }
                moves
            }
            _ => self.next_noticed(term, gap),
        }
    }

    /// Goes along a group of attributes to the first member that the observer notices.
    fn next_noticed(&mut self, group: TermId, gap: Gap) -> Moves<'a> {
        let (mut member, mut rest) = (TermId::EMPTY, self.chain(group));
        let mut passed = TermId::EMPTY;
        while rest != TermId::EMPTY && self.ignores_all(member, gap) {
            let terms = &mut self.model.rewriter.terms;
            if !terms.is_nullable(member) {
                passed = terms.sequence(passed, member);
            }
            (member, rest) = match terms[rest] {
                Term::Sequence(first, rest) => (first, rest),
                _ => (rest, TermId::EMPTY),
            };
        }
        let label = Label {
            writes: Writes::Smallest(passed),
            ..Label::then(Onward::Attributes(rest))
        };
        vec![label.call(self.model.size(passed), State::Attributes(member, gap))]
    }

    /// Takes or leaves the next name of a repeat. Only a fresh one can be taken again.
    pub(super) fn repeated(
        &mut self,
        term: TermId,
        gap: Gap,
        from: usize,
        needs: bool,
    ) -> Moves<'a> {
        let names = self.attribute_names(term);
        let is_noticed = |&at: &usize| needs || !self.lens.ignores(gap, names[at].0.class);
        let Some(at) = (from..names.len()).find(is_noticed) else {
            let end = Label::default().exit(0, Outcome::Place(gap.into()));
            return Vec::from_iter((!needs).then_some(end));
        };
        let namesakes = names[at..].iter().take_while(|it| it.0 == names[at].0);
        let beyond = at + namesakes.clone().count();
        let mut moves = vec![Label::default().step(0, State::Repeated(term, gap, beyond, needs))];
        for (name, leaf) in namesakes {
            let next = if name.is_fresh { at } else { beyond };
            let onward = |gap| State::Repeated(term, gap, next, false);
            self.attribute(name, *leaf, gap, onward, &mut moves);
        }
        moves
    }

    fn attribute(
        &mut self,
        name: &Name,
        leaf: AttributeId,
        gap: Gap,
        onward: impl Fn(Gap) -> State,
        moves: &mut Moves<'a>,
    ) {
        let values = self.grammar[self.grammar[leaf].values].clone();
        let term = Term::Attribute(leaf);
        let is_foreign = name.is_fresh && !name.expanded.namespace.is_empty();
        let size = self.model.own_size(&term) + u64::from(is_foreign);
        for sight in self
            .sights(gap, name.class, Values::In(values.clone()))
            .iter()
        {
            let writes = Writes::Attribute(leaf, name.expanded.clone(), Rc::clone(sight));
            if let Some(label) = self.valued(writes, sight, &values)
                && !(self.is_dtd && is_unnormalised(sight, &values))
            {
                let label = label.needing(self.model.technicality(&term));
                moves.push(label.step(size, onward(self.lens.past(sight))));
            }
        }
    }

    fn ignores_all(&mut self, term: TermId, gap: Gap) -> bool {
        if self.lens.is_settled(gap) {
            return true;
        }
        if !self.attributes.classes.contains_key(&term) {
            let classes = sorted(self.attribute_names(term).iter().map(|it| it.0.class));
            self.attributes.classes.insert(term, classes.into());
        }
        let classes = self.attributes.classes[&term].iter();
        classes.copied().all(|class| self.lens.ignores(gap, class))
    }

    fn attribute_names(&mut self, term: TermId) -> Rc<[(Name, AttributeId)]> {
        let known = self.attributes.names.entry(term).or_insert_with(|| {
            let mut names = Vec::new();
            for leaf in self.model.leaves(term, Parts::ATTRIBUTES) {
                if let &Term::Attribute(id) = leaf {
                    let own = (self.vocabulary).names(Kind::Attribute, &self.grammar[id].names.set);
                    names.extend(own.into_iter().map(|name| (name, id)));
                }
            }
            sorted(names).into()
        });
        Rc::clone(known)
    }

    fn chain(&mut self, group: TermId) -> TermId {
        if let Some(&known) = self.attributes.chains.get(&group) {
            return known;
        }
        let terms = &mut self.model.rewriter.terms;
        let (mut chain, mut pending) = (TermId::EMPTY, vec![group]);
        while let Some(term) = pending.pop() {
            if let Term::Sequence(left, right) | Term::Shuffle(left, right) = terms[term] {
                pending.extend([left, right]);
            } else {
                chain = terms.sequence(term, chain);
                self.attributes.chains.insert(chain, chain);
            }
        }
        *self.attributes.chains.entry(group).or_insert(chain)
    }
}

/// Whether the sight needs spaces that a DTD's normalisation would have taken out.
fn is_unnormalised(sight: &Sight, values: &ValueSet) -> bool {
    let is_token = |sample: &Sample| values.contains(&format!("{} ", sample.text), sample);
    let is_untidy = sight.block.as_ref().is_some_and(|it| !it.may_be_tidy);
    is_untidy && !values.is_any() && sight.sample().is_some_and(is_token)
}
