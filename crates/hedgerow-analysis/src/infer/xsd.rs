//! Merges the profiles that XSD cannot keep apart.
//!
//! A root, or a child in another namespace than its parent, is declared once for all such places.
//! The types that `xsi:type` names on an element must be derived from the one that it is declared
//! with, which ties elements and types into *families*. All the elements of a family get one type:
//!
//! | The family has | That type is |
//! | --- | --- |
//! | a built-in type | `xs:anyType` |
//! | else an element with no `xsi:type` | all that was seen, which the named types extend by nothing |
//! | else a type with simple content | `xs:anyType` |
//! | else | abstract and empty, and each named type extends it by its own content |

use std::collections::BTreeMap;

use super::evidence::{Classes, Evidence};
use super::profile::{Label, Marks, Profile, ProfileId};

pub(super) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

pub(super) fn conform(evidence: &mut Evidence) {
    let mut classes = Classes::new(evidence);
    let (mut globals, mut open, mut is_lax) = (Vec::new(), Vec::new(), false);
    for family in families(evidence) {
        let (types, elements): (Vec<_>, Vec<_>) = family
            .iter()
            .partition(|&&id| matches!(evidence[id].key.label, Label::Type(_)));
        unite_deeply(evidence, &elements, &mut classes);
        let built_in = || {
            types
                .iter()
                .filter(|&&id| is_built_in(evidence, &evidence[id]))
        };
        let is_typed = |&id: &ProfileId| evidence[id].census.elements == 0;
        if built_in().next().is_none() && !elements.iter().all(is_typed) {
            unite_deeply(evidence, &family, &mut classes);
        } else if built_in().next().is_some() || types.iter().any(|&id| is_simple(&evidence[id])) {
            let mut unchecked = elements.iter().chain(built_in());
            is_lax |= unchecked.any(|&id| !evidence[id].children.is_empty());
            open.extend(elements);
        }
    }
    for (_, ids) in evidence.namesakes() {
        let start = globals.len();
        // What is inside `xs:anyType` is held to any global declaration of its name.
        let is_one = |id: &ProfileId| is_global(evidence, &evidence[*id]);
        globals.extend(ids.iter().copied().filter(is_one));
        match &globals[start..] {
            [_, ..] if is_lax => classes.unite(ids),
            shared => classes.unite(shared.iter().copied()),
        }
    }
    for (ids, mark) in [(globals, Marks::GLOBAL), (open, Marks::ANY_TYPE)] {
        for id in ids {
            evidence.profiles[id.index()].census.marks |= mark;
        }
    }
    evidence.merge(classes);
}

fn families(evidence: &Evidence) -> impl Iterator<Item = Vec<ProfileId>> {
    let (mut classes, mut members) = (Classes::new(evidence), Vec::new());
    for (_, ids) in evidence.namesakes() {
        let types = || ids.iter().flat_map(|&id| &evidence[id].variants);
        if types().next().is_some() {
            let start = members.len();
            members.extend(ids.iter().copied().chain(types().map(|it| it.1)));
            classes.unite(members[start..].iter().copied());
        }
    }
    let mut families = BTreeMap::<_, Vec<_>>::new();
    for id in hedgerow_grammar::sorted(members) {
        families.entry(classes.first(id)).or_default().push(id);
    }
    families.into_values()
}

/// Unites profiles of different labels, and so their children of each name. The children of those
/// are shared already.
fn unite_deeply(evidence: &Evidence, members: &[ProfileId], classes: &mut Classes) {
    classes.unite(members.iter().copied());
    let mut known = BTreeMap::new();
    for child in members.iter().flat_map(|&id| &evidence[id].children) {
        let first = *known.entry(child.name).or_insert(child.profile);
        classes.unite([first, child.profile]);
    }
}

pub(super) fn is_built_in(evidence: &Evidence, profile: &Profile) -> bool {
    matches!(profile.key.label, Label::Type(name) if *evidence[name].namespace == *XSD_NAMESPACE)
}

/// Whether its content is text. That of elements that were all nil is taken to be.
pub(super) fn is_simple(profile: &Profile) -> bool {
    profile.children.is_empty()
        && (profile.has(Marks::TEXT | Marks::WHITESPACE) || profile.census.filled() == 0)
}

fn is_global(evidence: &Evidence, profile: &Profile) -> bool {
    match (profile.key.parent, profile.key.label) {
        (Some(Label::Element(parent) | Label::Type(parent)), Label::Element(name)) => {
            let namespace = &evidence[name].namespace;
            !namespace.is_empty() && *namespace != evidence[parent].namespace
        }
        _ => true,
    }
}
