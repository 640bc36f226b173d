//! What is probably wrong with a correct schema, and what kind of schema it is.
//!
//! Questions about documents are put to the grammar. Those about the schema as it is written are put
//! to its draft, since a grammar has forgotten unused definitions and made `a | a` into `a`.

mod ambiguity;
mod answer;
mod branch;
mod class;
mod depth;
mod endless;
mod live;
mod outline;
mod rounds;
mod unreached;
mod walk;
mod wording;

use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_grammar::{Dialect, Grammar, Root};
use hedgerow_xml::{Code, Diagnostic, Source};
use indexmap::IndexSet;

pub use self::answer::{Answer, Explanation};
use self::live::Live;
use self::outline::Outline;
use crate::model::Model;

/// Warnings are cheap: each search for one gets this fraction of the budget.
const THRIFT: u64 = 16;

/// A correct schema, and what is known about it.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    /// What it means.
    pub grammar: &'a Arc<Grammar>,
    /// How it is written.
    pub draft: &'a Draft,
    /// The file that it starts from.
    pub source: &'a Arc<Source>,
    /// The rules of its language.
    pub rules: Rules,
    /// The one root that its documents have.
    pub root: Option<Root>,
    /// The budget of each search.
    pub steps: u64,
}

/// What a language says about roots and about determinism.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// Any element is a root. Models should be deterministic, but need not be.
    Dtd,
    /// The roots are given, and models need not be deterministic.
    RelaxNg,
    /// Likewise, but a definition may be there for a program or another file.
    Hedge,
    /// Any global element is a root.
    Xsd {
        /// Whether every model is known to have unique particle attribution.
        is_deterministic: bool,
    },
}

impl Subject<'_> {
    /// One warning for each cause, and a note for each doubt, file by file from the top.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let model = self.model(self.steps / THRIFT);
        let mut warnings = endless::warnings(&model);
        warnings.extend(branch::warnings(self, self.steps / THRIFT));
        warnings.extend(unreached::warnings(self));
        if self.grammar.dialect() == Dialect::Dtd {
            warnings.extend(endless::undeclared(self.grammar));
            warnings.extend(ambiguity::warnings(self));
        }
        let mut files = IndexSet::from([Arc::clone(self.source.origin().name())]);
        warnings.sort_by_cached_key(|warning| {
            let place = warning.location.as_ref()?;
            let file = files.insert_full(Arc::clone(&place.file)).0;
            Some((file, place.line, place.column))
        });
        warnings.splice(0..0, self.emptiness(model));
        warnings
    }

    /// The schema's class, depth and ambiguity.
    pub fn explain(&self) -> Explanation {
        let mut model = self.model(self.steps / 4);
        let roots = live::roots(self.grammar, self.root);
        let live = Live::new(&mut model, &roots);
        let (recursive, depth) = depth::measure(&model, &live);
        let [local, single_type, restrained, one_pass] = class::classify(self, &mut model, &live);
        let [deterministic, weakly_ambiguous, strongly_ambiguous] =
            ambiguity::explain(self, &Outline::new(self));
        Explanation {
            local,
            single_type,
            restrained,
            one_pass,
            recursive,
            depth,
            deterministic,
            weakly_ambiguous,
            strongly_ambiguous,
        }
    }

    fn model(&self, steps: u64) -> Model {
        let types = self.grammar.types.len();
        Model::new(Arc::clone(self.grammar), types, &[], steps)
    }

    fn is_deterministic(&self) -> bool {
        let is_deterministic = true;
        self.rules == Rules::Xsd { is_deterministic }
    }

    /// The warning that no document is valid. An XSD or a DTD with no roots is only a library.
    fn emptiness(&self, mut model: Model) -> Option<Diagnostic> {
        let mut roots = live::roots(self.grammar, self.root);
        let first = roots.first().map(|&root| &self.grammar.terms[root]);
        let span = first.and_then(|root| Some(self.grammar.declaration(root)?.1));
        if span.is_none()
            && self.root.is_none()
            && !matches!(self.rules, Rules::RelaxNg | Rules::Hedge)
        {
            return None;
        }
        model.trim(&mut roots);
        if model.rewriter.terms.choice(&roots) != hedgerow_grammar::TermId::NOTHING {
            return None;
        }
        let reason = match (span, self.root) {
            (Some(_), Some(_)) => "its root can never be completed",
            (Some(_), None) => "no root can ever be completed",
            (None, Some(_)) => "it does not allow that element as the root",
            (None, None) => "its start allows no element",
        };
        let message = format!("the schema has no valid document: {reason}");
        let top = self.source.span(0..0);
        let span = span.unwrap_or(&top);
        Some(wording::warning(Code::NoValidDocument, message, span))
    }
}
