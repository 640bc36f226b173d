//! Holds the explanations of seeded random schemas against their plain twin.

use std::collections::BTreeMap;

use fastrand::Rng;
use hedgerow::Settings;
use hedgerow::check::{Check, Property};

use crate::plain::{Element, Oracle, Pattern, Place, Tags};
use crate::{explain, try_load};

const TAGS: [(Tags, &str); 5] = [
    (&[0], "empty"),
    (&[1], "attribute x { '1' }"),
    (&[2], "attribute x { '2' }"),
    (&[1, 2], "attribute x { '1' | '2' }"),
    (&[0, 1], "attribute x { '1' }?"),
];

const SIGNS: &[(usize, Option<usize>)] = &[(0, Some(1)), (0, None), (1, None)];

const COUNTS: &[(usize, Option<usize>)] = &[
    (0, Some(1)),
    (1, Some(2)),
    (2, Some(2)),
    (2, Some(3)),
    (2, None),
];

struct Maker {
    rng: Rng,
    places: usize,
    counts: &'static [(usize, Option<usize>)],
}

impl Maker {
    fn new(seed: u64, counts: &'static [(usize, Option<usize>)]) -> Self {
        let rng = Rng::with_seed(seed);
        Self {
            rng,
            places: 0,
            counts,
        }
    }

    /// A pattern with so many places, for these elements.
    fn pattern(&mut self, size: usize, elements: &[usize]) -> Pattern {
        let mut pattern = match size {
            0 => return Pattern::Empty,
            1 => {
                self.places += 1;
                let element = elements[self.rng.usize(..elements.len())];
                Pattern::Child(Place {
                    number: self.places,
                    element,
                })
            }
            _ => {
                let cut = self.rng.usize(1..size);
                let [left, right] = [cut, size - cut].map(|it| self.pattern(it, elements).into());
                match self.rng.u8(..5) {
                    0 if self.counts == SIGNS => Pattern::Shuffle(left, right),
                    0..3 => Pattern::Sequence(left, right),
                    _ => Pattern::Choice(left, right),
                }
            }
        };
        for odds in [3, 8] {
            if self.rng.u8(..odds) == 0 {
                let (min, max) = self.counts[self.rng.usize(..self.counts.len())];
                pattern = Pattern::Repeat(pattern.into(), min, max);
            }
        }
        pattern
    }

    fn element(&mut self, index: usize) -> Element {
        let first = if self.rng.u8(..6) == 0 {
            0
        } else {
            (index + 1).min(4)
        };
        let elements: Vec<_> = (first..5).collect();
        let branch = |_| {
            let size = self
                .rng
                .usize([2..4, 0..3, 0..2, 0..2, 0..1][index].clone());
            let tags = TAGS.get(self.rng.usize(..8)).unwrap_or(&TAGS[0]).0;
            (tags, self.pattern(size, &elements))
        };
        let branches = (0..if index == 1 { 2 } else { 1 }).map(branch).collect();
        let name = if index == 0 {
            'r'
        } else {
            self.rng.char('a'..='b')
        };
        Element { name, branches }
    }
}

fn compact(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Empty => "empty".to_owned(),
        Pattern::Child(place) => format!("e{}", place.element),
        Pattern::Sequence(left, right) => format!("({}, {})", compact(left), compact(right)),
        Pattern::Choice(left, right) => format!("({} | {})", compact(left), compact(right)),
        Pattern::Shuffle(left, right) => format!("({} & {})", compact(left), compact(right)),
        Pattern::Repeat(body, 0, Some(_)) => format!("({}?)", compact(body)),
        Pattern::Repeat(body, 0, None) => format!("({}*)", compact(body)),
        Pattern::Repeat(body, ..) => format!("({}+)", compact(body)),
    }
}

fn particle(pattern: &Pattern, schema: &[Element]) -> String {
    let group = |tag: &str, count: &str, members: &[&Pattern]| {
        let members: String = members.iter().map(|it| particle(it, schema)).collect();
        format!("<xs:{tag}{count}>{members}</xs:{tag}>")
    };
    match pattern {
        Pattern::Child(place) => {
            format!(
                "<xs:element name='{}' type='xs:string'/>",
                schema[place.element].name
            )
        }
        Pattern::Sequence(left, right) => group("sequence", "", &[left, right]),
        Pattern::Choice(left, right) => group("choice", "", &[left, right]),
        Pattern::Repeat(body, min, max) => {
            let max = max.map_or("unbounded".to_owned(), |it| it.to_string());
            group(
                "sequence",
                &format!(" minOccurs='{min}' maxOccurs='{max}'"),
                &[body],
            )
        }
        Pattern::Empty | Pattern::Shuffle(..) => unreachable!(),
    }
}

