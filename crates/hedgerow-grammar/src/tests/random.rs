//! Random schemas, and documents that nearly fit them.

use fastrand::Rng;

use super::plain::{Child, Names, Pattern, Schema, Tree, Values};
use crate::Count;

const NAMES: [&str; 4] = ["a", "b", "c", "unknown"];
const TEXTS: [&str; 6] = ["", " ", "1", " 12", "x", "xy"];
const TYPES: usize = 4;
const MOST_CHILDREN: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mix {
    Everything,
    /// Nests of numeric counts over two names.
    Counts,
}

/// What the builder allows at a place in a pattern.
#[derive(Clone, Copy, Debug)]
struct Room {
    depth: u32,
    value: bool,
    attributes: bool,
    repeated: bool,
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub(super) fn schema(rng: &mut Rng, mix: Mix) -> Schema {
    let room = Room {
        depth: 3,
        value: true,
        attributes: true,
        repeated: false,
    };
    let types = match mix {
        Mix::Everything => (0..TYPES).map(|_| pattern(rng, room)).collect(),
        Mix::Counts => vec![counts(rng, 4), Pattern::Empty, counts(rng, 1)],
    };
    Schema { types }
}

pub(super) fn count(rng: &mut Rng) -> Count {
    let min = pick(rng, &[0, 0, 1, 1, 2, 3]);
    Count {
        min,
        max: min.saturating_add(pick(rng, &[0, 1, 1, 2, 3, Count::UNBOUNDED])),
    }
}

fn counts(rng: &mut Rng, depth: u32) -> Pattern {
    let inner = |rng: &mut Rng| Box::new(counts(rng, depth - 1));
    match if depth == 0 { 0 } else { rng.u32(..10) } {
        0 => Pattern::child(pick(rng, &NAMES[..2]), pick(rng, &[1, 1, 1, 2])),
        1 | 2 => Pattern::Sequence(inner(rng), inner(rng)),
        3 => Pattern::Choice(inner(rng), inner(rng)),
        4 => Pattern::Shuffle(inner(rng), inner(rng)),
        _ => Pattern::Repeat(inner(rng), count(rng)),
    }
}

fn names(rng: &mut Rng) -> Names {
    let name = pick(rng, &NAMES[..3]);
    match rng.u32(..8) {
        0 => Names::Either(name, pick(rng, &NAMES[..3])),
        1 => Names::AllBut(name),
        _ => Names::One(name),
    }
}

pub(super) fn values(rng: &mut Rng) -> Values {
    pick(
        rng,
        &[
            Values::Any,
            Values::Digits,
            Values::Exactly("x"),
            Values::Exactly(""),
        ],
    )
}

fn pattern(rng: &mut Rng, room: Room) -> Pattern {
    let inside = Room {
        depth: room.depth.saturating_sub(1),
        ..room
    };
    let grouped = Room {
        value: false,
        attributes: room.attributes && !room.repeated,
        ..inside
    };
    let inner = |rng: &mut Rng, room| Box::new(pattern(rng, room));
    match rng.u32(..if room.depth == 0 { 10 } else { 26 }) {
        0 if rng.u32(..4) == 0 => Pattern::Nothing,
        0 => Pattern::Empty,
        1 => Pattern::Text,
        2 | 3 if room.value => Pattern::Value(values(rng)),
        4..=6 if room.attributes => Pattern::Attribute(names(rng), values(rng)),
        2..=9 => Pattern::Element(names(rng), rng.usize(..TYPES)),
        10 | 11 if grouped.attributes => {
            let attribute = Pattern::Attribute(names(rng), values(rng));
            let count = pick(rng, &[Count::ONCE, Count::OPTIONAL]);
            Pattern::Repeat(attribute.into(), count).then(pattern(rng, inside))
        }
        10..=13 => Pattern::Sequence(inner(rng, grouped), inner(rng, grouped)),
        14 | 15 => Pattern::Shuffle(inner(rng, grouped), inner(rng, grouped)),
        16..=20 => Pattern::Choice(inner(rng, inside), inner(rng, inside)),
        _ => {
            let room = Room {
                value: false,
                repeated: true,
                ..inside
            };
            Pattern::Repeat(inner(rng, room), count(rng))
        }
    }
}

pub(super) fn document(rng: &mut Rng, schema: &Schema) -> Tree {
    Author {
        rng,
        schema,
        elements: 0,
    }
    .element("root", 0)
}

/// Follows a schema, with a slip now and then.
struct Author<'a> {
    rng: &'a mut Rng,
    schema: &'a Schema,
    elements: usize,
}

