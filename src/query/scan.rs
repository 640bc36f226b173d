//! One scan of one document: picks the plan, runs it, and passes on what it finds.

use std::cell::{Cell, RefCell};
use std::ops::{ControlFlow, Range};

use hedgerow_query::document::{Builder, Lines, NodeId};
use hedgerow_query::print::{self, Sink};
use hedgerow_query::xpath::stream::{Obstacle, Plan, Reason, Run};
use hedgerow_query::xpath::{self, Expr, Type};
use hedgerow_xml::phrase::{quoted, quoted_path};
use hedgerow_xml::{self as xml, Code, Flow, Halt, Handler, Reader, Root, Severity};

use super::namesakes::Namesakes;
use super::reading::{self, Overseen};
use super::resolved::{Answer, Resolved};
use super::{Document, Event, Match, Scanner, Value};
use crate::validator::Stop;
use crate::{Diagnostic, Input, Verdict};

type Callback<'a> = dyn FnMut(Event<'_>) -> ControlFlow<()> + 'a;

pub(super) struct Scan<'a> {
    scanner: &'a Scanner,
    callback: RefCell<&'a mut Callback<'a>>,
    /// Whether the callback has broken.
    is_stopped: Cell<bool>,
    /// For each query, whether its result is other than empty, zero or false.
    has_found: Vec<Cell<bool>>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(scanner: &'a Scanner, callback: &'a mut Callback<'a>) -> Self {
        Self {
            scanner,
            callback: RefCell::new(callback),
            is_stopped: Cell::new(false),
            has_found: vec![Cell::new(false); scanner.queries.len()],
        }
    }

    pub(super) fn run(&self, document: Input<'_>) -> Verdict {
        match self.answer(document) {
            Ok(()) => Verdict::Valid,
            Err(Stop::Fatal(fault)) if !self.is_stopped.get() => {
                let fault = Diagnostic::new(*fault);
                let verdict = fault.verdict();
                // Nothing is left to halt.
                let _ = self.emit(Event::Diagnostic(fault));
                verdict
            }
            Err(_) => Verdict::Undecided,
        }
    }

    fn answer(&self, document: Input<'_>) -> Result<(), Stop> {
        let Scanner {
            queries,
            settings,
            dtds,
            ..
        } = self.scanner;
        let (mut reader, root) = reading::open(document, settings, dtds)?;
        let resolved = queries
            .iter()
            .map(|it| it.resolve(reading::prefixes(&root)));
        let resolved = resolved.collect::<Result<Vec<_>, _>>()?;
        let bare_names: Vec<_> = resolved.iter().map(Resolved::bare_names).collect();
        let mut namesakes = Namesakes::new(bare_names.iter().flatten().map(|it| it.0));
        let exprs = self.streamable(&resolved);
        let plan = exprs
            .as_deref()
            .map_err(Obstacle::clone)
            .and_then(Plan::new);
        if self.scanner.explains {
            self.explain(&plan, &root)?;
        }
        match &plan {
            Ok(plan) => {
                let run = Run::new(plan, &settings.limits, self.scanner.style, self.sink());
                self.give_streamed(self.read(&mut reader, run, &mut namesakes)?.values()?)?;
            }
            Err(_) => {
                let lines = if self.scanner.style.places {
                    Lines::Kept
                } else {
                    Lines::Dropped
                };
                let tree = self
                    .read(&mut reader, Builder::new(lines), &mut namesakes)?
                    .build()?;
                self.on_tree(&resolved, &Document::new(tree, root.clone()))?;
            }
        }
        for ((query, names), has_found) in queries.iter().zip(&bare_names).zip(&self.has_found) {
            // A rule is true of the elements that it fails to find, so any value may be a mistake.
            if has_found.get() && query.selects_nodes() {
                continue;
            }
            let mut names = names.iter();
            let note =
                names.find_map(|(local, span)| namesakes.note(query, local, span.clone(), &root));
            note.map_or(Ok(()), |it| self.report(it))?;
        }
        Ok(())
    }

    /// What the stream plan would have to compute. It knows only XPath.
    fn streamable(&self, queries: &[Resolved]) -> Result<Vec<Expr>, Obstacle> {
        let expr = |(query, resolved): (usize, &Resolved)| match resolved {
            Resolved::XPath(expr) if self.scanner.counts && expr.result() == Type::Nodes => {
                Ok(expr.clone().counted())
            }
            Resolved::XPath(expr) => Ok(expr.clone()),
            _ => Err(Obstacle {
                query,
                span: 0..self.scanner.queries[query].text().len(),
                reason: Reason::Notation,
            }),
        };
        queries.iter().enumerate().map(expr).collect()
    }

    fn give_streamed(&self, values: Vec<Option<xpath::Value>>) -> Flow {
        let event = |(query, value): (usize, Option<_>)| {
            Some(match Value::of_scalar(value?) {
                Value::Number(count) if self.scanner.queries[query].selects_nodes() => {
                    Event::Count {
                        query,
                        count: count as u128,
                    }
                }
                value => Event::Value { query, value },
            })
        };
        values
            .into_iter()
            .enumerate()
            .filter_map(event)
            .try_for_each(|it| self.emit(it))
    }

    fn on_tree(&self, resolved: &[Resolved], document: &Document) -> Result<(), Stop> {
        let Scanner {
            queries,
            settings,
            style,
            counts,
            ..
        } = self.scanner;
        let (tree, limits) = (&document.tree, &settings.limits);
        let (mut selections, mut events) = (vec![Vec::new(); queries.len()], Vec::new());
        for (query, resolved) in resolved.iter().enumerate() {
            let fault = |it| queries[query].fault(it);
            if *counts && (queries[query].selects_nodes() || resolved.has_rows()) {
                let count = resolved.count(tree, limits).map_err(fault)?;
                events.push(Event::Count { query, count });
                continue;
            }
            match resolved
                .evaluate_at(tree, NodeId::ROOT, limits)
                .map_err(fault)?
            {
                Answer::Plain(xpath::Value::Nodes(nodes)) => selections[query] = nodes,
                answer => events.push(Event::Value {
                    query,
                    value: Value::new(answer, document),
                }),
            }
        }
        print::selections(
            tree,
            selections.iter().map(Vec::as_slice).collect(),
            *style,
            self.sink(),
        )?;
        Ok(events.into_iter().try_for_each(|it| self.emit(it))?)
    }

    fn read<H: Handler>(
        &self,
        reader: &mut Reader<'_>,
        handler: H,
        namesakes: &mut Namesakes<'_>,
    ) -> xml::Result<H> {
        let mut overseen = Overseen {
            handler,
            see: &mut |name| namesakes.see(name),
            report: &mut |note| self.report(note),
        };
        reader.run(&mut overseen)?;
        Ok(overseen.handler)
    }

    fn explain(&self, plan: &Result<Plan, Obstacle>, root: &Root) -> Flow {
        let note = |message: String| {
            xml::Diagnostic::error(Code::Explanation, message).with_severity(Severity::Note)
        };
        let part = |query: usize, span: &Range<usize>| {
            let query = &self.scanner.queries[query];
            (
                quoted(&query.text()[span.clone()]),
                query.location(span.clone()),
            )
        };
        let file = quoted_path(&root.location.file);
        match plan {
            Ok(plan) => {
                let mut note = note(format!(
                    "stream plan: {file} is read in one pass, since nothing looks back"
                ));
                for hold in plan.holds() {
                    let (text, location) = part(hold.query, &hold.span);
                    let label = format!(
                        "each element at {text} is held in memory until it ends, to look inside it"
                    );
                    note = note.with_related(label, location);
                }
                self.report(note)
            }
            Err(Obstacle {
                reason: reason @ Reason::Notation,
                ..
            }) => self.report(note(format!(
                "tree plan: {file} is loaded into memory, since a query {reason}"
            ))),
            Err(Obstacle {
                query,
                span,
                reason,
            }) => {
                let (text, location) = part(*query, span);
                self.report(
                    note(format!(
                        "tree plan: {file} is loaded into memory, since {text} {reason}"
                    ))
                    .at(location),
                )
            }
        }
    }

    fn sink(&self) -> impl Sink {
        |event: print::Event<'_>| {
            self.emit(match event {
                print::Event::Start(head) => Event::Start(Match(head)),
                print::Event::Content(piece) => Event::Content(piece),
                print::Event::End => Event::End,
            })
        }
    }

    fn report(&self, note: xml::Diagnostic) -> Flow {
        self.emit(Event::Diagnostic(Diagnostic::new(note)))
    }

    fn emit(&self, event: Event<'_>) -> Flow {
        if let Some(query) = event.confirms() {
            self.has_found[query].set(true);
        }
        self.is_stopped
            .set(self.is_stopped.get() || self.callback.borrow_mut()(event).is_break());
        if self.is_stopped.get() {
            Err(Halt)
        } else {
            Ok(())
        }
    }
}
