//! The languages that schemas are written in.

use std::fmt;
use std::path::Path;

use hedgerow_schema::language as schema;

/// A schema language that Hedgerow reads and writes. It displays as its name, such as `XSD`.
///
/// ```
/// use hedgerow::Language;
///
/// assert_eq!(Language::from_path("order.rnc"), Some(Language::RelaxNgCompact));
/// assert_eq!(Language::Xsd.extension(), "xsd");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// RELAX NG in its XML syntax.
    RelaxNg,
    /// RELAX NG in its compact syntax.
    RelaxNgCompact,
    /// W3C XML Schema 1.0.
    Xsd,
    /// A document type definition.
    Dtd,
    /// The types of a `.hedge` file.
    Hedge,
}

impl Language {
    /// The language that a file's ending stands for, in upper or lower case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let ending = path.as_ref().extension()?;
        [
            Self::RelaxNg,
            Self::RelaxNgCompact,
            Self::Xsd,
            Self::Dtd,
            Self::Hedge,
        ]
        .into_iter()
        .find(|language| ending.eq_ignore_ascii_case(language.extension()))
    }

    /// The usual ending of its files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::RelaxNg => "rng",
            Self::RelaxNgCompact => "rnc",
            Self::Xsd => "xsd",
            Self::Dtd => "dtd",
            Self::Hedge => "hedge",
        }
    }

    pub(crate) fn internal(self) -> schema::Language {
        match self {
            Self::RelaxNg => schema::Language::RelaxNg,
            Self::RelaxNgCompact => schema::Language::RelaxNgCompact,
            Self::Xsd => schema::Language::Xsd,
            Self::Dtd => schema::Language::Dtd,
            Self::Hedge => schema::Language::Hedge,
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.internal().name())
    }
}
