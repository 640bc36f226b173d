//! Content models as a reader wants them: with the plain attributes apart, without dead branches,
//! and with a name only where it stands for a group. What the draft shares stays shared.

use std::ptr;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::draft::{
    Attribute, Component, Definition, Draft, Element, Pattern, Wildcard,
};
use hedgerow_grammar::{Count, NameSet};
use hedgerow_xml::with_stack;
use indexmap::IndexMap;

use super::words;

/// What a pattern allows.
#[derive(Clone, Default)]
pub(super) struct Model<'d> {
    /// The attributes that depend on nothing else.
    pub(super) attributes: Vec<Item<'d>>,
    pub(super) item: Option<Item<'d>>,
}

#[derive(Clone)]
pub(super) struct Item<'d> {
    pub(super) part: Rc<Part<'d>>,
    pub(super) count: Count,
    has_children: bool,
    has_text: bool,
}

pub(super) enum Part<'d> {
    Element(&'d Element),
    Attribute(&'d Attribute),
    Wildcard(&'d Wildcard),
    /// A type that `xsi:type` may name.
    Variant(&'d Definition),
    Text,
    /// The alternatives in words, and the definition that they are.
    Value(Vec<String>, Option<&'d Definition>),
    Nothing,
    Group(Operator, Vec<Item<'d>>, Option<&'d Definition>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Sequence,
    Choice,
    Shuffle,
}

/// Equal for things that have the same inside.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Identity(usize);

impl Identity {
    pub(super) fn of<T>(shared: &Rc<T>) -> Self {
        Self(Rc::as_ptr(shared).addr())
    }
}

/// What tells apart the children of one name.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Inside {
    Empty,
    Text,
    Values(Vec<String>, Count),
    Other(Identity),
}

impl Inside {
    fn of(model: &Rc<Model<'_>>) -> Self {
        match model.item.as_ref().map(|it| (&*it.part, it.count)) {
            None => Self::Empty,
            Some((Part::Text, _)) => Self::Text,
            Some((Part::Value(values, _), count)) => Self::Values(values.clone(), count),
            Some(_) => Self::Other(Identity::of(model)),
        }
    }
}

/// The children of a group, by their names and what is in them.
type Tally<'d> = IndexMap<(&'d NameSet, Option<Inside>), Item<'d>, foldhash::fast::RandomState>;

pub(super) struct Models<'d> {
    pub(super) draft: &'d Draft,
    known: HashMap<*const Pattern, Rc<Model<'d>>>,
    tallies: HashMap<Identity, Rc<Tally<'d>>>,
}

impl<'d> Item<'d> {
    pub(super) fn once(part: Part<'d>) -> Self {
        let (has_children, has_text) = match &part {
            Part::Element(_) => (true, false),
            Part::Wildcard(it) => (!it.is_for_attributes, false),
            Part::Text | Part::Value(..) => (false, true),
            Part::Group(_, members, _) => (
                members.iter().any(Self::has_children),
                members.iter().any(Self::has_text),
            ),
            Part::Attribute(_) | Part::Variant(_) | Part::Nothing => (false, false),
        };
        Self {
            part: Rc::new(part),
            count: Count::ONCE,
            has_children,
            has_text,
        }
    }

    /// Whether it is, or is a group with, an element or a wildcard for one.
    pub(super) fn has_children(&self) -> bool {
        self.has_children
    }

    /// Whether it is, or is a group with, text or a value.
    pub(super) fn has_text(&self) -> bool {
        self.has_text
    }

    /// Whether it is text or a value, and no more.
    pub(super) fn is_simple(&self) -> bool {
        matches!(*self.part, Part::Text | Part::Value(..) | Part::Nothing)
    }

    /// Its members, if it is nothing but some attributes that go together.
    pub(super) fn attribute_list(&self) -> Option<&[Self]> {
        let Part::Group(Operator::Sequence | Operator::Shuffle, members, _) = &*self.part else {
            return None;
        };
        let is_attribute = |it: &Self| {
            !it.has_children && matches!(*it.part, Part::Attribute(_) | Part::Wildcard(_))
        };
        members.iter().all(is_attribute).then_some(members)
    }

    fn is_nothing(&self) -> bool {
        matches!(*self.part, Part::Nothing)
    }

    fn repeated(self, count: Count) -> Self {
        let is_plain = !count.is_numeric() && !self.count.is_numeric();
        if is_plain || count == Count::ONCE || self.count == Count::ONCE {
            Self {
                count: product(self.count, count),
                ..self
            }
        } else {
            Self {
                count,
                ..Self::once(Part::Group(Operator::Sequence, vec![self], None))
            }
        }
    }
}

impl<'d> Model<'d> {
    fn of(part: Part<'d>) -> Self {
        Self {
            attributes: Vec::new(),
            item: Some(Item::once(part)),
        }
    }

    /// With the attributes among the rest.
    fn into_item(self) -> Option<Item<'d>> {
        group(
            Operator::Sequence,
            self.attributes.into_iter().chain(self.item),
        )
    }
}

impl<'d> Models<'d> {
    pub(super) fn new(draft: &'d Draft) -> Self {
        Self {
            draft,
            known: HashMap::default(),
            tallies: HashMap::default(),
        }
    }

    /// The model of a whole content, value or definition.
    pub(super) fn of(&mut self, pattern: &'d Pattern) -> Rc<Model<'d>> {
        let (pattern, definition) = match pattern {
            Pattern::Reference(id) => (&self.draft[*id].pattern, Some(&self.draft[*id])),
            _ => (pattern, None),
        };
        self.named(pattern, definition)
    }

    pub(super) fn of_definition(&mut self, definition: &'d Definition) -> Rc<Model<'d>> {
        self.named(&definition.pattern, Some(definition))
    }

    pub(super) fn identity(&mut self, element: &'d Element) -> Identity {
        Identity::of(&self.of(&element.content))
    }

    fn named(&mut self, pattern: &'d Pattern, definition: Option<&'d Definition>) -> Rc<Model<'d>> {
        if let Some(known) = self.known.get(&ptr::from_ref(pattern)) {
            return Rc::clone(known);
        }
        let mut model = self.model(pattern);
        let is_type = |it: &&Definition| {
            matches!(
                it.component,
                Some(Component::ComplexType | Component::AnyType)
            )
        };
        // What is shared already has a name of its own.
        let part = model.item.as_mut().and_then(|it| Rc::get_mut(&mut it.part));
        if let Some(Part::Group(.., name) | Part::Value(_, name)) = part {
            *name = definition.filter(|it| !is_type(it));
        }
        Rc::clone(self.known.entry(pattern).or_insert(Rc::new(model)))
    }

    fn model(&mut self, pattern: &'d Pattern) -> Model<'d> {
        let attribute = |part| Model {
            attributes: vec![Item::once(part)],
            item: None,
        };
        with_stack(|| match pattern {
            Pattern::Empty => Model::default(),
            Pattern::Nothing => Model::of(Part::Nothing),
            Pattern::Text => Model::of(Part::Text),
            Pattern::Value(values) => Model::of(Part::Value(words::values(values), None)),
            Pattern::Element(element) => Model::of(Part::Element(element)),
            Pattern::Attribute(it) => attribute(Part::Attribute(it)),
            Pattern::Wildcard(it) if it.is_for_attributes => {
                repeated(attribute(Part::Wildcard(it)), Count::ZERO_OR_MORE)
            }
            Pattern::Wildcard(it) => Model::of(Part::Wildcard(it)),
            Pattern::Reference(_) => Model::clone(&self.of(pattern)),
            Pattern::Documented(_, body) => self.model(body),
            Pattern::Repeat(body, count) => repeated(self.model(body), *count),
            Pattern::Sequence(members) => self.all(Operator::Sequence, members),
            Pattern::Shuffle(members) => self.all(Operator::Shuffle, members),
            Pattern::Choice(members) => any(members.iter().map(|it| self.model(it)).collect()),
        })
    }

    fn all(&mut self, operator: Operator, members: &'d [Pattern]) -> Model<'d> {
        let (mut attributes, mut items) = (Vec::new(), Vec::new());
        let mut seen = HashSet::default();
        for member in members {
            let model = self.model(member);
            // Only a dead branch can have one twice, but definitions could then double it at will.
            attributes.extend(
                model
                    .attributes
                    .into_iter()
                    .filter(|it| seen.insert(Identity::of(&it.part))),
            );
            items.extend(model.item);
        }
        if items.iter().any(Item::is_nothing) {
            return Model::of(Part::Nothing);
        }
        Model {
            attributes,
            item: group(operator, items),
        }
    }

    /// The elements and wildcards in an item, each once, with how often it can occur there in all.
    pub(super) fn children(&mut self, item: &Item<'d>) -> Vec<Item<'d>> {
        self.tally(item).into_values().collect()
    }

    fn tally(&mut self, item: &Item<'d>) -> Tally<'d> {
        let mut tally = match &*item.part {
            Part::Element(element) => {
                let key = (&element.names, Some(Inside::of(&self.of(&element.content))));
                return Tally::from_iter([(key, item.clone())]);
            }
            Part::Wildcard(it) if !it.is_for_attributes => {
                return Tally::from_iter([((&it.names, None), item.clone())]);
            }
            Part::Group(operator, members, _) => {
                match self.tallies.get(&Identity::of(&item.part)) {
                    Some(known) => Tally::clone(known),
                    None => {
                        let tally = with_stack(|| self.group_tally(*operator, members));
                        self.tallies
                            .insert(Identity::of(&item.part), Rc::new(tally.clone()));
                        tally
                    }
                }
            }
            _ => Tally::default(),
        };
        for child in tally.values_mut() {
            child.count = product(child.count, item.count);
        }
        tally
    }

    fn group_tally(&mut self, operator: Operator, members: &[Item<'d>]) -> Tally<'d> {
        let mut all = Tally::default();
        // How many members have each child.
        let mut votes = Vec::new();
        for (key, child) in members.iter().flat_map(|it| self.tally(it)) {
            let Some((index, _, Item { count, .. })) = all.get_full_mut(&key) else {
                all.insert(key, child);
                votes.push(1);
                continue;
            };
            votes[index] += 1;
            let Count { min, max } = child.count;
            *count = match operator {
                Operator::Choice => Count {
                    min: count.min.min(min),
                    max: count.max.max(max),
                },
                _ => Count {
                    min: count.min.saturating_add(min),
                    max: count.max.saturating_add(max),
                },
            };
        }
        for (child, votes) in all.values_mut().zip(votes) {
            if operator == Operator::Choice && votes < members.len() {
                child.count.min = 0;
            }
        }
        all
    }
}

/// The fewest and the most of something that occurs `inner` times in each of `outer` rounds.
fn product(inner: Count, outer: Count) -> Count {
    Count {
        min: inner.min.saturating_mul(outer.min),
        max: inner.max.saturating_mul(outer.max),
    }
}

fn repeated(mut model: Model<'_>, count: Count) -> Model<'_> {
    if let ([only], None) = (&mut *model.attributes, &model.item) {
        only.count = product(only.count, count);
        return model;
    }
    let item = match model.into_item() {
        Some(item) if item.is_nothing() => Some(item).filter(|_| count.min > 0),
        item => item.map(|it| it.repeated(count)),
    };
    Model {
        attributes: Vec::new(),
        item,
    }
}

/// A choice. Values become one, and an empty member makes the rest optional.
fn any(mut members: Vec<Model<'_>>) -> Model<'_> {
    members.retain(|it| !it.item.as_ref().is_some_and(Item::is_nothing));
    if members.is_empty() {
        return Model::of(Part::Nothing);
    }
    let all = members.len();
    members.retain(|it| it.item.is_some() || !it.attributes.is_empty());
    let count = if members.len() < all {
        Count::OPTIONAL
    } else {
        Count::ONCE
    };
    if members.len() <= 1 {
        return match members.pop().unwrap_or_default() {
            only if count == Count::ONCE => only,
            only => repeated(only, count),
        };
    }
    let items: Vec<_> = members.into_iter().filter_map(Model::into_item).collect();
    let values = items.iter().map(|item| match &*item.part {
        Part::Value(values, _) if item.count == Count::ONCE => Some(values),
        _ => None,
    });
    let item = match values.collect::<Option<Vec<_>>>() {
        Some(values) => {
            let values = values.into_iter().flatten().take(words::MOST_VALUES);
            Some(Item::once(Part::Value(values.cloned().collect(), None)))
        }
        None => group(Operator::Choice, items),
    };
    Model {
        attributes: Vec::new(),
        item: item.map(|it| it.repeated(count)),
    }
}

/// The members under an operator, unless there is no need for one.
fn group<'d>(operator: Operator, items: impl IntoIterator<Item = Item<'d>>) -> Option<Item<'d>> {
    let mut items: Vec<_> = items.into_iter().collect();
    if items.len() <= 1 {
        return items.pop();
    }
    let mut members = Vec::new();
    for item in items {
        match &*item.part {
            Part::Group(inner, own, None) if *inner == operator && item.count == Count::ONCE => {
                members.extend_from_slice(own);
            }
            _ => members.push(item),
        }
    }
    Some(Item::once(Part::Group(operator, members, None)))
}
