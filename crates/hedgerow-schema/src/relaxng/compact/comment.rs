//! Gives `#` comments their places in the syntax tree.
//!
//! They are what lies between tokens. One is about the next pattern, unless it is on the line where
//! the last one ends.

use super::Parser;
use super::token::Token;
use crate::relaxng::notes::{Comment, Detail};

impl Parser<'_, '_> {
    /// The comments before the next token that have been given no place yet.
    pub(super) fn comments(&mut self) -> Vec<Comment> {
        let mut comments = Vec::new();
        if self.detail != Detail::Documentation {
            for index in self.commented..=self.next {
                self.comments_before(index, &mut comments);
            }
            self.commented = self.next + 1;
        }
        comments
    }

    /// Puts the comments before the end of a block after its last pattern.
    pub(super) fn closing_comments(&mut self) {
        let comments = self.comments();
        if let Some((last, _)) = self.last_particle.filter(|_| !comments.is_empty()) {
            let asides = comments.into_iter().map(Comment::into_aside);
            self.file.remarks(last).following.extend(asides);
        }
    }

    fn comments_before(&mut self, index: usize, comments: &mut Vec<Comment>) {
        let start = index
            .checked_sub(1)
            .map_or(0, |it| self.lexemes[it].range.end);
        let gap = match self.token_at(index) {
            Token::End => &self.input.text[start..],
            _ => &self.input.text[start..self.lexemes[index].range.start],
        };
        let lines = Vec::from_iter(gap.split('\n').map(|it| it.trim_start().strip_prefix('#')));
        let mut rest = &lines[..];
        if let (Some(text), Some((last, end))) = (lines[0], self.last_particle)
            && (index == end || (index == end + 1 && self.operator_at(end).is_some()))
        {
            self.file
                .remarks(last)
                .comments
                .push(text.trim().to_owned());
            rest = &lines[1..];
        }
        let is_in_preamble = matches!(
            self.token_at(index),
            Token::Keyword("default" | "namespace" | "datatypes")
        );
        while let Some(first) = rest.iter().position(Option::is_some) {
            let run = Vec::from_iter(rest[first..].iter().map_while(|&line| line));
            rest = &rest[first + run.len()..];
            comments.push(Comment {
                // The last line is that of the token.
                is_detached: rest.len() > 1 || is_in_preamble,
                ..Comment::new(&run.join("\n"), false)
            });
        }
    }
}
