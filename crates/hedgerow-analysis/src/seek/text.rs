//! Writes the nodes that are not elements: text, comments and processing instructions.
//!
//! A comment may stand inside a typed value, and XPath then sees several text nodes. Some short
//! values are cut up in every way. Beyond those the pieces are guesses, and only those are left out
//! that no value of the type has in it.

use std::rc::Rc;

use hedgerow_automata::Gap;
use hedgerow_grammar::{NameSet, ValuesId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;

use super::label::{Guess, Label, Onward, Writes};
use super::lens::{Sight, Values};
use super::letter::{Class, Kind, Name, Test, Vocabulary};
use super::machine::{Moves, Outcome, Place, Quest, State};

/// The most characters in a value that is cut up in every way.
const SHORT: u64 = 32;

/// What may stand between elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Room {
    /// No text, as around the root.
    Top,
    Blank,
    Mixed,
}

/// The text that is still to be written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rest {
    /// Any number of nodes.
    Filler(Room),
    /// A value, in one node or none.
    Value(ValuesId),
    /// A value, in several nodes.
    Cut(ValuesId),
    /// This string, in any number of nodes.
    Spelt(Rc<str>),
    /// At least so many pieces of a value of this type that is in this set.
    Pieces(ValuesId, ValueSet, u8),
}

const NONE: Rest = Rest::Filler(Room::Top);

/// What XML itself allows.
pub(super) struct Sets {
    text: ValueSet,
    blank: ValueSet,
    comment: ValueSet,
    instruction: ValueSet,
    targets: Rc<[Name]>,
}

impl Sets {
    pub(super) fn new(vocabulary: &Vocabulary) -> Self {
        let but = |set, pattern| ValueSet::except(set, ValueSet::matching(pattern));
        Self {
            text: ValueSet::except(ValueSet::any(), ValueSet::empty_string()),
            blank: ValueSet::except(ValueSet::blank(), ValueSet::empty_string()),
            comment: ValueSet::matching(r"(-?[^\-\r])*"),
            instruction: but(ValueSet::matching(r"(\S[^\r]*)?"), r"[\s\S]*\?>[\s\S]*"),
            targets: (vocabulary.names(Kind::Instruction, &NameSet::namespace(""))).into(),
        }
    }
}

