//! Datatypes, values and lists.

use hedgerow_values::{Builtin, Facet};

use super::pruning::is_structured;
use super::{Hedge, Position};
use crate::write::relaxng::layout::{Printed, Printer};
use crate::write::relaxng::tree::{Id, Kind, Literal, Operator};

impl<'a> Printer<'a, Hedge> {
    /// A datatype's name, with `xs.` before it if a type of the file has taken that.
    fn datatype(&mut self, datatype: Builtin) -> Printed {
        let name = datatype.capitalised();
        if !self.tree.names.is_free(&name) {
            self.push("xs.")?;
        }
        self.push(&name)
    }

    pub(super) fn data(&mut self, datatype: Builtin, facets: &[(Facet, String)]) -> Printed {
        self.datatype(datatype)?;
        if facets.is_empty() {
            return Ok(());
        }
        self.block(["{", "}"], |it| {
            for (index, (facet, value)) in facets.iter().enumerate() {
                if index > 0 {
                    it.push(",")?;
                    it.gap()?;
                }
                it.push(&match facet {
                    Facet::Pattern => format!("{facet} = {}", literal(value)),
                    _ => format!("{facet} = {}", constant(value)),
                })?;
            }
            Ok(())
        })
    }

    /// The values in a choice, if they are all of one datatype that has to be named.
    pub(super) fn enumeration(&self, id: Id) -> Option<(Builtin, Vec<&'a Literal>)> {
        let tree = self.tree;
        let value = |id: Id| match &tree[id].kind {
            Kind::Value(datatype, value) if *datatype != Builtin::Token => Some((*datatype, value)),
            _ => None,
        };
        let members = tree.members(id, Operator::Choice);
        let (datatype, _) = value(members[0])?;
        let alike = |id| value(id).filter(|it| it.0 == datatype).map(|it| it.1);
        Some((
            datatype,
            members.into_iter().map(alike).collect::<Option<_>>()?,
        ))
    }

    pub(super) fn values(&mut self, datatype: Builtin, values: &[&Literal]) -> Printed {
        let spell = |it: &mut Self, value: &&Literal| {
            let text = match value {
                Literal::Text(text) if datatype.primitive() == Builtin::Decimal => constant(text),
                Literal::Text(text) => literal(text),
                Literal::Name(name) => {
                    literal(&it.spelling.qualified(name, &it.spelling.default.clone()))
                }
            };
            it.push(&text)
        };
        if datatype == Builtin::Token {
            return self.filled(values, spell);
        }
        self.datatype(datatype)?;
        self.block(["(", ")"], |it| it.filled(values, spell))
    }

    pub(super) fn list(&mut self, words: Id) -> Printed {
        self.push("List")?;
        self.block(["(", ")"], |it| match is_structured(it.tree, words) {
            true => it.pattern(words, Position::Whole),
            false => it
                .pattern(words, Position::Operand)
                .and_then(|()| it.push("{1}")),
        })
    }
}

/// A number as it is, and anything else as a string.
fn constant(text: &str) -> String {
    let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    match unsigned.splitn(2, '.').all(is_digits) {
        true => text.to_owned(),
        false => literal(text),
    }
}

/// A string, in single quotes if that spares escapes. Characters that do not show are escaped.
pub(super) fn literal(text: &str) -> String {
    let shows = |it: char| matches!(it, '"' | '\'' | '\\') || it.escape_debug().len() == 1;
    if text.contains(['"', '\\']) && !text.contains('\'') && text.chars().all(shows) {
        return format!("'{text}'");
    }
    let spell = |character: char| match character {
        '"' | '\\' | '\n' | '\r' | '\t' => character.escape_default().to_string(),
        _ if shows(character) => character.to_string(),
        _ => format!("\\u{{{:X}}}", u32::from(character)),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(spell)))
}
