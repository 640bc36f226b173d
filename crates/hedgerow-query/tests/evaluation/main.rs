//! Each way to evaluate a query, against its definition.

mod caterpillar;
mod datalog;
mod family;
mod mso;
mod plain;
mod random;
mod stream;
mod syntax;
mod tree;
