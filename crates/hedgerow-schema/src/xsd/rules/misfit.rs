//! Why a particle does not restrict another, and how to say it.

use hedgerow_grammar::Count;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Span};

use super::outline::{Outline, Shape};
use super::{Schema, SecondPlace, shown};
use crate::xsd::component::{Compositor, ElementId, TypeDefId, ValueConstraint};
use crate::xsd::wildcard::Process;

#[derive(Clone, Copy, Debug)]
pub(super) struct Misfit<'a> {
    cause: Cause<'a>,
    /// What the message is about.
    subject: Shape<'a>,
    span: &'a Span,
    base: &'a Span,
}

/// Of two counts or types, the second is the base's.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cause<'a> {
    Unmatched,
    Missing,
    Order,
    Kind(Shape<'a>),
    Name(ElementId),
    Namespace,
    Process(Process),
    Count(Count, Count),
    /// An element has the count that the base has on the group around it.
    CountOfGroup,
    /// All that stands for a wildcard.
    Children(Count, Count),
    /// A sequence that stands for a repeated choice.
    Choices(Count, Count),
    /// An element that stands for a group.
    Rounds(Count, Count),
    Type(TypeDefId, TypeDefId),
    Fixed(&'a ValueConstraint),
    Nillable,
    Block,
    Identities,
}

impl<'a> Misfit<'a> {
    pub(super) fn new(cause: Cause<'a>, derived: Outline<'a>, base: Outline<'a>) -> Self {
        Self {
            cause,
            ..Self::unmatched(derived, base.span)
        }
    }

    pub(super) fn unmatched(derived: Outline<'a>, base: &'a Span) -> Self {
        Self {
            cause: Cause::Unmatched,
            subject: derived.shape,
            span: derived.span,
            base,
        }
    }

    pub(super) fn missing(required: Outline<'a>, span: &'a Span) -> Self {
        Self {
            cause: Cause::Missing,
            subject: required.shape,
            span,
            base: required.span,
        }
    }

    /// The misfit of an element with a member of a group, where that group has this count.
    pub(super) fn in_group(self, count: Count) -> Self {
        match self.cause {
            Cause::Count(own, Count::ONCE) if count.min <= own.min && own.max <= count.max => {
                Self {
                    cause: Cause::CountOfGroup,
                    ..self
                }
            }
            _ => self,
        }
    }

    /// The one that is more likely about the pair that the author meant to match.
    pub(super) fn or_closer(self, other: Self) -> Self {
        let closeness = |misfit: &Self| match (misfit.cause, misfit.subject) {
            (Cause::Name(_), _) | (Cause::Kind(Shape::Element(_)), _) => 0,
            (Cause::Unmatched, Shape::Group(..)) => 1,
            (Cause::Unmatched | Cause::Kind(_), _) => 2,
            (Cause::Namespace, _) => 3,
            (Cause::Order, _) => 4,
            _ => 5,
        };
        if closeness(&other) > closeness(&self) {
            other
        } else {
            self
        }
    }

    pub(super) fn explain(&self, subject: &str, schema: &Schema) -> Diagnostic {
        let it = noun(self.subject, schema);
        let (cause, help) = match self.cause {
            Cause::Unmatched => (
                format!("the base has nothing at this point that allows {it}"),
                "a restriction repeats the base's content in order, and can only narrow it",
            ),
            Cause::Missing => (
                format!("it leaves out {it}, which the base requires"),
                "repeat it here, or make it optional in the base",
            ),
            Cause::Order => (
                format!("the base has {it} in another place"),
                "keep the order of the base, and use each of its particles once",
            ),
            Cause::Kind(base) => (
                format!("{it} cannot stand for {} of the base", noun(base, schema)),
                "keep the groups of the base: XSD 1.0 compares the forms, not what they allow",
            ),
            Cause::Name(id) => {
                let base = &schema.components[id].name;
                match self.subject {
                    Shape::Element(own) if schema.components[own].name.local == base.local => (
                        format!("{it} is in another namespace in the base"),
                        "a local element takes its namespace from its own schema and its `form`",
                    ),
                    _ => (
                        format!("it has {it} where the base has {}", shown(base)),
                        "a restriction cannot add or rename elements",
                    ),
                }
            }
            Cause::Namespace => (
                format!("{it} allows a namespace that the base's wildcard does not"),
                "keep within the `namespace` of that wildcard",
            ),
            Cause::Process(base) => (
                format!("{it} is weaker than the base's, which is `{}`", base.word()),
                "give it the same `processContents`, or a stricter one",
            ),
            Cause::Count(own, base) => (
                format!(
                    "{it} occurs {}, but in the base {}",
                    times(own),
                    times(base)
                ),
                "keep `minOccurs` and `maxOccurs` within those of the base",
            ),
            Cause::CountOfGroup => (
                format!("{it} has a count of its own, but in the base only its group has one"),
                "put the count on a group around it: XSD 1.0 compares the forms, not what they allow",
            ),
            Cause::Children(own, base) => (
                format!(
                    "{it} matches a child {}, but the base's wildcard {}",
                    times(own),
                    times(base)
                ),
                "keep the number of children within the count of the wildcard",
            ),
            Cause::Choices(own, base) => (
                format!(
                    "{it} takes the base's choice {}, but that occurs {}",
                    times(own),
                    times(base)
                ),
                "each member of the sequence counts as one round of the choice",
            ),
            Cause::Rounds(own, base) => (
                format!(
                    "{it} stands {} for a group that occurs {}",
                    times(own),
                    times(base)
                ),
                "put it in a group with the count of the base's",
            ),
            Cause::Type(own, base) => (
                format!(
                    "{it} has {}, which does not restrict {}",
                    schema.type_phrase(own),
                    schema.type_phrase(base)
                ),
                "give it the named type that it has in the base, or a restriction of that",
            ),
            Cause::Fixed(value) => (
                format!("{it} is fixed to {} in the base", quoted(&value.text)),
                "give it the same `fixed` value",
            ),
            Cause::Nillable => (
                format!("{it} is nillable, but not in the base"),
                "remove `nillable`",
            ),
            Cause::Block => (
                format!("{it} blocks less than it does in the base"),
                "give it at least the same `block`",
            ),
            Cause::Identities => (
                format!("{it} has identity constraints that it lacks in the base"),
                "move them to an enclosing element",
            ),
        };
        self.span
            .error(format!("{subject}: {cause}"))
            .see("in the base", self.base)
            .with_help(help)
    }
}

fn noun(shape: Shape, schema: &Schema) -> String {
    match shape {
        Shape::Element(id) => format!("element {}", shown(&schema.components[id].name)),
        Shape::Wildcard(_) => "a wildcard".to_owned(),
        Shape::Group(Compositor::Sequence, _) => "a sequence".to_owned(),
        Shape::Group(Compositor::Choice, _) => "a choice".to_owned(),
        Shape::Group(Compositor::All, _) => "an `xs:all` group".to_owned(),
    }
}

fn times(count: Count) -> String {
    match (count.min, count.max) {
        (1, 1) => "once".to_owned(),
        (0, 1) => "at most once".to_owned(),
        (min, Count::UNBOUNDED) => format!("{min} or more times"),
        (min, max) if min == max => format!("{min} times"),
        (min, max) => format!("{min} to {max} times"),
    }
}
