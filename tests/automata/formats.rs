//! The text formats: what real files have in them, and what each mistake is told.

use hedgerow::automata::{Automaton, Format, Tree};
use hedgerow::{Input, Verdict};

use crate::{accepts, load, through, tree};

#[test]
fn timbuk_is_read_in_all_its_forms() {
    let plain = load(
        "Ops f:2 a:0\nAutomaton A\nStates p q\nFinal States q\nTransitions\na -> p\nf(p,p) -> q",
    );
    for text in [
        "\u{feff}Ops f:2 a:0\r\n\r\nAutomaton A\r\nStates p:0 q:0 \r\nFinal States q \r\nTransitions \r\na -> p\r\nf(p,p) -> q\r\n",
        "Ops\nAutomaton anonymous\nStates\nFinal States [q_1|p_2]\nTransitions\na() -> 0\nf(0, 0) -> [q_1|p_2]",
        "Ops f : 2, a: 0 Automaton A States Final States {p,q} Transitions a->{p, r} f({p, r},{p, r})->{p,q}",
        "(* a *) Ops f:2 a:0 # b\n% c\n// d\n#e\nAutomaton my one\nFinal States q\nTransitions f(a,a) -> q; (* f\n *)",
        "Ops f:2 a:0\nAutomaton A\nStates p q r\nFinal States r\nTransitions\nq -> r\na -> p\nf(p, a()) -> q",
        "Ops f:2 a:0 Vars x TRS R f(x,x) -> x Set I f(a,a) Automaton A States q Description q: \"Set\"
         Final States q Transitions f(a,a) → q Patterns f(x,a) Equations E Rules a=a",
        "Final States Set_1\nTransitions\na -> Set\nf(`Set`,Set) -> Set_1\n",
    ] {
        let automaton = load(text);
        assert!(automaton.is_equivalent_to(&plain).unwrap().is_yes(), "{text}");
        assert!(through(&automaton, Format::Timbuk).is_equivalent_to(&plain).unwrap().is_yes(), "{text}");
    }
}

#[test]
fn odd_names_are_kept_in_every_format() {
    let names =
        "+ * # #a % // <= é a:b x:1 States accept first isLeaf {u}v [ a'b `a b` `a``b` `(` `->`";
    let names = names.replace("`a b`", "`a\tb`");
    for name in names.split(' ') {
        let text = format!(
            "Ops {name}:1 Automaton A Final States q Transitions z -> p\n`{}`(p) -> q",
            name.trim_matches('`')
        );
        let automaton = load(&text);
        let witness = automaton.is_empty().unwrap().witness().unwrap().to_string();
        for format in [Format::Timbuk, Format::Alternating, Format::Walker] {
            assert!(
                accepts(&through(&automaton, format), &tree(&witness)),
                "{name} as {format:?}"
            );
        }
    }
}

#[test]
fn a_file_may_have_several_automata() {
    let text = "Ops a:0 b:0 Automaton A Final States q Transitions a -> q Automaton B Final States q Transitions b -> q";
    let second = Automaton::builder()
        .name("B")
        .load(Input::bytes(text))
        .unwrap();
    assert!(accepts(&second, &tree("b")) && accepts(&load(text), &tree("a")));
    assert_eq!(
        [&second, &load(text)].map(|it| it.diagnostics().len()),
        [0, 1]
    );
}

