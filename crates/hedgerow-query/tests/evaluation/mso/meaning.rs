//! Random formulas, and what each means by trying every value of its variables.

use std::fmt;

use fastrand::Rng;
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::mso::Mso;

use crate::family::Family;
use crate::random::pick;

const NAMES: [&str; 6] = ["x", "y", "z", "w", "S", "T"];
pub(super) const SETS: usize = 4;

/// Each test on one element, and the same in XPath.
const TESTS: [(&str, &str); 14] = [
    ("{} is a", "self::a"),
    ("{} is b", "self::b"),
    ("{} is `c`", "self::c"),
    ("{} is p:a", "self::p:a"),
    ("{} is p:*", "self::p:*"),
    ("{}/@x", "@x"),
    ("{}/@y = '1'", "@y = '1'"),
    ("{}/@y = $v", "@y = '2'"),
    ("{}/@y >= 2", "@y >= 2"),
    ("text({}) != \"\"", ". != ''"),
    ("root({})", "not(parent::*)"),
    ("leaf({})", "not(*)"),
    ("depth({}) % 2 = 1", "count(ancestor::*) mod 2 = 1"),
    ("depth({}) % 3 = 2", "count(ancestor::*) mod 3 = 2"),
];

const RELATIONS: [&str; 7] = [
    "{} = {}",
    "{} != {}",
    "{} < {}",
    "{} >= {}",
    "child({}, {})",
    "descendant({}, {})",
    "next({}, {})",
];
pub(super) const JOINS: [&str; 6] = [
    "{}/@x >= {}/@y",
    "{}/@y = {}/@y",
    "{}/@y = {}/@x",
    "{}/@z != {}/@z",
    "{}/@y < {}/@y",
    "text({}) = {}/@y",
];

