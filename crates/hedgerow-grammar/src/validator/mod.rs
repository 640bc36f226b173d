//! Runs the automaton over a reader's events.
//!
//! This file is the path that a valid document takes. The others say what is wrong when a step
//! fails, and choose a state from which the same mistake will not be reported again.

mod attribute;
mod child;
mod excuse;
mod expectation;
mod hint;
mod ids;
mod keys;
mod spelling;
mod text;
mod typing;
mod value;
mod variant;
mod watch;

use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::{
    Context, Diagnostic, Flow, Handler, Markup, Name, Reader, Result, StartTag, Text,
};

use self::excuse::Excuses;
use self::ids::Ids;
use self::keys::Keys;
use self::spelling::Spelling;
use self::text::Pending;
pub use self::typing::Typed;
use self::typing::Typing;
pub use self::value::Scope;
use crate::automaton::{Run, Token};
use crate::id::{ElementId, StateId, Symbol};
use crate::term::Term;
use crate::{Automaton, Dialect, Grammar, Root, TermId, TypeId};

/// What to check beside the grammar itself.
#[derive(Clone, Debug)]
pub struct Checks {
    /// The name that the root must have. It need not be one of the grammar's own roots.
    pub root: Option<Root>,
    /// Whether IDs must be unique, and references must find one.
    pub ids: bool,
    /// The name in the document's DOCTYPE, which the root must have under a DTD.
    pub doctype: Option<String>,
    /// Whether the schema was chosen by the root's hints, so that later ones deserve a warning.
    pub is_hinted: bool,
}

impl Default for Checks {
    fn default() -> Self {
        Self {
            root: None,
            ids: true,
            doctype: None,
            is_hinted: false,
        }
    }
}

/// Validates the rest of a document, and hands each fault to `report`, which may halt the run.
///
/// Fails if the reader does. Memory grows with the document's depth, its longest value, and its IDs and keys.
pub fn validate(
    automaton: &mut Automaton,
    reader: &mut Reader<'_>,
    checks: &Checks,
    report: &mut dyn FnMut(Diagnostic) -> Flow,
) -> Result<()> {
    validate_and_type(automaton, reader, checks, report, None)
}

/// As [`validate`], and also hands each element with its type to `listener`, if there is one.
pub fn validate_and_type(
    automaton: &mut Automaton,
    reader: &mut Reader<'_>,
    checks: &Checks,
    report: &mut dyn FnMut(Diagnostic) -> Flow,
    listener: Option<&mut dyn FnMut(Typed<'_>) -> Flow>,
) -> Result<()> {
    let grammar = Arc::clone(&automaton.states.grammar);
    let roots = roots(automaton, checks.root);
    let typing = listener.map(|listener| Typing::new(&grammar, listener));
    let keys = (!grammar.constraints.is_empty()).then(|| Keys::new(&grammar));
    reader.run(&mut Validator {
        grammar: &grammar,
        is_dtd: grammar.dialect == Dialect::Dtd,
        run: Run::new(automaton, roots),
        checks,
        report,
        hints: hint::symbols(&grammar).filter(|_| checks.is_hinted),
        skipped: 0,
        pending: Pending::Nothing,
        buffer: String::new(),
        ids: (checks.ids && grammar.checks_ids).then(Ids::default),
        excuses: Excuses::default(),
        spelling: Spelling::default(),
        is_watched: typing.is_some() || keys.is_some() || grammar.has_default_references,
        typing,
        keys,
        variant: None,
        still_empty: None,
    })
}

/// The grammar's roots or, if none of them has the name that is asked for, the elements that do.
fn roots(automaton: &mut Automaton, root: Option<Root>) -> TermId {
    let states = &mut automaton.states;
    let (grammar, terms) = (&*states.grammar, &mut states.rewriter.terms);
    let Some(Root(symbol)) = root else {
        return grammar.start;
    };
    let is_named = |term: &TermId| {
        grammar.is_named(&terms[*term], symbol) && !grammar.is_strict_wildcard(&terms[*term])
    };
    if terms.alternatives(&grammar.start).iter().any(is_named) {
        return grammar.start;
    }
    let leaf = |id: ElementId| terms.intern(Term::Element(id));
    let declared: Vec<_> = grammar.elements_named(symbol).map(leaf).collect();
    terms.choice(&declared)
}

struct Validator<'a> {
    grammar: &'a Grammar,
    is_dtd: bool,
    run: Run<'a>,
    checks: &'a Checks,
    report: &'a mut dyn FnMut(Diagnostic) -> Flow,
    /// The attributes to warn of below the root.
    hints: Option<[Symbol; 2]>,
    /// How many open elements are being passed over, after an error about the outermost.
    skipped: usize,
    pending: Pending,
    /// The text of a value that comes in pieces.
    buffer: String,
    ids: Option<Ids>,
    excuses: Excuses,
    spelling: Spelling,
    /// Whether [`watch`] has anything to do.
    is_watched: bool,
    typing: Option<Typing<'a>>,
    keys: Option<Keys<'a>>,
    /// The type that the last start tag chose with `xsi:type`.
    variant: Option<TypeId>,
    /// The type of the innermost element, while it has no content.
    still_empty: Option<TypeId>,
}

