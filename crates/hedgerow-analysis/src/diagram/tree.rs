//! Chooses what is shown. Items are opened from the roots outwards, and each inside only once.
//!
//! With a depth, that goes level by level. Without one it goes on while there is room, and what a
//! document is likelier to have comes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use foldhash::HashMap;
use hedgerow_grammar::Count;
use hedgerow_grammar::draft::{Component, Element, Pattern};

use super::model::{Identity, Item, Model, Models, Operator, Part};
use super::{Options, View};

/// The lines that a picture is kept to, unless its depth is given.
const LEGIBLE_LINES: usize = 72;
/// The most items that are opened into, whatever the depth.
pub(super) const MOST_TWIGS: usize = 100_000;
/// So many elements side by side, in no order that matters, are listed in one box.
pub(super) const CROWD: usize = 12;
/// What such a box is taken to cost.
const CROWD_LINES: usize = 4;

pub(super) struct Tree<'d> {
    /// The roots come first, and the children of each twig lie together.
    pub(super) twigs: Vec<Twig<'d>>,
    pub(super) roots: usize,
    /// Whether it was cut at [`MOST_TWIGS`].
    pub(super) is_full: bool,
}

pub(super) struct Twig<'d> {
    pub(super) item: Item<'d>,
    pub(super) state: State,
    /// Whether it is one of a crowd.
    pub(super) is_crowded: bool,
    /// The elements above it.
    depth: usize,
    /// How far it is from a root, with longer steps to what is optional.
    distance: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum State {
    /// There is nothing in it to show.
    Leaf,
    /// With these children.
    Open(Range<usize>),
    /// Its inside is not shown.
    Cut,
    /// Its inside is shown at that twig.
    Repeated(usize),
}

