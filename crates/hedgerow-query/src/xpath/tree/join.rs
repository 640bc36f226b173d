//! Comparisons. One with a node set asks whether *some* node will do, and no pairs are tried.
//!
//! | Operator | What stands for a context's nodes |
//! | --- | --- |
//! | `<`, `<=`, `>`, `>=` | Their least or greatest number |
//! | `!=` | Whether they have no value, one, or several |
//! | `=` | A hash table from each value to the slots that lead to it |

use std::rc::Rc;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::fan::{Fan, Fold};
use super::relation::{ANY, Need, Route, follow, shorten};
use super::term::{Operation, Term};
use super::{Column, Contexts, Evaluator, Relation};
use crate::document::NodeId;
use crate::xpath::operand::Scalar;
use crate::xpath::{Comparison, Expr, Type, scalar};

/// A value, in a form that is equal to another just when XPath says so.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'t> {
    String(&'t str),
    Number(u64),
}

impl<'t> Key<'t> {
    /// NaN has none, since it is equal to nothing.
    pub(super) fn of(value: &'t Scalar<'_>) -> Option<Self> {
        match value {
            Scalar::String(text) => Some(Self::String(text)),
            _ => Self::of_number(value.number()),
        }
    }

    fn of_number(number: f64) -> Option<Self> {
        // Adding zero makes the two zeros one.
        (!number.is_nan()).then(|| Self::Number((number + 0.0).to_bits()))
    }
}

/// How many distinct values some nodes have.
#[derive(Clone, Copy)]
pub(super) enum Variety<'t> {
    None,
    One(Key<'t>),
    Several,
}

impl<'t> Variety<'t> {
    pub(super) fn of(key: Option<Key<'t>>) -> Self {
        key.map_or(Self::Several, Self::One)
    }

    /// Whether some value of this is unequal to some value of the other.
    pub(super) fn differs(self, other: Self) -> bool {
        match (self, other) {
            (Self::None, _) | (_, Self::None) => false,
            (Self::One(left), Self::One(right)) => left != right,
            _ => true,
        }
    }

    fn merge(self, other: Self) -> Self {
        match self {
            Self::None => other,
            _ if self.differs(other) => Self::Several,
            _ => self,
        }
    }
}

/// Tells whether a context reaches a node that has a given value.
pub(super) struct Index<'a> {
    keys: IndexSet<Key<'a>, RandomState>,
    /// One for each route. There are none if every context reaches every node.
    routes: Vec<Lookup>,
}

/// A [shortened](shorten) route, with each value filed under the slots of its last fan.
struct Lookup {
    before: Route,
    fan: Rc<Fan>,
    /// The number of a key and a slot that leads to it, in order.
    entries: Vec<(u32, u32)>,
    /// Where the entries of each key start.
    starts: Vec<u32>,
}

impl<'a> Index<'a> {
    fn new(relation: &Relation, key: impl Fn(NodeId) -> Option<Key<'a>>) -> Self {
        let mut keys = IndexSet::default();
        let number = |&node| Some(keys.insert_full(key(node)?).0 as u32);
        let numbers: Vec<_> = relation.nodes.iter().map(number).collect();
        let lookup = |route| Lookup::new(route, &numbers, keys.len());
        let routes = relation.routes.iter().map(lookup).collect();
        Self { keys, routes }
    }

    pub(super) fn is_constant(&self) -> bool {
        self.routes.is_empty()
    }

    pub(super) fn has(&self, context: usize, key: Key<'_>) -> bool {
        let keys: &IndexSet<Key<'_>, _> = &self.keys;
        keys.get_index_of(&key).is_some_and(|key| {
            self.is_constant() || self.routes.iter().any(|it| it.has(context, key))
        })
    }
}

impl Lookup {
    /// `numbers` has the key of each node, which is below `keys`.
    fn new(route: &Route, numbers: &[Option<u32>], keys: usize) -> Self {
        let (before, fan) = shorten(route, numbers.len());
        let entry = |(&target, slot): (&u32, u32)| Some((numbers[target as usize]?, slot));
        let mut entries: Vec<_> = fan.slots.iter().zip(0..).filter_map(entry).collect();
        entries.sort_unstable();
        let start = |key| entries.partition_point(|it| it.0 < key) as u32;
        let starts = (0..=keys as u32).map(start).collect();
        Self {
            before,
            fan,
            entries,
            starts,
        }
    }

