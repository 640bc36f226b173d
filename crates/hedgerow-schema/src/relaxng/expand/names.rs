//! Name classes, once the namespace that their file inherits is known.

use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::Result;

use crate::relaxng::XMLNS;
use crate::relaxng::pattern::reduce;
use crate::relaxng::tree::{NameClass, Names};

pub(super) fn name_set(classes: &[NameClass], inherited: &Arc<str>) -> NameSet {
    let sets = classes.iter().map(|class| {
        let wildcard = match &class.names {
            Names::One(namespace, local) => {
                let namespace = Arc::clone(namespace.or(inherited));
                return ExpandedName::new(namespace, Arc::clone(local)).into();
            }
            Names::Namespace(namespace) => NameSet::namespace(Arc::clone(namespace.or(inherited))),
            Names::Any => NameSet::any(),
        };
        wildcard.difference(&name_set(&class.except, inherited))
    });
    reduce(sets.collect(), |left: NameSet, right| left.union(&right)).unwrap_or_default()
}

/// Checks that the names of an attribute are not those of namespace declarations (§4.16).
pub(super) fn check_attribute_names(classes: &[NameClass], inherited: &Arc<str>) -> Result<()> {
    for class in classes {
        let is_declaration = match &class.names {
            Names::One(namespace, local) if &**local == "xmlns" => {
                matches!(&**namespace.or(inherited), "" | XMLNS)
            }
            Names::One(namespace, _) | Names::Namespace(namespace) => {
                &**namespace.or(inherited) == XMLNS
            }
            Names::Any => false,
        };
        if is_declaration {
            let error = class
                .span
                .error("a namespace declaration is not an attribute");
            return Err(error
                .with_help("leave it out: documents may always declare namespaces")
                .into());
        }
        check_attribute_names(&class.except, inherited)?;
    }
    Ok(())
}
