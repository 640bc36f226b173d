//! Patterns (§5), as marking automata (§6) that are made as far as they are run.
//!
//! A state is a list of what is left of a pattern, in the order of preference. Matching reads a value
//! once, and then follows the winner's ancestry back to learn what it has marked (Frisch and
//! Cardelli, 2004). The checks run the same automaton against a type, so they see what it does.

mod ambiguity;
mod analysis;
mod automaton;
mod binding;
mod bystander;
mod every;
mod example;
mod inference;
mod lower;
mod product;
mod shape;
mod verdict;
mod way;

pub(crate) use self::ambiguity::Ambiguities;
pub(crate) use self::analysis::{Analysis, Exhausted};
pub(crate) use self::automaton::{Matcher, StateId};
pub(crate) use self::binding::Blanks;
pub(crate) use self::lower::Lowered;
pub(crate) use self::product::Grain;
pub(crate) use self::shape::{Pattern, Patterns, Variable};
