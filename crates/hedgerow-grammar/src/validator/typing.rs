//! Tells the caller the type of each element, in document order.
//!
//! Where types compete for one name, an element's attributes and content decide among them, and it
//! is held back, with its descendants, until they have. If several remain at its end tag, all are
//! given: what follows an element is not consulted.

use std::collections::VecDeque;
use std::fmt::Write;

use foldhash::HashMap;
use hedgerow_xml::{Flow, Mark};
use smallvec::SmallVec;

use crate::{Grammar, Type, TypeId};

/// An element of a document, with its type.
#[derive(Clone, Debug)]
pub struct Typed<'a> {
    /// As in `/order/line[2]/price[1]`.
    pub path: String,
    /// The line of its start tag.
    pub line: u64,
    /// Its type, or each that it may have. There is none if an error kept it from being checked.
    pub types: SmallVec<[&'a Type; 1]>,
}

pub(super) struct Typing<'a> {
    grammar: &'a Grammar,
    listener: &'a mut dyn FnMut(Typed<'_>) -> Flow,
    path: String,
    open: Vec<Level>,
    /// Elements from the first that is undecided on, each with whether it is decided.
    held: VecDeque<(Typed<'a>, bool)>,
    /// How many elements have been given to the listener.
    given: usize,
}

struct Level {
    /// The length of its parent's path.
    path: usize,
    /// Its number in document order, while it is undecided.
    undecided: Option<usize>,
    /// How many children of each name it has had.
    children: HashMap<Box<str>, u64>,
}

impl<'a> Typing<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        listener: &'a mut dyn FnMut(Typed<'_>) -> Flow,
    ) -> Self {
        Self {
            grammar,
            listener,
            path: String::new(),
            open: Vec::new(),
            held: VecDeque::new(),
            given: 0,
        }
    }

    /// Opens an element that may have any of these types.
    pub(super) fn start(&mut self, name: &str, mark: Mark, types: &[TypeId]) -> Flow {
        let parent_path = self.path.len();
        self.path.extend(["/", name]);
        if let Some(parent) = self.open.last_mut() {
            let count = parent.children.entry(name.into()).or_default();
            *count += 1;
            let _ = write!(self.path, "[{count}]");
        }
        let undecided = Some(self.given + self.held.len());
        self.open.push(Level {
            path: parent_path,
            undecided,
            children: HashMap::default(),
        });
        let typed = Typed {
            path: self.path.clone(),
            line: mark.line(),
            types: SmallVec::new(),
        };
        self.held.push_back((typed, false));
        self.narrow(types)
    }

    /// Takes note of the types that the innermost element may still have.
    pub(super) fn narrow(&mut self, types: &[TypeId]) -> Flow {
        if types.len() > 1 {
            Ok(())
        } else {
            self.decide(types)
        }
    }

    /// Closes an element that has these types.
    pub(super) fn end(&mut self, types: &[TypeId]) -> Flow {
        self.decide(types)?;
        self.path
            .truncate(self.open.pop().map_or(0, |level| level.path));
        Ok(())
    }

    fn decide(&mut self, types: &[TypeId]) -> Flow {
        let Some(number) = self
            .open
            .last_mut()
            .and_then(|level| level.undecided.take())
        else {
            return Ok(());
        };
        let (typed, is_decided) = &mut self.held[number - self.given];
        typed
            .types
            .extend(types.iter().map(|&ty| &self.grammar[ty]));
        *is_decided = true;
        while self.held.front().is_some_and(|&(_, is_decided)| is_decided) {
            self.given += 1;
            self.held
                .pop_front()
                .map_or(Ok(()), |(typed, _)| (self.listener)(typed))?;
        }
        Ok(())
    }
}
