//! Monadic datalog.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow_query::datalog::{self, AtomKind, Binary, Clause, Program, Unary};
use hedgerow_query::document::{Document, NodeId};

use crate::family::Family;
use crate::random::{self, pick};

/// Built-in predicates, each with an XPath condition that says the same.
const SETS: [(&str, &str); 10] = [
    ("element(@)", "true()"),
    ("root(@)", "not(parent::*)"),
    ("leaf(@)", "not(*)"),
    ("firstsibling(@)", "not(preceding-sibling::*)"),
    ("lastsibling(@)", "not(following-sibling::*)"),
    ("label(@, \"a\")", "self::a"),
    ("label(@, 'b')", "self::b"),
    ("label(@, \"p:a\")", "self::p:a"),
    ("attribute(@, \"x\")", "@x"),
    ("attribute(@, \"y\", $v)", "@y = '2'"),
];

/// Relations, each with the XPath from `X` to `Y`.
const RELATIONS: [(&str, &str); 8] = [
    ("child(X, Y)", "*"),
    ("firstchild(X, Y)", "*[1]"),
    ("lastchild(X, Y)", "*[last()]"),
    ("nextsibling(X, Y)", "following-sibling::*[1]"),
    ("child(Y, X)", "parent::*"),
    (
        "firstchild(Y, X)",
        "self::*[not(preceding-sibling::*)]/parent::*",
    ),
    (
        "lastchild(Y, X)",
        "self::*[not(following-sibling::*)]/parent::*",
    ),
    ("nextsibling(Y, X)", "preceding-sibling::*[1]"),
];

/// Applies rules to every choice of elements until nothing changes.
struct Naive<'a> {
    family: Family<'a>,
    sets: Vec<BTreeSet<NodeId>>,
}

impl Naive<'_> {
    /// The rules of `p` and `q` come first, since the others may negate those.
    fn run(document: &Document, program: &Program) -> Vec<NodeId> {
        let sets = vec![BTreeSet::new(); program.predicates.len()];
        let mut naive = Naive {
            family: Family(document),
            sets,
        };
        for stratum in [["p", "q"], ["r", "s"]] {
            let rules = program.rules.iter();
            let rules = rules.filter(|it| stratum.contains(&&*program.predicates[it.head.0]));
            let mut before = Vec::new();
            while before != naive.sets {
                before.clone_from(&naive.sets);
                for rule in rules.clone() {
                    let found = naive.answers(&rule.body);
                    naive.sets[rule.head.0].extend(found);
                }
            }
        }
        naive.answers(&program.goal)
    }

    fn answers(&self, clause: &Clause) -> Vec<NodeId> {
        let elements = self.family.elements().into_iter();
        elements.filter(|&it| self.extends(clause, &[it])).collect()
    }

    /// Whether the first variables can be these elements.
    fn extends(&self, clause: &Clause, chosen: &[NodeId]) -> bool {
        let further = |&next: &NodeId| self.extends(clause, &[chosen, &[next]].concat());
        clause
            .atoms
            .iter()
            .all(|it| self.holds(&it.kind, chosen) != Some(false))
            && (chosen.len() == clause.variables || self.family.elements().iter().any(further))
    }

    fn holds(&self, atom: &AtomKind, chosen: &[NodeId]) -> Option<bool> {
        let family = &self.family;
        Some(match atom {
            AtomKind::Unary(set, variable, is_in) => {
                let element = *chosen.get(variable.0)?;
                *is_in
                    == match set {
                        Unary::Element => true,
                        Unary::Root => family.parent(element).is_none(),
                        Unary::Leaf => family.children(element).is_empty(),
                        Unary::FirstSibling => family.previous(element).is_none(),
                        Unary::LastSibling => family.next(element).is_none(),
                        Unary::Test(test) => family.passes(element, test),
                        Unary::Defined(predicate) => self.sets[predicate.0].contains(&element),
                    }
            }
            AtomKind::Binary(relation, from, to) => {
                let (from, to) = (*chosen.get(from.0)?, chosen.get(to.0)?);
                match relation {
                    Binary::Child => family.parent(*to) == Some(from),
                    Binary::FirstChild => family.children(from).first() == Some(to),
                    Binary::LastChild => family.children(from).last() == Some(to),
                    Binary::NextSibling => family.next(from) == Some(*to),
                }
            }
        })
    }
}

