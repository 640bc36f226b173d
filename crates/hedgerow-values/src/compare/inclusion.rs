//! What the forms of two sets show without any automaton. Every "yes" here is a proof, and a "no"
//! says nothing.

use super::pattern;
use super::seed::{Ingredient, ingredients};
use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::facet::{Bound, Facets};
use crate::set::{SetKind, ValueSet, descend};
use crate::whitespace::WhiteSpace;

/// Whether it is plain that all of `set` is in `test`.
pub(super) fn is_plain(set: &ValueSet, test: &ValueSet) -> bool {
    Inclusion { pairs_left: 10_000 }.sets(set, test)
}

/// Sets share their parts, so the number of pairs that are looked at needs a bound.
struct Inclusion {
    pairs_left: usize,
}

impl Inclusion {
    fn spend(&mut self) -> bool {
        self.pairs_left = self.pairs_left.saturating_sub(1);
        self.pairs_left > 0
    }

    fn sets(&mut self, set: &ValueSet, test: &ValueSet) -> bool {
        if test.is_any() || set.is_nothing() || set == test {
            return true;
        }
        self.spend()
            && descend(|| match (set.kind(), test.kind()) {
                (SetKind::Union(members), _) => members.iter().all(|set| self.sets(set, test)),
                (_, SetKind::Union(members)) => members.iter().any(|test| self.sets(set, test)),
                (SetKind::Except(base, excluded), SetKind::Except(wider, fewer)) => {
                    self.sets(base, wider) && self.sets(fewer, excluded)
                }
                (SetKind::Except(base, _), _) => self.sets(base, test),
                (SetKind::Datatype(own) | SetKind::Constants(own, _), SetKind::Datatype(other)) => {
                    self.datatypes(own, other)
                }
                _ => false,
            })
    }

    fn datatypes(&mut self, own: &Datatype, other: &Datatype) -> bool {
        if other.is_any() || own == other {
            return true;
        }
        let (facets, others) = (own.facets(), other.facets());
        let is_alike = own.variety() == other.variety();
        if is_alike && has_literals_of(other, own) && restricts(facets, others) {
            return true;
        }
        self.spend()
            && match (own.variety(), other.variety()) {
                (Variety::Union(members), _) => members.iter().all(|m| self.datatypes(m, other)),
                (_, Variety::Union(members)) => {
                    others.admit_all() && members.iter().any(|m| self.datatypes(own, m))
                }
                (Variety::List(item), Variety::List(wider)) => {
                    others.enumeration.is_none()
                        && restricts(facets, others)
                        && self.datatypes(item, wider)
                }
                _ => false,
            }
    }
}

/// For types of one variety, whether the built-in type of `wide` has all the literals of that of
/// `narrow`, leaving aside what facets say.
fn has_literals_of(wide: &Datatype, narrow: &Datatype) -> bool {
    let form = |builtin: Builtin| match builtin {
        Builtin::Id | Builtin::IdRef => Builtin::NcName,
        Builtin::Token | Builtin::NormalizedString => Builtin::String,
        Builtin::NmTokens | Builtin::IdRefs | Builtin::Entities => Builtin::AnySimpleType,
        _ if builtin != Builtin::Decimal && builtin.primitive() == Builtin::Decimal => {
            Builtin::Integer
        }
        _ => builtin,
    };
    let wide = form(wide.nearest_builtin());
    let mut ancestors = std::iter::successors(Some(narrow.nearest_builtin()), |own| own.base());
    ancestors.any(|builtin| form(builtin) == wide)
}

/// Whether each of the `wide` facets follows from one of the `narrow`.
fn restricts(narrow: &Facets, wide: &Facets) -> bool {
    let at_most = |own: Option<u64>, most: Option<u64>| {
        most.is_none_or(|most| own.is_some_and(|own| own <= most))
    };
    let is_implied = |bound: &Bound| narrow.bounds.iter().any(|own| own.implies(bound));
    let has_values = match (&narrow.enumeration, &wide.enumeration) {
        (Some(own), Some(all)) => own.values().iter().all(|(v, _)| all.has_key(v.key())),
        (_, all) => all.is_none(),
    };
    // Whatever a length counts, a value has no more of it than it has characters.
    let steps = narrow.patterns.iter();
    let mut longest = steps.filter_map(|step| step.iter().map(pattern::longest).max());
    let most = wide.lengths().1;
    narrow.white_space == wide.white_space
        && narrow.lengths().0 >= wide.lengths().0
        && (narrow.lengths().1 <= most || longest.any(|length| length <= most))
        && at_most(narrow.total_digits, wide.total_digits)
        && (at_most(narrow.fraction_digits, wide.fraction_digits)
            || at_most(narrow.total_digits, wide.fraction_digits))
        && wide.bounds.iter().all(is_implied)
        && (wide.patterns.iter()).all(|step| narrow.patterns.contains(step))
        && has_values
}

/// Whether `set` is a list of strings, and no test can tell one from its other spellings.
pub(super) fn constants_suffice(set: &ValueSet, tests: &[&ValueSet]) -> bool {
    let Some(mut rules) = members(set)
        .iter()
        .map(rule_of_list)
        .collect::<Option<Vec<_>>>()
    else {
        return false;
    };
    rules.sort_unstable();
    rules.dedup();
    let mut tests = tests.iter().flat_map(|test| members(test));
    tests.all(|test| rules.iter().all(|&rule| is_blind(test, rule)))
}

pub(super) fn members(set: &ValueSet) -> &[ValueSet] {
    match set.kind() {
        SetKind::Union(members) => members,
        _ => std::slice::from_ref(set),
    }
}

/// The whitespace rule by which the strings of a set are finitely many.
fn rule_of_list(set: &ValueSet) -> Option<WhiteSpace> {
    let datatype = match set.kind() {
        SetKind::Nothing | SetKind::EmptyString => return Some(WhiteSpace::Preserve),
        SetKind::Blank => return Some(WhiteSpace::Collapse),
        SetKind::Constants(datatype, _) => datatype,
        SetKind::Datatype(datatype) if datatype.facets().enumeration.is_some() => datatype,
        _ => return None,
    };
    let is_text = matches!(
        datatype.variety(),
        Variety::Atomic(Builtin::String | Builtin::AnyUri)
    );
    (is_text && !needs_context(datatype)).then_some(datatype.facets().white_space)
}

/// Whether a test gives one answer for all the strings that `rule` makes equal, in any document.
fn is_blind(test: &ValueSet, rule: WhiteSpace) -> bool {
    let absorbs = |own| rule == WhiteSpace::Preserve || own == rule || own == WhiteSpace::Collapse;
    let is_blind = |Ingredient { datatype, .. }| match datatype.variety() {
        Variety::Union(_) => true,
        _ => !needs_context(datatype) && absorbs(datatype.facets().white_space),
    };
    match test.kind() {
        SetKind::Any | SetKind::Nothing | SetKind::Blank => true,
        SetKind::EmptyString => rule == WhiteSpace::Preserve,
        SetKind::Datatype(_) => ingredients(test).into_iter().all(is_blind),
        SetKind::Constants(datatype, _) => {
            matches!(datatype.variety(), Variety::Atomic(_))
                && ingredients(test).into_iter().all(is_blind)
        }
        SetKind::Union(_) | SetKind::Except(..) | SetKind::Tokens(_) => false,
    }
}

fn needs_context(datatype: &Datatype) -> bool {
    matches!(
        datatype.nearest_builtin(),
        Builtin::QName | Builtin::Notation | Builtin::Entity
    )
}
