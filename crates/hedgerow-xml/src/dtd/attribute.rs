//! Attribute-list declarations (XML 1.0, §3.3).

use std::sync::Arc;

use super::input::Parser;
use super::{Provenance, Word};
use crate::expansion::{self, Failure};
use crate::malformed::Malformed;
use crate::{Code, Diagnostic, Result, Span, chars};

/// One attribute of an `<!ATTLIST …>`.
#[derive(Debug)]
pub struct AttributeDeclaration {
    /// The name in the declaration.
    pub span: Span,
    /// Its type.
    pub kind: AttributeType,
    /// What its absence means.
    pub default: DefaultValue,
    /// That of its name.
    pub provenance: Provenance,
    /// That of its type.
    pub kind_provenance: Provenance,
    pub(crate) external: bool,
}

/// The type of an attribute.
#[derive(Debug)]
pub enum AttributeType {
    /// `CDATA`: any text.
    Cdata,
    /// `ID`: a name that no other element has.
    Id,
    /// `IDREF`: the ID of some element.
    Idref,
    /// `IDREFS`: several of those.
    Idrefs,
    /// `ENTITY`: the name of an unparsed entity.
    Entity,
    /// `ENTITIES`: several of those.
    Entities,
    /// `NMTOKEN`: name characters.
    Nmtoken,
    /// `NMTOKENS`: several of those.
    Nmtokens,
    /// `NOTATION (…)`: one of these notations.
    Notation(Vec<Word>),
    /// `(…)`: one of these tokens.
    Enumeration(Vec<Word>),
}

/// What the absence of an attribute means. Values are normalised for their type.
#[derive(Debug)]
pub enum DefaultValue {
    /// `#REQUIRED`: an error.
    Required,
    /// `#IMPLIED`: nothing.
    Implied,
    /// `#FIXED`: this value, which is also the only one allowed.
    Fixed(Word),
    /// This value.
    Value(Word),
}

impl DefaultValue {
    /// The value that an absent attribute takes.
    pub fn value(&self) -> Option<&Word> {
        match self {
            Self::Required | Self::Implied => None,
            Self::Fixed(value) | Self::Value(value) => Some(value),
        }
    }
}

impl AttributeType {
    /// Whether the spaces in a value are collapsed.
    pub fn is_tokenized(&self) -> bool {
        !matches!(self, Self::Cdata)
    }
}

impl Parser<'_> {
    pub(super) fn attribute_list(&mut self) -> Result<()> {
        let external = self.is_external();
        self.required_space()?;
        let element = self.qualified_name("the name of an element")?.text;
        self.trace_element(&element);
        let mut declared = Vec::new();
        while self.space()? && !self.rest().starts_with('>') {
            let Word {
                text,
                span,
                provenance,
            } = self.qualified_name("the name of an attribute, or `>`")?;
            self.required_space()?;
            let kind_provenance = self.provenance(0);
            let kind = self.attribute_type()?;
            self.required_space()?;
            let default = self.default_value(&kind)?;
            declared.push((
                text,
                AttributeDeclaration {
                    span,
                    kind,
                    default,
                    provenance,
                    kind_provenance,
                    external,
                },
            ));
        }
        if !self.is_skipping() {
            let list = self.dtd.attributes.entry(element).or_default();
            list.reserve(declared.len());
            for (name, declaration) in declared {
                list.entry(name).or_insert(declaration);
            }
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Result<AttributeType> {
        if self.rest().starts_with('(') {
            return self
                .alternatives(|it| it.token("a token"))
                .map(AttributeType::Enumeration);
        }
        if self.keyword("NOTATION") {
            self.required_space()?;
            let names = self.alternatives(|it| it.simple_name("the name of a notation"));
            return names.map(AttributeType::Notation);
        }
        let keyword = chars::leading_token(self.rest());
        let kind = match keyword {
            "CDATA" => AttributeType::Cdata,
            "ID" => AttributeType::Id,
            "IDREF" => AttributeType::Idref,
            "IDREFS" => AttributeType::Idrefs,
            "ENTITY" => AttributeType::Entity,
            "ENTITIES" => AttributeType::Entities,
            "NMTOKEN" => AttributeType::Nmtoken,
            "NMTOKENS" => AttributeType::Nmtokens,
            _ => return Err(self.expected("an attribute type, such as `CDATA`")),
        };
        self.frame.at += keyword.len();
        Ok(kind)
    }

    /// `(a | b | c)`.
    fn alternatives(&mut self, word: fn(&mut Self) -> Result<Word>) -> Result<Vec<Word>> {
        if !self.eat("(") {
            return Err(self.expected("`(`"));
        }
        let mut words = Vec::new();
        loop {
            self.space()?;
            words.push(word(self)?);
            self.space()?;
            if self.eat(")") {
                return Ok(words);
            } else if !self.eat("|") {
                return Err(self.expected("`|` or `)`"));
            }
        }
    }

    fn default_value(&mut self, kind: &AttributeType) -> Result<DefaultValue> {
        if self.keyword("#REQUIRED") {
            Ok(DefaultValue::Required)
        } else if self.keyword("#IMPLIED") {
            Ok(DefaultValue::Implied)
        } else if self.keyword("#FIXED") {
            self.required_space()?;
            self.value(kind, "a value in quotes")
                .map(DefaultValue::Fixed)
        } else {
            let what = "`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes";
            self.value(kind, what).map(DefaultValue::Value)
        }
    }

    fn value(&mut self, kind: &AttributeType, what: &'static str) -> Result<Word> {
        let range = self.literal(what)?;
        let source = Arc::clone(&self.frame.source);
        let literal = (&source.text()[..range.end], range.start);
        let standalone = self.environment.document.standalone && !self.is_external();
        let mut value = String::new();
        match self
            .expander
            .expand(literal, &self.dtd, standalone, &mut self.budget, &mut value)
        {
            Ok(()) => {}
            Err(Failure::Fault(fault)) => return Err(self.error(fault)),
            Err(Failure::Exhausted) => return Err(self.exhausted(range)),
        }
        if let Some((name, range)) = std::mem::take(&mut self.expander.undeclared)
            .into_iter()
            .next()
        {
            let error = self.error(Malformed::UndeclaredEntity(name).at(range));
            self.invalid(Diagnostic {
                code: Code::UndeclaredEntity,
                ..(*error).clone()
            })?;
            if !self.is_external() {
                self.undeclared.get_or_insert(error);
            }
        }
        if kind.is_tokenized() {
            expansion::collapse(&mut value, 0);
        }
        Ok(Word {
            text: value.into(),
            span: self.span(range),
            provenance: Provenance::default(),
        })
    }
}
