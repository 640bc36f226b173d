//! Node-set expressions: paths, unions and `id()`, and the predicates that ignore position.

use hedgerow_xml::with_stack;

use super::axis::Search;
use super::fan::Fan;
use super::layout::{self, Layout};
use super::matcher::Matcher;
use super::position::{self, Keep, Source};
use super::relation::{Need, indices};
use super::term::Row;
use super::{Contexts, Evaluator, Relation, into_set, retain};
use crate::document::NodeId;
use crate::xpath::{Axis, Expr, ExprKind, Function, NodeTest, Start, Step, Type, scalar};

/// Up to this many sources, it is better to walk from each and stop early than to go from all.
const FEW_SOURCES: usize = 4;

impl<'a> Evaluator<'a> {
    /// Evaluates a node-set expression in all its contexts.
    pub(super) fn relate(self, expr: &'a Expr, contexts: Contexts<'_>, need: Need) -> Relation {
        with_stack(|| match &expr.kind {
            ExprKind::Path(path) => {
                let mut relation = match &path.start {
                    Start::Root => Relation::constant(vec![NodeId::ROOT]),
                    Start::Context => Relation::identity(contexts.nodes),
                    Start::Filter { nodes, predicates } => self.filter(nodes, predicates, contexts),
                };
                self.steps(&mut relation, &path.steps, need);
                relation
            }
            ExprKind::Union(members) => {
                let related = members.iter().map(|it| self.relate(it, contexts, need));
                Relation::union(related.collect(), contexts.nodes.len(), are_apart(members))
            }
            ExprKind::Call(Function::Id, arguments) if arguments.len() == 1 => {
                self.id(&arguments[0], contexts)
            }
            _ => Relation::constant(Vec::new()),
        })
    }

    /// Whether each of some nodes passes a predicate that does not ask for its position.
    pub(super) fn passing(self, predicate: &'a Expr, nodes: &[NodeId]) -> Vec<bool> {
        if nodes.is_empty() {
            return Vec::new();
        }
        let term = self.prepare(predicate, Type::Boolean, Contexts::new(nodes));
        let passes = |row: Row| term.value(&row, self).boolean();
        Row::each(nodes).map(passes).collect()
    }

    fn steps(self, relation: &mut Relation, mut steps: &'a [Step], need: Need) {
        while let [first, rest @ ..] = steps
            && !relation.nodes.is_empty()
        {
            let is_bare = |axis| {
                first.axis == axis && first.test == NodeTest::Node && first.predicates.is_empty()
            };
            let (step, axis, rest) = match rest {
                _ if is_bare(Axis::Itself) => {
                    steps = rest;
                    continue;
                }
                // `//name` and `//@name` are one scan, with no set of all nodes in between.
                [step, rest @ ..]
                    if is_bare(Axis::DescendantOrSelf)
                        && matches!(step.axis, Axis::Child | Axis::Attribute) =>
                {
                    (step, Axis::Descendant, rest)
                }
                _ => (first, first.axis, rest),
            };
            self.step(
                relation,
                step,
                axis,
                if rest.is_empty() { need } else { Need::All },
            );
            steps = rest;
        }
    }

    /// Takes a step. Its nodes are sought along `axis`, which is its own unless it follows `//`.
    fn step(self, relation: &mut Relation, step: &'a Step, axis: Axis, need: Need) {
        let document = self.document;
        let search = Search {
            document,
            axis,
            matcher: Matcher::new(document, step.axis, &step.test),
        };
        let enough = match (&step.predicates[..], need) {
            ([], Need::Any) => Some(1),
            ([], Need::First) if !axis.is_reverse() => Some(1),
            ([first, ..], _) if axis == step.axis => position::furthest(first),
            _ => None,
        };
        let mut nodes = match enough.filter(|_| relation.nodes.len() <= FEW_SOURCES) {
            Some(count) => search.nearest(&relation.nodes, count),
            None => search.all(&relation.nodes),
        };
        let (plain, positional) = position::split(&step.predicates);
        for predicate in plain {
            let kept = self.passing(predicate, &nodes);
            retain(&mut nodes, &kept);
        }
        if !positional.is_empty() && !nodes.is_empty() {
            // After `//`, positions count from each node's parent, whatever the source.
            let is_own = axis == step.axis;
            let parents = || into_set(nodes.iter().filter_map(|&it| document.parent(it)).collect());
            let sources = if is_own { &relation.nodes } else { &parents() };
            let layout = Layout::new(document, step.axis, &nodes);
            let keep = match is_own && !relation.is_constant() {
                true if need != Need::All => Keep::One,
                true => Keep::Fan,
                false => Keep::Nodes,
            };
            let source = Source::Axis(&layout, sources);
            let (kept, fan) = self.select(source, &nodes, positional, step.axis.is_reverse(), keep);
            nodes = kept;
            if let Some(fan) = fan {
                return relation.advance(nodes, |_, _| fan);
            }
        }
        relation.advance(nodes, |from, to| {
            layout::fan(document, axis, &from.nodes, to)
        });
    }

