//! The stream plan, and the printer that it shares with the tree.

use fastrand::Rng;
use hedgerow_query::document::{Document, Kind, NodeId};
use hedgerow_query::print::{self, Content, Event, Sink, Style};
use hedgerow_query::xpath::stream::{Plan, Reason, Run};
use hedgerow_query::xpath::{self, Axis, Expr, Value};
use hedgerow_xml::{Limits, Mode, Options, Origin, Reader, Resolver};

use crate::plain::{Plain, is_same};
use crate::random::{self, Expressions, pick};

const FORWARD: [Axis; 7] = [
    Axis::Attribute,
    Axis::Child,
    Axis::Descendant,
    Axis::DescendantOrSelf,
    Axis::Following,
    Axis::FollowingSibling,
    Axis::Itself,
];

#[derive(Debug, PartialEq)]
struct Printed {
    query: usize,
    place: Option<(String, u64)>,
    content: String,
}

fn recorder(matches: &mut Vec<Printed>) -> impl Sink {
    |event: Event<'_>| {
        match event {
            Event::Start(head) => matches.push(Printed {
                query: head.query,
                place: head.place.map(|it| (it.path.into(), it.line)),
                content: String::new(),
            }),
            Event::Content(piece) => matches.last_mut().unwrap().content += piece,
            Event::End => {}
        }
        Ok(())
    }
}

fn parse(text: &str) -> Expr {
    xpath::parse(text, &random::bindings()).expect(text)
}

fn on_stream(
    plan: &Plan,
    source: &str,
    style: Style,
    cache_size: usize,
) -> (Vec<Printed>, Vec<Option<Value>>) {
    let (resolver, limits) = (
        Resolver::default(),
        Limits {
            cache_size,
            ..Limits::default()
        },
    );
    let origin = Origin::document_stream("document");
    let mut reader =
        Reader::new(origin, source.as_bytes(), Options::new(&resolver, &limits)).unwrap();
    reader.set_mode(Mode::Infoset);
    let mut matches = Vec::new();
    let mut run = Run::new(plan, &limits, style, recorder(&mut matches));
    reader.run(&mut run).unwrap();
    let values = run.values().unwrap();
    (matches, values)
}

fn on_tree(document: &Document, selections: Vec<&[NodeId]>, style: Style) -> Vec<Printed> {
    let mut matches = Vec::new();
    print::selections(document, selections, style, recorder(&mut matches)).unwrap();
    matches
}

/// Holds the plan against the plain evaluator, with up to three queries in a pass. Returns the
/// shares of the passes that print some node and that hold some element.
fn agree(seeds: u64, axes: &[Axis], write: impl Fn(&mut Expressions<'_>) -> String) -> [f64; 2] {
    const EACH: u64 = 12;
    let mut tallies = [0; 2];
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.usize(4..=14);
        let source = random::document(rng, size).replace("<b", "\n<b");
        let document = Document::parse(&source).unwrap();
        let plain = Plain::new(&document);
        for _ in 0..EACH {
            let count = rng.usize(1..=3);
            let written = std::iter::repeat_with(|| write(&mut Expressions { rng, axes }));
            let texts: Vec<_> = written
                .filter(|it| Plan::new(&[parse(it)]).is_ok())
                .take(count)
                .collect();
            let exprs: Vec<_> = texts.iter().map(|it| parse(it)).collect();
            let plan = Plan::new(&exprs).unwrap();
            let style = Style {
                content: pick(rng, &[Content::Xml, Content::Text, Content::Nothing]),
                places: rng.bool(),
            };
            let (matches, values) = on_stream(&plan, &source, style, pick(rng, &[0, 1 << 20]));

            let wanted: Vec<_> = exprs
                .iter()
                .map(|it| plain.evaluate(it, NodeId::ROOT))
                .collect();
            let mut selections = Vec::new();
            for (value, wanted) in values.iter().zip(&wanted) {
                selections.push(match (value, wanted) {
                    (None, Value::Nodes(nodes)) => &nodes[..],
                    (Some(value), _) if is_same(value, wanted) => &[],
                    _ => panic!(
                        "seed {seed}: {texts:?}\non {source}\ngives {value:?}\nnot {wanted:?}"
                    ),
                });
            }
            assert_eq!(
                matches,
                on_tree(&document, selections, style),
                "seed {seed}: {texts:?}\non {source}"
            );
            tallies[0] += u32::from(!matches.is_empty());
            tallies[1] += u32::from(!plan.holds().is_empty());
        }
    }
    tallies.map(|it| f64::from(it) / (seeds * EACH) as f64)
}

#[test]
fn any_expression_that_streams_agrees_with_the_definition() {
    let [prints, _] = agree(150, &FORWARD, |it| it.any(3));
    assert!(prints > 0.1, "{prints}");
}

