//! Random matches, against backtracking on all small values.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow::query::{Document, Notation, Query, Value};
use hedgerow::{Input, Verdict};

use crate::plain::{self, Bindings, Node, PRELUDE, Type, element, xml};
use crate::{check, load};

const VARIABLES: [char; 2] = ['x', 'y'];

struct Match {
    subject: Type,
    patterns: Vec<Type>,
}

impl Match {
    fn random(rng: &mut Rng) -> Self {
        let pattern = |rng: &mut Rng| match (Type::random(rng, 2, &VARIABLES), rng.u8(..8)) {
            (head, 0..=4) => Type::Sequence([head, Type::Bind(Type::Content.into(), 'y')].into()),
            (whole, 5) => Type::Except([whole, Type::random(rng, 1, &[])].into()),
            (whole, _) => whole,
        };
        let mut patterns = Vec::from_iter((0..rng.usize(1..=2)).map(|_| pattern(rng)));
        patterns.extend((rng.u8(..5) > 0).then(|| Type::Bind(Type::Content.into(), 'x')));
        let subject = Type::random(rng, 3, &[]);
        Self { subject, patterns }
    }

    /// A program that shows which clause was taken and what it has bound, and promises a type for `x`.
    fn program(&self, promise: &Type) -> String {
        let clause = |(place, pattern): (usize, &Type)| {
            let [x, y] = VARIABLES.map(|it| {
                if pattern.to_string().contains(&format!("as {it}")) {
                    it.to_string()
                } else {
                    "()".into()
                }
            });
            format!("  {pattern} => out[n[\"{place}\"], x[{x}], y[{y}]];\n")
        };
        let clauses: String = self.patterns.iter().enumerate().map(clause).collect();
        format!(
            "{PRELUDE}fun main(r: r[{}]): out[n[String], x[{promise}], y[Any]] =\n\
             match r {{ r[Any as c] => match c {{\n{clauses}}} }}",
            self.subject
        )
    }

    fn winner(&self, value: &[Node]) -> Option<(usize, Vec<Bindings>)> {
        let mut all = self
            .patterns
            .iter()
            .map(|it| it.matches(value, &[]))
            .enumerate();
        all.find(|it| !it.1.is_empty())
    }
}

/// The value that a message shows in backquotes after these words.
fn shown(message: &str, words: &str) -> Vec<Node> {
    let (_, value) = message.split_once(words).unwrap();
    let value = value.split('`').nth(1).unwrap();
    let program = format!("fun main(r: r[]): Any = {value}");
    plain::parse(&mut &*crate::run(&program, "<r/>"))
}

#[test]
fn matching_and_its_checks_agree_with_backtracking() {
    let (all, mut tallies) = (plain::sequences(3), [0; 4]);
    for seed in plain::seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let case = Match::random(rng);
        let values = case.subject.values(&all, rng);
        let text = case.program(&Type::Content);
        let (verdict, diagnostics) = check(&text);
        let said = |code| Vec::from_iter(diagnostics.iter().filter(move |it| it.code() == code));
        let is_said = |code, place: usize| {
            said(code)
                .iter()
                .any(|it| it.location().unwrap().line() == 5 + place as u64)
        };
        let about = format!("seed {seed}\n{text}\n{diagnostics:#?}");
        for value in &values {
            match case.winner(value) {
                None => assert_eq!(
                    said("unmatched-value").len(),
                    1,
                    "{} in {about}",
                    xml(value)
                ),
                Some((place, ways)) => {
                    assert!(
                        !is_said("unreachable-clause", place),
                        "{} in {about}",
                        xml(value)
                    );
                    assert!(
                        ways.len() == 1 || is_said("ambiguous-binding", place),
                        "{} in {about}",
                        xml(value)
                    );
                }
            }
        }
        for warning in said("ambiguous-binding") {
            let (_, ways) = case.winner(&shown(warning.message(), "as in ")).unwrap();
            assert!(ways.len() > 1, "{about}");
            tallies[0] += 1;
        }
        tallies[1] += said("unreachable-clause").len();
        if let [error] = *said("unmatched-value") {
            let value = shown(error.message(), "fits ");
            assert!(
                case.subject.has(&value) && case.winner(&value).is_none(),
                "{about}"
            );
            tallies[2] += 1;
            continue;
        }
        assert_eq!(verdict, Verdict::Valid, "{about}");
        let program = load(&text);
        for value in rng.choose_multiple(&values, 25) {
            let (place, ways) = case.winner(value).unwrap();
            let [x, y] =
                VARIABLES.map(|it| element(&it.to_string(), plain::bound(it, &ways[0], value)));
            let wanted = element(
                "out",
                vec![element("n", vec![Node::Text(place.to_string())]), x, y],
            );
            let output = program
                .run(Input::bytes(format!("<r>{}</r>", xml(value))))
                .unwrap();
            assert_eq!(
                output.text().trim(),
                wanted.to_string(),
                "{} in {about}",
                xml(value)
            );
            tallies[3] += 1;
        }
    }
    assert!(tallies.iter().all(|&it| it >= 5), "{tallies:?}");
}

