//! OASIS XML Catalogs 1.1: maps public identifiers and URLs to local files.
//!
//! Schemas are listed as `system` entries in some catalogs and as `uri` entries in others, so a
//! reference is tried as both.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use percent_encoding::percent_decode_str;

use super::{Origin, Reference, Resolver, uri};
use crate::{Code, Diagnostic, Limits, Node, Result, Tree, XML_NAMESPACE};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

#[derive(Debug, Default)]
pub(super) struct Catalogs {
    roots: Vec<PathBuf>,
    loaded: Mutex<HashMap<PathBuf, Arc<Catalog>>>,
}

#[derive(Debug, Default)]
struct Catalog {
    directory: PathBuf,
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    space: Space,
    rule: Rule,
    pattern: String,
    /// A URI reference, from the catalog's directory.
    target: String,
}

/// The kind of identifier that an entry is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Space {
    System,
    Public,
    Uri,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
    Next,
}

impl Catalogs {
    pub(super) fn new(roots: &[PathBuf]) -> Self {
        let path = |root: &PathBuf| match root.to_str().filter(|it| it.starts_with("file:")) {
            Some(url) => uri::to_path(Path::new(""), url).unwrap_or_else(|| root.clone()),
            None => root.clone(),
        };
        Self {
            roots: roots.iter().map(path).collect(),
            loaded: Mutex::default(),
        }
    }

    pub(super) fn look_up(&self, reference: Reference<'_>) -> Result<Option<PathBuf>> {
        let system = normalized(Space::System, reference.system);
        let public = reference
            .public
            .map(str::to_owned)
            .or_else(|| unwrapped(&system));
        let public = public.map(|public| normalized(Space::Public, &public));
        let mut keys = vec![(Space::System, system.as_str())];
        keys.extend(public.as_deref().map(|public| (Space::Public, public)));
        keys.push((Space::Uri, &system));
        for root in &self.roots {
            for &(space, key) in &keys {
                if let Some(path) = self.search(root, space, key)? {
                    return Ok(Some(path));
                }
            }
        }
        Ok(None)
    }

    /// Searches `root` and, depth first, the catalogs that it leads to (§7.1.2).
    fn search(&self, root: &Path, space: Space, key: &str) -> Result<Option<PathBuf>> {
        let mut pending = vec![root.to_owned()];
        let mut visited = HashSet::new();
        while let Some(path) = pending.pop() {
            // A catalog that another names may be missing (§8); one that the user names may not.
            if path != root && !path.is_file() || !visited.insert(Origin::schema(&path).identity())
            {
                continue;
            }
            let catalog = self.load(&path)?;
            if let Some(found) = catalog.mapping(space, key) {
                return Ok(Some(found));
            }
            let mut onward = catalog.matches(space, Rule::Delegate, key);
            if onward.is_empty() {
                onward = catalog.matches(space, Rule::Next, key);
            } else {
                pending.clear();
            }
            pending.extend(
                onward
                    .iter()
                    .rev()
                    .filter_map(|entry| catalog.path(&entry.target)),
            );
        }
        Ok(None)
    }

    fn load(&self, path: &Path) -> Result<Arc<Catalog>> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(catalog) = loaded.get(path) {
            return Ok(Arc::clone(catalog));
        }
        // The fault is not the document's, whatever it is.
        let catalog = Catalog::read(path).map_err(|fault| Diagnostic {
            code: Code::Unreadable,
            message: format!("a catalog does not load: {}", fault.message),
            ..*fault
        })?;
        Ok(Arc::clone(
            loaded.entry(path.to_owned()).or_insert(Arc::new(catalog)),
        ))
    }
}

