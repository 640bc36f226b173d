//! XPath 1.0.

mod operand;
mod parser;
pub mod scalar;
pub mod stream;
mod syntax;
mod tree;
mod vocabulary;

pub use crate::{Bindings, SyntaxError, SyntaxErrorKind};
pub use parser::{check, parse};
pub use syntax::{
    Axis, Comparison, Expr, ExprKind, Function, NodeTest, Operator, Path, Start, Step, Type,
};
pub use tree::{Value, evaluate, evaluate_at};
