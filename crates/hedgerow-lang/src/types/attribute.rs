//! Attributes have no order and never occur twice, which repeats have to allow for.

use hedgerow_grammar::{Count, Parts, Term, TermId, Terms, sorted};
use hedgerow_xml::{Diagnostic, Result, Span};
use rustc_hash::FxHashSet;

use super::store::Store;

impl Store {
    /// A repeat of more than one round. A round that has an attribute may have nothing else, unless
    /// that is a starred attribute, which is the same however often it is given and so moves outside.
    pub(super) fn repeat_with_attributes(
        &mut self,
        body: TermId,
        count: Count,
        span: &Span,
    ) -> Result<TermId> {
        let terms = &self.builder.grammar().terms;
        let is_endless = count.min <= 1 && count.max == Count::UNBOUNDED;
        if is_endless && has_only_whole_rounds(terms, body) {
            return Ok(self.builder.repeat(body, count));
        }
        let members = terms.alternatives(&body).iter();
        let (open, closed): (Vec<TermId>, Vec<_>) =
            members.partition(|&&it| terms.has(it, Parts::ATTRIBUTES));
        let stars = sorted(open.iter().map(|&it| starred_attributes(terms, it)));
        let [Some(stars)] = &*stars else {
            return Err(unrepeatable(span));
        };
        let builder = &mut self.builder;
        let (attributes, open) = (builder.shuffle(stars), builder.choice(&open));
        let open = builder.replace(open, Parts::ATTRIBUTES, |_, _| TermId::NOTHING);
        let closed = builder.choice(&closed);
        let either = builder.choice(&[open, closed]);
        // The rounds, if one of them at least allows the attributes.
        let some_open = if builder.grammar().terms.is_nullable(open)
            && (closed == TermId::NOTHING || count.max == Count::UNBOUNDED)
        {
            let rounds = builder.repeat(either, count);
            return Ok(builder.sequence(&[attributes, rounds]));
        } else if closed == TermId::NOTHING {
            let min = count.min.max(1);
            builder.repeat(open, Count { min, ..count })
        } else if is_endless {
            let [before, after] =
                [closed, either].map(|it| builder.repeat(it, Count::ZERO_OR_MORE));
            builder.sequence(&[before, open, after])
        } else {
            return Err(unrepeatable(span));
        };
        let members = [
            builder.repeat(closed, count),
            builder.sequence(&[attributes, some_open]),
        ];
        Ok(builder.choice(&members))
    }

    /// Checks that every wildcard in an element's content is repeated. No search counts attributes.
    pub(super) fn check_wildcards(&self, content: TermId) -> Result<()> {
        let grammar = self.builder.grammar();
        let (mut pending, mut seen) = (vec![content], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match grammar.terms[term] {
                _ if !self.has(term, Parts::ATTRIBUTES) || !seen.insert(term) => {}
                Term::Attribute(id) if !grammar[id].names.set.is_finite() => {
                    let error = grammar[id]
                        .span
                        .error("a wildcard for attributes must be repeated");
                    return Err(error
                        .with_help("put `*` or `+` after it, as in @~[String]*")
                        .into());
                }
                Term::Repeat(..) => {}
                _ => pending.extend(grammar.terms.operands(term)),
            }
        }
        Ok(())
    }
}

/// Whether no attribute stands in a sequence or a shuffle.
fn has_only_whole_rounds(terms: &Terms, body: TermId) -> bool {
    let mut parts = terms.subterms([body], Parts::ATTRIBUTES);
    parts.all(|it| !matches!(terms[it], Term::Sequence(..) | Term::Shuffle(..)))
}

/// The parts with attributes that a term is the sequence or the shuffle of.
pub(super) fn factors(terms: &Terms, term: TermId) -> Vec<TermId> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match terms[term] {
            _ if !terms.has(term, Parts::ATTRIBUTES) || !seen.insert(term) => {}
            Term::Sequence(left, right) | Term::Shuffle(left, right) => {
                pending.extend([left, right])
            }
            _ => found.push(term),
        }
    }
    sorted(found)
}

/// The attributes of a term, if every match allows them all, and any number of them.
fn starred_attributes(terms: &Terms, term: TermId) -> Option<Vec<TermId>> {
    let is_star = |&it: &TermId| {
        matches!(terms[it], Term::Repeat(_, Count::ZERO_OR_MORE)) && !terms.has(it, Parts::CONTENT)
    };
    Some(factors(terms, term)).filter(|factors| factors.iter().all(is_star))
}

fn unrepeatable(span: &Span) -> Box<Diagnostic> {
    let error = span.error("the attributes in this type cannot be repeated in this way");
    let help = "an attribute occurs only once, so move it out of the repetition";
    error.with_help(help).into()
}
