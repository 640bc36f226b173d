//! Keeps the text of a big tree in bounds: no pattern is written twice, even where counts nest, and
//! no choice is too long for a validator that recurses over its members.

use rustc_hash::FxHashMap;

use super::tree::{Id, Kind, Operator, Tree};

/// The most members that a choice has, and how many go in each pair of parentheses beyond that.
/// Jing runs out of stack on a few thousand.
const LONGEST_CHOICE: usize = 256;
const BUNDLE: usize = 64;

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

pub(super) fn bundle_long_choices(tree: &mut Tree) {
    let is_choice = |id: Id| matches!(tree[id].kind, Kind::Join(Operator::Choice));
    let written = tree.written();
    let choices = written.into_iter().filter(|&id| is_choice(id));
    for id in choices.collect::<Vec<_>>() {
        let members = bundled(tree.members(id, Operator::Choice), |bundle| {
            // Documentation, even if it is empty, keeps a choice apart from the one around it.
            let choice = tree.choice(bundle);
            tree.add(Kind::Documented(Box::default()), [choice])
        });
        tree.nodes[id.0].children = members;
    }
}

/// The members of a choice, in bundles if there are too many.
pub(super) fn bundled<T: Clone>(
    mut members: Vec<T>,
    mut bundle: impl FnMut(Vec<T>) -> T,
) -> Vec<T> {
    while members.len() > LONGEST_CHOICE {
        members = members
            .chunks(BUNDLE)
            .map(|it| bundle(it.to_vec()))
            .collect();
    }
    members
}
