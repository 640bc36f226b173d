//! What a query can ask of one string, as sets of strings.

use hedgerow_analysis::seek::Test;
use hedgerow_query::xpath::{Comparison, scalar};
use hedgerow_values::{Builtin, Datatype, Facet, NoContext, ValueSet};
use hedgerow_xml::chars;

const ANYTHING: &str = r"[\s\S]*";

/// The most characters in a string whose every factor is listed.
const SHORT: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quality {
    Equal(String),
    Contains(String),
    StartsWith(String),
    /// It has so many characters.
    AtLeast(u64),
    /// The comparison is not `!=`.
    Number(Comparison, f64),
    /// It names this language, or a variety of it.
    Language(String),
}

impl Quality {
    /// The test that a value has it, or has it after `normalize-space()`. There is none if the
    /// constant is beyond what a set can be made of.
    pub(crate) fn test(&self, is_normalized: bool) -> Option<Test> {
        let around = match self {
            Self::Equal(text) | Self::Contains(text) | Self::StartsWith(text) => {
                Self::Contains(text.clone()).set(is_normalized)?
            }
            Self::AtLeast(_) => self.set(is_normalized)?,
            Self::Number(..) => matching(&format!("{ANYTHING}[0-9]{ANYTHING}"))?,
            Self::Language(_) => ValueSet::any(),
        };
        let set = self.set(is_normalized)?;
        Some(Test::Value { set, around })
    }

    pub(crate) fn set(&self, is_normalized: bool) -> Option<ValueSet> {
        match self {
            Self::Equal(text) | Self::Contains(text) | Self::StartsWith(text)
                if !text.chars().all(chars::is_char) =>
            {
                Some(ValueSet::nothing())
            }
            Self::Equal(text) if !is_normalized => Some(ValueSet::string(text)),
            Self::Equal(text) if scalar::normalize_space(text) != *text => {
                Some(ValueSet::nothing())
            }
            Self::Equal(text) => {
                ValueSet::constant(Datatype::builtin(Builtin::Token), text, &NoContext).ok()
            }
            Self::Contains(text) => starting(ANYTHING, text, is_normalized),
            Self::StartsWith(text) if !is_normalized => starting("", text, false),
            Self::StartsWith(text) if text.starts_with(' ') => Some(ValueSet::nothing()),
            Self::StartsWith(text) => starting(r"\s*", text, true),
            Self::AtLeast(length) => {
                let base = if is_normalized {
                    Builtin::Token
                } else {
                    Builtin::String
                };
                restricted(base, [(Facet::MinLength, &*length.to_string())])
            }
            Self::Number(comparison, bound) => numbers(*comparison, *bound),
            Self::Language(language) if language.is_ascii() => {
                let either_case = |it: char| match it.to_ascii_lowercase() {
                    'k' => "[kK\u{212A}]".to_owned(),
                    lower @ 'a'..='z' => format!("[{lower}{}]", lower.to_ascii_uppercase()),
                    _ => escaped(it),
                };
                let name: String = language.chars().map(either_case).collect();
                matching(&format!("{name}(-{ANYTHING})?"))
            }
            Self::Language(_) => None,
        }
    }
}

/// At least the parts of a text that are shorter than it.
pub(crate) fn factors(text: &str) -> Option<Test> {
    let characters: Vec<_> = text.chars().map(escaped).collect();
    let prefixes = |start| {
        let suffix: &[String] = &characters[start..];
        suffix
            .iter()
            .rev()
            .fold(String::new(), |rest, first| format!("({first}{rest})?"))
    };
    let pattern = match characters.len() {
        ..=SHORT => (0..characters.len())
            .map(prefixes)
            .collect::<Vec<_>>()
            .join("|"),
        _ => format!("[{}]*", characters.concat()),
    };
    Some(Test::Value {
        set: ValueSet::except(matching(&pattern)?, ValueSet::string(text)),
        around: ValueSet::any(),
    })
}

/// The strings that have `text` just after a match of `before`.
fn starting(before: &str, text: &str, is_normalized: bool) -> Option<ValueSet> {
    if !is_normalized {
        let text: String = text.chars().map(escaped).collect();
        return matching(&format!("{before}{text}{ANYTHING}"));
    } else if text.contains(['\t', '\n', '\r']) || text.contains("  ") {
        return Some(ValueSet::nothing());
    }
    let spell = |it| {
        if it == ' ' {
            r"\s+".to_owned()
        } else {
            escaped(it)
        }
    };
    let inner: String = text.chars().map(spell).collect();
    // A space survives only between two words.
    let [first, last] =
        [text.starts_with(' '), text.ends_with(' ')].map(|it| if it { r"\S" } else { "" });
    matching(&format!("{before}{first}{inner}{last}{ANYTHING}"))
}

