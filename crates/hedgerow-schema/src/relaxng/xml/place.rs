//! Which elements may stand where, and which attributes they may have.

/// A kind of position among the children of an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Pattern,
    NameClass,
    InGrammar,
    InInclude,
    InData,
    InWildcard,
}

impl Place {
    /// The elements that may stand here.
    pub(super) fn elements(self) -> &'static [&'static str] {
        #[rustfmt::skip]
        const PATTERNS: &[&str] = &[
            "ref", "optional", "attribute", "element", "choice", "value", "zeroOrMore", "oneOrMore",
            "interleave", "group", "data", "text", "empty", "mixed", "list", "notAllowed",
            "parentRef", "externalRef", "grammar",
        ];
        match self {
            Self::Pattern => PATTERNS,
            Self::NameClass => &["name", "anyName", "nsName", "choice"],
            Self::InGrammar => &["define", "start", "div", "include"],
            Self::InInclude => &["define", "start", "div"],
            Self::InData => &["param", "except"],
            Self::InWildcard => &["except"],
        }
    }

    /// Those elements, as a message names them.
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Pattern => "a pattern",
            Self::NameClass => "a name class",
            Self::InGrammar => "`start`, `define`, `div` or `include`",
            Self::InInclude => "`start`, `define` or `div`",
            Self::InData => "`param` or `except`",
            Self::InWildcard => "`except`",
        }
    }

    /// The element of this name, if it may stand here.
    pub(super) fn find(self, name: &str) -> Option<&'static str> {
        self.elements().iter().copied().find(|&it| it == name)
    }

    /// The place of the children of an `element` that stands here, if it may have any.
    pub(super) fn within(self, element: &str) -> Option<Self> {
        Some(match (element, self) {
            ("ref" | "parentRef" | "externalRef" | "empty" | "text" | "notAllowed", _) => {
                return None;
            }
            ("choice", Self::NameClass) | ("except", Self::InWildcard) => Self::NameClass,
            ("anyName" | "nsName", _) => Self::InWildcard,
            ("data", _) => Self::InData,
            ("grammar", _) => Self::InGrammar,
            ("include", _) => Self::InInclude,
            ("div", _) => self,
            _ => Self::Pattern,
        })
    }
}

/// The attributes that an element may have, beside `ns` and `datatypeLibrary`.
pub(super) fn attributes_of(element: &str) -> &'static [&'static str] {
    match element {
        "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
        "define" => &["name", "combine"],
        "start" => &["combine"],
        "value" | "data" => &["type"],
        "externalRef" | "include" => &["href"],
        _ => &[],
    }
}