    fn has(&self, context: usize, key: usize) -> bool {
        let entries = &self.entries[self.starts[key] as usize..self.starts[key + 1] as usize];
        let is_reached = |source: usize| {
            self.fan.spans(source).iter().any(|span| {
                let first = entries.partition_point(|it| it.1 < span.start);
                entries.get(first).is_some_and(|it| it.1 < span.end)
            })
        };
        match &self.before[..] {
            [] => is_reached(context),
            before => follow(before, context)
                .into_iter()
                .any(|it| is_reached(it as usize)),
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn compare(
        self,
        how: Comparison,
        left: &'a Expr,
        right: &'a Expr,
        contexts: Contexts<'_>,
    ) -> Term<'a> {
        let types = [left.result(), right.result()];
        let both = |wanted| [left, right].map(|it| self.prepare(it, wanted, contexts));
        let relate = |nodes| self.relate(nodes, contexts, Need::All);
        let is_equality = matches!(how, Comparison::Equal | Comparison::NotEqual);
        let operands = match types {
            [Type::Nodes, Type::Boolean] | [Type::Boolean, Type::Nodes] => both(Type::Boolean),
            _ if !is_equality => {
                let rises = matches!(how, Comparison::Less | Comparison::LessOrEqual);
                [(left, rises), (right, !rises)]
                    .map(|(it, is_low)| self.bound(it, is_low, contexts))
            }
            [Type::Nodes, Type::Nodes] => {
                let column = self.join(how, relate(left), relate(right), contexts.nodes.len());
                return Term::booleans(column, self);
            }
            [Type::Nodes, own] | [own, Type::Nodes] => {
                let (nodes, other) = if types[0] == own {
                    (right, left)
                } else {
                    (left, right)
                };
                return self.search(how, &relate(nodes), self.prepare(other, own, contexts), own);
            }
            _ if types.contains(&Type::Boolean) => both(Type::Boolean),
            _ if types.contains(&Type::Number) => both(Type::Number),
            _ => both(Type::String),
        };
        self.term(Operation::Compare(how), operands)
    }

    /// An operand of `<` as a number: for nodes, the least or the greatest.
    fn bound(self, operand: &'a Expr, is_low: bool, contexts: Contexts<'_>) -> Term<'a> {
        if operand.result() != Type::Nodes {
            return self.prepare(operand, Type::Number, contexts);
        }
        let relation = self.relate(operand, contexts, Need::All);
        let number = |&node| scalar::number(self.document.string_value(node));
        let numbers: Vec<_> = relation.nodes.iter().map(number).collect();
        // Both pass over NaN.
        let (empty, combine) = (f64::NAN, if is_low { f64::min } else { f64::max });
        Term::numbers(relation.gather(&numbers, &Fold { empty, combine }), self)
    }

    fn key(self, node: NodeId, compared: Type) -> Option<Key<'a>> {
        let text = self.document.string_value(node);
        match compared {
            Type::Number => Key::of_number(scalar::number(text)),
            _ => Some(Key::String(text)),
        }
    }

    fn varieties(self, relation: &Relation, compared: Type) -> Column<Variety<'a>> {
        let variety = |&node| Variety::of(self.key(node, compared));
        let varieties: Vec<_> = relation.nodes.iter().map(variety).collect();
        let (empty, combine) = (Variety::None, Variety::merge);
        relation.gather(&varieties, &Fold { empty, combine })
    }

    /// Whether each context has a node that passes a test.
    fn some(self, relation: &Relation, test: impl Fn(NodeId) -> bool) -> Column<bool> {
        let passed: Vec<_> = relation.nodes.iter().map(|&it| test(it)).collect();
        relation.gather(&passed, &ANY)
    }

    /// `=` or `!=` between nodes and a string or a number.
    fn search(
        self,
        how: Comparison,
        nodes: &Relation,
        other: Term<'a>,
        compared: Type,
    ) -> Term<'a> {
        let is_equal = how == Comparison::Equal;
        if let Some(value) = other.known(self) {
            let wanted = Key::of(&value);
            let equals = |node| wanted.is_some() && self.key(node, compared) == wanted;
            return Term::booleans(self.some(nodes, |node| equals(node) == is_equal), self);
        }
        let operation = match is_equal {
            true => Operation::Among(Index::new(nodes, |node| self.key(node, compared))),
            false => Operation::Unlike(self.varieties(nodes, compared)),
        };
        self.term(operation, [other])
    }

    /// `=` or `!=` between two node sets.
    fn join(
        self,
        how: Comparison,
        left: Relation,
        right: Relation,
        contexts: usize,
    ) -> Column<bool> {
        if how == Comparison::NotEqual {
            return match [left, right].map(|it| self.varieties(&it, Type::String)) {
                [Column::Same(left), Column::Same(right)] => Column::Same(left.differs(right)),
                [left, right] => {
                    let differs = |context| left.get(context).differs(right.get(context));
                    Column::Each((0..contexts).map(differs).collect())
                }
            };
        }
        // The side that is listed for each context should be the shorter.
        let indexes_right = match (left.is_constant(), right.is_constant()) {
            (false, false) => left.ways() <= right.ways(),
            (true, true) => left.nodes.len() >= right.nodes.len(),
            (_, is_constant) => is_constant,
        };
        let (listed, indexed) = if indexes_right {
            (left, right)
        } else {
            (right, left)
        };
        let index = Index::new(&indexed, |node| self.key(node, Type::String));
        let has = |context, node| index.has(context, Key::String(self.document.string_value(node)));
        if index.is_constant() {
            return self.some(&listed, |node| has(0, node));
        }
        let meets = |context| {
            let mut image = listed.image(context).into_iter();
            image.any(|it| has(context, listed.nodes[it as usize]))
        };
        Column::Each((0..contexts).map(meets).collect())
    }
}
