//! Merges the declarations that compete for a name.
//!
//! For a DTD those are all the declarations of the name. For XSD they are those in one content
//! model, and merging their models makes their children compete in turn. This subset construction
//! gives the least single-type grammar that includes the draft (Schwentick §5.3).

use hedgerow_grammar::draft::{Component, DefinitionId};
use hedgerow_grammar::{ConstraintKind, Count, ExpandedName, sorted};
use hedgerow_xml::XSI_NAMESPACE;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Element, Loss, Planner, Target};
use crate::write::model::gathered;
use crate::write::model::term::{Id, NameId, Term};

/// Subsets can be exponentially many. Beyond this many for each declaration, names alone decide.
const MOST_MERGES: usize = 20;

impl Planner<'_> {
    pub(super) fn make_elements(&mut self) {
        let start = self.content(self.plan.source.start).children;
        self.find_namesakes(start);
        let roots = self.merged(start);
        for (name, number) in self.terms().children(roots) {
            if self.terms()[name].is_finite() {
                self.plan.roots.push(number);
            } else {
                let span = self.plan.source.elements[number].element.span.as_ref();
                self.plan.report(Loss::RootWildcard, "", span);
            }
        }
        if self.plan.target == Target::Dtd {
            self.merges.extend(self.namesakes.clone());
        }
        while let Some((name, declarations)) =
            self.merges.get_index(self.plan.elements.len()).cloned()
        {
            self.make_element(name, &declarations);
        }
        for element in sorted(self.blurred.drain()) {
            self.plan.report_on(Loss::Types, element);
        }
        self.keep_sound_constraints();
    }

    fn find_namesakes(&mut self, start: Id) {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.terms()[id] {
                _ if !seen.insert(id) => {}
                Term::Child(name, declaration) => {
                    if self.terms()[name].is_finite() {
                        self.namesakes.entry(name).or_default().push(declaration);
                    }
                    let content = self.all_content(declaration);
                    pending.push(self.content(content).children);
                }
                _ => pending.extend(self.terms()[id].members().iter().rev()),
            }
        }
        self.namesakes
            .values_mut()
            .for_each(|it| it.sort_unstable());
    }

    /// The model, with one element of the plan for each name. Wildcards stay as they are.
    pub(super) fn merged(&mut self, model: Id) -> Id {
        let mut rivals = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for (name, declaration) in self.terms().children(model) {
            if self.namesakes.contains_key(&name) {
                rivals.entry(name).or_default().push(declaration);
            }
        }
        let is_local = self.plan.target == Target::Dtd
            || self.merges.len() > MOST_MERGES * self.plan.source.elements.len();
        let (mut numbers, mut contested) = (FxHashMap::default(), FxHashMap::default());
        for (name, own) in rivals {
            let declarations = if is_local {
                self.namesakes[&name].clone()
            } else {
                sorted(own)
            };
            let kinds = self.count_kinds(&declarations);
            contested.extend((kinds > 1).then_some((name, kinds)));
            numbers.insert(name, self.merges.insert_full((name, declarations)).0);
        }
        if !contested.is_empty() {
            let blurred = self.offered_in_part(model, &contested);
            self.blurred
                .extend(blurred.iter().map(|name| numbers[name]));
        }
        self.terms().substitute(model, |terms, id| {
            let name = match terms[id] {
                Term::Child(name, _) => name,
                // A name for the choice of one element's definitions has nothing left to name.
                Term::Labelled(_, body)
                    if terms.measures(body).is_class && !contested.is_empty() =>
                {
                    match *terms[body]
                        .members()
                        .iter()
                        .map(|&it| &terms[it])
                        .collect::<Vec<_>>()
                    {
                        [&Term::Child(name, _), ref others @ ..]
                            if !others.is_empty()
                                && others.iter().all(
                                    |it| matches!(it, Term::Child(other, _) if *other == name),
                                ) =>
                        {
                            name
                        }
                        _ => return None,
                    }
                }
                _ => return None,
            };
            Some(terms.add(Term::Child(name, *numbers.get(&name)?)))
        })
    }

    fn count_kinds(&self, declarations: &[usize]) -> usize {
        let kinds = declarations.iter().map(|&it| self.plan.source.kind(it));
        kinds.collect::<foldhash::HashSet<_>>().len()
    }

    /// The names that some place in the model offers with fewer than all their kinds.
    fn offered_in_part(&mut self, model: Id, contested: &FxHashMap<NameId, usize>) -> Vec<NameId> {
        let model = gathered(model, self.terms());
        let terms = self.plan.terms();
        let mut partial = Vec::new();
        for choice in terms.frontier(model, |it| terms.measures(it).is_class) {
            let mut offers = FxHashMap::<_, Vec<_>>::default();
            for (name, declaration) in terms.children(choice) {
                if contested.contains_key(&name) {
                    offers.entry(name).or_default().push(declaration);
                }
            }
            partial.extend(
                offers
                    .iter()
                    .filter(|(name, it)| self.count_kinds(it) < contested[name])
                    .map(|it| *it.0),
            );
        }
        partial
    }

    fn make_element(&mut self, name: NameId, declarations: &[usize]) {
        let (source, number) = (&self.plan.source, self.plan.elements.len());
        let kinds: Vec<_> = declarations
            .iter()
            .map(|&it| source.kind(it).clone())
            .collect();
        let mut documentation = IndexSet::<_, foldhash::fast::RandomState>::default();
        for origin in declarations.iter().map(|&it| source.elements[it]) {
            let outer = origin
                .owner
                .into_iter()
                .flat_map(|it| &source.draft[it].documentation);
            documentation.extend(outer.chain(&origin.element.documentation));
        }
        let is_xsd = self.plan.target == Target::Xsd;
        let is_nillable = kinds.iter().any(|it| it.is_nillable);
        let is_alike = is_xsd && kinds.iter().all(|it| it.default == kinds[0].default);
        let default = kinds[0].default.filter(|_| is_alike);
        let may_be_empty =
            (is_nillable && !is_xsd) || (!is_alike && kinds.iter().any(|it| it.default.is_some()));
        self.plan.elements.push(Element {
            name: self.plan.name(name).clone(),
            origin: source.elements[declarations[0]],
            documentation: documentation.into_iter().cloned().collect(),
            is_merged: declarations.len() > 1,
            ty: None,
            is_nillable,
            default,
            constraints: kinds[0].constraints,
        });
        if kinds
            .iter()
            .any(|it| it.is_nillable != is_nillable || it.constraints != kinds[0].constraints)
        {
            self.blurred.insert(number);
            self.plan.elements[number].constraints = &[];
        }
        let variants = sorted(declarations.iter().flat_map(|&it| self.other_variants(it)));
        if is_xsd && !variants.is_empty() {
            self.loses_ids = true;
            self.plan.report_on(Loss::Variants, number);
            for variant in variants
                .into_iter()
                .chain(kinds.iter().flat_map(|it| it.variants.iter().copied()))
            {
                let content = self.terms().add(Term::Reference(variant));
                let ty = self.make_type(content, false, number);
                self.plan.types[ty].is_variant = true;
            }
            return;
        }
        let contents: Vec<_> = declarations
            .iter()
            .map(|&it| self.all_content(it))
            .collect();
        let mut parts = vec![self.terms().choice(contents)];
        for (is_needed, local) in [
            (!variants.is_empty(), "type"),
            (is_nillable && !is_xsd, "nil"),
        ] {
            if is_needed {
                let attribute = self
                    .plan
                    .source
                    .any_attribute(ExpandedName::new(XSI_NAMESPACE, local));
                parts.push(self.terms().repeat(attribute, Count::OPTIONAL));
                self.plan.report_on(Loss::Ties, number);
            }
        }
        let content = self.terms().sequence(parts);
        self.plan.elements[number].ty = Some(self.make_type(content, may_be_empty, number));
    }

    /// The complex types, other than its own, that `xsi:type` may name in place of a complex type.
    fn other_variants(&mut self, declaration: usize) -> Vec<DefinitionId> {
        let source = &self.plan.source;
        let (draft, kind) = (source.draft, source.kind(declaration).clone());
        let own = match source.terms[kind.content] {
            Term::Reference(id) => Some(id),
            _ => None,
        };
        let is_open = !source.elements[declaration].element.names.is_finite()
            || own.is_some_and(|it| matches!(draft[it].component, Some(Component::AnyType)));
        let mut others = kind.variants.to_vec();
        others
            .retain(|&it| !is_open && Some(it) != own && source.definitions[it.0] != kind.content);
        if !others.is_empty() {
            let content = self.content(kind.content);
            others.retain(|_| !content.is_value() || content.is_hollow());
        }
        others
    }

    /// The content that an element can have, with or without an `xsi:type`.
    fn all_content(&mut self, declaration: usize) -> Id {
        let own = self.plan.source.kind(declaration).content;
        let variants = self.other_variants(declaration).into_iter();
        let others: Vec<_> = variants
            .map(|it| self.terms().add(Term::Reference(it)))
            .collect();
        self.terms().choice([own].into_iter().chain(others))
    }

    /// A constraint can be declared on one element only, and a reference needs its key. If that
    /// fails for one, all are left out.
    fn keep_sound_constraints(&mut self) {
        let constraints = &self.plan.source.draft.constraints;
        let (mut owners, mut is_wanted) =
            (vec![0; constraints.len()], vec![false; constraints.len()]);
        for (element, (_, declarations)) in self.plan.elements.iter().zip(&self.merges) {
            element.constraints.iter().for_each(|&it| owners[it] += 1);
            let wanted = declarations
                .iter()
                .flat_map(|&it| self.plan.source.kind(it).constraints);
            wanted.for_each(|&it| is_wanted[it] = true);
        }
        let is_kept = self.plan.target == Target::Xsd
            && constraints
                .iter()
                .enumerate()
                .all(|(number, it)| match it.kind {
                    _ if !is_wanted[number] => true,
                    ConstraintKind::KeyRef(key) => owners[number] == 1 && owners[key.index()] == 1,
                    _ => owners[number] == 1,
                });
        if is_kept {
            return;
        }
        self.plan
            .elements
            .iter_mut()
            .for_each(|it| it.constraints = &[]);
        for (constraint, _) in constraints.iter().zip(is_wanted).filter(|it| it.1) {
            self.plan.report(
                Loss::Constraint,
                &constraint.name.local,
                Some(&constraint.span),
            );
        }
    }
}
