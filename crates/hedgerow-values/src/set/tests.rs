//! The automaton of token patterns, held against a matcher that follows the definitions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::derivative::Automaton;
use super::{TokenKind, TokenPattern, ValueSet};
use crate::{Builtin, Datatype, NoContext};

fn matches(pattern: &TokenPattern, tokens: &[&str]) -> bool {
    let splits = |first, second, least| {
        (least..=tokens.len())
            .any(|cut| matches(first, &tokens[..cut]) && matches(second, &tokens[cut..]))
    };
    match pattern.kind() {
        TokenKind::Empty => tokens.is_empty(),
        TokenKind::Nothing => false,
        TokenKind::Token(set) => matches!(tokens, [only] if set.contains(only, &NoContext)),
        TokenKind::Sequence(first, second) => splits(first, second, 0),
        TokenKind::Choice(first, second) => matches(first, tokens) || matches(second, tokens),
        TokenKind::OneOrMore(body) => matches(body, tokens) || splits(body, pattern, 1),
    }
}

fn pattern() -> impl Strategy<Value = TokenPattern> {
    // These overlap, so that a token is often in several sets.
    let types = [
        Builtin::Integer,
        Builtin::Boolean,
        Builtin::NcName,
        Builtin::Token,
    ];
    let tokens = types.map(|builtin| TokenPattern::token(ValueSet::of(Datatype::builtin(builtin))));
    let leaves = [&tokens[..], &[TokenPattern::empty()]].concat();
    prop::sample::select(leaves).prop_recursive(5, 24, 2, |inner| {
        let pair = (inner.clone(), inner.clone());
        prop_oneof![
            pair.clone()
                .prop_map(|(first, second)| TokenPattern::sequence(first, second)),
            pair.prop_map(|(first, second)| TokenPattern::choice(first, second)),
            inner.prop_map(TokenPattern::one_or_more),
        ]
    })
}

fn lists() -> impl Strategy<Value = Vec<Vec<&'static str>>> {
    let token = prop::sample::select(&["1", "7", "true", "x", "?"]);
    prop::collection::vec(prop::collection::vec(token, 0..7), 12)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn automata_of_every_capacity_agree_with_the_definitions(pattern in pattern(), lists in lists()) {
        for capacity in [0, 3, Automaton::CAPACITY] {
            let mut automaton = Automaton::new(&pattern, capacity);
            for tokens in &lists {
                let text = tokens.join(" ");
                let outcome = automaton.read(&text, &NoContext, &mut |_, _| {});
                prop_assert_eq!(outcome.is_ok(), matches(&pattern, tokens), "{:?}", text);
            }
        }
    }
}
