//! Node tests, as tests of a node's label.

use crate::document::{Document, Kind, Label};
use crate::xpath::{Axis, NodeTest};

/// A node test, made ready for the names of one document.
pub(super) enum Matcher {
    /// Every node.
    All,
    /// Every node but attributes and namespace nodes.
    Unattached,
    Kind(Kind),
    Label(Label),
    /// A kind, and whether each symbol will do.
    Symbols(Kind, Vec<bool>),
}

impl Matcher {
    pub(super) fn new(document: &Document, axis: Axis, test: &NodeTest) -> Self {
        let principal = match axis {
            Axis::Attribute => Kind::Attribute,
            Axis::Namespace => Kind::Namespace,
            _ => Kind::Element,
        };
        let named = |kind, namespace: &str, local: Option<&str>| {
            let names = document.names();
            let is_local = |it: &str| local.is_none_or(|local| local == it);
            let symbols = names.map(|it| it.namespace == namespace && is_local(it.local));
            Self::of_symbols(kind, symbols.collect())
        };
        match test {
            NodeTest::AnyName => Self::Kind(principal),
            NodeTest::Namespace(namespace) => named(principal, namespace, None),
            NodeTest::Name { namespace, local } => named(principal, namespace, Some(local)),
            NodeTest::Node if principal.is_attached() => Self::Kind(principal),
            NodeTest::Node if axis == Axis::Child => Self::Unattached,
            NodeTest::Node => Self::All,
            _ if principal.is_attached() => Self::Symbols(principal, Vec::new()),
            NodeTest::Text => Self::Kind(Kind::Text),
            NodeTest::Comment => Self::Kind(Kind::Comment),
            NodeTest::Instruction(None) => Self::Kind(Kind::Instruction),
            NodeTest::Instruction(Some(target)) => named(Kind::Instruction, "", Some(target)),
        }
    }

    fn of_symbols(kind: Kind, symbols: Vec<bool>) -> Self {
        let mut chosen = (0..).zip(&symbols).filter(|it| *it.1);
        match (chosen.next(), chosen.next()) {
            (None, _) => Self::Symbols(kind, Vec::new()),
            (Some((symbol, _)), None) => Self::Label(Label::new(kind, symbol)),
            _ => Self::Symbols(kind, symbols),
        }
    }

    /// Whether the document has no name that it asks for.
    pub(super) fn is_hopeless(&self) -> bool {
        matches!(self, Self::Symbols(_, symbols) if symbols.is_empty())
    }

    /// The same test, for a scan that passes over attributes which are not on its axis.
    pub(super) fn in_scan(&self) -> &Self {
        match self {
            Self::All => &Self::Unattached,
            _ => self,
        }
    }

    #[inline]
    pub(super) fn matches(&self, label: Label) -> bool {
        match self {
            Self::All => true,
            Self::Unattached => !label.kind().is_attached(),
            Self::Kind(kind) => label.kind() == *kind,
            Self::Label(only) => label == *only,
            Self::Symbols(kind, symbols) => {
                label.kind() == *kind && symbols.get(label.symbol() as usize) == Some(&true)
            }
        }
    }
}