#[test]
fn predicates_that_stream_agree_with_the_definition() {
    for axes in [&FORWARD[..], &Axis::ALL] {
        let shares = agree(120, axes, |it| {
            let start = pick(
                it.rng,
                &[
                    "//a",
                    "//b",
                    "/*/*",
                    "//*/node()",
                    "//@*",
                    "(//a | //b/text())",
                    "//b/following-sibling::*",
                ],
            );
            match it.rng.u8(..4) {
                0 => format!("{start}/{}/{}", it.step(1), it.step(0)),
                1 => format!("{start}[{}]/{}", it.predicate(1), it.step(0)),
                2 => format!("sum({start}[{}]/@y)", it.predicate(1)),
                _ => format!("{start}[{}]", it.predicate(2)),
            }
        });
        assert!(shares.iter().all(|&it| it > 0.3), "{shares:?}");
    }
}

/// What is printed of a node is checked without the printer: its path leads back to it, and its XML
/// reads back with the same names and values.
#[test]
fn a_printed_node_reads_back_the_same() {
    let outline = |document: &Document, top: NodeId| -> Vec<_> {
        let nodes = (top.index()..document.end(top)).map(NodeId::at);
        nodes
            .map(|it| {
                format!(
                    "{:?} {:?} {}",
                    document.kind(it),
                    document.name(it),
                    document.string_value(it)
                )
            })
            .collect()
    };
    for seed in 0..60 {
        let source = random::document(&mut Rng::with_seed(seed), 10)
            .replace("x y", "&lt;&amp;&#13;&#9;&quot;]]&gt;");
        let document = Document::parse(&source).unwrap();
        let nodes: Vec<_> = (0..document.size()).map(NodeId::at).collect();
        let printed = on_tree(
            &document,
            vec![&nodes],
            Style {
                content: Content::Xml,
                places: true,
            },
        );
        assert_eq!(printed.len(), nodes.len());
        let paths = print::Paths::new(&document);
        for (&node, Printed { place, content, .. }) in nodes.iter().zip(printed) {
            let path = place.unwrap().0;
            assert_eq!(
                (&path, &content),
                (&paths.to(&document, node), &print::xml(&document, node))
            );
            let by_name = |step: &str| match step.split_once('[').unwrap_or((step, "1]")) {
                (name, _) if name.is_empty() || name.contains(['(', '@']) => step.to_owned(),
                (name, position) => format!("*[name() = '{name}'][{position}"),
            };
            let path = path.split('/').map(by_name).collect::<Vec<_>>().join("/");
            assert_eq!(
                xpath::evaluate(&parse(&path), &document),
                Value::Nodes(vec![node]),
                "{path} in {source}"
            );
            if document.kind(node) == Kind::Element {
                let copy = Document::parse(&content).expect(&content);
                assert_eq!(
                    outline(&copy, copy.root_element()),
                    outline(&document, node)
                );
            }
        }
    }
}

#[test]
fn long_nested_matches_are_the_same_on_both_plans() {
    let filler = "<p:b>some text</p:b>".repeat(5000);
    let source =
        format!("<r xmlns:p='urn:p' xmlns:u='urn:u'><a>{filler}<a>{filler}</a><a/></a><a/></r>");
    let (document, exprs) = (Document::parse(&source).unwrap(), [parse("//a")]);
    let style = Style {
        content: Content::Xml,
        places: false,
    };
    let (matches, _) = on_stream(&Plan::new(&exprs).unwrap(), &source, style, 1 << 20);
    let Value::Nodes(nodes) = xpath::evaluate(&exprs[0], &document) else {
        panic!()
    };
    assert!(matches == on_tree(&document, vec![&nodes], style));
    assert!(matches[1].content == format!(r#"<a xmlns:p="urn:p" xmlns:u="urn:u">{filler}</a>"#));
    assert_eq!(matches[2].content, "<a/>");
}

#[test]
fn each_query_gets_the_plan_that_the_manual_says() {
    for (text, wanted) in [
        ("//a[@x > 1]/b[2]/following-sibling::c[1]/text()", Ok(None)),
        ("sum(//a/@x) div count(//a) > 2 or //b/@y = 'z'", Ok(None)),
        ("//a[b = 1]/c", Ok(Some("a[b = 1]"))),
        ("//a/b[last()]", Ok(Some("a"))),
        ("//a/b[preceding-sibling::c]", Ok(Some("a"))),
        ("//a/ancestor::b", Err(Reason::Backward)),
        ("(//a)[last()]", Err(Reason::Size)),
        ("//a = //b", Err(Reason::Join)),
        ("//a[@x = //b/@x]", Err(Reason::Outside)),
        ("/r[a]/b", Err(Reason::Root)),
    ] {
        let held = |plan: Plan| plan.holds().first().map(|it| &text[it.span.clone()]);
        assert_eq!(
            Plan::new(&[parse(text)]).map(held).map_err(|it| it.reason),
            wanted,
            "{text}"
        );
    }
}