impl<'a> Quest<'a> {
    /// The content of an element that has a simple type.
    pub(super) fn value(&mut self, values: ValuesId, gap: Gap) -> Moves<'a> {
        let write = |rest| Label::then(Onward::End).call(0, State::Text(rest, gap.into()));
        if self.is_dtd {
            // A DTD's only value is that of EMPTY, which allows not even a comment.
            return vec![Label::default().exit(0, Outcome::Summary(self.lens.end(gap)))];
        }
        let mut moves = vec![write(Rest::Value(values))];
        if self.has_markup && !self.ignores_pieces(gap) {
            let mut cut = write(Rest::Cut(values));
            // It will need a comment, so nothing that does without has to wait for it.
            cut.cost.technicalities += 1;
            moves.push(cut);
        }
        moves
    }

    fn ignores_pieces(&mut self, gap: Gap) -> bool {
        let classes = [Kind::Whole, Kind::Text, Kind::Comment].map(Class::of);
        let mut classes = (classes.into_iter()).chain(self.sets.targets.iter().map(|it| it.class));
        classes.all(|class| self.lens.ignores(gap, class))
    }

    pub(super) fn text(&mut self, rest: &Rest, place: Place) -> Moves<'a> {
        let mut moves = Vec::new();
        let is_complete = matches!(rest, Rest::Filler(_) | Rest::Pieces(.., 0));
        if is_complete {
            moves.push(Label::default().exit(0, Outcome::Place(place)));
            if self.lens.is_settled(place.gap) {
                return moves;
            }
        }
        match rest {
            &Rest::Cut(values) => return self.cut(values, place.gap),
            _ if place.is_after_text => {}
            Rest::Filler(Room::Top) => {}
            Rest::Filler(Room::Blank) => {
                let blank = Values::In(self.sets.blank.clone());
                self.text_node(blank, " ".into(), rest, place.gap, &mut moves);
            }
            Rest::Filler(Room::Mixed) => {
                let text = Values::In(self.sets.text.clone());
                self.text_node(text, "text".into(), rest, place.gap, &mut moves);
            }
            &Rest::Value(values) => self.whole_value(values, place.gap, &mut moves),
            Rest::Spelt(text) => {
                for end in text.char_indices().map(|(at, it)| at + it.len_utf8()) {
                    let (piece, rest): (Rc<str>, _) = (text[..end].into(), &text[end..]);
                    let rest = if rest.is_empty() {
                        NONE
                    } else {
                        Rest::Spelt(rest.into())
                    };
                    let values = Values::Just(Rc::clone(&piece));
                    self.text_node(values, piece, &rest, place.gap, &mut moves);
                }
            }
            &Rest::Pieces(id, ref whole, lacking) => {
                let rest = Rest::Pieces(id, whole.clone(), lacking.saturating_sub(1));
                self.piece(id, whole, &rest, place.gap, &mut moves);
            }
        }
        if self.has_markup {
            self.markup(rest, place, &mut moves);
        }
        moves
    }

    fn after_text(&mut self, sight: &Sight, rest: &Rest) -> State {
        let gap = self.lens.past(sight);
        let is_after_text = true;
        State::Text(rest.clone(), Place { gap, is_after_text })
    }

    fn text_node(
        &mut self,
        values: Values,
        usual: Rc<str>,
        rest: &Rest,
        gap: Gap,
        moves: &mut Moves<'a>,
    ) {
        for sight in self.sights(gap, Class::of(Kind::Text), values).iter() {
            let writes = Writes::Text(Rc::clone(sight), Rc::clone(&usual));
            let label = self.valued(writes, sight, &ValueSet::any());
            let next = self.after_text(sight, rest);
            moves.extend(label.map(|it| it.step(1, next)));
        }
    }

    fn whole_value(&mut self, id: ValuesId, gap: Gap, moves: &mut Moves<'a>) {
        let values = self.grammar[id].clone();
        if values.decide("", &Sample::default()) != Ok(false) {
            let label = Label::writing(Writes::Value(id, None));
            moves.push(label.step(1, State::Text(NONE, gap.into())));
        }
        let filled = ValueSet::except(values.clone(), ValueSet::empty_string());
        if self.model.comparer.is_empty(&filled, false) {
            return;
        }
        for sight in self
            .sights(gap, Class::of(Kind::Text), Values::In(filled))
            .iter()
        {
            let label = self.valued(Writes::Value(id, Some(Rc::clone(sight))), sight, &values);
            let next = self.after_text(sight, &NONE);
            moves.extend(label.map(|it| it.step(1, next)));
        }
    }

    /// Shows the observer a value as a whole, and goes on to its pieces.
    fn cut(&mut self, id: ValuesId, gap: Gap) -> Moves<'a> {
        let values = self.grammar[id].clone();
        let long = ValueSet::except(values.clone(), ValueSet::matching(r"[\s\S]?"));
        let mut moves = Vec::new();
        if self.model.comparer.is_empty(&long, false) {
            return moves;
        }
        for sight in self
            .sights(gap, Class::of(Kind::Whole), Values::In(long.clone()))
            .iter()
        {
            let whole = sight.block.as_ref().map_or(&long, |it| &it.set);
            let place = Place::from(self.lens.past(sight));
            let mut rests = vec![(Rest::Pieces(id, whole.clone(), 2), Some(Guess::Pieces))];
            let texts = self.worth_cutting(whole, &values).into_iter();
            rests.extend(texts.map(|text| (Rest::Spelt(text.into()), None)));
            for (rest, guess) in rests {
                let label = self.valued(Writes::Nothing, sight, &values);
                moves.extend(label.map(|it| it.guessing(guess).step(0, State::Text(rest, place))));
            }
        }
        moves
    }

    /// A short string of a block, and one for each test that a piece of it can pass.
    fn worth_cutting(&mut self, block: &ValueSet, values: &ValueSet) -> Vec<String> {
        let around = self.lens.tests.iter().filter_map(|test| match test {
            Test::Value { around, .. } => {
                Some(ValueSet::intersection(&[block.clone(), around.clone()]))
            }
            _ => None,
        });
        let mut texts = Vec::new();
        for set in around.chain([block.clone()]) {
            let samples = self.model.comparer.samples(&set, 1).into_iter();
            let is_short = |it: &Sample| it.length <= SHORT && it.bindings.is_empty();
            let is_allowed = |it: &Sample| it.is_tidy || self.allows_padding(values);
            texts.extend(
                samples
                    .filter(is_short)
                    .filter(is_allowed)
                    .map(|it| it.text),
            );
        }
        texts
    }

    fn piece(
        &mut self,
        id: ValuesId,
        whole: &ValueSet,
        rest: &Rest,
        gap: Gap,
        moves: &mut Moves<'a>,
    ) {
        let any = Values::In(self.sets.text.clone());
        let tidy_only = !self.allows_padding(&self.grammar[id]);
        for sight in self.sights(gap, Class::of(Kind::Text), any).iter() {
            let is_nowhere = |test: &Test| match test {
                Test::Value { around, .. } => {
                    let holders = ValueSet::intersection(&[whole.clone(), around.clone()]);
                    self.model.comparer.is_empty(&holders, tidy_only)
                }
                _ => false,
            };
            if !sight
                .passed()
                .map(|it| &self.lens.tests[it.0 as usize])
                .any(is_nowhere)
            {
                let label = Label::writing(Writes::Text(Rc::clone(sight), "text".into()));
                moves.push(label.step(1, self.after_text(sight, rest)));
            }
        }
    }

    fn markup(&mut self, rest: &Rest, place: Place, moves: &mut Moves<'a>) {
        let targets = Rc::clone(&self.sets.targets);
        for target in [None].into_iter().chain(targets.iter().map(Some)) {
            let (class, values) = match target {
                Some(name) => (name.class, self.sets.instruction.clone()),
                None => (Class::of(Kind::Comment), self.sets.comment.clone()),
            };
            for sight in self.sights(place.gap, class, Values::In(values)).iter() {
                let writes = match target {
                    Some(name) => {
                        Writes::Instruction(name.expanded.local.clone(), Rc::clone(sight))
                    }
                    None => Writes::Comment(Rc::clone(sight)),
                };
                let next = State::Text(rest.clone(), self.lens.past(sight).into());
                let label = self.valued(writes, sight, &ValueSet::any());
                moves.extend(label.map(|it| it.step(2 + u64::from(target.is_some()), next)));
            }
        }
    }
}
