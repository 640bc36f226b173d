//! What the parsers make of a text, and where they stop.

use hedgerow_xml::{Code, Limits, Origin, Result, Source, Span};

use super::{Cursor, File, Type, TypeKind};

fn text(span: &Span) -> &str {
    &span.source().text()[span.range()]
}

/// The type with every operator in parentheses.
fn shape(it: &Type) -> String {
    let parts: Vec<String> = it.parts().map(shape).collect();
    let joined = |sign: &str| format!("({})", parts.join(sign));
    match &it.kind {
        TypeKind::Empty => "()".to_owned(),
        TypeKind::Literal(value) => format!("<{value}>"),
        TypeKind::Element(names, _) => format!("{}[{}]", text(&names.span), parts[0]),
        TypeKind::Attribute(names, _) => format!("@{}[{}]", text(&names.span), parts[0]),
        TypeKind::Repeat(_, count) => format!("({} {}..{})", parts[0], count.min, count.max as i64),
        TypeKind::Binder(_, name) => format!("({} as {})", parts[0], name.text),
        TypeKind::Sequence(_) => joined(", "),
        TypeKind::Shuffle(_) => joined(" && "),
        TypeKind::Intersection(..) => joined(" & "),
        TypeKind::Difference(..) => joined(" \\ "),
        TypeKind::Choice(_) => joined(" | "),
        _ => text(&it.span).to_owned(),
    }
}

/// The shape of what is read, then `/` and what is left.
fn read(input: &str, parse: fn(&mut Cursor) -> Result<Type>) -> String {
    let (source, limits) = (
        Source::new(Origin::schema_stream("t"), input),
        Limits::default(),
    );
    let mut cursor = Cursor::new(&source, &limits);
    cursor.declare_prefix("p");
    let parsed = parse(&mut cursor).unwrap();
    format!("{}/{}", shape(&parsed), cursor.rest())
}

fn file(input: &str) -> Result<File> {
    File::parse(
        &Source::new(Origin::schema_stream("t"), input),
        &Limits::default(),
    )
}

#[test]
fn operators_bind_in_their_order() {
    for (input, expected) in [
        (
            r"A | B & C \ D && E, F* as x",
            r"(A | ((B & C) \ (D && (E, ((F 0..-1) as x)))))/",
        ),
        ("A{2}, B{2,}, C{,3}", "((A 2..2), (B 2..-1), (C 0..3))/"),
        (
            r"(~ \ a)[] | (a | p:~)[()] | (A | B)",
            r"((~ \ a)[()] | (a | p:~)[()] | (A | B))/",
        ),
        (
            "type[@as[String]], `type`, O.p:a",
            "(type[@as[String]], `type`, O.p:a)/",
        ),
        (r#""\u{41}\"" | '\d'"#, r#"(<A"> | <\d>)/"#),
    ] {
        assert_eq!(read(input, |it| it.whole_type()), expected);
    }
}

#[test]
fn a_type_ends_before_what_is_not_its_own() {
    for (input, expected) in [
        ("a-b->U", "a-b/->U"),
        ("X.html { go() => (); }", "X.html/{ go() => (); }"),
        ("T { x => y }", "T/{ x => y }"),
        (
            "Int{minInclusive = -1}(1 | 2) = x",
            "Int{minInclusive = -1}(1 | 2)/= x",
        ),
        ("T # note\n when", "T/when"),
        ("T type U", "T/type U"),
    ] {
        assert_eq!(read(input, |it| it.whole_type()), expected);
    }
    let parameter = read("x[], p:y[], O.p:z, b:Book*)", |it| it.parameter_type());
    assert_eq!(parameter, "(x[()], p:y[()], O.p:z)/, b:Book*)");
}

#[test]
fn documentation_belongs_to_what_follows() {
    let file = file("## One\n## two\n##\n## Three\ntype T = a[] ## aside\ntype U = T").unwrap();
    assert_eq!(file.types[0].documentation, ["One\ntwo", "Three"]);
    assert!(file.types[1].documentation.is_empty());
}

#[test]
fn mistakes_have_their_place() {
    for (input, expected) in [
        (
            "type T = a[b[] c[]]",
            "t:1:16: expected `]`, found `c`; a comma",
        ),
        (
            "type T =\n",
            "t:1:9: expected a type, found the end of the file",
        ),
        ("type T = a[]{3,2}", "t:1:13: nothing occurs at least 3"),
        ("type T = \"\\d\"", "t:1:11: unknown escape"),
        ("type T = a[Any as x]", "t:1:12: only a pattern can bind"),
        (
            "type T =\u{A0}A",
            "t:1:9: expected a type, found the character U+00A0",
        ),
        ("schema A schema B", "t:1:10: a file has only one"),
    ] {
        let error = file(input).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn nesting_meets_the_limit() {
    for piece in ["a[", "A & ", "@("] {
        let input = format!(
            "type T = {}{}",
            piece,
            piece.trim_start_matches('@').repeat(6_000)
        );
        assert_eq!(file(&input).unwrap_err().code, Code::Limit);
    }
    let parentheses = format!("type T = {}(a)[]{}", "(".repeat(4_000), ")".repeat(4_000));
    assert!(matches!(
        file(&parentheses).unwrap().types[0].body.kind,
        TypeKind::Element(..)
    ));
    assert!(file(&format!("type T = {}A", "A*, ".repeat(6_000))).is_ok());
}
