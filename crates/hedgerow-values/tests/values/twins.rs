//! Shortcuts and arithmetic on digits, held against plain ways to the same answers.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{Scope, builtin, datatype};

/// Types that have a shortcut, each with a literal to spoil.
const USUAL: &[(&str, &str)] = &[
    ("date", "2023-02-28"),
    ("date", "1000-11-30+13:59"),
    ("dateTime", "2023-12-31T23:59:59.5Z"),
    ("dateTime", "2024-04-30T20:00:00-14:00"),
    ("NCName", "a-1"),
    ("Name", "ab"),
    ("NMTOKEN", "1"),
    ("anyURI", "http://a/b#c"),
    ("anyURI", "a/b"),
    ("token / minLength=1; maxLength=2", "a"),
    ("string / length=1", "a"),
    ("token / enumeration=a; enumeration=a 1 / maxLength=2", "a1"),
];

/// Replaces, inserts or removes a few characters.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, Option<char>)>> {
    let characters: Vec<char> = "0123456789 \t:-+.#%/TZaé".chars().collect();
    let edit = (
        any::<Index>(),
        0..2usize,
        prop::option::weighted(0.9, select(characters)),
    );
    prop::collection::vec(edit, 0..3)
}

fn hundredths(number: i32) -> String {
    let sign = if number < 0 { "-" } else { "+" };
    format!("{sign}{:03}.{:02}", number.abs() / 100, number.abs() % 100)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn shortcuts_agree_with_the_full_check((definition, literal) in select(USUAL), edits in edits()) {
        let mut text: Vec<char> = literal.chars().collect();
        for (place, removed, inserted) in edits {
            let start = place.index(text.len() + 1);
            text.splice(start..text.len().min(start + removed), inserted);
        }
        let text = String::from_iter(text);
        let datatype = datatype(definition);
        prop_assert_eq!(datatype.accepts(&text, &Scope), datatype.value(&text, &Scope).is_ok(), "{:?}", text);
    }

    #[test]
    fn decimals_are_ordered_as_numbers(bound in -1200..1200, lead in prop_oneof![-3..3, -1200..1200]) {
        let datatype = datatype(&format!("decimal / minExclusive={}", hundredths(bound)));
        prop_assert_eq!(datatype.accepts(&hundredths(bound + lead), &Scope), lead > 0);
    }
}

#[test]
fn each_month_ends_where_the_next_begins() {
    let moment = builtin("dateTime");
    let value = |text: String| moment.value(&text, &Scope).unwrap();
    for year in 1599..=2401 {
        let is_leap = year % 400 == 0 || (year % 4 == 0 && year % 100 != 0);
        let lengths = [
            31,
            28 + u32::from(is_leap),
            31,
            30,
            31,
            30,
            31,
            31,
            30,
            31,
            30,
            31,
        ];
        for (month, last) in (1..).zip(lengths) {
            let (next_year, next_month) = (year + month / 12, month % 12 + 1);
            assert_eq!(
                value(format!("{year}-{month:02}-{last}T24:00:00")),
                value(format!("{next_year}-{next_month:02}-01T00:00:00"))
            );
            assert!(!moment.accepts(&format!("{year}-{month:02}-{}T00:00:00", last + 1), &Scope));
        }
    }
}
