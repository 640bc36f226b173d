//! What may stand inside what, and beside what (§7.1, §7.2, and the wildcard rule of §7.3).
//!
//! The specification states these rules on paths down from a pattern, and there can be
//! exponentially many. Here each pattern gets a summary of what occurs in it, in one pass upwards,
//! and a path is retraced only to explain an error.

use hedgerow_grammar::Count;
use hedgerow_xml::Diagnostic;

use super::pattern::{Kind, PatternId, Schema, Table};
use super::tree::Operator;
use crate::report::Report;

/// A set of the marks below.
type Marks = u16;

const ELEMENT: Marks = 1;
const ATTRIBUTE: Marks = 1 << 1;
const TEXT: Marks = 1 << 2;
const DATA: Marks = 1 << 3;
const LIST: Marks = 1 << 4;
const EMPTY: Marks = 1 << 5;
const GROUP: Marks = 1 << 6;
const INTERLEAVE: Marks = 1 << 7;
const REPETITION: Marks = 1 << 8;
/// An attribute in a group or an interleave.
const GROUPED_ATTRIBUTE: Marks = 1 << 9;
/// An attribute wildcard that no repetition encloses.
const LONE_WILDCARD: Marks = 1 << 10;
/// Data that is repeated or has other content beside it, which only a list allows.
const CROWDED_DATA: Marks = 1 << 11;

const SIMPLE: Marks = DATA | LIST;
const CONTENT: Marks = SIMPLE | ELEMENT | TEXT;
const PATTERNS: Marks = CONTENT | ATTRIBUTE | EMPTY | GROUP | INTERLEAVE | REPETITION;

pub(super) fn check(schema: &Schema<'_>, report: &mut Report) {
    let mut checker = Checker {
        schema,
        marks: schema.patterns.filled(0),
    };
    for &id in &schema.live {
        checker.marks[id] = checker.summarize(id, report);
    }
    if let Some(found) = checker.find(schema.start, PATTERNS & !ELEMENT) {
        let message = format!(
            "the start of a schema cannot have {}",
            noun(&schema[found].kind)
        );
        let help = "a document is one element, so the start is an element or a choice of them";
        report.add(schema[found].span.error(message).with_help(help));
    }
    for (id, pattern) in schema.iter() {
        if let Some(content) = pattern.kind.content() {
            checker.check_content(id, content, report);
        }
    }
}

struct Checker<'s, 't> {
    schema: &'s Schema<'t>,
    /// What occurs in each pattern, short of the content of elements, attributes and lists.
    marks: Table<Marks>,
}

impl Checker<'_, '_> {
    fn has(&self, id: PatternId, marks: Marks) -> bool {
        self.marks[id] & marks != 0
    }

    /// The outermost pattern in `id` that is of one of these kinds.
    fn find(&self, id: PatternId, kinds: Marks) -> Option<PatternId> {
        let mut trail = self.schema.trail(id, |operand| self.has(operand, kinds));
        trail.find(|&step| own_marks(&self.schema[step].kind) & kinds != 0)
    }

    /// The innermost pattern in `id` that has one of these marks.
    fn source(&self, id: PatternId, marks: Marks) -> PatternId {
        self.schema.origin(id, |operand| self.has(operand, marks))
    }

    fn summarize(&self, id: PatternId, report: &mut Report) -> Marks {
        let kind = &self.schema[id].kind;
        let mut marks = kind
            .operands()
            .iter()
            .fold(own_marks(kind), |all, &it| all | self.marks[it]);
        match kind {
            Kind::Attribute { names, .. } if !names.is_finite() => marks |= LONE_WILDCARD,
            Kind::Join(Operator::Group | Operator::Interleave, members) => {
                if marks & ATTRIBUTE != 0 {
                    marks |= GROUPED_ATTRIBUTE;
                }
                let with_content = members.iter().filter(|&&member| self.has(member, CONTENT));
                if marks & SIMPLE != 0 && with_content.count() > 1 {
                    marks |= CROWDED_DATA;
                }
            }
            Kind::Repeat(body, count) if count.max > 1 => {
                if marks & GROUPED_ATTRIBUTE != 0 {
                    report.add_with(|| self.repeated_group(id, *body));
                }
                if marks & SIMPLE != 0 {
                    marks |= CROWDED_DATA;
                }
                marks &= !(GROUPED_ATTRIBUTE | LONE_WILDCARD);
            }
            _ => {}
        }
        marks
    }

