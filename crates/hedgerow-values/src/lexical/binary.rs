//! `hexBinary` and `base64Binary`, checked and measured without decoding.

use super::Flaw;
use crate::whitespace::is_space;

/// The flaw of having the character that starts at `offset`.
fn stray(text: &str, offset: usize) -> Flaw {
    text[offset..]
        .chars()
        .next()
        .map_or(Flaw::Form, Flaw::Character)
}

/// The number of octets that the digits encode.
pub(crate) fn hex_octets(text: &str) -> Result<usize, Flaw> {
    match text.bytes().position(|byte| !byte.is_ascii_hexdigit()) {
        Some(offset) => Err(stray(text, offset)),
        None if text.len() % 2 == 1 => Err(Flaw::OddDigits),
        None => Ok(text.len() / 2),
    }
}

/// Has no branches, so that a block of bytes is tested with vector instructions.
#[inline]
fn is_base64_digit(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'/') < 11) | (byte == b'+')
}

/// The number of octets that the digits encode. Whitespace may stand anywhere.
pub(crate) fn base64_octets(text: &str) -> Result<usize, Flaw> {
    const BLOCK: usize = 128;
    let body = text.trim_end_matches(['=', ' ', '\t', '\n', '\r']);
    let padding = text[body.len()..].matches('=').count();
    let is_stray = |byte: u8| !is_base64_digit(byte) & !is_space(byte);
    let mut digits = 0;
    for block in body.as_bytes().chunks(BLOCK) {
        if block
            .iter()
            .fold(false, |found, &byte| found | is_stray(byte))
        {
            return Err(
                match stray(body, body.bytes().position(is_stray).unwrap_or(0)) {
                    Flaw::Character('=') => Flaw::Base64Padding,
                    flaw => flaw,
                },
            );
        }
        digits += usize::from(block.iter().map(|&byte| u8::from(byte > b' ')).sum::<u8>());
    }
    // Before padding, the bits of the last digit that belong to no octet must be zero.
    match (padding, body.as_bytes().last()) {
        _ if !(digits + padding).is_multiple_of(4) => Err(Flaw::Base64Length),
        (0, _) => Ok(digits / 4 * 3),
        (1, Some(last)) if b"AEIMQUYcgkosw048".contains(last) => Ok(digits / 4 * 3 + 2),
        (2, Some(last)) if b"AQgw".contains(last) => Ok(digits / 4 * 3 + 1),
        _ => Err(Flaw::Base64Padding),
    }
}
