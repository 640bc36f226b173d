//! Definitions, `div` and `include`, and the recovery from errors in them.

use hedgerow_xml::{Code, Result};

use super::Parser;
use super::token::{KEYWORDS, Token};
use crate::relaxng::notes::Notes;
use crate::relaxng::tree::{Component, Definition, Grammar, Operator};
use crate::report::{Descent, suggest};

/// What a list of components is the content of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Block {
    Grammar,
    Include,
}

impl Parser<'_, '_> {
    /// Whether the rest of the file is a list of components, and not one pattern.
    pub(super) fn is_at_grammar(&self) -> bool {
        let (mut index, mut brackets) = (self.next, 0_usize);
        loop {
            match self.token_at(index) {
                Token::End => return true,
                Token::Symbol("[") => brackets += 1,
                Token::Symbol("]") if brackets > 0 => brackets -= 1,
                Token::Documentation(_) => {}
                _ if brackets > 0 => {}
                Token::Keyword("start" | "div" | "include") => return true,
                _ => {
                    return self.token_at(index + 1).is_assignment()
                        || self.is_annotation_at(index);
                }
            }
            index += 1;
        }
    }

    fn is_annotation_at(&self, index: usize) -> bool {
        matches!(
            self.token_at(index),
            Token::Identifier(_) | Token::Prefixed(..)
        ) && self.token_at(index + 1) == Token::Symbol("[")
    }

    pub(super) fn top_level_grammar(&mut self) -> Result<Grammar> {
        let mut grammar = Grammar::default();
        loop {
            self.components(Block::Grammar, &mut grammar)?;
            if self.peek() == Token::End {
                return Ok(grammar);
            }
            if self.skips == 0 {
                self.report
                    .add(self.span().error("this `}` closes nothing"));
            }
            self.advance();
        }
    }

    /// Adds the components between braces to `grammar`.
    pub(super) fn block(&mut self, block: Block, grammar: &mut Grammar) -> Result<()> {
        let opening = self.expect("{")?;
        let skips = self.skips;
        self.nested(&opening, |parser| parser.components(block, grammar))?;
        self.is_lost |= self.skips > skips;
        self.close("}", &opening)
    }

    fn components(&mut self, block: Block, grammar: &mut Grammar) -> Result<()> {
        while !matches!(self.peek(), Token::End | Token::Symbol("}")) {
            let start = self.next;
            match self.component(block, grammar) {
                Ok(()) => {}
                Err(error) if error.code == Code::Limit => return Err(error),
                Err(error) => {
                    self.report.add(*error);
                    grammar.has_gaps = true;
                    self.skip_component(start);
                }
            }
        }
        grammar.set_aside(self.comments());
        Ok(())
    }

    /// Goes on to what looks like the end of the component that began at token `start`. Brackets
    /// cannot be trusted after an error, so this goes by indentation.
    fn skip_component(&mut self, start: usize) {
        let level = self.lexemes[..=start]
            .iter()
            .rev()
            .find_map(|it| it.indent)
            .unwrap_or(0);
        let resumes = |&index: &usize| match (self.token_at(index), self.lexemes[index].indent) {
            (Token::Symbol("}"), Some(indent)) => indent < level,
            (Token::Keyword("div" | "include"), Some(indent)) => indent <= level,
            (Token::Identifier(_) | Token::Keyword("start"), Some(indent)) => {
                indent <= level && self.token_at(index + 1).is_assignment()
            }
            _ => false,
        };
        // The name of the next definition may have been taken for a reference.
        let from = self.next.saturating_sub(1).max(start + 1);
        let last = self.lexemes.len() - 1;
        self.next = (from..last).find(resumes).unwrap_or(last);
        self.skips += 1;
    }

    fn component(&mut self, block: Block, grammar: &mut Grammar) -> Result<()> {
        let mut comments = self.comments();
        if self.is_annotation_at(self.next) {
            grammar.set_aside(comments);
            let element = self.annotation_element()?;
            grammar.components.push(Component::Aside(element));
            return Ok(());
        }
        grammar.take_detached(&mut comments);
        let notes = self.annotations_below(comments)?;
        let name = match self.peek() {
            Token::Identifier(name) => Some(name.into()),
            Token::Keyword("start") => None,
            _ if self.peek_second().is_assignment() => {
                return Err(self.expected_name("a definition"));
            }
            Token::Keyword("div") => {
                self.advance();
                grammar.components.push(Component::Open(notes));
                self.block(block, grammar)?;
                grammar.components.push(Component::Close);
                return Ok(());
            }
            Token::Keyword("include") if block == Block::Grammar => {
                return self.include(grammar, notes);
            }
            Token::Keyword("namespace" | "default" | "datatypes") => {
                let help = "declarations come first in a file, before any `##` comment";
                return Err(self.expected("a definition").with_help(help).into());
            }
            _ => return Err(self.expected("a definition").into()),
        };
        let span = self.advance();
        let combine = match self.peek() {
            Token::Symbol("=") => None,
            Token::Symbol("|=") => Some(Operator::Choice),
            Token::Symbol("&=") => Some(Operator::Interleave),
            _ => {
                let error = self.expected("`=`, `|=` or `&=`");
                return Err(suggest(error, name.as_deref().unwrap_or_default(), KEYWORDS).into());
            }
        };
        self.advance();
        let body = self.pattern()?;
        let definition = Definition {
            name,
            combine,
            body,
            span,
            notes,
        };
        grammar.components.push(Component::Definition(definition));
        Ok(())
    }

    fn include(&mut self, grammar: &mut Grammar, notes: Option<Box<Notes>>) -> Result<()> {
        self.advance();
        let link = self.link()?;
        let mut body = Grammar::default();
        if self.peek() == Token::Symbol("{") {
            self.block(Block::Include, &mut body)?;
        }
        grammar.include(link, body, notes);
        Ok(())
    }

    /// Records a URI, which `inherit = prefix` may follow.
    pub(super) fn link(&mut self) -> Result<usize> {
        let (span, href) = (self.span(), self.literal()?);
        let mut namespace = self.declarations.default_namespace();
        if self.eat(Token::Keyword("inherit")) {
            self.expect("=")?;
            let (prefix, span) = self.word("a prefix")?;
            namespace = self.namespace(prefix, &span).unwrap_or(namespace);
        }
        Ok(self.file.link(href, namespace, span))
    }
}
