//! Turns the twigs that are shown into the nodes and edges of a picture.

use std::collections::{BTreeSet, VecDeque};

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::draft::{Attribute, Definition, Documentation, Element, Pattern, Wildcard};
use hedgerow_grammar::{Count, NameSet};
use hedgerow_picture::{Edge, Line, Node, NodeId, Picture, Style};
use indexmap::IndexSet;

use super::model::{Item, Model, Models, Operator, Part};
use super::tree::{State, Tree, Twig};
use super::words::{self, Speller, clipped};
use super::{Options, View};

/// The characters in a line of a crowd's names.
const LINE: usize = 72;
/// The lines of a crowd that are shown, unless the depth is given or it is in the first element.
const CROWD_LINES: usize = 3;
const TOOLTIP: usize = 600;

const CUT: char = '…';
const REPEATED: char = '=';
const SIGNS: [(char, &str); 5] = [
    ('?', "optional"),
    ('*', "any number"),
    ('+', "one or more"),
    (CUT, "has more inside than is drawn"),
    (REPEATED, "the same inside is drawn elsewhere"),
];

pub(super) fn sketch<'d>(
    tree: &Tree<'d>,
    models: &mut Models<'d>,
    speller: &Speller<'_>,
    options: &Options,
) -> Picture {
    let definitions = models.draft.definitions.iter();
    let definitions: HashMap<_, _> = definitions.filter_map(defined_element).collect();
    let mut sketcher = Sketcher {
        tree,
        models,
        speller,
        view: options.view,
        picture: Picture::default(),
        signs: BTreeSet::new(),
        crowds: HashSet::default(),
    };
    let mut pending = VecDeque::from([(None, 0..tree.roots, true)]);
    while let Some((parent, twigs, is_whole)) = pending.pop_front() {
        let is_listed = |it: &Twig<'_>| it.is_crowded && !matches!(it.state, State::Open(_));
        let alike = |left: &Twig<'_>, right: &Twig<'_>| {
            is_listed(left) && is_listed(right) && left.item.count == right.item.count
        };
        let homonyms = homonyms(&tree.twigs[twigs.clone()]);
        for run in tree.twigs[twigs].chunk_by(alike) {
            let mut node = match run {
                [only] => sketcher.node(only),
                _ => sketcher.crowd(run, is_whole),
            };
            if let ([_], Part::Element(element)) = (run, &*run[0].item.part)
                && homonyms.contains(&element.names)
                && let Some(&name) = definitions.get(&std::ptr::from_ref(*element))
                && name != node.head.label
            {
                node.head.note = joined(vec![name.to_owned(), node.head.note]);
            }
            let id = sketcher.add(parent, node, run[0].item.count);
            if let State::Open(children) = &run[0].state {
                let stays = parent.is_none() || matches!(*run[0].item.part, Part::Group(..));
                pending.push_back((
                    Some(id),
                    children.clone(),
                    options.depth.is_some() || (is_whole && stays),
                ));
            }
        }
    }
    let used = SIGNS
        .iter()
        .filter(|(sign, _)| sketcher.signs.contains(sign));
    Picture {
        legend: used
            .map(|&(sign, meaning)| Line::new(sign, meaning))
            .collect(),
        ..sketcher.picture
    }
}

/// The names that these siblings have two declarations of.
fn homonyms<'d>(siblings: &[Twig<'d>]) -> HashSet<&'d NameSet> {
    let mut firsts = HashMap::default();
    let homonym = |twig: &Twig<'d>| match *twig.item.part {
        Part::Element(it) => {
            let first = *firsts.entry(&it.names).or_insert(it);
            (!std::ptr::eq(first, it)).then_some(&it.names)
        }
        _ => None,
    };
    siblings.iter().filter_map(homonym).collect()
}

/// The element that a definition is, with the name that tells it from siblings of its own name.
fn defined_element(definition: &Definition) -> Option<(*const Element, &str)> {
    match (&definition.pattern, &definition.component) {
        (Pattern::Element(element), None) => Some((&raw const **element, &definition.name.local)),
        _ => None,
    }
}

