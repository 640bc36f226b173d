//! Says what XSD keeps in side tables in terms alone, as a program sees it.

use std::sync::Arc;

use hedgerow_grammar::{Builder, ExpandedName, Parts, Term, TermId, Terms, Traits, TypeId};
use hedgerow_xml::{Limits, XSI_NAMESPACE};
use rustc_hash::FxHashMap;

use super::Explorer;
use crate::model::Technicality;

/// Turns each variant that a schema's author intends into an alternative that has an `xsi:type`,
/// and takes out the other variants and attributes such as `xsi:schemaLocation`.
///
/// Gives the types that had variants, sorted.
pub fn flatten(builder: &mut Builder, limits: &Limits) -> Vec<TypeId> {
    let has_variants = |&ty: &TypeId| builder.grammar()[ty].traits.variants.is_some();
    let all = (0..builder.grammar().types.len()).map(TypeId::new);
    let types = Vec::from_iter(all.filter(has_variants));
    if types.is_empty() {
        return types;
    }
    let grammar = Arc::new(builder.grammar().clone());
    let mut explorer = Explorer::new(Arc::clone(&grammar), limits);
    let is_hint =
        |leaf: &&Term| explorer.model.technicality(leaf) == Some(Technicality::XsiAttribute);
    let leaves = (0..grammar.terms.len()).map(|it| &grammar.terms[TermId::new(it)]);
    let hints = hedgerow_grammar::sorted(leaves.filter(is_hint));
    let mut plain = FxHashMap::default();
    let mut content = |ty: TypeId, explorer: &mut Explorer, builder: &mut Builder| {
        *plain.entry(ty).or_insert_with(|| {
            let mut term = grammar[ty].content;
            let remove = |_: &mut Terms, term: &Term| {
                hints.binary_search(&term).ok().map(|_| TermId::NOTHING)
            };
            let rewriter = &mut explorer.model.rewriter;
            rewriter.substitute([&mut term], Parts::ATTRIBUTES, remove);
            explorer.export(term, builder)
        })
    };
    let mut tagged = FxHashMap::default();
    for &ty in &types {
        let mut forms = vec![content(ty, &mut explorer, builder)];
        // A strict wildcard has neither a name nor a content, and could take on any type.
        let is_declared = grammar[ty].name().is_some() || explorer.model.has_own_content(ty);
        let intended = explorer.model.intended_variants(ty).filter(|_| is_declared);
        for name in Vec::from_iter(intended) {
            let Some(variant) = grammar.variant(ty, name) else {
                continue;
            };
            let rest = content(variant, &mut explorer, builder);
            forms.push(*tagged.entry((name, variant)).or_insert_with(|| {
                let attribute = ExpandedName::new(XSI_NAMESPACE, "type");
                let values = explorer.model.spellings(name);
                let tag = builder.attribute(attribute, values, grammar[variant].span().clone());
                builder.sequence(&[tag, rest])
            }));
        }
        let content = builder.choice(&forms);
        builder.define_type(ty, content);
        let traits = Traits {
            variants: None,
            ..grammar[ty].traits.clone()
        };
        builder.describe_type(ty, traits);
    }
    types
}
