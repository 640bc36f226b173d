//! Makes a schema for the union, the intersection or the difference of two others.
//!
//! ```
//! use hedgerow::combine::{Combination, Operation};
//! use hedgerow::convert::Verdict;
//! use hedgerow::{Input, Language, Schema};
//!
//! let ours = Schema::load(Input::bytes("element unit { 'kg' | 'g' | 'lb' }"))?;
//! let theirs = Schema::load(Input::bytes("element unit { 'kg' | 'g' | 't' }"))?;
//!
//! let report = Combination::new(Operation::Subtract, &ours, &theirs, Language::RelaxNg).run()?;
//! assert_eq!(report.verdict(), Verdict::Equivalent);
//! let only_ours = report.written().schema();
//! assert!(only_ours.validate(Input::bytes("<unit>lb</unit>")).is_valid());
//! assert!(!only_ours.validate(Input::bytes("<unit>kg</unit>")).is_valid());
//! # Ok::<(), hedgerow::Error>(())
//! ```

use std::path::PathBuf;
use std::sync::Arc;

use hedgerow_analysis::combine as analysis;
use hedgerow_analysis::compat::Kind as Sort;
use hedgerow_grammar::draft::Pattern;
use hedgerow_schema::language::Language as Syntax;

use crate::compat::{Comparison, Direction, Finding, Kind};
use crate::convert::{Conversion, Report};
use crate::{Diagnostic, Error, Language, Schema, Severity, root};

/// Which documents of two schemas to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Those that are valid under either.
    Union,
    /// Those that are valid under both.
    Intersect,
    /// Those that are valid under the first and not under the second.
    Subtract,
}

/// An operation on two schemas, in any two languages, and the language to write its result in.
#[derive(Clone, Debug)]
#[must_use]
pub struct Combination {
    operation: Operation,
    operands: [Schema; 2],
    language: Language,
    root: Option<String>,
    path: Option<PathBuf>,
}

impl Combination {
    /// The limits, [`Limit::SearchSteps`](crate::Limit::SearchSteps) among them, are those that
    /// `first` was loaded with.
    pub fn new(operation: Operation, first: &Schema, second: &Schema, language: Language) -> Self {
        Self {
            operation,
            operands: [first.clone(), second.clone()],
            language,
            root: None,
            path: None,
        }
    }

    /// Keeps only the documents with this root element. `name` is `{namespace}local`, `prefix:local`
    /// with a prefix that either schema binds, or a local name that only one namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// As for [`Conversion::path`].
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.path = Some(path.into());
        self
    }

    /// Works out the result, writes it, loads that text and checks it. The report is that of a
    /// conversion whose source has exactly the documents that the operation keeps.
    ///
    /// # Errors
    ///
    /// If the root fits neither schema, or a limit is passed.
    pub fn run(&self) -> Result<Report, Error> {
        let pools = self.operands.each_ref().map(|schema| &*schema.0.pool);
        let root = self.root.as_ref().map(|name| root::spell_out(name, &pools));
        let root = root.transpose().map_err(Error::new)?;
        let operation = match self.operation {
            Operation::Union => analysis::Operation::Union,
            Operation::Intersect => analysis::Operation::Intersection,
            Operation::Subtract => analysis::Operation::Difference,
        };
        let (grammars, limits) = (
            pools.map(|it| it.grammar()),
            &self.operands[0].0.settings.limits,
        );
        let combined =
            analysis::combine(operation, grammars, root.as_deref(), limits).map_err(Error::new)?;

        // Like RELAX NG, the result allows only those `xsi` attributes that it spells out.
        let mut result = self.operands[0].with_grammar(combined.grammar);
        Arc::make_mut(&mut result.0).language = Syntax::RelaxNg;
        let mut conversion = Conversion::new(&result, self.language);
        if let Some(path) = &self.path {
            conversion = conversion.path(path);
        }
        let mut report = conversion.write(&combined.draft)?;
        let diagnostics = combined.diagnostics.into_iter().map(Diagnostic::new);
        let (notes, widenings) = diagnostics.partition(|it| it.severity() == Severity::Note);
        let is_empty = matches!(combined.draft.start, Pattern::Nothing);
        report.add(self.faults(&result, is_empty), widenings, notes);
        Ok(report)
    }

    /// What comparing the result with the operands shows to be wrong, as with IDs and keys.
    fn faults(&self, result: &Schema, is_empty: bool) -> Vec<Finding> {
        let compare = |old, new, direction| {
            let mut comparison = Comparison::new(old, new).direction(direction);
            if let Some(name) = &self.root {
                comparison = comparison.root(name);
            }
            let aside = [Sort::XsiType, Sort::XsiAttribute, Sort::Whitespace].map(Kind);
            let report = aside.into_iter().fold(comparison, Comparison::ignore).run();
            // The only error is that one of the two lacks the root, and so has no document to show.
            report.map_or_else(|_| Vec::new(), |it| it.findings().to_vec())
        };
        let [first, second] = &self.operands;
        // An empty result has no root, and any of its elements would be tried as the one asked for.
        let excess = |operand| match is_empty {
            true => Vec::new(),
            false => compare(operand, result, Direction::Forward),
        };
        match self.operation {
            Operation::Union => [first, second]
                .map(|it| compare(it, result, Direction::Backward))
                .concat(),
            Operation::Intersect => [first, second].map(excess).concat(),
            Operation::Subtract => {
                // No schema can ask for documents that break another's IDs or keys.
                let mut faults = compare(first, second, Direction::Backward);
                faults.retain(|it| it.kind() == Kind(Sort::Identity));
                [faults, excess(first)].concat()
            }
        }
    }
}
