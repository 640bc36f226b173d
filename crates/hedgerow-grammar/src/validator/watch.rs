//! The checks that follow a document beside the automaton: identity constraints, references in
//! default values, and the caller's wish for types. A run that needs none of them never comes here.

use std::ops::Range;

use hedgerow_xml::{Context, Flow, StartTag, Text};
use smallvec::SmallVec;

use super::Validator;
use super::keys::Opening;
use super::value::Place;
use crate::id::Symbol;
use crate::{Preset, TypeId};

impl Validator<'_> {
    /// The types that the innermost element may still have.
    fn live_types(&self) -> SmallVec<[TypeId; 4]> {
        let threads = self.run.automaton.states.threads(self.run.state);
        threads.iter().map(|thread| thread.ty).collect()
    }

    /// Called before a start tag is looked at.
    pub(super) fn watch_parent(&mut self) -> Flow {
        if self.typing.is_none() {
            return Ok(());
        }
        let types = self.live_types();
        self.typing
            .as_mut()
            .map_or(Ok(()), |typing| typing.narrow(&types))
    }

    /// Called when an element has been entered or skipped, before its attributes are read.
    pub(super) fn watch_start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let variant = self.variant.take();
        if self.typing.is_some() {
            let types = match variant {
                _ if self.skipped > 0 => SmallVec::new(),
                Some(variant) => SmallVec::from_slice(&[variant]),
                None => self.live_types(),
            };
            let (name, mark) = (tag.name().qualified, context.mark(tag.name_range()));
            self.typing
                .as_mut()
                .map_or(Ok(()), |typing| typing.start(name, mark, &types))?;
        }
        let thread = self.run.automaton.states.threads(self.run.state).first();
        let Some(declared) = thread.map(|thread| thread.ty).filter(|_| self.skipped == 0) else {
            return Ok(());
        };
        let actual = variant.unwrap_or(declared);
        self.still_empty = Some(actual);
        for (name, preset) in &*self.grammar[actual].traits.attribute_defaults {
            let is_absent = || {
                let Symbol(symbol) = self.grammar.alphabet.symbol_of(name);
                tag.attributes()
                    .all(|attribute| attribute.symbol() != symbol)
            };
            if preset.values.has_roles() && is_absent() {
                self.note_default(preset, tag.name_range(), context)?;
            }
        }
        if let Some(keys) = &mut self.keys {
            let symbol = self.run.innermost().unwrap_or(Symbol(tag.symbol()));
            keys.start(
                &Opening {
                    tag,
                    symbol,
                    declared,
                    actual,
                },
                &mut self.run,
                context,
            );
        }
        self.report_keys()
    }

    pub(super) fn watch_text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        self.still_empty = self.still_empty.filter(|_| text.content.is_empty());
        let length = self
            .keys
            .as_mut()
            .map_or(0, |keys| keys.text(text.content).len());
        self.check_length(length, &text.range.clone().into(), context)
    }

    /// Called when all of an element has been read, before it is left.
    pub(super) fn watch_end(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        if self.typing.is_some() {
            let types = match self.run.accepted_types() {
                [] => self.live_types(),
                accepted => accepted.into(),
            };
            self.typing
                .as_mut()
                .map_or(Ok(()), |typing| typing.end(&types))?;
        }
        let grammar = self.grammar;
        if let Some(preset) = self
            .still_empty
            .take()
            .and_then(|ty| grammar[ty].traits.default.as_ref())
        {
            self.note_default(preset, tag, context)?;
        }
        if let Some(keys) = &mut self.keys {
            keys.end(context);
        }
        self.report_keys()
    }

    fn note_default(&mut self, preset: &Preset, at: Range<usize>, context: &Context<'_>) -> Flow {
        self.note_roles(&preset.values, &preset.text, &Place::Here(at), context)
    }

    #[inline]
    fn report_keys(&mut self) -> Flow {
        match &mut self.keys {
            Some(keys) if !keys.errors.is_empty() => {
                keys.errors.drain(..).try_for_each(&mut *self.report)
            }
            _ => Ok(()),
        }
    }
}
