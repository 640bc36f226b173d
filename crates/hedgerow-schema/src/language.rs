//! Tells which language a schema is in: from how its text starts, then from its file's ending.

use hedgerow_xml::phrase::{quoted, quoted_path};
use hedgerow_xml::{Code, Diagnostic, Result, Source, chars};

/// A language that schemas are written in, whether or not Hedgerow reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// A document type definition.
    Dtd,
    /// RELAX NG in its XML syntax.
    RelaxNg,
    /// RELAX NG in its compact syntax.
    RelaxNgCompact,
    /// W3C XML Schema.
    Xsd,
    /// The types of a `.hedge` file.
    Hedge,
    /// ISO Schematron, or its forerunner.
    Schematron,
    /// Namespace-based Validation Dispatching Language.
    Nvdl,
}

impl Language {
    /// The language of a schema.
    pub fn of(source: &Source) -> Result<Self> {
        let name = source.origin().name();
        let by_ending = Self::of_file_name(name);
        let start = after_comments(source.text());
        let root = root_tag(start);
        let language = match &root {
            Some(root) => root.namespace().and_then(Self::of_namespace).or(by_ending),
            None if start.starts_with("<!DOCTYPE") => by_ending,
            None if start.starts_with("<!") || start.starts_with('%') => Some(Self::Dtd),
            None if opens_hedge_file(start, by_ending) => Some(Self::Hedge),
            None if opens_compact_schema(start) => Some(Self::RelaxNgCompact),
            None => by_ending,
        };
        language.ok_or_else(|| {
            let mut message = format!("{} is not a schema in a known language", quoted_path(name));
            message.extend(root.map(|root| format!(": its root element is {}", quoted(root.name))));
            let help = "Hedgerow reads XSD (.xsd), RELAX NG (.rng, .rnc), DTDs (.dtd) and its own types (.hedge)";
            Diagnostic::error(Code::NoSchema, message)
                .with_help(help)
                .into()
        })
    }

    /// The language whose schemas have their root element in this namespace.
    pub fn of_namespace(namespace: &str) -> Option<Self> {
        match namespace {
            "http://relaxng.org/ns/structure/1.0" => Some(Self::RelaxNg),
            "http://www.w3.org/2001/XMLSchema" => Some(Self::Xsd),
            "http://purl.oclc.org/dsdl/schematron" | "http://www.ascc.net/xml/schematron" => {
                Some(Self::Schematron)
            }
            "http://purl.oclc.org/dsdl/nvdl/ns/structure/1.0" => Some(Self::Nvdl),
            _ => None,
        }
    }

    /// The language that a file's ending stands for.
    pub fn of_file_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        match name
            .strip_suffix(".gz")
            .unwrap_or(&name)
            .rsplit_once('.')?
            .1
        {
            "dtd" => Some(Self::Dtd),
            "rng" => Some(Self::RelaxNg),
            "rnc" => Some(Self::RelaxNgCompact),
            "xsd" => Some(Self::Xsd),
            "hedge" => Some(Self::Hedge),
            "sch" => Some(Self::Schematron),
            "nvdl" => Some(Self::Nvdl),
            _ => None,
        }
    }

    /// Whether there is a front end for it.
    pub fn is_supported(self) -> bool {
        !matches!(self, Self::Schematron | Self::Nvdl)
    }

    /// The error for a file in this language, if that is not supported.
    pub fn refusal(self, file: &str) -> Diagnostic {
        let (file, name) = (quoted_path(file), self.name());
        Diagnostic::error(
            Code::Unsupported,
            format!("{file} is written in {name}, which Hedgerow does not support"),
        )
    }

    /// Its name, for messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dtd => "DTD",
            Self::RelaxNg | Self::RelaxNgCompact => "RELAX NG",
            Self::Xsd => "XSD",
            Self::Hedge => "Hedge",
            Self::Schematron => "Schematron",
            Self::Nvdl => "NVDL",
        }
    }
}

/// `text` from its first character outside whitespace, comments and processing instructions.
fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|it: char| it.is_ascii_whitespace() || it == '\u{feff}');
        match after_comment(text) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

fn after_comment(text: &str) -> Option<&str> {
    let after = |open, close| Some(text.strip_prefix(open)?.split_once(close)?.1);
    after("<!--", "-->").or_else(|| after("<?", "?>"))
}

/// What follows the document type declaration that `text` starts with.
fn after_doctype(mut text: &str) -> Option<&str> {
    let mut open = 0_usize;
    loop {
        text = &text[text.find(['<', '>', '"', '\''])?..];
        if let Some(rest) = after_comment(text) {
            text = rest;
            continue;
        }
        let (mark, rest) = text.split_at(1);
        text = rest;
        match mark {
            "<" if rest.starts_with('!') && !rest.starts_with("!--") => open += 1,
            "<" => return None,
            ">" if open <= 1 => return Some(rest),
            ">" => open -= 1,
            quote => text = rest.split_once(quote)?.1,
        }
    }
}

/// A start tag, read only as far as it takes to find its namespace.
struct Tag<'a> {
    name: &'a str,
    /// The text from the end of the name on.
    rest: &'a str,
}

