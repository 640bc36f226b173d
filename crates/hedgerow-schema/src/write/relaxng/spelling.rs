//! What both syntaxes spell alike: prefixed names, name classes and documentation.

use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::XML_NAMESPACE;
use indexmap::IndexMap;

use super::sharing::bundled;
use super::tree::{Kind, Literal, Tree};
use crate::write::prefixes::Prefixes;

/// The columns by which an author's own lines may pass the margin.
const LEEWAY: usize = 25;

pub(super) struct Spelling {
    /// The namespace of elements that have no prefix.
    pub(super) default: Arc<str>,
    pub(super) prefixes: Prefixes,
}

impl Spelling {
    /// The default namespace is the author's, or else the one that most elements are in.
    pub(super) fn new(tree: &Tree, preferred: &[(String, String)]) -> Self {
        let mut counts = IndexMap::<&Arc<str>, usize>::new();
        // A value cannot have a prefix that stands for no namespace.
        let mut needs_none = false;
        for id in tree.written() {
            match &tree[id].kind {
                Kind::Element(names) if names.is_finite() => {
                    for name in names.names() {
                        *counts.entry(&name.namespace).or_default() += 1;
                    }
                }
                Kind::Value(_, Literal::Name(name)) => needs_none |= name.namespace.is_empty(),
                _ => {}
            }
        }
        let is_authors = |uri: &str| preferred.iter().any(|it| it.0.is_empty() && it.1 == uri);
        let candidates = counts.into_iter().rev();
        let best = candidates
            .filter(|(uri, _)| !needs_none && ***uri != *XML_NAMESPACE)
            .max_by_key(|&(uri, count)| (is_authors(uri), count));
        let mut prefixes = Prefixes::new(preferred.iter().map(|(prefix, uri)| (&**prefix, &**uri)));
        // The values in foreign markup may use any of the author's prefixes.
        if !tree.outline.is_empty() {
            let named = preferred.iter().filter(|it| !it.0.is_empty());
            named.for_each(|(_, uri)| _ = prefixes.of(uri));
        }
        Self {
            default: best.map_or_else(|| "".into(), |(uri, _)| Arc::clone(uri)),
            prefixes,
        }
    }

    /// `name` for a place where no prefix means the namespace `implied`.
    pub(super) fn qualified(&mut self, name: &ExpandedName, implied: &str) -> String {
        if *name.namespace == *implied {
            return name.local.to_string();
        }
        format!("{}:{}", self.prefixes.of(&name.namespace), name.local)
    }

    /// The namespace of the names in an element or an attribute that have no prefix.
    pub(super) fn implied(&self, kind: &Kind) -> Arc<str> {
        match kind {
            Kind::Attribute(..) => "".into(),
            _ => Arc::clone(&self.default),
        }
    }
}

/// One member of a choice of names. A wildcard comes with its exceptions.
#[derive(Clone)]
pub(super) enum Class<'a> {
    Name(&'a ExpandedName),
    Namespace(&'a str, Vec<Class<'a>>),
    Any(Vec<Class<'a>>),
    Choice(Vec<Class<'a>>),
}

impl<'a> Class<'a> {
    pub(super) fn of(set: &'a NameSet) -> Vec<Self> {
        let is_listed = |name: &ExpandedName| set.namespaces().contains(&name.namespace);
        let namespaces = set.namespaces().iter().map(|uri| {
            let inside = set.names().iter().filter(|name| name.namespace == *uri);
            Self::Namespace(uri, bundled(inside.map(Self::Name).collect(), Self::Choice))
        });
        let names = set.names().iter().filter(|name| !is_listed(name));
        let members = bundled(
            namespaces.chain(names.map(Self::Name)).collect(),
            Self::Choice,
        );
        match set.covers_others() {
            true => vec![Self::Any(members)],
            false => members,
        }
    }
}

/// The lines of some paragraphs, with an empty one between them. Those that are wider than `width`
/// are broken at spaces, unless their author has broken them at nearly that.
pub(super) fn lines(paragraphs: &[String], width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    for paragraph in paragraphs {
        lines.extend((!lines.is_empty()).then_some(""));
        let own = paragraph.split(['\n', '\r']).map(str::trim_end);
        if paragraph.contains('\n') && own.clone().all(|it| it.chars().count() <= width + LEEWAY) {
            lines.extend(own);
            continue;
        }
        for mut line in own {
            while let Some((margin, _)) = line.char_indices().nth(width) {
                let indent = line.len() - line.trim_start().len();
                let before = line[..margin].rfind(' ').filter(|&at| at > indent);
                let from = margin.max(indent);
                let Some(at) = before.or_else(|| Some(from + line[from..].find(' ')?)) else {
                    break;
                };
                lines.push(line[..at].trim_end());
                line = line[at..].trim_start();
            }
            lines.push(line);
        }
    }
    lines
}
