//! The subset of XPath that selectors and fields are written in (Structures §3.11.6).

use hedgerow_grammar::{ExpandedName, NameSet, Path};
use hedgerow_values::Context;
use hedgerow_xml::chars::{is_name_char, is_name_start, trim};
use hedgerow_xml::phrase::quoted;

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("a step is missing at the end")]
    Unfinished,
    #[error("{} is beyond the XPath that XSD allows: `.`, names, `*`, `@`, `/`, `|` and a leading `.//`", quoted(.0))]
    Unexpected(String),
    #[error("the prefix {} is not declared", quoted(.0))]
    Prefix(String),
    #[error("an attribute is selected, which only `xs:field` can do")]
    AttributeInSelector,
    #[error("a step follows an attribute")]
    StepAfterAttribute,
}

/// The alternatives of a selector, or of a field.
pub(super) fn parse(text: &str, is_field: bool, context: &dyn Context) -> Result<Vec<Path>, Fault> {
    let mut parser = Parser {
        rest: text,
        context,
    };
    let mut paths = vec![parser.path()?];
    while parser.eat(&["|"]) {
        paths.push(parser.path()?);
    }
    if !trim(parser.rest).is_empty() {
        return Err(parser.unexpected());
    }
    if !is_field && paths.iter().any(|path| path.attribute.is_some()) {
        return Err(Fault::AttributeInSelector);
    }
    Ok(paths)
}

struct Parser<'a> {
    rest: &'a str,
    context: &'a dyn Context,
}

impl<'a> Parser<'a> {
    /// Moves past these tokens, if they all come next.
    fn eat(&mut self, tokens: &[&str]) -> bool {
        let rest = tokens
            .iter()
            .try_fold(self.rest, |rest, token| trim(rest).strip_prefix(token));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn path(&mut self) -> Result<Path, Fault> {
        let mut path = Path {
            anywhere: self.eat(&[".", "//"]),
            steps: Vec::new(),
            attribute: None,
        };
        loop {
            if trim(self.rest).starts_with("..") {
                return Err(self.unexpected());
            } else if self.eat(&["@"]) || self.eat(&["attribute", "::"]) {
                path.attribute = Some(self.name_test()?);
            } else if self.eat(&["child", "::"]) || !self.eat(&["."]) {
                path.steps.push(self.name_test()?);
            }
            if trim(self.rest).starts_with("//") || !self.eat(&["/"]) {
                return Ok(path);
            }
            if path.attribute.is_some() {
                return Err(Fault::StepAfterAttribute);
            }
        }
    }

    fn name_test(&mut self) -> Result<NameSet, Fault> {
        if self.eat(&["*"]) {
            return Ok(NameSet::any());
        }
        self.rest = trim(self.rest);
        let first = self.name()?;
        let Some(rest) = self
            .rest
            .strip_prefix(':')
            .filter(|it| !it.starts_with(':'))
        else {
            return Ok(ExpandedName::new("", first).into());
        };
        let namespace = self
            .context
            .namespace(first)
            .ok_or_else(|| Fault::Prefix(first.into()))?;
        self.rest = rest;
        if let Some(rest) = rest.strip_prefix('*') {
            self.rest = rest;
            return Ok(NameSet::namespace(namespace));
        }
        Ok(ExpandedName::new(namespace, self.name()?).into())
    }

    fn name(&mut self) -> Result<&'a str, Fault> {
        let end = self.rest.find(|it| it == ':' || !is_name_char(it));
        let (name, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        if !name.starts_with(is_name_start) {
            return Err(self.unexpected());
        }
        self.rest = rest;
        Ok(name)
    }

    fn unexpected(&self) -> Fault {
        match trim(self.rest) {
            "" => Fault::Unfinished,
            rest => Fault::Unexpected(rest.into()),
        }
    }
}
