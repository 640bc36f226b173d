//! Says what a state expects next, and what it lacks.

use std::ops::Range;

use hedgerow_xml::{Code, Context, Diagnostic, Flow, phrase};

use super::Validator;
use super::spelling::{Bearer, innermost};
use crate::automaton::Token;
use crate::derivative::Input;
use crate::id::StateId;
use crate::lack::{Lack, Needs};
use crate::term::{Parts, Term};

impl Validator<'_> {
    /// Reports an element that ends too soon.
    #[cold]
    pub(super) fn missing_children(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        let (states, depth) = (&self.run.automaton.states, self.run.depth());
        let mut needs = Needs::new(self.grammar, &states.rewriter.terms, Parts::ELEMENTS);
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
    pub(super) fn is_excused(&mut self, lack: &Lack) -> bool {
        let is_missed = |child| {
            lack.any
                .iter()
                .any(|leaf| self.grammar.is_named(leaf, child))
        };
        lack.each.len() <= 1 && self.excuses.was_early(self.run.depth(), is_missed)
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
            matches!(*leaf, Term::Element(id) if grammar.is_defined(grammar[id].ty))
                && !grammar.is_strict_wildcard(leaf)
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
