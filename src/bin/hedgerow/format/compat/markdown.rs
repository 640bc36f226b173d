//! A comment for a pull request, in GitHub's Markdown.

use super::wording::{self, Groups};
use super::{Answer, Item, excerpt};
use crate::format::visible;

/// The bytes for headings and findings. GitHub refuses a comment of over 65,536 characters.
const ROOM: usize = 60_000;
/// The characters kept of one sentence, path or file name.
const WIDTH: usize = 400;

/// A paragraph, with what follows it if there is room.
struct Block {
    text: String,
    detail: String,
    /// How many findings it reports.
    findings: usize,
}

impl Block {
    fn heading(text: &str) -> Self {
        Self {
            text: format!("\n{text}\n\n"),
            detail: String::new(),
            findings: 0,
        }
    }

    fn finding(item: &Item<'_>) -> Self {
        let label = format!("{}. ", item.number);
        let mut text = format!("{label}{}", prose(item.message()));
        if !item.path().is_empty() {
            text += &format!(" (at {})", code(item.path()));
        }
        let places = wording::places(item, ["old", "new"])
            .map(|(side, at)| format!(", {side} {}", code(&at)));
        let (kind, places) = (item.kind(), String::from_iter(places));
        let title = match item.witness() {
            Some(_) => "A document that shows it",
            None => "Where",
        };
        let mut detail = format!("<details><summary>{title}</summary>\n\nKind `{kind}`{places}");
        if let Some(witness) = item.witness() {
            let lines = excerpt::generous(witness);
            let marked = lines.iter().position(|line| line.is_marked).unwrap_or(0);
            let text = String::from_iter(lines.into_iter().map(|line| line.text + "\n"));
            let fence = fence(&text, 3);
            detail += &format!(". See line {}:\n\n{fence}xml\n{text}{fence}", marked + 1);
        }
        detail += "\n\n</details>\n\n";
        let indent = |line: &str| match line {
            "" => "\n".to_owned(),
            _ => format!("{}{line}\n", " ".repeat(label.len())),
        };
        Self {
            text: text + "\n",
            detail: detail.lines().map(indent).collect(),
            findings: 1,
        }
    }
}

pub(super) fn report(answer: &Answer<'_>) -> String {
    let verdict = wording::verdict(answer.report.verdict());
    let (summary, old, new) = (wording::summary(answer), code(answer.old), code(answer.new));
    let mut blocks = vec![Block::heading(&format!("From {old} to {new}."))];
    let sections = answer.sections();
    for section in sections.iter().filter(|it| !it.findings.is_empty()) {
        if sections.len() > 1 {
            blocks.push(Block::heading(&format!("#### {}", wording::title(section))));
        }
        let groups = Groups::of(&section.findings);
        blocks.extend(groups.ordinary.iter().map(Block::finding));
        for (kind, items) in groups.technicalities() {
            let sum = wording::technicality(kind, items.len());
            let shown = groups.examples(&items, answer.is_complete);
            let stop = if shown.is_empty() { '.' } else { ':' };
            let mut heading = Block::heading(&format!("{sum} (`--ignore {kind}`){stop}"));
            heading.findings = items.len() - shown.len();
            blocks.push(heading);
            blocks.extend(shown.iter().map(Block::finding));
        }
        if !groups.undecided.is_empty() {
            blocks.push(Block::heading(&format!("{}:", wording::UNDECIDED)));
            blocks.extend(groups.undecided.iter().map(Block::finding));
        }
    }
    let caveats = wording::caveats(answer).into_iter();
    let caveats: String = caveats.map(|caveat| format!("\n{caveat}\n")).collect();
    let comment = format!("### {verdict}: {summary}\n{}{caveats}", fit(&blocks, ROOM));
    comment.replace("\n\n\n", "\n\n").trim_end().to_owned() + "\n"
}

/// As many blocks as fit in `room`, and then as many of their details.
fn fit(blocks: &[Block], mut room: usize) -> String {
    let mut take = |text: &str| room.checked_sub(text.len()).map(|left| room = left);
    let kept = blocks.iter().map_while(|it| take(&it.text)).count();
    let detailed = blocks[..kept].iter().map_while(|it| take(&it.detail));
    let detailed = detailed.count();
    let mut text = String::new();
    for (index, block) in blocks[..kept].iter().enumerate() {
        text += &block.text;
        text += if index < detailed { &block.detail } else { "" };
    }
    if let left @ 1.. = blocks[kept..].iter().map(|block| block.findings).sum() {
        let left = wording::plural(left, "more finding", "more findings");
        text += &format!("\nA comment has no room for {left}.\n");
    } else if detailed < kept {
        text += "\nA comment has no room for the other documents: `--witnesses` writes them all.\n";
    }
    text
}

/// A sentence with its quotations as code. So is any other word that could act as markup, a link
/// or a mention, which is how a quotation with a backquote of its own stays text.
fn prose(sentence: &str) -> String {
    let is_plain = |word: &str| {
        let inside = word.trim_end_matches([',', '.', ';', ':', ')']);
        let is_plain = |it: char| it.is_alphanumeric() || "-,'\"(…".contains(it);
        inside.chars().all(is_plain)
    };
    let sentence = excerpt::cut(&visible(sentence), WIDTH);
    let mut runs: Vec<(bool, String)> = Vec::new();
    let mut push = |is_code, text: &str| match runs.last_mut() {
        _ if text.is_empty() => {}
        Some((was_code, run)) if *was_code == is_code => run.push_str(text),
        _ => runs.push((is_code, text.to_owned())),
    };
    for (index, part) in sentence.split('`').enumerate() {
        if index % 2 == 1 {
            push(true, if part.is_empty() { "\"\"" } else { part });
            continue;
        }
        for (index, word) in part.split(' ').enumerate() {
            push(false, if index == 0 { "" } else { " " });
            push(!is_plain(word), word);
        }
    }
    let spell = |(is_code, run): (bool, String)| if is_code { code(&run) } else { run };
    runs.into_iter().map(spell).collect()
}

fn code(text: &str) -> String {
    let text = excerpt::cut(&visible(text), WIDTH);
    let is_padded = text.contains('`') || text.starts_with(' ') && text.ends_with(' ');
    let (fence, pad) = (fence(&text, 1), if is_padded { " " } else { "" });
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// A run of backquotes that `text` cannot close.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max();
    "`".repeat(least.max(longest.unwrap_or(0) + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_mentions_end_up_in_code() {
        assert_eq!(prose("`@a` of `b`, now: 3."), "`@a` of `b`, now: 3.");
        assert_eq!(
            prose("value `x` @all <img> [a](b) www.a.org `y` is gone"),
            "value `x` `@all` `<img>` `[a](b)` `www.a.org` `y` is gone"
        );
        assert_eq!(prose("`a`*b*`c"), "`a*b*c`");
        assert_eq!(code("a``b\n"), r"``` a``b\n ```");
    }

    #[test]
    fn details_give_way_before_findings_do() {
        let block = |_| Block {
            text: "text\n".to_owned(),
            detail: "detail\n".to_owned(),
            findings: 1,
        };
        let blocks = [(); 3].map(block);
        assert_eq!(fit(&blocks, 36), "text\ndetail\n".repeat(3));
        assert!(fit(&blocks, 22).starts_with("text\ndetail\ntext\ntext\n\nA comment"));
        assert!(fit(&blocks, 6).ends_with("no room for 2 more findings.\n"));
    }
}