/// Atoms that may be cyclic, contradictory or in several pieces.
fn body(rng: &mut Rng, variables: &[&str], relations: u8, sets: &[&str]) -> String {
    let mut atoms: Vec<_> = variables
        .iter()
        .map(|it| format!("element({it})"))
        .collect();
    for _ in 0..relations {
        let relation = pick(
            rng,
            &[
                "child",
                "child",
                "child",
                "nextsibling",
                "nextsibling",
                "firstchild",
                "lastchild",
            ],
        );
        let [from, to] = [(); 2].map(|()| rng.usize(..variables.len()));
        // Most go one way, so that there is often an answer.
        let (from, to) = if rng.u8(..12) == 0 {
            (from, to)
        } else {
            (from.min(to), from.max(to))
        };
        if from != to || rng.u8(..20) == 0 {
            atoms.push(format!(
                "{relation}({}, {})",
                variables[from], variables[to]
            ));
        }
    }
    atoms.extend(
        sets.iter()
            .map(|set| set.replace('@', pick(rng, variables))),
    );
    rng.shuffle(&mut atoms);
    atoms.join(", ")
}

/// Holds random programs against their definition, and returns how many select some but not all.
fn agree(seeds: u64, write: impl Fn(&mut Rng) -> String) -> usize {
    let is_telling = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let (source, text) = (random::document(rng, 9), write(rng));
        let document = Document::parse(&source).unwrap();
        let program = datalog::parse(&text, &random::bindings()).expect(&text);
        let wanted = Naive::run(&document, &program);
        assert_eq!(
            program.property().select(&document),
            wanted,
            "{text}\n{source}"
        );
        (1..9).contains(&wanted.len())
    };
    (0..seeds).filter(is_telling).count()
}

#[test]
fn recursive_programs_agree_with_the_definition() {
    let telling = agree(600, |rng| {
        let mut text = String::new();
        for (index, head) in ["p", "q", "r", "s"].repeat(3).into_iter().enumerate() {
            let own: &[_] = match head {
                "p" | "q" => &["p(@)", "q(@)"],
                _ => &["r(@)", "s(@)", "p(@)", "not p(@)", "not q(@)"],
            };
            let test = format!("{}{}", pick(rng, &["", "not "]), pick(rng, &SETS).0);
            let (variables, sets): (&[_], _) = match index {
                0..4 => (&["X"], vec![pick(rng, &SETS).0, &test]),
                4..8 => (&["X", "Y"], vec![pick(rng, own)]),
                _ => (&["X", "Y", "Z"], vec![pick(rng, own), pick(rng, own)]),
            };
            text += &format!(
                "{head}({}) :- {}.\n",
                pick(rng, variables),
                body(rng, variables, 3, &sets)
            );
        }
        format!("{text}?- {}(X).", pick(rng, &["p", "r"]))
    });
    assert!(telling > 150, "{telling}");
}

#[test]
fn tangled_bodies_agree_with_the_definition() {
    let telling = agree(2000, |rng| {
        let variables = &["A", "B", "C", "D", "E"][..rng.usize(3..=5)];
        let (relations, set) = (rng.u8(3..9), pick(rng, &SETS).0);
        format!(
            "p({}) :- {}. ?- p(X).",
            pick(rng, variables),
            body(rng, variables, relations, &[set])
        )
    });
    assert!(telling > 300, "{telling}");
}

#[test]
fn programs_agree_with_xpath() {
    let mut found = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (mut text, mut condition) =
            (String::from("p0(X) :- element(X)."), String::from("true()"));
        for rule in 1..=3 {
            let (set, relation, inner) = (pick(rng, &SETS), pick(rng, &RELATIONS), rule - 1);
            let (own, not) = (set.0.replace('@', "X"), pick(rng, &["", "not"]));
            text += &format!(
                "p{rule}(X) :- {own}. p{rule}(X) :- {}, {not} p{inner}(Y).",
                relation.0
            );
            condition = format!("{} or {}[{not}({condition})]", set.1, relation.1);
        }
        let document = Document::parse(&random::document(rng, 16)).unwrap();
        let program =
            datalog::parse(&format!("{text} ?- p3(X)."), &random::bindings()).expect(&text);
        let wanted = Family(&document).xpath(&format!("//*[{condition}]"));
        assert_eq!(
            program.property().select(&document),
            wanted,
            "seed {seed}: {text}"
        );
        found += usize::from(!wanted.is_empty());
    }
    assert!(found > 500);
}

#[test]
fn a_long_body_and_a_deep_document_need_no_stack() {
    const SIZE: usize = 20_000;
    let document = Document::parse(&("<a>".repeat(SIZE) + &"</a>".repeat(SIZE))).unwrap();
    let count = |text: &str, document| {
        datalog::parse(text, &random::bindings())
            .unwrap()
            .property()
            .select(document)
            .len()
    };
    let odd = "even(X) :- root(X). odd(Y) :- even(X), child(X, Y). even(Y) :- odd(X), child(X, Y). ?- odd(X)";
    assert_eq!(count(odd, &document), SIZE / 2);
    let chain =
        String::from_iter((0..SIZE).map(|it| format!("child(X{it}, Y), child(X{}, Y), ", it + 1)));
    let small = Document::parse("<r><a/><a><b/></a></r>").unwrap();
    assert_eq!(
        count(&format!("p(X0) :- {chain} leaf(Y). ?- p(X)."), &small),
        2
    );
}
