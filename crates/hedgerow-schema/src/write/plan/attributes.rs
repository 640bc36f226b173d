//! Lists of attributes that are independent of each other and of the content.

use hedgerow_grammar::NameSet;
use hedgerow_grammar::draft::DefinitionId;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::write::model::term::{Id, NameId, Terms};

/// One attribute of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Use<'a> {
    pub(crate) name: NameId,
    pub(crate) value: Id,
    pub(crate) is_required: bool,
    pub(crate) default: Option<&'a str>,
    pub(crate) documentation: &'a [String],
    pub(super) declaration: usize,
}

impl Use<'_> {
    fn meaning(&self) -> (Id, bool) {
        (self.value, self.is_required)
    }
}

/// An entry in a list of attributes as it is written.
#[derive(Clone, Copy)]
pub(crate) enum Member<'a> {
    Use(Use<'a>),
    Group(DefinitionId),
}

#[derive(Clone, Default)]
pub(super) struct Attributes<'a> {
    pub(super) uses: IndexMap<NameId, Use<'a>, FxBuildHasher>,
    /// The other names that are allowed, with their value.
    pub(super) wildcard: Option<(NameSet, Id)>,
    /// The outermost definitions that the uses come from.
    pub(super) groups: Vec<DefinitionId>,
}

impl<'a> Attributes<'a> {
    pub(super) fn is_empty(&self) -> bool {
        self.uses.is_empty() && self.wildcard.is_none()
    }

    /// Adds the attributes of something that stands beside these. Returns whether they overlap.
    pub(super) fn add(&mut self, other: &Self, terms: &mut Terms) -> bool {
        let mut overlaps = false;
        for (&name, added) in &other.uses {
            let merge = |own: &mut Use| {
                overlaps = true;
                own.value = terms.choice([own.value, added.value]);
                own.is_required |= added.is_required;
                own.default.take_if(|it| Some(*it) != added.default);
            };
            self.uses.entry(name).and_modify(merge).or_insert(*added);
        }
        if let Some((names, value)) = &other.wildcard {
            let (own, own_value) = self.wildcard.take().unwrap_or((NameSet::default(), *value));
            overlaps |= own_value != *value;
            self.wildcard = Some((own.union(names), terms.choice([own_value, *value])));
        }
        self.groups.extend(&other.groups);
        overlaps
    }

    /// The least list that allows what any of these does.
    pub(super) fn either(lists: &[&Self], terms: &mut Terms) -> Self {
        let mut all = Self::default();
        let mut required = IndexMap::<_, usize, FxBuildHasher>::default();
        for list in lists {
            all.add(list, terms);
            for it in list.uses.values().filter(|it| it.is_required) {
                *required.entry(it.name).or_default() += 1;
            }
        }
        for it in all.uses.values_mut() {
            it.is_required = required.get(&it.name) == Some(&lists.len());
        }
        for list in lists {
            let Some((names, value)) = &list.wildcard else {
                continue;
            };
            for it in all
                .uses
                .values_mut()
                .filter(|it| !list.uses.contains_key(&it.name))
            {
                if terms[it.name]
                    .single()
                    .is_some_and(|name| names.contains(name))
                {
                    it.value = terms.choice([it.value, *value]);
                }
            }
        }
        all
    }

    /// The attributes of `whole` that this says something else about. `None` is the wildcard.
    pub(super) fn differences(&self, whole: &Self) -> impl Iterator<Item = Option<NameId>> {
        let uses = whole.uses.values();
        let uses =
            uses.filter(|it| self.uses.get(&it.name).map(Use::meaning) != Some(it.meaning()));
        uses.map(|it| Some(it.name))
            .chain((self.wildcard != whole.wildcard).then_some(None))
    }
}
