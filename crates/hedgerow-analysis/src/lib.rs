//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! Questions about all the documents of a schema. Each answer is a proof, a document that has been
//! validated, or "undecided" with the reason. Nothing here knows about output formats.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

pub mod check;
pub mod combine;
pub mod compat;
pub mod diagram;
pub mod elimination;
pub mod explorer;
mod footprint;
mod form;
pub mod infer;
mod model;
mod residual;
pub mod sample;
pub mod seek;
mod split;
mod weight;
mod witness;
