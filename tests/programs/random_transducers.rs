//! Random transducers, against running them on all small inputs in every way.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use fastrand::Rng;
use hedgerow::{Input, Verdict};

use crate::plain::{self, NAMES, Node, PRELUDE, Type, joined, xml};
use crate::{check, load};

/// The number of parameters of each procedure. A stay call goes only to a later one.
const PARAMETERS: [usize; 3] = [0, 1, 0];

#[derive(Clone, Copy, PartialEq)]
enum Head {
    Element(Option<&'static str>),
    Text,
    End,
}

#[derive(Clone, Copy)]
enum Part {
    Content,
    Rest,
    Whole,
}

struct Rule {
    procedure: usize,
    head: Head,
    condition: Option<(Part, Type)>,
    output: Output,
}

enum Output {
    Sequence(Vec<Output>),
    Choice(Box<[Output; 2]>),
    /// Its name, whether it copies attributes, and its content.
    Element(Option<&'static str>, bool, Box<Output>),
    Text,
    Parameter,
    Copy(Part),
    Call(usize, Part, Option<Box<Output>>),
}

/// What a rule has read.
struct Scope<'a> {
    whole: &'a [Node],
    argument: &'a [Node],
}

/// Every output, unless no rule fits somewhere.
type Outcomes = Option<BTreeSet<Vec<Node>>>;

impl Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["c", "rest", "all"][*self as usize])
    }
}

impl Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sequence(members) => write!(
                f,
                "({})",
                Vec::from_iter(members.iter().map(Self::to_string)).join(", ")
            ),
            Self::Choice(members) => write!(f, "({} or {})", members[0], members[1]),
            Self::Element(name, copies, content) => write!(
                f,
                "{}[{}{content}]",
                name.unwrap_or("~"),
                if *copies { "@*, " } else { "" }
            ),
            Self::Text => write!(f, "text"),
            Self::Parameter => write!(f, "p"),
            Self::Copy(part) => write!(f, "{part}"),
            Self::Call(procedure, part, None) => write!(f, "f{procedure}({part})"),
            Self::Call(procedure, part, Some(argument)) => {
                write!(f, "f{procedure}({part}; {argument})")
            }
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = match self.head {
            Head::Element(name) => format!("{}[c], rest", name.unwrap_or("~")),
            Head::Text => "text, rest".into(),
            Head::End => String::new(),
        };
        let parameter = "; p".repeat(PARAMETERS[self.procedure]);
        let condition: String = self
            .condition
            .iter()
            .map(|(part, it)| format!(" when {part}: {it}"))
            .collect();
        writeln!(
            f,
            "  f{}({head}{parameter}) as all{condition} => {};",
            self.procedure, self.output
        )
    }
}

impl Output {
    fn random(rng: &mut Rng, depth: usize, procedure: usize, head: Head) -> Self {
        let reads_element = matches!(head, Head::Element(_));
        let parts = [
            reads_element.then_some(Part::Content),
            (head != Head::End).then_some(Part::Rest),
        ];
        let part = rng.choice(Vec::from_iter(parts.into_iter().flatten()));
        let inner = |rng: &mut Rng| Self::random(rng, depth.saturating_sub(1), procedure, head);
        let call = |rng: &mut Rng, callee: usize, part| {
            Self::Call(
                callee,
                part,
                (PARAMETERS[callee] > 0).then(|| inner(rng).into()),
            )
        };
        match (rng.u8(..if depth == 0 { 6 } else { 20 }), part) {
            (0..=1, _) if PARAMETERS[procedure] > 0 => Self::Parameter,
            (2, _) if head == Head::Text => Self::Text,
            (3, Some(part)) if rng.bool() => Self::Copy(part),
            (4, Some(part)) => call(rng, 0, part),
            (0..=5, _) => Self::Element(
                Some(NAMES[rng.usize(..2)]),
                false,
                Self::Sequence(Vec::new()).into(),
            ),
            (6..=10, _) => Self::Sequence(vec![inner(rng), inner(rng)]),
            (11, _) => Self::Choice([inner(rng), inner(rng)].into()),
            (12, _) if procedure < 2 => call(rng, procedure + 1, Part::Whole),
            (13..=17, Some(part)) => {
                let callee = rng.usize(..3);
                call(rng, callee, part)
            }
            _ => {
                let name = rng.choice(NAMES).filter(|_| !reads_element || rng.bool());
                Self::Element(name, reads_element && rng.bool(), inner(rng).into())
            }
        }
    }

