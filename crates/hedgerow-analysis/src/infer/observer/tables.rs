//! An observer's counts, laid out to be found quickly.
//!
//! Each child and attribute remembers the one that came after it the last time. Most documents
//! repeat themselves, so most events need no look-up, and the others need one by two numbers.

use std::collections::{HashMap, HashSet};

use foldhash::fast::RandomState;

use crate::infer::profile::{
    Attribute, Census, Child, Key, Label, Profile, ProfileId, WIDEST_MODEL,
};
use crate::infer::values::Values;
use crate::infer::vocabulary::NameId;
use crate::infer::{Options, Target};

/// The place of a [`State`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct StateId(u32);

/// The place of a [`Slot`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SlotId(u32);

/// A profile in the making.
pub(super) struct Site {
    key: Key,
    pub(super) census: Census,
    /// The state before any child.
    pub(super) start: StateId,
    /// The slot before any attribute.
    pub(super) first_slot: SlotId,
    /// How many of its elements are open.
    pub(super) open: usize,
    /// How many names its children have.
    width: usize,
}

/// Where an element is in its content: at the start, or after a child of one name.
pub(super) struct State {
    owner: ProfileId,
    pub(super) child: Child,
    /// The serial number of the last element that had such a child.
    pub(super) stamp: u64,
    guess: (NameId, StateId),
}

/// The same for the attributes in a tag.
struct Slot {
    owner: ProfileId,
    /// Its place among the attributes, unless it is the slot before them.
    attribute: u32,
    guess: (NameId, SlotId),
}

pub(super) struct Tables {
    target: Target,
    /// How many more names of children and attributes there may be, or `None` if there are too many.
    pub(super) room: Option<usize>,
    sites: Vec<Site>,
    states: Vec<State>,
    slots: Vec<Slot>,
    attributes: Vec<(ProfileId, Attribute)>,
    site_ids: HashMap<Key, ProfileId, RandomState>,
    state_ids: HashMap<(ProfileId, NameId), StateId, RandomState>,
    slot_ids: HashMap<(ProfileId, NameId), SlotId, RandomState>,
    steps: HashMap<(StateId, NameId), StateId, RandomState>,
    variants: HashSet<(ProfileId, NameId, ProfileId), RandomState>,
}

impl Tables {
    pub(super) fn new(
        Options {
            target, most_names, ..
        }: Options,
    ) -> Self {
        let mut tables = Self {
            target,
            room: Some(most_names),
            sites: Vec::new(),
            states: Vec::new(),
            slots: Vec::new(),
            attributes: Vec::new(),
            site_ids: HashMap::default(),
            state_ids: HashMap::default(),
            slot_ids: HashMap::default(),
            steps: HashMap::default(),
            variants: HashSet::default(),
        };
        tables.site_for(Label::Document, None);
        tables
    }

    #[inline(always)]
    pub(super) fn site(&mut self, id: ProfileId) -> &mut Site {
        &mut self.sites[id.index()]
    }

    #[inline(always)]
    pub(super) fn state(&mut self, id: StateId) -> &mut State {
        &mut self.states[id.0 as usize]
    }

    /// Records that a child of this name came in the state `from`.
    #[inline(always)]
    pub(super) fn step(&mut self, from: StateId, name: NameId) -> StateId {
        match self.state(from).guess {
            (guess, to) if guess == name => to,
            _ => self.unforeseen_step(from, name),
        }
    }

    #[inline(never)]
    fn unforeseen_step(&mut self, from: StateId, name: NameId) -> StateId {
        let known = self.steps.get(&(from, name)).copied();
        let to = known.unwrap_or_else(|| self.new_step(from, name));
        self.state(from).guess = (name, to);
        to
    }

