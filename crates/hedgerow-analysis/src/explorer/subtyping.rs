//! Is every value of one type a value of another (§7.2.2)?

use std::sync::Arc;

use hedgerow_grammar::{ElementId, Grammar};
use hedgerow_xml::Limits;

use super::Event;
use super::example::events;
use crate::compat::{Inclusion, outsider};
use crate::model::Model;

/// The answer to one question.
#[derive(Debug)]
pub enum Containment {
    /// A proof.
    Holds,
    /// A small value of the one type that is not of the other. The caller is to confirm it.
    Fails(Vec<Event>),
    /// Neither, for this reason.
    Undecided(String),
}

/// Compares the types of one grammar. What is proved for one question is kept for the others.
pub struct Subtyping {
    grammar: Arc<Grammar>,
    inclusion: Inclusion,
    limits: Limits,
}

impl Subtyping {
    /// The grammar must have no variants.
    pub fn new(grammar: Arc<Grammar>, limits: &Limits) -> Self {
        let model = Model::of_values(Arc::clone(&grammar), limits);
        Self {
            inclusion: Inclusion::within(model, limits.search_steps),
            grammar,
            limits: *limits,
        }
    }

    /// Whether it is proved that all that is inside one element may be inside another.
    pub fn is_proved(&mut self, narrow: ElementId, wide: ElementId) -> bool {
        let [narrow, wide] = [narrow, wide].map(|it| self.grammar[it].ty);
        self.inclusion.holds(narrow, wide) == Some(true)
    }

    /// Compares what is inside two elements of one name.
    pub fn compare(&mut self, narrow: ElementId, wide: ElementId) -> Containment {
        if self.is_proved(narrow, wide) {
            return Containment::Holds;
        }
        let model = Model::of_values(Arc::clone(&self.grammar), &self.limits);
        match outsider(model, narrow, wide, self.limits.search_steps) {
            Ok(None) => Containment::Holds,
            Ok(Some(document)) => Containment::Fails(events(&document)),
            Err(reason) => Containment::Undecided(reason),
        }
    }
}