impl Author<'_> {
    fn slips(&mut self) -> bool {
        self.rng.u32(..20) == 0
    }

    fn choose(&mut self, options: &[&'static str], fits: impl Fn(&str) -> bool) -> &'static str {
        let slips = self.slips();
        let options: Vec<_> = options
            .iter()
            .copied()
            .filter(|it| slips || fits(it))
            .collect();
        pick(self.rng, &options)
    }

    fn element(&mut self, name: &str, ty: usize) -> Tree {
        let mut draft = Tree::named(name);
        self.elements += 1;
        if self.elements < 25 {
            self.write(&self.schema.types[ty], &mut draft);
        }
        if self.slips() {
            let at = self.rng.usize(..=draft.children.len());
            draft
                .children
                .insert(at, Child::Text(pick(self.rng, &TEXTS).into()));
        }
        self.rng.shuffle(&mut draft.attributes);
        let mut tree = Tree::named(name);
        for attribute in draft.attributes {
            if tree.attributes.iter().all(|other| other.0 != attribute.0) {
                tree.attributes.push(attribute);
            }
        }
        for child in draft.children.into_iter().take(MOST_CHILDREN) {
            match (tree.children.last_mut(), child) {
                (_, Child::Text(text)) if text.is_empty() => {}
                (Some(Child::Text(last)), Child::Text(text)) => last.push_str(&text),
                (_, child) => tree.children.push(child),
            }
        }
        tree
    }

    fn write(&mut self, pattern: &Pattern, tree: &mut Tree) {
        match pattern {
            Pattern::Empty | Pattern::Nothing => {}
            Pattern::Text => self.write(&Pattern::Value(Values::Any), tree),
            Pattern::Value(values) => {
                let text = self.choose(&TEXTS, |it| values.contains(it));
                tree.children.push(Child::Text(text.into()));
            }
            Pattern::Attribute(names, values) => {
                let name = self.choose(&NAMES, |it| names.contains(it));
                tree.attributes
                    .push((name, self.choose(&TEXTS, |it| values.contains(it))));
            }
            Pattern::Element(names, ty) => {
                let name = self.choose(&NAMES, |it| names.contains(it));
                tree.children.push(Child::Element(self.element(name, *ty)));
            }
            Pattern::Choice(left, right) => {
                let branch = if self.rng.bool() { left } else { right };
                self.write(branch, tree);
            }
            Pattern::Sequence(left, right) | Pattern::Shuffle(left, right) => {
                let start = tree.children.len();
                self.write(left, tree);
                let middle = tree.children.len();
                self.write(right, tree);
                if matches!(pattern, Pattern::Shuffle(..)) || self.slips() {
                    let mut earliest = start;
                    for at in middle..tree.children.len() {
                        earliest = self.rng.usize(earliest..=at);
                        tree.children[earliest..=at].rotate_right(1);
                        earliest += 1;
                    }
                }
            }
            Pattern::Repeat(body, count) => {
                let slack = u64::from(self.rng.u32(..5) == 0);
                let most = count.max.min(count.min + 3) + slack;
                for _ in 0..self.rng.u64(count.min.saturating_sub(slack)..=most) {
                    self.write(body, tree);
                }
            }
        }
    }
}
