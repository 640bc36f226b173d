//! Regular expressions in the spelling that every validator reads.

use std::sync::LazyLock;

use hedgerow_xml::chars;

/// The characters that a backslash may stand before.
const ESCAPES: &str = r"nrt\|.?*+(){}-[]^sSiIcCdDwWpP";

/// What becomes of `\i` and `\c`, which in RELAX NG lack the letters of XML's fifth edition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameEscapes {
    /// They lack them in the source too.
    Kept,
    /// They are spelled out.
    Spelled,
    /// Likewise, but only name characters are ever matched, so `\S` will do for `\c`.
    InName,
}

/// The same expression, with a backslash before each hyphen in a class that is no operator, as Jing
/// demands, and none where only a lenient reader allows one.
pub(super) fn portable(source: &str, names: NameEscapes) -> String {
    let mut text = String::with_capacity(source.len());
    let mut rest = source.chars().peekable();
    // The classes that are open, and whether a range could start with what was read last.
    let (mut depth, mut may_start, mut is_in_range) = (0_usize, false, false);
    while let Some(character) = rest.next() {
        let mut is_single = true;
        match (character, rest.peek().copied()) {
            ('\\', Some(next @ ('i' | 'I' | 'c' | 'C'))) if names != NameEscapes::Kept => {
                rest.next();
                is_single = false;
                match next {
                    'c' if names == NameEscapes::InName => text.push_str(r"\S"),
                    _ if depth > 0 => text.push_str(spelled(next)),
                    _ => text.extend(["[", spelled(next), "]"]),
                }
            }
            ('\\', Some(next)) => {
                rest.next();
                text.extend(ESCAPES.contains(next).then_some('\\'));
                text.push(next);
                is_single = !next.is_ascii_alphabetic() || "nrt".contains(next);
                if matches!(next, 'p' | 'P') {
                    text.extend(rest.by_ref().take_while(|&it| it != '}').chain(['}']));
                }
            }
            ('[', _) => {
                text.push('[');
                text.extend(rest.next_if_eq(&'^'));
                (depth, is_single) = (depth + 1, false);
            }
            (']', _) => {
                text.push(']');
                depth = depth.saturating_sub(1);
            }
            ('-', Some(next)) if depth > 0 && next != '[' => {
                if may_start && next != ']' {
                    text.push('-');
                    (may_start, is_in_range) = (false, true);
                    continue;
                }
                text.push_str("\\-");
            }
            _ => text.push(character),
        }
        may_start = is_single && !std::mem::take(&mut is_in_range);
    }
    text
}

/// The inside of a class for `\i`, `\I`, `\c` or `\C`.
fn spelled(escape: char) -> &'static str {
    static CLASSES: [LazyLock<String>; 4] = [
        LazyLock::new(|| ranges(chars::is_name_start)),
        LazyLock::new(|| ranges(|it| !chars::is_name_start(it))),
        LazyLock::new(|| ranges(chars::is_name_char)),
        LazyLock::new(|| ranges(|it| !chars::is_name_char(it))),
    ];
    &CLASSES["iIcC".find(escape).unwrap_or(0)]
}

fn ranges(has: fn(char) -> bool) -> String {
    let mut ranges = Vec::<(char, char)>::new();
    for character in (char::MIN..=char::MAX).filter(|&it| chars::is_char(it) && has(it)) {
        match ranges.last_mut() {
            Some((_, last)) if u32::from(*last) + 1 == u32::from(character) => *last = character,
            _ => ranges.push((character, character)),
        }
    }
    let spell = |character| match character {
        '-' | '[' | ']' | '^' | '\\' => format!("\\{character}"),
        '\t' | '\n' | '\r' => character.escape_default().to_string(),
        _ => character.to_string(),
    };
    let range = |(first, last)| match first == last {
        true => spell(first),
        false => format!("{}-{}", spell(first), spell(last)),
    };
    ranges.into_iter().map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_hyphens_and_idle_backslashes_change() {
        let cases = [
            (r"[+-]?a-b", r"[+\-]?a-b"),
            (r"[-a][^-a-z]", r"[\-a][^\-a-z]"),
            (r"[a-z-_\w-.]", r"[a-z\-_\w\-.]"),
            (r"[\i-[:]][\t-\r\-]", r"[\i-[:]][\t-\r\-]"),
            (
                r"[\p{IsLatin-1Supplement}-]",
                r"[\p{IsLatin-1Supplement}\-]",
            ),
            (r"a\/b\\\[-", r"a/b\\\[-"),
        ];
        for (source, wanted) in cases {
            assert_eq!(portable(source, NameEscapes::Kept), wanted);
        }
    }
}
