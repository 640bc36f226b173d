//! Formulas about the nodes of a document, and what their tests mean.

use std::ops::{Deref, DerefMut, Range};

use hedgerow_analysis::seek::{Kind, Test};
use hedgerow_automata::{Formula, Formulas, TestId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::walk::Walks;

/// Some bytes of one of the queries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    /// Which query, counted from 0.
    pub query: usize,
    /// The bytes.
    pub span: Range<usize>,
}

/// How tight the bounds are on what cannot be said exactly. Each is dearer than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Effort {
    /// An element's string-value is known only if it has nothing but text.
    #[default]
    Flat,
    /// It is known however deep its text lies.
    Deep,
    /// And some values are tried for the operands of a join.
    Cases,
}

/// All that the queries of one question are translated into.
#[derive(Default)]
pub(crate) struct Logic {
    pub(crate) formulas: Formulas,
    pub(crate) tests: IndexSet<Test, FxBuildHasher>,
    pub(crate) walks: Walks,
    /// The sums that have been defined, by what they add up and whether they go deep.
    pub(crate) totals: FxHashMap<(Vec<Formula>, bool), Vec<Formula>>,
    /// The tests whose answers are chosen freely, each with the part of a query that it stands for.
    unknowns: Vec<(TestId, Excerpt)>,
    pub(crate) effort: Effort,
    /// Whether a formula may depend on the order of an element's content.
    pub(crate) is_ordered: bool,
}

impl Logic {
    pub(crate) fn new(effort: Effort) -> Self {
        Self {
            effort,
            ..Self::default()
        }
    }

    pub(crate) fn id(&mut self, test: Test) -> TestId {
        TestId(self.tests.insert_full(test).0 as u32)
    }

    /// A new test, whose answer at each node is chosen freely.
    pub(crate) fn flag(&mut self) -> TestId {
        self.id(Test::Flag(self.tests.len() as u32))
    }

    pub(crate) fn passes(&mut self, test: Test) -> Formula {
        let id = self.id(test);
        self.test(id)
    }

    pub(crate) fn is(&mut self, kind: Kind) -> Formula {
        self.passes(Test::Kind(kind))
    }

    /// The node is a child in XPath's sense, and not just in the tree that the formulas see.
    pub(crate) fn is_child(&mut self) -> Formula {
        let kinds = [Kind::Element, Kind::Text, Kind::Comment, Kind::Instruction];
        let kinds = kinds.map(|kind| self.is(kind));
        self.any(kinds)
    }

    pub(crate) fn is_named(&mut self, kind: Kind, namespace: &str, local: &str) -> Formula {
        let tests = [
            Test::Kind(kind),
            Test::Namespace(namespace.into()),
            Test::Local(local.into()),
        ];
        let tests = tests.map(|test| self.passes(test));
        self.all(tests)
    }

    /// A formula that holds where `lower` does, fails where `upper` does, and is otherwise left to a
    /// test that is chosen freely: a new flag, or else `test`.
    pub(crate) fn between(
        &mut self,
        [lower, upper]: [Formula; 2],
        test: Option<Test>,
        source: &Excerpt,
    ) -> Formula {
        if lower == upper || upper == Formula::FALSE {
            return lower;
        }
        let id = match test {
            Some(test) => self.id(test),
            None => self.flag(),
        };
        self.unknowns.push((id, source.clone()));
        let unknown = self.test(id);
        let maybe = self.all([unknown, upper]);
        self.any([lower, maybe])
    }

    /// A formula that holds only where this one would, whatever was chosen.
    pub(crate) fn surely(&mut self, formula: Formula) -> Formula {
        let is_unknown = |id: TestId| self.unknowns.iter().any(|it| it.0 == id);
        self.formulas.regardless(formula, is_unknown)
    }

    /// A part of a query that could be said only roughly. One with a flag comes first.
    pub(crate) fn vaguest(&self) -> Option<&Excerpt> {
        let is_chosen = |id: TestId| matches!(self.tests[id.0 as usize], Test::Chosen(_));
        let vaguest = self.unknowns.iter().min_by_key(|it| is_chosen(it.0));
        vaguest.map(|(_, source)| source)
    }

    /// One formula where the condition holds, and the other where it does not.
    pub(crate) fn either(
        &mut self,
        condition: Formula,
        then: Formula,
        otherwise: Formula,
    ) -> Formula {
        let ways = [
            self.all([condition, then]),
            self.except(otherwise, condition),
        ];
        self.any(ways)
    }

    /// Holds where a rule does of whether two formulas do.
    pub(crate) fn combined(
        &mut self,
        [first, second]: [Formula; 2],
        rule: impl Fn([bool; 2]) -> bool,
    ) -> Formula {
        let rows = [true, false].map(|row| {
            let [then, otherwise] = [true, false].map(|it| Formula::constant(rule([row, it])));
            self.either(second, then, otherwise)
        });
        self.either(first, rows[0], rows[1])
    }
}

impl Deref for Logic {
    type Target = Formulas;

    fn deref(&self) -> &Formulas {
        &self.formulas
    }
}

impl DerefMut for Logic {
    fn deref_mut(&mut self) -> &mut Formulas {
        &mut self.formulas
    }
}
