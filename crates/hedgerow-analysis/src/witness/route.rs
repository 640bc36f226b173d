//! Follows the paths of selectors and fields, down a document or down a grammar.

use hedgerow_grammar::{NameSet, Path};
use smallvec::SmallVec;

use super::{Child, Document, NodeId};

/// How far some paths have got at an element: each with the number of steps that it has taken.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Progress(SmallVec<[(usize, usize); 2]>);

impl Progress {
    /// At the element that the paths start from.
    pub(crate) fn start(paths: &[Path]) -> Self {
        Self((0..paths.len()).map(|path| (path, 0)).collect())
    }

    /// Whether no path comes through here.
    pub(crate) fn is_lost(&self) -> bool {
        self.0.is_empty()
    }

    /// The numbers of the paths that end at this element, or at its attributes.
    pub(crate) fn ends(&self, paths: &[Path]) -> impl Iterator<Item = usize> {
        let places = self.0.iter();
        places.filter_map(|&(path, taken)| (taken == paths[path].steps.len()).then_some(path))
    }

    /// At a child whose name is in the steps that `admits` says.
    pub(crate) fn step(&self, paths: &[Path], admits: impl Fn(&NameSet) -> bool) -> Self {
        let mut next = SmallVec::new();
        for &(path, taken) in &self.0 {
            if taken == 0 && paths[path].anywhere {
                next.push((path, 0));
            }
            if paths[path].steps.get(taken).is_some_and(&admits) {
                next.push((path, taken + 1));
            }
        }
        Self(next)
    }

    /// Cuts the names of a child by what becomes of the paths, and keeps the parts that any enters.
    pub(crate) fn branches(&self, paths: &[Path], names: &NameSet) -> Vec<(NameSet, Self)> {
        let mut parts = vec![names.clone()];
        if names.single().is_none() {
            let places = self.0.iter();
            for step in places.filter_map(|&(path, taken)| paths[path].steps.get(taken)) {
                let halves = |part: &NameSet| [part.intersection(step), part.difference(step)];
                parts = parts.iter().flat_map(halves).collect();
                parts.retain(|part| !part.is_empty());
            }
        }
        let branch = |part: NameSet| {
            let next = self.step(paths, |step| part.overlaps(step));
            (!next.is_lost()).then_some((part, next))
        };
        parts.into_iter().filter_map(branch).collect()
    }

    /// The paths that lead from here to what the whole ones have yet to reach.
    pub(crate) fn rest(&self, paths: &[Path]) -> Vec<Path> {
        let rest = |&(path, taken): &(usize, usize)| Path {
            anywhere: paths[path].anywhere && taken == 0,
            steps: paths[path].steps[taken..].to_vec(),
            attribute: paths[path].attribute.clone(),
        };
        self.0.iter().map(rest).collect()
    }
}

/// The path to an element and all those in it, or to their attributes of these names.
pub(crate) fn everywhere(attribute: Option<NameSet>) -> Path {
    Path {
        anywhere: true,
        steps: Vec::new(),
        attribute,
    }
}

impl Document {
    /// The child elements of an element.
    pub(crate) fn elements(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        self[node].children.iter().filter_map(|child| match child {
            Child::Element(element) => Some(*element),
            Child::Text(_) | Child::Markup(_) => None,
        })
    }

    /// In document order, each element where a path from `from` ends, with that path.
    pub(crate) fn follow<'p>(&self, from: NodeId, paths: &'p [Path]) -> Vec<(NodeId, &'p Path)> {
        let mut ends = Vec::new();
        let mut pending = vec![(from, Progress::start(paths))];
        while let Some((node, progress)) = pending.pop() {
            ends.extend(progress.ends(paths).map(|path| (node, &paths[path])));
            for child in self.elements(node).rev() {
                let next = progress.step(paths, |step| step.contains(&self[child].name));
                if !next.is_lost() {
                    pending.push((child, next));
                }
            }
        }
        ends
    }

    /// The elements that a selector picks, in document order.
    pub(crate) fn select(&self, from: NodeId, paths: &[Path]) -> Vec<NodeId> {
        let ends = self.follow(from, paths).into_iter();
        let mut nodes: Vec<_> = ends.map(|(node, _)| node).collect();
        nodes.dedup();
        nodes
    }
}
