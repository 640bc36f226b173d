//! How a document is read for a query, whichever plan then runs.

use std::ops::Range;

use hedgerow_xml::{
    Context, Diagnostic, DtdCache, Flow, Halt, Handler, Markup, Mode, Name, Options, Reader,
    Result, Root, StartTag, Text,
};

use crate::{Input, Settings};

/// A reader that has looked at the root's start tag.
pub(super) fn open<'a>(
    input: Input<'a>,
    settings: &'a Settings,
    dtds: &'a DtdCache,
) -> Result<(Reader<'a>, Root)> {
    let origin = input.document_origin();
    let bytes = input.open(&origin, &settings.resolver)?;
    let mut reader = Reader::new(
        origin,
        bytes,
        Options::new(&settings.resolver, &settings.limits),
    )?;
    reader.set_dtd_cache(dtds);
    reader.set_mode(Mode::Infoset);
    let root = reader.peek()?.root;
    Ok((reader, root))
}

/// The prefixes that a root element offers to queries.
pub(super) fn prefixes(root: &Root) -> impl Iterator<Item = (&str, &str)> {
    let declared = root
        .prefixes
        .iter()
        .map(|(prefix, namespace)| (&**prefix, &**namespace));
    [("_", &*root.default_namespace)]
        .into_iter()
        .chain(declared)
}

/// A handler whose diagnostics go elsewhere, and whose names are seen on the way.
pub(super) struct Overseen<'a, H> {
    pub(super) handler: H,
    pub(super) see: &'a mut dyn FnMut(Name<'_>),
    pub(super) report: &'a mut dyn FnMut(Diagnostic) -> Flow,
}

impl<H: Handler> Handler for Overseen<'_, H> {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        (self.see)(name);
        self.handler.symbol(name)
    }

    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        self.handler.start(tag, context)
    }

    #[inline(always)]
    fn end(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow {
        self.handler.end(range, context)
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        self.handler.text(text, context)
    }

    fn markup(&mut self, markup: Markup<'_>, range: Range<usize>, context: &Context<'_>) -> Flow {
        self.handler.markup(markup, range, context)
    }

    fn outer_markup(&mut self, markup: Markup<'_>, line: u64) -> Flow {
        self.handler.outer_markup(markup, line)
    }

    fn finish(&mut self, context: &Context<'_>) -> Flow {
        self.handler.finish(context)
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        if diagnostic.is_error() {
            // The handler halts, and gives the error back in place of its result.
            return self.handler.report(diagnostic).and(Err(Halt));
        }
        (self.report)(diagnostic)
    }
}
