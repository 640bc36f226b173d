//! Internal to Hedgerow: the datatypes, facets and regular expressions of XSD 1.0.
//!
//! A [`Datatype`] tests a string and gives its [`Value`]. New ones come from a [`Restriction`], a
//! list or a union. A [`ValueSet`] is what a grammar holds: a datatype, some constants, or what
//! RELAX NG builds from those. This crate knows nothing of elements or files.
//!
//! ```
//! use hedgerow_values::{Builtin, Datatype, Facet, NoContext, Restriction};
//!
//! let mut money = Restriction::of(&Datatype::builtin(Builtin::Decimal));
//! money.add(Facet::FractionDigits, "2", false, &NoContext)?;
//! let money = money.finish()?;
//!
//! assert!(money.accepts(" 9.990 ", &NoContext));
//! let error = money.value("9.999", &NoContext).unwrap_err();
//! assert_eq!(error.to_string(), "has 3 fraction digits, but fractionDigits is 2");
//! # Ok::<(), hedgerow_values::FacetError>(())
//! ```

mod builtin;
mod check;
pub mod compare;
mod context;
mod datatype;
mod error;
mod explain;
mod facet;
mod hint;
mod lexical;
mod phrase;
pub mod regex;
mod restriction;
mod set;
mod shortcut;
mod value;
mod whitespace;

pub use builtin::{Builtin, DtdType};
pub use context::{Context, NoContext};
pub use datatype::{Datatype, Role, Variety};
pub use error::{FacetError, Limit, ListError, ValueError};
pub use facet::{Bound, Facet, Facets};
pub use restriction::Restriction;
pub use set::{SetKind, TokenKind, TokenPattern, ValueSet};
pub use value::{Enumeration, Value};
pub use whitespace::WhiteSpace;
