//! Walkers, against a twin that iterates over all pairs of a state and a node.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow::Input;
use hedgerow::automata::{Automaton, Export, Format};
use hedgerow::query::{Document, Notation, Query};

use crate::trees::{Node, Sample, documents, terms};
use crate::{holds, load, through};

const STATES: usize = 3;
const MOVES: [&str; 8] = [
    "up", "left", "right", "first", "first", "last", "child(2)", "stay",
];
const TESTS: [&str; 10] = [
    "a",
    "b",
    "isRoot",
    "isLeaf",
    "isFirst",
    "isLast",
    "isChild(1)",
    "isChild(2)",
    "@k",
    "@k = '1'",
];

/// A tree as lists, in document order.
#[derive(Default)]
struct Flat {
    labels: Vec<&'static str>,
    parents: Vec<Option<usize>>,
    values: Vec<Option<u8>>,
}

impl Flat {
    fn new(sample: &Sample) -> Self {
        let mut flat = Self::default();
        flat.add(&sample.root, None);
        flat.values.clone_from(&sample.values);
        flat
    }

    fn add(&mut self, node: &Node, parent: Option<usize>) {
        let number = self.labels.len();
        self.labels.push(node.label);
        self.parents.push(parent);
        node.children
            .iter()
            .for_each(|it| self.add(it, Some(number)));
    }

    fn go(&self, node: usize, step: &str) -> Option<usize> {
        let under = |parent| (0..self.labels.len()).filter(move |&it| self.parents[it] == parent);
        match step {
            "up" => self.parents[node],
            "left" => under(self.parents[node]).rfind(|&it| it < node),
            "right" => under(self.parents[node]).find(|&it| it > node),
            "first" => under(Some(node)).next(),
            "last" => under(Some(node)).next_back(),
            "child(2)" => under(Some(node)).nth(1),
            _ => Some(node),
        }
    }

    fn passes(&self, node: usize, test: &str) -> bool {
        let is = |step| self.parents[node].and_then(|it| self.go(it, step)) == Some(node);
        match test {
            "isRoot" => self.go(node, "up").is_none(),
            "isLeaf" => self.go(node, "first").is_none(),
            "isFirst" => self.go(node, "left").is_none(),
            "isLast" => self.go(node, "right").is_none(),
            "isChild(1)" => is("first"),
            "isChild(2)" => is("child(2)"),
            "@k" => self.values[node].is_some(),
            "@k = '1'" => self.values[node] == Some(1),
            label => self.labels[node] == label,
        }
    }
}

