//! Strings that validators may judge differently. A sample is one only if its class has no other.

use std::sync::LazyLock;

use crate::builtin::Builtin;
use crate::context::NoContext;
use crate::facet::Bound;
use crate::set::ValueSet;

/// The texts that have a token in a disputed form.
pub(super) static SPELLINGS: LazyLock<ValueSet> = LazyLock::new(|| {
    const TOKENS: [&str; 10] = [
        // Numbers: `.5`, `5.`, `+5`, `-0`.
        r"[+\-]?(\.[0-9]+|[0-9]+\.)([eE]\S+)?",
        r"\+[0-9.]+",
        r"-[0.]+",
        // Years below 1 or above 9999, the end of a day, and the widest zones.
        r"-0[0-9]{3}",
        r"(-[0-9]{4,}|[0-9]{5,})[Z+\-]\S*",
        r"(\S+T)?24:00:00\S*",
        r"\S+[+\-]14:00",
        // Durations: `PT.5S`, and fields that may not fit in 32 bits.
        r"-?P\S*[THM]\.[0-9]+S",
        r"-?P(\S*[YMDTH])?0*[1-9][0-9]{9}\S+",
        // A URI scheme with nothing after it.
        r"\S*:",
    ];
    ValueSet::matching(&format!(r"([\s\S]*\s)?({})(\s[\s\S]*)?", TOKENS.join("|")))
});

pub(super) fn is_misspelled(text: &str) -> bool {
    text.contains(['.', '+', '-', ':', 'P', 'Z']) && SPELLINGS.contains(text, &NoContext)
}

/// Whether `text` is a value of `primitive` that is neither below, at nor above `bound`, as a date
/// without a time zone can be when the bound has one.
pub(super) fn is_unordered(text: &str, primitive: Builtin, bound: &Bound) -> bool {
    let point = Bound::parse(bound.facet(), primitive, text);
    point.is_ok_and(|point| point.compare(bound).is_none())
}
