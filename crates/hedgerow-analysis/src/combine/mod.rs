//! Union, intersection and difference of two schemas (§4.3 and §15.3).

mod alignment;
mod attribute;
mod child;
mod class;
mod congruence;
mod elimination;
mod outline;
mod product;
mod value;

use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_grammar::{Builder, Dialect, Grammar, Imported, Symbol, TermId};
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Severity};

use self::outline::Outline;
use self::product::{Excess, Exhausted, Product, Step, Task};
use crate::compat::Namespaced;
use crate::model::{Model, Technicality};

/// Documents that need one of these are left out, or a difference would be full of them.
const IGNORED: &[Technicality] = &[
    Technicality::XsiType,
    Technicality::XsiAttribute,
    Technicality::Whitespace,
];

/// Which documents to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Those of either schema.
    Union,
    /// Those of both.
    Intersection,
    /// Those of the left one that are not the right one's.
    Difference,
}

/// The result of an operation.
#[derive(Debug)]
pub struct Combined {
    /// Its meaning. The IDs, the keys and, in a difference, the counts over 64 may allow too much,
    /// which comparing it with the operands brings out.
    pub grammar: Arc<Grammar>,
    /// The same, to be written.
    pub draft: Draft,
    /// A warning for each other place where it allows too much, and notes on what was assumed.
    pub diagnostics: Vec<Diagnostic>,
}

/// Combines the documents of two schemas, or those that have the root `root`.
pub fn combine(
    operation: Operation,
    operands: [&Arc<Grammar>; 2],
    root: Option<&str>,
    limits: &Limits,
) -> Result<Combined> {
    let mut both = Namespaced::new(operands, root)?;
    // Only the left side's `xsi:type` is followed.
    let has_variants = |it: &Grammar| it.types.iter().any(|ty| ty.traits.variants.is_some());
    if operation == Operation::Intersection
        && !has_variants(&both.grammars[0])
        && has_variants(&both.grammars[1])
    {
        both.grammars.reverse();
    }
    let mut builder = Builder::new(Dialect::Namespaces);
    let sides = both.grammars.each_ref().map(|it| builder.import(it, &()));
    let start = builder.choice(&[sides[0].start, sides[1].start]);
    let joint = Arc::new(builder.finish(start));
    let root = both.root.map(|name| joint.alphabet.symbol_of(&name));

    let model = |grammar: &Arc<Grammar>, ignored| {
        Model::new(
            Arc::clone(grammar),
            grammar.types.len(),
            ignored,
            limits.search_steps / 4,
        )
    };
    let is_difference = operation == Operation::Difference;
    let mut product = Product::new(model(&joint, IGNORED), is_difference, limits.search_steps);
    let start = product
        .start(operation, &sides, root)
        .map_err(|Exhausted| product.exhaustion())?;
    let [left, right] = &both.grammars;
    let mut prefixes = left.prefixes.clone();
    prefixes.extend(
        right
            .prefixes
            .iter()
            .filter(|it| left.prefixes.iter().all(|own| own.0 != it.0))
            .cloned(),
    );
    let mut grammar = product.out.finish(start).with_prefixes(prefixes);
    grammar.checks_ids = match operation {
        Operation::Union => left.checks_ids && right.checks_ids,
        Operation::Intersection => left.checks_ids || right.checks_ids,
        Operation::Difference => left.checks_ids,
    };
    let grammar = Arc::new(grammar);

    let outline = Outline::new(model(&grammar, &[]));
    let mut diagnostics = both.notes;
    for &ty in &outline.types {
        let warning = |excess: &Excess| {
            let warning = Diagnostic::error(Code::Widened, excess.message());
            warning
                .with_severity(Severity::Warning)
                .at(grammar[ty].span().location())
        };
        diagnostics.extend(product.excesses.get(&ty).map(warning));
    }
    let remark =
        |severity, message| Diagnostic::error(Code::Widened, message).with_severity(severity);
    if operation == Operation::Union && left.checks_ids != right.checks_ids {
        let message = "one of the schemas does not have its IDs checked, so the result checks none";
        diagnostics.push(remark(Severity::Warning, message));
    }
    if outline.is_empty() {
        diagnostics.push(remark(Severity::Note, "the result has no valid document"));
    }
    if both.grammars.iter().any(|it| has_variants(it)) {
        let message = "documents are left out if they have an attribute such as `xsi:schemaLocation`, \
                       or an `xsi:type` in place of a built-in type";
        diagnostics.push(remark(Severity::Note, message));
    }
    Ok(Combined {
        draft: outline.draft(),
        grammar,
        diagnostics,
    })
}

impl Product {
    /// The roots of the result, with all the types below them defined.
    fn start(
        &mut self,
        operation: Operation,
        sides: &[Imported; 2],
        root: Option<Symbol>,
    ) -> Step<TermId> {
        let mut roots = sides.each_ref().map(|side| self.model.roots(side, root));
        let subjects = if operation == Operation::Union { 2 } else { 1 };
        self.model.trim(&mut roots[..subjects]);
        let task = match operation {
            Operation::Union => Task {
                subject: self.model.rewriter.terms.choice(&roots),
                rivals: [].as_slice().into(),
                is_whole: false,
            },
            Operation::Intersection | Operation::Difference => Task {
                subject: roots[0],
                rivals: roots[1..].into(),
                is_whole: false,
            },
        };
        let start = self.term(task)?;
        self.define_types()?;
        Ok(start)
    }

    fn exhaustion(&self) -> Box<Diagnostic> {
        let mut error = Diagnostic::error(
            Code::Limit,
            "the schemas were not combined within the budget",
        );
        error.location = self
            .current
            .map(|ty| self.model.grammar[ty].span().location());
        error.with_help("raise --max-search-steps").into()
    }
}

impl Excess {
    fn message(self) -> &'static str {
        match self {
            Self::Text => {
                "no schema can require text between children, so the result also allows this element without it"
            }
            Self::Wildcard => {
                "no schema can require a value of just one attribute under a wildcard, so the result allows any value here"
            }
            Self::XsiType => {
                "`xsi:type` is an attribute here and a choice of type in the other schema, so the result keeps all documents that have it"
            }
        }
    }
}
