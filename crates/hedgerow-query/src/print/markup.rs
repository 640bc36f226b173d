//! Nodes as XML that reads back as the same nodes.

use crate::document::Kind;
use crate::item::Item;

pub(super) fn text(out: &mut String, text: &str) {
    escaped(out, text, |byte| matches!(byte, b'&' | b'<' | b'>' | b'\r'));
}

/// `name="value"`.
pub(super) fn attribute(out: &mut String, name: &str, value: &str) {
    out.extend([name, "=\""]);
    escaped(out, value, |byte| {
        matches!(byte, b'&' | b'<' | b'"' | b'\t' | b'\n' | b'\r')
    });
    out.push('"');
}

/// `xmlns:prefix="namespace"`.
pub(super) fn declaration(out: &mut String, prefix: &str, namespace: &str) {
    out.push_str(if prefix.is_empty() { "xmlns" } else { "xmlns:" });
    attribute(out, prefix, namespace);
}

/// A node that has no children.
pub(super) fn item(out: &mut String, Item { kind, name, value }: &Item<'_>) {
    match kind {
        Kind::Attribute => attribute(out, name.qualified, value),
        Kind::Namespace => declaration(out, name.qualified, value),
        Kind::Comment => out.extend(["<!--", value, "-->"]),
        Kind::Instruction if value.is_empty() => out.extend(["<?", name.qualified, "?>"]),
        Kind::Instruction => out.extend(["<?", name.qualified, " ", value, "?>"]),
        Kind::Text | Kind::Element | Kind::Document => text(out, value),
    }
}

#[inline]
fn escaped(out: &mut String, mut rest: &str, is_special: impl Fn(u8) -> bool) {
    // With no early exit, the usual case is vectorised.
    if rest.bytes().fold(false, |any, byte| any | is_special(byte)) {
        while let Some(at) = rest.bytes().position(&is_special) {
            let reference = match rest.as_bytes()[at] {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'>' => "&gt;",
                b'"' => "&quot;",
                b'\t' => "&#9;",
                b'\n' => "&#10;",
                _ => "&#13;",
            };
            out.extend([&rest[..at], reference]);
            rest = &rest[at + 1..];
        }
    }
    out.push_str(rest);
}