impl<'d> Tree<'d> {
    pub(super) fn grow(roots: &[&'d Element], models: &mut Models<'d>, options: &Options) -> Self {
        let mut grower = Grower {
            models,
            view: options.view,
            tree: Self {
                twigs: Vec::new(),
                roots: roots.len(),
                is_full: false,
            },
            opened: HashMap::default(),
            agenda: BinaryHeap::new(),
            room: options.depth.map_or(LEGIBLE_LINES, |_| usize::MAX),
            is_bounded: options.depth.is_none(),
        };
        let depth = options.depth.unwrap_or(match options.view {
            View::Containment => usize::MAX,
            View::Content => 1,
        });
        let roots = roots.iter().map(|it| Item::once(Part::Element(it)));
        grower.add(roots.map(|it| (it, false)).collect(), 0, 0);
        while let Some(Reverse((_, _, index))) = grower.agenda.pop() {
            grower.visit(index, depth);
        }
        grower.link_repeats();
        grower.tree
    }
}

struct Grower<'m, 'd> {
    models: &'m mut Models<'d>,
    view: View,
    tree: Tree<'d>,
    opened: HashMap<Identity, usize>,
    /// The twigs that are yet to be visited: by distance, and then groups of attributes last.
    agenda: BinaryHeap<Reverse<(usize, bool, usize)>>,
    /// The lines that are left.
    room: usize,
    is_bounded: bool,
}

impl<'d> Grower<'_, 'd> {
    /// Each item comes with whether it is one of a crowd.
    fn add(&mut self, items: Vec<(Item<'d>, bool)>, depth: usize, distance: usize) -> Range<usize> {
        let first = self.tree.twigs.len();
        for (index, (item, is_crowded)) in (first..).zip(items) {
            let is_group = matches!(*item.part, Part::Group(..));
            let distance = distance
                + match item.count {
                    _ if is_group => 0,
                    Count { min: 0, max: 1 } if self.is_bounded => 4,
                    Count { min: 0, .. } if self.is_bounded => 2,
                    _ => 1,
                };
            self.agenda
                .push(Reverse((distance, is_group && !item.has_children(), index)));
            self.tree.twigs.push(Twig {
                item,
                state: State::Leaf,
                is_crowded,
                depth,
                distance,
            });
        }
        first..self.tree.twigs.len()
    }

    fn visit(&mut self, index: usize, deepest: usize) {
        let Twig {
            ref item,
            depth,
            distance,
            is_crowded,
            ..
        } = self.tree.twigs[index];
        let item = item.clone();
        let Some(identity) = self.identity(&item) else {
            return;
        };
        let is_group = matches!(*item.part, Part::Group(..));
        // A group without a name cannot be asked for apart, and nor is it shared.
        let is_forced = index == 0 || matches!(*item.part, Part::Group(.., None));
        self.tree.twigs[index].state = State::Cut;
        let is_too_deep = !is_group && depth >= deepest;
        let is_passed = self.opened.contains_key(&identity)
            || (is_crowded && self.is_bounded)
            || self.room == 0;
        if is_too_deep || (is_passed && !is_forced) {
            return;
        }
        if self.tree.twigs.len() >= MOST_TWIGS {
            self.tree.is_full = true;
            return;
        }
        let (rows, members) = self.inside(&item);
        let members = self.mark_crowds(&item, members);
        let lines = rows.min(CROWD) + cost(&members);
        if lines <= self.room || is_forced {
            self.room = self.room.saturating_sub(lines);
            self.opened.entry(identity).or_insert(index);
            let children = self.add(members, depth + usize::from(!is_group), distance);
            self.tree.twigs[index].state = State::Open(children);
        }
    }

    /// Points each twig that is cut to one that shows the same, if there is one.
    fn link_repeats(&mut self) {
        for index in 0..self.tree.twigs.len() {
            let Twig {
                item,
                state: State::Cut,
                ..
            } = &self.tree.twigs[index]
            else {
                continue;
            };
            if let Some(&first) = self
                .identity(&item.clone())
                .and_then(|it| self.opened.get(&it))
            {
                self.tree.twigs[index].state = State::Repeated(first);
            }
        }
    }

    /// That of an item's inside, unless there is nothing in it that this view shows.
    fn identity(&mut self, item: &Item<'d>) -> Option<Identity> {
        let (model, has_variants) = match *item.part {
            Part::Element(element) => (
                self.models.of(&element.content),
                self.variants(element).next().is_some(),
            ),
            Part::Variant(definition) => (self.models.of_definition(definition), false),
            Part::Group(..) if item.attribute_list().is_none() => {
                return Some(Identity::of(&item.part));
            }
            _ => return None,
        };
        (has_variants || self.shows(&model)).then(|| Identity::of(&model))
    }

    fn shows(&self, model: &Model<'d>) -> bool {
        match (self.view, &model.item) {
            (View::Containment, item) => item.as_ref().is_some_and(Item::has_children),
            (View::Content, item) => {
                !model.attributes.is_empty() || item.as_ref().is_some_and(|it| !it.is_simple())
            }
        }
    }

    /// How many attributes an item lists, and what hangs from it.
    fn inside(&mut self, item: &Item<'d>) -> (usize, Vec<Item<'d>>) {
        let (model, variants) = match &*item.part {
            Part::Element(element) => (
                self.models.of(&element.content),
                self.variants(element).collect(),
            ),
            Part::Variant(definition) => (self.models.of_definition(definition), Vec::new()),
            Part::Group(_, members, _) => return (0, members.clone()),
            _ => return (0, Vec::new()),
        };
        let content = model.item.iter();
        let (rows, mut members): (_, Vec<_>) = match self.view {
            View::Containment => (0, content.flat_map(|it| self.models.children(it)).collect()),
            View::Content => (
                model.attributes.len(),
                content.filter(|it| !it.is_simple()).cloned().collect(),
            ),
        };
        members.extend(variants);
        (rows, members)
    }

    /// The other types that an element may have, if its own is a named complex one.
    fn variants(&mut self, element: &'d Element) -> impl Iterator<Item = Item<'d>> {
        let draft = self.models.draft;
        let own = match element.content {
            Pattern::Reference(id)
                if matches!(draft[id].component, Some(Component::ComplexType)) =>
            {
                Some(id)
            }
            _ => None,
        };
        let others = own
            .into_iter()
            .flat_map(|own| element.variants.iter().filter(move |&&id| id != own));
        others.filter_map(move |&id| {
            let model = self.models.of_definition(&draft[id]);
            self.shows(&model)
                .then(|| Item::once(Part::Variant(&draft[id])))
        })
    }

    fn mark_crowds(&self, parent: &Item<'d>, members: Vec<Item<'d>>) -> Vec<(Item<'d>, bool)> {
        let is_choice = matches!(*parent.part, Part::Group(Operator::Choice, ..));
        let is_free =
            |it: &Item<'_>| self.view == View::Containment && it.count == Count::ZERO_OR_MORE;
        let kind = |it: &Item<'_>| match *it.part {
            Part::Element(_) if is_choice || is_free(it) => Some((false, it.count)),
            Part::Variant(_) => Some((true, it.count)),
            _ => None,
        };
        let runs =
            members.chunk_by(|left, right| kind(left).is_some() && kind(left) == kind(right));
        runs.flat_map(|run| run.iter().map(|it| (it.clone(), run.len() >= CROWD)))
            .collect()
    }
}

/// The lines that these take beyond that of their parent, which the first is level with.
fn cost(members: &[(Item<'_>, bool)]) -> usize {
    let runs = members.chunk_by(|left, right| left.1 && right.1);
    let lines = runs.map(|run| match &run[0] {
        (_, true) => CROWD_LINES,
        (item, false) => 1 + item.attribute_list().map_or(0, <[_]>::len),
    });
    lines.sum::<usize>().saturating_sub(1)
}
