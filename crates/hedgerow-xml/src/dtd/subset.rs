//! The DOCTYPE, its two subsets, and conditional sections (XML 1.0, §2.8 and §3.4).

use std::sync::Arc;

use memchr::memmem;

use super::input::{Frame, Parser};
use super::token::Opening;
use super::{Dtd, DtdCache};
use crate::declaration::Declaration;
use crate::malformed::Malformed;
use crate::{Diagnostic, Doctype, Limits, Origin, Outcome, Resolver, Result, Source, markup};

/// What reading a DTD depends on, beside its text.
#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub(crate) resolver: &'a Resolver,
    pub(crate) limits: &'a Limits,
    pub(crate) document: Declaration,
    /// A DTD that stands in for the external subset.
    pub(crate) given: Option<&'a Arc<Source>>,
    pub(crate) cache: Option<&'a DtdCache>,
}

/// A DOCTYPE, with what only the reader needs to know of it.
pub(crate) struct ParsedDoctype {
    pub(crate) doctype: Doctype,
    pub(crate) names_external_subset: bool,
    /// Notes on this document, which a shared DTD cannot hold.
    pub(crate) notes: Vec<Diagnostic>,
}

/// The index after the DOCTYPE that starts at `at`, if the text holds all of it.
pub(crate) fn doctype_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    let after =
        |from: usize, end: &[u8]| Some(from + memmem::find(&bytes[from..], end)? + end.len());
    let mut in_subset = false;
    loop {
        at = match &bytes[at..] {
            [] => return None,
            [quote @ (b'"' | b'\''), ..] => after(at + 1, &[*quote])?,
            [b'<', b'!', b'-', b'-', ..] => after(at + 4, b"-->")?,
            [b'<', b'?', ..] => after(at + 2, b"?>")?,
            [b'>', ..] if !in_subset => return Some(at + 1),
            [byte, ..] => {
                in_subset = *byte == b'[' || in_subset && *byte != b']';
                at + 1
            }
        };
    }
}

impl Environment<'_> {
    /// Reads the DOCTYPE at `start`, and its external subset.
    pub(crate) fn parse_doctype(self, source: &Arc<Source>, start: usize) -> Result<ParsedDoctype> {
        let frame = Frame::subset(Arc::clone(source), start + "<!DOCTYPE".len(), false);
        let mut parser = Parser::new(self, frame);
        parser.required_space()?;
        let name = parser.qualified_name("the name of the root element")?;
        let has_id = parser.plain_space() && parser.rest().starts_with(['S', 'P']);
        let id = has_id.then(|| parser.external_id()).transpose()?;
        parser.plain_space();
        let has_subset = parser.eat("[");
        if has_subset {
            parser.subset()?;
            parser.plain_space();
        }
        if !parser.eat(">") {
            return Err(parser.expected(match (has_subset, has_id) {
                (true, _) => "`>` to end the DOCTYPE",
                (false, true) => "`[` or `>`",
                (false, false) => "`SYSTEM`, `PUBLIC`, `[` or `>`",
            }));
        }
        parser.dtd.is_open_ended |= has_id || self.given.is_some();
        if let Some(error) = parser.undeclared.take()
            && (self.document.standalone || !parser.dtd.is_open_ended)
        {
            return Err(error);
        }
        let mut notes = Vec::new();
        let dtd = match (self.given, id) {
            (Some(given), _) => {
                parser.warn_of_additions();
                parser.finish(has_subset, given.origin(), || Ok(Arc::clone(given)))
            }
            (None, Some(id)) => match id.resolve(self.resolver, &id.span, &mut notes) {
                Ok(file) => parser.finish(has_subset, &file, || self.read(file.clone(), &id.span)),
                Err(unread) => parser.give_up(unread).map(|()| Arc::new(parser.dtd)),
            },
            (None, None) => Ok(Arc::new(parser.dtd)),
        }?;
        let doctype = Doctype {
            name: name.text.into(),
            location: name.span.location(),
            dtd,
        };
        Ok(ParsedDoctype {
            doctype,
            names_external_subset: has_id,
            notes,
        })
    }

    /// The DTD of a document whose only declarations are in `source`.
    pub(crate) fn parse_shared(self, source: &Arc<Source>) -> Result<Arc<Dtd>> {
        self.shared(source.origin(), || Ok(Arc::clone(source)))
    }

    fn parse_alone(self, source: Arc<Source>) -> Result<Dtd> {
        let mut parser = Parser::new(self, self.file_frame(source)?);
        parser.dtd.is_open_ended = true;
        parser.subset()?;
        Ok(parser.dtd)
    }

    fn shared(
        self,
        origin: &Origin,
        read: impl FnOnce() -> Result<Arc<Source>>,
    ) -> Result<Arc<Dtd>> {
        let parse = || self.parse_alone(read()?).map(Arc::new);
        match self.cache {
            Some(cache) => cache.get(origin, self.document, parse),
            None => parse(),
        }
    }
}

