//! Holds the proofs against brute force, on random schemas and slightly changed copies of them.

use fastrand::Rng;

use super::{Schema, findings};
use crate::compat::{Evidence, Kind, Options};

/// What the schemas and the documents are made of.
struct Mix {
    types: &'static [&'static str],
    values: [&'static str; 3],
    /// The most constraints in a schema.
    constraints: usize,
}

/// The numbers that a schema is read from. Changing one changes one thing about it.
#[derive(Clone)]
struct Genes([usize; 32]);

/// Selectors with their fields, for `r` and for `g`.
const SELECTIONS: [[&str; 10]; 2] = [
    [
        "a @x",
        "g/a @x",
        ".//a @x",
        "g/a @y",
        ".//a @x @y",
        "g/a @x @y",
        "g/b .",
        "g b",
        "a|g/a @y",
        "g a/@x",
    ],
    [
        "a @x", "a @x", "* @x", "a @y", "a @y @x", "a @x @y", "b .", ". b", "a|b @y", "a @*",
    ],
];

impl Genes {
    fn schema(&self, mix: &Mix) -> String {
        let mut genes = self.0.iter();
        let mut pick = |count: usize| genes.next().unwrap() % count;
        let [g, inner, b, outer] = [(); 4].map(|()| ["*", "*", "?", ""][pick(4)]);
        let [x, y, z, text] =
            [("!", true), ("!", false), ("!", true), ("~", true)].map(|(mark, may_be_id)| {
                // An element has one ID attribute at most.
                let ty =
                    Some(mix.types[pick(mix.types.len())]).filter(|&it| may_be_id || it != "ID");
                let ty = ty.unwrap_or("IDREF");
                match pick(5) {
                    0 => format!(":{ty}{mark}"),
                    1 if mark == "!" => format!(":{ty}!"),
                    2 if ty != "ID" => format!(":{ty}={}", mix.values[0]),
                    _ => format!(":{ty}"),
                }
            });
        let (mut constraints, mut key) = ([String::new(), String::new()], None);
        for number in 0..mix.constraints {
            let scope = pick(2);
            let selection = SELECTIONS[scope][pick(10)];
            let width = selection.split(' ').count();
            let head = match (pick(6), key) {
                (0..=2, Some((key, own, home))) if own == width && home >= scope => {
                    format!("keyref C{number}>C{key}")
                }
                (0 | 3, _) => format!("key C{number}"),
                (1 | 4, _) => format!("unique C{number}"),
                _ => continue,
            };
            key = key.or(Some((number, width, scope)));
            constraints[scope] += &format!("{head} {selection};");
        }
        let [on_root, on_group] = constraints;
        let group = format!("g{g}(a{inner}[x{x} y{y}] b{b}{text}){{{on_group}}}");
        format!("r({group} a{outer}[x{z} y{y}]){{{on_root}}}")
    }
}

/// All the elements that have values.
fn leaves(mix: &Mix) -> Vec<String> {
    let attribute = |name, values: &[&str]| {
        let written = values.iter().map(|value| format!(" {name}='{value}'"));
        Vec::from_iter(written.chain([String::new()]))
    };
    let (xs, ys) = (
        attribute("x", &mix.values),
        attribute("y", &mix.values[..2]),
    );
    let mut leaves = Vec::new();
    for x in xs {
        leaves.extend(ys.iter().map(|y| format!("<a{x}{y}/>")));
    }
    leaves.extend(mix.values.map(|value| format!("<b>{value}</b>")));
    let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    leaves.extend(["<b/>".to_owned(), format!("<b {xsi} xsi:nil='true'/>")]);
    leaves
}

/// A document with each leaf in the first group, in the second, or after them.
fn document(mut leaves: Vec<(usize, &str)>) -> String {
    leaves.sort_unstable();
    let [first, second, rest] = [0, 1, 2].map(|place| {
        let own = leaves.iter().filter(|it| it.0 == place);
        own.map(|it| it.1).collect::<String>()
    });
    let second = match &*second {
        "" => second,
        _ => format!("<g>{second}</g>"),
    };
    format!("<r><g>{first}</g>{second}{rest}</r>")
}

/// All the documents with up to two leaves, and some with more.
fn documents(mix: &Mix) -> Vec<String> {
    let leaves = leaves(mix);
    let placed = (0..3).flat_map(|place| leaves.iter().map(move |leaf| (place, &**leaf)));
    let placed: Vec<_> = placed.filter(|it| it.0 < 2 || it.1 < "<b").collect();
    let mut all = vec!["<r/>".to_owned()];
    for (index, &first) in placed.iter().enumerate() {
        all.push(document(vec![first]));
        all.extend(placed[index..].iter().map(|&it| document(vec![first, it])));
    }
    let mut rng = Rng::with_seed(0);
    for count in (3..6).cycle().take(200) {
        let some = (0..count).map(|_| placed[rng.usize(..placed.len())]);
        all.push(document(some.collect()));
    }
    all
}

fn agree(mix: &Mix, seeds: u64) {
    let documents = documents(mix);
    let options = Options {
        ignored: vec![Kind::XsiType, Kind::Whitespace],
        ..Options::default()
    };
    let (mut proofs, mut breaks, mut undecided, mut missed) = (0, 0, 0, Vec::new());
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let mut genes = Genes([(); 32].map(|()| rng.usize(..600)));
        let before = genes.schema(mix);
        let mut after = before.clone();
        while after == before || rng.u8(..3) == 0 {
            genes.0[rng.usize(..32)] = rng.usize(..600);
            after = genes.schema(mix);
        }
        let (mut old, mut new) = (Schema::new(&before), Schema::new(&after));
        let found = findings(&mut old, &mut new, &options);
        if found.iter().any(|it| it.evidence != Evidence::Undecided) {
            breaks += 1;
            continue;
        }
        let broken = documents
            .iter()
            .find(|it| old.accepts(it) && !new.accepts(it));
        let case = broken.map(|text| format!("seed {seed}: {before} to {after} breaks {text}"));
        if found.is_empty() {
            assert_eq!(case, None);
            proofs += 1;
        } else {
            undecided += 1;
            missed.extend(case);
        }
    }
    assert!(
        proofs.min(breaks) > seeds / 6,
        "{proofs} proofs, {breaks} breaks"
    );
    // Many of these old schemas have references that no document can satisfy.
    assert!(undecided <= seeds / 6, "{undecided} undecided");
    assert!(missed.len() as u64 <= seeds / 50, "{missed:#?}");
}

#[test]
fn constraints_agree_with_brute_force() {
    let mix = Mix {
        types: &["integer", "integer", "decimal", "token"],
        values: ["1", "01", "2"],
        constraints: 3,
    };
    agree(&mix, 48);
}

#[test]
fn ids_agree_with_brute_force() {
    let mix = Mix {
        types: &["NCName", "token", "ID", "IDREF", "IDREFS"],
        values: ["p", "q", "p q"],
        constraints: 0,
    };
    agree(&mix, 24);
}
