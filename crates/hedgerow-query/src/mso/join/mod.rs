//! Formulas that compare the values of two elements.
//!
//! Each regular part of such a formula is a table, which its automaton fills in one pass. The rest is
//! a backtracking search that gives one variable a value at a time. It takes the candidates from a
//! hash of values, a table or the tree wherever a conjunct links the variable to those before it.

mod answers;
mod extremes;
mod planner;
mod search;

use hedgerow_automata::Relation;
use hedgerow_xml::with_stack;

pub(super) use self::planner::plan;
use super::formula::{Join, Variable};
use super::regular::Regular;
use super::test::Field;

#[derive(Debug)]
pub(super) struct Plan {
    /// There is just one, with no part for sets, unless the answers have sets.
    branches: Vec<Branch>,
    columns: Vec<Variable>,
    parts: Vec<Regular>,
    caches: usize,
    variables: usize,
}

/// A search for the elements of some answers.
#[derive(Debug)]
struct Branch {
    search: Search,
    /// The table of the sets that go with those elements.
    sets: Option<Part>,
}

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
    /// Without a source, what skips through the domain.
    sieve: Option<Sieve>,
    /// What narrows the candidates to a range.
    bounds: Vec<Link>,
    /// The conjuncts that this variable is the last of.
    checks: Vec<Check>,
}

/// A comparison that some element of a range passes only if one with an extreme value does.
#[derive(Debug)]
struct Sieve {
    cache: usize,
    field: Field,
    /// Whether values are ordered as numbers, and not as text.
    is_numeric: bool,
    check: Check,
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
