//! The loop over an element's content, and the state that it keeps.
//!
//! It runs over one stretch of text and stops when it needs another. A token that the text cuts
//! short has had no effect, and is read again from its start.

use std::collections::HashSet;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;

use super::event::AttributeData;
use super::inputs::Inputs;
use super::names::{NameId, Names, NamespaceId};
use super::rules::Rules;
use super::text::CHUNK;
use super::{Context, Halt, Handler, Markup, Mode};
use crate::dtd::Dtd;
use crate::expansion::Expander;
use crate::malformed::{Fault, Malformed};
use crate::markup::{self, Reference};
use crate::{Diagnostic, Mark, chars, scan};

/// All that the reader knows, apart from its inputs.
pub(super) struct State {
    /// The index of the current token.
    pub(super) at: usize,
    pub(super) mode: Mode,
    pub(super) dtd: Arc<Dtd>,
    /// Whether the document claims that it does not depend on external declarations.
    pub(super) standalone: bool,
    pub(super) names: Names,
    pub(super) open: Vec<Open>,
    /// The places of the outer open elements. Those of the rest are indices into the current text.
    pub(super) marks: Vec<Mark>,
    pub(super) in_cdata: bool,
    /// What the DTD does to the tags of each element type that has been met.
    pub(super) rules: Rules,
    /// How many start tags have been begun.
    pub(super) tags: u64,
    pub(super) attributes: Vec<AttributeData>,
    /// The values of the current tag that are not as written.
    pub(super) rewritten: String,
    pub(super) identities: Vec<((NamespaceId, NameId), usize)>,
    pub(super) expander: Expander,
    /// The undeclared entities, and the messages about standing alone, that have been reported.
    pub(super) reported: HashSet<String>,
}

pub(super) struct Open {
    pub(super) name: NameId,
    /// The index of the name in the start tag.
    pub(super) at: usize,
    /// The namespace declarations in scope outside it.
    pub(super) scope: usize,
}

/// Why the loop stopped.
pub(super) enum Stop {
    /// The text ends inside this kind of token.
    Cut(&'static str),
    /// The text is used up, or too little of it is left to tell how its next piece ends.
    Drained,
    /// The current token, which ends here, refers to this entity.
    Entity {
        entity: usize,
        end: usize,
    },
    /// The root element has ended.
    Closed,
    Halted,
    Fault(Box<Fault>),
    Error(Box<Diagnostic>),
}

/// The index after a token.
pub(super) type Step<T = usize> = Result<T, Stop>;

impl From<Halt> for Stop {
    fn from(Halt: Halt) -> Self {
        Self::Halted
    }
}

impl From<Fault> for Stop {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::Fault(fault.into())
    }
}

impl From<Diagnostic> for Stop {
    #[cold]
    fn from(error: Diagnostic) -> Self {
        Self::Error(error.into())
    }
}

impl State {
    pub(super) fn new(at: usize, mode: Mode, dtd: Arc<Dtd>, standalone: bool) -> Self {
        Self {
            at,
            mode,
            dtd,
            standalone,
            names: Names::new(),
            open: Vec::new(),
            marks: Vec::new(),
            in_cdata: false,
            rules: Rules::default(),
            tags: 0,
            attributes: Vec::new(),
            rewritten: String::new(),
            identities: Vec::new(),
            expander: Expander::default(),
            reported: HashSet::new(),
        }
    }

    /// Turns the open elements' indices into marks, before the text that they index goes.
    pub(super) fn settle(&mut self, inputs: &Inputs<'_>) {
        let unsettled = self.open[self.marks.len()..].iter();
        let range = |open: &Open| open.at..open.at + self.names[open.name].text.len();
        self.marks
            .extend(unsettled.map(|open| inputs.mark(range(open))));
    }
}

/// A run of the loop over one stretch of text.
pub(super) struct Scanner<'s, H> {
    pub(super) state: &'s mut State,
    pub(super) inputs: &'s Inputs<'s>,
    pub(super) handler: &'s mut H,
    pub(super) text: &'s str,
    /// How many elements were opened outside the current entity.
    pub(super) floor: usize,
    pub(super) longest_token: usize,
    pub(super) deepest: usize,
    pub(super) checks_standalone: bool,
}

impl<'s, H: Handler> Scanner<'s, H> {
    pub(super) fn new(state: &'s mut State, inputs: &'s Inputs<'s>, handler: &'s mut H) -> Self {
        Self {
            text: inputs.text(),
            floor: inputs.frame().map_or(0, |frame| frame.depth),
            longest_token: inputs.options.limits.token_size,
            deepest: inputs.options.limits.depth,
            checks_standalone: state.standalone && state.mode == Mode::Validating,
            state,
            inputs,
            handler,
        }
    }

