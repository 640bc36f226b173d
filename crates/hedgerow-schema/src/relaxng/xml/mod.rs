//! The XML syntax (§3), read straight from the reader's events.
//!
//! A start tag opens a [`Tag`], if the element may stand there. Its end tag turns that into a part
//! of the syntax tree, which goes to the tag around it. No XML tree is built: for DocBook, filling
//! and walking one would be a large part of the load.

mod asides;
mod build;
mod place;
mod tag;

use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Context, Diagnostic, Flow, Halt, Handler, Markup, Mode, Name, Options, Reader};
use hedgerow_xml::{Resolver, Result, Source, StartTag, Text, chars};

use self::asides::Asides;
use self::build::Builder;
use self::place::Place;
use self::tag::{Inherited, Tag};
use super::notes::Detail;
use super::tree::File;
use super::{ANNOTATIONS, NAMESPACE};
use crate::report::{Report, suggest};

pub(super) fn parse(
    source: &Arc<Source>,
    detail: Detail,
    resolver: &Resolver,
    report: &mut Report,
) -> Result<File> {
    let mut reader = Reader::of_source(source, Options::new(resolver, &report.limits));
    reader.set_mode(Mode::Defaults);
    let mut parser = Parser {
        builder: Builder::new(source),
        report,
        open: vec![Tag::new("", Place::Pattern, 0..0, Inherited::default())],
        skipped: 0,
        is_in_documentation: false,
        keeps_foreign: detail == Detail::Everything,
        asides: (detail != Detail::Documentation).then(Asides::default),
        fault: None,
    };
    reader.run(&mut parser)?;
    drop(reader);
    let Parser {
        builder,
        open,
        fault,
        ..
    } = parser;
    let Builder {
        mut file, errors, ..
    } = fault.map_or(Ok(builder), Err)?;
    // These were held back because, in a file that is not well-formed, they would mislead.
    errors.into_iter().for_each(|error| report.add(error));
    file.root = open[0].content.patterns[0];
    Ok(file)
}

struct Parser<'a> {
    builder: Builder<'a>,
    report: &'a Report,
    /// The first stands for the document.
    open: Vec<Tag>,
    /// The open elements after those: an annotation or a misplaced element, and what is in it.
    skipped: usize,
    is_in_documentation: bool,
    /// Whether the asides take foreign markup, and with it the documentation.
    keeps_foreign: bool,
    asides: Option<Asides>,
    /// The error that ended the reading.
    fault: Option<Box<Diagnostic>>,
}

impl Parser<'_> {
    fn halt(&mut self, fault: impl Into<Box<Diagnostic>>) -> Flow {
        self.fault = Some(fault.into());
        Err(Halt)
    }

    /// The tag for a child of the innermost element, unless it is to be skipped.
    fn admit(&mut self, name: Name<'_>, range: Range<usize>) -> Option<Tag> {
        let (builder, parent) = (&mut self.builder, self.open.last_mut()?);
        if parent.holds_text() {
            builder.refuse(parent, range, "elements, not even annotations");
            return None;
        }
        if name.namespace != NAMESPACE {
            self.is_in_documentation = !self.keeps_foreign
                && (name.namespace, name.local) == (ANNOTATIONS, "documentation");
            return None;
        }
        let Some(mut place) = parent.place.within(parent.name) else {
            builder.refuse(parent, range, &quoted(name.local));
            return None;
        };
        if parent.awaits_names() {
            let is_pattern =
                Place::NameClass.find(name.local).is_none() && place.find(name.local).is_some();
            if is_pattern || parent.has_faults {
                builder.lacks_names(parent);
            } else {
                place = Place::NameClass;
            }
        }
        parent.content.count += 1;
        if parent.content.has_except {
            builder.error(
                range,
                format!("nothing can follow `except` in `{}`", parent.name),
            );
            return None;
        }
        let Some(element) = place.find(name.local) else {
            let message = format!("expected {}, found {}", place.noun(), quoted(name.local));
            let error = builder.span(range.clone()).error(message);
            builder
                .errors
                .push(suggest(error, name.local, place.elements().iter().copied()));
            builder.leave_gap(parent, place, range);
            return None;
        };
        if parent.content.patterns.len() == 1 && matches!(parent.name, "start" | "attribute") {
            let error = builder
                .span(range)
                .error(format!("`{}` takes only one pattern", parent.name));
            builder
                .errors
                .push(error.with_help("put them in a `choice` or a `group`"));
            return None;
        }
        Some(Tag::new(element, place, range, parent.inherited.clone()))
    }
}

