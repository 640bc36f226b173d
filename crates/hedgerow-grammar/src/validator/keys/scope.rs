//! The tables of the open elements that have constraints.
//!
//! A reference finds the keys of its own scope, and those of the scopes inside it, except for a
//! value that two of those have (XSD 1.0, §3.11.5). Keys are handed outwards only while a reference
//! is waiting for them, and the smaller set is merged into the larger.

use std::mem;

use foldhash::HashSet;
use hedgerow_xml::{Code, Context, Diagnostic, Mark};
use rustc_hash::FxHashMap;

use super::tuple::{Flaw, Tuple, spelled};
use crate::interner::Interner;
use crate::{ConstraintId, ConstraintKind, Grammar, TypeId};

#[derive(Debug)]
pub(super) struct Scopes<'a> {
    grammar: &'a Grammar,
    open: Vec<Scope<'a>>,
    /// For each constraint, how many references to it are in force.
    referrers: Vec<usize>,
    /// Those of the outermost element first.
    inherited: Vec<Inherited>,
    /// The key of the tuple at hand.
    key: Vec<u8>,
}

#[derive(Debug)]
struct Scope<'a> {
    depth: usize,
    constraints: &'a [ConstraintId],
    tables: FxHashMap<ConstraintId, Table>,
}

/// The distinct values of a key, or those of a reference that had no key yet when they came.
#[derive(Debug, Default)]
struct Table {
    values: Interner,
    /// Where each came first.
    marks: Vec<Mark>,
    /// The references as they are written, and where each ends.
    texts: String,
    ends: Vec<usize>,
}

/// The keys that the children of one open element have handed out.
#[derive(Debug)]
struct Inherited {
    depth: usize,
    constraint: ConstraintId,
    values: HashSet<Box<[u8]>>,
    /// Those that several children have.
    ambiguous: Vec<Box<[u8]>>,
}

