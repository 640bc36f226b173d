//! Gives a document's names their prefixes, and declares those where its schemas allow.

use std::sync::Arc;

use foldhash::HashMap;
use hedgerow_grammar::qualified::{DtdNames, declaration_name, declared_prefix, split};
use hedgerow_grammar::{ExpandedName, Grammar};
use hedgerow_values::compare::Sample;
use hedgerow_xml::{XSI_NAMESPACE, chars};

use super::prefixes::{Prefixes, numbered};
use super::{Child, Document, Node, NodeId, Value};

/// How the documents of one schema, the subject, are spelt, with regard for a rival if it has one.
pub(crate) struct Style {
    pub(crate) prefixes: Prefixes,
    /// The namespace whose elements messages show without a prefix.
    pub(crate) home: Arc<str>,
    pub(crate) subject: Option<DtdNames>,
    pub(crate) rival: Option<DtdNames>,
    /// Whether names are qualified already, as they are when all the schemas are DTDs.
    pub(crate) is_literal: bool,
}

impl Style {
    pub(crate) fn spell(&self, name: &ExpandedName, is_attribute: bool) -> String {
        match self.in_dtd(name, is_attribute) {
            Some(qualified) => qualified.to_owned(),
            None if name.namespace.is_empty() || (!is_attribute && name.namespace == self.home) => {
                name.local.to_string()
            }
            None => format!("{}:{}", self.prefixes.of(&name.namespace), name.local),
        }
    }

    /// The document as a DTD sees it: with qualified names, and declarations as attributes.
    pub(crate) fn qualify(&self, document: &Document, joint: &Grammar) -> Document {
        let mut qualifier = Qualifier {
            style: self,
            document: document.clone(),
            default: None,
            bound: HashMap::default(),
            scopes: HashMap::default(),
        };
        let order = in_order(document);
        if self.is_literal {
            order.into_iter().for_each(|id| qualifier.complete(id));
        } else {
            qualifier.plan(&order, joint);
            order.into_iter().for_each(|id| qualifier.qualify(id));
        }
        qualifier.document
    }

    fn dtds(&self) -> impl Iterator<Item = &DtdNames> {
        self.subject.iter().chain(&self.rival)
    }

    fn in_dtd(&self, name: &ExpandedName, is_attribute: bool) -> Option<&str> {
        let dtd = self.dtds().next().filter(|_| !self.is_literal)?;
        dtd.qualified(name, is_attribute)
    }
}

/// Works through a document from the top, so an element's ancestors are done before it is.
struct Qualifier<'a> {
    style: &'a Style,
    document: Document,
    /// The namespace of elements that have no prefix, unless a DTD says otherwise.
    default: Option<Arc<str>>,
    /// The namespace of each prefix that has been chosen.
    bound: HashMap<String, String>,
    /// For each prefix, what it is known to mean at some elements.
    scopes: HashMap<String, HashMap<NodeId, Option<Arc<str>>>>,
}

/// Prefixes with the namespaces that they must have at some element.
type Needs = Vec<(String, String)>;

