//! The names of the elements and attributes that schema documents are written with.

use std::fmt;

macro_rules! vocabulary {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $kind {
            $($variant,)*
        }

        impl $kind {
            pub(crate) fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

vocabulary! {
    /// An element in the XSD namespace. It displays as messages quote it.
    Tag {
        All "all",
        Annotation "annotation",
        Any "any",
        AnyAttribute "anyAttribute",
        Appinfo "appinfo",
        Attribute "attribute",
        AttributeGroup "attributeGroup",
        Choice "choice",
        ComplexContent "complexContent",
        ComplexType "complexType",
        Documentation "documentation",
        Element "element",
        Extension "extension",
        Field "field",
        Group "group",
        Import "import",
        Include "include",
        Key "key",
        Keyref "keyref",
        List "list",
        Notation "notation",
        Redefine "redefine",
        Restriction "restriction",
        Schema "schema",
        Selector "selector",
        Sequence "sequence",
        SimpleContent "simpleContent",
        SimpleType "simpleType",
        Union "union",
        Unique "unique",
        Length "length",
        MinLength "minLength",
        MaxLength "maxLength",
        Pattern "pattern",
        Enumeration "enumeration",
        WhiteSpace "whiteSpace",
        MinInclusive "minInclusive",
        MinExclusive "minExclusive",
        MaxInclusive "maxInclusive",
        MaxExclusive "maxExclusive",
        TotalDigits "totalDigits",
        FractionDigits "fractionDigits",
    }
}

vocabulary! {
    /// An attribute in no namespace. It displays as messages quote it.
    Key {
        Abstract "abstract",
        AttributeFormDefault "attributeFormDefault",
        Base "base",
        Block "block",
        BlockDefault "blockDefault",
        Default "default",
        ElementFormDefault "elementFormDefault",
        Final "final",
        FinalDefault "finalDefault",
        Fixed "fixed",
        Form "form",
        Id "id",
        ItemType "itemType",
        MaxOccurs "maxOccurs",
        MemberTypes "memberTypes",
        MinOccurs "minOccurs",
        Mixed "mixed",
        Name "name",
        Namespace "namespace",
        Nillable "nillable",
        ProcessContents "processContents",
        Public "public",
        Ref "ref",
        Refer "refer",
        SchemaLocation "schemaLocation",
        Source "source",
        SubstitutionGroup "substitutionGroup",
        System "system",
        TargetNamespace "targetNamespace",
        Type "type",
        Use "use",
        Value "value",
        Version "version",
        Xpath "xpath",
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`xs:{}`", self.name())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.name())
    }
}
