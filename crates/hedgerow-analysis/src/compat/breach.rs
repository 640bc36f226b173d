//! Sorts the faults that the search has met into distinct breaks.

use hedgerow_automata::{Search, Site};
use hedgerow_grammar::{
    Count, ElementId, Grammar, Lack, Needs, Parts, Symbol, Term, TermId, TypeId,
};
use hedgerow_values::{Datatype, SetKind, ValueSet};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Kind;
use super::owner::{Owner, Owners};
use super::product::{Fault, Pair, Product, Reads, State};
use crate::model::Technicality;
use crate::weight::Weight;

/// What is broken. Faults with the same cause are one break, wherever they are met.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cause {
    /// The rival has no place for a child that this declaration allows.
    Child(ElementId),
    /// It has one, but not at this point in the content of this type.
    Arrangement(TypeId),
    /// It needs one of these declarations.
    MissingChild(Vec<Term>),
    Rounds {
        body: TermId,
        rival: TermId,
        count: Count,
        is_excess: bool,
    },
    /// It has no place for an attribute of this name, or for those of a wildcard.
    Attribute(Option<Symbol>),
    /// It has one, but not with the rest of this element.
    Combination(Symbol, TypeId),
    MissingAttribute(Vec<Symbol>),
    /// A name is given only if the change is in its declaration, and not in a type of its own.
    Value {
        is_attribute: bool,
        name: Option<Symbol>,
        subject: ValueSet,
        rival: ValueSet,
        is_undecided: bool,
    },
    /// It has no place for text in this content, or none at this point.
    Text(TermId),
    /// A type that `xsi:type` could name is gone.
    TypeGone(Symbol),
    /// Types that it could name in place of this one no longer fit. With none, it is not allowed.
    Variant(Option<TypeId>),
    /// Elements that a strict wildcard allowed with any `xsi:type` now have declarations.
    Declared,
    Abstract(TypeId),
    /// What could be anything now has one of these types, or any type if it is under a lax wildcard.
    Closed(SmallVec<[TypeId; 2]>),
    Budget,
}

impl Cause {
    /// Its kind, unless it takes a technicality to get there.
    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Child(_) => Kind::ElementRemoved,
            Self::MissingChild(_) => Kind::ElementRequired,
            Self::Rounds { .. } => Kind::ElementCount,
            Self::Attribute(_) | Self::Combination(..) => Kind::AttributeRemoved,
            Self::MissingAttribute(_) | Self::Abstract(_) => Kind::AttributeRequired,
            Self::Value { is_attribute, .. } if *is_attribute => Kind::AttributeValue,
            Self::Value { .. } => Kind::TextValue,
            Self::Text(_) => Kind::TextRemoved,
            Self::TypeGone(_) | Self::Variant(_) | Self::Declared => Kind::XsiType,
            Self::Closed(types) if types.is_empty() => Kind::LaxWildcard,
            Self::Arrangement(_) | Self::Closed(_) => Kind::ContentModel,
            Self::Budget => Kind::Budget,
        }
    }
}

/// The moves that show each break, cheapest first.
pub(super) type Breaches = IndexMap<Cause, Vec<Site>, FxBuildHasher>;

pub(super) fn collect(search: &mut Search<Product>, owners: &Owners) -> Breaches {
    let faulty = search
        .sites()
        .filter(|site| search[site.taken].label.fault.is_some());
    // A removed element is better shown in a parent than as a root.
    let rank = |site: Site| {
        let weight: Weight = owners.weight(site, search);
        (
            weight.is_technical(),
            matches!(search.state_of(site), State::Document { .. }),
            weight,
            site,
        )
    };
    let mut faulty: Vec<_> = faulty.map(rank).collect();
    faulty.sort_unstable();
    let mut breaches = Breaches::default();
    for (.., site) in faulty {
        let owner = owners.nearest(site, search);
        if let Some(cause) = cause(site, owner.as_ref(), owners, search) {
            breaches.entry(cause).or_default().push(site);
        }
    }
    breaches
}

