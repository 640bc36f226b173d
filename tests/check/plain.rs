//! The plain twin: each property by its definition, over all the matches up to some length.

use std::collections::{BTreeMap, BTreeSet};

use hedgerow::check::Property;

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Empty,
    /// A place with a number of its own, and the element that it refers to.
    Child(Place),
    Sequence(Box<Self>, Box<Self>),
    Choice(Box<Self>, Box<Self>),
    Shuffle(Box<Self>, Box<Self>),
    Repeat(Box<Self>, usize, Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) number: usize,
    pub(crate) element: usize,
}

/// The values that the one attribute may have, where 0 is its absence.
pub(crate) type Tags = &'static [u8];

/// The first element of a schema is its root.
#[derive(Debug)]
pub(crate) struct Element {
    pub(crate) name: char,
    pub(crate) branches: Vec<(Tags, Pattern)>,
}

/// For each sequence of places, in how many ways it matches, up to two.
type Matches = BTreeMap<Vec<Place>, u8>;

fn add(all: &mut Matches, word: Vec<Place>, ways: u8) {
    let known = all.entry(word).or_default();
    *known = (*known + ways).min(2);
}

fn interleavings(left: &[Place], right: &[Place]) -> Vec<Vec<Place>> {
    let ([one, left_rest @ ..], [other, right_rest @ ..]) = (left, right) else {
        return vec![[left, right].concat()];
    };
    let after = |first: Place, rests: Vec<Vec<Place>>| {
        rests
            .into_iter()
            .map(move |rest| [&[first][..], &rest].concat())
    };
    let from_left = after(*one, interleavings(left_rest, right));
    from_left
        .chain(after(*other, interleavings(left, right_rest)))
        .collect()
}

fn product(left: &Matches, right: &Matches, is_shuffle: bool, longest: usize) -> Matches {
    let mut all = Matches::new();
    for (one, ways) in left {
        for (other, more) in right.iter().filter(|it| one.len() + it.0.len() <= longest) {
            let words = match is_shuffle {
                true => interleavings(one, other),
                false => vec![[&one[..], other].concat()],
            };
            words
                .into_iter()
                .for_each(|word| add(&mut all, word, ways * more));
        }
    }
    all
}

impl Pattern {
    fn matches(&self, longest: usize) -> Matches {
        let of = |pattern: &Self| pattern.matches(longest);
        match self {
            Self::Empty => [(Vec::new(), 1)].into(),
            Self::Child(place) => [(vec![*place], 1)].into(),
            Self::Sequence(left, right) => product(&of(left), &of(right), false, longest),
            Self::Shuffle(left, right) => product(&of(left), &of(right), true, longest),
            Self::Choice(left, right) => {
                let mut all = of(left);
                of(right)
                    .into_iter()
                    .for_each(|(word, ways)| add(&mut all, word, ways));
                all
            }
            Self::Repeat(body, min, max) => {
                let (body, mut power, mut all) = (of(body), of(&Self::Empty), Matches::new());
                for rounds in 0..=max.unwrap_or(min + longest) {
                    for (word, &ways) in power.iter().filter(|_| rounds >= *min) {
                        add(&mut all, word.clone(), ways);
                    }
                    power = product(&power, &body, false, longest);
                }
                all
            }
        }
    }
}

struct Match {
    tag: u8,
    places: Vec<Place>,
    ways: u8,
}

/// The elements whose content accepts one tree, as bits.
type Profile = u32;

pub(crate) struct Oracle<'a> {
    schema: &'a [Element],
    /// By element, the matches whose children can all be completed.
    matches: Vec<Vec<Match>>,
    profiles: BTreeSet<Profile>,
    reached: BTreeSet<usize>,
}

impl<'a> Oracle<'a> {
    pub(crate) fn new(schema: &'a [Element], longest: usize) -> Self {
        let matches_of = |element: &Element| {
            let mut all = Vec::new();
            for (tags, pattern) in &element.branches {
                for (places, ways) in pattern.matches(longest) {
                    all.extend(tags.iter().map(|&tag| Match {
                        tag,
                        places: places.clone(),
                        ways,
                    }));
                }
            }
            all
        };
        let mut oracle = Self {
            schema,
            matches: schema.iter().map(matches_of).collect(),
            profiles: BTreeSet::new(),
            reached: [0].into(),
        };
        while oracle.grow_profiles() {}
        let productive = oracle.profiles.iter().fold(0, |all, one| all | one);
        for matches in &mut oracle.matches {
            matches.retain(|it| {
                it.places
                    .iter()
                    .all(|place| productive >> place.element & 1 == 1)
            });
        }
        for _ in schema {
            let inside = oracle.children(&oracle.reached);
            oracle.reached.extend(inside);
        }
        oracle
    }

