//! Seeded random schemas, taken through both syntaxes and back.

use fastrand::Rng;
use hedgerow::compat::Direction;
use hedgerow::convert::Verdict;
use hedgerow::{Input, Language, Limit, Schema, Settings};

use crate::{SYNTAXES, convert, load};

const VALUES: [&str; 12] = [
    "text",
    "empty",
    "xsd:int",
    "xsd:decimal { minExclusive = '0' totalDigits = '3' }",
    "xsd:string { pattern = '[a-c]+' pattern = '.{2}' }",
    "'a' | string ' b' | xsd:boolean 'true'",
    r#"'"' ~ "'<&\x{A}\x{5C}x{41}""#,
    "xsd:token - ('a' | (xsd:integer - xsd:int '1'))",
    "list { xsd:int, ('a' | 'b')*, xsd:date? }",
    "xsd:QName 'p:a' | xsd:QName 'b'",
    "xsd:NMTOKENS { maxLength = '2' }",
    "\\list",
];

const NAMES: [&str; 8] = [
    "a",
    "text",
    "p:a",
    "none:b",
    "a | p:b",
    "p:* - p:a",
    "* - (none:* | (p:* - p:b) | c)",
    "xml:lang",
];

fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn pattern(rng: &mut Rng, depth: u32) -> String {
    let documentation = pick(rng, &["", "", "", "\n## <It> & \\x{5C}x{0}\n"]);
    let pattern = match rng.u32(..if depth == 0 { 3 } else { 9 }) {
        0 => pick(rng, &["A", "B", "text", "empty", "notAllowed", "A"]).to_owned(),
        1 => format!("element {} {{ {} }}", pick(rng, &NAMES), pick(rng, &VALUES)),
        2 => format!(
            "attribute {} {{ {} }}*",
            pick(rng, &NAMES),
            pick(rng, &VALUES)
        ),
        3 => format!(
            "element {} {{ {} }}",
            pick(rng, &NAMES),
            pattern(rng, depth - 1)
        ),
        4 => format!("mixed {{ {} }}", pattern(rng, depth - 1)),
        5 => format!(
            "({}){}",
            pattern(rng, depth - 1),
            pick(rng, &["?", "*", "+"])
        ),
        _ => {
            let members: Vec<_> = (0..rng.u32(2..4))
                .map(|_| pattern(rng, depth - 1))
                .collect();
            format!("({})", members.join(pick(rng, &[",", "|", "&"])))
        }
    };
    format!("{documentation}{pattern}")
}

#[test]
fn relax_ng_comes_back_the_same_from_either_syntax() {
    let (mut rng, mut correct) = (Rng::with_seed(5), 0);
    // Repeated interleaves are dear to compare, so the few that are drawn may stay undecided.
    let (settings, mut proved) = (Settings::new().limit(Limit::SearchSteps, 5_000), 0);
    while correct < 40 {
        let text = format!(
            "default namespace = '{}' namespace p = 'urn:p' namespace none = ''\n\
             start = A | B A = element a {{ {} }} B = element p:b {{ {} }} \\list = list {{ 'x'+ }}",
            pick(&mut rng, &["", "urn:d", "urn:p"]),
            pattern(&mut rng, 2),
            pattern(&mut rng, 2),
        );
        let loader = Schema::builder().settings(&settings);
        let Ok(mut schema) = loader.input(Input::bytes(&text)).load() else {
            continue;
        };
        correct += 1;
        for language in SYNTAXES {
            let report = convert(&schema, language);
            let written = report.written();
            let mut kinds = report.findings().iter().map(|it| it.kind().as_str());
            assert!(kinds.all(|it| it == "budget"), "{text}\n{}", written.text());
            proved += u32::from(report.verdict() == Verdict::Equivalent);
            assert!(report.technicalities().is_empty(), "{text}");
            assert!(written.approximations().is_empty(), "{text}");
            schema = written.schema().clone();
        }
    }
    assert!(proved >= 72, "{proved} of 80 are proved");
}

fn particle(rng: &mut Rng, depth: u32, names: &mut u32) -> String {
    let counts = [
        ("1", "1"),
        ("0", "1"),
        ("2", "3"),
        ("0", "unbounded"),
        ("2", "unbounded"),
    ];
    let (min, max) = counts[rng.usize(..counts.len())];
    let count = format!("minOccurs='{min}' maxOccurs='{max}'");
    if depth > 0 && rng.bool() {
        let tag = pick(rng, &["xs:sequence", "xs:choice"]);
        let members = [0; 2].map(|_| particle(rng, depth - 1, names)).concat();
        return format!("<{tag} {count}>{members}</{tag}>");
    }
    *names += 1;
    let types = [
        "'xs:int'",
        "'xs:int' default='1'",
        "'xs:date'",
        "'xs:token' fixed='a'",
        "'T'",
    ];
    let (ty, is_nillable) = (pick(rng, &types), rng.bool());
    format!("<xs:element name='e{names}' type={ty} nillable='{is_nillable}' {count}/>")
}

#[test]
fn xsd_without_keys_or_long_counts_loses_nothing() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..25 {
        let (mixed, is_abstract, names) = (rng.bool(), rng.bool(), &mut 0);
        let text = format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r' type='T'/>\
             <xs:complexType name='T' mixed='{mixed}' abstract='{is_abstract}'>\
             <xs:sequence minOccurs='0'>{}</xs:sequence><xs:attribute name='k'/></xs:complexType>\
             <xs:complexType name='U' mixed='{mixed}'><xs:complexContent><xs:extension base='T'>\
             <xs:sequence>{}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>\
             </xs:schema>",
            particle(&mut rng, 1, names),
            particle(&mut rng, 1, names),
        );
        let report = convert(&load(&text), Language::RelaxNgCompact);
        let findings = report.findings().iter();
        let findings: Vec<(Direction, _)> =
            findings.map(|it| (it.direction(), it.message())).collect();
        assert_eq!(findings, [], "{text}\n{}", report.written().text());
    }
}
