//! All small trees.

use fastrand::Rng;
use hedgerow::automata::Tree;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) label: &'static str,
    pub(crate) children: Vec<Node>,
}

/// One tree, for the plain twins and for Hedgerow.
pub(crate) struct Sample {
    pub(crate) root: Node,
    pub(crate) text: String,
    /// The value of `k` on each node, in document order.
    pub(crate) values: Vec<Option<u8>>,
    pub(crate) tree: Tree,
}

impl Node {
    pub(crate) fn size(&self) -> usize {
        1 + self.children.iter().map(Self::size).sum::<usize>()
    }

    fn term(&self) -> String {
        let children: Vec<_> = self.children.iter().map(Self::term).collect();
        format!("{}({})", self.label, children.join(","))
    }

    fn xml(&self, rng: &mut Rng, values: &mut Vec<Option<u8>>) -> String {
        let value = rng.bool().then(|| rng.u8(..2));
        values.push(value);
        let mut xml = format!("<{}", self.label);
        xml.extend(value.map(|it| format!(" k='{it}'")));
        xml.extend([" j=''", " z=''"].into_iter().filter(|_| rng.u8(..5) == 0));
        xml.push('>');
        for child in self.children.iter().map(Some).chain([None]) {
            xml += ["text", " ", "", "", "", ""][rng.usize(..6)];
            xml.extend(child.map(|it| it.xml(rng, values)));
        }
        xml + &format!("</{}>", self.label)
    }
}

/// The lists of trees that have so many nodes in all.
fn lists(symbols: &[(&'static str, Option<usize>)], nodes: usize) -> Vec<Vec<Node>> {
    let mut all = Vec::from_iter((nodes == 0).then(Vec::new));
    for first in 1..=nodes {
        for rest in lists(symbols, nodes - first) {
            let with = |head| std::iter::once(head).chain(rest.clone()).collect();
            all.extend(sized(symbols, first).into_iter().map(with));
        }
    }
    all
}

fn sized(symbols: &[(&'static str, Option<usize>)], nodes: usize) -> Vec<Node> {
    let mut all = Vec::new();
    for children in lists(symbols, nodes - 1) {
        let fitting = symbols
            .iter()
            .filter(|it| it.1.is_none_or(|it| it == children.len()));
        all.extend(fitting.map(|&(label, _)| Node {
            label,
            children: children.clone(),
        }));
    }
    all
}

fn sample(root: Node, text: String, values: Vec<Option<u8>>) -> Sample {
    Sample {
        tree: crate::tree(&text),
        root,
        text,
        values,
    }
}

/// The terms of up to so many nodes, smallest first.
pub(crate) fn terms(symbols: &[(&'static str, usize)], most: usize) -> Vec<Sample> {
    let symbols: Vec<_> = symbols.iter().map(|it| (it.0, Some(it.1))).collect();
    let roots = (1..=most).flat_map(|it| sized(&symbols, it));
    roots
        .map(|it| sample(it.clone(), it.term(), vec![None; it.size()]))
        .collect()
}

/// The trees of up to four elements `a`, `b` and `c`, with attributes and text strewn over them.
/// The smaller they are, the more often they come.
pub(crate) fn documents() -> Vec<Sample> {
    let (symbols, mut rng) = (["a", "b", "c"].map(|it| (it, None)), Rng::with_seed(1));
    let roots = [1; 12].into_iter().chain([2; 6]).chain([3, 3, 4]);
    let write = |root: Node| {
        let mut values = Vec::new();
        let text = root.xml(&mut rng, &mut values);
        sample(root, text, values)
    };
    roots
        .flat_map(|it| sized(&symbols, it))
        .map(write)
        .collect()
}
