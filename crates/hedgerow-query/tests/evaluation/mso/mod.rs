//! MSO, against the meaning of each formula on small documents.

mod meaning;

use fastrand::Rng;
use hedgerow_automata::{Gap, Letter, Observer, Opening, TestId, Watch};
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::mso::{Automaton, Fault, Mso, Side};
use hedgerow_query::xpath;
use hedgerow_xml::{Code, Limits};

use self::meaning::{Formula, JOINS, Meaning, SETS, formula};
use crate::family::Family;
use crate::random::{self, pick};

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

/// A formula with up to three free variables.
fn query(rng: &mut Rng, has_joins: bool) -> Formula {
    let scopes: &[&[usize]] = &[&[0], &[0, 1], &[0, 1], &[0, 1, 2], &[4, 0]];
    let scope = pick(rng, &scopes[..scopes.len() - usize::from(has_joins)]);
    let formula = formula(rng, 3, scope, has_joins);
    match rng.u8(..5) {
        0 => Formula::Quantified(pick(rng, &["exists", "forall"]), 0, formula.into()),
        _ => formula,
    }
}

/// Returns the share of the runs that have an answer.
fn agree(seeds: u64, elements: usize, make: impl Fn(&mut Rng) -> Formula) -> f64 {
    const EACH: u64 = 4;
    let mut answered = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let formula = make(rng);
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
    assert!((0.4..0.9).contains(&agree(400, 6, |rng| query(rng, false))));
}

#[test]
fn formulas_with_joins_agree_with_their_meaning() {
    assert!((0.4..0.9).contains(&agree(500, 9, |rng| query(rng, true))));
}

/// Joins and sets meet under `and`, `or` and `exists`, and the set is free or has either quantifier.
#[test]
fn formulas_with_joins_and_sets_agree_with_their_meaning() {
    fn mixed(rng: &mut Rng, depth: u8, elements: &[usize], sets: &[usize]) -> Formula {
        match rng.u8(if depth == 0 { 0..2 } else { 2..6 }) {
            0 => Formula::Relation(pick(rng, &JOINS), pick(rng, elements), pick(rng, elements)),
            1 => formula(rng, 1, &[elements, sets].concat(), false),
            2 => {
                let inner = rng.usize(1..3);
                let body = mixed(rng, depth - 1, &[elements, &[inner]].concat(), sets);
                Formula::Quantified("exists", inner, body.into())
            }
            _ => Formula::Infix(
                pick(rng, &["and", "and", "or"]),
                [(); 2]
                    .map(|()| mixed(rng, depth - 1, elements, sets))
                    .into(),
            ),
        }
    }
    let make = |rng: &mut Rng| {
        let body = |rng: &mut Rng, sets| mixed(rng, 3, &[0, 1], sets).into();
        match rng.u8(..3) {
            0 => Formula::Quantified("exists", SETS, body(rng, &[SETS, SETS + 1])),
            1 => Formula::Quantified("forall", SETS, Formula::Not(body(rng, &[SETS])).into()),
            _ => *body(rng, &[SETS, SETS + 1]),
        }
    };
    assert!((0.3..0.9).contains(&agree(200, 4, make)));
}

#[test]
fn formulas_agree_with_xpath_on_larger_documents() {
    for (formula, path) in [
        (
            "exists y: x/@y = y/@x and (exists p: descendant(p, x) and descendant(p, y) and root(p))",
            "/*//*[@y = /*//*/@x]",
        ),
        (
            "exists y: descendant(x, y) and x/@x > y/@x",
            "//*[@x > .//*/@x]",
        ),
        (
            "forall y: descendant(x, y) => x/@x <= y/@y",
            "//*[not(*) or (@x <= 3 and not(.//*[not(@y)] or @x > .//*/@y))]",
        ),
        (
            "exists y: descendant(x, y) and x/@z != y/@z",
            "//*[@z != .//*/@z]",
        ),
        (
            "exists S, y: next(x, y) and y in S and x/@y = y/@y and forall z: z in S => leaf(z)",
            "//*[@y = following-sibling::*[1][not(*)]/@y]",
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
fn an_observer_accepts_the_markings_that_are_answers() {
    fn read(
        watch: &mut Watch<'_>,
        family: &Family<'_>,
        gap: Gap,
        node: NodeId,
        passes: &dyn Fn(NodeId, TestId) -> bool,
    ) -> Gap {
        let children = family.children(node);
        let letter = Letter {
            passes: &|test| Some(passes(node, test)),
            is_leaf: children.is_empty(),
        };
        let Opening::Enters(first, frame) = watch.open(gap, letter) else {
            panic!()
        };
        let last = children
            .into_iter()
            .fold(first, |gap, it| read(watch, family, gap, it, passes));
        let summary = watch.end(last);
        watch.close(frame, summary)
    }
    let mso = compile("leaf(x) and exists y: y/@y = '1' and y < x").unwrap();
    let automaton = mso.automaton(Side::Upper, false, &random::bindings(), &Limits::default());
    let Automaton { marking, tests, .. } = automaton.unwrap();
    let document = Document::parse(&random::document(&mut Rng::with_seed(3), 40)).unwrap();
    let (family, mut watch) = (Family(&document), Watch::new(&marking));
    let mut accepted = family.elements();
    accepted.retain(|&marked| {
        let passes = |node, test| match tests.iter().find(|it| it.0 == test) {
            Some((_, predicate)) => xpath::evaluate_at(predicate, &document, node).boolean(),
            None => test == mso.columns()[0].mark && node == marked,
        };
        let start = watch.start();
        let last = read(&mut watch, &family, start, document.root_element(), &passes);
        let summary = watch.end(last);
        watch.accepts(summary)
    });
    assert_eq!(
        accepted,
        family.xpath("(//*[@y = 1]//* | //*[@y = 1]/following::*)[not(*)]")
    );
    assert!(!accepted.is_empty());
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

/// Trying every pair would take thousands of times as long.
#[test]
fn orders_and_differences_of_values_skip_the_pairs_that_fail() {
    let time = |it| if it == 20_000 { 19_997 } else { it };
    let entries: String = (0..30_000)
        .map(|it| format!("<a at='{}' unit='s'/>", time(it)))
        .collect();
    let document = Document::parse(&format!("<r>{entries}</r>")).unwrap();
    for (formula, wanted) in [
        ("x < y and x/@at > y/@at", 2),
        ("x is a and x < y and not x/@at < y/@at", 3),
        ("x/@unit != y/@unit", 0),
        ("forall x, y: x is a and y is a => x/@unit = y/@unit", 1),
    ] {
        assert_eq!(
            count(&compile(formula).unwrap(), &document),
            Ok(wanted),
            "{formula}"
        );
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
        ("x is {urn:p", "{", "never closed"),
        (
            "x is a and exists S: forall y: y in S <=> x/@a = y/@a",
            "forall y: y in S <=> x/@a = y/@a",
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