fn root_tag(mut text: &str) -> Option<Tag<'_>> {
    if text.starts_with("<!DOCTYPE") {
        text = after_comments(after_doctype(text)?);
    }
    let text = text
        .strip_prefix('<')
        .filter(|text| !text.starts_with(['!', '?']))?;
    let end = text.find(|it: char| it.is_ascii_whitespace() || it == '/' || it == '>')?;
    let (name, rest) = text.split_at(end);
    Some(Tag { name, rest })
}

impl<'a> Tag<'a> {
    fn namespace(&self) -> Option<&'a str> {
        let declaration = match self.name.split_once(':') {
            Some((prefix, _)) => format!("xmlns:{prefix}"),
            None => "xmlns".to_owned(),
        };
        let mut rest = self.rest;
        loop {
            let (name, value) = rest
                .split_once('=')
                .filter(|(name, _)| !name.contains('>'))?;
            let (quote, value) = value.trim_start().split_at_checked(1)?;
            let (value, next) = value.split_once(quote)?;
            if name.trim() == declaration {
                return Some(value);
            }
            rest = next;
        }
    }
}

/// Whether `text` starts as only the compact syntax would: with a comment, an annotation, a group,
/// a keyword or a definition.
fn opens_compact_schema(text: &str) -> bool {
    const KEYWORDS: [&str; 8] = [
        "namespace",
        "default",
        "datatypes",
        "element",
        "grammar",
        "include",
        "external",
        "div",
    ];
    let end = text.find(|it: char| !it.is_alphanumeric() && !"._-\\".contains(it));
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    match word {
        "" => rest.starts_with(['#', '[', '(']),
        _ => KEYWORDS.contains(&word) || rest.trim_start().starts_with(['=', '|', '&']),
    }
}

/// Whether the first declaration that is not a namespace's is one of a `.hedge` file. Up to there
/// the compact syntax looks the same, and it may have a definition called `type`.
fn opens_hedge_file(mut text: &str, by_ending: Option<Language>) -> bool {
    loop {
        text = text.trim_start_matches(|it| chars::is_space(it) || it == ';');
        let word = chars::leading_name(text);
        let rest = text[word.len()..].trim_start();
        let skipped = match word {
            "" if text.starts_with('#') => text.split_once('\n'),
            "default" | "namespace" => rest.find(['"', '\'']).and_then(|at| {
                let (quote, literal) = rest[at..].split_at(1);
                literal.split_once(quote)
            }),
            "type" | "schema" | "import" | "fun" | "transducer"
                if !rest.starts_with(['=', '|', '&']) =>
            {
                return true;
            }
            "start" | "element" | "grammar" | "datatypes" | "include" => return false,
            _ => None,
        };
        match skipped {
            Some((_, rest)) => text = rest,
            None => return by_ending == Some(Language::Hedge),
        }
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_xml::Origin;

    use super::*;

    fn language(name: &str, text: &str) -> Option<Language> {
        Language::of(&Source::new(Origin::schema_stream(name), text)).ok()
    }

    #[test]
    fn content_outranks_the_ending() {
        let cases = [
            (
                "<?xml encoding='UTF-8'?><!-- <a> --><!ELEMENT a EMPTY>",
                Language::Dtd,
            ),
            (
                "# Parts\ndefault namespace = 'u'\ntype T = a[]",
                Language::Hedge,
            ),
            (
                "namespace p = 'u'\ntype = element a { empty }",
                Language::RelaxNgCompact,
            ),
            ("%module;", Language::Dtd),
            ("# Parts\nstart = a", Language::RelaxNgCompact),
            ("größe |= element a { empty }", Language::RelaxNgCompact),
            (
                "<grammar ns='>' xmlns = \"http://relaxng.org/ns/structure/1.0\"/>",
                Language::RelaxNg,
            ),
            (
                "<!DOCTYPE s [<!-- it's > --><!ENTITY e '>'>]>
                 <x:schema xmlns='urn:a' xmlns:x='http://www.w3.org/2001/XMLSchema'/>",
                Language::Xsd,
            ),
        ];
        for (text, wanted) in cases {
            assert_eq!(language("a.nvdl", text), Some(wanted), "{text}");
        }
    }

    #[test]
    fn the_ending_decides_when_content_does_not() {
        assert_eq!(language("a.RNG.gz", "<grammar/>"), Some(Language::RelaxNg));
        assert_eq!(
            language("a.hedge", "# To do\nT = a[]"),
            Some(Language::Hedge)
        );
        assert_eq!(language("a.dtd", "<!-- empty -->"), Some(Language::Dtd));
        assert_eq!(language("a.xsd", "<!DOCTYPE schema ["), Some(Language::Xsd));
    }

    #[test]
    fn other_files_are_no_schemas() {
        assert_eq!(
            language(
                "a.xml",
                "<a><b xmlns='http://www.w3.org/2001/XMLSchema'/></a>"
            ),
            None
        );
        assert_eq!(language("a.txt", "Dear reader"), None);
    }
}
