//! Gives a name to each pattern that would be written twice, so that the text is linear in the tree
//! even where counts nest.

use rustc_hash::FxHashMap;

use super::tree::{Id, Kind, Tree};

pub(super) fn name_shared(tree: &mut Tree) {
    // For each node, how often it is used, and in which definition first.
    let mut uses = FxHashMap::<Id, (usize, Option<usize>)>::default();
    let mut shared = Vec::new();
    let bodies = tree.defines.iter().enumerate();
    let bodies = bodies.map(|(index, define)| (Some(index), define.body));
    for (home, root) in [(None, tree.start)].into_iter().chain(bodies) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let (count, first) = uses.entry(id).or_insert((0, home));
            *count += 1;
            match count {
                1 => pending.extend(tree[id].children.iter().rev()),
                2 if !is_brief(tree, id) => shared.push((id, *first)),
                _ => {}
            }
        }
    }
    for (id, home) in shared {
        let home = home.map(|index| &tree.defines[index]);
        let (owner, place) = home.map_or(("start", 0), |it| (&it.name, it.place));
        let own = tree.names_of(undecorated(tree, id));
        let own = own
            .and_then(|it| it.single())
            .map_or("part", |it| &it.local);
        let wish = format!("{owner}.{own}");
        let body = tree.add(Kind::Empty, []);
        tree.replace(body, id);
        let reference = tree.define(&wish, body, place);
        tree.replace(id, reference);
    }
}

/// Whether a name would be no shorter.
fn is_brief(tree: &Tree, id: Id) -> bool {
    let is_word = |id: Id| match &tree[id].kind {
        Kind::Data(_, facets) if !facets.is_empty() => false,
        _ => tree[id].children.is_empty(),
    };
    is_word(id) || (matches!(tree[id].kind, Kind::Repeat(_)) && is_word(tree[id].children[0]))
}

fn undecorated(tree: &Tree, mut id: Id) -> Id {
    while let Kind::Documented(_) | Kind::Repeat(_) = tree[id].kind {
        id = tree[id].children[0];
    }
    id
}
