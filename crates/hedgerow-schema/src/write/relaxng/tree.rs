//! A schema in the patterns of RELAX NG, and in neither of its syntaxes.

use std::ops::Index;

use hedgerow_grammar::annotation::{Entry, Remarks};
use hedgerow_grammar::draft::{Documentation, Draft};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::{Builtin, Facet};
use hedgerow_xml::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{Marks, Part};
pub(super) use crate::relaxng::Operator;
use crate::write::names::Names;
use crate::write::widening;

/// The most copies that a count is written out as.
pub(super) const MOST_COPIES: u64 = 100;

/// What a tree will be written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    RelaxNg,
    /// It has counts, and a list can stand wherever other data can.
    Hedge,
}

/// The place of a node in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub(super) usize);

impl Id {
    pub(super) const EMPTY: Self = Self(0);
    pub(super) const NOT_ALLOWED: Self = Self(1);
    pub(super) const TEXT: Self = Self(2);
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) kind: Kind,
    /// The members of a join, the exception to data if it has one, or else one pattern or none.
    pub(super) children: Vec<Id>,
    pub(super) span: Option<Span>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Empty,
    NotAllowed,
    Text,
    /// The definition with this number.
    Ref(usize),
    Element(NameSet),
    /// With its default value.
    Attribute(NameSet, Option<String>),
    Join(Operator),
    /// In RELAX NG, `?`, `*` or `+`.
    Repeat(Count),
    List,
    Data(Builtin, Vec<(Facet, String)>),
    Value(Builtin, Literal),
    Documented(Box<Remarks>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Text(String),
    Name(ExpandedName),
}

pub(super) struct Define {
    pub(super) name: String,
    pub(super) documentation: Documentation,
    pub(super) body: Id,
    /// The number of the author's definition that it is, or that it is written after.
    pub(super) place: usize,
}

/// Nodes may be shared, until [`sharing`](super::sharing) gives those a name.
pub(super) struct Tree {
    pub(super) target: Target,
    pub(super) nodes: Vec<Node>,
    pub(super) documentation: Documentation,
    pub(super) outline: Vec<Entry>,
    pub(super) start: Id,
    pub(super) defines: Vec<Define>,
    pub(super) names: Names,
    pub(super) approximations: Vec<Diagnostic>,
    /// What is known of each node so far.
    pub(super) marks: FxHashMap<Id, Marks>,
    pub(super) parts: FxHashMap<(Id, Part), Id>,
    /// The definitions that are made of a part of another.
    pub(super) partial: FxHashMap<(usize, Part), Id>,
}

impl Tree {
    pub(super) fn new(draft: &Draft, target: Target) -> Self {
        let mut tree = Self {
            target,
            nodes: Vec::new(),
            documentation: draft.documentation.clone(),
            outline: draft.outline.clone(),
            start: Id::NOT_ALLOWED,
            defines: Vec::new(),
            names: Names::default(),
            approximations: Vec::new(),
            marks: FxHashMap::default(),
            parts: FxHashMap::default(),
            partial: FxHashMap::default(),
        };
        for constant in [Kind::Empty, Kind::NotAllowed, Kind::Text] {
            tree.add(constant, []);
        }
        tree
    }

    pub(super) fn add(&mut self, kind: Kind, children: impl Into<Vec<Id>>) -> Id {
        self.nodes.push(Node {
            kind,
            children: children.into(),
            span: None,
        });
        Id(self.nodes.len() - 1)
    }

    /// Makes `id` the same as `other`, wherever it is used.
    pub(super) fn replace(&mut self, id: Id, other: Id) {
        self.nodes[id.0] = self[other].clone();
        self.marks.remove(&id);
    }

    /// Adds a definition, to be written after the one at `place`, and gives a reference to it.
    pub(super) fn define(&mut self, wish: &str, body: Id, place: usize) -> Id {
        self.defines.push(Define {
            name: self.names.claim(wish),
            documentation: Vec::new(),
            body,
            place,
        });
        self.add(Kind::Ref(self.defines.len() - 1), [])
    }

    pub(super) fn widen(&mut self, message: impl std::fmt::Display, span: Option<&Span>) {
        let warning = widening(message, span);
        if self.approximations.last() != Some(&warning) {
            self.approximations.push(warning);
        }
    }

    /// The members, less those that make no difference.
    pub(super) fn join(&mut self, operator: Operator, members: impl Into<Vec<Id>>) -> Id {
        let unit = match operator {
            Operator::Choice => Id::NOT_ALLOWED,
            Operator::Group | Operator::Interleave => Id::EMPTY,
        };
        let mut members = members.into();
        members.retain(|&member| member != unit);
        let is_data = |&id: &Id| matches!(self[id].kind, Kind::Data(..) | Kind::Value(..));
        match *members {
            [] => unit,
            [only] => only,
            _ if members.contains(&Id::EMPTY) && !members.iter().any(is_data) => {
                members.retain(|&member| member != Id::EMPTY);
                let choice = self.choice(members);
                self.repeat(choice, Count::OPTIONAL)
            }
            _ => self.add(Kind::Join(operator), members),
        }
    }

