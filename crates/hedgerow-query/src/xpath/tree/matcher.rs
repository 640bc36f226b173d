//! Node tests, as tests of a node's label.

use hedgerow_xml::Name;

use crate::document::{Document, Kind, Label, NodeId};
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
            let fits = |name: Name<'_>| {
                name.namespace == namespace && local.is_none_or(|it| it == name.local)
            };
            Self::of_symbols(kind, symbols(document, kind, fits))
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

    /// The symbols are distinct, and in order.
    fn of_symbols(kind: Kind, symbols: Vec<u32>) -> Self {
        if let [only] = symbols[..] {
            return Self::Label(Label::new(kind, only));
        }
        let mut chosen = vec![false; symbols.last().map_or(0, |&last| last as usize + 1)];
        symbols
            .into_iter()
            .for_each(|it| chosen[it as usize] = true);
        Self::Symbols(kind, chosen)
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

/// The symbols that a kind of node may have, of those whose names fit. A subtree that a stream holds
/// has all the names of its document, and then it is quicker to go through its nodes.
fn symbols(document: &Document, kind: Kind, fits: impl Fn(Name<'_>) -> bool) -> Vec<u32> {
    if kind == Kind::Namespace || document.names().len() <= document.labels().len() {
        let names = (0..).zip(document.names());
        return names.filter(|it| fits(it.1)).map(|it| it.0).collect();
    }
    let nodes = (0..document.size()).map(NodeId::at);
    let fitting = nodes.filter(|&it| document.kind(it) == kind && fits(document.name(it)));
    let mut symbols: Vec<_> = fitting.map(|it| document.label(it).symbol()).collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}
