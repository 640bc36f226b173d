//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The one model that every schema language is read into, and the one way to run it. A front end
//! makes a [`Grammar`] with a [`Builder`]. An [`Automaton`] determinises it as documents demand,
//! and [`validate`] runs that over a reader's events. Nothing here knows any schema's syntax.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

mod alphabet;
pub mod annotation;
mod automaton;
mod builder;
mod count;
mod counter;
mod derivative;
pub mod draft;
mod grammar;
mod id;
mod import;
mod interner;
mod lack;
mod memo;
mod name;
mod path;
pub mod qualified;
mod rewriter;
mod term;
#[cfg(test)]
mod tests;
mod traits;
mod transplant;
mod validator;

pub use alphabet::{Alphabet, Letter, Names};
pub use automaton::Automaton;
pub use builder::Builder;
pub use count::Count;
pub use derivative::Input;
pub use grammar::{Attribute, Dialect, Element, Grammar, Identity, Root, Type};
pub use id::{AttributeId, ConstraintId, ElementId, Symbol, TermId, TypeId, ValuesId, VariantsId};
pub use import::{Imported, Renaming};
pub use lack::{Lack, Needs};
pub use name::{ExpandedName, NameSet, sorted};
pub use rewriter::Rewriter;
pub use term::{Parts, Round, Term, TermList, Terms};
pub use traits::{Constraint, ConstraintKind, Path, Preset, Selection, Traits};
pub use validator::{Checks, Scope, Typed, validate, validate_and_type};
