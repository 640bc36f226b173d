//! The one text format for walkers of every kind, and for alternating automata.

mod body;
mod guard;
mod read;
mod write;

use hedgerow_automata::Direction;
use hedgerow_automata::walking::Motion;

pub(crate) use self::read::{is_walker, read};
pub(crate) use self::write::Writer;

/// They are called as in caterpillars.
pub(crate) const MOTIONS: [(&str, Motion); 5] = [
    ("up", Motion::To(Direction::Parent)),
    ("left", Motion::To(Direction::Previous)),
    ("right", Motion::To(Direction::Next)),
    ("first", Motion::To(Direction::First)),
    ("last", Motion::Last),
];

/// The test for the lack of each neighbour.
pub(crate) const LACKS: [(&str, Direction); 4] = [
    ("isRoot", Direction::Parent),
    ("isFirst", Direction::Previous),
    ("isLast", Direction::Next),
    ("isLeaf", Direction::First),
];

/// What a table calls something.
pub(crate) fn called<T: PartialEq>(table: &[(&'static str, T)], wanted: &T) -> &'static str {
    let entry = table.iter().find(|it| it.1 == *wanted);
    entry.map_or("", |it| it.0)
}

/// The length of the word that some text starts with.
fn word(text: &str) -> usize {
    let is_end = |&(at, it): &(usize, char)| {
        !(it.is_alphanumeric() || "_.-'".contains(it)) || text[at..].starts_with("->")
    };
    match text.starts_with('\'') {
        true => 0,
        false => (text.char_indices().find(is_end)).map_or(text.len(), |it| it.0),
    }
}

/// The same for a word that may have a prefix, or a namespace in braces.
fn qualified(text: &str) -> usize {
    let start = match text.strip_prefix('{') {
        Some(inside) => inside.find('}').map_or(0, |it| it + 2),
        None => match (word(text), text[word(text)..].strip_prefix(':')) {
            (length @ 1.., Some(rest))
                if rest.starts_with(|it: char| it.is_alphabetic() || it == '_') =>
            {
                length + 1
            }
            _ => 0,
        },
    };
    match word(&text[start..]) {
        0 => 0,
        length => start + length,
    }
}