    pub(super) fn choice(&mut self, members: impl Into<Vec<Id>>) -> Id {
        self.join(Operator::Choice, members)
    }

    pub(super) fn group(&mut self, members: impl Into<Vec<Id>>) -> Id {
        self.join(Operator::Group, members)
    }

    /// `body` so many times, where a count that it [cannot say](Self::can_say) loses its long bounds.
    pub(super) fn repeat(&mut self, body: Id, count: Count) -> Id {
        match self[body].kind {
            _ if count.max == 0 => Id::EMPTY,
            _ if count == Count::ONCE => body,
            Kind::NotAllowed if count.min == 0 => Id::EMPTY,
            Kind::Empty | Kind::NotAllowed | Kind::Text => body,
            _ if count.is_numeric() && self.target == Target::RelaxNg => self.unroll(body, count),
            Kind::Repeat(inner) if !count.is_numeric() && !inner.is_numeric() => {
                let (min, max) = (count.min.min(inner.min), count.max.max(inner.max));
                self.add(Kind::Repeat(Count { min, max }), [self[body].children[0]])
            }
            _ => self.add(Kind::Repeat(count), [body]),
        }
    }

    /// Whether [`Self::repeat`] says this count exactly.
    pub(super) fn can_say(&self, Count { min, max }: Count) -> bool {
        let is_short = min <= MOST_COPIES && (max <= MOST_COPIES || max == Count::UNBOUNDED);
        is_short || self.target == Target::Hedge
    }

    fn unroll(&mut self, body: Id, count: Count) -> Id {
        let min = if count.min > MOST_COPIES {
            1
        } else {
            count.min
        };
        let mut copies = vec![body; min as usize];
        if count.max > MOST_COPIES {
            let last = copies
                .pop()
                .map_or(Count::ZERO_OR_MORE, |_| Count::ONE_OR_MORE);
            copies.push(self.repeat(body, last));
        } else {
            copies.extend((min..count.max).map(|_| self.repeat(body, Count::OPTIONAL)));
        }
        self.group(copies)
    }

    pub(super) fn documented(&mut self, documentation: &[String], id: Id) -> Id {
        if documentation.is_empty() {
            return id;
        }
        self.add(
            Kind::Documented(Box::new(documentation.to_vec().into())),
            [id],
        )
    }

    /// The pattern inside all that is said about it, with those remarks as one.
    pub(super) fn remarks(&self, mut id: Id) -> (Id, Remarks) {
        let mut all = Remarks::default();
        while let Kind::Documented(remarks) = &self[id].kind {
            all.extend(remarks);
            id = self[id].children[0];
        }
        (id, all)
    }

    /// The members of a join, with those of the like joins directly in it.
    pub(super) fn members(&self, id: Id, operator: Operator) -> Vec<Id> {
        let (mut members, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match self[id].kind {
                Kind::Join(it) if it == operator => pending.extend(self[id].children.iter().rev()),
                _ => members.push(id),
            }
        }
        members
    }

    /// What an interleave has beside `text`, if it is to be written as `mixed`.
    pub(super) fn mixed(&self, id: Id) -> Option<Vec<Id>> {
        let mut members = self.members(id, Operator::Interleave);
        let text = members.iter().position(|&it| it == Id::TEXT)?;
        members.remove(text);
        (!members.is_empty()).then_some(members)
    }

    /// The patterns directly in a node, or the one that it refers to.
    pub(super) fn inside(&self, id: Id) -> &[Id] {
        match self[id].kind {
            Kind::Ref(define) => std::slice::from_ref(&self.defines[define].body),
            _ => &self[id].children,
        }
    }

    /// The node that `id` stands for, past references and documentation.
    pub(super) fn resolve(&self, mut id: Id) -> Id {
        while let Kind::Ref(_) | Kind::Documented(_) = self[id].kind {
            id = self.inside(id)[0];
        }
        id
    }

    /// Each node that `roots` lead to, once and in order, looking only inside those that `enters`.
    pub(super) fn walk(&self, roots: &[Id], enters: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut pending: Vec<_> = roots.iter().rev().copied().collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(id);
                if enters(id) {
                    pending.extend(self.inside(id).iter().rev());
                }
            }
        }
        found
    }

    /// Each node that is written.
    pub(super) fn written(&self) -> Vec<Id> {
        let bodies = self.defines.iter().map(|define| define.body);
        let roots: Vec<_> = [self.start].into_iter().chain(bodies).collect();
        self.walk(&roots, |_| true)
    }
}

impl Index<Id> for Tree {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }
}
