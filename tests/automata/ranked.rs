//! Ranked and alternating automata, against twins that recurse on the tree.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow::automata::{Answer, Automaton, Format};

use crate::trees::{Node, Sample, terms};
use crate::{accepts, holds, load, through, tree};

const SYMBOLS: [(&str, usize); 5] = [("a", 0), ("b", 0), ("g", 1), ("f", 2), ("h", 3)];
const OPS: &str = "a:0 b:0 g:1 f:2 h:3";

struct Plain {
    rules: BTreeSet<(&'static str, Vec<usize>, usize)>,
    finals: BTreeSet<usize>,
}

impl Plain {
    fn random(rng: &mut Rng) -> Self {
        let states = rng.usize(1..5);
        let rule = |number| {
            let (symbol, arity) = SYMBOLS[rng.usize(..if number < 2 { 2 } else { 5 })];
            let children = (0..arity).map(|_| rng.usize(..states)).collect();
            (symbol, children, rng.usize(..states))
        };
        let rules = (0..3 + 3 * states).map(rule).collect();
        let finals = (0..2).map(|_| rng.usize(..states)).collect();
        Self { rules, finals }
    }

    fn text(&self) -> String {
        let names = |states: Vec<&usize>| Vec::from_iter(states.iter().map(|it| format!("q{it}")));
        let finals = names(self.finals.iter().collect()).join(" ");
        let mut text =
            format!("Ops {OPS}\nAutomaton A\nStates\nFinal States {finals}\nTransitions\n");
        for (symbol, children, target) in &self.rules {
            text += &format!(
                "{symbol}({}) -> q{target}\n",
                names(children.iter().collect()).join(",")
            );
        }
        text
    }

    /// The number of runs that give a node a state.
    fn runs_to(&self, node: &Node, state: usize) -> usize {
        let rules = self
            .rules
            .iter()
            .filter(|it| it.0 == node.label && it.2 == state);
        let below = |states: &[usize]| -> usize {
            let children = node.children.iter().zip(states);
            children
                .map(|(child, &state)| self.runs_to(child, state))
                .product()
        };
        rules.map(|it| below(&it.1)).sum()
    }

    fn runs(&self, node: &Node) -> usize {
        self.finals.iter().map(|&it| self.runs_to(node, it)).sum()
    }

    fn language(&self, samples: &[Sample]) -> Vec<bool> {
        samples.iter().map(|it| self.runs(&it.root) > 0).collect()
    }
}

/// Checks that an answer is no with a smallest tree if some sample `shows` that, and otherwise has
/// no tree so small.
#[track_caller]
fn is_smallest(answer: &Answer, samples: &[Sample], shows: impl Fn(usize) -> bool, context: &str) {
    let place = answer.witness().and_then(|witness| {
        let witness = witness.to_string();
        samples.iter().position(|it| it.tree.to_string() == witness)
    });
    assert!(place.is_none_or(&shows), "{context}");
    let size = |place: usize| samples[place].root.size();
    assert_eq!(
        place.map(size),
        (0..samples.len()).find(|&it| shows(it)).map(size),
        "{context}"
    );
    assert_eq!(answer.is_yes(), answer.witness().is_none(), "{context}");
}

#[track_caller]
fn same(one: &Automaton, other: &Automaton) {
    let answer = one.is_equivalent_to(other).unwrap();
    assert!(
        answer.is_yes(),
        "{:?}",
        answer.witness().map(ToString::to_string)
    );
}

fn states(automaton: &Automaton) -> Vec<String> {
    let text = automaton.to_text(Format::Timbuk).unwrap();
    let line = text.lines().find_map(|it| it.strip_prefix("States"));
    line.unwrap().split_whitespace().map(Into::into).collect()
}

#[test]
fn operations_keep_to_membership() {
    let samples = terms(&SYMBOLS, 5);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let plain = [Plain::random(rng), Plain::random(rng)];
        let [left, right] = plain.each_ref().map(|it| load(&it.text()));
        let [one, other] = plain.each_ref().map(|it| it.language(&samples));
        let context = plain[0].text() + &plain[1].text();
        let check = |made: Automaton, rule: fn(bool, bool) -> bool| {
            let wanted: Vec<_> = one
                .iter()
                .zip(&other)
                .map(|(&one, &other)| rule(one, other))
                .collect();
            holds(&through(&made, Format::Timbuk), &samples, &wanted, &context);
        };
        check(left.union(&right).unwrap(), |one, other| one || other);
        check(left.intersection(&right).unwrap(), |one, other| {
            one && other
        });
        check(left.complement().unwrap(), |one, _| !one);
        for made in [left.trim(), left.complete(), Ok(left.clone())] {
            check(made.unwrap(), |one, _| one);
        }
        for made in [left.determinize().unwrap(), left.minimize().unwrap()] {
            assert!(made.is_bottom_up_deterministic().unwrap().is_yes());
            check(made, |one, _| one);
        }
        for format in [Format::Alternating, Format::Walker] {
            holds(&through(&left, format), &samples, &one, &context);
        }
    }
}

