//! Widens each pattern that the restrictions of §7 forbid, until they allow it.
//!
//! It works from the leaves up, so the members of a pattern are correct when it is looked at.

use std::collections::HashSet;

use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashSet;

use super::parts::{
    ATTRIBUTE, CONTENT, DATA, DEAD, ELEMENT, GROUPED_ATTRIBUTE, LONE_WILDCARD, Marks, Part, TEXT,
};
use super::translate::describe;
use super::tree::{Id, Kind, Operator, Tree};

pub(super) fn obey(tree: &mut Tree) {
    let mut mender = Mender {
        element: tree.start,
        pending: Vec::new(),
        seen: FxHashSet::default(),
        tree,
    };
    mender.visit(mender.tree.start);
    while let Some(element) = mender.pending.pop() {
        mender.element = element;
        let content = mender.tree[element].children[0];
        mender.visit(content);
        if mender.tree.has(content, LONE_WILDCARD) {
            mender.widen("RELAX NG cannot limit a wildcard to one attribute");
            mender.tree.nodes[element.0].children[0] = mender.tree.part(content, Part::Repeated);
        }
    }
}

struct Mender<'a> {
    tree: &'a mut Tree,
    /// The element whose content is in hand.
    element: Id,
    pending: Vec<Id>,
    seen: FxHashSet<Id>,
}

impl Mender<'_> {
    fn visit(&mut self, id: Id) {
        if !self.seen.insert(id) || self.tree.has(id, DEAD) {
            return;
        }
        match self.tree[id].kind {
            Kind::Element(_) => return self.pending.push(id),
            Kind::List | Kind::Data(..) => return,
            _ => {}
        }
        for inner in self.tree.inside(id).to_vec() {
            with_stack(|| self.visit(inner));
        }
        self.tree.marks.remove(&id);
        let mended = match self.tree[id].kind {
            Kind::Repeat(count) if count.max > 1 => self.repetition(id),
            Kind::Join(Operator::Group) => self.group(id),
            Kind::Join(Operator::Interleave) => self.interleave(id),
            _ => id,
        };
        if mended != id {
            self.tree.replace(id, mended);
        }
    }

    fn repetition(&mut self, mut id: Id) -> Id {
        if self.tree.has(id, DATA) {
            id = self.untyped(id);
        }
        if self.tree.has(id, GROUPED_ATTRIBUTE) {
            self.widen("RELAX NG cannot repeat a group that has an attribute");
            id = self.free_attributes(id);
        }
        id
    }

    fn group(&mut self, mut id: Id) -> Id {
        let has_twins = self.overlap(id, ATTRIBUTE);
        if self.is_crowded(id) {
            id = self.untyped(id);
        }
        if has_twins {
            self.widen("RELAX NG cannot have one attribute in two members of a group");
            id = self.free_attributes(id);
        }
        id
    }

    fn interleave(&mut self, id: Id) -> Id {
        let has_two_texts = self.members_with(id, TEXT | DATA).len() > 1;
        let is_ambiguous = self.overlap(id, ELEMENT);
        let is_mixed = self.tree[id]
            .children
            .iter()
            .any(|&it| self.tree.resolve(it) == Id::TEXT);
        let id = self.group(id);
        if is_ambiguous {
            self.widen("RELAX NG cannot have one element on two sides of an interleave");
            let attributes = self.tree.part(id, Part::Attributes);
            let content = self.any_number(id, CONTENT);
            return self.tree.group([attributes, content]);
        }
        if !has_two_texts {
            return id;
        }
        if !is_mixed {
            self.widen("RELAX NG cannot have text on two sides of an interleave");
        }
        let markup = self.tree.part(id, Part::Markup);
        self.tree.join(Operator::Interleave, [Id::TEXT, markup])
    }

    fn is_crowded(&mut self, id: Id) -> bool {
        self.tree.has(id, DATA) && self.members_with(id, CONTENT).len() > 1
    }

    fn untyped(&mut self, id: Id) -> Id {
        self.widen("RELAX NG cannot have a typed value beside other content");
        self.tree.part(id, Part::Untyped)
    }

    /// Any of its attributes, whatever its content is.
    fn free_attributes(&mut self, id: Id) -> Id {
        let members = [
            self.any_number(id, ATTRIBUTE),
            self.tree.part(id, Part::Content),
        ];
        self.tree.group(members)
    }

    fn any_number(&mut self, id: Id, marks: Marks) -> Id {
        let leaves = self.tree.leaves(id, marks);
        let choice = self.tree.choice(leaves);
        self.tree.repeat(choice, Count::ZERO_OR_MORE)
    }

    fn members_with(&mut self, id: Id, marks: Marks) -> Vec<Id> {
        let mut members = self.tree[id].children.clone();
        members.retain(|&member| self.tree.has(member, marks));
        members
    }

    /// Whether two members of a join have an element, or an attribute, of the same name.
    fn overlap(&mut self, id: Id, marks: Marks) -> bool {
        let members = self.members_with(id, marks);
        if members.len() < 2 {
            return false;
        }
        let leaves: Vec<_> = members
            .iter()
            .map(|&it| self.tree.leaves(it, marks))
            .collect();
        let (mut listed, mut wildcards) = (HashSet::<&ExpandedName>::new(), NameSet::default());
        leaves.iter().any(|leaves| {
            let sets = || leaves.iter().filter_map(|&it| self.tree.names_of(it));
            let meets = sets().any(|set| match set.is_finite() {
                true => set
                    .names()
                    .iter()
                    .any(|it| listed.contains(it) || wildcards.contains(it)),
                false => {
                    listed.iter().any(|it| set.contains(it))
                        || !set.intersection(&wildcards).is_empty()
                }
            });
            for set in sets() {
                match set.is_finite() {
                    true => listed.extend(set.names()),
                    false => wildcards = wildcards.union(set),
                }
            }
            meets
        })
    }

    fn widen(&mut self, problem: &str) {
        let names = self.tree.names_of(self.element);
        let owner = names.map_or_else(|| "the start".to_owned(), describe);
        let span = self.tree[self.element].span.clone();
        let message = format!("{problem}, so {owner} allows more");
        self.tree.widen(message, span.as_ref());
    }
}
