//! `anyURI`: text that is a URI reference once XLink's escaping has been applied to it.
//!
//! That escaping takes care of spaces and of everything beyond ASCII. What it cannot mend is a
//! bad scheme, a bad `%` escape or a second `#`.

use super::Flaw;

pub(crate) fn check(text: &str) -> Result<(), Flaw> {
    let bytes = text.as_bytes();
    let delimiter = bytes
        .iter()
        .position(|byte| matches!(byte, b':' | b'/' | b'?' | b'#'));
    if let Some((scheme, [b':', rest @ ..])) = delimiter.map(|offset| bytes.split_at(offset)) {
        let is_allowed =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
        if !scheme.first().is_some_and(u8::is_ascii_alphabetic) || !scheme.iter().all(is_allowed) {
            return Err(Flaw::Scheme);
        }
        if matches!(rest, [] | [b'#', ..]) {
            return Err(Flaw::OnlyScheme);
        }
    }
    let mut in_fragment = false;
    for (offset, byte) in bytes.iter().enumerate() {
        let is_escape = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
        match byte {
            b'%' if !bytes.get(offset + 1..offset + 3).is_some_and(is_escape) => {
                return Err(Flaw::PercentEscape);
            }
            b'#' if in_fragment => return Err(Flaw::SecondFragment),
            b'#' => in_fragment = true,
            _ => {}
        }
    }
    Ok(())
}
