//! Decides which elements of one name, under different parents, have one type.
//!
//! They do unless the documents tell them apart. Each profile, the most frequent first, joins an
//! earlier one that it is like or starts a type of its own. It is compared with a bounded number,
//! and each comparison takes time in its own size.

use std::cmp::Reverse;

use hedgerow_automata::Digraph;

use super::evidence::{Classes, Evidence};
use super::literal::Kinds;
use super::profile::{Label, Marks, Profile, ProfileId};
use super::values::Values;
use super::vocabulary::NameId;

/// A name that seems to have more types than this has one, which is flexible.
const MOST_TYPES: usize = 16;

/// How many elements each side needs before a difference in one direction counts.
const ELEMENTS_NEEDED: u64 = 2;

/// For each name, whether an element of it can lie inside another.
pub(super) fn recursive_names(evidence: &Evidence) -> Vec<bool> {
    let names = evidence.names.len();
    let mut edges = Vec::new();
    for profile in &evidence.profiles {
        let from = match profile.key.label {
            Label::Document => continue,
            Label::Element(name) => name.index(),
            Label::Type(name) => names + name.index(),
        };
        edges.extend(profile.children.iter().map(|it| (from, it.name.index())));
        edges.extend(
            profile
                .variants
                .iter()
                .map(|it| (from, names + it.0.index())),
        );
    }
    let components = Digraph::new(2 * names, edges.iter().copied()).strong_components();
    let mut is_recursive = vec![false; 2 * names];
    for (from, to) in edges {
        is_recursive[to] |= components.of[from] == components.of[to];
    }
    is_recursive
}

pub(super) fn merge_alike(evidence: &mut Evidence, is_recursive: &[bool]) {
    let mut classes = Classes::new(evidence);
    for (name, mut ids) in evidence.namesakes().filter(|it| it.1.len() > 1) {
        ids.sort_by_key(|&id| Reverse(evidence[id].census.elements));
        let mut leaders: Vec<(ProfileId, Shape<'_>)> = Vec::new();
        for &id in &ids {
            let shape = Shape::of(&evidence[id]);
            let distance = |(leader, other): &(ProfileId, Shape<'_>)| {
                Some((shape.distance(other, is_recursive[name.index()])?, *leader))
            };
            match leaders.iter().filter_map(distance).min_by_key(|it| it.0) {
                Some((_, leader)) => classes.unite([leader, id]),
                None if leaders.len() < MOST_TYPES => leaders.push((id, shape)),
                None => {
                    classes.unite(ids.iter().copied());
                    break;
                }
            }
        }
    }
    evidence.merge(classes);
}

/// A profile, with what all its elements have.
struct Shape<'a> {
    profile: &'a Profile,
    attributes: Vec<NameId>,
    children: Vec<NameId>,
}

impl<'a> Shape<'a> {
    fn of(profile: &'a Profile) -> Self {
        let census = &profile.census;
        let attributes = profile.attributes.iter();
        let attributes = attributes.filter(|it| it.written == census.elements);
        // Prose needs none of the markup that it happens to have.
        let children = profile.children.iter();
        let children =
            children.filter(|it| it.parents == census.filled() && !profile.has(Marks::MIXED));
        Self {
            profile,
            attributes: attributes.map(|it| it.name).collect(),
            children: children.map(|it| it.name).collect(),
        }
    }

    /// How unlike the two are, unless they are different types.
    fn distance(&self, other: &Self, is_recursive: bool) -> Option<usize> {
        let (ours, theirs) = (self.profile, other.profile);
        let differences =
            usize::from(self.demands_more(other)) + usize::from(other.demands_more(self));
        let is_well_known = ours.census.elements.min(theirs.census.elements) >= ELEMENTS_NEEDED;
        let are_apart = if is_recursive {
            // The innermost elements lack what makes the others recursive.
            differences == 2 && !overlap(ours, theirs)
        } else {
            differences == 2 || (is_well_known && (differences == 1 || diverge(ours, theirs)))
        };
        (!are_apart).then_some(differences)
    }

    /// Whether all these elements have something that none of the others has.
    fn demands_more(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.profile, other.profile);
        let is_simple = ours.children.is_empty() && ours.has(Marks::TEXT);
        let attribute = |&name: &NameId| match ours.attribute(name).zip(theirs.attribute(name)) {
            Some((ours, theirs)) => is_narrower(&ours.values, &theirs.values),
            None => true,
        };
        let text =
            || !theirs.has(Marks::TEXT) || is_narrower(&ours.census.values, &theirs.census.values);
        self.attributes.iter().any(attribute)
            || self
                .children
                .iter()
                .any(|&it| theirs.place_of(it).is_none())
            || (is_simple && text())
    }
}

/// Whether the first values have a datatype that the others would cost them.
fn is_narrower(ours: &Values, theirs: &Values) -> bool {
    match ours.kinds() {
        Kinds::NONE => ours.exclude(theirs),
        kinds => !theirs.may_be(kinds),
    }
}

fn share_a_child(a: &Profile, b: &Profile) -> bool {
    let (fewer, more) = if a.children.len() < b.children.len() {
        (a, b)
    } else {
        (b, a)
    };
    let mut children = fewer.children.iter();
    children.any(|it| more.place_of(it.name).is_some())
}

/// Whether the two have anything in common. It takes time in the size of the first.
fn overlap(a: &Profile, b: &Profile) -> bool {
    (a.has(Marks::TEXT) && b.has(Marks::TEXT))
        || share_a_child(a, b)
        || a.attributes.iter().any(|it| b.attribute(it.name).is_some())
}

/// Whether both have children and no text, and no child in common.
fn diverge(a: &Profile, b: &Profile) -> bool {
    let is_structure = |it: &Profile| !it.children.is_empty() && !it.has(Marks::TEXT);
    is_structure(a) && is_structure(b) && !share_a_child(a, b)
}
