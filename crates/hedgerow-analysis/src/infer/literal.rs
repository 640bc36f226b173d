//! What one value looks like.
//!
//! A value may *fit* a type without *suggesting* it: `1` is a boolean only beside `true`. Spellings
//! that validators dispute, such as `24:00:00` and integers past 64 bits, fit nothing.

use std::ops::{BitAnd, BitOr};
use std::sync::LazyLock;

use hedgerow_values::{Builtin, Datatype, NoContext};

/// The most digits in an integer or a decimal. XSD lets a validator stop there.
const MOST_DIGITS: usize = 18;

/// The most bytes in a code, or in a member of an enumeration.
const LONGEST_WORD: usize = 64;

/// A set of kinds of value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Kinds(u16);

impl Kinds {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self(!0);
    pub(super) const BOOLEAN: Self = Self(1);
    pub(super) const INTEGER: Self = Self(1 << 1);
    pub(super) const DECIMAL: Self = Self(1 << 2);
    pub(super) const DOUBLE: Self = Self(1 << 3);
    pub(super) const DATE: Self = Self(1 << 4);
    pub(super) const DATE_TIME: Self = Self(1 << 5);
    /// A date, with or without a time.
    pub(super) const MOMENT: Self = Self(1 << 6);
    pub(super) const TIME: Self = Self(1 << 7);
    pub(super) const DURATION: Self = Self(1 << 8);
    pub(super) const URI: Self = Self(1 << 9);
    /// A name token that is no word, since it has a digit or an underscore.
    pub(super) const CODE: Self = Self(1 << 10);
    /// What an enumeration may list: a name token that is no number or date.
    pub(super) const WORD: Self = Self(1 << 11);
    /// A value of `xml:space`.
    pub(super) const SPACE: Self = Self(1 << 12);

    #[inline]
    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl BitOr for Kinds {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// The kinds that a value fits, and those that it speaks for.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub(super) fits: Kinds,
    pub(super) suggests: Kinds,
}

impl Look {
    #[inline]
    fn plainly(kinds: Kinds) -> Self {
        Self {
            fits: kinds,
            suggests: kinds,
        }
    }

    #[inline]
    fn or_perhaps(self, kinds: Kinds) -> Self {
        Self {
            fits: self.fits | kinds,
            ..self
        }
    }
}

/// Classifies a text that has no whitespace at either end.
#[inline]
pub(super) fn look(text: &str) -> Look {
    let bytes = text.as_bytes();
    let typed = match bytes {
        [b'0'..=b'9', _, _, _, b'-', _, _, b'-', ..] => date(text),
        [b'0'..=b'9', _, b':', ..] => time(text),
        [b'P', b'0'..=b'9' | b'T', ..] | [b'-', b'P', ..] => duration(text),
        [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => number(bytes),
        [b'h' | b'f' | b'u' | b'm', ..] => uri(bytes),
        _ => None,
    };
    typed.unwrap_or_else(|| word(bytes))
}

#[inline]
fn digits(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().take_while(|it| it.is_ascii_digit()).count())
}

#[inline]
fn unsigned(bytes: &[u8]) -> &[u8] {
    match bytes {
        [b'+' | b'-', rest @ ..] => rest,
        _ => bytes,
    }
}

#[inline]
fn number(bytes: &[u8]) -> Option<Look> {
    let (whole, rest) = digits(unsigned(bytes));
    // `007` is a code, whose zeros a number would lose.
    if let [b'0', _, ..] = whole {
        return None;
    }
    let has_plus = bytes[0] == b'+';
    let code = Kinds::CODE.when(!has_plus);
    if rest.is_empty() {
        let numbers = Kinds::INTEGER | Kinds::DECIMAL | Kinds::DOUBLE;
        let bit = Kinds::BOOLEAN.when(matches!(bytes, b"0" | b"1"));
        // `+4712345678` is more likely a telephone.
        let look = Look::plainly(numbers.when(!has_plus)).or_perhaps(numbers | code | bit);
        return (1..=MOST_DIGITS).contains(&whole.len()).then_some(look);
    }
    let (fraction, rest) = match rest {
        [b'.', b'0'..=b'9', ..] => digits(&rest[1..]),
        _ => (&[][..], rest),
    };
    let length = whole.len() + fraction.len();
    if length == 0 || whole.len() > MOST_DIGITS {
        return None;
    }
    match rest {
        [] if length <= MOST_DIGITS => {
            Some(Look::plainly(Kinds::DECIMAL | Kinds::DOUBLE).or_perhaps(code))
        }
        [] => Some(Look::plainly(Kinds::DOUBLE)),
        [b'e' | b'E', exponent @ ..] => match digits(unsigned(exponent)) {
            ([_] | [_, _] | [b'0'..=b'3', _, _], []) => {
                let is_token = exponent[0] != b'+';
                Some(Look::plainly(Kinds::DOUBLE).or_perhaps(code.when(is_token)))
            }
            _ => None,
        },
        _ => None,
    }
}

/// The datatypes that the value checker is asked about.
struct Calendar {
    date: Datatype,
    date_time: Datatype,
    time: Datatype,
    duration: Datatype,
}

static CALENDAR: LazyLock<Calendar> = LazyLock::new(|| Calendar {
    date: Datatype::builtin(Builtin::Date),
    date_time: Datatype::builtin(Builtin::DateTime),
    time: Datatype::builtin(Builtin::Time),
    duration: Datatype::builtin(Builtin::Duration),
});

/// Whether the text ends in a zone further west than any on Earth, which Jing refuses.
fn is_far_west(bytes: &[u8]) -> bool {
    matches!(bytes, [.., b'-', b'1', b'3'..=b'9', b':', _, _])
}

/// Whether a time is neither the end of a day nor a leap second.
fn is_ordinary(time: &[u8]) -> bool {
    !matches!(time, [b'2', b'4', ..] | [_, _, _, _, _, _, b'6', ..])
}

fn date(text: &str) -> Option<Look> {
    let (datatype, kind) = match text.as_bytes().get(10..)? {
        [b'T', time @ ..] if is_ordinary(time) => (&CALENDAR.date_time, Kinds::DATE_TIME),
        _ => (&CALENDAR.date, Kinds::DATE),
    };
    (!is_far_west(text.as_bytes()) && datatype.accepts(text, &NoContext))
        .then_some(Look::plainly(kind | Kinds::MOMENT))
}

fn time(text: &str) -> Option<Look> {
    let bytes = text.as_bytes();
    (is_ordinary(bytes) && !is_far_west(bytes) && CALENDAR.time.accepts(text, &NoContext))
        .then_some(Look::plainly(Kinds::TIME))
}

fn duration(text: &str) -> Option<Look> {
    let is_modest = |field: &str| {
        let (whole, _) = field.split_once('.').unwrap_or((field, ""));
        whole.len() <= 9 && !field.starts_with('.') && !field.ends_with('.')
    };
    (text.ends_with(char::is_uppercase)
        && text.split(char::is_uppercase).all(is_modest)
        && CALENDAR.duration.accepts(text, &NoContext))
    .then_some(Look::plainly(Kinds::DURATION))
}

const TOKEN: u8 = 1;
const HOST: u8 = 2;
const PATH: u8 = 4;
/// What may be in a word of some language.
const PROSE: u8 = 8;

/// Where each byte may stand.
static PLACES: [u8; 256] = {
    let mut places = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        places[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'-' | b'.' => TOKEN | HOST | PATH | PROSE,
            b'0'..=b'9' | b'_' => TOKEN | HOST | PATH,
            b':' => TOKEN | PATH | PROSE,
            b'!' | b'$' | b'&'..=b',' | b'/' | b';' | b'=' | b'?' | b'@' | b'~' => PATH,
            _ => 0,
        };
        byte += 1;
    }
    places
};

