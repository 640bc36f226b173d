//! The profiles of all observers, in an order that depends on their names alone.

use hedgerow_grammar::{ExpandedName, sorted};

use super::entities::Entities;
use super::profile::{Census, Key, Label, Profile, ProfileId};
use super::vocabulary::{NameId, Prefixes};
use super::{Observer, Options};

pub(super) struct Evidence {
    pub(super) options: Options,
    /// Sorted.
    pub(super) names: Vec<ExpandedName>,
    pub(super) prefixes: Prefixes,
    pub(super) entities: Entities,
    /// Sorted by key, so those of one label are together.
    pub(super) profiles: Vec<Profile>,
}

impl Evidence {
    pub(super) fn pool(observers: Vec<Observer>, options: Options) -> Self {
        let observed: Vec<_> = observers.into_iter().map(Observer::finish).collect();
        let names = sorted(observed.iter().flat_map(|it| it.0.names().cloned()));
        let (mut prefixes, mut entities) = (Prefixes::default(), Entities::default());
        let mut lists = Vec::new();
        for (vocabulary, mut profiles, used) in observed {
            entities.absorb(&used);
            prefixes.add(&vocabulary);
            let rank = |name| NameId(names.partition_point(|it| it < name) as u32);
            let ranks: Vec<_> = vocabulary.names().map(rank).collect();
            for profile in &mut profiles {
                rename(profile, |name| ranks[name.index()]);
            }
            lists.push(profiles);
        }
        let keys = sorted(lists.iter().flatten().map(|profile| profile.key));
        let mut evidence = Self {
            options,
            names,
            prefixes,
            entities,
            profiles: Vec::new(),
        };
        evidence.gather(
            &keys,
            lists.into_iter().map(|profiles| {
                let place =
                    |it: &Profile| ProfileId(keys.partition_point(|&key| key < it.key) as u32);
                let places = profiles.iter().map(place).collect();
                (profiles, places)
            }),
        );
        evidence
    }

    /// Makes each class one profile, with the key of its first member.
    pub(super) fn merge(&mut self, mut classes: Classes) {
        let (mut keys, mut places) = (Vec::new(), Vec::new());
        for (id, profile) in self.each() {
            let first = classes.first(id);
            if first == id {
                places.push(ProfileId(keys.len() as u32));
                keys.push(profile.key);
            } else {
                places.push(places[first.index()]);
            }
        }
        if keys.len() < places.len() {
            let profiles = std::mem::take(&mut self.profiles);
            self.gather(&keys, [(profiles, places)]);
        }
    }

    /// Starts again with a profile for each key, and adds each listed one at its given place.
    fn gather(
        &mut self,
        keys: &[Key],
        lists: impl IntoIterator<Item = (Vec<Profile>, Vec<ProfileId>)>,
    ) {
        let most_words = self.options.max_enumeration;
        let blank = |&key| Profile::new(key, Census::new());
        self.profiles = keys.iter().map(blank).collect();
        for (profiles, places) in lists {
            for (mut profile, place) in profiles.into_iter().zip(&places) {
                let children = profile.children.iter_mut().map(|it| &mut it.profile);
                for id in children.chain(profile.variants.iter_mut().map(|it| &mut it.1)) {
                    *id = places[id.index()];
                }
                self.profiles[place.index()].absorb(profile, most_words);
            }
        }
        for profile in &mut self.profiles {
            profile.settle(most_words);
        }
    }

    pub(super) fn each(&self) -> impl Iterator<Item = (ProfileId, &Profile)> {
        (0..).map(ProfileId).zip(&self.profiles)
    }

    /// Each name of an element, with its profiles.
    pub(super) fn namesakes(&self) -> impl Iterator<Item = (NameId, Vec<ProfileId>)> {
        let mut ids = (0..).map(ProfileId);
        let runs = self.profiles.chunk_by(|a, b| a.key.label == b.key.label);
        runs.filter_map(move |run| {
            let ids = ids.by_ref().take(run.len()).collect();
            match run[0].key.label {
                Label::Element(name) => Some((name, ids)),
                _ => None,
            }
        })
    }
}

impl std::ops::Index<ProfileId> for Evidence {
    type Output = Profile;

    fn index(&self, id: ProfileId) -> &Profile {
        &self.profiles[id.index()]
    }
}

impl std::ops::Index<NameId> for Evidence {
    type Output = ExpandedName;

    fn index(&self, id: NameId) -> &ExpandedName {
        &self.names[id.index()]
    }
}

fn rename(profile: &mut Profile, rank: impl Fn(NameId) -> NameId) {
    let Key { label, parent } = &mut profile.key;
    let labels = [label].into_iter().chain(parent);
    let labelled = labels.filter_map(|label| match label {
        Label::Document => None,
        Label::Element(name) | Label::Type(name) => Some(name),
    });
    labelled
        .chain(profile.attributes.iter_mut().map(|it| &mut it.name))
        .chain(profile.children.iter_mut().map(|it| &mut it.name))
        .chain(profile.neighbours.iter_mut().flat_map(|(a, b)| [a, b]))
        .chain(profile.variants.iter_mut().map(|it| &mut it.0))
        .for_each(|name| *name = rank(*name));
}

/// Disjoint sets of profiles.
pub(super) struct Classes(Vec<ProfileId>);

impl Classes {
    /// Each profile on its own.
    pub(super) fn new(evidence: &Evidence) -> Self {
        Self(evidence.each().map(|it| it.0).collect())
    }

    pub(super) fn first(&mut self, mut id: ProfileId) -> ProfileId {
        while self.0[id.index()] != id {
            self.0[id.index()] = self.0[self.0[id.index()].index()];
            id = self.0[id.index()];
        }
        id
    }

    pub(super) fn unite(&mut self, members: impl IntoIterator<Item = ProfileId>) {
        members.into_iter().reduce(|a, b| {
            let (a, b) = (self.first(a), self.first(b));
            self.0[a.max(b).index()] = a.min(b);
            a
        });
    }
}
