//! A DocBook 5.0 book: mixed content, references, and text beyond ASCII.

use std::io::{self, Write};

use super::dice::Dice;
use super::{Pool, block, leaf};

const SECTIONS_IN_A_CHAPTER: usize = 20;

const START: &str = r#"<book xmlns="http://docbook.org/ns/docbook" version="5.0" xml:lang="en"
      xmlns:xlink="http://www.w3.org/1999/xlink">
<title>A Long Book</title>"#;

pub(super) fn write(d: &Dice, size: usize, out: &mut dyn Write) -> io::Result<()> {
    let pool = Pool::new(size, || section(d, 0));
    writeln!(out, "{START}")?;
    for first in (0..pool.count).step_by(SECTIONS_IN_A_CHAPTER) {
        write!(
            out,
            "<chapter xml:id=\"c{first}\">\n{}",
            leaf("title", d.words(2..=6))
        )?;
        for own in first..pool.count.min(first + SECTIONS_IN_A_CHAPTER) {
            let number = |word: &str| {
                if word == "own" {
                    own
                } else {
                    d.below(pool.count)
                }
            };
            pool.draw(d, out, |word| number(word).to_string())?;
        }
        writeln!(out, "</chapter>")?;
    }
    writeln!(out, "</book>")
}

fn section(d: &Dice, depth: u32) -> String {
    let mut children = vec![leaf("title", d.prose(2..=6))];
    children.extend(d.many(2..=5, || item(d)));
    if depth < 3 && d.chance(25) {
        children.extend(d.many(1..=2, || section(d, depth + 1)));
    }
    block(
        if depth == 0 {
            r#"section xml:id="s{own}""#
        } else {
            "section"
        },
        &children,
    )
}

fn item(d: &Dice) -> String {
    let statement = || {
        format!(
            "if (a &lt; {} &amp;&amp; b) {}();\n",
            d.digits(2),
            d.words(1..=1)
        )
    };
    let entry = || format!("<entry>{}</entry>", d.prose(1..=4));
    let row = || leaf("row", d.many(3..=3, entry).concat());
    match d.below(100) {
        0..75 => paragraph(d, 6),
        75..85 => {
            let items = d.many(2..=4, || block("listitem", &[paragraph(d, 2)]));
            block(d.pick("itemizedlist orderedlist"), &items)
        }
        85..91 => leaf(
            r#"programlisting language="c""#,
            d.many(2..=6, statement).concat(),
        ),
        91..97 => block(d.pick("note warning blockquote"), &[paragraph(d, 3)]),
        _ => {
            let body = block("tbody", &d.many(2..=5, row));
            block("informaltable", &[block(r#"tgroup cols="3""#, &[body])])
        }
    }
}

fn paragraph(d: &Dice, most_sentences: u32) -> String {
    let sentence = || {
        let markup = d.maybe(60, format!(" {}", inline(d)));
        format!("{}{markup} {}.", d.prose(6..=18), d.words(1..=6))
    };
    leaf("para", d.many(1..=most_sentences, sentence).join("\n"))
}

fn inline(d: &Dice) -> String {
    let (text, word) = (d.prose(1..=3), d.words(1..=1));
    match d.below(100) {
        0..5 => r#"<xref linkend="s{other}"/>"#.to_owned(),
        5..15 => format!(r#"<link xlink:href="https://example.org/{word}">{text}</link>"#),
        15..25 => format!(r#"<emphasis role="bold">{text} <literal>{word}</literal></emphasis>"#),
        25..28 => format!("<footnote><para>{}.</para></footnote>", d.prose(5..=15)),
        _ => {
            let name = d.pick("emphasis emphasis literal code quote filename command acronym");
            format!("<{name}>{text}</{name}>")
        }
    }
}
