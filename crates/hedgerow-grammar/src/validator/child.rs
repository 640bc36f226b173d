//! Children that are not expected.
//!
//! An unexpected child is explained by the first of these that fits: it is in the wrong namespace;
//! required siblings are missing before it; its name is misspelt; it does not belong here. In the
//! last case it is checked against its declarations elsewhere or, if it has none, passed over.

use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Context, Diagnostic, Flow, Halt, StartTag};

use super::Validator;
use super::spelling::{Bearer, innermost, wrong_namespace};
use super::variant::Beginning;
use crate::derivative::Input;
use crate::id::{StateId, Symbol};
use crate::lack::{Lack, Needs};
use crate::name::sorted;
use crate::term::{Parts, Term};
use crate::{ExpandedName, Root, TypeId};

/// The parent has no place for a child.
struct NoPlace;

impl Validator<'_> {
    /// Opens or skips an element that is out of the ordinary: the root, one with `xsi:type`, one
    /// after text that is still to be read, or one that is not expected.
    #[inline(never)]
    pub(super) fn enter_with_care(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        if self.skipped > 0 {
            self.skip(tag);
            return Ok(());
        }
        if self.run.is_overgrown {
            let message = "the schema has more ways to read these children than the limit allows";
            let error =
                Diagnostic::error(Code::Limit, message).with_help("raise it with --cache-size");
            (self.report)(error.at(context.location(tag.name_range())))?;
            return Err(Halt);
        }
        self.text_before_child(context)?;
        self.watch_parent()?;
        let symbol = Symbol(tag.symbol());
        let error = if let Some(error) = self.wrong_root(tag, context) {
            self.enter_elsewhere(symbol, tag, context);
            Some(error)
        } else {
            let entered = self.try_enter(symbol, tag, context);
            entered.unwrap_or_else(|NoPlace| self.recover(symbol, tag, context))
        };
        error.map_or(Ok(()), |error| {
            (self.report)(error.at(context.location(tag.name_range())))
        })
    }

    /// Opens a child if one of this name may come next. Returns any error about its `xsi:type`.
    fn try_enter(
        &mut self,
        symbol: Symbol,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Result<Option<Diagnostic>, NoPlace> {
        let types = self.run.candidates(symbol);
        let Beginning { state, error } = self.begin(&types, tag, context);
        if state == StateId::DEAD && error.is_none() {
            return Err(NoPlace);
        }
        self.run.enter_in(symbol, state);
        if state == StateId::DEAD {
            self.run.leave();
            self.skip(tag);
        }
        Ok(error)
    }

    fn wrong_root(&self, tag: &StartTag<'_>, context: &Context<'_>) -> Option<Diagnostic> {
        if self.run.depth() > 0 {
            return None;
        }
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
        if aliases
            .iter()
            .any(|&alias| self.try_enter(alias, tag, context).is_ok())
        {
            return None;
        }
        if let Some(&alias) = aliases
            .first()
            .filter(|_| grammar.alphabet.name(symbol).is_none())
        {
            symbol = alias;
        }
        if self.excuses.is_late(depth, symbol) {
            self.enter_elsewhere(symbol, tag, context);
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
            self.enter_as(meant, tag, context);
            return Some(wrong_namespace(Bearer::Element, name, meant));
        }

        self.run.write_back_all();
        let is_declared = grammar.elements_named(symbol).next().is_some();
        let near = phrase::nearest(local, listed().map(|it| &*it.local));
        let near = near.and_then(|near| listed().find(|it| *it.local == *near));
        if let Some(lack) = self
            .lack_before(symbol)
            .filter(|_| is_declared || near.is_none())
        {
            return self.enter_early(symbol, &lack, tag, context);
        }
        let advice = match near {
            Some(near) => {
                format!(
                    "did you mean {}?",
                    self.spelling.name(near, Bearer::Element, context)
                )
            }
            None => self.expectation(context),
        };
        let verdict = self.verdict(symbol, is_declared, context);
        let message = format!("element {} {verdict}; {advice}", quoted(name.qualified));
        match near.filter(|_| !is_declared) {
            Some(meant) => self.enter_as(meant, tag, context),
            None => {
                self.allow_any_text();
                self.allow_for_intruder();
                self.enter_elsewhere(symbol, tag, context);
            }
        }
        Some(Diagnostic::error(Code::UnexpectedElement, message))
    }

    /// Goes on after something that may be one too many, or may stand in the place of a child.
    pub(super) fn allow_for_intruder(&mut self) {
        self.run.write_back_all();
        let states = &mut self.run.automaton.states;
        let (replaced, _) = states.after(self.run.state, Input::AnyChild);
        self.run.state = states.union(self.run.state, replaced);
    }

    fn verdict(&self, symbol: Symbol, is_declared: bool, context: &Context<'_>) -> String {
        let parent = innermost(context, self.run.depth());
        if self.is_dtd && !is_declared {
            "is not declared".to_owned()
        } else if self.run.depth() == 0 {
            "is not allowed as the root".to_owned()
        } else if self
            .run
            .automaton
            .states
            .has_place_for(self.run.state, symbol)
        {
            format!("is not allowed at this point in {parent}")
        } else {
            format!("is not allowed in {parent}")
        }
    }

    /// What has to come before a child, if the parent has a place for it further on.
    fn lack_before(&mut self, symbol: Symbol) -> Option<Lack> {
        let (grammar, states) = (self.grammar, &mut self.run.automaton.states);
        let places = states.matched(self.run.state, Input::LateChild(symbol));
        let mut needs = Needs::new(grammar, &states.rewriter.terms, Parts::ELEMENTS);
        let lack = needs.before_child(states.rests(self.run.state), symbol)?;
        // A strict wildcard has no real place for a name that is not declared.
        let is_next = lack.any.is_empty() && self.run.depth() > 0;
        (is_next || !places.iter().all(|leaf| grammar.is_strict_wildcard(leaf))).then_some(lack)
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
        let states = &mut self.run.automaton.states;
        let (after, places) = states.after(self.run.state, Input::LateChild(symbol));
        self.run.state = states.union(self.run.state, after);
        let error = if lack.any.is_empty() {
            places
                .first()
                .map(|place| self.undefined(&name, place, context))
        } else if self.is_excused(lack) {
            None
        } else {
            let late = self.grammar.listed_names(lack.each.iter().chain(&lack.any));
            let late = sorted(late.map(|name| self.grammar.alphabet.symbol_of(name)));
            self.excuses.came_early(depth, symbol, late);
            let place = format!("before {name} in {}", innermost(context, depth));
            Some(self.missing(Bearer::Element, lack, &place, context))
        };
        self.enter_aside(&self.grammar.types_of(&places), tag, context);
        error
    }

    /// The error for a child that is in its place, but whose type there has no content.
    fn undefined(&self, name: &str, place: &Term, context: &Context<'_>) -> Diagnostic {
        let error =
            |code, reason: &str| Diagnostic::error(code, format!("element {name} {reason}"));
        match *place {
            _ if self.is_dtd => error(Code::UnexpectedElement, "is not declared"),
            _ if self.grammar.is_strict_wildcard(place) => error(
                Code::UnexpectedElement,
                "is not declared, and the wildcard here is strict",
            )
            .with_help("add the schema of its namespace to the set"),
            Term::Element(id) if self.grammar[self.grammar[id].ty].traits.variants.is_some() => {
                let advice = self.variant_advice(self.grammar[id].ty, context);
                error(
                    Code::InvalidType,
                    &format!("has an abstract type, and needs an xsi:type; {advice}"),
                )
            }
            _ => error(Code::UnexpectedElement, "can never be valid here"),
        }
    }

    fn enter_as(&mut self, name: &ExpandedName, tag: &StartTag<'_>, context: &Context<'_>) {
        if self
            .try_enter(self.grammar.alphabet.symbol_of(name), tag, context)
            .is_err()
        {
            self.skip(tag);
        }
    }

    fn enter_elsewhere(&mut self, symbol: Symbol, tag: &StartTag<'_>, context: &Context<'_>) {
        let types = self
            .grammar
            .elements_named(symbol)
            .map(|id| self.grammar[id].ty);
        self.enter_aside(&sorted(types), tag, context);
    }

    fn enter_aside(&mut self, types: &[TypeId], tag: &StartTag<'_>, context: &Context<'_>) {
        match self.begin(types, tag, context).state {
            StateId::DEAD => self.skip(tag),
            child => self.run.enter_aside(child),
        }
    }

    fn skip(&mut self, tag: &StartTag<'_>) {
        self.skipped += 1;
        if let Some(ids) = &mut self.ids {
            tag.attributes()
                .for_each(|attribute| ids.presume(attribute.value()));
        }
    }
}
