//! What each parser accepts, and what it says of the rest.

use fastrand::Rng;
use hedgerow_query::document::Document;
use hedgerow_query::{SyntaxError, caterpillar, datalog, xpath};

use crate::random::{self, pick};

type Parse = fn(&str) -> Result<(), SyntaxError>;

const XPATH: Parse = |text| xpath::parse(text, &random::bindings()).map(drop);
const CATERPILLAR: Parse =
    |text| caterpillar::parse(text, &random::bindings()).map(|it| drop(it.property()));
const DATALOG: Parse =
    |text| datalog::parse(text, &random::bindings()).map(|it| drop(it.property()));

/// Each text has its fault between `«` and `»`, and comes with a part of its message or its help.
#[track_caller]
fn refuses(parse: Parse, cases: &[(&str, &str)]) {
    for (marked, words) in cases {
        let text = marked.replace(['«', '»'], "");
        let error = parse(&text).expect_err(marked);
        let (span, said) = (error.span.clone(), format!("{error}; {:?}", error.help()));
        let found = format!(
            "{}«{}»{}",
            &text[..span.start],
            &text[span.clone()],
            &text[span.end..]
        );
        assert!(found == *marked && said.contains(words), "{found}: {said}");
    }
}

#[test]
fn xpath_faults_have_a_place_and_a_cause() {
    refuses(
        XPATH,
        &[
            ("«»", "found the end"),
            ("a«[»1", "never closed"),
            ("a[@x = «'»1]", "never closed"),
            ("a/«»", "found the end"),
            ("a «b»", "expected an operator"),
            ("«chld»::a", "did you mean `child`"),
            ("«cont»(a)", "did you mean `count()`"),
            ("«substring('a')»", "2 or 3 arguments, not 1"),
            ("count(«1»)", "needs nodes"),
            ("a | «'b'»", "needs nodes"),
            ("«z»:a", "-n z=URI"),
            ("«$name»", "--var name=VALUE"),
            ("a «eq» b", "write `=`"),
            ("«1e3»", "XPath 2"),
            ("«ends-with»(a, 'b')", "XPath 2"),
        ],
    );
}

#[test]
fn xpath_tells_operators_from_names_by_their_place() {
    let document = Document::parse("<div><div>6</div><and>2</and><a-b>1</a-b></div>").unwrap();
    for (text, wanted) in [
        ("div div div", "1"),
        ("* * *", "36"),
        ("and and and", "true"),
        ("a-b -and", "-1"),
        ("1--1", "2"),
        ("8 - 2 - 1 * 3 mod 2", "5"),
        ("3 > 2 > 1", "false"),
        ("- and | div", "-6"),
        ("count ( child :: text ( ) )", "0"),
        ("1 or 0 and 0", "true"),
    ] {
        let expr = xpath::parse(text, &random::bindings()).expect(text);
        let value = xpath::evaluate_at(&expr, &document, document.root_element());
        assert_eq!(value.string(&document), wanted, "{text}");
    }
}

#[test]
fn xpath_may_nest_up_to_the_limit() {
    let document = Document::parse("<a><a/><a/></a>").unwrap();
    for (opening, closing) in [
        ("self::*[", "]"),
        ("not(not(", "))"),
        ("(. | ", ")"),
        ("(. or position() = ", ")"),
        ("", " + 1 - 1"),
    ] {
        let text = |levels| {
            format!(
                "count(//a[{}.{} != 7])",
                opening.repeat(levels),
                closing.repeat(levels)
            )
        };
        let expr = xpath::parse(&text(1500), &random::bindings()).expect(opening);
        let shallow = xpath::parse(&text(2), &random::bindings()).unwrap();
        assert_eq!(
            xpath::evaluate(&expr, &document),
            xpath::evaluate(&shallow, &document)
        );
        assert!(
            XPATH(&text(6000))
                .unwrap_err()
                .to_string()
                .contains("limit of 5000")
        );
    }
}

#[test]
fn caterpillar_faults_have_a_place_and_a_cause() {
    refuses(
        CATERPILLAR,
        &[
            ("«» # nothing", "found the end"),
            ("first |«»", "a move, a test or `(`"),
            ("«(»first right", "never closed"),
            ("first«)»", "found `)`"),
            ("«*» first", "found `*`"),
            ("a«/»b", "first right*"),
            ("!«last»", "backquotes"),
            ("!«(»a | b)", "a test after `!`"),
            ("«`»first", "never closed"),
            ("«`a b`»", "cannot name"),
            ("«{urn:p}»", "cannot name"),
            ("«z:a»", "-n z=URI"),
            ("@x = «1»", "a value in quotes"),
            ("@x «!=» '1'", "write `!@name"),
            ("@x = «$name»", "--var name=VALUE"),
        ],
    );
    assert!(
        CATERPILLAR(&"(".repeat(6000))
            .unwrap_err()
            .to_string()
            .contains("limit of 5000")
    );
}

#[test]
fn datalog_faults_have_a_place_and_a_cause() {
    refuses(
        DATALOG,
        &[
            ("p(X) :- root(X).«»\n", "a goal"),
            ("?- root(X). «?-» leaf(X).", "its one goal"),
            ("?- child(X, «Y»).", "one variable"),
            ("p(X) :- root(X) «?-» p(X).", "`,` or `.`"),
            ("p(X)«.» ?- p(X).", "`:-`"),
            ("even(X) :- root(X). ?- «evne»(X).", "did you mean `even`"),
            ("p(X) :- «chlid»(X, Y). ?- p(X).", "did you mean `child`"),
            ("«p(X, Y)» :- child(X, Y).", "one variable"),
            ("«leaf»(X) :- root(X).", "built in"),
            ("?- «label(X)».", "write `label(X, "),
            ("?- «root(X, 'a')».", "write `root(X)`"),
            ("?- label(X, «a»).", "goes in quotes"),
            ("?- label(X, «'a b'»).", "cannot name"),
            ("p(«X») :- root(Y). ?- p(X).", "element(X)"),
            ("p(X) :- root(X), not leaf(«_»). ?- p(X).", "which elements"),
            ("p(X) :- root(X), «not child(X, X)».", "a rule of its own"),
            (
                "p(X) :- q(X). q(X) :- leaf(X), «not p(X)». ?- p(X).",
                "depends on itself",
            ),
            ("«%» remark", "`#`"),
            ("?- root(X), «\\»+ leaf(X).", "write `not`"),
        ],
    );
}

#[test]
fn no_text_makes_a_parser_panic() {
    let tokens = "( ) [ ] { } ` ' \" @ $ v p : :: :- ?- . , / * | ! = # \n é 𝄞 X _ 1 - not up root label child(X,Y) p(X)";
    let tokens: Vec<_> = tokens.split(' ').chain([" "]).collect();
    for seed in 0..30_000 {
        let rng = &mut Rng::with_seed(seed);
        let start = pick(rng, &["", "?- ", "p(X) :- ", "?- label(X, "]);
        let text =
            start.to_owned() + &String::from_iter((0..rng.u8(..6)).map(|_| pick(rng, &tokens)));
        for error in [XPATH, CATERPILLAR, DATALOG]
            .iter()
            .filter_map(|parse| parse(&text).err())
        {
            assert!(text.get(error.span.clone()).is_some(), "{text}: {error:?}");
        }
    }
}
