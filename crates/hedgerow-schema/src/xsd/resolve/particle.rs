//! Particles, model groups and wildcards (Structures §3.8 to §3.10).

use std::sync::Arc;

use hedgerow_grammar::{Count, NameSet};

use super::Builder;
use super::reference::Reference;
use crate::xsd::component::{Compositor, ElementId, Group, GroupId, Particle, Term};
use crate::xsd::compose::{Part, Space};
use crate::xsd::syntax::{Key, Node, Tag, digits, later};
use crate::xsd::wildcard::{Process, Wildcard};

impl<'a> Builder<'a, '_> {
    /// The particle for `node`. There is none if it is faulty, or may not occur.
    pub(super) fn particle(&mut self, part: &'a Part, node: Node<'a>) -> Option<Particle> {
        let count = self.count(node);
        let reference = Reference::of(part, node, Key::Ref);
        let term = match node.tag() {
            Tag::Element if node.has(Key::Ref) => {
                let index = self.find(Space::Element, reference?)?;
                Term::Element(ElementId(self.id(Space::Element, index)))
            }
            Tag::Element => Term::Element(self.local_element(part, node)),
            Tag::Any => Term::Wildcard(Arc::new(wildcard(part, node))),
            Tag::Group => Term::Group(GroupId(self.follow(Space::Group, reference?)?)),
            _ => {
                let group = self.nested(node, |builder| Some(builder.model_group(part, node)))?;
                Term::Group(self.components.add_group(group))
            }
        };
        let particle = Particle {
            term,
            count: count?,
            span: node.span(),
        };
        if self.is_all(&particle) && particle.count.max != 1 {
            return self.fail(
                &node.span_of(Key::MaxOccurs),
                "`maxOccurs` must be 1 for an `xs:all`",
            );
        }
        (particle.count.max > 0).then_some(particle)
    }

    pub(super) fn model_group(&mut self, part: &'a Part, node: Node<'a>) -> Group {
        let compositor = match node.tag() {
            Tag::All => Compositor::All,
            Tag::Choice => Compositor::Choice,
            _ => Compositor::Sequence,
        };
        let mut particles = Vec::with_capacity(node.children().count());
        for child in node.children() {
            let Some(particle) = self.particle(part, child) else {
                continue;
            };
            if compositor == Compositor::All && particle.count.max > 1 {
                self.report.error(later(
                    &child.span_of(Key::MaxOccurs),
                    "an element that repeats in `xs:all`",
                ));
            } else if self.is_all(&particle) {
                let message = format!(
                    "this group is an `xs:all`, which cannot be inside {}",
                    node.tag()
                );
                let help = "an `xs:all` must be the whole content of a type";
                self.report
                    .error(child.span_of(Key::Ref).error(message).with_help(help));
            }
            particles.push(particle);
        }
        Group {
            name: None,
            compositor,
            particles,
            span: node.span(),
        }
    }

    pub(super) fn is_all(&self, particle: &Particle) -> bool {
        matches!(particle.term, Term::Group(id) if self.components[id].compositor == Compositor::All)
    }

    fn count(&mut self, node: Node<'a>) -> Option<Count> {
        let written = |key| {
            if node.has(key) {
                node.get(key)
            } else {
                Some("1")
            }
        };
        let (min, max) = (written(Key::MinOccurs)?, written(Key::MaxOccurs)?);
        let (least, most) = (digits(min)?, digits(max));
        if most.is_some_and(|most| (least.len(), least) > (most.len(), most)) {
            let default = |key| if node.has(key) { "" } else { " by default" };
            let message = format!(
                "`minOccurs` is {min}{}, but `maxOccurs` is only {max}{}",
                default(Key::MinOccurs),
                default(Key::MaxOccurs)
            );
            return self.fail(&node.span_of(Key::MinOccurs), message);
        }
        Some(Count {
            min: saturated(least),
            max: most.map_or(Count::UNBOUNDED, saturated),
        })
    }
}

/// A finite count. No document is long enough to tell a larger one from the largest.
fn saturated(digits: &str) -> u64 {
    let push = |count: u64, digit: u8| {
        count
            .saturating_mul(10)
            .saturating_add(u64::from(digit - b'0'))
    };
    digits.bytes().fold(0, push).min(Count::UNBOUNDED - 1)
}

/// An `xs:any` or an `xs:anyAttribute`.
pub(super) fn wildcard(part: &Part, node: Node<'_>) -> Wildcard {
    let namespace = |word: &&str| match *word {
        "##targetNamespace" => NameSet::namespace(Arc::clone(&part.namespace)),
        "##local" => NameSet::namespace(""),
        uri => NameSet::namespace(uri),
    };
    let names = match node.get(Key::Namespace) {
        None | Some("##any") => NameSet::any(),
        Some("##other") => {
            NameSet::any().difference(&union(&["##targetNamespace", "##local"], &namespace))
        }
        Some(list) => union(
            &list.split_ascii_whitespace().collect::<Vec<_>>(),
            &namespace,
        ),
    };
    let process = match node.get(Key::ProcessContents) {
        Some("skip") => Process::Skip,
        Some("lax") => Process::Lax,
        _ => Process::Strict,
    };
    Wildcard {
        names,
        process,
        span: node.span(),
    }
}

/// Joins by halves, so that a long list does not take quadratic time.
fn union<T>(items: &[T], names: &impl Fn(&T) -> NameSet) -> NameSet {
    match items {
        [] => NameSet::default(),
        [only] => names(only),
        _ => {
            let (left, right) = items.split_at(items.len() / 2);
            union(left, names).union(&union(right, names))
        }
    }
}
