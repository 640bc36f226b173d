//! Holds the lazy automaton against a plain matcher, on random grammars and documents.

mod plain;
mod random;

use std::sync::Arc;

use fastrand::Rng;
use hedgerow_xml::{Diagnostic, Limits, Options, Origin, Reader, Resolver};

use self::plain::{Pattern, Schema, Tree};
use self::random::Mix;
use crate::{Automaton, Checks, Count, Grammar, validate};

fn automaton(grammar: &Arc<Grammar>, cache_size: usize) -> Automaton {
    Automaton::new(
        Arc::clone(grammar),
        &Limits {
            cache_size,
            ..Limits::default()
        },
    )
}

fn errors(automaton: &mut Automaton, document: &str) -> Vec<Diagnostic> {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let options = Options::new(&resolver, &limits);
    let origin = Origin::document_stream("test");
    let mut reader = Reader::new(origin, document.as_bytes(), options).unwrap();
    let mut errors = Vec::new();
    let mut report = |error| {
        errors.push(error);
        Ok(())
    };
    validate(automaton, &mut reader, &Checks::default(), &mut report).unwrap();
    errors
}

/// Checks random cases, and that a good share of them was valid and a good share was not.
fn agree(mix: Mix, seeds: u64) {
    let (mut valid, mut all) = (0, 0);
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let schema = random::schema(&mut rng, mix);
        let grammar = Arc::new(schema.grammar());
        let (mut roomy, mut tiny) = (automaton(&grammar, usize::MAX), automaton(&grammar, 0));
        for _ in 0..20 {
            let tree = random::document(&mut rng, &schema);
            let (document, expected) = (tree.to_string(), schema.accepts(&tree));
            let found = errors(&mut roomy, &document);
            let case = || format!("seed {seed}: {document}\n{schema:?}\n{found:#?}");
            assert_eq!(found.is_empty(), expected, "{}", case());
            assert_eq!(errors(&mut tiny, &document), found, "{}", case());
            valid += usize::from(expected);
            all += 1;
        }
    }
    assert!(
        (all / 5..all * 4 / 5).contains(&valid),
        "{valid} of {all} documents were valid"
    );
}

#[test]
fn agrees_with_the_plain_matcher() {
    agree(Mix::Everything, 300);
}

#[test]
fn agrees_with_the_plain_matcher_on_nested_counts() {
    agree(Mix::Counts, 300);
}

fn counted(body: Pattern, min: u64, max: u64) -> Pattern {
    Pattern::Repeat(body.into(), Count { min, max })
}

/// Whether a root with this content accepts these children, and the cache's size afterwards.
fn run_flat(content: Pattern, children: &str, cache_size: usize) -> (bool, usize) {
    let schema = Schema {
        types: vec![content, Pattern::Empty],
    };
    let mut automaton = automaton(&Arc::new(schema.grammar()), cache_size);
    let leaf = |name: char| Tree::leaf(&name.to_string());
    let tree = Tree {
        children: children.chars().map(leaf).collect(),
        ..Tree::named("root")
    };
    (
        errors(&mut automaton, &tree.to_string()).is_empty(),
        automaton.size(),
    )
}

#[test]
fn long_counts_are_exact_and_take_few_states() {
    let content = || {
        let round = counted(Pattern::child("a", 1), 1, 99_999).then(Pattern::child("b", 1));
        counted(round, 5_000, 6_000)
    };
    for (rounds, expected) in [(4_999, false), (5_000, true), (6_000, true), (6_001, false)] {
        let (valid, size) = run_flat(content(), &"aaab".repeat(rounds), usize::MAX);
        assert_eq!(valid, expected, "{rounds} rounds");
        assert!(size < 20_000, "{size} bytes for {rounds} rounds");
    }
}

#[test]
fn ambiguous_counts_cost_the_same_at_each_step() {
    let size = |length: usize| {
        let optional = counted(Pattern::child("b", 1), 0, 1);
        let round = counted(Pattern::child("a", 1), 1, 100).then(optional);
        let (valid, size) = run_flat(counted(round, 1, 100), &"a".repeat(length), usize::MAX);
        assert_eq!(valid, length <= 10_000);
        size
    };
    assert!(size(10_000) < 15 * size(1_000));
    size(10_001);
}

#[test]
fn a_row_of_like_optionals_keeps_one_reading() {
    let optional = || counted(Pattern::child("a", 1), 0, 1);
    let row = (1..300).fold(optional(), |rest, _| optional().then(rest));
    let (valid, size) = run_flat(row, &"a".repeat(200), usize::MAX);
    assert!(valid);
    assert!(size < 100_000, "{size} bytes");
}

#[test]
fn the_cache_stays_near_its_bound() {
    // The twelfth child from the end is an `a`: the classic case of exponentially many states.
    let either = || Pattern::Choice(Pattern::child("a", 1).into(), Pattern::child("b", 1).into());
    let tail = (0..11).fold(Pattern::child("a", 1), |head, _| head.then(either()));
    let content = counted(either(), 0, Count::UNBOUNDED).then(tail);
    let mut rng = Rng::with_seed(1);
    let head: String = (0..5_000)
        .map(|_| if rng.bool() { 'a' } else { 'b' })
        .collect();
    let children = head + "abbbbbbbbbbb";
    assert!(run_flat(content.clone(), &children, usize::MAX).1 > 500_000);
    let (valid, size) = run_flat(content, &children, 20_000);
    assert!(valid);
    assert!(size < 30_000, "{size} bytes");
}
