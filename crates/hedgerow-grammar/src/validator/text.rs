//! Text that is a value, and text that should not be there.

use std::mem;
use std::ops::Range;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Context, Diagnostic, Flow, Halt, Location, Mark, Text, chars};

use super::Validator;
use super::spelling::innermost;
use super::value::{Place, invalid_value};
use crate::TermId;
use crate::automaton::Token;
use crate::id::StateId;
use crate::term::Parts;

/// What has become of the text since the last tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pending {
    /// There is none, or it was read piece by piece.
    Nothing,
    /// It is in the buffer, and began here.
    Buffered(Mark),
    /// It has been read as a value, or reported.
    Settled,
}

impl Validator<'_> {
    /// Takes text where a value may stand. Most values come whole, and are tested where they lie.
    #[inline(always)]
    pub(super) fn piece_of_value(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if text.last && matches!(self.pending, Pending::Nothing) && !self.is_dtd {
            self.pending = Pending::Settled;
            return self.last_value(text.content, text.blank, text.range.clone().into(), context);
        }
        self.buffer_value(text, context)
    }

    fn buffer_value(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if self.is_dtd {
            return self.content_in_empty(context.location(text.range.clone()), context);
        }
        let mark = match self.pending {
            Pending::Buffered(mark) => mark,
            Pending::Nothing | Pending::Settled => context.mark(text.range.clone()),
        };
        self.buffer.push_str(text.content);
        self.pending = Pending::Buffered(mark.with_length(self.buffer.len()));
        self.check_length(self.buffer.len(), &Place::Earlier(mark), context)
    }

    /// Ends the run if a value that has to be kept whole is too long.
    #[inline]
    pub(super) fn check_length(
        &mut self,
        length: usize,
        at: &Place,
        context: &Context<'_>,
    ) -> Flow {
        let limits = &self.run.automaton.limits;
        if length <= limits.token_size {
            return Ok(());
        }
        (self.report)(limits.token_exceeded("the value").at(at.location(context)))?;
        Err(Halt)
    }

    /// Reads the value, perhaps empty, that an end tag completes.
    #[inline]
    pub(super) fn end_of_value(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        match self.pending {
            Pending::Nothing => self.last_value("", true, tag.into(), context),
            Pending::Buffered(mark) => self.with_buffer(|this, text| {
                this.last_value(text, chars::is_blank(text), Place::Earlier(mark), context)
            }),
            Pending::Settled => Ok(()),
        }
    }

    /// Reads any text that a start tag completes.
    pub(super) fn text_before_child(&mut self, context: &Context<'_>) -> Flow {
        let Pending::Buffered(mark) = mem::replace(&mut self.pending, Pending::Nothing) else {
            return Ok(());
        };
        self.with_buffer(|this, text| {
            // If no child may come here, that is the mistake, and the text is not to blame.
            if this.expected_children().is_empty() {
                return Ok(());
            }
            let token = if chars::is_blank(text) {
                Token::Blank
            } else {
                Token::Text
            };
            this.value(token, text, Place::Earlier(mark), context)
        })
    }

    fn with_buffer(&mut self, read: impl FnOnce(&mut Self, &str) -> Flow) -> Flow {
        let mut buffer = mem::take(&mut self.buffer);
        let flow = read(self, &buffer);
        buffer.clear();
        self.buffer = buffer;
        flow
    }

    /// Reads the text before an end tag. Skipping it is of use only if the element may end anyway.
    #[inline(always)]
    fn last_value(&mut self, text: &str, blank: bool, at: Place, context: &Context<'_>) -> Flow {
        let token = if blank && self.run.may_end() {
            Token::Blank
        } else {
            Token::Text
        };
        self.value(token, text, at, context)
    }

    #[inline(always)]
    fn value(&mut self, token: Token, text: &str, at: Place, context: &Context<'_>) -> Flow {
        let probe = self.run.probe(token);
        let is_possible = probe.next != StateId::DEAD || token == Token::Blank;
        if is_possible && self.read(token, probe, text, at.clone(), context)? {
            return Ok(());
        }
        self.invalid_text(text, &at, context)
    }

    #[cold]
    fn invalid_text(&mut self, text: &str, at: &Place, context: &Context<'_>) -> Flow {
        let allowed = self.allowed_values(Token::Text);
        let next = self.run.probe(Token::Text).next;
        if next == StateId::DEAD {
            return match chars::is_blank(text) {
                true => Ok(()),
                false => self.stray_text(text, at.location(context), context),
            };
        }
        let element = innermost(context, self.run.depth());
        let error = if allowed.is_empty_string() {
            let found = if chars::is_blank(text) {
                "whitespace"
            } else {
                "text"
            };
            let message = format!("{element} must be empty, but has {found}");
            Diagnostic::error(Code::UnexpectedText, message)
        } else {
            invalid_value(text, &element, &allowed, context)
        };
        let error = self.with_definition(error.at(at.location(context)));
        self.run.state = next;
        (self.report)(error)
    }

    /// Points at the type of the innermost element, if only one is in question.
    fn with_definition(&self, error: Diagnostic) -> Diagnostic {
        let [thread] = self.run.automaton.states.threads(self.run.state) else {
            return error;
        };
        let ty = &self.grammar[thread.ty];
        let label = match &ty.name {
            Some(name) => format!("{} is defined here", quoted(&name.local)),
            None => "its type is defined here".to_owned(),
        };
        error.with_related(label, ty.span.location())
    }

    /// Reports anything at all inside an element that a DTD declares empty.
    #[cold]
    pub(super) fn content_in_empty(&mut self, at: Location, context: &Context<'_>) -> Flow {
        let element = innermost(context, self.run.depth());
        let message = format!("{element} is declared EMPTY, but has content");
        let error = Diagnostic::error(Code::UnexpectedText, message)
            .at(at)
            .with_help("not even whitespace or a comment may stand in it");
        let error = self.with_definition(error);
        self.allow_any_text();
        (self.report)(error)
    }

    pub(super) fn allow_any_text(&mut self) {
        let states = &mut self.run.automaton.states;
        self.run.state = states.replace(self.run.state, Parts::VALUES, TermId::TEXT);
    }

    #[cold]
    pub(super) fn unexpected_text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if mem::replace(&mut self.pending, Pending::Settled) == Pending::Settled {
            return Ok(());
        }
        let mut range = text.range.clone();
        if text.literal && range.len() == text.content.len() {
            range.start = range.end - text.content.trim_start_matches(chars::is_space).len();
            range.end = range.start + chars::trim(text.content).len();
        }
        self.stray_text(text.content, context.location(range), context)
    }

    fn stray_text(&mut self, text: &str, at: Location, context: &Context<'_>) -> Flow {
        let found = match chars::trim(text) {
            "" => "a CDATA section or character reference".to_owned(),
            words => format!("text {}", quoted(words)),
        };
        let element = innermost(context, self.run.depth());
        let expected = self.expectation(context);
        let message = format!("{found} is not allowed in {element}; {expected}");
        self.allow_for_intruder();
        (self.report)(Diagnostic::error(Code::UnexpectedText, message).at(at))
    }
}
