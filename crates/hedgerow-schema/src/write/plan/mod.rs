//! The widening that XSD and DTDs share: from any draft to the nearest that they can declare.
//!
//! | step | module | result |
//! | --- | --- | --- |
//! | intern the draft, and find its dead ends | `source` | terms |
//! | take each element's content apart | `content`, `attributes` | attributes, children and text |
//! | merge the declarations that a name cannot tell apart | `elements` | elements |
//! | fit wildcards, shuffles and choices to the target | `wildcard`, `lax`, `all`, `types` | types |
//!
//! A step adds documents, and drops only those that the target rules out. It reports a [`Loss`] unless
//! it is sure that it changes none.

mod all;
mod attributes;
mod content;
mod elements;
mod lax;
mod loss;
mod roles;
mod source;
mod types;
mod wildcard;

use hedgerow_grammar::draft::{DefinitionId, Draft};
use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Code, Diagnostic, Span};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(super) use self::attributes::{Member, Use};
use self::content::Contents;
pub(super) use self::loss::Loss;
use self::source::{Origin, Source};
pub(super) use self::wildcard::LAX;
use super::model::Models;
use super::model::term::{Id, NameId, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    /// A child's type follows from its name and its parent's type (single-type, §3.3).
    Xsd,
    /// It follows from its name alone (local).
    Dtd,
}

/// The elements and types that a document can reach.
pub(super) struct Plan<'a> {
    pub(super) source: Source<'a>,
    target: Target,
    pub(super) roots: Vec<usize>,
    pub(super) elements: Vec<Element<'a>>,
    pub(super) types: Vec<Type<'a>>,
    /// The definitions that serve as groups of attributes, each after those that it uses.
    pub(super) groups: IndexMap<DefinitionId, Vec<Member<'a>>, FxBuildHasher>,
    /// Those of them that have children too.
    pub(super) mixtures: FxHashSet<DefinitionId>,
    pub(super) approximations: Vec<Diagnostic>,
}

pub(super) struct Element<'a> {
    pub(super) name: ExpandedName,
    /// The first of the declarations that it stands for.
    pub(super) origin: Origin<'a>,
    /// Whether there are others.
    pub(super) is_merged: bool,
    pub(super) documentation: Vec<String>,
    /// `None` if it must allow anything, since `xsi:type` chooses among unrelated types.
    pub(super) ty: Option<usize>,
    pub(super) is_nillable: bool,
    pub(super) default: Option<&'a str>,
    pub(super) constraints: &'a [usize],
}

pub(super) struct Type<'a> {
    /// The definition that it is the whole of.
    pub(super) definition: Option<DefinitionId>,
    /// The first element that has it.
    pub(super) element: usize,
    /// Whether `xsi:type` must be able to name it.
    pub(super) is_variant: bool,
    pub(super) attributes: Vec<Member<'a>>,
    /// The other attributes, which may have any value.
    pub(super) wildcard: Option<NameSet>,
    pub(super) body: Body,
}

#[derive(Clone, Copy)]
pub(super) enum Body {
    Empty,
    /// A choice of values.
    Value(Id),
    /// A deterministic model, or a shuffle that is fit for `xs:all`.
    Children(Id),
    /// The same, with text anywhere. In a DTD it is just the choice of the children.
    Mixed(Id),
}

impl<'a> Plan<'a> {
    pub(super) fn new(draft: &'a Draft, target: Target) -> Self {
        let planner = Planner::run(Source::new(draft, true), target);
        let Some(span) = planner.plan.source.reference.filter(|_| planner.loses_ids) else {
            return planner.plan;
        };
        let mut plan = Planner::run(Source::new(draft, false), target).plan;
        plan.report(Loss::References, "", span);
        plan
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.source.terms
    }

    /// The name of an attribute, or of a child that is not a wildcard.
    pub(super) fn name(&self, id: NameId) -> &ExpandedName {
        &self.terms()[id].names()[0]
    }

    /// Every attribute as it is written, in types and in groups.
    pub(super) fn uses(&self) -> impl Iterator<Item = &Use<'a>> {
        let lists = self
            .types
            .iter()
            .map(|it| &it.attributes)
            .chain(self.groups.values());
        lists.flatten().filter_map(|member| match member {
            Member::Use(used) => Some(used),
            Member::Group(_) => None,
        })
    }

    pub(super) fn span_of(&self, attribute: &Use) -> Option<&'a Span> {
        self.source.attributes[attribute.declaration]
    }

    /// Whether a DTD declared the attribute as `NOTATION`, and its notations will be written too.
    pub(super) fn is_notation(&self, attribute: &Use) -> bool {
        self.source.draft.is_verbatim
            && self.source.attributes.keys()[attribute.declaration].is_notation
    }

    /// The strings of a choice of values.
    pub(super) fn values(&self, value: Id) -> ValueSet {
        let set = |leaf| match &self.terms()[leaf] {
            Term::Value(values) => values.clone(),
            _ => ValueSet::any(),
        };
        let blank = self.terms().is_nullable(value).then(ValueSet::blank);
        ValueSet::union(self.terms().leaves(value).into_iter().map(set).chain(blank))
    }

    pub(super) fn report(&mut self, loss: Loss, name: &str, span: Option<&Span>) {
        let mut warning = super::widening(loss.sentence(name, self.target), span);
        if loss.narrows(self.target) {
            warning.code = Code::Narrowed;
        }
        self.approximations.push(warning);
    }

    pub(super) fn report_on(&mut self, loss: Loss, element: usize) {
        let Element { name, origin, .. } = &self.elements[element];
        let (name, element) = (name.local.clone(), origin.element);
        self.report(loss, &name, element.span.as_ref());
    }
}

/// A plan that is being made.
struct Planner<'a> {
    plan: Plan<'a>,
    contents: Contents<'a>,
    models: Models,
    /// The declarations of each name that a document can reach.
    namesakes: IndexMap<NameId, Vec<usize>, FxBuildHasher>,
    /// The name and the declarations of each element of the plan, made or yet to be.
    merges: IndexSet<(NameId, Vec<usize>), FxBuildHasher>,
    /// The elements that allow more, somewhere, than their declarations there do.
    blurred: FxHashSet<usize>,
    /// By content, by whether an element may be empty in spite of it, and by the element's name
    /// unless the content has one.
    types: FxHashMap<(Id, bool, Option<NameId>), usize>,
    /// Whether each wildcard that has been looked at is lax.
    lax: FxHashMap<(NameId, usize), bool>,
    /// Whether some value has ceased to be an ID.
    loses_ids: bool,
}

impl<'a> Planner<'a> {
    fn run(source: Source<'a>, target: Target) -> Self {
        let mut planner = Self {
            contents: Contents::new(&source),
            models: Models::new(target == Target::Xsd),
            namesakes: IndexMap::default(),
            merges: IndexSet::default(),
            blurred: FxHashSet::default(),
            types: FxHashMap::default(),
            lax: FxHashMap::default(),
            loses_ids: false,
            plan: Plan {
                source,
                target,
                roots: Vec::new(),
                elements: Vec::new(),
                types: Vec::new(),
                groups: IndexMap::default(),
                mixtures: FxHashSet::default(),
                approximations: Vec::new(),
            },
        };
        planner.make_elements();
        planner
    }

    fn content(&mut self, id: Id) -> std::rc::Rc<content::Content<'a>> {
        self.contents.of(id, &mut self.plan.source)
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.plan.source.terms
    }
}
