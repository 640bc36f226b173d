//! `xs:redefine` (Structures §4.2.2). A redefinition takes over its name in the whole schema, and
//! the original is reached only from the place where the redefinition names itself.

use foldhash::HashSet;
use hedgerow_xml::phrase::quoted;

use super::{Definition, Definitions, Part, Space};
use crate::report::Report;
use crate::xsd::syntax::{Key, Node, Tag, digits};

impl<'a> Definitions<'a> {
    pub(super) fn redefine(&mut self, parts: &'a [Part], report: &mut Report) {
        for part in post_order(parts, 0..parts.len())
            .into_iter()
            .map(|id| &parts[id])
        {
            for &(link, target) in &part.links {
                let mut reached: Option<HashSet<usize>> = None;
                let mut reaches = |id: usize| {
                    let all = || post_order(parts, [target]).into_iter().collect();
                    let text = |id: usize| parts[id].document.source.text();
                    id == target
                        || text(id) == text(target)
                        || reached.get_or_insert_with(all).contains(&id)
                };
                let link = part.document.node(link);
                if link.children().next().is_some() && redefines(&parts[target], part.id) {
                    if part.id <= target {
                        let message =
                            "the schema that is redefined here redefines this one in turn";
                        report.error(link.span_of(Key::SchemaLocation).error(message));
                    }
                    continue;
                }
                for node in link.children() {
                    self.replace(Definition::new(part, node), &mut reaches, report);
                }
            }
        }
    }

    /// Puts `new` in place of its namesake, which must be in a part that `reaches` accepts.
    fn replace(
        &mut self,
        mut new: Definition<'a>,
        mut reaches: impl FnMut(usize) -> bool,
        report: &mut Report,
    ) {
        let Some(space) = Space::of(new.node.tag()).filter(|_| !new.local.is_empty()) else {
            return;
        };
        let name = quoted(new.local);
        let Some(original) = self[space].find(new.key()) else {
            let message = format!("the redefined schema has no {space} {name}");
            return report.error(new.span().error(message));
        };
        let old = self[space].all[original];
        if old.part.id == new.part.id || !reaches(old.part.id) {
            return report.error(new.duplicate(&old, space));
        }
        let references = self_references(new);
        match (space, &references[..]) {
            (Space::Type, []) if !new.node.is_damaged() => {
                let message = format!("the redefinition of {name} must have {name} as its base");
                report.error(new.span().error(message));
            }
            (_, []) => new.restricts = Some(original),
            (_, [only]) => {
                let is_once = |key| only.get(key).is_none_or(|it| digits(it) == Some("1"));
                if let Some(key) = [Key::MinOccurs, Key::MaxOccurs]
                    .into_iter()
                    .find(|&key| !is_once(key))
                {
                    let message = format!(
                        "{key} must be 1 where the redefinition of {name} refers to the original"
                    );
                    report.error(only.span_of(key).error(message));
                }
            }
            (_, [first, second, ..]) => {
                let message =
                    format!("the redefinition of {name} can refer to the original only once");
                let error = second.span_of(Key::Ref).error(message);
                report.error(
                    error.with_related("the first reference", first.span_of(Key::Ref).location()),
                );
            }
        }
        let places = references
            .iter()
            .map(|node| ((new.part.id, node.index), original));
        self.originals.extend(places);
        let table = &mut self.tables[space as usize];
        table.by_name.insert(new.key(), table.all.len());
        table.all.push(new);
    }
}

/// Whether `part` changes a definition of the part `target`.
fn redefines(part: &Part, target: usize) -> bool {
    let changes = |link| part.document.node(link).children().next().is_some();
    part.links
        .iter()
        .any(|&(link, id)| id == target && changes(link))
}

/// The places where a redefinition names itself to mean the original.
fn self_references(new: Definition<'_>) -> Vec<Node<'_>> {
    let Definition { part, node, .. } = new;
    let names_itself = |node: Node<'_>, key| {
        node.get(key)
            .is_some_and(|it| part.expand(node, it) == new.key())
    };
    let parent = match node.tag() {
        Tag::SimpleType => Some(node),
        Tag::ComplexType => node.child(&[Tag::SimpleContent, Tag::ComplexContent]),
        tag => {
            let references = node.descendants().filter(|it| it.tag() == tag);
            return references
                .filter(|&it| names_itself(it, Key::Ref))
                .collect();
        }
    };
    let derivations = parent.into_iter().flat_map(Node::children);
    derivations
        .filter(|&it| names_itself(it, Key::Base))
        .collect()
}

/// The parts that `roots` include or redefine, however indirectly, each after those that it does.
fn post_order(parts: &[Part], roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), HashSet::default());
    for root in roots {
        let mut path = Vec::from_iter(seen.insert(root).then(|| (root, parts[root].links.iter())));
        while let Some((part, links)) = path.last_mut() {
            if let Some(&(_, next)) = links.find(|(_, next)| seen.insert(*next)) {
                path.push((next, parts[next].links.iter()));
            } else {
                order.push(*part);
                path.pop();
            }
        }
    }
    order
}
