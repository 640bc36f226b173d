//! The types of values that are put together.
//!
//! Values do not simply follow each other: two texts become one, and of two attributes with one name
//! the later counts. The term for a concatenation allows for both.

use hedgerow_grammar::{Builder, Count, NameSet, Parts, Term, TermId, Terms, sorted};
use hedgerow_values::ValueSet;
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

pub(crate) trait Typing {
    /// The type of a value of one type, followed by a value of the other.
    fn concatenate(&mut self, left: TermId, right: TermId) -> TermId;

    /// The type that a term stands for, if its sequences and repeats are concatenations.
    fn regular(&mut self, term: TermId) -> TermId;

    /// The strings that a type of text has.
    fn strings(&self, term: TermId) -> ValueSet;
}

impl Typing for Builder {
    fn concatenate(&mut self, left: TermId, right: TermId) -> TermId {
        let operands = joinable(self, [left, right]);
        self.sequence(&operands)
    }

    fn regular(&mut self, term: TermId) -> TermId {
        regular(self, term, &mut FxHashMap::default())
    }

    fn strings(&self, term: TermId) -> ValueSet {
        let grammar = self.grammar();
        if grammar.terms.has(term, Parts::TEXT) {
            return ValueSet::any();
        }
        let leaves = grammar.terms.subterms([term], Parts::VALUES);
        let values = leaves.filter_map(|it| grammar.values_of(&grammar.terms[it]));
        let none = grammar.terms.is_nullable(term).then(ValueSet::empty_string);
        ValueSet::union(values.map(|it| grammar[it].clone()).chain(none))
    }
}

/// Whether any text is enough as the content of a term, whichever attributes go with it.
pub(crate) fn takes_text_alone(terms: &Terms, term: TermId) -> bool {
    // For each subterm, whether it can do without content, and whether it can do with just text.
    let mut facts = FxHashMap::<_, [bool; 2]>::default();
    for id in sorted(terms.subterms([term], Parts::TEXT | Parts::ATTRIBUTES)) {
        let of = |it: &TermId| {
            facts
                .get(it)
                .copied()
                .unwrap_or([terms.is_nullable(*it), false])
        };
        let own = match &terms[id] {
            Term::Text => [true, true],
            Term::Attribute(_) => [true, false],
            Term::Sequence(left, right) | Term::Shuffle(left, right) => {
                let ([left_bare, left], [right_bare, right]) = (of(left), of(right));
                [
                    left_bare && right_bare,
                    (left && right_bare) || (left_bare && right),
                ]
            }
            Term::Repeat(body, count) => {
                let [is_bare, takes] = of(body);
                [
                    is_bare || count.min == 0,
                    takes && (is_bare || count.min <= 1),
                ]
            }
            _ => [0, 1].map(|fact| terms.operands(id).iter().any(|it| of(it)[fact])),
        };
        facts.insert(id, own);
    }
    facts.get(&term).is_some_and(|it| it[1])
}

fn has(builder: &Builder, term: TermId, parts: Parts) -> bool {
    builder.grammar().terms.has(term, parts)
}

fn regular(builder: &mut Builder, term: TermId, known: &mut FxHashMap<TermId, TermId>) -> TermId {
    if !has(builder, term, Parts::VALUES | Parts::ATTRIBUTES) {
        return term;
    } else if let Some(&known) = known.get(&term) {
        return known;
    }
    let shape = builder.grammar().terms[term].clone();
    let mut operands = builder.grammar().terms.operands(term);
    for operand in &mut operands {
        *operand = with_stack(|| regular(builder, *operand, known));
    }
    let result = match shape {
        Term::Sequence(..) | Term::Shuffle(..) => {
            let operands = joinable(builder, [operands[0], operands[1]]);
            builder.terms_mut().rebuild(shape, &operands)
        }
        Term::Repeat(_, count) => repeated(builder, operands[0], count),
        shape => builder.terms_mut().rebuild(shape, &operands),
    };
    *known.entry(term).or_insert(result)
}

/// Terms whose plain sequence has all the concatenations of these.
fn joinable(builder: &mut Builder, mut terms: [TermId; 2]) -> [TermId; 2] {
    if terms.iter().all(|&it| has(builder, it, Parts::CONTENT)) {
        terms = terms.map(|it| as_text(builder, it));
    }
    if terms.iter().all(|&it| has(builder, it, Parts::ATTRIBUTES)) {
        terms[0] = overridden(builder, terms[0], terms[1]);
        terms = overlaid(builder, terms);
    }
    terms
}

