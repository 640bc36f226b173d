//! The datatype libraries: the built-in one, XSD's, and that of DTD compatibility.

use hedgerow_values::{Builtin, Context, Datatype, Facet, NoContext};
use hedgerow_values::{Restriction, ValueSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Limits, Result, Span};

use super::tree::{Data, Parameter, TypeName, Value};
use crate::report::{constant_error, facet_error, suggest};

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const COMPATIBILITY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// Checks that `uri` can name a library: it is empty, or absolute and without a fragment.
pub(super) fn check_library(uri: &str, span: &Span) -> Result<()> {
    let is_absolute = uri
        .find([':', '/', '?'])
        .is_some_and(|at| uri[at..].starts_with(':'));
    let problem = if uri.is_empty() {
        return Ok(());
    } else if uri.contains('#') {
        "has a fragment identifier"
    } else if !Datatype::builtin(Builtin::AnyUri).accepts(uri, &NoContext) {
        "is not a valid URI"
    } else if !is_absolute {
        "is not an absolute URI"
    } else {
        return Ok(());
    };
    Err(span
        .error(format!("the datatype library {} {problem}", quoted(uri)))
        .into())
}

pub(super) fn is_known(library: &str) -> bool {
    matches!(library, "" | XSD | COMPATIBILITY)
}

/// The datatype that a name stands for.
pub(super) fn find(name: &TypeName) -> Result<Builtin> {
    let members: &[Builtin] = match &*name.library {
        "" => &[Builtin::String, Builtin::Token],
        COMPATIBILITY => &[Builtin::Id, Builtin::IdRef, Builtin::IdRefs],
        XSD => &Builtin::ALL,
        library => {
            let message = format!("the datatype library {} is not supported", quoted(library));
            let help =
                format!("the known libraries are the built-in one, `{XSD}` and `{COMPATIBILITY}`");
            return Err(name.span.error(message).with_help(help).into());
        }
    };
    let members = members
        .iter()
        .copied()
        .filter(|&member| member != Builtin::AnySimpleType);
    let in_xsd = Builtin::from_name(&name.local);
    if let Some(found) = members.clone().find(|&member| Some(member) == in_xsd) {
        return Ok(found);
    }
    let library = match &*name.library {
        "" => "the built-in library",
        XSD => "the XSD library",
        _ => "the DTD compatibility library",
    };
    let error = name
        .span
        .error(format!("{library} has no datatype {}", quoted(&name.local)));
    Err(Box::new(match in_xsd {
        Some(_) if &*name.library != XSD => {
            error.with_help(format!("XSD has one: set datatypeLibrary to `{XSD}`"))
        }
        _ => suggest(error, &name.local, members.map(|member| member.name())),
    }))
}

/// The strings that a `data` pattern allows, before its exceptions.
pub(super) fn restricted(base: Builtin, data: &Data, limits: &Limits) -> Result<ValueSet> {
    let mut datatype = Datatype::builtin(base);
    if let Some(first) = data
        .parameters
        .first()
        .filter(|_| &*data.datatype.library != XSD)
    {
        let message = format!("the datatype `{}` takes no parameters", base.name());
        let help = format!(
            "its namesake in the XSD library, `xsd:{}`, does",
            base.name()
        );
        return Err(first.span.error(message).with_help(help).into());
    }
    // Unlike in XSD, a value must match every pattern, so each is a restriction of its own.
    let (patterns, others): (Vec<_>, Vec<_>) = data
        .parameters
        .iter()
        .partition(|parameter| &*parameter.name == "pattern");
    for step in others.chunks(usize::MAX).chain(patterns.chunks(1)) {
        datatype = restrict(&datatype, step, limits)?;
    }
    Ok(ValueSet::of(datatype))
}

fn restrict(base: &Datatype, parameters: &[&Parameter], limits: &Limits) -> Result<Datatype> {
    let mut restriction = Restriction::of(base)
        .max_nesting(limits.type_depth)
        .max_pattern_steps(limits.pattern_steps);
    for parameter in parameters {
        let added = restriction.add(facet(parameter)?, &parameter.value, false, &NoContext);
        added.map_err(|error| facet_error(&error, &parameter.span))?;
    }
    restriction.finish().map_err(|error| {
        let blamed = parameters
            .iter()
            .find(|it| *it.name == *error.facet().name());
        facet_error(&error, &blamed.unwrap_or(&parameters[0]).span)
    })
}

fn facet(parameter: &Parameter) -> Result<Facet> {
    let error = || {
        parameter
            .span
            .error(format!("{} is not a parameter", quoted(&parameter.name)))
    };
    Err(Box::new(match Facet::from_name(&parameter.name) {
        Some(Facet::Enumeration) => error().with_help("write a choice of values"),
        Some(Facet::WhiteSpace) => {
            error().with_help("use `string`, `normalizedString` or `token` as the datatype")
        }
        Some(facet) => return Ok(facet),
        None => suggest(error(), &parameter.name, Facet::ALL.map(Facet::name)),
    }))
}

/// The strings that equal a `value` pattern, which is a name in `namespace` if it is one at all.
pub(super) fn constant(
    base: Builtin,
    value: &Value,
    namespace: Option<&str>,
    span: &Span,
) -> Result<ValueSet> {
    ValueSet::constant(Datatype::builtin(base), &value.text, &Binding(namespace))
        .map_err(|error| constant_error(&value.text, &error, span))
}

/// The namespace of the one prefix that a constant can have.
struct Binding<'a>(Option<&'a str>);

impl Context for Binding<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.filter(|uri| !uri.is_empty() || !prefix.is_empty())
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}
