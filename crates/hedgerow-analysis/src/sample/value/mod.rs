//! Varied values that people can read.
//!
//! A string is proposed from the form of its set, heeding some of the facets, and the set then says
//! whether it has the string. If proposals keep failing, the exact search supplies a few,
//! and where that is undecided, `splice` does.

mod atom;
mod pattern;
mod splice;
pub(super) mod words;

use hedgerow_grammar::{ExpandedName, ValuesId};
use hedgerow_values::compare::Sample;
use hedgerow_values::{Datatype, SetKind, TokenKind, TokenPattern, Value, ValueSet, Variety};
use rustc_hash::FxHashMap;

use self::pattern::Alphabets;
pub(crate) use self::splice::Splicer;
use super::dice::Dice;
use crate::model::{FOREIGN, Model};
use crate::witness::{Child, Document, sample};

const PROPOSALS: usize = 10;

/// How many strings the exact search is asked for.
const RESERVE: usize = 6;

/// The parts of a set that one proposal may go through, which bounds its depth too.
const PARTS: usize = 200;

/// The prefix of the qualified names that are made up.
const PREFIX: &str = "ext";

/// Draws values, and remembers what is costly to find out about their sets.
pub(super) struct Values {
    /// The strings of the sets for which the exact search has none.
    finds: FxHashMap<ValuesId, Vec<Sample>>,
    splicer: Splicer,
    reserves: FxHashMap<ValuesId, Vec<Sample>>,
    alphabets: Alphabets,
}

impl Values {
    pub(super) fn new(steps: u64) -> Self {
        Self {
            finds: FxHashMap::default(),
            splicer: Splicer::new(steps),
            reserves: FxHashMap::default(),
            alphabets: Alphabets::default(),
        }
    }

    /// The plainest string of a set, if any is found.
    pub(super) fn plainest(&mut self, model: &mut Model, values: ValuesId) -> Option<Sample> {
        let set = &model.grammar[values];
        model.comparer.samples(set, 1).pop().or_else(|| {
            let finds = self.finds.entry(values);
            finds
                .or_insert_with(|| self.splicer.find(set))
                .first()
                .cloned()
        })
    }

    /// Fills in the values that the model has left empty, because it knows none.
    pub(super) fn supply(&self, document: &mut Document) {
        for node in &mut document.nodes {
            let texts = node.children.iter_mut().filter_map(|child| match child {
                Child::Text(value) => Some(value),
                Child::Element(_) | Child::Markup(_) => None,
            });
            let all = texts.chain(node.attributes.iter_mut().map(|it| &mut it.1));
            for value in all.filter(|it| it.sample.length == 0) {
                if let Some(found) = value.values.and_then(|it| self.finds.get(&it)?.first()) {
                    value.sample.clone_from(found);
                }
            }
        }
    }

    /// A string of a set that has one, for an attribute or an element of this name.
    pub(super) fn draw(
        &mut self,
        model: &mut Model,
        values: ValuesId,
        name: &ExpandedName,
        dice: &mut Dice,
    ) -> Sample {
        let set = model.grammar[values].clone();
        for _ in 0..PROPOSALS {
            let mut proposal = Proposal::new(dice, &mut self.alphabets, &name.local);
            let text = proposal.of_set(&set);
            if let Some(sample) = text.and_then(|it| fitting(&set, &it, proposal.has_prefix)) {
                return sample;
            }
        }
        if let Some(found) = self.finds.get(&values).and_then(|it| dice.pick(it)) {
            return found.clone();
        }
        let reserve = self.reserves.entry(values).or_insert_with(|| {
            let plainest = model.some_value(values).sample;
            let is_wanted = plainest.length <= atom::LONGEST;
            let mut all = model
                .comparer
                .samples(&set, if is_wanted { RESERVE } else { 0 });
            all.retain(|it| it.is_tidy && !it.needs_entity && !it.is_disputed());
            all.retain(|it| it.length <= atom::LONGEST && it.text.is_ascii() && *it != plainest);
            all.push(plainest);
            all
        });
        dice.pick(reserve).cloned().unwrap_or_default()
    }
}

