//! Tests of the crate through its public interface.

mod classes;
mod comparisons;
mod facets;
mod keys;
mod literals;
mod messages;
mod patterns;
mod restrictions;
mod samples;
mod sets;
mod twins;

use hedgerow_values::{Builtin, Context, Datatype, Facet, FacetError, Restriction, ValueSet};

/// Binds `a` and `also` to one namespace and `b` to another, and declares the entity `logo`.
struct Scope;

impl Context for Scope {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        match prefix {
            "a" | "also" => Some("urn:a"),
            "b" => Some("urn:b"),
            _ => None,
        }
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        name == "logo"
    }
}

fn builtin(name: &str) -> Datatype {
    Datatype::builtin(Builtin::from_name(name).unwrap())
}

/// Applies one step, written `facet=value; facet=value`. A `!` before a facet fixes it.
fn restrict(mut restriction: Restriction, step: &str) -> Result<Datatype, FacetError> {
    for facet in step.split("; ") {
        let (name, value) = facet.split_once('=').unwrap();
        let facet = Facet::from_name(name.trim_start_matches('!')).unwrap();
        restriction.add(facet, value, name.starts_with('!'), &Scope)?;
    }
    restriction.finish()
}

/// Builds a type that is written `builtin / step / step`.
fn derive(definition: &str) -> Result<Datatype, FacetError> {
    let mut steps = definition.split(" / ");
    let base = builtin(steps.next().unwrap());
    steps.try_fold(base, |base, step| restrict(Restriction::of(&base), step))
}

fn datatype(definition: &str) -> Datatype {
    derive(definition).unwrap_or_else(|error| panic!("{definition}: {error}"))
}

/// Checks every way of asking on the strings in `valid` and `invalid`, which `|` separates.
#[track_caller]
fn assert_literals(datatype: &Datatype, valid: &str, invalid: &str) {
    for (texts, expected) in [(valid, true), (invalid, false)] {
        for text in texts.split('|') {
            let mut key = Vec::new();
            let answers = [
                datatype.accepts(text, &Scope),
                datatype.value(text, &Scope).is_ok(),
                datatype.write_key(text, &Scope, &mut key),
                !key.is_empty(),
            ];
            assert_eq!(answers, [expected; 4], "{text:?} as {datatype}");
        }
    }
}

/// Builds a set that is written `type`, `list of type`, `type or type` or `set but set`. After a
/// list or a union, ` // step` restricts the whole.
fn set(definition: &str) -> ValueSet {
    fn compound(definition: &str) -> Datatype {
        if let Some((base, step)) = definition.rsplit_once(" // ") {
            restrict(Restriction::of(&compound(base)), step).unwrap()
        } else if let Some(item) = definition.strip_prefix("list of ") {
            Datatype::list(&compound(item)).unwrap()
        } else if definition.contains(" or ") {
            Datatype::union(definition.split(" or ").map(datatype).collect())
        } else {
            datatype(definition)
        }
    }
    match definition.split_once(" but ") {
        Some((base, excluded)) => ValueSet::except(set(base), set(excluded)),
        None => ValueSet::of(compound(definition)),
    }
}
