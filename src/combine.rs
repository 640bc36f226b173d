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

use hedgerow_analysis::combine::{self as analysis, Combined};
use hedgerow_analysis::compat::Kind as Sort;
use hedgerow_grammar::draft::Pattern;

use crate::compat::{Comparison, Direction, Finding, Kind};
use crate::convert::{Origin, Report, Request};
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
    request: Request,
}

impl Combination {
    /// The limits, [`Limit::SearchSteps`](crate::Limit::SearchSteps) among them, are those that
    /// `first` was loaded with.
    pub fn new(operation: Operation, first: &Schema, second: &Schema, language: Language) -> Self {
        Self {
            operation,
            operands: [first.clone(), second.clone()],
            request: Request::new(language),
        }
    }

    /// Keeps only the documents with this root element. `name` is `{namespace}local`, `prefix:local`
    /// with a prefix that either schema binds, or a local name that only one namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.request.root = Some(name.into());
        self
    }

    /// As for [`Conversion::path`](crate::convert::Conversion::path).
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.request.path = Some(path.into());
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
        let root = self
            .request
            .root
            .as_ref()
            .map(|name| root::spell_out(name, &pools));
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
        // A DTD that has to borrow a prefix from the other schema has no draft, but can be combined.
        let drafts = Vec::from_iter(self.operands.iter().filter_map(|it| it.draft().ok()));
        let drafts = Vec::from_iter(drafts.iter().map(|it| &it.0));
        let combined = analysis::combine(operation, grammars, &drafts, root.as_deref(), limits)
            .map_err(Error::new)?;

        let result = self.operands[0].with_grammar(Arc::clone(&combined.grammar));
        let origin = Origin::Computed(&self.operands);
        let mut report = self.request.write(&combined.draft, &result, origin)?;
        let faults = self.faults(&result, &combined)?;
        let diagnostics = combined.diagnostics.into_iter().map(Diagnostic::new);
        let (notes, approximations) = diagnostics.partition(|it| it.severity() == Severity::Note);
        report.add(faults, approximations, notes);
        Ok(report)
    }

    /// What comparing the result with the operands shows to be wrong, as with IDs and keys.
    fn faults(&self, result: &Schema, combined: &Combined) -> Result<Vec<Finding>, Error> {
        let compare = |old, new, direction| {
            let mut comparison = Comparison::new(old, new).direction(direction);
            if let Some(name) = &combined.root {
                comparison = comparison.root(format!("{{{}}}{}", name.namespace, name.local));
            }
            let aside = [Sort::XsiType, Sort::XsiAttribute, Sort::Whitespace].map(Kind);
            let report = aside.into_iter().fold(comparison, Comparison::ignore).run();
            report.map(|it| it.findings().to_vec())
        };
        // A schema without the root has no document to lose, and an empty result none to gain.
        let rooted = self.operands.iter().zip(combined.has_root);
        let rooted = Vec::from_iter(rooted.filter_map(|(it, has_root)| has_root.then_some(it)));
        let (mut faults, [first, second]) = (Vec::new(), &self.operands);
        let bounds = match self.operation {
            Operation::Union => {
                for operand in rooted {
                    faults.extend(compare(operand, result, Direction::Backward)?);
                }
                return Ok(faults);
            }
            Operation::Intersect => rooted,
            Operation::Subtract if rooted.len() < 2 => vec![first],
            Operation::Subtract => {
                // No schema can ask for documents that break another's IDs or keys.
                faults = compare(first, second, Direction::Backward)?;
                faults.retain(|it| it.kind() == Kind(Sort::Identity));
                vec![first]
            }
        };
        if !matches!(combined.draft.start, Pattern::Nothing) {
            for operand in bounds {
                faults.extend(compare(operand, result, Direction::Forward)?);
            }
        }
        Ok(faults)
    }
}
