//! The syntax of `.hedge` files: trees that keep what was written, and their parsers.
//!
//! There are no tokens. Each parser asks the one [`Cursor`] for what it expects, so `a-b` can be a
//! name and `x:T` a parameter without a lexer having to know which.

mod cursor;
mod expression;
mod file;
mod literal;
mod name;
#[cfg(test)]
mod tests;
mod transducer;
mod types;

pub use cursor::{Cursor, Mark};
pub use expression::{Clause, Expression, ExpressionKind, Function, TagName};
pub use file::{File, Import, Namespace, TypeDefinition};
pub use name::{KEYWORDS, Name, NameClass, NameClassKind, QualifiedName};
pub use transducer::{Head, Output, OutputKind, Rule, Transducer};
pub use types::{Facet, Type, TypeKind};
