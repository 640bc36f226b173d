//! Text for the places where any will do.

use crate::sample::dice::Dice;

const WORDS: [&str; 40] = [
    "acorn", "alder", "amber", "ash", "badger", "barley", "beech", "birch", "bramble", "brook",
    "cedar", "clover", "copse", "dale", "elder", "elm", "fern", "field", "finch", "gate", "hazel",
    "heath", "holly", "ivy", "lane", "lark", "maple", "meadow", "moss", "oak", "orchard", "pond",
    "reed", "robin", "rowan", "sorrel", "stile", "thorn", "willow", "wren",
];

const LANGUAGES: [&str; 6] = ["en", "en-GB", "de", "fr", "ja", "pt-BR"];

pub(in crate::sample) fn word(dice: &mut Dice) -> &'static str {
    WORDS[dice.index(WORDS.len())]
}

pub(in crate::sample) fn phrase(dice: &mut Dice) -> String {
    let words: Vec<_> = (0..dice.between(1, 3)).map(|_| word(dice)).collect();
    words.join(" ")
}

/// A name that few others in a document will equal.
pub(super) fn identifier(dice: &mut Dice) -> String {
    format!("{}-{}", word(dice), dice.between(1, 9_999))
}

pub(super) fn language(dice: &mut Dice) -> String {
    LANGUAGES[dice.index(LANGUAGES.len())].to_owned()
}

pub(super) fn address(dice: &mut Dice) -> String {
    format!("https://example.org/{}", word(dice))
}

/// What a reader would look for in an attribute or an element of this name. Parsers do too, in the
/// attributes of the `xml` namespace, whatever a schema says of them.
pub(in crate::sample) fn suited_to(name: &str, dice: &mut Dice) -> String {
    let name = name.rsplit(':').next().unwrap_or(name).to_ascii_lowercase();
    match &*name {
        "id" => identifier(dice),
        "lang" | "language" | "hreflang" => language(dice),
        "space" => "preserve".to_owned(),
        "base" | "src" => address(dice),
        _ if ["href", "uri", "url"].iter().any(|it| name.ends_with(it)) => address(dice),
        _ if name.contains("email") => format!("{}@example.org", word(dice)),
        _ => phrase(dice),
    }
}

/// Words with `joint` between them, cut to so many characters.
pub(super) fn of_length(length: usize, joint: char, dice: &mut Dice) -> String {
    let mut text = String::new();
    while text.len() < length {
        text.push_str(word(dice));
        text.push(if text.len() + 1 < length { joint } else { 's' });
    }
    text.truncate(length);
    text
}
