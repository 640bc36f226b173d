//! Particles as the rules of restriction see them: with substitution groups as choices, and
//! without pointless groups (Structures §3.9.6).

use std::cell::OnceCell;
use std::ops::Index;
use std::rc::Rc;

use hedgerow_grammar::Count;
use hedgerow_xml::{Span, with_stack};
use rustc_hash::FxHashMap;

use super::{NameId, Schema};
use crate::xsd::component::{Compositor, ElementId, GroupId, Particle, Term};
use crate::xsd::wildcard::Wildcard;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct BodyId(usize);

/// A particle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline<'a> {
    pub(super) shape: Shape<'a>,
    pub(super) count: Count,
    pub(super) span: &'a Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape<'a> {
    Element(ElementId),
    Wildcard(&'a Wildcard),
    Group(Compositor, BodyId),
}

/// The members of a group.
pub(super) struct Body<'a> {
    pub(super) members: Vec<Outline<'a>>,
    /// Whether some come from a substitution group, whose members are in no order.
    pub(super) has_substitutes: bool,
    /// How many children one round has.
    children: Count,
    index: OnceCell<FxHashMap<Option<NameId>, Vec<usize>>>,
}

impl Body<'_> {
    /// The numbers of the members that `derived` might restrict: those of its name, and all that
    /// are not elements.
    pub(super) fn candidates(&self, derived: Outline, schema: &Schema) -> Vec<usize> {
        let name = |outline: &Outline| match outline.shape {
            Shape::Element(id) => Some(schema.name_id(id)),
            _ => None,
        };
        let index = self.index.get_or_init(|| {
            let mut index = FxHashMap::<_, Vec<usize>>::default();
            for (at, member) in self.members.iter().enumerate() {
                index.entry(name(member)).or_default().push(at);
            }
            index
        });
        let keys = name(&derived).map(Some).into_iter().chain([None]);
        let mut found: Vec<usize> = keys
            .filter_map(|it| index.get(&it))
            .flatten()
            .copied()
            .collect();
        found.sort_unstable();
        found
    }
}

/// Merging nested groups made one with more members than the limit.
pub(super) struct TooWide;

/// Makes outlines. Each group and each substitution group gets one body.
pub(super) struct Outlines<'a> {
    schema: &'a Schema<'a>,
    widest: usize,
    bodies: Vec<Rc<Body<'a>>>,
    groups: FxHashMap<GroupId, BodyId>,
    heads: FxHashMap<ElementId, BodyId>,
}

impl<'a> Outlines<'a> {
    pub(super) fn new(schema: &'a Schema<'a>, widest: usize) -> Self {
        Self {
            schema,
            widest,
            bodies: Vec::new(),
            groups: FxHashMap::default(),
            heads: FxHashMap::default(),
        }
    }

    /// `None` if all of it is pointless.
    pub(super) fn particle(
        &mut self,
        particle: &'a Particle,
    ) -> Result<Option<Outline<'a>>, TooWide> {
        let Particle { term, count, span } = particle;
        let shape = match *term {
            Term::Group(id) => return self.group(id, *count, span),
            Term::Wildcard(ref wildcard) => Shape::Wildcard(wildcard),
            Term::Element(id) if self.schema.substitutes.of(id).is_empty() => Shape::Element(id),
            Term::Element(head) => Shape::Group(Compositor::Choice, self.substitution_group(head)),
        };
        Ok(Some(Outline {
            shape,
            count: *count,
            span,
        }))
    }

    pub(super) fn group(
        &mut self,
        id: GroupId,
        count: Count,
        span: &'a Span,
    ) -> Result<Option<Outline<'a>>, TooWide> {
        let compositor = self.schema.components[id].compositor;
        let body = match self.groups.get(&id) {
            Some(&known) => known,
            None => with_stack(|| self.merged_members(id))?,
        };
        Ok(match *self[body].members {
            [] if compositor != Compositor::Choice || count.min == 0 => None,
            [only] if count == Count::ONCE => Some(only),
            _ => Some(Outline {
                shape: Shape::Group(compositor, body),
                count,
                span,
            }),
        })
    }

    /// The effective total range: how many children it matches.
    pub(super) fn children(&self, outline: Outline) -> Count {
        match outline.shape {
            Shape::Group(_, body) => product(outline.count, self[body].children),
            _ => outline.count,
        }
    }

    fn merged_members(&mut self, id: GroupId) -> Result<BodyId, TooWide> {
        let group = &self.schema.components[id];
        let (mut members, mut has_substitutes) = (Vec::new(), false);
        for particle in &group.particles {
            match self.particle(particle)? {
                Some(Outline {
                    shape: Shape::Group(inner, body),
                    count: Count::ONCE,
                    ..
                }) if inner == group.compositor => {
                    members.extend(&self[body].members);
                    has_substitutes |= self[body].has_substitutes;
                }
                other => members.extend(other),
            }
            if members.len() > self.widest {
                return Err(TooWide);
            }
        }
        let body = self.add(group.compositor, members, has_substitutes);
        self.groups.insert(id, body);
        Ok(body)
    }

    fn substitution_group(&mut self, head: ElementId) -> BodyId {
        if let Some(&known) = self.heads.get(&head) {
            return known;
        }
        let schema = self.schema;
        let member = |id| Outline {
            shape: Shape::Element(id),
            count: Count::ONCE,
            span: &schema.components[id].span,
        };
        let members = schema.substitutes.with_head(head).map(member).collect();
        let body = self.add(Compositor::Choice, members, true);
        self.heads.insert(head, body);
        body
    }

    fn add(
        &mut self,
        compositor: Compositor,
        members: Vec<Outline<'a>>,
        has_substitutes: bool,
    ) -> BodyId {
        let combine = |a: Count, b: Count| match compositor {
            Compositor::Choice => Count {
                min: a.min.min(b.min),
                max: a.max.max(b.max),
            },
            _ => Count {
                min: a.min.saturating_add(b.min),
                max: a.max.saturating_add(b.max),
            },
        };
        let children = members.iter().map(|&it| self.children(it)).reduce(combine);
        self.bodies.push(Rc::new(Body {
            members,
            has_substitutes,
            children: children.unwrap_or(Count { min: 0, max: 0 }),
            index: OnceCell::new(),
        }));
        BodyId(self.bodies.len() - 1)
    }
}

impl<'a> Index<BodyId> for Outlines<'a> {
    type Output = Rc<Body<'a>>;

    fn index(&self, id: BodyId) -> &Self::Output {
        &self.bodies[id.0]
    }
}

pub(super) fn product(a: Count, b: Count) -> Count {
    Count {
        min: a.min.saturating_mul(b.min),
        max: a.max.saturating_mul(b.max),
    }
}