    /// What a rule writes that keeps its node and goes on.
    fn keeping(procedure: usize, head: Head) -> Self {
        let has_parameter = PARAMETERS[procedure] > 0;
        let call = |part| {
            Self::Call(
                procedure,
                part,
                has_parameter.then(|| Self::Parameter.into()),
            )
        };
        Self::Sequence(match head {
            Head::Element(_) => vec![
                Self::Element(None, true, Self::Call(0, Part::Content, None).into()),
                call(Part::Rest),
            ],
            Head::Text => vec![Self::Text, call(Part::Rest)],
            Head::End => Vec::from_iter(has_parameter.then_some(Self::Parameter)),
        })
    }

    fn outcomes(&self, rules: &[Rule], scope: &Scope<'_>) -> Outcomes {
        let only = |nodes: &[Node]| Some([nodes.to_vec()].into());
        match self {
            Self::Sequence(members) => {
                members
                    .iter()
                    .try_fold([Vec::new()].into(), |starts: BTreeSet<Vec<_>>, member| {
                        let ends = member.outcomes(rules, scope)?;
                        let all = starts.iter().flat_map(|start| {
                            ends.iter().map(|end| joined([&start[..], end].concat()))
                        });
                        Some(all.take(MOST_OUTCOMES).collect())
                    })
            }
            Self::Choice(members) => {
                Some(&members[0].outcomes(rules, scope)? | &members[1].outcomes(rules, scope)?)
            }
            Self::Element(name, copies, content) => {
                let (own, value) = match scope.whole.first() {
                    Some(Node::Element(own, value, _)) => {
                        (&**own, value.clone().filter(|_| *copies))
                    }
                    _ => ("", None),
                };
                let wrap = |inside| {
                    vec![Node::Element(
                        name.unwrap_or(own).into(),
                        value.clone(),
                        inside,
                    )]
                };
                Some(
                    content
                        .outcomes(rules, scope)?
                        .into_iter()
                        .map(wrap)
                        .collect(),
                )
            }
            Self::Text => only(&scope.whole[..1]),
            Self::Parameter => only(scope.argument),
            Self::Copy(part) => only(part.of(scope.whole)),
            Self::Call(procedure, part, argument) => {
                let arguments = argument
                    .as_ref()
                    .map_or_else(|| only(&[]), |it| it.outcomes(rules, scope))?;
                let each = arguments
                    .iter()
                    .map(|it| apply(rules, *procedure, part.of(scope.whole), it));
                Some(
                    each.collect::<Option<Vec<_>>>()?
                        .into_iter()
                        .flatten()
                        .take(MOST_OUTCOMES)
                        .collect(),
                )
            }
        }
    }
}

/// Beyond so many outputs for one input, the others are not looked at.
const MOST_OUTCOMES: usize = 64;

impl Part {
    fn of(self, whole: &[Node]) -> &[Node] {
        match (self, whole.first()) {
            (Self::Content, Some(Node::Element(_, _, content))) => content,
            (Self::Rest, Some(_)) => &whole[1..],
            _ => whole,
        }
    }
}

fn apply(rules: &[Rule], procedure: usize, whole: &[Node], argument: &[Node]) -> Outcomes {
    let fits = |rule: &&Rule| {
        let reads = match (rule.head, whole.first()) {
            (Head::Element(name), Some(Node::Element(own, ..))) => name.is_none_or(|it| it == own),
            (Head::Text, Some(Node::Text(_))) | (Head::End, None) => true,
            _ => false,
        };
        rule.procedure == procedure
            && reads
            && rule
                .condition
                .as_ref()
                .is_none_or(|(part, it)| it.has(part.of(whole)))
    };
    rules
        .iter()
        .find(fits)?
        .output
        .outcomes(rules, &Scope { whole, argument })
}

