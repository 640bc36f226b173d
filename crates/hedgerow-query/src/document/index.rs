//! IDs and languages, which are indexed when they are first asked for.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hedgerow_xml::chars;
use hedgerow_xml::dtd::AttributeType;
use rustc_hash::FxHashMap;

use super::table::Timeline;
use super::{Document, Kind, NodeId};

/// The first attribute that has each ID.
#[derive(Debug, Default)]
pub(super) struct Ids {
    attributes: HashTable<u32>,
    hasher: RandomState,
}

impl Document {
    /// The first element with this ID: an `xml:id`, or an attribute that the DTD declares as one.
    pub fn element_by_id(&self, id: &str) -> Option<NodeId> {
        let Ids { attributes, hasher } = self.ids.get_or_init(|| self.index_ids());
        let attribute = attributes.find(hasher.hash_one(id), |&it| self.id(it) == id)?;
        self.parent(NodeId::at(*attribute))
    }

    /// The value of the nearest `xml:lang` on a node or its ancestors.
    pub fn language(&self, node: NodeId) -> Option<&str> {
        let languages = self.languages.get_or_init(|| self.index_languages());
        Some(self.string_value(NodeId::at(languages.at(node.index())?)))
    }

    fn id(&self, attribute: u32) -> &str {
        chars::trim(self.string_value(NodeId::at(attribute)))
    }

    /// Each attribute, after its element.
    fn all_attributes(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        let nodes = (0..self.size()).map(NodeId::at);
        let attributes = nodes.filter(|&it| self.kind(it) == Kind::Attribute);
        attributes.filter_map(|it| Some((self.parent(it)?, it)))
    }

    fn is_id(&self, element: NodeId, attribute: NodeId) -> bool {
        let name = self.name(attribute).qualified;
        let list = self.dtd.attributes.get(self.name(element).qualified);
        let declaration = list.and_then(|list| list.get(name));
        name == "xml:id" || declaration.is_some_and(|it| matches!(it.kind, AttributeType::Id))
    }

    fn index_ids(&self) -> Ids {
        let (mut ids, mut known) = (Ids::default(), FxHashMap::default());
        for (element, attribute) in self.all_attributes() {
            let known = known.entry((self.label(element), self.label(attribute)));
            if *known.or_insert_with(|| self.is_id(element, attribute)) {
                let (index, hash) = (attribute.index(), |it: &u32| {
                    ids.hasher.hash_one(self.id(*it))
                });
                let is_same = |&other: &u32| self.id(other) == self.id(index);
                let entry = ids.attributes.entry(hash(&index), is_same, hash);
                entry.or_insert(index);
            }
        }
        ids
    }

    fn index_languages(&self) -> Timeline<Option<u32>> {
        let mut languages = Timeline::default();
        // Where each open element with a language ends, and the language outside it.
        let mut open: Vec<(u32, Option<u32>)> = Vec::new();
        for (element, attribute) in self.all_attributes() {
            if self.name(attribute).qualified == "xml:lang" {
                while let Some((end, outer)) = open.pop_if(|it| it.0 <= element.index()) {
                    languages.set(end, outer);
                }
                open.push((self.end(element), languages.latest()));
                languages.set(element.index(), Some(attribute.index()));
            }
        }
        for (end, outer) in open.into_iter().rev() {
            languages.set(end, outer);
        }
        languages
    }
}