fn cause(
    site: Site,
    owner: Option<&Owner>,
    owners: &Owners,
    search: &mut Search<Product>,
) -> Option<Cause> {
    let grammar = search.machine.model.grammar.clone();
    let label = &search[site.taken].label;
    let rival_type = owner.and_then(|owner| owner.rivals.first().copied());
    Some(match (label.fault.as_deref()?, &label.reads) {
        (Fault::NotAllowed, &Reads::SmallestChild { leaf, symbol }) => {
            if !owner.is_some_and(|owner| {
                has_place(owner, search, |it| it.has_place(leaf, symbol, &grammar))
            }) {
                let lost = owner.and_then(|owner| lost_wildcard(symbol, owner, search));
                return Some(Cause::Child(lost.unwrap_or(leaf)));
            }
            let rivals = pair(site, search)?.rivals.iter().copied();
            match needs(search, Parts::ELEMENTS).before_child(rivals, symbol) {
                Some(lack) if !lack.any.is_empty() => Cause::MissingChild(lack.culprits()),
                _ => Cause::Arrangement(rival_type?),
            }
        }
        (Fault::NotAllowed, &Reads::Attribute { leaf, symbol, .. }) => {
            if has_place(owner?, search, |it| it.has_attribute(symbol, &grammar)) {
                Cause::Combination(symbol, rival_type?)
            } else {
                Cause::Attribute(grammar[leaf].names.single)
            }
        }
        (Fault::NotAllowed, &Reads::Variant { symbol, .. }) => {
            match grammar[rival_type?].traits.variants {
                None => Cause::Variant(None),
                Some(_) if is_newly_declared(owner?, &grammar) => Cause::Declared,
                Some(_) if search.machine.rival_names_type(symbol) => Cause::Variant(rival_type),
                Some(_) => Cause::TypeGone(symbol),
            }
        }
        (Fault::NotAllowed, _) => Cause::Text(grammar[rival_type?].content),
        // A rival with no root at all has had its say on the root.
        (Fault::MissingChild, _) if owner.is_none() => return None,
        (Fault::MissingChild, _) => {
            Cause::MissingChild(lack(pair(site, search)?, search, Parts::ELEMENTS).culprits())
        }
        (&Fault::MissingAttribute(symbol), _) => {
            let names = |lack: Lack| -> Vec<_> {
                lack.any
                    .iter()
                    .filter_map(|leaf| {
                        Some(
                            search
                                .machine
                                .model
                                .some_letter(grammar.declaration(leaf)?.0),
                        )
                    })
                    .collect()
            };
            // Of several that would do, the last to be left out is no more to blame than the rest.
            let entry = match search.entry(search.goal_of(site)) {
                State::Content(entry) => names(lack(entry, search, Parts::ATTRIBUTES)),
                _ => Vec::new(),
            };
            let here = symbol.map_or_else(
                || pair(site, search).map(|it| names(lack(it, search, Parts::ATTRIBUTES))),
                |it| Some(vec![it]),
            )?;
            Cause::MissingAttribute(hedgerow_grammar::sorted(
                if here.iter().all(|it| entry.contains(it)) {
                    entry
                } else {
                    here
                },
            ))
        }
        (
            fault @ (Fault::Value { subject, rival, .. } | Fault::Undecided { subject, rival, .. }),
            reads,
        ) => {
            let name = match *reads {
                Reads::Attribute { symbol, .. } => Some(symbol),
                _ => None,
            };
            Cause::Value {
                is_attribute: name.is_some(),
                name: name.filter(|_| is_built_in(subject) || is_built_in(rival)),
                subject: subject.clone(),
                rival: rival.clone(),
                is_undecided: matches!(fault, Fault::Undecided { .. }),
            }
        }
        (
            &Fault::Rounds {
                body,
                rounds,
                rival,
                count,
            },
            _,
        ) => Cause::Rounds {
            body,
            rival,
            count,
            is_excess: rounds > count.max,
        },
        (Fault::MissingVariant, _) => Cause::Abstract(rival_type?),
        (Fault::Closed, _)
            if owners.technicality(site, search) == Some(Technicality::LaxWildcard) =>
        {
            Cause::Closed(SmallVec::new())
        }
        (Fault::Closed, _) => Cause::Closed(owner?.rivals.clone()),
        (Fault::Budget, _) => Cause::Budget,
    })
}

/// The subject's wildcard that a declared child is under, if the rival has none like it. However
/// many declarations it admits, losing it is one break.
fn lost_wildcard(child: Symbol, owner: &Owner, search: &mut Search<Product>) -> Option<ElementId> {
    let grammar = search.machine.model.grammar.clone();
    let namespace = &grammar.alphabet.name(child)?.namespace;
    let mut wildcard = |ty: TypeId| {
        search
            .machine
            .model
            .footprint(grammar[ty].content)
            .wildcard_over(namespace, &grammar)
    };
    wildcard(owner.subject).filter(|_| owner.rivals.iter().all(|&ty| wildcard(ty).is_none()))
}

fn is_newly_declared(owner: &Owner, grammar: &Grammar) -> bool {
    !grammar[owner.leaf].names.set.is_finite() && grammar[owner.rival_leaf].names.set.is_finite()
}

fn pair(site: Site, search: &Search<Product>) -> Option<&Pair> {
    match search.state_of(site) {
        State::Content(pair) | State::Document { roots: pair, .. } => Some(pair),
        _ => None,
    }
}

pub(super) fn needs(search: &Search<Product>, kind: Parts) -> Needs<'_> {
    let model = &search.machine.model;
    Needs::new(&model.grammar, &model.rewriter.terms, kind)
}

fn lack(pair: &Pair, search: &Search<Product>, kind: Parts) -> Lack {
    needs(search, kind).before_end(
        pair.rivals
            .iter()
            .copied()
            .filter(|&rival| rival != TermId::NOTHING),
    )
}

/// Whether one of an element's types in the rival has a place for something, anywhere.
pub(super) fn has_place(
    owner: &Owner,
    search: &mut Search<Product>,
    has: impl Fn(&crate::footprint::Footprint) -> bool,
) -> bool {
    let product = &mut search.machine;
    owner
        .rivals
        .iter()
        .any(|&ty| has(&product.model.footprint(product.model.grammar[ty].content)))
}

fn is_built_in(set: &ValueSet) -> bool {
    match set.kind() {
        SetKind::Datatype(datatype) => *datatype == Datatype::builtin(datatype.nearest_builtin()),
        _ => set.is_any(),
    }
}
