//! What a walker remembers besides its state, and what its guards make of that.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;

use super::{Condition, Guard, Motion, Operand, Program};
use crate::bdd::descend;
use crate::{Spent, Steps, Term};

/// What is in a register. One that holds a single value has at most one tuple.
pub type Relation<'a> = BTreeSet<Vec<&'a str>>;

/// The nodes of the pebbles that are placed, and the number of the relation in each register.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Store {
    pub(super) pebbles: Vec<u32>,
    pub(super) registers: Vec<u32>,
}

/// The relations that a run has made. The first is empty.
pub(super) type Relations<'a> = IndexSet<Rc<Relation<'a>>>;

/// A walker at a node, about to look at something.
pub(super) struct View<'a, 'v> {
    pub(super) program: &'a Program,
    pub(super) term: &'a Term,
    pub(super) relations: &'v Relations<'a>,
    pub(super) store: &'v Store,
    pub(super) node: u32,
    pub(super) variables: Vec<&'a str>,
    pub(super) steps: &'v mut Steps,
}

impl<'a> View<'a, '_> {
    pub(super) fn holds(&mut self, guard: &'a Guard) -> Result<bool, Spent> {
        guard.holds(&mut |condition| self.sees(condition))
    }

    fn all_hold(&mut self, guards: &'a [Guard]) -> Result<bool, Spent> {
        for guard in guards {
            if !descend(|| self.holds(guard))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn sees(&mut self, condition: &'a Condition) -> Result<bool, Spent> {
        self.steps.spend(1)?;
        let (term, node) = (self.term, self.node);
        Ok(match condition {
            Condition::Test(test) => test.passes(term, node),
            Condition::Lacks(direction) => term.shape().neighbour(node, *direction).is_none(),
            &Condition::IsChild(number) => {
                self.steps.spend(number / 8)?;
                let parent = term.parent(node);
                parent.and_then(|it| Motion::Child(number).from(term, it)) == Some(node)
            }
            Condition::IsOn(pebble) => self.store.pebbles.get(*pebble) == Some(&node),
            Condition::IsPlaced(pebble) => *pebble < self.store.pebbles.len(),
            Condition::Equal(left, right) => self
                .value(left)
                .is_some_and(|it| self.value(right) == Some(it)),
            Condition::Related(register, operands) => {
                let tuple: Option<Vec<_>> = operands.iter().map(|it| self.value(it)).collect();
                tuple.is_some_and(|it| self.relation(*register).contains(&it))
            }
            Condition::Not(guards) => !self.all_hold(guards)?,
            Condition::Exists(count, guards) => !self.tuples(*count, guards, 1)?.is_empty(),
        })
    }

    fn relation(&self, register: usize) -> &Relation<'a> {
        &self.relations[self.store.registers[register] as usize]
    }

    pub(super) fn value(&self, operand: &'a Operand) -> Option<&'a str> {
        match operand {
            Operand::Attribute(name) => self.term.attribute(self.node, name),
            Operand::Register(register) => Some(self.relation(*register).first()?[0]),
            Operand::Variable(number) => Some(self.variables[*number]),
            Operand::Constant(value) => Some(value),
        }
    }

    /// The first so many values of `count` more variables for which all the guards hold.
    pub(super) fn tuples(
        &mut self,
        count: usize,
        guards: &'a [Guard],
        most: usize,
    ) -> Result<Relation<'a>, Spent> {
        let stored = (0..self.store.registers.len()).flat_map(|it| self.relation(it));
        let mut domain: Vec<_> = stored.flatten().copied().collect();
        domain.extend(self.term.attributes(self.node).map(|it| it.1));
        domain.extend(self.program.constants.iter().map(String::as_str));
        self.steps.spend(domain.len() + count)?;
        domain.sort();
        domain.dedup();
        let (outer, mut found) = (self.variables.len(), Relation::new());
        let mut digits = vec![0; count];
        while !domain.is_empty() && found.len() < most {
            self.steps.spend(count)?;
            self.variables.extend(digits.iter().map(|&it| domain[it]));
            if self.all_hold(guards)? {
                self.steps.spend(Steps::KEPT * (1 + count))?;
                found.insert(self.variables[outer..].to_vec());
            }
            self.variables.truncate(outer);
            let Some(place) = digits.iter().rposition(|it| it + 1 < domain.len()) else {
                break;
            };
            digits[place] += 1;
            digits[place + 1..].fill(0);
        }
        Ok(found)
    }
}

impl Motion {
    /// Where it leads from a node.
    pub(super) fn from(self, term: &Term, node: u32) -> Option<u32> {
        match self {
            Self::To(direction) => term.shape().neighbour(node, direction),
            Self::Last => term.children(node).last(),
            Self::Child(number) => term.children(node).nth(number - 1),
        }
    }
}
