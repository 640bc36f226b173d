//! Holds `compare` against brute force, on random grammars and slightly changed copies of them.
//!
//! A break comes with a document, which is checked here once more. A proof is checked against all
//! small documents, and against larger ones that follow the old grammar.

mod combine;
#[path = "../../../hedgerow-grammar/src/tests/plain.rs"]
mod plain;
#[path = "../../../hedgerow-grammar/src/tests/random.rs"]
mod random;

use std::sync::Arc;

use fastrand::Rng;
use hedgerow_analysis::compat::{Evidence, Kind, Options, compare};
use hedgerow_grammar::*;
use hedgerow_xml::{Halt, Limits, Origin, Reader, Resolver};

use self::plain::{Child, Pattern, Schema, Tree};
use self::random::Mix;

/// `HEDGEROW_SEEDS` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("HEDGEROW_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

struct Judge(Automaton);

impl Judge {
    fn accepts(&mut self, document: &str) -> bool {
        let (resolver, limits) = (Resolver::default(), Limits::default());
        let options = hedgerow_xml::Options::new(&resolver, &limits);
        let mut reader = Reader::new(
            Origin::document_stream("test"),
            document.as_bytes(),
            options,
        )
        .unwrap();
        let mut is_valid = true;
        let mut report = |_| {
            is_valid = false;
            Err(Halt)
        };
        validate(&mut self.0, &mut reader, &Checks::default(), &mut report).unwrap();
        is_valid
    }
}

/// All lists of up to `length` of these.
fn lists<T: Clone>(items: &[T], length: usize) -> Vec<Vec<T>> {
    let longer = |lists: &Vec<Vec<T>>| {
        let extend = |list: &Vec<T>| {
            items
                .iter()
                .map(|item| [list, std::slice::from_ref(item)].concat())
                .collect::<Vec<_>>()
        };
        Some(lists.iter().flat_map(extend).collect())
    };
    std::iter::successors(Some(vec![Vec::new()]), longer)
        .take(length + 1)
        .flatten()
        .collect()
}

fn small_documents(mix: Mix) -> Vec<String> {
    let text = |text: &str| Child::Text(text.into());
    let with = |name, child| {
        Child::Element(Tree {
            children: vec![child],
            ..Tree::named(name)
        })
    };
    let (children, attributes) = match mix {
        Mix::Counts => (
            lists(&[Tree::leaf("a"), Tree::leaf("b")], 8),
            vec![Vec::new()],
        ),
        Mix::Everything => {
            let children = [
                Tree::leaf("a"),
                Tree::leaf("b"),
                Tree::leaf("c"),
                with("a", text("1")),
                with("b", Tree::leaf("a")),
                text("x"),
                text(" "),
            ];
            let mut attributes = lists(
                &[
                    ("a", "1"),
                    ("a", "x"),
                    ("b", ""),
                    ("c", "x"),
                    ("unknown", "1"),
                ],
                2,
            );
            attributes.retain(|list| list.is_sorted_by(|left, right| left.0 < right.0));
            (lists(&children, 2), attributes)
        }
    };
    let documents = children.iter().flat_map(|children| {
        attributes.iter().map(|attributes| Tree {
            attributes: attributes.clone(),
            children: children.clone(),
            ..Tree::named("root")
        })
    });
    documents.map(|tree| tree.to_string()).collect()
}

