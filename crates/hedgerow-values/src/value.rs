//! Points of the value space, and the keys that identify them.
//!
//! A key is a tag that names the primitive, a canonical payload and an end mark. Payloads are
//! UTF-8, of a fixed width for their tag, or other keys, so keys can be joined without ambiguity.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::builtin::Builtin;

/// The tag of a list's key. The tag of an atomic value is its primitive.
pub(crate) const LIST: u8 = 0xFE;
/// The last byte of every key. UTF-8 never has it.
pub(crate) const END: u8 = 0xFF;

/// Where a check puts the key of the value that it reads.
pub(crate) trait KeySink {
    /// Whether it is worth working out the key.
    const WANTED: bool = true;

    fn put(&mut self, bytes: &[u8]);

    /// A position that `rewind` can go back to.
    fn mark(&self) -> usize;

    fn rewind(&mut self, mark: usize);

    /// Writes the whole key of an atomic value.
    #[inline]
    fn put_atom(&mut self, primitive: Builtin, payload: impl FnOnce(&mut Self)) {
        if Self::WANTED {
            self.put(&[primitive as u8]);
            payload(self);
            self.put(&[END]);
        }
    }
}

/// The sink of a check that only wants a verdict.
pub(crate) struct NoKey;

impl KeySink for NoKey {
    const WANTED: bool = false;

    fn put(&mut self, _bytes: &[u8]) {}

    fn mark(&self) -> usize {
        0
    }

    fn rewind(&mut self, _mark: usize) {}
}

/// Room for a typical key on the stack.
pub(crate) type ShortKey = SmallVec<[u8; 64]>;

macro_rules! key_sinks {
    ($($buffer:ty),*) => {$(
        impl KeySink for $buffer {
            #[inline]
            fn put(&mut self, bytes: &[u8]) {
                self.extend_from_slice(bytes);
            }

            fn mark(&self) -> usize {
                self.len()
            }

            fn rewind(&mut self, mark: usize) {
                self.truncate(mark);
            }
        }
    )*};
}

key_sinks!(Vec<u8>, ShortKey);

/// A point of the value space, compared by XSD equality.
///
/// It is shown as the normalized text that it was read from.
#[derive(Clone)]
pub struct Value {
    key: Box<[u8]>,
    text: Box<str>,
}

impl Value {
    pub(crate) fn new(key: &[u8], text: &str) -> Self {
        Self {
            key: key.into(),
            text: text.into(),
        }
    }

    /// The bytes that [`Datatype::write_key`](crate::Datatype::write_key) writes for this value.
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// The text that this value was read from, after whitespace handling.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether this is an atomic value of `primitive`.
    pub(crate) fn is_of(&self, primitive: Builtin) -> bool {
        split_key(&self.key).0 == primitive as u8
    }

    /// The items, if this is a list.
    pub fn items(&self) -> Option<Vec<Value>> {
        let (LIST, mut rest) = split_key(&self.key) else {
            return None;
        };
        let item = |token: &str| {
            // The numbers at the start of a payload may have bytes that look like its end.
            let fixed = 1 + match Builtin::ALL.get(usize::from(*rest.first()?))? {
                Builtin::Float | Builtin::Double => 8,
                Builtin::Duration => 33,
                tag if (Builtin::DateTime..=Builtin::GMonth).contains(tag) => 17,
                _ => 0,
            };
            let end = fixed + rest.get(fixed..)?.iter().position(|&byte| byte == END)?;
            Some(Self::new(rest.split_off(..=end)?, token))
        };
        self.text
            .split(' ')
            .filter(|token| !token.is_empty())
            .map(item)
            .collect()
    }

    /// The namespace (`""` for none) and the local name of a `QName` or a `NOTATION`.
    pub fn expanded_name(&self) -> Option<(&str, &str)> {
        let (tag, payload) = split_key(&self.key);
        if tag != Builtin::QName as u8 && tag != Builtin::Notation as u8 {
            return None;
        }
        str::from_utf8(payload).ok()?.rsplit_once(' ')
    }
}

/// The tag and the payload of a key.
#[inline]
fn split_key(key: &[u8]) -> (u8, &[u8]) {
    match key {
        [tag, payload @ .., _] => (*tag, payload),
        _ => (END, &[]),
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.text).finish()
    }
}

/// Distinct values in their author's order, each with its text as written.
#[derive(Clone, Default)]
pub struct Enumeration {
    values: Vec<(Value, Box<str>)>,
    /// Positions in `values`, by the hash of the key's payload.
    index: HashTable<usize>,
    hasher: RandomState,
}

impl Enumeration {
    /// Up to this many values, comparing with each is faster than hashing.
    const SHORT: usize = 8;

    /// The values, each with its text as written.
    pub fn values(&self) -> &[(Value, Box<str>)] {
        &self.values
    }

    pub(crate) fn insert(&mut self, value: Value, written: &str) {
        if self.has_key(value.key()) {
            return;
        }
        let hash = |value: &Value| self.hasher.hash_one(split_key(value.key()).1);
        let rehash = |&position: &usize| hash(&self.values[position].0);
        self.index
            .insert_unique(hash(&value), self.values.len(), rehash);
        self.values.push((value, written.into()));
    }

    pub(crate) fn has_key(&self, key: &[u8]) -> bool {
        let (tag, payload) = split_key(key);
        self.has(tag, payload)
    }

    /// Looks up a normalized string without building its key.
    #[inline]
    pub(crate) fn has_string(&self, text: &str) -> bool {
        self.has(Builtin::String as u8, text.as_bytes())
    }

    #[inline]
    fn has(&self, tag: u8, payload: &[u8]) -> bool {
        let is_it = |(value, _): &(Value, Box<str>)| {
            let (its_tag, its_payload) = split_key(value.key());
            // Most candidates fail on the first byte, which spares a call to `memcmp`.
            its_payload.first() == payload.first() && its_payload == payload && its_tag == tag
        };
        if self.values.len() <= Self::SHORT {
            return self.values.iter().any(is_it);
        }
        let hash = self.hasher.hash_one(payload);
        self.index
            .find(hash, |&position| is_it(&self.values[position]))
            .is_some()
    }
}

impl PartialEq for Enumeration {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Eq for Enumeration {}

impl Hash for Enumeration {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.values.hash(state);
    }
}

impl fmt::Debug for Enumeration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.values.iter().map(|(_, written)| written))
            .finish()
    }
}
