//! Decides which parts of a plan become top-level components, and what they are called.
//!
//! Only roots are global elements, so that no other element becomes a root. A type has a name if
//! its author gave it one or if it is needed twice.

mod census;
mod values;

use std::sync::Arc;

use hedgerow_grammar::draft::{
    Attribute, Component, Definition, DefinitionId, Documentation, Draft, Element, Pattern,
    Process, Wildcard,
};
use hedgerow_grammar::{Count, ExpandedName};
use hedgerow_values::NoContext;
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use self::census::{Uses, commonest_values, main_namespace};
use self::values::is_builtin;
use crate::drafting::{choice, repeat, sequence};
use crate::write::model::term::{Id, Label, NameId, Term};
use crate::write::plan::{Body, LAX, Loss, Plan};
use crate::xsd::NAMESPACE;

/// The plan as a draft of components, and the order in which to write them.
pub(super) fn of(plan: &mut Plan) -> (Draft, Vec<DefinitionId>) {
    let source = plan.source.draft;
    let main = main_namespace(plan);
    let named = source
        .prefixes
        .iter()
        .filter(|it| !it.0.is_empty())
        .cloned();
    let mut assembly = Assembly {
        draft: Draft {
            documentation: source.documentation.clone(),
            prefixes: named.chain([(String::new(), main.to_string())]).collect(),
            constraints: source.constraints.clone(),
            ..Draft::default()
        },
        main,
        uses: Uses::of(plan),
        ids: FxHashMap::default(),
        ranks: Vec::new(),
        globals: commonest_values(plan),
        inexact: FxHashMap::default(),
        reported: FxHashSet::default(),
        plan,
    };
    assembly.name_constraints();
    // A variant comes first, since it must have exactly its name.
    for number in 0..assembly.plan.types.len() {
        if assembly.plan.types[number].is_variant {
            assembly.named_type(number);
        }
    }
    for root in assembly.plan.roots.clone() {
        assembly.child(root);
    }
    let mut order: Vec<_> = (0..assembly.ranks.len()).map(DefinitionId).collect();
    order.sort_by_key(|it| assembly.ranks[it.0]);
    (assembly.draft, order)
}

/// What a component is made for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Element(usize),
    Type(usize),
    /// A labelled model or value.
    Term(Id),
    /// The text of a type that has attributes too.
    Text(Id),
    Attributes(DefinitionId),
    Attribute(NameId),
    AnyType,
}

struct Assembly<'p, 'a> {
    plan: &'p mut Plan<'a>,
    draft: Draft,
    /// The namespace of the main file.
    main: Arc<str>,
    uses: Uses,
    ids: FxHashMap<Subject, DefinitionId>,
    /// For each component, the definition of the source that it comes from.
    ranks: Vec<Option<DefinitionId>>,
    /// The value of each global attribute.
    globals: FxHashMap<NameId, Id>,
    /// Whether each value that has been made is wider than the plan's.
    inexact: FxHashMap<Id, bool>,
    /// The attributes whose widening has been reported, with their values.
    reported: FxHashSet<(NameId, Id)>,
}

impl Assembly<'_, '_> {
    /// A constraint is in the namespace of the file that declares its element.
    fn name_constraints(&mut self) {
        for number in 0..self.plan.elements.len() {
            for &constraint in self.plan.elements[number].constraints {
                self.draft.constraints[constraint].name.namespace = self.home(number);
            }
        }
    }

    /// The namespace of the file for an element and its type.
    fn home(&self, element: usize) -> Arc<str> {
        let own = &self.plan.elements[element].name.namespace;
        Arc::clone(if own.is_empty() && !self.uses.roots.contains(&element) {
            &self.main
        } else {
            own
        })
    }

    /// A reference to the component for `subject`, which `make` makes if it is new.
    fn define(
        &mut self,
        subject: Subject,
        name: ExpandedName,
        rank: Option<DefinitionId>,
        make: impl FnOnce(&mut Self) -> (Component, Pattern, Documentation),
    ) -> DefinitionId {
        if let Some(&known) = self.ids.get(&subject) {
            return known;
        }
        let id = DefinitionId(self.ranks.len());
        self.ids.insert(subject, id);
        self.ranks.push(rank);
        self.draft.definitions.push(Definition {
            name,
            ..Definition::new("", Pattern::Empty)
        });
        let (component, pattern, documentation) = with_stack(|| make(self));
        let definition = &mut self.draft.definitions[id.0];
        (
            definition.component,
            definition.pattern,
            definition.documentation,
        ) = (Some(component), pattern, documentation);
        id
    }

