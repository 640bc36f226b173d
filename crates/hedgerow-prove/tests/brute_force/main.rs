//! Holds `find` against brute force. A witness is evaluated and validated before it is given out, so
//! what is checked here is each proof: on all small documents, or on many that follow the schema.

mod exact;
#[expect(dead_code, reason = "the evaluators' tests use the rest")]
#[path = "../../../hedgerow-query/tests/evaluation/random.rs"]
mod expressions;
mod notations;
#[expect(dead_code, reason = "the validator's tests use the rest")]
#[path = "../../../hedgerow-grammar/src/tests/plain.rs"]
mod plain;
#[expect(dead_code, reason = "the validator's tests use the rest")]
#[path = "../../../hedgerow-grammar/src/tests/random.rs"]
mod random;
mod source;

use std::sync::Arc;

use fastrand::Rng;
use hedgerow_analysis::seek::{Options, Seeker};
use hedgerow_grammar::*;
use hedgerow_prove::{Kept, Outcome, Sought, find};
use hedgerow_query::document::Document;
use hedgerow_query::xpath::Axis;
use hedgerow_xml::{Halt, Limits, Origin, Reader, Resolver};

use self::exact::Exact;
use self::notations::Notations;
use self::plain::Pattern;
use self::source::Source;

const STEPS: u64 = 400_000;

/// `HEDGEROW_SEEDS` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("HEDGEROW_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// Every list of siblings with so many nodes in all. An attribute counts as one.
fn forests(size: usize) -> Vec<String> {
    if size == 0 {
        return vec![String::new()];
    }
    let mut all = Vec::new();
    for own in 1..=size {
        for (first, rest) in trees(own)
            .iter()
            .flat_map(|it| forests(size - own).into_iter().map(move |rest| (it, rest)))
        {
            if first.starts_with('<') || !rest.starts_with(['x', '1']) {
                all.push(format!("{first}{rest}"));
            }
        }
    }
    all
}

fn trees(size: usize) -> Vec<String> {
    let mut all = Vec::from_iter(
        ["x", "1", "<!--x-->"]
            .into_iter()
            .filter(|_| size == 1)
            .map(String::from),
    );
    for name in ["a", "b"] {
        for (attribute, cost) in [("", 1), (" a='x'", 2), (" a='1'", 2)] {
            let contents = size.checked_sub(cost).map(forests).unwrap_or_default();
            all.extend(
                contents
                    .iter()
                    .map(|it| format!("<{name}{attribute}>{it}</{name}>")),
            );
        }
    }
    all
}

/// Some documents, and what has come of the questions about them.
struct Trial {
    seeker: Seeker,
    documents: Vec<(String, Document)>,
}

#[derive(Debug, Default)]
struct Tally {
    witnesses: u64,
    proofs: u64,
    open: Vec<String>,
}

impl Trial {
    fn new(schema: Option<&Arc<Grammar>>, texts: impl IntoIterator<Item = String>) -> Self {
        let mut options = Options::default();
        options.limits.search_steps = STEPS;
        let read = |text: String| Document::parse(&text).ok().map(|it| (text, it));
        Self {
            seeker: Seeker::new(schema, &options).unwrap(),
            documents: texts.into_iter().filter_map(read).collect(),
        }
    }

    fn without_schema() -> Self {
        Self::new(None, (1..=4).flat_map(trees))
    }

    fn with_schema(rng: &mut Rng) -> Self {
        let mut schemas = std::iter::repeat_with(|| random::schema(rng, random::Mix::Everything));
        let schema = schemas
            .find(|it| it.types.iter().all(|it| attributes(it).is_some()))
            .unwrap();
        let grammar = Arc::new(schema.grammar());
        let mut automaton = Automaton::new(Arc::clone(&grammar), &Limits::default());
        let mut texts: Vec<_> = (0..150)
            .map(|_| random::document(rng, &schema).to_string())
            .collect();
        for text in &mut texts[100..] {
            text.insert_str(rng.usize(..text.len()), "<!--x-->");
        }
        texts.retain(|text| is_valid(text, &mut automaton));
        Self::new(Some(&grammar), texts)
    }