impl<'a> Scopes<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        let referrers = vec![0; grammar.constraints.len()];
        Self {
            grammar,
            open: Vec::new(),
            referrers,
            inherited: Vec::new(),
            key: Vec::new(),
        }
    }

    /// Opens a scope for an element of this type, and returns its index.
    pub(super) fn open(&mut self, depth: usize, ty: TypeId) -> usize {
        let constraints = &self.grammar[ty].traits.constraints;
        for (_, key) in references(constraints, self.grammar) {
            self.referrers[key.index()] += 1;
        }
        self.open.push(Scope {
            depth,
            constraints,
            tables: FxHashMap::default(),
        });
        self.open.len() - 1
    }

    pub(super) fn constraint(&self, scope: usize, index: usize) -> ConstraintId {
        self.open[scope].constraints[index]
    }

    /// Enters a tuple that has all the fields that it will get.
    pub(super) fn add(
        &mut self,
        tuple: &mut Tuple,
        context: &Context<'_>,
        errors: &mut Vec<Diagnostic>,
    ) {
        let constraint = &self.grammar[tuple.constraint].declaration;
        if tuple.is_spoiled {
            return;
        }
        if let Err(field) = tuple.write_key(&mut self.key) {
            if constraint.kind == ConstraintKind::Key {
                errors.extend(tuple.spoil(
                    Flaw::Missing,
                    field,
                    constraint,
                    context.locate(tuple.mark),
                ));
            }
            return;
        }
        let tables = &mut self.open[tuple.scope].tables;
        if let ConstraintKind::KeyRef(key) = constraint.kind
            && tables
                .get(&key)
                .is_some_and(|keys| keys.values.contains(&self.key))
        {
            return;
        }
        let table = tables.entry(tuple.constraint).or_default();
        match (table.values.intern(&self.key), constraint.kind) {
            ((_, true), ConstraintKind::KeyRef(_)) => {
                table.marks.push(tuple.mark);
                tuple.write_text(&mut table.texts);
                table.ends.push(table.texts.len());
            }
            ((_, false), ConstraintKind::KeyRef(_)) => {}
            ((_, true), _) => table.marks.push(tuple.mark),
            ((number, false), _) => {
                // Of two nested elements, the inner is entered first.
                let mut places = [table.marks[number], tuple.mark].map(|mark| context.locate(mark));
                places.sort_by_key(|place| (place.line, place.column));
                let [first, second] = places;
                let mut text = String::new();
                tuple.write_text(&mut text);
                let (value, title, line) = (spelled(&text), constraint.title(), first.line);
                let message = format!("value {value} of {title} is already used on line {line}");
                let error = Diagnostic::error(Code::DuplicateKey, message).at(second);
                errors.push(error.with_related("first used here", first));
            }
        }
    }

    /// Ends the element at this depth.
    #[inline]
    pub(super) fn close(
        &mut self,
        depth: usize,
        context: &Context<'_>,
        errors: &mut Vec<Diagnostic>,
    ) {
        let scope = self.open.pop_if(|scope| scope.depth == depth);
        if scope.is_some() || self.inherited.last().is_some_and(|it| it.depth == depth) {
            self.settle(depth, scope, context, errors);
        }
    }

    fn settle(
        &mut self,
        depth: usize,
        scope: Option<Scope<'_>>,
        context: &Context<'_>,
        errors: &mut Vec<Diagnostic>,
    ) {
        let mut inner = FxHashMap::default();
        while let Some(mut keys) = self.inherited.pop_if(|it| it.depth == depth) {
            for value in &keys.ambiguous {
                keys.values.remove(value);
            }
            inner.insert(keys.constraint, keys.values);
        }
        if let Some(Scope {
            constraints,
            tables,
            ..
        }) = scope
        {
            let mut dangling = Vec::new();
            for (reference, key) in references(constraints, self.grammar) {
                self.referrers[key.index()] -= 1;
                let Some(table) = tables.get(&reference) else {
                    continue;
                };
                let is_key = |value: &[u8]| {
                    tables
                        .get(&key)
                        .is_some_and(|own| own.values.contains(value))
                        || inner.get(&key).is_some_and(|keys| keys.contains(value))
                };
                let lost = table
                    .values
                    .iter()
                    .enumerate()
                    .filter(|(_, value)| !is_key(value));
                dangling.extend(
                    lost.map(|(number, _)| {
                        (table.marks[number], table.text(number), reference, key)
                    }),
                );
            }
            dangling.sort_by_key(|(mark, ..)| mark.line());
            errors.extend(dangling.into_iter().map(|(mark, text, reference, key)| {
                let [reference, key] =
                    [reference, key].map(|id| self.grammar[id].declaration.title());
                let message = format!(
                    "value {} of {reference} matches no value of {key}",
                    spelled(text)
                );
                Diagnostic::error(Code::DanglingReference, message).at(context.locate(mark))
            }));
            for (key, table) in tables
                .iter()
                .filter(|(key, _)| self.referrers[key.index()] > 0)
            {
                inner
                    .entry(*key)
                    .or_default()
                    .extend(table.values.iter().map(Box::from));
            }
        }
        for (key, values) in inner {
            if self.referrers[key.index()] > 0 {
                self.inherit(depth - 1, key, values);
            }
        }
    }

    fn inherit(&mut self, depth: usize, constraint: ConstraintId, mut values: HashSet<Box<[u8]>>) {
        let mut siblings = self
            .inherited
            .iter_mut()
            .rev()
            .take_while(|it| it.depth == depth);
        let Some(earlier) = siblings.find(|it| it.constraint == constraint) else {
            self.inherited.push(Inherited {
                depth,
                constraint,
                values,
                ambiguous: Vec::new(),
            });
            return;
        };
        if earlier.values.len() < values.len() {
            mem::swap(&mut earlier.values, &mut values);
        }
        let repeated = values
            .into_iter()
            .filter_map(|value| earlier.values.replace(value));
        earlier.ambiguous.extend(repeated);
    }
}

impl Table {
    fn text(&self, number: usize) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.texts[start..self.ends[number]]
    }
}

/// The references among these constraints, each with the key that it refers to.
fn references(
    constraints: &[ConstraintId],
    grammar: &Grammar,
) -> impl Iterator<Item = (ConstraintId, ConstraintId)> {
    constraints
        .iter()
        .filter_map(|&id| match grammar[id].declaration.kind {
            ConstraintKind::KeyRef(key) => Some((id, key)),
            ConstraintKind::Unique | ConstraintKind::Key => None,
        })
}
