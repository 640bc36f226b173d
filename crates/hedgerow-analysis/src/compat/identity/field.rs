//! What a field of the rival's selects in an element, beside a field of the subject's.

use hedgerow_grammar::{ExpandedName, NameSet, Parts, Path, Preset, Traits, TypeId};
use hedgerow_values::{NoContext, ValueSet};
use hedgerow_xml::XSI_NAMESPACE;

use super::equality::Readings;
use super::graph::{Graph, Stop, Typing};
use super::tally::Tally;
use crate::model::Model;

/// How the two fields compare, in the elements that have been looked at.
#[derive(Debug, Default)]
pub(super) struct Likeness {
    /// Whether the rival's may have a node or a value that the subject's lacks.
    pub(super) adds: bool,
    /// Whether the subject's may have one that the rival's lacks.
    pub(super) drops: bool,
    /// Whether the rival's may select an element of a complex type, and the subject's let that pass.
    pub(super) is_complex: bool,
    /// Whether the rival's may select a nillable element.
    pub(super) is_nillable: bool,
    /// Whether it may select one that a key with the subject's field would not refuse too.
    pub(super) is_newly_nillable: bool,
    /// A default that only the rival has.
    pub(super) default: Option<Box<str>>,
    /// Those of the nodes that both select.
    pub(super) readings: Readings,
    /// The rival's values for some node that it selects.
    pub(super) values: Option<ValueSet>,
}

/// What some paths select at one element.
#[derive(Default)]
struct Ends {
    element: bool,
    attributes: NameSet,
}

impl Ends {
    fn of<'p>(paths: impl Iterator<Item = &'p Path>) -> Self {
        let mut ends = Self::default();
        for path in paths {
            match &path.attribute {
                Some(names) => ends.attributes = ends.attributes.union(names),
                None => ends.element = true,
            }
        }
        ends
    }
}

impl Graph {
    /// Compares two fields in a selected element. The subject's may have no paths.
    pub(super) fn likeness(
        &self,
        model: &Model,
        selected: &Stop,
        subject: &[Path],
        rival: &[Path],
    ) -> Option<Likeness> {
        let paths = [rival, subject].concat();
        let mut likeness = Likeness::default();
        for stop in self.walk(selected.declared, &[selected.actual], &paths)? {
            let [theirs, ours] = [true, false].map(|is_rival| {
                let ends = stop.progress.ends(&paths);
                let ends = ends.filter(|&path| (path < rival.len()) == is_rival);
                Ends::of(ends.map(|path| &paths[path]))
            });
            likeness.add_element(model, stop.actual, ours.element, theirs.element);
            likeness.add_attributes(model, stop.actual, &ours.attributes, &theirs.attributes);
        }
        Some(likeness)
    }

    /// How many nodes a field of the rival's selects in an element of each of the subject's types.
    pub(super) fn tally_field(
        &self,
        model: &Model,
        types: &[TypeId],
        paths: &[Path],
    ) -> Option<Vec<Tally>> {
        model.tally(types, paths, |ty, progress| {
            let ends = Ends::of(progress.ends(paths).map(|path| &paths[path]));
            let element = if ends.element {
                Tally::ONE
            } else {
                Tally::default()
            };
            element.plus(self.tally_with_defaults(model, ty, &ends.attributes))
        })
    }

    fn tally_with_defaults(&self, model: &Model, ty: TypeId, names: &NameSet) -> Tally {
        if names.is_empty() {
            return Tally::default();
        }
        let defaults = self.rivals_of(ty).iter().map(|&rival| {
            let defaults = model.grammar[rival].traits.attribute_defaults.iter();
            defaults.filter(|(name, _)| names.contains(name)).count()
        });
        let (fewest, most) = (defaults.clone().min(), defaults.max());
        let unwritten = most.unwrap_or(0) + usize::from(names.contains(&xsi("type")));
        let mut tally = model
            .tally_attributes(ty, names)
            .plus(Tally::at_most(unwritten));
        tally.least = tally.least.max((fewest > Some(0)).into());
        if names.single().is_some() {
            tally.most = tally.most.min(1);
        }
        tally
    }
}

