//! What a question can ask of one node, and the few classes of names that it tells apart.

use std::sync::Arc;

use foldhash::HashMap;
use hedgerow_automata::TestId;
use hedgerow_grammar::{ExpandedName, NameSet, sorted};
use hedgerow_values::ValueSet;
use hedgerow_xml::XMLNS_NAMESPACE;

use crate::model::FOREIGN;

/// The kinds of node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// The parent of the root element.
    Document,
    /// An element.
    Element,
    /// An attribute.
    Attribute,
    /// A prefix in scope, which is its local name.
    Namespace,
    /// Text. It is never empty, and never beside another.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction, whose target is its local name.
    Instruction,
    /// No node of the document. It leads the content of an element whose typed value is cut up by
    /// comments, and has the whole of that value.
    Whole,
}

/// Something that a node passes or fails.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// It is of this kind.
    Kind(Kind),
    /// It is an element or an attribute in this namespace.
    Namespace(Arc<str>),
    /// It has this local name.
    Local(Arc<str>),
    /// It is neither an element nor the document, and its value is in `set`.
    Value {
        /// The strings that pass.
        set: ValueSet,
        /// At least the strings that have one of those somewhere in them.
        around: ValueSet,
    },
    /// It is an element, and a string that is chosen freely for it is in this set.
    Chosen(ValueSet),
    /// A bit that is chosen freely for each node is set.
    Flag(u32),
}

/// The nodes that pass the same tests of their kind and name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Class {
    pub(super) kind: Kind,
    namespace: Option<TestId>,
    local: Option<TestId>,
}

impl Class {
    /// Those of a kind whose name, if they have one, passes no test.
    pub(super) fn of(kind: Kind) -> Self {
        Self {
            kind,
            namespace: None,
            local: None,
        }
    }

    /// Whether their local name is one that the question mentions.
    pub(super) fn is_mentioned(self) -> bool {
        self.local.is_some()
    }

    pub(super) fn has_name_for(self, test: TestId) -> bool {
        [self.namespace, self.local].contains(&Some(test))
    }
}

/// One name of a class.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name {
    pub(super) class: Class,
    pub(super) expanded: ExpandedName,
    /// Whether it is made up, and so stands for any number of others.
    pub(super) is_fresh: bool,
}

/// The names and namespaces that a question mentions.
pub(super) struct Vocabulary {
    namespaces: HashMap<Arc<str>, TestId>,
    locals: HashMap<Arc<str>, TestId>,
}

impl Vocabulary {
    pub(super) fn new(tests: &[Test]) -> Self {
        let (mut namespaces, mut locals) = (HashMap::default(), HashMap::default());
        for (id, test) in (0..).map(TestId).zip(tests) {
            match test {
                Test::Namespace(namespace) => namespaces.insert(Arc::clone(namespace), id),
                Test::Local(local) => locals.insert(Arc::clone(local), id),
                _ => None,
            };
        }
        Self { namespaces, locals }
    }

    pub(super) fn class(&self, kind: Kind, name: &ExpandedName) -> Class {
        let has_namespace = matches!(kind, Kind::Element | Kind::Attribute);
        Class {
            kind,
            namespace: (self.namespaces.get(&name.namespace).copied()).filter(|_| has_namespace),
            local: self.locals.get(&name.local).copied(),
        }
    }

    /// The names that a set lists or the question mentions, and a fresh one for each class that has
    /// others. The plainest come first.
    pub(super) fn names(&self, kind: Kind, set: &NameSet) -> Vec<Name> {
        let name = |expanded: ExpandedName, is_fresh| Name {
            class: self.class(kind, &expanded),
            expanded,
            is_fresh,
        };
        let mut names = Vec::from_iter(set.names().iter().map(|it| name(it.clone(), false)));
        if !set.is_finite() {
            let known = self.namespaces.keys().chain(set.namespaces()).cloned();
            let mut namespaces = sorted(known.chain([Arc::from("")]));
            let foreign = self.fresh_namespace(set, |_| false);
            namespaces.push(Arc::clone(&foreign));
            let other = self.fresh_local(set, |_| false);
            let locals = [
                vec![Arc::clone(&other)],
                sorted(self.locals.keys().cloned()),
            ]
            .concat();
            for namespace in &namespaces {
                for local in &locals {
                    let expanded = ExpandedName::new(Arc::clone(namespace), Arc::clone(local));
                    if !set.names().contains(&expanded) {
                        names.push(name(expanded, *local == other || *namespace == foreign));
                    }
                }
            }
        }
        names.retain(|it| set.contains(&it.expanded) && can_name(kind, &it.expanded));
        names
    }

    /// A name that `name`, one of this set's, stands for and that is not taken.
    pub(super) fn spare(
        &self,
        name: &ExpandedName,
        set: &NameSet,
        is_taken: impl Fn(&ExpandedName) -> bool,
    ) -> ExpandedName {
        let in_namespace = |it: &str| ExpandedName::new(it, Arc::clone(&name.local));
        let with_local = |it: &str| ExpandedName::new(Arc::clone(&name.namespace), it);
        if !is_taken(name) {
            name.clone()
        } else if self.locals.contains_key(&name.local) {
            in_namespace(&self.fresh_namespace(set, |it| is_taken(&in_namespace(it))))
        } else {
            with_local(&self.fresh_local(set, |it| is_taken(&with_local(it))))
        }
    }

    fn fresh_local(&self, set: &NameSet, is_taken: impl Fn(&str) -> bool) -> Arc<str> {
        let is_listed = |it: &str| set.names().iter().any(|name| *name.local == *it);
        let is_free = |it: &str| !(self.locals.contains_key(it) || is_listed(it) || is_taken(it));
        crate::witness::numbered("other", is_free).into()
    }

    fn fresh_namespace(&self, set: &NameSet, is_taken: impl Fn(&str) -> bool) -> Arc<str> {
        let listed = || set.names().iter().map(|it| &it.namespace);
        let is_listed = |it: &str| listed().chain(set.namespaces()).any(|own| **own == *it);
        let is_free =
            |it: &str| !(self.namespaces.contains_key(it) || is_listed(it) || is_taken(it));
        crate::witness::numbered(FOREIGN, is_free).into()
    }
}

/// Whether XML lets a node of this kind have the name.
fn can_name(kind: Kind, name: &ExpandedName) -> bool {
    match kind {
        Kind::Attribute if name.namespace.is_empty() => *name.local != *"xmlns",
        Kind::Instruction => !name.local.eq_ignore_ascii_case("xml"),
        _ => *name.namespace != *XMLNS_NAMESPACE,
    }
}
