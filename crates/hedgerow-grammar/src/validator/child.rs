//! Children that are not expected, and children that are missing.
//!
//! An unexpected child is explained by the first of these that fits: it is in the wrong namespace;
//! required siblings are missing before it; its name is misspelt; it does not belong here. In the
//! last case it is checked against its declarations elsewhere or, if it has none, passed over.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Context, Diagnostic, Flow, StartTag};

use super::Validator;
use super::spelling::{self, Bearer, innermost};
use crate::automaton::Token;
use crate::derivative::Input;
use crate::id::{StateId, Symbol};
use crate::lack::{Lack, Needs};
use crate::name::sorted;
use crate::term::{Parts, Term};
use crate::{ExpandedName, Root, TermId};

/// The most wrong namespaces that are remembered.
const MOST_ALIASES: usize = 64;

/// What earlier errors have made forgivable.
#[derive(Debug, Default)]
pub(super) struct Excuses {
    /// At most one for each open element, the outermost first.
    disorders: Vec<Disorder>,
    aliases: Vec<Alias>,
}

/// A child that came before siblings that it should follow. They may yet come, and it may then
/// seem to be missing: all of that is one mistake.
#[derive(Debug)]
struct Disorder {
    depth: usize,
    early: Option<Symbol>,
    late: Vec<Symbol>,
}

/// A namespace that was reported as a mistake for another.
#[derive(Debug)]
struct Alias {
    /// The depth of the element that it is confined to, or 0.
    depth: usize,
    bearer: Bearer,
    found: Box<str>,
    meant: Arc<str>,
}

impl Excuses {
    /// Forgets what was confined to the element at this depth.
    #[inline(always)]
    pub(super) fn leave(&mut self, depth: usize) {
        if !self.disorders.is_empty() || !self.aliases.is_empty() {
            self.forget(depth);
        }
    }

    #[cold]
    fn forget(&mut self, depth: usize) {
        self.disorders.pop_if(|disorder| disorder.depth == depth);
        self.aliases.retain(|alias| alias.depth != depth);
    }

    fn disorder(&mut self, depth: usize) -> Option<&mut Disorder> {
        self.disorders
            .last_mut()
            .filter(|disorder| disorder.depth == depth)
    }

    /// The namespaces that `found` was a mistake for.
    pub(super) fn meant(&self, bearer: Bearer, found: &str) -> impl Iterator<Item = &str> {
        let fits = move |alias: &&Alias| alias.bearer == bearer && *alias.found == *found;
        self.aliases.iter().filter(fits).map(|alias| &*alias.meant)
    }

    pub(super) fn alias(&mut self, depth: usize, bearer: Bearer, found: &str, meant: &Arc<str>) {
        if self.aliases.len() < MOST_ALIASES {
            self.aliases.push(Alias {
                depth,
                bearer,
                found: found.into(),
                meant: meant.clone(),
            });
        }
    }
}

