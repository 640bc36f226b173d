//! In a sequence or a shuffle, a wildcard for attributes stands for the *other* attributes.

use std::collections::HashMap;

use hedgerow_grammar::{Attribute, Count, ExpandedName, Grammar, NameSet, Parts, Term, TermId};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Result, Span};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attribute::factors;
use super::store::Store;

/// A wildcard in one operand.
struct Wildcard<'g> {
    operand: usize,
    leaf: TermId,
    declaration: &'g Attribute,
    /// Without those that the other operands list.
    names: NameSet,
    presence: Presence,
}

/// How an operand has a wildcard.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Presence {
    /// Under a star, in all its matches.
    Always,
    /// Under a star, in some branch.
    Sometimes,
    /// In some other way.
    Entangled,
}

impl Store {
    /// Makes the wildcards in the operands of a sequence or a shuffle stand for *other* attributes:
    /// each loses the names that another operand lists, and those of a narrower wildcard there. It
    /// fails if two operands, which are written at `spans`, would still disagree on an attribute.
    pub fn narrow_wildcards(&mut self, operands: &mut [TermId], spans: &[&Span]) -> Result<()> {
        let has_attributes = |&&operand: &&TermId| self.has(operand, Parts::ATTRIBUTES);
        if operands.iter().filter(has_attributes).count() < 2 {
            return Ok(());
        }
        let losses = losses(self.builder.grammar(), operands, spans)?;
        for (operand, losses) in operands.iter_mut().zip(losses) {
            if losses.is_empty() {
                continue;
            }
            *operand = self
                .builder
                .replace(*operand, Parts::ATTRIBUTES, |builder, leaf| {
                    let grammar = builder.grammar();
                    let (Some(names), Some(own)) = (losses.get(&leaf), attribute(grammar, leaf))
                    else {
                        return leaf;
                    };
                    if names.is_empty() {
                        return TermId::NOTHING;
                    }
                    let (values, span) = (grammar[own.values].clone(), own.span.clone());
                    let entry = self.narrowed.entry((names.clone(), values.clone()));
                    *entry.or_insert_with(|| builder.attribute(names.clone(), values, span))
                });
        }
        Ok(())
    }
}

fn attribute(grammar: &Grammar, term: TermId) -> Option<&Attribute> {
    match grammar.terms[term] {
        Term::Attribute(id) => Some(&grammar[id]),
        _ => None,
    }
}

/// For each operand, the wildcards that lose names, each with those that it keeps.
fn losses(
    grammar: &Grammar,
    operands: &[TermId],
    spans: &[&Span],
) -> Result<Vec<FxHashMap<TermId, NameSet>>> {
    let wildcards = wildcards(grammar, operands, &owners(grammar, operands, spans)?);
    let mut kinds = IndexMap::<_, Vec<_>>::new();
    for it in &wildcards {
        kinds
            .entry((&it.names, it.declaration.values))
            .or_default()
            .push(it);
    }
    kinds
        .values_mut()
        .for_each(|alike| alike.sort_by_key(|it| it.presence));
    let mut losses = vec![FxHashMap::default(); operands.len()];
    for own in &wildcards {
        let mut names = own.names.clone();
        let others = kinds
            .values()
            .filter_map(|alike| alike.iter().find(|it| it.operand != own.operand));
        for other in others {
            match own.yields_to(other, grammar) {
                Some(true) => names = names.difference(&other.names),
                Some(false) => {}
                None => return Err(clash(spans[own.operand], spans[other.operand])),
            }
        }
        if names != own.declaration.names.set {
            losses[own.operand].insert(own.leaf, names);
        }
    }
    Ok(losses)
}

/// The one operand that lists each name.
fn owners<'g>(
    grammar: &'g Grammar,
    operands: &[TermId],
    spans: &[&Span],
) -> Result<HashMap<&'g ExpandedName, usize>> {
    let mut owners = HashMap::new();
    for (operand, &term) in operands.iter().enumerate() {
        let leaves = grammar.terms.subterms([term], Parts::ATTRIBUTES);
        for name in grammar.listed_names(leaves.map(|it| &grammar.terms[it])) {
            let first = *owners.entry(name).or_insert(operand);
            if first != operand {
                let message = format!("the attribute {} is given twice", quoted(&name.local));
                let error = spans[operand].error(message);
                return Err(error
                    .with_related("it is here too", spans[first].location())
                    .into());
            }
        }
    }
    Ok(owners)
}

fn wildcards<'g>(
    grammar: &'g Grammar,
    operands: &[TermId],
    owners: &HashMap<&ExpandedName, usize>,
) -> Vec<Wildcard<'g>> {
    let (terms, mut found) = (&grammar.terms, Vec::new());
    let starred = |term| match terms[term] {
        Term::Repeat(body, Count::ZERO_OR_MORE) => Some(body),
        _ => None,
    };
    for (operand, &term) in operands.iter().enumerate() {
        let parts = || terms.subterms([term], Parts::ATTRIBUTES);
        let leaves = parts().filter_map(|it| Some((it, attribute(grammar, it)?)));
        let mut leaves = leaves
            .filter(|(_, it)| !it.names.set.is_finite())
            .peekable();
        if leaves.peek().is_none() {
            continue;
        }
        let others = owners.iter().filter(|(_, owner)| **owner != operand);
        let listed: NameSet = others.map(|(&name, _)| name.clone()).collect();
        let always = FxHashSet::from_iter(factors(terms, term).into_iter().filter_map(starred));
        let unstarred = parts().filter(|&it| starred(it).is_none());
        let entangled =
            FxHashSet::from_iter(unstarred.flat_map(|it| terms.operands(it)).chain([term]));
        found.extend(leaves.map(|(leaf, declaration)| Wildcard {
            operand,
            leaf,
            declaration,
            names: declaration.names.set.difference(&listed),
            presence: match (entangled.contains(&leaf), always.contains(&leaf)) {
                (true, _) => Presence::Entangled,
                (false, true) => Presence::Always,
                (false, false) => Presence::Sometimes,
            },
        }));
    }
    found
}

impl Wildcard<'_> {
    /// Whether it leaves the names that they share to the other, if that is plain. It does if the
    /// other is narrower, by its names or else by its values. If they have the same values, it does
    /// where that changes nothing, so that `Any, a[], Any` has one wildcard.
    fn yields_to(&self, other: &Self, grammar: &Grammar) -> Option<bool> {
        let is_within =
            |narrow: &Self, wide: &Self| narrow.names.difference(&wide.names).is_empty();
        let (is_narrower, is_wider) = (is_within(self, other), is_within(other, self));
        let [ours, theirs] = [self, other].map(|it| &grammar[it.declaration.values]);
        if !self.names.overlaps(&other.names) {
            Some(false)
        } else if ours == theirs || ours.is_any() && theirs.is_any() {
            let is_later = (other.presence, other.operand) < (self.presence, self.operand);
            match (self.presence, other.presence) {
                (Presence::Entangled, Presence::Entangled) => None,
                (Presence::Entangled, _) => Some(false),
                (_, presence) => Some(presence == Presence::Always && is_later),
            }
        } else if is_narrower != is_wider {
            Some(is_wider)
        } else {
            (is_wider && ours.is_any() != theirs.is_any()).then_some(ours.is_any())
        }
    }
}

fn clash(own: &Span, other: &Span) -> Box<Diagnostic> {
    own.error("two wildcards compete for the same attributes")
        .with_related("the other is here", other.location())
        .with_help("take the names of one out of the other, as in @(~ \\ p:~)[String]*")
        .into()
}
