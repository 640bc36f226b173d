//! The documents that the benchmark reads. The same size always gives the same bytes.
//!
//! Each is drawn from a pool of varied records, with unique identifiers stamped in.

mod auction;
mod book;
mod dice;
mod headings;
mod network;
mod orders;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use self::dice::Dice;
use crate::home;

/// Writes a root element of about this many bytes.
type Generator = fn(&Dice, usize, &mut dyn Write) -> io::Result<()>;

/// Write the benchmark's documents, schemas, formulas and programs
#[derive(Args)]
pub(crate) struct Workloads {
    /// Where to write them
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// The size of each document, in millions of bytes
    #[arg(long, value_name = "N", default_value_t = 50.0)]
    megabytes: f64,
}

impl Workloads {
    pub(crate) fn run(self) -> Result<()> {
        fs::create_dir_all(&self.directory)?;
        for folder in ["schemas", "formulas", "programs"] {
            for file in fs::read_dir(home().join(folder))? {
                let file = file?;
                fs::copy(file.path(), self.directory.join(file.file_name()))?;
            }
        }
        fs::write(self.directory.join("network.xsd"), network::schema())?;
        let size = (self.megabytes * 1e6) as usize;
        let documents: [(_, _, Generator, _); _] = [
            ("orders.xml", "", orders::write, size),
            (
                "orders-doctype.xml",
                "<!DOCTYPE Orders SYSTEM 'orders.dtd'>\n",
                orders::write,
                size,
            ),
            ("auction.xml", "", auction::write, size),
            (
                "auction-doctype.xml",
                "<!DOCTYPE site SYSTEM 'auction.dtd'>\n",
                auction::write,
                size,
            ),
            ("book.xml", "", book::write, size),
            ("headings.xml", "", headings::write, size),
            ("network.xml", "", network::write, size),
            ("page.xml", "", book::write, 5_000),
        ];
        for (name, doctype, generate, size) in documents {
            let (path, draft) = (self.directory.join(name), self.directory.join("draft"));
            let mut out = BufWriter::new(File::create(&draft)?);
            write!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{doctype}")?;
            generate(&Dice::new(), size, &mut out)?;
            out.into_inner()?;
            fs::rename(draft, path)?;
        }
        Ok(())
    }
}

/// Templates of one kind of record, in which `{word}` marks a number to be stamped in.
struct Pool {
    records: Vec<String>,
    /// The draws that fill the size that was asked for.
    count: usize,
}

impl Pool {
    fn new(size: usize, make: impl FnMut() -> String) -> Self {
        let records: Vec<_> = std::iter::repeat_with(make)
            .take(3000.min(1 + size / 500))
            .collect();
        let mean = records.iter().map(String::len).sum::<usize>() / records.len();
        Self {
            records,
            count: size.div_ceil(mean).max(1),
        }
    }

    fn draw(
        &self,
        d: &Dice,
        out: &mut dyn Write,
        stamp: impl Fn(&str) -> String,
    ) -> io::Result<()> {
        let record = &self.records[d.below(self.records.len())];
        record
            .split(['{', '}'])
            .enumerate()
            .try_for_each(|(index, part)| match index % 2 {
                0 => out.write_all(part.as_bytes()),
                _ => out.write_all(stamp(part).as_bytes()),
            })
    }
}

/// An element on one line. `tag` is its name and its attributes.
fn leaf(tag: &str, content: impl std::fmt::Display) -> String {
    format!(
        "<{tag}>{content}</{}>\n",
        tag.split(' ').next().unwrap_or(tag)
    )
}

/// An element with its children on lines of their own.
fn block(tag: &str, children: &[String]) -> String {
    leaf(tag, format_args!("\n{}", children.concat()))
}

#[cfg(test)]
mod tests {
    use hedgerow::{Input, Schema, Settings, Validator};

    use super::*;

    fn generated(generate: Generator) -> Input<'static> {
        let mut document = Vec::new();
        generate(&Dice::new(), 200_000, &mut document).unwrap();
        assert!(
            (150_000..300_000).contains(&document.len()),
            "{} bytes",
            document.len()
        );
        Input::bytes(document)
    }

    #[test]
    fn workloads_are_valid_and_of_the_size_asked_for() {
        let schema = |name| Schema::load(Input::file(home().join("schemas").join(name))).unwrap();
        let network = Schema::load(Input::bytes(network::schema())).unwrap();
        let reports = [
            schema("orders.rng").validate(generated(orders::write)),
            schema("orders.dtd").validate(generated(orders::write)),
            schema("orders.xsd").validate(generated(orders::write)),
            schema("auction.xsd").validate(generated(auction::write)),
            network.validate(generated(network::write)),
            schema("auction.dtd").validate(generated(auction::write)),
            Validator::well_formed(&Settings::new()).validate(generated(book::write)),
        ];
        for report in reports {
            assert!(report.is_valid(), "{report}");
        }
    }
}