/// The text as a sample, if the set has it and no validator would dispute that.
fn fitting(set: &ValueSet, text: &str, has_prefix: bool) -> Option<Sample> {
    let mut sample = sample(text);
    if has_prefix {
        sample.bindings.push((PREFIX.into(), FOREIGN.into()));
    }
    (sample.is_tidy && !sample.is_disputed() && set.contains(text, &sample)).then_some(sample)
}

/// One try at a string of a set.
struct Proposal<'a> {
    dice: &'a mut Dice,
    alphabets: &'a mut Alphabets,
    name: &'a str,
    /// How many more parts it may go through.
    parts: usize,
    /// Whether it has used [`PREFIX`].
    has_prefix: bool,
}

impl<'a> Proposal<'a> {
    fn new(dice: &'a mut Dice, alphabets: &'a mut Alphabets, name: &'a str) -> Self {
        Self {
            dice,
            alphabets,
            name,
            parts: PARTS,
            has_prefix: false,
        }
    }

    fn of_set(&mut self, set: &ValueSet) -> Option<String> {
        self.parts = self.parts.checked_sub(1)?;
        match set.kind() {
            SetKind::Nothing => None,
            SetKind::Any => Some(words::suited_to(self.name, self.dice)),
            SetKind::EmptyString | SetKind::Blank => Some(String::new()),
            SetKind::Datatype(datatype) => self.of_datatype(datatype),
            SetKind::Constants(_, constants) => self.constant(constants),
            SetKind::Except(base, _) => self.of_set(base),
            SetKind::Tokens(pattern) => self.of_tokens(pattern),
            SetKind::Union(members) => {
                // An empty element takes its default, which shows less than a value does.
                let is_blank =
                    |it: &ValueSet| matches!(it.kind(), SetKind::EmptyString | SetKind::Blank);
                let picks = [(); 3].map(|()| &members[self.dice.index(members.len())]);
                self.of_set(
                    picks
                        .into_iter()
                        .find(|it| !is_blank(it))
                        .unwrap_or(picks[0]),
                )
            }
        }
    }

    fn constant(&mut self, constants: &[(Value, Box<str>)]) -> Option<String> {
        let (value, written) = self.dice.pick(constants)?;
        let is_plain = value
            .expanded_name()
            .is_none_or(|(namespace, _)| namespace.is_empty());
        is_plain.then(|| written.to_string())
    }

    fn of_tokens(&mut self, pattern: &TokenPattern) -> Option<String> {
        self.parts = self.parts.checked_sub(1)?;
        match pattern.kind() {
            TokenKind::Nothing => None,
            TokenKind::Empty => Some(String::new()),
            TokenKind::Token(set) => self.of_set(set),
            TokenKind::Sequence(first, second) => {
                list([first, second].map(|it| self.of_tokens(it)))
            }
            TokenKind::Choice(left, right) => {
                let branch = if self.dice.one_in(2) { left } else { right };
                self.of_tokens(branch)
            }
            TokenKind::OneOrMore(body) => {
                list((0..self.dice.between(1, 3)).map(|_| self.of_tokens(body)))
            }
        }
    }

    fn of_datatype(&mut self, datatype: &Datatype) -> Option<String> {
        self.parts = self.parts.checked_sub(1)?;
        let facets = datatype.facets();
        if let Some(enumeration) = &facets.enumeration {
            return self.constant(enumeration.values());
        }
        if let Some(group) = self.dice.pick(&facets.patterns)
            && atom::is_led_by_pattern(datatype, self.dice)
        {
            return self.alphabets.propose(self.dice.pick(group)?, self.dice);
        }
        match datatype.variety() {
            Variety::Atomic(_) => self.atom(datatype),
            Variety::Union(members) => {
                let member = self.dice.pick(members)?;
                self.of_datatype(member)
            }
            Variety::List(item) => {
                let length = atom::length(facets, 3, 8, self.dice)?;
                list((0..length).map(|_| self.of_datatype(item)))
            }
        }
    }
}

fn list(items: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    let mut items: Vec<_> = items.into_iter().collect::<Option<_>>()?;
    items.retain(|item| !item.is_empty());
    Some(items.join(" "))
}