/// The length of the longest match that has at most one round more than it must where there is no bound.
fn reach(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Empty => 0,
        Pattern::Child(_) => 1,
        Pattern::Sequence(left, right) | Pattern::Shuffle(left, right) => {
            reach(left) + reach(right)
        }
        Pattern::Choice(left, right) => reach(left).max(reach(right)),
        Pattern::Repeat(body, min, max) => reach(body) * max.unwrap_or(min + 1),
    }
}

/// How often each property has been found to hold, and not to.
#[derive(Default)]
struct Tally(BTreeMap<(Property, bool), usize>);

impl Tally {
    /// Longer matches are tried only while the short ones disagree.
    fn compare(&mut self, text: &str, schema: &[Element], lengths: &[usize]) {
        // The sides of a shuffle may not share a name.
        let Ok(loaded) = try_load(text, &Settings::new().lenient(true)) else {
            return assert!(text.contains('&'), "{text}");
        };
        let explanation = explain(Check::new(&loaded));
        let mut open: Vec<_> = explanation.answers().iter().collect();
        let agrees = |&longest: &usize| {
            let oracle = Oracle::new(schema, longest);
            open.retain(|it| it.holds() != Some(oracle.holds(it.property())));
            open.is_empty() && oracle.depth() == explanation.depth()
        };
        assert!(lengths.iter().any(agrees), "{text}\n{open:#?}");
        for answer in explanation.answers() {
            *self
                .0
                .entry((answer.property(), answer.holds() == Some(true)))
                .or_default() += 1;
        }
    }

    fn has_both_answers(&self, property: Property) -> bool {
        [true, false]
            .into_iter()
            .all(|it| self.0.get(&(property, it)) >= Some(&10))
    }
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |it| it.parse().unwrap())
}

#[test]
fn grammars_are_explained_as_by_the_definitions() {
    let mut tally = Tally::default();
    for seed in seeds(300) {
        let mut maker = Maker::new(seed, SIGNS);
        let schema: Vec<_> = (0..5).map(|index| maker.element(index)).collect();
        let mut text = "start = e0\n".to_owned();
        for (index, Element { name, branches }) in schema.iter().enumerate() {
            let branch = |(tags, pattern): &(Tags, Pattern)| {
                let attribute = TAGS.iter().find(|it| it.0 == *tags).unwrap().1;
                format!("({attribute}, {})", compact(pattern))
            };
            let branches: Vec<_> = branches.iter().map(branch).collect();
            text += &format!("e{index} = element {name} {{ {} }}\n", branches.join(" | "));
        }
        tally.compare(&text, &schema, &[3, 4, 6, 8]);
    }
    assert_eq!(tally.0.len(), 16);
    assert!(
        tally.0.keys().all(|it| tally.has_both_answers(it.0)),
        "{:?}",
        tally.0
    );
}

#[test]
fn counts_are_ambiguous_as_by_the_definitions() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        let mut maker = Maker::new(seed, COUNTS);
        let size = maker.rng.usize(1..4);
        let model = maker.pattern(size, &[1, 2, 3]);
        if reach(&model) > 8 {
            continue;
        }
        let element = |(name, pattern)| Element {
            name,
            branches: vec![(TAGS[0].0, pattern)],
        };
        let leaves = ['a', 'b', 'c'].map(|name| (name, Pattern::Empty));
        let schema: Vec<_> = [('r', model.clone())]
            .into_iter()
            .chain(leaves)
            .map(element)
            .collect();
        let text = crate::element("r", &particle(&model, &schema));
        tally.compare(&text, &schema, &[4, 6, 8]);
    }
    let properties = [
        Property::Deterministic,
        Property::WeaklyAmbiguous,
        Property::StronglyAmbiguous,
    ];
    assert!(
        properties.into_iter().all(|it| tally.has_both_answers(it)),
        "{:?}",
        tally.0
    );
}
