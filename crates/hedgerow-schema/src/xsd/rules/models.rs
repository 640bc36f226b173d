//! Consistent declarations and unique attribution in each content model (Structures §3.8.6).

use std::ptr;

use rustc_hash::FxHashSet;

use super::particles::{Leaf, Particles};
use super::{Schema, SecondPlace, shown};
use crate::determinism::{Ambiguity, Attribution, Rivalry};
use crate::report::Report;
use crate::xsd::component::{Content, ElementId, GroupId, Particle, Term, TypeDefId};

pub(super) fn check(schema: &Schema, report: &mut Report) {
    let components = schema.components;
    let mut census = Census::new(schema);
    let particles = Particles::new(schema);
    let mut attribution = Attribution::new(Rivalry::Overlap);
    let mut reported = FxHashSet::default();
    for (id, ty) in (0..).map(TypeDefId).zip(&components.types) {
        let Some(Content::Elements { particle, .. }) = ty.complex().map(|it| &it.content) else {
            continue;
        };
        if let Term::Group(group) = particle.term
            && census.take(group, report) == Rivals::Possible
            && let Err(ambiguity) = attribution.check(&particles, particle)
            && reported.insert(ambiguity.rivals.map(|it| ptr::from_ref(it.particle)))
        {
            report_ambiguity(schema, id, &attribution, &ambiguity, report);
        }
    }
    for id in (0..components.groups.len()).rev() {
        if census.groups[id] == 0 {
            census.take(GroupId(id as u32), report);
        }
    }
}

fn report_ambiguity<'a>(
    schema: &Schema,
    id: TypeDefId,
    attribution: &Attribution<Particles<'a>>,
    ambiguity: &Ambiguity<Leaf<'a>>,
    report: &mut Report,
) {
    let [first, second] = ambiguity.rivals;
    let child = match first.element().or(second.element()) {
        Some(element) => shown(&schema.components[element].name),
        None => "an element".to_owned(),
    };
    let name = |leaf: Leaf| match leaf.element() {
        Some(element) => shown(&schema.components[element].name),
        None => "a wildcard's element".to_owned(),
    };
    let when = match attribution.words.show(ambiguity.after, &name) {
        Some(children) => format!("after {children}"),
        None => "as the first child".to_owned(),
    };
    let message = format!(
        "the content of {} is ambiguous: {when}, {child} can match in two places",
        schema.type_phrase(id)
    );
    let error = second.particle.span.error(message);
    let error = if ptr::eq(first.particle, second.particle) {
        error.see(
            "this type reaches it through two references",
            &schema.components[id].span,
        )
    } else {
        error.see("the other place", &first.particle.span)
    };
    let help = if first.element().is_some() && second.element().is_some() {
        "XSD must tell which one a child matches without looking ahead: merge the two, or move \
         what they share out in front"
    } else {
        "XSD must tell which one a child matches without looking ahead: narrow the wildcard's \
         `namespace`, or put a required element between the two"
    };
    report.forgivable(error.with_help(help));
}

/// Whether two places in a model may match the same name.
#[derive(PartialEq, Eq)]
enum Rivals {
    None,
    Possible,
}

/// Goes over the elements of one model after another, entering a shared group once for each.
struct Census<'a> {
    schema: &'a Schema<'a>,
    /// The number of the current model, from 1.
    model: usize,
    /// For each group, the last model that had it.
    groups: Vec<usize>,
    /// For each name, the last model that had it, and where it first did.
    names: Vec<Option<(usize, ElementId, &'a Particle)>>,
    reported: FxHashSet<(ElementId, ElementId)>,
}

impl<'a> Census<'a> {
    fn new(schema: &'a Schema<'a>) -> Self {
        Self {
            schema,
            model: 0,
            groups: vec![0; schema.components.groups.len()],
            names: vec![None; schema.components.elements.len()],
            reported: FxHashSet::default(),
        }
    }

    /// Checks that the elements of one name have one type.
    fn take(&mut self, root: GroupId, report: &mut Report) -> Rivals {
        let schema = self.schema;
        self.model += 1;
        let mut rivals = Rivals::None;
        let mut pending: Vec<_> = schema.components[root].particles.iter().rev().collect();
        self.groups[root.0 as usize] = self.model;
        while let Some(particle) = pending.pop() {
            match particle.term {
                Term::Group(id) if self.groups[id.0 as usize] != self.model => {
                    self.groups[id.0 as usize] = self.model;
                    pending.extend(schema.components[id].particles.iter().rev());
                }
                Term::Group(_) | Term::Wildcard(_) => rivals = Rivals::Possible,
                Term::Element(head) => {
                    for element in schema.substitutes.with_head(head) {
                        match &mut self.names[schema.name_id(element).0 as usize] {
                            &mut Some((model, first, place)) if model == self.model => {
                                rivals = Rivals::Possible;
                                self.compare((first, place), (element, particle), report);
                            }
                            slot => *slot = Some((self.model, element, particle)),
                        }
                    }
                }
            }
        }
        rivals
    }

    fn compare(
        &mut self,
        (first, first_place): (ElementId, &Particle),
        (second, place): (ElementId, &Particle),
        report: &mut Report,
    ) {
        let (one, other) = (
            &self.schema.components[first],
            &self.schema.components[second],
        );
        if one.ty == other.ty || !self.reported.insert((first, second)) {
            return;
        }
        let message = format!(
            "element {} has {} here, and {} elsewhere in the same content",
            shown(&one.name),
            self.schema.type_phrase(other.ty),
            self.schema.type_phrase(one.ty),
        );
        let error = place
            .span
            .error(message)
            .see("the other place", &first_place.span);
        report.forgivable(error.with_help("give both the same named type, or rename one"));
    }
}
