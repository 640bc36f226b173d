//! Writes RELAX NG in either syntax, and the types of `.hedge` files, which are much like it.
//!
//! | step | module |
//! | --- | --- |
//! | say the draft in the patterns of RELAX NG | `translate`, `element`, `values` |
//! | widen what the restrictions of §7 forbid | `restrictions` |
//! | give up the IDs that DTD compatibility forbids | `ids` |
//! | name the patterns that are used twice, and bundle long choices | `sharing` |
//! | lay the [`tree`] out | `outline`, `spelling`, `layout`, `xml`, `compact`, `hedge` |

mod compact;
mod element;
mod expression;
mod hedge;
mod ids;
mod layout;
mod outline;
mod parts;
mod restrictions;
mod sharing;
mod spelling;
mod translate;
mod tree;
mod values;
mod xml;

use hedgerow_grammar::draft::Draft;

use self::spelling::Spelling;
use self::tree::Target;
use super::Written;
use crate::relaxng::Syntax;

pub(super) fn write(draft: &Draft, syntax: Syntax, file_name: &str) -> Written {
    let mut tree = translate::translate(draft, Target::RelaxNg);
    restrictions::obey(&mut tree);
    ids::reconcile(&mut tree, draft.ignores_ids);
    sharing::name_shared(&mut tree);
    sharing::bundle_long_choices(&mut tree);
    let spelling = Spelling::new(&tree, &draft.prefixes);
    let text = match syntax {
        Syntax::Xml => xml::print(&tree, spelling),
        Syntax::Compact => compact::print(&tree, spelling),
    };
    Written {
        files: vec![(file_name.to_owned(), text)],
        approximations: tree.approximations,
    }
}

pub(super) fn write_hedge(draft: &Draft, file_name: &str) -> Written {
    let mut tree = translate::translate(draft, Target::Hedge);
    if draft.ignores_ids {
        ids::reconcile(&mut tree, true);
    }
    sharing::name_shared(&mut tree);
    let pruned = hedge::prune(&mut tree, draft);
    let text = hedge::print(&tree, Spelling::new(&tree, &draft.prefixes), pruned);
    Written {
        files: vec![(file_name.to_owned(), text)],
        approximations: tree.approximations,
    }
}