fn random_rules(rng: &mut Rng) -> Vec<Rule> {
    let mut rules = Vec::new();
    for procedure in 0..PARAMETERS.len() {
        let special = Head::Element(rng.choice(NAMES));
        for head in [special, Head::Element(None), Head::Text, Head::End] {
            let output = match head == special || rng.u8(..5) == 0 {
                true => Output::random(rng, 2, procedure, head),
                false => Output::keeping(procedure, head),
            };
            let part = [Part::Content, Part::Rest][rng.usize(..2)];
            let condition =
                (head == special && rng.u8(..3) == 0).then(|| (part, Type::random(rng, 1, &[])));
            let is_left_out = head != special && rng.u8(..30) == 0;
            rules.extend((!is_left_out).then_some(Rule {
                procedure,
                head,
                condition,
                output,
            }));
        }
    }
    rules
}

#[test]
fn the_checker_agrees_with_brute_force() {
    let (all, mut tallies) = (plain::sequences(3), [0; 3]);
    for seed in plain::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (input, rules) = (Type::random(rng, 3, &[]), random_rules(rng));
        let output = match (Type::random(rng, 2, &[]), rng.u8(..4)) {
            (_, 0) => input.clone(),
            (other, 1) => Type::Repeat(Type::Choice([other, input.clone()].into()).into(), 0, None),
            (other, 2) => {
                Type::Choice([Type::Sequence([other, Type::Content].into()), Type::Tree].into())
            }
            _ => Type::Sequence(
                [
                    Type::Tree,
                    Type::Repeat(
                        Type::Sequence([Type::random(rng, 0, &[]), Type::Content].into()).into(),
                        0,
                        Some(1),
                    ),
                ]
                .into(),
            ),
        };
        let written: String = rules.iter().map(Rule::to_string).collect();
        let text = format!(
            "{PRELUDE}transducer main: r[{input}] -> r[{output}] {{\n  top(r[c], rest) => r[f0(c)];\n{written}}}"
        );
        let (verdict, diagnostics) = check(&text);
        let about = format!("seed {seed}\n{text}\n{diagnostics:#?}");
        let outcomes = |value: &[Node]| apply(&rules, 0, value, &[]);
        let fails =
            |value: &[Node]| outcomes(value).is_none_or(|it| !it.iter().all(|it| output.has(it)));
        let values = input.values(&all, rng);
        if verdict == Verdict::Valid {
            assert_eq!(
                values.iter().find(|it| fails(it)).map(|it| xml(it)),
                None,
                "{about}"
            );
            let program = load(&text).validate_output(true).seed(seed);
            for value in rng.choose_multiple(&values, 10) {
                let made = program
                    .run(Input::bytes(format!("<r>{}</r>", xml(value))))
                    .unwrap();
                let [Node::Element(_, _, made)] = &*plain::parse(&mut made.text().trim()) else {
                    panic!("{about}")
                };
                let known = outcomes(value).unwrap();
                assert!(
                    known.contains(made) || known.len() >= MOST_OUTCOMES,
                    "{} in {about}",
                    xml(value)
                );
            }
            tallies[0] += 1;
            continue;
        }
        let said = diagnostics[0].to_string();
        let Some((_, witness)) = said
            .split_once("the input is ")
            .filter(|_| verdict == Verdict::Invalid)
        else {
            let joins_number = text.contains("Integer") && said.contains("several texts");
            assert!(
                joins_number || said.contains("--max-search-steps"),
                "{about}"
            );
            tallies[2] += 1;
            continue;
        };
        let [Node::Element(_, _, witness)] =
            &*plain::parse(&mut witness.split(';').next().unwrap())
        else {
            panic!("{about}")
        };
        // The plain twin knows only so many outcomes.
        let is_beyond = outcomes(witness).is_some_and(|it| it.len() >= MOST_OUTCOMES);
        assert!(
            is_beyond || (input.has(witness) && fails(witness)),
            "{about}"
        );
        tallies[1] += 1;
    }
    let [proved, refuted, undecided] = tallies;
    assert!(
        proved >= 20 && refuted >= 20 && undecided * 50 <= proved + refuted,
        "{tallies:?}"
    );
}
