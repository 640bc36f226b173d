//! XPath 1.0.

mod syntax;

pub use syntax::{
    Axis, Comparison, Expr, ExprKind, Function, NodeTest, Operator, Path, Start, Step, Type,
};
