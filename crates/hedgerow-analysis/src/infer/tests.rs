//! Content models and datatypes, apart from any syntax.

use std::collections::BTreeSet;

use hedgerow_values::{NoContext, SetKind, ValueSet};
use hedgerow_xml::{Limits, Origin, Reader, Resolver};

use super::content::{self, Expression};
use super::evidence::Evidence;
use super::profile::ProfileId;
use super::values::Values;
use super::{Observer, Options, Target};

/// The model for elements whose children are the letters of these words, with `-` for none.
fn model(words: &str, target: Target) -> (Expression, Evidence) {
    let options = Options {
        target,
        max_enumeration: 0,
        most_names: usize::MAX,
    };
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let mut observer = Observer::new(options);
    for word in words.split(' ') {
        let letters = word.chars().filter(|&it| it != '-');
        let children: String = letters.map(|it| format!("<{it}/>")).collect();
        let text = format!("<root>{children}</root>");
        let reading = hedgerow_xml::Options::new(&resolver, &limits);
        let mut reader =
            Reader::new(Origin::document_stream(""), text.as_bytes(), reading).unwrap();
        let report = &mut |fault| panic!("{fault}");
        observer.observe(&mut reader, &limits, report).unwrap();
    }
    let evidence = Evidence::pool(vec![observer], options);
    let root = &evidence[evidence[ProfileId::DOCUMENT].children[0].profile];
    (content::model(root, words.contains('-'), target), evidence)
}

fn spell(expression: &Expression, evidence: &Evidence) -> String {
    let list = |parts: &[Expression], between| {
        let parts: Vec<_> = parts.iter().map(|it| spell(it, evidence)).collect();
        format!("({})", parts.join(between))
    };
    match expression {
        Expression::Child(child) => evidence[child.name].to_string(),
        Expression::Sequence(parts) => list(parts, " "),
        Expression::Choice(parts) => list(parts, "|"),
        Expression::Shuffle(parts) => list(parts, "&"),
        Expression::Optional(body) => (spell(body, evidence) + "?").replace("+?", "*"),
        Expression::Repeated(body) => spell(body, evidence) + "+",
    }
}

#[track_caller]
fn assert_models(target: Target, table: &[(&str, &str)]) {
    for (words, expected) in table {
        let (expression, evidence) = model(words, target);
        assert_eq!(spell(&expression, &evidence), *expected, "from {words}");
    }
}

#[test]
fn models_are_what_a_person_would_write() {
    let table = [
        ("abc", "(a b c)"),
        ("cba", "(c b a)"),
        ("ab a", "(a b?)"),
        ("aab b", "(a* b)"),
        ("- a aa", "a*"),
        ("- ab ab", "(a b)?"),
        ("abd acd", "(a (b|c) d)"),
        ("abd acd ad", "(a (b|c)? d)"),
        ("ab cd", "((a b)|(c d))"),
        ("xaby xaby xy", "(x (a b)? y)"),
        ("xaby xcy", "(x ((a b)|c) y)"),
        ("ac ad bd", "(a? b? c? d?)"),
        ("tdtd", "(t d)+"),
        ("tdtdd ttdtd td ttddtd tdd td", "(t+ d+)+"),
        ("habcabcf habcf", "(h (a b c)+ f)"),
        ("abaab abab aaba a", "(a b?)+"),
        ("bab abbab abab b", "(a? b)+"),
        ("kskn knksks ksknkn", "(k (n|s))+"),
        ("- abba baab", "(a|b)*"),
        ("tabba tbaab t", "(t (a|b)*)"),
        // Too little to tell a pattern from chance.
        ("xaby xy", "(x a? b? y)"),
        ("aba", "(a|b)+"),
        ("abaabb", "(a|b)+"),
        ("abaccbabb", "(a|b|c)+"),
    ];
    for target in [Target::RelaxNg, Target::Xsd, Target::Dtd] {
        assert_models(target, &table);
    }
}

#[test]
fn shuffles_are_used_where_the_target_has_them() {
    let table = [
        ("ab ba", ["(a&b)", "(a&b)", "(a|b)+"]),
        ("abc cba ca", ["(a&b?&c)", "(a&b?&c)", "(a|b|c)+"]),
        ("hab hba", ["(h (a&b))", "(a&b&h)", "(h (a|b)+)"]),
        ("abcc bac", ["((a&b) c+)", "((a|b)+ c+)", "((a|b)+ c+)"]),
        ("cabc bca acb", ["(a&b&c+)", "(a|b|c)+", "(a|b|c)+"]),
    ];
    for (words, models) in table {
        for (target, model) in [Target::RelaxNg, Target::Xsd, Target::Dtd]
            .into_iter()
            .zip(models)
        {
            assert_models(target, &[(words, model)]);
        }
    }
}

/// What may be left of the words after the expression has matched a start of each.
fn rests<'a>(expression: &Expression, evidence: &Evidence, words: Words<'a>) -> Words<'a> {
    let after = |part, words| rests(part, evidence, words);
    match expression {
        Expression::Child(child) => {
            let rest = |word: &'a str| word.strip_prefix(&*evidence[child.name].local);
            words.into_iter().filter_map(rest).collect()
        }
        Expression::Sequence(parts) => parts.iter().fold(words, |words, it| after(it, words)),
        Expression::Choice(parts) => parts
            .iter()
            .flat_map(|it| after(it, words.clone()))
            .collect(),
        Expression::Optional(body) => &after(body, words.clone()) | &words,
        Expression::Repeated(body) => {
            let mut all = after(body, words);
            loop {
                let more = &after(body, all.clone()) | &all;
                if std::mem::replace(&mut all, more) == all {
                    return all;
                }
            }
        }
        Expression::Shuffle(_) => unreachable!("a DTD has none"),
    }
}

