//! The value of `--map-ns`.

use std::str::FromStr;

/// An old namespace, and the new one that it is taken for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Mapping {
    pub(super) old: String,
    pub(super) new: String,
}

impl FromStr for Mapping {
    type Err = &'static str;

    /// A URI may contain `=` but no brace, so braces settle what would otherwise be a guess.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (old, new) = if text.starts_with('{') && text.contains("}=") {
            text.split_at(text.find("}=").map_or(0, |at| at + 1))
        } else {
            let mut signs = text.match_indices('=').map(|(at, _)| at);
            match (text.find("={"), signs.next(), signs.next()) {
                (Some(at), ..) | (None, Some(at), None) => text.split_at(at),
                (None, None, _) => return Err("expected two namespaces with = between them"),
                _ => return Err("there is more than one =, so write it as {OLD}={NEW}"),
            }
        };
        let bare = |side: &str| {
            let inside = side.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
            inside.unwrap_or(side).to_owned()
        };
        Ok(Self {
            old: bare(old),
            new: bare(&new[1..]),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_set_off_a_namespace_that_has_an_equals_sign() {
        for (text, old, new) in [
            ("urn:a=urn:b", "urn:a", "urn:b"),
            ("=urn:b", "", "urn:b"),
            ("urn:a=", "urn:a", ""),
            ("{a?v=1}={a?v=2}", "a?v=1", "a?v=2"),
            ("{a?v=1}=a?v=2", "a?v=1", "a?v=2"),
            ("a?v=1={}", "a?v=1", ""),
        ] {
            let (old, new) = (old.to_owned(), new.to_owned());
            assert_eq!(text.parse(), Ok(Mapping { old, new }));
        }
    }

    #[test]
    fn nothing_is_guessed() {
        for text in ["", "urn:a", "a?v=1=a?v=2"] {
            assert!(text.parse::<Mapping>().is_err(), "{text}");
        }
    }
}
