//! The names that a document has used, and the namespaces that are in scope.
//!
//! A name is checked, split and shown to the handler once. After that, finding it costs a multiply
//! and a compare: a direct-mapped cache, keyed by its first sixteen bytes, stands in front of a
//! seeded hash table. A prefix is a name in the same table and holds its current namespace, so
//! resolving costs the same however many declarations are in scope.

use std::ops::{Index, IndexMut};

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use indexmap::IndexSet;

use super::{Handler, Name};
use crate::malformed::Malformed;
use crate::{XML_NAMESPACE, XMLNS_NAMESPACE, chars, scan};

const CACHE_BITS: u32 = 11;

/// Roughly the bytes that an entry takes, beside its text.
const ENTRY_WEIGHT: usize = 192;

/// The weight past which the names that are not in use are forgotten.
const FULL_WEIGHT: usize = 8 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NameId(u32);

impl NameId {
    /// The prefix of an element that has none.
    const DEFAULT: Self = Self(0);
    /// The prefix of an attribute that has none. It is never bound.
    const NONE: Self = Self(1);
    const XML: Self = Self(2);
    const XMLNS: Self = Self(3);
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NamespaceId(u32);

impl NamespaceId {
    const NONE: Self = Self(0);
    const XML: Self = Self(1);
    const XMLNS: Self = Self(2);
    const UNBOUND: Self = Self(u32::MAX - 1);
    /// Equal to no prefix's namespace.
    const UNKNOWN: Self = Self(u32::MAX);
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Element,
    Attribute,
}

pub(super) struct Entry {
    key: u128,
    pub(super) text: Box<str>,
    /// For each role.
    uses: [Use; 2],
    local: NameId,
    /// What it is bound to, as a prefix.
    bound: NamespaceId,
    /// The number of the last tag that had an attribute of this name.
    pub(super) stamp: u64,
    /// Where the DTD's rules for an element of this name are, once that has been asked.
    pub(super) rules: Option<u32>,
    /// Whether an element of this name is known to take no defaults.
    pub(super) is_plain: bool,
    /// Whether, as an attribute, it has a prefix or declares one.
    pub(super) involves_namespaces: bool,
}

/// A name's prefix in one role, and its symbol when that prefix was last resolved.
#[derive(Clone, Copy)]
struct Use {
    prefix: NameId,
    namespace: NamespaceId,
    symbol: u32,
}

/// A declaration in scope, and what it hides.
struct Binding {
    prefix: NameId,
    hidden: NamespaceId,
}

pub(super) struct Names {
    entries: Vec<Entry>,
    cache: Box<[NameId; 1 << CACHE_BITS]>,
    ids: HashMap<Box<str>, NameId, RandomState>,
    namespaces: IndexSet<Box<str>, RandomState>,
    symbols: HashMap<(NameId, NamespaceId), u32, RandomState>,
    bindings: Vec<Binding>,
    weight: usize,
    full_weight: usize,
}

/// The first `length` bytes of a block, with zeros after them. No name has a zero in it.
#[inline(always)]
fn key(block: [u8; 16], length: usize) -> u128 {
    const MASKS: [u128; 17] = {
        let mut masks = [u128::MAX; 17];
        let mut length = 0;
        while length < 16 {
            masks[length] = (1 << (8 * length)) - 1;
            length += 1;
        }
        masks
    };
    u128::from_le_bytes(block) & MASKS[length.min(16)]
}

#[inline(always)]
fn slot(key: u128, length: usize) -> usize {
    let folded = (key as u64) ^ ((key >> 64) as u64).rotate_left(29) ^ length as u64;
    (folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CACHE_BITS)) as usize
}

impl Entry {
    /// The length of this name, if the block starts with it and then `>`.
    #[inline(always)]
    pub(super) fn closed_in(&self, block: [u8; 16]) -> Option<usize> {
        let length = self.text.len();
        let is_there = scan::common(block, self.key.to_le_bytes()) == length;
        (is_there && block.get(length) == Some(&b'>')).then_some(length)
    }
}

impl Names {
    pub(super) fn new() -> Self {
        let mut names = Self {
            entries: Vec::new(),
            cache: Box::new([NameId::XML; 1 << CACHE_BITS]),
            ids: HashMap::default(),
            namespaces: ["", XML_NAMESPACE, XMLNS_NAMESPACE]
                .map(Box::from)
                .into_iter()
                .collect(),
            symbols: HashMap::default(),
            bindings: Vec::new(),
            weight: 0,
            full_weight: FULL_WEIGHT,
        };
        use NamespaceId as Id;
        let built_in = [
            ("", Id::NONE),
            (" ", Id::NONE),
            ("xml", Id::XML),
            ("xmlns", Id::XMLNS),
        ];
        for (text, namespace) in built_in {
            let id = names.intern(text);
            names[id].bound = namespace;
        }
        names
    }

