//! Whether a content model is deterministic, decided exactly without unrolling counts. XSD calls it
//! unique particle attribution. Its reader and the writers of XSD and DTDs share this test.
//!
//! Each part of a model is summed up by the positions that can begin it, and by those that can
//! still match once it is complete. A model is ambiguous if two positions for one name meet where
//! parts are joined (Hosoya §14.1).
//!
//! A repeat can both be complete and go round again if its count is a range. With an exact count
//! it can do so only if the same children make either `k` rounds or `k - 1`, as in `(a{2,3}){3}`.
//! That depends on how far a round can stretch, and on how many rounds can follow each other
//! (Kilpeläinen and Tuhkanen, *One-unambiguity of regular expressions with numeric occurrence
//! indicators*, 2007).
//!
//! A shared group is summed up once, and a summary has at most one position for each name.

mod positions;
mod rounds;
mod word;

use std::hash::Hash;
use std::rc::Rc;

use hedgerow_grammar::Count;
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use self::positions::{Position, Positions};
use self::rounds::{Rounds, Stretch};
use self::word::{Word, Words};

/// Content models, as trees of parts that each have a count.
pub(crate) trait Model {
    type Part: Copy;
    /// Stands for what several parts have in common, their counts aside.
    type Group: Copy + Eq + Hash;
    /// A place where a child can match.
    type Leaf: Copy;
    /// Equal for the leaves that match the same names.
    type Name: Clone + Eq + Hash;

    fn shape(&self, part: Self::Part) -> Shape<Self::Leaf>;

    fn count(&self, part: Self::Part) -> Count;

    fn is_emptiable(&self, part: Self::Part) -> bool;

    /// Those of a sequence or a choice.
    fn members(&self, part: Self::Part) -> impl Iterator<Item = Self::Part>;

    /// The leaves that a child has besides that of its shape.
    fn substitutes(&self, _child: Self::Part) -> impl Iterator<Item = Self::Leaf> {
        std::iter::empty()
    }

    /// `None` if no other part has the same members, so that nothing need be remembered.
    fn shared(&self, part: Self::Part) -> Option<Self::Group>;

    fn name(&self, leaf: Self::Leaf) -> Self::Name;

    fn is_wildcard(&self, leaf: Self::Leaf) -> bool;

    /// Whether some name matches both.
    fn overlaps(&self, wildcard: Self::Leaf, other: Self::Leaf) -> bool;
}

pub(crate) enum Shape<L> {
    /// With the leaf that examples use.
    Child(L),
    Sequence,
    Choice,
}

/// Which two leaves compete for a child.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rivalry {
    /// Those that match the same names: a wildcard counts as a name of its own.
    Namesakes,
    /// Those that some name matches.
    Overlap,
}

/// After these children, the next one can match either leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ambiguity<L> {
    pub(crate) after: Word,
    pub(crate) rivals: [L; 2],
}

impl<L> Ambiguity<L> {
    fn between(earlier: Position<L>, later: Position<L>) -> Self {
        Self {
            after: earlier.after,
            rivals: [earlier.leaf, later.leaf],
        }
    }
}

type Verdict<M> = Result<Rc<Summary<M>>, Ambiguity<<M as Model>::Leaf>>;

struct Summary<M: Model> {
    first: Positions<M::Name, M::Leaf>,
    /// Those that can match when it is complete: all of `first`, if it is emptiable.
    further: Positions<M::Name, M::Leaf>,
    shortest: Word,
    /// Of use only if it is not emptiable.
    stretch: Stretch,
}

/// Tests the parts of one model, and remembers those that are shared.
pub(crate) struct Attribution<M: Model> {
    rivalry: Rivalry,
    pub(crate) words: Words<M::Leaf>,
    groups: FxHashMap<(M::Group, Rounds), Verdict<M>>,
}

impl<M: Model> Attribution<M> {
    pub(crate) fn new(rivalry: Rivalry) -> Self {
        Self {
            rivalry,
            words: Words::new(),
            groups: FxHashMap::default(),
        }
    }

    pub(crate) fn check(&mut self, model: &M, part: M::Part) -> Result<(), Ambiguity<M::Leaf>> {
        self.part(model, part, Rounds::ONE).map(drop)
    }

    fn part(&mut self, model: &M, part: M::Part, around: Rounds) -> Verdict<M> {
        let mut count = model.count(part);
        let rounds = around.times(count);
        let key = model.shared(part).map(|group| (group, rounds));
        let known = key.and_then(|it| self.groups.get(&it).cloned());
        let body = known.unwrap_or_else(|| {
            let verdict = with_stack(|| match model.shape(part) {
                Shape::Child(usual) => Ok(self.child(model, part, usual)),
                Shape::Sequence => self.sequence(model, part, rounds),
                Shape::Choice => self.choice(model, part, rounds),
            });
            self.groups.extend(key.map(|it| (it, verdict.clone())));
            verdict
        })?;
        if count == Count::ONCE {
            return Ok(body);
        }
        if model.is_emptiable(part) {
            count.min = 0;
        }
        self.repeat(model, body, count, rounds)
    }

