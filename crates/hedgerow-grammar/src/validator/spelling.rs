//! Writes a grammar's names as the document at hand would.

use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Context, Diagnostic, Name, XML_NAMESPACE, XMLNS_NAMESPACE};
use indexmap::IndexSet;

use crate::term::Term;
use crate::{ExpandedName, Grammar, NameSet};

/// The most prefixes that are remembered.
const MOST_PREFIXES: usize = 256;

/// The prefixes that the document has declared so far.
#[derive(Debug, Default)]
pub(super) struct Spelling {
    prefixes: IndexSet<Box<str>, foldhash::fast::RandomState>,
}

/// What bears a name. An attribute is never in the default namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bearer {
    Element,
    Attribute,
}

impl Bearer {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::Attribute => "attribute",
        }
    }
}

impl Spelling {
    pub(super) fn notice(&mut self, name: Name<'_>) {
        if name.namespace == XMLNS_NAMESPACE && self.prefixes.len() < MOST_PREFIXES {
            self.prefixes.insert(name.local.into());
        }
    }

    /// The name in backquotes, with a prefix that is in scope or else with its namespace.
    pub(super) fn name(&self, name: &ExpandedName, of: Bearer, context: &Context<'_>) -> String {
        let ExpandedName { namespace, local } = name;
        let default = context.namespace("").filter(|_| of == Bearer::Element);
        if namespace.is_empty() || default == Some(namespace) {
            return quoted(local);
        }
        let mut prefixes = self.prefixes.iter().map(|prefix| &**prefix);
        match prefixes.find(|prefix| context.namespace(prefix) == Some(namespace)) {
            Some(prefix) => quoted(&format!("{prefix}:{local}")),
            None if **namespace == *XML_NAMESPACE => quoted(&format!("xml:{local}")),
            None => format!("`{{{}}}{local}`", namespace.escape_debug()),
        }
    }

    /// The names of these elements or attributes, each once.
    pub(super) fn leaves(
        &self,
        leaves: &[Term],
        grammar: &Grammar,
        context: &Context<'_>,
    ) -> Vec<String> {
        let mut spellings = IndexSet::<_, foldhash::fast::RandomState>::default();
        for leaf in leaves {
            let Some((names, _)) = grammar.declaration(leaf) else {
                continue;
            };
            let of = if let Term::Element(_) = leaf {
                Bearer::Element
            } else {
                Bearer::Attribute
            };
            spellings.extend(names.listed().map(|name| self.name(name, of, context)));
            spellings.extend(wildcard(&names.set, of));
        }
        spellings.into_iter().collect()
    }
}

/// The infinite part of a set of names, in words.
fn wildcard(names: &NameSet, of: Bearer) -> Option<String> {
    let noun = of.noun();
    let named = names
        .namespaces()
        .iter()
        .filter(|namespace| !namespace.is_empty());
    let named: Vec<_> = named.map(|it| quoted(it)).collect();
    let has_absent = named.len() < names.namespaces().len();
    let list = phrase::one_of(&named);
    let some = match (names.covers_others(), has_absent, named.is_empty()) {
        (false, false, true) => return None,
        (false, false, false) => format!("an {noun} in the namespace {list}"),
        (false, true, true) => format!("an {noun} in no namespace"),
        (false, true, false) => format!("an {noun} in no namespace or in {list}"),
        (true, false, true) => format!("any {noun}"),
        (true, false, false) => format!("an {noun} outside the namespace {list}"),
        (true, true, true) => format!("an {noun} in some namespace"),
        (true, true, false) => format!("an {noun} in a namespace other than {list}"),
    };
    let has_exceptions = names
        .names()
        .iter()
        .any(|name| names.covers(&name.namespace));
    Some(if has_exceptions {
        format!("{some} (with exceptions)")
    } else {
        some
    })
}

/// "the namespace `…`", or "no namespace".
fn namespace(namespace: &str) -> String {
    match namespace {
        "" => "no namespace".to_owned(),
        _ => format!("the namespace {}", quoted(namespace)),
    }
}

/// The name of the innermost of so many open elements, in backquotes.
pub(super) fn innermost(context: &Context<'_>, depth: usize) -> String {
    depth.checked_sub(1).map_or("the document".into(), |index| {
        quoted(context.open_name(index))
    })
}

/// The error for a name that differs from `meant` only in its namespace.
pub(super) fn wrong_namespace(bearer: Bearer, found: Name<'_>, meant: &ExpandedName) -> Diagnostic {
    let message = format!(
        "{} {} is in {}, but must be in {}",
        bearer.noun(),
        quoted(found.qualified),
        namespace(found.namespace),
        namespace(&meant.namespace),
    );
    let prefix = found.qualified.split_once(':').map(|(prefix, _)| prefix);
    let declare = |name: &str| format!("`{name}=\"{}\"`", meant.namespace.escape_debug());
    let help = match (bearer, prefix) {
        (_, Some(_)) if meant.namespace.is_empty() => "write it without a prefix".to_owned(),
        (_, Some(prefix)) => format!("declare {}", declare(&format!("xmlns:{prefix}"))),
        (Bearer::Element, None) => format!("declare {} on it", declare("xmlns")),
        (Bearer::Attribute, None) => "an attribute needs a prefix to be in a namespace".to_owned(),
    };
    Diagnostic::error(Code::WrongNamespace, message).with_help(help)
}