    /// The same for a component that is called and documented as a definition of the source is.
    fn define_as(
        &mut self,
        subject: Subject,
        source: DefinitionId,
        home: Arc<str>,
        component: Component,
        make: impl FnOnce(&mut Self) -> Pattern,
    ) -> Pattern {
        let definition = &self.plan.source.draft[source];
        let name = ExpandedName::new(home, Arc::clone(&definition.name.local));
        Pattern::Reference(self.define(subject, name, Some(source), |this| {
            (component, make(this), definition.documentation.clone())
        }))
    }

    fn child(&mut self, number: usize) -> Pattern {
        let element = &self.plan.elements[number];
        let component = match element.constraints {
            _ if self.uses.roots.contains(&number) => Component::Element { head: None },
            [] => return self.element(number),
            // Their names may be declared only once.
            _ => Component::Group,
        };
        let (name, rank) = (
            ExpandedName::new(self.home(number), Arc::clone(&element.name.local)),
            element.origin.within,
        );
        Pattern::Reference(self.define(Subject::Element(number), name, rank, |this| {
            (component, this.element(number), Vec::new())
        }))
    }

    fn element(&mut self, number: usize) -> Pattern {
        let content = match self.plan.elements[number].ty {
            Some(ty) if self.is_named(ty) => self.named_type(ty),
            Some(ty) => with_stack(|| self.content(ty)),
            None => {
                let name = ExpandedName::new(NAMESPACE, "anyType");
                Pattern::Reference(self.define(Subject::AnyType, name, None, |_| {
                    (Component::AnyType, Pattern::Empty, Vec::new())
                }))
            }
        };
        let element = &self.plan.elements[number];
        let body = element.ty.map(|it| self.plan.types[it].body);
        let fits = |text: &&str| match body {
            Some(Body::Value(value)) => self.plan.values(value).contains(text, &NoContext),
            _ => false,
        };
        Pattern::Element(Box::new(Element {
            is_nillable: element.is_nillable,
            default: element.default.filter(fits).map(String::from),
            constraints: element.constraints.to_vec(),
            documentation: if self.is_documented_by_type(number) {
                Vec::new()
            } else {
                element.documentation.clone()
            },
            ..Element::new(element.name.clone(), content)
        }))
    }

    /// Whether an element is written several times, and has a named type all to itself.
    fn is_documented_by_type(&self, number: usize) -> bool {
        let count = self.uses.elements[number];
        count > 1
            && self.plan.elements[number].ty.is_some_and(|it| {
                self.uses.types[it] == count
                    && self.plan.types[it].element == number
                    && self.is_named(it)
            })
    }

    fn is_named(&self, number: usize) -> bool {
        let ty = &self.plan.types[number];
        let has_name = |value| match &self.plan.terms()[value] {
            Term::Text | Term::Labelled(Label::Definition(_), _) => true,
            Term::Value(values) => is_builtin(values),
            _ => false,
        };
        match ty.body {
            _ if ty.is_variant => true,
            Body::Value(value)
                if ty.attributes.is_empty() && ty.wildcard.is_none() && has_name(value) =>
            {
                false
            }
            _ => {
                ty.definition.is_some()
                    || self.uses.types[number] > 1
                    || self.is_local_definition(ty.element)
            }
        }
    }

    /// Whether an element was a definition, whose name only its type can keep.
    fn is_local_definition(&self, number: usize) -> bool {
        self.plan.elements[number].origin.owner.is_some() && !self.uses.roots.contains(&number)
    }

    fn named_type(&mut self, number: usize) -> Pattern {
        let (ty, source) = (&self.plan.types[number], self.plan.source.draft);
        let element = &self.plan.elements[ty.element];
        let is_own = self.uses.types[number] == self.uses.elements[ty.element];
        let (mut home, mut documentation) = (self.home(ty.element), Vec::new());
        let local = match (ty.definition, element.origin.owner) {
            (Some(definition), _) => {
                if source[definition].lineage.is_some() {
                    home = Arc::clone(&source[definition].name.namespace);
                }
                documentation.clone_from(&source[definition].documentation);
                &source[definition].name.local
            }
            (None, Some(owner)) if is_own && !element.is_merged => &source[owner].name.local,
            (None, _) => &element.name.local,
        };
        if self.is_documented_by_type(ty.element) {
            documentation.extend_from_slice(&element.documentation);
        }
        let (name, rank) = (
            ExpandedName::new(home, Arc::clone(local)),
            ty.definition.or(element.origin.within),
        );
        let is_simple =
            matches!(ty.body, Body::Value(_)) && ty.attributes.is_empty() && ty.wildcard.is_none();
        let component = if is_simple {
            Component::SimpleType
        } else {
            Component::ComplexType
        };
        Pattern::Reference(self.define(Subject::Type(number), name, rank, |this| {
            (component, this.content(number), documentation)
        }))
    }

