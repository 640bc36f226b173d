//! The findings about IDs and references.

use hedgerow_grammar::{ExpandedName, NameSet, Path, TypeId, sorted};
use hedgerow_values::compare::Sample;
use hedgerow_values::{Role, ValueSet};
use hedgerow_xml::Code;
use hedgerow_xml::phrase::{self, quoted};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::change::{Change, Site, is_atomic};
use super::tally::Tally;
use super::{Checker, Claim, Shown};
use crate::compat::{Evidence, Finding};
use crate::model::Technicality;
use crate::witness::{Document, NodeId, Roles, Slot, Wish, everywhere, names, sample};

/// How many of a declaration's sites, of the documents for each, and of values are tried.
const TRIES: usize = 4;

/// How many elements a sentence names before it counts the rest.
const NAMED: usize = 3;

/// What the sites have in common that can be looked for together.
#[derive(PartialEq, Eq, Hash)]
struct Sought<'a> {
    /// The element's name, unless its type says enough.
    element: Option<ExpandedName>,
    attribute: &'a Option<NameSet>,
    is_default: bool,
}

impl Sought<'_> {
    /// The ways to it from an element of this name. For a default they end at the element.
    fn paths(&self, from: &ExpandedName) -> Vec<Path> {
        let any = everywhere(self.attribute.clone().filter(|_| !self.is_default));
        let Some(name) = &self.element else {
            return vec![any];
        };
        let below = Path {
            steps: vec![name.clone().into()],
            ..any.clone()
        };
        let here = (name == from).then_some(Path {
            anywhere: false,
            ..any
        });
        here.into_iter().chain([below]).collect()
    }
}