    /// The name that the block starts with, and its length, if it is short and in the cache.
    #[inline(always)]
    pub(super) fn recall(&self, block: [u8; 16]) -> Option<(NameId, usize)> {
        let length = scan::short_name(block)?;
        let key = key(block, length);
        let id = self.cache[slot(key, length)];
        (self.entries.get(id.0 as usize)?.key == key).then_some((id, length))
    }

    /// The name in `text[at..end]`.
    #[inline]
    pub(super) fn find(&mut self, text: &str, at: usize, end: usize) -> Result<NameId, Malformed> {
        let (bytes, length) = (text.as_bytes(), end - at);
        let key = key(scan::block(bytes, at), length);
        let slot = slot(key, length);
        let id = self.cache[slot];
        let entry = &self[id];
        if entry.key == key
            && entry.text.len() == length
            && (length <= 16 || entry.text.as_bytes() == &bytes[at..end])
        {
            return Ok(id);
        }
        self.find_uncached(&text[at..end], slot)
    }

    #[inline(never)]
    fn find_uncached(&mut self, text: &str, slot: usize) -> Result<NameId, Malformed> {
        let id = match self.ids.get(text) {
            Some(&id) if id > NameId::NONE => id,
            _ if chars::split_qname(text).is_some() => self.intern(text),
            _ if text.contains(':') && chars::leading_name(text) == text => {
                return Err(Malformed::QualifiedName(text.into()));
            }
            _ => return Err(Malformed::Name(text.into())),
        };
        self.cache[slot] = id;
        Ok(id)
    }

    /// The number of a name that is known to be well-formed.
    pub(super) fn intern(&mut self, text: &str) -> NameId {
        if let Some(&id) = self.ids.get(text) {
            return id;
        }
        let parts = text.split_once(':').map(|(prefix, local)| [prefix, local]);
        let parts = parts.map(|parts| parts.map(|part| self.intern(part)));
        let id = NameId(self.entries.len() as u32);
        let (prefixes, local) = match parts {
            Some([prefix, local]) => ([prefix; 2], local),
            None if id == NameId::XMLNS => ([NameId::DEFAULT, id], id),
            None => ([NameId::DEFAULT, NameId::NONE], id),
        };
        self.entries.push(Entry {
            key: key(scan::block(text.as_bytes(), 0), text.len()),
            text: text.into(),
            uses: prefixes.map(|prefix| Use {
                prefix,
                namespace: NamespaceId::UNKNOWN,
                symbol: 0,
            }),
            local,
            bound: NamespaceId::UNBOUND,
            stamp: 0,
            rules: None,
            is_plain: false,
            involves_namespaces: prefixes[Role::Attribute as usize] != NameId::NONE,
        });
        self.ids.insert(text.into(), id);
        self.weight += ENTRY_WEIGHT + 2 * text.len();
        id
    }

    fn intern_namespace(&mut self, uri: &str) -> NamespaceId {
        let index = self.namespaces.get_index_of(uri).unwrap_or_else(|| {
            self.weight += ENTRY_WEIGHT + uri.len();
            self.namespaces.insert_full(uri.into()).0
        });
        NamespaceId(index as u32)
    }

    fn uri(&self, namespace: NamespaceId) -> Option<&str> {
        self.namespaces
            .get_index(namespace.0 as usize)
            .map(|uri| &**uri)
    }

    /// The handler's number for a name, with the namespaces now in scope.
    #[inline(always)]
    pub(super) fn symbol(
        &mut self,
        id: NameId,
        role: Role,
        handler: &mut impl Handler,
    ) -> Result<u32, Malformed> {
        match self.known_symbol(id, role) {
            Some(symbol) => Ok(symbol),
            None => self.resolve(id, role, handler),
        }
    }

    /// The same, if the name's prefix means what it did the last time.
    #[inline(always)]
    pub(super) fn known_symbol(&self, id: NameId, role: Role) -> Option<u32> {
        let Use {
            prefix,
            namespace,
            symbol,
        } = self[id].uses[role as usize];
        (self[prefix].bound == namespace).then_some(symbol)
    }

