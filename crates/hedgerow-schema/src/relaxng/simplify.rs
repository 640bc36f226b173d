//! Follows references, and removes `notAllowed` and `empty` where they have no effect (§4.19–4.21).

use std::mem;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span};

use super::expand::Expanded;
use super::pattern::{Kind, Pattern, PatternId, Schema, Table};
use super::tree::Operator;
use crate::report::{Descent, Report};

/// The definitions in `kept` stay even if nothing uses them.
pub(super) fn simplify<'t>(
    expanded: Expanded<'t>,
    kept: &[usize],
    report: &mut Report,
) -> Result<Schema<'t>> {
    let mut simplifier = Simplifier {
        progress: vec![Progress::Unseen; expanded.definitions.len()],
        patterns: Table::with_capacity(expanded.patterns.len()),
        images: expanded.patterns.filled(None),
        elements: Vec::new(),
        expanded,
        report,
    };
    let (start, _) = simplifier.pattern(simplifier.expanded.start)?;
    let mut roots = vec![start];
    for &index in kept {
        let Expanded {
            patterns,
            definitions,
            ..
        } = &simplifier.expanded;
        let span = patterns[definitions[index].body].span;
        roots.push(simplifier.reference(index, span)?.0);
    }
    while let Some((element, written)) = simplifier.elements.pop() {
        let (simplified, _) = simplifier.pattern(written)?;
        if let Kind::Element { content, .. } = &mut simplifier.patterns[element].kind {
            *content = simplified;
        }
    }
    let live = reachable(&simplifier.patterns, roots);
    Ok(Schema {
        patterns: simplifier.patterns,
        start,
        live,
        images: simplifier.images,
    })
}

fn reachable(patterns: &Table<Pattern<'_>>, mut pending: Vec<PatternId>) -> Vec<PatternId> {
    let mut is_live = patterns.filled(false);
    while let Some(id) = pending.pop() {
        if !mem::replace(&mut is_live[id], true) {
            pending.extend(patterns[id].kind.operands());
            pending.extend(patterns[id].kind.content());
        }
    }
    patterns.ids().filter(|&id| is_live[id]).collect()
}

/// A simplified pattern, and the levels of nesting that it was made from.
type Simplified = (PatternId, usize);

#[derive(Clone, Copy)]
enum Progress {
    Unseen,
    Open,
    Done(Simplified),
}

struct Simplifier<'t, 'r> {
    /// Its patterns are moved out as they are met.
    expanded: Expanded<'t>,
    report: &'r mut Report,
    /// By definition.
    progress: Vec<Progress>,
    patterns: Table<Pattern<'t>>,
    images: Table<Option<PatternId>>,
    /// Elements whose content is still to do, so that a chain of them needs no recursion.
    elements: Vec<(PatternId, PatternId)>,
}

impl Descent for Simplifier<'_, '_> {
    fn report(&mut self) -> &mut Report {
        self.report
    }
}

impl<'t> Simplifier<'t, '_> {
    fn pattern(&mut self, id: PatternId) -> Result<Simplified> {
        let span = self.expanded.patterns[id].span;
        let kind = mem::replace(&mut self.expanded.patterns[id].kind, Kind::Faulty);
        let (image, height) = self.nested(span, |simplifier| simplifier.rewrite(kind, span))?;
        // A definition that is done already adds its height without adding to the recursion.
        if height >= self.report.limits.schema_depth {
            return Err(self.report.too_deep(span));
        }
        self.images[id] = Some(image);
        Ok((image, height + 1))
    }

    fn rewrite(&mut self, kind: Kind<'t>, span: &'t Span) -> Result<Simplified> {
        let mut height = 0;
        let mut inner = |this: &mut Self, id| -> Result<PatternId> {
            let (id, own) = this.pattern(id)?;
            height = height.max(own);
            Ok(id)
        };
        let kind = match kind {
            Kind::Ref(definition) => return self.reference(definition, span),
            Kind::Element { content, .. } => {
                let element = self.add(kind, span);
                self.elements.push((element, content));
                return Ok((element, 0));
            }
            Kind::Join(operator, mut members) => {
                for member in &mut members {
                    *member = inner(self, *member)?;
                }
                return Ok((self.join(operator, members, span), height));
            }
            Kind::Attribute { names, content } => match inner(self, content)? {
                content if self.is_not_allowed(content) => Kind::NotAllowed,
                content => Kind::Attribute { names, content },
            },
            Kind::List(content) => match inner(self, content)? {
                content if self.is_not_allowed(content) => Kind::NotAllowed,
                content => Kind::List(content),
            },
            Kind::Data {
                base,
                values,
                except: Some(except),
            } => {
                let except = Some(inner(self, except)?).filter(|&it| !self.is_not_allowed(it));
                Kind::Data {
                    base,
                    values,
                    except,
                }
            }
            Kind::Repeat(body, count) => match inner(self, body)? {
                body if self.is_not_allowed(body) && count.min > 0 => Kind::NotAllowed,
                body if self.is_not_allowed(body) || self.is_empty(body) => Kind::Empty,
                body => Kind::Repeat(body, count),
            },
            leaf => leaf,
        };
        Ok((self.add(kind, span), height))
    }

    fn reference(&mut self, index: usize, span: &'t Span) -> Result<Simplified> {
        let definition = self.expanded.definitions[index];
        match self.progress[index] {
            Progress::Done(simplified) => Ok(simplified),
            Progress::Unseen => {
                self.progress[index] = Progress::Open;
                let simplified = self.pattern(definition.body)?;
                self.progress[index] = Progress::Done(simplified);
                Ok(simplified)
            }
            Progress::Open => {
                let name = definition.name.map_or("this file".to_owned(), quoted);
                let error = span.error(format!("{name} refers to itself with no element between"));
                self.report
                    .add(error.with_help("use a repetition, or put an element around it"));
                Ok((self.add(Kind::Faulty, span), 0))
            }
        }
    }

    fn join(
        &mut self,
        operator: Operator,
        mut members: Vec<PatternId>,
        span: &'t Span,
    ) -> PatternId {
        let first = members[0];
        if operator == Operator::Choice {
            members.retain(|&member| !self.is_not_allowed(member));
            if members.iter().all(|&member| self.is_empty(member)) {
                members.truncate(1);
            }
        } else if let Some(&dead) = members.iter().find(|&&member| self.is_not_allowed(member)) {
            return dead;
        } else {
            members.retain(|&member| !self.is_empty(member));
        }
        match *members {
            [] => first,
            [only] => only,
            _ => self.add(Kind::Join(operator, members), span),
        }
    }

    fn add(&mut self, kind: Kind<'t>, span: &'t Span) -> PatternId {
        self.patterns.push(Pattern { kind, span })
    }

    fn is_empty(&self, id: PatternId) -> bool {
        matches!(self.patterns[id].kind, Kind::Empty)
    }

    fn is_not_allowed(&self, id: PatternId) -> bool {
        matches!(self.patterns[id].kind, Kind::NotAllowed)
    }
}
