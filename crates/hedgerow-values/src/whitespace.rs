//! Whitespace handling, which copies a string only if its inside has to change.

use std::borrow::Cow;

/// The value of the `whiteSpace` facet, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WhiteSpace {
    /// The text stays as it is.
    #[default]
    Preserve,
    /// Tabs and line ends become spaces.
    Replace,
    /// The rule of DTDs: as `Collapse`, but only U+0020 counts as whitespace.
    CollapseSpaces,
    /// Runs of whitespace become one space, and none at either end.
    Collapse,
}

impl WhiteSpace {
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        [Self::Preserve, Self::Replace, Self::Collapse]
            .into_iter()
            .find(|rule| rule.name() == name)
    }

    /// The word for this rule in a schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::Preserve => "preserve",
            Self::Replace => "replace",
            Self::Collapse | Self::CollapseSpaces => "collapse",
        }
    }

    /// The text after this rule has been applied.
    #[inline]
    pub fn normalize(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Preserve => Cow::Borrowed(text),
            _ if text.bytes().all(|byte| byte > b' ') => Cow::Borrowed(text),
            Self::Replace => replace(text),
            Self::Collapse | Self::CollapseSpaces => self.collapse(text),
        }
    }

    fn collapse(self, text: &str) -> Cow<'_, str> {
        let text = self.trim(text);
        let is_untidy =
            |pair: &[u8]| self.separates(pair[0]) && (pair[0] != b' ' || pair[1] == b' ');
        if !text.as_bytes().windows(2).any(is_untidy) {
            return Cow::Borrowed(text);
        }
        let mut collapsed = String::with_capacity(text.len());
        for token in self.tokens(text) {
            collapsed.push_str(token);
            collapsed.push(' ');
        }
        collapsed.pop();
        Cow::Owned(collapsed)
    }

    #[inline]
    pub(crate) fn separates(self, byte: u8) -> bool {
        byte == b' ' || (is_space(byte) && self != Self::CollapseSpaces)
    }

    /// The text without whitespace at its ends: all that collapsing can do for a type whose
    /// values have no space inside.
    #[inline]
    pub(crate) fn trim(self, text: &str) -> &str {
        match text.as_bytes() {
            [first, .., last] if *first > b' ' && *last > b' ' => text,
            _ => text.trim_matches(|c: char| c.is_ascii() && self.separates(c as u8)),
        }
    }

    /// The items of a list.
    pub(crate) fn tokens(self, text: &str) -> impl Iterator<Item = &str> {
        let mut rest = text;
        std::iter::from_fn(move || {
            rest = &rest[rest.bytes().position(|byte| !self.separates(byte))?..];
            let end = rest.bytes().position(|byte| self.separates(byte));
            let token;
            (token, rest) = rest.split_at(end.unwrap_or(rest.len()));
            Some(token)
        })
    }
}

fn replace(text: &str) -> Cow<'_, str> {
    if text.bytes().any(|byte| byte != b' ' && is_space(byte)) {
        Cow::Owned(text.replace(['\t', '\n', '\r'], " "))
    } else {
        Cow::Borrowed(text)
    }
}

/// Whether the byte is one of XML's four whitespace characters.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}
