//! Documents as binary trees (§4.2): the left child is the first child, and the right the next
//! sibling. An element's attributes are its first children, in the order of their names.
//!
//! | Symbol | Stands for |
//! | --- | --- |
//! | `#` | The end of a list. It alone has arity 0 |
//! | `a`, `{uri}a` | An element |
//! | `@a`, `@a=v` | An attribute, and one with the value `v` |
//! | `#text` | Text that is more than whitespace |
//! | `#other`, `{uri}#other`, `@#other` | Any name that the alphabet has no narrower symbol for |

mod culprits;
mod document;
mod models;
mod observed;
mod schema;
mod tree;
mod types;

use std::borrow::Cow;
use std::iter::successors;

use hedgerow_automata::ranked::{Ranked, Rule, Signature, State, Symbol};
use percent_encoding::percent_decode_str;

pub(crate) use self::document::documents;
pub(crate) use self::observed::of_formula;
pub(crate) use self::tree::{decode, encode};
use crate::subject::split;

const END: &str = "#";
const TEXT: &str = "#text";
const OTHER: &str = "#other";

/// How much of a document its encoding has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Elements, attributes, and where there is text.
    Whole,
    /// Elements alone.
    Elements,
}

/// What a symbol stands for. Its names and values are still escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Letter<'a> {
    End,
    Text,
    Element(&'a str),
    Attribute(&'a str, Option<&'a str>),
}

impl<'a> Letter<'a> {
    fn of(symbol: &'a str) -> Self {
        match (symbol, symbol.strip_prefix('@')) {
            (END, _) => Self::End,
            (TEXT, _) => Self::Text,
            (_, None) => Self::Element(symbol),
            (_, Some(rest)) => match rest.split_once('=') {
                Some((name, value)) => Self::Attribute(name, Some(value)),
                None => Self::Attribute(rest, None),
            },
        }
    }

    /// The name of an attribute, unless it is a wildcard. Those can stand anywhere among the rest.
    fn ordered(self) -> Option<&'a str> {
        match self {
            Self::Attribute(name, _) if !is_wildcard(name) => Some(name),
            _ => None,
        }
    }
}

fn is_wildcard(name: &str) -> bool {
    split(name).1 == OTHER
}

/// Text with `%` and a number for each character that means something here or in Timbuk.
fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if "%:(),=@#`[]{}>;→".contains(character)
            || character.is_whitespace()
            || character.is_control()
        {
            let bytes = character.to_string().into_bytes();
            escaped.extend(bytes.iter().map(|it| format!("%{it:02X}")));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

fn unescaped(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8_lossy()
}

/// The symbol of an element with this name.
fn element(name: &str) -> String {
    match split(name) {
        ("", local) => escaped(local),
        (namespace, local) => format!("{{{}}}{}", escaped(namespace), escaped(local)),
    }
}

/// The symbol of an attribute with this name, and perhaps this value.
fn attribute(name: &str, value: Option<&str>) -> String {
    let value = value.iter().map(|it| format!("={}", escaped(it)));
    format!("@{}{}", element(name), String::from_iter(value))
}

/// The symbol of the other elements in a namespace.
fn rest_of(namespace: &str) -> String {
    format!("{{{}}}{OTHER}", escaped(namespace))
}

/// The symbol that stands for this one where an alphabet lacks it.
fn wider(symbol: &str) -> Option<String> {
    let (sign, name) = match Letter::of(symbol) {
        Letter::Attribute(name, Some(_)) => return Some(format!("@{name}")),
        Letter::Attribute(name, None) => ("@", name),
        Letter::Element(name) => ("", name),
        Letter::End | Letter::Text => return None,
    };
    match split(name) {
        _ if name == OTHER => None,
        (_, OTHER) => Some(format!("{sign}{OTHER}")),
        (namespace, _) => Some(format!("{sign}{{{namespace}}}{OTHER}")),
    }
}

/// The narrowest symbol of an alphabet that stands for this one.
fn resolve(signature: &Signature, symbol: &str) -> Option<Symbol> {
    let wide = || successors(wider(symbol), |it| wider(it)).find_map(|it| signature.find(&it, 2));
    signature.find(symbol, 2).or_else(wide)
}

/// The symbols that every export has.
fn alphabet(detail: Detail) -> Signature {
    let mut signature = Signature::default();
    signature.add(END, 0);
    signature.add(OTHER, 2);
    if detail == Detail::Whole {
        signature.add(TEXT, 2);
        signature.add(&format!("@{OTHER}"), 2);
    }
    signature
}

/// Whether the terms over an alphabet can be taken for lists of unranked trees.
pub(crate) fn is_binary(signature: &Signature) -> bool {
    let arity = |it| if signature.name(it) == END { 0 } else { 2 };
    signature.find(END, 0).is_some()
        && signature
            .symbols()
            .all(|it| signature.arity(it) == arity(it))
}

/// Whether an automaton is about documents alone, as an export is.
pub(crate) fn is_over_documents(signature: &Signature) -> bool {
    signature.find(OTHER, 2).is_some() && is_binary(signature)
}

pub(crate) fn detail(signature: &Signature) -> Detail {
    let mut letters = signature.symbols().map(|it| Letter::of(signature.name(it)));
    match letters.all(|it| matches!(it, Letter::End | Letter::Element(_))) {
        true => Detail::Elements,
        false => Detail::Whole,
    }
}

/// An automaton over a larger alphabet. Its wildcards cover the names that are new to it. If it
/// was about elements alone, it allows any attributes and text.
pub(crate) fn widened(automaton: &Ranked, signature: &Signature) -> Ranked {
    let own = automaton.signature();
    let wide = automaton.over(signature, |it| match signature.name(it) {
        END => own.find(END, 0),
        symbol => resolve(own, symbol),
    });
    if detail(own) == detail(signature) {
        return wide;
    }
    let (end, mut rules) = (State(wide.states().len() as u32), wide.rules().to_vec());
    for symbol in signature.symbols() {
        let rule = |target, children: &[State]| Rule {
            target,
            symbol,
            children: children.into(),
        };
        match Letter::of(signature.name(symbol)) {
            Letter::End => rules.push(rule(end, &[])),
            Letter::Element(_) => {}
            _ => rules.extend(wide.states().map(|it| rule(it, &[end, it]))),
        }
    }
    let names = wide.states().map(|it| wide.name(it)).chain(["end"]);
    let (names, finals) = (names.map(Into::into).collect(), wide.finals().into());
    Ranked::new(signature.clone(), names, finals, rules)
}
