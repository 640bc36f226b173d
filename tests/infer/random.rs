//! Schemas accept the random documents that they come from, whatever their order.

use fastrand::Rng;

use crate::{ALL, infer, text};

const ELEMENTS: [&str; 8] = ["a", "b", "c", "d", "p:a", "p:e", "q:a", "q:f"];
const ATTRIBUTES: [&str; 6] = ["k", "l", "p:k", "q:m", "xml:lang", "xml:space"];
const TYPES: [&str; 4] = ["T", "U", "p:T", "xs:anyType"];
const VALUES: [&str; 14] = [
    "default",
    "preserve",
    "1",
    "0",
    "true",
    "-2.5",
    "007",
    " 12 ",
    "",
    " ",
    "2024-02-29",
    "PT1S",
    "two words",
    "&#9;x",
];
const FILLINGS: [&str; 4] = [" ", "<!---->", "<![CDATA[ ]]>", "text"];

/// Makes documents from the first few of each list, so that some collections are very regular.
struct Author {
    random: Rng,
    variety: usize,
    uses_xsi: bool,
}

impl Author {
    fn pick(&mut self, list: &[&'static str]) -> &'static str {
        list[self.random.usize(..list.len().min(self.variety))]
    }

    fn one_in(&mut self, number: u8) -> bool {
        self.random.u8(..number) == 0
    }

    fn element(&mut self, depth: usize) -> String {
        let name = self.pick(&ELEMENTS);
        let mut tag = name.to_owned();
        if depth == 0 {
            tag += " XSI xmlns:p='urn:p' xmlns:q='urn:q'";
        }
        if self.variety > 4 && self.one_in(10) {
            tag += &format!(" xmlns='{}'", self.pick(&["", "urn:p"]));
        }
        if self.uses_xsi && self.one_in(20) {
            return format!("<{tag} xsi:type='xs:int'>1</{name}>");
        }
        for attribute in ATTRIBUTES.iter().take(self.variety / 2) {
            if self.one_in(4) {
                let list = if attribute.starts_with("xml:") {
                    &VALUES[..2]
                } else {
                    &VALUES
                };
                tag += &format!(" {attribute}='{}'", self.pick(list));
            }
        }
        if self.uses_xsi && self.one_in(6) {
            tag += &format!(" xsi:type='{}'", self.pick(&TYPES));
        }
        if self.uses_xsi && self.one_in(8) {
            return format!("<{tag} xsi:nil='true'/>");
        }
        if depth > 3 || (depth > 0 && self.one_in(2)) {
            return format!("<{tag}>{}</{name}>", self.pick(&VALUES[2..]));
        }
        let mut content = String::new();
        for _ in 0..self.random.usize(..4) {
            content += &self.element(depth + 1);
            if self.one_in(8) {
                content += self.pick(&FILLINGS);
            }
        }
        format!("<{tag}>{content}</{name}>")
    }
}

#[test]
fn a_schema_accepts_its_documents_and_does_not_depend_on_their_order() {
    for seed in 0..30 {
        let mut random = Rng::with_seed(seed);
        let (count, variety) = (random.usize(1..5), random.usize(2..15));
        let mut author = Author {
            random,
            variety,
            uses_xsi: seed % 2 == 0,
        };
        let mut documents: Vec<_> = (0..count).map(|_| author.element(0)).collect();
        for &language in ALL {
            let first = text(&infer(language, &documents));
            documents.reverse();
            assert_eq!(first, text(&infer(language, &documents)), "seed {seed}");
        }
    }
}