impl Qualifier<'_> {
    /// Chooses the default namespace, and lets values keep their prefixes where they can.
    fn plan(&mut self, order: &[NodeId], joint: &Grammar) {
        self.bound
            .extend(self.style.dtds().take(1).flat_map(DtdNames::prefixes));
        self.default = order
            .first()
            .map(|&root| Arc::clone(&self.document[root].name.namespace));
        let has_dtd = self.style.dtds().next().is_some();
        for node in order.iter().map(|&id| &self.document[id]) {
            let variant = node.variant.iter().map(|(name, _)| name);
            let mut names = variant.chain((!has_dtd).then_some(&node.name));
            if names.any(|it| it.namespace.is_empty())
                || values(node).any(|it| has_bare_name(it, joint))
            {
                self.default = None;
            }
            for (prefix, namespace) in values(node).flat_map(|it| &it.sample.bindings) {
                self.bound
                    .entry(prefix.clone())
                    .or_insert_with(|| namespace.clone());
            }
        }
    }

    fn qualify(&mut self, id: NodeId) {
        let mut node = self.document[id].clone();
        let mut needs = Needs::new();
        node.name = self.name(&node.name, false, &mut needs);
        let attribute = ExpandedName::new(XSI_NAMESPACE, "type");
        if let Some((name, _)) = node.variant.take()
            && !node.has_attribute(&attribute)
        {
            let value = Sample {
                bindings: vec![(String::new(), name.namespace.to_string())],
                ..plain(&name.local).sample
            };
            node.attributes.insert(
                0,
                (
                    attribute,
                    Value {
                        sample: value,
                        ..plain("")
                    },
                ),
            );
        }
        for (name, value) in &mut node.attributes {
            *name = self.name(name, true, &mut needs);
            self.rebind(&mut value.sample, &mut needs);
        }
        for child in &mut node.children {
            if let Child::Text(value) = child {
                self.rebind(&mut value.sample, &mut needs);
            }
        }
        let element = Arc::clone(&node.name.local);
        self.document[id] = node;
        for dtd in self.style.dtds().take(1) {
            for required in dtd
                .declarations(&element)
                .iter()
                .filter(|it| it.is_required)
            {
                let needed = needs.iter().find(|it| *it.0 == *required.prefix);
                let namespace = needed
                    .map_or_else(|| usual(dtd, &element, &required.prefix), |it| it.1.clone());
                self.add(id, &required.prefix, &namespace);
            }
        }
        for (prefix, namespace) in needs {
            self.declare(id, &prefix, &namespace);
        }
    }

    fn name(&mut self, name: &ExpandedName, is_attribute: bool, needs: &mut Needs) -> ExpandedName {
        let is_bare = name.namespace.is_empty()
            || (!is_attribute && self.default.as_ref() == Some(&name.namespace));
        let qualified = match self.style.in_dtd(name, is_attribute) {
            Some(qualified) => qualified.to_owned(),
            None if is_bare => name.local.to_string(),
            None => format!("{}:{}", self.prefix(&name.namespace), name.local),
        };
        let prefix = split(&qualified).0;
        if !(is_attribute && prefix.is_empty()) {
            needs.push((prefix.to_owned(), name.namespace.to_string()));
        }
        ExpandedName::new("", qualified)
    }

    fn prefix(&mut self, namespace: &str) -> String {
        let is_free = |prefix: &str| self.bound.get(prefix).is_none_or(|it| it == namespace);
        let prefix = numbered(&self.style.prefixes.of(namespace), is_free);
        self.bound.insert(prefix.clone(), namespace.to_owned());
        prefix
    }

    /// Changes the prefixes in a value that mean something else in this document.
    fn rebind(&mut self, sample: &mut Sample, needs: &mut Needs) {
        let has_dtd = self.style.dtds().next().is_some();
        let mut changes = Vec::new();
        for (prefix, namespace) in sample.bindings.iter().filter(|it| !it.1.is_empty()) {
            let current = match &**prefix {
                "" => self.default.as_deref().filter(|_| !has_dtd),
                _ => self.bound.get(prefix).map(String::as_str),
            };
            if current == Some(namespace) {
                needs.push((prefix.clone(), namespace.clone()));
            } else {
                let other = self.prefix(namespace);
                needs.push((other.clone(), namespace.clone()));
                changes.push((prefix, other));
            }
        }
        if changes.is_empty() {
            return;
        }
        let change = |token: &str| {
            let (prefix, local) = split(token);
            let is_name = chars::split_qname(chars::trim(token)).is_some();
            match changes.iter().find(|it| is_name && it.0 == prefix) {
                Some((_, other)) => format!("{other}:{local}"),
                None => token.to_owned(),
            }
        };
        sample.text = sample
            .text
            .split_inclusive(chars::is_space)
            .map(change)
            .collect();
    }

    /// Makes an element with qualified names namespace-well-formed.
    fn complete(&mut self, id: NodeId) {
        let Some(subject) = &self.style.subject else {
            return;
        };
        let rival = self.style.rival.as_ref().unwrap_or(subject);
        let node = &mut self.document[id];
        let element = Arc::clone(&node.name.local);
        let mut used = vec![split(&element).0.to_owned()];
        for (name, value) in &mut node.attributes {
            let Some(prefix) = declared_prefix(&name.local) else {
                used.extend(name.local.split_once(':').map(|it| it.0.to_owned()));
                continue;
            };
            let better = match value.is_pinned {
                true if is_usable(prefix, &value.sample.text) => continue,
                true => example(prefix),
                false => usual(subject, &element, prefix),
            };
            if subject
                .declaration(&element, prefix)
                .is_some_and(|it| it.allows(&better))
            {
                *value = plain(&better);
            }
        }
        for prefix in used {
            if prefix.is_empty() {
                // It is there for the reader, so it must make no difference to either DTD.
                let [ours, theirs] =
                    [subject, rival].map(|dtd| dtd.declaration(&element, "")?.default.as_ref());
                if let Some(namespace) =
                    ours.filter(|_| ours == theirs && self.in_scope(id, "").is_none())
                {
                    self.add(id, "", namespace);
                }
            } else if self.in_scope(id, &prefix).is_none() {
                let holder = self
                    .document
                    .ancestry(id)
                    .map(|it| &self.document[it].name.local)
                    .find(|it| subject.declaration(it, &prefix).is_some());
                let namespace = usual(subject, holder.unwrap_or(&element), &prefix);
                self.declare(id, &prefix, &namespace);
            }
        }
    }

    /// The namespace that a prefix has at an element. Answers are kept, or depth would be squared.
    fn in_scope(&mut self, id: NodeId, prefix: &str) -> Option<Arc<str>> {
        let known = self.scopes.entry(prefix.to_owned()).or_default();
        let mut passed = Vec::new();
        let namespace = self.document.ancestry(id).find_map(|node| {
            passed.push(node);
            let mut own = self.document[node].attributes.iter();
            match own.find(|(name, _)| declared_prefix(&name.local) == Some(prefix)) {
                Some((_, value)) => Some(Some(Arc::from(&*value.sample.text))),
                None => known.get(&node).cloned(),
            }
        });
        let namespace = namespace.flatten();
        known.extend(passed.into_iter().map(|node| (node, namespace.clone())));
        namespace
    }

    /// Binds a prefix for an element, as far out as the DTDs allow.
    fn declare(&mut self, id: NodeId, prefix: &str, namespace: &str) {
        let current = self.in_scope(id, prefix);
        if prefix == "xml" || current.as_deref().unwrap_or("") == namespace {
            return;
        }
        let name = |it: NodeId| &*self.document[it].name.local;
        let is_harmless = |&it: &NodeId| {
            it == id || (current.is_none() && (!prefix.is_empty() || name(it).contains(':')))
        };
        let places = || self.document.ancestry(id).take_while(is_harmless);
        let allows = |dtd: &DtdNames, it| {
            dtd.declaration(name(it), prefix)
                .is_some_and(|it| it.allows(namespace))
        };
        let in_all = places()
            .filter(|&it| self.style.dtds().all(|dtd| allows(dtd, it)))
            .last();
        let place = in_all.or_else(|| match &self.style.subject {
            Some(dtd) => places().filter(|&it| allows(dtd, it)).last(),
            None => None,
        });
        // Without a default namespace a document is still well-formed, and the subject's.
        if place.is_some() || !prefix.is_empty() || self.style.subject.is_none() {
            self.add(place.unwrap_or(id), prefix, namespace);
        }
    }

    /// Adds a declaration, after those that the element has.
    fn add(&mut self, id: NodeId, prefix: &str, namespace: &str) {
        self.scopes.remove(prefix);
        let attributes = &mut self.document[id].attributes;
        let place = attributes
            .iter()
            .take_while(|(name, _)| declared_prefix(&name.local).is_some())
            .count();
        attributes.insert(
            place,
            (
                ExpandedName::new("", declaration_name(prefix)),
                plain(namespace),
            ),
        );
    }
}