impl Checker<'_> {
    pub(super) fn ids(&mut self) -> Vec<Finding> {
        let sides = &mut self.inquiry.sides;
        if !sides.rival_checks_ids {
            return Vec::new();
        }
        let checks_ids = sides.subject_checks_ids;
        let sites = self.inquiry.model().sites(&self.pairs, checks_ids);
        let mut declarations = IndexMap::<_, Vec<&Site>, FxBuildHasher>::default();
        for site in &sites {
            for change in site.changes() {
                // Where the subject checks no IDs, that is the one change.
                let span = &site.rival.span;
                let is_alone = checks_ids || site.subject.values != site.rival.values;
                // So it is where a lax wildcard has let pass what is now declared.
                let is_lax = self.pairs[site.pair].technicality == Some(Technicality::LaxWildcard);
                let place =
                    (is_alone && !is_lax).then(|| (span.source().origin().name(), span.range()));
                // A built-in type has one place for all its elements.
                let element =
                    (site.names.is_none() && !is_lax).then_some(self.pairs[site.pair].name);
                let key = (change, place, &site.names, element);
                declarations.entry(key).or_default().push(site);
            }
        }
        if declarations.is_empty() {
            return Vec::new();
        }
        let with = |role| Vec::from_iter(sites.iter().filter(|it| it.rival.roles.may(role)));
        let (ids, references) = (with(Role::Id), with(Role::IdRef));
        let can_clash = self.most(&ids).iter().any(|&most| most > 1);
        let mut findings = Vec::new();
        for ((change, ..), group) in declarations {
            let partners = match change {
                Change::NewId if can_clash => &*ids,
                Change::LostId if !references.is_empty() => &references,
                Change::NewReference => &[],
                Change::NewId | Change::LostId => continue,
            };
            let mut tried = group.iter().take(TRIES);
            let shown = tried.find_map(|site| self.show_change(change, site, partners));
            let shown = shown.unwrap_or_else(|| self.undecided(Some(group[0].pair)));
            let claim = self.claim(change, &group, &shown.evidence);
            findings.push(self.finding(shown, claim));
        }
        findings
    }

    /// For each pair, how many names these sites can hold in and below an element that has it.
    fn most(&mut self, sites: &[&Site]) -> Vec<u8> {
        let mut own = FxHashMap::<TypeId, Vec<_>>::default();
        for site in sites {
            let is_one = is_atomic(&site.rival.values)
                && site.names.as_ref().is_none_or(|it| it.single().is_some());
            let held = own.entry(site.subject.ty).or_default();
            if !(is_one && held.contains(&&site.names)) {
                held.extend(std::iter::repeat_n(&site.names, if is_one { 1 } else { 2 }));
            }
        }
        let types: Vec<_> = self.pairs.iter().map(|pair| pair.subject).collect();
        let own = |ty, _: &_| Tally::at_most(own.get(&ty).map_or(0, Vec::len));
        match self.inquiry.model().tally(&types, &[everywhere(None)], own) {
            Some(tallies) => tallies.iter().map(|tally| tally.most).collect(),
            None => vec![2; types.len()],
        }
    }

    /// A witness has one name in the site and, unless it is a new reference, in a partner too.
    fn show_change(&mut self, change: Change, site: &Site, partners: &[&Site]) -> Option<Shown> {
        let near = [false, true].map(|is_emptied| (site.pair, is_emptied));
        let attempt = |checker: &mut Self, (pair, is_emptied)| {
            let (document, focus) = checker.base(pair, is_emptied)?;
            // Two of a kind make the plainest clash.
            let twin = (change == Change::NewId).then_some(std::slice::from_ref(&site));
            let mut choices = twin.into_iter().chain([partners]);
            choices.find_map(|it| checker.show_in(document.clone(), focus, change, site, it))
        };
        near.into_iter()
            .find_map(|base| attempt(self, base))
            .or_else(|| {
                // The smallest document with the site may have no room for more, as when it is the root.
                let (own, others) = (self.most(&[site]), self.most(partners));
                let needed = if change == Change::NewId { 2 } else { 1 };
                let has_room = |&pair: &usize| {
                    pair != site.pair
                        && own[pair] > 0
                        && (partners.is_empty() || others[pair] >= needed)
                };
                let around = (0..own.len()).filter(has_room).take(TRIES);
                around
                    .flat_map(|pair| [(pair, false), (pair, true)])
                    .find_map(|base| attempt(self, base))
            })
    }

    fn show_in(
        &mut self,
        mut document: Document,
        focus: NodeId,
        change: Change,
        site: &Site,
        partners: &[&Site],
    ) -> Option<Shown> {
        let (first, _) = self.provide(&mut document, focus, &[site], None)?;
        let mut places = vec![(first.clone(), site)];
        if change != Change::NewReference {
            places.push(self.provide(&mut document, NodeId(0), partners, Some(&first))?);
        }
        let model = self.inquiry.model();
        let written = || places.iter().filter(|(_, site)| site.default.is_none());
        let sets = written()
            .flat_map(|(slot, site)| [model.allowed(&document, slot), site.rival.values.clone()]);
        let sets: Vec<_> = sets.collect();
        let samples = match places.iter().find_map(|(_, site)| site.default.as_ref()) {
            Some(preset) => vec![sample(&preset.text)],
            None => {
                // In a union, the plainest strings may be those of a member that has no role.
                let mut samples = model.comparer.common(&sets, TRIES * TRIES);
                samples.push(sample("a"));
                samples.retain(|sample| shows(change, site, sample));
                samples
            }
        };
        let code = match change {
            Change::NewId => Code::DuplicateId,
            Change::NewReference | Change::LostId => Code::DanglingReference,
        };
        samples.into_iter().take(TRIES).find_map(|sample| {
            let mut document = document.clone();
            for (slot, site) in &places {
                match (&site.default, &slot.attribute) {
                    (None, _) => {
                        self.inquiry
                            .model()
                            .put(&mut document, slot, sample.clone(), true)
                    }
                    (Some(_), Some(_)) => {}
                    (Some(_), None) => {
                        self.inquiry
                            .model()
                            .put(&mut document, slot, self::sample(""), true)
                    }
                }
            }
            let words: Vec<_> = sample.text.split_whitespace().map(quoted).collect();
            self.show(document, &first, |error| {
                error.code == code && words.iter().any(|word| error.message.contains(word))
            })
        })
    }

    /// A slot of one of these sites, at or below `from`. It is added unless there is one to spare.
    fn provide<'s>(
        &mut self,
        document: &mut Document,
        from: NodeId,
        sites: &[&'s Site],
        taken: Option<&Slot>,
    ) -> Option<(Slot, &'s Site)> {
        let model = self.inquiry.model();
        let mut kinds = IndexMap::<_, FxHashMap<_, _>, FxBuildHasher>::default();
        for &site in sites {
            let pair = &self.pairs[site.pair];
            let kind = Sought {
                element: pair.is_wild.then(|| model.name(pair.name, |_| false)),
                attribute: &site.names,
                is_default: site.default.is_some(),
            };
            kinds
                .entry(kind)
                .or_default()
                .entry(site.subject.ty)
                .or_insert(site);
        }
        let place = |document: &Document, mut slot: Slot, hosts: &FxHashMap<_, &'s Site>| {
            let site: &Site = hosts.get(&document[slot.node].actual_type())?;
            if site.default.is_some() {
                slot.attribute = site.names.as_ref().and_then(NameSet::single).cloned();
            }
            (Some(&slot) != taken).then_some((slot, site))
        };
        for (kind, hosts) in &kinds {
            let mut slots = model.slots(document, from, &kind.paths(&document[from].name));
            slots.retain(|slot| kind.is_default || model.is_free(document, slot));
            let spare = slots.into_iter().find_map(|it| place(document, it, hosts));
            if spare.is_some() {
                return spare;
            }
        }
        kinds.iter().take(TRIES * TRIES).find_map(|(kind, hosts)| {
            let fits = |values: &ValueSet| hosts.values().any(|it| it.subject.values == *values);
            let is_ordinary = |site: &&Site| self.pairs[site.pair].technicality.is_none();
            let wish = Wish {
                paths: &kind.paths(&document[from].name),
                host: &|_, actual| hosts.contains_key(&actual),
                values: (!kind.is_default).then_some(&fits),
                depth: usize::MAX,
                shuns_technicalities: hosts.values().any(is_ordinary),
            };
            let slot = model.graft(document, from, wish)?;
            place(document, slot, hosts)
        })
    }

    fn claim(&mut self, change: Change, group: &[&Site], evidence: &Evidence) -> Claim {
        let site = group[0];
        let mut elements = sorted(group.iter().map(|site| self.element(site.pair)));
        let first = elements[0].clone();
        if elements.len() > NAMED + 1 {
            let others = elements.len() - NAMED;
            elements.truncate(NAMED);
            elements.push(format!("{others} other elements"));
        }
        let part = match site.names.as_ref().map(NameSet::single) {
            Some(Some(name)) => quoted(&format!("@{}", self.inquiry.sides.spell(name, true))),
            Some(None) => "an attribute".to_owned(),
            None => "the text".to_owned(),
        };
        let default = if site.default.is_some() {
            "the default for "
        } else {
            ""
        };
        let what = format!("{default}{part} of {}", phrase::all_of(&elements));
        let (word, demand) = match change {
            Change::NewId => (
                "id",
                self.tense(
                    "is now an ID, and must be unique",
                    "was an ID, and had to be unique",
                ),
            ),
            Change::NewReference => (
                "reference",
                self.tense("must now refer to an ID", "had to refer to an ID"),
            ),
            Change::LostId => (
                "target",
                self.tense(
                    "is no longer an ID, so nothing may refer to it",
                    "was not an ID, so nothing could refer to it",
                ),
            ),
        };
        let doubt = match evidence {
            Evidence::Undecided => ", but no document was found that this breaks",
            Evidence::Witness { .. } | Evidence::TooLarge => "",
        };
        Claim {
            message: format!("{what} {demand}{doubt}"),
            fingerprint: format!("{word} {default}{part} of {first}").replace('`', ""),
            subject: site.subject.span.location(),
            rival: site.rival.span.location(),
        }
    }
}

/// Whether the two sides differ about this string in the way of the change.
fn shows(change: Change, site: &Site, sample: &Sample) -> bool {
    let (more, less, role) = match change {
        Change::NewId => (&site.rival, &site.subject, Role::Id),
        Change::NewReference => (&site.rival, &site.subject, Role::IdRef),
        Change::LostId => (&site.subject, &site.rival, Role::Id),
    };
    let unchecked = less.roles == Roles::PLAIN;
    let known = names(&less.values, sample, role);
    let all = names(&more.values, sample, role);
    all.iter().any(|name| unchecked || !known.contains(name))
}
