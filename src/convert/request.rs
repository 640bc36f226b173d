//! What converting and combining share: writing a draft, and comparing that with what was meant.

use std::path::PathBuf;
use std::slice;

use hedgerow_analysis::compat::Kind as Technical;
use hedgerow_grammar::draft::Draft;
use hedgerow_schema::language::Language as Syntax;
use hedgerow_xml::{self as xml, Code, Severity, phrase};

use super::{Report, roots};
use crate::compat::{Comparison, Direction, Finding, Kind};
use crate::{Diagnostic, Error, Language, Schema, WrittenSchema};

/// What to write.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub(crate) language: Language,
    pub(crate) root: Option<String>,
    pub(crate) path: Option<PathBuf>,
}

/// Where the grammar of a source comes from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// From its files.
    Written,
    /// From an operation on these schemas.
    Computed(&'a [Schema]),
}

impl Request {
    pub(crate) fn new(language: Language) -> Self {
        Self {
            language,
            root: None,
            path: None,
        }
    }

    /// Writes a draft of `source`, and checks the result.
    pub(crate) fn write(
        &self,
        draft: &Draft,
        source: &Schema,
        origin: Origin<'_>,
    ) -> Result<Report, Error> {
        let settings = &source.0.settings;
        let written = WrittenSchema::new(draft, self.language, self.path.as_deref(), settings)?;
        let (language, authored) = match origin {
            Origin::Written => (Some(source.0.language), slice::from_ref(source)),
            Origin::Computed(operands) => (None, operands),
        };
        let losing = authored.iter().filter(|_| draft.outline.is_empty());
        let mut notes = Vec::from_iter(losing.filter_map(lost_rules));
        if draft.ignores_ids {
            notes.push(note(
                Code::IdsUnchecked,
                "IDs and references to them are written as plain names, \
                 since the source does not have them checked",
            ));
        }
        // A computed schema has no other root than the one that was asked for.
        let root = self.root.as_ref().filter(|_| language.is_some());
        let mut result = written.schema().clone();
        if self.language == Language::Dtd
            && language != Some(Syntax::Dtd)
            && root.is_none()
            && let Some(rooted) = roots::with_those_of(draft, &result)
        {
            result = rooted;
            notes.push(note(
                Code::Root,
                "a DTD lets any element be the root, so only the source's roots are compared",
            ));
        }
        let mut technicalities = forced(language, self.language.internal());
        let mut comparison = Comparison::new(source, &result).direction(Direction::Both);
        if let Some(name) = root {
            comparison = comparison.root(name);
        }
        let ignore = |comparison: Comparison, &kind| comparison.ignore(kind);
        let compared = technicalities.iter().fold(comparison, ignore).run()?;

        let (technical, findings): (Vec<_>, Vec<_>) =
            compared.findings().iter().cloned().partition(is_aside);
        technicalities.extend(technical.iter().map(Finding::kind));
        technicalities.sort();
        technicalities.dedup();
        notes.extend(aside(&technicalities));
        notes.extend_from_slice(compared.diagnostics());
        Ok(Report {
            written,
            findings,
            technicalities,
            notes,
            is_known_wider: false,
        })
    }
}

/// The warning that the source has Schematron in it, whose loss the comparison cannot see.
fn lost_rules(source: &Schema) -> Option<Diagnostic> {
    let mut remarks = source.diagnostics().iter();
    let remark = remarks
        .find(|it| it.code() == Code::Unsupported.word() && it.message().contains("Schematron"))?;
    let message = "embedded Schematron rules are left out of the result, and of the comparison";
    Some(Diagnostic::new(xml::Diagnostic {
        location: remark.location().map(|it| it.0.clone()),
        ..xml::Diagnostic::error(Code::Unsupported, message).with_severity(Severity::Warning)
    }))
}

/// The technicalities that two languages treat differently, whatever the schema. A source in no
/// language has only the `xsi` attributes that it spells out.
fn forced(source: Option<Syntax>, target: Syntax) -> Vec<Kind> {
    let is_regular = |it| matches!(it, Syntax::RelaxNg | Syntax::RelaxNgCompact | Syntax::Hedge);
    let kinds: &[_] = match (source, target) {
        _ if source == Some(target) || (source.is_none_or(is_regular) && is_regular(target)) => &[],
        (Some(Syntax::Xsd), _) | (_, Syntax::Xsd) => &[
            Technical::XsiType,
            Technical::XsiAttribute,
            Technical::Whitespace,
        ],
        _ => &[Technical::Whitespace],
    };
    kinds.iter().copied().map(Kind).collect()
}

/// Extensions under a lax wildcard are what such a wildcard is for, so to lose them is a real loss.
fn is_aside(finding: &Finding) -> bool {
    finding.kind().is_technical() && finding.kind().0 != Technical::LaxWildcard
}

fn aside(technicalities: &[Kind]) -> Option<Diagnostic> {
    let describe = |kind: &Kind| match kind.0 {
        Technical::XsiType => "a needless `xsi:type`".to_owned(),
        Technical::XsiAttribute => "attributes such as `xsi:schemaLocation`".to_owned(),
        _ => "stray whitespace".to_owned(),
    };
    let kinds: Vec<_> = technicalities.iter().map(describe).collect();
    let message = format!("the two schemas may differ on {}", phrase::all_of(&kinds));
    (!kinds.is_empty()).then(|| note(Code::Technicality, &message))
}

fn note(code: Code, message: &str) -> Diagnostic {
    Diagnostic::new(xml::Diagnostic::error(code, message).with_severity(Severity::Note))
}
