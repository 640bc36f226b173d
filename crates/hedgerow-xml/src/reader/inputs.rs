//! The document and the entities that are open in it, and the places in them.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::Options;
use crate::expansion::{Budget, Exhausted};
use crate::position::Position;
use crate::window::{HISTORY, Window};
use crate::{Diagnostic, Excerpt, Location, Mark, Origin, Result, Source};

/// How many bytes may be read in vain, for excerpts that are asked for out of order.
const REREADING: u64 = 256 << 20;

pub(super) struct Inputs<'a> {
    pub(super) options: Options<'a>,
    /// The innermost file: the document, or an external entity.
    file: File<'a>,
    outer_files: Vec<File<'a>>,
    frames: Vec<Frame>,
    /// Each file that has been opened, by its number. The document is the first.
    origins: Vec<Origin>,
    /// The number of each external entity's file.
    numbers: HashMap<usize, u32>,
    identities: HashSet<PathBuf>,
    /// Whether the document's window holds all of it, and always has.
    is_whole: bool,
    pub(super) budget: Cell<Budget>,
    rereader: RefCell<Rereader>,
}

struct File<'a> {
    window: Window<'a>,
    number: u32,
    /// Whether it has been read before, and so counts as expansion and not as input.
    is_repeat: bool,
    /// The offset up to which it is in the budget.
    counted: Cell<u64>,
}

/// An open entity.
pub(super) struct Frame {
    pub(super) entity: usize,
    /// How many elements were open at its reference.
    pub(super) depth: usize,
    /// Its reference, in the text around it.
    pub(super) reference: Range<usize>,
    /// An internal entity's text, and the reference in the innermost file that led to it.
    internal: Option<(Arc<Source>, Range<usize>)>,
}

/// A second pass over a file, for the excerpts of places that have streamed past.
#[derive(Default)]
struct Rereader {
    open: Option<(u32, Window<'static>)>,
    wasted: u64,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(window: Window<'a>, options: Options<'a>) -> Self {
        Self {
            options,
            origins: vec![window.origin().clone()],
            is_whole: window.is_last(),
            file: File {
                window,
                number: 0,
                is_repeat: false,
                counted: Cell::new(0),
            },
            outer_files: Vec::new(),
            frames: Vec::new(),
            numbers: HashMap::new(),
            identities: HashSet::new(),
            budget: Cell::new(Budget::new(options.limits)),
            rereader: RefCell::default(),
        }
    }

    /// The innermost entity.
    pub(super) fn frame(&self) -> Option<&Frame> {
        self.frames.last()
    }

    fn internal(&self) -> Option<&(Arc<Source>, Range<usize>)> {
        self.frames.last()?.internal.as_ref()
    }

    pub(super) fn is_internal(&self) -> bool {
        self.internal().is_some()
    }

    pub(super) fn window(&self) -> &Window<'a> {
        &self.file.window
    }

    /// The text that indices refer to.
    pub(super) fn text(&self) -> &str {
        self.internal()
            .map_or_else(|| self.file.window.visible(), |(source, _)| source.text())
    }

    /// Whether [`Self::text`] reaches the end of its entity or document.
    pub(super) fn is_last(&self) -> bool {
        self.is_internal() || self.file.window.is_last()
    }

    /// Shows more text, keeping that from `keep` on. Returns the new index of `keep`.
    pub(super) fn advance(&mut self, keep: usize) -> usize {
        self.file.window.advance(keep)
    }

    /// The error for an expansion at `range` that the budget does not cover.
    #[cold]
    pub(super) fn exhausted(&self, range: Range<usize>) -> Diagnostic {
        self.options
            .limits
            .expansion_exceeded()
            .at(self.location(range))
    }

    /// Brings the budget up to date with the text before `at`, and spends `bytes` from it.
    pub(super) fn spend(&self, at: usize, bytes: u64) -> std::result::Result<(), Exhausted> {
        let offset = self.file.window.offset(self.anchored(at..at).start);
        let counted = self.file.counted.get();
        self.file.counted.set(offset.max(counted));
        let mut budget = self.budget.get();
        if self.file.is_repeat {
            budget.spend(offset.saturating_sub(counted))?;
        } else {
            budget.earn(offset.saturating_sub(counted));
        }
        budget.spend(bytes)?;
        self.budget.set(budget);
        Ok(())
    }

    pub(super) fn push_text(
        &mut self,
        entity: usize,
        depth: usize,
        reference: Range<usize>,
        source: Arc<Source>,
    ) {
        let internal = Some((source, self.anchored(reference.clone())));
        self.frames.push(Frame {
            entity,
            depth,
            reference,
            internal,
        });
    }

