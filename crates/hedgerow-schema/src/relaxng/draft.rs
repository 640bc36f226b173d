//! Makes a draft from the expanded patterns, which are still as their author wrote them.
//!
//! Only values come from the simplified schema, as a draft has no operators for lists and exceptions.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use foldhash::HashMap;
use hedgerow_grammar::annotation::Remarks;
use hedgerow_grammar::draft::{Attribute, Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Limits, Result, chars, with_stack};

use super::expand::{self, Expanded};
use super::letters::Letters;
use super::notes::{Detail, Notes};
use super::outline::{main_start, opening_comments, outline};
use super::pattern::{Kind, PatternId, Schema, Table};
use super::tree::{Files, Operator};
use super::values::Values;
use super::{ANNOTATIONS, NAMESPACE, ids, overlap, restriction, simplify};
use crate::drafting::{choice, paragraphs, prefixes, prose, remarked, repeat, sequence, shuffle};
use crate::report::Report;

/// The most times that a schema is checked to tell its correct unused definitions from the others.
const MOST_TRIALS: usize = 64;

pub(super) fn draft(
    files: &Files,
    expanded: &Expanded<'_>,
    detail: Detail,
    limits: &Limits,
) -> Result<Draft> {
    let used = checked(expanded, &[], limits)?;
    let ignores_ids = ids::conflict(&used, &mut Letters::of(&used)).is_some();
    let schema = with_unused_definitions(used, expanded, limits);
    let mut drafter = Drafter {
        expanded,
        schema: &schema,
        values: Values::new(&schema),
        detail,
        ids: Vec::new(),
        notes: HashMap::default(),
        is_value: expanded.patterns.filled(None),
    };
    for &(id, notes) in &expanded.notes {
        drafter.notes.entry(id).or_default().push(notes);
    }
    let mut kept = Vec::new();
    for definition in &expanded.definitions {
        let is_start = definition.name.is_none() && definition.written.is_some();
        let is_kept = !is_start && schema.images[definition.body].is_some();
        drafter
            .ids
            .push(is_kept.then_some(DefinitionId(kept.len())));
        kept.extend(is_kept.then_some(definition));
    }
    let (mut start, mut documentation, mut entries) = (expanded.start, Vec::new(), Vec::new());
    if detail == Detail::Everything {
        entries = outline(files, expanded, &drafter.ids);
        start = main_start(files, expanded).map_or(start, |it| expanded.definitions[it].body);
    } else if let Kind::Ref(_) = expanded.patterns[start].kind {
        let notes = drafter.notes.remove(&start).unwrap_or_default();
        documentation = drafter.remarks(notes).documentation;
        documentation.extend(prose(&opening_comments(files)));
    }
    let bindings = files.files.iter().rev().flat_map(|file| &file.prefixes);
    let bindings = bindings
        .map(|(prefix, namespace)| (&**prefix, &**namespace))
        .filter(|it| ![NAMESPACE, ANNOTATIONS].contains(&it.1));
    Ok(Draft {
        ignores_ids,
        documentation,
        prefixes: prefixes(home(&schema), bindings),
        start: drafter.pattern(start),
        definitions: kept.into_iter().map(|it| drafter.definition(it)).collect(),
        outline: entries,
        ..Draft::default()
    })
}

/// The simplified schema, if it is correct with these definitions counted as used.
fn checked<'t>(expanded: &Expanded<'t>, kept: &[usize], limits: &Limits) -> Result<Schema<'t>> {
    let mut report = Report::new(limits);
    let schema = simplify::simplify(expanded.clone(), kept, &mut report)?;
    restriction::check(&schema, &mut report);
    overlap::check(&schema, &mut Letters::of(&schema), &mut report);
    report.into_result().map(|()| schema)
}

/// Adds the unused definitions that would be correct if they were used, which are found by halving.
fn with_unused_definitions<'t>(
    mut schema: Schema<'t>,
    expanded: &Expanded<'t>,
    limits: &Limits,
) -> Schema<'t> {
    let is_unused = |&index: &usize| {
        let definition = expanded.definitions[index];
        definition.name.is_some() && schema.images[definition.body].is_none()
    };
    let unused: Vec<_> = (0..expanded.definitions.len()).filter(is_unused).collect();
    let (mut kept, mut batches) = (Vec::new(), vec![&unused[..]]);
    for _ in 0..MOST_TRIALS {
        let Some(batch) = batches.pop().filter(|it| !it.is_empty()) else {
            break;
        };
        if let Ok(larger) = checked(expanded, &[&kept, batch].concat(), limits) {
            schema = larger;
            kept.extend(batch);
        } else if batch.len() > 1 {
            let (first, second) = batch.split_at(batch.len() / 2);
            batches.extend([second, first]);
        }
    }
    schema
}

/// The namespace that most elements are in.
fn home<'s>(schema: &'s Schema<'_>) -> &'s str {
    let mut votes = BTreeMap::<_, usize>::new();
    for (_, pattern) in schema.iter() {
        if let Kind::Element { names, .. } = &pattern.kind
            && let Some(name) = names.single()
        {
            *votes.entry(&*name.namespace).or_default() += 1;
        }
    }
    let most = votes.into_iter().min_by_key(|&(_, count)| Reverse(count));
    most.map_or("", |(namespace, _)| namespace)
}

/// All of these as one, with the documentation cut into paragraphs.
pub(super) fn remarks<'t>(notes: impl IntoIterator<Item = &'t Notes>) -> Remarks {
    let mut all = Remarks::default();
    notes.into_iter().for_each(|it| all.extend(&it.remarks));
    all.documentation = Vec::from_iter(all.documentation.iter().flat_map(|it| paragraphs(it)));
    all
}

