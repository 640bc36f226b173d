//! Comments, literals and long lines.

use hedgerow_xml::dtd::{External, ExternalKind};

use crate::write::WIDTH;
use crate::write::emitter::comment_lines;

/// Nothing, if there is no documentation.
pub(super) fn comment(documentation: &[String]) -> String {
    if documentation.is_empty() {
        return String::new();
    }
    let lines = comment_lines(&documentation.join("\n\n"))
        .into_iter()
        .map(|it| {
            if it.is_empty() {
                String::new()
            } else {
                format!("     {it}")
            }
        });
    format!(
        "<!-- {} -->\n",
        Vec::from_iter(lines).join("\n").trim_start()
    )
}

/// A declaration whose body may be broken after each `|` and `,`.
pub(super) fn declaration(head: &str, body: &str) -> String {
    let (mut text, mut column) = (format!("{head} "), head.chars().count() + 1);
    for (index, piece) in body.split_inclusive(['|', ',']).enumerate() {
        let width = piece.chars().count();
        if index > 0 && piece.starts_with(' ') && column + width >= WIDTH {
            text.push_str("\n ");
            column = 1;
        }
        text.push_str(piece);
        column += width;
    }
    text + ">\n"
}

/// A parameter entity for lines of an attribute list.
pub(super) fn entity(name: &str, lines: &[String]) -> String {
    format!("<!ENTITY % {name}\n \"{}\">\n", lines.join("\n  "))
}

/// A general entity with this replacement text.
pub(super) fn general_entity((name, text): &(String, String)) -> String {
    let spell = |character| match character {
        '&' | '%' | '"' | ..' ' | '\u{7f}'.. => format!("&#{};", u32::from(character)),
        _ => character.to_string(),
    };
    format!(
        "<!ENTITY {name} \"{}\">\n",
        String::from_iter(text.chars().map(spell))
    )
}

/// A notation, or an external entity.
pub(super) fn external(external: &External) -> String {
    let (keyword, suffix) = match &external.kind {
        ExternalKind::Notation => ("NOTATION", String::new()),
        ExternalKind::Parsed => ("ENTITY", String::new()),
        ExternalKind::Unparsed(notation) => ("ENTITY", format!(" NDATA {notation}")),
    };
    let quoted = |text: &String| match text.contains('"') {
        true => format!(" '{text}'"),
        false => format!(" \"{text}\""),
    };
    let access = external.public.as_ref().map_or("SYSTEM", |_| "PUBLIC");
    let literals = String::from_iter(external.public.iter().chain(&external.system).map(quoted));
    format!(
        "<!{keyword} {} {access}{literals}{suffix}>\n",
        external.name
    )
}

/// A default value, in the quotes that an entity's text does not use.
pub(super) fn literal(text: &str) -> String {
    let spell = |character| match character {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\'' => "&apos;".to_owned(),
        '%' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        _ => character.to_string(),
    };
    format!("'{}'", String::from_iter(text.chars().map(spell)))
}