/// Makes one small change somewhere, which keeps to what a grammar may be.
fn change(pattern: &mut Pattern, spare: &Pattern, rng: &mut Rng) {
    let own = pattern.clone();
    match (&mut *pattern, rng.u32(..6)) {
        (Pattern::Sequence(left, right), 0) => {
            *pattern = Pattern::Shuffle(left.clone(), right.clone())
        }
        (Pattern::Shuffle(left, right), 0) => {
            *pattern = Pattern::Sequence(left.clone(), right.clone())
        }
        (Pattern::Sequence(left, right) | Pattern::Shuffle(left, right), 1) => {
            std::mem::swap(left, right)
        }
        (Pattern::Choice(left, _), 0) => *pattern = *left.clone(),
        (
            Pattern::Sequence(left, right)
            | Pattern::Shuffle(left, right)
            | Pattern::Choice(left, right),
            _,
        ) => {
            change(if rng.bool() { left } else { right }, spare, rng);
        }
        (Pattern::Repeat(_, count), 0) => count.min = count.min.saturating_sub(1),
        (Pattern::Repeat(_, count), 1) => count.max = count.max.saturating_add(1),
        (Pattern::Repeat(_, count), 2) => *count = random::count(rng),
        (Pattern::Repeat(body, _), _) => change(body, spare, rng),
        (Pattern::Element(_, ty), 0 | 1) => *ty = rng.usize(..3),
        (Pattern::Value(values) | Pattern::Attribute(_, values), 0..=2) => {
            *values = random::values(rng)
        }
        (_, 3) => *pattern = Pattern::Choice(own.into(), Pattern::Empty.into()),
        _ => *pattern = Pattern::Choice(own.into(), spare.clone().into()),
    }
}

/// A random grammar and a slightly changed copy, in either order.
fn pair(mix: Mix, rng: &mut Rng) -> (Schema, Schema) {
    let first = random::schema(rng, mix);
    let mut second = Schema {
        types: first.types.clone(),
    };
    for _ in 0..rng.usize(1..4) {
        let (ty, spare) = (
            rng.usize(..second.types.len()) * rng.usize(..2),
            Pattern::child("a", rng.usize(..3)),
        );
        change(&mut second.types[ty], &spare, rng);
    }
    if rng.bool() {
        (first, second)
    } else {
        (second, first)
    }
}

fn agree(mix: Mix, seeds: std::ops::Range<u64>) {
    let (small, limits) = (small_documents(mix), Limits::default());
    let options = Options {
        limits: Limits {
            search_steps: 50_000,
            ..limits
        },
        ..Options::default()
    };
    let (mut proofs, mut breaks, mut undecided) = (0, 0, 0);
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let (old, new) = pair(mix, &mut rng);
        let grammars = [&old, &new].map(|schema| Arc::new(schema.grammar()));
        let findings = compare(&grammars[0], &grammars[1], &options)
            .unwrap()
            .findings;
        let [mut before, mut after] =
            grammars.map(|grammar| Judge(Automaton::new(grammar, &limits)));
        let case = || format!("seed {seed}\nold {old:?}\nnew {new:?}");
        if findings.iter().any(|finding| finding.kind == Kind::Budget) {
            undecided += 1;
            continue;
        }
        // A random grammar can require one attribute twice, which no schema language can.
        if findings.iter().any(|it| it.message.contains("given twice")) {
            continue;
        }
        for finding in &findings {
            let Evidence::Witness { text, .. } = &finding.evidence else {
                panic!("{}\n{}", finding.message, case())
            };
            assert!(
                before.accepts(text) && !after.accepts(text),
                "{text}\n{}",
                case()
            );
        }
        if !findings.is_empty() {
            breaks += 1;
            continue;
        }
        proofs += 1;
        for document in &small {
            assert!(
                !before.accepts(document) || after.accepts(document),
                "{document}\n{}",
                case()
            );
        }
        for tree in (0..30).map(|_| random::document(&mut rng, &old)) {
            assert!(
                !old.accepts(&tree) || new.accepts(&tree),
                "{tree}\n{}",
                case()
            );
        }
    }
    assert!(
        undecided <= proofs / 20,
        "{undecided} undecided, {proofs} proofs"
    );
    assert!(
        proofs > breaks / 4 && breaks > proofs / 8,
        "{proofs} proofs and {breaks} breaks"
    );
}

#[test]
fn agrees_with_brute_force() {
    agree(Mix::Everything, seeds(120));
}

#[test]
fn agrees_with_brute_force_on_nested_counts() {
    agree(Mix::Counts, seeds(40));
}
