//! Value sets: constants, unions, exceptions, token patterns and roles.

use hedgerow_values::{Datatype, Role, TokenPattern, ValueSet};

use crate::{Scope, builtin, datatype};

fn of(definition: &str) -> ValueSet {
    ValueSet::of(datatype(definition))
}

fn constants(name: &str, texts: &[&str]) -> ValueSet {
    ValueSet::union(
        texts
            .iter()
            .map(|text| ValueSet::constant(builtin(name), text, &Scope).unwrap()),
    )
}

fn token(definition: &str) -> TokenPattern {
    TokenPattern::token(of(definition))
}

fn pairs(first: &str, second: &str) -> ValueSet {
    ValueSet::tokens(TokenPattern::one_or_more(TokenPattern::sequence(
        token(first),
        token(second),
    )))
}

#[test]
fn each_kind_of_set_has_its_strings() {
    let mixed = ValueSet::union([constants("int", &["1"]), of("date"), ValueSet::blank()]);
    for (set, members, others) in [
        (ValueSet::empty_string(), "", " |a"),
        (ValueSet::blank(), "| \t\r\n", "a|\u{A0}"),
        (constants("token", &["a b", "c"]), " a  b|c", "a|"),
        (constants("string", &[" a"]), " a", "a"),
        (constants("QName", &["a:x"]), "also:x", "b:x"),
        (mixed, "+01|2024-01-01| ", "2"),
        (
            ValueSet::except(of("int"), constants("int", &["0"])),
            "1",
            "0|-00|x",
        ),
        (pairs("NCName", "int"), "a 1| a 1\nb 2 ", "|a|1 a|a 1 b"),
    ] {
        for (texts, expected) in [(members, true), (others, false)] {
            for text in texts.split('|') {
                let answers = [
                    set.contains(text, &Scope),
                    set.explain(text, &Scope).is_none(),
                    set.write_key(text, &Scope, &mut Vec::new()),
                ];
                assert_eq!(answers, [expected; 3], "{text:?} in {set}");
            }
        }
    }
}

#[test]
fn sets_are_simplified_as_they_are_built() {
    let merged = ValueSet::union([
        constants("int", &["1", "2"]),
        ValueSet::nothing(),
        constants("int", &["02", "3"]),
    ]);
    assert_eq!(merged, constants("int", &["1", "2", "3"]));
    assert_eq!(merged.constants().unwrap().1.len(), 3);
    assert!(ValueSet::union([]).is_nothing());
    assert!(ValueSet::except(of("int"), of("token")).is_nothing());
    assert!(ValueSet::union([of("int"), ValueSet::any()]).is_any());
    assert_ne!(pairs("int", "date"), pairs("date", "int"));
}

#[test]
fn explanations_follow_the_structure() {
    let one = ValueSet::tokens(token("int"));
    for (set, text, clause) in [
        (
            ValueSet::except(of("int"), constants("int", &["0"])),
            "00",
            "is excluded: it must not be `0`",
        ),
        (
            ValueSet::union([of("int"), constants("token", &["all"])]),
            "x",
            "is not an int or `all`",
        ),
        (
            ValueSet::union([of("int"), ValueSet::blank()]),
            "x",
            "is not an int",
        ),
        (
            pairs("NCName", "int"),
            "",
            "is empty, but must start with an NCName",
        ),
        (
            pairs("NCName", "int"),
            "a 1 b",
            "ends after 3 items, but an int must follow",
        ),
        (
            pairs("NCName", "int"),
            "a b",
            "has `b` as item 2, which is not an int",
        ),
        (one, "1 2", "must end after 1 item, but goes on with `2`"),
    ] {
        assert_eq!(set.explain(text, &Scope).unwrap().to_string(), clause);
    }
}

#[test]
fn a_limit_is_never_taken_for_a_verdict() {
    let huge = "1".repeat(30);
    let list = ValueSet::of(Datatype::list(&builtin("gYear")).unwrap());
    let either = |other| ValueSet::of(Datatype::union(vec![builtin("gYear"), builtin(other)]));
    for set in [
        ValueSet::except(of("token"), of("gYear")),
        ValueSet::union([of("gYear"), of("boolean")]),
        ValueSet::tokens(token("gYear")),
        either("boolean"),
        list,
    ] {
        assert!(!set.contains(&huge, &Scope), "{set}");
        assert!(set.explain(&huge, &Scope).unwrap().is_limit(), "{set}");
    }
    assert!(either("integer").contains(&huge, &Scope));
    assert!(ValueSet::union([of("gYear"), of("integer")]).contains(&huge, &Scope));
    let excluded = ValueSet::except(of("gYear"), of("integer"));
    assert!(!excluded.explain(&huge, &Scope).unwrap().is_limit());
}

#[test]
fn roles_are_found_wherever_they_stand() {
    use Role::{Id, IdRef};
    let item = Datatype::union(vec![builtin("int"), builtin("IDREF")]);
    for (set, text, expected) in [
        (of("ID / maxLength=3"), " a ", &[(Id, "a")][..]),
        (of("IDREFS"), "a b", &[(IdRef, "a"), (IdRef, "b")]),
        (
            ValueSet::of(Datatype::list(&item).unwrap()),
            "1 a",
            &[(IdRef, "a")],
        ),
        (
            ValueSet::union([constants("token", &["none"]), of("IDREF")]),
            "none",
            &[],
        ),
        (pairs("ID", "IDREF"), "a b", &[(Id, "a"), (IdRef, "b")]),
    ] {
        let mut expected = expected.iter().copied();
        set.visit_roles(text, &Scope, &mut |role, name| {
            assert_eq!(expected.next(), Some((role, name)))
        });
        assert_eq!(expected.next(), None);
    }
    assert!(!of("NCName").has_roles());
}

#[test]
fn deep_and_shared_sets_are_tested_compared_and_dropped() {
    let exceptions = || (0..50_000).fold(of("int"), |set, _| ValueSet::except(of("decimal"), set));
    assert!(exceptions().contains("1", &Scope) && !exceptions().contains("1.5", &Scope));
    assert_eq!(exceptions(), exceptions());

    let long = (1..50_000).fold(token("int"), |list, _| {
        TokenPattern::sequence(list, token("int"))
    });
    assert!(ValueSet::tokens(long).contains(&"1 ".repeat(50_000), &Scope));

    let optional = TokenPattern::choice(token("int"), TokenPattern::empty());
    let doubled = (0..60).fold(optional, |half, _| {
        TokenPattern::sequence(half.clone(), half)
    });
    assert!(ValueSet::tokens(doubled).contains("1 2", &Scope));
}

#[test]
fn threads_share_a_set() {
    let set = pairs("token / pattern=[a-z]+", "int");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for n in 0..200 {
                    assert!(set.contains(&format!("a {n}"), &Scope));
                    assert!(!set.contains(&format!("{n} a"), &Scope));
                }
            });
        }
    });
}
