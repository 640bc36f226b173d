//! What XSD says of an element beside its content: its default, `xsi:nil` and `xsi:type`. Each
//! becomes a choice.

use hedgerow_grammar::draft::{
    Component, DefinitionId, Derivation, Draft, Element, Lineage, Pattern,
};
use hedgerow_grammar::{Count, ExpandedName};
use hedgerow_values::Builtin;
use hedgerow_xml::XSI_NAMESPACE;
use rustc_hash::FxHashMap;

use super::parts::{CONTENT, DATA, Part};
use super::tree::{Id, Kind, Literal, Tree};

/// A declared type with the variants that are written for it, and whether an element of it has a
/// default, and may be nil.
type Family = (DefinitionId, Vec<DefinitionId>, bool, bool);

pub(super) struct Elements<'a> {
    draft: &'a Draft,
    tree: &'a mut Tree,
    /// A reference to the choice among each family's types.
    families: FxHashMap<Family, Id>,
}

impl<'a> Elements<'a> {
    pub(super) fn new(draft: &'a Draft, tree: &'a mut Tree) -> Self {
        Self {
            draft,
            tree,
            families: FxHashMap::default(),
        }
    }

    /// Adds to the content of the element at `id`, once all definitions are translated.
    pub(super) fn complete(&mut self, id: Id, element: &Element) {
        let content = match element.content {
            Pattern::Reference(ty) if self.has_family(ty, element) => self.family(ty, element),
            _ => self.content(self.tree[id].children[0], element),
        };
        self.tree.nodes[id.0].children[0] = content;
    }

    fn lineage(&self, ty: DefinitionId) -> Option<&'a Lineage> {
        self.draft[ty].lineage.as_ref()
    }

    fn is_abstract(&self, ty: DefinitionId) -> bool {
        self.lineage(ty).is_some_and(|it| it.is_abstract)
    }

    /// Whether documents need `xsi:type` to say all that they can. If not, it is a technicality.
    fn has_family(&self, ty: DefinitionId, element: &Element) -> bool {
        let extends = |&variant: &DefinitionId| {
            let steps = std::iter::successors(self.lineage(variant), |it| self.lineage(it.base?.0));
            let mut bases = steps.filter_map(|it| it.base);
            let mut is_extended = false;
            bases.any(|(base, derivation)| {
                is_extended |= derivation == Derivation::Extension;
                base == ty
            }) && is_extended
        };
        let is_complex = matches!(self.draft[ty].component, Some(Component::ComplexType));
        self.is_abstract(ty) || (is_complex && element.variants.iter().any(extends))
    }

    fn family(&mut self, ty: DefinitionId, element: &Element) -> Id {
        let variants = element.variants.to_vec();
        let key = (ty, variants, element.default.is_some(), element.is_nillable);
        if let Some(&known) = self.families.get(&key) {
            return known;
        }
        let mut members = Vec::new();
        if !self.is_abstract(ty) {
            let named = key.1.contains(&ty).then(|| self.xsi_type(ty));
            let named = self
                .tree
                .repeat(named.unwrap_or(Id::EMPTY), Count::OPTIONAL);
            members.push(self.variant(named, ty, element));
        }
        for &variant in key.1.iter().filter(|&&it| it != ty) {
            let named = self.xsi_type(variant);
            members.push(self.variant(named, variant, element));
        }
        let choice = self.tree.choice(members);
        let name = format!("{}.variants", self.tree.defines[ty.0].name);
        let reference = self.tree.define(&name, choice, ty.0);
        self.families.insert(key, reference);
        reference
    }

    fn variant(&mut self, xsi_type: Id, ty: DefinitionId, element: &Element) -> Id {
        let reference = self.tree.add(Kind::Ref(ty.0), []);
        let content = self.content(reference, element);
        self.tree.group([xsi_type, content])
    }

    fn content(&mut self, mut content: Id, element: &Element) -> Id {
        let declared = content;
        if element.default.is_some() && self.tree.has(content, DATA) && !self.takes_all(content) {
            let attributes = self.tree.part(declared, Part::Attributes);
            let empty = self.value(Builtin::String, Literal::Text(String::new()));
            let empty = self.tree.group([attributes, empty]);
            content = self.tree.choice([content, empty]);
        }
        if !element.is_nillable {
            return content;
        }
        if element.fixed.is_none() && !self.tree.has(content, CONTENT) {
            let boolean = self.tree.add(Kind::Data(Builtin::Boolean, Vec::new()), []);
            let nil = self.xsi("nil", boolean);
            let nil = self.tree.repeat(nil, Count::OPTIONAL);
            return self.tree.group([nil, content]);
        }
        let present = self.xsi_nil(false);
        let present = self.tree.repeat(present, Count::OPTIONAL);
        let present = self.tree.group([present, content]);
        if element.fixed.is_some() {
            return present;
        }
        let absent = [
            self.xsi_nil(true),
            self.tree.part(declared, Part::Attributes),
        ];
        let absent = self.tree.group(absent);
        self.tree.choice([present, absent])
    }

    /// Whether the data in `content` plainly has the empty string.
    fn takes_all(&mut self, content: Id) -> bool {
        let leaves = self.tree.leaves(content, DATA);
        leaves.iter().any(|&leaf| match &self.tree[leaf].kind {
            Kind::Data(Builtin::String | Builtin::NormalizedString | Builtin::Token, facets) => {
                facets.is_empty() && self.tree[leaf].children.is_empty()
            }
            Kind::Value(Builtin::String, Literal::Text(text)) => text.is_empty(),
            _ => false,
        })
    }

    fn xsi_type(&mut self, ty: DefinitionId) -> Id {
        let name = self.value(Builtin::QName, Literal::Name(self.draft[ty].name.clone()));
        self.xsi("type", name)
    }

    fn xsi_nil(&mut self, is_nil: bool) -> Id {
        let value = self.value(Builtin::Boolean, Literal::Text(is_nil.to_string()));
        self.xsi("nil", value)
    }

    fn value(&mut self, datatype: Builtin, literal: Literal) -> Id {
        self.tree.add(Kind::Value(datatype, literal), [])
    }

    fn xsi(&mut self, local: &str, value: Id) -> Id {
        let names = ExpandedName::new(XSI_NAMESPACE, local).into();
        self.tree.add(Kind::Attribute(names, None), [value])
    }
}
