//! Writes XSD 1.0.
//!
//! A draft whose definitions are all components is written as it is, by a `Scribe`. Any other is
//! first widened to a plan, which `components` turns into such a draft.

mod complex;
mod components;
mod datatype;
mod declaration;
mod facets;
mod scribe;
mod simple;
mod tag;

use hedgerow_grammar::draft::{DefinitionId, Draft};

use self::scribe::Scribe;
use super::Written;
use super::plan::{Plan, Target};

pub(super) fn write(draft: &Draft, file_name: &str) -> Written {
    let definitions = &draft.definitions;
    if !definitions.is_empty() && definitions.iter().all(|it| it.component.is_some()) {
        let order = (0..definitions.len()).map(DefinitionId);
        return Written {
            files: Scribe::new(draft).files(order, file_name),
            approximations: Vec::new(),
        };
    }
    let mut plan = Plan::new(draft, Target::Xsd);
    let (components, order) = components::of(&mut plan);
    Written {
        files: Scribe::new(&components).files(order, file_name),
        approximations: plan.approximations,
    }
}
