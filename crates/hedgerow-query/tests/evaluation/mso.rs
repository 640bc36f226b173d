//! MSO, against the meaning of each formula on small documents.

use std::fmt;

use fastrand::Rng;
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::mso::{Fault, Mso};
use hedgerow_xml::{Code, Limits};

use crate::family::Family;
use crate::random::{self, pick};

const NAMES: [&str; 6] = ["x", "y", "z", "w", "S", "T"];
const SETS: usize = 4;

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
const JOINS: [&str; 5] = [
    "{}/@y = {}/@y",
    "{}/@y = {}/@x",
    "{}/@z != {}/@z",
    "{}/@y < {}/@y",
    "text({}) = {}/@y",
];

/// Variables are places in `NAMES`.
enum Formula {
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
fn formula(rng: &mut Rng, depth: u8, scope: &[usize], has_joins: bool) -> Formula {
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
struct Meaning<'a> {
    family: Family<'a>,
    elements: Vec<NodeId>,
    passing: Vec<Vec<NodeId>>,
}

impl<'a> Meaning<'a> {
    fn new(document: &'a Document) -> Self {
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
            "{}/@y < {}/@y" => both("y", "y", |left, right| left < right),
            _ => both("", "y", |left, right| left == right),
        }
    }

    /// Each answer, as the elements in each column.
    fn answers(&self, formula: &Formula, mso: &Mso) -> Vec<Vec<Vec<NodeId>>> {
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

fn compile(text: &str) -> Result<Mso, Fault> {
    Mso::new(text, &random::bindings(), &Limits::default())
}

fn rows(mso: &Mso, document: &Document, limits: &Limits) -> Vec<Vec<Vec<NodeId>>> {
    let rows = mso.rows(document, &random::bindings(), limits).unwrap();
    let row = |row| {
        (0..mso.columns().len())
            .map(|it| rows.nodes(row, it).collect())
            .collect()
    };
    (0..rows.len()).map(row).collect()
}

fn count(mso: &Mso, document: &Document) -> Result<u128, Fault> {
    mso.count(document, &random::bindings(), &Limits::default())
}

/// Returns the share of the runs that have an answer.
fn agree(seeds: u64, depth: u8, has_joins: bool, elements: usize) -> f64 {
    const EACH: u64 = 4;
    let mut answered = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let scopes: &[&[usize]] = &[&[0], &[0, 1], &[0, 1], &[0, 1, 2], &[4, 0]];
        let scope = pick(rng, &scopes[..scopes.len() - usize::from(has_joins)]);
        let mut formula = formula(rng, depth, scope, has_joins);
        if rng.u8(..5) == 0 {
            formula = Formula::Quantified(pick(rng, &["exists", "forall"]), 0, formula.into());
        }
        let mso = compile(&formula.to_string())
            .unwrap_or_else(|fault| panic!("seed {seed}: {formula}: {fault}"));
        for _ in 0..EACH {
            let size = rng.usize(1..=elements);
            let source = random::document(rng, size);
            let document = Document::parse(&source).unwrap();
            let wanted = Meaning::new(&document).answers(&formula, &mso);
            let limits = Limits {
                cache_size: pick(rng, &[0, 1 << 20]),
                ..Limits::default()
            };
            assert_eq!(
                rows(&mso, &document, &limits),
                wanted,
                "seed {seed}: {formula}\non {source}"
            );
            assert_eq!(
                count(&mso, &document),
                Ok(wanted.len() as u128),
                "seed {seed}: {formula}\non {source}"
            );
            answered += u32::from(!wanted.is_empty());
        }
    }
    f64::from(answered) / (seeds * EACH) as f64
}

#[test]
fn regular_formulas_agree_with_their_meaning() {
    assert!((0.4..0.9).contains(&agree(400, 3, false, 6)));
}

#[test]
fn formulas_with_joins_agree_with_their_meaning() {
    assert!((0.4..0.9).contains(&agree(500, 3, true, 9)));
}

#[test]
fn formulas_agree_with_xpath_on_larger_documents() {
    for (formula, path) in [
        (
            "exists y: x/@y = y/@x and (exists p: descendant(p, x) and descendant(p, y) and root(p))",
            "/*//*[@y = /*//*/@x]",
        ),
        (
            "def in-a(c) = exists p: p is a and child(p, c); in-a(x) and not leaf(x)",
            "//a/*[*]",
        ),
        (
            "exists y: y is c and tc[u, v: next(u, v)](y, x)",
            "//c/following-sibling::*",
        ),
        (
            "exists y: y is c and x < y and not descendant(x, y)",
            "//c/preceding::*",
        ),
        (
            "def same(a, b) = a/@y = b/@x; same(x, x) # twice the same\n",
            "//*[@y = @x]",
        ),
        (
            "exists y, z: next(x, y) and descendant(y, z) and z/@y = x/@x",
            "//*[following-sibling::*[1]/*/descendant-or-self::*/@y = @x]",
        ),
        (
            "exists S, T: S = T and x in S and forall y: y in T => y is b",
            "//b",
        ),
    ] {
        let mso = compile(formula).unwrap();
        for seed in 0..10 {
            let document =
                Document::parse(&random::document(&mut Rng::with_seed(seed), 150)).unwrap();
            let found = rows(&mso, &document, &Limits::default()).concat().concat();
            assert_eq!(
                found,
                Family(&document).xpath(path),
                "{formula}, seed {seed}"
            );
        }
    }
}

#[test]
fn answers_are_counted_without_listing_them() {
    let document = Document::parse(&format!(
        "<r>{}{}</r>",
        "<a>".repeat(20_000),
        "</a>".repeat(20_000)
    ))
    .unwrap();
    let triples = compile("x is a and x < y and y < z").unwrap();
    assert_eq!(count(&triples, &document), Ok(20_000 * 19_999 * 19_998 / 6));
    let limits = Limits {
        rows: 1000,
        ..Limits::default()
    };
    assert_eq!(
        triples
            .rows(&document, &random::bindings(), &limits)
            .unwrap_err()
            .code,
        Code::Limit
    );
    assert_eq!(
        count(&compile("X = X").unwrap(), &document)
            .unwrap_err()
            .code,
        Code::Limit
    );
}

/// Each has a regular part with a row for every pair of siblings, which must not be listed.
#[test]
fn joins_among_many_siblings_take_no_table_of_all_pairs() {
    let siblings: String = (0..3000)
        .map(|it| format!("<a id='{}'/>", it % 2990))
        .collect();
    let document = Document::parse(&format!("<r>{siblings}<b><a id='7'/></b></r>")).unwrap();
    let limits = Limits {
        rows: 5000,
        ..Limits::default()
    };
    for link in [
        "x < y and exists p: child(p, x) and child(p, y)",
        "tc[u, v: next(u, v)](x, y)",
        "x < y and not exists z: z is b and z < y",
    ] {
        let mso = compile(&format!("x/@id = y/@id and {link}")).unwrap();
        assert_eq!(rows(&mso, &document, &limits).len(), 10, "{link}");
    }
}

#[test]
fn a_fault_points_at_its_cause() {
    let limits = Limits {
        automaton_steps: 500_000,
        ..Limits::default()
    };
    for (text, part, words) in [
        ("x is a and", "", "expected a formula"),
        ("x is not a", "not", "expected a name"),
        ("(x is a", "(", "never closed"),
        ("x in y", "y", "expected a set"),
        ("chlid(x, y)", "chlid", "not defined"),
        ("child(x)", ")", "another argument"),
        ("def f(x) = x < y; f(z)", "y", "neither a parameter"),
        ("def f(x) = f(x); f(z)", "f", "not defined"),
        ("exists x, x: true", "x", "listed twice"),
        ("depth(x) % 0 = 0", "0", "less than the modulus"),
        ("tc[u: true](x, y)", "tc[u: true", "two variables"),
        ("x/@a = $w", "$w", "has no value"),
        ("x/@a = 'b", "'", "never closed"),
        (
            "x is a and exists S: forall y: y in S <=> x/@a = y/@a",
            "exists S: forall y: y in S <=> x/@a = y/@a",
            "set variable",
        ),
        (
            "x is a and depth(y) % 5000 = 1",
            "depth(y) % 5000 = 1",
            "limit of 500000 steps",
        ),
    ] {
        let fault = Mso::new(text, &random::bindings(), &limits).unwrap_err();
        assert!(
            &text[fault.span.clone()] == part && fault.message.contains(words),
            "{text}: {fault:?}"
        );
    }
    let nested = |depth| format!("{}x is a{}", "not (".repeat(depth), ")".repeat(depth));
    assert!(compile(&nested(2000)).is_ok());
    assert_eq!(compile(&nested(100_000)).unwrap_err().code, Code::Limit);
}