    fn ask(&mut self, sources: [Source; 2], rng: &mut Rng, tally: &mut Tally) {
        let bindings = expressions::bindings();
        let parsed = sources.each_ref().map(|it| it.parse(&bindings));
        let both = parsed.each_ref().map(|it| it.query(&bindings));
        let (sought, rule): (_, fn(bool, bool) -> bool) = match rng.u8(..4) {
            0 => (Sought::Any(both[0]), |first, _| first),
            1 => (Sought::Among(both, Kept::FirstOnly), |first, second| {
                first && !second
            }),
            2 => (Sought::Among(both, Kept::EitherOnly), |first, second| {
                first != second
            }),
            _ => (Sought::Among(both, Kept::Both), |first, second| {
                first && second
            }),
        };
        let shows = |document: &Document| {
            let [first, second] = parsed.each_ref().map(|it| it.answers(document, &bindings));
            (first.iter().chain(&second)).any(|it| rule(first.contains(it), second.contains(it)))
        };
        let question = match sought {
            Sought::Any(_) => format!("{:?}", sources[0]),
            Sought::Among(_, kept) => format!("{sources:?} {kept:?}"),
        };
        match find(&sought, &mut self.seeker) {
            Outcome::Found(witness, _) => {
                assert!(
                    shows(&Document::parse(&witness.text).unwrap()),
                    "{question}"
                );
                tally.witnesses += 1;
            }
            Outcome::None(_) => {
                let refutation = self.documents.iter().find(|it| shows(&it.1));
                assert_eq!(refutation.map(|it| &it.0), None, "{question}");
                tally.proofs += 1;
            }
            open => tally.open.push(format!("{question}: {open:?}")),
        }
    }
}

/// The names that a pattern's attributes may have, if it keeps to the rules of the schema languages:
/// no name is asked for twice, and attributes are not counted.
fn attributes(pattern: &Pattern) -> Option<u8> {
    match pattern {
        Pattern::Attribute(names, _) => {
            let bits = ["a", "b", "c", "other"].map(|it| u8::from(names.contains(it)));
            Some(bits.into_iter().fold(0, |all, bit| all << 1 | bit))
        }
        Pattern::Sequence(left, right) | Pattern::Shuffle(left, right) => {
            let (left, right) = (attributes(left)?, attributes(right)?);
            (left & right == 0).then_some(left | right)
        }
        Pattern::Choice(left, right) => Some(attributes(left)? | attributes(right)?),
        Pattern::Repeat(body, count) => {
            attributes(body).filter(|&it| it == 0 || !count.is_numeric())
        }
        _ => Some(0),
    }
}

fn is_valid(text: &str, automaton: &mut Automaton) -> bool {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let options = hedgerow_xml::Options::new(&resolver, &limits);
    let origin = Origin::document_stream("test");
    let mut is_valid = true;
    let mut report = |_| {
        is_valid = false;
        Err(Halt)
    };
    let mut reader = Reader::new(origin, text.as_bytes(), options).unwrap();
    validate(automaton, &mut reader, &Checks::default(), &mut report).is_ok() && is_valid
}

impl Tally {
    /// Both answers are common, and at most so many in a thousand questions have none.
    fn check(&self, open: u64) {
        let all = self.witnesses + self.proofs;
        assert!(self.witnesses.min(self.proofs) > all / 10, "{self:#?}");
        assert!(self.open.len() as u64 * 1000 <= all * open, "{self:#?}");
    }
}

#[test]
fn the_exact_part_of_xpath_is_decided() {
    let (mut trial, mut tally) = (Trial::without_schema(), Tally::default());
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        trial.ask(Exact(rng).pair().map(Source::XPath), rng, &mut tally);
    }
    tally.check(0);
}

#[test]
fn the_exact_part_is_decided_under_a_schema() {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let mut trial = Trial::with_schema(rng);
        for _ in 0..6 {
            trial.ask(Exact(rng).pair().map(Source::XPath), rng, &mut tally);
        }
    }
    tally.check(0);
}

/// Asks a question for each seed under a random schema, and another under none.
fn with_and_without_schema(usual: u64, pair: impl Fn(&mut Rng) -> [Source; 2]) -> Tally {
    let (mut anything, mut tally) = (Trial::without_schema(), Tally::default());
    for seed in seeds(usual) {
        let rng = &mut Rng::with_seed(seed);
        for trial in [&mut Trial::with_schema(rng), &mut anything] {
            trial.ask(pair(rng), rng, &mut tally);
        }
    }
    tally
}

#[test]
fn the_rest_of_xpath_gets_no_false_proof() {
    let tally = with_and_without_schema(30, |rng| {
        let axes = &Axis::ALL;
        let mut expressions = expressions::Expressions { rng, axes };
        [1, 0].map(|depth| Source::XPath(expressions.selection(depth)))
    });
    tally.check(200);
}

#[test]
fn the_other_notations_are_decided() {
    let has_joins = false;
    let tally = with_and_without_schema(100, |rng| Notations { rng, has_joins }.pair());
    // The budget here is a small part of the usual one.
    assert!(
        tally.open.iter().all(|it| it.contains("steps")),
        "{tally:#?}"
    );
    tally.check(10);
}

#[test]
fn joins_get_no_false_proof() {
    let has_joins = true;
    with_and_without_schema(50, |rng| Notations { rng, has_joins }.pair()).check(200);
}
