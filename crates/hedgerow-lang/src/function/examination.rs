//! The checks on a `match`, and the types of its variables (§7.2.2).

use std::ops::ControlFlow;

use hedgerow_analysis::explorer::over_budget;
use hedgerow_automata::{Lazy, Mark};
use hedgerow_grammar::TermId;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Span};

use crate::compiler::{Compiler, undecided};
use crate::heap::Value;
use crate::pattern::{
    Ambiguities, Analysis, Blanks, Exhausted, Grain, Lowered, Matcher, StateId, Variable,
};
use crate::syntax::Clause;

/// One `match`, against the type of its subject.
pub(super) struct Examination<'e, 'a> {
    pub(super) compiler: &'e mut Compiler<'a>,
    pub(super) matcher: &'e mut Matcher,
    pub(super) subject: TermId,
    pub(super) start: StateId,
    pub(super) patterns: &'e [Lowered],
    pub(super) clauses: &'e [Clause],
    /// From `match` to the end of its subject.
    pub(super) span: Span,
    pub(super) grain: Grain,
    pub(super) is_approximate: bool,
}

impl Examination<'_, '_> {
    /// For each clause, the type of each of its variables. What is wrong is reported on the way.
    pub(super) fn variables(&mut self) -> Vec<Vec<TermId>> {
        let inferred = self.inferred().unwrap_or_else(|Exhausted| {
            let reason = over_budget(self.compiler.limits.search_steps);
            let error = undecided(&self.span, "this `match` is correct", &reason);
            self.compiler.diagnostics.push(error);
            vec![None; self.patterns.len()]
        });
        let or_nothing = |(terms, pattern): (Option<_>, &Lowered)| {
            terms.unwrap_or_else(|| vec![TermId::NOTHING; pattern.variables.len()])
        };
        inferred
            .into_iter()
            .zip(self.patterns)
            .map(or_nothing)
            .collect()
    }

    /// A clause that no value reaches has `None`.
    fn inferred(&mut self) -> Result<Vec<Option<Vec<TermId>>>, Exhausted> {
        let (subject, start, steps) = (self.subject, self.start, self.compiler.limits.search_steps);
        let mut attempt = Analysis::new(self.matcher, subject, start, Grain::Exact, steps / 16);
        if attempt.is_err() {
            drop(attempt);
            self.grain = Grain::Coarse;
            attempt = Analysis::new(self.matcher, subject, start, self.grain, steps);
        }
        let mut analysis = attempt?;
        self.is_approximate = analysis.is_approximate();
        let (unmatched, mut inferred) = (analysis.unmatched(), Vec::new());
        for (origin, pattern) in (0..).zip(self.patterns) {
            let (is_reached, builder) = (analysis.reaches(origin), self.compiler.types.builder());
            let variables = (0..).map(Variable).take(pattern.variables.len());
            let terms = variables.map(|it| analysis.variable(origin, it, builder));
            inferred.push(is_reached.then(|| terms.collect()).transpose()?);
        }
        if unmatched.is_some() || inferred.iter().any(Option::is_some) {
            let unreached = (0..inferred.len()).filter(|&it| inferred[it].is_none());
            unreached.for_each(|place| self.report_unreached(place));
        }
        if let Some(example) = unmatched {
            let value = example.map(|it| self.compiler.heap.example(it));
            self.report_unmatched(value);
        }
        self.report_ambiguities(&inferred);
        Ok(inferred)
    }

    fn report_unmatched(&mut self, value: Option<Value>) {
        let heap = &mut self.compiler.heap;
        let is_shown = |&value: &Value| {
            self.matcher.matching(self.start, value, heap).is_empty()
                && !self
                    .matcher
                    .fitting(&[self.subject], value, heap)
                    .is_empty()
        };
        let error = match value.filter(is_shown) {
            Some(value) => Diagnostic::error(
                Code::Unmatched,
                format!("no clause fits {}", heap.show(value)),
            )
            .at(self.span.location())
            .with_help("add a clause for it, or a last one that fits anything: Any => …"),
            None => undecided(
                &self.span,
                "some clause always fits",
                "no value was found that shows the opposite",
            ),
        };
        self.compiler.diagnostics.push(error);
    }

