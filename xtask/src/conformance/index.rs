//! The cases that a `cases.tsv` lists.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::case::Case;

pub(super) fn cases(index: &Path) -> Result<Vec<Case>> {
    let text =
        fs::read_to_string(index).with_context(|| format!("cannot read {}", index.display()))?;
    let rows = text.lines().filter(|line| !line.starts_with("# ")).skip(1);
    rows.map(case).collect()
}

fn case(row: &str) -> Result<Case> {
    let [name, kind, expected, schemas, document] = row.split('\t').collect::<Vec<_>>()[..] else {
        bail!("this row of cases.tsv does not have five columns: {row}");
    };
    let schemas: Vec<_> = schemas.split('|').filter(|it| !it.is_empty()).collect();
    let (name, is_valid) = (name.to_owned(), expected == "valid");
    Ok(match kind {
        "schema" => Case::schema(name, &schemas, is_valid),
        _ => Case::instance(name, &schemas, document, is_valid),
    })
}
