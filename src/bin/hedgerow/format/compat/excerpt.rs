//! The part of a witness that is worth a reader's time.

use std::collections::BTreeSet;

use hedgerow::compat::Witness;

use crate::format::visible;

/// A witness of no more lines than this is shown whole.
const HEIGHT: usize = 9;
/// The characters kept of a line. The marked line has twice as many.
const WIDTH: usize = 100;
/// The lines kept on each side of the marked one, as ancestors before and as content after.
const CONTEXT: usize = 3;
/// The bytes of a witness that is shown whole where there is room.
const GENEROUS: usize = 4096;

/// A line that is safe to print.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Line {
    pub(super) text: String,
    /// Whether it has the start tag that the finding is about.
    pub(super) is_marked: bool,
}

/// Every line, with only the very long ones cut.
pub(super) fn whole(witness: Witness<'_>) -> Vec<Line> {
    let line = |(text, number): (&str, u64)| Line {
        text: cut(&visible(text), 4 * WIDTH),
        is_marked: number == witness.line(),
    };
    witness.text().lines().zip(1..).map(line).collect()
}

pub(super) fn brief(witness: Witness<'_>) -> Vec<Line> {
    elide(&whole(witness))
}

/// The whole witness, unless it would swamp a report that people scroll through.
pub(super) fn generous(witness: Witness<'_>) -> Vec<Line> {
    if witness.text().len() <= GENEROUS {
        whole(witness)
    } else {
        brief(witness)
    }
}

/// Keeps the marked line, the root, the nearest ancestors and the start of the content.
fn elide(lines: &[Line]) -> Vec<Line> {
    let marked = lines.iter().position(|line| line.is_marked).unwrap_or(0);
    let indent = |index: usize| {
        lines[index]
            .text
            .bytes()
            .take_while(|&it| it == b' ')
            .count()
    };
    let mut kept = BTreeSet::new();
    if lines.len() <= HEIGHT {
        kept.extend(0..lines.len());
    } else {
        let parent = |&child: &usize| (0..child).rfind(|&it| indent(it) < indent(child));
        kept.extend(std::iter::successors(Some(marked), parent).take(CONTEXT + 1));
        kept.extend(lines.iter().position(|line| !line.text.starts_with("<?")));
        let content = (marked + 1..lines.len()).take_while(|&it| indent(it) > indent(marked));
        kept.extend(content.take(CONTEXT));
    }
    let gap = |index: usize| Line {
        text: format!("{}…", " ".repeat(indent(index).min(WIDTH))),
        is_marked: false,
    };
    let mut excerpt = Vec::new();
    for &index in &kept {
        let Line { text, is_marked } = &lines[index];
        let width = if *is_marked { 2 * WIDTH } else { WIDTH };
        excerpt.push(Line {
            text: cut(text, width),
            is_marked: *is_marked,
        });
        if index + 1 < lines.len() && !kept.contains(&(index + 1)) {
            excerpt.push(gap(index + 1));
        }
    }
    excerpt
}

/// `text` with `…` for its middle, if it has more than `width` characters.
pub(super) fn cut(text: &str, width: usize) -> String {
    let length = text.chars().count();
    if length <= width {
        return text.to_owned();
    }
    let head = text.chars().take(width / 2).chain(['…']);
    head.chain(text.chars().skip(length - width / 2)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_witness_keeps_the_way_to_the_marked_element() {
        let filler = "  <f/>\n".repeat(20);
        let text = format!("<r>\n{filler}  <a>\n    <b>\n      <c/>\n    </b>\n  </a>\n</r>");
        let line = |text: &str| Line {
            text: text.to_owned(),
            is_marked: text.ends_with("<b>"),
        };
        let expected = ["<r>", "  …", "  <a>", "    <b>", "      <c/>", "    …"];
        assert_eq!(
            elide(&Vec::from_iter(text.lines().map(line))),
            expected.map(line)
        );
    }

    #[test]
    fn a_long_line_loses_its_middle() {
        assert_eq!(cut("<é>12345678</é>", 8), "<é>1…</é>");
    }
}
