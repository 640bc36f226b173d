//! The rules on declarations: default and fixed values, substitution groups and key references.

use hedgerow_xml::phrase::quoted;

use super::{Schema, SecondPlace, method_word, shown};
use crate::report::Report;
use crate::xsd::component::{Content, Element, Identity, IdentityKind, TypeDefId, ValueConstraint};

pub(super) fn check(schema: &Schema, report: &mut Report) {
    let components = schema.components;
    for element in &components.elements {
        if let Some(value) = &element.value {
            let owner = format!("element {}", shown(&element.name));
            check_value(schema, value, element.ty, &owner, report);
        }
        check_head(schema, element, report);
    }
    for attribute in &components.attributes {
        if let Some(value) = &attribute.value {
            let owner = format!("attribute {}", shown(&attribute.name));
            check_value(schema, value, attribute.ty, &owner, report);
        }
    }
    for used in &components.uses {
        let Some(value) = &used.value else { continue };
        let attribute = &components[used.attribute];
        let owner = format!("attribute {}", shown(&attribute.name));
        check_value(schema, value, attribute.ty, &owner, report);
        let declared = attribute.value.as_ref();
        if let Some(fixed) = lost_fixed(
            schema,
            (Some(value), attribute.ty),
            (declared, attribute.ty),
        ) {
            let message = format!(
                "{owner} is declared with the fixed value {}",
                quoted(&fixed.text)
            );
            let error = value
                .span
                .error(message)
                .see("the fixed value", &fixed.span);
            report.error(error.with_help("a reference may only repeat that value, as `fixed`"));
        }
    }
    for identity in &components.identities {
        if let IdentityKind::KeyRef(key) = identity.kind {
            check_reference(identity, &components[key], report);
        }
    }
}

/// A declaration's value constraint and its type.
pub(super) type Valued<'a> = (Option<&'a ValueConstraint>, TypeDefId);

/// The fixed value of `base`, if it has one that `derived` does not keep.
pub(super) fn lost_fixed<'a>(
    schema: &Schema,
    (derived, derived_type): Valued,
    (base, base_type): Valued<'a>,
) -> Option<&'a ValueConstraint> {
    let base = base.filter(|it| it.fixed)?;
    let Some(derived) = derived.filter(|it| it.fixed) else {
        return Some(base);
    };
    let value = |constraint: &ValueConstraint, ty| {
        let datatype = schema.components.datatype(ty)?;
        datatype.value(&constraint.text, &constraint.bindings).ok()
    };
    let is_kept = match value(base, base_type) {
        Some(fixed) => [derived_type, base_type]
            .into_iter()
            .any(|ty| value(derived, ty).is_some_and(|it| it.key() == fixed.key())),
        None => derived.text == base.text,
    };
    (!is_kept).then_some(base)
}

fn check_value(
    schema: &Schema,
    value: &ValueConstraint,
    ty: TypeDefId,
    owner: &str,
    report: &mut Report,
) {
    let components = schema.components;
    let kind = if value.fixed { "fixed" } else { "default" };
    let fault = |message: String| {
        value
            .span
            .error(message)
            .see("its type", &components[ty].span)
    };
    let Some(datatype) = components.datatype(ty) else {
        let cause = match components[ty].complex().map(|it| &it.content) {
            Some(Content::Elements {
                particle,
                mixed: true,
            }) if schema.is_emptiable(particle) => return,
            Some(Content::Elements { mixed: true, .. }) => "requires children",
            _ => "allows no text",
        };
        let error = fault(format!("{owner} has a {kind} value, but its type {cause}"));
        return report.error(error.with_help(
            "such a value needs simple content, or mixed content whose children are all optional",
        ));
    };
    if let Err(cause) = datatype.value(&value.text, &value.bindings) {
        let mut error = fault(format!(
            "the {kind} value {} of {owner} {cause}",
            quoted(&value.text)
        ));
        error.help.extend(cause.help());
        if cause.is_limit() {
            error.code = hedgerow_xml::Code::Limit;
        }
        report.error(error);
    } else if components.is_id(ty) {
        let error = fault(format!(
            "{owner} is an ID, so it cannot have a {kind} value"
        ));
        report.forgivable(error.with_help(format!("remove `{kind}`")));
    }
}

fn check_head(schema: &Schema, element: &Element, report: &mut Report) {
    let components = schema.components;
    let Some(head) = element.head.map(|id| &components[id]) else {
        return;
    };
    let (cause, help) = match components.derivation(element.ty, head.ty) {
        None => {
            let (own, base) = (schema.type_phrase(element.ty), schema.type_phrase(head.ty));
            (
                format!("{own} does not derive from {base}"),
                "give it the type of the head, or one that derives from that",
            )
        }
        Some(way) if way.methods.meets(head.finals) => {
            let method = method_word(way.methods.within(head.finals));
            (
                format!("its type derives by {method}, for which the head is final"),
                "change the head's `final`, or the `finalDefault` of its schema",
            )
        }
        Some(_) => return,
    };
    let (member, group) = (shown(&element.name), shown(&head.name));
    let message =
        format!("element {member} cannot join the substitution group of {group}: {cause}");
    report.error(
        element
            .span
            .error(message)
            .see("the head", &head.span)
            .with_help(help),
    );
}

fn check_reference(reference: &Identity, key: &Identity, report: &mut Report) {
    let (own, wanted) = (reference.fields.len(), key.fields.len());
    if own != wanted {
        let (name, target) = (shown(&reference.name), shown(&key.name));
        let fields = if own == 1 { "field" } else { "fields" };
        let message = format!("keyref {name} has {own} {fields}, but {target} has {wanted}");
        let error = reference
            .span
            .error(message)
            .see("what it refers to", &key.span);
        report.error(error.with_help("give both the same fields, in the same order"));
    }
}
