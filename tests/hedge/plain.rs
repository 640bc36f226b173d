//! What a type means, by trying every way to cut a value. It is the twin of the lowering.

use std::fmt;

#[derive(Clone)]
pub(crate) enum Item {
    Attribute(&'static str, &'static str),
    Text(&'static str),
    Element(&'static str, Vec<Item>),
}

/// As it is written, and with its members among the few that documents use.
pub(crate) type Class = (&'static str, &'static [&'static str]);

pub(crate) enum Type {
    Empty,
    Any,
    Text,
    Value(Class),
    Attribute(Class, Class),
    Element(Class, Box<Type>),
    Named(usize),
    Repeat(Box<Type>, usize, Option<usize>),
    /// With its sign.
    Pair(Box<Type>, &'static str, Box<Type>),
}

impl Type {
    pub(crate) fn matches(&self, items: &[&Item], named: &[Type]) -> bool {
        match (self, items) {
            (Self::Empty, []) | (Self::Any, _) => true,
            (Self::Text, _) => items.iter().all(|it| matches!(it, Item::Text(_))),
            (Self::Value(values), [Item::Text(text)]) => values.1.contains(text),
            (Self::Attribute(names, values), [Item::Attribute(name, value)]) => {
                names.1.contains(name) && values.1.contains(value)
            }
            (Self::Element(names, content), [Item::Element(name, inside)]) => {
                names.1.contains(name) && content.matches(&Vec::from_iter(inside), named)
            }
            (Self::Named(place), _) => named[*place].matches(items, named),
            (Self::Repeat(body, min, max), _) => body.rounds(*min, *max, items, named),
            (Self::Pair(left, sign, right), _) => {
                let [left, right] =
                    [left, right].map(|it| |part: &[&Item]| it.matches(part, named));
                match *sign {
                    "|" => left(items) || right(items),
                    "&" => left(items) && right(items),
                    "\\" => left(items) && !right(items),
                    _ => {
                        cuts(items, *sign == ",").any(|[first, rest]| left(&first) && right(&rest))
                    }
                }
            }
            _ => false,
        }
    }

    fn rounds(&self, min: usize, max: Option<usize>, items: &[&Item], named: &[Type]) -> bool {
        if items.is_empty() {
            return min == 0 || self.matches(&[], named);
        }
        let (min, fewer) = (min.saturating_sub(1), max.map(|it| it.saturating_sub(1)));
        max != Some(0)
            && cuts(items, true).any(|[first, rest]| {
                !first.is_empty()
                    && self.matches(&first, named)
                    && self.rounds(min, fewer, &rest, named)
            })
    }
}

/// Each way to share out some items. If it `is_ordered`, only attributes may go out of turn.
fn cuts<'i>(items: &[&'i Item], is_ordered: bool) -> impl Iterator<Item = [Vec<&'i Item>; 2]> {
    (0..1_usize << items.len()).filter_map(move |mask| {
        let (mut parts, mut last) = ([Vec::new(), Vec::new()], 0);
        for (place, &item) in items.iter().enumerate() {
            let side = mask >> place & 1;
            if is_ordered
                && !matches!(item, Item::Attribute(..))
                && side < std::mem::replace(&mut last, side)
            {
                return None;
            }
            parts[side].push(item);
        }
        Some(parts)
    })
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("()"),
            Self::Any => f.write_str("Any"),
            Self::Text => f.write_str("String"),
            Self::Value(values) => f.write_str(values.0),
            Self::Attribute(names, values) => write!(f, "@{}[{}]", names.0, values.0),
            Self::Element(names, content) => write!(f, "{}[{content}]", names.0),
            Self::Named(place) => write!(f, "T{place}"),
            Self::Repeat(body, min, None) => write!(f, "{body}{{{min},}}"),
            Self::Repeat(body, min, Some(max)) => write!(f, "{body}{{{min},{max}}}"),
            Self::Pair(left, sign, right) => write!(f, "({left} {sign} {right})"),
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Attribute(name, value) => write!(f, " {name}='{value}'"),
            Self::Text(text) => f.write_str(text),
            Self::Element(name, inside) => {
                let count = inside.partition_point(|it| matches!(it, Self::Attribute(..)));
                let [attributes, content] = [&inside[..count], &inside[count..]]
                    .map(|items| String::from_iter(items.iter().map(Self::to_string)));
                write!(f, "<{name}{attributes}>{content}</{name}>")
            }
        }
    }
}
