//! The parser of patterns. Open groups are kept on the heap, so they may nest to any depth.

mod class;

use std::fmt;

use super::class::{Class, Item, Property};
use super::{Node, NodeId, Options, Tree};
use crate::error::Severity;
use crate::lexical::Decimal;

/// A fault in a pattern.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    /// The place of the fault in characters, from 1.
    position: usize,
    message: String,
    pub(crate) help: Option<String>,
    pub(crate) severity: Severity,
}

impl SyntaxError {
    fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at character {}: {}", self.position, self.message)
    }
}

type Parsed<T> = Result<T, SyntaxError>;

/// Gives the tree and the first harmless fault, or else the first fault that is not harmless.
pub(super) fn parse(source: &str, options: Options) -> Parsed<(Tree, Option<SyntaxError>)> {
    let mut parser = Parser {
        source,
        offset: 0,
        nodes: Vec::new(),
        nesting: Vec::new(),
        options,
        slip: None,
    };
    parser.pattern()?;
    Ok((Tree(parser.nodes), parser.slip))
}

struct Parser<'a> {
    source: &'a str,
    offset: usize,
    nodes: Vec<Node>,
    /// For each node, how deep counts nest in it.
    nesting: Vec<usize>,
    options: Options,
    slip: Option<SyntaxError>,
}

/// A group whose `)` is still to come, or the pattern itself.
#[derive(Default)]
struct Open {
    start: usize,
    branches: Vec<NodeId>,
    pieces: Vec<NodeId>,
}

impl<'a> Parser<'a> {
    fn pattern(&mut self) -> Parsed<()> {
        let mut outer = Vec::new();
        let mut open = Open::default();
        loop {
            let start = self.offset;
            let atom = match self.next() {
                None if outer.is_empty() => break,
                None => return Err(self.error(open.start, "`(` is never closed")),
                Some('(') if self.rest().starts_with('?') => {
                    let error = self.error(start, "`(?` has no meaning in XSD");
                    return Err(error.with_help(
                        "a group is plain `(...)`, and there are no flags or lookarounds",
                    ));
                }
                Some('(') => {
                    outer.push(std::mem::take(&mut open));
                    open.start = start;
                    continue;
                }
                Some('|') => {
                    self.end_branch(&mut open);
                    continue;
                }
                Some(')') => {
                    let parent = outer
                        .pop()
                        .ok_or_else(|| self.error(start, "`)` closes no group"))?;
                    self.close(std::mem::replace(&mut open, parent))
                }
                Some(c) => {
                    let class = self.atom(start, c)?;
                    self.push(Node::Class(class))
                }
            };
            open.pieces.push(self.quantified(atom)?);
        }
        self.close(open);
        Ok(())
    }

    fn end_branch(&mut self, open: &mut Open) {
        let branch = match std::mem::take(&mut open.pieces) {
            pieces if pieces.len() == 1 => pieces[0],
            pieces => self.push(Node::Sequence(pieces)),
        };
        open.branches.push(branch);
    }

    fn close(&mut self, mut open: Open) -> NodeId {
        self.end_branch(&mut open);
        match open.branches[..] {
            [only] => only,
            _ => self.push(Node::Choice(open.branches)),
        }
    }

    fn push(&mut self, node: Node) -> NodeId {
        let nesting = match &node {
            Node::Class(_) => 0,
            Node::Sequence(parts) | Node::Choice(parts) => parts
                .iter()
                .map(|part| self.nesting[part.0])
                .max()
                .unwrap_or(0),
            Node::Repeat { body, min, max } => {
                self.nesting[body.0] + usize::from(max.unwrap_or(*min) > 1)
            }
        };
        self.nesting.push(nesting);
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    /// The atom that begins with `c` and is not a group.
    fn atom(&mut self, start: usize, c: char) -> Parsed<Class> {
        let item = match c {
            '[' => return self.class(start),
            '\\' => self.escape(start)?,
            '.' => Item::NotIn(Property::LineEnd),
            '?' | '*' | '+' | '{' => {
                let help = if self.source[..start].ends_with(['?', '*', '+', '}']) {
                    "XSD has no lazy or possessive quantifiers; to repeat a repetition, put it in a group".into()
                } else {
                    format!("write `\\{c}` for the character itself")
                };
                return Err(self
                    .error(start, format!("`{c}` has nothing to repeat"))
                    .with_help(help));
            }
            ']' | '}' => self.unescaped(start, c),
            _ => Item::Range(c, c),
        };
        Ok(Class::of(item))
    }

    /// Applies the quantifier, if one follows.
    fn quantified(&mut self, body: NodeId) -> Parsed<NodeId> {
        let start = self.offset;
        let (min, max) = match self.next() {
            Some('?') => (0, Some(1)),
            Some('*') => (0, None),
            Some('+') => (1, None),
            Some('{') => self.quantity(start)?,
            _ => {
                self.offset = start;
                return Ok(body);
            }
        };
        let repeat = self.push(Node::Repeat { body, min, max });
        if self.nesting[repeat.0] > self.options.max_nesting {
            return Err(SyntaxError {
                severity: Severity::Limit,
                ..self.error(
                    start,
                    format!(
                        "counts are nested more than {} deep",
                        self.options.max_nesting
                    ),
                )
            });
        }
        Ok(repeat)
    }

    fn quantity(&mut self, start: usize) -> Parsed<(u64, Option<u64>)> {
        let min = self.number();
        let max = if self.eat(',') { self.number() } else { min };
        let Some(min) = min.filter(|_| self.eat('}')) else {
            let error = self.error(start, "a count must be `{n}`, `{n,}` or `{n,m}`");
            return Err(error.with_help("write `\\{` for the character itself"));
        };
        if max.is_some_and(|max| min.compare(&max).is_gt()) {
            return Err(self.error(start, "the least count is greater than the greatest"));
        }
        Ok((min.to_count().unwrap_or(0), max.and_then(Decimal::to_count)))
    }

    fn number(&mut self) -> Option<Decimal<&'a [u8]>> {
        let rest = self.rest();
        let length = rest.bytes().take_while(u8::is_ascii_digit).count();
        self.offset += length;
        Decimal::parse_integer(&rest[..length]).ok()
    }

    /// Takes a character that should have been escaped for itself.
    fn unescaped(&mut self, start: usize, c: char) -> Item {
        self.forgive(
            start,
            format_args!("`{c}` must be escaped here"),
            format_args!("write `\\{c}`"),
        );
        Item::Range(c, c)
    }

    fn forgive(&mut self, start: usize, message: impl fmt::Display, help: impl fmt::Display) {
        if self.slip.is_none() {
            self.slip = Some(SyntaxError {
                severity: Severity::Forgivable,
                ..self.error(start, message).with_help(help.to_string())
            });
        }
    }

    fn error(&self, offset: usize, message: impl fmt::Display) -> SyntaxError {
        SyntaxError {
            position: self.source[..offset].chars().count() + 1,
            message: message.to_string(),
            help: None,
            severity: Severity::Incorrect,
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.offset..]
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest().chars().next()?;
        self.offset += c.len_utf8();
        Some(c)
    }

    fn eat(&mut self, expected: char) -> bool {
        self.rest().starts_with(expected) && self.next().is_some()
    }
}
