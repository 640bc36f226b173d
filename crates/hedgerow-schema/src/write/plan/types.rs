//! Fits the attributes, children and text of one element to the target.

use hedgerow_grammar::Count;
use hedgerow_grammar::draft::{DefinitionId, Pattern};
use hedgerow_values::{Builtin, ValueSet};
use hedgerow_xml::{XSI_NAMESPACE, with_stack};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::attributes::Attributes;
use super::content::Content;
use super::roles::{self, Roles};
use super::{Body, Loss, Member, Planner, Target, Type, Use};
use crate::write::model::term::{Id, NameId, Term};
use crate::write::model::{Cause, Models};

type Uses<'a> = IndexMap<NameId, Use<'a>, FxBuildHasher>;

impl<'a> Planner<'a> {
    /// The number of the type for this content. Losses are laid to the first element that has it.
    pub(super) fn make_type(&mut self, id: Id, may_be_empty: bool, element: usize) -> usize {
        let draft = self.plan.source.draft;
        let definition = match self.terms()[id] {
            // The definition of a sole child names that child's type.
            Term::Reference(it) if !matches!(draft[it].pattern, Pattern::Element(_)) => Some(it),
            _ => None,
        };
        let mut content = self.content(id);
        // XSD needs no group for what only ever is a whole type.
        if let Some(definition) = definition.filter(|it| !self.plan.source.parts.contains(it))
            && self.plan.target == Target::Xsd
            && !content.is_value()
        {
            content = self.content(self.plan.source.definitions[definition.0]);
        }
        let mut uses = content.attributes.uses.clone();
        if self.plan.target == Target::Xsd {
            self.remove_instance_attributes(&mut uses, element);
        }
        let key = (
            id,
            may_be_empty,
            definition.is_none().then(|| self.merges[element].0),
        );
        if let Some(&known) = self.types.get(&key) {
            return known;
        }
        if content.has_ties {
            self.plan.report_on(Loss::Ties, element);
        }
        self.keep_one_id(&mut uses);
        let ty = Type {
            definition,
            element,
            is_variant: false,
            attributes: self.members(uses, &content.attributes.groups),
            wildcard: self.attribute_wildcard(&content.attributes, element),
            body: self.body(&content, may_be_empty, element),
        };
        self.types.insert(key, self.plan.types.len());
        self.plan.types.push(ty);
        self.plan.types.len() - 1
    }

    /// XSD declares the `xsi` attributes itself.
    fn remove_instance_attributes(&mut self, uses: &mut Uses, element: usize) {
        let count = uses.len();
        uses.retain(|&name, _| {
            let name = self.plan.name(name);
            let (is_instance, is_nil) = (*name.namespace == *XSI_NAMESPACE, &*name.local == "nil");
            self.plan.elements[element].is_nillable |= is_instance && is_nil;
            !is_instance
        });
        if uses.len() < count {
            self.plan.report_on(Loss::Instance, element);
        }
    }

    /// Both targets allow one ID to an element, and it has no default.
    fn keep_one_id(&mut self, uses: &mut Uses) {
        let mut has_id = false;
        for it in uses.values_mut() {
            let is_kept = match Roles::of(it.value, self.plan.terms()) {
                Roles::Always(Builtin::Id) => {
                    it.default.is_none() && !std::mem::replace(&mut has_id, true)
                }
                roles => roles != Roles::Sometimes,
            };
            if !is_kept {
                it.value = self.without_roles(it.value);
                let name = self.plan.name(it.name).local.clone();
                self.plan.report(Loss::Id, &name, self.plan.span_of(it));
            }
        }
    }

    fn without_roles(&mut self, value: Id) -> Id {
        let (plain, had_id) = roles::strip(value, self.terms());
        self.loses_ids |= had_id;
        plain
    }

