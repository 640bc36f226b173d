//! The elements of a schema document, kept until its prefixes and imports are known.

use hedgerow_grammar::Count;
use hedgerow_xml::with_stack;

use crate::write::emitter::Emitter;

/// An element in the namespace of XSD.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Tag {
    pub(super) name: &'static str,
    attributes: Vec<(&'static str, String)>,
    documentation: Vec<String>,
    pub(super) children: Vec<Tag>,
}

impl Tag {
    pub(super) fn new(name: &'static str) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|it| it.0 == key)
            .map(|it| &*it.1)
    }

    pub(super) fn with(mut self, key: &'static str, value: impl Into<String>) -> Self {
        self.attributes.push((key, value.into()));
        self
    }

    pub(super) fn with_some(self, key: &'static str, value: Option<impl Into<String>>) -> Self {
        value.into_iter().fold(self, |tag, it| tag.with(key, it))
    }

    pub(super) fn with_flag(self, key: &'static str, is_set: bool) -> Self {
        self.with_some(key, is_set.then_some("true"))
    }

    /// With a name, before its other attributes.
    pub(super) fn named(mut self, name: &str) -> Self {
        self.attributes.insert(0, ("name", name.to_owned()));
        self
    }

    pub(super) fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// With this documentation before its own.
    pub(super) fn documented(mut self, documentation: &[String]) -> Self {
        self.documentation
            .splice(..0, documentation.iter().cloned());
        self
    }

    fn has_count(&self) -> bool {
        self.get("minOccurs").or(self.get("maxOccurs")).is_some()
    }

    /// The particle so many times.
    pub(super) fn counted(self, Count { min, max }: Count) -> Self {
        let tag = if self.has_count() {
            Self::new("sequence").holding([self])
        } else {
            self
        };
        let spell = |it: u64| match it {
            1 => None,
            Count::UNBOUNDED => Some("unbounded".to_owned()),
            _ => Some(it.to_string()),
        };
        tag.with_some("minOccurs", spell(min))
            .with_some("maxOccurs", spell(max))
    }

    /// The particle as the content of a type.
    pub(super) fn into_model(self) -> Self {
        match self.name {
            "element" | "any" => Self::new("sequence").holding([self]),
            _ => self,
        }
    }

    /// The particle as the content of a named group.
    pub(super) fn into_compositor(self) -> Self {
        match self.name {
            "sequence" | "choice" | "all" if !self.has_count() => self,
            _ => Self::new("sequence").holding([self]),
        }
    }

    /// How many more of its local declarations of this kind are qualified than are not.
    pub(super) fn qualified(&self, kind: &str) -> isize {
        let own = match self.get("form").filter(|_| self.name == kind) {
            Some("qualified") => 1,
            Some(_) => -1,
            None => 0,
        };
        own + with_stack(|| {
            self.children
                .iter()
                .map(|it| it.qualified(kind))
                .sum::<isize>()
        })
    }

    /// `defaults` has each kind of declaration with the form that goes without saying.
    pub(super) fn emit(&self, xml: &mut Emitter, defaults: &[(&str, &str)]) {
        let attributes = self.attributes.iter().map(|(key, value)| (*key, &**value));
        let needed = attributes
            .filter(|&(key, value)| key != "form" || !defaults.contains(&(self.name, value)));
        xml.open(&format!("xs:{}", self.name), &Vec::from_iter(needed));
        annotate(xml, &self.documentation);
        with_stack(|| self.children.iter().for_each(|it| it.emit(xml, defaults)));
        xml.close();
    }
}

pub(super) fn annotate(xml: &mut Emitter, documentation: &[String]) {
    if !documentation.is_empty() {
        xml.open("xs:annotation", &[]);
        xml.text("xs:documentation", &[], &documentation.join("\n\n"));
        xml.close();
    }
}