    /// Adds those of the trees whose children have known ones, and says whether any is new.
    fn grow_profiles(&mut self) -> bool {
        let mut trees = BTreeMap::<(u8, Vec<(char, Profile)>), Profile>::new();
        for (element, matches) in self.matches.iter().enumerate() {
            for Match { tag, places, .. } in matches {
                let mut words = vec![Vec::new()];
                for place in places {
                    let fitting = self
                        .profiles
                        .iter()
                        .filter(|&&it| it >> place.element & 1 == 1);
                    let longer = |&it: &Profile| {
                        let child = (self.name(*place), it);
                        words
                            .iter()
                            .map(move |word: &Vec<_>| [&word[..], &[child]].concat())
                    };
                    words = fitting.flat_map(longer).collect();
                }
                for word in words {
                    *trees.entry((*tag, word)).or_default() |= 1 << element;
                }
            }
        }
        let known = self.profiles.len();
        self.profiles.extend(trees.into_values());
        self.profiles.len() > known
    }

    fn name(&self, place: Place) -> char {
        self.schema[place.element].name
    }

    fn children(&self, parents: &BTreeSet<usize>) -> BTreeSet<usize> {
        let matches = parents.iter().flat_map(|&it| &self.matches[it]);
        matches
            .flat_map(|it| &it.places)
            .map(|it| it.element)
            .collect()
    }

    fn are_alike(&self, one: usize, other: usize) -> bool {
        self.profiles
            .iter()
            .all(|it| it >> one & 1 == it >> other & 1)
    }

    fn compete(&self, one: usize, other: usize) -> bool {
        self.schema[one].name == self.schema[other].name && !self.are_alike(one, other)
    }

    fn has_competition(&self, elements: &BTreeSet<usize>) -> bool {
        (elements.iter()).any(|&one| elements.iter().any(|&other| self.compete(one, other)))
    }

    fn any_two_matches(&self, holds: impl Fn(&Match, &Match) -> bool) -> bool {
        let mut models = self.reached.iter().map(|&it| &self.matches[it]);
        models.any(|all| {
            (0..all.len()).any(|at| all[..at].iter().any(|other| holds(&all[at], other)))
        })
    }

    /// The first elements at which two matches are not alike, if those compete.
    fn parting(&self, one: &Match, other: &Match) -> Option<(usize, usize)> {
        let mut pairs = one.places.iter().zip(&other.places);
        let (one, other) = pairs.find(|(one, other)| {
            self.name(**one) != self.name(**other) || !self.are_alike(one.element, other.element)
        })?;
        Some((one.element, other.element)).filter(|it| self.compete(it.0, it.1))
    }

    fn share_a_tag(&self, (one, other): (usize, usize)) -> bool {
        let has = |tag| self.matches[other].iter().any(|it| it.tag == tag);
        self.matches[one].iter().any(|it| has(it.tag))
    }

    fn share_a_tree(&self, one: Place, other: Place) -> bool {
        let both = 1 << one.element | 1 << other.element;
        self.name(one) == self.name(other) && self.profiles.iter().any(|it| it & both == both)
    }

    /// The greatest depth, unless there is none.
    pub(crate) fn depth(&self) -> Option<u64> {
        let roots = (!self.matches[0].is_empty())
            .then_some(0)
            .into_iter()
            .collect();
        let levels = std::iter::successors(Some(roots), |level| Some(self.children(level)));
        let depth = levels
            .take(self.schema.len() + 1)
            .position(|level| level.is_empty());
        depth.map(|it| it as u64)
    }

    pub(crate) fn holds(&self, property: Property) -> bool {
        match property {
            Property::Local => !self.has_competition(&self.reached),
            Property::SingleType => {
                (self.reached.iter()).all(|&it| !self.has_competition(&self.children(&[it].into())))
            }
            Property::RestrainedCompetition => {
                !self.any_two_matches(|one, other| self.parting(one, other).is_some())
            }
            Property::OnePassTyping => !self.any_two_matches(|one, other| {
                one.tag == other.tag
                    && self
                        .parting(one, other)
                        .is_some_and(|it| self.share_a_tag(it))
            }),
            Property::Recursive => self.depth().is_none(),
            Property::Deterministic => !self.any_two_matches(|one, other| {
                let first = one.places.iter().zip(&other.places).find(|it| it.0 != it.1);
                first.is_some_and(|it| self.name(*it.0) == self.name(*it.1))
            }),
            Property::WeaklyAmbiguous => self.any_two_matches(|one, other| {
                (one.tag, one.places.len()) == (other.tag, other.places.len())
                    && one.places != other.places
                    && (one.places.iter().zip(&other.places))
                        .all(|it| self.share_a_tree(*it.0, *it.1))
            }),
            Property::StronglyAmbiguous => {
                let is_empty = |it: &Match| it.tag == 0 && it.places.is_empty();
                let mut matches = self.reached.iter().flat_map(|&it| &self.matches[it]);
                matches.any(|it| it.ways > 1)
                    || self.any_two_matches(|one, other| is_empty(one) && is_empty(other))
                    || self.holds(Property::WeaklyAmbiguous)
            }
            _ => unreachable!("{property} has no plain twin"),
        }
    }
}