struct Rule {
    from: usize,
    tests: Vec<(&'static str, bool)>,
    /// A move and a state for each. `STATES` is for `accept`.
    branches: Vec<(&'static str, usize)>,
    needs_all: bool,
}

struct Plain(Vec<Rule>);

impl Plain {
    fn random(rng: &mut Rng, tests: usize, alternates: bool) -> Self {
        let rule = |number: usize| Rule {
            from: number % STATES,
            tests: (0..rng.usize(..3))
                .map(|_| (TESTS[rng.usize(..tests)], rng.bool()))
                .collect(),
            branches: (0..rng.usize(1..3))
                .map(|_| (MOVES[rng.usize(..MOVES.len())], rng.usize(..=STATES)))
                .collect(),
            needs_all: alternates && rng.bool(),
        };
        Self((0..6).map(rule).collect())
    }

    /// `always` is a guard that holds everywhere.
    fn text(&self, declarations: &str, always: &str) -> String {
        let mut text = format!("walker\n{declarations}\nstart q0\n");
        for rule in &self.0 {
            let sign = |answer| if answer { "" } else { "!" };
            let tests = rule
                .tests
                .iter()
                .map(|it| format!(" & {}{}", sign(it.1), it.0));
            let branches = rule.branches.iter().map(|&(step, to)| match to {
                STATES => format!("{step} accept"),
                _ => format!("{step} q{to}"),
            });
            let body = Vec::from_iter(branches).join(if rule.needs_all { " & " } else { " | " });
            text += &format!(
                "q{} [{always}{}] -> {body}\n",
                rule.from,
                String::from_iter(tests)
            );
        }
        text
    }

    /// The configurations that the rules which succeed lead to from one.
    fn onward(
        &self,
        tree: &Flat,
        won: &BTreeSet<(usize, usize)>,
        at: (usize, usize),
    ) -> Vec<(usize, usize)> {
        let applies = |it: &&Rule| {
            it.from == at.0 && it.tests.iter().all(|it| tree.passes(at.1, it.0) == it.1)
        };
        let targets = |rule: &Rule| {
            let targets = rule
                .branches
                .iter()
                .filter_map(|it| Some((it.1, tree.go(at.1, it.0)?)));
            let good: Vec<_> = targets
                .filter(|it| it.0 == STATES || won.contains(it))
                .collect();
            (!rule.needs_all || good.len() == rule.branches.len()).then_some(good)
        };
        self.0
            .iter()
            .filter(applies)
            .filter_map(targets)
            .flatten()
            .collect()
    }

    /// The nodes that some accepting run is on in a state.
    fn select(&self, sample: &Sample, state: usize) -> Vec<usize> {
        let (tree, mut won) = (Flat::new(sample), BTreeSet::new());
        let all =
            || (0..STATES).flat_map(|state| (0..tree.labels.len()).map(move |it| (state, it)));
        while let Some(new) =
            all().find(|&it| !won.contains(&it) && !self.onward(&tree, &won, it).is_empty())
        {
            won.insert(new);
        }
        let (mut pending, mut seen) = (Vec::from_iter(won.get(&(0, 0)).copied()), BTreeSet::new());
        while let Some(at) = pending.pop() {
            if seen.insert(at) {
                pending.extend(self.onward(&tree, &won, at));
            }
        }
        seen.iter()
            .filter(|it| it.0 == state)
            .map(|it| it.1)
            .collect()
    }

    fn language(&self, samples: &[Sample]) -> Vec<bool> {
        samples
            .iter()
            .map(|it| !self.select(it, STATES).is_empty())
            .collect()
    }
}

fn selected(automaton: &Automaton, sample: &Sample) -> Vec<usize> {
    automaton
        .select(&sample.tree)
        .unwrap()
        .positions()
        .collect()
}

#[test]
fn both_ways_to_run_a_walker_agree_with_the_twin() {
    let samples = documents();
    for seed in 0..24 {
        let plain = Plain::random(&mut Rng::with_seed(seed), TESTS.len(), true);
        let (select, state) = [("", STATES), ("select q1", 1)][seed as usize % 2];
        // A pebble, though it is never placed, takes a walker off the formulas.
        let texts = [
            plain.text(select, "()"),
            plain.text(&format!("pebbles p; {select}"), "!isPlaced(p)"),
        ];
        let walkers = texts
            .each_ref()
            .map(|it| through(&load(it), Format::Walker));
        for (sample, is_accepted) in samples.iter().zip(plain.language(&samples)) {
            let context = format!("{} in\n{}", sample.text, texts[0]);
            for walker in &walkers {
                assert_eq!(
                    selected(walker, sample),
                    plain.select(sample, state),
                    "{context}"
                );
                assert_eq!(
                    walker.run(&sample.tree).unwrap().is_accepted(),
                    is_accepted,
                    "{context}"
                );
            }
            let run = walkers[0].trace(&sample.tree).unwrap();
            assert_eq!(run.is_accepted(), is_accepted, "{context}");
            assert!(
                !is_accepted || run.steps().any(|it| it.0 == "accept"),
                "{context}"
            );
        }
    }
}

#[test]
fn a_walker_on_terms_becomes_an_ordinary_automaton() {
    let samples = terms(&[("a", 0), ("c", 0), ("b", 1), ("a", 2), ("c", 3)], 5);
    for seed in 0..80 {
        let plain = Plain::random(&mut Rng::with_seed(seed), TESTS.len() - 2, true);
        let text = plain.text("alphabet a:0 c:0 b:1 a:2 c:3", "()");
        let ordinary = through(&load(&text), Format::Timbuk);
        holds(&ordinary, &samples, &plain.language(&samples), &text);
    }
}

#[test]
fn a_walker_on_documents_becomes_an_ordinary_automaton() {
    let (samples, mut last) = (documents(), (load("walker\nstart accept"), Vec::new()));
    for seed in 0..60 {
        let plain = Plain::random(&mut Rng::with_seed(seed), TESTS.len(), true);
        let text = plain.text("", "()");
        let (walker, wanted) = (load(&text), plain.language(&samples));
        holds(&through(&walker, Format::Timbuk), &samples, &wanted, &text);
        // A tree that is shown has been run through both, so what is left to check is a yes.
        if walker.is_included_in(&last.0).unwrap().is_yes() {
            assert!(
                wanted.iter().zip(&last.1).all(|(one, other)| one <= other),
                "{text}"
            );
        }
        last = (walker, wanted);
    }
}

#[test]
fn walkers_and_caterpillars_select_the_same() {
    let samples = documents();
    let read = |it: &Sample| Document::load(Input::bytes(&it.text)).unwrap();
    let documents: Vec<_> = samples.iter().map(read).collect();
    for seed in 0..60 {
        let plain = Plain::random(&mut Rng::with_seed(seed), TESTS.len(), false);
        let text = load(&plain.text("", "()"))
            .to_text(Format::Caterpillar)
            .unwrap();
        let query = Query::builder()
            .notation(Notation::Caterpillar)
            .parse(&text)
            .unwrap();
        let walker = through(&Export::of_query(&query).run().unwrap(), Format::Walker);
        for (sample, document) in samples
            .iter()
            .zip(&documents)
            .skip(seed as usize % 5)
            .step_by(5)
        {
            let selection = walker.select(&sample.tree).unwrap();
            assert_eq!(
                Vec::from_iter(selection.positions()),
                plain.select(sample, STATES),
                "{text}"
            );
            let found = query.evaluate(document).unwrap();
            assert_eq!(found.nodes().len(), selection.positions().len(), "{text}");
        }
    }
}
