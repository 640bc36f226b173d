//! All that is known of the elements of one type.

use super::values::Values;
use super::vocabulary::NameId;

/// With more distinct children than this, their order is not learnt. It bounds the pairs of
/// neighbours that are kept.
pub(super) const WIDEST_MODEL: usize = 1_000;

/// The place of a profile among those of an observer, or of the pooled evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ProfileId(pub(super) u32);

impl ProfileId {
    /// The profile whose children are the roots.
    pub(super) const DOCUMENT: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the elements of a profile are known by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Label {
    Document,
    Element(NameId),
    /// Their `xsi:type`.
    Type(NameId),
}

/// The elements that are counted together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    pub(super) label: Label,
    /// That of their parents, where it matters.
    pub(super) parent: Option<Label>,
}

/// A set of things that are true of some element of a profile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Marks(u16);

impl Marks {
    /// It has text, or whitespace that is escaped.
    pub(super) const TEXT: Self = Self(1);
    pub(super) const WHITESPACE: Self = Self(1 << 1);
    /// It has whitespace, in a document that is declared to stand alone.
    pub(super) const STANDALONE_WHITESPACE: Self = Self(1 << 2);
    /// It has a comment, a processing instruction or a reference to an entity.
    pub(super) const MARKUP: Self = Self(1 << 3);
    /// It has both text and children.
    pub(super) const MIXED: Self = Self(1 << 4);
    /// It has `xsi:nil`.
    pub(super) const NILLABLE: Self = Self(1 << 5);
    /// XSD must declare it at the top level.
    pub(super) const GLOBAL: Self = Self(1 << 6);
    /// XSD must give it `xs:anyType`.
    pub(super) const ANY_TYPE: Self = Self(1 << 7);

    #[inline]
    pub(super) fn meet(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Marks {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Marks {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What is counted of the elements themselves.
#[derive(Clone, Debug)]
pub(super) struct Census {
    pub(super) elements: u64,
    /// Those that are nil, which say nothing about content.
    pub(super) nil: u64,
    /// Those that have children.
    pub(super) parents: u64,
    pub(super) marks: Marks,
    /// The content of those that have no children.
    pub(super) values: Values,
}

impl Census {
    pub(super) fn new() -> Self {
        Self {
            elements: 0,
            nil: 0,
            parents: 0,
            marks: Marks::default(),
            values: Values::new(),
        }
    }

    /// How many are not nil.
    pub(super) fn filled(&self) -> u64 {
        self.elements - self.nil
    }
}

/// The attributes of one name.
#[derive(Clone, Debug)]
pub(super) struct Attribute {
    pub(super) name: NameId,
    /// How many are written, and not supplied by a DTD.
    pub(super) written: u64,
    /// The most attributes that stood before one.
    pub(super) place: usize,
    pub(super) values: Values,
    /// The namespace that a DTD supplied, if it is a declaration. Of several, the least.
    pub(super) default: Option<Box<str>>,
}

impl Attribute {
    pub(super) fn supply(&mut self, namespace: &str) {
        if self.default.as_deref().is_none_or(|it| namespace < it) {
            self.default = Some(namespace.into());
        }
    }
}

/// The children of one name: a state of a single-occurrence automaton.
#[derive(Clone, Copy, Debug)]
pub(super) struct Child {
    pub(super) name: NameId,
    pub(super) profile: ProfileId,
    pub(super) occurrences: u64,
    /// How many elements have at least one.
    pub(super) parents: u64,
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

impl Child {
    pub(super) fn repeats(&self) -> bool {
        self.occurrences > self.parents
    }
}

/// After [`Self::settle`], each list is sorted by name and has no name twice.
#[derive(Clone, Debug)]
pub(super) struct Profile {
    pub(super) key: Key,
    pub(super) census: Census,
    pub(super) attributes: Vec<Attribute>,
    pub(super) children: Vec<Child>,
    /// The names of children that were seen next to each other, in that order.
    pub(super) neighbours: Vec<(NameId, NameId)>,
    /// What `xsi:type` has named. Elements that have one are counted there, and not here.
    pub(super) variants: Vec<(NameId, ProfileId)>,
}

impl Profile {
    pub(super) fn new(key: Key, census: Census) -> Self {
        Self {
            key,
            census,
            attributes: Vec::new(),
            children: Vec::new(),
            neighbours: Vec::new(),
            variants: Vec::new(),
        }
    }

    pub(super) fn has(&self, marks: Marks) -> bool {
        self.census.marks.meet(marks)
    }

    pub(super) fn attribute(&self, name: NameId) -> Option<&Attribute> {
        let place = self.attributes.binary_search_by_key(&name, |it| it.name);
        Some(&self.attributes[place.ok()?])
    }

    /// The place of a child in the list.
    pub(super) fn place_of(&self, child: NameId) -> Option<usize> {
        self.children
            .binary_search_by_key(&child, |it| it.name)
            .ok()
    }

    pub(super) fn absorb(&mut self, other: Self, most_words: u8) {
        let (census, more) = (&mut self.census, other.census);
        census.elements += more.elements;
        census.nil += more.nil;
        census.parents += more.parents;
        census.marks |= more.marks;
        census.values.absorb(&more.values, most_words);
        self.attributes.extend(other.attributes);
        self.children.extend(other.children);
        self.neighbours.extend(other.neighbours);
        self.variants.extend(other.variants);
    }

    /// Adds up the entries of each name. Children of one name must have one profile by now.
    pub(super) fn settle(&mut self, most_words: u8) {
        self.attributes.sort_unstable_by_key(|it| it.name);
        self.attributes.dedup_by(|more, kept| {
            let is_same = more.name == kept.name;
            if is_same {
                kept.written += more.written;
                kept.place = kept.place.max(more.place);
                kept.values.absorb(&more.values, most_words);
                more.default.iter().for_each(|it| kept.supply(it));
            }
            is_same
        });
        self.children.sort_unstable_by_key(|it| it.name);
        self.children.dedup_by(|more, kept| {
            let is_same = more.name == kept.name;
            if is_same {
                debug_assert_eq!(kept.profile, more.profile);
                kept.occurrences += more.occurrences;
                kept.parents += more.parents;
                kept.is_first |= more.is_first;
                kept.is_last |= more.is_last;
            }
            is_same
        });
        self.neighbours.sort_unstable();
        self.neighbours.dedup();
        self.variants.sort_unstable();
        self.variants.dedup();
    }
}
