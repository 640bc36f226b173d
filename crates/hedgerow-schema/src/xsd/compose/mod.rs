//! Composition (Structures §4.2): finds the documents of a schema, and the definitions in them.

mod builtin;
mod definition;
mod redefine;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Origin, Resolver, Severity, Source};

pub(super) use self::definition::{Definition, Definitions, Space};
use super::syntax::{self, Document, Key, Node, Tag};
use crate::report::Report;

/// A document as it takes part in a schema. A chameleon does so once for each namespace.
pub(super) struct Part {
    /// Its place among the parts.
    pub(super) id: usize,
    pub(super) document: Rc<Document>,
    /// The namespace of its components.
    pub(super) namespace: Arc<str>,
    pub(super) is_builtin: bool,
    imports: HashSet<Box<str>>,
    /// The parts that it includes or redefines, each with the index of the node that says so.
    links: Vec<(usize, usize)>,
}

impl Part {
    /// The namespace and the local name that a QName at `node` stands for.
    pub(super) fn expand<'a>(&'a self, node: Node<'a>, qname: &'a str) -> (&'a str, &'a str) {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        match node.binding(prefix) {
            Some(namespace) => (namespace, local),
            None if self.document.namespace().is_empty() => (&self.namespace, local),
            None => ("", local),
        }
    }

    /// Whether it refers to some component of a namespace.
    fn uses(&self, namespace: &str) -> bool {
        use Key::{Base, ItemType, MemberTypes, Ref, SubstitutionGroup, Type};
        self.document.root().descendants().any(|node| {
            let keys = [Ref, Type, Base, ItemType, MemberTypes, SubstitutionGroup];
            let values = keys.into_iter().filter_map(|key| node.get(key));
            let mut names = values.flat_map(str::split_whitespace);
            names.any(|name| self.expand(node, name).0 == namespace)
        })
    }

    /// Whether it may refer to the components of a namespace.
    pub(super) fn sees(&self, namespace: &str) -> bool {
        *self.namespace == *namespace || self.imports.contains(namespace)
    }
}

/// The documents of a schema.
#[derive(Default)]
pub(super) struct Composition {
    pub(super) parts: Vec<Part>,
    /// For each namespace that lacks a document, why. These are errors only if something is
    /// needed from that namespace and is not there.
    pub(super) absent: HashMap<Arc<str>, Vec<Diagnostic>>,
    /// The namespaces that lack a document through a fault that is reported already.
    pub(super) broken: HashSet<Arc<str>>,
}

impl Composition {
    /// The prefixes that the first document binds on its root, each with its namespace.
    pub(super) fn prefixes(&self) -> Vec<(String, String)> {
        bindings(self.parts.iter().take(1))
    }

    /// Those that the other documents do.
    pub(super) fn other_prefixes(&self) -> Vec<(String, String)> {
        bindings(self.parts.iter().skip(1))
    }
}

fn bindings<'a>(parts: impl Iterator<Item = &'a Part>) -> Vec<(String, String)> {
    parts
        .flat_map(|part| part.document.root_bindings())
        .map(|(prefix, namespace)| (prefix.into(), namespace.into()))
        .collect()
}

/// Reads `sources` and all that they include, import and redefine, each file once.
pub(super) fn compose(
    sources: &[Arc<Source>],
    resolver: &Resolver,
    report: &mut Report,
) -> Composition {
    let mut composer = Composer {
        resolver,
        report,
        composition: Composition::default(),
        files: HashMap::default(),
        identities: HashMap::default(),
        known: HashMap::default(),
        namespaces: HashSet::default(),
        followed: 0,
        wanted: Vec::new(),
    };
    for source in sources {
        if let Some(document) = composer.file(source.origin(), || Ok(Arc::clone(source))) {
            let namespace = document.namespace().into();
            composer.part(document, namespace);
        }
    }
    composer.follow_links();
    while let Some(namespace) = composer.wanted.pop() {
        composer.supply(namespace);
        composer.follow_links();
    }
    composer.composition
}

