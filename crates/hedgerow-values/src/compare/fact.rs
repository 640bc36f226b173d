//! What an automaton cannot see in a token: its place in an order, its namespace, its declaration.
//!
//! Where a token ends, the search forks over its *readings*: the ways in which the facts in play
//! can hold together. No way that a token can realise is left out, so a proof stays a proof, and a
//! sample counts only once the value checker has confirmed it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{dispute, probe};
use crate::builtin::Builtin;
use crate::context::NoContext;
use crate::datatype::Datatype;
use crate::facet::Bound;
use crate::value::{Enumeration, Value};

/// The namespace of a name that no schema speaks of.
const FOREIGN: &str = "urn:example:other";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FactId(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    /// Read as this primitive, the token meets a claim.
    Value(Scale, Builtin, Claim),
    /// Its prefix is bound: to this namespace, or to any.
    Prefix(Option<Box<str>>),
    /// It has no prefix, and this is the default namespace.
    Default(Box<str>),
    /// It names an unparsed entity.
    Declared,
}

impl Fact {
    /// What it is about, for a question that it leaves open.
    pub(super) fn topic(&self) -> &'static str {
        match self {
            Self::Value(Scale::Numbers, ..) => "the values of numbers with an exponent",
            Self::Value(Scale::Durations, ..) => "the order of durations",
            Self::Value(..) => "the order of dates or times",
            Self::Prefix(_) | Self::Default(_) => "the namespaces that prefixes stand for",
            Self::Declared => "which entities are declared",
        }
    }
}

/// Tokens that are ordered together. No token is on two scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scale {
    /// Floats and doubles that have an exponent.
    Numbers,
    Durations,
    Local(Builtin),
    Zoned(Builtin),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    Within(Bound),
    Among(Enumeration),
}

impl Claim {
    pub(super) fn among(values: &[&Value]) -> Self {
        let mut among = Enumeration::default();
        for &value in values {
            among.insert(value.clone(), value.text());
        }
        Self::Among(among)
    }

    /// Whether the claim is true of `text`, if that can be read as `primitive`.
    pub(super) fn holds(&self, primitive: Builtin, text: &str) -> Option<bool> {
        match self {
            Self::Within(bound) => {
                let point = Bound::parse(bound.facet(), primitive, text).ok()?;
                Some(bound.admits(point.compare(bound)))
            }
            Self::Among(values) => {
                let mut key = Vec::new();
                let is_read = Datatype::builtin(primitive).write_key(text, &NoContext, &mut key);
                is_read.then(|| values.has_key(&key))
            }
        }
    }

    fn constants(&self) -> Vec<&str> {
        match self {
            Self::Within(bound) => vec![bound.text()],
            Self::Among(among) => among.values().iter().map(|(v, _)| v.text()).collect(),
        }
    }
}

/// One way in which the facts about a token can turn out.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    pub(super) holding: Vec<FactId>,
    /// Tokens of which just those facts about the value hold, the best first.
    pub(super) spellings: Vec<String>,
    /// The namespace that the token's prefix, or its lack of one, must stand for.
    pub(super) namespace: Option<String>,
    pub(super) is_declared: bool,
    pub(super) cost: u64,
}

impl Reading {
    /// A plain decimal of a few dozen digits is easier to read than an exponent.
    const EXPONENT: u64 = 400;
    /// Validators differ on a value that cannot be compared with a bound.
    const UNORDERED: u64 = 200;
    /// No token is known to have this reading, so any other is tried first.
    const UNSPELLED: u64 = 1_000;
    /// A default namespace would change the meaning of the element that bears it.
    const DEFAULT_NAMESPACE: u64 = 1 << 28;
    const ENTITY: u64 = 1 << 34;
}

type Facts = IndexSet<Fact, FxBuildHasher>;

/// The readings of a token that the `pending` facts are about, unless there are too many.
pub(super) fn readings(facts: &Facts, pending: &[FactId]) -> Option<Vec<Reading>> {
    let pending: Vec<_> = pending.iter().map(|&id| (id, &facts[id.0])).collect();
    let (values, names) = (of_values(&pending)?, of_names(&pending));
    let mut readings = Vec::new();
    for (value, name) in values
        .iter()
        .flat_map(|v| names.iter().map(move |n| (v, n)))
    {
        readings.push(Reading {
            holding: [&value.holding[..], &name.holding].concat(),
            namespace: name.namespace.clone(),
            cost: value.cost + name.cost,
            ..value.clone()
        });
    }
    if let Some(&(id, _)) = pending.iter().find(|(_, fact)| **fact == Fact::Declared) {
        for mut reading in readings.clone() {
            reading.holding.push(id);
            reading.is_declared = true;
            reading.cost += Reading::ENTITY;
            readings.push(reading);
        }
    }
    Some(readings)
}

