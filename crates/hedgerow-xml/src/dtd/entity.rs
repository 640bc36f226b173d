//! Entity and notation declarations (XML 1.0, §4.2 and §4.7).

use std::sync::Arc;

use indexmap::map::Entry;

use super::input::{Parameter, Parser};
use super::{External, ExternalKind, Word};
use crate::malformed::Malformed;
use crate::markup::{self, Reference};
use crate::phrase::quoted;
use crate::{Diagnostic, Origin, Resolver, Result, Source, Span};

#[derive(Debug)]
pub(crate) struct Entity {
    pub(crate) name: Word,
    pub(crate) replacement: Replacement,
    /// Whether it is declared in the external subset or in a parameter entity.
    pub(crate) external: bool,
}

#[derive(Debug)]
pub(crate) enum Replacement {
    /// The source's origin is that of the least trusted text that went into it.
    Text(Arc<Source>),
    File(ExternalId),
    /// A file in this notation.
    Unparsed(Word),
}

/// `SYSTEM "…"` or `PUBLIC "…" "…"`.
#[derive(Debug)]
pub(crate) struct ExternalId {
    system: String,
    public: Option<String>,
    /// The file that declares it, trusted as far as the least trusted text in the declaration.
    /// Otherwise a document could put any path into a trusted DTD, through a parameter entity.
    base: Origin,
    pub(crate) span: Span,
}

impl Entity {
    /// The replacement text of an internal entity.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.replacement {
            Replacement::Text(source) => Some(source.text()),
            _ => None,
        }
    }
}

impl ExternalId {
    fn declaration(&self, name: &Word, notation: Option<&Word>) -> External {
        let unparsed = |notation: &Word| ExternalKind::Unparsed(notation.text.clone());
        External {
            kind: notation.map_or(ExternalKind::Parsed, unparsed),
            name: name.text.clone(),
            public: self.public.clone(),
            system: Some(self.system.clone()),
        }
    }

    /// Finds the file. Errors and new notes are placed at `span`.
    pub(crate) fn resolve(
        &self,
        resolver: &Resolver,
        span: &Span,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Origin> {
        let reference = crate::Reference {
            system: &self.system,
            public: self.public.as_deref(),
        };
        let mut guesses = Vec::new();
        let found = resolver.resolve(reference, &self.base, &mut guesses);
        notes.extend(guesses.into_iter().map(|note| note.at(span.location())));
        found.map_err(|error| error.at(span.location()).into())
    }
}

impl Parser<'_> {
    pub(super) fn entity(&mut self) -> Result<()> {
        let (external, base) = (self.is_external(), self.frame.base.clone());
        self.required_space()?;
        let is_parameter = self.eat("%");
        if is_parameter {
            self.required_space()?;
        }
        let name = self.simple_name("the name of an entity")?;
        self.required_space()?;
        let replacement = if self.rest().starts_with(['"', '\'']) {
            let text = self.entity_value()?;
            Replacement::Text(Source::new(self.least_trusted.clone(), text))
        } else if !self.rest().starts_with(['S', 'P']) {
            return Err(self.expected("a value in quotes, `SYSTEM` or `PUBLIC`"));
        } else {
            let (id, mut notation) = (self.external_id()?, None);
            if self.space()? && !is_parameter && self.keyword("NDATA") {
                self.required_space()?;
                notation = Some(self.simple_name("the name of a notation")?);
            }
            if !is_parameter && !self.dtd.entities.contains_key(&name.text) {
                self.trace_external(|| id.declaration(&name, notation.as_ref()));
            }
            match notation {
                Some(notation) => Replacement::Unparsed(notation),
                None => Replacement::File(ExternalId {
                    base: base.trusted_as(&id.base),
                    ..id
                }),
            }
        };
        if self.is_skipping() {
            return Ok(());
        }
        let (key, entity) = (
            name.text.clone(),
            Entity {
                name,
                replacement,
                external,
            },
        );
        if is_parameter {
            self.warn_if_overridden(&entity.name);
            self.trace_parameter(&entity.name);
            self.parameters.entry(key).or_insert(Parameter {
                entity,
                is_open: false,
            });
        } else {
            self.dtd.entities.entry(key).or_insert(entity);
        }
        Ok(())
    }