    /// The uses in their order, with a group in place of its members if they are all unchanged.
    fn members(&mut self, uses: Uses<'a>, groups: &[DefinitionId]) -> Vec<Member<'a>> {
        let mut members: Vec<_> = uses.values().map(|&it| Some(Member::Use(it))).collect();
        let (mut pending, mut seen) = (
            Vec::from_iter(groups.iter().rev().copied()),
            FxHashSet::default(),
        );
        while let Some(id) = pending.pop() {
            let reference = self.terms().add(Term::Reference(id));
            let [group, body] =
                [reference, self.plan.source.definitions[id.0]].map(|it| self.content(it));
            let place = |it: &Use| {
                let (place, _, own) = uses.get_full(&it.name)?;
                (own == it && matches!(members[place], Some(Member::Use(_)))).then_some(place)
            };
            let places: Option<Vec<_>> = group.attributes.uses.values().map(place).collect();
            match places.as_deref() {
                _ if !seen.insert(id) => {}
                Some(places @ &[first, ..]) => {
                    places.iter().for_each(|&it| members[it] = None);
                    members[first] = Some(Member::Group(id));
                    self.plan
                        .mixtures
                        .extend((group.children != Id::EMPTY).then_some(id));
                    self.make_group(id, &group.attributes, &body.attributes.groups);
                }
                _ => pending.extend(body.attributes.groups.iter().rev()),
            }
        }
        members.into_iter().flatten().collect()
    }

    fn make_group(
        &mut self,
        id: DefinitionId,
        attributes: &Attributes<'a>,
        inner: &[DefinitionId],
    ) {
        if !self.plan.groups.contains_key(&id) {
            let members = with_stack(|| self.members(attributes.uses.clone(), inner));
            self.plan.groups.insert(id, members);
        }
    }

    fn body(&mut self, content: &Content, may_be_empty: bool, element: usize) -> Body {
        let is_xsd = self.plan.target == Target::Xsd;
        let (mut text, mut model) = (content.text, content.children);
        let keeps_roles = is_xsd && model == Id::EMPTY && !may_be_empty;
        match Roles::of(text, self.plan.terms()) {
            Roles::None => {}
            Roles::Always(_) if keeps_roles => {}
            _ => {
                text = self.without_roles(text);
                self.plan.report_on(Loss::Id, element);
            }
        }
        let has_text =
            !matches!(text, Id::EMPTY | Id::NOTHING) && !self.plan.values(text).is_empty_string();
        if may_be_empty {
            let empty = self.terms().add(Term::Value(ValueSet::empty_string()));
            text = self.terms().choice([text, empty]);
            model = self.terms().repeat(model, Count::OPTIONAL);
        }
        let model = self.merged(model);
        let model = self.fit_wildcards(model, element);
        if model == Id::EMPTY {
            return if has_text {
                Body::Value(text)
            } else {
                Body::Empty
            };
        }
        if !has_text {
            return Body::Children(self.model(model, element));
        }
        if !content.is_mixed {
            self.plan.report_on(Loss::Text, element);
        }
        if is_xsd {
            return Body::Mixed(self.model(model, element));
        }
        if !Models::is_free(model, self.terms()) {
            self.plan.report_on(Loss::Order, element);
        }
        Body::Mixed(Models::named_alphabet(model, self.terms()))
    }

    fn model(&mut self, mut model: Id, element: usize) -> Id {
        if self.plan.source.draft.is_verbatim {
            return model;
        }
        if let Some(all) = self.as_all(model) {
            return all;
        }
        let (mut first_cause, mut has_absorbed) = (None, false);
        loop {
            let terms = &mut self.plan.source.terms;
            let (fit, cause) = self.models.deterministic(model, terms);
            if cause == Some(Cause::Shuffle)
                && let Some(all) = self.as_one_all(model)
            {
                self.plan.report_on(Loss::Alternatives, element);
                return all;
            }
            first_cause = first_cause.or(cause);
            let terms = &self.plan.source.terms;
            let Some(rivals) = self.models.overlap(fit, terms) else {
                let losses = [
                    first_cause.map(Loss::Model),
                    has_absorbed.then_some(Loss::Wildcard),
                ];
                losses
                    .into_iter()
                    .flatten()
                    .for_each(|it| self.plan.report_on(it, element));
                return fit;
            };
            (model, has_absorbed) = (self.absorb(model, rivals), true);
        }
    }
}
