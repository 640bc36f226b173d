//! The types of the attributes in a schema document.

use hedgerow_values::{Builtin, Context, Datatype, NoContext};
use hedgerow_xml::chars::{is_ncname, split_qname};
use hedgerow_xml::phrase::{one_of, quoted};

use super::vocabulary::{Key, Tag};
use crate::xsd::component::Methods;

/// What the value of an attribute must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Literal {
    /// Any text, with its whitespace kept.
    Verbatim,
    Token,
    Name,
    QName,
    QNames,
    Boolean,
    Count,
    CountOrUnbounded,
    Uri,
    TargetNamespace,
    Namespaces,
    Word(&'static [&'static str]),
    /// `#all`, or a list of these words.
    Methods(&'static [&'static str]),
}

impl Literal {
    pub(super) fn of(key: Key, tag: Tag) -> Self {
        use Key::*;
        match (key, tag) {
            (Default | Value, _) | (Fixed, Tag::Element | Tag::Attribute) => Self::Verbatim,
            (Version | Public | Xpath, _) => Self::Token,
            (Id | Name, _) => Self::Name,
            (Base | ItemType | Ref | Refer | SubstitutionGroup | Type, _) => Self::QName,
            (MemberTypes, _) => Self::QNames,
            (Abstract | Fixed | Mixed | Nillable, _) => Self::Boolean,
            (MinOccurs, _) => Self::Count,
            (MaxOccurs, _) => Self::CountOrUnbounded,
            (SchemaLocation | Source | System, _) => Self::Uri,
            (TargetNamespace, _) | (Namespace, Tag::Import) => Self::TargetNamespace,
            (Namespace, _) => Self::Namespaces,
            (Form | ElementFormDefault | AttributeFormDefault, _) => {
                Self::Word(&["qualified", "unqualified"])
            }
            (Use, _) => Self::Word(&["optional", "required", "prohibited"]),
            (ProcessContents, _) => Self::Word(&["strict", "lax", "skip"]),
            (BlockDefault, _) | (Block, Tag::Element) => {
                Self::Methods(&["extension", "restriction", "substitution"])
            }
            (FinalDefault, _) => Self::Methods(&["extension", "restriction", "list", "union"]),
            (Final, Tag::SimpleType) => Self::Methods(&["restriction", "list", "union"]),
            (Block | Final, _) => Self::Methods(&["extension", "restriction"]),
        }
    }

    /// Tests a collapsed value. The error completes "the value `x` of `y` ...".
    pub(super) fn check(self, text: &str, context: &dyn Context) -> Result<(), String> {
        let demand = |holds: bool, kind: &str| {
            if holds {
                Ok(())
            } else {
                Err(format!("is not {kind}"))
            }
        };
        let mut tokens = text.split_ascii_whitespace();
        match self {
            Self::Verbatim | Self::Token => Ok(()),
            Self::Name => demand(is_ncname(text), "a name without a colon"),
            Self::QName => check_qname(text, context),
            Self::QNames => tokens.try_for_each(|token| {
                check_qname(token, context)
                    .map_err(|fault| format!("has {}, which {fault}", quoted(token)))
            }),
            Self::Boolean => demand(
                matches!(text, "true" | "false" | "1" | "0"),
                "`true`, `false`, `1` or `0`",
            ),
            Self::Count => demand(digits(text).is_some(), "a non-negative integer"),
            Self::CountOrUnbounded => demand(
                text == "unbounded" || digits(text).is_some(),
                "a non-negative integer or `unbounded`",
            ),
            Self::TargetNamespace if text.is_empty() => {
                Err("is empty: for no namespace, leave the attribute out".into())
            }
            Self::Uri | Self::TargetNamespace => demand(is_uri(text), "a URI"),
            Self::Namespaces => demand(
                matches!(text, "##any" | "##other")
                    || tokens.all(|it| matches!(it, "##targetNamespace" | "##local") || is_uri(it)),
                "`##any`, `##other`, or a list of URIs, `##targetNamespace` and `##local`",
            ),
            Self::Word(words) if words.contains(&text) => Ok(()),
            Self::Word(words) => Err(format!("is not {}", alternatives(words))),
            Self::Methods(words) if text == "#all" || tokens.all(|it| words.contains(&it)) => {
                Ok(())
            }
            Self::Methods(words) => Err(format!(
                "is not `#all` or a list of {}",
                alternatives(words)
            )),
        }
    }
}

fn alternatives(words: &[&str]) -> String {
    one_of(&words.iter().map(|word| quoted(word)).collect::<Vec<_>>())
}

fn is_uri(text: &str) -> bool {
    Datatype::builtin(Builtin::AnyUri).accepts(text, &NoContext)
}

fn check_qname(text: &str, context: &dyn Context) -> Result<(), String> {
    match split_qname(text) {
        None => Err("is not a qualified name".into()),
        Some((prefix, _)) if prefix.is_empty() || context.namespace(prefix).is_some() => Ok(()),
        Some((prefix, _)) => Err(format!(
            "has the prefix {}, which is not declared",
            quoted(prefix)
        )),
    }
}

/// The digits of a non-negative integer, without leading zeros. Zero has none.
pub(crate) fn digits(text: &str) -> Option<&str> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = unsigned.trim_start_matches('0');
    let is_count = !unsigned.is_empty()
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && (digits.is_empty() || !text.starts_with('-'));
    is_count.then_some(digits)
}

/// The meaning of a `block` or a `final` that may name the methods in `all`.
pub(crate) fn methods(text: &str, all: Methods) -> Methods {
    let method = |word| match word {
        "extension" => Methods::EXTENSION,
        "restriction" => Methods::RESTRICTION,
        "substitution" => Methods::SUBSTITUTION,
        "list" => Methods::LIST,
        "union" => Methods::UNION,
        _ => all,
    };
    let named = text.split_ascii_whitespace().map(method);
    named
        .fold(Methods::NONE, |set, method| set | method)
        .within(all)
}