fn of_names(pending: &[(FactId, &Fact)]) -> Vec<Reading> {
    let has_prefix = pending.iter().any(|(_, f)| matches!(f, Fact::Prefix(_)));
    let named = pending.iter().filter_map(|(_, fact)| match fact {
        Fact::Prefix(Some(namespace)) | Fact::Default(namespace) => Some(&**namespace),
        _ => None,
    });
    let mut namespaces: IndexSet<&str, FxBuildHasher> = named.collect();
    if namespaces.is_empty() && !has_prefix {
        return vec![Reading::default()];
    }
    let mut foreign = FOREIGN.to_owned();
    while namespaces.contains(&*foreign) {
        foreign.push('2');
    }
    // For a prefix, the empty namespace stands for being unbound.
    namespaces.extend([&*foreign, ""]);
    let reading = |namespace: &str| {
        let holding = pending.iter().filter(|(_, fact)| match fact {
            Fact::Prefix(None) => !namespace.is_empty(),
            Fact::Prefix(Some(own)) | Fact::Default(own) => **own == *namespace,
            _ => false,
        });
        let is_default = !has_prefix && !namespace.is_empty();
        Reading {
            holding: holding.map(|&(id, _)| id).collect(),
            namespace: (!namespace.is_empty()).then(|| namespace.to_owned()),
            cost: u64::from(is_default) * Reading::DEFAULT_NAMESPACE,
            ..Reading::default()
        }
    };
    namespaces.into_iter().map(reading).collect()
}

/// Claims are true on intervals, so tokens at and beside their ends show every way they combine.
fn of_values(pending: &[(FactId, &Fact)]) -> Option<Vec<Reading>> {
    let claims = pending.iter().filter_map(|&(id, fact)| match fact {
        Fact::Value(scale, primitive, claim) => Some((id, *scale, *primitive, claim)),
        _ => None,
    });
    let claims: Vec<_> = claims.collect();
    let Some(&(_, scale, ..)) = claims.first() else {
        return Some(vec![Reading::default()]);
    };
    let constants = claims.iter().flat_map(|&(_, _, primitive, claim)| {
        let texts = claim.constants().into_iter();
        texts.map(move |text| (primitive, text))
    });
    let constants: Vec<_> = constants.collect();
    let mut groups = IndexMap::<Vec<FactId>, Vec<String>, FxBuildHasher>::default();
    for probe in probe::around(scale, &constants) {
        let mut holding = Vec::new();
        for &(id, _, primitive, claim) in &claims {
            holding.extend(claim.holds(primitive, &probe)?.then_some(id));
        }
        groups.entry(holding).or_default().push(probe);
    }
    if scale == Scale::Durations {
        let bounds = claims.iter().filter_map(|&(id, .., claim)| match claim {
            Claim::Within(bound) => Some((id, bound)),
            Claim::Among(_) => None,
        });
        for holding in consistent(&bounds.collect::<Vec<_>>())? {
            groups.entry(holding).or_default();
        }
    }
    let is_unordered = |token: &String| {
        claims.iter().any(|&(_, _, primitive, claim)| match claim {
            Claim::Within(bound) => dispute::is_unordered(token, primitive, bound),
            Claim::Among(_) => false,
        })
    };
    let reading = |(holding, mut spellings): (_, Vec<_>)| {
        spellings.sort_by_cached_key(is_unordered);
        let cost = match spellings.first() {
            None => Reading::UNSPELLED,
            Some(_) if scale == Scale::Numbers => Reading::EXPONENT,
            Some(best) => u64::from(is_unordered(best)) * Reading::UNORDERED,
        };
        Reading {
            holding,
            spellings,
            cost,
            ..Reading::default()
        }
    };
    Some(groups.into_iter().map(reading).collect())
}

/// Durations lie in a plane, which probes do not exhaust. These are all the sets of bounds that
/// one could meet, as far as the order of each two bounds tells.
fn consistent(bounds: &[(FactId, &Bound)]) -> Option<Vec<Vec<FactId>>> {
    const MOST: usize = 1024;
    let is_lower = |bound: &Bound| bound.facet().is_lower();
    let can_hold = |a: &Bound, b: &Bound, b_holds: bool| match (is_lower(a) == is_lower(b), b_holds)
    {
        (true, false) => !a.implies(b),
        (false, true) => b.admits(a.compare(b)) && a.admits(b.compare(a)),
        _ => true,
    };
    let mut ways = vec![Vec::<FactId>::new()];
    for (index, &(id, bound)) in bounds.iter().enumerate() {
        let mut longer = Vec::new();
        for (way, holds) in ways.iter().flat_map(|way| [(way, false), (way, true)]) {
            let fits = |&(other_id, other): &(FactId, &Bound)| {
                let other_holds = way.contains(&other_id);
                (!holds || can_hold(bound, other, other_holds))
                    && (!other_holds || can_hold(other, bound, holds))
            };
            if bounds[..index].iter().all(fits) {
                longer.push(way.iter().copied().chain(holds.then_some(id)).collect());
            }
        }
        ways = Some(longer).filter(|ways| ways.len() <= MOST)?;
    }
    Some(ways)
}
