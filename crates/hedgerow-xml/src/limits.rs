//! The bounds on what one input may cost, and the errors that name them.

use crate::{Code, Diagnostic};

/// How far an input may go before work on it stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes that entities may expand to, beyond ten for each byte of input.
    pub entity_expansion: u64,
    /// Elements open at once.
    pub depth: usize,
    /// Bytes in one tag, comment, processing instruction or typed value, or in one schema file.
    pub token_size: usize,
    /// Levels of nesting in a schema: groups, references that are not elements, included files.
    pub schema_depth: usize,
    /// Counts nested in one pattern, and unions and lists inside one restricted union.
    pub type_depth: usize,
    /// Levels of nesting in a query: brackets, calls, and the links of a chain such as `a + b + c`.
    pub query_depth: usize,
    /// Steps for each character, on average, to match a value against a pattern.
    pub pattern_steps: usize,
    /// Steps in one search over all documents.
    pub search_steps: u64,
    /// Steps to compile one formula to an automaton.
    pub automaton_steps: u64,
    /// Rows in one table of a formula's answers. A set, and each of its members, counts as one more.
    pub rows: u64,
    /// Steps in one run of a program, beyond those that the size of its input allows.
    pub run_steps: u64,
    /// Bytes, roughly, of automaton that each thread keeps.
    pub cache_size: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            entity_expansion: 64 << 20,
            depth: 1_000_000,
            token_size: 512 << 20,
            schema_depth: 5_000,
            type_depth: 200,
            query_depth: 5_000,
            pattern_steps: 2_000,
            search_steps: 2_000_000,
            automaton_steps: 200_000_000,
            rows: 50_000_000,
            run_steps: 20_000_000,
            cache_size: 16 << 20,
        }
    }
}

impl Limits {
    pub(crate) fn expansion_exceeded(&self) -> Diagnostic {
        let what = format!(
            "entities expand past the limit of {} bytes",
            self.entity_expansion
        );
        exceeded(what, "--max-entity-expansion")
    }

    pub(crate) fn depth_exceeded(&self) -> Diagnostic {
        exceeded(
            format!("elements nest past the limit of {} levels", self.depth),
            "--max-depth",
        )
    }

    /// The error for a piece of input, named by `what`, that is over [`Self::token_size`].
    pub fn token_exceeded(&self, what: &str) -> Diagnostic {
        let what = format!(
            "{what} is longer than the limit of {} bytes",
            self.token_size
        );
        exceeded(what, "--max-token-size")
    }

    /// The error for a schema that is over [`Self::schema_depth`].
    pub fn schema_depth_exceeded(&self) -> Diagnostic {
        let what = format!(
            "the schema nests past the limit of {} levels",
            self.schema_depth
        );
        exceeded(what, "--max-schema-depth")
    }
}

fn exceeded(message: String, flag: &str) -> Diagnostic {
    Diagnostic::error(Code::Limit, message).with_help(format!("raise it with {flag}"))
}

/// Runs one level of a recursion over a schema or a query, on a fresh stack if this one runs low.
///
/// With it, the limits on their depth can be raised freely, whatever thread the caller is on.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}
