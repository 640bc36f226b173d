//! The attributes and the simple types of a plan, as components.

use std::sync::Arc;

use hedgerow_grammar::draft::{Attribute, Component, Fixed, Pattern};
use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::{Builtin, Datatype, NoContext, SetKind, ValueSet};
use hedgerow_xml::with_stack;

use super::{Assembly, Subject};
use crate::drafting::{choice, documented, repeat, sequence};
use crate::write::model::term::{Id, Label, Term};
use crate::write::plan::{Loss, Member, Use};
use crate::write::xsd::datatype::nearest_datatype;

impl Assembly<'_, '_> {
    pub(super) fn attributes(&mut self, members: &[Member]) -> Vec<Pattern> {
        let member = |member: &Member| match *member {
            Member::Use(used) => repeat(
                self.attribute(used),
                if used.is_required {
                    Count::ONCE
                } else {
                    Count::OPTIONAL
                },
            ),
            Member::Group(id) => self.define_as(
                Subject::Attributes(id),
                id,
                Arc::clone(&self.main),
                Component::AttributeGroup,
                |this| sequence(this.attributes(&this.plan.groups[&id].clone())),
            ),
        };
        members.iter().map(member).collect()
    }

    /// One in another namespace is global, as is usual, where it has its commonest value.
    fn attribute(&mut self, used: Use) -> Pattern {
        let name = self.plan.name(used.name).clone();
        let mut attribute = Attribute::new(NameSet::from(name.clone()), self.value(used.value));
        if self.inexact[&used.value] && self.reported.insert((used.name, used.value)) {
            self.plan
                .report(Loss::AttributeValue, &name.local, self.plan.span_of(&used));
        }
        let is_foreign = !name.namespace.is_empty() && name.namespace != self.main;
        if is_foreign && self.globals[&used.name] == used.value {
            let global = Pattern::Attribute(attribute.clone().into());
            attribute.global = Some(self.define(Subject::Attribute(used.name), name, None, |_| {
                (Component::Attribute, global, Vec::new())
            }));
        }
        let values = used
            .default
            .filter(|_| !used.is_required)
            .map(|text| (text, self.plan.values(used.value)));
        if let Some((text, values)) =
            values.filter(|(text, values)| values.contains(text, &NoContext))
        {
            attribute.default = Some(text.to_owned());
            if let Some((datatype, [_])) = values.constants() {
                let declared = Pattern::Value(ValueSet::of(datatype.clone()));
                attribute.fixed = Some(Fixed {
                    text: text.to_owned(),
                    declared,
                });
            }
        }
        Pattern::Documented(
            Box::new(used.documentation.to_vec().into()),
            Pattern::Attribute(attribute.into()).into(),
        )
    }

    /// Also notes in `inexact` whether it had to be widened.
    pub(super) fn value(&mut self, id: Id) -> Pattern {
        let term = self.plan.terms()[id].clone();
        let members = |this: &mut Self| {
            with_stack(|| flat_choice(term.members().iter().map(|&it| this.value(it)).collect()))
        };
        let mut is_exact = true;
        let pattern = match &term {
            Term::Text => Pattern::Value(ValueSet::of(Datatype::builtin(Builtin::String))),
            Term::Empty => Pattern::Value(ValueSet::blank()),
            Term::Value(values) => {
                let sets = match values.kind() {
                    SetKind::Union(sets) => sets,
                    _ => std::slice::from_ref(values),
                };
                is_exact = sets
                    .iter()
                    .all(|it| it.constants().is_some() || nearest_datatype(it).1);
                choice(sets.iter().cloned().map(Pattern::Value).collect())
            }
            &Term::Labelled(Label::Definition(source), _) => self.define_as(
                Subject::Term(id),
                source,
                Arc::clone(&self.main),
                Component::SimpleType,
                members,
            ),
            &Term::Labelled(Label::Note(note), _) => {
                documented(self.plan.source.notes[note].to_vec(), members(self))
            }
            Term::Repeat(..) => flat_choice(vec![members(self), Pattern::Value(ValueSet::blank())]),
            _ => members(self),
        };
        let is_inexact = !is_exact || term.members().iter().any(|it| self.inexact[it]);
        self.inexact.insert(id, is_inexact);
        pattern
    }
}

fn flat_choice(members: Vec<Pattern>) -> Pattern {
    let flat = members
        .into_iter()
        .flat_map(|mut member| match &mut member {
            Pattern::Choice(inner) => std::mem::take(inner),
            _ => vec![member],
        });
    choice(flat.collect())
}

pub(super) fn is_builtin(values: &ValueSet) -> bool {
    match values.kind() {
        SetKind::Any => true,
        SetKind::Datatype(datatype) => *datatype == Datatype::builtin(datatype.nearest_builtin()),
        _ => false,
    }
}
