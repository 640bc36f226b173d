//! What is said of a wrong value.

use hedgerow_values::{Datatype, Facet};

use crate::{Scope, builtin, datatype};

#[rustfmt::skip]
const CLAUSES: &[(&str, &str, &str)] = &[
    ("int", "", "is not an int: it is empty"),
    ("byte", "200", "is not a byte: it is greater than 127"),
    ("date", "2023-02-29", "is not a date: February has no day 29 in that year"),
    ("date", "2023-04-31", "is not a date: April has no day 31"),
    ("date", "2023-13-01", "is not a date: there is no month 13"),
    ("time", "24:30:00", "is not a time: the day ends at 24:00:00"),
    ("NCName", "a b", "is not an NCName: it contains a space"),
    ("ID", "1a", "is not an ID: a name cannot start with `1`"),
    ("QName", "c:x", "is not a QName: the prefix `c` is not declared"),
    ("ENTITY", "x", "is not the name of an unparsed entity"),
    ("hexBinary", "abc", "is not hexBinary data: it has an odd number of digits"),
    ("anyURI", "5%", "is not a URI: `%` must be followed by two hexadecimal digits"),
    ("IDREFS", "", "is not a list of IDREFs: it is empty"),
    ("IDREFS", "a 2", "has `2` as item 2, which is not an IDREF: a name cannot start with `2`"),
    ("string / maxLength=2", "ééé", "has 3 characters, but maxLength is 2"),
    ("string / minLength=1", "", "is empty, but minLength is 1"),
    ("hexBinary / length=2", "00", "has 1 byte, but length is 2"),
    ("decimal / totalDigits=2", "1.25", "has 3 digits, but totalDigits is 2"),
    ("decimal / minExclusive=0", "0.0", "is not greater than minExclusive 0"),
    ("duration / maxInclusive=P1M", "P30D", "cannot be compared with maxInclusive P1M"),
    ("token / enumeration=a; enumeration=b", "c", "is not one of `a` or `b`"),
    ("string / pattern=a.* / pattern=.*b", "b", "does not match the pattern `a.*`"),
];

#[rustfmt::skip]
const HELP: &[(&str, &str, &str)] = &[
    ("boolean", "True", "did you mean `true`?"),
    ("decimal", "1,5", "did you mean `1.5`? The decimal mark is `.`, and digits are not grouped"),
    ("decimal", "1,500", "the decimal mark is `.`, and digits are not grouped"),
    ("decimal", "1e3", "a decimal has no exponent, `INF` or `NaN`"),
    ("int", "1\u{A0}", "remove U+00A0, which XML does not count as whitespace"),
    ("date", "2024/01/31", "did you mean `2024-01-31`?"),
    ("date", "31.01.2024", "the form is YYYY-MM-DD, as in `2024-12-31`"),
    ("dateTime", "2024-01-31 10:00:00", "did you mean `2024-01-31T10:00:00`?"),
    ("language", "en_GB", "did you mean `en-GB`?"),
    ("NMTOKENS", "a, b", "items are separated by whitespace, not by commas"),
    ("token / enumeration=left; enumeration=center", "centre", "did you mean `center`?"),
    ("token / enumeration=EUR", "eur", "did you mean `EUR`? Case matters"),
    ("string / enumeration=EUR", "EUR\n", "remove the whitespace around it, which counts in this type"),
    (r"string / pattern=[A-Z]{2}\d+", "AB1x", "the match fails at character 4, `x`"),
    (r"string / pattern=[A-Z]{2}\d+", "AB", "the value ends before the pattern does"),
    (r"string / pattern=^\d$", "1",
        "in XSD patterns `^` and `$` are ordinary characters, not anchors: a pattern always matches the whole value"),
];

#[test]
fn clauses_name_the_fault() {
    for (definition, text, clause) in CLAUSES {
        assert_eq!(
            datatype(definition)
                .value(text, &Scope)
                .unwrap_err()
                .to_string(),
            *clause
        );
    }
}

#[test]
fn help_guesses_what_was_meant() {
    for (definition, text, help) in HELP {
        let error = datatype(definition).value(text, &Scope).unwrap_err();
        assert_eq!(error.help().as_deref(), Some(*help));
    }
}

#[test]
fn a_distant_value_gets_no_guess() {
    let error = datatype("token / enumeration=left")
        .value("top", &Scope)
        .unwrap_err();
    assert_eq!(
        (error.facet(), error.help()),
        (Some(Facet::Enumeration), None)
    );
}

#[test]
fn a_union_describes_its_members() {
    let members = vec![
        datatype("int / maxInclusive=9"),
        datatype("token / enumeration=auto"),
        builtin("date"),
    ];
    let error = Datatype::union(members).value("atuo", &Scope).unwrap_err();
    assert_eq!(
        error.to_string(),
        "is not an int (at most 9), `auto` or a date"
    );
    assert_eq!(error.help().unwrap(), "did you mean `auto`?");
}

#[test]
fn quoted_text_is_short_and_has_no_control_characters() {
    let text = format!("\u{9B}{}", "x".repeat(10_000));
    let clause = builtin("NMTOKENS")
        .value(&text, &Scope)
        .unwrap_err()
        .to_string();
    assert!(
        clause.starts_with("has `&#x9B;xx") && clause.len() < 200,
        "{clause}"
    );
}
