//! Drafts that break the restrictions of §7 are written as correct schemas that allow more.

use hedgerow_grammar::draft::{Attribute, Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_schema::language::Language;
use hedgerow_schema::write::write;
use hedgerow_values::{Builtin, Datatype, ValueSet};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{assert_language, load};

/// A pattern, with the attributes and the content of one of its matches.
#[derive(Clone, Debug)]
struct Matched {
    pattern: Pattern,
    attributes: Vec<&'static str>,
    content: String,
}

fn leaves() -> Vec<Matched> {
    let name = |local| NameSet::from(ExpandedName::new("", local));
    let data = |builtin| Pattern::Value(ValueSet::of(Datatype::builtin(builtin)));
    let attribute = |names, value, written| Matched {
        pattern: Pattern::Attribute(Box::new(Attribute::new(names, value))),
        attributes: vec![written],
        content: String::new(),
    };
    let content = |pattern, content: &str| Matched {
        pattern,
        attributes: Vec::new(),
        content: content.to_owned(),
    };
    let element = |names| Pattern::Element(Box::new(Element::new(names, Pattern::Empty)));
    vec![
        attribute(name("a"), data(Builtin::Id), " a='i'"),
        attribute(name("b"), Pattern::Text, " b=''"),
        attribute(NameSet::any(), Pattern::Text, " c=''"),
        content(element(name("a")), "<a/>"),
        content(element(NameSet::any()), "<b/>"),
        content(Pattern::Text, "1"),
        content(data(Builtin::Integer), "1"),
        content(Pattern::Empty, ""),
        content(Pattern::Reference(DefinitionId(0)), "<a/>"),
    ]
}

fn matched() -> impl Strategy<Value = Matched> {
    prop::sample::select(leaves()).prop_recursive(4, 24, 2, |inner| {
        (inner.clone(), inner, 0..6).prop_map(|(first, second, operator)| {
            let members = vec![first.pattern.clone(), second.pattern];
            let repeat = |count| Pattern::Repeat(Box::new(first.pattern.clone()), count);
            let pattern = match operator {
                0 => Pattern::Sequence(members),
                1 => Pattern::Shuffle(members),
                2 => Pattern::Choice(members),
                3 => repeat(Count::OPTIONAL),
                4 => repeat(Count::ONE_OR_MORE),
                _ => repeat(Count { min: 1, max: 2 }),
            };
            let mut both = Matched { pattern, ..first };
            if operator < 2 {
                both.attributes.extend(second.attributes);
                both.content += &second.content;
            }
            both
        })
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(500) })]

    #[test]
    fn any_draft_loads_and_keeps_its_documents(Matched { pattern, attributes, content } in matched()) {
        let root = Element::new(ExpandedName::new("", "r"), pattern);
        let mixed = Pattern::Shuffle(vec![Pattern::Text, leaves().swap_remove(3).pattern]);
        let draft = Draft {
            start: Pattern::Element(Box::new(root)),
            definitions: vec![Definition::new("mixed", mixed)],
            ..Draft::default()
        };
        let written = write(&draft, Language::RelaxNgCompact, "s.rnc").unwrap();
        let text = &written.files[0].1;
        let loaded = load(text);
        prop_assert!(loaded.diagnostics.is_empty(), "{text}{:?}", loaded.diagnostics);
        let is_well_formed = hedgerow_grammar::sorted(&attributes).len() == attributes.len();
        let document = format!("<r{}>{content}</r>", attributes.concat());
        assert_language(loaded, &Vec::from_iter(is_well_formed.then_some(&*document)), &[]);
    }
}
