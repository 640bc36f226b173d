//! The ways in which a file can fail to be XML.

use std::ops::Range;

use crate::phrase::quoted;
use crate::{Code, Diagnostic};

/// A syntax error and the bytes that it is about.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) kind: Malformed,
    pub(crate) range: Range<usize>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Malformed {
    #[error("expected {expected}, found {found}")]
    Expected {
        expected: &'static str,
        found: String,
    },
    #[error("the character U+{:04X} is not allowed in XML", u32::from(*.0))]
    Forbidden(char),
    #[error("{} refers to a character that is not allowed in XML", quoted(.0))]
    ForbiddenReference(String),
    #[error("the {container} ends inside {what}")]
    Unfinished {
        container: &'static str,
        what: String,
    },
    #[error("the document has no root element")]
    NoRoot,
    #[error("{0} is not allowed outside the root element")]
    OutsideRoot(&'static str),
    #[error("a second root element is not allowed")]
    SecondRoot,
    #[error("a DOCTYPE is allowed only once, before the root element")]
    MisplacedDoctype,
    #[error("the XML declaration is allowed only at the very start of the file")]
    MisplacedDeclaration,
    #[error("{} is not a valid value for `{name}` in the XML declaration", quoted(.value))]
    DeclarationValue { name: &'static str, value: String },
    #[error("an entity in XML {0} cannot be part of an XML 1.0 document")]
    LaterVersion(String),
    #[error("`--` is not allowed inside a comment")]
    HyphensInComment,
    #[error("`]]>` is not allowed in text")]
    SectionEndInText,
    #[error("`&` does not start a reference here")]
    BareAmpersand,
    #[error("`<` does not start a tag here")]
    BareLessThan,
    #[error("`<` is not allowed in an attribute value")]
    LessThanInValue,
    #[error("{} is not a valid name", quoted(.0))]
    Name(String),
    #[error("{} is not a valid name: only one colon is allowed, after a prefix", quoted(.0))]
    QualifiedName(String),
    #[error("the name {} may not contain a colon", quoted(.0))]
    Colon(String),
    #[error("the end tag {} does not match the start tag {}", quoted(.found), quoted(.open))]
    Mismatch { found: String, open: String },
    #[error("the end tag {} has no start tag in the same entity", quoted(.0))]
    EndOutsideEntity(String),
    #[error("attribute {} is given twice", quoted(.0))]
    DuplicateAttribute(String),
    #[error("the prefix {} is not declared", quoted(.0))]
    UnboundPrefix(String),
    #[error("the prefix {} cannot be undeclared in XML 1.0", quoted(.0))]
    EmptyNamespace(String),
    #[error("the prefixes `xml` and `xmlns` and their namespaces are reserved")]
    ReservedNamespace,
    #[error("entity {} is not declared", quoted(.0))]
    UndeclaredEntity(String),
    #[error("entity {} is declared externally, but the document is standalone", quoted(.0))]
    ExternalDeclaration(String),
    #[error("entity {} refers to itself", quoted(.0))]
    RecursiveEntity(String),
    #[error("entity {} is unparsed, and can only be named in an attribute", quoted(.0))]
    UnparsedEntity(String),
    #[error("the external entity {} is not allowed in an attribute value", quoted(.0))]
    ExternalEntityInValue(String),
    #[error("in the internal subset, a parameter entity is allowed only between declarations")]
    ParameterInDeclaration,
    #[error("a conditional section is not allowed in the internal subset")]
    SectionInInternalSubset,
    #[error("{} is not allowed in a public identifier", quoted(.0))]
    PublicId(String),
    #[error("a group cannot mix `,` and `|`")]
    MixedConnectors,
}

impl Malformed {
    pub(crate) fn at(self, range: Range<usize>) -> Fault {
        Fault { kind: self, range }
    }

    /// The fault of finding, at `at` in `text`, something other than `expected`.
    #[cold]
    pub(crate) fn expected(expected: &'static str, text: &str, at: usize) -> Fault {
        let next = text[at..].chars().next();
        let found = match next {
            Some(' ') => "a space".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(character) => quoted(&character.to_string()),
            None => "nothing more".to_owned(),
        };
        Self::Expected { expected, found }.at(at..at + next.map_or(0, char::len_utf8))
    }

    pub(crate) fn diagnostic(&self) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(Code::Malformed, self);
        diagnostic.help.extend(self.help());
        diagnostic
    }

    fn help(&self) -> Option<String> {
        let help = match self {
            Self::Forbidden('\0') => "if the file is in UTF-16, save it with a byte-order mark",
            Self::BareAmpersand => "write `&amp;` for an ampersand; a reference ends with `;`",
            Self::BareLessThan | Self::LessThanInValue => "write `&lt;` for a less-than sign",
            Self::SectionEndInText => "write `]]&gt;`",
            Self::MisplacedDeclaration => "remove what comes before it, even blank lines",
            Self::MixedConnectors => "add parentheses",
            Self::UnboundPrefix(prefix) => {
                let declaration = quoted(&format!("xmlns:{prefix}=\"…\""));
                return Some(format!("add {declaration} to this element or an ancestor"));
            }
            Self::UndeclaredEntity(_) => {
                "only `amp`, `lt`, `gt`, `quot` and `apos` are built in: declare it, or write \
                 the character itself"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}
