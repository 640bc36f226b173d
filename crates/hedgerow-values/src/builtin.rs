//! The built-in datatypes of XSD 1.0, and the attribute types of DTDs.

use std::sync::OnceLock;

use crate::datatype::{Datatype, Shape};
use crate::facet::{Bound, Facet, Facets};
use crate::whitespace::WhiteSpace;

macro_rules! builtins {
    ($($variant:ident: $name:literal, $base:ident, $phrase:literal;)*) => {
        /// A built-in datatype of XSD 1.0.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Builtin {
            $(#[doc = concat!("`xs:", $name, "`")] $variant,)*
        }

        impl Builtin {
            /// Every built-in datatype, each after its base.
            pub const ALL: [Builtin; [$($name),*].len()] = [$(Self::$variant),*];

            /// The datatype with this local name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The local name, such as `dateTime`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The base type. Only `anySimpleType` has none.
            pub fn base(self) -> Option<Self> {
                let base = match self {
                    $(Self::$variant => Self::$base,)*
                };
                (base != self).then_some(base)
            }

            /// What messages call a value of this type.
            pub(crate) fn phrase(self) -> &'static str {
                match self {
                    $(Self::$variant => $phrase,)*
                }
            }
        }
    };
}

builtins! {
    AnySimpleType: "anySimpleType", AnySimpleType, "any text";
    String: "string", AnySimpleType, "a string";
    Boolean: "boolean", AnySimpleType, "a boolean";
    Decimal: "decimal", AnySimpleType, "a decimal";
    Float: "float", AnySimpleType, "a float";
    Double: "double", AnySimpleType, "a double";
    Duration: "duration", AnySimpleType, "a duration";
    DateTime: "dateTime", AnySimpleType, "a dateTime";
    Time: "time", AnySimpleType, "a time";
    Date: "date", AnySimpleType, "a date";
    GYearMonth: "gYearMonth", AnySimpleType, "a gYearMonth";
    GYear: "gYear", AnySimpleType, "a gYear";
    GMonthDay: "gMonthDay", AnySimpleType, "a gMonthDay";
    GDay: "gDay", AnySimpleType, "a gDay";
    GMonth: "gMonth", AnySimpleType, "a gMonth";
    HexBinary: "hexBinary", AnySimpleType, "hexBinary data";
    Base64Binary: "base64Binary", AnySimpleType, "base64Binary data";
    AnyUri: "anyURI", AnySimpleType, "a URI";
    QName: "QName", AnySimpleType, "a QName";
    Notation: "NOTATION", AnySimpleType, "a notation name";
    NormalizedString: "normalizedString", String, "a string";
    Token: "token", NormalizedString, "a token";
    Language: "language", Token, "a language tag";
    NmToken: "NMTOKEN", Token, "a name token";
    NmTokens: "NMTOKENS", AnySimpleType, "a list of name tokens";
    Name: "Name", Token, "an XML name";
    NcName: "NCName", Name, "an NCName";
    Id: "ID", NcName, "an ID";
    IdRef: "IDREF", NcName, "an IDREF";
    IdRefs: "IDREFS", AnySimpleType, "a list of IDREFs";
    Entity: "ENTITY", NcName, "an entity name";
    Entities: "ENTITIES", AnySimpleType, "a list of entity names";
    Integer: "integer", Decimal, "an integer";
    NonPositiveInteger: "nonPositiveInteger", Integer, "a non-positive integer";
    NegativeInteger: "negativeInteger", NonPositiveInteger, "a negative integer";
    Long: "long", Integer, "a long";
    Int: "int", Long, "an int";
    Short: "short", Int, "a short";
    Byte: "byte", Short, "a byte";
    NonNegativeInteger: "nonNegativeInteger", Integer, "a non-negative integer";
    UnsignedLong: "unsignedLong", NonNegativeInteger, "an unsignedLong";
    UnsignedInt: "unsignedInt", UnsignedLong, "an unsignedInt";
    UnsignedShort: "unsignedShort", UnsignedInt, "an unsignedShort";
    UnsignedByte: "unsignedByte", UnsignedShort, "an unsignedByte";
    PositiveInteger: "positiveInteger", NonNegativeInteger, "a positive integer";
}

