//! Holds the translation against the evaluator, on one document at a time.

#[path = "../../hedgerow-query/tests/evaluation/random.rs"]
mod random;

use fastrand::Rng;
use hedgerow_analysis::seek::{Kind, Test};
use hedgerow_automata::{Behaviours, Formula, Gap, Letter, Observer, Opening, TestId};
use hedgerow_query::document::{self, Document, NodeId};
use hedgerow_query::mso::Side;
use hedgerow_query::xpath::{Axis, Type, parse};
use hedgerow_values::NoContext;
use hedgerow_xml::Limits;

use self::random::Expressions;
use crate::attempt::Attempt;
use crate::logic::{Effort, Logic};
use crate::{Kept, Query, Sought};

fn passes(test: &Test, document: &Document, node: NodeId) -> bool {
    let kind = match document.kind(node) {
        document::Kind::Document => Kind::Document,
        document::Kind::Element => Kind::Element,
        document::Kind::Attribute => Kind::Attribute,
        document::Kind::Namespace => Kind::Namespace,
        document::Kind::Text => Kind::Text,
        document::Kind::Comment => Kind::Comment,
        document::Kind::Instruction => Kind::Instruction,
    };
    let name = document.name(node);
    match test {
        Test::Kind(wanted) => kind == *wanted,
        Test::Namespace(wanted) => {
            matches!(kind, Kind::Element | Kind::Attribute) && name.namespace == &**wanted
        }
        Test::Local(wanted) => name.local == &**wanted,
        Test::Value { .. } if matches!(kind, Kind::Element | Kind::Document) => false,
        Test::Value { set, .. } => set.contains(document.string_value(node), &NoContext),
        Test::Chosen(_) | Test::Flag(_) => unreachable!("a sure formula has no unknowns"),
    }
}

/// The gap after a node.
fn read(
    observer: &mut Behaviours,
    gap: Gap,
    logic: &Logic,
    document: &Document,
    node: NodeId,
) -> Gap {
    let passes = |id: TestId| Some(passes(&logic.tests[id.0 as usize], document, node));
    let letter = Letter {
        passes: &passes,
        is_leaf: false,
    };
    let Opening::Enters(mut inner, frame) = observer.open(gap, letter) else {
        unreachable!("every test has been answered");
    };
    let mut attached = document.namespaces(node);
    attached.extend(document.attributes(node));
    // Their order must make no difference.
    attached.reverse();
    for child in attached.into_iter().chain(document.children(node)) {
        inner = read(observer, inner, logic, document, child);
    }
    let summary = observer.end(inner);
    observer.close(frame, summary)
}

/// Whether a formula is sure to hold of a document, unless that takes long to tell.
fn is_sure(formula: Formula, logic: &mut Logic, document: &Document) -> Option<bool> {
    let formula = logic.surely(formula);
    let mut observer = Behaviours::new(logic.formulas.clone(), formula, 300_000);
    let start = observer.start();
    let end = read(&mut observer, start, logic, document, NodeId::ROOT);
    let summary = observer.end(end);
    (!observer.is_spent()).then(|| observer.accepts(summary))
}

#[test]
fn what_a_formula_is_sure_of_is_so() {
    let seeds = std::env::var("HEDGEROW_SEEDS").map_or(200, |count| count.parse().unwrap());
    let mut settled = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let text = random::document(rng, 1 + seed as usize % 7);
        let document = Document::parse(&text).unwrap();
        let mut expressions = Expressions {
            rng,
            axes: &Axis::ALL,
        };
        let depth = (seed % 3) as u8;
        let sources = [
            expressions.selection(depth),
            expressions.of(Type::Nodes, depth.min(1)),
        ];
        let exprs = sources
            .each_ref()
            .map(|it| parse(it, &random::bindings()).unwrap());
        let effort = if seed % 4 == 0 {
            Effort::Flat
        } else {
            Effort::Cases
        };
        let [first, second] = exprs.each_ref().map(Query::XPath);
        for sought in [
            Sought::Any(first),
            Sought::Among([first, second], Kept::FirstOnly),
        ] {
            let attempt = Attempt::new(&sought, Side::Upper, effort, &Limits::default()).unwrap();
            let (mut logic, present) = (attempt.logic, attempt.root);
            let absent = logic.not(present);
            let is_present = sought.first_in(&document, &Limits::default()).is_some();
            let [right, wrong] = if is_present {
                [present, absent]
            } else {
                [absent, present]
            };
            let is_wrong = is_sure(wrong, &mut logic, &document) == Some(true);
            assert!(!is_wrong, "seed {seed}: {sources:?} in {text}");
            settled += u64::from(is_sure(right, &mut logic, &document) == Some(true));
        }
    }
    assert!(settled > seeds * 3 / 2, "only {settled} were settled");
}
