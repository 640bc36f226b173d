//! Holds union, intersection and difference against validation under each operand.

use std::sync::Arc;

use fastrand::Rng;
use hedgerow_analysis::combine::{Operation, combine};
use hedgerow_grammar::Automaton;
use hedgerow_xml::{Code, Limits, Severity};

use super::random::{self, Mix};
use super::{Judge, pair, seeds, small_documents};

fn agree(mix: Mix, seeds: std::ops::Range<u64>) {
    let limits = Limits {
        search_steps: 5_000,
        ..Limits::default()
    };
    let judge = |grammar| Judge(Automaton::new(grammar, &limits));
    let (small, mut exact, mut inexact) = (small_documents(mix), 0, 0);
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let (left, right) = pair(mix, &mut rng);
        let larger = [&left, &right].repeat(20).into_iter();
        let larger = larger.map(|schema| random::document(&mut rng, schema).to_string());
        let mut documents: Vec<_> = larger.collect();
        documents.extend(rng.choose_multiple(small.iter().cloned(), 150));
        // Documents that only whitespace tells apart are left out of a difference.
        documents.retain(|it| {
            !["> ", "\" 1", "\" \""]
                .iter()
                .any(|space| it.contains(space))
        });
        let grammars = [&left, &right].map(|schema| Arc::new(schema.grammar()));
        let mut operands = grammars.clone().map(judge);
        let verdicts = documents
            .iter()
            .map(|it| operands.each_mut().map(|judge| judge.accepts(it)));
        let verdicts: Vec<_> = verdicts.collect();
        for operation in [
            Operation::Union,
            Operation::Intersection,
            Operation::Difference,
        ] {
            let combined = match combine(operation, grammars.each_ref(), &[], None, &limits) {
                Ok(combined) => combined,
                Err(error) => {
                    assert_eq!(error.code, Code::Limit);
                    inexact += 1;
                    continue;
                }
            };
            let is_exact = combined
                .diagnostics
                .iter()
                .all(|it| it.severity == Severity::Note);
            *(if is_exact { &mut exact } else { &mut inexact }) += 1;
            let mut result = judge(combined.grammar);
            for (document, &[in_left, in_right]) in documents.iter().zip(&verdicts) {
                let expected = match operation {
                    Operation::Union => in_left || in_right,
                    Operation::Intersection => in_left && in_right,
                    Operation::Difference => in_left && !in_right,
                };
                let accepts = result.accepts(document);
                assert!(
                    accepts == expected || (accepts && !is_exact),
                    "{operation:?} of seed {seed}: {accepts} for {document}\n{left:?}\n{right:?}"
                );
            }
        }
    }
    assert!(inexact <= exact / 10, "{inexact} inexact, {exact} exact");
}

#[test]
fn agrees_with_its_operands() {
    agree(Mix::Everything, seeds(100));
}

#[test]
fn agrees_with_its_operands_on_nested_counts() {
    agree(Mix::Counts, seeds(30));
}