    #[inline(never)]
    fn resolve(
        &mut self,
        id: NameId,
        role: Role,
        handler: &mut impl Handler,
    ) -> Result<u32, Malformed> {
        let prefix = self[id].uses[role as usize].prefix;
        let namespace = self[prefix].bound;
        if namespace == NamespaceId::UNBOUND {
            return Err(Malformed::UnboundPrefix(self[prefix].text.to_string()));
        } else if prefix == NameId::XMLNS && matches!(role, Role::Element) {
            return Err(Malformed::ReservedNamespace);
        }
        let symbol = self
            .symbols
            .get(&(id, namespace))
            .copied()
            .unwrap_or_else(|| {
                let symbol = handler.symbol(self.expanded(id, role));
                self.symbols.insert((id, namespace), symbol);
                self.weight += size_of::<Use>();
                symbol
            });
        self[id].uses[role as usize] = Use {
            prefix,
            namespace,
            symbol,
        };
        Ok(symbol)
    }

    /// A key that two names share if they have the same namespace and local part.
    pub(super) fn identity(&self, id: NameId, role: Role) -> (NamespaceId, NameId) {
        (
            self[self[id].uses[role as usize].prefix].bound,
            self[id].local,
        )
    }

    pub(super) fn expanded(&self, id: NameId, role: Role) -> Name<'_> {
        let (namespace, local) = self.identity(id, role);
        let namespace = self.uri(namespace).unwrap_or_default();
        Name {
            namespace,
            local: &self[local].text,
            qualified: &self[id].text,
        }
    }

    /// Whether an attribute of this name declares a namespace.
    pub(super) fn is_declaration(&self, id: NameId) -> bool {
        self[id].uses[Role::Attribute as usize].prefix == NameId::XMLNS
    }

    /// Puts the declaration `attribute="uri"` in scope.
    pub(super) fn declare(&mut self, attribute: NameId, uri: &str) -> Result<(), Malformed> {
        let prefix = if attribute == NameId::XMLNS {
            NameId::DEFAULT
        } else {
            self[attribute].local
        };
        let namespace = self.intern_namespace(uri);
        if prefix == NameId::XMLNS
            || namespace == NamespaceId::XMLNS
            || (prefix == NameId::XML) != (namespace == NamespaceId::XML)
        {
            return Err(Malformed::ReservedNamespace);
        } else if namespace == NamespaceId::NONE && prefix != NameId::DEFAULT {
            return Err(Malformed::EmptyNamespace(self[prefix].text.to_string()));
        }
        let hidden = std::mem::replace(&mut self[prefix].bound, namespace);
        self.bindings.push(Binding { prefix, hidden });
        Ok(())
    }

    /// How many declarations are in scope.
    #[inline]
    pub(super) fn scope(&self) -> usize {
        self.bindings.len()
    }

    /// Ends the declarations that were made since [`Self::scope`] gave `scope`.
    #[inline]
    pub(super) fn restore(&mut self, scope: usize) {
        while self.bindings.len() > scope
            && let Some(Binding { prefix, hidden }) = self.bindings.pop()
        {
            self[prefix].bound = hidden;
        }
    }

    pub(super) fn namespace(&self, prefix: &str) -> Option<&str> {
        let id = self.ids.get(prefix).filter(|&&id| id != NameId::XMLNS)?;
        self.uri(self[*id].bound).filter(|uri| !uri.is_empty())
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.weight > self.full_weight
    }

    /// Forgets all but the declarations in scope and the names in `kept`, which are renumbered.
    #[cold]
    pub(super) fn shrink<'a>(&mut self, kept: impl ExactSizeIterator<Item = &'a mut NameId>) {
        let old = std::mem::replace(self, Self::new());
        let work = kept.len() + old.bindings.len();
        for id in kept {
            *id = self.intern(&old[*id].text);
        }
        for binding in &old.bindings {
            let prefix = self.intern(&old[binding.prefix].text);
            let [hidden, bound] = [binding.hidden, old[binding.prefix].bound]
                .map(|id| old.uri(id).map_or(id, |uri| self.intern_namespace(uri)));
            self[prefix].bound = bound;
            self.bindings.push(Binding { prefix, hidden });
        }
        self.full_weight = FULL_WEIGHT.max(2 * self.weight + work * size_of::<Use>());
    }
}

impl Index<NameId> for Names {
    type Output = Entry;

    #[inline(always)]
    fn index(&self, id: NameId) -> &Entry {
        &self.entries[id.0 as usize]
    }
}

impl IndexMut<NameId> for Names {
    #[inline(always)]
    fn index_mut(&mut self, id: NameId) -> &mut Entry {
        &mut self.entries[id.0 as usize]
    }
}