    #[inline(always)]
    pub(super) fn context(&self) -> Context<'_> {
        Context {
            inputs: self.inputs,
            state: self.state,
        }
    }

    pub(super) fn run(mut self) -> Stop {
        let Err(stop) = self.tokens();
        stop
    }

    /// Each round takes the text before a tag, if there is any, and then the tag. Whatever is rare,
    /// or too near the end for a whole block to be read, goes through [`Self::any_token`].
    #[inline(always)]
    fn tokens(&mut self) -> Step<Infallible> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let mut at = self.rest_of_cdata(self.state.at)?;
        loop {
            self.state.at = at;
            let (start, solid) = match bytes.get(at) {
                Some(b'<') => (at, false),
                _ => scan::text(&bytes[..bytes.len().min(at + CHUNK)], at),
            };
            let tag = bytes.get(start..).and_then(<[u8]>::first_chunk::<18>);
            let Some(tag @ [b'<', next, ..]) = tag else {
                at = self.any_token(at)?;
                continue;
            };
            if start > at {
                // Without a panic in the way, this costs nothing if the handler does not look.
                let content = text.get(at..start).unwrap_or_default();
                self.characters(content, at..start, !solid, *next == b'/')?;
                self.state.at = start;
            }
            at = match next {
                b'/' => self.end_tag(start, scan::block(tag, 2))?,
                b'!' | b'?' => self.any_token(start)?,
                _ => self.start_tag(start, scan::block(tag, 1))?,
            };
        }
    }

    #[inline(never)]
    fn any_token(&mut self, at: usize) -> Step {
        let bytes = self.text.as_bytes();
        match &bytes[at..] {
            [] => Err(Stop::Drained),
            [b'<', b'/', ..] => self.any_end_tag(at),
            [b'<', b'!' | b'?', ..] => self.other_markup(at),
            [b'<', ..] => self.any_start_tag(at),
            [b'&', ..] => self.reference(at),
            _ => {
                let end = self.end_of_characters(&bytes[..bytes.len().min(at + CHUNK)], at)?;
                let (content, last) = (&self.text[at..end], self.is_before_end_tag(end)?);
                self.characters(content, at..end, chars::is_blank(content), last)?;
                Ok(end)
            }
        }
    }

    fn markup(&mut self, markup: Markup<'_>, range: Range<usize>) -> Step<()> {
        let context = Context {
            inputs: self.inputs,
            state: self.state,
        };
        Ok(self.handler.markup(markup, range, &context)?)
    }

    #[inline(always)]
    pub(super) fn check_size(&self, what: &'static str, range: Range<usize>) -> Step<()> {
        if range.end - range.start > self.longest_token {
            Err(Stop::Cut(what))
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn reference(&mut self, at: usize) -> Step {
        const WHAT: &str = "a reference";
        let (reference, end) = markup::reference(self.text, at)?.ok_or(Stop::Cut(WHAT))?;
        self.check_size(WHAT, at..end)?;
        match reference {
            Reference::Character(character) | Reference::Predefined(character) => {
                let last = self.is_before_end_tag(end)?;
                self.escaped_text(character.encode_utf8(&mut [0; 4]), at..end, last)?;
            }
            Reference::Entity(name) => match self.state.dtd.entities.get_index_of(name) {
                Some(entity) => {
                    self.markup(Markup::Reference(name), at..end)?;
                    if !self.plain_entity(entity, at..end)? {
                        return Err(Stop::Entity { entity, end });
                    }
                }
                None => self.undeclared_entity(name.into(), at..end)?,
            },
        }
        Ok(end)
    }

    /// What starts with `<!` or `<?`.
    #[inline(never)]
    fn other_markup(&mut self, at: usize) -> Step {
        const CDATA: &str = "<![CDATA[";
        let head = self.ahead(at, CDATA.len())?;
        let (parsed, what) = if head == CDATA.as_bytes() {
            let end = self.cdata(at, at + CDATA.len())?;
            return self.rest_of_cdata(end);
        } else if head.starts_with(b"<!--") {
            let parsed = markup::comment(self.text, at)?;
            (
                parsed.map(|(text, end)| (Markup::Comment(text), end)),
                "a comment",
            )
        } else if head.starts_with(b"<?") {
            let parsed = markup::instruction(self.text, at)?;
            let parsed =
                parsed.map(|((target, data), end)| (Markup::Instruction { target, data }, end));
            (parsed, "a processing instruction")
        } else if head == b"<!DOCTYPE" {
            return Err(Malformed::MisplacedDoctype.at(at..at + head.len()).into());
        } else {
            return Err(Malformed::expected("`--` or `[CDATA[`", self.text, at + 2).into());
        };
        let (markup, end) = parsed.ok_or(Stop::Cut(what))?;
        self.check_size(what, at..end)?;
        self.markup(markup, at..end)?;
        Ok(end)
    }
}
