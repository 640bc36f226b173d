//! Checks a transducer. What the search finds is validated and run before it is shown.

use std::collections::VecDeque;

use hedgerow_analysis::explorer::{Event, over_budget};
use hedgerow_automata::{Budget, Search};
use hedgerow_grammar::{ExpandedName, Term, TermId};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic};

use super::Transducer;
use super::machine::{self, Inputs, State};
use super::preimage::{Answer, Preimage, Writer};
use crate::compiler::{Compiler, Declared, undecided};
use crate::evaluation::{Evaluator, Trace};
use crate::heap::{Heap, Layout, Unwritable, Value};
use crate::judge::{HOLDER, Identity, Judge, LONGEST, Objection};
use crate::pattern::Matcher;

/// How many ways to make the free choices are tried on an input that fails.
const MOST_RUNS: usize = 20_000;

/// The steps for one of those runs.
const RUN_STEPS: u64 = 100_000;

/// The steps of evaluating rules that count as one of the search.
const EVALUATIONS_PER_STEP: u64 = 16;

/// An input that the search holds to fail.
struct Suspect {
    events: Vec<Event>,
    /// Whether it has no output, as every way to make one goes on for ever.
    never_ends: bool,
}

struct Trial<'t, 'a> {
    transducer: &'t Transducer,
    compiler: &'t mut Compiler<'a>,
    matcher: Matcher,
    judge: Judge,
    input: Value,
}

impl Transducer {
    /// The error, unless it is proved that every valid input gives only valid output.
    pub(crate) fn check(&self, compiler: &mut Compiler<'_>) -> Option<Diagnostic> {
        if self.has_valid_image(compiler) {
            return None;
        }
        let sealed = compiler.types.builder().value(ValueSet::empty_string());
        let holder = ExpandedName::new("", HOLDER).into();
        let holder = compiler
            .types
            .element(holder, self.input.term, &self.input.span);
        let mut matcher = compiler.matcher();
        // The search meets all the short sequences of a wide type before any that costs something, so
        // a smaller budget may well find what the whole one would.
        let steps = compiler.limits.search_steps;
        let mut search = |steps| self.suspect(&mut matcher, &compiler.heap, sealed, holder, steps);
        let failure = search(steps / 64)
            .or_else(|_| search(steps / 8))
            .or_else(|_| search(steps));
        let failure = failure
            .transpose()?
            .and_then(|it| self.confirm(it, matcher, compiler));
        let question = format!("{} always gives valid output", quoted(&self.name.text));
        Some(failure.unwrap_or_else(|reason| undecided(&self.name.span, &question, &reason)))
    }

    fn suspect(
        &self,
        matcher: &mut Matcher,
        heap: &Heap,
        sealed: TermId,
        holder: TermId,
        steps: u64,
    ) -> Result<Option<Suspect>, String> {
        let explorer = &mut matcher.explorer;
        let [input, output] = [&self.input, &self.output].map(|it| explorer.trimmed(it.term));
        let output = explorer.without(output, None);
        let holder = match explorer.terms()[holder] {
            Term::Element(id) => Some(explorer.grammar()[id].ty),
            _ => None,
        };
        let evaluations = steps.saturating_mul(EVALUATIONS_PER_STEP);
        let mut preimage = Preimage::new(self, explorer, heap, sealed, evaluations);
        let start = Writer::Procedure {
            procedure: 0,
            tables: Vec::new(),
            is_last: true,
        };
        let demand = preimage.demand(start, &[output]);
        let mut search = Search::new(Inputs::new(preimage), Budget::of(steps));
        let (_, exit) = search.explore_until(State::Start(input, demand), |_| true);
        let answers = match exit.and_then(|it| search.outcome(it)) {
            _ if search.machine.preimage.steps == 0 => return Err(over_budget(steps)),
            Some(answers) => answers.clone(),
            None if search.is_complete() => return Ok(None),
            None => return Err(over_budget(steps)),
        };
        let never_ends = *search.machine.preimage.answered(answers[0]) == Answer::Ends(Vec::new());
        let top = search.machine.top(input, demand);
        let pieces = machine::pieces(&mut search, top, answers);
        let events = pieces.and_then(|it| search.machine.preimage.explorer.example(&it, holder));
        let events = events.ok_or("the smallest input that could tell is too large to write")?;
        Ok(Some(Suspect { events, never_ends }))
    }