    #[cold]
    fn new_step(&mut self, from: StateId, name: NameId) -> StateId {
        let owner = self.state(from).owner;
        let known = self.state_ids.get(&(owner, name)).copied();
        let to = known.unwrap_or_else(|| {
            let parent = (self.target != Target::Dtd).then_some(self.site(owner).key.label);
            let profile = self.site_for(Label::Element(name), parent);
            let state = self.new_state(owner, name, profile);
            self.state_ids.insert((owner, name), state);
            self.site(owner).width += 1;
            self.count_name();
            state
        });
        if self.site(owner).start == from {
            self.state(to).child.is_first = true;
        }
        if self.site(owner).width <= WIDEST_MODEL {
            self.steps.insert((from, name), to);
        }
        to
    }

    /// Moves `slot` on to the attribute of this name.
    #[inline(always)]
    pub(super) fn attribute(&mut self, slot: &mut SlotId, name: NameId) -> &mut Attribute {
        *slot = match self.slots[slot.0 as usize].guess {
            (guess, next) if guess == name => next,
            _ => self.unforeseen_attribute(*slot, name),
        };
        &mut self.attributes[self.slots[slot.0 as usize].attribute as usize].1
    }

    #[inline(never)]
    fn unforeseen_attribute(&mut self, after: SlotId, name: NameId) -> SlotId {
        let owner = self.slots[after.0 as usize].owner;
        let known = self.slot_ids.get(&(owner, name)).copied();
        let slot = known.unwrap_or_else(|| {
            let slot = self.new_slot(owner);
            let attribute = Attribute {
                name,
                written: 0,
                place: 0,
                values: Values::new(),
                default: None,
            };
            self.attributes.push((owner, attribute));
            self.slot_ids.insert((owner, name), slot);
            self.count_name();
            slot
        });
        self.slots[after.0 as usize].guess = (name, slot);
        slot
    }

    fn count_name(&mut self) {
        self.room = self.room.and_then(|it| it.checked_sub(1));
    }

    /// Records that an element of the site `declared` has this `xsi:type`.
    pub(super) fn variant(&mut self, declared: ProfileId, name: NameId) -> ProfileId {
        let site = self.site_for(Label::Type(name), None);
        self.variants.insert((declared, name, site));
        site
    }

    fn site_for(&mut self, label: Label, parent: Option<Label>) -> ProfileId {
        let (key, fresh) = (Key { label, parent }, ProfileId(self.sites.len() as u32));
        let id = *self.site_ids.entry(key).or_insert(fresh);
        if id == fresh {
            let site = Site {
                key,
                census: Census::new(),
                start: self.new_state(id, NameId::NONE, id),
                first_slot: self.new_slot(id),
                open: 0,
                width: 0,
            };
            self.sites.push(site);
        }
        id
    }

    fn new_state(&mut self, owner: ProfileId, name: NameId, profile: ProfileId) -> StateId {
        let id = StateId(self.states.len() as u32);
        let child = Child {
            name,
            profile,
            occurrences: 0,
            parents: 0,
            is_first: false,
            is_last: false,
        };
        self.states.push(State {
            owner,
            child,
            stamp: 0,
            guess: (NameId::NONE, id),
        });
        id
    }

    fn new_slot(&mut self, owner: ProfileId) -> SlotId {
        let id = SlotId(self.slots.len() as u32);
        self.slots.push(Slot {
            owner,
            attribute: self.attributes.len() as u32,
            guess: (NameId::NONE, id),
        });
        id
    }

    pub(super) fn into_profiles(self) -> Vec<Profile> {
        drop((self.site_ids, self.state_ids, self.slot_ids, self.slots));
        let profile = |site: Site| Profile::new(site.key, site.census);
        let mut profiles: Vec<_> = self.sites.into_iter().map(profile).collect();
        for (from, name) in self.steps.into_keys() {
            let State { owner, child, .. } = self.states[from.0 as usize];
            if child.name != NameId::NONE {
                profiles[owner.index()].neighbours.push((child.name, name));
            }
        }
        for State { owner, child, .. } in self.states {
            if child.name != NameId::NONE {
                profiles[owner.index()].children.push(child);
            }
        }
        for (owner, attribute) in self.attributes {
            profiles[owner.index()].attributes.push(attribute);
        }
        for (declared, name, site) in self.variants {
            profiles[declared.index()].variants.push((name, site));
        }
        profiles
    }
}
