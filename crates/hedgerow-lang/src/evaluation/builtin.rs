//! The operators and the functions that are built in.

use std::cmp::Ordering;

use hedgerow_grammar::ExpandedName;
use hedgerow_xml::{Result, chars, phrase};

use super::number::{self, Arithmetic};
use super::{Evaluator, Slot, failure};
use crate::heap::{Cursor, Heap, Value, Visit, Walk};

/// A type that a built-in function takes or gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Any,
    Nothing,
    Text,
    Boolean,
    Decimal,
    Integer,
    Count,
    /// As a result, an integer if all the arguments are, and otherwise a decimal.
    Number,
    Element,
    Attribute,
    /// One element or one attribute.
    Tag,
    LocalName,
    /// `item[String]*`
    Items,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Arithmetic(Arithmetic),
    /// Whether two numbers, or with `false` two texts, are in an order that the operator allows.
    Compare(&'static str, bool),
    Not,
    String,
    Length,
    Count,
    Name,
    Upper,
    Lower,
    Trim,
    Substring,
    Before,
    After,
    Contains,
    StartsWith,
    EndsWith,
    Replace,
    Split,
    Fail,
}

/// The name, the parameters and the result of each function and operator.
const SIGNATURES: &[(&str, Builtin, &[Sort], Sort)] = {
    use self::Arithmetic as A;
    use self::Builtin as B;
    use Sort::*;
    &[
        ("+", B::Arithmetic(A::Add), &[Decimal, Decimal], Number),
        ("-", B::Arithmetic(A::Subtract), &[Decimal, Decimal], Number),
        ("*", B::Arithmetic(A::Multiply), &[Decimal, Decimal], Number),
        (
            "div",
            B::Arithmetic(A::Divide),
            &[Decimal, Decimal],
            Decimal,
        ),
        (
            "idiv",
            B::Arithmetic(A::Quotient),
            &[Decimal, Decimal],
            Integer,
        ),
        (
            "mod",
            B::Arithmetic(A::Remainder),
            &[Decimal, Decimal],
            Number,
        ),
        ("abs", B::Arithmetic(A::Abs), &[Decimal], Number),
        ("floor", B::Arithmetic(A::Floor), &[Decimal], Integer),
        ("ceiling", B::Arithmetic(A::Ceiling), &[Decimal], Integer),
        ("round", B::Arithmetic(A::Round), &[Decimal], Integer),
        ("round", B::Arithmetic(A::Round), &[Decimal, Count], Decimal),
        ("not", B::Not, &[Boolean], Boolean),
        ("string", B::String, &[Any], Text),
        ("length", B::Length, &[Text], Count),
        ("count", B::Count, &[Any], Count),
        ("name", B::Name, &[Tag], LocalName),
        ("upper", B::Upper, &[Text], Text),
        ("lower", B::Lower, &[Text], Text),
        ("trim", B::Trim, &[Text], Text),
        ("substring", B::Substring, &[Text, Integer], Text),
        ("substring", B::Substring, &[Text, Integer, Integer], Text),
        ("before", B::Before, &[Text, Text], Text),
        ("after", B::After, &[Text, Text], Text),
        ("contains", B::Contains, &[Text, Text], Boolean),
        ("starts-with", B::StartsWith, &[Text, Text], Boolean),
        ("ends-with", B::EndsWith, &[Text, Text], Boolean),
        ("replace", B::Replace, &[Text, Text, Text], Text),
        ("split", B::Split, &[Text], Items),
        ("split", B::Split, &[Text, Text], Items),
        ("fail", B::Fail, &[Text], Nothing),
    ]
};

impl Sort {
    /// What a value of it is, for messages.
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::Any | Self::Nothing | Self::Items => "a value",
            Self::Text | Self::LocalName => "text",
            Self::Boolean => "a `Boolean`",
            Self::Decimal | Self::Number => "a `Decimal`",
            Self::Integer => "an `Integer`",
            Self::Count => "a `NonNegativeInteger`",
            Self::Element => "one element",
            Self::Attribute => "one attribute",
            Self::Tag => "one element or one attribute",
        }
    }
}

impl Builtin {
    /// The name of the elements that `split` makes, in no namespace.
    pub(crate) const ITEM: &str = "item";

