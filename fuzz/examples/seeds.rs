//! Writes the seeds for every target into `corpus/seeds`: the project's example files, and the code
//! in its manual and its tests. libFuzzer keeps those that take a target somewhere new.

use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

const SOURCES: [&str; 7] = [
    "crates/hedgerow-schema/src/xsd/compose",
    "crates/hedgerow-schema/tests",
    "crates/hedgerow-xml/tests",
    "docs",
    "examples",
    "tests",
    "xtask/schemas",
];

const LONGEST: usize = 8192;

fn main() -> io::Result<()> {
    let home = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut seeds = BTreeSet::new();
    for source in SOURCES {
        gather(&home.join("..").join(source), &mut seeds)?;
    }
    let out = home.join("corpus/seeds");
    fs::create_dir_all(&out)?;
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(out.join(number.to_string()), seed)?;
    }
    Ok(())
}

fn gather(path: &Path, seeds: &mut BTreeSet<String>) -> io::Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| gather(&entry?.path(), seeds));
    }
    let text = String::from_utf8_lossy(&fs::read(path)?).into_owned();
    let lines = || text.lines();
    let pieces: Vec<&str> = match path.extension().and_then(|it| it.to_str()) {
        Some("md") => between(&text, "```")
            .filter_map(|block| Some(block.split_once('\n')?.1))
            .chain(lines().flat_map(|line| between(line, "`").chain(between(line, "'"))))
            .collect(),
        Some("toml") => between(&text, "'''")
            .chain(lines().flat_map(|line| between(line, "'")))
            .collect(),
        Some("rs") => between(&text, "\"")
            .chain(
                text.split("r#\"")
                    .skip(1)
                    .filter_map(|it| it.split("\"#").next()),
            )
            .filter(|literal| literal.contains(['<', '{', '[', '(']))
            .collect(),
        Some("txt" | "xpath") => lines().collect(),
        _ => vec![&text],
    };
    let pieces = pieces
        .into_iter()
        .filter(|it| (3..=LONGEST).contains(&it.len()));
    seeds.extend(pieces.map(str::to_owned));
    Ok(())
}

fn between<'a>(text: &'a str, quote: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(quote).skip(1).step_by(2)
}
