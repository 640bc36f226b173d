//! Which particles can match no children at all.

use hedgerow_xml::with_stack;

use super::component::{Components, Compositor, GroupId, Particle, Term};

/// The answer for each group.
pub(super) struct Emptiable(Vec<Option<bool>>);

impl Emptiable {
    pub(super) fn new(components: &Components) -> Self {
        let mut known = Self(vec![None; components.groups.len()]);
        for id in 0..components.groups.len() as u32 {
            known.decide(GroupId(id), components);
        }
        known
    }

    pub(super) fn contains(&self, particle: &Particle) -> bool {
        particle.count.min == 0
            || matches!(particle.term, Term::Group(id) if self.0[id.0 as usize] == Some(true))
    }

    fn decide(&mut self, id: GroupId, components: &Components) {
        if self.0[id.0 as usize].is_some() {
            return;
        }
        let group = &components[id];
        let emptiable = |particle: &Particle| {
            if let Term::Group(inner) = particle.term {
                with_stack(|| self.decide(inner, components));
            }
            self.contains(particle)
        };
        let answer = match group.compositor {
            Compositor::Choice => group.particles.iter().any(emptiable),
            Compositor::Sequence | Compositor::All => group.particles.iter().all(emptiable),
        };
        self.0[id.0 as usize] = Some(answer);
    }
}