    /// The error that an input shows, or why it shows none.
    fn confirm(
        &self,
        suspect: Suspect,
        mut matcher: Matcher,
        compiler: &mut Compiler<'_>,
    ) -> Result<Diagnostic, String> {
        let input = compiler.heap.example(suspect.events);
        let mut judge = |it: &Declared, identity| {
            Judge::new(it.term, &it.span, identity, compiler.types, compiler.limits)
        };
        let (mut entrance, judge) = (
            judge(&self.input, Identity::Checked),
            judge(&self.output, Identity::Ignored),
        );
        let shown = show(input, &compiler.heap);
        if let Ok(Some(Objection { error, .. })) = entrance.objection(input, &mut compiler.heap) {
            return Err(format!(
                "it seems to fail on {shown}, but that is not valid input: {}",
                error.message
            ));
        }
        matcher.be_lenient(true);
        let mut trial = Trial {
            transducer: self,
            compiler,
            matcher,
            judge,
            input,
        };
        let mut pending = VecDeque::from([Vec::new()]);
        for _ in 0..MOST_RUNS {
            let Some(choices) = pending.pop_front() else {
                break;
            };
            let mut trace = Trace::with_choices(choices);
            if let Some(mut error) = trial.run(&mut trace, suspect.never_ends) {
                error.help.insert(0, format!("the input is {shown}"));
                return Ok(error);
            }
            pending.extend(trace.deviations().take(MOST_RUNS - pending.len()));
        }
        Err(format!(
            "it seems to fail on {shown}, but no run on that does; values that are put together from several texts are beyond the check"
        ))
    }
}

impl Trial<'_, '_> {
    /// The error that one run shows, if any.
    fn run(&mut self, trace: &mut Trace, never_ends: bool) -> Option<Diagnostic> {
        let (transducer, mut heap) = (self.transducer, self.compiler.heap.clone());
        let name = quoted(&transducer.name.text);
        self.matcher.forget();
        let mut evaluator =
            Evaluator::new(&self.compiler.code, &mut self.matcher, &mut heap, RUN_STEPS);
        evaluator.trace = Some(trace);
        let output = match evaluator.apply(transducer.routine(), self.input) {
            Ok(output) => output,
            Err(error) if error.code == Code::Unmatched => {
                return Some(
                    error.with_help("a procedure needs a rule for all that it can be given"),
                );
            }
            Err(error) => {
                let message =
                    format!("{name} can go on for ever, as its calls stay where they are");
                let location = error.location.filter(|_| never_ends)?;
                return Some(Diagnostic::error(Code::Type, message).at(location));
            }
        };
        let (reason, culprit) = match self.judge.objection(output, &mut heap) {
            Ok(Some(Objection { error, element })) => {
                let is_inside =
                    element.is_none_or(|it| !it.1) || error.code == Code::MissingElement;
                let element = element.and_then(|it| heap.tag(it.0));
                (error.message, trace.culprit(element, is_inside))
            }
            Err(Unwritable::ElementInAttribute) => (
                "an attribute has an element in it".to_owned(),
                trace.culprit(None, true),
            ),
            Ok(None) | Err(Unwritable::TooLong) => return None,
        };
        let message = format!("this rule lets {name} give invalid output: {reason}");
        let mut error = Diagnostic::error(Code::Type, message)
            .at(culprit.unwrap_or(&transducer.name.span).location())
            .with_related(
                "the output must have this type",
                transducer.output.span.location(),
            )
            .with_help(format!("the output is {}", show(output, &heap)));
        if trace.has_chosen() {
            error
                .help
                .push("that is one outcome of the free choices, and all must be valid".into());
        }
        Some(error)
    }
}

/// A value as XML, if it has any.
fn show(value: Value, heap: &Heap) -> String {
    match heap.xml(value.content, Layout::Verbatim, LONGEST) {
        Ok(xml) if !xml.text.is_empty() => xml.text,
        _ => heap.show(value),
    }
}