    fn report_unreached(&mut self, place: usize) {
        let alone = self.matcher.start(&[self.patterns[place].pattern]);
        let analysis = Analysis::new(
            self.matcher,
            self.subject,
            alone,
            self.grain,
            self.compiler.limits.search_steps,
        );
        let example = analysis.map(|mut it| it.reaches(0).then(|| it.matched(0)));
        let warning = |reason: &str| {
            Diagnostic::error(
                Code::UnreachableClause,
                format!("this clause is never reached{reason}"),
            )
            .at(self.clauses[place].pattern.span.location())
        };
        let warning = match example {
            Ok(None) => warning(": it fits no value that can come here"),
            Ok(Some(Some(events))) => {
                let value = self.compiler.heap.example(events);
                let winner = self
                    .matcher
                    .matching(self.start, value, &mut self.compiler.heap)
                    .first();
                let earlier = &self.clauses[winner.map_or(0, |&it| it as usize)]
                    .pattern
                    .span;
                let label = format!("{} goes to this one", self.compiler.heap.show(value));
                warning(": earlier clauses take all that it fits")
                    .with_related(label, earlier.location())
            }
            _ => warning(""),
        };
        self.compiler.warn(warning);
    }

    fn report_ambiguities(&mut self, inferred: &[Option<Vec<TermId>>]) {
        let mut ambiguities = Ambiguities::new(
            self.matcher,
            self.subject,
            self.start,
            self.grain,
            self.compiler.limits,
        );
        let binding = (0..inferred.len())
            .filter(|&it| inferred[it].as_ref().is_some_and(|it| !it.is_empty()));
        let examples = binding
            .filter_map(|it| Some((it, ambiguities.of(it as u32, self.patterns[it].pattern)?)));
        for (place, events) in Vec::from_iter(examples) {
            let value = self.compiler.heap.example(events);
            let is_real = !self
                .matcher
                .fitting(&[self.subject], value, &mut self.compiler.heap)
                .is_empty();
            if let Some(warning) = self.ambiguity(place, value).filter(|_| is_real) {
                self.compiler.warn(warning);
            }
        }
    }

    /// The warning for a value that a clause can bind in two ways, if it can.
    fn ambiguity(&mut self, place: usize, value: Value) -> Option<Diagnostic> {
        let (Lowered { pattern, variables }, heap) =
            (&self.patterns[place], &mut self.compiler.heap);
        let (mut lazy, mut markings) = (Lazy::default(), Vec::<Vec<Mark>>::new());
        let all = self.matcher.every(*pattern, value, heap, &mut lazy)?;
        let _ = lazy.each(all, |marks| {
            markings.push(marks.to_vec());
            match markings.len() {
                1 => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        });
        let [first, second] = &*markings else {
            return None;
        };
        let nodes = |marks: &[Mark], variable| {
            let own = marks.iter().filter(|it| it.variable == variable);
            Vec::from_iter(own.map(|it| it.node))
        };
        let variable =
            (0..variables.len() as u32).find(|&it| nodes(first, it) != nodes(second, it))?;
        let name = &variables[variable as usize];
        let binder = self.matcher.bind(self.start, value, false, heap)?;
        let greedy = binder.value(
            Variable(variable),
            Blanks::Kept,
            &mut Default::default(),
            heap,
        );
        let message = format!(
            "{} can be bound in more than one way, as in {}",
            quoted(&name.text),
            heap.show(value)
        );
        let help = format!(
            "repetition is greedy and earlier alternatives win, so there it gets {}",
            heap.show(greedy)
        );
        Some(
            Diagnostic::error(Code::AmbiguousBinding, message)
                .at(name.span.location())
                .with_help(help),
        )
    }
}
