//! The term of a pattern.

use super::language::{Compiler, Lengths};
use super::length::Measure;
use super::term::{Term, UNBOUNDED};
use crate::regex::{Names, Node, NodeId, Options, Regex, Tree};

impl Compiler {
    /// The term of one of this module's own patterns.
    pub(super) fn form(&mut self, source: &'static str) -> Term {
        const OPTIONS: Options = Options {
            names: Names::FifthEdition,
            surrogate_blocks: false,
            max_nesting: usize::MAX,
            max_steps: usize::MAX,
        };
        if let Some(&known) = self.forms.get(source) {
            return known;
        }
        let Ok((regex, _)) = Regex::parse(source, OPTIONS) else {
            unreachable!("`{source}` is a pattern of this crate's own");
        };
        let term = self.tree(regex.tree(), None);
        self.forms.insert(source, term);
        term
    }

    /// The term of a pattern for a text whose characters `measure` counts.
    pub(super) fn pattern(&mut self, regex: &Regex, measure: Measure, lengths: Lengths) -> Term {
        let tree = regex.tree();
        match deciding_count(tree).filter(|_| lengths == Lengths::Measured) {
            None => self.tree(tree, None),
            Some((count, min, max)) => {
                let uncounted = self.tree(tree, Some(count));
                let measured = self.terms.measured(measure, min, max);
                self.terms.and(&[uncounted, measured])
            }
        }
    }

    /// The repeat at `uncounted` is read as a star.
    fn tree(&mut self, tree: &Tree, uncounted: Option<NodeId>) -> Term {
        let mut terms: Vec<Term> = Vec::with_capacity(tree.nodes().len());
        for (index, node) in tree.nodes().iter().enumerate() {
            let of = |parts: &[NodeId]| parts.iter().map(|part| terms[part.0]).collect::<Vec<_>>();
            terms.push(match node {
                Node::Class(class) => {
                    let entry = self.classes.entry(class.clone());
                    *entry.or_insert_with(|| self.terms.class(&class.ranges()))
                }
                Node::Sequence(parts) => self.terms.sequence(&of(parts)),
                Node::Choice(branches) => self.terms.or(&of(branches)),
                Node::Repeat { body, .. } if uncounted == Some(NodeId(index)) => {
                    self.terms.repeat(terms[body.0], 0, UNBOUNDED)
                }
                Node::Repeat { body, min, max } => {
                    let max = max.unwrap_or(UNBOUNDED);
                    self.terms.repeat(terms[body.0], *min, max)
                }
            });
        }
        terms[tree.root().0]
    }
}

/// A large count that the length of the text decides, because all else in the pattern has a fixed
/// width, as in `x[0-9]{1,4000}`. With it come the least and the greatest length.
fn deciding_count(tree: &Tree) -> Option<(NodeId, u64, u64)> {
    let widths = fixed_widths(tree);
    let root = [tree.root()];
    let parts = match &tree.nodes()[tree.root().0] {
        Node::Sequence(parts) => &parts[..],
        _ => &root,
    };
    let widest = |part: &&NodeId| widths[part.0].unwrap_or(UNBOUNDED);
    let count = *parts.iter().max_by_key(widest)?;
    let Node::Repeat { body, min, max } = tree.nodes()[count.0] else {
        return None;
    };
    let unit = widths[body.0].filter(|&width| width > 0)?;
    let mut others = parts.iter().filter(|&&part| part != count);
    let rest = others.try_fold(0u64, |sum, part| sum.checked_add(widths[part.0]?))?;
    let length = |count: u64| count.saturating_mul(unit).saturating_add(rest);
    let is_large = max.unwrap_or(min) > Compiler::SHORT;
    is_large.then(|| (count, length(min), max.map_or(UNBOUNDED, length)))
}

/// A length that no match of a pattern exceeds.
pub(super) fn longest(regex: &Regex) -> u64 {
    let tree = regex.tree();
    let mut widths: Vec<u64> = Vec::with_capacity(tree.nodes().len());
    for node in tree.nodes() {
        let width = |part: &NodeId| widths[part.0];
        widths.push(match node {
            Node::Class(_) => 1,
            Node::Sequence(parts) => parts.iter().map(width).fold(0, u64::saturating_add),
            Node::Choice(branches) => branches.iter().map(width).max().unwrap_or(0),
            Node::Repeat { body, max, .. } => width(body).saturating_mul(max.unwrap_or(UNBOUNDED)),
        });
    }
    widths[tree.root().0]
}

/// For each node, the length of its strings if they all have the same.
fn fixed_widths(tree: &Tree) -> Vec<Option<u64>> {
    let mut widths: Vec<Option<u64>> = Vec::with_capacity(tree.nodes().len());
    for node in tree.nodes() {
        widths.push(match node {
            Node::Class(_) => Some(1),
            Node::Sequence(parts) => {
                let add = |sum: u64, part: &NodeId| sum.checked_add(widths[part.0]?);
                parts.iter().try_fold(0, add)
            }
            Node::Choice(branches) => {
                let all = branches.iter().map(|branch| widths[branch.0]);
                all.reduce(|a, b| a.filter(|_| a == b)).flatten()
            }
            Node::Repeat { body, min, max } => widths[body.0]
                .filter(|_| *max == Some(*min))
                .and_then(|width| width.checked_mul(*min)),
        });
    }
    widths
}