impl Builtin {
    /// Its name with a capital, as `.hedge` files spell it.
    pub fn capitalised(self) -> String {
        let (first, rest) = self.name().split_at(1);
        first.to_ascii_uppercase() + rest
    }

    /// The ancestor just below `anySimpleType`, or that type itself.
    pub fn primitive(self) -> Self {
        match self.base() {
            None | Some(Self::AnySimpleType) => self,
            Some(base) => base.primitive(),
        }
    }

    /// The item type, if this is one of the three built-in lists.
    fn item(self) -> Option<Self> {
        match self {
            Self::NmTokens => Some(Self::NmToken),
            Self::IdRefs => Some(Self::IdRef),
            Self::Entities => Some(Self::Entity),
            _ => None,
        }
    }

    /// The least and the greatest value, where there is one.
    fn range(self) -> [Option<i128>; 2] {
        let signed = |bits: u32| [Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1)];
        let unsigned = |bits: u32| [Some(0), Some((1 << bits) - 1)];
        match self {
            Self::NonPositiveInteger => [None, Some(0)],
            Self::NegativeInteger => [None, Some(-1)],
            Self::NonNegativeInteger => [Some(0), None],
            Self::PositiveInteger => [Some(1), None],
            Self::Long => signed(64),
            Self::Int => signed(32),
            Self::Short => signed(16),
            Self::Byte => signed(8),
            Self::UnsignedLong => unsigned(64),
            Self::UnsignedInt => unsigned(32),
            Self::UnsignedShort => unsigned(16),
            Self::UnsignedByte => unsigned(8),
            _ => [None, None],
        }
    }

    fn define(self, white_space: WhiteSpace) -> Datatype {
        let primitive = self.primitive();
        let mut facets = Facets {
            white_space,
            ..Facets::default()
        };
        if let Some(item) = self.item() {
            facets.min_length = Some(1);
            return Datatype::new(Shape::List(item.define(white_space)), self, facets);
        }
        if primitive == Self::Decimal && self != primitive {
            facets.fraction_digits = Some(0);
            facets.fixed.insert(Facet::FractionDigits);
        }
        let ends = [Facet::MinInclusive, Facet::MaxInclusive];
        facets.bounds = std::iter::zip(ends, self.range())
            .filter_map(|(facet, end)| Bound::parse(facet, primitive, &end?.to_string()).ok())
            .collect();
        Datatype::new(Shape::Atomic(primitive), self, facets)
    }
}

/// A tokenized attribute type of a DTD.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DtdType {
    /// `ID`
    Id,
    /// `IDREF`
    IdRef,
    /// `IDREFS`
    IdRefs,
    /// `ENTITY`
    Entity,
    /// `ENTITIES`
    Entities,
    /// `NMTOKEN`
    NmToken,
    /// `NMTOKENS`
    NmTokens,
}

type Definitions = [OnceLock<Datatype>; Builtin::ALL.len()];

impl Datatype {
    /// A built-in datatype. Each is built once, when it is first asked for.
    pub fn builtin(builtin: Builtin) -> Self {
        static DEFINED: Definitions = [const { OnceLock::new() }; Builtin::ALL.len()];
        let white_space = match builtin {
            Builtin::AnySimpleType | Builtin::String => WhiteSpace::Preserve,
            Builtin::NormalizedString => WhiteSpace::Replace,
            _ => WhiteSpace::Collapse,
        };
        DEFINED[builtin as usize]
            .get_or_init(|| builtin.define(white_space))
            .clone()
    }

    /// An attribute type of a DTD: like its namesake in XSD, but only U+0020 is collapsed.
    pub fn dtd(kind: DtdType) -> Self {
        static DEFINED: Definitions = [const { OnceLock::new() }; Builtin::ALL.len()];
        let builtin = match kind {
            DtdType::Id => Builtin::Id,
            DtdType::IdRef => Builtin::IdRef,
            DtdType::IdRefs => Builtin::IdRefs,
            DtdType::Entity => Builtin::Entity,
            DtdType::Entities => Builtin::Entities,
            DtdType::NmToken => Builtin::NmToken,
            DtdType::NmTokens => Builtin::NmTokens,
        };
        let define = || builtin.define(WhiteSpace::CollapseSpaces);
        DEFINED[builtin as usize].get_or_init(define).clone()
    }
}
