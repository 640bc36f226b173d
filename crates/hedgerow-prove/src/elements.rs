//! Translates formulas about the tree of elements into formulas about the whole document.

use hedgerow_analysis::seek::{Kind, Test};
use hedgerow_automata::{Direction, Formula, Shape};
use hedgerow_query::elements::{self, Property};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use crate::logic::Logic;
use crate::strings::Quality;
use crate::walk::Walk;

impl Logic {
    /// From the document node to the elements that have a property.
    pub(crate) fn elements_with(&mut self, property: &Property) -> Walk {
        let mut lifting = Lifting {
            logic: self,
            property,
            known: FxHashMap::default(),
        };
        let both = [lifting.of(property.goal), self.is(Kind::Element)];
        let (down, wanted) = (self.down(), self.all(both));
        let anywhere = self.star(down);
        self.ending(anywhere, wanted)
    }

    /// An element passes a test.
    fn element_test(&mut self, test: &elements::Test) -> Formula {
        match test {
            elements::Test::Name(name) => {
                self.is_named(Kind::Element, &name.namespace, &name.local)
            }
            elements::Test::Attribute(name, value) => {
                let is_named = self.is_named(Kind::Attribute, &name.namespace, &name.local);
                let value: Option<Test> =
                    value.clone().and_then(|it| Quality::Equal(it).test(false));
                let has_value = value.map_or(Formula::TRUE, |it| self.passes(it));
                let (down, fits) = (self.down(), self.all([is_named, has_value]));
                self.reach(down, fits)
            }
            elements::Test::Context => {
                let is_document = self.is(Kind::Document);
                self.at(Direction::Parent, is_document)
            }
        }
    }

    /// From an element to a neighbour in the tree of elements.
    fn step_among_elements(&mut self, direction: Direction) -> Walk {
        let (first, is_element) = (self.to(direction), self.is(Kind::Element));
        if direction == Direction::Parent {
            return self.ending(first, is_element);
        }
        self.is_ordered = true;
        let onward = match direction {
            Direction::Previous => first,
            _ => self.to(Direction::Next),
        };
        let legs = [first, self.seek(onward, is_element)];
        self.along(legs)
    }
}

struct Lifting<'a> {
    logic: &'a mut Logic,
    property: &'a Property,
    known: FxHashMap<Formula, Formula>,
}

impl Lifting<'_> {
    fn of(&mut self, formula: Formula) -> Formula {
        if let Some(&known) = self.known.get(&formula) {
            return known;
        }
        let Property {
            formulas, tests, ..
        } = self.property;
        let variable =
            matches!(formulas[formula], Shape::Variable(_)).then(|| self.logic.variable());
        self.known.extend(variable.map(|it| (formula, it)));
        let operands = formulas.operands(formula);
        let operands: Vec<_> = with_stack(|| operands.map(|it| self.of(it)).collect());
        let logic = &mut *self.logic;
        let lifted = match formulas[formula] {
            Shape::Constant(_) => formula,
            Shape::Test(test) => logic.element_test(&tests[test.0 as usize]),
            Shape::Not(_) => logic.not(operands[0]),
            Shape::And(..) => logic.all(operands),
            Shape::Or(..) | Shape::Variable(_) => logic.any(operands),
            Shape::At(direction, _) => {
                let step = logic.step_among_elements(direction);
                logic.reach(step, operands[0])
            }
        };
        if let Some(variable) = variable {
            logic.define(variable, lifted);
        }
        *self.known.entry(formula).or_insert(lifted)
    }
}
