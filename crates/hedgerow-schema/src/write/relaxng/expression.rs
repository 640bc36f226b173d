//! Regular expressions in the spelling that every validator reads.

/// The characters that a backslash may stand before.
const ESCAPES: &str = r"nrt\|.?*+(){}-[]^sSiIcCdDwWpP";

/// The same expression, with a backslash before each hyphen in a class that is no operator, as Jing
/// demands, and none where only a lenient reader allows one.
pub(super) fn portable(source: &str) -> String {
    let mut text = String::with_capacity(source.len());
    let mut rest = source.chars().peekable();
    // The classes that are open, and whether a range could start with what was read last.
    let (mut depth, mut may_start, mut is_in_range) = (0_usize, false, false);
    while let Some(character) = rest.next() {
        let mut is_single = true;
        match (character, rest.peek().copied()) {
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
            assert_eq!(portable(source), wanted);
        }
    }
}