    fn check_content(&self, id: PatternId, content: PatternId, report: &mut Report) {
        let container = &self.schema[id];
        let (name, prohibited) = match container.kind {
            Kind::Attribute { .. } => ("an attribute", ELEMENT | ATTRIBUTE),
            Kind::List(_) => ("a list", ELEMENT | ATTRIBUTE | TEXT | LIST | INTERLEAVE),
            Kind::Data { .. } => ("the exception to a datatype", PATTERNS & !DATA),
            _ => ("an element", 0),
        };
        if self.has(content, prohibited) {
            return report.add_with(|| {
                let found = &self.schema[self.find(content, prohibited).unwrap_or(content)];
                let message = format!("{name} cannot contain {}", noun(&found.kind));
                container
                    .span
                    .error(message)
                    .with_related("it contains this", found.span.location())
            });
        }
        if self.has(content, CROWDED_DATA) && !matches!(container.kind, Kind::List(_)) {
            report.add_with(|| self.crowded_data(self.source(content, CROWDED_DATA)));
        }
        if self.has(content, LONE_WILDCARD) {
            report.add_with(|| {
                let span = self.schema[self.source(content, LONE_WILDCARD)].span;
                span.error("an attribute with a wildcard name must be repeated")
                    .with_help("put it in `zeroOrMore` (`*`) or `oneOrMore` (`+`)")
            });
        }
    }

    fn repeated_group(&self, repetition: PatternId, body: PatternId) -> Diagnostic {
        let attribute = self.source(self.source(body, GROUPED_ATTRIBUTE), ATTRIBUTE);
        self.schema[repetition]
            .span
            .error("a group or interleave that has an attribute cannot be repeated")
            .with_help("move the attribute out of the repetition")
            .with_related(
                "the attribute is here",
                self.schema[attribute].span.location(),
            )
    }

    fn crowded_data(&self, id: PatternId) -> Diagnostic {
        let crowd = &self.schema[id];
        let members = crowd.kind.operands();
        let simple = members
            .iter()
            .position(|&member| self.has(member, SIMPLE))
            .unwrap_or(0);
        let data = self.schema[self.source(members[simple], SIMPLE)]
            .span
            .location();
        let mut others = members[..simple].iter().chain(&members[simple + 1..]);
        let in_list = "for values with spaces between them, use a `list`";
        let Some(&other) = others.find(|&&member| self.has(member, CONTENT)) else {
            let error = crowd
                .span
                .error("data cannot be repeated")
                .with_help(in_list);
            return error.with_related("the data is here", data);
        };
        let other = &self.schema[self.source(other, CONTENT)];
        let help = match other.kind {
            Kind::Data { .. } | Kind::List(_) => in_list,
            _ => "data is the whole content of its element or attribute; `text` can be mixed",
        };
        let error = crowd
            .span
            .error(format!("data cannot stand beside {}", noun(&other.kind)));
        error
            .with_help(help)
            .with_related("the data is here", data)
            .with_related("and this is beside it", other.span.location())
    }
}

fn own_marks(kind: &Kind<'_>) -> Marks {
    match kind {
        Kind::Element { .. } => ELEMENT,
        Kind::Attribute { .. } => ATTRIBUTE,
        Kind::Text => TEXT,
        Kind::Data { .. } => DATA,
        Kind::List(_) => LIST,
        Kind::Empty | Kind::Repeat(_, Count::OPTIONAL) => EMPTY,
        Kind::Repeat(..) => REPETITION,
        Kind::Join(Operator::Group, _) => GROUP,
        Kind::Join(Operator::Interleave, _) => INTERLEAVE,
        Kind::Join(Operator::Choice, _) | Kind::NotAllowed | Kind::Faulty | Kind::Ref(_) => 0,
    }
}

fn noun(kind: &Kind<'_>) -> &'static str {
    match own_marks(kind) {
        ELEMENT => "an element",
        ATTRIBUTE => "an attribute",
        TEXT => "text",
        LIST => "a list",
        EMPTY if matches!(kind, Kind::Empty) => "`empty`",
        EMPTY => "an optional part",
        REPETITION => "a repetition",
        GROUP => "a group",
        INTERLEAVE => "an interleave",
        _ => "data",
    }
}
