//! What the front ends share in making drafts.

use hedgerow_grammar::Count;
use hedgerow_grammar::annotation::Remarks;
use hedgerow_grammar::draft::{Documentation, Pattern};

/// The paragraphs of a text, which blank lines part. Lines lose the space around them.
pub(crate) fn paragraphs(text: &str) -> Documentation {
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let runs = lines.split(|line| line.is_empty());
    runs.filter(|run| !run.is_empty())
        .map(|run| run.join("\n"))
        .collect()
}

/// The words of some comments, without the rules and boxes that are drawn around them. Markup
/// that is commented out is not prose.
pub(crate) fn prose(comments: &[String]) -> Documentation {
    let is_ornament = |it: char| it.is_whitespace() || "=*#~".contains(it);
    let words = |line: &str| {
        let has_words = line.contains(char::is_alphanumeric);
        let line = if has_words {
            line.trim_matches(is_ornament)
        } else {
            ""
        };
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let is_code = |it: &str| it.trim_start().starts_with('<') && it.trim_end().ends_with('>');
    let texts = comments
        .iter()
        .filter(|it| !is_code(it))
        .map(|it| it.lines().map(words).collect::<Vec<_>>().join("\n"));
    texts.flat_map(|text| paragraphs(&text)).collect()
}

/// The pattern, with this documentation before any of its own.
pub fn documented(mut documentation: Documentation, mut pattern: Pattern) -> Pattern {
    let own = match &mut pattern {
        _ if documentation.is_empty() => return pattern,
        Pattern::Element(element) => &mut element.documentation,
        Pattern::Attribute(attribute) => &mut attribute.documentation,
        Pattern::Documented(own, _) => &mut own.documentation,
        _ => return Pattern::Documented(Box::new(documentation.into()), pattern.into()),
    };
    documentation.append(own);
    *own = documentation;
    pattern
}

/// The pattern, with these remarks before any of its own.
pub(crate) fn remarked(remarks: Remarks, pattern: Pattern) -> Pattern {
    match remarks.is_plain() {
        true => documented(remarks.documentation, pattern),
        false => Pattern::Documented(remarks.into(), pattern.into()),
    }
}

/// The patterns one after another, without an operator unless one is needed.
pub(crate) fn sequence(members: Vec<Pattern>) -> Pattern {
    joined(members, Pattern::Sequence).unwrap_or(Pattern::Empty)
}

/// One of the patterns, likewise.
pub(crate) fn choice(members: Vec<Pattern>) -> Pattern {
    joined(members, Pattern::Choice).unwrap_or(Pattern::Nothing)
}

/// The patterns interleaved, likewise.
pub(crate) fn shuffle(members: Vec<Pattern>) -> Pattern {
    joined(members, Pattern::Shuffle).unwrap_or(Pattern::Empty)
}

/// The pattern so many times, likewise.
pub fn repeat(body: Pattern, count: Count) -> Pattern {
    match count {
        Count::ONCE => body,
        _ => Pattern::Repeat(body.into(), count),
    }
}

fn joined(mut members: Vec<Pattern>, join: fn(Vec<Pattern>) -> Pattern) -> Option<Pattern> {
    match members.len() {
        0 | 1 => members.pop(),
        _ => Some(join(members)),
    }
}

/// The bindings that name something, each prefix once, and first `home` as the default namespace.
pub(crate) fn prefixes<'a>(
    home: &str,
    bindings: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Vec<(String, String)> {
    let mut prefixes = indexmap::IndexMap::from([("", home)]);
    for (prefix, namespace) in bindings {
        prefixes.entry(prefix).or_insert(namespace);
    }
    let bound = prefixes.into_iter().filter(|it| !it.1.is_empty());
    bound
        .map(|(prefix, namespace)| (prefix.into(), namespace.into()))
        .collect()
}
