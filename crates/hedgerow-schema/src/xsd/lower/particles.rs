//! The terms of particles: elements, groups and element wildcards.

use hedgerow_grammar::{Builder, Count, NameSet, TermId, Traits, TypeId};
use hedgerow_values::ValueSet;
use hedgerow_xml::with_stack;

use super::{Given, Lowering, Nil, Usage};
use crate::xsd::component::{Compositor, ElementId, GroupId, Particle, Term, TypeDefId};
use crate::xsd::wildcard::{Process, Wildcard};

impl Lowering<'_> {
    pub(super) fn particle(&mut self, particle: &Particle) -> TermId {
        let term = self.term(&particle.term);
        self.builder.repeat(term, particle.count)
    }

    fn term(&mut self, term: &Term) -> TermId {
        match term {
            Term::Element(id) => self.substitution_group(*id),
            Term::Wildcard(wildcard) => self.element_wildcard(wildcard),
            Term::Group(id) => self.group(*id),
        }
    }

    /// The matches of a particle that have at least one child.
    pub(super) fn nonempty(&mut self, particle: &Particle) -> TermId {
        if !self.emptiable.contains(particle) {
            return self.particle(particle);
        }
        let round = self.term(&particle.term);
        let first = match particle.term {
            Term::Group(id) => with_stack(|| self.nonempty_group(id)),
            _ => round,
        };
        let max = particle.count.max - u64::from(particle.count.max != Count::UNBOUNDED);
        let rest = self.builder.repeat(round, Count { min: 0, max });
        self.builder.sequence(&[first, rest])
    }

    fn nonempty_group(&mut self, id: GroupId) -> TermId {
        if let Some(&known) = self.nonempty_groups.get(&id) {
            return known;
        }
        let group = &self.components[id];
        // Both are about the members after the one in hand.
        let (mut any, mut nonempty) = (TermId::EMPTY, TermId::NOTHING);
        for member in group.particles.iter().rev() {
            let (whole, some) = (self.particle(member), self.nonempty(member));
            let is_choice = group.compositor == Compositor::Choice;
            let join = match group.compositor {
                Compositor::All => Builder::shuffle,
                Compositor::Sequence | Compositor::Choice => Builder::sequence,
            };
            if !is_choice && !self.emptiable.contains(member) {
                nonempty = TermId::NOTHING;
            }
            let with_member = join(&mut self.builder, &[some, any]);
            nonempty = self.builder.choice(&[with_member, nonempty]);
            if !is_choice {
                any = join(&mut self.builder, &[whole, any]);
            }
        }
        self.nonempty_groups.insert(id, nonempty);
        nonempty
    }

    fn group(&mut self, id: GroupId) -> TermId {
        if let Some(known) = self.groups[id.0 as usize] {
            return known;
        }
        let group = &self.components[id];
        let members: Vec<_> =
            with_stack(|| group.particles.iter().map(|it| self.particle(it)).collect());
        let term = match group.compositor {
            Compositor::Sequence => self.builder.sequence(&members),
            Compositor::Choice => self.builder.choice(&members),
            Compositor::All => self.builder.shuffle(&members),
        };
        *self.groups[id.0 as usize].insert(term)
    }

    fn substitution_group(&mut self, head: ElementId) -> TermId {
        if self.substitutes.of(head).is_empty() {
            return self.element(head);
        }
        if let Some(&known) = self.substitution_groups.get(&head) {
            return known;
        }
        let members: Vec<_> = self.substitutes.with_head(head).collect();
        let leaves: Vec<_> = members.into_iter().map(|id| self.element(id)).collect();
        let term = self.builder.choice(&leaves);
        self.substitution_groups.insert(head, term);
        term
    }

    /// The leaf of a declaration. An abstract one has none.
    fn element(&mut self, id: ElementId) -> TermId {
        let element = &self.components[id];
        if element.is_abstract {
            return TermId::NOTHING;
        }
        if let Some(known) = self.elements[id.0 as usize] {
            return known;
        }
        let ty = self.element_type(Usage {
            ty: element.ty,
            nil: if element.nillable {
                Nil::Allowed
            } else {
                Nil::Forbidden
            },
            value: element.value.as_ref().map(Given::from),
            block: self.components.blocked_types(element),
            identities: &element.identities,
            lacks_xsi_type: self.components.requires_xsi(element.ty, "type"),
        });
        let leaf = self
            .builder
            .element(element.name.clone(), ty, element.span.clone());
        *self.elements[id.0 as usize].insert(leaf)
    }

    /// The global elements that it admits, unless it skips, and one leaf for its other names.
    pub(super) fn element_wildcard(&mut self, wildcard: &Wildcard) -> TermId {
        let key = (wildcard.names.clone(), wildcard.process);
        if let Some(&known) = self.wildcards.get(&key) {
            return known;
        }
        let (declared, others) = self.components.children(&wildcard.names, wildcard.process);
        let mut leaves: Vec<_> = declared.into_iter().map(|id| self.element(id)).collect();
        if !others.is_empty() {
            let ty = self.undeclared_type(wildcard.process);
            leaves.push(self.builder.element(others, ty, wildcard.span.clone()));
        }
        let term = self.builder.choice(&leaves);
        self.wildcards.insert(key, term);
        term
    }

    fn undeclared_type(&mut self, process: Process) -> TypeId {
        if let Some(&known) = self.undeclared.get(&process) {
            return known;
        }
        let span = &self.components[TypeDefId::ANY_TYPE].span;
        let id = match process {
            Process::Lax => self.element_type(Usage::UNDECLARED),
            Process::Strict => {
                let id = self.builder.declare_type(None, span.clone());
                let variants = Some(self.variants(Usage::UNDECLARED));
                self.builder.describe_type(
                    id,
                    Traits {
                        variants,
                        ..Traits::default()
                    },
                );
                id
            }
            Process::Skip => {
                let builder = &mut self.builder;
                let id = builder.declare_type(None, span.clone());
                let attribute = builder.attribute(NameSet::any(), ValueSet::any(), span.clone());
                let child = builder.element(NameSet::any(), id, span.clone());
                let [attributes, children] =
                    [attribute, child].map(|it| builder.repeat(it, Count::ZERO_OR_MORE));
                let mixed = builder.shuffle(&[TermId::TEXT, children]);
                let content = builder.sequence(&[attributes, mixed]);
                builder.define_type(id, content);
                id
            }
        };
        self.undeclared.insert(process, id);
        id
    }
}
