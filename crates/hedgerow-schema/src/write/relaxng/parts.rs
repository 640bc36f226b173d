//! What occurs in a pattern, and copies of a pattern that keep only some of that.

use hedgerow_grammar::{Count, NameSet};
use hedgerow_xml::with_stack;

use super::tree::{Id, Kind, Operator, Tree};

/// What occurs in a pattern, short of the insides of its elements, attributes and lists. A pattern
/// that never matches has only [`DEAD`], since the restrictions do not apply to it.
pub(super) type Marks = u8;

pub(super) const ELEMENT: Marks = 1;
pub(super) const ATTRIBUTE: Marks = 1 << 1;
pub(super) const TEXT: Marks = 1 << 2;
pub(super) const DATA: Marks = 1 << 3;
/// An attribute in a group or an interleave.
pub(super) const GROUPED_ATTRIBUTE: Marks = 1 << 4;
/// An attribute wildcard that no repetition encloses.
pub(super) const LONE_WILDCARD: Marks = 1 << 5;
pub(super) const DEAD: Marks = 1 << 6;

pub(super) const CONTENT: Marks = ELEMENT | TEXT | DATA;

/// A way to copy a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// Only its attributes.
    Attributes,
    /// All but its attributes.
    Content,
    /// All but its text.
    Markup,
    /// With text in place of data.
    Untyped,
    /// With each attribute wildcard repeated.
    Repeated,
}

impl Part {
    /// What it changes.
    fn marks(self) -> Marks {
        match self {
            Self::Attributes => CONTENT,
            Self::Content => ATTRIBUTE,
            Self::Markup => TEXT,
            Self::Untyped => DATA,
            Self::Repeated => LONE_WILDCARD,
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Attributes => "attributes",
            Self::Content => "content",
            Self::Markup => "markup",
            Self::Untyped => "untyped",
            Self::Repeated => "repeated",
        }
    }
}

impl Tree {
    pub(super) fn has(&mut self, id: Id, marks: Marks) -> bool {
        self.marks(id) & marks != 0
    }

    pub(super) fn marks(&mut self, id: Id) -> Marks {
        if let Some(&known) = self.marks.get(&id) {
            return known;
        }
        let inside = match self[id].kind {
            Kind::Element(_) | Kind::Data(..) => Vec::new(),
            _ => self.inside(id).to_vec(),
        };
        let inner: Vec<_> = with_stack(|| inside.iter().map(|&it| self.marks(it)).collect());
        let all = inner.iter().fold(0, |all, marks| all | marks);
        let marks = match &self[id].kind {
            Kind::NotAllowed => DEAD,
            Kind::Join(Operator::Choice) if inner.iter().any(|&it| it != DEAD) => all & !DEAD,
            Kind::Repeat(Count { min: 0, .. }) if all == DEAD => 0,
            _ if all & DEAD != 0 => DEAD,
            Kind::Text => TEXT,
            Kind::Element(_) => ELEMENT,
            Kind::Attribute(names, _) if names.is_finite() => ATTRIBUTE,
            Kind::Attribute(..) => ATTRIBUTE | LONE_WILDCARD,
            Kind::List | Kind::Data(..) | Kind::Value(..) => DATA,
            Kind::Join(_)
                if all & ATTRIBUTE != 0 && inner.iter().filter(|&&it| it != 0).count() > 1 =>
            {
                all | GROUPED_ATTRIBUTE
            }
            Kind::Repeat(count) if count.max > 1 => all & !LONE_WILDCARD,
            _ => all,
        };
        self.marks.insert(id, marks);
        marks
    }

    /// The elements, attributes, text and data in a pattern that have any of these marks.
    pub(super) fn leaves(&mut self, id: Id, marks: Marks) -> Vec<Id> {
        self.marks(id);
        let has = |id| self.marks.get(&id).is_none_or(|it| it & marks != 0);
        let mut found = self.walk(&[id], |it| has(it) && !self.is_leaf(it));
        found.retain(|&it| self.is_leaf(it) && self.has(it, marks));
        found
    }

    fn is_leaf(&self, id: Id) -> bool {
        !matches!(
            self[id].kind,
            Kind::Ref(_) | Kind::Join(_) | Kind::Repeat(_) | Kind::Documented(_)
        )
    }

    /// The names of an element or an attribute.
    pub(super) fn names_of(&self, id: Id) -> Option<&NameSet> {
        match &self[id].kind {
            Kind::Element(names) | Kind::Attribute(names, _) => Some(names),
            _ => None,
        }
    }

    /// A copy that shares all that stays the same. A definition that changes gives a new one.
    pub(super) fn part(&mut self, id: Id, part: Part) -> Id {
        if !self.has(id, part.marks()) {
            return id;
        }
        let is_dropped = matches!(part, Part::Attributes | Part::Content | Part::Markup);
        if is_dropped && !self.has(id, (CONTENT | ATTRIBUTE) & !part.marks()) {
            return Id::EMPTY;
        }
        if let Some(&known) = self.parts.get(&(id, part)) {
            return known;
        }
        let inside = self[id].children.clone();
        let copy = with_stack(|| match self[id].kind.clone() {
            Kind::Ref(define) => self.part_of_define(define, part),
            Kind::Join(operator) => {
                let members: Vec<_> = inside.iter().map(|&it| self.part(it, part)).collect();
                self.join(operator, members)
            }
            Kind::Repeat(count) => {
                let body = self.part(inside[0], part);
                self.repeat(body, count)
            }
            Kind::Documented(_) => self.part(inside[0], part),
            Kind::Attribute(..) => self.repeat(id, Count::ONE_OR_MORE),
            _ => Id::TEXT,
        });
        self.parts.insert((id, part), copy);
        copy
    }

    fn part_of_define(&mut self, define: usize, part: Part) -> Id {
        if let Some(&known) = self.partial.get(&(define, part)) {
            return known;
        }
        let body = self.defines[define].body;
        let mut copy = self.part(body, part);
        if !matches!(self[copy].kind, Kind::Ref(_) | Kind::Text) {
            let name = format!("{}.{}", self.defines[define].name, part.suffix());
            copy = self.define(&name, copy, self.defines[define].place);
            if part == Part::Attributes {
                self.factor_out(define, copy);
            }
        }
        self.partial.insert((define, part), copy);
        copy
    }

    /// Has a definition refer to its `attributes` and not repeat them, if they stand apart in it.
    fn factor_out(&mut self, define: usize, attributes: Id) {
        let mut members = self.members(self.defines[define].body, Operator::Group);
        members.retain(|&member| self.has(member, CONTENT | DEAD));
        if !members.iter().any(|&member| self.has(member, ATTRIBUTE)) {
            members.insert(0, attributes);
            self.defines[define].body = self.group(members);
        }
    }
}
