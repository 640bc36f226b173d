//! The normal form: each rule looks at one element and its four neighbours, and no further.
//!
//! Such rules are [`Formulas`], with a variable for each predicate. Their size is linear in the
//! program's.

use std::ops::Range;

use hedgerow_automata::{Direction, Formula, Formulas};

use super::body::{Forest, Link};
use super::{AtomKind, Binary, Clause, Program, Unary};
use crate::elements::Property;

impl Program {
    /// The elements that it selects.
    pub fn property(&self) -> Property {
        let mut property = Property::default();
        let predicates = self
            .predicates
            .iter()
            .map(|_| property.formulas.variable())
            .collect();
        let mut normal = Normal {
            property,
            predicates,
        };
        let mut bodies = vec![Vec::new(); self.predicates.len()];
        for rule in &self.rules {
            bodies[rule.head.0].push(normal.clause(&rule.body));
        }
        normal.property.goal = normal.clause(&self.goal);
        for (predicate, bodies) in normal.predicates.into_iter().zip(bodies) {
            let definition = normal.property.formulas.any(bodies);
            normal.property.formulas.define(predicate, definition);
        }
        normal.property
    }
}

struct Normal {
    property: Property,
    predicates: Vec<Formula>,
}

impl Normal {
    /// Folds each tree of the clause's variables into its root, from the leaves.
    fn clause(&mut self, clause: &Clause) -> Formula {
        let Some(Forest { members, places }) = Forest::new(clause) else {
            return Formula::FALSE;
        };
        let mut conditions = vec![Vec::new(); members.len()];
        for atom in &clause.atoms {
            let (set, variable, is_in) = match &atom.kind {
                AtomKind::Unary(set, variable, is_in) => (set, variable, *is_in),
                AtomKind::Binary(Binary::FirstChild, _, child) => {
                    (&Unary::FirstSibling, child, true)
                }
                AtomKind::Binary(Binary::LastChild, _, child) => (&Unary::LastSibling, child, true),
                AtomKind::Binary(Binary::Child | Binary::NextSibling, ..) => continue,
            };
            let set = self.unary(set, &atom.span);
            let condition = if is_in {
                set
            } else {
                self.property.formulas.not(set)
            };
            conditions[places[variable.0]].push(condition);
        }
        let formulas = &mut self.property.formulas;
        for (place, member) in members.into_iter().enumerate().skip(1).rev() {
            let own = formulas.all(std::mem::take(&mut conditions[place]));
            let (from, seen) = match member {
                Some((from, Link::Next)) => (from, formulas.at(Direction::Next, own)),
                Some((from, Link::Previous)) => (from, formulas.at(Direction::Previous, own)),
                Some((from, Link::Parent)) => (from, formulas.at(Direction::Parent, own)),
                Some((from, Link::FirstChild)) => (from, formulas.at(Direction::First, own)),
                Some((from, Link::Child)) => (from, formulas.at_some_child(own)),
                None => (0, anywhere(formulas, own)),
            };
            conditions[from].push(seen);
        }
        formulas.all(conditions.swap_remove(0))
    }

    fn unary(&mut self, set: &Unary, span: &Range<usize>) -> Formula {
        let lacked = match set {
            Unary::Element => return Formula::TRUE,
            Unary::Defined(predicate) => return self.predicates[predicate.0],
            Unary::Test(test) => {
                let test = self.property.intern(test, span);
                return self.property.formulas.test(test);
            }
            Unary::Root => Direction::Parent,
            Unary::Leaf => Direction::First,
            Unary::FirstSibling => Direction::Previous,
            Unary::LastSibling => Direction::Next,
        };
        let has = self.property.formulas.has(lacked);
        self.property.formulas.not(has)
    }
}

/// Holds at every element if the formula does at any: the news goes up to the root, and down again.
fn anywhere(formulas: &mut Formulas, formula: Formula) -> Formula {
    let within = formulas.towards([Direction::First, Direction::Next], formula);
    formulas.towards([Direction::Parent], within)
}