type Words<'a> = BTreeSet<&'a str>;

#[test]
fn a_model_accepts_its_words_and_names_each_child_once() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..1_500 {
        // Walks that mostly go forward, so that they have some structure.
        let (letters, back) = (random.u8(2..9), random.u8(0..4));
        let mut words = Vec::new();
        for _ in 0..random.usize(1..7) {
            let (mut word, mut at) = (String::new(), random.u8(0..2));
            while at < letters && word.len() < 30 {
                word.push((b'a' + at).into());
                at = match random.u8(0..10) < back {
                    true => at.saturating_sub(random.u8(0..4)),
                    false => at + random.u8(1..3),
                };
            }
            words.push(word);
        }
        let (expression, evidence) = model(&words.join(" "), Target::Dtd);
        let spelled = spell(&expression, &evidence);
        for word in &words {
            let rests = rests(&expression, &evidence, [&**word].into());
            assert!(rests.contains(""), "{spelled} refuses {word} of {words:?}");
            assert!(word.chars().all(|it| spelled.matches(it).count() == 1));
        }
    }
}

fn describe(set: &ValueSet) -> String {
    let parts: Vec<_> = match (set.kind(), set.constants()) {
        (_, Some((_, constants))) => constants.iter().map(|it| format!("'{}'", it.1)).collect(),
        (SetKind::Union(members), _) => members.iter().map(describe).collect(),
        (SetKind::Datatype(datatype), _) => vec![datatype.nearest_builtin().name().to_owned()],
        (other, _) => panic!("{other:?}"),
    };
    parts.join("|")
}

#[test]
fn values_get_the_type_that_is_plainly_meant() {
    let often = |words: &str| [words; 5].join(",");
    let table = [
        ("true,false", "boolean"),
        ("1,0,true", "boolean"),
        ("1,0", "integer"),
        ("2,true", "text"),
        ("True", "text"),
        ("-3, 12 ,\n7\t", "integer"),
        ("1,,  ", "integer|''"),
        (", ", "text"),
        ("007", "text"),
        ("007,12,13,14,15", "NMTOKEN"),
        ("+4712345678", "text"),
        ("+1,-1", "integer"),
        ("1234567890123456789", "text"),
        ("1,2.50,.5", "decimal"),
        ("1.,2.", "text"),
        ("-,.", "text"),
        ("0.12345678901234567890", "double"),
        ("1,6.02e23,1E-3", "double"),
        ("1.5,INF,NaN", "double"),
        ("NaN", "text"),
        ("1 2", "text"),
        ("2024-02-29,2024-01-01Z", "date"),
        ("2023-02-29", "text"),
        ("2024-01-01T10:00:00.5+01:00", "dateTime"),
        ("2024-01-01,2024-01-01T10:00:00", "date|dateTime"),
        ("2024-01-01T24:00:00", "text"),
        ("2024-01-01 10:00:00", "text"),
        ("06:30:00,23:59:59Z", "time"),
        ("06:30", "text"),
        ("PT5M,-P1Y2M,PT0.5S", "duration"),
        ("PT.5S", "text"),
        ("P12345678901D", "text"),
        (
            "https://example.org:80/a%20b?c#d,urn:a:b,mailto:a@example.org",
            "anyURI",
        ),
        ("http://example.org/a b", "text"),
        ("http://example.org/100%", "text"),
        ("http://example.org/#a#b", "text"),
        ("http://example.org:port/", "text"),
        ("http://", "text"),
        ("Ada,Bob,Cy,Di,Ed", "text"),
        ("a1,a2", "text"),
        ("a1,a2,b-3,c_d,e.5", "NMTOKEN"),
        ("on,off,on,off", "text"),
        (&often("on, off"), "'off'|'on'"),
        (&often("on,off,"), "'off'|'on'|''"),
        (&often("on"), "text"),
        (&often("1,2"), "integer"),
        (&often("a,b,c,d"), "text"),
        (&(often("on,on,off") + ",odd"), "text"),
    ];
    for (texts, expected) in table {
        let texts: Vec<_> = texts.split(',').collect();
        // However they are shared between two observers.
        for cut in 0..texts.len() {
            let [mut values, earlier] = [&texts[cut..], &texts[..cut]].map(|texts| {
                let mut values = Values::new();
                texts.iter().for_each(|text| values.add(text, 3));
                values
            });
            values.absorb(&earlier, 3);
            let set = values.datatype();
            assert_eq!(
                set.as_ref().map_or("text".into(), describe),
                expected,
                "{texts:?}"
            );
            assert!(set.is_none_or(|set| texts.iter().all(|it| set.contains(it, &NoContext))));
        }
    }
}

#[test]
fn a_datatype_has_every_value_that_led_to_it() {
    const PIECES: [&str; 24] = [
        "0", "1", "12", "24", "60", "-", "+", ".", "e", "E", ":", "T", "Z", "P", "D", "S", " ",
        "%", "#", "é", "2020-01-", "10:00:", "http://a", "true",
    ];
    let (mut random, mut typed) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..60_000 {
        let piece = |_| PIECES[random.usize(..PIECES.len())];
        let text: String = (0..typed % 4 + 1).map(piece).collect();
        let mut values = Values::new();
        (0..5).for_each(|_| values.add(&text, 0));
        if let Some(set) = values.datatype() {
            assert!(
                set.contains(&text, &NoContext),
                "{text:?} as {}",
                describe(&set)
            );
            typed += 1;
        }
    }
    assert!(typed > 1_000);
}
