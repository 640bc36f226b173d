//! The files of a schema, one for each namespace, and the names by which they refer to each other.

use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hedgerow_grammar::ExpandedName;
use hedgerow_grammar::draft::{Component, Definition, DefinitionId, Draft};
use hedgerow_values::Datatype;
use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE};
use indexmap::{IndexMap, IndexSet};

use super::tag::{Tag, annotate};
use crate::write::emitter::Emitter;
use crate::write::names::Names;
use crate::write::prefixes::Prefixes;
use crate::xsd::NAMESPACE;

/// Writes a draft whose definitions are all components.
pub(super) struct Scribe<'a> {
    pub(super) draft: &'a Draft,
    /// The first named simple type that has each datatype.
    pub(super) simple_types: HashMap<&'a Datatype, DefinitionId>,
    /// The namespace of the file in hand.
    pub(super) home: Arc<str>,
    /// The local names of the definitions, and then of the identity constraints.
    names: Vec<String>,
    /// By namespace and kind of component.
    scopes: HashMap<(Arc<str>, &'static str), Names>,
    prefixes: Prefixes,
    files: IndexMap<Arc<str>, File, RandomState>,
}

#[derive(Default)]
struct File {
    components: Vec<Tag>,
    /// The groups that hold what other files cannot declare, each with its name.
    annexes: IndexMap<Tag, String, RandomState>,
    /// The namespaces that it needs prefixes for.
    mentions: IndexSet<Arc<str>, RandomState>,
    imports: IndexSet<Arc<str>, RandomState>,
}

/// The scope of a component's name, if it is written at all.
fn scope(definition: &Definition) -> Option<&'static str> {
    let scope = match definition.component.as_ref()? {
        Component::Element { .. } | Component::AbstractElement { .. } => "element",
        Component::Attribute if *definition.name.namespace == *XSI_NAMESPACE => return None,
        Component::Attribute => "attribute",
        Component::SimpleType | Component::ComplexType => "type",
        Component::Group => "group",
        Component::AttributeGroup => "attributeGroup",
        Component::SubstitutionGroup { .. } | Component::AnyType | Component::Wildcard => {
            return None;
        }
    };
    Some(scope)
}

impl<'a> Scribe<'a> {
    pub(super) fn new(draft: &'a Draft) -> Self {
        let definitions = draft
            .definitions
            .iter()
            .map(|it| (&it.name, scope(it).unwrap_or_default()));
        let all: Vec<_> = definitions
            .chain(draft.constraints.iter().map(|it| (&it.name, "key")))
            .collect();
        let mut members = HashMap::<_, Vec<_>>::default();
        for (index, (name, scope)) in all.iter().enumerate() {
            members
                .entry((Arc::clone(&name.namespace), *scope))
                .or_default()
                .push(index);
        }
        let (mut names, mut scopes) = (
            vec![String::new(); all.len()],
            HashMap::<_, Names>::default(),
        );
        for (scope, members) in members {
            let wishes: Vec<_> = members.iter().map(|&it| &all[it].0.local).collect();
            let granted = scopes.entry(scope).or_default().claim_all(&wishes);
            members
                .into_iter()
                .zip(granted)
                .for_each(|(it, name)| names[it] = name);
        }
        let prefixes = draft
            .prefixes
            .iter()
            .map(|(prefix, namespace)| (&**prefix, &**namespace));
        let written = draft.definitions.iter().filter(|it| scope(it).is_some());
        let mut namespaces = written.map(|it| &it.name.namespace);
        let wanted = prefixes
            .clone()
            .find(|it| it.0.is_empty())
            .map_or("", |it| it.1);
        let main = namespaces
            .clone()
            .find(|it| ***it == *wanted)
            .or(namespaces.next());
        let home = main.cloned().unwrap_or_default();
        Self {
            draft,
            simple_types: super::simple::by_datatype(draft),
            files: IndexMap::from_iter([(Arc::clone(&home), File::default())]),
            home,
            names,
            scopes,
            prefixes: Prefixes::new([("xs", NAMESPACE)].into_iter().chain(prefixes)),
        }
    }

    /// The name and the text of each file, with the definitions in this order.
    pub(super) fn files(
        mut self,
        order: impl IntoIterator<Item = DefinitionId>,
        file_name: &str,
    ) -> Vec<(String, String)> {
        for id in order
            .into_iter()
            .filter(|&it| scope(&self.draft[it]).is_some())
        {
            self.home = Arc::clone(&self.draft[id].name.namespace);
            let tag = self.component(id).documented(&self.draft[id].documentation);
            self.file().components.push(tag);
        }
        let namespaces: Vec<_> = self.files.keys().cloned().collect();
        self.files[0]
            .imports
            .extend(namespaces[1..].iter().cloned());
        let stem = file_name.rsplit_once('.').map_or(file_name, |it| it.0);
        let mut names = vec![file_name.to_owned()];
        // Some file systems take no account of case.
        let mut suffixes = Names::default();
        for namespace in &namespaces[1..] {
            let suffix = suffixes.claim(&self.prefixes.of(namespace).to_lowercase());
            names.push(format!("{stem}-{suffix}.xsd"));
        }
        let texts: Vec<_> = (0..names.len()).map(|it| self.text(it, &names)).collect();
        names.into_iter().zip(texts).collect()
    }