    /// A literal with its character references and parameter entities replaced (§4.5).
    fn entity_value(&mut self) -> Result<String> {
        let range = self.literal("a value in quotes")?;
        let depth = self.outer.len();
        let mut value = String::new();
        self.frame.at = range.start;
        loop {
            let (text, at) = (self.frame.source.text(), self.frame.at);
            let text = if self.outer.len() == depth {
                &text[..range.end]
            } else {
                text
            };
            let run = memchr::memchr2(b'&', b'%', &text.as_bytes()[at..]);
            let stop = run.map_or(text.len(), |run| at + run);
            value.push_str(&text[at..stop]);
            self.frame.at = stop;
            match text.as_bytes().get(stop) {
                Some(b'%') => {
                    self.enter(false)?;
                    self.trace_piece(depth, value.len());
                }
                Some(_) => {
                    let (reference, end) =
                        markup::whole_reference(text, stop).map_err(|it| self.error(it))?;
                    match reference {
                        Reference::Character(character) => value.push(character),
                        _ => value.push_str(&text[stop..end]),
                    }
                    self.frame.at = end;
                }
                None if self.outer.len() > depth => {
                    self.leave();
                    self.trace_piece(depth, value.len());
                }
                None => {
                    self.frame.at += 1;
                    return Ok(value);
                }
            }
        }
    }

    pub(super) fn external_id(&mut self) -> Result<ExternalId> {
        let public = self.public_id()?;
        self.required_space()?;
        let range = self.literal("a system identifier in quotes")?;
        Ok(ExternalId {
            system: self.frame.source.text()[range.clone()].to_owned(),
            public,
            base: self.frame.base.trusted_as(&self.least_trusted),
            span: self.span(range),
        })
    }

    /// `SYSTEM`, or `PUBLIC` and its literal.
    fn public_id(&mut self) -> Result<Option<String>> {
        if self.keyword("SYSTEM") {
            return Ok(None);
        } else if !self.keyword("PUBLIC") {
            return Err(self.expected("`SYSTEM` or `PUBLIC`"));
        }
        self.required_space()?;
        let range = self.literal("a public identifier in quotes")?;
        let text = self.frame.source.text();
        let allowed =
            |it: char| it.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(it);
        match text[range.clone()]
            .char_indices()
            .find(|&(_, character)| !allowed(character))
        {
            Some((index, character)) => {
                let at = range.start + index;
                let fault = Malformed::PublicId(character.into()).at(at..at + character.len_utf8());
                Err(self.error(fault))
            }
            None => Ok(Some(text[range].to_owned())),
        }
    }

    pub(super) fn notation(&mut self) -> Result<()> {
        self.required_space()?;
        let Word {
            text: name, span, ..
        } = self.simple_name("the name of a notation")?;
        self.required_space()?;
        let (public, mut system) = (self.public_id()?, None);
        let (is_public, is_spaced) = (public.is_some(), self.space()?);
        if is_spaced && !(is_public && self.rest().starts_with('>')) {
            let range = self.literal("a system identifier in quotes")?;
            system = Some(self.frame.source.text()[range].to_owned());
        } else if !is_public {
            return Err(self.expected("a space"));
        }
        self.trace_external(|| External {
            kind: ExternalKind::Notation,
            name: name.clone(),
            public,
            system,
        });
        match self.dtd.notations.entry(name) {
            Entry::Vacant(entry) => _ = entry.insert(span),
            Entry::Occupied(first) => {
                let fault = span
                    .error(format!(
                        "notation {} is declared twice",
                        quoted(first.key())
                    ))
                    .with_related("first declared here", first.get().location());
                self.invalid(fault)?;
            }
        }
        Ok(())
    }
}
