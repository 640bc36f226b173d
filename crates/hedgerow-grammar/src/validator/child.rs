//! Children that are not expected.
//!
//! An unexpected child is explained by the first of these that fits: it is in the wrong namespace;
//! required siblings are missing before it; its name is misspelt; it does not belong here. In the
//! last case it is checked against its declarations elsewhere or, if it has none, passed over.

use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Context, Diagnostic, Flow, StartTag};

use super::Validator;
use super::spelling::{Bearer, innermost, wrong_namespace};
use crate::derivative::Input;
use crate::id::{StateId, Symbol};
use crate::lack::{Lack, Needs};
use crate::name::sorted;
use crate::term::Parts;
use crate::{ExpandedName, Root};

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
        if self.excuses.is_late(depth, symbol) {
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
            Some(meant) => self.enter_as(meant, tag),
            None => {
                self.allow_any_text();
                self.allow_for_intruder();
                self.enter_elsewhere(symbol, tag);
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
            self.excuses.came_early(depth, symbol, late);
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
}
