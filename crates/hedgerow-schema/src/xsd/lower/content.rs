//! The content of a type, under the `nillable` and the value constraint of a declaration.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, Preset, TermId, Traits};
use hedgerow_values::{Builtin, Datatype, ValueSet};

use super::{Given, Lowering, Nil, Usage};
use crate::xsd::component::{Content, TypeDefId};

/// What all the usages of one type definition share.
pub(super) struct Definition {
    attributes: Vec<TermId>,
    attribute_defaults: Arc<[(ExpandedName, Preset)]>,
    values: Option<ValueSet>,
    children: TermId,
    /// The attributes and then the children.
    whole: TermId,
}

impl Lowering<'_> {
    /// The content, and the traits but for variants and constraints.
    pub(super) fn content(&mut self, usage: Usage) -> (TermId, Traits) {
        let nillable = usage.nil == Nil::Allowed;
        let lacks_nil =
            usage.nil == Nil::Forbidden && self.components.requires_xsi(usage.ty, "nil");
        if self.components[usage.ty].is_abstract() || usage.lacks_xsi_type || lacks_nil {
            return (
                TermId::NOTHING,
                Traits {
                    nillable,
                    ..Traits::default()
                },
            );
        }
        let definition = self.definition(usage.ty);
        let (mut children, default) = match usage.value {
            Some(value) => self.with_value(usage.ty, &definition, value),
            None => (definition.children, None),
        };
        if nillable {
            let not_nilled = self.xsi_attribute(usage.ty, "nil", self.xsi.not_nilled);
            children = self.builder.sequence(&[not_nilled, children]);
            if !usage.value.is_some_and(|it| it.fixed) {
                children = self.builder.choice(&[self.xsi.nilled, children]);
            }
        }
        let content = if usage.nil == Nil::Ignored {
            let nil = self.xsi_attribute(usage.ty, "nil", self.xsi.any_nil);
            self.builder.sequence(&[nil, definition.whole])
        } else if children == definition.children {
            definition.whole
        } else {
            self.builder
                .sequence(&[&definition.attributes[..], &[children]].concat())
        };
        let traits = Traits {
            values: definition.values.clone(),
            default,
            attribute_defaults: Arc::clone(&definition.attribute_defaults),
            nillable,
            ..Traits::default()
        };
        (content, traits)
    }

    fn definition(&mut self, id: TypeDefId) -> Rc<Definition> {
        if let Some(known) = &self.definitions[id.0 as usize] {
            return Rc::clone(known);
        }
        let complex = self.components[id].complex();
        let (attributes, defaults) = self.attributes(id);
        let values = self.components.datatype(id).cloned().map(ValueSet::of);
        let children = match (&values, complex.map(|it| &it.content)) {
            (Some(values), _) => self.builder.value(values.clone()),
            (None, Some(Content::Elements { particle, mixed })) => {
                let text = if *mixed { TermId::TEXT } else { TermId::EMPTY };
                let model = self.particle(particle);
                self.builder.shuffle(&[text, model])
            }
            (None, _) => self.xsi.empty,
        };
        let whole = self
            .builder
            .sequence(&[&attributes[..], &[children]].concat());
        let definition = Definition {
            attributes,
            attribute_defaults: defaults.into(),
            values,
            children,
            whole,
        };
        Rc::clone(self.definitions[id.0 as usize].insert(Rc::new(definition)))
    }

    /// Clause 5 of Element Locally Valid (Element): an empty element has the given value.
    ///
    /// The value suits the declared type, but need not suit one that `xsi:type` chooses.
    fn with_value(
        &mut self,
        ty: TypeDefId,
        definition: &Definition,
        value: Given,
    ) -> (TermId, Option<Preset>) {
        let Some(datatype) = self.components.datatype(ty) else {
            return self.complex_with_value(ty, definition, value);
        };
        let (all, empty) = (ValueSet::of(datatype.clone()), ValueSet::empty_string());
        let preset = Preset::new(all.clone(), value.text, value.bindings);
        let values = match &preset {
            _ if value.fixed => fixed(datatype.clone(), value),
            Some(_) => ValueSet::union([all, empty]),
            None => ValueSet::except(all, empty),
        };
        (self.text_in(values), preset)
    }

    fn complex_with_value(
        &mut self,
        ty: TypeDefId,
        definition: &Definition,
        value: Given,
    ) -> (TermId, Option<Preset>) {
        let string = Datatype::builtin(Builtin::String);
        match self.components[ty].complex().map(|it| &it.content) {
            Some(Content::Elements {
                particle,
                mixed: true,
            }) if self.emptiable.contains(particle) => {
                let preset = Preset::new(ValueSet::of(string.clone()), value.text, value.bindings);
                if value.fixed {
                    return (self.text_in(fixed(string, value)), preset);
                }
                (definition.children, preset)
            }
            Some(Content::Elements { particle, .. }) if !value.fixed => {
                if !self.emptiable.contains(particle) {
                    return (definition.children, None);
                }
                // An empty element would take the default as its text, which this type forbids.
                let spaces = ValueSet::except(ValueSet::blank(), ValueSet::empty_string());
                let options = [self.nonempty(particle), self.builder.value(spaces)];
                (self.builder.choice(&options), None)
            }
            _ => (TermId::NOTHING, None),
        }
    }

    fn text_in(&mut self, values: ValueSet) -> TermId {
        if values.is_nothing() {
            TermId::NOTHING
        } else {
            self.builder.value(values)
        }
    }
}

/// The texts of an element that is fixed to `value`.
fn fixed(datatype: Datatype, value: Given) -> ValueSet {
    match ValueSet::constant(datatype, value.text, value.bindings) {
        Ok(constant) => ValueSet::union([constant, ValueSet::empty_string()]),
        Err(_) => ValueSet::nothing(),
    }
}
