//! Monadic second-order logic over the elements of a document (§13).
//!
//! A formula is compiled once, to a marking automaton whose letters are the outcomes of its tests on
//! single elements. That finds all the answers in one pass. A comparison of two elements' values is
//! beyond any automaton, so a formula that has one becomes a search over its regular parts.

mod bound;
mod cases;
mod compile;
mod fault;
mod formula;
mod join;
mod letters;
mod parser;
mod regular;
mod rows;
mod test;

use std::ops::Range;
use std::sync::Arc;

use hedgerow_automata::{Marking, TestId};
use hedgerow_xml::Limits;

use self::bound::Bounds;
pub use self::bound::Side;
use self::compile::Compiler;
pub use self::fault::Fault;
use self::formula::Variable;
use self::letters::Letters;
use self::regular::{Regular, Subject};
pub use self::rows::{Gathering, Rows};
use self::test::Tests;
use crate::Bindings;
use crate::document::Document;
use crate::xpath::Expr;

type Result<T> = std::result::Result<T, Fault>;

/// A free variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Whether it stands for a set of elements, and not for one.
    pub is_set: bool,
    /// The test that tells the [`Automaton`] that an element is marked with it.
    pub mark: TestId,
}

/// What accepts the tree of elements when it is marked with an answer.
#[derive(Debug)]
pub struct Automaton {
    /// Its states and moves.
    pub marking: Arc<Marking>,
    /// Its tests other than marks, each as an XPath predicate on an element.
    pub tests: Vec<(TestId, Expr)>,
    /// Whether it may care how siblings are ordered.
    pub is_ordered: bool,
    /// The place of a comparison, if one makes it err.
    pub join: Option<Range<usize>>,
}

/// A formula that is ready to evaluate. It does not depend on what its prefixes are bound to.
#[derive(Debug)]
pub struct Mso {
    text: Box<str>,
    is_ordered: bool,
    columns: Vec<Column>,
    tests: Tests,
    plan: Plan,
    span: Range<usize>,
}

#[derive(Debug)]
enum Plan {
    Regular(Regular),
    /// With the place of a comparison that makes it so.
    Joined(join::Plan, Range<usize>),
}

impl Mso {
    /// Reads and compiles a query: definitions, then a formula. Prefixes need not be bound yet.
    pub fn new(text: &str, bindings: &Bindings, limits: &Limits) -> Result<Self> {
        let parser::Parsed {
            formulas,
            tests,
            formula,
            free,
            join,
        } = parser::parse(text, bindings, limits)?;
        let column = |(name, variable): &(&str, Variable)| Column {
            name: (*name).into(),
            is_set: variable.is_set(),
            mark: variable.mark(),
        };
        let (columns, span) = (free.iter().map(column).collect(), formulas.span(formula));
        let variables: Vec<_> = free.iter().map(|it| it.1).collect();
        let mut compiler = Compiler::new(formulas, &tests);
        let plan = match join.filter(|_| compiler.formulas[formula].has_join) {
            Some(join) => Plan::Joined(join::plan(&mut compiler, formula, &variables)?, join),
            None => Plan::Regular(Regular::new(&mut compiler, formula, variables)?),
        };
        Ok(Self {
            text: text.into(),
            is_ordered: compiler.formulas.speaks_of_order(),
            columns,
            tests,
            plan,
            span,
        })
    }

    /// Its free variables, as they first appear.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Its automaton. If it has a join, that errs on one side, and less if it `tries` some values.
    pub fn automaton(
        &self,
        side: Side,
        tries: bool,
        bindings: &Bindings,
        limits: &Limits,
    ) -> Result<Automaton> {
        let (marking, tests, join) = match &self.plan {
            Plan::Regular(regular) => (regular.marking(), self.tests(bindings)?, None),
            Plan::Joined(_, join) => {
                let mut parsed = parser::parse(&self.text, bindings, limits)?;
                let mut bounds = Bounds::new(&mut parsed.formulas, &mut parsed.tests, tries);
                let bound = bounds.of(parsed.formula, side)?;
                let variables: Vec<_> = parsed.free.iter().map(|it| it.1).collect();
                let mut compiler = Compiler::new(parsed.formulas, &parsed.tests);
                let marking = compiler.automaton(bound, &variables)?;
                (
                    marking,
                    parsed.tests.predicates(bindings)?,
                    Some(join.clone()),
                )
            }
        };
        Ok(Automaton {
            marking,
            tests,
            is_ordered: self.is_ordered,
            join,
        })
    }

    /// What it asks of single elements, each as an XPath predicate.
    pub fn tests(&self, bindings: &Bindings) -> Result<Vec<(TestId, Expr)>> {
        self.tests.predicates(bindings)
    }

    /// The local names that it asks of elements in no namespace, each with its place, in order.
    pub fn bare_names(&self) -> Vec<(&str, Range<usize>)> {
        self.tests.bare_names()
    }

    /// Its answers, in document order. A sentence has one empty row if it is true.
    pub fn rows(&self, document: &Document, bindings: &Bindings, limits: &Limits) -> Result<Rows> {
        let subject = self.subject(document, bindings, limits)?;
        match &self.plan {
            Plan::Regular(regular) => regular.rows(&subject),
            Plan::Joined(plan, _) => plan.rows(&subject, &self.span),
        }
    }

    /// The number of its answers. Without a join, that takes linear time however many there are.
    pub fn count(&self, document: &Document, bindings: &Bindings, limits: &Limits) -> Result<u128> {
        let subject = self.subject(document, bindings, limits)?;
        match &self.plan {
            Plan::Regular(regular) => regular.count(&subject),
            Plan::Joined(plan, _) => plan.count(&subject, &self.span),
        }
    }

    fn subject<'a>(
        &'a self,
        document: &'a Document,
        bindings: &'a Bindings,
        limits: &'a Limits,
    ) -> Result<Subject<'a>> {
        Ok(Subject {
            document,
            letters: Letters::new(document, self.tests(bindings)?),
            names: self.tests.expanded_names(bindings)?,
            limits,
        })
    }
}
