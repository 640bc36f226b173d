//! The letter of each element: the tests that it passes.

use std::iter::successors;

use hedgerow_automata::TestId;

use crate::document::{Document, NodeId};
use crate::xpath::{self, Axis, Expr, ExprKind, NodeTest, Path, Start, Step, Value};

pub(super) struct Letters {
    /// By [`NodeId::index`]. Letter 0 passes no test.
    of_nodes: Vec<u32>,
    /// Each letter from 1 on is an earlier one and one more test.
    letters: Vec<(u32, TestId)>,
}

impl Letters {
    /// Splits the letters by one test after another, which the tree plan evaluates.
    pub(super) fn new(document: &Document, tests: Vec<(TestId, Expr)>) -> Self {
        let (mut of_nodes, mut letters) = (vec![0; document.size() as usize], Vec::new());
        for (test, predicate) in tests {
            let Value::Nodes(nodes) = xpath::evaluate(&elements(predicate), document) else {
                continue;
            };
            let mut split = vec![None; letters.len() + 1];
            for node in nodes {
                let letter = &mut of_nodes[node.index() as usize];
                *letter = *split[*letter as usize].get_or_insert_with(|| {
                    letters.push((*letter, test));
                    letters.len() as u32
                });
            }
        }
        Self { of_nodes, letters }
    }

    #[inline]
    pub(super) fn of(&self, element: NodeId) -> u32 {
        self.of_nodes[element.index() as usize]
    }

    pub(super) fn passes(&self, letter: u32, test: TestId) -> bool {
        let last = |letter: u32| Some(self.letters[letter.checked_sub(1)? as usize]);
        successors(last(letter), |it| last(it.0)).any(|it| it.1 == test)
    }
}

/// `/descendant::*[predicate]`, or `/descendant::a` for `self::a`.
fn elements(predicate: Expr) -> Expr {
    let span = predicate.span.clone();
    let (test, predicates) = match &predicate.kind {
        ExprKind::Path(Path { steps, .. }) if steps[0].axis == Axis::Itself => {
            (steps[0].test.clone(), Vec::new())
        }
        _ => (NodeTest::AnyName, vec![predicate]),
    };
    let steps = vec![Step {
        axis: Axis::Descendant,
        test,
        predicates,
        span: span.clone(),
    }];
    Expr {
        kind: ExprKind::Path(Path {
            start: Start::Root,
            steps,
        }),
        span,
    }
}
