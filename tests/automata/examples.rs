//! The classic machines, each against what it is meant to compute.

use hedgerow::automata::Automaton;
use hedgerow::query::{Document, Query};
use hedgerow::{Input, Verdict};

use crate::trees::{Node, documents, terms};
use crate::{accepts, holds, load, tree};

fn example(name: &str) -> Automaton {
    let automaton = Automaton::load(Input::file(format!("examples/automata/{name}"))).unwrap();
    assert!(automaton.diagnostics().is_empty());
    automaton
}

fn value(gate: &Node) -> bool {
    let on = gate.children.iter().filter(|it| value(it)).count();
    match gate.label {
        "and" | "maj" => on >= 2,
        "or" => on >= 1,
        leaf => leaf == "1",
    }
}

#[test]
fn circuits_come_to_their_values() {
    let boolean = (
        &[("and", 2), ("or", 2)][..],
        &["circuit.tmb", "circuit.ata", "circuit.twa"][..],
    );
    for (gates, names) in [boolean, (&[("maj", 3)], &["majority.tmb", "majority.twa"])] {
        let samples = terms(&[gates, &[("0", 0), ("1", 0)]].concat(), 7);
        let wanted: Vec<_> = samples.iter().map(|it| value(&it.root)).collect();
        for name in names {
            holds(&example(name), &samples, &wanted, name);
            assert!(
                example(name)
                    .is_equivalent_to(&example(names[0]))
                    .unwrap()
                    .is_yes()
            );
        }
    }
    assert!(
        example("circuit.tmb")
            .is_included_in(&example("has-one.tmb"))
            .unwrap()
            .is_yes()
    );
    assert!(example("circuit.twa").is_deterministic().unwrap().is_yes());
    assert!(!example("majority.twa").is_deterministic().unwrap().is_yes());
}

/// Checks a walker against XPath, on documents in which `k` is called `a` and `b` is `group`.
fn agrees(name: &str, xpath: &str, selects: bool) {
    let (walker, query) = (example(name), Query::xpath(xpath).unwrap());
    for sample in documents() {
        let mut text = sample.text.replace(" k=", " a=");
        if !selects {
            text = text.replace("<b", "<group").replace("</b", "</group");
        }
        let document = Document::load(Input::bytes(&text)).unwrap();
        let (found, tree) = (query.evaluate(&document).unwrap(), tree(&text));
        match selects {
            true => assert_eq!(
                walker.select(&tree).unwrap().paths().len(),
                found.nodes().len(),
                "{text}"
            ),
            false => assert_eq!(
                accepts(&walker, &tree).to_string(),
                found.to_string(),
                "{text}"
            ),
        }
    }
}

#[test]
fn walkers_with_memory_agree_with_xpath() {
    agrees(
        "root-value.twa",
        "/*/@a = /*/*/descendant-or-self::*/@a",
        false,
    );
    agrees(
        "same-leaves.twa",
        "not(//group[.//*[not(*)]/@a != .//*[not(*)]/@a])",
        false,
    );
    agrees("above-b.twa", "//a[.//b]", true);
    for name in ["root-value.twa", "same-leaves.twa", "above-b.twa"] {
        assert_eq!(
            example(name).is_empty().unwrap_err().verdict(),
            Verdict::Undecided
        );
    }
}

#[test]
fn the_traversal_enters_every_node_in_order() {
    agrees("traversal.twa", "//*[not(*)]", true);
    let traversal = example("traversal.twa");
    let run = traversal.trace(&tree("a(b(c), d)")).unwrap();
    let entered = run.steps().filter(|it| it.0 == "enter").map(|it| it.1);
    assert_eq!(Vec::from_iter(entered), ["/a", "/a/b", "/a/b/c", "/a/d"]);
    assert!(traversal.complement().unwrap().is_empty().unwrap().is_yes());
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let deep = tree(&format!(
        "{}1{}",
        "and(1,".repeat(50_000),
        ")".repeat(50_000)
    ));
    for name in ["circuit.tmb", "circuit.ata", "circuit.twa"] {
        assert!(example(name).trace(&deep).unwrap().is_accepted());
    }
    let recursive = "walker\nrelations r\nstart q\nq -> r := call q at 'last', accept";
    assert!(accepts(
        &load(recursive),
        &tree(&format!("{}a{}", "a(".repeat(9000), ")".repeat(9000)))
    ));
}

#[test]
fn a_run_says_why_it_fails() {
    for (rules, reason) in [
        ("q -> first r; r -> up q", "in `q` at /a, it loops"),
        ("q -> up accept", "`up` leaves the tree"),
        ("q [b] -> accept", "no rule applies"),
        (
            "pebbles p s; q -> drop(s) accept",
            "`drop(s)` breaks the order",
        ),
        (
            "pebbles p s; q -> drop(p) drop(s) lift(p) accept",
            "`lift(p)` breaks the order",
        ),
        (
            "relations r; q -> r := call q, accept",
            "a subcomputation does not accept",
        ),
        (
            "registers v; q -> v := @none r; r [v = @none] -> accept",
            "no rule applies",
        ),
    ] {
        let run = load(&format!("walker\nstart q\n{rules}"))
            .run(&tree("a(b)"))
            .unwrap();
        assert!(
            !run.is_accepted() && run.message().contains(reason),
            "{}",
            run.message()
        );
    }
}

#[test]
fn a_relation_holds_tuples() {
    // Is the relation from `x` to `y` over the root's children symmetric?
    let walker = load(
        "walker
         relations edges:2
         start first add
         add -> edges := {u, v: edges(u, v) | u = @x & v = @y}, next
         next -> right add
         next [isLast & forall u, v: edges(u, v) => edges(v, u)] -> accept",
    );
    let walker = crate::through(&walker, hedgerow::automata::Format::Walker);
    assert!(accepts(
        &walker,
        &tree("g(e[@x=1 @y=2], e[@x=3 @y=3], e[@x=2 @y=1])")
    ));
    assert!(!accepts(
        &walker,
        &tree("g(e[@x=1 @y=2], e[@x=2 @y=3], e[@x=2 @y=1])")
    ));
}
