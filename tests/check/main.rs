//! `hedgerow::check`, on schemas whose answers are known and on random ones.

mod explanations;
mod plain;
mod random;
mod warnings;

use hedgerow::check::{Check, Explanation};
use hedgerow::{Input, Schema, Settings};

/// A schema in compact syntax, a DTD, or the declarations of an XSD.
fn try_load(text: &str, settings: &Settings) -> Result<Schema, hedgerow::Error> {
    let text = match text.starts_with("<xs:") {
        true => {
            format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{text}</xs:schema>")
        }
        false => text.to_owned(),
    };
    let input = Input::bytes(&text);
    Schema::builder().settings(settings).input(input).load()
}

#[track_caller]
fn load(text: &str) -> Schema {
    try_load(text, &Settings::new()).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn explain(check: Check) -> Explanation {
    let report = check.explain(true).run().unwrap();
    report.explanation().unwrap().clone()
}

/// A global element of an XSD, with a sequence of particles.
fn element(name: &str, particles: &str) -> String {
    format!(
        "<xs:element name='{name}'><xs:complexType><xs:sequence>{particles}</xs:sequence>\
         </xs:complexType></xs:element>"
    )
}