    /// Each meaning of a name, with its parameters and its result.
    pub(crate) fn named(name: &str) -> impl Iterator<Item = (Self, &'static [Sort], Sort)> {
        let own = SIGNATURES.iter().filter(move |it| it.0 == name);
        own.map(|&(_, builtin, parameters, result)| (builtin, parameters, result))
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        SIGNATURES.iter().map(|it| it.0)
    }
}

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, slots: &[Slot]) -> Result<Value> {
        let result = match builtin {
            Builtin::Not => (!self.is_true(slots[0])).to_string(),
            Builtin::Name => {
                let (name, _) = self.tag(slots[0])?;
                self.heap[name].local.to_string()
            }
            Builtin::Count => self.count(slots[0])?.to_string(),
            _ => {
                let texts = slots.iter().map(|&it| self.text(it));
                let texts: Vec<_> = texts.collect::<Result<_>>()?;
                if builtin == Builtin::Split {
                    return self.items(&texts[0], texts.get(1));
                }
                self.spend(cost(builtin, &texts))?;
                compute(builtin, &texts)?
            }
        };
        let value = self.heap.string(&result);
        self.spend(1).map(|()| value)
    }

    pub(super) fn is_true(&mut self, slot: Slot) -> bool {
        let text = Cursor::from(self.get(slot).content).next(self.heap);
        text.is_some_and(|it| matches!(chars::trim(self.heap.characters(it)), "true" | "1"))
    }

    /// All the text of a value's content. For a value with no content, that of its attributes.
    fn text(&mut self, slot: Slot) -> Result<String> {
        let Value {
            attributes,
            content,
        } = self.get(slot);
        let (mut text, mut steps, most) = (String::new(), 0, self.bytes_left());
        let run = if content.is_empty() {
            attributes
        } else {
            content
        };
        for visit in Walk::new(self.heap, run) {
            if let Visit::Text(piece) = visit {
                text += piece;
            }
            steps += Heap::BYTES_PER_NODE;
            if text.len() + steps > most {
                return Err(self.exhaustion());
            }
        }
        self.spend(((text.len() + steps) / Heap::BYTES_PER_NODE) as u64)?;
        Ok(text)
    }

    fn count(&mut self, slot: Slot) -> Result<u64> {
        let (mut cursor, mut count) = (Cursor::from(self.get(slot).content), 0);
        while let Some(node) = cursor.next(self.heap) {
            count += u64::from(self.heap.tag(node).is_some());
            self.spend(1)?;
        }
        Ok(count)
    }

    fn items(&mut self, text: &str, separator: Option<&String>) -> Result<Value> {
        let pieces: Vec<_> = match separator.filter(|it| !it.is_empty()) {
            Some(separator) if !text.is_empty() => text.split(separator).collect(),
            _ => words(text).collect(),
        };
        let name = self.heap.intern(ExpandedName::new("", Builtin::ITEM));
        let level = self.stack.level();
        for piece in pieces {
            self.stack.push_element(name, self.heap.string(piece));
            self.spend(1)?;
        }
        Ok(self.stack.finish(level, self.heap))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(chars::is_space).filter(|it| !it.is_empty())
}

/// The steps that a function takes beyond reading its arguments.
fn cost(builtin: Builtin, texts: &[String]) -> u64 {
    let bytes = match (builtin, texts) {
        (Builtin::Arithmetic(_) | Builtin::Compare(_, true), _) => number::cost(builtin, texts),
        (Builtin::Replace, [text, old, new]) if !old.is_empty() => {
            text.matches(old).count().saturating_mul(new.len())
        }
        _ => 0,
    };
    (bytes / Heap::BYTES_PER_NODE) as u64
}

fn compute(builtin: Builtin, texts: &[String]) -> Result<String> {
    let [text, other, third] = [0, 1, 2].map(|it| texts.get(it).map_or("", String::as_str));
    Ok(match builtin {
        Builtin::Arithmetic(operation) => operation.apply(texts)?,
        Builtin::Compare(operator, true) => {
            allows(operator, number::compare(text, other)?).to_string()
        }
        Builtin::Compare(operator, false) => allows(operator, text.cmp(other)).to_string(),
        Builtin::Length => text.chars().count().to_string(),
        Builtin::Upper => text.to_uppercase(),
        Builtin::Lower => text.to_lowercase(),
        Builtin::Trim => Vec::from_iter(words(text)).join(" "),
        Builtin::Substring => {
            let start = number::saturated(other)?;
            let length = texts.get(2).map(|it| number::saturated(it)).transpose()?;
            let places = start..length.map_or(i64::MAX, |it| start.saturating_add(it));
            let characters = (1..).zip(text.chars()).filter(|it| places.contains(&it.0));
            characters.map(|it| it.1).collect()
        }
        Builtin::Before => text.split_once(other).map_or("", |it| it.0).to_owned(),
        Builtin::After => text.split_once(other).map_or("", |it| it.1).to_owned(),
        Builtin::Contains => text.contains(other).to_string(),
        Builtin::StartsWith => text.starts_with(other).to_string(),
        Builtin::EndsWith => text.ends_with(other).to_string(),
        Builtin::Replace if !other.is_empty() => text.replace(other, third),
        Builtin::Fail => {
            return Err(failure(format!(
                "the program stops: {}",
                phrase::quoted_path(text)
            )));
        }
        _ => text.to_owned(),
    })
}

fn allows(operator: &str, order: Ordering) -> bool {
    match order {
        Ordering::Less => matches!(operator, "<" | "<=" | "!="),
        Ordering::Equal => matches!(operator, "=" | "<=" | ">="),
        Ordering::Greater => matches!(operator, ">" | ">=" | "!="),
    }
}
