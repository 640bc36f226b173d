//! Guesses at what the author of a wrong value meant.

use crate::builtin::Builtin;
use crate::context::NoContext;
use crate::datatype::Datatype;
use crate::phrase::{Quoted, character};
use crate::regex::Regex;
use crate::value::Enumeration;

/// Text of more bytes than this is no slip of the hand, and is not worth a second look.
const LONGEST_SLIP: usize = 200;
/// The most bytes that are matched a second time, slowly, to find where a pattern fails.
const LONGEST_TRACED: usize = 1 << 20;

pub(crate) fn surrounding_whitespace(text: &str) -> String {
    let ends = [text.chars().next(), text.chars().next_back()];
    match ends
        .into_iter()
        .flatten()
        .find(|c| c.is_whitespace() && !c.is_ascii())
    {
        Some(c) => format!(
            "remove {}, which XML does not count as whitespace",
            character(c)
        ),
        None => "remove the whitespace around it, which counts in this type".into(),
    }
}

/// The one of `values` that `text` is a misspelling of.
pub(crate) fn near_miss(values: &Enumeration, text: &str) -> Option<String> {
    if text.len() > LONGEST_SLIP {
        return None;
    }
    let values = || values.values().iter().map(|(value, _)| value);
    if let Some(value) = values().find(|value| value.text() == text) {
        return Some(match value.expanded_name()? {
            ("", _) => "the name must be in no namespace".into(),
            (namespace, _) => format!("the name must be in the namespace {}", Quoted(namespace)),
        });
    }
    if values().any(|value| value.text() == text.trim()) {
        return Some(surrounding_whitespace(text));
    }
    let lowercase = text.trim().to_lowercase();
    let tolerance = lowercase.chars().count() / 3;
    let (distance, nearest) = values()
        .map(|value| value.text())
        .filter(|word| word.len().abs_diff(lowercase.len()) <= 4 * tolerance + 2)
        .map(|word| (strsim::osa_distance(&word.to_lowercase(), &lowercase), word))
        .min_by_key(|&(distance, _)| distance)?;
    match distance {
        0 => Some(format!("did you mean {}? Case matters", Quoted(nearest))),
        _ if distance <= tolerance && nearest.contains(char::is_alphabetic) => {
            Some(format!("did you mean {}?", Quoted(nearest)))
        }
        _ => None,
    }
}

/// Why `text` matches none of the patterns of one derivation step.
pub(crate) fn pattern(step: &[Regex], text: &str) -> Option<String> {
    let is_anchored = |pattern: &Regex| {
        let source = pattern.source();
        source.starts_with('^') || source.ends_with('$')
    };
    if step.iter().any(is_anchored) && !text.starts_with('^') && !text.ends_with('$') {
        let help = "in XSD patterns `^` and `$` are ordinary characters, not anchors: \
                    a pattern always matches the whole value";
        return Some(help.into());
    }
    if text.len() <= LONGEST_SLIP {
        let matches = |text: &String| step.iter().any(|pattern| pattern.is_match(text));
        if let Some(recased) = [text.to_uppercase(), text.to_lowercase()]
            .into_iter()
            .find(matches)
        {
            return Some(format!("did you mean {}? Case matters", Quoted(&recased)));
        }
    }
    if text.len() > LONGEST_TRACED {
        return None;
    }
    let viable = step.iter().try_fold(0, |longest, pattern| {
        Some(pattern.viable_prefix(text).ok()?.max(longest))
    })?;
    let (read, rest) = text.split_at(viable);
    match rest.chars().next() {
        Some(c) => {
            let position = read.chars().count() + 1;
            Some(format!(
                "the match fails at character {position}, {}",
                character(c)
            ))
        }
        None if text.is_empty() => None,
        None => Some("the value ends before the pattern does".into()),
    }
}

/// How a literal of `builtin` is written, with a correction of `text` if there is a plain one.
pub(crate) fn form(builtin: Builtin, text: &str) -> Option<String> {
    let datatype = Datatype::builtin(builtin);
    let correct = |mend: fn(&str) -> String| {
        let mended = (text.len() <= LONGEST_SLIP).then(|| mend(text))?;
        datatype
            .accepts(&mended, &NoContext)
            .then(|| format!("did you mean {}?", Quoted(&mended)))
    };
    let form = match builtin.primitive() {
        Builtin::Decimal if builtin != Builtin::Decimal => {
            let is_punctuated =
                text.contains(['.', ',']) && text.contains(|c: char| c.is_ascii_digit());
            is_punctuated.then_some("an integer has only a sign and digits, with no `.` or `,`")?
        }
        Builtin::Decimal | Builtin::Float | Builtin::Double if text.contains(',') => {
            let rule = "decimal mark is `.`, and digits are not grouped";
            // In `1,234` the comma may as well group thousands.
            let is_ambiguous = text.rsplit(',').next().is_some_and(|tail| tail.len() == 3);
            return Some(match correct(|text| text.replace(',', ".")) {
                Some(question) if !is_ambiguous => format!("{question} The {rule}"),
                _ => format!("the {rule}"),
            });
        }
        Builtin::Decimal => {
            let is_double = Datatype::builtin(Builtin::Double).accepts(text, &NoContext);
            is_double.then_some("a decimal has no exponent, `INF` or `NaN`")?
        }
        Builtin::Float | Builtin::Double => {
            "the forms are `-1.5`, `2.5E-3`, `INF`, `-INF` and `NaN`"
        }
        Builtin::Boolean => "a boolean is `true`, `false`, `1` or `0`",
        Builtin::Duration => "the form is PnYnMnDTnHnMnS, as in `P1Y6M` or `PT1H30M`",
        Builtin::DateTime => {
            "the form is YYYY-MM-DDThh:mm:ss, as in `2024-12-31T23:59:00` or `2024-12-31T23:59:00+01:00`"
        }
        Builtin::Date => "the form is YYYY-MM-DD, as in `2024-12-31`",
        Builtin::Time => "the form is hh:mm:ss, as in `23:59:00` or `23:59:00+01:00`",
        Builtin::GYearMonth => "the form is YYYY-MM, as in `2024-12`",
        Builtin::GYear => "the form is YYYY, as in `2024`",
        Builtin::GMonthDay => "the form is --MM-DD, as in `--12-31`",
        Builtin::GMonth => "the form is --MM, as in `--12`",
        Builtin::GDay => "the form is ---DD, as in `---31`",
        _ if builtin == Builtin::Language => "a language tag looks like `en` or `pt-BR`",
        _ => return None,
    };
    let correction = correct(str::to_lowercase)
        .or_else(|| correct(|text| text.replacen(' ', "T", 1)))
        .or_else(|| correct(|text| text.replace(['_', '/'], "-")));
    Some(correction.unwrap_or_else(|| form.into()))
}
