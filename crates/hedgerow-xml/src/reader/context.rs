//! What a handler may ask during an event.

use std::ops::Range;
use std::sync::Arc;

use super::content::State;
use super::inputs::Inputs;
use crate::dtd::Dtd;
use crate::{Location, Mark};

/// The reader's state at one event. A place inside an internal entity is given as the reference,
/// in a file, that led to it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub(super) inputs: &'a Inputs<'a>,
    pub(super) state: &'a State,
}

impl<'a> Context<'a> {
    /// The line, column and excerpt of a range of this event.
    pub fn location(&self, range: Range<usize>) -> Location {
        self.inputs.location(range)
    }

    /// Remembers a range of this event, without allocating.
    #[inline]
    pub fn mark(&self, range: Range<usize>) -> Mark {
        self.inputs.mark(range)
    }

    /// The place of an earlier mark. One that is far back has an excerpt only if it is in a regular
    /// file, which is then read again: ask in document order, and that takes one pass.
    pub fn locate(&self, mark: Mark) -> Location {
        self.inputs.locate(mark, self.state.at)
    }

    /// The bytes of the document's decoded text that a range of this event came from.
    pub fn document_range(&self, range: Range<usize>) -> Range<usize> {
        self.inputs.document_range(range)
    }

    /// The line of the document itself that an index of this event is on. In any entity, that is
    /// the line of the outermost reference.
    pub fn line(&self, at: usize) -> u64 {
        self.inputs.line(at)
    }

    /// The document's DTD, which is empty if it has none.
    pub fn dtd(&self) -> &'a Arc<Dtd> {
        &self.state.dtd
    }

    /// The namespace that `prefix` is bound to. The empty prefix asks for the default one.
    pub fn namespace(&self, prefix: &str) -> Option<&'a str> {
        self.state.names.namespace(prefix)
    }

    /// Whether the DTD declares an entity of this name with `NDATA`.
    pub fn is_unparsed_entity(&self, name: &str) -> bool {
        self.state.dtd.is_unparsed_entity(name)
    }

    /// The replacement text of an internal entity, and whether it is declared outside the document.
    pub fn entity(&self, name: &str) -> Option<(&'a str, bool)> {
        let entity = self.state.dtd.entities.get(name)?;
        Some((entity.text()?, entity.external))
    }

    /// How many elements are open. At its tags, an element counts itself.
    #[inline]
    pub fn depth(&self) -> usize {
        self.state.open.len()
    }

    /// The qualified name of an open element. The root is at 0.
    pub fn open_name(&self, index: usize) -> &'a str {
        &self.state.names[self.state.open[index].name].text
    }

    /// The name in an open element's start tag.
    pub fn open_location(&self, index: usize) -> Location {
        match self.state.marks.get(index) {
            Some(&mark) => self.locate(mark),
            None => {
                let at = self.state.open[index].at;
                self.locate(self.mark(at..at + self.open_name(index).len()))
            }
        }
    }
}
