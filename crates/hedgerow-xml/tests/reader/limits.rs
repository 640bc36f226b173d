//! Limits stop what is over them, and large documents under them are read.

use hedgerow_xml::{Code, Limits};

use crate::transcript::{Setup, read};

#[track_caller]
fn assert_limit(limits: Limits, document: &str, flag: &str) {
    for buffer_size in [Some(1), None] {
        let error = Setup {
            limits,
            buffer_size,
            ..Setup::default()
        }
        .read(document)
        .error
        .unwrap();
        assert_eq!(
            (error.code, error.help),
            (Code::Limit, vec![format!("raise it with {flag}")])
        );
    }
}

fn many(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn every_kind_of_expansion_is_counted() {
    let limits = Limits {
        entity_expansion: 10_000,
        ..Limits::default()
    };
    let general =
        many(30, |n| format!("<!ENTITY e{n} '&e{0};&e{0};'>", n + 1)) + "<!ENTITY e30 ''>";
    let parameter = many(30, |n| {
        format!("<!ENTITY % e{n} '&#37;e{0};&#37;e{0};'>", n + 1)
    });
    for (subset, root) in [
        (general.clone(), "<a>&e0;</a>".to_owned()),
        (general.clone(), "<a b='&e0;'/>".to_owned()),
        (general + "<!ATTLIST a b CDATA '&e0;'>", "<a/>".to_owned()),
        (parameter + "<!ENTITY % e30 ''>%e0;", "<a/>".to_owned()),
        (
            format!("<!ATTLIST b c CDATA '{}'>", "x".repeat(1000)),
            format!("<a>{}</a>", "<b/>".repeat(99)),
        ),
    ] {
        assert_limit(
            limits,
            &format!("<!DOCTYPE a [{subset}]>{root}"),
            "--max-entity-expansion",
        );
    }
}

#[test]
fn expansion_may_grow_with_the_document() {
    let limits = Limits {
        entity_expansion: 0,
        ..Limits::default()
    };
    let document = format!(
        "<!DOCTYPE a [<!ENTITY e 'word'>]><a>{}</a>",
        "<b c='&e;'/>&e;".repeat(999)
    );
    assert_eq!(
        Setup {
            limits,
            ..Setup::default()
        }
        .read(document)
        .code(),
        None
    );
}

#[test]
fn depth_is_limited() {
    let limits = Limits {
        depth: 20,
        ..Limits::default()
    };
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(
        Setup {
            limits,
            ..Setup::default()
        }
        .read(nested(20))
        .code(),
        None
    );
    assert_limit(limits, &nested(21), "--max-depth");
    let model = format!(
        "<!DOCTYPE a [<!ELEMENT a {}a{}>]><a/>",
        "(".repeat(9999),
        ")".repeat(9999)
    );
    assert_limit(Limits::default(), &model, "--max-schema-depth");
}

#[test]
fn tokens_are_limited_and_text_is_not() {
    let limits = Limits {
        token_size: 100,
        ..Limits::default()
    };
    let long = "x".repeat(101);
    for document in [
        "<a b='#'/>",
        "<a><!--#--></a>",
        "<?p #?><a/>",
        "<a>&#;</a>",
        "<!DOCTYPE #><a/>",
    ] {
        assert_limit(limits, &document.replace('#', &long), "--max-token-size");
    }
    let setup = Setup {
        limits,
        buffer_size: Some(1),
        ..Setup::default()
    };
    assert_eq!(
        setup
            .read(format!("<a>{0}<![CDATA[{0}]]></a>", long.repeat(9)))
            .code(),
        None
    );
}

#[test]
fn deep_and_wide_documents_are_under_the_limits() {
    let deep =
        many(50_000, |n| format!("<a xmlns:p{n}='u{n}'>")) + "<p0:b/>" + &"</a>".repeat(50_000);
    assert!(read(deep).ok().contains("<{u0}b>"));
    let wide = format!(
        "<a xmlns:p='u' {}/>",
        many(100_000, |n| format!("p:b{n}='' "))
    );
    assert!(read(wide).ok().ends_with("{u}b99999=[]></>"));
    let chain = many(50_000, |n| format!("<!ENTITY e{n} '&e{};'>", n + 1));
    let transcript = read(format!(
        "<!DOCTYPE a [{chain}<!ENTITY e50000 'x'>]><a b='&e0;'>&e0;</a>"
    ));
    assert!(transcript.ok().starts_with("<a b=[x]>") && transcript.ok().ends_with("x</>"));
}

#[test]
fn forgetting_names_keeps_those_in_use() {
    let crowd = many(100_000, |n| format!("<n{n}/>"));
    let transcript = read(format!(
        "<p:a xmlns:p='u'><p:b xmlns:p='v'>{crowd}<p:c/></p:b><p:c/></p:a>"
    ));
    assert!(transcript.ok().ends_with("<{v}c></></><{u}c></></>"));
    let again = read(format!("<a>{crowd}<a/></a>"));
    assert_eq!(again.symbols.iter().filter(|name| *name == "a").count(), 2);
}
