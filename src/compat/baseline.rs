//! The file of accepted findings.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{self as xml, Code, Source};

use super::{Direction, Finding, Kind, Verdict};
use crate::{Diagnostic, Error, Input, Settings};

const MAGIC: &str = "hedgerow-baseline";
const VERSION: &str = "1";

/// Findings that are known and accepted. It displays as the text of its file, which later
/// versions will go on reading.
///
/// ```
/// use hedgerow::compat::{Baseline, Comparison, Verdict};
/// use hedgerow::{Input, Schema};
///
/// let old = Schema::load(Input::bytes("element note { text }"))?;
/// let new = Schema::load(Input::bytes("element note { empty }"))?;
/// let saved = Comparison::new(&old, &new).run()?.to_baseline().to_string();
///
/// let baseline = Baseline::load(Input::bytes(saved))?;
/// let report = Comparison::new(&old, &new).baseline(baseline).run()?;
/// assert_eq!(report.verdict(), Verdict::Compatible);
/// assert!(!report.is_proof());
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Baseline {
    entries: BTreeMap<Key, Entry>,
}

/// The kind is a word, since a later version may have written one that this one lacks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    direction: Direction,
    kind: String,
    /// As it is written, so that reading needs no unescaping.
    fingerprint: String,
}

#[derive(Clone, Debug, Default)]
struct Entry {
    comment: Option<String>,
    location: Option<xml::Location>,
}

impl Key {
    fn of(finding: &Finding) -> Self {
        let kind = match finding.verdict() {
            Verdict::Breaking => finding.kind().to_string(),
            // Whoever accepts a doubt has not accepted a break.
            _ => format!("undecided:{}", finding.kind()),
        };
        Self {
            direction: finding.direction(),
            kind,
            fingerprint: on_one_line(finding.fingerprint()),
        }
    }

    fn parse(line: &str) -> Option<Self> {
        let (direction, rest) = line.split_once(' ')?;
        let mut directions = Direction::Both.each().iter();
        let (kind, fingerprint) = rest.split_once(' ').unwrap_or((rest, ""));
        (!kind.is_empty()).then_some(Self {
            direction: *directions.find(|it| it.to_string() == direction)?,
            kind: kind.to_owned(),
            fingerprint: fingerprint.to_owned(),
        })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = format!("{} {} {}", self.direction, self.kind, self.fingerprint);
        f.write_str(line.trim_end())
    }
}

impl Baseline {
    /// Reads a baseline file.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is not a baseline, or is in the format of a later version.
    pub fn load(input: Input<'_>) -> Result<Self, Error> {
        input
            .read(&Settings::new())
            .and_then(|source| Self::parse(&source))
            .map_err(Error::new)
    }

    fn parse(source: &Source) -> xml::Result<Self> {
        let place = |index: usize| xml::Location {
            file: Arc::clone(source.origin().name()),
            line: index as u64 + 1,
            column: 1,
            excerpt: None,
        };
        let error = |index: usize, message: &str, help: &str| {
            let error = xml::Diagnostic::error(Code::Baseline, message).with_help(help);
            Box::new(error.at(place(index)))
        };
        let lines = source.text().lines().map(str::trim).enumerate();
        let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        let (index, header) = lines.next().unwrap_or_default();
        match header.split_once(' ') {
            Some((MAGIC, VERSION)) => {}
            Some((MAGIC, version)) => {
                let message = format!("the baseline's version is {}, not 1", quoted(version));
                return Err(error(index, &message, "a later Hedgerow may read it"));
            }
            _ => {
                let message = format!("a baseline starts with `{MAGIC} {VERSION}`");
                return Err(error(index, &message, "make one with --write-baseline"));
            }
        }
        let entry = |(index, line)| {
            let help = "an entry is `backward` or `forward`, a kind and a fingerprint";
            let key = Key::parse(line).ok_or_else(|| error(index, "this is no entry", help))?;
            let (comment, location) = (None, Some(place(index)));
            Ok((key, Entry { comment, location }))
        };
        let entries = lines.map(entry).collect::<xml::Result<_>>()?;
        Ok(Self { entries })
    }

    pub(super) fn of<'a>(findings: impl Iterator<Item = &'a Finding>) -> Self {
        let entry = |finding: &Finding| {
            let (comment, location) = (Some(on_one_line(finding.message())), None);
            (Key::of(finding), Entry { comment, location })
        };
        let acceptable = findings.filter(|finding| finding.kind() != Kind::BUDGET);
        Self {
            entries: acceptable.map(entry).collect(),
        }
    }

    pub(super) fn accepts(&self, finding: &Finding) -> bool {
        finding.kind() != Kind::BUDGET && self.entries.contains_key(&Key::of(finding))
    }

    /// A note on each entry that was looked for and is not among `found`.
    pub(super) fn stale(
        &self,
        found: &[Finding],
        asked: Direction,
        ignored: &BTreeSet<Kind>,
    ) -> Vec<Diagnostic> {
        let keys: BTreeSet<_> = found.iter().map(Key::of).collect();
        let is_cut_short = found.iter().any(|it| it.kind() == Kind::BUDGET);
        let is_stale = |key: &Key| {
            asked.each().contains(&key.direction)
                && ignored.iter().all(|kind| kind.as_str() != key.kind)
                && !is_cut_short
                && !keys.contains(key)
        };
        let note = |(key, entry): (&Key, &Entry)| {
            let message = format!("the accepted finding `{key}` no longer occurs");
            let mut note = xml::Diagnostic::error(Code::Baseline, message)
                .with_severity(xml::Severity::Note)
                .with_help("remove it from the baseline");
            note.location.clone_from(&entry.location);
            Diagnostic::new(note)
        };
        let stale = self.entries.iter().filter(|(key, _)| is_stale(key));
        stale.map(note).collect()
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{MAGIC} {VERSION}")?;
        for (key, entry) in &self.entries {
            f.write_char('\n')?;
            if let Some(comment) = &entry.comment {
                writeln!(f, "# {comment}")?;
            }
            writeln!(f, "{key}")?;
        }
        Ok(())
    }
}

/// `text` in a form that survives editors: `\u{…}` stands for a backslash, a control character,
/// and any white space but a plain space before the end.
fn on_one_line(text: &str) -> String {
    let spell = |(index, character): (usize, char)| match character {
        ' ' if index + 1 < text.len() => character.to_string(),
        _ if character == '\\' || character.is_control() || character.is_whitespace() => {
            character.escape_unicode().to_string()
        }
        _ => character.to_string(),
    };
    text.char_indices().map(spell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fingerprint_is_spelt_on_one_line() {
        assert_eq!(on_one_line("é a\n\\ "), r"é a\u{a}\u{5c}\u{20}");
    }
}
