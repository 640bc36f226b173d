//! Unique particle attribution, decided exactly without unrolling counts.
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

use std::rc::Rc;

use hedgerow_grammar::Count;
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::Schema;
use super::positions::{Position, Positions};
use super::word::{Word, Words};
use crate::xsd::component::{Components, Compositor, Content, ElementId, GroupId, Particle, Term};

/// After these children, the next one can match at either position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ambiguity<'a> {
    pub(super) after: Word,
    pub(super) rivals: [Position<'a>; 2],
}

impl<'a> Ambiguity<'a> {
    fn between(earlier: Position<'a>, later: Position<'a>) -> Self {
        Self {
            after: earlier.after,
            rivals: [earlier, later],
        }
    }
}

type Verdict<'a> = Result<Rc<Summary<'a>>, Ambiguity<'a>>;

#[derive(Clone)]
struct Summary<'a> {
    first: Positions<'a>,
    /// Those that can match when it is complete: all of `first`, if it is emptiable.
    further: Positions<'a>,
    shortest: Word,
    /// Of use only if it is not emptiable.
    stretch: Stretch,
}

/// A part matches `unit` any number of times from `least` to `most`, at the widest such ratio.
#[derive(Clone, Copy)]
struct Stretch {
    unit: Word,
    least: u64,
    most: u64,
}

impl Stretch {
    fn none(unit: Word) -> Self {
        Self {
            unit,
            least: 1,
            most: 1,
        }
    }

    fn is_wider_than(self, other: Self) -> bool {
        u128::from(self.most) * u128::from(other.least)
            > u128::from(other.most) * u128::from(self.least)
    }

    /// The fewest rounds at their shortest that can also be read as one round fewer.
    fn rounds_to_lose_one(self) -> Option<u64> {
        (self.most > self.least).then(|| self.most.div_ceil(self.most - self.least))
    }
}

/// How many times a part can follow itself directly, by the counts around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rounds {
    /// The product of their maxima, where an unbounded count gives its minimum.
    product: u64,
    is_unbounded: bool,
}

impl Rounds {
    const ONE: Self = Self {
        product: 1,
        is_unbounded: false,
    };

    fn times(self, count: Count) -> Self {
        let is_unbounded = count.max == Count::UNBOUNDED;
        let factor = if is_unbounded {
            count.min.max(1)
        } else {
            count.max
        };
        Self {
            product: self.product.saturating_mul(factor),
            is_unbounded: self.is_unbounded || is_unbounded,
        }
    }

    /// A number of rounds, not below `wanted`, that completes all of the counts.
    fn at_least(self, wanted: u64) -> Option<u64> {
        (self.is_unbounded || self.product >= wanted)
            .then(|| wanted.div_ceil(self.product).saturating_mul(self.product))
    }
}

pub(super) struct Attribution<'a> {
    schema: &'a Schema<'a>,
    pub(super) words: Words,
    /// For each group, the particles that have it. Only a shared group's verdict is kept.
    references: Vec<usize>,
    groups: FxHashMap<(GroupId, Rounds), Verdict<'a>>,
}

impl<'a> Attribution<'a> {
    pub(super) fn new(schema: &'a Schema<'a>) -> Self {
        let Components { types, groups, .. } = schema.components;
        let models = types.iter().filter_map(|ty| match &ty.complex()?.content {
            Content::Elements { particle, .. } => Some(particle),
            _ => None,
        });
        let mut references = vec![0; groups.len()];
        for particle in groups.iter().flat_map(|it| &it.particles).chain(models) {
            if let Term::Group(id) = particle.term {
                references[id.0 as usize] += 1;
            }
        }
        Self {
            references,
            schema,
            words: Words::default(),
            groups: FxHashMap::default(),
        }
    }

