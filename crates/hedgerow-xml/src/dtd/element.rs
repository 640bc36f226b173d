//! Element type declarations and their content models (XML 1.0, §3.2).

use indexmap::map::Entry;

use super::input::Parser;
use super::token::Opening;
use super::{Provenance, Word};
use crate::malformed::Malformed;
use crate::phrase::quoted;
use crate::{Result, Span};

/// `<!ELEMENT name content>`.
#[derive(Debug)]
pub struct ElementDeclaration {
    /// The name in the declaration.
    pub span: Span,
    /// What the element may hold.
    pub content: Content,
    /// That of the start of its content.
    pub provenance: Provenance,
    /// That of its `#PCDATA`, if it has one.
    pub text_provenance: Provenance,
    pub(crate) external: bool,
}

/// What an element may hold.
#[derive(Debug)]
pub enum Content {
    /// `EMPTY`: nothing at all.
    Empty,
    /// `ANY`: text and any declared elements.
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<Word>),
    /// Elements alone. The model is in postfix order: a group follows its members.
    Children(Vec<Particle>),
}

/// A name or group in a content model.
#[derive(Debug)]
pub struct Particle {
    /// What it matches once.
    pub term: Term,
    /// How often.
    pub occurrence: Occurrence,
    /// The name, or the group's opening parenthesis.
    pub span: Span,
    /// That of the same.
    pub provenance: Provenance,
}

/// What a particle matches once.
#[derive(Debug, PartialEq, Eq)]
pub enum Term {
    /// The element of this name.
    Element(Box<str>),
    /// This many of the particles before it, in order.
    Sequence(usize),
    /// One of this many particles before it.
    Choice(usize),
}

/// The sign after a particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    /// No sign.
    Once,
    /// `?`
    Optional,
    /// `*`
    ZeroOrMore,
    /// `+`
    OneOrMore,
}

struct Group {
    opening: Opening,
    members: usize,
    connector: Option<char>,
}

impl Parser<'_> {
    pub(super) fn element(&mut self) -> Result<()> {
        let external = self.is_external();
        self.required_space()?;
        let Word {
            text: name, span, ..
        } = self.qualified_name("the name of an element")?;
        self.required_space()?;
        self.trace_element(&name);
        let provenance = self.provenance(0);
        let mut text_provenance = Provenance::default();
        let content = if self.keyword("EMPTY") {
            Content::Empty
        } else if self.keyword("ANY") {
            Content::Any
        } else {
            let opening = self
                .open("(")?
                .ok_or_else(|| self.expected("`EMPTY`, `ANY` or `(`"))?;
            self.space()?;
            if self.keyword("#PCDATA") {
                text_provenance = self.provenance("#PCDATA".len());
                self.mixed(&opening)?
            } else {
                self.children(opening)?
            }
        };
        match self.dtd.elements.entry(name) {
            Entry::Vacant(entry) => {
                _ = entry.insert(ElementDeclaration {
                    span,
                    content,
                    provenance,
                    text_provenance,
                    external,
                })
            }
            Entry::Occupied(first) => {
                let fault = span
                    .error(format!("element {} is declared twice", quoted(first.key())))
                    .with_related("first declared here", first.get().span.location());
                self.invalid(fault)?;
            }
        }
        Ok(())
    }

    fn mixed(&mut self, opening: &Opening) -> Result<Content> {
        let mut names = Vec::new();
        loop {
            self.space()?;
            if self.eat(")") {
                break;
            } else if !self.eat("|") {
                return Err(self.expected("`|` or `)` in a model with `#PCDATA`"));
            }
            self.space()?;
            names.push(self.qualified_name("the name of an element")?);
        }
        self.check_nesting(opening, "this group")?;
        if !self.eat("*") && !names.is_empty() {
            return Err(self.expected("`*` after a model that mixes `#PCDATA` and elements"));
        }
        Ok(Content::Mixed(names))
    }

    fn children(&mut self, opening: Opening) -> Result<Content> {
        let mut model = Vec::new();
        let mut outer = Vec::new();
        let mut group = Group {
            opening,
            members: 0,
            connector: None,
        };
        loop {
            self.space()?;
            if let Some(opening) = self.open("(")? {
                let limits = self.environment.limits;
                if outer.len() + 1 >= limits.schema_depth {
                    return Err(limits
                        .schema_depth_exceeded()
                        .at(opening.span.location())
                        .into());
                }
                let inner = Group {
                    opening,
                    members: 0,
                    connector: None,
                };
                outer.push(std::mem::replace(&mut group, inner));
                continue;
            }
            let Word {
                text,
                span,
                provenance,
            } = self.qualified_name("the name of an element, or `(`")?;
            model.push(Particle {
                term: Term::Element(text),
                occurrence: self.occurrence(),
                span,
                provenance,
            });
            while self.ends_group(&mut group)? {
                self.check_nesting(&group.opening, "this group")?;
                let term = match group.connector {
                    Some('|') => Term::Choice(group.members),
                    _ => Term::Sequence(group.members),
                };
                let Opening {
                    span, provenance, ..
                } = group.opening;
                model.push(Particle {
                    term,
                    occurrence: self.occurrence(),
                    span,
                    provenance,
                });
                match outer.pop() {
                    Some(parent) => group = parent,
                    None => return Ok(Content::Children(model)),
                }
            }
        }
    }

    /// Counts a member of `group`, and takes the connector or `)` after it.
    fn ends_group(&mut self, group: &mut Group) -> Result<bool> {
        group.members += 1;
        self.space()?;
        let at = self.frame.at;
        let Some(sign @ (',' | '|' | ')')) = self.rest().chars().next() else {
            return Err(self.expected("`,`, `|` or `)`"));
        };
        self.frame.at += 1;
        if sign != ')' && *group.connector.get_or_insert(sign) != sign {
            return Err(self.error(Malformed::MixedConnectors.at(at..at + 1)));
        }
        Ok(sign == ')')
    }

    fn occurrence(&mut self) -> Occurrence {
        let occurrence = match self.rest().as_bytes().first() {
            Some(b'?') => Occurrence::Optional,
            Some(b'*') => Occurrence::ZeroOrMore,
            Some(b'+') => Occurrence::OneOrMore,
            _ => return Occurrence::Once,
        };
        self.frame.at += 1;
        occurrence
    }
}
