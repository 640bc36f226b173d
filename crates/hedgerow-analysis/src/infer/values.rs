//! What the values in one place have in common, and the datatype that follows.

use hedgerow_values::{Builtin, Datatype, NoContext, ValueSet};

use super::literal::{self, Kinds};

/// A longer text is prose, whatever is in it.
pub(super) const LONGEST_VALUE: usize = 4 << 10;

/// How many values it takes to believe that all are codes.
const CODES_NEEDED: u64 = 5;

/// How many values it takes, for each member, to believe in an enumeration.
const USES_NEEDED: u64 = 5;

/// The kinds that need no evidence but the look of their values, the narrowest first.
const DATATYPES: [(Kinds, &[Builtin]); 10] = [
    (Kinds::BOOLEAN, &[Builtin::Boolean]),
    (Kinds::INTEGER, &[Builtin::Integer]),
    (Kinds::DECIMAL, &[Builtin::Decimal]),
    (Kinds::DOUBLE, &[Builtin::Double]),
    (Kinds::DATE, &[Builtin::Date]),
    (Kinds::DATE_TIME, &[Builtin::DateTime]),
    (Kinds::MOMENT, &[Builtin::Date, Builtin::DateTime]),
    (Kinds::TIME, &[Builtin::Time]),
    (Kinds::DURATION, &[Builtin::Duration]),
    (Kinds::URI, &[Builtin::AnyUri]),
];

#[derive(Clone, Debug)]
struct Word {
    text: Box<str>,
    uses: u64,
}

/// A summary of values. Once no kind fits them all, the rest of it means nothing.
#[derive(Clone, Debug)]
pub(super) struct Values {
    fits: Kinds,
    suggests: Kinds,
    has_blank: bool,
    /// Whether any has whitespace at an end.
    has_padding: bool,
    /// How many are not blank.
    count: u64,
    /// All of those, while they may be an enumeration.
    words: Vec<Word>,
}

impl Values {
    pub(super) fn new() -> Self {
        Self {
            fits: Kinds::ALL,
            suggests: Kinds::NONE,
            has_blank: false,
            has_padding: false,
            count: 0,
            words: Vec::new(),
        }
    }

    /// Whether they are plain text, whatever others are added.
    #[inline]
    pub(super) fn are_plain(&self) -> bool {
        self.fits == Kinds::NONE
    }

    #[inline]
    pub(super) fn make_plain(&mut self) {
        self.narrow(Kinds::NONE);
    }

    pub(super) fn add(&mut self, raw: &str, most_words: u8) {
        // XML allows no form feed, so this is its own whitespace.
        let text = raw.trim_ascii();
        if raw.len() > LONGEST_VALUE {
            return self.make_plain();
        } else if text.is_empty() {
            self.has_blank = true;
            return;
        }
        self.has_padding |= text.len() < raw.len();
        self.count += 1;
        if let Some(word) = self.word(text) {
            word.uses += 1;
            return;
        }
        let look = literal::look(text);
        self.suggests = self.suggests | look.suggests;
        self.narrow(look.fits);
        if self.fits.meets(Kinds::WORD) {
            self.list(text, 1, most_words);
        }
    }

    pub(super) fn absorb(&mut self, other: &Self, most_words: u8) {
        self.suggests = self.suggests | other.suggests;
        self.has_blank |= other.has_blank;
        self.has_padding |= other.has_padding;
        self.count += other.count;
        self.narrow(other.fits);
        for Word { text, uses } in &other.words {
            if let Some(word) = self.word(text) {
                word.uses += uses;
            } else if self.fits.meets(Kinds::WORD) {
                self.list(text, *uses, most_words);
            }
        }
    }

    #[inline]
    fn word(&mut self, text: &str) -> Option<&mut Word> {
        let last = text.as_bytes().last();
        let is_it = |known: &str| {
            known.len() == text.len() && known.as_bytes().last() == last && known == text
        };
        self.words.iter_mut().find(|word| is_it(&word.text))
    }

