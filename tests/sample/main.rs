//! Samples through the library. Every document here is validated once more as a user would.

mod coverage;
mod random;
mod smallest;
mod variety;

use hedgerow::sample::{Coverage, Sampler};
use hedgerow::{Input, Schema};

/// A DTD, compact RELAX NG, or the inside of an `xs:schema`.
fn schema(text: &str) -> Schema {
    let text = match text.starts_with("<xs:") {
        true => {
            format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{text}</xs:schema>")
        }
        false => text.to_owned(),
    };
    Schema::load(Input::bytes(text.clone())).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// An XSD element `r` whose complex type has this inside, and which has these constraints.
fn root(inside: &str, constraints: &str) -> String {
    format!(
        "<xs:element name='r'><xs:complexType>{inside}</xs:complexType>{constraints}</xs:element>"
    )
}

#[track_caller]
fn documents(schema: &Schema, sampler: Sampler) -> (Vec<String>, Option<Coverage>) {
    let mut samples = sampler.run().unwrap_or_else(|error| panic!("{error}"));
    let texts: Vec<_> = samples.by_ref().map(|it| it.to_string()).collect();
    for text in &texts {
        let report = schema.validate(Input::bytes(text.clone()));
        assert!(report.is_valid(), "{report}\n{text}");
    }
    (texts, samples.coverage())
}

#[track_caller]
fn varied(text: &str, count: usize, seed: u64) -> (Vec<String>, Coverage) {
    let schema = schema(text);
    let (texts, coverage) = documents(&schema, Sampler::new(&schema).count(count).seed(seed));
    assert_eq!(texts.len(), count);
    (texts, coverage.unwrap())
}
