//! What a transducer has done in one run, to tell which rule is at fault.

use std::ops::Range;

use hedgerow_xml::Span;

use crate::heap::{NameId, Value};

#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// The alternative to take at each free choice. Beyond these it is the first.
    choices: Vec<usize>,
    /// How many alternatives each choice so far has had.
    widths: Vec<usize>,
    /// The rules that were applied, in order, each with whether it only copies.
    rules: Vec<(Span, bool)>,
    /// For each value that is being made, how many rules were applied before it began.
    open: Vec<usize>,
    closed: Range<usize>,
    /// Each element that was made, and the rules that were applied while its inside was.
    elements: Vec<((NameId, Value), Range<usize>)>,
}

impl Trace {
    pub(crate) fn with_choices(choices: Vec<usize>) -> Self {
        Self {
            choices,
            ..Self::default()
        }
    }

    /// The choices of the runs that differ from this one at one choice that it has left open. From a
    /// run with no choices given, these and theirs are all the runs, each once.
    pub(crate) fn deviations(&self) -> impl Iterator<Item = Vec<usize>> {
        let open = self.widths.iter().enumerate().skip(self.choices.len());
        let turns = open.flat_map(|(place, &width)| (1..width).map(move |it| (place, it)));
        turns.map(|(place, choice)| {
            let mut choices = self.choices.clone();
            choices.resize(place, 0);
            choices.push(choice);
            choices
        })
    }

    /// Whether the run has made any free choice.
    pub(crate) fn has_chosen(&self) -> bool {
        !self.widths.is_empty()
    }

    pub(super) fn choose(&mut self, width: usize) -> usize {
        self.widths.push(width);
        let choice = self.choices.get(self.widths.len() - 1);
        choice.map_or(0, |it| it % width)
    }

    pub(super) fn apply(&mut self, rule: &Span, is_copy: bool) {
        self.rules.push((rule.clone(), is_copy));
    }

    pub(super) fn open(&mut self) {
        self.open.push(self.rules.len());
    }

    pub(super) fn close(&mut self) {
        self.closed = self.open.pop().unwrap_or(0)..self.rules.len();
    }

    pub(super) fn made(&mut self, name: NameId, inside: Value) {
        self.elements.push(((name, inside), self.closed.clone()));
    }

    /// The rule that is likeliest to have spoilt an element, or with `None` the whole output.
    ///
    /// That is one that does more than copy: the last such inside the element if `is_inside`, and
    /// otherwise the last before its inside began.
    pub(crate) fn culprit(
        &self,
        element: Option<(NameId, Value)>,
        is_inside: bool,
    ) -> Option<&Span> {
        let own = self.elements.iter().find(|it| Some(it.0) == element);
        let inside = own.map_or(0..self.rules.len(), |it| it.1.clone());
        let places = [inside.clone(), 0..inside.start, 0..self.rules.len()];
        let places = places.into_iter().skip(usize::from(!is_inside));
        let mut suspects = places.flat_map(|it| self.rules[it].iter().rev());
        let maker = self.rules.get(inside.start.saturating_sub(1));
        suspects.find(|it| !it.1).or(maker).map(|it| &it.0)
    }
}