struct Drafter<'s, 't> {
    expanded: &'s Expanded<'t>,
    schema: &'s Schema<'t>,
    values: Values<'s, 't>,
    detail: Detail,
    /// By definition. The start of a grammar has none, as it is used only once.
    ids: Vec<Option<DefinitionId>>,
    /// Those of each pattern, from the inside out.
    notes: HashMap<PatternId, Vec<&'t Notes>>,
    is_value: Table<Option<bool>>,
}

impl Drafter<'_, '_> {
    /// Outside a transcript there is only documentation, and the comments are the start of that.
    fn remarks<'n>(&self, notes: impl IntoIterator<Item = &'n Notes>) -> Remarks {
        let all = remarks(notes);
        match self.detail {
            Detail::Everything => all,
            _ => [prose(&all.comments), all.documentation].concat().into(),
        }
    }

    fn definition(&mut self, definition: &expand::Definition<'_>) -> Definition {
        let body = self.expanded.patterns[definition.body].span;
        let file = Path::new(&**body.source().origin().name()).file_stem();
        let stem = file
            .and_then(|it| it.to_str())
            .filter(|it| chars::is_ncname(it));
        let name = definition.name.or(stem).unwrap_or("external");
        Definition {
            documentation: self
                .remarks(definition.written.and_then(|it| it.notes.as_deref()))
                .documentation,
            span: Some(definition.written.map_or(body, |it| &it.span).clone()),
            ..Definition::new(name, self.pattern(definition.body))
        }
    }

    fn pattern(&mut self, id: PatternId) -> Pattern {
        let notes = self.notes.remove(&id).unwrap_or_default();
        let mut pattern = with_stack(|| self.bare(id));
        if let Pattern::Attribute(attribute) = &mut pattern {
            attribute.default = notes.iter().find_map(|it| it.default.clone());
        }
        remarked(self.remarks(notes.into_iter().rev()), pattern)
    }

    /// The pattern without its own annotations.
    fn bare(&mut self, id: PatternId) -> Pattern {
        let expanded = self.expanded;
        let span = || Some(expanded.patterns[id].span.clone());
        match &expanded.patterns[id].kind {
            Kind::Empty => Pattern::Empty,
            Kind::Text => Pattern::Text,
            Kind::NotAllowed | Kind::Faulty => Pattern::Nothing,
            Kind::Data { .. } | Kind::List(_) => self.value(id),
            Kind::Ref(index) => match self.ids[*index] {
                Some(id) => Pattern::Reference(id),
                None => {
                    let start = expanded.definitions[*index];
                    let notes = start.written.and_then(|it| it.notes.as_deref());
                    remarked(self.remarks(notes), self.pattern(start.body))
                }
            },
            Kind::Element { names, content, .. } => Pattern::Element(Box::new(Element {
                span: span(),
                ..Element::new(NameSet::clone(names), self.pattern(*content))
            })),
            Kind::Attribute { names, content } => Pattern::Attribute(Box::new(Attribute {
                span: span(),
                ..Attribute::new(NameSet::clone(names), self.attribute_value(*content))
            })),
            Kind::Repeat(body, count) => repeat(self.pattern(*body), *count),
            Kind::Join(operator, members) => {
                let members = members.iter().map(|&it| self.pattern(it)).collect();
                match operator {
                    Operator::Group => sequence(members),
                    Operator::Choice => choice(members),
                    Operator::Interleave => shuffle(members),
                }
            }
        }
    }

    fn attribute_value(&mut self, id: PatternId) -> Pattern {
        match self.expanded.patterns[id].kind {
            Kind::Repeat(body, Count::OPTIONAL) if self.is_value(body) => {
                let optional = choice(vec![self.pattern(body), Pattern::Empty]);
                remarked(self.remarks_within(id), optional)
            }
            _ if self.is_value(id) => self.pattern(id),
            _ => self.value(id),
        }
    }

    /// All that a pattern matches, as one set.
    fn value(&mut self, id: PatternId) -> Pattern {
        let values = self.schema.images[id].map(|image| self.values.of(image));
        let value = match values.unwrap_or_else(ValueSet::nothing) {
            values if values.is_nothing() => Pattern::Nothing,
            values => Pattern::Value(values),
        };
        remarked(self.remarks_within(id), value)
    }

    /// What is said about a pattern and its parts, and has been given no place yet.
    fn remarks_within(&mut self, id: PatternId) -> Remarks {
        let (mut notes, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            let kind = &self.expanded.patterns[id].kind;
            notes.extend(self.notes.remove(&id).into_iter().flatten());
            pending.extend(kind.operands().iter().rev().copied().chain(kind.content()));
        }
        self.remarks(notes)
    }

    /// Whether a draft can have the pattern, as it is, for the value of an attribute.
    fn is_value(&mut self, id: PatternId) -> bool {
        if let Some(known) = self.is_value[id] {
            return known;
        }
        let expanded = self.expanded;
        let answer = with_stack(|| match &expanded.patterns[id].kind {
            Kind::Empty | Kind::Text | Kind::NotAllowed | Kind::Data { .. } | Kind::List(_) => true,
            Kind::Ref(index) => self.is_value(expanded.definitions[*index].body),
            Kind::Join(Operator::Choice, members) => members.iter().all(|&it| self.is_value(it)),
            _ => false,
        });
        *self.is_value[id].insert(answer)
    }
}
