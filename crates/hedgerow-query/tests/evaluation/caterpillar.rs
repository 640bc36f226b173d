//! Caterpillars.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow_query::caterpillar::{self, Expr, ExprKind, Move, Repetition, Test};
use hedgerow_query::document::{Document, NodeId};

use crate::family::Family;
use crate::random::{self, pick};

/// Caterpillars with no star around them, each with an XPath step that says the same.
const STEPS: [(&str, &str); 25] = [
    ("up", "parent::*"),
    ("left", "preceding-sibling::*[1]"),
    ("right", "following-sibling::*[1]"),
    ("first", "*[1]"),
    ("last", "*[last()]"),
    ("up*", "ancestor-or-self::*"),
    ("left+", "preceding-sibling::*"),
    ("right+", "following-sibling::*"),
    ("first right*", "*"),
    ("last left*", "*"),
    ("(first right*)*", "descendant-or-self::*"),
    ("first (first | right)*", "descendant::*"),
    ("()", "self::*"),
    ("isFirst", "self::*[not(preceding-sibling::*)]"),
    ("isLast", "self::*[not(following-sibling::*)]"),
    ("isLeaf", "self::*[not(*)]"),
    ("!isLeaf", "self::*[*]"),
    ("isRoot", "self::*[not(parent::*)]"),
    ("a", "self::a"),
    ("`b`", "self::b"),
    ("!p:a", "self::*[not(self::p:a)]"),
    ("{urn:p}a", "self::p:a"),
    ("@x", "self::*[@x]"),
    ("!@y = $v", "self::*[not(@y = '2')]"),
    ("@p:x='1'", "self::*[@p:x = '1']"),
];

/// Where the walks of an expression can end, by its definition.
fn ends(family: &Family<'_>, expr: &Expr, starts: BTreeSet<NodeId>) -> BTreeSet<NodeId> {
    let go = |step, element| match step {
        Move::Up => family.parent(element),
        Move::Left => family.previous(element),
        Move::Right => family.next(element),
        Move::First => family.children(element).first().copied(),
        Move::Last => family.children(element).last().copied(),
    };
    let passes = |test: &Test, element| match test {
        Test::IsFirst => go(Move::Left, element).is_none(),
        Test::IsLast => go(Move::Right, element).is_none(),
        Test::IsLeaf => go(Move::First, element).is_none(),
        Test::IsRoot => go(Move::Up, element).is_none(),
        Test::Element(test) => family.passes(element, test),
    };
    match &expr.kind {
        ExprKind::Move(step) => starts.into_iter().filter_map(|it| go(*step, it)).collect(),
        ExprKind::Test(test, answer) => starts
            .into_iter()
            .filter(|&it| passes(test, it) == *answer)
            .collect(),
        ExprKind::Sequence(items) => items.iter().fold(starts, |at, it| ends(family, it, at)),
        ExprKind::Choice(choices) => choices
            .iter()
            .flat_map(|it| ends(family, it, starts.clone()))
            .collect(),
        ExprKind::Repeat(inner, repetition) => {
            let (mut found, mut known) = (ends(family, inner, starts.clone()), 0);
            while *repetition != Repetition::AtMostOnce && known < found.len() {
                known = found.len();
                found.extend(ends(family, inner, found.clone()));
            }
            if *repetition != Repetition::AtLeastOnce {
                found.extend(starts);
            }
            found
        }
    }
}

fn expression(rng: &mut Rng, depth: u8) -> String {
    let form = rng.u8(..if depth == 0 { 1 } else { 7 });
    let mut inner = || expression(rng, depth - 1);
    match form {
        0 => {
            let most = pick(rng, &[5, STEPS.len()]);
            pick(rng, &STEPS[..most]).0.into()
        }
        1 | 2 => format!("{} {}", inner(), inner()),
        3 | 4 => format!("({} | {})", inner(), inner()),
        _ => format!("({}){}", inner(), pick(rng, &["*", "*", "+", "?"])),
    }
}

fn select(text: &str, document: &Document) -> Vec<NodeId> {
    let expr = caterpillar::parse(text, &random::bindings()).expect(text);
    expr.property().select(document)
}

#[test]
fn walks_agree_with_the_definition() {
    let mut several = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (source, text) = (random::document(rng, 12), expression(rng, 4));
        let document = Document::parse(&source).unwrap();
        let (family, expr) = (
            Family(&document),
            caterpillar::parse(&text, &random::bindings()).unwrap(),
        );
        let start = pick(rng, &family.elements());
        let wanted = Vec::from_iter(ends(&family, &expr, [start].into()));
        assert_eq!(
            expr.property().select_at(&document, start),
            wanted,
            "{text}\n{source}"
        );
        several += usize::from(wanted.len() > 1);
    }
    assert!(several > 1000);
}

#[test]
fn walks_agree_with_xpath() {
    let mut found = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let source = random::document(rng, 16);
        let (mut text, mut path) = (String::from("(first | right)*"), String::from("//*"));
        for _ in 0..rng.u8(1..5) {
            let (one, other) = (pick(rng, &STEPS), pick(rng, &STEPS));
            text = format!("{text} ({} | {} up)", one.0, other.0);
            path = format!("({path}/{} | {path}/{}/parent::*)", one.1, other.1);
        }
        let document = Document::parse(&source).unwrap();
        let wanted = Family(&document).xpath(&path);
        assert_eq!(select(&text, &document), wanted, "{text}\n{source}");
        found += usize::from(!wanted.is_empty());
    }
    assert!(found > 750);
}

#[test]
fn a_tour_visits_each_element_of_a_wide_or_deep_document() {
    const SIZE: usize = 100_000;
    let tour = "first* isLeaf (right first* isLeaf | isLast up)*";
    for source in [
        format!("<r>{}</r>", "<a/>".repeat(SIZE - 1)),
        "<a>".repeat(SIZE) + &"</a>".repeat(SIZE),
    ] {
        let document = Document::parse(&source).unwrap();
        assert_eq!(select(tour, &document).len(), SIZE);
        assert_eq!(select("(last left* | up)*", &document).len(), SIZE);
    }
}

#[test]
fn brackets_may_nest_up_to_the_limit() {
    let text = "(first | right ".repeat(5000) + &")*".repeat(5000);
    assert_eq!(
        select(&text, &Document::parse("<r><a/><b/></r>").unwrap()).len(),
        3
    );
}
