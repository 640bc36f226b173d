//! From a reader's events to the machine's nodes.

use std::ops::Range;

use hedgerow_xml::{
    Code, Context, Diagnostic, Flow, Handler, Limits, Markup, Name, Result, StartTag, Text,
};

use super::machine::{Descent, Machine};
use super::test::Letter;
use super::{Plan, held};
use crate::document::{Builder, Kind, Lines};
use crate::item::Item;
use crate::print::{Sink, Style};
use crate::xpath::Value;

/// Where the events go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// To the machine.
    Direct,
    /// To the machine, which is in the middle of a text node.
    Flowing,
    /// To the machine, once the text node that it needs whole has been gathered.
    Gathering,
    /// Nowhere, until an element ends.
    Skipping,
    /// Into a tree, until an element ends.
    Holding,
}

/// The handler that runs a [`Plan`], for a reader in [`hedgerow_xml::Mode::Infoset`].
///
/// It halts at the first error that is reported to it.
pub struct Run<'p, S> {
    machine: Machine<'p, S>,
    route: Route,
    /// How many elements are open in the one that is skipped or held, itself included.
    depth: usize,
    /// The text that is being gathered, and its line.
    text: (String, u64),
    held: Builder,
    /// If the plan holds elements, symbols are those of `held`, and this has their letters. If not,
    /// symbols are letters, and no name is kept.
    letters: Vec<Letter>,
    is_finished: bool,
}

impl<'p, S: Sink> Run<'p, S> {
    /// A run that gives `sink` the nodes of the queries that select nodes.
    pub fn new(plan: &'p Plan, limits: &Limits, style: Style, sink: S) -> Self {
        Self {
            machine: Machine::new(&plan.program, limits.cache_size, style, sink),
            route: Route::Direct,
            depth: 0,
            text: (String::new(), 0),
            held: Builder::new(if style.places {
                Lines::Kept
            } else {
                Lines::Dropped
            }),
            letters: Vec::new(),
            is_finished: false,
        }
    }

    /// The values of the other queries, once the reader has run, or the error that halted it.
    pub fn values(mut self) -> Result<Vec<Option<Value>>> {
        let unfinished = || Diagnostic::error(Code::Unreadable, "the document was read in part");
        match self.held.take_error() {
            None if self.is_finished => Ok(self.machine.outlet.totals().values()),
            error => Err(error.unwrap_or_else(unfinished).into()),
        }
    }

    #[inline(always)]
    fn end_text(&mut self) -> Flow {
        match self.route {
            Route::Flowing | Route::Gathering => self.deliver_text(),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn deliver_text(&mut self) -> Flow {
        if std::mem::replace(&mut self.route, Route::Direct) == Route::Flowing {
            return self.machine.outlet.end_text();
        }
        let (text, line) = &self.text;
        self.machine
            .leaf(&Item::nameless(Kind::Text, text), || *line, None)
    }

    #[inline(never)]
    fn show_text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if text.content.is_empty() {
            return Ok(());
        }
        if self.route == Route::Direct {
            let line = || context.line(text.range.start);
            if self.machine.start_text(line) {
                self.route = Route::Flowing;
            } else {
                self.route = Route::Gathering;
                self.text.0.clear();
                self.text.1 = if self.machine.has_places { line() } else { 0 };
            }
        }
        if self.route == Route::Flowing {
            return self.machine.outlet.text(text.content);
        }
        self.text.0.push_str(text.content);
        Ok(())
    }

    fn show_markup(&mut self, markup: Markup<'_>, line: impl FnOnce() -> u64) -> Flow {
        match Item::of_markup(markup) {
            Some(item) if self.machine.wants_leaves() => {
                self.end_text()?;
                self.machine.leaf(&item, line, None)
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn release(&mut self) -> Flow {
        self.route = Route::Direct;
        self.held
            .lend(|document| held::replay(&mut self.machine, document, &self.letters))
    }
}

impl<S: Sink> Handler for Run<'_, S> {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        let program = self.machine.program;
        let letter = program.alphabet.letter(name);
        if program.lookups.is_empty() {
            return letter.0;
        }
        let symbol = self.held.symbol(name);
        let length = self.letters.len().max(symbol as usize + 1);
        self.letters.resize(length, Letter::OTHER);
        self.letters[symbol as usize] = letter;
        symbol
    }

    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        if !matches!(self.route, Route::Skipping | Route::Holding) {
            self.end_text()?;
            let symbol = tag.symbol();
            let letter = self
                .letters
                .get(symbol as usize)
                .copied()
                .unwrap_or(Letter(symbol));
            self.route = match self.machine.start_element(letter, &(tag, context), None)? {
                Descent::Enter => return Ok(()),
                Descent::Skip => Route::Skipping,
                Descent::Hold => Route::Holding,
            };
        }
        self.depth += 1;
        match self.route {
            Route::Holding => self.held.start(tag, context),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn end(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow {
        match self.route {
            Route::Skipping => {
                self.depth -= 1;
                if self.depth == 0 {
                    self.route = Route::Direct;
                }
                Ok(())
            }
            Route::Holding => {
                self.held.end(range, context)?;
                self.depth -= 1;
                if self.depth == 0 {
                    self.release()
                } else {
                    Ok(())
                }
            }
            _ => {
                self.end_text()?;
                self.machine.end_element()
            }
        }
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        match self.route {
            Route::Skipping => Ok(()),
            Route::Holding => self.held.text(text, context),
            _ if self.machine.wants_leaves() => self.show_text(text, context),
            _ => Ok(()),
        }
    }

    fn markup(&mut self, markup: Markup<'_>, range: Range<usize>, context: &Context<'_>) -> Flow {
        match self.route {
            Route::Skipping => Ok(()),
            Route::Holding => self.held.markup(markup, range, context),
            _ => self.show_markup(markup, || context.line(range.start)),
        }
    }

    fn outer_markup(&mut self, markup: Markup<'_>, line: u64) -> Flow {
        self.show_markup(markup, || line)
    }

    fn finish(&mut self, _: &Context<'_>) -> Flow {
        self.machine.outlet.end_document()?;
        self.is_finished = true;
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        self.held.report(diagnostic)
    }
}
