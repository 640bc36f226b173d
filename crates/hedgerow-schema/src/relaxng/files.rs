//! Finds and parses the files of a schema, each once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Resolver, Result, Severity, Source};

use super::notes::Detail;
use super::tree::{File, FileId, Files, Link};
use super::{Syntax, compact, xml};
use crate::report::{Descent, Report};

pub(super) fn read(
    source: Arc<Source>,
    syntax: Syntax,
    detail: Detail,
    resolver: &Resolver,
    report: &mut Report,
) -> Result<Files> {
    let known = HashMap::from([(source.origin().identity(), Progress::Open)]);
    let mut reader = Reader {
        syntax,
        detail,
        resolver,
        report,
        files: Vec::new(),
        known,
    };
    let main = reader.file(source)?;
    let files = reader.files;
    if let Some(rule) = files.iter().rev().find_map(|file| file.schematron.as_ref()) {
        let note = Diagnostic::error(
            Code::Unsupported,
            "embedded Schematron rules are not checked",
        );
        report.add(note.with_severity(Severity::Note).at(rule.location()));
    }
    Ok(Files { files, main })
}

#[derive(Clone, Copy)]
enum Progress {
    Open,
    Done(Option<FileId>),
}

struct Reader<'a> {
    syntax: Syntax,
    detail: Detail,
    resolver: &'a Resolver,
    report: &'a mut Report,
    files: Vec<File>,
    known: HashMap<PathBuf, Progress>,
}

impl Descent for Reader<'_> {
    fn report(&mut self) -> &mut Report {
        self.report
    }
}

impl Reader<'_> {
    fn file(&mut self, source: Arc<Source>) -> Result<FileId> {
        let mut file = match self.syntax {
            Syntax::Compact => compact::parse(&source, self.detail, self.report)?,
            Syntax::Xml => xml::parse(&source, self.detail, self.resolver, self.report)?,
        };
        for link in &mut file.links {
            match self.nested(&link.span, |reader| reader.follow(link)) {
                Ok(target) => link.target = target,
                Err(error) if error.code == Code::Limit => return Err(error),
                Err(error) => self.report.add(error.at(link.span.location())),
            }
        }
        self.files.push(file);
        Ok(FileId(self.files.len() - 1))
    }

    /// The file that `link` names, or `None` if its failure was reported before.
    fn follow(&mut self, link: &Link) -> Result<Option<FileId>> {
        let href = quoted(&link.href);
        if link.href.contains('#') {
            let error = link
                .span
                .error(format!("the reference {href} has a fragment identifier"));
            return Err(error
                .with_help("write `%23` for a `#` in a file's name")
                .into());
        }
        let from = link.span.source().origin();
        let mut notes = Vec::new();
        let origin = match link.href.as_str() {
            "" => from.clone(),
            href => self.resolver.resolve(href.into(), from, &mut notes)?,
        };
        for note in notes {
            self.report.add(note.at(link.span.location()));
        }
        let identity = origin.identity();
        match self.known.get(&identity) {
            Some(Progress::Done(file)) => Ok(*file),
            Some(Progress::Open) => Err(link
                .span
                .error(format!("{href} includes itself by this reference"))
                .into()),
            None => {
                self.known.insert(identity.clone(), Progress::Open);
                let source = self.resolver.read(origin, &self.report.limits);
                let file = source.and_then(|source| self.file(source));
                self.known
                    .insert(identity, Progress::Done(file.as_ref().ok().copied()));
                file.map(Some)
            }
        }
    }
}
