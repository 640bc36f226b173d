//! The parser of patterns. Open groups are kept on the heap, so they may nest to any depth.

use std::fmt;

use smallvec::SmallVec;

use super::class::{Class, Group, Item, Property};
use super::{Node, NodeId, Tree, block};
use crate::error::Severity;
use crate::lexical::Decimal;
use crate::phrase::{Quoted, character};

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
pub(super) fn parse(source: &str, max_nesting: usize) -> Parsed<(Tree, Option<SyntaxError>)> {
    let mut parser = Parser {
        source,
        offset: 0,
        nodes: Vec::new(),
        nesting: Vec::new(),
        max_nesting,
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
    max_nesting: usize,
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
        if self.nesting[repeat.0] > self.max_nesting {
            return Err(SyntaxError {
                severity: Severity::Limit,
                ..self.error(
                    start,
                    format!("counts are nested more than {} deep", self.max_nesting),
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

    /// A class in brackets, after its `[`.
    fn class(&mut self, start: usize) -> Parsed<Class> {
        let mut groups = SmallVec::new();
        loop {
            groups.push(self.group(start)?);
            if !self.rest().starts_with("-[") {
                break;
            }
            self.offset += 2;
        }
        for _ in 0..groups.len() {
            if self.rest().is_empty() {
                return Err(self.error(start, "`[` is never closed"));
            }
            if !self.eat(']') {
                return Err(self.error(self.offset, "a subtraction must come last in its class"));
            }
        }
        Ok(Class(groups))
    }

    /// The items up to a `]` or a subtraction.
    fn group(&mut self, class_start: usize) -> Parsed<Group> {
        let negated = self.eat('^');
        let mut items = SmallVec::new();
        while !self.is_at_group_end() {
            let start = self.offset;
            let item = match self.next() {
                None => return Err(self.error(class_start, "`[` is never closed")),
                Some('-') if items.is_empty() || self.is_at_group_end() => Item::Range('-', '-'),
                Some('-') => self.unescaped(start, '-'),
                Some(c) => match self.member(start, c)? {
                    Item::Range(first, _) => self.range_from(start, first)?,
                    item => item,
                },
            };
            items.push(item);
        }
        if items.is_empty() {
            return Err(self.error(class_start, "a character class cannot be empty"));
        }
        Ok(Group { negated, items })
    }

    fn is_at_group_end(&self) -> bool {
        self.rest().starts_with(']') || self.rest().starts_with("-[")
    }

    /// The character or escape that begins with `c` inside brackets.
    fn member(&mut self, start: usize, c: char) -> Parsed<Item> {
        match c {
            '\\' => self.escape(start),
            '[' => Err(self
                .error(start, "`[` must be escaped in a class")
                .with_help("write `\\[`")),
            _ => Ok(Item::Range(c, c)),
        }
    }

    /// The range that starts at `first`, which is that character alone unless a `-` follows.
    fn range_from(&mut self, start: usize, first: char) -> Parsed<Item> {
        let hyphen = self.offset;
        let is_range = !self.is_at_group_end() && self.eat('-') && !self.is_at_group_end();
        let end = self.offset;
        let last = match self.next().filter(|_| is_range) {
            None => {
                self.offset = hyphen;
                return Ok(Item::Range(first, first));
            }
            Some('-') => self.unescaped(end, '-'),
            Some(c) => self.member(end, c)?,
        };
        match last {
            Item::Range(last, _) if first <= last => Ok(Item::Range(first, last)),
            Item::Range(..) => {
                let range = Quoted(&self.source[start..self.offset]);
                Err(self.error(start, format!("the range {range} runs backwards")))
            }
            _ => Err(self.error(end, "a range must end with a single character")),
        }
    }

    /// An escape, after its backslash.
    fn escape(&mut self, start: usize) -> Parsed<Item> {
        let c = self
            .next()
            .ok_or_else(|| self.error(start, "nothing follows the `\\`"))?;
        let single = |c| Ok(Item::Range(c, c));
        let property = match c {
            'n' => return single('\n'),
            'r' => return single('\r'),
            't' => return single('\t'),
            '\\' | '|' | '.' | '?' | '*' | '+' | '(' | ')' | '{' | '}' | '-' | '[' | ']' | '^' => {
                return single(c);
            }
            's' | 'S' => Property::Space,
            'i' | 'I' => Property::NameStart,
            'c' | 'C' => Property::NameCharacter,
            'd' | 'D' => Property::Digit,
            'w' | 'W' => Property::NonWord,
            'p' | 'P' => self.property(start)?,
            _ if c.is_alphanumeric() => {
                let error = self.error(start, format!("`\\{c}` is not an escape in XSD"));
                return Err(match c {
                    'x' | 'u' => error.with_help("write a character reference, such as `&#xE9;`"),
                    'A' | 'Z' | 'z' => error.with_help("a pattern always matches the whole value"),
                    _ => error,
                });
            }
            _ => {
                self.forgive(
                    start,
                    format_args!("{} must not be escaped", character(c)),
                    "remove the `\\`",
                );
                return single(c);
            }
        };
        let is_negated = c.is_ascii_uppercase() != (property == Property::NonWord);
        Ok(if is_negated {
            Item::NotIn(property)
        } else {
            Item::In(property)
        })
    }

    /// The `{name}` after `\p` or `\P`.
    fn property(&mut self, start: usize) -> Parsed<Property> {
        let braced = self
            .rest()
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'));
        let (name, _) = braced
            .ok_or_else(|| self.error(start, "a name in braces must follow, as in `\\p{Lu}`"))?;
        self.offset += name.len() + 2;
        Property::named(name).ok_or_else(|| {
            let error = self.error(
                start,
                format!("{} is not a category or a block of XSD 1.0", Quoted(name)),
            );
            let bare = name.trim_start_matches("Is").trim_start_matches("In");
            let is_near = |block: &&str| {
                block.len().abs_diff(bare.len()) <= 2 && strsim::osa_distance(block, bare) <= 2
            };
            match block::names().find(is_near).filter(|_| bare.len() > 3) {
                Some(block) => error.with_help(format!("did you mean `Is{block}`?")),
                None => error,
            }
        })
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
