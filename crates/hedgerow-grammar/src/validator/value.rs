//! Tests a string, of an attribute or an element, against the value sets that a state asks about.

use std::ops::Range;

use hedgerow_values::{Limit, ValueError, ValueSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Context, Diagnostic, Flow, Halt, Location, Mark};

use super::Validator;
use crate::automaton::{Probe, Test, Tests, Token};
use crate::id::{StateId, ValuesId};

/// Where a string is: in the event at hand, or somewhere before it.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Here(Range<usize>),
    Earlier(Mark),
}

impl Place {
    pub(super) fn mark(&self, context: &Context<'_>) -> Mark {
        match self {
            Self::Here(range) => context.mark(range.clone()),
            Self::Earlier(mark) => *mark,
        }
    }

    pub(super) fn location(&self, context: &Context<'_>) -> Location {
        match self {
            Self::Here(range) => context.location(range.clone()),
            Self::Earlier(mark) => context.locate(*mark),
        }
    }
}

impl From<Range<usize>> for Place {
    fn from(range: Range<usize>) -> Self {
        Self::Here(range)
    }
}

/// The reader's context, as datatypes want it.
pub struct Scope<'a, 'r>(pub &'a Context<'r>);

impl hedgerow_values::Context for Scope<'_, '_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.namespace(prefix)
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.0.is_unparsed_entity(name)
    }
}

impl Validator<'_> {
    /// Takes the step on a string. Returns false, and does nothing, if it would be fatal.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        token: Token,
        probe: Probe,
        text: &str,
        place: impl Into<Place>,
        context: &Context<'_>,
    ) -> Result<bool, Halt> {
        match probe.test {
            Test::None | Test::Free(_) if token != Token::Blank => {}
            Test::One(id) if token != Token::Blank && self.passes(id, text, context) => {
                if self.grammar[id].has_roles() {
                    self.note_roles(&self.grammar[id], text, &place.into(), context)?;
                }
            }
            _ => return self.read_by_cases(token, probe, text, &place.into(), context),
        }
        self.run.state = probe.next;
        Ok(true)
    }

    fn read_by_cases(
        &mut self,
        token: Token,
        probe: Probe,
        text: &str,
        place: &Place,
        context: &Context<'_>,
    ) -> Result<bool, Halt> {
        let mut passed = Tests::new();
        for &id in self.run.automaton.tests(&probe.test) {
            match self.grammar[id].decide(text, &Scope(context)) {
                Ok(is_member) => passed.extend(is_member.then_some(id)),
                Err(limit) => {
                    (self.report)(undecided(text, limit).at(place.location(context)))?;
                    return Err(Halt);
                }
            }
        }
        let with_roles = passed
            .iter()
            .copied()
            .find(|&id| self.grammar[id].has_roles());
        let next = self.run.outcome(token, passed);
        if next == StateId::DEAD {
            return Ok(false);
        }
        self.run.state = next;
        if let Some(id) = with_roles {
            self.note_roles(&self.grammar[id], text, place, context)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn passes(&self, values: ValuesId, text: &str, context: &Context<'_>) -> bool {
        self.grammar[values].contains(text, &Scope(context))
    }

    pub(super) fn note_roles(
        &mut self,
        values: &ValueSet,
        text: &str,
        at: &Place,
        context: &Context<'_>,
    ) -> Flow {
        let Some(ids) = &mut self.ids else {
            return Ok(());
        };
        let mut flow = Ok(());
        values.visit_roles(text, &Scope(context), &mut |role, name| {
            if let Some(error) = ids.note(role, name, at, context).filter(|_| flow.is_ok()) {
                flow = (self.report)(error);
            }
        });
        flow
    }

    /// The values that would have let the state go on.
    pub(super) fn allowed_values(&mut self, token: Token) -> ValueSet {
        let test = self.run.probe(token).test;
        let tests = self.run.automaton.tests(&test);
        ValueSet::union(tests.iter().map(|&id| self.grammar[id].clone()))
    }
}

/// The error for `text`, which belongs to `owner` and is not among `allowed`.
pub(super) fn invalid_value(
    text: &str,
    owner: &str,
    allowed: &ValueSet,
    context: &Context<'_>,
) -> Diagnostic {
    let reason = allowed.explain(text, &Scope(context));
    let clause = reason
        .as_ref()
        .map_or("is not allowed here".into(), ValueError::to_string);
    let message = match text {
        "" if clause.contains("empty") => format!("the value of {owner} {clause}"),
        "" => format!("the empty value of {owner} {clause}"),
        _ => format!("value {} of {owner} {clause}", quoted(text)),
    };
    let mut error = Diagnostic::error(Code::InvalidValue, message);
    error.help.extend(reason.and_then(|reason| reason.help()));
    error
}

/// The error for a value that could not be tested. What follows it may depend on the answer.
fn undecided(text: &str, limit: Limit) -> Diagnostic {
    let message = format!("value {} {}", quoted(text), ValueError::from(limit));
    let error = Diagnostic::error(Code::Limit, message);
    match limit {
        Limit::Digits => error,
        Limit::PatternSteps => error.with_help("raise it with --max-pattern-steps"),
    }
}
