//! The values that a declared attribute may have.

use hedgerow_grammar::{Builder, ExpandedName, Preset, TermId};
use hedgerow_values::{Builtin, Datatype, DtdType, NoContext, ValueSet};
use hedgerow_xml::dtd::{AttributeDeclaration, AttributeType, DefaultValue};
use hedgerow_xml::phrase::{one_of, quoted};

use super::expanded;

pub(super) fn lower(
    builder: &mut Builder,
    name: &str,
    declaration: &AttributeDeclaration,
) -> TermId {
    let term = builder.attribute(
        expanded(name),
        values(declaration),
        declaration.span.clone(),
    );
    match declaration.default {
        DefaultValue::Required => term,
        _ => builder.optional(term),
    }
}

/// The fixed or default value of an `xmlns` or `xmlns:prefix` attribute.
pub(super) fn default_namespace(
    name: &str,
    declaration: &AttributeDeclaration,
) -> Option<(ExpandedName, Preset)> {
    let is_declaration = name.split(':').next() == Some("xmlns");
    let value = declaration.default.value().filter(|_| is_declaration)?;
    let preset = Preset::new(ValueSet::any(), &value.text, &NoContext)?;
    Some((expanded(name), preset))
}

pub(super) fn values(
    AttributeDeclaration { kind, default, .. }: &AttributeDeclaration,
) -> ValueSet {
    let allowed = match default {
        DefaultValue::Fixed(value) => constant(&datatype(kind), &value.text),
        _ => values_of_type(kind),
    };
    match default.value() {
        // A bad default is one mistake, in the DTD, and not one in each element that takes it.
        Some(value) if misfit(kind, &value.text).is_some() => ValueSet::union([
            allowed,
            constant(&Datatype::builtin(Builtin::String), &value.text),
        ]),
        _ => allowed,
    }
}

pub(super) fn values_of_type(kind: &AttributeType) -> ValueSet {
    let datatype = datatype(kind);
    match kind {
        AttributeType::Cdata => ValueSet::any(),
        AttributeType::Enumeration(tokens) | AttributeType::Notation(tokens) => {
            ValueSet::union(tokens.iter().map(|token| constant(&datatype, &token.text)))
        }
        _ => ValueSet::of(datatype),
    }
}

fn constant(datatype: &Datatype, text: &str) -> ValueSet {
    let set = ValueSet::constant(datatype.clone(), text, &NoContext);
    set.unwrap_or_else(|_| ValueSet::nothing())
}

fn datatype(kind: &AttributeType) -> Datatype {
    Datatype::dtd(match kind {
        AttributeType::Cdata => return Datatype::builtin(Builtin::String),
        AttributeType::Id => DtdType::Id,
        AttributeType::Idref => DtdType::IdRef,
        AttributeType::Idrefs => DtdType::IdRefs,
        AttributeType::Entity => DtdType::Entity,
        AttributeType::Entities => DtdType::Entities,
        AttributeType::Nmtokens => DtdType::NmTokens,
        AttributeType::Nmtoken | AttributeType::Notation(_) | AttributeType::Enumeration(_) => {
            DtdType::NmToken
        }
    })
}

/// Why `value` does not have the form that the type asks for, as a clause about it.
pub(super) fn misfit(kind: &AttributeType, value: &str) -> Option<String> {
    match kind {
        AttributeType::Cdata => None,
        AttributeType::Enumeration(tokens) | AttributeType::Notation(tokens) => {
            tokens.iter().all(|token| &*token.text != value).then(|| {
                let tokens: Vec<_> = tokens.iter().map(|token| quoted(&token.text)).collect();
                format!("is not {}", one_of(&tokens))
            })
        }
        _ => datatype(kind)
            .value(value, &NoContext)
            .err()
            .map(|error| error.to_string()),
    }
}