    /// Opens an external entity, which `resolve` finds if this is its first use.
    pub(super) fn push_file(
        &mut self,
        entity: usize,
        depth: usize,
        reference: Range<usize>,
        resolve: impl FnOnce() -> Result<Origin>,
    ) -> Result<()> {
        let (number, is_repeat) = match self.numbers.get(&entity) {
            Some(&number) => (number, true),
            None => {
                let (origin, number) = (resolve()?, self.origins.len() as u32);
                let is_new = self.identities.insert(origin.identity());
                self.origins.push(origin);
                self.numbers.insert(entity, number);
                (number, !is_new)
            }
        };
        let cost = if is_repeat { Budget::REOPENING } else { 0 };
        self.spend(reference.start, cost)
            .map_err(|Exhausted| self.options.limits.expansion_exceeded())?;
        let file = File {
            window: self.open(number)?,
            number,
            is_repeat,
            counted: Cell::new(0),
        };
        self.outer_files
            .push(std::mem::replace(&mut self.file, file));
        self.frames.push(Frame {
            entity,
            depth,
            reference,
            internal: None,
        });
        Ok(())
    }

    fn open(&self, number: u32) -> Result<Window<'static>> {
        let origin = &self.origins[number as usize];
        let file = self.options.resolver.open(origin)?;
        Window::open(origin.clone(), Box::new(file), self.options.buffer_size)
    }

    /// Closes the innermost entity.
    pub(super) fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        if frame.internal.is_none() {
            self.file = self.outer_files.pop()?;
        }
        Some(frame)
    }

    /// The range in the innermost file that stands for `range`.
    #[inline]
    fn anchored(&self, range: Range<usize>) -> Range<usize> {
        self.internal().map_or(range, |(_, anchor)| anchor.clone())
    }

    pub(super) fn location(&self, range: Range<usize>) -> Location {
        self.file.window.location(self.anchored(range))
    }

    #[inline]
    pub(super) fn mark(&self, range: Range<usize>) -> Mark {
        let range = self.anchored(range);
        let position = self.file.window.position(range.start);
        Mark {
            file: self.file.number,
            length: 0,
            position,
        }
        .with_length(range.len())
    }

    pub(super) fn line(&self, at: usize) -> u64 {
        let window = &self.outer_files.first().unwrap_or(&self.file).window;
        let at = self.frames.first().map_or(at, |it| it.reference.start);
        window.position(at).line
    }

    pub(super) fn document_range(&self, range: Range<usize>) -> Range<usize> {
        let window = &self.outer_files.first().unwrap_or(&self.file).window;
        let range = self
            .frames
            .first()
            .map_or(range, |frame| frame.reference.clone());
        window.offset(range.start) as usize..window.offset(range.end) as usize
    }

    /// The place of a mark, as seen from the token at `token`. Whether the window is used depends
    /// on the distance alone, and not on what it happens to hold.
    pub(super) fn locate(&self, mark: Mark, token: usize) -> Location {
        let Position {
            offset,
            line,
            column,
        } = mark.position;
        let window = &self.file.window;
        let now = window.offset(self.anchored(token..token).start);
        let excerpt = if mark.file == 0 && self.is_whole {
            Some(excerpt(
                &self.outer_files.first().unwrap_or(&self.file).window,
                mark,
            ))
        } else if mark.file == self.file.number
            && offset + HISTORY as u64 >= now
            && offset <= window.offset(window.visible().len())
        {
            Some(excerpt(window, mark))
        } else {
            self.reread(mark)
        };
        let file = Arc::clone(self.origins[mark.file as usize].name());
        Location {
            file,
            line,
            column,
            excerpt,
        }
    }

    fn reread(&self, mark: Mark) -> Option<Excerpt> {
        let Rereader { open, wasted } = &mut *self.rereader.borrow_mut();
        let offset = mark.position.offset;
        let can_reach = |(number, window): &(u32, Window<'_>)| {
            *number == mark.file && window.holds_excerpt_from(offset)
        };
        if !open.as_ref().is_some_and(can_reach) {
            let progress = open.as_ref().map_or(0, |(_, window)| window.offset(0));
            let origin = &self.origins[mark.file as usize];
            let path = origin.path().filter(|_| !origin.is_stored)?;
            if *wasted > REREADING || !path.is_file() {
                return None;
            }
            *wasted += progress;
            *open = Some((mark.file, self.open(mark.file).ok()?));
        }
        let (_, window) = open.as_mut()?;
        while window.index(offset) >= window.visible().len() && !window.is_last() {
            window.advance(window.visible().len());
        }
        // The file may have changed since.
        let index = window.index(offset);
        let is_same = index <= window.visible().len() && window.position(index) == mark.position;
        is_same.then(|| excerpt(window, mark))
    }
}

fn excerpt(window: &Window<'_>, mark: Mark) -> Excerpt {
    let start = window.index(mark.position.offset);
    window.excerpt(start..start + mark.length as usize)
}
