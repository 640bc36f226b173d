//! Small values and types, and matching by backtracking.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use fastrand::Rng;

pub(crate) const NAMES: [&str; 3] = ["a", "b", "c"];

/// What every generated program starts with.
pub(crate) const PRELUDE: &str =
    "type Content = (String | ~[Any])*\ntype Tree = (a[Tree] | b[Tree])*\n";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Node {
    /// With the value of its attribute `k`, if it has that.
    Element(String, Option<String>, Vec<Node>),
    Text(String),
}

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Empty,
    Text,
    /// It is the whole content.
    Integer,
    Content,
    Tree,
    /// With no name it is `~`.
    Element(Option<&'static str>, Attribute, Box<Type>),
    Sequence(Box<[Type; 2]>),
    Choice(Box<[Type; 2]>),
    Shuffle(Box<[Type; 2]>),
    Except(Box<[Type; 2]>),
    Repeat(Box<Type>, usize, Option<usize>),
    Bind(Box<Type>, char),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Attribute {
    None,
    Optional,
    Required,
    Integer,
}

/// Each node that is bound, with its variable, by the way to it.
pub(crate) type Bindings = Vec<(char, Vec<usize>)>;

impl Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, attribute, content) = match self {
            Self::Element(name, attribute, content) => (name, attribute, content),
            Self::Text(text) => return f.write_str(text),
        };
        let attribute = attribute
            .iter()
            .map(|it| format!(" k=\"{it}\""))
            .collect::<String>();
        match &*xml(content) {
            "" => write!(f, "<{name}{attribute}/>"),
            content => write!(f, "<{name}{attribute}>{content}</{name}>"),
        }
    }
}

pub(crate) fn xml(nodes: &[Node]) -> String {
    nodes.iter().map(Node::to_string).collect()
}

pub(crate) fn element(name: &str, content: Vec<Node>) -> Node {
    Node::Element(name.into(), None, content)
}

/// Some nodes, with neighbouring texts as one.
pub(crate) fn joined(nodes: impl IntoIterator<Item = Node>) -> Vec<Node> {
    let mut all = Vec::new();
    for node in nodes {
        match (all.last_mut(), node) {
            (Some(Node::Text(earlier)), Node::Text(text)) => *earlier += &text,
            (_, node) => all.push(node),
        }
    }
    all
}

/// Reads what [`xml`] writes.
pub(crate) fn parse(text: &mut &str) -> Vec<Node> {
    let mut nodes = Vec::new();
    while !text.is_empty() && !text.starts_with("</") {
        let Some(tag) = text.strip_prefix('<') else {
            let (words, rest) = text.split_at(text.find('<').unwrap_or(text.len()));
            nodes.push(Node::Text(words.into()));
            *text = rest;
            continue;
        };
        let (tag, rest) = tag.split_once('>').unwrap();
        *text = rest;
        let content = if tag.ends_with('/') {
            Vec::new()
        } else {
            parse(text)
        };
        if !tag.ends_with('/') {
            *text = text.split_once('>').unwrap().1;
        }
        let name = tag.split([' ', '/']).next().unwrap();
        nodes.push(Node::Element(
            name.into(),
            tag.split_once(" k=\"")
                .and_then(|it| it.1.split('"').next())
                .map(Into::into),
            content,
        ));
    }
    nodes
}

