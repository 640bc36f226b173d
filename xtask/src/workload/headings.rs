//! A web page with flat headings: no element holds a section.

use std::io::{self, Write};

use super::dice::Dice;
use super::{Pool, block, leaf};

pub(super) fn write(d: &Dice, size: usize, out: &mut dyn Write) -> io::Result<()> {
    let paragraph = || leaf("p", d.words(3..=12) + " " + &leaf("em", d.words(1..=2)));
    let topic = || leaf("h2", d.words(1..=4)) + &block("div", &d.many(1..=3, paragraph));
    let pool = Pool::new(size, || {
        leaf("h1", d.words(1..=4)) + &d.many(0..=5, topic).concat()
    });
    writeln!(out, "<body>")?;
    (0..pool.count).try_for_each(|_| pool.draw(d, out, str::to_owned))?;
    writeln!(out, "</body>")
}