impl Handler for Parser<'_> {
    fn symbol(&mut self, _: Name<'_>) -> u32 {
        0
    }

    fn start(&mut self, start: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let (name, range) = (start.name(), context.document_range(start.name_range()));
        if context.depth() == 1 {
            self.builder.file.prefixes = start.prefixes();
            if let Some(asides) = &mut self.asides {
                asides.outside(&self.builder.source.text()[..range.start]);
            }
        }
        if context.depth() == 1 && name.namespace != NAMESPACE {
            let message = format!("{} is not a RELAX NG element", quoted(name.qualified));
            let help = format!("the elements of a schema are in the namespace `{NAMESPACE}`");
            return self.halt(self.builder.span(range).error(message).with_help(help));
        }
        if self.open.len() > self.report.limits.schema_depth {
            return self.halt(self.report.too_deep(&self.builder.span(range)));
        }
        let admitted = (self.skipped == 0).then(|| self.admit(name, range.clone()));
        let Some(mut tag) = admitted.flatten() else {
            let Builder { file, source, .. } = &mut self.builder;
            file.annotate(name.namespace, name.local, || source.span(range));
            if self.keeps_foreign
                && let Some(asides) = &mut self.asides
            {
                asides.enter_foreign(start, file);
            }
            self.skipped += 1;
            return Ok(());
        };
        for attribute in start.attributes() {
            let span = self.builder.span(context.document_range(attribute.range()));
            tag.has_faults |= self.builder.keep(tag.set(attribute, span)).is_none();
        }
        if let Some((asides, parent)) = self.asides.as_mut().zip(self.open.last_mut()) {
            asides.enter(&mut tag, start, parent, &mut self.builder.file);
        }
        self.open.push(tag);
        Ok(())
    }

    fn end(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow {
        if self.skipped > 0 {
            self.skipped -= 1;
            if let Some((asides, parent)) = self.asides.as_mut().zip(self.open.last_mut()) {
                asides.leave_foreign(parent, &mut self.builder.file);
            }
            if self.skipped == 0
                && take(&mut self.is_in_documentation)
                && let Some(parent) = self.open.last_mut()
            {
                self.builder.finish_documentation(&mut parent.content);
            }
        } else if let [.., parent, tag] = &mut *self.open {
            if let Some(asides) = &mut self.asides {
                if context.depth() == 1 {
                    let end = context.document_range(range).end;
                    asides.outside(&self.builder.source.text()[end..]);
                }
                asides.leave(tag, parent, &mut self.builder.file);
            }
            self.builder.finish(tag, &mut parent.content, context);
            self.open.truncate(self.open.len() - 1);
        }
        Ok(())
    }

    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        let Some(tag) = self.open.last_mut() else {
            return Ok(());
        };
        if let Some(asides) = &mut self.asides {
            asides.text(text.content);
        }
        if self.is_in_documentation || (self.skipped == 0 && tag.holds_text()) {
            tag.content.text.push_str(text.content);
        } else if !text.blank && self.skipped == 0 && !tag.has_faults {
            let range = context.document_range(text.range.clone());
            let what = format!("the text {}", quoted(chars::trim(text.content)));
            self.builder.refuse(tag, range, &what);
        }
        Ok(())
    }

    fn markup(&mut self, markup: Markup<'_>, _: Range<usize>, _: &Context<'_>) -> Flow {
        if let Some((asides, parent)) = self.asides.as_mut().zip(self.open.last_mut())
            && let Markup::Comment(text) = markup
            && (self.keeps_foreign || self.skipped == 0)
        {
            asides.comment(text, parent, &mut self.builder.file);
        }
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        if diagnostic.is_error() {
            self.halt(diagnostic)
        } else {
            Ok(())
        }
    }
}
