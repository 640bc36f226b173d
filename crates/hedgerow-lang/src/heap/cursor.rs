//! Reading content: from sibling to sibling, or all of it in document order.

use super::{Heap, NameId, Node, NodeId, Run, Value};

/// A place among some siblings, which sees through splices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    /// It is empty only at the end.
    run: Run,
    /// What follows each splice that has been entered, innermost last. None is empty.
    outer: Vec<Run>,
}

impl From<Run> for Cursor {
    fn from(run: Run) -> Self {
        let outer = Vec::new();
        Self { run, outer }
    }
}

impl Cursor {
    pub(crate) fn is_at_end(&self) -> bool {
        self.run.is_empty()
    }

    /// All that is left, if that is one run.
    pub(crate) fn as_run(&self) -> Option<Run> {
        self.outer.is_empty().then_some(self.run)
    }

    /// All that is left, in order.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Run> {
        [self.run]
            .into_iter()
            .chain(self.outer.iter().rev().copied())
    }

    /// The next element, or all the text up to one.
    #[inline]
    pub(crate) fn next(&mut self, heap: &mut Heap) -> Option<NodeId> {
        let first = self.next_piece(heap)?;
        if !matches!(heap[first], Node::Text(_)) || !self.sees_text(heap) {
            return Some(first);
        }
        let mut text = heap.characters(first).to_owned();
        while self.sees_text(heap) {
            text += heap.characters(self.next_piece(heap)?);
        }
        heap.string(&text).content.first()
    }

    #[inline]
    fn next_piece(&mut self, heap: &Heap) -> Option<NodeId> {
        let node = self.peek(heap)?;
        self.run.start += 1;
        if self.run.is_empty() {
            self.run = self.outer.pop().unwrap_or_default();
        }
        Some(node)
    }

    fn sees_text(&mut self, heap: &Heap) -> bool {
        (self.peek(heap)).is_some_and(|node| matches!(heap[node], Node::Text(_)))
    }

    #[inline]
    fn peek(&mut self, heap: &Heap) -> Option<NodeId> {
        loop {
            let node = self.run.first()?;
            let Node::Splice(inner) = heap[node] else {
                return Some(node);
            };
            self.run.start += 1;
            if !self.run.is_empty() {
                self.outer.push(self.run);
            }
            self.run = inner;
        }
    }
}

/// One step of a [`Walk`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Visit<'h> {
    /// An element begins.
    Start(NodeId, NameId, Value),
    /// A piece of text.
    Text(&'h str),
    /// An element ends.
    End(NameId),
}

/// Goes through content and all that is inside it, with its ancestors on the heap.
pub(crate) struct Walk<'h> {
    heap: &'h Heap,
    /// What is left at each level, and the element that ends after it, unless it is a splice.
    open: Vec<(Run, Option<NameId>)>,
}

impl<'h> Walk<'h> {
    pub(crate) fn new(heap: &'h Heap, content: Run) -> Self {
        let open = vec![(content, None)];
        Self { heap, open }
    }

    /// Leaves out what is inside the element that has just begun, and its end.
    pub(crate) fn skip_inside(&mut self) {
        self.open.pop();
    }
}

impl<'h> Iterator for Walk<'h> {
    type Item = Visit<'h>;

    #[inline]
    fn next(&mut self) -> Option<Visit<'h>> {
        loop {
            let (run, _) = self.open.last_mut()?;
            let Some(node) = run.first() else {
                match self.open.pop()? {
                    (_, Some(name)) => return Some(Visit::End(name)),
                    (_, None) => continue,
                }
            };
            run.start += 1;
            match self.heap[node] {
                Node::Splice(inner) => self.open.push((inner, None)),
                Node::Text(_) => return Some(Visit::Text(self.heap.characters(node))),
                Node::Tag(name, inside) => {
                    self.open.push((inside.content, Some(name)));
                    return Some(Visit::Start(node, name, inside));
                }
            }
        }
    }
}
