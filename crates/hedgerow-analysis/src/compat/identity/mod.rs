//! IDs, references and identity constraints: the part of a schema that is beyond regular.
//!
//! The question is whether a document that is valid under the subject, and matches the rival's
//! grammar, must pass the rival's other checks too. That is undecidable in general (Fan and Libkin,
//! 2002). So what follows from the subject's own checks or from counting is proved, a witness is
//! sought for the rest, and what is left after that is reported as undecided.

mod change;
mod equality;
mod field;
mod graph;
mod ids;
mod keys;
mod pair;
mod proof;
mod reference;
mod rule;
mod scope;
mod sentence;
mod tally;
#[cfg(test)]
mod tests;
mod trial;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Location};
use rustc_hash::FxHashMap;

use self::pair::Pair;
use super::inquiry::Inquiry;
use super::{Direction, Evidence, Finding, Kind};
use crate::model::Technicality;
use crate::witness::{Child, Document, NodeId, Slot};

/// With no finding, it is proved that a document that is valid under the subject and matches the
/// rival's grammar also passes the rival's ID checks and constraints.
pub(super) fn check(inquiry: &mut Inquiry) -> Vec<Finding> {
    let mut checker = Checker {
        pairs: inquiry.pairs(),
        direction: inquiry.direction,
        inquiry,
    };
    let mut findings = checker.ids();
    findings.extend(checker.keys());
    let mut counts = FxHashMap::<String, usize>::default();
    for finding in &mut findings {
        let count = counts.entry(finding.fingerprint.clone()).or_default();
        *count += 1;
        if *count > 1 {
            finding.fingerprint += &format!(" {count}");
        }
    }
    findings
}

struct Checker<'a> {
    inquiry: &'a mut Inquiry,
    pairs: Vec<Pair>,
    direction: Direction,
}

/// A break that a document shows.
struct Shown {
    kind: Kind,
    path: String,
    evidence: Evidence,
}

/// What is said of a break, or of what may be one.
struct Claim {
    message: String,
    fingerprint: String,
    subject: Location,
    rival: Location,
}

impl Checker<'_> {
    /// The document of a pair. If `is_emptied`, its element has nothing yet, so that a graft is
    /// free to take another branch of its type than the smallest.
    fn base(&mut self, pair: usize, is_emptied: bool) -> Option<(Document, NodeId)> {
        let (document, focus) = self.inquiry.document(&self.pairs[pair])?;
        Some(if is_emptied {
            document.emptied(focus)
        } else {
            (document, focus)
        })
    }

    /// Repairs a document, and keeps it if the subject accepts it and the rival has an objection
    /// that `is_meant`.
    fn show(
        &mut self,
        mut document: Document,
        focus: &Slot,
        is_meant: impl Fn(&Diagnostic) -> bool,
    ) -> Option<Shown> {
        let checks_ids = self.inquiry.sides.subject_checks_ids;
        self.inquiry.model().repair(&mut document, checks_ids);
        let technicality = self.technicality(&document);
        if technicality.is_some_and(|it| self.inquiry.model().ignores(it)) {
            return None;
        }
        let sides = &mut self.inquiry.sides;
        if !sides.objections(&document).iter().any(is_meant) {
            return None;
        }
        let evidence = sides.confirm(&document, focus.node).ok()?;
        let names = document.ancestry(focus.node);
        let mut steps: Vec<_> = names
            .map(|it| sides.spell(&document[it].name, false))
            .collect();
        steps.reverse();
        let attribute = focus.attribute.as_ref();
        steps.extend(attribute.map(|name| format!("@{}", sides.spell(name, true))));
        Some(Shown {
            kind: technicality.map_or(Kind::Identity, Kind::from),
            path: format!("/{}", steps.join("/")),
            evidence,
        })
    }

    /// The first technicality that a document has.
    fn technicality(&mut self, document: &Document) -> Option<Technicality> {
        let model = self.inquiry.model();
        document.nodes.iter().find_map(|node| {
            let pairs = self.pairs.iter().filter(|pair| pair.subject == node.ty);
            let needed = pairs.map(|pair| pair.technicality).min().flatten();
            let has_variant = node.variant.is_some() && model.has_own_content(node.ty);
            let texts = node.children.iter().filter_map(|child| match child {
                Child::Text(value) => Some(value),
                Child::Element(_) | Child::Markup(_) => None,
            });
            let mut values = node.attributes.iter().map(|(_, value)| value).chain(texts);
            let is_untidy = values.any(|value| value.is_pinned && !value.sample.is_tidy);
            needed
                .or(has_variant.then_some(Technicality::XsiType))
                .or(is_untidy.then_some(Technicality::Whitespace))
        })
    }

    /// What stands for a witness when there is none: the path to an element of a pair.
    fn undecided(&mut self, pair: Option<usize>) -> Shown {
        let mut path = String::new();
        if let Some((document, focus)) =
            pair.and_then(|pair| self.inquiry.document(&self.pairs[pair]))
        {
            for node in document.ancestry(focus) {
                path = format!(
                    "/{}{path}",
                    self.inquiry.sides.spell(&document[node].name, false)
                );
            }
        }
        Shown {
            kind: Kind::Identity,
            path,
            evidence: Evidence::Undecided,
        }
    }

    /// The name of a pair's element, in quotes.
    fn element(&mut self, pair: usize) -> String {
        let name = self.inquiry.model().name(self.pairs[pair].name, |_| false);
        quoted(&self.inquiry.sides.spell(&name, false))
    }

    /// The words for the direction. Going forward, the rival is the old schema.
    fn tense<'w>(&self, backward: &'w str, forward: &'w str) -> &'w str {
        match self.direction {
            Direction::Backward => backward,
            Direction::Forward => forward,
        }
    }

    fn finding(&self, shown: Shown, claim: Claim) -> Finding {
        let (old, new) = self.direction.old_and_new(claim.subject, claim.rival);
        Finding {
            kind: shown.kind,
            path: shown.path,
            message: claim.message,
            old: Some(old),
            new: Some(new),
            evidence: shown.evidence,
            fingerprint: format!("identity {}", claim.fingerprint),
        }
    }
}
