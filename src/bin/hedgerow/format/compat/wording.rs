//! The sentences that the formats share.

use std::collections::BTreeMap;

use hedgerow::compat::{Direction, Finding, Kind, Verdict};

use super::{Answer, Item, Section};

pub(super) const UNDECIDED: &str = "Neither proved safe nor shown to break";

/// The verdict as the first word of a sentence.
pub(super) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Compatible => "Compatible",
        Verdict::Breaking => "Breaking",
        _ => "Undecided",
    }
}

/// What the verdict means for people, and how many findings it rests on.
pub(super) fn summary(answer: &Answer<'_>) -> String {
    let sections = answer.sections();
    let meanings: Vec<_> = sections.iter().map(meaning).collect();
    let meanings = meanings.join("; ");
    let items = sections.iter().flat_map(|section| &section.findings);
    match Vec::from_iter(items.copied()).as_slice() {
        [] if answer.report.is_proof() => format!("{meanings} (proved)"),
        [] => format!("{meanings}, apart from what is ignored or accepted"),
        findings => format!("{meanings} ({})", count(findings)),
    }
}

/// The heading of one direction, where there are two.
pub(super) fn title(section: &Section<'_>) -> &'static str {
    match section.direction {
        Direction::Forward => "New documents under the old schema",
        _ => "Old documents under the new schema",
    }
}

pub(super) fn meaning(section: &Section<'_>) -> &'static str {
    let verdict = section.findings.iter().map(|it| it.verdict()).max();
    match (section.direction, verdict) {
        (Direction::Forward, None) => "old readers accept new documents",
        (Direction::Forward, Some(Verdict::Breaking)) => "old readers may reject new documents",
        (Direction::Forward, _) => "cannot tell if old readers accept new documents",
        (_, None) => "old documents stay valid",
        (_, Some(Verdict::Breaking)) => "old documents may become invalid",
        _ => "cannot tell if old documents stay valid",
    }
}

/// As in `3 breaks, 1 technicality, 2 undecided`.
fn count(findings: &[Item<'_>]) -> String {
    let Groups {
        ordinary,
        technical,
        undecided,
    } = Groups::of(findings);
    let counts = [
        (ordinary.len(), "break", "breaks"),
        (technical.len(), "technicality", "technicalities"),
        (undecided.len(), "undecided", "undecided"),
    ];
    let counts = counts.into_iter().filter(|&(count, ..)| count > 0);
    Vec::from_iter(counts.map(|(count, one, many)| plural(count, one, many))).join(", ")
}

pub(super) fn plural(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// What the verdict leaves out.
pub(super) fn caveats(answer: &Answer<'_>) -> Vec<String> {
    let mut caveats = Vec::new();
    if let count @ 1.. = answer.report.accepted().len() {
        let count = plural(count, "finding", "findings");
        caveats.push(format!("The baseline accepts {count}."));
    }
    if !answer.ignored.is_empty() {
        let words: Vec<_> = answer.ignored.iter().map(|kind| kind.as_str()).collect();
        caveats.push(format!("Ignored: {}.", words.join(", ")));
    }
    caveats
}

/// A finding on its own, with no heading to give its direction or its verdict.
pub(super) fn sentence(finding: &Finding) -> String {
    let mut sentence = String::new();
    if finding.verdict() != Verdict::Breaking {
        sentence += "undecided: ";
    }
    if finding.direction() == Direction::Forward {
        sentence += "for old readers, ";
    }
    sentence + &placed(finding)
}

/// A finding's message with its path.
pub(super) fn placed(finding: &Finding) -> String {
    match finding.path() {
        "" => finding.message().to_owned(),
        path => format!("{} (at {path})", finding.message()),
    }
}

/// The places of a finding in the two schemas, each as a side and `file:line`.
pub(super) fn places(
    finding: &Finding,
    [old, new]: [&'static str; 2],
) -> impl Iterator<Item = (&'static str, String)> {
    let sides = [(old, finding.old_location()), (new, finding.new_location())];
    sides.into_iter().filter_map(|(side, place)| {
        place.map(|place| (side, format!("{}:{}", place.file(), place.line())))
    })
}

/// Findings by how much they matter, each group in the report's order.
pub(super) struct Groups<'a> {
    pub(super) ordinary: Vec<Item<'a>>,
    technical: Vec<Item<'a>>,
    pub(super) undecided: Vec<Item<'a>>,
}

impl<'a> Groups<'a> {
    pub(super) fn of(items: &[Item<'a>]) -> Self {
        let is_shown = |item: &Item<'_>| item.verdict() == Verdict::Breaking;
        let (shown, undecided): (Vec<_>, _) = items.iter().copied().partition(is_shown);
        let (technical, ordinary) = shown.into_iter().partition(|it| it.kind().is_technical());
        Self {
            ordinary,
            technical,
            undecided,
        }
    }

    /// Each technical kind, with its findings.
    pub(super) fn technicalities(&self) -> BTreeMap<Kind, Vec<Item<'a>>> {
        let mut kinds = BTreeMap::<_, Vec<_>>::new();
        for &item in &self.technical {
            kinds.entry(item.kind()).or_default().push(item);
        }
        kinds
    }

    /// Those to show of one technical kind. A count will do, unless technicalities alone decide the
    /// verdict: then it takes an example to judge them.
    pub(super) fn examples<'i>(&self, items: &'i [Item<'a>], is_complete: bool) -> &'i [Item<'a>] {
        if is_complete {
            items
        } else {
            &items[..usize::from(self.ordinary.is_empty())]
        }
    }
}

/// What a document must have to meet the `count` breaks of a technical kind.
pub(super) fn technicality(kind: Kind, count: usize) -> String {
    let need = match kind.as_str() {
        "xsi-type" => "an `xsi:type` that the schema does not call for",
        "xsi-attribute" => "an attribute such as `xsi:schemaLocation`",
        "lax-wildcard" => "undeclared content under a lax wildcard",
        "whitespace" => "whitespace where people put none",
        _ => "a technicality",
    };
    format!("{} {need}", plural(count, "break needs", "breaks need"))
}
