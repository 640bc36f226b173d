//! What only a reader of a DTD's text needs: its comments, and which parameter entity each token
//! came from. None of it is recorded unless it is asked for.

use std::ops::Range;
use std::sync::Arc;

use super::input::Parser;
use super::{Declarations, Dtd, Environment, Word};
use crate::declaration::Declaration;
use crate::{Limits, Resolver, Result, Source, Span};

/// Of entities that nest deeper, only the outer ones are recorded.
const DEEPEST: usize = 32;

/// The parameter entities within a declaration that a token came through, from the outside in.
pub type Provenance = Box<[Inclusion]>;

/// One use of a parameter entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inclusion {
    /// Its place in [`Commentary::parameters`].
    pub entity: usize,
    /// Tells it from the other uses beside it.
    serial: usize,
}

/// What the author of a DTD says about it.
#[derive(Debug, Default)]
pub struct Commentary {
    /// The comments at its top that are not those of its first declaration.
    pub preface: Vec<String>,
    /// By element, with the comments before its attribute lists.
    pub elements: Declarations<Remark>,
    /// By parameter entity, with the place of its name.
    pub parameters: Declarations<(Remark, Span)>,
}

/// What there is to know about a declaration.
#[derive(Debug, Default)]
pub struct Remark {
    /// The text of the comments before it.
    pub comments: Vec<String>,
    /// How many things are declared before it.
    pub position: usize,
}

#[derive(Default)]
pub(super) struct Trace {
    commentary: Commentary,
    /// Those since the last declaration or blank line.
    comments: Vec<String>,
    is_past_preface: bool,
    /// For each parameter entity, the parts of its text that came from others.
    pieces: Vec<Vec<Piece>>,
    /// Those of the entity that is being declared.
    open_pieces: Vec<Piece>,
}

struct Piece {
    entity: usize,
    range: Range<usize>,
}

/// Reads a file that holds a DTD, with the provenance of its tokens.
pub fn parse_traced(
    source: Arc<Source>,
    resolver: &Resolver,
    limits: &Limits,
) -> Result<(Dtd, Commentary)> {
    let environment = Environment {
        resolver,
        limits,
        document: Declaration::default(),
        given: None,
        cache: None,
    };
    let mut parser = Parser::new(environment, environment.file_frame(source)?);
    parser.trace = Some(Box::default());
    parser.subset()?;
    Ok((parser.dtd, parser.trace.unwrap_or_default().commentary))
}

impl Commentary {
    fn next_remark(&self) -> Remark {
        Remark {
            comments: Vec::new(),
            position: self.elements.len() + self.parameters.len(),
        }
    }
}

impl Parser<'_> {
    /// That of the token which starts so many bytes back.
    pub(super) fn provenance(&self, length: usize) -> Provenance {
        let Some(trace) = &self.trace else {
            return Provenance::default();
        };
        let frames = std::iter::once(&self.frame).chain(self.outer.iter().rev());
        let open = frames.take_while(|frame| !frame.whole).take(DEEPEST);
        let mut chain: Vec<_> = open
            .filter_map(|frame| {
                Some(Inclusion {
                    entity: frame.parameter?,
                    serial: frame.serial,
                })
            })
            .collect();
        chain.reverse();
        // The text of an entity has those that it names copied in already.
        let mut offset = self.frame.at - length;
        while let Some(last) = chain.last().filter(|_| chain.len() < DEEPEST) {
            let pieces = &trace.pieces[last.entity];
            let serial = pieces.partition_point(|piece| piece.range.end <= offset);
            let Some(piece) = pieces.get(serial).filter(|it| it.range.contains(&offset)) else {
                break;
            };
            offset -= piece.range.start;
            chain.push(Inclusion {
                entity: piece.entity,
                serial,
            });
        }
        chain.into()
    }

    /// An entity has been entered or left in a literal that is `depth` deep, and has so many bytes so far.
    pub(super) fn trace_piece(&mut self, depth: usize, length: usize) {
        let Some(Trace { open_pieces, .. }) = self.trace.as_deref_mut() else {
            return;
        };
        let open = open_pieces
            .last_mut()
            .filter(|it| it.range.end == usize::MAX);
        match (open, self.frame.parameter) {
            (Some(piece), _) if self.outer.len() == depth => piece.range.end = length,
            (None, Some(entity)) if self.outer.len() > depth => {
                open_pieces.push(Piece {
                    entity,
                    range: length..usize::MAX,
                });
            }
            _ => {}
        }
    }

    /// A parameter entity is about to be declared. Only its first declaration counts.
    pub(super) fn trace_parameter(&mut self, name: &Word) {
        if let Some(trace) = self.trace.as_deref_mut()
            && !self.parameters.contains_key(&name.text)
        {
            let remark = Remark {
                comments: std::mem::take(&mut trace.comments),
                ..trace.commentary.next_remark()
            };
            trace
                .commentary
                .parameters
                .insert(name.text.clone(), (remark, name.span.clone()));
            trace.pieces.push(std::mem::take(&mut trace.open_pieces));
        }
    }

    /// An element, or a list of its attributes, is being declared.
    pub(super) fn trace_element(&mut self, name: &str) {
        if let Some(trace) = self.trace.as_deref_mut() {
            let first = trace.commentary.next_remark();
            let remark = trace
                .commentary
                .elements
                .entry(name.into())
                .or_insert(first);
            remark.comments.append(&mut trace.comments);
        }
    }

    /// Something has been read that parts the comments before it from the next declaration.
    pub(super) fn trace_gap(&mut self) {
        if let Some(trace) = self.trace.as_deref_mut() {
            trace.comments.clear();
            trace.open_pieces.clear();
            trace.is_past_preface = true;
        }
    }

    /// A comment or a processing instruction has been read from `start`.
    pub(super) fn trace_comment(&mut self, start: usize) {
        let Some(trace) = self.trace.as_deref_mut() else {
            return;
        };
        let (before, markup) = self.frame.source.text()[..self.frame.at].split_at(start);
        let Some(text) = markup
            .strip_prefix("<!--")
            .and_then(|it| it.strip_suffix("-->"))
        else {
            return;
        };
        let previous = before.trim_end();
        match before[previous.len()..].matches('\n').count() {
            // It is about what it follows on its line.
            0 if previous.ends_with('>') && !previous.ends_with("?>") => return,
            0 | 1 => {}
            _ if trace.is_past_preface => trace.comments.clear(),
            _ => trace.commentary.preface.append(&mut trace.comments),
        }
        trace.comments.push(text.to_owned());
    }
}