#[test]
fn a_program_that_typechecks_gives_valid_output_and_no_other_is_refused_without_cause() {
    let (all, mut tallies) = (plain::sequences(3), [0; 3]);
    for seed in plain::seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Match::random(rng);
        case.patterns.push(Type::Content);
        let promise = match (Type::random(rng, 2, &[]), rng.u8(..3)) {
            (other, 0) => Type::Choice([case.subject.clone(), other].into()),
            (other, 1) => Type::Repeat(
                Type::Choice([other, Type::random(rng, 1, &[])].into()).into(),
                0,
                None,
            ),
            (other, _) => other,
        };
        // A clause that has no `x` gives nothing for it.
        let promise = Type::Repeat(promise.into(), 0, Some(1));
        let text = case.program(&promise);
        let (verdict, diagnostics) = check(&text);
        let about = format!("seed {seed}\n{text}\n{diagnostics:#?}");
        let values = case.subject.values(&all, rng);
        let given = values
            .iter()
            .filter_map(|it| Some(plain::bound('x', &case.winner(it)?.1[0], it)));
        let given = BTreeSet::from_iter(given);
        if verdict == Verdict::Valid {
            assert_eq!(given.iter().find(|it| !promise.has(it)), None, "{about}");
            let program = load(&text).validate_output(true);
            for value in rng.choose_multiple(&values, 10) {
                let outcome = program.run(Input::bytes(format!("<r>{}</r>", xml(value))));
                assert!(outcome.is_ok(), "{outcome:?} in {about}");
            }
            tallies[0] += usize::from(given.iter().any(|it| !it.is_empty()));
            continue;
        }
        assert_eq!(verdict, Verdict::Invalid, "{about}");
        tallies[1] += 1;
        tallies[2] += usize::from(given.iter().any(|it| !promise.has(it)));
    }
    // The others need an input that is larger than those here.
    let [proved, refused, shown_by_small_inputs] = tallies;
    assert!(
        proved >= 10 && shown_by_small_inputs * 10 >= refused * 9,
        "{tallies:?}"
    );
}

#[test]
fn a_query_gives_each_match_once() {
    let (all, mut several) = (plain::sequences(3), 0);
    for seed in plain::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let parts = [
            Type::Content,
            Type::random(rng, 2, &VARIABLES),
            Type::Bind(Type::random(rng, 1, &[]).into(), 'y'),
            Type::Content,
        ];
        let pattern = parts
            .into_iter()
            .reduce(|left, right| Type::Sequence([left, right].into()))
            .unwrap();
        let text = format!("r[{pattern}]").replace("Content", "((String | ~[Any])* & Any)");
        // A query has no named types, and the twin's shuffle may leave text that `String` could take.
        if text.contains("Tree") || text.contains("&&") {
            continue;
        }
        let query = Query::builder()
            .notation(Notation::Pattern)
            .parse(&text)
            .unwrap();
        for value in rng.choose_multiple(&all, 20) {
            let document = Document::load(Input::bytes(format!("<r>{}</r>", xml(value)))).unwrap();
            let found = match query.evaluate(&document).unwrap() {
                Value::Rows(rows) => rows.len(),
                other => other.nodes().len(),
            };
            assert_eq!(
                found,
                pattern.matches(value, &[]).len(),
                "seed {seed}: {text} on {}",
                xml(value)
            );
            several += usize::from(found > 1);
        }
    }
    assert!(several > 50, "{several}");
}
