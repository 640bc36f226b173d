//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The language of `.hedge` files. [`syntax`] reads one as it is written, and [`types`] gives
//! its types their meaning.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

pub mod syntax;
pub mod types;