/// All the sequences with at most so many nodes, of which an attribute is one.
pub(crate) fn sequences(size: usize) -> Vec<Vec<Node>> {
    let mut exact = vec![vec![Vec::new()]];
    for size in 1..=size {
        let mut all = Vec::new();
        for first in 1..=size {
            let mut heads = Vec::from_iter(
                ["t", "1"]
                    .iter()
                    .filter(|_| first == 1)
                    .map(|&it| Node::Text(it.into())),
            );
            for (name, value) in NAMES
                .iter()
                .flat_map(|name| [None, Some("v"), Some("1")].map(|it| (name, it)))
            {
                let contents = (first - 1)
                    .checked_sub(usize::from(value.is_some()))
                    .map(|it| &exact[it]);
                let make = |it: &Vec<Node>| {
                    Node::Element(name.to_string(), value.map(Into::into), it.clone())
                };
                heads.extend(contents.into_iter().flatten().map(make));
            }
            for head in heads {
                let fits = |rest: &&Vec<Node>| {
                    !matches!((&head, rest.first()), (Node::Text(_), Some(Node::Text(_))))
                };
                all.extend(
                    exact[size - first]
                        .iter()
                        .filter(fits)
                        .map(|rest| [std::slice::from_ref(&head), rest].concat()),
                );
            }
        }
        exact.push(all);
    }
    exact.concat()
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "()"),
            Self::Text => write!(f, "String"),
            Self::Integer => write!(f, "Integer"),
            Self::Content => write!(f, "Content"),
            Self::Tree => write!(f, "Tree"),
            Self::Element(name, attribute, content) => {
                let attribute =
                    ["", "@k[String]?, ", "@k[String], ", "@k[Integer], "][*attribute as usize];
                write!(f, "{}[{attribute}{content}]", name.unwrap_or("~"))
            }
            Self::Sequence(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Self::Choice(parts) => write!(f, "({} | {})", parts[0], parts[1]),
            Self::Shuffle(parts) => write!(f, "({} && {})", parts[0], parts[1]),
            Self::Except(parts) => write!(f, "({} \\ {})", parts[0], parts[1]),
            Self::Repeat(body, min, Some(max)) => write!(f, "({body}){{{min},{max}}}"),
            Self::Repeat(body, min, None) => write!(f, "({body}){{{min},}}"),
            Self::Bind(inner, variable) => write!(f, "({inner} as {variable})"),
        }
    }
}

fn is_integer(text: &str) -> bool {
    text.trim().parse::<i128>().is_ok()
}

impl Type {
    /// A type for content. With `binders`, a pattern that has some of those variables.
    pub(crate) fn random(rng: &mut Rng, depth: usize, binders: &[char]) -> Self {
        if let Some(&variable) = rng.choice(binders).filter(|_| rng.u8(..3) == 0) {
            let others = Vec::from_iter(binders.iter().copied().filter(|&it| it != variable));
            return Self::Bind(Self::random(rng, depth, &others).into(), variable);
        }
        let mut part = || Self::random(rng, depth.saturating_sub(1), binders);
        let parts = (depth > 0).then(|| Box::new([part(), part()]));
        match (rng.u8(..12), parts) {
            (0, _) => [
                Self::Empty,
                Self::Text,
                Self::Content,
                Self::Content,
                Self::Tree,
            ][rng.usize(..5)]
            .clone(),
            (1..=3, Some(parts)) => Self::Sequence(parts),
            (4..=5, Some(parts)) => Self::Choice(parts),
            (6..=8, Some(parts)) => {
                let (min, max) =
                    [(0, None), (0, None), (1, None), (0, Some(1)), (1, Some(2))][rng.usize(..5)];
                Self::Repeat(parts[0].clone().into(), min, max)
            }
            (9, Some(_)) if binders.is_empty() => {
                Self::Shuffle([0, 1].map(|_| Self::random(rng, 0, &[])).into())
            }
            (_, parts) => {
                let content = match (rng.u8(..8), parts) {
                    (0, _) => Self::Integer,
                    (1, _) => Self::Text,
                    (2, _) => Self::Content,
                    (3..=5, Some(parts)) => parts[0].clone(),
                    _ => Self::Empty,
                };
                let attribute = [Attribute::Optional, Attribute::Required, Attribute::Integer]
                    .get(rng.usize(..9))
                    .copied();
                let name = NAMES.get(rng.usize(..7) / 2).copied();
                Self::Element(name, attribute.unwrap_or(Attribute::None), content.into())
            }
        }
    }