/// The strings whose `number()` compares so with a bound.
fn numbers(comparison: Comparison, bound: f64) -> Option<ValueSet> {
    if bound.is_nan() {
        return Some(ValueSet::nothing());
    }
    bound.is_finite().then_some(())?;
    // XPath has one zero where XSD has two.
    let [low, high] = if bound == 0.0 {
        [-0.0, 0.0]
    } else {
        [bound; 2]
    }
    .map(|it| it.to_string());
    let bounds = match comparison {
        Comparison::Less => vec![(Facet::MaxExclusive, &*low)],
        Comparison::LessOrEqual => vec![(Facet::MaxInclusive, &*high)],
        Comparison::Greater => vec![(Facet::MinExclusive, &*high)],
        Comparison::GreaterOrEqual => vec![(Facet::MinInclusive, &*low)],
        _ => vec![(Facet::MinInclusive, &*low), (Facet::MaxInclusive, &*high)],
    };
    let spelling = (Facet::Pattern, r"-?([0-9]+(\.[0-9]*)?|\.[0-9]+)");
    restricted(Builtin::Double, bounds.into_iter().chain([spelling]))
}

fn matching(pattern: &str) -> Option<ValueSet> {
    restricted(Builtin::String, [(Facet::Pattern, pattern)])
}

fn restricted<'a>(
    base: Builtin,
    facets: impl IntoIterator<Item = (Facet, &'a str)>,
) -> Option<ValueSet> {
    Datatype::builtin(base).restricted(facets).map(ValueSet::of)
}

fn escaped(character: char) -> String {
    match character {
        '\\' | '|' | '.' | '-' | '^' | '?' | '*' | '+' | '{' | '}' | '(' | ')' | '[' | ']' => {
            format!("\\{character}")
        }
        _ => character.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXTS: [&str; 32] = [
        "",
        " ",
        "a",
        "a b",
        " a  b ",
        "a\tb",
        "ab",
        "b a ",
        "a ",
        " b",
        ".",
        "a.b",
        "[",
        "-",
        "0",
        "-0",
        "-0.0",
        "1",
        " 1 ",
        "1.",
        ".5",
        "-.5",
        "+1",
        "1e0",
        "INF",
        "NaN",
        "5.00000000000000000001",
        "5.1",
        "en",
        "EN-gb",
        "english",
        "é",
    ];

    fn holds(quality: &Quality, text: &str) -> bool {
        match quality {
            Quality::Equal(other) => text == other,
            Quality::Contains(other) => text.contains(other),
            Quality::StartsWith(other) => text.starts_with(other),
            Quality::AtLeast(length) => text.chars().count() as u64 >= *length,
            Quality::Number(comparison, bound) => comparison.holds(scalar::number(text), *bound),
            Quality::Language(language) => scalar::is_language(text, language),
        }
    }

    #[test]
    fn sets_have_the_strings_that_the_functions_accept() {
        use Comparison::*;
        let makers = [Quality::Equal, Quality::Contains, Quality::StartsWith];
        let mut qualities: Vec<_> = TEXTS
            .iter()
            .flat_map(|&it| makers.map(|make| make(it.into())))
            .collect();
        qualities.extend((0..5).map(Quality::AtLeast));
        for comparison in [Equal, Less, LessOrEqual, Greater, GreaterOrEqual] {
            let bounds = [0.0, -0.0, 1.0, 5.0, -0.5, 1e300, f64::NAN];
            qualities.extend(bounds.map(|it| Quality::Number(comparison, it)));
        }
        let huge = "9".repeat(400);
        let extremes = [format!("-{huge}"), format!("0.{}1", "0".repeat(400)), huge];
        let texts = || TEXTS.into_iter().chain(extremes.iter().map(String::as_str));
        for quality in qualities {
            let [plain, normalized] = [false, true].map(|it| quality.set(it).unwrap());
            for text in texts() {
                let expected = [text, &scalar::normalize_space(text)].map(|it| holds(&quality, it));
                let found = [&plain, &normalized].map(|it| it.contains(text, &NoContext));
                assert_eq!(found, expected, "{quality:?} of {text:?}");
            }
        }
        let english = Quality::Language("eN".into());
        for text in texts() {
            let found = english.set(false).unwrap().contains(text, &NoContext);
            assert_eq!(found, holds(&english, text), "{text:?}");
        }
    }
}
