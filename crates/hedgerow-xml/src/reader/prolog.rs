//! What is outside the root element: declarations, the DOCTYPE, comments and instructions.

use std::sync::Arc;

use super::{Flow, Handler, Markup, Mode, Reader, SchemaHint};
use crate::declaration::{self, Declaration};
use crate::dtd::{self, Environment};
use crate::malformed::Malformed;
use crate::{Result, chars, markup, scan};

const DOCTYPE: &str = "<!DOCTYPE";

/// What follows comments, instructions and whitespace.
enum Next {
    Doctype,
    Element,
    End,
}

impl Reader<'_> {
    /// Reads up to the root's start tag, unless that has been done, and brings the DTD up to date.
    pub(super) fn prolog(&mut self) -> Result<()> {
        if !self.is_past_prolog {
            self.declaration = self.read_declaration(None)?;
        }
        while !self.is_past_prolog {
            match self.miscellany()? {
                Next::Element => self.is_past_prolog = true,
                Next::End => return Err(self.error_here(Malformed::NoRoot, 0)),
                Next::Doctype if self.doctype_text.is_none() => self.read_doctype()?,
                Next::Doctype => {
                    return Err(self.error_here(Malformed::MisplacedDoctype, DOCTYPE.len()));
                }
            }
        }
        self.load_dtd()
    }

    /// Reads from the root's end tag to the end of the file.
    pub(super) fn epilog(&mut self) -> Result<()> {
        match self.miscellany()? {
            Next::End => Ok(()),
            Next::Element => Err(self.error_here(Malformed::SecondRoot, 1)),
            Next::Doctype => Err(self.error_here(Malformed::MisplacedDoctype, DOCTYPE.len())),
        }
    }

    /// Reads any declaration at the start of a file. `document` is given in an external entity.
    pub(super) fn read_declaration(
        &mut self,
        document: Option<Declaration>,
    ) -> Result<Declaration> {
        self.look_ahead("<?xml ".len());
        if declaration::is_present(self.inputs.text()) {
            self.whole("the XML declaration", |text, _| {
                Ok(text.find("?>").map(|end| end + 2))
            })?;
        }
        let (declaration, end) =
            declaration::parse(self.inputs.text(), document).map_err(|it| self.error(it))?;
        self.state.at = end;
        Ok(declaration)
    }

    /// Makes `count` bytes visible from the current token on, if there are as many.
    fn look_ahead(&mut self, count: usize) {
        while self.inputs.text().len() < self.state.at + count && !self.inputs.is_last() {
            self.advance();
        }
    }

    /// Reads on until `end` finds the end of the current token, and returns that.
    fn whole(
        &mut self,
        what: &'static str,
        end: impl Fn(&str, usize) -> std::result::Result<Option<usize>, crate::malformed::Fault>,
    ) -> Result<usize> {
        loop {
            match end(self.inputs.text(), self.state.at).map_err(|fault| self.error(fault))? {
                Some(end) if end - self.state.at <= self.inputs.options.limits.token_size => {
                    return Ok(end);
                }
                _ => self.complete(what)?,
            }
        }
    }

    fn miscellany(&mut self) -> Result<Next> {
        loop {
            self.look_ahead(DOCTYPE.len());
            let (text, at) = (self.inputs.text(), self.state.at);
            let rest = &text[at..];
            self.state.at = if rest.starts_with(chars::is_space) {
                scan::space(text.as_bytes(), at)
            } else if rest.starts_with("<!--") {
                let end = self.whole("a comment", |text, at| {
                    Ok(markup::comment(text, at)?.map(|it| it.1))
                })?;
                self.keep_markup(end);
                end
            } else if rest.starts_with("<?") {
                self.instruction()?
            } else if rest.starts_with(DOCTYPE) {
                return Ok(Next::Doctype);
            } else if rest.is_empty() {
                return self.inputs.window().check().map(|()| Next::End);
            } else {
                let what = match rest.as_bytes() {
                    [b'<', b'/', ..] => "an end tag",
                    [b'<', b'!', b'[', ..] => "a CDATA section",
                    [b'<', b'!', ..] => {
                        return Err(self.error(Malformed::expected(
                            "`--` or `DOCTYPE`",
                            text,
                            at + 2,
                        )));
                    }
                    [b'<', ..] => return Ok(Next::Element),
                    [b'&', ..] => "a reference",
                    _ => "text",
                };
                let length = rest.chars().next().map_or(0, char::len_utf8);
                return Err(self.error_here(Malformed::OutsideRoot(what), length));
            };
        }
    }

    fn instruction(&mut self) -> Result<usize> {
        let end = |text: &str, at| Ok(markup::instruction(text, at)?.map(|(_, end)| end));
        let end = self.whole("a processing instruction", end)?;
        self.keep_markup(end);
        let at = self.state.at;
        if !self.is_past_prolog
            && let Ok(Some((("xml-model", data), _))) = markup::instruction(self.inputs.text(), at)
        {
            let location = self.inputs.location(at..end);
            self.models.extend(SchemaHint::parse(
                data,
                location,
                self.inputs.options.limits,
            ));
        }
        Ok(end)
    }

    /// Keeps the comment or instruction that ends at `end`, if the handler is to hear of it.
    fn keep_markup(&mut self, end: usize) {
        if self.state.mode == Mode::Infoset {
            let at = self.state.at;
            let kept = (self.inputs.text()[at..end].into(), self.inputs.line(at));
            self.outer_markup.push(kept);
        }
    }

    pub(super) fn report_outer_markup(&mut self, handler: &mut impl Handler) -> Flow {
        for (text, line) in std::mem::take(&mut self.outer_markup) {
            if text.starts_with("<?") {
                if let Ok(Some(((target, data), _))) = markup::instruction(&text, 0) {
                    handler.outer_markup(Markup::Instruction { target, data }, line)?;
                }
            } else if let Ok(Some((comment, _))) = markup::comment(&text, 0) {
                handler.outer_markup(Markup::Comment(comment), line)?;
            }
        }
        Ok(())
    }

    fn read_doctype(&mut self) -> Result<()> {
        let found = self.whole("the DOCTYPE", |text, at| {
            Ok(dtd::doctype_end(text.as_bytes(), at))
        });
        let end = *found.as_ref().unwrap_or(&self.inputs.text().len());
        // A DOCTYPE with no end has a mistake in it, which the parser is better at placing.
        if found
            .as_ref()
            .is_err_and(|error| error.code != crate::Code::Malformed)
        {
            return found.map(drop);
        } else if found.is_err() {
            self.inputs.window().check()?;
        }
        self.doctype_text = Some((self.inputs.window().to_source(end), self.state.at));
        self.is_dtd_current = false;
        self.load_dtd()?;
        self.state.at = found?;
        Ok(())
    }

    fn load_dtd(&mut self) -> Result<()> {
        if self.is_dtd_current {
            return Ok(());
        }
        let mut environment = Environment {
            resolver: self.inputs.options.resolver,
            limits: self.inputs.options.limits,
            document: self.declaration,
            given: self.external_subset.as_ref(),
            cache: self.cache,
        };
        let mut names_external_subset = false;
        if let Some((source, start)) = &self.doctype_text {
            let parsed = environment.parse_doctype(source, *start)?;
            self.state.dtd = Arc::clone(&parsed.doctype.dtd);
            (self.doctype, self.notes) = (Some(parsed.doctype), parsed.notes);
            names_external_subset = parsed.names_external_subset;
        } else if let Some(source) = environment.given {
            environment.document.standalone = false;
            self.state.dtd = environment.parse_shared(source)?;
        }
        // A document makes no claim about a DTD that it has never heard of.
        self.state.standalone = self.declaration.standalone
            && (names_external_subset || self.external_subset.is_none());
        self.is_dtd_current = true;
        Ok(())
    }
}