    fn child(&mut self, model: &M, part: M::Part, usual: M::Leaf) -> Rc<Summary<M>> {
        let mut first = Positions::default();
        for leaf in model.substitutes(part).chain([usual]) {
            let position = Position {
                leaf,
                is_first: true,
                after: Word::EMPTY,
                spans_rounds: false,
            };
            first.insert(position, model);
        }
        let shortest = self.words.child(usual);
        Rc::new(Summary {
            first,
            further: Positions::default(),
            shortest,
            stretch: Stretch::none(shortest),
        })
    }

    fn choice(&mut self, model: &M, group: M::Part, rounds: Rounds) -> Verdict<M> {
        let (mut first, mut further) = (Positions::default(), Positions::default());
        let (mut shortest, mut stretch) = (None::<Word>, None::<Stretch>);
        for member in model.members(group) {
            let part = self.part(model, member, rounds)?;
            self.keep_apart(model, &first, &part.first)?;
            part.first.iter().for_each(|it| first.insert(it, model));
            part.further.iter().for_each(|it| further.insert(it, model));
            if shortest.is_none_or(|it| part.shortest.len < it.len) {
                shortest = Some(part.shortest);
            }
            if stretch.is_none_or(|it| part.stretch.is_wider_than(it)) {
                stretch = Some(part.stretch);
            }
        }
        if model.members(group).any(|it| model.is_emptiable(it)) {
            first.iter().for_each(|it| further.insert(it, model));
        }
        let shortest = shortest.unwrap_or(Word::EMPTY);
        let stretch = stretch.unwrap_or(Stretch::none(shortest));
        Ok(Rc::new(Summary {
            first,
            further,
            shortest,
            stretch,
        }))
    }

    fn sequence(&mut self, model: &M, group: M::Part, rounds: Rounds) -> Verdict<M> {
        let required = model
            .members(group)
            .filter(|&it| !model.is_emptiable(it))
            .count();
        let (mut first, mut further) = (Positions::default(), Positions::default());
        let (mut shortest, mut stretch) = (Word::EMPTY, None);
        let mut at_start = true;
        for member in model.members(group) {
            let is_required = !model.is_emptiable(member);
            // Only a member that can be the whole sequence follows itself when that repeats.
            let can_be_whole = required == usize::from(is_required);
            let part = self
                .part(
                    model,
                    member,
                    if can_be_whole { rounds } else { Rounds::ONE },
                )
                .map_err(|it| Ambiguity {
                    after: self.words.join(shortest, it.after),
                    ..it
                })?;
            self.keep_apart(model, &further, &part.first)?;
            if at_start {
                part.first.iter().for_each(|it| first.insert(it, model));
            }
            if is_required {
                further = Positions::default();
                stretch = can_be_whole.then_some(part.stretch);
            }
            for mut position in part.further.iter() {
                position.is_first &= at_start;
                position.spans_rounds &= can_be_whole;
                position.after = self.words.join(shortest, position.after);
                further.insert(position, model);
            }
            shortest = self.words.join(shortest, part.shortest);
            at_start &= !is_required;
        }
        let stretch = stretch.unwrap_or(Stretch::none(shortest));
        Ok(Rc::new(Summary {
            first,
            further,
            shortest,
            stretch,
        }))
    }

    /// `rounds` includes `count`, whose minimum is 0 if the body is emptiable.
    fn repeat(
        &mut self,
        model: &M,
        body: Rc<Summary<M>>,
        count: Count,
        rounds: Rounds,
    ) -> Verdict<M> {
        let mut further = Positions::default();
        let earlier_rounds = self.words.power(body.shortest, count.min.saturating_sub(1));
        for mut position in body.further.iter() {
            if count.max > 1
                && !position.is_first
                && let Some(rival) = body.first.rival(position.leaf, model, self.rivalry)
            {
                return Err(Ambiguity::between(position, rival));
            }
            if !position.spans_rounds {
                position.after = self.words.join(earlier_rounds, position.after);
            }
            further.insert(position, model);
        }
        let shortest = self.words.power(body.shortest, count.min);
        let Stretch { unit, least, most } = body.stretch;
        let one_more_round = if count.min < count.max {
            Some((shortest, false))
        } else {
            let wanted = body.stretch.rounds_to_lose_one();
            let total = wanted.and_then(|it| rounds.at_least(it));
            total.map(|it| (self.words.power(unit, it.saturating_mul(least)), true))
        };
        if let Some((after, spans_rounds)) = one_more_round {
            for position in body.first.iter() {
                further.insert(
                    Position {
                        after,
                        spans_rounds,
                        ..position
                    },
                    model,
                );
            }
        }
        let stretch = Stretch {
            unit,
            least: least.saturating_mul(count.min),
            most: most.saturating_mul(count.max),
        };
        let first = Rc::try_unwrap(body).map_or_else(|it| it.first.clone(), |it| it.first);
        Ok(Rc::new(Summary {
            first,
            further,
            shortest,
            stretch,
        }))
    }

    fn keep_apart(
        &self,
        model: &M,
        earlier: &Positions<M::Name, M::Leaf>,
        later: &Positions<M::Name, M::Leaf>,
    ) -> Result<(), Ambiguity<M::Leaf>> {
        later.iter().try_for_each(|position| {
            match earlier.rival(position.leaf, model, self.rivalry) {
                Some(rival) => Err(Ambiguity::between(rival, position)),
                None => Ok(()),
            }
        })
    }
}
