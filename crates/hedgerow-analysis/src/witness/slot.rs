//! The places of a document that hold a value, whether it is written there or is a default.

use hedgerow_grammar::{ExpandedName, Parts, Path, Preset, Term, TermId, TypeId, ValuesId};
use hedgerow_values::compare::Sample;
use hedgerow_values::{Role, ValueSet};
use hedgerow_xml::{XSI_NAMESPACE, chars};

use super::{Child, Document, NodeId, Value};
use crate::model::Model;

/// How many strings that two sets share are tried, to find one with the same value in both.
const SHARED_SAMPLES: usize = 8;

/// An element's text, or one of its attributes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub(crate) node: NodeId,
    pub(crate) attribute: Option<ExpandedName>,
}

impl Document {
    /// What is written in a slot.
    pub(crate) fn written(&self, slot: &Slot) -> Option<&Value> {
        let node = &self[slot.node];
        match (&slot.attribute, &*node.children) {
            (Some(name), _) => {
                let attribute = node.attributes.iter().find(|(own, _)| own == name);
                attribute.map(|(_, value)| value)
            }
            (None, [Child::Text(value)]) => Some(value),
            (None, _) => None,
        }
    }

    fn is_nil(&self, node: NodeId) -> bool {
        self[node].attributes.iter().any(|(name, value)| {
            (&*name.namespace, &*name.local) == (XSI_NAMESPACE, "nil")
                && matches!(chars::trim(&value.sample.text), "true" | "1")
        })
    }
}

impl Model {
    /// The attribute, value and element leaves of a term that have any of these parts.
    pub(crate) fn leaves(&self, term: TermId, parts: Parts) -> impl Iterator<Item = &Term> {
        let terms = &self.rewriter.terms;
        let all = terms.subterms([term], parts).map(|id| &terms[id]);
        all.filter(|it| matches!(it, Term::Attribute(_) | Term::Value(_) | Term::Element(_)))
    }

    /// The value that an attribute, or with `None` the text, has when it is left out.
    pub(crate) fn preset(&self, ty: TypeId, attribute: Option<&ExpandedName>) -> Option<&Preset> {
        let traits = &self.grammar[ty].traits;
        let Some(name) = attribute else {
            return traits.default.as_ref();
        };
        let default = traits.attribute_defaults.iter().find(|it| it.0 == *name);
        default.map(|(_, preset)| preset)
    }

    /// The slots that these paths lead to from an element.
    pub(crate) fn slots(&self, document: &Document, from: NodeId, paths: &[Path]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for (node, path) in document.follow(from, paths) {
            let Some(names) = &path.attribute else {
                let attribute = None;
                slots.push(Slot { node, attribute });
                continue;
            };
            let element = &document[node];
            let given = element.attributes.iter().map(|(name, _)| name);
            let defaults = &self.grammar[element.actual_type()]
                .traits
                .attribute_defaults;
            let defaults = defaults.iter().map(|(name, _)| name);
            let all = given.chain(defaults.filter(|name| !element.has_attribute(name)));
            slots.extend(all.filter(|name| names.contains(name)).map(|name| Slot {
                node,
                attribute: Some(name.clone()),
            }));
        }
        slots.dedup();
        slots
    }

    /// The default that a slot has for want of a written value.
    pub(crate) fn default_in(&self, document: &Document, slot: &Slot) -> Option<&Preset> {
        let node = &document[slot.node];
        let is_empty = match document.written(slot) {
            Some(value) => slot.attribute.is_none() && value.sample.text.is_empty(),
            None => slot.attribute.is_some() || node.children.is_empty(),
        };
        let is_nil = slot.attribute.is_none() && document.is_nil(slot.node);
        self.preset(node.actual_type(), slot.attribute.as_ref())
            .filter(|_| is_empty && !is_nil)
    }

    /// The set that a slot's declaration asks for, unless it is free text.
    fn declared(&self, document: &Document, slot: &Slot) -> Option<ValuesId> {
        if let Some(value) = document.written(slot) {
            return value.values;
        }
        let (grammar, ty) = (&*self.grammar, document[slot.node].actual_type());
        let symbol = slot.attribute.as_ref();
        let symbol = symbol.map(|name| grammar.alphabet.symbol_of(name));
        let parts = symbol.map_or(Parts::VALUES, |_| Parts::ATTRIBUTES);
        self.leaves(self.content(ty), parts)
            .filter(|leaf| symbol.is_none_or(|symbol| grammar.is_named(leaf, symbol)))
            .find_map(|leaf| grammar.values_of(leaf))
    }

    /// The strings that a slot's declaration allows.
    pub(crate) fn allowed(&self, document: &Document, slot: &Slot) -> ValueSet {
        let declared = self.declared(document, slot);
        declared.map_or_else(ValueSet::any, |id| self.grammar[id].clone())
    }

