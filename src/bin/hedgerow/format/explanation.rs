//! What `check --explain` says about a schema, in each format's own way.

use hedgerow::check::{Answer, Class, Explanation};
use serde_json::{Map, Value, json};

use super::json::place;
use super::visible;

/// Under a heading, a row for each property, and below it the places that it is about.
pub(super) fn table(file: &str, explanation: &Explanation) -> String {
    let mut text = format!("{}: {}\n", visible(file), headline(explanation));
    for answer in explanation.answers() {
        let (property, note) = (answer.property(), answer.note());
        text += &format!(
            "  {property:<24}{:<5}{}\n",
            sign(answer),
            visible(answer.message())
        );
        let own = note.location().map(|it| ("here", it));
        for (label, place) in own.into_iter().chain(note.related()) {
            text += &format!("{:31}{}: {label}\n", "", visible(&place.to_string()));
        }
    }
    if explanation.class().is_some_and(|it| it != Class::Local) {
        text += "  The class is that of the types as they are declared. Joining those that compete may narrow it.\n";
    }
    text + "\n"
}

/// "the class is local".
pub(super) fn headline(explanation: &Explanation) -> String {
    let class = explanation.class().map(|it| it.to_string());
    format!("the class is {}", class.as_deref().unwrap_or("undecided"))
}

fn sign(answer: &Answer) -> &'static str {
    answer.holds().map_or("?", |_| word(answer))
}

fn word(answer: &Answer) -> &'static str {
    match answer.holds() {
        Some(true) => "yes",
        Some(false) => "no",
        None => "undecided",
    }
}

pub(super) fn object(explanation: &Explanation) -> Value {
    let entry = |answer: &Answer| {
        let note = answer.note();
        let object = json!({
            "answer": word(answer),
            "message": answer.message(),
            "location": note.location().map(place),
            "rivals": note.related().map(|(_, it)| place(it)).collect::<Value>(),
            "example": answer.example(),
        });
        (answer.property().to_string(), object)
    };
    let class = explanation.class().map(|it| it.to_string());
    json!({
        "class": class.as_deref().unwrap_or("undecided"),
        "depth": explanation.depth(),
        "properties": explanation.answers().iter().map(entry).collect::<Map<_, _>>(),
    })
}
