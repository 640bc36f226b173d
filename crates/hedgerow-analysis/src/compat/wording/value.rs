//! Sentences about text and values.

use hedgerow_grammar::{Parts, TermId, sorted};
use hedgerow_values::ValueSet;
use hedgerow_xml::chars;
use hedgerow_xml::phrase::{self, quoted};

use super::{Occasion, Writer};
use crate::compat::breach::needs;
use crate::compat::product::Fault;

impl Writer<'_> {
    pub(super) fn removed_text(&mut self, content: TermId, occasion: &Occasion<'_>) -> String {
        let owners = self.owners(&occasion.owners);
        let needed = needs(self.search, Parts::ELEMENTS).before_end([content]);
        let detail = match self.names_of(&needed.culprits()) {
            _ if self.search.machine.model.footprint(content).has_text() => {
                self.condition(occasion).unwrap_or_default()
            }
            names if names.is_empty() => String::new(),
            names => {
                let verb = self.tense("now needs", "needed");
                format!(", which {verb} {}", self.elements(&names, "or"))
            }
        };
        format!("text {} in {owners}{detail}", self.not_allowed(false))
    }

    pub(super) fn value(
        &mut self,
        subject: &ValueSet,
        rival: &ValueSet,
        occasion: &Occasion<'_>,
    ) -> String {
        let (names, owners) = (self.symbols_read(occasion), self.owners(&occasion.owners));
        let what = match &*names {
            [] => owners,
            _ => format!("{} of {owners}", self.attributes(&names, "and")),
        };
        if let Some(Fault::Undecided { reason, .. }) =
            self.search[occasion.site.taken].label.fault.as_deref()
        {
            return format!("the values of {what} could not be compared: {reason}");
        }
        let comparer = &mut self.search.machine.model.comparer;
        let (lost, change) = (
            comparer.lost(subject, rival),
            comparer.change(subject, rival),
        );
        let sample = occasion.replay.and_then(|it| it.sample.as_ref());
        let example = match sample {
            _ if !lost.is_empty() => {
                let lost: Vec<_> = lost.iter().map(|it| quoted(it)).collect();
                self.listed.extend(lost.iter().cloned());
                format!(
                    "the value{} {}",
                    if lost.len() > 1 { "s" } else { "" },
                    phrase::all_of(&lost)
                )
            }
            Some(sample) if sample.length > 60 => {
                format!("a value of {} characters", sample.length)
            }
            Some(sample) if sample.text.is_empty() => "an empty value".to_owned(),
            Some(sample) if chars::is_blank(&sample.text) => "whitespace".to_owned(),
            Some(sample) => format!("a value such as {}", quoted(&sample.text)),
            None => "some value".to_owned(),
        };
        let is_narrowed = self.is_narrowed(rival, occasion);
        let condition = self
            .condition(occasion)
            .filter(|_| is_narrowed)
            .unwrap_or_default();
        let reason = change
            .filter(|_| lost.is_empty())
            .map(|clause| format!("; {}{clause}", self.tense("", "in the old schema ")))
            .unwrap_or_default();
        let place = if names.is_empty() { "in" } else { "for" };
        format!(
            "{example} {} {place} {what}{condition}{reason}",
            self.not_allowed(lost.len() > 1)
        )
    }

    /// Whether the rival would take more values here but for the rest of the element.
    fn is_narrowed(&self, rival: &ValueSet, occasion: &Occasion<'_>) -> bool {
        let (Some(owner), Some(name)) = (
            &occasion.owner,
            self.search[occasion.site.taken].label.reads.symbol(),
        ) else {
            return false;
        };
        let terms = &self.search.machine.model.rewriter.terms;
        let contents = owner.rivals.iter().map(|&ty| self.grammar[ty].content);
        let leaves = terms
            .subterms(contents, Parts::ATTRIBUTES)
            .map(|id| &terms[id])
            .filter(|leaf| self.grammar.is_named(leaf, name));
        let sets = sorted(leaves.filter_map(|leaf| self.grammar.values_of(leaf)));
        ValueSet::union(sets.into_iter().map(|id| self.grammar[id].clone())) != *rival
    }
}
