//! What a witness may need that few documents have.

use std::fmt;

use hedgerow_analysis::seek;

/// Something that a schema allows and few documents have. It displays as a stable word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Technicality {
    /// `comment`: a comment or a processing instruction, which can cut a text into several nodes.
    Comment,
    /// `xsi-type`: an `xsi:type` on an element whose type is not abstract.
    XsiType,
    /// `xsi-attribute`: an attribute such as `xsi:schemaLocation`.
    XsiAttribute,
    /// `lax-wildcard`: an element that a lax wildcard lets pass because it is not declared.
    LaxWildcard,
    /// `whitespace`: a typed value with whitespace that collapsing would remove.
    Whitespace,
}

impl Technicality {
    /// All that this version knows.
    pub const ALL: &[Self] = &[
        Self::Comment,
        Self::XsiType,
        Self::XsiAttribute,
        Self::LaxWildcard,
        Self::Whitespace,
    ];

    /// Its word.
    pub fn as_str(self) -> &'static str {
        let kind = self.of_schema().map(hedgerow_analysis::compat::Kind::from);
        kind.map_or("comment", |it| it.word())
    }

    pub(super) fn of_schema(self) -> Option<seek::Technicality> {
        match self {
            Self::Comment => None,
            Self::XsiType => Some(seek::Technicality::XsiType),
            Self::XsiAttribute => Some(seek::Technicality::XsiAttribute),
            Self::LaxWildcard => Some(seek::Technicality::LaxWildcard),
            Self::Whitespace => Some(seek::Technicality::Whitespace),
        }
    }

    /// The first that a witness needs.
    pub(super) fn of(witness: &seek::Witness) -> Option<Self> {
        let is_needed = |it: &Self| match witness.technicality {
            None => witness.has_markup,
            needed => it.of_schema() == needed,
        };
        Self::ALL.iter().copied().find(is_needed)
    }
}

impl fmt::Display for Technicality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
