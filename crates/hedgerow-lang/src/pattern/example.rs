//! Reads a value off a run of the product.

use hedgerow_analysis::explorer::Piece;
use hedgerow_automata::{Machine, Search, Site, Visit};

use super::product::Reads;

/// The choices that the cheapest run to an exit has made.
pub(super) fn pieces<M: Machine>(
    search: &mut Search<M>,
    exit: Site,
    reads: impl Fn(&M::Label) -> &Reads,
) -> Vec<Piece> {
    let (run, mut pieces) = (search.run(exit), Vec::new());
    search.read(&run, |_, visit| {
        pieces.extend(match visit {
            Visit::Enter { label, .. } => match reads(label).clone() {
                Reads::Nothing | Reads::Fold(_) => None,
                Reads::Tag(leaf, symbol, _) => Some(Piece::Open(leaf, symbol)),
                Reads::Text(set, values) => Some(Piece::Text(set, values)),
                Reads::Rest(term) => Some(Piece::Smallest(term)),
            },
            Visit::Leave(label) => matches!(reads(label), Reads::Tag(..)).then_some(Piece::Close),
        });
    });
    pieces
}