/// The places where all of these bytes may stand.
#[inline]
fn places(bytes: &[u8]) -> u8 {
    let narrow = |all, &byte| all & PLACES[usize::from(byte)];
    bytes.iter().fold(!0, narrow)
}

/// Splits off the bytes that may stand in `place`.
#[inline]
fn leading(bytes: &[u8], place: u8) -> (&[u8], &[u8]) {
    let may = |byte: &&u8| PLACES[usize::from(**byte)] & place != 0;
    bytes.split_at(bytes.iter().take_while(may).count())
}

/// An absolute URI of a well-known scheme, with nothing in it that would need an escape.
fn uri(bytes: &[u8]) -> Option<Look> {
    let after = |schemes: &[&str]| {
        let mut schemes = schemes.iter();
        schemes.find_map(|it| bytes.strip_prefix(it.as_bytes()))
    };
    let mut rest = match after(&["https://", "http://", "ftp://"]) {
        Some(rest) => after_authority(rest)?,
        None => after(&["urn:", "mailto:", "file:///"])
            .filter(|rest| rest.first().is_some_and(u8::is_ascii_alphanumeric))?,
    };
    let mut has_fragment = false;
    loop {
        rest = match leading(rest, PATH).1 {
            [] => return Some(Look::plainly(Kinds::URI)),
            [b'#', rest @ ..] if !std::mem::replace(&mut has_fragment, true) => rest,
            [b'%', high, low, rest @ ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                rest
            }
            _ => return None,
        };
    }
}

fn after_authority(bytes: &[u8]) -> Option<&[u8]> {
    let rest = match leading(bytes, HOST) {
        ([], _) => return None,
        (_, [b':', port @ ..]) => {
            Some(digits(port))
                .filter(|it| (1..=5).contains(&it.0.len()))?
                .1
        }
        (_, rest) => rest,
    };
    matches!(rest, [] | [b'/' | b'?' | b'#', ..]).then_some(rest)
}

fn word(bytes: &[u8]) -> Look {
    if bytes.len() > LONGEST_WORD {
        return Look::default();
    }
    let (places, word) = (places(bytes), Look::plainly(Kinds::WORD));
    match bytes {
        _ if places & TOKEN == 0 => Look::default(),
        _ if places & PROSE == 0 => Look::plainly(Kinds::WORD | Kinds::CODE),
        b"true" | b"false" => Look::plainly(Kinds::WORD | Kinds::BOOLEAN),
        b"INF" | b"-INF" | b"NaN" => word.or_perhaps(Kinds::DOUBLE),
        b"default" | b"preserve" => word.or_perhaps(Kinds::SPACE),
        _ => word,
    }
}
