//! Writes a DTD: the parameter entities, each after those that it uses, and then the elements.

mod attribute;
mod layout;
mod namespaces;

use std::fmt::Write;

use hedgerow_grammar::Count;
use hedgerow_grammar::draft::{DefinitionId, Draft, Pattern};
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use self::layout::{comment, declaration, entity, external, general_entity};
use self::namespaces::Namespaces;
use super::Written;
use super::model::term::{Id, Label, NameId, Term};
use super::names::Names;
use super::plan::{Body, Loss, Plan, Target};

pub(super) fn write(draft: &Draft, file_name: &str) -> Written {
    let plan = Plan::new(draft, Target::Dtd);
    let is_declared = |&number: &usize| {
        let content = &plan.elements[number].origin.element.content;
        !draft.is_verbatim || !matches!(content, Pattern::Nothing)
    };
    let writer = Writer {
        declared: (0..plan.elements.len()).filter(is_declared).collect(),
        namespaces: Namespaces::of(&plan),
        plan,
        entities: String::new(),
        names: Names::default(),
        references: FxHashMap::default(),
        lists: FxHashMap::default(),
        reported: FxHashSet::default(),
    };
    writer.finish(file_name)
}

struct Writer<'a> {
    plan: Plan<'a>,
    /// The elements of the plan, in order, but for those that the source only names.
    declared: Vec<usize>,
    namespaces: Namespaces,
    /// The declarations of the parameter entities so far.
    entities: String,
    names: Names,
    /// The reference to the entity for each labelled model or value.
    references: FxHashMap<Id, String>,
    /// The lines that stand for each group of attributes.
    lists: FxHashMap<DefinitionId, Vec<String>>,
    /// The attributes whose widening has been reported, with their values.
    reported: FxHashSet<(NameId, Id)>,
}

impl Writer<'_> {
    fn finish(mut self, file_name: &str) -> Written {
        let bindings = self.namespaces.attributes();
        let bindings = self.list("xmlns.attributes", &[], bindings);

        let mut order = self.declared.clone();
        order.sort_by_key(|&it| self.plan.elements[it].origin.within);
        let elements: String = order
            .into_iter()
            .map(|it| self.element(it, &bindings))
            .collect();
        let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        let draft = self.plan.source.draft;
        text.extend([
            comment(&draft.documentation),
            self.entities,
            elements,
            draft.externals.iter().map(external).collect(),
            draft.entities.iter().map(general_entity).collect(),
        ]);
        Written {
            files: vec![(file_name.to_owned(), text)],
            approximations: self.plan.approximations,
        }
    }

    fn element(&mut self, number: usize, bindings: &[String]) -> String {
        let element = &self.plan.elements[number];
        let Some(ty) = element.ty.map(|it| &self.plan.types[it]) else {
            unreachable!("in a plan for a DTD, every element has a type");
        };
        let (name, mut text) = (
            self.namespaces.element(&element.name),
            format!("\n{}", comment(&element.documentation)),
        );
        let (body, members) = (ty.body, ty.attributes.clone());
        let content = match body {
            Body::Empty | Body::Children(Id::NOTHING) => "EMPTY".to_owned(),
            Body::Value(value) => {
                if !self.plan.values(value).is_any() {
                    self.plan.report_on(Loss::Value, number);
                }
                "(#PCDATA)".to_owned()
            }
            Body::Mixed(Id::NOTHING) => "(#PCDATA)".to_owned(),
            Body::Mixed(choice) if self.is_everything(choice) => "ANY".to_owned(),
            Body::Mixed(choice) => format!("(#PCDATA | {})*", self.alternatives(choice)),
            Body::Children(model) => match self.particle(model) {
                model if model.starts_with('(') => model,
                model => format!("({model})"),
            },
        };
        text.push_str(&declaration(&format!("<!ELEMENT {name}"), &content));
        let mut lines = bindings.to_vec();
        lines.extend(self.attributes(&members));
        if !lines.is_empty() {
            text.push_str(&comment(&self.documentation(&members)));
            let _ = writeln!(text, "<!ATTLIST {name}\n  {}>", lines.join("\n  "));
        }
        text
    }

    /// Whether a choice, which has no name twice, has every element.
    fn is_everything(&self, choice: Id) -> bool {
        let terms = self.plan.terms();
        let is_declared = |(_, number): &(_, usize)| self.declared.binary_search(number).is_ok();
        terms.measures(choice).size == self.declared.len() as u64
            && terms.children(choice).iter().all(is_declared)
    }

    /// A name, or a group in parentheses, with or without a count. An entity counts as either.
    fn particle(&mut self, id: Id) -> String {
        let is_class = self.plan.terms().measures(id).is_class;
        with_stack(|| match self.plan.terms()[id].clone() {
            Term::Child(name, _) => self.namespaces.element(self.plan.name(name)),
            Term::Labelled(Label::Note(_), body) => self.particle(body),
            Term::Labelled(Label::Definition(definition), body) if !is_class => {
                self.reference(id, definition, |this| this.particle(body))
            }
            Term::Repeat(body, count) => {
                let body = match self.particle(body) {
                    body if body.ends_with(['?', '*', '+', ';']) => format!("({body})"),
                    body => body,
                };
                match count {
                    Count::OPTIONAL => body + "?",
                    Count::ONE_OR_MORE => body + "+",
                    _ => body + "*",
                }
            }
            Term::Sequence(members) => {
                let members: Vec<_> = members.iter().map(|&it| self.particle(it)).collect();
                format!("({})", members.join(", "))
            }
            _ => format!("({})", self.alternatives(id)),
        })
    }

    /// The members of a choice, without parentheses. So an entity for names suits mixed content too.
    fn alternatives(&mut self, id: Id) -> String {
        let is_class = self.plan.terms().measures(id).is_class;
        with_stack(|| match self.plan.terms()[id].clone() {
            Term::Labelled(Label::Note(_), body) => self.alternatives(body),
            Term::Labelled(Label::Definition(definition), body) if is_class => {
                self.reference(id, definition, |this| this.alternatives(body))
            }
            Term::Choice(members) => {
                let members: Vec<_> = members.iter().map(|&it| self.alternatives(it)).collect();
                members.join(" | ")
            }
            _ => self.particle(id),
        })
    }

    /// A reference to the entity for a labelled term, which is declared if it is new.
    fn reference(
        &mut self,
        id: Id,
        definition: DefinitionId,
        text: impl FnOnce(&mut Self) -> String,
    ) -> String {
        if let Some(known) = self.references.get(&id) {
            return known.clone();
        }
        let (text, definition) = (text(self), &self.plan.source.draft[definition]);
        let name = self.names.claim(&definition.name.local);
        let head = format!("<!ENTITY % {name}");
        self.entities.extend([
            "\n",
            &comment(&definition.documentation),
            &declaration(&head, &format!("\"{text}\"")),
        ]);
        self.references
            .entry(id)
            .or_insert(format!("%{name};"))
            .clone()
    }

    /// What stands for some lines of an attribute list: an entity, if one can hold them.
    fn list(&mut self, wish: &str, documentation: &[String], lines: Vec<String>) -> Vec<String> {
        // An entity's text is read twice, and a character reference would not survive that.
        if lines.is_empty() || lines.iter().any(|it| it.contains("&#")) {
            return lines;
        }
        let name = self.names.claim(wish);
        self.entities
            .extend(["\n", &comment(documentation), &entity(&name, &lines)]);
        vec![format!("%{name};")]
    }
}
