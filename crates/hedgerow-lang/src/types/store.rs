//! The operators of types, on terms. Each refuses what a grammar cannot hold.

use hedgerow_analysis::combine::Algebra;
use hedgerow_grammar::{Builder, Count, Dialect, Grammar, NameSet, Parts, TermId};
use hedgerow_values::{SetKind, ValueSet};
use hedgerow_xml::{Limits, Result, Span};
use rustc_hash::FxHashMap;

/// How the parts of a type are put together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// One after another.
    Sequence,
    /// Interleaved in any way.
    Shuffle,
}

/// The one grammar of a program.
pub struct Store {
    pub(super) builder: Builder,
    pub(super) algebra: Algebra,
    /// The wildcards that have lost some names.
    pub(super) narrowed: FxHashMap<(NameSet, ValueSet), TermId>,
    any: TermId,
}

impl Store {
    /// `span` stands for the place of what is built in.
    pub(super) fn new(span: Span, limits: &Limits) -> Self {
        let mut builder = Builder::new(Dialect::Namespaces);
        let universe = builder.declare_type(None, span.clone());
        let attribute = builder.attribute(NameSet::any(), ValueSet::any(), span.clone());
        let element = builder.element(NameSet::any(), universe, span);
        let item = builder.choice(&[TermId::TEXT, element]);
        let parts = [attribute, item].map(|it| builder.repeat(it, Count::ZERO_OR_MORE));
        let any = builder.sequence(&parts);
        builder.define_type(universe, any);
        Self {
            builder,
            algebra: Algebra::new(universe, limits),
            narrowed: FxHashMap::default(),
            any,
        }
    }

    pub(super) fn any(&self) -> TermId {
        self.any
    }

    pub(super) fn has(&self, term: TermId, parts: Parts) -> bool {
        self.builder.grammar().terms.has(term, parts)
    }

    /// The text of an element. Whitespace alone is said by the empty term, as elsewhere.
    pub(super) fn text(&mut self, values: &ValueSet) -> TermId {
        match values.kind() {
            SetKind::Nothing => TermId::NOTHING,
            SetKind::Blank => TermId::EMPTY,
            SetKind::Union(members) if members.contains(&ValueSet::blank()) => {
                let others = members.iter().filter(|&it| *it != ValueSet::blank());
                let value = self.builder.value(ValueSet::union(others.cloned()));
                match value {
                    TermId::TEXT => value,
                    _ => self.builder.optional(value),
                }
            }
            _ => self.builder.value(values.clone()),
        }
    }

    /// `T, U` or `T && U`, of operands that are written at `spans`.
    pub fn join(&mut self, order: Order, terms: &[TermId], spans: &[&Span]) -> Result<TermId> {
        let this = &*self;
        let having = |parts| (0..terms.len()).filter(move |&it| this.has(terms[it], parts));
        let has_content = Vec::from_iter(having(Parts::CONTENT).take(2));
        if let (Some(value), [first, second]) = (having(Parts::VALUES).next(), &*has_content) {
            let other = spans[if value == *first { *second } else { *first }];
            let error = spans[value]
                .error("a datatype or a literal must be the whole content, beside attributes")
                .with_related("this is content too", other.location())
                .with_help("text between elements is `String`; several values are a `List(…)`");
            return Err(error.into());
        }
        let mut terms = terms.to_vec();
        self.narrow_wildcards(&mut terms, spans)?;
        Ok(match order {
            Order::Sequence => self.builder.sequence(&terms),
            Order::Shuffle => self.builder.shuffle(&terms),
        })
    }

    /// `T{m,n}`, which is written at `span`.
    pub fn repeat(&mut self, body: TermId, count: Count, span: &Span) -> Result<TermId> {
        if count.max > 1 && self.has(body, Parts::VALUES) {
            let error = span
                .error("a datatype or a literal cannot be repeated, as it is the whole content");
            let help = "values with spaces between them are a list, as in List(Integer*)";
            return Err(error.with_help(help).into());
        }
        match count.max > 1 && self.has(body, Parts::ATTRIBUTES) {
            true => self.repeat_with_attributes(body, count, span),
            false => Ok(self.builder.repeat(body, count)),
        }
    }

    /// `T & U`, which is written at `span`. Every type must be defined.
    pub fn intersection(&mut self, operands: [TermId; 2], span: &Span) -> Result<TermId> {
        self.operation(operands, false, span)
    }

    /// `T \ U`, likewise.
    pub fn difference(&mut self, operands: [TermId; 2], span: &Span) -> Result<TermId> {
        self.operation(operands, true, span)
    }

    fn operation(
        &mut self,
        operands: [TermId; 2],
        is_difference: bool,
        span: &Span,
    ) -> Result<TermId> {
        let term = self
            .algebra
            .apply(&mut self.builder, operands, is_difference, span);
        self.algebra.complete(&mut self.builder).and(term)
    }

    pub(super) fn extract(&self, start: TermId) -> Grammar {
        self.algebra.extract(&self.builder, start)
    }
}