struct Sketcher<'a, 'd> {
    tree: &'a Tree<'d>,
    models: &'a mut Models<'d>,
    speller: &'a Speller<'a>,
    view: View,
    picture: Picture,
    /// Those that the legend has to explain.
    signs: BTreeSet<char>,
    /// The lists of names that have been shown.
    crowds: HashSet<Vec<String>>,
}

impl<'d> Sketcher<'_, 'd> {
    fn add(&mut self, parent: Option<NodeId>, node: Node, count: Count) -> NodeId {
        let to = self.picture.add(node);
        if let Some(from) = parent {
            let label = self.count(count);
            self.picture.edges.push(Edge {
                from,
                to,
                label,
                is_dashed: count.min == 0,
            });
        }
        to
    }

    fn count(&mut self, count: Count) -> String {
        let label = words::count(count);
        self.signs.extend(label.parse::<char>());
        label
    }

    fn badge(&mut self, twig: &Twig<'d>) -> Option<char> {
        let badge = match twig.state {
            State::Cut => CUT,
            State::Repeated(_) => REPEATED,
            State::Leaf | State::Open(_) => return None,
        };
        self.signs.insert(badge);
        Some(badge)
    }

    fn node(&mut self, twig: &Twig<'d>) -> Node {
        let mut node = Node {
            head: self.head(&twig.item),
            badge: self.badge(twig),
            ..Node::default()
        };
        if let Some(attributes) = twig.item.attribute_list() {
            node.head.label = "attributes".into();
            return Node {
                rows: self.rows(attributes),
                style: Style::Minor,
                ..node
            };
        }
        let is_plain = self.view == View::Containment && twig.state == State::Leaf;
        let (style, documentation, model) = match *twig.item.part {
            Part::Element(it) => (
                if is_plain { Style::Minor } else { Style::Major },
                Some(&it.documentation),
                Some(self.models.of(&it.content)),
            ),
            Part::Variant(it) => (
                Style::Junction,
                Some(&it.documentation),
                Some(self.models.of_definition(it)),
            ),
            Part::Group(.., name) => (Style::Junction, name.map(|it| &it.documentation), None),
            Part::Attribute(it) => (Style::Minor, Some(&it.documentation), None),
            _ => (Style::Minor, None, None),
        };
        match (&twig.state, model) {
            (State::Open(_), Some(model)) if self.view == View::Content => {
                node.rows = self.rows(&model.attributes)
            }
            (&State::Repeated(first), Some(_)) => {
                let first = self.label(&self.tree.twigs[first].item);
                if first != node.head.label && node.head.note.is_empty() {
                    node.head.note = format!("as {first}");
                }
            }
            _ => {}
        }
        Node {
            style,
            tooltip: documentation.map(tooltip).unwrap_or_default(),
            ..node
        }
    }

    fn rows(&mut self, attributes: &[Item<'d>]) -> Vec<Line> {
        let row = |item: &Item<'d>| {
            let Line { label, note } = self.head(item);
            // The names of a wildcard would push all the notes aside.
            match label.strip_prefix("any attribute") {
                Some("") => Line::new("any other", note),
                Some(names) => Line::new("any other", format!("{note} ({})", names.trim())),
                None => Line::new(label + &self.count(item.count), note),
            }
        };
        attributes.iter().map(row).collect()
    }

    /// One box with the names of all, unless an earlier one has the same.
    fn crowd(&mut self, twigs: &[Twig<'d>], is_whole: bool) -> Node {
        let names: IndexSet<_> = twigs.iter().map(|it| self.label(&it.item)).collect();
        let names = Vec::from_iter(names);
        let noun = if matches!(*twigs[0].item.part, Part::Variant(_)) {
            "type"
        } else {
            "element"
        };
        let plural = if names.len() == 1 { "" } else { "s" };
        let mut node = Node {
            head: Line::new(format!("{} {noun}{plural}", names.len()), ""),
            style: Style::Minor,
            ..Node::default()
        };
        if self.crowds.contains(&names) {
            node.head.note = words::wrapped(&names, LINE / 2, 1).concat();
            node.badge = Some(REPEATED);
        } else {
            let lines = words::wrapped(
                &names,
                LINE,
                if is_whole { usize::MAX } else { CROWD_LINES },
            );
            node.rows = lines.into_iter().map(|line| Line::new(line, "")).collect();
            node.badge = twigs.iter().any(|it| it.state == State::Cut).then_some(CUT);
            self.crowds.insert(names);
        }
        self.signs.extend(node.badge);
        node
    }

    fn label(&self, item: &Item<'d>) -> String {
        match &*item.part {
            Part::Element(it) => self.speller.elements(&it.names),
            Part::Attribute(Attribute { names, .. })
            | Part::Wildcard(Wildcard {
                names,
                is_for_attributes: true,
                ..
            }) => self.speller.attributes(names),
            Part::Wildcard(it) => self.speller.elements(&it.names),
            Part::Variant(it) => format!("xsi:type={}", it.name.local),
            Part::Group(Operator::Sequence, ..) => "sequence".into(),
            Part::Group(Operator::Choice, ..) => "choice".into(),
            Part::Group(Operator::Shuffle, ..) => "interleave".into(),
            Part::Text | Part::Value(..) | Part::Nothing => self.value(item),
        }
    }

    fn head(&mut self, item: &Item<'d>) -> Line {
        let note = match *item.part {
            Part::Element(it) => {
                let content = self.models.of(&it.content);
                let mut words = vec![self.content(&content)];
                if self.view == View::Content {
                    words.push(preset(it.default.as_deref(), it.fixed.is_some()));
                    words.extend(it.is_nillable.then(|| "nillable".into()));
                }
                joined(words)
            }
            Part::Attribute(it) => {
                let value = self.models.of(&it.value);
                joined(vec![
                    self.content(&value),
                    preset(it.default.as_deref(), it.fixed.is_some()),
                ])
            }
            Part::Wildcard(it) => it.process.word().into(),
            Part::Group(.., Some(Definition { name, .. })) => name.local.to_string(),
            _ => String::new(),
        };
        Line::new(self.label(item), note)
    }

    /// What a content or a value is, as far as no other node shows it.
    fn content(&self, model: &Model<'d>) -> String {
        match &model.item {
            None => "empty".into(),
            Some(item)
                if item.is_simple() && item.count.min == 0 && !matches!(*item.part, Part::Text) =>
            {
                self.value(item) + ", or empty"
            }
            Some(item) if item.is_simple() => self.value(item),
            Some(item) if self.view == View::Containment && item.has_text() => {
                if item.has_children() { "mixed" } else { "text" }.into()
            }
            Some(_) => String::new(),
        }
    }

    fn value(&self, item: &Item<'d>) -> String {
        match &*item.part {
            Part::Value(_, Some(it)) if self.view == View::Containment => it.name.local.to_string(),
            Part::Value(values, name) => match (words::alternatives(values), name) {
                (values, Some(it)) if !values.starts_with('"') => {
                    format!("{}: {values}", it.name.local)
                }
                (values, _) => values,
            },
            Part::Nothing => "never valid".into(),
            _ => "text".into(),
        }
    }
}

/// A fixed value is the whole of its set, and so shows already.
fn preset(default: Option<&str>, is_fixed: bool) -> String {
    match default {
        _ if is_fixed => "fixed".into(),
        Some(text) => format!("default {}", words::literal(text)),
        None => String::new(),
    }
}

fn joined(mut words: Vec<String>) -> String {
    words.retain(|it| !it.is_empty());
    words.join(", ")
}

fn tooltip(documentation: &Documentation) -> String {
    clipped(&documentation.join(" "), TOOLTIP)
}
