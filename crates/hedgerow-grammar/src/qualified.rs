//! Reads a DTD with namespaces, from its fixed and default `xmlns` attributes.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;
use hedgerow_values::{NoContext, ValueSet};
use hedgerow_xml::phrase::{all_of, quoted, quoted_path};
use hedgerow_xml::{Code, Diagnostic, Result, Severity, XML_NAMESPACE};
use indexmap::IndexMap;

use crate::{ExpandedName, Grammar, NameSet, Parts, Renaming, Term, TermId, Type};

/// An `xmlns` or `xmlns:prefix` attribute that an element may have.
pub struct Declaration {
    /// It is empty for `xmlns`.
    pub prefix: Arc<str>,
    /// Its fixed or default value.
    pub default: Option<Arc<str>>,
    /// Whether the element must have it.
    pub is_required: bool,
    values: ValueSet,
}

impl Declaration {
    /// Whether it may have this value.
    pub fn allows(&self, namespace: &str) -> bool {
        self.values.contains(namespace, &NoContext)
    }
}

/// What the qualified names of a DTD stand for.
#[derive(Default)]
pub struct DtdNames {
    /// By element.
    declarations: HashMap<Arc<str>, Vec<Declaration>>,
    /// The namespace that each prefix has, unless an element says otherwise.
    bindings: IndexMap<Arc<str>, Arc<str>>,
    /// By qualified name, the elements whose prefix is bound.
    elements: IndexMap<Arc<str>, ExpandedName>,
    /// The qualified names of elements, and of attributes (`true`).
    written: HashMap<(ExpandedName, bool), Arc<str>>,
}

impl DtdNames {
    /// A prefix that the DTD lets documents bind as they like is looked up in `borrowed`.
    pub fn new(dtd: &Grammar, borrowed: &[(String, String)]) -> Self {
        let mut names = Self::default();
        let mut votes = IndexMap::<_, usize>::new();
        for (name, ty) in elements(dtd) {
            let declarations = declarations(dtd, ty);
            for Declaration {
                prefix, default, ..
            } in &declarations
            {
                *votes
                    .entry((Arc::clone(prefix), default.clone()))
                    .or_default() += 1;
            }
            names.declarations.insert(Arc::clone(name), declarations);
        }
        votes.sort_by(|left, ours, right, theirs| {
            (right.1.is_some(), theirs).cmp(&(left.1.is_some(), ours))
        });
        for (prefix, default) in votes.into_keys() {
            let lent = borrowed
                .iter()
                .find(|it| !prefix.is_empty() && *it.0 == *prefix);
            if let Some(namespace) = default.or_else(|| lent.map(|it| it.1.as_str().into())) {
                names.bindings.entry(prefix).or_insert(namespace);
            }
        }
        let inherited = names.inherit(dtd);
        for ((name, _), inherited) in elements(dtd).zip(inherited) {
            let (prefix, local) = split(name);
            let own = names.own(name, prefix).cloned();
            let own = own.or(inherited.filter(|_| prefix.is_empty()));
            if let Some(namespace) = own.or_else(|| names.binding(prefix)) {
                let expanded = ExpandedName::new(namespace, local);
                names
                    .written
                    .entry((expanded.clone(), false))
                    .or_insert_with(|| Arc::clone(name));
                names.elements.insert(Arc::clone(name), expanded);
            }
        }
        for name in dtd.attributes.iter().flat_map(|it| it.names.listed()) {
            if let Some(expanded) = names.expanded_attribute(&name.local) {
                names
                    .written
                    .entry((expanded, true))
                    .or_insert_with(|| Arc::clone(&name.local));
            }
        }
        names
    }