/// The elements below the root, in document order.
fn in_order(document: &Document) -> Vec<NodeId> {
    let mut pending: Vec<_> = document
        .nodes
        .first()
        .map(|_| NodeId(0))
        .into_iter()
        .collect();
    let mut order = Vec::new();
    while let Some(id) = pending.pop() {
        order.push(id);
        pending.extend(document.elements(id).rev());
    }
    order
}

fn values(node: &Node) -> impl Iterator<Item = &Value> {
    let texts = node.children.iter().filter_map(|child| match child {
        Child::Text(value) => Some(value),
        Child::Element(_) | Child::Markup(_) => None,
    });
    node.attributes.iter().map(|(_, value)| value).chain(texts)
}

/// Whether a value has a QName in no namespace, which a default namespace would change.
fn has_bare_name(value: &Value, joint: &Grammar) -> bool {
    let Value { sample, values, .. } = value;
    if let Some((_, namespace)) = sample.bindings.iter().find(|it| it.0.is_empty()) {
        return namespace.is_empty();
    }
    let mut with_default = sample.clone();
    with_default.bindings.push((String::new(), example("")));
    let key = |context: &Sample| {
        let mut key = Vec::new();
        joint[(*values)?]
            .write_key(&sample.text, context, &mut key)
            .then_some(key)
    };
    key(sample) != key(&with_default)
}

fn plain(text: &str) -> Value {
    let sample = Sample {
        text: text.to_owned(),
        ..Sample::default()
    };
    Value {
        sample,
        values: None,
        is_pinned: false,
    }
}

/// The namespace that an element of a DTD would give a prefix.
fn usual(dtd: &DtdNames, element: &str, prefix: &str) -> String {
    let own = dtd
        .declaration(element, prefix)
        .and_then(|it| it.default.clone());
    own.or_else(|| dtd.binding(prefix))
        .map_or_else(|| example(prefix), |it| it.to_string())
}

fn example(prefix: &str) -> String {
    let is_plain = !prefix.is_empty() && prefix.is_ascii();
    format!("urn:example:{}", if is_plain { prefix } else { "other" })
}

/// Whether every parser takes this as the value of a declaration.
fn is_usable(prefix: &str, namespace: &str) -> bool {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "-._/:".contains(it);
    let is_uri = namespace.starts_with(|it: char| it.is_ascii_alphabetic())
        && namespace.chars().all(is_plain);
    is_uri || (prefix.is_empty() && namespace.is_empty())
}