    fn content(&mut self, number: usize) -> Pattern {
        let ty = &self.plan.types[number];
        let (body, element, wildcard) = (ty.body, ty.element, ty.wildcard.clone());
        let mut members = self.attributes(&ty.attributes.clone());
        let wildcard =
            wildcard.map(|names| Pattern::Attribute(Attribute::new(names, Pattern::Text).into()));
        members.extend(wildcard.map(|it| repeat(it, Count::ZERO_OR_MORE)));
        match body {
            Body::Empty => {}
            Body::Children(model) => members.push(self.model(model)),
            Body::Mixed(model) => {
                members.push(Pattern::Shuffle(vec![Pattern::Text, self.model(model)]))
            }
            Body::Value(value) => {
                let mut text = self.value(value);
                if self.inexact[&value] {
                    self.plan.report_on(Loss::Value, element);
                }
                // Only a type with a name can be extended by attributes.
                let has_name = matches!(&text, Pattern::Reference(_))
                    || matches!(&text, Pattern::Value(it) if is_builtin(it));
                if !members.is_empty() && !has_name {
                    let owner = &self.plan.elements[element];
                    let name =
                        ExpandedName::new(self.home(element), format!("{}.text", owner.name.local));
                    text = Pattern::Reference(self.define(
                        Subject::Text(value),
                        name,
                        owner.origin.within,
                        |_| (Component::SimpleType, text, Vec::new()),
                    ));
                }
                members.push(text);
            }
        }
        sequence(members)
    }

    fn model(&mut self, id: Id) -> Pattern {
        let term = self.plan.terms()[id].clone();
        let members = |this: &mut Self| -> Vec<_> {
            with_stack(|| term.members().iter().map(|&it| this.model(it)).collect())
        };
        match term {
            Term::Child(name, number) if self.plan.terms()[name].is_finite() => self.child(number),
            Term::Child(name, number) => {
                let names = self.plan.terms()[name].clone();
                Pattern::Wildcard(Box::new(Wildcard {
                    is_for_attributes: false,
                    meaning: Pattern::Element(Element::new(names.clone(), Pattern::Empty).into()),
                    process: if number == LAX {
                        Process::Lax
                    } else {
                        Process::Skip
                    },
                    names,
                }))
            }
            Term::Labelled(Label::Definition(source), _) => {
                match self.ids.get(&Subject::Term(id)) {
                    Some(&known) => Pattern::Reference(known),
                    None => self.define_as(
                        Subject::Term(id),
                        source,
                        self.home_of_group(id),
                        Component::Group,
                        |this| sequence(members(this)),
                    ),
                }
            }
            Term::Labelled(Label::Note(note), _) => Pattern::Documented(
                Box::new(self.plan.source.notes[note].to_vec().into()),
                sequence(members(self)).into(),
            ),
            Term::Repeat(_, count) => repeat(sequence(members(self)), count),
            Term::Shuffle(_) => Pattern::Shuffle(members(self)),
            Term::Choice(_) | Term::Nothing => choice(members(self)),
            _ => {
                let runs = self.plan.terms().runs(id).into_iter();
                sequence(
                    runs.map(|(it, count)| repeat(with_stack(|| self.model(it)), count))
                        .collect(),
                )
            }
        }
    }

    /// That of its first child, unless it has one of the main file's.
    fn home_of_group(&self, id: Id) -> Arc<str> {
        let terms = self.plan.terms();
        let children = terms
            .children(id)
            .into_iter()
            .filter(|it| terms[it.0].is_finite());
        let homes: Vec<_> = children.map(|it| self.home(it.1)).collect();
        Arc::clone(
            homes
                .first()
                .filter(|_| !homes.contains(&self.main))
                .unwrap_or(&self.main),
        )
    }
}
