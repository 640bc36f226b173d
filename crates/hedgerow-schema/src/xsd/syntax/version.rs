//! What XSD 1.1 added, so that it can be refused by name, and its conditional inclusion (§4.2.2 of
//! that version), by which one document serves both versions.

use std::fmt::Display;

use hedgerow_values::{Builtin, Context, Datatype, Facet};
use hedgerow_xml::chars::{split_qname, trim};
use hedgerow_xml::{Diagnostic, Span};

use super::vocabulary::Tag;
use crate::xsd::component::XSD_NAMESPACE;

/// The namespace of `vc:minVersion` and its kin.
pub(super) const NAMESPACE: &str = "http://www.w3.org/2007/XMLSchema-versioning";

/// The error for a construct of XSD 1.1.
pub(crate) fn later(span: &Span, construct: impl Display) -> Diagnostic {
    span.error(format!(
        "{construct} needs XSD 1.1, and Hedgerow reads XSD 1.0"
    ))
}

pub(crate) fn is_later_type(local: &str) -> bool {
    matches!(
        local,
        "anyAtomicType" | "dateTimeStamp" | "dayTimeDuration" | "yearMonthDuration" | "error"
    )
}

pub(super) fn is_later_element(local: &str, parent: Tag) -> bool {
    match local {
        "assert" | "assertion" | "alternative" | "openContent" | "defaultOpenContent"
        | "override" | "explicitTimezone" => true,
        "any" | "group" => parent == Tag::All,
        _ => false,
    }
}

pub(super) fn is_later_attribute(local: &str, tag: Tag) -> bool {
    matches!(
        (local, tag),
        ("defaultAttributes", Tag::Schema)
            | (
                "xpathDefaultNamespace",
                Tag::Schema | Tag::Selector | Tag::Field
            )
            | ("defaultAttributesApply", Tag::ComplexType)
            | ("notNamespace" | "notQName", Tag::Any | Tag::AnyAttribute)
            | ("inheritable", Tag::Attribute)
            | ("targetNamespace", Tag::Element | Tag::Attribute)
            | ("ref", Tag::Unique | Tag::Key | Tag::Keyref)
    )
}

/// Whether a `vc:` attribute lets a processor of XSD 1.0 see its element. One that makes no sense
/// is a foreign attribute like any other.
pub(super) fn admits(local: &str, value: &str, context: &dyn Context) -> bool {
    let is_later = || {
        let is_decimal = Datatype::builtin(Builtin::Decimal).accepts(value, context);
        let version: f64 = trim(value).parse().ok().filter(|_| is_decimal)?;
        Some(version > 1.0)
    };
    let all_known = |is_known: fn(&str) -> bool| {
        value.split_ascii_whitespace().try_fold(true, |all, token| {
            let (prefix, local) = split_qname(token)?;
            Some(all && context.namespace(prefix) == Some(XSD_NAMESPACE) && is_known(local))
        })
    };
    let is_type = |local: &str| local == "anyType" || Builtin::from_name(local).is_some();
    let is_facet = |local: &str| Facet::from_name(local).is_some();
    match local {
        "minVersion" => is_later() != Some(true),
        "maxVersion" => is_later() != Some(false),
        "typeAvailable" => all_known(is_type) != Some(false),
        "typeUnavailable" => all_known(is_type) != Some(true),
        "facetAvailable" => all_known(is_facet) != Some(false),
        "facetUnavailable" => all_known(is_facet) != Some(true),
        _ => true,
    }
}
