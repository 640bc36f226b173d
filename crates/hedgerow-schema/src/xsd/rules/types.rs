//! Valid extension and restriction of types (Structures §3.4.6 and §3.14.6).

use hedgerow_xml::Diagnostic;

use super::restriction::Restrictions;
use super::{Schema, SecondPlace, method_word, shown};
use crate::report::Report;
use crate::xsd::component::{Content, Methods, TypeDefId, TypeKind, Variety};

pub(super) fn check(schema: &Schema, report: &mut Report) {
    let components = schema.components;
    let mut restrictions = Restrictions::new(schema, &report.limits);
    for (id, ty) in (0..).map(TypeDefId).zip(&components.types) {
        if id.is_builtin() {
            continue;
        }
        for &source in sources(schema, id) {
            if components[source].finals.meets(ty.method) {
                report.error(is_final(schema, id, source));
            }
        }
        let Some(complex) = ty.complex() else {
            continue;
        };
        let Some(base) = components[ty.base].complex() else {
            continue;
        };
        let (content, inherited) = (&complex.content, &base.content);
        if ty.method == Methods::EXTENSION {
            if let Some(help) = extension_fault(content, inherited) {
                report.error(mismatch(schema, id, content, inherited).with_help(help));
            }
        } else if ty.base == TypeDefId::ANY_TYPE {
            // Everything restricts it, even a wildcard that skips.
        } else if let Some(help) = restriction_fault(schema, content, inherited) {
            report.error(mismatch(schema, id, content, inherited).with_help(help));
        } else if let (
            Content::Elements { particle, .. },
            Content::Elements {
                particle: allowed, ..
            },
        ) = (content, inherited)
        {
            let subject = || {
                let (derived, base) = (schema.type_phrase(id), schema.type_phrase(ty.base));
                format!("{derived} is not a restriction of {base}")
            };
            restrictions.check_particles(particle, allowed, subject, report);
        }
    }
    for pair in &components.redefined_groups {
        let name = components[pair.new]
            .name
            .as_ref()
            .map(shown)
            .unwrap_or_default();
        let subject = || format!("group {name} is not a restriction of the one that it redefines");
        restrictions.check_groups(pair.new, pair.original, subject, report);
    }
}

/// The types whose `final` has a say in this one.
fn sources<'a>(schema: &Schema<'a>, id: TypeDefId) -> &'a [TypeDefId] {
    let ty = &schema.components[id];
    match &ty.kind {
        TypeKind::Simple(simple) if ty.method != Methods::RESTRICTION => match &simple.variety {
            Variety::Atomic => &[],
            Variety::List(item) => std::slice::from_ref(item),
            Variety::Union(members) => members,
        },
        _ => std::slice::from_ref(&ty.base),
    }
}

fn is_final(schema: &Schema, id: TypeDefId, source: TypeDefId) -> Diagnostic {
    let ty = &schema.components[id];
    let (derived, base) = (schema.type_phrase(id), schema.type_phrase(source));
    let method = method_word(ty.method);
    ty.span
        .error(format!(
            "{derived} derives by {method} from {base}, which is final for {method}"
        ))
        .see("the final type", &schema.components[source].span)
        .with_help("change its `final`, or the `finalDefault` of its schema")
}

/// The remedy, if `content` cannot extend `base`.
fn extension_fault(content: &Content, base: &Content) -> Option<&'static str> {
    match (content, base) {
        (Content::Elements { mixed, .. }, Content::Elements { mixed: was, .. }) => {
            (mixed != was).then_some("give both types the same `mixed`")
        }
        (Content::Elements { .. }, Content::Simple(_)) => {
            Some("simple content can be extended only with attributes, in `xs:simpleContent`")
        }
        _ => None,
    }
}

/// The remedy, if `content` is of a kind that cannot restrict `base`.
fn restriction_fault(schema: &Schema, content: &Content, base: &Content) -> Option<&'static str> {
    match (content, base) {
        (Content::Empty, Content::Empty) => None,
        (Content::Simple(own), Content::Simple(base)) => {
            let derives = schema.components.derivation(*own, *base).is_some();
            (!derives).then_some("derive the type of its content from that of the base's content")
        }
        (_, Content::Simple(_)) => Some("restrict simple content with `xs:simpleContent`"),
        (_, Content::Empty) => Some("a restriction cannot add content: use `xs:extension`"),
        (
            Content::Simple(_) | Content::Elements { mixed: true, .. },
            Content::Elements { mixed: false, .. },
        ) => Some("a restriction can allow text only if its base is mixed"),
        (Content::Empty | Content::Simple(_), Content::Elements { particle, .. }) => (!schema
            .is_emptiable(particle))
        .then_some("the base requires children, so the restriction must repeat them"),
        (Content::Elements { .. }, Content::Elements { .. }) => None,
    }
}

fn mismatch(schema: &Schema, id: TypeDefId, content: &Content, base: &Content) -> Diagnostic {
    let ty = &schema.components[id];
    let verb = if ty.method == Methods::EXTENSION {
        "extend"
    } else {
        "restrict"
    };
    let kind = |content: &Content| match content {
        Content::Empty => "empty",
        Content::Simple(_) => "simple",
        Content::Elements { mixed: true, .. } => "mixed",
        Content::Elements { mixed: false, .. } => "element-only",
    };
    let message = format!(
        "the {} content of {} does not {verb} the {} content of {}",
        kind(content),
        schema.type_phrase(id),
        kind(base),
        schema.type_phrase(ty.base),
    );
    ty.span
        .error(message)
        .see("the base", &schema.components[ty.base].span)
}
