//! From components to a grammar that denotes exactly the valid documents.
//!
//! Substitution groups, wildcards, `xsi:nil` and `xsi:type` all become choices. Whatever the
//! components share, the grammar shares: a declaration is one leaf, and a group is one term.

mod attributes;
mod content;
mod particles;

use std::rc::Rc;

use foldhash::HashMap;
use hedgerow_grammar::{
    Builder, ConstraintId, Dialect, Grammar, NameSet, TermId, TypeId, VariantsId,
};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::attributes::{AttributeTerms, Xsi};
use self::content::Definition;
use super::component::{
    Bindings, Components, ElementId, GroupId, IdentityId, Methods, TypeDefId, ValueConstraint,
};
use super::derivation::{Heirs, Substitutes};
use super::emptiable::Emptiable;
use super::wildcard::{Process, Wildcard};

/// The grammar of a schema that has passed the rules, or broken only forgivable ones.
pub(super) fn grammar(components: &Components) -> Grammar {
    let mut lowering = Lowering::new(components);
    let start = lowering.element_wildcard(&Wildcard {
        names: NameSet::any(),
        process: Process::Strict,
        span: components[TypeDefId::ANY_TYPE].span.clone(),
    });
    while let Some(index) = lowering.pending.pop() {
        lowering.define(index);
    }
    lowering.builder.finish(start)
}

/// A type definition, with all that a declaration adds to it. Each is one type of the grammar.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Usage<'a> {
    ty: TypeDefId,
    nil: Nil,
    value: Option<Given<'a>>,
    /// What `xsi:type` may not do, whether the element or the type says so.
    block: Methods,
    identities: &'a [IdentityId],
    /// Whether the definition requires `xsi:type`, and is reached without one.
    lacks_xsi_type: bool,
}

impl Usage<'_> {
    /// That of an element with no declaration.
    const UNDECLARED: Self = Self {
        ty: TypeDefId::ANY_TYPE,
        nil: Nil::Ignored,
        value: None,
        block: Methods::NONE,
        identities: &[],
        lacks_xsi_type: false,
    };
}

/// What `xsi:nil` does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Nil {
    Forbidden,
    Allowed,
    /// Only a declaration gives it a meaning, or forbids it.
    Ignored,
}

/// A default or fixed value, wherever it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Given<'a> {
    fixed: bool,
    text: &'a str,
    bindings: &'a Bindings,
}

impl<'a> From<&'a ValueConstraint> for Given<'a> {
    fn from(value: &'a ValueConstraint) -> Self {
        Self {
            fixed: value.fixed,
            text: &value.text,
            bindings: &value.bindings,
        }
    }
}

#[derive(Clone, Copy)]
struct Declared {
    id: TypeId,
    /// Whether an element has it. A type that only `xsi:type` leads to needs no variants.
    has_element: bool,
}

struct Lowering<'a> {
    components: &'a Components,
    builder: Builder,
    substitutes: Substitutes,
    emptiable: Emptiable,
    xsi: Xsi,
    heirs: Heirs<'a>,
    constraints: FxHashMap<IdentityId, ConstraintId>,
    types: IndexMap<Usage<'a>, Declared, FxBuildHasher>,
    /// The numbers in `types` of those that are yet to be defined.
    pending: Vec<usize>,
    variants: FxHashMap<Usage<'a>, VariantsId>,
    definitions: Vec<Option<Rc<Definition>>>,
    elements: Vec<Option<TermId>>,
    substitution_groups: FxHashMap<ElementId, TermId>,
    groups: Vec<Option<TermId>>,
    /// Groups, without their empty matches.
    nonempty_groups: FxHashMap<GroupId, TermId>,
    wildcards: HashMap<(NameSet, Process), TermId>,
    /// The types of the elements that wildcards match without a declaration.
    undeclared: FxHashMap<Process, TypeId>,
    attributes: AttributeTerms,
}

