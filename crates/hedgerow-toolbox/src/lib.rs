//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The automata that users write themselves. The algorithms are in `hedgerow-automata`. Here are
//! their text formats, the encoding that joins them to XML, schemas and queries, and the words for
//! their answers.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

mod automaton;
mod caterpillar;
mod cursor;
mod decision;
mod encoding;
mod expression;
mod operation;
mod picture;
mod run;
mod subject;
mod timbuk;
mod walker;
mod work;

pub use automaton::{Automaton, Domain, Kind, Walking};
pub use decision::Answer;
pub use encoding::Detail;
pub use picture::Layout;
pub use run::{Run, Step};
pub use subject::Subject;
pub use work::{Result, Stop, Work};