impl Validator<'_> {
    /// Opens the root, a child after text that is still to be read, or a child that is not expected.
    #[inline(never)]
    pub(super) fn enter_with_care(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        if self.skipped > 0 {
            self.skip(tag);
            return Ok(());
        }
        self.text_before_child(context)?;
        let symbol = Symbol(tag.symbol());
        if self.run.depth() == 0
            && let Some(error) = self.wrong_root(tag, context)
        {
            self.enter_elsewhere(symbol, tag);
            return (self.report)(error.at(context.location(tag.name_range())));
        }
        if self.run.enter(symbol) {
            return Ok(());
        }
        match self.recover(symbol, tag, context) {
            Some(error) => (self.report)(error.at(context.location(tag.name_range()))),
            None => Ok(()),
        }
    }

    fn wrong_root(&self, tag: &StartTag<'_>, context: &Context<'_>) -> Option<Diagnostic> {
        let name = tag.name();
        let doctype = self.checks.doctype.as_ref().filter(|_| self.is_dtd);
        let reason = match (self.checks.root, doctype) {
            (Some(Root(root)), _) if root != Symbol(tag.symbol()) => {
                let root = self.grammar.alphabet.name(root)?;
                if !self.is_dtd && *root.local == *name.local {
                    return Some(wrong_namespace(Bearer::Element, name, root));
                }
                format!(
                    "it must be {}",
                    self.spelling.name(root, Bearer::Element, context)
                )
            }
            (_, Some(doctype)) if doctype != name.qualified => {
                format!("the DOCTYPE names {}", quoted(doctype))
            }
            _ => return None,
        };
        let message = format!(
            "the root element is {}, but {reason}",
            quoted(name.qualified)
        );
        Some(Diagnostic::error(Code::UnexpectedElement, message))
    }

    /// Opens or skips a child that is not expected. Returns the error, unless it is excused.
    #[cold]
    fn recover(
        &mut self,
        mut symbol: Symbol,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Option<Diagnostic> {
        let (grammar, name, depth) = (self.grammar, tag.name(), self.run.depth());
        let (namespace, local) = self.key(name);
        let aliases = self.excuses.meant(Bearer::Element, namespace);
        let aliases: Vec<_> = aliases
            .map(|it| grammar.alphabet.symbol(it, local))
            .collect();
        if aliases.iter().any(|&alias| self.run.enter(alias)) {
            return None;
        }
        if let Some(&alias) = aliases
            .first()
            .filter(|_| grammar.alphabet.name(symbol).is_none())
        {
            symbol = alias;
        }
        if let Some(disorder) = self.excuses.disorder(depth)
            && let Some(index) = disorder.late.iter().position(|&late| late == symbol)
        {
            disorder.late.swap_remove(index);
            self.enter_elsewhere(symbol, tag);
            return None;
        }

        let expected = self.expected_children();
        let listed = || grammar.listed_names(&expected);
        if let Some(meant) = listed().find(|it| *it.local == *local && *it.namespace != *namespace)
        {
            let declares =
                |it: hedgerow_xml::Attribute<'_>| it.is_declaration() && it.value() == namespace;
            let scope = if tag.attributes().any(declares) {
                depth + 1
            } else {
                0
            };
            self.excuses
                .alias(scope, Bearer::Element, namespace, &meant.namespace);
            self.enter_as(meant, tag);
            return Some(wrong_namespace(Bearer::Element, name, meant));
        }

        self.run.write_back_all();
        let states = &self.run.automaton.states;
        let mut needs = Needs::new(grammar, &states.terms, Parts::ELEMENTS);
        if let Some(lack) = needs.before_child(states.rests(self.run.state), symbol) {
            return self.enter_early(symbol, &lack, tag, context);
        }

        let is_declared = grammar.elements_named(symbol).next().is_some();
        let near = phrase::nearest(local, listed().map(|it| &*it.local));
        let near = near.and_then(|near| listed().find(|it| *it.local == *near));
        let mut error = self.not_allowed(symbol, is_declared, tag, context);
        if let Some(near) = near {
            let near = self.spelling.name(near, Bearer::Element, context);
            error.help.push(format!("did you mean {near}?"));
        }
        match near.filter(|_| !is_declared) {
            Some(meant) => self.enter_as(meant, tag),
            None => {
                // The child may be one too many, or stand in the place of another.
                self.allow_any_text();
                let states = &mut self.run.automaton.states;
                let (replaced, _) = states.after(self.run.state, Input::AnyChild);
                self.run.state = states.union(self.run.state, replaced);
                self.enter_elsewhere(symbol, tag);
            }
        }
        Some(error)
    }

    fn not_allowed(
        &mut self,
        symbol: Symbol,
        is_declared: bool,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Diagnostic {
        let states = &self.run.automaton.states;
        let parent = innermost(context, self.run.depth());
        let verdict = if self.is_dtd && !is_declared {
            "is not declared".to_owned()
        } else if self.run.depth() == 0 {
            "is not allowed as the root".to_owned()
        } else if states.has_place_for(self.run.state, symbol) {
            format!("is not allowed at this point in {parent}")
        } else {
            format!("is not allowed in {parent}")
        };
        let name = quoted(tag.name().qualified);
        let message = format!("element {name} {verdict}; {}", self.expectation(context));
        Diagnostic::error(Code::UnexpectedElement, message)
    }

    /// Opens a child that the parent does have a place for, after what `lack` lists.
    fn enter_early(
        &mut self,
        symbol: Symbol,
        lack: &Lack,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Option<Diagnostic> {
        let (name, depth) = (quoted(tag.name().qualified), self.run.depth());
        let error = if lack.any.is_empty() {
            // Nothing stands before it, so the fault is in its own type.
            let reason = if self.is_dtd {
                "is not declared"
            } else {
                "can never be valid here"
            };
            Some(Diagnostic::error(
                Code::UnexpectedElement,
                format!("element {name} {reason}"),
            ))
        } else if self.is_excused(lack) {
            None
        } else {
            let late = self.grammar.listed_names(lack.each.iter().chain(&lack.any));
            let late = sorted(late.map(|name| self.grammar.alphabet.symbol_of(name)));
            self.excuses
                .disorders
                .pop_if(|disorder| disorder.depth == depth);
            self.excuses.disorders.push(Disorder {
                depth,
                early: Some(symbol),
                late,
            });
            let place = format!("before {name} in {}", innermost(context, depth));
            Some(self.missing(Bearer::Element, lack, &place, context))
        };
        let states = &mut self.run.automaton.states;
        let (after, matched) = states.after(self.run.state, Input::LateChild(symbol));
        let child = states.initial(&self.grammar.types_of(&matched));
        self.run.state = states.union(self.run.state, after);
        self.enter_or_skip(child, tag);
        error
    }

    fn enter_as(&mut self, name: &ExpandedName, tag: &StartTag<'_>) {
        if !self.run.enter(self.grammar.alphabet.symbol_of(name)) {
            self.skip(tag);
        }
    }

    fn enter_elsewhere(&mut self, symbol: Symbol, tag: &StartTag<'_>) {
        let types = sorted(
            self.grammar
                .elements_named(symbol)
                .map(|id| self.grammar[id].ty),
        );
        let child = self.run.automaton.states.initial(&types);
        self.enter_or_skip(child, tag);
    }

    fn enter_or_skip(&mut self, child: StateId, tag: &StartTag<'_>) {
        if child == StateId::DEAD {
            self.skip(tag)
        } else {
            self.run.enter_aside(child)
        }
    }

    fn skip(&mut self, tag: &StartTag<'_>) {
        self.skipped += 1;
        if let Some(ids) = &mut self.ids {
            tag.attributes()
                .for_each(|attribute| ids.presume(attribute.value()));
        }
    }

    /// Reports an element that ends too soon.
    #[cold]
    pub(super) fn missing_children(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        let (states, depth) = (&self.run.automaton.states, self.run.depth());
        let mut needs = Needs::new(self.grammar, &states.terms, Parts::ELEMENTS);
        let lack = needs.before_end(states.rests(self.run.state));
        if self.is_excused(&lack) {
            return Ok(());
        }
        let element = innermost(context, depth);
        let mut error = if lack.any.is_empty() {
            let message = format!("{element} is not complete; {}", self.expectation(context));
            Diagnostic::error(Code::MissingElement, message)
        } else {
            self.missing(Bearer::Element, &lack, &format!("in {element}"), context)
        };
        let (start, end) = (context.open_location(depth - 1), context.location(tag));
        if start.line != end.line {
            error
                .related
                .insert(0, (format!("{element} starts here"), start));
        }
        (self.report)(error.at(end))
    }

    /// Whether all that is missing is a child that was reported for coming early.
    fn is_excused(&mut self, lack: &Lack) -> bool {
        let (grammar, depth) = (self.grammar, self.run.depth());
        let Some(disorder) = self.excuses.disorder(depth) else {
            return false;
        };
        let is_missed = |early: &mut Symbol| {
            lack.each.len() <= 1 && lack.any.iter().any(|leaf| grammar.is_named(leaf, *early))
        };
        disorder.early.take_if(is_missed).is_some()
    }

    /// The error for missing children or attributes.
    pub(super) fn missing(
        &self,
        bearer: Bearer,
        lack: &Lack,
        place: &str,
        context: &Context<'_>,
    ) -> Diagnostic {
        let code = match bearer {
            Bearer::Element => Code::MissingElement,
            Bearer::Attribute => Code::MissingAttribute,
        };
        let message = format!("missing {} {place}", self.lacking(bearer, lack, context));
        let error = Diagnostic::error(code, message);
        match lack
            .each
            .first()
            .and_then(|leaf| self.grammar.declaration(leaf))
        {
            Some((_, span)) => error.with_related("declared here", span.location()),
            None => error,
        }
    }

    /// "element `a`", "elements `a` and `b`", or "element `a` or `b`".
    pub(super) fn lacking(&self, bearer: Bearer, lack: &Lack, context: &Context<'_>) -> String {
        let is_single = |leaf: &Term| {
            self.grammar
                .declaration(leaf)
                .is_some_and(|(names, _)| names.single.is_some())
        };
        let each = self.spelling.leaves(&lack.each, self.grammar, context);
        let any = self.spelling.leaves(&lack.any, self.grammar, context);
        let noun = bearer.noun();
        if !lack.any.iter().any(is_single) {
            phrase::one_of(&any)
        } else if each.len() > 1 && any.len() == 1 && lack.each.iter().all(is_single) {
            format!("{noun}s {}", phrase::all_of(&each))
        } else {
            format!("{noun} {}", phrase::one_of(&any))
        }
    }

    /// The declarations of the children that could come next and be valid.
    pub(super) fn expected_children(&mut self) -> Vec<Term> {
        let grammar = self.grammar;
        let mut leaves = self
            .run
            .automaton
            .states
            .matched(self.run.state, Input::AnyChild);
        leaves.retain(|leaf| {
            matches!(*leaf, Term::Element(id) if grammar[grammar[id].ty].content != TermId::NOTHING)
        });
        leaves
    }

    /// "expected `a`, `b`, text or the end of `c`".
    pub(super) fn expectation(&mut self, context: &Context<'_>) -> String {
        let children = self.expected_children();
        let mut options = Vec::new();
        if self.run.probe(Token::Text).next != StateId::DEAD {
            match self.allowed_values(Token::Text).is_empty_string() {
                true => return "it must be empty".to_owned(),
                false => options.push("text".to_owned()),
            }
        }
        options.extend(self.spelling.leaves(&children, self.grammar, context));
        if self.run.may_end() && self.run.depth() > 0 && options.iter().all(|it| it != "text") {
            options.push(format!(
                "the end of {}",
                innermost(context, self.run.depth())
            ));
        }
        match &*options {
            [] => "the schema allows nothing here".to_owned(),
            _ => format!("expected {}", phrase::one_of(&options)),
        }
    }
}

/// The error for a name that differs from `meant` only in its namespace.
pub(super) fn wrong_namespace(
    bearer: Bearer,
    found: hedgerow_xml::Name<'_>,
    meant: &ExpandedName,
) -> Diagnostic {
    let message = format!(
        "{} {} is in {}, but must be in {}",
        bearer.noun(),
        quoted(found.qualified),
        spelling::namespace(found.namespace),
        spelling::namespace(&meant.namespace),
    );
    let prefix = found.qualified.split_once(':').map(|(prefix, _)| prefix);
    let declare = |name: &str| format!("`{name}=\"{}\"`", meant.namespace.escape_debug());
    let help = match (bearer, prefix) {
        (_, Some(_)) if meant.namespace.is_empty() => "write it without a prefix".to_owned(),
        (_, Some(prefix)) => format!("declare {}", declare(&format!("xmlns:{prefix}"))),
        (Bearer::Element, None) => format!("declare {} on it", declare("xmlns")),
        (Bearer::Attribute, None) => "an attribute needs a prefix to be in a namespace".to_owned(),
    };
    Diagnostic::error(Code::WrongNamespace, message).with_help(help)
}