    #[inline]
    fn narrow(&mut self, kinds: Kinds) {
        if self.fits.without(kinds).meets(Kinds::WORD) {
            self.words = Vec::new();
        }
        self.fits = self.fits & kinds;
    }

    #[cold]
    fn list(&mut self, text: &str, uses: u64, most_words: u8) {
        if self.words.len() < most_words.into() {
            let text = text.into();
            self.words.push(Word { text, uses });
        } else {
            self.narrow(Kinds::ALL.without(Kinds::WORD));
        }
    }

    /// The datatypes that they plainly have.
    pub(super) fn kinds(&self) -> Kinds {
        (self.fits & self.suggests).without(Kinds::WORD | Kinds::CODE)
    }

    /// Whether they may all be of one of these kinds.
    pub(super) fn may_be(&self, kinds: Kinds) -> bool {
        self.fits.meets(kinds)
    }

    /// Whether they have settled on a few words. A word that was seen only once is the sign, after
    /// Good and Turing, that others have not been seen at all.
    fn are_enumerated(&self) -> bool {
        self.words.len() > 1
            && self.count >= USES_NEEDED * self.words.len() as u64
            && self.words.iter().all(|word| word.uses > 1)
    }

    /// Whether these are an enumeration, and the others have nothing to do with it.
    pub(super) fn exclude(&self, others: &Self) -> bool {
        let is_listed = |word: &Word| self.words.iter().any(|it| it.text == word.text);
        self.are_enumerated()
            && (others.are_plain() || others.count > 0)
            && !others.words.iter().any(is_listed)
    }

    /// A set that has them all, unless they are best called text.
    pub(super) fn datatype(&self) -> Option<ValueSet> {
        let typed = DATATYPES.iter().find(|it| self.kinds().meets(it.0));
        let set = match typed {
            Some((_, builtins)) => ValueSet::union(builtins.iter().copied().map(builtin)),
            None => self.tokens()?,
        };
        let blank = self.has_blank.then(|| enumeration([""]));
        Some(ValueSet::union([set].into_iter().chain(blank)))
    }

    /// The same for an attribute in a DTD.
    pub(super) fn attribute_type(&self) -> Option<ValueSet> {
        if !self.are_solid() {
            None
        } else if self.kinds() == Kinds::NONE {
            self.tokens()
        } else {
            let is_spelled_out = self.kinds().meets(Kinds::BOOLEAN) && self.may_be(Kinds::WORD);
            is_spelled_out.then(|| enumeration(["true", "false"]))
        }
    }

    /// The type of `xml:space`, if they are of it.
    pub(super) fn space_type(&self) -> Option<ValueSet> {
        (self.are_solid() && self.may_be(Kinds::SPACE))
            .then(|| enumeration(["default", "preserve"]))
    }

    fn are_solid(&self) -> bool {
        !self.has_blank && !self.has_padding
    }

    fn tokens(&self) -> Option<ValueSet> {
        if self.are_enumerated() {
            let mut words: Vec<&str> = self.words.iter().map(|word| &*word.text).collect();
            words.sort_unstable();
            return Some(enumeration(words));
        }
        let are_codes = (self.fits & self.suggests).meets(Kinds::CODE);
        (are_codes && self.count >= CODES_NEEDED).then(|| builtin(Builtin::NmToken))
    }
}

pub(super) fn builtin(builtin: Builtin) -> ValueSet {
    ValueSet::of(Datatype::builtin(builtin))
}

fn enumeration<'a>(words: impl IntoIterator<Item = &'a str>) -> ValueSet {
    let token = Datatype::builtin(Builtin::Token);
    // Every string is a token.
    let constant = |word| ValueSet::constant(token.clone(), word, &NoContext).ok();
    ValueSet::union(words.into_iter().filter_map(constant))
}