impl Likeness {
    fn add_element(&mut self, model: &Model, typing: Typing, ours: bool, theirs: bool) {
        let [subject, rival]: [&Traits; 2] =
            [typing.subject, typing.rival].map(|ty| &model.grammar[ty].traits);
        if ours && subject.values.is_none() {
            // No valid document has such a field.
            return;
        }
        self.add_node(ours, theirs);
        if !theirs {
            return;
        }
        self.is_complex |= rival.values.is_none();
        self.is_nillable |= rival.nillable;
        self.is_newly_nillable |= rival.nillable && !(ours && subject.nillable);
        self.values = self.values.take().or_else(|| rival.values.clone());
        if let (true, Some(own), Some(other)) = (ours, &subject.values, &rival.values) {
            self.readings.sets.insert((own.clone(), other.clone()));
            self.add_defaults(model, typing, None, [true, true]);
            // Where `xsi:nil` is allowed and means nothing, the value is the empty string.
            let takes_nil = |content| {
                let nil = model.grammar.alphabet.symbol_of(&xsi("nil"));
                let mut leaves = model.leaves(content, Parts::ATTRIBUTES);
                leaves.any(|leaf| model.grammar.is_named(leaf, nil))
            };
            if takes_nil(model.content(typing.subject))
                && takes_nil(model.grammar[typing.rival].content)
            {
                self.add_node(!subject.nillable, !rival.nillable);
            }
        }
    }

    fn add_attributes(&mut self, model: &Model, typing: Typing, ours: &NameSet, theirs: &NameSet) {
        let (grammar, either) = (&*model.grammar, ours.union(theirs));
        if either.is_empty() {
            return;
        }
        let attributes = |content| {
            let leaves = model.leaves(content, Parts::ATTRIBUTES);
            let attributes = leaves.filter_map(|leaf| {
                let names = &grammar.declaration(leaf)?.0.set;
                names
                    .overlaps(&either)
                    .then_some((names, &grammar[grammar.values_of(leaf)?]))
            });
            attributes.collect::<Vec<_>>()
        };
        let others = attributes(grammar[typing.rival].content);
        for (own_names, own) in attributes(model.content(typing.subject)) {
            for &(other_names, other) in &others {
                let names = own_names.intersection(other_names);
                let (in_ours, in_theirs) = (names.intersection(ours), names.intersection(theirs));
                self.adds |= !in_theirs.difference(ours).is_empty();
                self.drops |= !in_ours.difference(theirs).is_empty();
                if !in_theirs.is_empty() {
                    self.values.get_or_insert_with(|| other.clone());
                }
                if in_ours.overlaps(&in_theirs) {
                    self.readings.sets.insert((own.clone(), other.clone()));
                }
            }
        }
        self.add_node(ours.contains(&xsi("type")), theirs.contains(&xsi("type")));
        for ty in [typing.subject, typing.rival] {
            for (name, _) in &*grammar[ty].traits.attribute_defaults {
                let selects = [ours, theirs].map(|names| names.contains(name));
                self.add_defaults(model, typing, Some(name), selects);
            }
        }
    }

    fn add_defaults(
        &mut self,
        model: &Model,
        typing: Typing,
        name: Option<&ExpandedName>,
        [ours, theirs]: [bool; 2],
    ) {
        let own: Option<&Preset> = model.preset(typing.subject, name).filter(|_| ours);
        let other = model.preset(typing.rival, name).filter(|_| theirs);
        match (own, other) {
            (None, None) => {}
            _ if !model.may_leave_out(typing.subject, name) => {}
            // It is as if the document had that text.
            (Some(own), Some(other))
                if own.text == other.text && is_self_contained(own) && is_self_contained(other) => {
            }
            (Some(own), Some(other)) if own.key == other.key => self.readings.has_defaults = true,
            _ => {
                // An empty element has a value with or without a default.
                self.drops |= own.is_some() || name.is_none();
                self.adds |= other.is_some() || name.is_none();
                self.default = other.map(|preset| preset.text.clone());
            }
        }
    }

    fn add_node(&mut self, ours: bool, theirs: bool) {
        self.adds |= theirs && !ours;
        self.drops |= ours && !theirs;
    }
}

/// Whether a field is one attribute of the selected element itself, and not its `xsi:type`.
pub(super) fn is_one_attribute(paths: &[Path]) -> bool {
    let [path] = paths else { return false };
    let name = path.attribute.as_ref().and_then(NameSet::single);
    !path.anywhere && path.steps.is_empty() && name.is_some_and(|it| *it != xsi("type"))
}

/// Whether a default has its value whatever namespaces are declared.
fn is_self_contained(preset: &Preset) -> bool {
    Preset::new(preset.values.clone(), &preset.text, &NoContext)
        .is_some_and(|it| it.key == preset.key)
}

fn xsi(local: &str) -> ExpandedName {
    ExpandedName::new(XSI_NAMESPACE, local)
}
