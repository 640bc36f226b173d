//! Which types derive from which, and which elements may stand for which.

use std::iter;
use std::rc::Rc;

use hedgerow_grammar::ExpandedName;
use hedgerow_values::{Builtin, Datatype};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::component::{
    AttributeUse, Components, Content, Element, ElementId, Methods, TypeDef, TypeDefId, TypeKind,
    ValueConstraint, Variety,
};

/// The way from a type up to one that it derives from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Derivation {
    /// The methods of its steps.
    pub(super) methods: Methods,
    /// What the types above the first one block.
    blocked: Methods,
}

impl TypeDef {
    /// The method as `block` sees it: lists and unions restrict `anySimpleType`.
    pub(super) fn step(&self) -> Methods {
        match self.kind {
            TypeKind::Simple(_) => Methods::RESTRICTION,
            TypeKind::Complex(_) => self.method,
        }
    }

    pub(super) fn block(&self) -> Methods {
        self.complex().map_or(Methods::NONE, |it| it.block)
    }

    pub(super) fn is_abstract(&self) -> bool {
        self.complex().is_some_and(|it| it.is_abstract)
    }

    fn members(&self) -> &[TypeDefId] {
        match self.simple().map(|it| &it.variety) {
            Some(Variety::Union(members)) => members,
            _ => &[],
        }
    }
}

impl Components {
    /// How `derived` derives from `base`, if it does (Structures §3.4.6 and §3.14.6).
    pub(super) fn derivation(&self, derived: TypeDefId, base: TypeDefId) -> Option<Derivation> {
        let mut way = Derivation::default();
        if derived == base {
            return Some(way);
        }
        let members = self.union_members(base);
        let mut at = derived;
        while at != base {
            if members.contains(&at) {
                way.methods = way.methods | Methods::RESTRICTION;
                break;
            }
            if at == TypeDefId::ANY_TYPE {
                return None;
            }
            way.methods = way.methods | self[at].step();
            at = self[at].base;
            way.blocked = way.blocked | self[at].block();
        }
        Some(way)
    }

    /// What `xsi:type` may not do to an element, whether it or its type says so.
    pub(super) fn blocked_types(&self, element: &Element) -> Methods {
        element
            .block
            .within(Methods::EXTENSION | Methods::RESTRICTION)
            | self[element.ty].block()
    }

    /// The members of a union, and those of the unions among them.
    pub(super) fn union_members(&self, union: TypeDefId) -> FxHashSet<TypeDefId> {
        let mut found = FxHashSet::default();
        let mut pending = self[union].members().to_vec();
        while let Some(member) = pending.pop() {
            if found.insert(member) {
                pending.extend(self[member].members());
            }
        }
        found
    }

    /// The datatype of a simple type, or of a complex type's simple content.
    pub(super) fn datatype(&self, ty: TypeDefId) -> Option<&Datatype> {
        let simple = match self[ty].complex().map(|it| &it.content) {
            Some(Content::Simple(simple)) => *simple,
            _ => ty,
        };
        self[simple].simple().map(|it| &it.datatype)
    }

    /// Whether the type, or its content, is `xs:ID` or derives from it.
    pub(super) fn is_id(&self, ty: TypeDefId) -> bool {
        self.datatype(ty)
            .is_some_and(|it| it.nearest_builtin() == Builtin::Id)
    }

    /// The default or fixed value of a use, or else that of its declaration.
    pub(super) fn value_of<'a>(&'a self, used: &'a AttributeUse) -> Option<&'a ValueConstraint> {
        used.value.as_ref().or(self[used.attribute].value.as_ref())
    }
}

pub(super) type NamedTypes<'a> = Rc<[(&'a ExpandedName, TypeDefId)]>;

/// The types that derive from each type.
pub(super) struct Heirs<'a> {
    components: &'a Components,
    /// For each type, those that have it as their base.
    direct: Vec<Vec<TypeDefId>>,
    nameable: FxHashMap<(TypeDefId, Methods), NamedTypes<'a>>,
}

impl<'a> Heirs<'a> {
    pub(super) fn new(components: &'a Components) -> Self {
        let mut direct = vec![Vec::new(); components.types.len()];
        for (id, ty) in (0..).map(TypeDefId).zip(&components.types).skip(1) {
            direct[ty.base.0 as usize].push(id);
        }
        Self {
            components,
            direct,
            nameable: FxHashMap::default(),
        }
    }

    /// The global, concrete types that are `ty` or derive from it without a blocked step.
    pub(super) fn nameable(&mut self, ty: TypeDefId, block: Methods) -> NamedTypes<'a> {
        if let Some(known) = self.nameable.get(&(ty, block)) {
            return Rc::clone(known);
        }
        let components = self.components;
        let mut pending = vec![ty];
        if !block.meets(Methods::RESTRICTION) {
            pending.extend(components.union_members(ty));
        }
        let mut found = IndexSet::<_, FxBuildHasher>::default();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                let heirs = self.direct[id.0 as usize].iter();
                pending.extend(heirs.filter(|&&it| !components[it].step().meets(block)));
            }
        }
        let named: NamedTypes = found
            .into_iter()
            .filter(|&id| !components[id].is_abstract())
            .filter_map(|id| Some((components[id].name.as_ref()?, id)))
            .filter(|(name, id)| components.global_types.get(*name) == Some(id))
            .collect();
        self.nameable.insert((ty, block), Rc::clone(&named));
        named
    }
}

/// The actual substitution group of each element (Structures §3.3.6).
pub(super) struct Substitutes(Vec<Vec<ElementId>>);

impl Substitutes {
    pub(super) fn new(components: &Components) -> Self {
        let links: Vec<Option<(ElementId, Derivation)>> = components
            .elements
            .iter()
            .map(|element| {
                let head = element.head?;
                Some((
                    head,
                    components.derivation(element.ty, components[head].ty)?,
                ))
            })
            .collect();
        let link = |id: ElementId| links[id.0 as usize];
        let mut groups = vec![Vec::new(); links.len()];
        for &member in components.global_elements.values() {
            if components[member].is_abstract {
                continue;
            }
            let mut way = Derivation::default();
            for (head, step) in iter::successors(link(member), |&(head, _)| link(head)) {
                way.methods = way.methods | step.methods;
                way.blocked = way.blocked | step.blocked;
                let block = components[head].block;
                if !block.meets(Methods::SUBSTITUTION) && !way.methods.meets(block | way.blocked) {
                    groups[head.0 as usize].push(member);
                }
            }
        }
        Self(groups)
    }

    /// The other elements that may stand where `head` is called for. None is abstract.
    pub(super) fn of(&self, head: ElementId) -> &[ElementId] {
        &self.0[head.0 as usize]
    }

    /// `head`, abstract or not, and then its substitutes.
    pub(super) fn with_head(&self, head: ElementId) -> impl Iterator<Item = ElementId> {
        iter::once(head).chain(self.of(head).iter().copied())
    }
}
