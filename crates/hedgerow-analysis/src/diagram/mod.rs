//! Draws a schema from its draft: which elements contain which, or the content model of one.
//!
//! | step | module | result |
//! | --- | --- | --- |
//! | tidy each pattern, once | `model` | attributes, and a graph of items |
//! | open items from the roots, as far as there is room | `tree` | the twigs that are shown |
//! | put those in words | `sketch`, `words` | a [`Picture`] |

mod model;
mod sketch;
mod tree;
mod words;

use std::sync::Arc;

use hedgerow_grammar::draft::{Draft, Element, Pattern};
use hedgerow_grammar::qualified::DtdNames;
use hedgerow_grammar::{Dialect, ExpandedName, Grammar};
use hedgerow_picture::Picture;
use hedgerow_xml::phrase::{all_of, quoted};
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Severity};

use self::model::{Models, Part};
use self::tree::Tree;
use self::words::Speller;
use crate::sample::likely_roots;

/// The most roots that are drawn, unless a depth is given.
const MOST_ROOTS: usize = 12;

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// The children of each element, and how often they occur.
    #[default]
    Containment,
    /// Attributes, and children under their operators.
    Content,
}

/// What to draw.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// In which way.
    pub view: View,
    /// The element to start from, as [`Grammar::root`] has it.
    pub root: Option<String>,
    /// The levels of children to show. By default, it is what stays legible.
    pub depth: Option<usize>,
    /// The name of the schema's file.
    pub file: String,
    /// The budget for choosing roots.
    pub limits: Limits,
}

/// The picture of a schema, and notes on what it leaves out. Fails if there is no such root.
pub fn draw(
    grammar: &Arc<Grammar>,
    draft: &Draft,
    options: &Options,
) -> Result<(Picture, Vec<Diagnostic>)> {
    let dtd = (grammar.dialect() == Dialect::Dtd).then(|| DtdNames::new(grammar, &[]));
    let (mut names, mut others) = match &options.root {
        Some(name) => {
            let meant = dtd.as_ref().and_then(|dtd| dtd.meant(name));
            let root = grammar.root(meant.unwrap_or(name))?;
            (Vec::from_iter(grammar.alphabet.name(root.0).cloned()), 0)
        }
        None => likely_roots(grammar, &options.file, options.limits.search_steps),
    };
    if options.depth.is_none() && names.len() > MOST_ROOTS {
        others += names.drain(MOST_ROOTS..).len();
    }
    if let Some(dtd) = &dtd {
        names = names.iter().map(|it| dtd.expanded(&it.local)).collect();
    }
    let speller = Speller::new(draft, names.first().map_or("", |it| &it.namespace));
    let mut models = Models::new(draft);
    let roots = roots(draft, &names, &mut models);
    let tree = Tree::grow(&roots, &mut models, options);

    let mut notes = Vec::new();
    if others > 0 {
        let names: Vec<_> = names.iter().map(|it| quoted(&speller.name(it))).collect();
        let message = format!(
            "drawn from {}, of {} possible roots",
            all_of(&names),
            names.len() + others
        );
        notes.push(note(Code::Root, message).with_help("start from another with --root"));
    }
    if roots.is_empty() {
        let message = "the diagram is empty: the schema has no element that can be the root";
        notes.push(note(Code::Root, message.to_owned()));
    }
    if tree.is_full {
        let message = format!(
            "the diagram is cut at {} elements and groups",
            tree::MOST_TWIGS
        );
        notes.push(note(Code::Limit, message).with_help("draw it in parts, with --root"));
    }
    let file = options.file.rsplit(['/', '\\']).next().unwrap_or_default();
    let picture = Picture {
        title: file.to_owned(),
        ..sketch::sketch(&tree, &mut models, &speller, options)
    };
    Ok((picture, notes))
}

fn note(code: Code, message: String) -> Diagnostic {
    Diagnostic::error(code, message).with_severity(Severity::Note)
}

/// For each name, the roots that have it, or else all the declarations that do. With no names, all
/// the roots.
fn roots<'d>(
    draft: &'d Draft,
    names: &[ExpandedName],
    models: &mut Models<'d>,
) -> Vec<&'d Element> {
    let start = models.of(&draft.start);
    let start = start.item.iter().flat_map(|item| models.children(item));
    let start: Vec<_> = start
        .filter_map(|item| match *item.part {
            Part::Element(element) => Some(element),
            _ => None,
        })
        .collect();
    if names.is_empty() {
        return start;
    }
    let mut by_name = foldhash::HashMap::<_, Vec<_>>::default();
    for &element in start.iter().filter(|it| it.names.is_finite()) {
        for name in element.names.names() {
            by_name.entry(name).or_default().push(element);
        }
    }
    let mut roots = Vec::new();
    for name in names {
        let is_named = |it: &&Element| it.names.is_finite() && it.names.contains(name);
        if let Some(elements) = by_name.get(name) {
            roots.extend(elements);
        } else {
            let mut seen = foldhash::HashSet::default();
            let declarations = declarations(draft).into_iter().filter(is_named);
            roots.extend(declarations.filter(|it| seen.insert(models.identity(it))));
        }
    }
    roots
}

/// All the element declarations, in their author's order.
fn declarations(draft: &Draft) -> Vec<&Element> {
    let definitions = draft.definitions.iter().rev().map(|it| &it.pattern);
    let mut pending: Vec<_> = definitions.chain([&draft.start]).collect();
    let mut found = Vec::new();
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Element(element) => {
                found.push(&**element);
                pending.push(&element.content);
            }
            Pattern::Sequence(members) | Pattern::Choice(members) | Pattern::Shuffle(members) => {
                pending.extend(members.iter().rev());
            }
            Pattern::Repeat(body, _) | Pattern::Documented(_, body) => pending.push(body),
            _ => {}
        }
    }
    found
}
