//! Names at the start of a text.

use hedgerow_xml::chars;

/// The name without a colon that the text starts with, which is empty if there is none.
pub(crate) fn leading_name(text: &str) -> &str {
    if !text.starts_with(chars::is_name_start) {
        return "";
    }
    let end = text.find(|it| it == ':' || !chars::is_name_char(it));
    &text[..end.unwrap_or(text.len())]
}

/// The same, with any prefix.
pub(crate) fn leading_qname(text: &str) -> &str {
    let first = leading_name(text);
    match text[first.len()..].strip_prefix(':').map(leading_name) {
        Some(local) if !first.is_empty() && !local.is_empty() => {
            &text[..first.len() + 1 + local.len()]
        }
        _ => first,
    }
}