impl Parser<'_> {
    /// Adds the external subset.
    fn finish(
        mut self,
        has_internal_subset: bool,
        origin: &Origin,
        read: impl FnOnce() -> Result<Arc<Source>>,
    ) -> Result<Arc<Dtd>> {
        let outcome = if !has_internal_subset {
            match self.environment.shared(origin, read) {
                Ok(dtd) => return Ok(dtd),
                Err(error) => Err(error),
            }
        } else if self.is_skipping() {
            Ok(())
        } else {
            read().and_then(|source| {
                self.budget.earn(source.text().len() as u64);
                self.frame = self.environment.file_frame(source)?;
                self.subset()
            })
        };
        outcome.or_else(|error| self.give_up(error))?;
        Ok(Arc::new(self.dtd))
    }

    /// If `error` says that a file is out of reach, keeps it and leaves all open entities.
    fn give_up(&mut self, error: Box<Diagnostic>) -> Result<()> {
        if error.code.outcome() != Outcome::CouldNotRun {
            return Err(error);
        }
        self.dtd.unread.get_or_insert(*error);
        self.sections.clear();
        while self.leave() {}
        Ok(())
    }

    /// Reads declarations to the end of the file, or past the `]` of the internal subset.
    pub(super) fn subset(&mut self) -> Result<()> {
        loop {
            self.plain_space();
            self.least_trusted = self.frame.source.origin().clone();
            self.missing = None;
            if !self.is_external() && self.eat("]") {
                return Ok(());
            }
            if !self.rest().is_empty() {
                if let Err(error) = self.markup() {
                    self.give_up(error)?;
                    if self.frame.in_file {
                        return Ok(());
                    }
                }
            } else if self.frame.whole && self.sections.len() > self.frame.sections {
                return Err(self.unclosed(&self.sections[self.frame.sections]));
            } else if !self.is_external() {
                return Err(self.expected("`]` to end the internal subset"));
            } else if !self.leave() {
                return Ok(());
            }
        }
    }

    fn markup(&mut self) -> Result<()> {
        let (text, at) = (self.frame.source.text(), self.frame.at);
        let rest = self.rest();
        let (end, what) = if rest.starts_with("<!--") {
            (
                markup::comment(text, at).map(|it| it.map(|(_, end)| end)),
                "a comment",
            )
        } else if rest.starts_with("<?") {
            let end = markup::instruction(text, at).map(|it| it.map(|(_, end)| end));
            (end, "a processing instruction")
        } else if rest.starts_with('%') {
            self.trace_gap();
            return self.enter(true);
        } else {
            self.declaration()?;
            self.trace_gap();
            return Ok(());
        };
        self.frame.at = end
            .map_err(|it| self.error(it))?
            .ok_or_else(|| self.unfinished(what))?;
        self.trace_comment(at);
        Ok(())
    }

    fn declaration(&mut self) -> Result<()> {
        let start = self.frame.at;
        if let Some(opening) = self.open("<![")? {
            if !self.is_external() {
                return Err(self.error(Malformed::SectionInInternalSubset.at(start..start + 3)));
            }
            return self.section(opening);
        }
        if self.sections.len() > self.frame.sections && self.eat("]]>") {
            if let Some(opening) = self.sections.pop() {
                self.check_nesting(&opening, "this conditional section")?;
            }
            return Ok(());
        }
        let Some(opening) = self.open("<!")? else {
            return Err(self.expected("a declaration"));
        };
        let body = if self.keyword("ELEMENT") {
            Self::element
        } else if self.keyword("ATTLIST") {
            Self::attribute_list
        } else if self.keyword("ENTITY") {
            Self::entity
        } else if self.keyword("NOTATION") {
            Self::notation
        } else {
            return Err(self.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`"));
        };
        body(self)?;
        self.space()?;
        if !self.eat(">") {
            return Err(self.expected("`>` to end the declaration"));
        }
        self.check_nesting(&opening, "this declaration")
    }

    fn section(&mut self, opening: Opening) -> Result<()> {
        self.space()?;
        let included = self.keyword("INCLUDE");
        if !included && !self.keyword("IGNORE") {
            return Err(self.expected("`INCLUDE` or `IGNORE`"));
        }
        self.space()?;
        if !self.eat("[") {
            return Err(self.expected("`[`"));
        }
        self.check_nesting(&opening, "this conditional section")?;
        if included {
            self.sections.push(opening);
            return Ok(());
        }
        let mut depth = 1;
        while depth > 0 {
            let Some(skip) = memchr::memchr2(b'<', b']', self.rest().as_bytes()) else {
                if self.frame.whole {
                    return Err(self.unclosed(&opening));
                }
                self.leave();
                continue;
            };
            self.frame.at += skip;
            if self.eat("<![") {
                depth += 1;
            } else if self.eat("]]>") {
                depth -= 1;
            } else {
                self.frame.at += 1;
            }
        }
        self.check_nesting(&opening, "this conditional section")
    }

    fn unclosed(&self, section: &Opening) -> Box<Diagnostic> {
        self.ends_inside("a conditional section")
            .diagnostic()
            .at(section.span.location())
            .into()
    }
}
