//! Particles, as the test of unique attribution sees them.

use hedgerow_grammar::{Count, NameSet};

use super::{NameId, Schema};
use crate::determinism::{Model, Shape};
use crate::xsd::component::{Components, Compositor, Content, ElementId, GroupId, Particle, Term};

pub(super) struct Particles<'a> {
    schema: &'a Schema<'a>,
    /// For each group, the number of particles that have it.
    references: Vec<usize>,
}

/// A wildcard particle, or an element particle with one of the elements that it allows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf<'a> {
    pub(super) particle: &'a Particle,
    matches: Matches<'a, ElementId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Matches<'a, E> {
    Element(E),
    Wildcard(&'a NameSet),
}

impl Leaf<'_> {
    pub(super) fn element(self) -> Option<ElementId> {
        match self.matches {
            Matches::Element(id) => Some(id),
            Matches::Wildcard(_) => None,
        }
    }
}

impl<'a> Particles<'a> {
    pub(super) fn new(schema: &'a Schema<'a>) -> Self {
        let Components { types, groups, .. } = schema.components;
        let models = types.iter().filter_map(|ty| match &ty.complex()?.content {
            Content::Elements { particle, .. } => Some(particle),
            _ => None,
        });
        let mut references = vec![0; groups.len()];
        for particle in groups.iter().flat_map(|it| &it.particles).chain(models) {
            if let Term::Group(id) = particle.term {
                references[id.0 as usize] += 1;
            }
        }
        Self { schema, references }
    }
}

impl<'a> Model for Particles<'a> {
    type Part = &'a Particle;
    type Group = GroupId;
    type Leaf = Leaf<'a>;
    type Name = Matches<'a, NameId>;

    fn shape(&self, particle: &'a Particle) -> Shape<Leaf<'a>> {
        let components = self.schema.components;
        let matches = match &particle.term {
            &Term::Element(head) if components[head].is_abstract => {
                Matches::Element(*self.schema.substitutes.of(head).first().unwrap_or(&head))
            }
            &Term::Element(head) => Matches::Element(head),
            Term::Wildcard(wildcard) => Matches::Wildcard(&wildcard.names),
            &Term::Group(id) => match components[id].compositor {
                Compositor::Sequence => return Shape::Sequence,
                // An `xs:all` stands alone, so it is ambiguous just when a choice of its members is.
                Compositor::Choice | Compositor::All => return Shape::Choice,
            },
        };
        Shape::Child(Leaf { particle, matches })
    }

    fn count(&self, particle: &'a Particle) -> Count {
        particle.count
    }

    fn is_emptiable(&self, particle: &'a Particle) -> bool {
        self.schema.is_emptiable(particle)
    }

    fn members(&self, particle: &'a Particle) -> impl Iterator<Item = &'a Particle> {
        match particle.term {
            Term::Group(id) => self.schema.components[id].particles.iter(),
            _ => [].iter(),
        }
    }

    fn substitutes(&self, particle: &'a Particle) -> impl Iterator<Item = Leaf<'a>> {
        let head = match particle.term {
            Term::Element(head) => Some(head),
            _ => None,
        };
        let group = |head| {
            self.schema
                .substitutes
                .of(head)
                .iter()
                .copied()
                .chain([head])
        };
        let all = head.into_iter().flat_map(group).map(Matches::Element);
        all.map(move |matches| Leaf { particle, matches })
    }

    fn shared(&self, particle: &'a Particle) -> Option<GroupId> {
        match particle.term {
            Term::Group(id) if self.references[id.0 as usize] > 1 => Some(id),
            _ => None,
        }
    }

    fn name(&self, leaf: Leaf<'a>) -> Self::Name {
        match leaf.matches {
            Matches::Element(id) => Matches::Element(self.schema.name_id(id)),
            Matches::Wildcard(names) => Matches::Wildcard(names),
        }
    }

    fn is_wildcard(&self, leaf: Leaf<'a>) -> bool {
        leaf.element().is_none()
    }

    fn overlaps(&self, wildcard: Leaf<'a>, other: Leaf<'a>) -> bool {
        match (wildcard.matches, other.matches) {
            (Matches::Wildcard(names), Matches::Wildcard(others)) => {
                !names.intersection(others).is_empty()
            }
            (Matches::Wildcard(names), Matches::Element(id)) => {
                names.contains(&self.schema.components[id].name)
            }
            (Matches::Element(_), _) => self.name(wildcard) == self.name(other),
        }
    }
}
