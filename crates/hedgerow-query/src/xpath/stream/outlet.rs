//! Where the nodes go that the automaton accepts: to the caller, or into totals.

use hedgerow_xml::Flow;

use super::program::{Goal, Program};
use super::totals::Totals;
use crate::item::{Item, Tag};
use crate::print::{Content, Printer, Sink, Style};

/// A printer, and what it is to be told of the node at hand.
struct Channel<S> {
    printer: Printer<S>,
    /// Whether any goal uses it. If not, it is shown nothing.
    is_used: bool,
    selected: Vec<u32>,
}

impl<S: Sink> Channel<S> {
    fn new(style: Style, sink: S, is_used: bool) -> Self {
        let (printer, selected) = (Printer::new(style, sink), Vec::new());
        Self {
            printer,
            is_used,
            selected,
        }
    }
}

/// Does the same on both channels, whose types differ.
macro_rules! on_both {
    ($outlet:ident, |$printer:ident, $selected:pat_param| $action:expr) => {{
        on_both!(@one $outlet.answers, $printer, $selected, $action);
        on_both!(@one $outlet.values, $printer, $selected, $action);
    }};
    (@one $channel:expr, $printer:ident, $selected:pat_param, $action:expr) => {
        if $channel.is_used {
            let ($printer, $selected) = (&mut $channel.printer, &$channel.selected[..]);
            $action;
        }
    };
}

/// Each method takes the goals that accept the node.
pub(super) struct Outlet<'p, S> {
    goals: &'p [Goal],
    answers: Channel<S>,
    values: Channel<Totals<'p>>,
}

impl<'p, S: Sink> Outlet<'p, S> {
    pub(super) fn new(program: &'p Program, style: Style, sink: S) -> Self {
        let goals = &program.goals[..];
        let has_answers = goals.iter().any(|it| matches!(it, Goal::Answer(_)));
        let has_values = goals
            .iter()
            .any(|it| matches!(it, Goal::Total(it) if it.needs_values()));
        let plain = Style {
            content: Content::Text,
            places: false,
        };
        Self {
            goals,
            answers: Channel::new(style, sink, has_answers),
            values: Channel::new(plain, Totals::new(program), has_values),
        }
    }

    /// Whether it needs to be shown more than the nodes that are accepted.
    pub(super) fn prints(&self) -> bool {
        self.answers.is_used || self.values.is_used
    }

    /// Whether it needs to be shown every node.
    #[inline]
    pub(super) fn is_capturing(&self) -> bool {
        self.answers.printer.is_capturing() || self.values.printer.is_capturing()
    }

    pub(super) fn totals(&self) -> &Totals<'p> {
        &self.values.printer.sink
    }

    #[inline]
    fn accept<'a>(&mut self, goals: &[u32], item: impl Fn() -> Item<'a>) {
        self.answers.selected.clear();
        self.values.selected.clear();
        for &goal in goals {
            match self.goals[goal as usize] {
                Goal::Answer(query) => self.answers.selected.push(query),
                Goal::Total(summary) => {
                    if self.values.printer.sink.add(goal, summary, &item) {
                        self.values.selected.push(goal);
                    }
                }
            }
        }
    }

    pub(super) fn start_document(&mut self, item: Item<'_>, goals: &[u32]) {
        self.accept(goals, || item);
        on_both!(self, |printer, selected| printer.start_document(selected));
    }

    pub(super) fn end_document(&mut self) -> Flow {
        on_both!(self, |printer, _| printer.end_document()?);
        Ok(())
    }

    #[inline]
    pub(super) fn pass(&mut self, tag: &impl Tag) {
        self.answers.printer.pass(tag);
    }

    pub(super) fn start_element(&mut self, tag: &impl Tag, goals: &[u32]) -> Flow {
        self.accept(goals, || Item::element(tag.name()));
        on_both!(self, |printer, selected| printer
            .start_element(tag, selected)?);
        Ok(())
    }

    pub(super) fn end_element(&mut self) -> Flow {
        on_both!(self, |printer, _| printer.end_element()?);
        Ok(())
    }

    pub(super) fn start_text(&mut self, item: Item<'_>, goals: &[u32], line: impl FnOnce() -> u64) {
        self.accept(goals, || item);
        if self.answers.is_used {
            self.answers
                .printer
                .start_text(&self.answers.selected, line);
        }
        if self.values.is_used {
            self.values.printer.start_text(&self.values.selected, || 0);
        }
    }

    pub(super) fn text(&mut self, piece: &str) -> Flow {
        on_both!(self, |printer, _| printer.text(piece)?);
        Ok(())
    }

    pub(super) fn end_text(&mut self) -> Flow {
        on_both!(self, |printer, _| printer.end_text()?);
        Ok(())
    }

    pub(super) fn item(
        &mut self,
        item: &Item<'_>,
        goals: &[u32],
        line: impl FnOnce() -> u64,
    ) -> Flow {
        self.accept(goals, || *item);
        if self.answers.is_used {
            self.answers
                .printer
                .item(item, &self.answers.selected, line)?;
        }
        if self.values.is_used {
            self.values
                .printer
                .item(item, &self.values.selected, || 0)?;
        }
        Ok(())
    }
}