    /// Its values among `small`, and some larger ones.
    pub(crate) fn values(&self, small: &[Vec<Node>], rng: &mut Rng) -> Vec<Vec<Node>> {
        let made = (0..60).map(|_| self.sample(rng, small));
        let made = made.filter(|it| it.len() <= 8 && xml(it).len() < 120);
        let all = BTreeSet::from_iter(small.iter().cloned().chain(made));
        all.into_iter().filter(|it| self.has(it)).collect()
    }

    /// Something that is likely to be one of its values.
    fn sample(&self, rng: &mut Rng, small: &[Vec<Node>]) -> Vec<Node> {
        joined(match self {
            Self::Empty => Vec::new(),
            Self::Text => Vec::from_iter(
                ["t", "1"]
                    .get(rng.usize(..3))
                    .map(|&it| Node::Text(it.into())),
            ),
            Self::Integer => vec![Node::Text("1".into())],
            Self::Content => small[rng.usize(..40)].clone(),
            Self::Tree => rng
                .choice(Vec::from_iter(small[..80].iter().filter(|it| is_tree(it))))
                .unwrap()
                .clone(),
            Self::Element(name, attribute, content) => {
                let values = [None, Some("v"), Some("1")]
                    .into_iter()
                    .filter(|&it| attribute.allows(it));
                let value = rng.choice(Vec::from_iter(values)).flatten().map(Into::into);
                let name = name.unwrap_or(NAMES[rng.usize(..3)]).into();
                vec![Node::Element(name, value, content.sample(rng, small))]
            }
            Self::Sequence(parts) => parts.iter().flat_map(|it| it.sample(rng, small)).collect(),
            Self::Choice(parts) => parts[rng.usize(..2)].sample(rng, small),
            Self::Shuffle(parts) => {
                let mut nodes = Vec::from_iter(parts.iter().flat_map(|it| it.sample(rng, small)));
                rng.shuffle(&mut nodes);
                nodes
            }
            Self::Repeat(body, min, max) => (0..rng.usize(*min..=max.unwrap_or(3)))
                .flat_map(|_| body.sample(rng, small))
                .collect(),
            Self::Except(parts) => parts[0].sample(rng, small),
            Self::Bind(inner, _) => inner.sample(rng, small),
        })
    }

    pub(crate) fn has(&self, nodes: &[Node]) -> bool {
        !self.matches(nodes, &[]).is_empty()
    }

    /// Every way to match all of some nodes, the preferred first. `path` is the way to their parent.
    pub(crate) fn matches(&self, nodes: &[Node], path: &[usize]) -> Vec<Bindings> {
        let whole = self
            .prefixes(nodes, 0, path)
            .into_iter()
            .filter(|it| it.0 == nodes.len());
        whole.map(|it| it.1).collect()
    }