#[test]
fn decisions_find_a_smallest_tree() {
    let (samples, mut inclusions) = (terms(&SYMBOLS, 5), 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let plain = [Plain::random(rng), Plain::random(rng)];
        let [left, right] = plain.each_ref().map(|it| load(&it.text()));
        let [one, other] = plain.each_ref().map(|it| it.language(&samples));
        let context = plain[0].text() + &plain[1].text();
        is_smallest(&left.is_empty().unwrap(), &samples, |it| one[it], &context);
        let is_ambiguous = |it: usize| plain[0].runs(&samples[it].root) > 1;
        is_smallest(
            &left.is_unambiguous().unwrap(),
            &samples,
            is_ambiguous,
            &context,
        );
        let answer = left.is_included_in(&right).unwrap();
        is_smallest(&answer, &samples, |it| one[it] && !other[it], &context);
        let excess = left.intersection(&right.complement().unwrap()).unwrap();
        assert_eq!(
            answer.is_yes(),
            excess.is_empty().unwrap().is_yes(),
            "{context}"
        );
        inclusions += usize::from(answer.is_yes() && one.contains(&true));
    }
    assert!(inclusions > 5, "{inclusions}");
}

#[test]
fn the_boolean_laws_hold() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let [a, b, c] = [(); 3].map(|()| load(&Plain::random(rng).text()));
        let not = |it: &Automaton| it.complement().unwrap();
        let or = |one: &Automaton, other: &Automaton| one.union(other).unwrap();
        let and = |one: &Automaton, other: &Automaton| one.intersection(other).unwrap();
        same(&not(&not(&a)), &a);
        same(&not(&or(&a, &b)), &and(&not(&a), &not(&b)));
        same(&and(&a, &or(&b, &c)), &or(&and(&a, &b), &and(&c, &a)));
        same(&or(&a, &and(&a, &b)), &a);
        assert!(and(&a, &not(&a)).is_empty().unwrap().is_yes());
        assert!(not(&or(&a, &not(&a))).is_empty().unwrap().is_yes());
    }
}

#[test]
fn no_two_states_of_a_minimal_automaton_can_be_merged() {
    for seed in 0..80 {
        let source = load(&Plain::random(&mut Rng::with_seed(seed)).text());
        let minimal = source.minimize().unwrap();
        let (text, names) = (minimal.to_text(Format::Timbuk).unwrap(), states(&minimal));
        let other = source.complement().unwrap().complement().unwrap();
        assert_eq!(
            states(&other.minimize().unwrap()).len(),
            names.len(),
            "{text}"
        );
        for (place, one) in names.iter().enumerate().take(4) {
            for other in &names[..place] {
                // Each state leads to the other, which makes them one.
                let merged = load(&format!("{text}{one} -> {other}\n{other} -> {one}\n"));
                assert!(!merged.is_included_in(&source).unwrap().is_yes(), "{text}");
            }
        }
    }
}

