//! Each part goes on one line if it fits, and is otherwise broken at its top level, with its parts
//! treated likewise.

use super::spelling::Spelling;
use super::tree::Tree;
use crate::write::WIDTH;

/// Lines are indented no further, so that the text stays linear in the tree.
const DEEPEST: usize = 60;
/// The columns that are kept free for the `)*,` after a part.
const SLACK: usize = 3;

/// What is being printed does not fit on one line.
pub(super) struct Overflow;

pub(super) type Printed = Result<(), Overflow>;

/// A syntax that is not XML.
pub(super) trait Notation {
    /// A line of a comment that starts with `sign`.
    fn comment_line(sign: &str, line: &str) -> String;
}

pub(super) struct Printer<'a, N> {
    pub(super) tree: &'a Tree,
    pub(super) spelling: Spelling,
    pub(super) notation: N,
    pub(super) text: String,
    pub(super) column: usize,
    /// The column that a new line starts at.
    pub(super) indent: usize,
    /// Whether this is an attempt at one line.
    pub(super) is_flat: bool,
    /// The comment lines to go below this line, each with its indentation.
    pending: Vec<(usize, String)>,
}

impl<'a, N: Notation> Printer<'a, N> {
    pub(super) fn new(tree: &'a Tree, spelling: Spelling, notation: N) -> Self {
        Self {
            tree,
            spelling,
            notation,
            text: String::new(),
            column: 0,
            indent: 0,
            is_flat: false,
            pending: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, text: &str) -> Printed {
        self.column += text.chars().count();
        if self.is_flat && (self.column + SLACK > WIDTH || text.contains('\n')) {
            return Err(Overflow);
        }
        self.text.push_str(text);
        Ok(())
    }

    /// A space in an attempt at one line, and else a new line.
    pub(super) fn gap(&mut self) -> Printed {
        if self.is_flat {
            return self.push(" ");
        }
        for (indent, line) in std::mem::take(&mut self.pending) {
            self.new_line(indent);
            self.text.push_str(&line);
        }
        self.new_line(self.indent);
        Ok(())
    }

    fn new_line(&mut self, indent: usize) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.column = indent.min(DEEPEST);
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', self.column));
    }

    /// The columns that a new line has.
    pub(super) fn room(&self) -> usize {
        WIDTH - self.indent.min(DEEPEST)
    }

    /// Comment lines that start with `sign`, and a new line after them.
    pub(super) fn comment<'t>(
        &mut self,
        sign: &str,
        lines: impl IntoIterator<Item = &'t str>,
    ) -> Printed {
        for line in lines {
            if self.is_flat {
                return Err(Overflow);
            }
            self.push(&N::comment_line(sign, line))?;
            self.gap()?;
        }
        Ok(())
    }

    /// A comment that goes below this line, once that has all its punctuation.
    pub(super) fn comment_below(&mut self, text: &str) -> Printed {
        if self.is_flat {
            return Err(Overflow);
        }
        let lines = text
            .split('\n')
            .map(|line| (self.indent, N::comment_line("#", line)));
        self.pending.extend(lines);
        Ok(())
    }

    /// Prints on the rest of this line, or not at all.
    pub(super) fn attempt(&mut self, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        let (length, column) = (self.text.len(), self.column);
        let was_flat = std::mem::replace(&mut self.is_flat, true);
        let printed = print(self);
        self.is_flat = was_flat;
        printed.inspect_err(|_| {
            self.text.truncate(length);
            self.column = column;
        })
    }

    /// Prints on one line if it can. Further lines start where the first does.
    pub(super) fn unit(&mut self, print: impl Fn(&mut Self) -> Printed) -> Printed {
        match self.attempt(&print) {
            Err(Overflow) if !self.is_flat => self.indented(self.column, print),
            printed => printed,
        }
    }

    pub(super) fn indented(
        &mut self,
        indent: usize,
        print: impl FnOnce(&mut Self) -> Printed,
    ) -> Printed {
        let outer = std::mem::replace(&mut self.indent, indent);
        let printed = print(self);
        self.indent = outer;
        printed
    }

    /// `(…)`
    pub(super) fn enclosed(&mut self, print: impl Fn(&mut Self) -> Printed) -> Printed {
        self.push("(")?;
        self.unit(print)?;
        self.push(")")
    }

    /// ` { … }`
    pub(super) fn braces(&mut self, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.push(" {")?;
        self.indented(self.indent + 2, |it| it.gap().and_then(|()| print(it)))?;
        self.gap()?;
        self.push("}")
    }
}
