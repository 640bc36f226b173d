//! Wildcards, and the algebra of their namespace constraints (Structures §3.10.6).

use hedgerow_grammar::NameSet;
pub(crate) use hedgerow_grammar::draft::Process;
use hedgerow_xml::Span;

/// An `xs:any` or `xs:anyAttribute`.
#[derive(Clone, Debug)]
pub(crate) struct Wildcard {
    /// `##other` leaves out both the target namespace and `""`.
    pub(crate) names: NameSet,
    pub(crate) process: Process,
    pub(crate) span: Span,
}

impl Wildcard {
    /// This wildcard, widened to the names of the other. See [`Self::is_expressible`].
    pub(crate) fn union(&self, other: &Self) -> Self {
        self.with_names(self.names.union(&other.names))
    }

    /// This wildcard, narrowed to the names of the other. See [`Self::is_expressible`].
    pub(crate) fn intersection(&self, other: &Self) -> Self {
        self.with_names(self.names.intersection(&other.names))
    }

    /// Whether the other allows every name that this one does.
    pub(crate) fn is_subset(&self, other: &Self) -> bool {
        self.names.difference(&other.names).is_empty()
    }

    /// Whether XSD 1.0 can say it. A union or an intersection that it cannot say is an error.
    pub(crate) fn is_expressible(&self) -> bool {
        let excluded = self.names.namespaces();
        !self.names.covers_others()
            || excluded.is_empty()
            || (excluded.len() <= 2 && !self.names.covers(""))
    }

    fn with_names(&self, names: NameSet) -> Self {
        Self {
            names,
            process: self.process,
            span: self.span.clone(),
        }
    }
}
