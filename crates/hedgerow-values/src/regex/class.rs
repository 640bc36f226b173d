//! Character classes. They are kept as written until their characters are needed, so that
//! loading a schema touches no Unicode table.

use std::sync::OnceLock;

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{block, letter};
use crate::lexical::name;

/// The general categories that a pattern may name.
const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc",
    "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C",
    "Cc", "Cf", "Co", "Cn",
];

/// A set of characters: the first group, less (the second, less (the third, ...)).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class(pub(super) SmallVec<[Group; 1]>);

/// The union of some items, or its complement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Group {
    pub(super) negated: bool,
    pub(super) items: SmallVec<[Item; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Range(char, char),
    In(Property),
    NotIn(Property),
}

/// A set of characters that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Property {
    LineEnd,
    Space,
    NameStart(Names),
    NameCharacter(Names),
    Digit,
    /// Punctuation, separators and "other": all that `\w` leaves out.
    NonWord,
    Category(&'static str),
    Block(&'static str),
}

/// Which edition of XML 1.0 says what `\i` and `\c` match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Names {
    SecondEdition,
    FifthEdition,
}

impl Class {
    pub(super) fn of(item: Item) -> Self {
        Self(smallvec![Group {
            negated: false,
            items: smallvec![item],
        }])
    }

    /// The characters, as inclusive ranges in ascending order.
    pub fn ranges(&self) -> Vec<(char, char)> {
        let mut inner = ClassUnicode::empty();
        for group in self.0.iter().rev() {
            let mut outer = group.characters();
            outer.difference(&inner);
            inner = outer;
        }
        inner
            .iter()
            .map(|range| (range.start(), range.end()))
            .collect()
    }
}

impl Group {
    fn characters(&self) -> ClassUnicode {
        let mut ranges = Vec::new();
        for item in self.items.iter().collect::<FxHashSet<_>>() {
            match *item {
                Item::Range(first, last) => ranges.push(ClassUnicodeRange::new(first, last)),
                Item::In(property) => ranges.extend(property.characters().iter()),
                Item::NotIn(property) => ranges.extend(complement(&property.characters()).iter()),
            }
        }
        let characters = ClassUnicode::new(ranges);
        if self.negated {
            complement(&characters)
        } else {
            characters
        }
    }
}

impl Property {
    /// The property that `\p{name}` stands for.
    pub(super) fn named(name: &str) -> Option<Self> {
        match name.strip_prefix("Is") {
            Some(name) => block::names().find(|&block| block == name).map(Self::Block),
            None => CATEGORIES
                .into_iter()
                .find(|&category| category == name)
                .map(Self::Category),
        }
    }

    fn characters(self) -> ClassUnicode {
        match self {
            Self::LineEnd => from_ranges([('\n', '\n'), ('\r', '\r')]),
            Self::Space => from_ranges([('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
            Self::NameStart(Names::SecondEdition) => look_up(letter::START),
            Self::NameStart(Names::FifthEdition) => from_ranges(name::START.iter().copied()),
            Self::NameCharacter(names) => {
                let mut characters = Self::NameStart(names).characters();
                characters.union(&match names {
                    Names::SecondEdition => look_up(letter::LATER),
                    Names::FifthEdition => from_ranges(name::LATER.iter().copied()),
                });
                characters
            }
            Self::Digit => look_up(r"\p{Nd}"),
            Self::NonWord => {
                static NON_WORD: OnceLock<ClassUnicode> = OnceLock::new();
                NON_WORD
                    .get_or_init(|| look_up(r"[\p{P}\p{Z}\p{C}]"))
                    .clone()
            }
            Self::Category(name) => look_up(&format!(r"\p{{gc={name}}}")),
            Self::Block(name) => from_ranges(block::ranges(name)),
        }
    }
}

fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(
        ranges
            .into_iter()
            .map(|(first, last)| ClassUnicodeRange::new(first, last)),
    )
}

/// `ClassUnicode::negate` takes the surrogates between U+D7FF and U+E000 for a gap, and so puts
/// both characters in the complement of a class that has them in separate ranges.
fn complement(characters: &ClassUnicode) -> ClassUnicode {
    let mut all = from_ranges([('\0', char::MAX)]);
    all.difference(characters);
    all
}

/// Reads Unicode's tables through `regex-syntax`, which offers them only by way of its parser.
fn look_up(class: &str) -> ClassUnicode {
    match regex_syntax::parse(class).map(hir::Hir::into_kind) {
        Ok(HirKind::Class(hir::Class::Unicode(characters))) => characters,
        Ok(HirKind::Literal(only)) => {
            from_ranges(String::from_utf8_lossy(&only.0).chars().map(|c| (c, c)))
        }
        _ => unreachable!("`{class}` is a class of this crate's own"),
    }
}
