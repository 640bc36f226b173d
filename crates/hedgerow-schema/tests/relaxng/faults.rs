//! Each kind of incorrect schema, with the one error that it gets.

use crate::{assert_errors, load};

#[track_caller]
fn assert_each(cases: &[(&str, &str)]) {
    for (schema, phrase) in cases {
        assert_errors(&load(schema), &[phrase]);
    }
}

/// As [`assert_each`], for the content of an element.
#[track_caller]
fn assert_each_content(cases: &[(&str, &str)]) {
    for (content, phrase) in cases {
        let schema = match content.starts_with('<') {
            true => format!("<element name='r'>{content}</element>"),
            false => format!("element r {{ {content} }}"),
        };
        assert_errors(&load(&schema), &[phrase]);
    }
}

#[test]
fn xml_syntax() {
    assert_each_content(&[
        ("<group/>", "`group` needs a pattern"),
        (
            "<zeroOrMOre><text/></zeroOrMOre>",
            "did you mean `zeroOrMore`?",
        ),
        (
            "<element nmae='a'><choice><text/></choice></element>",
            "did you mean `name`?",
        ),
        ("<element><empty/></element>", "needs a `name` attribute"),
        (
            "<element name='p:a'><empty/></element>",
            "prefix `p` is not declared",
        ),
        (
            "<element name='1'><empty/></element>",
            "must start with a letter",
        ),
        (
            "<element name='\u{941}a'><empty/></element>",
            "must start with a letter",
        ),
        ("<attribute name='a b'/>", "it contains ` `"),
        (
            "<attribute name='a'><text/><text/></attribute>",
            "only one pattern",
        ),
        ("<attribute><choice/></attribute>", "needs a name class"),
        ("<choice>a</choice>", "cannot contain the text `a`"),
        ("<empty><text/></empty>", "`empty` cannot contain `text`"),
        ("<value><x:a xmlns:x='u'/></value>", "not even annotations"),
        ("<data/>", "needs the attribute `type`"),
        (
            "<data type='token'><except><value/></except><param/></data>",
            "nothing can follow",
        ),
        (
            "<data type='a' datatypeLibrary='here'/>",
            "not an absolute URI",
        ),
        ("<data type='a' datatypeLibrary='u:a#b'/>", "fragment"),
        ("<data type='a' datatypeLibrary='u:%'/>", "not a valid URI"),
        ("<externalRef/>", "needs the attribute `href`"),
        (
            "<grammar><start combine='group'><text/></start></grammar>",
            "not `group`",
        ),
        (
            "<grammar><start><ref name='a'/></start><defin name='a'/></grammar>",
            "mean `define`?",
        ),
    ]);
    assert_each(&[("<elment/>", "did you mean `element`?")]);
    assert_each(&[("<choice><empty><text/></choice>", "`empty`")]);
    assert_each(&[("<x:element xmlns:x='u'/>", "not a RELAX NG element")]);
}

#[test]
fn compact_syntax() {
    assert_each_content(&[
        (
            "text, text | empty",
            "1:24: `,`, `|` and `&` cannot be mixed",
        ),
        ("string - 'a' | 'b'", "without parentheses"),
        ("'b' | string - 'a'", "without parentheses"),
        ("string - 'a'*", "without parentheses"),
        ("element * - a | b { empty }", "without parentheses"),
        ("", "expected a pattern, found `}`"),
        ("\u{a0}text", "(U+00A0)"),
        ("text**", "expected `}`, found `*`"),
        ("elemnt a { empty }", "did you mean `element`?"),
        ("div", "write `\\div`"),
        ("'a\n'", "no closing quote"),
        ("'\\x{41}\\x{0}'", "1:20: `\\x{0}` is not a character"),
        ("'\\x{4g}'", "hexadecimal digits"),
        ("'\u{1}'", "U+0001"),
        ("\\x{74}ext ;", "1:23: expected `}`, found `;`"),
        ("text ## late\n", "other comments start with one `#`"),
        (
            "element p:a { element p:b { empty } }",
            "prefix `p` is not declared",
        ),
        ("xs:int", "a `datatypes` declaration"),
        ("[ a = '' ] text", "needs a namespace"),
        ("[ a [ b = '' b = '' ] ] text", "given twice"),
        ("[ a [ xmlns = '' ] ] text", "namespace declaration"),
    ]);
    assert_each(&[
        ("start = element a { b }\ntext = empty", "write `\\text`"),
        ("start = element a { text } }", "closes nothing"),
        (
            "start = element a { text }\nnamespace p = 'u'",
            "declarations come first",
        ),
        ("element a { text } >> b []", "cannot follow"),
        (
            "namespace p = 'u' namespace p = 'u' notAllowed",
            "declared twice",
        ),
        (
            "default namespace = '' default namespace = '' notAllowed",
            "declared twice",
        ),
        ("namespace xml = 'u' notAllowed", "the prefix `xml`"),
        ("namespace xmlns = 'u' notAllowed", "cannot be declared"),
        ("datatypes xsd = 'u:v' notAllowed", "the prefix `xsd`"),
        ("namespace p = inherit [ p:a [] ] notAllowed", "`inherit`"),
        (
            "namespace r = 'http://relaxng.org/ns/structure/1.0' [ r:a [] ] notAllowed",
            "RELAX NG",
        ),
        ("", "no `start`"),
    ]);
}

