//! The rules on the attributes of a complex type or an attribute group.

use std::ptr;

use foldhash::{HashMap, HashMapExt};
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::Span;
use hedgerow_xml::phrase::quoted;
use rustc_hash::FxHashSet;

use super::declarations::lost_fixed;
use super::{Schema, SecondPlace, shown};
use crate::report::Report;
use crate::xsd::component::{AttributeUse, Attributes, Methods, TypeDefId, UseId};

pub(super) fn check(schema: &Schema, report: &mut Report) {
    let components = schema.components;
    let mut reported = FxHashSet::default();
    for group in &components.attribute_groups {
        let owner = || format!("attribute group {}", shown(&group.name));
        check_distinct(schema, &group.attributes, owner, &mut reported, report);
    }
    for (id, ty) in (0..).map(TypeDefId).zip(&components.types) {
        let Some(complex) = ty.complex() else {
            continue;
        };
        let owner = || schema.type_phrase(id);
        check_distinct(schema, &complex.attributes, owner, &mut reported, report);
        if ty.method == Methods::RESTRICTION
            && ty.base != TypeDefId::ANY_TYPE
            && let Some(base) = components[ty.base].complex()
        {
            let derived = (&complex.attributes, &ty.span);
            for fault in faults(
                schema,
                derived,
                (&base.attributes, &components[ty.base].span),
            ) {
                let base = schema.type_phrase(ty.base);
                fault.report(
                    &format!("{} is not a restriction of {base}", owner()),
                    report,
                );
            }
        }
    }
    for pair in &components.redefined_attribute_groups {
        let (new, original) = (&components[pair.new], &components[pair.original]);
        let subject = format!(
            "attribute group {} is not a restriction of the one that it redefines",
            shown(&new.name)
        );
        let base = (&original.attributes, &original.span);
        for fault in faults(schema, (&new.attributes, &new.span), base) {
            fault.report(&subject, report);
        }
    }
}

/// No two have one name, and at most one is an ID. Heirs of a faulty pair are not blamed again.
fn check_distinct(
    schema: &Schema,
    attributes: &Attributes,
    owner: impl Fn() -> String,
    reported: &mut FxHashSet<(UseId, UseId)>,
    report: &mut Report,
) {
    let components = schema.components;
    let declaration = |id: UseId| &components[components[id].attribute];
    let mut by_name = HashMap::with_capacity(attributes.uses.len());
    let mut first_id = None;
    for &id in &attributes.uses {
        let name = &declaration(id).name;
        let first = *by_name.entry(name).or_insert(id);
        let fault = |message: String, first: UseId| {
            components[id]
                .span
                .error(message)
                .see("the first", &components[first].span)
        };
        if first != id {
            if components[first].attribute != components[id].attribute
                && reported.insert((first, id))
            {
                let error = fault(
                    format!("{} has attribute {} twice", owner(), shown(name)),
                    first,
                );
                report.error(error.with_help(
                    "remove one; only a restriction may declare an inherited attribute again",
                ));
            }
        } else if components.is_id(declaration(id).ty) {
            let first = *first_id.get_or_insert(id);
            if first != id && reported.insert((first, id)) {
                let (one, other) = (shown(&declaration(first).name), shown(name));
                let error = fault(
                    format!("{} has two ID attributes, {one} and {other}", owner()),
                    first,
                );
                report.forgivable(error.with_help("make one an `xs:NCName`, with an `xs:unique`"));
            }
        }
    }
}

/// One way in which some attributes allow more than those of their base.
struct Fault<'a> {
    cause: String,
    help: &'static str,
    span: &'a Span,
    base: &'a Span,
}

impl Fault<'_> {
    fn report(self, subject: &str, report: &mut Report) {
        let error = self.span.error(format!("{subject}: {}", self.cause));
        report.forgivable(error.see("in the base", self.base).with_help(self.help));
    }
}

/// Clauses 2 to 4 of Derivation Valid (Restriction, Complex).
fn faults<'a>(
    schema: &Schema<'a>,
    (derived, span): (&'a Attributes, &'a Span),
    (base, base_span): (&'a Attributes, &'a Span),
) -> Vec<Fault<'a>> {
    let components = schema.components;
    let named = |&id: &UseId| (&components[components[id].attribute].name, &components[id]);
    let own: HashMap<&ExpandedName, _> = derived.uses.iter().map(named).collect();
    let inherited: HashMap<&ExpandedName, _> = base.uses.iter().map(named).collect();
    let mut faults = Vec::new();
    for (name, used) in derived.uses.iter().map(named) {
        if let Some(original) = inherited.get(name) {
            faults.extend(use_fault(schema, used, original));
        } else if !base
            .wildcard
            .as_ref()
            .is_some_and(|it| it.names.contains(name))
        {
            faults.push(Fault {
                cause: format!("the base does not allow attribute {}", shown(name)),
                help: "a restriction cannot add attributes: add it in an extension",
                span: &used.span,
                base: base_span,
            });
        }
    }
    for (name, original) in base.uses.iter().map(named) {
        if original.required && !own.contains_key(name) {
            faults.push(Fault {
                cause: format!(
                    "it drops attribute {}, which the base requires",
                    shown(name)
                ),
                help: "keep the attribute, or make it optional in the base",
                span,
                base: &original.span,
            });
        }
    }
    let Some(wildcard) = &derived.wildcard else {
        return faults;
    };
    let (cause, help) = match &base.wildcard {
        None => (
            "the base has no attribute wildcard".to_owned(),
            "remove the `xs:anyAttribute`",
        ),
        Some(original) if !wildcard.is_subset(original) => (
            "its attribute wildcard allows namespaces that the base's does not".to_owned(),
            "narrow its `namespace`",
        ),
        Some(original) if wildcard.process < original.process => (
            format!(
                "its attribute wildcard is `{}`, but the base's is `{}`",
                wildcard.process.word(),
                original.process.word()
            ),
            "give it the same `processContents`, or a stricter one",
        ),
        Some(_) => return faults,
    };
    let base = base.wildcard.as_ref().map_or(base_span, |it| &it.span);
    faults.push(Fault {
        cause,
        help,
        span: &wildcard.span,
        base,
    });
    faults
}

fn use_fault<'a>(
    schema: &Schema<'a>,
    used: &'a AttributeUse,
    original: &'a AttributeUse,
) -> Option<Fault<'a>> {
    let components = schema.components;
    let (own, base) = (&components[used.attribute], &components[original.attribute]);
    let (cause, help) = if ptr::eq(used, original) {
        return None;
    } else if original.required && !used.required {
        (
            "is optional, but the base requires it".to_owned(),
            "add `use=\"required\"`",
        )
    } else if components.derivation(own.ty, base.ty).is_none() {
        let (own, base) = (schema.type_phrase(own.ty), schema.type_phrase(base.ty));
        (
            format!("has {own}, which does not derive from {base}"),
            "give it the type that it has in the base, or a restriction of that",
        )
    } else {
        let values = (components.value_of(used), components.value_of(original));
        let fixed = lost_fixed(schema, (values.0, own.ty), (values.1, base.ty))?;
        (
            format!("is fixed to {} in the base", quoted(&fixed.text)),
            "give it the same `fixed` value",
        )
    };
    Some(Fault {
        cause: format!("attribute {} {cause}", shown(&own.name)),
        help,
        span: &used.span,
        base: &original.span,
    })
}