    /// Whether a slot may be given another value.
    pub(crate) fn is_free(&self, document: &Document, slot: &Slot) -> bool {
        let ty = document[slot.node].actual_type();
        match document.written(slot) {
            Some(value) => !value.is_pinned,
            None if slot.attribute.is_some() => true,
            None => {
                let has_text = Parts::TEXT | Parts::VALUES;
                self.rewriter.terms.has(self.content(ty), has_text)
                    && document[slot.node].children.is_empty()
                    && !document.is_nil(slot.node)
            }
        }
    }

    /// The string that is in a slot, or stands for it.
    pub(crate) fn sample_in(&self, document: &Document, slot: &Slot) -> Sample {
        match (self.default_in(document, slot), document.written(slot)) {
            (Some(preset), _) => sample(&preset.text),
            (None, Some(value)) => value.sample.clone(),
            (None, None) => sample(""),
        }
    }

    /// Bytes that are equal for the equal values of fields. A nil element has none.
    pub(crate) fn key_in(&self, document: &Document, slot: &Slot) -> Option<Vec<u8>> {
        match self.default_in(document, slot) {
            Some(preset) => Some(preset.key.to_vec()),
            None => self.key_for(document, slot, &self.sample_in(document, slot)),
        }
    }

    /// The key that a slot would have with this string in it, if it allows the string.
    fn key_for(&self, document: &Document, slot: &Slot, sample: &Sample) -> Option<Vec<u8>> {
        let traits = &self.grammar[document[slot.node].actual_type()].traits;
        let allowed = self.allowed(document, slot);
        let values = match slot.attribute {
            Some(_) => &allowed,
            None if traits.nillable && document.is_nil(slot.node) => return None,
            None => traits.values.as_ref().unwrap_or(&allowed),
        };
        let mut key = Vec::new();
        (allowed.contains(&sample.text, sample) && values.write_key(&sample.text, sample, &mut key))
            .then_some(key)
    }

    /// The names in a slot that have this role.
    pub(crate) fn names_in(&self, document: &Document, slot: &Slot, role: Role) -> Vec<String> {
        let values = match self.default_in(document, slot) {
            Some(preset) => preset.values.clone(),
            None => self.allowed(document, slot),
        };
        names(&values, &self.sample_in(document, slot), role)
    }

    /// Puts a string in a slot.
    pub(crate) fn put(&self, document: &mut Document, slot: &Slot, sample: Sample, pin: bool) {
        let value = Value {
            sample,
            values: self.declared(document, slot),
            is_pinned: pin,
        };
        let node = &mut document[slot.node];
        match &slot.attribute {
            Some(name) => match node.attributes.iter_mut().find(|(own, _)| own == name) {
                Some((_, old)) => *old = value,
                None => node.attributes.push((name.clone(), value)),
            },
            None => node.children = vec![Child::Text(value)],
        }
    }

    /// A string that `slot` has or may be given, whose value is that of `other`.
    pub(crate) fn copy(&self, document: &Document, slot: &Slot, other: &Slot) -> Option<Sample> {
        let key = Some(self.key_in(document, other)?);
        if self.key_in(document, slot) == key {
            return Some(self.sample_in(document, slot));
        }
        let sample = self.sample_in(document, other);
        (self.is_free(document, slot) && self.key_for(document, slot, &sample) == key)
            .then_some(sample)
    }

    /// Gives two slots the same value, by changing whichever may be changed.
    pub(crate) fn equate(&mut self, document: &mut Document, first: &Slot, second: &Slot) -> bool {
        for (slot, other) in [(first, second), (second, first)] {
            if let Some(sample) = self.copy(document, slot, other) {
                if self.key_in(document, slot) != self.key_in(document, other) {
                    self.put(document, slot, sample, false);
                }
                return true;
            }
        }
        let slots = [first, second];
        if !slots.iter().all(|slot| self.is_free(document, slot)) {
            return false;
        }
        let sets = slots.map(|slot| self.allowed(document, slot));
        let shared = self.comparer.common(&sets, SHARED_SAMPLES);
        let Some(sample) = shared.into_iter().find(|sample| {
            self.key_for(document, first, sample) == self.key_for(document, second, sample)
        }) else {
            return false;
        };
        self.put(document, first, sample.clone(), false);
        self.put(document, second, sample, false);
        true
    }
}

/// A string that needs nothing of its document.
pub(crate) fn sample(text: &str) -> Sample {
    Sample {
        text: text.to_owned(),
        is_tidy: hedgerow_values::WhiteSpace::Collapse.normalize(text) == text,
        length: text.chars().count() as u64,
        ..Sample::default()
    }
}

/// The names that have this role in a string, if the set has the string.
pub(crate) fn names(values: &ValueSet, sample: &Sample, role: Role) -> Vec<String> {
    let mut names = Vec::new();
    if values.has_roles() && values.contains(&sample.text, sample) {
        values.visit_roles(&sample.text, sample, &mut |own, name| {
            names.extend((own == role).then(|| name.to_owned()));
        });
    }
    names
}