impl Handler for Validator<'_> {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        self.spelling.notice(name);
        let (namespace, local) = self.key(name);
        self.grammar.alphabet.symbol(namespace, local).0
    }

    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let is_plain = self.skipped == 0
            && matches!(self.pending, Pending::Nothing)
            && self.run.depth() > 0
            && self.typing.is_none()
            && self.xsi_type(tag).is_none();
        if !(is_plain && self.run.enter(Symbol(tag.symbol()))) {
            self.enter_with_care(tag, context)?;
        }
        if self.is_watched {
            self.watch_start(tag, context)?;
        }
        if self.skipped > 0 {
            return Ok(());
        }
        let mut strays = Vec::new();
        for attribute in tag.attributes() {
            if attribute.is_declaration() && !self.is_dtd {
                continue;
            }
            let symbol = Symbol(attribute.symbol());
            if self.hints.is_some_and(|hints| hints.contains(&symbol)) {
                self.late_hint(&attribute, context)?;
            }
            let token = Token::Attribute(symbol);
            let probe = self.run.probe(token);
            if probe.next == StateId::DEAD {
                strays.extend((!self.chose_variant(&attribute)).then_some(attribute));
            } else if !self.read(
                token,
                probe,
                attribute.value(),
                attribute.value_range(),
                context,
            )? {
                self.invalid_attribute(&attribute, tag, context)?;
            }
        }
        if !strays.is_empty() {
            self.unexpected_attributes(&strays, tag, context)?;
        }
        match self.run.closed() {
            StateId::DEAD => self.missing_attributes(tag, context),
            closed => {
                self.run.state = closed;
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if self.skipped > 0 {
            return Ok(());
        }
        if self.is_watched {
            self.watch_text(text, context)?;
        }
        if self.run.reads_value() {
            return self.piece_of_value(text, context);
        }
        if text.blank && (text.literal || !self.is_dtd) {
            return Ok(());
        }
        match self.run.probe(Token::Text).next {
            StateId::DEAD => self.unexpected_text(text, context),
            next => {
                self.run.state = next;
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn end(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        if self.skipped > 0 {
            self.skipped -= 1;
            return self
                .typing
                .as_mut()
                .map_or(Ok(()), |typing| typing.end(&[]));
        }
        if self.run.reads_value() {
            self.end_of_value(tag.clone(), context)?;
        }
        self.pending = Pending::Nothing;
        if !self.run.may_end() {
            self.missing_children(tag.clone(), context)?;
        }
        if self.is_watched {
            self.watch_end(tag, context)?;
        }
        self.excuses.leave(self.run.depth());
        self.run.leave();
        Ok(())
    }

    fn markup(&mut self, _: Markup<'_>, range: Range<usize>, context: &Context<'_>) -> Flow {
        if self.is_dtd && self.skipped == 0 && self.run.reads_value() {
            return self.content_in_empty(context.location(range), context);
        }
        Ok(())
    }

    fn finish(&mut self, context: &Context<'_>) -> Flow {
        let ids = self.ids.take().unwrap_or_default();
        ids.dangling(context).try_for_each(&mut *self.report)
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        (self.report)(diagnostic)
    }
}

impl Validator<'_> {
    /// The namespace and local name by which the grammar knows a name.
    fn key<'n>(&self, name: Name<'n>) -> (&'n str, &'n str) {
        if self.is_dtd {
            ("", name.qualified)
        } else {
            (name.namespace, name.local)
        }
    }
}
