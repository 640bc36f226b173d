//! The components of a directed graph.

/// The number of each vertex's component, and how many there are.
pub(super) struct Components {
    pub(super) of: Vec<usize>,
    pub(super) count: usize,
}

/// The strongly connected components, numbered so that no edge leads to a lower one. Where edges
/// leave a choice, lower vertices tend to come first.
///
/// This is Kosaraju's algorithm, with its stacks on the heap. It takes linear time.
pub(super) fn strong_components(vertices: usize, edges: &[(usize, usize)]) -> Components {
    let mut successors = Adjacency::new(vertices, edges.iter().copied());
    let (mut is_seen, mut finished) = (vec![false; vertices], Vec::new());
    let mut stack = Vec::new();
    for root in (0..vertices).rev() {
        if !std::mem::replace(&mut is_seen[root], true) {
            stack.push(root);
        }
        while let Some(&vertex) = stack.last() {
            match successors.take(vertex) {
                Some(next) if !std::mem::replace(&mut is_seen[next], true) => stack.push(next),
                Some(_) => {}
                None => finished.extend(stack.pop()),
            }
        }
    }
    let reversed = edges.iter().map(|&(from, to)| (to, from));
    flood(
        Adjacency::new(vertices, reversed),
        finished.into_iter().rev(),
    )
}

/// The components when edges are followed both ways, in the order of their lowest vertices.
pub(super) fn weak_components(vertices: usize, edges: &[(usize, usize)]) -> Components {
    let both_ways = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
    flood(Adjacency::new(vertices, both_ways), 0..vertices)
}

/// Makes a component of all that each root in turn reaches, and no earlier one does.
fn flood(mut adjacency: Adjacency, roots: impl ExactSizeIterator<Item = usize>) -> Components {
    const UNSEEN: usize = usize::MAX;
    let (mut of, mut count, mut stack) = (vec![UNSEEN; roots.len()], 0, Vec::new());
    for root in roots {
        if of[root] != UNSEEN {
            continue;
        }
        stack.push(root);
        while let Some(vertex) = stack.pop() {
            if of[vertex] == UNSEEN {
                of[vertex] = count;
                stack.extend(std::iter::from_fn(|| adjacency.take(vertex)));
            }
        }
        count += 1;
    }
    Components { of, count }
}

/// The edges that have yet to be followed, as a linked list for each vertex.
struct Adjacency {
    heads: Vec<Option<usize>>,
    /// The end of each edge, and the next edge from its start.
    links: Vec<(usize, Option<usize>)>,
}

impl Adjacency {
    fn new(vertices: usize, edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut heads = vec![None; vertices];
        let link = |(edge, (from, to)): (_, (usize, _))| (to, heads[from].replace(edge));
        let links = edges.enumerate().map(link).collect();
        Self { heads, links }
    }

    fn take(&mut self, from: usize) -> Option<usize> {
        let (to, next) = self.links[self.heads[from]?];
        self.heads[from] = next;
        Some(to)
    }
}