#[test]
fn a_wide_symbol_is_complemented_without_listing_its_tuples() {
    let row = |state| [state; 30].join(",");
    let rules = format!("a -> p  b -> q  w({}) -> q  w({}) -> p", row("p"), row("q"));
    let wide = load(&format!(
        "Ops c:0 Automaton A States Final States q Transitions {rules}"
    ));
    let complement = wide.complement().unwrap();
    let odd = |place: usize, leaf| {
        let mut row = ["a"; 30];
        row[place] = leaf;
        format!("w({})", row.join(","))
    };
    for term in [
        "a".into(),
        "b".into(),
        "c".into(),
        odd(0, "a"),
        odd(0, "b"),
        odd(29, "b"),
        odd(7, "c"),
    ] {
        assert_ne!(
            accepts(&wide, &tree(&term)),
            accepts(&complement, &tree(&term)),
            "{term}"
        );
    }
    let samples = terms(&SYMBOLS, 5);
    for seed in 0..30 {
        let plain = Plain::random(&mut Rng::with_seed(seed));
        let text = plain.text().replace("Ops", "Ops w:30");
        let wanted: Vec<_> = plain.language(&samples).iter().map(|it| !it).collect();
        holds(&load(&text).complement().unwrap(), &samples, &wanted, &text);
    }
}

#[test]
fn a_smallest_tree_may_be_too_large_to_show() {
    let rules: String = (0..70)
        .map(|it| format!("f(q{it},q{it}) -> q{}\n", it + 1))
        .collect();
    let text = format!("Ops Automaton A States Final States q70 Transitions a -> q0\n{rules}");
    let answer = load(&text).is_empty().unwrap();
    assert!(!answer.is_yes() && answer.witness().is_none());
    let answer = load(&text.replace("States q70", "States q30"))
        .is_empty()
        .unwrap();
    assert!(
        answer.message().contains("2147483647 nodes"),
        "{}",
        answer.message()
    );
}

/// A transition formula of an alternating automaton.
enum Formula {
    Constant(bool),
    Child(usize, usize),
    Both(Box<[Formula; 2]>, bool),
}

impl Formula {
    fn random(rng: &mut Rng, arity: usize, depth: usize) -> Self {
        match rng.u8(..8) {
            0..4 if depth > 0 && arity > 0 => Self::Both(
                [(); 2].map(|()| Self::random(rng, arity, depth - 1)).into(),
                rng.bool(),
            ),
            0..7 if arity > 0 => Self::Child(rng.usize(..arity), rng.usize(..3)),
            _ => Self::Constant(rng.u8(..3) > 0),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Constant(value) => ["reject", "accept"][usize::from(*value)].into(),
            Self::Child(place, state) => format!("child({}) q{state}", place + 1),
            Self::Both(both, is_and) => {
                format!(
                    "({} {} {})",
                    both[0].text(),
                    if *is_and { '&' } else { '|' },
                    both[1].text()
                )
            }
        }
    }

    fn holds(&self, rules: &[(usize, &str, Self)], node: &Node) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Child(place, state) => alternates(rules, &node.children[*place], *state),
            Self::Both(both, true) => both.iter().all(|it| it.holds(rules, node)),
            Self::Both(both, false) => both.iter().any(|it| it.holds(rules, node)),
        }
    }
}

fn alternates(rules: &[(usize, &str, Formula)], node: &Node, state: usize) -> bool {
    (rules.iter()).any(|it| it.0 == state && it.1 == node.label && it.2.holds(rules, node))
}

#[test]
fn alternating_automata_keep_to_membership() {
    let samples = terms(&SYMBOLS, 5);
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let rule = |_| {
            let (symbol, arity) = SYMBOLS[rng.usize(..5)];
            (rng.usize(..3), symbol, Formula::random(rng, arity, 2))
        };
        let rules: Vec<_> = (0..16).map(rule).collect();
        let mut text = format!("alternating\nalphabet {OPS}\nstart q0 & q1 | q2\n");
        text.extend(
            rules
                .iter()
                .map(|it| format!("q{} [{}] -> {}\n", it.0, it.1, it.2.text())),
        );
        let wanted = Vec::from_iter(samples.iter().map(|sample| {
            let [zero, one, two] = [0, 1, 2].map(|it| alternates(&rules, &sample.root, it));
            zero && one || two
        }));
        let (automaton, others) = (load(&text), Vec::from_iter(wanted.iter().map(|it| !it)));
        let complement = automaton.complement().unwrap();
        assert_eq!(complement.format(), Format::Alternating);
        for format in [Format::Alternating, Format::Timbuk] {
            holds(&through(&automaton, format), &samples, &wanted, &text);
            holds(&through(&complement, format), &samples, &others, &text);
        }
        is_smallest(
            &automaton.is_empty().unwrap(),
            &samples,
            |it| wanted[it],
            &text,
        );
    }
}
