//! The conformance rules of §3.2 and §15.1, run as they are written: try every way to split an
//! element's attributes and children between two operands.

use std::{fmt, iter, ptr};

use hedgerow_values::{Builtin, Datatype, NoContext, ValueSet};
use hedgerow_xml::{Origin, Source, Span, chars};
use rustc_hash::FxHashMap;

use crate::{Builder, Count, Dialect, ExpandedName, Grammar, NameSet, TermId, TypeId};

/// Types by number. The root is called `root`, and has the first.
#[derive(Debug)]
pub(super) struct Schema {
    pub(super) types: Vec<Pattern>,
}

#[derive(Clone, Debug)]
pub(super) enum Pattern {
    Empty,
    Nothing,
    Text,
    Value(Values),
    Attribute(Names, Values),
    Element(Names, usize),
    Sequence(Box<Self>, Box<Self>),
    Choice(Box<Self>, Box<Self>),
    Shuffle(Box<Self>, Box<Self>),
    Repeat(Box<Self>, Count),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Names {
    One(&'static str),
    Either(&'static str, &'static str),
    AllBut(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Values {
    Any,
    Digits,
    Exactly(&'static str),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    pub(super) name: String,
    pub(super) attributes: Vec<(&'static str, &'static str)>,
    pub(super) children: Vec<Child>,
}

#[derive(Clone, Debug)]
pub(super) enum Child {
    Text(String),
    Element(Tree),
}

impl Names {
    pub(super) fn contains(self, name: &str) -> bool {
        match self {
            Self::One(only) => name == only,
            Self::Either(first, second) => name == first || name == second,
            Self::AllBut(excluded) => name != excluded,
        }
    }

    fn set(self) -> NameSet {
        let one = |local| NameSet::from(ExpandedName::new("", local));
        match self {
            Self::One(only) => one(only),
            Self::Either(first, second) => one(first).union(&one(second)),
            Self::AllBut(excluded) => NameSet::any().difference(&one(excluded)),
        }
    }
}

impl Values {
    pub(super) fn contains(self, text: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Digits => chars::trim(text).parse::<u128>().is_ok(),
            Self::Exactly(only) => text == only,
        }
    }

    fn set(self) -> ValueSet {
        match self {
            Self::Any => ValueSet::any(),
            Self::Digits => ValueSet::of(Datatype::builtin(Builtin::Integer)),
            Self::Exactly("") => ValueSet::empty_string(),
            Self::Exactly(only) => {
                ValueSet::constant(Datatype::builtin(Builtin::String), only, &NoContext).unwrap()
            }
        }
    }
}

impl Pattern {
    pub(super) fn child(name: &'static str, ty: usize) -> Self {
        Self::Element(Names::One(name), ty)
    }

    pub(super) fn then(self, next: Self) -> Self {
        Self::Sequence(self.into(), next.into())
    }

    fn term(&self, builder: &mut Builder, types: &[TypeId], span: &Span) -> TermId {
        let mut both =
            |left: &Self, right: &Self| [left, right].map(|it| it.term(builder, types, span));
        match self {
            Self::Empty => TermId::EMPTY,
            Self::Nothing => TermId::NOTHING,
            Self::Text => TermId::TEXT,
            Self::Value(values) => builder.value(values.set()),
            Self::Attribute(names, values) => {
                builder.attribute(names.set(), values.set(), span.clone())
            }
            Self::Element(names, ty) => builder.element(names.set(), types[*ty], span.clone()),
            Self::Sequence(left, right) => {
                let operands = both(left, right);
                builder.sequence(&operands)
            }
            Self::Choice(left, right) => {
                let operands = both(left, right);
                builder.choice(&operands)
            }
            Self::Shuffle(left, right) => {
                let operands = both(left, right);
                builder.shuffle(&operands)
            }
            Self::Repeat(body, count) => {
                let body = body.term(builder, types, span);
                builder.repeat(body, *count)
            }
        }
    }
}

impl Schema {
    pub(super) fn grammar(&self) -> Grammar {
        let span = Source::new(Origin::schema_stream("schema"), "").span(0..0);
        let mut builder = Builder::new(Dialect::Namespaces);
        let declare = |_| builder.declare_type(None, span.clone());
        let types: Vec<_> = self.types.iter().map(declare).collect();
        for (&ty, pattern) in iter::zip(&types, &self.types) {
            let content = pattern.term(&mut builder, &types, &span);
            builder.define_type(ty, content);
        }
        let start = Pattern::child("root", 0).term(&mut builder, &types, &span);
        builder.finish(start)
    }

    pub(super) fn accepts(&self, tree: &Tree) -> bool {
        tree.name == "root" && self.types_of(tree)[0]
    }

    /// For each type, whether the tree has it.
    fn types_of(&self, tree: &Tree) -> Vec<bool> {
        let no_text = [Child::Text(String::new())];
        let children = if tree.children.is_empty() {
            &no_text
        } else {
            &*tree.children
        };
        let types = children.iter().map(|child| match child {
            Child::Element(tree) => self.types_of(tree),
            Child::Text(_) => Vec::new(),
        });
        let mut matcher = Matcher {
            tree,
            children,
            types: types.collect(),
            known: FxHashMap::default(),
        };
        let is_blank =
            |&at: &usize| matches!(&children[at], Child::Text(it) if chars::is_blank(it));
        let blank = (0..children.len())
            .filter(is_blank)
            .fold(0, |set, at| set | 1 << at);
        let (attributes, all) = ((1 << tree.attributes.len()) - 1, (1 << children.len()) - 1);
        let mut has =
            |ty| subsets(blank).any(|skipped| matcher.matches(ty, attributes, all ^ skipped));
        self.types.iter().map(&mut has).collect()
    }
}

/// Some of an element's attributes, or some of its children, as bits.
type Set = u32;

fn subsets(set: Set) -> impl Iterator<Item = Set> + Clone {
    iter::successors(Some(set), move |&subset| {
        subset.checked_sub(1).map(|next| next & set)
    })
}

fn prefixes(set: Set) -> impl Iterator<Item = Set> + Clone {
    iter::successors(Some(set), |&prefix| {
        prefix.checked_ilog2().map(|last| prefix ^ 1 << last)
    })
}

struct Matcher<'a> {
    tree: &'a Tree,
    children: &'a [Child],
    types: Vec<Vec<bool>>,
    known: FxHashMap<(*const Pattern, u64, Set, Set), bool>,
}

impl Matcher<'_> {
    fn matches(&mut self, pattern: &Pattern, attributes: Set, children: Set) -> bool {
        self.matches_after(pattern, 0, attributes, children)
    }

    /// `rounds` is how many a repeat has had already.
    fn matches_after(
        &mut self,
        pattern: &Pattern,
        rounds: u64,
        attributes: Set,
        children: Set,
    ) -> bool {
        let key = (ptr::from_ref(pattern), rounds, attributes, children);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let only = |set: Set, other: Set| {
            (set.is_power_of_two() && other == 0).then(|| set.ilog2() as usize)
        };
        let child = only(children, attributes).map(|at| (&self.children[at], at));
        let mut in_order =
            subsets(attributes).flat_map(|some| prefixes(children).map(move |it| (some, it)));
        let mut in_any_order =
            subsets(attributes).flat_map(|some| subsets(children).map(move |it| (some, it)));
        let mut split = |left, right, (some, part): (Set, Set)| {
            self.matches(left, some, part)
                && self.matches(right, attributes ^ some, children ^ part)
        };
        let verdict = match pattern {
            Pattern::Empty => attributes == 0 && children == 0,
            Pattern::Nothing => false,
            Pattern::Text | Pattern::Value(Values::Any) => {
                let is_text = |at: usize| matches!(self.children[at], Child::Text(_));
                attributes == 0
                    && (0..self.children.len()).all(|at| children >> at & 1 == 0 || is_text(at))
            }
            Pattern::Value(values) => {
                matches!(child, Some((Child::Text(it), _)) if values.contains(it))
            }
            Pattern::Element(names, ty) => {
                matches!(child, Some((Child::Element(it), at)) if names.contains(&it.name) && self.types[at][*ty])
            }
            Pattern::Attribute(names, values) => only(attributes, children).is_some_and(|at| {
                let (name, value) = self.tree.attributes[at];
                names.contains(name) && values.contains(value)
            }),
            Pattern::Choice(left, right) => {
                self.matches(left, attributes, children)
                    || self.matches(right, attributes, children)
            }
            Pattern::Sequence(left, right) => in_order.any(|cut| split(left, right, cut)),
            Pattern::Shuffle(left, right) => in_any_order.any(|cut| split(left, right, cut)),
            Pattern::Repeat(_, count) if rounds >= count.min && attributes | children == 0 => true,
            Pattern::Repeat(_, count) if rounds == count.max => false,
            Pattern::Repeat(body, count) => in_order.any(|(some, part)| {
                (some | part != 0 || rounds < count.min)
                    && self.matches(body, some, part)
                    && self.matches_after(pattern, rounds + 1, attributes ^ some, children ^ part)
            }),
        };
        self.known.insert(key, verdict);
        verdict
    }
}

impl Tree {
    pub(super) fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub(super) fn leaf(name: &str) -> Child {
        Child::Element(Self::named(name))
    }
}

/// As XML. Text of several characters is cut by a comment, so that it arrives in pieces.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}", self.name)?;
        for (name, value) in &self.attributes {
            write!(f, " {name}='{value}'")?;
        }
        f.write_str(">")?;
        for child in &self.children {
            match child {
                Child::Text(text) if text.len() > 1 => {
                    write!(f, "{}<!---->{}", &text[..1], &text[1..])?
                }
                Child::Text(text) => f.write_str(text)?,
                Child::Element(tree) => tree.fmt(f)?,
            }
        }
        write!(f, "</{}>", self.name)
    }
}
