//! The wording that messages share: quotations, lists and near misses.

use std::fmt::Write;

/// The most characters of a user's text that a message repeats.
const LONGEST_QUOTATION: usize = 100;

/// The most bytes of a path that a message repeats.
const LONGEST_PATH: usize = 4096;

/// The most items that a list spells out.
const LONGEST_LIST: usize = 10;

/// `text` in backquotes, on one line, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    let mut quotation = String::from('`');
    for (count, character) in text.chars().enumerate() {
        if count == LONGEST_QUOTATION {
            quotation.push('…');
            break;
        } else if character.is_control() {
            quotation.extend(character.escape_default());
        } else {
            quotation.push(character);
        }
    }
    quotation + "`"
}

/// A path or URL in backquotes. It is of no use if cut, so it is whole at any likely length.
pub fn quoted_path(path: &str) -> String {
    if path.len() < LONGEST_PATH && !path.contains(char::is_control) {
        format!("`{path}`")
    } else {
        quoted(path)
    }
}

/// "a, b or c", or the first few and a count of the rest.
pub fn one_of(items: &[String]) -> String {
    list(items, "or")
}

/// "a, b and c", or the first few and a count of the rest.
pub fn all_of(items: &[String]) -> String {
    list(items, "and")
}

fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if most.len() <= LONGEST_LIST => {
            format!("{} {conjunction} {last}", most.join(", "))
        }
        _ => {
            let mut text = items[..LONGEST_LIST].join(", ");
            let _ = write!(text, " {conjunction} {} others", items.len() - LONGEST_LIST);
            text
        }
    }
}

/// The candidate that `word` is most likely a slip for: the same but for case, or for about one
/// edit in three letters.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes time quadratic in the length, and nobody mistypes a word this long.
    if word.len() > 2 * LONGEST_QUOTATION {
        return None;
    }
    let lower = word.to_lowercase();
    let edits = (lower.chars().count() / 3).min(3);
    // An edit changes at most two of the letters that a word has, which rules most candidates out.
    let letters = |word: &str| {
        let ascii = word.bytes().filter(u8::is_ascii);
        ascii.fold(0_u128, |set, byte| set | 1 << byte.to_ascii_lowercase())
    };
    let own = letters(word);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= 4)
        .filter(|candidate| (letters(candidate) ^ own).count_ones() as usize <= 2 * edits)
        .map(|candidate| {
            (
                strsim::osa_distance(&lower, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= edits)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotations_stay_on_one_line() {
        assert_eq!(quoted("a\nb\u{1b}"), "`a\\nb\\u{1b}`");
        assert!(quoted(&"é".repeat(500)).ends_with("é…`"));
    }

    #[test]
    fn long_lists_are_counted() {
        let items: Vec<_> = (1..=13).map(|n| n.to_string()).collect();
        assert_eq!(one_of(&items[..3]), "1, 2 or 3");
        assert_eq!(all_of(&items), "1, 2, 3, 4, 5, 6, 7, 8, 9, 10 and 3 others");
    }

    #[test]
    fn only_close_words_are_suggested() {
        assert_eq!(nearest("titel", ["table", "title"]), Some("title"));
        assert_eq!(nearest("ID", ["id"]), Some("id"));
        assert_eq!(nearest("b", ["a"]), None);
    }
}