    /// Every way to match some nodes from `at` on, with where it ends.
    fn prefixes(&self, nodes: &[Node], at: usize, path: &[usize]) -> Vec<(usize, Bindings)> {
        let plain = |ends: Vec<usize>| Vec::from_iter(ends.into_iter().map(|it| (it, Vec::new())));
        let longest = |fits: &dyn Fn(&[Node]) -> bool| {
            plain(
                (at..=nodes.len())
                    .rev()
                    .filter(|&it| fits(&nodes[at..it]))
                    .collect(),
            )
        };
        let mut ways = match (self, nodes.get(at)) {
            (Self::Text, Some(Node::Text(_))) => plain(vec![at + 1]),
            (Self::Empty | Self::Text, _) => plain(vec![at]),
            (Self::Integer, Some(Node::Text(text))) if is_integer(text) => plain(vec![at + 1]),
            (Self::Content, _) => longest(&|_| true),
            (Self::Tree, _) => longest(&is_tree),
            (Self::Element(name, attribute, content), Some(Node::Element(own, value, inside)))
                if name.is_none_or(|it| it == own) && attribute.allows(value.as_deref()) =>
            {
                let inner = content.matches(inside, &[path, &[at]].concat());
                inner.into_iter().map(|it| (at + 1, it)).collect()
            }
            (Self::Integer | Self::Element(..), _) => Vec::new(),
            (Self::Sequence(parts), _) => then(parts[0].prefixes(nodes, at, path), |it| {
                parts[1].prefixes(nodes, it, path)
            }),
            (Self::Choice(parts), _) => parts
                .iter()
                .flat_map(|it| it.prefixes(nodes, at, path))
                .collect(),
            (Self::Shuffle(parts), _) => longest(&|it| is_shuffle(it, parts)),
            (Self::Except(parts), _) => {
                let mut ways = parts[0].prefixes(nodes, at, path);
                ways.retain(|it| !parts[1].has(&nodes[at..it.0]));
                ways
            }
            (&Self::Repeat(ref body, min, max), _) => {
                let mut rounds = body.prefixes(nodes, at, path);
                let may_end = min == 0 || body.has(&[]);
                rounds.retain(|it| it.0 > at && max != Some(0));
                let rest = Self::Repeat(
                    body.clone(),
                    min.saturating_sub(1),
                    max.map(|it| it.saturating_sub(1)),
                );
                [
                    then(rounds, |it| rest.prefixes(nodes, it, path)),
                    plain(Vec::from_iter(may_end.then_some(at))),
                ]
                .concat()
            }
            (Self::Bind(inner, variable), _) => {
                let mut ways = inner.prefixes(nodes, at, path);
                for (end, bindings) in &mut ways {
                    bindings.extend((at..*end).map(|it| (*variable, [path, &[it]].concat())));
                    bindings.sort();
                }
                ways
            }
        };
        let mut seen = BTreeSet::new();
        ways.retain(|it| seen.insert(it.clone()));
        ways
    }
}

fn then(
    firsts: Vec<(usize, Bindings)>,
    rest: impl Fn(usize) -> Vec<(usize, Bindings)>,
) -> Vec<(usize, Bindings)> {
    let mut ways = Vec::new();
    for (middle, first) in firsts {
        for (end, mut bindings) in rest(middle) {
            bindings.extend(first.clone());
            bindings.sort();
            ways.push((end, bindings));
        }
    }
    ways
}

fn is_tree(nodes: &[Node]) -> bool {
    (nodes.iter()).all(|it| matches!(it, Node::Element(name, None, inside) if ["a", "b"].contains(&&**name) && is_tree(inside)))
}

fn is_shuffle(nodes: &[Node], parts: &[Type; 2]) -> bool {
    (0..1_u32 << nodes.len().min(12)).any(|sides| {
        let side = |bit| {
            joined(
                (0..)
                    .zip(nodes)
                    .filter(|it| sides.checked_shr(it.0).unwrap_or(0) & 1 == bit)
                    .map(|it| it.1.clone()),
            )
        };
        parts[0].has(&side(0)) && parts[1].has(&side(1))
    })
}

impl Attribute {
    fn allows(self, value: Option<&str>) -> bool {
        match self {
            Self::None => value.is_none(),
            Self::Optional => true,
            Self::Required => value.is_some(),
            Self::Integer => value.is_some_and(is_integer),
        }
    }
}

/// All that a variable is given of some nodes.
pub(crate) fn bound(variable: char, bindings: &Bindings, nodes: &[Node]) -> Vec<Node> {
    let node = |path: &[usize]| {
        let step = |node: &Node, &at: &usize| match node {
            Node::Element(_, _, inside) => inside[at].clone(),
            Node::Text(_) => unreachable!("text has nothing inside"),
        };
        path[1..]
            .iter()
            .fold(nodes[path[0]].clone(), |node, at| step(&node, at))
    };
    joined(
        bindings
            .iter()
            .filter(|it| it.0 == variable)
            .map(|it| node(&it.1)),
    )
}

/// The seeds of a test. `HEDGEROW_CASES` sets how many there are.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("HEDGEROW_CASES").map_or(usual, |it| it.parse().unwrap())
}