#[test]
fn datatypes() {
    assert_each_content(&[
        ("xsd:datetime", "did you mean `dateTime`?"),
        ("xsd:anySimpleType", "has no datatype"),
        ("<data type='int'/>", "set datatypeLibrary"),
        (
            "<choice datatypeLibrary='u:v'><data type='a'/><data type='b'/></choice>",
            "`u:v` is not supported",
        ),
        ("string { length = '1' }", "takes no parameters"),
        (
            "xsd:string { maxlength = '1' }",
            "did you mean `maxLength`?",
        ),
        ("xsd:string { enumeration = 'a' }", "choice of values"),
        ("xsd:string { whiteSpace = 'collapse' }", "not a parameter"),
        ("xsd:int { length = '1' }", "does not apply"),
        (
            "xsd:int { maxInclusive = '1' minInclusive = '2' }",
            "1:42: minInclusive 2 is greater",
        ),
        ("xsd:string { pattern = '(' }", "never closed"),
        ("xsd:int 'one'", "the value `one`"),
        ("xsd:QName 'p:a'", "`p` is not declared"),
    ]);
}

#[test]
fn definitions() {
    assert_each(&[
        (
            "start = element a { titel, titel }  title = text",
            "1:21: `titel` is not defined; did you mean `title`?",
        ),
        ("start = notAllowed  unused = b", "`b` is not defined"),
        (
            "start = grammar { start = a }  a = notAllowed",
            "parent reference",
        ),
        ("element a { b }", "no enclosing grammar"),
        ("start = parent a  a = notAllowed", "no enclosing grammar"),
        ("a = text", "no `start`"),
        (
            "start = notAllowed  a = text  a = empty",
            "1:31: `a` is defined twice",
        ),
        (
            "start |= notAllowed  start &= notAllowed",
            "both by choice and by interleave",
        ),
        (
            "start = element r { a }  a = b?  b = text, a",
            "`a` refers to itself",
        ),
        (
            "start = notAllowed, element r { a }  a = a",
            "`a` refers to itself",
        ),
    ]);
}

#[test]
fn name_classes() {
    assert_each_content(&[
        (
            "element * - (a | *) { empty }",
            "every name as an exception",
        ),
        ("element xml:* - xml:* { empty }", "must be single names"),
        ("attribute xmlns { text }", "namespace declaration"),
        ("attribute * - xmlns { text }+", "namespace declaration"),
        (
            "<attribute name='a' ns='http://www.w3.org/2000/xmlns'/>",
            "namespace declaration",
        ),
    ]);
}

#[test]
fn restrictions() {
    assert_each_content(&[
        (
            "attribute a { element b { empty }? }",
            "an attribute cannot contain an element",
        ),
        (
            "attribute a { attribute b { text } }",
            "an attribute cannot contain an attribute",
        ),
        (
            "(attribute a { text }, element b { empty })*",
            "cannot be repeated",
        ),
        (
            "(text | mixed { attribute a { text } })+",
            "cannot be repeated",
        ),
        ("list { list { token } }", "a list cannot contain a list"),
        ("list { text }", "a list cannot contain text"),
        ("list { 'a' & 'b' }", "a list cannot contain an interleave"),
        ("token - ('a', 'b')", "cannot contain a group"),
        ("token - ('a'?)", "cannot contain an optional part"),
        ("token, token", "data cannot stand beside data"),
        ("mixed { token }", "data cannot stand beside text"),
        (
            "(token | empty), element a { empty }",
            "data cannot stand beside an element",
        ),
        ("attribute a { token+ }", "data cannot be repeated"),
        ("attribute * { text }?", "must be repeated"),
        (
            "attribute a { text }, attribute (a | b) { text }?",
            "1:35: attribute `a` is allowed twice",
        ),
        (
            "attribute * { text }* & attribute a { text }",
            "an exception to a wildcard",
        ),
        (
            "attribute * { text }*, attribute xml:* { text }*",
            "two wildcards overlap",
        ),
        (
            "element a { empty } & element a { text }*",
            "element `a` is allowed on two sides",
        ),
        (
            "mixed { text | element a { empty } }",
            "text is allowed on two sides",
        ),
    ]);
    assert_each(&[
        ("text", "cannot have text"),
        ("attribute a { text }", "cannot have an attribute"),
        ("element a { empty }?", "cannot have an optional part"),
        ("element a { empty }+", "cannot have a repetition"),
        (
            "element a { empty }, element b { empty }",
            "cannot have a group",
        ),
    ]);
}

#[test]
fn a_fault_in_a_shared_definition_is_one_error_with_both_places() {
    let loaded = load(
        "start = element a { own, common } | element b { common & own }
         common = attribute id { text }
         own = attribute id { token }",
    );
    assert_errors(&loaded, &["3:16: attribute `id` is allowed twice"]);
    assert_eq!(loaded.diagnostics[0].related[0].1.line, 2);
}

#[test]
fn independent_faults_come_in_one_run_and_in_order() {
    let loaded = load(
        "start = element r { a, b, c }
         a = element a { token, token }
         b = element b { missing }
         c = element c { xsd:integr }",
    );
    assert_errors(&loaded, &["beside data", "not defined", "mean `integer`"]);
}

#[test]
fn parsing_resumes_at_the_next_definition() {
    let loaded = load(
        "start = element r { a, b, c }\na = element a { text,\nb = element b { text ] }\nc = xsd:itn",
    );
    assert_errors(
        &loaded,
        &[
            "3:1: expected a pattern, found the definition of `b`",
            "3:22: expected `}`",
            "mean `int`",
        ],
    );
    let loaded = load("start = element r { grammar { start = , }, b }\nb = text\nc = |");
    assert_errors(&loaded, &["found `,`", "found `|`"]);
}
