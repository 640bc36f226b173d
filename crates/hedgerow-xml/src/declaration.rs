//! The XML declaration of a document, and the text declaration of an external entity.

use crate::malformed::{Fault, Malformed};
use crate::{chars, scan};

/// What a declaration says, beyond the encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Declaration {
    /// Whether the version is above 1.0. The fifth edition reads such a document as 1.0.
    pub(crate) later_version: bool,
    pub(crate) standalone: bool,
}

/// Whether the text opens with a declaration. Six bytes are enough to tell.
pub(crate) fn is_present(text: &str) -> bool {
    text.strip_prefix("<?xml")
        .is_some_and(|rest| rest.starts_with(chars::is_space))
}

pub(crate) fn is_encoding_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

/// Reads any declaration at the start of `text`, and returns the index after it. `document` is the
/// declaration of the document, if `text` is one of its external entities.
pub(crate) fn parse(
    text: &str,
    document: Option<Declaration>,
) -> Result<(Declaration, usize), Fault> {
    let mut declaration = Declaration::default();
    if !is_present(text) {
        return Ok((declaration, 0));
    }
    let text = text.find("?>").map_or(text, |end| &text[..end + 2]);
    let mut fields = Fields {
        text,
        at: "<?xml".len(),
    };
    let is_version = |value: &str| {
        let minor = value.strip_prefix("1.").unwrap_or_default();
        !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
    };
    match (fields.take("version", is_version)?, document) {
        (None, None) => return Err(fields.expected("`version`")),
        (None | Some("1.0"), _) => {}
        (Some(version), Some(document)) if !document.later_version => {
            return Err(Malformed::LaterVersion(version.into()).at(0..fields.at));
        }
        (Some(_), _) => declaration.later_version = true,
    }
    if fields.take("encoding", is_encoding_name)?.is_none() && document.is_some() {
        return Err(fields.expected("`encoding`"));
    }
    if document.is_none() {
        let answer = fields.take("standalone", |value| matches!(value, "yes" | "no"))?;
        declaration.standalone = answer == Some("yes");
    }
    let end = scan::space(text.as_bytes(), fields.at);
    if text[end..].starts_with("?>") {
        Ok((declaration, end + 2))
    } else {
        Err(fields.expected("`?>` to end the XML declaration"))
    }
}

struct Fields<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Fields<'a> {
    /// The value of ` name="value"`, if that comes next.
    fn take(
        &mut self,
        name: &'static str,
        allowed: impl Fn(&str) -> bool,
    ) -> Result<Option<&'a str>, Fault> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let start = scan::space(bytes, self.at);
        if start == self.at || !text[start..].starts_with(name) {
            return Ok(None);
        }
        self.at = scan::space(bytes, start + name.len());
        if bytes.get(self.at) != Some(&b'=') {
            return Err(self.expected("`=`"));
        }
        self.at = scan::space(bytes, self.at + 1);
        let value = ['"', '\'']
            .into_iter()
            .find_map(|quote| Some(text[self.at..].strip_prefix(quote)?.split_once(quote)?.0))
            .ok_or_else(|| self.expected("a value in quotes"))?;
        let range = self.at + 1..self.at + 1 + value.len();
        self.at = range.end + 1;
        if allowed(value) {
            Ok(Some(value))
        } else {
            Err(Malformed::DeclarationValue {
                name,
                value: value.into(),
            }
            .at(range))
        }
    }

    fn expected(&self, what: &'static str) -> Fault {
        Malformed::expected(what, self.text, scan::space(self.text.as_bytes(), self.at))
    }
}
