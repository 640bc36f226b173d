//! Random queries in the part of XPath that is always decided.

use fastrand::Rng;

use crate::expressions::pick;

const AXES: [&str; 11] = [
    "child",
    "descendant",
    "descendant-or-self",
    "self",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "following",
    "preceding",
    "following-sibling",
    "preceding-sibling",
];

pub(crate) struct Exact<'r>(pub(crate) &'r mut Rng);

impl Exact<'_> {
    /// Two queries that are often alike, so that there is something to prove.
    pub(crate) fn pair(&mut self) -> [String; 2] {
        let start = pick(self.0, &["//", "//", "/*/", "//*/"]);
        let (path, filter) = (format!("{start}{}", self.path(1)), self.filter(1));
        match self.0.u8(..4) {
            0 => [path, format!("//{}", self.path(1))],
            1 => [
                format!("{path}[{filter}]"),
                format!("{path}[{}]", self.filter(1)),
            ],
            2 => [format!("{path}[{filter}]"), path],
            _ => [format!("//*[{filter}][not({})]", self.filter(0)), path],
        }
    }

    fn path(&mut self, depth: u8) -> String {
        match self.0.u8(..4) {
            0 => format!("{}/{}", self.step(depth), self.step(0)),
            _ => self.step(depth),
        }
    }

    fn step(&mut self, depth: u8) -> String {
        let axis = match self.0.u8(..8) {
            0 => return pick(self.0, &["@a", "@a", "@*", "@b"]).into(),
            1 | 2 => "child",
            _ => pick(self.0, &AXES),
        };
        let test = pick(
            self.0,
            &[
                "a",
                "a",
                "b",
                "b",
                "*",
                "*",
                "node()",
                "text()",
                "comment()",
            ],
        );
        let mut step = format!("{axis}::{test}");
        if depth > 0 && self.0.u8(..3) == 0 {
            step += &format!("[{}]", self.filter(depth - 1));
        }
        if (axis == "child" || axis.ends_with("sibling")) && self.0.u8(..3) == 0 {
            step += pick(self.0, &["[1]", "[last()]", "[2]"]);
        }
        step
    }

    fn filter(&mut self, depth: u8) -> String {
        match self.0.u8(..if depth == 0 { 6 } else { 9 }) {
            0 => {
                let subject = pick(self.0, &["@a", "@*", "text()"]);
                format!(
                    "{subject} {}",
                    pick(self.0, &["= 'x'", "!= 'x'", "= '1'", "> 0", "= ''"])
                )
            }
            1 | 2 => format!("not({})", self.path(depth)),
            3..6 => self.path(depth),
            _ => {
                let operator = pick(self.0, &["and", "or", "and not"]);
                format!(
                    "({}) {operator} ({})",
                    self.filter(depth - 1),
                    self.filter(depth - 1)
                )
            }
        }
    }
}
