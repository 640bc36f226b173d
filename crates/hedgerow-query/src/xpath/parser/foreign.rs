//! What people bring from other languages, so that an error can name it and offer a way round.

use super::SyntaxErrorKind;

pub(super) const XPATH_2: Option<&str> = Some("XPath 2");
pub(super) const XPATH_3: Option<&str> = Some("XPath 3");

/// The error for a construct, named by a token in backquotes or by a plural.
pub(super) fn construct(
    construct: impl Into<String>,
    language: Option<&'static str>,
    instead: Option<&'static str>,
) -> SyntaxErrorKind {
    SyntaxErrorKind::NotXPath1 {
        construct: construct.into(),
        language,
        instead,
    }
}

/// The symbols that [`operator`] knows, longest first.
pub(super) const SYMBOLS: [&str; 9] = ["==", "&&", "||", "<>", "<<", ">>", "=>", "%", "!"];

/// The error for a word or symbol that is an operator elsewhere.
pub(super) fn operator(token: &str) -> Option<SyntaxErrorKind> {
    let (language, instead) = match token {
        "eq" => (XPATH_2, Some("write `=`")),
        "ne" => (XPATH_2, Some("write `!=`")),
        "lt" => (XPATH_2, Some("write `<`")),
        "le" => (XPATH_2, Some("write `<=`")),
        "gt" => (XPATH_2, Some("write `>`")),
        "ge" => (XPATH_2, Some("write `>=`")),
        "union" => (XPATH_2, Some("write `|`")),
        "idiv" => (XPATH_2, Some("try `floor(a div b)`")),
        "is" => (XPATH_2, Some("try `count(a | b) = 1`")),
        "intersect" => (XPATH_2, Some("try `a[count(. | b) = count(b)]`")),
        "except" => (XPATH_2, Some("try `a[count(. | b) != count(b)]`")),
        "to" | "instance" | "treat" | "cast" | "castable" | "<<" | ">>" => (XPATH_2, None),
        "||" => (XPATH_3, Some("write `concat(a, b)`, or `or`")),
        "!" | "=>" => (XPATH_3, None),
        "==" => (None, Some("write `=`")),
        "<>" => (None, Some("write `!=`")),
        "&&" | "AND" => (None, Some("write `and`")),
        "OR" => (None, Some("write `or`")),
        "%" => (None, Some("write `mod`")),
        _ => return None,
    };
    Some(construct(format!("`{token}`"), language, instead))
}

/// The error for a name that may stand before `(` elsewhere.
pub(super) fn function(name: &str) -> Option<SyntaxErrorKind> {
    let listed = |names: &str| names.split(' ').any(|it| it == name);
    let (language, instead) = match name {
        "if" => return Some(construct("`if`", XPATH_2, None)),
        "ends-with" => (
            XPATH_2,
            Some("try `substring(a, string-length(a) - string-length(b) + 1) = b`"),
        ),
        "lower-case" | "upper-case" => (XPATH_2, Some("try `translate()`")),
        "matches" => (XPATH_2, Some("try `contains()` or `starts-with()`")),
        "exists" => (XPATH_2, Some("write `boolean()`")),
        "empty" => (XPATH_2, Some("write `not()`")),
        "avg" => (XPATH_2, Some("write `sum(a) div count(a)`")),
        "max" => (XPATH_2, Some("try `//a[not(. < //a)]`")),
        "min" => (XPATH_2, Some("try `//a[not(. > //a)]`")),
        "distinct-values" => (XPATH_2, Some("try `//a[not(. = preceding::a)]`")),
        "element" => (XPATH_2, Some("write `*` or a name")),
        "attribute" => (XPATH_2, Some("write `@*` or `@name`")),
        "document-node" | "root" => (XPATH_2, Some("write `/`")),
        _ if listed(IN_XPATH_2) || name.starts_with("xs:") => (XPATH_2, None),
        _ if listed(IN_XPATH_3) => (XPATH_3, None),
        _ if listed(IN_XSLT) => (Some("XSLT"), None),
        _ => return None,
    };
    Some(construct(format!("`{name}()`"), language, instead))
}

const IN_XPATH_2: &str = "abs base-uri codepoints-to-string collection compare current-date \
    current-dateTime current-time data deep-equal doc document-uri encode-for-uri error idref \
    in-scope-prefixes index-of insert-before node-name normalize-unicode remove replace \
    resolve-uri reverse round-half-to-even schema-attribute schema-element string-join \
    string-to-codepoints subsequence tokenize";

const IN_XPATH_3: &str = "analyze-string contains-token filter fold-left for-each has-children \
    head innermost outermost parse-xml path serialize sort tail";

const IN_XSLT: &str = "current document element-available format-number function-available \
    generate-id key system-property unparsed-entity-uri";
