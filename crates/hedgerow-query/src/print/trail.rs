//! The path to the node at hand, as in `/order/line[2]/@code`. Names are as they are written.

use std::fmt::Write;

use foldhash::HashMap;

use crate::document::Kind;
use crate::item::Item;

#[derive(Default)]
struct Level {
    /// The length of the path to this element.
    length: usize,
    /// How many of its children have passed each test.
    children: HashMap<Box<str>, u64>,
}

#[derive(Default)]
pub(super) struct Trail {
    path: String,
    innermost: Level,
    outer: Vec<Level>,
}

impl Trail {
    pub(super) fn path(&self) -> &str {
        if self.path.is_empty() {
            "/"
        } else {
            &self.path
        }
    }

    /// Moves to the next node of the innermost element.
    pub(super) fn step(&mut self, item: &Item<'_>) {
        let (path, level, name) = (&mut self.path, &mut self.innermost, item.name.qualified);
        path.truncate(level.length);
        path.push('/');
        match item.kind {
            Kind::Attribute => return path.extend(["@", name]),
            Kind::Namespace if name.is_empty() => {
                return path.push_str("namespace::*[not(name())]");
            }
            Kind::Namespace => return path.extend(["namespace::", name]),
            Kind::Element if self.outer.is_empty() => return path.push_str(name),
            Kind::Element | Kind::Document => path.push_str(name),
            Kind::Text => path.push_str("text()"),
            Kind::Comment => path.push_str("comment()"),
            Kind::Instruction => path.extend(["processing-instruction('", name, "')"]),
        }
        let test = &path[level.length + 1..];
        let position = match level.children.get_mut(test) {
            Some(count) => count,
            None => level.children.entry(test.into()).or_default(),
        };
        *position += 1;
        // Writing to a string cannot fail.
        let _ = write!(path, "[{position}]");
    }

    /// Goes into the element at hand.
    pub(super) fn enter(&mut self) {
        let level = Level {
            length: self.path.len(),
            ..Level::default()
        };
        self.outer
            .push(std::mem::replace(&mut self.innermost, level));
    }

    pub(super) fn leave(&mut self) {
        self.innermost = self.outer.pop().unwrap_or_default();
    }
}