fn repeated(builder: &mut Builder, body: TermId, count: Count) -> TermId {
    let body = as_text(builder, body);
    let terms = &builder.grammar().terms;
    let is_pair = |it| matches!(terms[it], Term::Sequence(..) | Term::Shuffle(..));
    if !terms.subterms([body], Parts::ATTRIBUTES).any(is_pair) {
        return builder.repeat(body, count);
    }
    let leaves = Vec::from_iter(attributes(builder, body).into_iter().map(|it| it.0));
    let attribute = builder.choice(&leaves);
    let content = builder.replace(body, Parts::ATTRIBUTES, |_, _| TermId::EMPTY);
    let parts = [
        builder.repeat(attribute, Count::ZERO_OR_MORE),
        builder.repeat(content, count),
    ];
    builder.sequence(&parts)
}

/// A term whose values are mere text, as they are once other content is beside them.
fn as_text(builder: &mut Builder, term: TermId) -> TermId {
    builder.replace(term, Parts::VALUES, |builder, leaf| {
        let grammar = builder.grammar();
        match grammar.values_of(&grammar.terms[leaf]) {
            Some(values) if grammar[values].is_empty_string() => TermId::EMPTY,
            _ => TermId::TEXT,
        }
    })
}

/// The attributes of a term, each with its names and its values.
fn attributes(builder: &Builder, term: TermId) -> Vec<(TermId, NameSet, ValueSet)> {
    let grammar = builder.grammar();
    let attribute = |leaf| match grammar.terms[leaf] {
        Term::Attribute(id) => {
            let own = &grammar[id];
            Some((leaf, own.names.set.clone(), grammar[own.values].clone()))
        }
        _ => None,
    };
    let parts = grammar.terms.subterms([term], Parts::ATTRIBUTES);
    parts.filter_map(attribute).collect()
}

/// A term with other attributes in place of those that `change` gives names and values for.
fn changed(
    builder: &mut Builder,
    term: TermId,
    wrap: fn(&mut Builder, TermId) -> TermId,
    change: impl Fn(&NameSet, &ValueSet) -> Option<(NameSet, ValueSet)>,
) -> TermId {
    builder.replace(term, Parts::ATTRIBUTES, |builder, leaf| {
        let grammar = builder.grammar();
        let Term::Attribute(id) = grammar.terms[leaf] else {
            return leaf;
        };
        let (own, span) = (&grammar[id], grammar[id].span.clone());
        let leaf = match change(&own.names.set, &grammar[own.values]) {
            None => return leaf,
            Some((names, _)) if names.is_empty() => TermId::NOTHING,
            Some((names, values)) => builder.attribute(names, values, span),
        };
        wrap(builder, leaf)
    })
}

/// `left`, without the attributes that `right` is sure to have.
fn overridden(builder: &mut Builder, left: TermId, right: TermId) -> TermId {
    let (lefts, mut lost) = (attributes(builder, left), NameSet::default());
    for (_, names, _) in attributes(builder, right) {
        if names.single().is_some() && lefts.iter().any(|it| it.1.overlaps(&names)) {
            let remove = |own: &NameSet, values: &ValueSet| {
                (*own == names).then(|| (NameSet::default(), values.clone()))
            };
            if changed(builder, right, |_, it| it, remove) == TermId::NOTHING {
                lost = lost.union(&names);
            }
        }
    }
    changed(builder, left, Builder::optional, |names, values| {
        (names.overlaps(&lost)).then(|| (names.difference(&lost), values.clone()))
    })
}

/// Where both terms may have an attribute, the left takes the right's values, and the right may
/// do without it. A starred wildcard is like that already.
fn overlaid(builder: &mut Builder, [left, right]: [TermId; 2]) -> [TermId; 2] {
    let (lefts, mut rights) = (attributes(builder, left), attributes(builder, right));
    let terms = &builder.grammar().terms;
    let starred = terms
        .subterms([right], Parts::ATTRIBUTES)
        .flat_map(|it| match terms[it] {
            Term::Repeat(ref body, Count::ZERO_OR_MORE) => terms.alternatives(body),
            _ => &[],
        });
    let starred = Vec::from_iter(starred);
    rights.retain(|(leaf, names, values)| {
        let mut rivals = lefts.iter().filter(|it| it.1.overlaps(names));
        rivals.any(|it| !starred.contains(&leaf) || (it.2 != *values && !it.2.is_any()))
    });
    let left = changed(
        builder,
        left,
        |_, it| it,
        |names, values| {
            let later = rights.iter().filter(|it| it.1.overlaps(names));
            let wider = ValueSet::union(
                [values.clone()]
                    .into_iter()
                    .chain(later.map(|it| it.2.clone())),
            );
            (wider != *values).then(|| (names.clone(), wider))
        },
    );
    let right = builder.replace(right, Parts::ATTRIBUTES, |builder, leaf| {
        match rights.iter().any(|it| it.0 == leaf) {
            true => builder.optional(leaf),
            false => leaf,
        }
    });
    [left, right]
}