struct Composer<'a> {
    resolver: &'a Resolver,
    report: &'a mut Report,
    composition: Composition,
    /// By real path. A file that is no schema document has `None`.
    files: HashMap<PathBuf, Option<Rc<Document>>>,
    /// Real paths, which are slow to find.
    identities: HashMap<Origin, PathBuf>,
    known: HashMap<(*const Document, Arc<str>), usize>,
    /// Those that have a part.
    namespaces: HashSet<Arc<str>>,
    /// The number of parts whose links have been followed.
    followed: usize,
    /// Namespaces that were imported without a file, and that another import may yet supply.
    wanted: Vec<Arc<str>>,
}

impl Composer<'_> {
    fn file(
        &mut self,
        origin: &Origin,
        read: impl FnOnce() -> hedgerow_xml::Result<Arc<Source>>,
    ) -> Option<Rc<Document>> {
        let mut parse = |read: hedgerow_xml::Result<_>| {
            let source = self.report.keep(read)?;
            syntax::parse(&source, self.resolver, self.report).map(Rc::new)
        };
        // Texts that are not in files may share a name.
        if origin.path().is_none() {
            return parse(read());
        }
        let identity = self
            .identities
            .entry(origin.clone())
            .or_insert_with(|| origin.identity());
        self.files
            .entry(identity.clone())
            .or_insert_with(|| parse(read()))
            .clone()
    }

    fn read(&mut self, origin: &Origin, link: Option<Node<'_>>) -> Option<Rc<Document>> {
        let (resolver, limits) = (self.resolver, self.report.limits);
        self.file(origin, || {
            resolver
                .read(origin.clone(), &limits)
                .map_err(|error| match link {
                    Some(link) => error
                        .at(link.span_of(Key::SchemaLocation).location())
                        .into(),
                    None => error,
                })
        })
    }

    fn part(&mut self, document: Rc<Document>, namespace: Arc<str>) -> usize {
        let parts = &mut self.composition.parts;
        let key = (Rc::as_ptr(&document), Arc::clone(&namespace));
        *self.known.entry(key).or_insert_with(|| {
            self.namespaces.insert(Arc::clone(&namespace));
            parts.push(Part {
                id: parts.len(),
                document,
                namespace,
                is_builtin: false,
                imports: HashSet::default(),
                links: Vec::new(),
            });
            parts.len() - 1
        })
    }

    fn follow_links(&mut self) {
        while let Some(part) = self.composition.parts.get(self.followed) {
            let (id, document) = (part.id, Rc::clone(&part.document));
            self.followed += 1;
            for link in document.root().children() {
                match link.tag() {
                    Tag::Import => self.import(id, &document, link),
                    Tag::Include | Tag::Redefine => self.include(id, &document, link),
                    _ => break,
                }
            }
        }
    }

    fn include(&mut self, from: usize, document: &Rc<Document>, link: Node<'_>) {
        let namespace = Arc::clone(&self.composition.parts[from].namespace);
        let Some(included) = self.fetch(document, link, &namespace) else {
            return;
        };
        let found = included.namespace();
        if found.is_empty() || found == &*namespace {
            let part = self.part(included, namespace);
            self.composition.parts[from].links.push((link.index, part));
        } else {
            let error = mismatch(link, &included, &namespace, "this one");
            self.report
                .error(error.with_help("a schema for another namespace takes `xs:import`"));
            self.composition.broken.extend([namespace, found.into()]);
        }
    }

    fn import(&mut self, from: usize, document: &Rc<Document>, link: Node<'_>) {
        let namespace: Arc<str> = link.get(Key::Namespace).unwrap_or_default().into();
        self.composition.parts[from]
            .imports
            .insert((*namespace).into());
        let is_faulty = namespace.is_empty() && (link.has(Key::Namespace) || link.is_damaged());
        if *namespace == *document.namespace() && !is_faulty {
            let message = match &*namespace {
                "" => "a schema with no target namespace must name the namespace that it imports",
                _ => "a schema cannot import its own target namespace",
            };
            let error = link.span_of(Key::Namespace).error(message);
            self.report
                .forgivable(error.with_help("a schema for the same namespace takes `xs:include`"));
        }
        if !link.has(Key::SchemaLocation) {
            // Built-in declarations that nobody asks for would only make lax wildcards stricter.
            let part = &self.composition.parts[from];
            if builtin::find(&namespace).is_none() || part.uses(&namespace) {
                self.wanted.push(namespace);
            }
            return;
        }
        let Some(imported) = self.fetch(document, link, &namespace) else {
            return;
        };
        if *imported.namespace() == *namespace {
            self.part(imported, namespace);
            return;
        }
        if !is_faulty {
            self.report
                .error(mismatch(link, &imported, &namespace, "the import"));
        }
        self.composition
            .broken
            .extend([namespace, imported.namespace().into()]);
    }

    /// The document that a link names, which should be for `namespace`.
    fn fetch(
        &mut self,
        from: &Rc<Document>,
        link: Node<'_>,
        namespace: &Arc<str>,
    ) -> Option<Rc<Document>> {
        let document = match link.get(Key::SchemaLocation) {
            Some("") => Some(Rc::clone(from)),
            Some(location) => {
                let origin = self.locate(location, from.source.origin(), link, namespace)?;
                self.read(&origin, Some(link))
            }
            None => None,
        };
        if document.is_none() {
            self.composition.broken.insert(Arc::clone(namespace));
        }
        document
    }

    /// The file at `location`, unless there is none or a built-in schema stands in for it.
    fn locate(
        &mut self,
        location: &str,
        from: &Origin,
        link: Node<'_>,
        namespace: &Arc<str>,
    ) -> Option<Origin> {
        let mut guesses = Vec::new();
        let found = self.resolver.resolve(location.into(), from, &mut guesses);
        let placed =
            |diagnostic: Diagnostic| diagnostic.at(link.span_of(Key::SchemaLocation).location());
        let builtin = builtin::find(namespace).filter(|_| link.tag() == Tag::Import);
        let is_builtin = builtin.is_some_and(|it| location.rsplit('/').next() == Some(it.file));
        match found {
            Ok(origin) if guesses.is_empty() || !is_builtin => {
                guesses
                    .into_iter()
                    .for_each(|guess| self.report.add(placed(guess)));
                return Some(origin);
            }
            Err(error)
                if !matches!(error.code, Code::Url | Code::Unreadable)
                    || link.children().next().is_some() =>
            {
                self.report.error(placed(*error));
                self.composition.broken.insert(Arc::clone(namespace));
                return None;
            }
            Err(error) if !is_builtin => {
                let reasons = self.composition.absent.entry(Arc::clone(namespace));
                reasons.or_default().push(placed(*error));
            }
            _ => {}
        }
        self.wanted.extend(builtin.map(|_| Arc::clone(namespace)));
        None
    }

    /// Finds a schema for a namespace that no file has: in the catalogs, or among those built in.
    fn supply(&mut self, namespace: Arc<str>) {
        if namespace.is_empty() || !self.namespaces.insert(Arc::clone(&namespace)) {
            return;
        }
        let mapped = self.report.keep(self.resolver.mapped((*namespace).into()));
        // A catalog may as well map a namespace to a schema in another language.
        if let Some(origin) = mapped.flatten().filter(|it| it.name().ends_with(".xsd"))
            && let Some(document) = self.read(&origin, None)
            && *document.namespace() == *namespace
        {
            let message = format!("reading `{}` for {}", origin.name(), describe(&namespace));
            self.report
                .add(Diagnostic::error(Code::Url, message).with_severity(Severity::Note));
            self.part(document, namespace);
        } else if let Some(builtin) = builtin::find(&namespace)
            && let Some(document) = syntax::parse(&builtin.source(), self.resolver, self.report)
        {
            let part = self.part(Rc::new(document), namespace);
            self.composition.parts[part].is_builtin = true;
        }
    }
}

/// "the namespace `u`", or "no namespace".
pub(super) fn describe(namespace: &str) -> String {
    match namespace {
        "" => "no namespace".to_owned(),
        _ => format!("the namespace {}", quoted(namespace)),
    }
}

fn mismatch(link: Node<'_>, found: &Document, wanted: &str, wanter: &str) -> Diagnostic {
    let message = format!(
        "{} is a schema for {}, but {wanter} is for {}",
        quoted(link.get(Key::SchemaLocation).unwrap_or_default()),
        describe(found.namespace()),
        describe(wanted),
    );
    let target = found.root().span_of(Key::TargetNamespace);
    (link.span_of(Key::SchemaLocation).error(message))
        .with_related("that schema", target.location())
}
