//! Formulas that compare the values of two elements.
//!
//! Each regular part of such a formula is a table, which its automaton fills in one pass. The rest is
//! a backtracking search that gives one variable a value at a time. It takes the candidates from a
//! hash of values, a table or the tree wherever a conjunct links the variable to those before it.

mod planner;
mod search;

use std::ops::Range;

use hedgerow_automata::{Mark, Relation};
use hedgerow_xml::with_stack;

use self::search::Searcher;
use super::Result;
use super::compile::Compiler;
use super::formula::{Formula, Join, Variable};
use super::regular::{Regular, Subject};
use super::rows::{Gathering, Rows};
use super::test::Field;

/// The index of a regular part.
type Part = usize;

/// A way to find all the values of some variables that make a conjunction true, each once.
#[derive(Debug)]
struct Search {
    /// The conjuncts that need none of those variables.
    checks: Vec<Check>,
    steps: Vec<Step>,
}

#[derive(Debug)]
struct Step {
    variable: Variable,
    /// The elements that fit what is said of the variable alone.
    domain: Part,
    /// Fewer candidates than the domain has.
    source: Option<Source>,
    /// What narrows the candidates to a range.
    bounds: Vec<Link>,
    /// The conjuncts that this variable is the last of.
    checks: Vec<Check>,
}

/// How the variable at hand stands to one that has its value.
#[derive(Clone, Copy, Debug)]
struct Link {
    relation: Relation,
    other: Variable,
    /// Whether the other one is the relation's `x`.
    is_forward: bool,
}

/// Some elements, in order, among which are all those that a formula allows.
#[derive(Debug)]
enum Source {
    Link(Link),
    /// The elements of a domain whose field has the value of another variable's.
    Equal {
        cache: usize,
        domain: Part,
        field: Field,
        other: (Variable, Field),
    },
    /// One column of a part, where another has a variable's value.
    Lookup {
        cache: usize,
        part: Part,
        column: usize,
        key: usize,
    },
    Union(Vec<Source>),
    /// The values that a search gives to one of its variables.
    Found(Search, Variable),
    Reach(Reach),
}

/// The elements that one step or more lead to.
#[derive(Debug)]
struct Reach {
    cache: usize,
    /// The variable to start from, and then the others that a step depends on.
    inputs: Vec<Variable>,
    /// A step takes the first, and finds the second.
    link: [Variable; 2],
    step: Search,
}

/// A formula whose free variables all have values.
#[derive(Debug)]
enum Check {
    Part(Part),
    /// The part, unless it has more rows than the document has nodes: then the same by other means.
    ShortPart(Part, Box<Check>),
    Related(Relation, [Variable; 2]),
    Join(Join),
    Reaches(Reach, Variable),
    Exists(Search),
    Not(Box<Check>),
    All(Vec<Check>),
    Any(Vec<Check>),
}

// A plan is as deep as its formula, which may be as deep as the user allows.

impl Drop for Search {
    fn drop(&mut self) {
        with_stack(|| (self.checks, self.steps) = Default::default());
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if let Self::Union(members) = self {
            with_stack(|| members.clear());
        }
    }
}

impl Drop for Check {
    fn drop(&mut self) {
        if let Self::All(members) | Self::Any(members) = self {
            with_stack(|| members.clear());
        }
    }
}

#[derive(Debug)]
pub(super) struct Plan {
    search: Search,
    columns: Vec<Variable>,
    parts: Vec<Regular>,
    caches: usize,
    variables: usize,
}

impl Plan {
    pub(super) fn new(
        compiler: &mut Compiler<'_>,
        formula: Formula,
        columns: &[Variable],
    ) -> Result<Self> {
        planner::plan(compiler, formula, columns)
    }

    pub(super) fn rows(&self, subject: &Subject<'_>, span: &Range<usize>) -> Result<Rows> {
        let mut rows = Gathering::new(&self.columns, subject.limits, span);
        Searcher::new(self, subject).each(&mut |values| {
            let mark = |(variable, column): (_, &Variable)| Mark {
                variable,
                node: values[column.index()],
            };
            rows.add((0..).zip(&self.columns).map(mark))
        })?;
        Ok(rows.sorted())
    }

    pub(super) fn count(&self, subject: &Subject<'_>) -> Result<u128> {
        let mut count = 0;
        Searcher::new(self, subject).each(&mut |_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }
}
