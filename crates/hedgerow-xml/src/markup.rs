//! The markup that documents and DTDs share: comments, processing instructions and references.
//!
//! Each function is given the index of the first character, and returns the index after the last,
//! or `None` if the text ends first.

use memchr::memmem;

use crate::chars;
use crate::malformed::{Fault, Malformed};

type Parsed<T> = Result<Option<(T, usize)>, Fault>;

/// `<!-- … -->`, as its text.
pub(crate) fn comment(text: &str, at: usize) -> Parsed<&str> {
    let start = at + "<!--".len();
    let Some(length) = memmem::find(&text.as_bytes()[start..], b"--") else {
        return Ok(None);
    };
    let end = start + length;
    match text.as_bytes().get(end + 2) {
        Some(b'>') => Ok(Some((&text[start..end], end + 3))),
        Some(_) => Err(Malformed::HyphensInComment.at(end..end + 2)),
        None => Ok(None),
    }
}

/// `<?target data?>`, as its target and data.
pub(crate) fn instruction(text: &str, at: usize) -> Parsed<(&str, &str)> {
    let start = at + "<?".len();
    let Some(length) = memmem::find(&text.as_bytes()[start..], b"?>") else {
        return Ok(None);
    };
    let target = chars::leading_name(&text[start..]);
    let after = start + target.len();
    let data = &text[after..start + length];
    if target.is_empty() {
        Err(Malformed::expected(
            "the target of a processing instruction",
            text,
            start,
        ))
    } else if target.eq_ignore_ascii_case("xml") {
        Err(Malformed::MisplacedDeclaration.at(at..after))
    } else if target.contains(':') {
        Err(Malformed::Colon(target.into()).at(start..after))
    } else if !data.is_empty() && !data.starts_with(chars::is_space) {
        Err(Malformed::expected("a space or `?>`", text, after))
    } else {
        Ok(Some((
            (target, data.trim_start_matches(chars::is_space)),
            start + length + 2,
        )))
    }
}

/// What `&…;` stands for.
pub(crate) enum Reference<'a> {
    Character(char),
    /// One of the five entities that need no declaration.
    Predefined(char),
    Entity(&'a str),
}

/// `&name;`, `&#digits;` or `&#xdigits;`.
pub(crate) fn reference(text: &str, at: usize) -> Parsed<Reference<'_>> {
    let predefined =
        |character, length: usize| Ok(Some((Reference::Predefined(character), at + length)));
    match &text.as_bytes()[at + 1..] {
        [b'a', b'm', b'p', b';', ..] => return predefined('&', "&amp;".len()),
        [b'l', b't', b';', ..] => return predefined('<', "&lt;".len()),
        [b'g', b't', b';', ..] => return predefined('>', "&gt;".len()),
        [b'q', b'u', b'o', b't', b';', ..] => return predefined('"', "&quot;".len()),
        [b'a', b'p', b'o', b's', b';', ..] => return predefined('\'', "&apos;".len()),
        _ => {}
    }
    let numeric = text[at + 1..].starts_with('#');
    let start = at + 1 + usize::from(numeric);
    let word = chars::leading_token(&text[start..]);
    let end = start + word.len() + 1;
    let bare = || Malformed::BareAmpersand.at(at..end - 1);
    match text.as_bytes().get(end - 1) {
        Some(b';') => {}
        Some(_) => return Err(bare()),
        None => return Ok(None),
    }
    let reference = if numeric {
        let (digits, radix) = word
            .strip_prefix('x')
            .map_or((word, 10), |digits| (digits, 16));
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(bare());
        }
        let character = u32::from_str_radix(digits, radix)
            .ok()
            .and_then(char::from_u32);
        let forbidden = || Malformed::ForbiddenReference(text[at..end].into()).at(at..end);
        Reference::Character(
            character
                .filter(|&it| chars::is_char(it))
                .ok_or_else(forbidden)?,
        )
    } else if !word.starts_with(chars::is_name_start) {
        return Err(bare());
    } else if word.contains(':') {
        return Err(Malformed::Colon(word.into()).at(at..end));
    } else {
        Reference::Entity(word)
    };
    Ok(Some((reference, end)))
}

/// A reference in a text that is known to be whole.
pub(crate) fn whole_reference(text: &str, at: usize) -> Result<(Reference<'_>, usize), Fault> {
    reference(text, at)?.ok_or(Malformed::BareAmpersand.at(at..text.len()))
}