impl Catalog {
    fn read(path: &Path) -> Result<Self> {
        // Read as a document that may name nothing, so that its own DTD is not looked for.
        let (resolver, limits) = (Resolver::default(), Limits::default());
        let origin = Origin::document(path);
        let directory = origin.directory().to_owned();
        let tree = Tree::parse(resolver.read(origin, &limits)?, &resolver, &limits)?;
        if tree.root().name().namespace != NAMESPACE {
            return Err(tree
                .root()
                .span()
                .error("this is not an OASIS XML catalog")
                .with_help(format!("a catalog's root has xmlns=\"{NAMESPACE}\""))
                .into());
        }
        let mut entries = Vec::new();
        let mut pending = vec![(tree.root(), String::new())];
        while let Some((node, mut base)) = pending.pop() {
            if let Some(own) = node.attribute_in(XML_NAMESPACE, "base") {
                base = uri::join(&base, own.value);
            }
            entries.extend(Entry::read(node, &base));
            let first = pending.len();
            let children = node
                .elements()
                .filter(|child| child.name().namespace == NAMESPACE);
            pending.extend(children.map(|child| (child, base.clone())));
            pending[first..].reverse();
        }
        Ok(Self { directory, entries })
    }

    fn mapping(&self, space: Space, key: &str) -> Option<PathBuf> {
        [Rule::Exact, Rule::Rewrite, Rule::Suffix]
            .into_iter()
            .find_map(|rule| {
                let entry = *self.matches(space, rule, key).first()?;
                let rest = if rule == Rule::Rewrite {
                    &key[entry.pattern.len()..]
                } else {
                    ""
                };
                // What a catalog maps is trusted, so a reference must not climb out of it.
                let steps = rest.replace('\\', "/");
                if Path::new(&steps)
                    .components()
                    .any(|step| step == Component::ParentDir)
                {
                    return None;
                }
                self.path(&format!("{}{}", entry.target, rest.replace('%', "%25")))
            })
    }

    /// The entries with this rule that fit `key`, longest pattern first.
    fn matches(&self, space: Space, rule: Rule, key: &str) -> Vec<&Entry> {
        let fits = |entry: &&Entry| match rule {
            _ if entry.rule != rule => false,
            Rule::Next => true,
            _ if entry.space != space => false,
            Rule::Exact => key == entry.pattern,
            Rule::Rewrite | Rule::Delegate => key.starts_with(&entry.pattern),
            Rule::Suffix => key.ends_with(&entry.pattern),
        };
        let mut found: Vec<_> = self.entries.iter().filter(fits).collect();
        found.sort_by_key(|entry| Reverse(entry.pattern.len()));
        found
    }

    fn path(&self, target: &str) -> Option<PathBuf> {
        uri::to_path(&self.directory, target)
    }
}

impl Entry {
    fn read(node: Node<'_>, base: &str) -> Option<Self> {
        use {Rule::*, Space::*};
        let (space, rule, pattern, target) = match node.name().local {
            "system" => (System, Exact, "systemId", "uri"),
            "rewriteSystem" => (System, Rewrite, "systemIdStartString", "rewritePrefix"),
            "systemSuffix" => (System, Suffix, "systemIdSuffix", "uri"),
            "delegateSystem" => (System, Delegate, "systemIdStartString", "catalog"),
            "public" => (Public, Exact, "publicId", "uri"),
            "delegatePublic" => (Public, Delegate, "publicIdStartString", "catalog"),
            "uri" => (Uri, Exact, "name", "uri"),
            "rewriteURI" => (Uri, Rewrite, "uriStartString", "rewritePrefix"),
            "uriSuffix" => (Uri, Suffix, "uriSuffix", "uri"),
            "delegateURI" => (Uri, Delegate, "uriStartString", "catalog"),
            "nextCatalog" => (Uri, Next, "", "catalog"),
            _ => return None,
        };
        let pattern = if rule == Next {
            ""
        } else {
            node.attribute(pattern)?.value
        };
        let target = uri::join(base, node.attribute(target)?.value);
        Some(Self {
            space,
            rule,
            pattern: normalized(space, pattern),
            target,
        })
    }
}

/// An identifier in the form in which it is compared (§6.2, §6.3).
fn normalized(space: Space, identifier: &str) -> String {
    match space {
        Space::Public => identifier
            .split_ascii_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
        _ => percent_decode_str(identifier)
            .decode_utf8_lossy()
            .into_owned(),
    }
}

/// The public identifier that a `urn:publicid:` URN stands for (§6.4).
fn unwrapped(system: &str) -> Option<String> {
    let rest = system.strip_prefix("urn:publicid:")?;
    Some(rest.replace('+', " ").replace(':', "//").replace(';', "::"))
}