    fn text(&mut self, number: usize, file_names: &[String]) -> String {
        let (namespace, file) = (&self.files.keys()[number], &self.files[number]);
        let annexes = file
            .annexes
            .iter()
            .map(|(tag, name)| tag.clone().named(name));
        let annexes: Vec<_> = annexes.collect();
        let components = || file.components.iter().chain(&annexes);
        let mut attributes = vec![("xmlns:xs".to_owned(), NAMESPACE)];
        for mention in file
            .mentions
            .iter()
            .filter(|it| ![XML_NAMESPACE, NAMESPACE].contains(&&***it))
        {
            attributes.push((format!("xmlns:{}", self.prefixes.of(mention)), mention));
        }
        attributes
            .extend((!namespace.is_empty()).then(|| ("targetNamespace".to_owned(), &**namespace)));
        let defaults = ["element", "attribute"].map(|kind| {
            if components().map(|it| it.qualified(kind)).sum::<isize>() <= 0 {
                return (kind, "unqualified");
            }
            attributes.push((format!("{kind}FormDefault"), "qualified"));
            (kind, "qualified")
        });
        let mut xml = Emitter::default();
        xml.open(
            "xs:schema",
            &Vec::from_iter(attributes.iter().map(|(key, value)| (&**key, *value))),
        );
        if number == 0 {
            annotate(&mut xml, &self.draft.documentation);
        }
        for import in &file.imports {
            let location = self
                .files
                .get_index_of(import)
                .map(|it| as_uri(&file_names[it]));
            let tag = Tag::new("import")
                .with_some("namespace", (!import.is_empty()).then_some(&**import));
            tag.with_some("schemaLocation", location)
                .emit(&mut xml, &[]);
        }
        for component in components() {
            xml.blank_line();
            component.emit(&mut xml, &defaults);
        }
        xml.finish()
    }

    fn file(&mut self) -> &mut File {
        self.files.entry(Arc::clone(&self.home)).or_default()
    }

    pub(super) fn name(&self, id: DefinitionId) -> &str {
        &self.names[id.0]
    }

    pub(super) fn constraint_name(&self, number: usize) -> &str {
        &self.names[self.draft.definitions.len() + number]
    }

    /// A name with the prefix of its namespace. No file has a default namespace.
    pub(super) fn qualified(&mut self, namespace: &str, local: &str) -> String {
        if namespace.is_empty() {
            return local.to_owned();
        }
        self.file().mentions.insert(namespace.into());
        format!("{}:{local}", self.prefixes.of(namespace))
    }

    /// A default or fixed value, which may have names with the draft's prefixes.
    pub(super) fn literal(&mut self, text: &str) -> String {
        for (prefix, _) in text.split_whitespace().filter_map(|it| it.split_once(':')) {
            if let Some((_, namespace)) = self.draft.prefixes.iter().find(|it| it.0 == prefix) {
                self.qualified(namespace, "");
            }
        }
        text.to_owned()
    }

    /// The name by which the file in hand refers to a component.
    pub(super) fn imported(&mut self, name: &ExpandedName) -> String {
        if name.namespace != self.home && *name.namespace != *NAMESPACE {
            self.file().imports.insert(Arc::clone(&name.namespace));
        }
        self.qualified(&name.namespace, &name.local)
    }

    pub(super) fn reference(&mut self, id: DefinitionId) -> String {
        let namespace = Arc::clone(&self.draft[id].name.namespace);
        self.imported(&ExpandedName::new(namespace, self.name(id)))
    }

    /// A name for a simple type that needs one.
    pub(super) fn annexed_type(&mut self, tag: Tag) -> String {
        let name = self.annex(tag, "type", "text");
        self.imported(&name)
    }

    /// Adds a component to the file in hand, unless it has one just like it.
    fn annex(&mut self, tag: Tag, scope: &'static str, wish: &str) -> ExpandedName {
        let names = self
            .scopes
            .entry((Arc::clone(&self.home), scope))
            .or_default();
        let annexes = &mut self
            .files
            .entry(Arc::clone(&self.home))
            .or_default()
            .annexes;
        let local = annexes.entry(tag).or_insert_with(|| names.claim(wish));
        ExpandedName::new(Arc::clone(&self.home), &**local)
    }

    /// What `write` makes in the file of `namespace`: a particle, or for `kind` `attributeGroup` an
    /// attribute or its wildcard. If that is another file, it goes in a group there.
    pub(super) fn at_home(
        &mut self,
        namespace: &Arc<str>,
        kind: &'static str,
        wish: &str,
        write: impl FnOnce(&mut Self) -> Tag,
    ) -> Tag {
        if *namespace == self.home {
            return write(self);
        }
        let origin = std::mem::replace(&mut self.home, Arc::clone(namespace));
        let member = write(self);
        let group = Tag::new(kind).holding([if kind == "group" {
            member.into_compositor()
        } else {
            member
        }]);
        let name = self.annex(group, kind, wish);
        self.home = origin;
        Tag::new(kind).with("ref", self.imported(&name))
    }
}

/// A file's name as a relative URI.
fn as_uri(name: &str) -> String {
    let spell = |byte: u8| match byte {
        b'-' | b'.' | b'_' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(spell).collect()
}
