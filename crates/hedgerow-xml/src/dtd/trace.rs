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
    /// Its notations and external general entities, in order.
    pub externals: Vec<External>,
}

/// A declaration that names something outside the DTD.
#[derive(Clone, Debug)]
pub struct External {
    /// What it declares.
    pub kind: ExternalKind,
    /// The name that it declares.
    pub name: Box<str>,
    /// Its public identifier.
    pub public: Option<String>,
    /// Its system identifier, which only a notation may lack.
    pub system: Option<String>,
}

/// What an [`External`] declares.
#[derive(Clone, Debug)]
pub enum ExternalKind {
    /// A notation.
    Notation,
    /// A parsed entity.
    Parsed,
    /// An entity in this notation.
    Unparsed(Box<str>),
}

/// What there is to know about a declaration.
#[derive(Debug, Default)]
pub struct Remark {
    /// The text of its comments.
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
    /// What is being declared, and what the last declaration was about.
    current: Option<Subject>,
    previous: Option<Subject>,
    /// For each parameter entity, the parts of its text that came from others.
    pieces: Vec<Vec<Piece>>,
    /// Those of the entity that is being declared.
    open_pieces: Vec<Piece>,
}

/// A place in one of the tables of a [`Commentary`].
#[derive(Clone, Copy)]
enum Subject {
    Element(usize),
    Parameter(usize),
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
            trace.current = Some(Subject::Parameter(trace.pieces.len()));
            trace.pieces.push(std::mem::take(&mut trace.open_pieces));
        }
    }

    /// A notation or an external general entity is being declared.
    pub(super) fn trace_external(&mut self, external: impl FnOnce() -> External) {
        if let Some(trace) = self.trace.as_deref_mut() {
            trace.commentary.externals.push(external());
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
            trace.current = trace
                .commentary
                .elements
                .get_index_of(name)
                .map(Subject::Element);
        }
    }

    /// Something has been read that parts the comments before it from the next declaration.
    pub(super) fn trace_gap(&mut self) {
        if let Some(trace) = self.trace.as_deref_mut() {
            trace.comments.clear();
            trace.open_pieces.clear();
            trace.is_past_preface = true;
            trace.previous = trace.current.take();
        }
    }

    /// A comment or a processing instruction has been read from `start`.
    ///
    /// A comment is about the next declaration, unless it is on the line of the last one, or is
    /// right below that and has a blank line after it.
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
        let (previous, after) = (
            before.trim_end(),
            &self.frame.source.text()[self.frame.at..],
        );
        let [above, below] = [
            &before[previous.len()..],
            &after[..after.len() - after.trim_start().len()],
        ]
        .map(|space| space.matches('\n').count());
        let follows_declaration =
            previous.ends_with('>') && !previous.ends_with("?>") && !previous.ends_with("-->");
        if follows_declaration && (above == 0 || (above == 1 && below > 1)) {
            let remark = match trace.previous {
                Some(Subject::Element(index)) => &mut trace.commentary.elements[index],
                Some(Subject::Parameter(index)) => &mut trace.commentary.parameters[index].0,
                None => return,
            };
            return remark.comments.push(text.to_owned());
        }
        if above > 1 && trace.is_past_preface {
            trace.comments.clear();
        } else if above > 1 {
            trace.commentary.preface.append(&mut trace.comments);
        }
        let is_heading = trace.is_past_preface && below > 1 && text.contains("====");
        trace
            .comments
            .extend((!is_heading).then(|| text.to_owned()));
    }
}
