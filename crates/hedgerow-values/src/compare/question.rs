//! How a set is cut by its tests: by form if that tells, then by likely strings, then by search.

use std::cell::Cell;

use hedgerow_automata::{Budget, Search, Visit};

use super::cell::Surveyor;
use super::fact::Fact;
use super::findings::Findings;
use super::language::Lengths;
use super::product::{Product, StateId, UNTIDY, VerdictId};
use super::sample::Sample;
use super::{Class, Classes, dispute, inclusion, seed};
use crate::set::ValueSet;

/// The most steps that are spent on a second search, among the undisputed strings.
const POLISHING_STEPS: u64 = 20_000;

pub(super) fn classes(set: &ValueSet, tests: &[ValueSet], steps: u64) -> Classes {
    let mut classes = cut(set, tests, steps);
    let is_disputed = |class: &Class| dispute::is_misspelled(&class.sample.text);
    if classes.undecided.is_none() && !classes.found.iter().any(is_disputed) {
        return classes;
    }
    // This also finds the classes whose cheapest string was too extreme for the value checker.
    let rest = ValueSet::except(set.clone(), dispute::SPELLINGS.clone());
    for other in cut(&rest, tests, steps.min(POLISHING_STEPS)).found {
        let mut found = classes.found.iter_mut();
        match found.find(|class| class.passed == other.passed) {
            Some(class)
                if is_disputed(class) && other.sample.blemishes() <= class.sample.blemishes() =>
            {
                *class = other
            }
            Some(class) if other.sample.blemishes() < class.sample.blemishes() => *class = other,
            None if classes.undecided.is_some() => classes.found.push(other),
            _ => {}
        }
    }
    classes
}

fn cut(set: &ValueSet, tests: &[ValueSet], steps: u64) -> Classes {
    let in_doubt = |test| (!inclusion::is_plain(set, test)).then_some(test);
    let mut findings = Findings::new(set, tests.iter().map(in_doubt).collect());
    let undecided = answer(&mut findings, steps).err();
    let found = findings.classes();
    Classes { found, undecided }
}

fn answer(findings: &mut Findings<'_>, steps: u64) -> Result<(), String> {
    let set = findings.set;
    let tests: Vec<_> = findings.tests.iter().flatten().copied().collect();
    for sample in seed::seeds(set, &tests) {
        findings.offer(sample);
        if findings.is_settled() {
            return Ok(());
        }
    }
    if inclusion::constants_suffice(set, &tests) && !findings.met_limit {
        return Ok(());
    }
    let first = explore(findings, Lengths::Measured, steps);
    if findings.is_complete(first.is_exhausted) {
        return Ok(());
    }
    if first.is_exhausted && first.has_lengths {
        findings.forget_expectations();
        let second = explore(findings, Lengths::Unrolled, steps);
        if findings.is_complete(second.is_exhausted) {
            return Ok(());
        }
    }
    let question = match tests[..] {
        [] => format!("whether any text is {set}"),
        [test] => format!("whether {set} is always {test}"),
        _ => format!(
            "how {set} compares with {} other sets of values",
            tests.len()
        ),
    };
    Err(match first.is_exhausted {
        true => format!(
            "{question}: it depends on {}, and no example was found or ruled out",
            first.topic
        ),
        false => format!("{question}: it takes more than {steps} steps to tell"),
    })
}

struct Exploration {
    /// Whether every class that exists is now expected, or else needless.
    is_exhausted: bool,
    has_lengths: bool,
    /// Why a class may be expected that no string is in.
    topic: &'static str,
}

fn explore(findings: &mut Findings<'_>, lengths: Lengths, steps: u64) -> Exploration {
    let product = Product::new(findings.set, &findings.tests, lengths, steps);
    let mut search = Search::new(product, Budget::of(steps));
    let mut by_length = Vec::new();
    for handled in 0.. {
        if findings.is_settled() {
            break;
        }
        if findings.has_least() {
            search.machine.fewest_tests = findings.tests.len();
        }
        let seen = Cell::new(0);
        let is_new = |_: &VerdictId| seen.replace(seen.get() + 1) == handled;
        let (_, exit) = search.explore_until(StateId::default(), is_new);
        let Some((exit, &verdict)) = exit.and_then(|exit| Some(exit).zip(search.outcome(exit)))
        else {
            break;
        };
        let mut path = Vec::new();
        search.read(&search.run(exit), |_, visit| {
            if let Visit::Enter { label, .. } = visit {
                path.push(*label);
            }
        });
        let product = &search.machine;
        let tuple = &product.verdicts[verdict.0];
        let has_lengths = |term| product.automaton.terms.traits(term).has_lengths;
        if tuple.terms().into_iter().any(has_lengths) {
            findings.offer_path(&path, &product.readings, None);
            by_length.push(verdict);
        } else {
            let passed = tuple.positions();
            findings.expect(&passed, search.cost(exit).0 < UNTIDY);
            findings.offer_path(&path, &product.readings, Some(&passed));
        }
    }
    let is_complete = search.is_complete();
    let mut surveyor = Surveyor::new(&mut search.machine);
    for &verdict in &by_length {
        surveyor.survey(verdict, findings);
    }
    let product = &search.machine;
    let is_exhausted = is_complete && !product.is_cut_short;
    if !findings.is_complete(is_exhausted) {
        // A pattern may refuse the reading that was cheapest for a class, and take another.
        for spelling in product.readings.iter().flat_map(|own| &own.spellings) {
            findings.offer(Sample::new(spelling));
        }
    }
    let otherwise = match findings.met_limit {
        true => "values that are too costly to check",
        false => "several kinds of length at once",
    };
    Exploration {
        is_exhausted,
        has_lengths: !by_length.is_empty(),
        topic: product.facts.first().map_or(otherwise, Fact::topic),
    }
}
