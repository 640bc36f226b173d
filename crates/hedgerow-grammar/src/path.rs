//! The paths of identity constraints, merged into tries so that all are followed at once.
//!
//! Following a child costs one look-up for each node that is being followed, however many paths
//! there are.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Selection;
use crate::alphabet::{Alphabet, Names};
use crate::id::{JunctionId, Symbol};

/// All the tries of a grammar.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paths {
    junctions: Vec<Junction>,
}

/// The roots of the tries for one list of selections.
pub(crate) type Roots = SmallVec<[JunctionId; 2]>;

/// A place that some paths reach. A selection is known by its index in the list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Junction {
    /// Whether it is the start of the paths with `.//`, and so is reached at every descendant too.
    anywhere: bool,
    named: FxHashMap<Symbol, JunctionId>,
    wild: Vec<(Names, JunctionId)>,
    /// The selections that end at an element that gets here.
    pub(crate) elements: Vec<usize>,
    /// Those that end at its attributes of these names.
    pub(crate) attributes: Vec<(Names, usize)>,
}

impl Paths {
    pub(crate) fn add<'a>(
        &mut self,
        selections: impl IntoIterator<Item = &'a Selection>,
        alphabet: &mut Alphabet,
    ) -> Roots {
        let mut roots = [None, None];
        for (index, selection) in selections.into_iter().enumerate() {
            for path in &selection.paths {
                let root = roots[usize::from(path.anywhere)]
                    .get_or_insert_with(|| self.push(path.anywhere));
                let end = path.steps.iter().fold(*root, |at, step| {
                    self.branch(at, alphabet.add(step.clone()))
                });
                let end = &mut self.junctions[end.index()];
                match &path.attribute {
                    Some(names) => end.attributes.push((alphabet.add(names.clone()), index)),
                    None => end.elements.push(index),
                }
            }
        }
        roots.into_iter().flatten().collect()
    }

    fn push(&mut self, anywhere: bool) -> JunctionId {
        self.junctions.push(Junction {
            anywhere,
            ..Junction::default()
        });
        JunctionId::new(self.junctions.len() - 1)
    }

    fn branch(&mut self, at: JunctionId, names: Names) -> JunctionId {
        let new = JunctionId::new(self.junctions.len());
        let Junction { named, wild, .. } = &mut self.junctions[at.index()];
        let next = match (
            names.single,
            wild.iter().find(|(other, _)| other.set == names.set),
        ) {
            (Some(symbol), _) => *named.entry(symbol).or_insert(new),
            (None, Some(&(_, next))) => next,
            (None, None) => {
                wild.push((names, new));
                new
            }
        };
        if next == new { self.push(false) } else { next }
    }

    pub(crate) fn junction(&self, id: JunctionId) -> &Junction {
        &self.junctions[id.index()]
    }

    /// Visits the places that a child of this name gets to.
    #[inline]
    pub(crate) fn follow(
        &self,
        at: JunctionId,
        child: Symbol,
        alphabet: &Alphabet,
        mut visit: impl FnMut(JunctionId),
    ) {
        let junction = self.junction(at);
        if junction.anywhere {
            visit(at);
        }
        if let Some(&next) = junction.named.get(&child) {
            visit(next);
        }
        for (names, next) in &junction.wild {
            if alphabet.contains(names, child) {
                visit(*next);
            }
        }
    }
}