#[test]
fn a_mistake_is_told_with_its_place() {
    let rules = "Ops\nAutomaton A\nStates\nFinal States q\nTransitions\n";
    for (start, rest, wanted) in [
        ("", "", "is not an automaton"),
        ("", "walker = element a { empty }", "is not an automaton"),
        (
            "My notes\n",
            rules,
            "1:1: error: expected `Ops`, but found `My`",
        ),
        ("Ops f", "", "1:5: error: `f` has no arity"),
        ("Ops f:99999999999999999999", "", "an arity is at most"),
        (
            "Ops f:2 Automaton A States q",
            "",
            "lacks the heading `Final States`",
        ),
        (
            "Ops Automaton A Final States q f(q) -> q",
            "",
            "before the heading `Transitions`",
        ),
        (
            rules,
            "f(q -> q",
            "6:5: error: expected `,` or `)`, but found `->`",
        ),
        (rules, "f(q,) -> q", "6:5: error: expected a state"),
        (rules, "a ->\nb -> q", "6:5: error: this rule has no state"),
        (rules, "a q", "6:3: error: expected `->`"),
        (rules, "(* a -> q", "never closed"),
        ("walker\n", "q -> accept", "has no start"),
        (
            "walker\nstart q\n",
            "q -> up\nr -> q",
            "3:8: error: this rule ends without a state",
        ),
        (
            "walker\nstart q\n",
            "q [p:a] -> q",
            "the prefix `p` is not bound",
        ),
        (
            "walker\nstart q\n",
            "q -> v := @a q",
            "`v` is not among the `registers`",
        ),
        (
            "walker\nstart q\n",
            "pebbles here\nq -> drop(hera) q",
            "did you mean `here`?",
        ),
        (
            "walker\nstart q\n",
            "relations r:2\nq [r(@a)] -> q",
            "`r` has arity 2",
        ),
        (
            "walker\nstart q\n",
            "relations r\nq -> r := call q at 'first/a' q",
            "4:27: error:",
        ),
        (
            "walker\nstart q\n",
            "alphabet a\nq [b] -> q",
            "`b` is not in the alphabet",
        ),
        ("walker\nstart q\n", "q -> child(0) q", "a number from 1"),
        (
            "alternating\nalphabet a:0\nstart q\n",
            "q -> child(1) q",
            "`a`, which has no child 1",
        ),
        (
            "alternating\nalphabet a:1\nstart q\n",
            "q -> up q",
            "cannot go on but as in",
        ),
        (
            "alternating\nalphabet a:1\nstart q\n",
            "q [isLeaf] -> accept",
            "anything but labels",
        ),
    ] {
        let error = Automaton::load(Input::bytes(format!("{start}{rest}"))).unwrap_err();
        assert!(error.to_string().contains(wanted), "{error}");
        assert_eq!(error.verdict(), Verdict::Unchecked);
    }
    for text in ["", "f(a", "f(a))", "f(a b)", "f[@a]", "f[@a=1 @a=2]"] {
        assert!(Tree::load(Input::bytes(text)).is_err(), "{text}");
    }
}

#[test]
fn nesting_is_limited() {
    let text = format!("walker\nstart q\nq [{}a] -> accept", "!".repeat(6000));
    assert_eq!(
        Automaton::load(Input::bytes(&text)).unwrap_err().verdict(),
        Verdict::Undecided
    );
    let walker = through(&load(&text.replacen('!', "", 1002)), Format::Timbuk);
    assert!(accepts(&walker, &tree("<a/>")) && !accepts(&walker, &tree("<b/>")));
}

#[test]
fn no_cut_of_an_example_panics() {
    for entry in std::fs::read_dir("examples/automata").unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let loads = |text: String| Automaton::load(Input::bytes(text)).is_ok();
        let cuts = (0..text.len()).flat_map(|it| {
            [
                text[..it].into(),
                format!("{}{}", &text[..it], &text[it + 1..]),
            ]
        });
        assert!(cuts.filter(|it: &String| !loads(it.clone())).count() > 0);
    }
}

#[test]
fn names_in_namespaces_are_resolved() {
    let walker = load(
        "walker\ndefault namespace = 'urn:a'\nnamespace p = 'urn:b'\nstart q
         q [r & @p:id = 'x y'] -> first s\ns [{}plain] -> accept",
    );
    let witness = walker.is_empty().unwrap().witness().unwrap().to_string();
    assert_eq!(
        witness,
        r#"<r xmlns="urn:a" xmlns:n1="urn:b" n1:id="x y"><plain xmlns=""/></r>"#
    );
    for format in [Format::Walker, Format::Timbuk] {
        assert!(accepts(&through(&walker, format), &tree(&witness)));
    }
}
