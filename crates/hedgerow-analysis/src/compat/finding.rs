//! What a comparison reports.

use hedgerow_xml::Location;

use crate::model::Technicality;

/// One way in which a document can be valid under one schema and not under the other.
#[derive(Clone, Debug)]
pub struct Finding {
    /// What sort of break it is.
    pub kind: Kind,
    /// Where the witness has it, as in `/order/line/@unit`.
    pub path: String,
    /// One sentence, without a full stop.
    pub message: String,
    /// Its place in the old schema, whichever the direction.
    pub old: Option<Location>,
    /// Its place in the new schema.
    pub new: Option<Location>,
    /// What shows it.
    pub evidence: Evidence,
    /// Words that stay the same when the schemas are edited elsewhere, and differ between findings.
    pub fingerprint: String,
}

/// What there is to show for a [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// A whole document, which has been validated against both schemas.
    Witness {
        /// As XML, with no DOCTYPE.
        text: String,
        /// The line, from 1, of the start tag that the finding is about.
        line: u64,
    },
    /// The smallest document that shows it is over 10 MB.
    TooLarge,
    /// Neither a proof nor a document was found. The message says what was in the way.
    Undecided,
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $variant:ident $word:literal,)*) => {
        /// The sort of a [`Finding`]. Each has a stable word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind {
            $($(#[$doc])* $variant,)*
        }

        impl Kind {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The word that users and programs see.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    };
}

kinds! {
    /// A namespace has moved.
    Namespace "namespace",
    /// An element is no longer allowed in some parent, or as the root.
    ElementRemoved "element-removed",
    /// A child is now required.
    ElementRequired "element-required",
    /// A child may occur less often, or must occur more often.
    ElementCount "element-count",
    /// Children in some order or combination are no longer allowed.
    ContentModel "content-model",
    /// An attribute is no longer allowed.
    AttributeRemoved "attribute-removed",
    /// An attribute is now required.
    AttributeRequired "attribute-required",
    /// Some value of an attribute is no longer allowed.
    AttributeValue "attribute-value",
    /// Text is no longer allowed.
    TextRemoved "text-removed",
    /// Some value of an element is no longer allowed.
    TextValue "text-value",
    /// An ID, a reference to one, or an identity constraint is new or tighter.
    Identity "identity",
    /// A query that could match never can.
    DeadQuery "dead-query",
    /// The search ran out of steps.
    Budget "budget",
    /// It takes an `xsi:type` on an element whose type is not abstract.
    XsiType "xsi-type",
    /// It takes an attribute such as `xsi:schemaLocation`.
    XsiAttribute "xsi-attribute",
    /// It takes an element that a lax wildcard lets pass because it is not declared.
    LaxWildcard "lax-wildcard",
    /// It takes whitespace where people put none.
    Whitespace "whitespace",
}

impl Kind {
    /// Whether it marks a break that needs a technicality.
    pub fn is_technical(self) -> bool {
        self.technicality().is_some()
    }

    /// That technicality.
    pub fn technicality(self) -> Option<Technicality> {
        match self {
            Self::XsiType => Some(Technicality::XsiType),
            Self::XsiAttribute => Some(Technicality::XsiAttribute),
            Self::LaxWildcard => Some(Technicality::LaxWildcard),
            Self::Whitespace => Some(Technicality::Whitespace),
            _ => None,
        }
    }
}

impl From<Technicality> for Kind {
    fn from(technicality: Technicality) -> Self {
        match technicality {
            Technicality::XsiType => Self::XsiType,
            Technicality::XsiAttribute => Self::XsiAttribute,
            Technicality::LaxWildcard => Self::LaxWildcard,
            Technicality::Whitespace => Self::Whitespace,
        }
    }
}
