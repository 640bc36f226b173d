//! What a target cannot say, in words.

use hedgerow_xml::phrase::quoted;

use super::Target;
use crate::write::model::Cause;

#[derive(Clone, Copy)]
pub(crate) enum Loss {
    Ties,
    Types,
    Text,
    Order,
    Model(Cause),
    Alternatives,
    Value,
    AttributeValue,
    Wildcard,
    AttributeWildcard,
    RootWildcard,
    Id,
    References,
    Constraint,
    Variants,
    Instance,
}

impl Loss {
    /// Whether documents become invalid, where otherwise more become valid.
    pub(super) fn narrows(self, target: Target) -> bool {
        match self {
            Self::Wildcard | Self::AttributeWildcard => target == Target::Dtd,
            _ => matches!(self, Self::RootWildcard | Self::Instance),
        }
    }

    /// `name` is that of the element, the attribute or the constraint.
    pub(super) fn sentence(self, name: &str, target: Target) -> String {
        let name = quoted(name);
        let (is_dtd, target) = match target {
            Target::Xsd => (false, "XSD"),
            Target::Dtd => (true, "a DTD"),
        };
        match self {
            Self::Ties => format!(
                "the attributes of {name} depend on each other or on its content, which {target} cannot say: they are now independent"
            ),
            Self::Types if is_dtd => format!(
                "{name} has several definitions, and a DTD has one for each name: they are merged"
            ),
            Self::Types => format!(
                "{name} has several definitions under one parent, which XSD forbids: they are merged"
            ),
            Self::Text => format!(
                "{target} cannot say where or what the text is among the children of {name}: any text may now stand anywhere"
            ),
            Self::Order => format!(
                "{name} mixes text with children, whose order and number a DTD then leaves free"
            ),
            Self::Model(Cause::Shuffle) => format!(
                "the children of {name} are interleaved in more ways than {target} can list: their order and number are now freer"
            ),
            Self::Model(Cause::Count) => format!(
                "{name} has a count that is too large to write out in a DTD: it is now unbounded"
            ),
            Self::Model(Cause::Ambiguity) => format!(
                "no deterministic content model of a reasonable size was found for {name}: it now allows more sequences of children"
            ),
            Self::Alternatives => format!(
                "{name} has a choice of interleavings, and XSD allows only one: their children may now be mixed"
            ),
            Self::Value => format!(
                "{target} cannot describe the text of {name} exactly: it now allows more values"
            ),
            Self::AttributeValue => format!(
                "{target} cannot describe the attribute {name} exactly: it now allows more values"
            ),
            Self::Wildcard if is_dtd => format!(
                "{name} has a wildcard, and a DTD allows only declared elements, as they are declared: documents with others become invalid, which cannot be avoided"
            ),
            Self::Wildcard => format!(
                "XSD cannot limit the wildcard in {name} as closely: it now allows more names or more content"
            ),
            Self::AttributeWildcard if is_dtd => format!(
                "{name} has an attribute wildcard, and a DTD allows only declared attributes: documents with others become invalid, which cannot be avoided"
            ),
            Self::AttributeWildcard => format!(
                "XSD cannot limit the attribute wildcard of {name} as closely: it now allows more names or more values"
            ),
            Self::RootWildcard => format!(
                "the root is a wildcard, and {target} allows only declared roots: documents with others become invalid, which cannot be avoided"
            ),
            Self::Id => format!(
                "{target} cannot declare {name} as an ID or a reference to one here: it is now a plain value"
            ),
            Self::References => {
                "some IDs are no longer declared as such, so references to IDs are now plain names"
                    .to_owned()
            }
            Self::Constraint => {
                format!("the identity constraint {name} cannot be kept in {target}: it is left out")
            }
            Self::Variants => format!(
                "`xsi:type` chooses among unrelated types for {name}: without it, the element may now have any content"
            ),
            Self::Instance => format!(
                "{name} declares attributes that XSD gives a meaning of its own: documents that use them otherwise become invalid, which cannot be avoided"
            ),
        }
    }
}
