//! Writes out the documents that show the findings.

use std::path::Path;
use std::{fs, io};

use hedgerow::compat::Finding;

use crate::save::{self, save};

/// The most characters of a name from a schema that go into a file's name.
const LONGEST_SUBJECT: usize = 40;

pub(crate) fn write(directory: &Path, findings: &[Finding]) -> io::Result<()> {
    fs::create_dir_all(directory).map_err(|error| save::failure(directory, &error))?;
    for (finding, number) in findings.iter().zip(1..) {
        if let Some(witness) = finding.witness() {
            let name = file_name(number, finding.kind().as_str(), finding.path());
            save(&directory.join(name), witness.text())?;
        }
    }
    Ok(())
}

/// As in `007-attribute-required-unit.xml`, which any file system and any shell takes as it is.
fn file_name(number: usize, kind: &str, path: &str) -> String {
    let last = path.rsplit('/').next().unwrap_or_default();
    let words = last.split(|it: char| !it.is_ascii_alphanumeric());
    let words = words.filter(|word| !word.is_empty());
    let subject = words.flat_map(|word| ['-'].into_iter().chain(word.chars()));
    let subject: String = subject.take(LONGEST_SUBJECT).collect();
    format!("{number:03}-{kind}{subject}.xml")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_have_only_plain_characters() {
        assert_eq!(file_name(7, "k", "/r/@x:a..é\\b"), "007-k-x-a-b.xml");
        assert_eq!(file_name(1234, "k", "/木"), "1234-k.xml");
    }
}
