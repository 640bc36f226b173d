//! Is every document that is valid under one schema valid under another?

mod breach;
mod finding;
mod identity;
mod inclusion;
mod inquiry;
mod owner;
mod product;
mod replay;
mod sides;
mod wording;

use std::sync::Arc;

use hedgerow_grammar::Grammar;
use hedgerow_xml::{Diagnostic, Limits, Result};

pub use self::finding::{Evidence, Finding, Kind};
pub(crate) use self::inclusion::{Inclusion, outsider};
use self::inquiry::Inquiry;
use self::sides::Sides;
pub(crate) use self::sides::{Expanded, Namespaced};

/// Which schema's documents are asked about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// Is every old document valid under the new schema?
    #[default]
    Backward,
    /// Is every new document valid under the old schema?
    Forward,
}

impl Direction {
    /// Something of the subject and of the rival, as of the old and the new schema, or the reverse.
    fn old_and_new<T>(self, subject: T, rival: T) -> (T, T) {
        match self {
            Self::Backward => (subject, rival),
            Self::Forward => (rival, subject),
        }
    }
}

/// How to compare.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which way.
    pub direction: Direction,
    /// Only documents with this root: `{namespace}local`, or as [`Grammar::root`] has it.
    pub root: Option<String>,
    /// Old namespaces, each with the new one that it is to be taken for.
    pub namespaces: Vec<(String, String)>,
    /// Kinds to leave out. For a technicality, the documents that need it are left out.
    pub ignored: Vec<Kind>,
    /// The budget, and the limits for validating witnesses.
    pub limits: Limits,
}

/// The answer. With no findings it is a proof, for the documents that are not ignored.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// Those that ordinary documents meet come first, then the technical, then the undecided.
    pub findings: Vec<Finding>,
    /// What was assumed, such as how a DTD was read with namespaces.
    pub notes: Vec<Diagnostic>,
}

/// Compares two schemas. Fails if the options do not fit them.
pub fn compare(old: &Arc<Grammar>, new: &Arc<Grammar>, options: &Options) -> Result<Comparison> {
    let direction = options.direction;
    let (subject, rival) = direction.old_and_new(old, new);
    let pairs = options.namespaces.iter().cloned();
    let namespaces: Vec<_> = pairs
        .map(|(old, new)| direction.old_and_new(old, new))
        .collect();
    let sides = Sides::new(
        subject,
        rival,
        options.root.as_deref(),
        &namespaces,
        &options.limits,
    )?;
    let technicalities: Vec<_> = options
        .ignored
        .iter()
        .filter_map(|kind| kind.technicality())
        .collect();

    let mut inquiry = Inquiry::new(sides, &technicalities, direction, &options.limits);
    let mut findings = inquiry.breaks();
    findings.extend(inquiry.moves());
    let identities = identity::check(&mut inquiry).into_iter();
    findings.extend(identities.map(|finding| (u64::MAX, finding)));
    // Leaving out a doubt would turn it into a proof.
    findings.retain(|(_, it)| {
        it.evidence == Evidence::Undecided || !options.ignored.contains(&it.kind)
    });
    findings.sort_by_key(|(size, it)| {
        (
            it.evidence == Evidence::Undecided,
            it.kind.is_technical(),
            *size,
        )
    });
    let findings = findings.into_iter().map(|(_, finding)| finding).collect();
    Ok(Comparison {
        findings,
        notes: inquiry.sides.notes,
    })
}
