//! Where the two schemas give the same attribute or text different roles in ID checking.

use hedgerow_grammar::{ExpandedName, NameSet, Parts, Preset, Term, TermId, TypeId};
use hedgerow_values::{Role, SetKind, ValueSet, Variety};
use hedgerow_xml::Span;
use rustc_hash::FxHashSet;

use super::Pair;
use crate::model::Model;
use crate::witness::Roles;

/// An attribute, or the text, of the elements of one pair, if either side gives it a role.
pub(super) struct Site {
    pub(super) pair: usize,
    /// The names of the attribute.
    pub(super) names: Option<NameSet>,
    pub(super) subject: Reading,
    pub(super) rival: Reading,
    /// The rival's default, if this is about the value that is left out.
    pub(super) default: Option<Preset>,
}

/// What one side makes of a [`Site`].
#[derive(Clone)]
pub(super) struct Reading {
    pub(super) ty: TypeId,
    pub(super) values: ValueSet,
    pub(super) roles: Roles,
    pub(super) span: Span,
}

/// A way in which the rival may ask more than the subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Change {
    /// A value is an ID for the rival alone, so it must differ from the others.
    NewId,
    /// A value is a reference for the rival alone, so it needs an ID.
    NewReference,
    /// A value is an ID for the subject alone, so references to it are left dangling.
    LostId,
}

impl Site {
    /// If no site has any, the rival's IDs are the subject's, and its references are among the
    /// subject's.
    pub(super) fn changes(&self) -> impl Iterator<Item = Change> {
        let (subject, rival) = (self.subject.roles, self.rival.roles);
        let differs = subject != rival || self.subject.values != self.rival.values;
        let gains = |role| rival.may(role) && !subject.must(role);
        let loses = subject.may(Role::Id) && !rival.must(Role::Id);
        [
            (Change::NewId, gains(Role::Id)),
            (Change::NewReference, gains(Role::IdRef)),
            (Change::LostId, loses),
        ]
        .into_iter()
        .filter_map(move |(change, holds)| (differs && holds).then_some(change))
    }
}

impl Model {
    /// All the sites of these pairs, in their order.
    pub(super) fn sites(&mut self, pairs: &[Pair], subject_checks_ids: bool) -> Vec<Site> {
        let (mut sites, mut seen) = (Vec::new(), FxHashSet::default());
        for (index, pair) in pairs.iter().enumerate() {
            for &rival in &pair.rivals {
                if seen.insert((pair.subject, rival)) {
                    self.add_sites(index, [pair.subject, rival], subject_checks_ids, &mut sites);
                }
            }
        }
        sites.retain(|site| site.changes().next().is_none() || self.can_occur(site));
        sites
    }

    fn add_sites(&self, pair: usize, types: [TypeId; 2], checks_ids: bool, sites: &mut Vec<Site>) {
        let [subject, rival] = types;
        if self.content(subject) == TermId::NOTHING {
            return;
        }
        let reading = |ty: TypeId, values: &ValueSet, span: &Span| Reading {
            ty,
            values: values.clone(),
            roles: match ty == subject && !checks_ids {
                true => Roles::PLAIN,
                false => Roles::of(values),
            },
            span: span.clone(),
        };
        let any = ValueSet::any();
        let ours = self.holders(subject, self.content(subject), &any);
        let theirs = self.holders(rival, self.grammar[rival].content, &any);
        let with_roles: Vec<_> = theirs
            .iter()
            .filter(|it| it.1.has_roles())
            .copied()
            .collect();
        for &(own_names, own, own_span) in &ours {
            let others = if own.has_roles() {
                &theirs
            } else {
                &with_roles
            };
            for &(other_names, other, other_span) in others {
                let names = match (own_names, other_names) {
                    (None, None) => None,
                    (Some(own), Some(other)) if own.overlaps(other) => {
                        Some(own.intersection(other))
                    }
                    _ => continue,
                };
                sites.push(Site {
                    pair,
                    names,
                    subject: reading(subject, own, own_span),
                    rival: reading(rival, other, other_span),
                    default: None,
                });
            }
        }
        let defaults = types.map(|ty| &self.grammar[ty].traits.attribute_defaults);
        let names = defaults.iter().flat_map(|all| all.iter().map(|it| &it.0));
        for name in hedgerow_grammar::sorted(names.map(Some).chain([None])) {
            let [own, other] = types.map(|ty| self.preset(ty, name));
            let has_roles = [own, other]
                .iter()
                .flatten()
                .any(|it| it.values.has_roles());
            if !has_roles || !self.may_leave_out(subject, name) {
                continue;
            }
            let is_same = own
                .zip(other)
                .is_some_and(|(own, other)| own.text == other.text);
            // Two different defaults are two values, each of which one side does not see.
            let views = match is_same {
                true => vec![(own, other)],
                false => vec![(own, None), (None, other)],
            };
            for (own, other) in views {
                let view = |ty: TypeId, preset: Option<&Preset>| {
                    let values = preset.map_or(&any, |preset| &preset.values);
                    reading(ty, values, self.grammar[ty].span())
                };
                sites.extend(other.or(own).map(|preset| Site {
                    pair,
                    names: name.cloned().map(NameSet::from),
                    subject: view(subject, own),
                    rival: view(rival, other),
                    default: Some(preset.clone()),
                }));
            }
        }
    }

    /// The attributes of some content with their names, and its text, each with values and place.
    fn holders<'a>(
        &'a self,
        ty: TypeId,
        content: TermId,
        any: &'a ValueSet,
    ) -> Vec<(Option<&'a NameSet>, &'a ValueSet, &'a Span)> {
        let (grammar, terms) = (&*self.grammar, &self.rewriter.terms);
        let parts = Parts::ATTRIBUTES | Parts::VALUES | Parts::TEXT;
        let holder = |id: TermId| match terms[id] {
            Term::Attribute(id) => {
                let attribute = &grammar[id];
                let values = &grammar[attribute.values];
                Some((Some(&attribute.names.set), values, &attribute.span))
            }
            Term::Value(values) => Some((None, &grammar[values], grammar[ty].span())),
            Term::Text => Some((None, any, grammar[ty].span())),
            _ => None,
        };
        terms
            .subterms([content], parts)
            .filter_map(holder)
            .collect()
    }

    /// Whether an element of the subject may lack an attribute or, with `None`, text.
    pub(super) fn may_leave_out(&self, ty: TypeId, attribute: Option<&ExpandedName>) -> bool {
        let Some(name) = attribute else {
            let traits = &self.grammar[ty].traits;
            let takes_empty = |it: &ValueSet| it.contains("", &hedgerow_values::NoContext);
            return traits.default.is_some() || traits.values.as_ref().is_none_or(takes_empty);
        };
        self.tally_attributes(ty, &name.clone().into()).least == 0
    }

    /// Whether it is not ruled out that both sides accept some value there. A blank names nothing,
    /// and a default that stands in for it has a site of its own.
    fn can_occur(&mut self, site: &Site) -> bool {
        let tests = std::slice::from_ref(&site.rival.values);
        let values = match site.default {
            Some(_) => site.subject.values.clone(),
            None => ValueSet::except(site.subject.values.clone(), ValueSet::blank()),
        };
        let classes = self.comparer.classes(&values, tests);
        classes.undecided.is_some() || classes.found.iter().any(|it| !it.passed.is_empty())
    }
}

/// Whether each string of a set is one name at most.
pub(super) fn is_atomic(values: &ValueSet) -> bool {
    match values.kind() {
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => {
            matches!(datatype.variety(), Variety::Atomic(_))
        }
        _ => false,
    }
}
