//! The part of the parser that reads classes in brackets, and escapes.

use smallvec::SmallVec;

use super::{Parsed, Parser};
use crate::phrase::{Quoted, character};
use crate::regex::block;
use crate::regex::class::{Class, Group, Item, Property};

impl Parser<'_> {
    /// A class in brackets, after its `[`.
    pub(super) fn class(&mut self, start: usize) -> Parsed<Class> {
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
                Some('-') if items.is_empty() && self.is_at_range_hyphen() => {
                    self.unescaped(start, '-');
                    self.range_from(start, '-')?
                }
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
        ends_group(self.rest())
    }

    fn is_at_range_hyphen(&self) -> bool {
        let after = self.rest().strip_prefix('-');
        !self.is_at_group_end() && after.is_some_and(|after| !ends_group(after))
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
        if !self.is_at_range_hyphen() {
            return Ok(Item::Range(first, first));
        }
        self.offset += 1;
        let end = self.offset;
        let last = match self.next() {
            None => return Ok(Item::Range(first, first)),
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
    pub(super) fn escape(&mut self, start: usize) -> Parsed<Item> {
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
            'i' | 'I' => Property::NameStart(self.options.names),
            'c' | 'C' => Property::NameCharacter(self.options.names),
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
        let is_named = |block: &&str| name.strip_prefix("Is") == Some(block);
        if self.options.surrogate_blocks
            && let Some(block) = block::SURROGATES.into_iter().find(is_named)
        {
            return Ok(Property::Block(block));
        }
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
}

fn ends_group(rest: &str) -> bool {
    rest.starts_with(']') || rest.starts_with("-[")
}
