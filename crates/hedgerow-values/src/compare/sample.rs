//! Strings that stand for a set, and how they are put together.

use super::dispute;
use super::fact::Reading;
use super::product::Label;
use crate::context::{Context, NoContext};
use crate::value::Value;
use crate::whitespace::WhiteSpace;

/// A string of a set, with what a document must provide for it.
///
/// As a [`Context`], it is such a document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    /// The string. It is left empty if it is longer than [`Sample::LONGEST`].
    pub text: String,
    /// The prefixes that the qualified names in it use, each with its namespace. They are `q1`,
    /// `q2` and so on, unless only another prefix or a default namespace (`""`) will do.
    pub bindings: Vec<(String, String)>,
    /// Whether collapsing its whitespace would leave it as it is.
    pub is_tidy: bool,
    /// Whether it is valid only in a document that declares it as an unparsed entity.
    pub needs_entity: bool,
    /// Its length in characters: a lower bound, if the text is left out.
    pub length: u64,
}

impl Context for Sample {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let binding = self.bindings.iter().find(|(bound, _)| bound == prefix);
        let namespace = binding.map(|(_, namespace)| namespace.as_str());
        NoContext.namespace(prefix).or(namespace)
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        self.needs_entity
    }
}

/// Which of the ways to write the tokens of a path is taken.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// A position in [`Reading::spellings`]. Without one, tokens stay as the path has them.
    pub(super) spelling: Option<usize>,
    pub(super) keeps_prefixes: bool,
}

impl Sample {
    /// The most characters that are written out.
    pub const LONGEST: u64 = 10_000_000;

    /// Whether it has a token in a form that validators may judge differently, such as `+5`.
    pub fn is_disputed(&self) -> bool {
        dispute::is_misspelled(&self.text)
    }

    /// A string that needs nothing of its document.
    pub fn new(text: impl Into<String>) -> Self {
        Self::default().with_text(text.into())
    }

    pub(super) fn with_text(self, text: String) -> Self {
        Self {
            is_tidy: WhiteSpace::Collapse.normalize(&text) == text,
            length: text.chars().count() as u64,
            text,
            ..self
        }
    }

    /// A literal that has this value.
    pub(super) fn of(value: &Value) -> Self {
        let mut sample = Self::default();
        let mut spell = |value: &Value| match value.expanded_name() {
            None => value.text().to_owned(),
            Some(("", local)) => local.to_owned(),
            Some((namespace, local)) => format!("{}:{local}", sample.prefix_for(namespace)),
        };
        let text = match value.items() {
            Some(items) => items.iter().map(spell).collect::<Vec<_>>().join(" "),
            None => spell(value),
        };
        sample.with_text(text)
    }

    /// The string that a path reads, with its tokens made to fit their readings.
    pub(super) fn along(path: &[Label], readings: &[Reading], attempt: Attempt) -> Self {
        let mut sample = Self::default();
        let mut text = String::new();
        for label in path {
            match *label {
                Label::Character(c) => text.push(c),
                Label::Reading(index) => {
                    let start = text.rfind([' ', '\t', '\n', '\r']).map_or(0, |at| at + 1);
                    let token = text.split_off(start);
                    text += &sample.fit(token, &readings[index as usize], attempt);
                }
                Label::End => {}
            }
        }
        sample.with_text(text)
    }

    fn fit(&mut self, token: String, reading: &Reading, attempt: Attempt) -> String {
        self.needs_entity |= reading.is_declared;
        let spellings = &reading.spellings;
        let spelling = attempt
            .spelling
            .and_then(|n| spellings.get(n).or(spellings.first()));
        let token = spelling.cloned().unwrap_or(token);
        let Some(namespace) = &reading.namespace else {
            return token;
        };
        match token.split_once(':').unwrap_or(("", &token)) {
            (prefix, _) if self.namespace(prefix) == Some(namespace) => {}
            (prefix, _) if prefix.is_empty() || attempt.keeps_prefixes => {
                self.bindings.push((prefix.into(), namespace.clone()));
            }
            (_, local) => return format!("{}:{local}", self.prefix_for(namespace)),
        }
        token
    }

    fn prefix_for(&mut self, namespace: &str) -> String {
        if NoContext.namespace("xml") == Some(namespace) {
            return "xml".into();
        }
        let mut bindings = self.bindings.iter();
        if let Some((prefix, _)) = bindings.find(|(p, own)| !p.is_empty() && own == namespace) {
            return prefix.clone();
        }
        let prefix = format!("q{}", self.bindings.len() + 1);
        self.bindings.push((prefix.clone(), namespace.into()));
        prefix
    }

    /// What is wrong with it, the worst first, so that less is better.
    pub(super) fn blemishes(&self) -> [bool; 5] {
        [
            !self.is_tidy,
            self.length > Self::LONGEST,
            self.needs_entity,
            self.namespace("").is_some(),
            self.length == 0,
        ]
    }

    pub(super) fn is_flawless(&self) -> bool {
        !self.blemishes().contains(&true)
    }
}