    /// By type, the default namespace of the nearest element above that has one of its own.
    ///
    /// If an element with none holds one that has, the DTD embeds a vocabulary in names that have no
    /// namespace, and the DTD as a whole has no default.
    fn inherit(&mut self, dtd: &Grammar) -> Vec<Option<Arc<str>>> {
        let own = elements(dtd).map(|(name, _)| self.own(name, "").cloned());
        let mut defaults: Vec<_> = own.collect();
        if defaults.iter().all(Option::is_none) || defaults.iter().all(Option::is_some) {
            return defaults;
        }
        let children = |ty: usize| {
            let parts = dtd.terms.subterms([dtd.types[ty].content], Parts::ELEMENTS);
            let leaves: Vec<_> = parts.map(|id| dtd.terms[id].clone()).collect();
            let mut types = dtd.types_of(&leaves);
            // `ANY` says nothing about where an element belongs.
            if types.len() == dtd.terms.alternatives(&dtd.start).len() {
                types.clear();
            }
            types.into_iter().map(|child| child.index())
        };
        let mut agenda: VecDeque<_> = (0..defaults.len())
            .filter(|&ty| defaults[ty].is_some())
            .collect();
        let declarers = defaults.clone();
        while let Some(parent) = agenda.pop_front() {
            for child in children(parent) {
                if defaults[child].is_none() {
                    defaults[child] = defaults[parent].clone();
                    agenda.push_back(child);
                }
            }
        }
        let mut outside = (0..defaults.len()).filter(|&ty| defaults[ty].is_none());
        if outside.any(|ty| children(ty).any(|child| declarers[child].is_some())) {
            self.bindings.shift_remove("");
        }
        defaults
    }

    fn own(&self, element: &str, prefix: &str) -> Option<&Arc<str>> {
        self.declaration(element, prefix)?.default.as_ref()
    }

    /// The namespace that a prefix has throughout the DTD.
    pub fn binding(&self, prefix: &str) -> Option<Arc<str>> {
        match (prefix, self.bindings.get(prefix)) {
            ("xml", _) => Some(XML_NAMESPACE.into()),
            ("", None) => Some("".into()),
            (_, bound) => bound.cloned(),
        }
    }

    /// Each prefix that is bound throughout the DTD, with its namespace.
    pub fn prefixes(&self) -> Vec<(String, String)> {
        let bindings = self.bindings.iter();
        bindings
            .map(|(prefix, namespace)| (prefix.to_string(), namespace.to_string()))
            .collect()
    }

    /// Those that an element may have.
    pub fn declarations(&self, element: &str) -> &[Declaration] {
        self.declarations.get(element).map_or(&[], Vec::as_slice)
    }

    /// The one that an element may have for this prefix.
    pub fn declaration(&self, element: &str, prefix: &str) -> Option<&Declaration> {
        self.declarations(element)
            .iter()
            .find(|it| *it.prefix == *prefix)
    }

    /// The name of an element. One whose prefix is not bound stays as it is.
    pub fn expanded(&self, qualified: &str) -> ExpandedName {
        let known = self.elements.get(qualified).cloned();
        known.unwrap_or_else(|| ExpandedName::new("", qualified))
    }

    /// The name of an attribute, unless it declares a namespace or its prefix is not bound.
    pub fn expanded_attribute(&self, qualified: &str) -> Option<ExpandedName> {
        match split(qualified) {
            ("xmlns", _) | ("", "xmlns") => None,
            ("", local) => Some(ExpandedName::new("", local)),
            (prefix, local) => Some(ExpandedName::new(self.binding(prefix)?, local)),
        }
    }

    /// How the DTD writes a name, if it has it.
    pub fn qualified(&self, name: &ExpandedName, is_attribute: bool) -> Option<&str> {
        self.written
            .get(&(name.clone(), is_attribute))
            .map(|it| &**it)
    }

    /// Whether an element needs no other around it to declare its namespace.
    pub fn can_be_root(&self, name: &ExpandedName) -> bool {
        let declares = |element| self.declaration(element, split(element).0).is_some();
        name.namespace.is_empty() || self.qualified(name, false).is_some_and(declares)
    }

    /// The element that a user means by `{namespace}local`, or by a local name alone.
    pub fn meant(&self, name: &str) -> Option<&str> {
        let Some((namespace, local)) = name.strip_prefix('{').and_then(|it| it.split_once('}'))
        else {
            let mut fits = self.elements.iter().filter(|(_, it)| *it.local == *name);
            return fits
                .next()
                .filter(|_| fits.next().is_none())
                .map(|(qualified, _)| &**qualified);
        };
        self.qualified(&ExpandedName::new(namespace, local), false)
            .or_else(|| {
                let (qualified, _) = self.elements.get_key_value(local)?;
                self.declaration(local, "")?
                    .allows(namespace)
                    .then_some(&**qualified)
            })
    }

