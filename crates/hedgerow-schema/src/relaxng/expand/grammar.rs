//! Grammars: their inclusions, overrides and combinations, and the scope of their names.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span};
use indexmap::IndexMap;

use super::{Definition, Expander, Place};
use crate::relaxng::pattern::{Kind, Pattern, PatternId};
use crate::relaxng::tree::{self, Component, File, Link, Operator};
use crate::report::{Descent, suggest};

/// The names that one grammar defines.
pub(super) struct Scope<'t> {
    pub(super) parent: Option<usize>,
    /// The indices of the definitions, by name. The start has none.
    names: IndexMap<Option<&'t str>, usize, foldhash::fast::RandomState>,
    has_gaps: bool,
    /// The names that have been reported as missing.
    undefined: HashSet<&'t str>,
}

/// One `define` or `start`, with its file and the namespace that this inherits.
type Part<'t> = (&'t tree::Definition, &'t File, Arc<str>);

/// The parts of a grammar, once its inclusions are made.
#[derive(Default)]
struct Parts<'t> {
    parts: Vec<Part<'t>>,
    has_gaps: bool,
}

impl<'t> Expander<'t, '_> {
    pub(super) fn reference(
        &mut self,
        name: &'t str,
        scope: Option<usize>,
        span: &Span,
    ) -> Kind<'t> {
        let Some(index) = scope else {
            let message = format!("there is no enclosing grammar to define {}", quoted(name));
            self.report.add(span.error(message));
            return Kind::Faulty;
        };
        let scope = &mut self.scopes[index];
        if let Some(&definition) = scope.names.get(&Some(name)) {
            return Kind::Ref(definition);
        }
        if !scope.has_gaps && scope.undefined.insert(name) {
            let scope = &self.scopes[index];
            self.report.add_with(|| {
                let error = span.error(format!("{} is not defined", quoted(name)));
                if scope
                    .parent
                    .is_some_and(|at| self.scopes[at].names.contains_key(&Some(name)))
                {
                    return error.with_help("the outer grammar defines it: use a parent reference");
                }
                suggest(error, name, scope.names.keys().flatten().copied())
            });
        }
        Kind::Faulty
    }

    pub(super) fn grammar(
        &mut self,
        grammar: &'t tree::Grammar,
        span: &Span,
        place: Place<'t, '_>,
    ) -> Result<Kind<'t>> {
        let Parts { parts, has_gaps } = self.gather(grammar, place.file, place.namespace)?;
        let first = self.definitions.len();
        let mut names = IndexMap::default();
        let mut namesakes: Vec<Vec<Part<'t>>> = Vec::new();
        for part in parts {
            let name = part.0.name.as_deref();
            let index = *names.entry(name).or_insert_with(|| {
                namesakes.push(Vec::new());
                self.definitions.push(Definition {
                    name,
                    body: self.faulty,
                    written: Some(part.0),
                });
                self.definitions.len() - 1
            });
            namesakes[index - first].push(part);
        }
        let start = names.get(&None).copied();
        if start.is_none() && !has_gaps {
            let help = "a file with definitions only can be included, but is not a schema itself";
            self.report
                .add(span.error("the grammar has no `start`").with_help(help));
        }
        self.scopes.push(Scope {
            parent: place.scope,
            names,
            has_gaps,
            undefined: HashSet::new(),
        });
        let scope = Some(self.scopes.len() - 1);
        for (index, parts) in (first..).zip(namesakes) {
            self.definitions[index].body = self.combine(&parts, scope)?;
        }
        Ok(start.map_or(Kind::Faulty, Kind::Ref))
    }

    /// The definitions of a grammar and of those that it includes (§4.7).
    fn gather(
        &mut self,
        grammar: &'t tree::Grammar,
        file: &'t File,
        namespace: &Arc<str>,
    ) -> Result<Parts<'t>> {
        let mut all = Parts {
            parts: Vec::new(),
            has_gaps: grammar.has_gaps,
        };
        let part = |definition| (definition, file, Arc::clone(namespace));
        for component in &grammar.components {
            match component {
                Component::Definition(definition) => all.parts.push(part(definition)),
                Component::Include(link, body, _) => {
                    let overrides = Vec::from_iter(body.iter().filter_map(Component::definition));
                    let link = &file.links[*link];
                    let mut included = self.include(link, link.namespace.or(namespace))?;
                    self.remove_overridden(&mut included, &overrides, link);
                    all.has_gaps |= included.has_gaps;
                    all.parts.append(&mut included.parts);
                    all.parts.extend(overrides.into_iter().map(part));
                }
                Component::Open(_) | Component::Close | Component::Aside(_) => {}
            }
        }
        Ok(all)
    }

    fn include(&mut self, link: &Link, namespace: &Arc<str>) -> Result<Parts<'t>> {
        let missing = Parts {
            has_gaps: true,
            ..Parts::default()
        };
        let Some(target) = link.target else {
            return Ok(missing);
        };
        let file = self.enter(target, link)?;
        match &file[file.root].kind {
            tree::Kind::Grammar(grammar) => {
                return self.nested(&link.span, |it| it.gather(grammar, file, namespace));
            }
            tree::Kind::Faulty => {}
            _ => {
                let message = format!("{} is not a grammar", quoted(&link.href));
                let help = "use an external reference for a file that holds one pattern";
                self.report.add(link.span.error(message).with_help(help));
            }
        }
        Ok(missing)
    }

    fn remove_overridden(
        &mut self,
        included: &mut Parts<'t>,
        overrides: &[&tree::Definition],
        link: &Link,
    ) {
        if overrides.is_empty() {
            return;
        }
        let mut found: HashMap<_, _> = overrides.iter().map(|it| (&it.name, false)).collect();
        included
            .parts
            .retain(|part| found.get_mut(&part.0.name).map(|it| *it = true).is_none());
        for stray in overrides
            .iter()
            .filter(|it| !found[&it.name] && !included.has_gaps)
        {
            self.report.add_with(|| {
                let name = stray.name.as_deref().unwrap_or("start");
                let message = format!("{} has no {} to override", quoted(&link.href), quoted(name));
                let names = included
                    .parts
                    .iter()
                    .filter_map(|part| part.0.name.as_deref());
                suggest(stray.span.error(message), name, names)
            });
        }
    }

    /// The one pattern that the definitions of a name make (§4.17).
    fn combine(&mut self, parts: &[Part<'t>], scope: Option<usize>) -> Result<PatternId> {
        let mut members = Vec::with_capacity(parts.len());
        for (part, file, namespace) in parts {
            let body = self.pattern(
                part.body,
                Place {
                    file,
                    namespace,
                    scope,
                },
            )?;
            if let Kind::Element { definition, .. } = &mut self.patterns[body].kind {
                *definition = part.name.as_deref();
            }
            if !members.is_empty() {
                self.notes
                    .extend(part.notes.as_deref().map(|it| (body, it)));
            }
            members.push(body);
        }
        if let [only] = *members {
            return Ok(only);
        }
        let operator = self
            .report
            .keep(operator_of(parts))
            .unwrap_or(Operator::Choice);
        let span = &parts[1].0.span;
        Ok(self.patterns.push(Pattern {
            kind: Kind::Join(operator, members),
            span,
        }))
    }
}

/// How several definitions of one name are to be joined.
fn operator_of(parts: &[Part<'_>]) -> Result<Operator> {
    let (plain, combined): (Vec<_>, Vec<_>) = parts
        .iter()
        .map(|part| part.0)
        .partition(|part| part.combine.is_none());
    let name = quoted(parts[0].0.name.as_deref().unwrap_or("start"));
    if let [first, second, ..] = *plain {
        let error = second.span.error(format!("{name} is defined twice"));
        return Err(Box::new(if std::ptr::eq(first, second) {
            error.with_help("this file is included twice")
        } else {
            error
                .with_help("combine the two by choice or interleave, or override one in an include")
                .with_related("first defined here", first.span.location())
        }));
    }
    let first = combined[0];
    match combined.iter().find(|other| other.combine != first.combine) {
        None => Ok(first.combine.unwrap_or(Operator::Choice)),
        Some(other) => {
            let error = other.span.error(format!(
                "{name} is combined both by choice and by interleave"
            ));
            Err(error
                .with_related("combined the other way here", first.span.location())
                .into())
        }
    }
}
