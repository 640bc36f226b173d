//! Each way to evaluate a query, against its definition.

mod plain;
mod random;
mod tree;