impl<'a> Lowering<'a> {
    fn new(components: &'a Components) -> Self {
        let mut builder = Builder::new(Dialect::Namespaces);
        Self {
            components,
            substitutes: Substitutes::new(components),
            emptiable: Emptiable::new(components),
            xsi: Xsi::new(&mut builder, &components[TypeDefId::ANY_TYPE].span),
            heirs: Heirs::new(components),
            constraints: constraints(components, &mut builder),
            builder,
            types: IndexMap::default(),
            pending: Vec::new(),
            variants: FxHashMap::default(),
            definitions: vec![None; components.types.len()],
            elements: vec![None; components.elements.len()],
            substitution_groups: FxHashMap::default(),
            groups: vec![None; components.groups.len()],
            nonempty_groups: FxHashMap::default(),
            wildcards: HashMap::default(),
            undeclared: FxHashMap::default(),
            attributes: AttributeTerms::default(),
        }
    }

    /// The type of an element.
    fn element_type(&mut self, usage: Usage<'a>) -> TypeId {
        let index = self.declare(usage);
        let declared = &mut self.types[index];
        if !declared.has_element {
            declared.has_element = true;
            self.pending.push(index);
        }
        declared.id
    }

    /// Its number in `types`.
    fn declare(&mut self, usage: Usage<'a>) -> usize {
        let entry = self.types.entry(usage);
        let index = entry.index();
        entry.or_insert_with(|| {
            let ty = &self.components[usage.ty];
            let id = self.builder.declare_type(ty.name.clone(), ty.span.clone());
            Declared {
                id,
                has_element: false,
            }
        });
        index
    }

    /// Defines a type. One that was defined as a variant is defined again if an element gets it.
    fn define(&mut self, index: usize) {
        let Some((&usage, &declared)) = self.types.get_index(index) else {
            return;
        };
        let (content, mut traits) = self.content(usage);
        traits.variants = declared.has_element.then(|| self.variants(usage));
        let constraints = usage
            .identities
            .iter()
            .filter_map(|id| self.constraints.get(id));
        traits.constraints = constraints.copied().collect();
        self.builder.define_type(declared.id, content);
        self.builder.describe_type(declared.id, traits);
    }

    /// The types that `xsi:type` may name: clause 4 of Element Locally Valid (Element).
    fn variants(&mut self, usage: Usage<'a>) -> VariantsId {
        let usage = Usage {
            identities: &[],
            lacks_xsi_type: false,
            ..usage
        };
        if let Some(&known) = self.variants.get(&usage) {
            return known;
        }
        let mut variants = Vec::new();
        for &(name, id) in self.heirs.nameable(usage.ty, usage.block).iter() {
            let Some(variant) = self.variant(usage, id) else {
                continue;
            };
            let known = self.types.len();
            let index = self.declare(variant);
            if index == known {
                self.pending.push(index);
            }
            variants.push((name.clone(), self.types[index].id));
        }
        let id = self.builder.variants(variants);
        self.variants.insert(usage, id);
        id
    }

    /// What `usage` becomes when `xsi:type` names `ty`, unless no element can be valid so.
    ///
    /// A value that `ty` refuses makes no new type, or each value would copy every heir of `string`.
    fn variant(&self, usage: Usage<'a>, ty: TypeDefId) -> Option<Usage<'a>> {
        let variant = Usage {
            ty,
            block: self.components[ty].block(),
            ..usage
        };
        match usage.value.zip(self.components.datatype(ty)) {
            Some((value, datatype)) if !datatype.accepts(value.text, value.bindings) => {
                let value_kept = usage.value.filter(|_| datatype.accepts("", value.bindings));
                (!value.fixed).then_some(Usage {
                    value: value_kept,
                    ..variant
                })
            }
            _ => Some(variant),
        }
    }
}

fn constraints(
    components: &Components,
    builder: &mut Builder,
) -> FxHashMap<IdentityId, ConstraintId> {
    let constraints = components.constraints().into_iter();
    constraints
        .map(|(id, it)| (id, builder.constraint(it)))
        .collect()
}
