//! One `.hedge` file, and what its prefixes and names stand for.

use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_schema::suggest;
use hedgerow_values::Context;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Result, Source, Span, XML_NAMESPACE, XMLNS_NAMESPACE, with_stack};
use indexmap::IndexMap;

use crate::syntax::{File, Name, NameClass, NameClassKind, Namespace, QualifiedName};

/// The place of a module among those that are loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModuleId(pub usize);

/// What an import names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Another `.hedge` file.
    Module(ModuleId),
    /// A schema in another language, by its place among those.
    Schema(usize),
}

/// What a name is the name of. Without a prefix, only an element is in the default namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// An element.
    Element,
    /// An attribute.
    Attribute,
}

/// A file whose declarations do not clash.
#[derive(Debug)]
pub struct Module {
    /// Its text.
    pub source: Arc<Source>,
    /// Its syntax tree.
    pub file: File,
    /// By the place of each import in the file.
    targets: Vec<Target>,
    /// The place of each declaration in the file, by its name. The default namespace has the empty one.
    namespaces: IndexMap<String, usize>,
    imports: IndexMap<String, usize>,
    types: IndexMap<String, usize>,
}

impl Module {
    /// `targets` are those of the file's imports. Each clash is added to `errors`.
    pub(super) fn new(
        source: Arc<Source>,
        file: File,
        targets: Vec<Target>,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        errors.extend(file.namespaces.iter().filter_map(reserved));
        let prefixes = file.namespaces.iter().enumerate().flat_map(|(place, it)| {
            let default = it.is_default.then_some((place, "", &it.span));
            let prefix = it.prefix.iter().map(move |name| entry((place, name)));
            default.into_iter().chain(prefix)
        });
        let aliases = file.imports.iter().map(|it| &it.alias).enumerate();
        let names = file.types.iter().map(|it| &it.name).enumerate();
        Self {
            namespaces: index("prefix", prefixes, errors),
            imports: index("import", aliases.map(entry), errors),
            types: index("type", names.map(entry), errors),
            source,
            file,
            targets,
        }
    }

    /// What is imported under this name.
    pub fn import(&self, alias: &str) -> Option<Target> {
        Some(self.targets[*self.imports.get(alias)?])
    }

    /// The place in the file of the type with this name.
    pub(super) fn definition(&self, name: &str) -> Option<usize> {
        self.types.get(name).copied()
    }

    pub(super) fn type_names(&self) -> impl Iterator<Item = &str> {
        self.types.keys().map(String::as_str)
    }

    pub(super) fn aliases(&self) -> impl Iterator<Item = &str> {
        self.imports.keys().map(String::as_str)
    }

    /// Each prefix with its namespace. The default namespace has the empty one.
    pub fn prefixes(&self) -> Vec<(String, String)> {
        let binding = |(prefix, &place): (&String, &usize)| {
            (prefix.clone(), self.file.namespaces[place].uri.clone())
        };
        let bindings = self.namespaces.iter().map(binding);
        bindings.filter(|(_, uri)| !uri.is_empty()).collect()
    }

    /// The namespace of a prefix that is written at `span`.
    pub(super) fn bound(&self, prefix: &str, span: &Span) -> Result<&str> {
        self.namespace(prefix).ok_or_else(|| {
            let error = span.error(format!("the prefix {} is not declared", quoted(prefix)));
            let known = self.namespaces.keys().map(String::as_str);
            let error = suggest(error, prefix, known.filter(|it| !it.is_empty()));
            let help = format!("declare it with: namespace {prefix} = \"…\"");
            error.with_help(help).into()
        })
    }

    /// The name of an element or an attribute.
    pub fn name(&self, name: &QualifiedName, kind: NameKind) -> Result<ExpandedName> {
        let namespace = match (&name.prefix, kind) {
            (Some(prefix), NameKind::Attribute) if prefix == "xmlns" => {
                return Err(declaration(name));
            }
            (Some(prefix), _) => self.bound(prefix, &name.span)?,
            (None, NameKind::Element) => self.namespace("").unwrap_or_default(),
            (None, NameKind::Attribute) if name.local == "xmlns" => return Err(declaration(name)),
            (None, NameKind::Attribute) => "",
        };
        Ok(ExpandedName::new(namespace, name.local.as_str()))
    }

    /// The names in a class.
    pub fn names(&self, class: &NameClass, kind: NameKind) -> Result<NameSet> {
        with_stack(|| match &class.kind {
            NameClassKind::Name(name) => Ok(self.name(name, kind)?.into()),
            NameClassKind::Any => Ok(NameSet::any()),
            NameClassKind::Namespace(prefix) => {
                Ok(NameSet::namespace(self.bound(&prefix.text, &prefix.span)?))
            }
            NameClassKind::Choice(members) => self.union(members, kind),
            NameClassKind::Difference(base, exceptions) => Ok(self
                .names(base, kind)?
                .difference(&self.union(exceptions, kind)?)),
        })
    }

    fn union(&self, classes: &[NameClass], kind: NameKind) -> Result<NameSet> {
        match classes {
            [] => Ok(NameSet::default()),
            [only] => self.names(only, kind),
            _ => {
                let (left, right) = classes.split_at(classes.len() / 2);
                Ok(self.union(left, kind)?.union(&self.union(right, kind)?))
            }
        }
    }
}

/// The prefixes in values of `QName`.
impl Context for Module {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let declared = self.namespaces.get(prefix);
        match (prefix, declared.map(|&it| &*self.file.namespaces[it].uri)) {
            ("xml", _) => Some(XML_NAMESPACE),
            ("", Some("")) => None,
            (_, namespace) => namespace,
        }
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}

fn entry((place, name): (usize, &Name)) -> (usize, &str, &Span) {
    (place, &name.text, &name.span)
}

/// The place of the first declaration of each name.
fn index<'a>(
    kind: &str,
    declarations: impl Iterator<Item = (usize, &'a str, &'a Span)>,
    errors: &mut Vec<Diagnostic>,
) -> IndexMap<String, usize> {
    let mut firsts = IndexMap::<&str, (usize, &Span)>::new();
    for (place, name, span) in declarations {
        let (first, earlier) = *firsts.entry(name).or_insert((place, span));
        if first != place {
            let error = span.error(match name {
                "" => "the default namespace is declared twice".to_owned(),
                _ => format!("the {kind} {} is declared twice", quoted(name)),
            });
            errors.push(error.with_related("the first is here", earlier.location()));
        }
    }
    let firsts = firsts.into_iter();
    firsts
        .map(|(name, (place, _))| (name.to_owned(), place))
        .collect()
}

/// The error for a declaration that *Namespaces in XML* forbids.
fn reserved(namespace: &Namespace) -> Option<Diagnostic> {
    let prefix = namespace.prefix.as_ref().map_or("", |it| &it.text);
    let message = if prefix == "xmlns" || namespace.uri == XMLNS_NAMESPACE {
        "the prefix `xmlns` and its namespace cannot be declared"
    } else if (prefix == "xml") != (namespace.uri == XML_NAMESPACE) {
        "the prefix `xml` and its namespace belong to each other, and need no declaration"
    } else {
        return None;
    };
    Some(namespace.span.error(message))
}

fn declaration(name: &QualifiedName) -> Box<Diagnostic> {
    let message = format!("`{name}` declares a namespace, and is not an attribute");
    let help = "give elements their namespace with: default namespace = \"…\"";
    name.span.error(message).with_help(help).into()
}