    pub(super) fn check(&mut self, model: &'a Particle) -> Result<(), Ambiguity<'a>> {
        self.particle(model, Rounds::ONE).map(drop)
    }

    fn particle(&mut self, particle: &'a Particle, around: Rounds) -> Verdict<'a> {
        let rounds = around.times(particle.count);
        let body = match particle.term {
            Term::Element(head) => self.leaf(particle, Some(head)),
            Term::Wildcard(_) => self.leaf(particle, None),
            Term::Group(id) => self.group(id, rounds)?,
        };
        if particle.count == Count::ONCE {
            return Ok(body);
        }
        let min = if self.schema.is_emptiable(particle) {
            0
        } else {
            particle.count.min
        };
        self.repeat(
            body,
            Count {
                min,
                ..particle.count
            },
            rounds,
        )
    }

    fn leaf(&mut self, particle: &'a Particle, head: Option<ElementId>) -> Rc<Summary<'a>> {
        let mut first = Positions::default();
        let substitutes = head.map_or(&[][..], |head| self.schema.substitutes.of(head));
        for element in substitutes.iter().copied().map(Some).chain([head]) {
            let position = Position {
                particle,
                element,
                is_first: true,
                after: Word::EMPTY,
                spans_rounds: false,
            };
            first.insert(position, self.schema);
        }
        let concrete = head.filter(|&id| !self.schema.components[id].is_abstract);
        let shortest = self
            .words
            .child(concrete.or(substitutes.first().copied()).or(head));
        Rc::new(Summary {
            first,
            further: Positions::default(),
            shortest,
            stretch: Stretch::none(shortest),
        })
    }

    fn group(&mut self, id: GroupId, rounds: Rounds) -> Verdict<'a> {
        if let Some(known) = self.groups.get(&(id, rounds)) {
            return known.clone();
        }
        let group = &self.schema.components[id];
        let verdict = with_stack(|| match group.compositor {
            Compositor::Sequence => self.sequence(&group.particles, rounds),
            // An `xs:all` stands alone, so it is ambiguous just when a choice of its members is.
            Compositor::Choice | Compositor::All => self.choice(&group.particles, rounds),
        });
        if self.references[id.0 as usize] > 1 {
            self.groups.insert((id, rounds), verdict.clone());
        }
        verdict
    }

    fn choice(&mut self, members: &'a [Particle], rounds: Rounds) -> Verdict<'a> {
        let schema = self.schema;
        let (mut first, mut further) = (Positions::default(), Positions::default());
        let (mut shortest, mut stretch) = (None::<Word>, None::<Stretch>);
        for member in members {
            let part = self.particle(member, rounds)?;
            self.keep_apart(&first, &part.first)?;
            part.first.iter().for_each(|it| first.insert(it, schema));
            part.further
                .iter()
                .for_each(|it| further.insert(it, schema));
            if shortest.is_none_or(|it| part.shortest.len < it.len) {
                shortest = Some(part.shortest);
            }
            if stretch.is_none_or(|it| part.stretch.is_wider_than(it)) {
                stretch = Some(part.stretch);
            }
        }
        if members.iter().any(|it| schema.is_emptiable(it)) {
            first.iter().for_each(|it| further.insert(it, schema));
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

    fn sequence(&mut self, members: &'a [Particle], rounds: Rounds) -> Verdict<'a> {
        let schema = self.schema;
        let required = members.iter().filter(|it| !schema.is_emptiable(it)).count();
        let (mut first, mut further) = (Positions::default(), Positions::default());
        let (mut shortest, mut stretch) = (Word::EMPTY, None);
        let mut at_start = true;
        for member in members {
            let is_required = !schema.is_emptiable(member);
            // Only a member that can be the whole sequence follows itself when that repeats.
            let can_be_whole = required == usize::from(is_required);
            let part = self
                .particle(member, if can_be_whole { rounds } else { Rounds::ONE })
                .map_err(|it| Ambiguity {
                    after: self.words.join(shortest, it.after),
                    ..it
                })?;
            self.keep_apart(&further, &part.first)?;
            if at_start {
                part.first.iter().for_each(|it| first.insert(it, schema));
            }
            if is_required {
                further = Positions::default();
                stretch = can_be_whole.then_some(part.stretch);
            }
            for mut position in part.further.iter() {
                position.is_first &= at_start;
                position.spans_rounds &= can_be_whole;
                position.after = self.words.join(shortest, position.after);
                further.insert(position, schema);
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
    fn repeat(&mut self, body: Rc<Summary<'a>>, count: Count, rounds: Rounds) -> Verdict<'a> {
        let schema = self.schema;
        let mut further = Positions::default();
        let earlier_rounds = self.words.power(body.shortest, count.min.saturating_sub(1));
        for mut position in body.further.iter() {
            if count.max > 1
                && !position.is_first
                && let Some(rival) = body.first.rival(&position, schema)
            {
                return Err(Ambiguity::between(position, rival));
            }
            if !position.spans_rounds {
                position.after = self.words.join(earlier_rounds, position.after);
            }
            further.insert(position, schema);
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
                    schema,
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
        earlier: &Positions<'a>,
        later: &Positions<'a>,
    ) -> Result<(), Ambiguity<'a>> {
        later
            .iter()
            .try_for_each(|position| match earlier.rival(&position, self.schema) {
                Some(rival) => Err(Ambiguity::between(rival, position)),
                None => Ok(()),
            })
    }
}