    /// A node set in brackets, and its predicates.
    fn filter(self, nodes: &'a Expr, predicates: &'a [Expr], contexts: Contexts<'_>) -> Relation {
        let (plain, mut positional) = position::split(predicates);
        let is_first_enough = predicates.first().and_then(position::furthest) == Some(1);
        let need = if is_first_enough {
            Need::First
        } else {
            Need::All
        };
        let mut relation = self.relate(nodes, contexts, need);
        for predicate in plain {
            relation.retain(&self.passing(predicate, &relation.nodes));
        }
        let count = contexts.nodes.len();
        // `[1]` and `[last()]` need no list of each context's nodes.
        if let [first, rest @ ..] = positional
            && let Some(is_last) = position::extreme(first)
        {
            let extremes = relation.extreme(is_last);
            let list = |context| Vec::from_iter(extremes.get(context));
            relation = match relation.is_constant() {
                true => Relation::constant(list(0)),
                false => Relation::of_lists((0..count).map(list)),
            };
            positional = rest;
        }
        if positional.is_empty() || relation.nodes.is_empty() {
            return relation;
        }
        let (count, keep) = match relation.is_constant() {
            true => (1, Keep::Nodes),
            false => (count, Keep::Fan),
        };
        let fan = relation.lists().unwrap_or_else(|| {
            let most = position::furthest(&positional[0]).unwrap_or(usize::MAX);
            let mut fan = Fan::over(relation.nodes.len());
            for context in 0..count {
                let list = relation.image(context).into_iter().take(most);
                fan.push(list.map(|it| it..it + 1));
            }
            fan.into()
        });
        match self.select(Source::Fan(&fan), &relation.nodes, positional, false, keep) {
            (nodes, Some(fan)) => Relation::of_fan(nodes, fan),
            (nodes, None) => Relation::constant(nodes),
        }
    }

    fn id(self, argument: &'a Expr, contexts: Contexts<'_>) -> Relation {
        let document = self.document;
        let find = |ids: &str| {
            into_set(
                scalar::words(ids)
                    .filter_map(|it| document.element_by_id(it))
                    .collect(),
            )
        };
        if argument.result() != Type::Nodes {
            let term = self.prepare(argument, Type::String, contexts);
            let mut lists =
                Row::each(contexts.nodes).map(|it| find(&term.value(&it, self).string()));
            return match term.is_constant() || contexts.nodes.len() == 1 {
                true => Relation::constant(lists.next().unwrap_or_default()),
                false => Relation::of_lists(lists),
            };
        }
        let mut relation = self.relate(argument, contexts, Need::All);
        let lists = relation
            .nodes
            .iter()
            .map(|&it| find(document.string_value(it)));
        let lists: Vec<_> = lists.collect();
        relation.advance(into_set(lists.concat()), |_, nodes| {
            let mut fan = Fan::over(nodes.len());
            for list in &lists {
                fan.push(indices(list, nodes).map(|it| it..it + 1));
            }
            fan
        });
        relation
    }
}

/// Whether the members of a union are single steps into parts of the document that cannot overlap,
/// as in `ancestor::a | preceding::a`.
fn are_apart(members: &[Expr]) -> bool {
    let [itself, above, below, before, after, attributes, namespaces] = [1, 2, 4, 8, 16, 32, 64];
    let parts = |member: &Expr| match &member.kind {
        ExprKind::Path(path) => match (&path.start, &path.steps[..]) {
            (Start::Root, _) => Some(0),
            (Start::Context, [step]) => Some(match step.axis {
                Axis::Itself => itself,
                Axis::Parent | Axis::Ancestor => above,
                Axis::AncestorOrSelf => above | itself,
                Axis::Child | Axis::Descendant => below,
                Axis::DescendantOrSelf => below | itself,
                Axis::Preceding | Axis::PrecedingSibling => before,
                Axis::Following | Axis::FollowingSibling => after,
                Axis::Attribute => attributes,
                Axis::Namespace => namespaces,
            }),
            _ => None,
        },
        _ => None,
    };
    let add = |taken: u8, member| {
        parts(member)
            .filter(|it| it & taken == 0)
            .map(|it| it | taken)
    };
    members.iter().try_fold(0, add).is_some()
}
