//! Union, intersection and difference of two schemas (§4.3 and §15.3).

mod algebra;
mod alignment;
mod attribute;
mod child;
mod class;
mod congruence;
mod documentation;
mod outline;
mod part;
mod product;
mod repeat;
mod stranger;
mod value;

use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_grammar::{Builder, Dialect, ExpandedName, Grammar, Imported, Symbol, TermId, TypeId};
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Severity, Span};
use rustc_hash::FxHashSet;

pub use self::algebra::Algebra;
use self::documentation::Authors;
use self::outline::Outline;
pub use self::outline::spell_out;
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
    /// The root that was asked for.
    pub root: Option<ExpandedName>,
    /// For each operand, whether it has an element of that name, if one was asked for.
    pub has_root: [bool; 2],
    /// A warning for each other place where it allows too much, and notes on what was assumed.
    pub diagnostics: Vec<Diagnostic>,
}

/// Combines the documents of two schemas, or those that have the root `root`. The result takes its
/// documentation from `drafts`.
pub fn combine(
    operation: Operation,
    operands: [&Arc<Grammar>; 2],
    drafts: &[&Draft],
    root: Option<&str>,
    limits: &Limits,
) -> Result<Combined> {
    let Namespaced {
        grammars,
        root,
        notes,
    } = Namespaced::new(operands, root)?;
    let ([left, right], root) = (&grammars, root.as_ref());
    let Construction {
        grammar,
        outline,
        mut warnings,
    } = construct(operation, [left, right], root, limits)?;
    // An excess in one type may well be in no document that the right schema has.
    if operation == Operation::Difference
        && !warnings.is_empty()
        && construct(Operation::Intersection, [&grammar, right], root, limits)
            .is_ok_and(|it| it.outline.is_empty())
    {
        warnings.clear();
    }
    let mut diagnostics = [notes, warnings].concat();
    let mut remark = |severity, code, message| {
        diagnostics.push(Diagnostic::error(code, message).with_severity(severity));
    };
    if operation == Operation::Union && left.checks_ids != right.checks_ids {
        let message = "one of the schemas does not have its IDs checked, so the result checks none";
        remark(Severity::Warning, Code::Widened, message);
    }
    if outline.is_empty() {
        remark(
            Severity::Note,
            Code::NoValidDocument,
            "the result has no valid document",
        );
    }
    if has_variants(left) || has_variants(right) {
        let message = "documents are left out if they have an attribute such as `xsi:schemaLocation`, \
                       or an `xsi:type` in place of a built-in type";
        remark(Severity::Note, Code::Technicality, message);
    }
    let declares = |side: &Grammar, name| {
        side.elements
            .iter()
            .any(|it| it.names.listed().any(|own| own == name))
    };
    Ok(Combined {
        draft: outline.draft(Authors::of(drafts)),
        root: root.cloned(),
        has_root: [left, right].map(|side| root.is_none_or(|name| declares(side, name))),
        grammar,
        diagnostics,
    })
}

struct Construction {
    grammar: Arc<Grammar>,
    outline: Outline,
    /// The excesses of those of its types that some document has.
    warnings: Vec<Diagnostic>,
}

fn construct(
    operation: Operation,
    mut operands: [&Arc<Grammar>; 2],
    root: Option<&ExpandedName>,
    limits: &Limits,
) -> Result<Construction> {
    let [left, right] = operands;
    // Only the subject's `xsi:type` is followed.
    if operation == Operation::Intersection && !has_variants(left) && has_variants(right) {
        operands.reverse();
    }
    let mut builder = Builder::new(Dialect::Namespaces);
    let sides = operands.map(|it| builder.import(it, &()));
    let start = builder.choice(&[sides[0].start, sides[1].start]);
    let joint = Arc::new(builder.finish(start));
    let root = root.map(|name| joint.alphabet.symbol_of(name));

    let steps = limits.search_steps;
    let model = |grammar: &Arc<Grammar>, ignored| {
        Model::new(Arc::clone(grammar), grammar.types.len(), ignored, steps / 4)
    };
    let mut product = Product::new(
        model(&joint, IGNORED),
        operation == Operation::Difference,
        steps,
    );
    let start = product.start(operation, &sides, root);
    let start = start.map_err(|Exhausted| product.exhaustion())?;
    let is_new = |(prefix, _): &&(String, String)| left.prefixes.iter().all(|own| own.0 != *prefix);
    let prefixes = left
        .prefixes
        .iter()
        .chain(right.prefixes.iter().filter(is_new));
    let mut grammar = product
        .out
        .finish(start)
        .with_prefixes(prefixes.cloned().collect());
    grammar.checks_ids = match operation {
        Operation::Union => left.checks_ids && right.checks_ids,
        Operation::Intersection => left.checks_ids || right.checks_ids,
        Operation::Difference => left.checks_ids,
    };
    let grammar = Arc::new(grammar);
    let outline = Outline::new(model(&grammar, &[]));
    let excess = |&ty: &TypeId| Some((product.excesses.get(&ty)?, grammar[ty].span()));
    let mut seen = FxHashSet::default();
    let excesses = outline.types.iter().filter_map(excess);
    let distinct =
        excesses.filter(|(_, span)| seen.insert((span.source().origin().name(), span.range())));
    let warning = |(excess, span): (&Excess, &Span)| {
        let error = Diagnostic::error(Code::Widened, excess.message());
        error.with_severity(Severity::Warning).at(span.location())
    };
    Ok(Construction {
        warnings: distinct.map(warning).collect(),
        grammar,
        outline,
    })
}

fn has_variants(grammar: &Grammar) -> bool {
    grammar.types.iter().any(|ty| ty.traits.variants.is_some())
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