/// Variables are places in `NAMES`.
pub(super) enum Formula {
    Test(usize, usize),
    Relation(&'static str, usize, usize),
    In(usize, usize),
    Not(Box<Formula>),
    Infix(&'static str, Box<[Formula; 2]>),
    Quantified(&'static str, usize, Box<Formula>),
    /// Its step is on `z` and `w`.
    Closure(&'static str, Box<Formula>, usize, usize),
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Test(test, x) => f.write_str(&TESTS[*test].0.replace("{}", NAMES[*x])),
            Self::Relation(text, x, y) => {
                f.write_str(&text.replacen("{}", NAMES[*x], 1).replace("{}", NAMES[*y]))
            }
            Self::In(x, set) => write!(f, "{} in {}", NAMES[*x], NAMES[*set]),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::Infix(sign, operands) => write!(f, "({} {sign} {})", operands[0], operands[1]),
            Self::Quantified(word, x, body) => write!(f, "({word} {}: {body})", NAMES[*x]),
            Self::Closure(word, step, x, y) => {
                write!(f, "{word}[z, w: {step}]({}, {})", NAMES[*x], NAMES[*y])
            }
        }
    }
}

/// A formula over `scope`, the later variables more often. It has joins or sets, but not both.
pub(super) fn formula(rng: &mut Rng, depth: u8, scope: &[usize], has_joins: bool) -> Formula {
    let (sets, elements): (Vec<usize>, Vec<usize>) = scope.iter().partition(|&&it| it >= SETS);
    let (x, y) = (pick(rng, &elements), elements[elements.len() - 1]);
    let (x, y) = if rng.bool() { (x, y) } else { (y, x) };
    let inner =
        |rng: &mut Rng, more: &[usize]| formula(rng, depth - 1, &[scope, more].concat(), has_joins);
    match rng.u8(if depth == 0 { 0..4 } else { 3..14 }) {
        0 => Formula::Test(rng.usize(..TESTS.len()), x),
        1 if has_joins => Formula::Relation(pick(rng, &JOINS), x, y),
        1 | 2 if !sets.is_empty() => Formula::In(x, pick(rng, &sets)),
        1..=3 => Formula::Relation(pick(rng, &RELATIONS), x, y),
        4 => Formula::Not(inner(rng, &[]).into()),
        5..=9 => Formula::Infix(
            pick(rng, &["and", "and", "and", "or", "or", "=>", "<=>"]),
            [inner(rng, &[]), inner(rng, &[])].into(),
        ),
        10 if depth <= 2 => Formula::Closure(
            pick(rng, &["tc", "dtc"]),
            formula(rng, depth - 1, &[x, 2, 2, 2, 3], has_joins).into(),
            x,
            y,
        ),
        _ => {
            let variable = rng.usize(..if has_joins { SETS } else { NAMES.len() });
            Formula::Quantified(
                pick(rng, &["exists", "forall"]),
                variable,
                inner(rng, &[variable]).into(),
            )
        }
    }
}

/// A value is an element's place in document order, or a set of those as bits.
pub(super) struct Meaning<'a> {
    family: Family<'a>,
    elements: Vec<NodeId>,
    passing: Vec<Vec<NodeId>>,
}

impl<'a> Meaning<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let family = Family(document);
        let passing = TESTS
            .iter()
            .map(|it| family.xpath(&format!("//*[{}]", it.1)))
            .collect();
        Self {
            elements: family.elements(),
            passing,
            family,
        }
    }

    fn range(&self, variable: usize) -> std::ops::Range<usize> {
        0..if variable < SETS {
            self.elements.len()
        } else {
            1 << self.elements.len()
        }
    }

    fn holds(&self, formula: &Formula, values: [usize; 6]) -> bool {
        let with = |mut values: [usize; 6], variable: usize, value| {
            values[variable] = value;
            values
        };
        let element = |variable: &usize| self.elements[values[*variable]];
        match formula {
            Formula::Test(test, x) => self.passing[*test].contains(&element(x)),
            Formula::Relation(text, x, y) => self.relates(text, element(x), element(y)),
            Formula::In(x, set) => values[*set] >> values[*x] & 1 == 1,
            Formula::Not(inner) => !self.holds(inner, values),
            Formula::Infix(sign, operands) => {
                match (*sign, operands.each_ref().map(|it| self.holds(it, values))) {
                    ("and", [left, right]) => left && right,
                    ("or", [left, right]) => left || right,
                    ("=>", [left, right]) => !left || right,
                    (_, [left, right]) => left == right,
                }
            }
            Formula::Quantified(word, x, body) => {
                let holds = |value| self.holds(body, with(values, *x, value));
                if *word == "exists" {
                    self.range(*x).any(holds)
                } else {
                    self.range(*x).all(holds)
                }
            }
            Formula::Closure(word, step, x, y) => {
                let (mut pending, mut reached) = (vec![values[*x]], Vec::new());
                while let Some(from) = pending.pop() {
                    let mut next: Vec<_> = self
                        .range(3)
                        .filter(|&to| self.holds(step, with(with(values, 2, from), 3, to)))
                        .collect();
                    if *word == "tc" || next.len() == 1 {
                        next.retain(|it| !reached.contains(it));
                        reached.extend(&next);
                        pending.extend(next);
                    }
                }
                reached.contains(&values[*y])
            }
        }
    }

    fn relates(&self, text: &str, x: NodeId, y: NodeId) -> bool {
        let document = self.family.0;
        let both = |left: &str, right: &str, holds: fn(&str, &str) -> bool| {
            let value = |node, name| {
                document
                    .attributes(node)
                    .find(|&it| document.name(it).qualified == name)
            };
            let left = if left.is_empty() {
                Some(x)
            } else {
                value(x, left)
            };
            left.zip(value(y, right)).is_some_and(|(left, right)| {
                holds(document.string_value(left), document.string_value(right))
            })
        };
        match text {
            "{} = {}" => x == y,
            "{} != {}" => x != y,
            "{} < {}" => x < y,
            "{} >= {}" => x >= y,
            "child({}, {})" => self.family.parent(y) == Some(x),
            "descendant({}, {})" => document.is_ancestor(x, y),
            "next({}, {})" => self.family.next(x) == Some(y),
            "{}/@y = {}/@y" => both("y", "y", |left, right| left == right),
            "{}/@y = {}/@x" => both("y", "x", |left, right| left == right),
            "{}/@z != {}/@z" => both("z", "z", |left, right| left != right),
            "{}/@x >= {}/@y" => both("x", "y", |left, right| {
                let [left, right] = [left, right].map(|it| it.trim().parse().unwrap_or(f64::NAN));
                left >= right
            }),
            "{}/@y < {}/@y" => both("y", "y", |left, right| left < right),
            _ => both("", "y", |left, right| left == right),
        }
    }

    /// Each answer, as the elements in each column.
    pub(super) fn answers(&self, formula: &Formula, mso: &Mso) -> Vec<Vec<Vec<NodeId>>> {
        let columns = mso
            .columns()
            .iter()
            .map(|it| NAMES.iter().position(|name| *name == it.name).unwrap());
        let columns: Vec<_> = columns.collect();
        let assignments = columns.iter().fold(vec![[0; 6]], |partial, &variable| {
            let extend = |values: [usize; 6]| {
                self.range(variable).map(move |it| {
                    std::array::from_fn(|at| if at == variable { it } else { values[at] })
                })
            };
            partial.into_iter().flat_map(extend).collect()
        });
        let cell = |values: [usize; 6], variable: usize| {
            let bits = if variable < SETS {
                1 << values[variable]
            } else {
                values[variable]
            };
            (0..)
                .zip(&self.elements)
                .filter(|it| bits >> it.0 & 1 == 1)
                .map(|it| *it.1)
                .collect()
        };
        let answers = assignments
            .into_iter()
            .filter(|&it| self.holds(formula, it));
        let mut answers: Vec<_> = answers
            .map(|values| columns.iter().map(|&it| cell(values, it)).collect())
            .collect();
        answers.sort();
        answers
    }
}
