//! The public view of one break.

use std::fmt;
use std::str::FromStr;

use hedgerow_analysis::compat::{self as analysis, Evidence};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{self as xml, Code};

use super::{Direction, Verdict};
use crate::{Error, Location};

/// The characters of a fingerprint that are kept as they are. Baselines depend on it.
const LEGIBLE: usize = 80;

/// One way in which a document can be valid under one schema and not under the other.
#[derive(Clone, Debug)]
pub struct Finding {
    inner: analysis::Finding,
    direction: Direction,
}

impl Finding {
    pub(super) fn new(mut inner: analysis::Finding, direction: Direction) -> Self {
        abridge(&mut inner.fingerprint);
        Self { inner, direction }
    }

    /// What sort of break it is.
    pub fn kind(&self) -> Kind {
        Kind(self.inner.kind)
    }

    /// [`Direction::Backward`] if it is about old documents, [`Direction::Forward`] if about new.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// [`Verdict::Breaking`] if a document shows it, and else [`Verdict::Undecided`].
    pub fn verdict(&self) -> Verdict {
        match self.inner.evidence {
            Evidence::Witness { .. } | Evidence::TooLarge => Verdict::Breaking,
            Evidence::Undecided => Verdict::Undecided,
        }
    }

    /// One sentence for people, with names in backquotes. Its wording may change.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// Where a document meets it, as in `/order/line/@unit`.
    pub fn path(&self) -> &str {
        &self.inner.path
    }

    /// Its place in the old schema, whichever the direction.
    pub fn old_location(&self) -> Option<Location<'_>> {
        self.inner.old.as_ref().map(Location)
    }

    /// Its place in the new schema, whichever the direction.
    pub fn new_location(&self) -> Option<Location<'_>> {
        self.inner.new.as_ref().map(Location)
    }

    /// The document that shows it, unless it is undecided or the smallest is over 10 MB.
    pub fn witness(&self) -> Option<Witness<'_>> {
        match &self.inner.evidence {
            Evidence::Witness { text, line } => Some(Witness { text, line: *line }),
            Evidence::TooLarge | Evidence::Undecided => None,
        }
    }

    /// Text that tells it from the others of its kind and direction, and stays the same when the
    /// schemas are edited elsewhere.
    pub fn fingerprint(&self) -> &str {
        &self.inner.fingerprint
    }
}

/// Keeps a fingerprint to a line, with the 64-bit FNV-1a hash of the whole in place of its end.
/// The standard library's hashes will not do, since they may change from release to release.
fn abridge(fingerprint: &mut String) {
    if let Some((end, _)) = fingerprint.char_indices().nth(LEGIBLE) {
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        let hash = fingerprint.bytes().fold(0xcbf2_9ce4_8422_2325, step);
        fingerprint.replace_range(end.., &format!("~{hash:016x}"));
    }
}

/// A document that one schema accepts and the other rejects. It has been validated against both,
/// unless it shows a query to match that is proved never to under the other.
#[derive(Clone, Copy, Debug)]
pub struct Witness<'a> {
    text: &'a str,
    line: u64,
}

impl<'a> Witness<'a> {
    /// The whole document, with no DOCTYPE.
    pub fn text(self) -> &'a str {
        self.text
    }

    /// The line, from 1, of the start tag that the finding is about.
    pub fn line(self) -> u64 {
        self.line
    }
}

/// The sort of a [`Finding`]. It displays as a stable word, and is parsed from it. Later versions
/// may add kinds.
///
/// ```
/// use hedgerow::compat::Kind;
///
/// let kind: Kind = "xsi-type".parse()?;
/// assert!(kind.is_technical());
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kind(pub(crate) analysis::Kind);

impl Kind {
    /// It stands for all that was not searched, so no baseline accepts it.
    pub(super) const BUDGET: Self = Self(analysis::Kind::Budget);

    /// Its word, such as `attribute-required`.
    pub fn as_str(self) -> &'static str {
        self.0.word()
    }

    /// Whether it marks a break that only a technicality brings out, such as an `xsi:type` that
    /// nothing calls for.
    pub fn is_technical(self) -> bool {
        self.0.is_technical()
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        let all = || analysis::Kind::ALL.iter().copied().map(Self);
        all().find(|kind| kind.as_str() == word).ok_or_else(|| {
            let words: Vec<_> = all().map(Self::as_str).collect();
            let message = format!("there is no kind {}", quoted(word));
            let help = format!("the kinds are {}", words.join(", "));
            Error::new(xml::Diagnostic::error(Code::Unsupported, message).with_help(help))
        })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kind").field(&self.as_str()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_fingerprint_ends_in_a_fixed_hash() {
        let (mut short, mut long) = ("é".repeat(80), "é".repeat(81));
        abridge(&mut short);
        abridge(&mut long);
        assert_eq!(short, "é".repeat(80));
        assert_eq!(long, short + "~a5e870b2cf8ec041");
    }
}
