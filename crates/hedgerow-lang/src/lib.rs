//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The language of `.hedge` files. [`syntax`] reads one as it is written, and [`types`] gives
//! its types their meaning. [`program`] checks its functions and transducers, and runs them.
//! [`query`] takes a pattern by itself.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

mod compiler;
mod evaluation;
mod function;
mod heap;
mod input;
mod judge;
mod pattern;
pub mod program;
pub mod query;
pub mod syntax;
mod transducer;
pub mod types;
mod typing;