    /// A note on how the DTD is read. Fails if it uses a prefix that nothing binds.
    pub fn assumptions(&self, dtd: &Grammar) -> Result<Option<Diagnostic>> {
        let declared = elements(dtd).filter(|(name, ty)| {
            ty.content != TermId::NOTHING && !self.elements.contains_key(*name)
        });
        let attributes = dtd
            .attributes
            .iter()
            .filter_map(|it| Some((&it.names.set.single()?.local, &it.span)));
        let attributes = attributes.filter(|(name, _)| {
            declared_prefix(name).is_none() && self.expanded_attribute(name).is_none()
        });
        if let Some((name, span)) = declared
            .map(|(name, ty)| (name, ty.span()))
            .chain(attributes)
            .next()
        {
            let prefix = split(name).0;
            let message = format!(
                "the DTD cannot be read with namespaces: nothing binds the prefix {} of {}",
                quoted(prefix),
                quoted(name)
            );
            let help =
                format!("give an element the attribute `xmlns:{prefix} CDATA #FIXED \"...\"`");
            return Err(Diagnostic::error(Code::NoSchema, message)
                .at(span.location())
                .with_help(help)
                .into());
        }
        let mut bindings: Vec<_> = self
            .bindings
            .iter()
            .map(|(prefix, namespace)| (&**prefix, &**namespace))
            .collect();
        bindings.extend(
            self.elements
                .iter()
                .map(|(name, it)| (split(name).0, &*it.namespace)),
        );
        bindings.retain(|(_, namespace)| !namespace.is_empty());
        let spell = |(prefix, namespace)| {
            quoted_path(&format!("{}=\"{namespace}\"", declaration_name(prefix)))
        };
        let bindings: Vec<_> = crate::sorted(bindings).into_iter().map(spell).collect();
        let message = if bindings.is_empty() {
            "the DTD is read with its names in no namespace, and namespace declarations are not compared".to_owned()
        } else {
            format!(
                "the DTD is read with {}, and documents are taken to use its prefixes and declarations",
                all_of(&bindings)
            )
        };
        let note = Diagnostic::error(Code::NoSchema, message).with_severity(Severity::Note);
        Ok((!dtd.types.is_empty()).then_some(note))
    }
}

impl Renaming for DtdNames {
    fn element(&self, names: &NameSet) -> NameSet {
        names
            .names()
            .iter()
            .map(|name| self.expanded(&name.local))
            .collect()
    }

    fn attribute(&self, names: &NameSet) -> Option<NameSet> {
        self.expanded_attribute(&names.single()?.local)
            .map(NameSet::from)
    }
}

/// The prefix of a qualified name, which may be empty, and its local part.
pub fn split(qualified: &str) -> (&str, &str) {
    qualified.split_once(':').unwrap_or(("", qualified))
}

/// The prefix that an attribute declares, if it is `xmlns` or `xmlns:prefix`.
pub fn declared_prefix(attribute: &str) -> Option<&str> {
    match split(attribute) {
        ("xmlns", prefix) => Some(prefix),
        ("", "xmlns") => Some(""),
        _ => None,
    }
}

/// The attribute that declares a prefix.
pub fn declaration_name(prefix: &str) -> String {
    match prefix {
        "" => "xmlns".to_owned(),
        _ => format!("xmlns:{prefix}"),
    }
}

/// A DTD has one type for each element, with that element's name.
fn elements(dtd: &Grammar) -> impl Iterator<Item = (&Arc<str>, &Type)> {
    dtd.types
        .iter()
        .filter_map(|ty| Some((&ty.name()?.local, ty)))
}

fn declarations(dtd: &Grammar, ty: &Type) -> Vec<Declaration> {
    let mut found = Vec::new();
    let mut pending = vec![(ty.content, true)];
    while let Some((term, is_required)) = pending.pop() {
        let Term::Attribute(id) = dtd.terms[term] else {
            let is_required = is_required && !dtd.terms.is_nullable(term);
            let operands = dtd.terms.operands(term).into_iter().rev();
            let operands = operands.filter(|&it| dtd.terms.has(it, Parts::ATTRIBUTES));
            pending.extend(operands.map(|it| (it, is_required)));
            continue;
        };
        found.extend(dtd[id].names.listed().filter_map(|name| {
            let prefix = declared_prefix(&name.local)?;
            let default = ty.traits.attribute_defaults.iter().find(|it| it.0 == *name);
            Some(Declaration {
                prefix: prefix.into(),
                default: default.map(|(_, preset)| Arc::from(&*preset.text)),
                is_required,
                values: dtd[dtd[id].values].clone(),
            })
        }));
    }
    found
}
