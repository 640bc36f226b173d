//! XPath as the recommendation words it: a node at a time, with no thought for cost.
//!
//! It asks a document only for parents, kinds, names and the values of leaves.

use std::iter::successors;

use hedgerow_query::document::{Document, Kind, NodeId};
use hedgerow_query::xpath::{
    Axis, Comparison, Expr, ExprKind, Function, NodeTest, Start, Step, Value, scalar,
};

pub(crate) struct Plain<'a> {
    document: &'a Document,
    /// Every node, namespace nodes included, in document order.
    pub(crate) nodes: Vec<NodeId>,
}

#[derive(Clone, Copy)]
struct Focus {
    node: NodeId,
    position: usize,
    size: usize,
}

impl<'a> Plain<'a> {
    pub(crate) fn new(document: &'a Document) -> Self {
        let with_namespaces = |node| [vec![node], document.namespaces(node)].concat();
        let stored = (0..document.size()).map(NodeId::at);
        let nodes = stored.flat_map(with_namespaces).collect();
        Self { document, nodes }
    }

    pub(crate) fn evaluate(&self, expr: &Expr, node: NodeId) -> Value {
        let (position, size) = (1, 1);
        self.value(
            expr,
            Focus {
                node,
                position,
                size,
            },
        )
    }

    fn value(&self, expr: &Expr, focus: Focus) -> Value {
        let value = |operand: &Expr| self.value(operand, focus);
        let number = |operand| self.number(&value(operand));
        match &expr.kind {
            ExprKind::Or(operands) => Value::Boolean(operands.iter().any(|it| value(it).boolean())),
            ExprKind::And(operands) => {
                Value::Boolean(operands.iter().all(|it| value(it).boolean()))
            }
            ExprKind::Compare(how, left, right) => {
                Value::Boolean(self.compare(*how, &value(left), &value(right)))
            }
            ExprKind::Arithmetic(how, left, right) => {
                Value::Number(how.apply(number(left), number(right)))
            }
            ExprKind::Negate(operand) => Value::Number(-number(operand)),
            ExprKind::Union(members) => {
                Value::Nodes(set(members.iter().flat_map(|it| nodes(value(it)))))
            }
            ExprKind::Path(path) => {
                let start = match &path.start {
                    Start::Root => vec![NodeId::ROOT],
                    Start::Context => vec![focus.node],
                    Start::Filter {
                        nodes: all,
                        predicates,
                    } => self.filter(nodes(value(all)), predicates),
                };
                Value::Nodes(path.steps.iter().fold(start, |from, step| {
                    set(from.into_iter().flat_map(|it| self.step(it, step)))
                }))
            }
            ExprKind::Literal(text) => Value::String(text.clone()),
            ExprKind::Number(number) => Value::Number(*number),
            ExprKind::Call(function, arguments) => {
                self.call(*function, arguments.iter().map(value).collect(), focus)
            }
        }
    }

    fn step(&self, from: NodeId, step: &Step) -> Vec<NodeId> {
        let is_wanted = |&it: &NodeId| self.passes(it, step) && self.is_on(step.axis, from, it);
        let mut list: Vec<_> = self.nodes.iter().copied().filter(is_wanted).collect();
        if step.axis.is_reverse() {
            list.reverse();
        }
        self.filter(list, &step.predicates)
    }

    fn filter(&self, list: Vec<NodeId>, predicates: &[Expr]) -> Vec<NodeId> {
        predicates.iter().fold(list, |list, predicate| {
            let size = list.len();
            let holds = |&(position, node): &(usize, NodeId)| match self.value(
                predicate,
                Focus {
                    node,
                    position,
                    size,
                },
            ) {
                Value::Number(number) => number == position as f64,
                other => other.boolean(),
            };
            (1..).zip(list).filter(holds).map(|it| it.1).collect()
        })
    }

    fn upwards(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        successors(Some(node), |&it| self.document.parent(it))
    }

    fn is_on(&self, axis: Axis, from: NodeId, to: NodeId) -> bool {
        let document = self.document;
        let is_above = |outer, inner| self.upwards(inner).skip(1).any(|it| it == outer);
        let is_free = |node| !document.kind(node).is_attached();
        let is_owned = document.parent(to) == Some(from);
        let is_sibling = is_free(from) && document.parent(from) == document.parent(to);
        match axis {
            Axis::Itself => to == from,
            Axis::Parent => document.parent(from) == Some(to),
            Axis::Ancestor => is_above(to, from),
            Axis::AncestorOrSelf => to == from || is_above(to, from),
            Axis::Attribute => is_owned && document.kind(to) == Kind::Attribute,
            Axis::Namespace => is_owned && document.kind(to) == Kind::Namespace,
            Axis::Child => is_free(to) && is_owned,
            Axis::Descendant => is_free(to) && is_above(from, to),
            Axis::DescendantOrSelf => to == from || is_free(to) && is_above(from, to),
            Axis::FollowingSibling => is_free(to) && is_sibling && to > from,
            Axis::PrecedingSibling => is_free(to) && is_sibling && to < from,
            Axis::Following => is_free(to) && to > from && !is_above(from, to),
            Axis::Preceding => is_free(to) && to < from && !is_above(to, from),
        }
    }

    fn passes(&self, node: NodeId, step: &Step) -> bool {
        let (kind, name) = (self.document.kind(node), || self.document.name(node));
        let principal = match step.axis {
            Axis::Attribute => Kind::Attribute,
            Axis::Namespace => Kind::Namespace,
            _ => Kind::Element,
        };
        match &step.test {
            NodeTest::Node => true,
            NodeTest::Text => kind == Kind::Text,
            NodeTest::Comment => kind == Kind::Comment,
            NodeTest::Instruction(target) => {
                kind == Kind::Instruction && target.as_ref().is_none_or(|it| it == name().local)
            }
            NodeTest::AnyName => kind == principal,
            NodeTest::Namespace(namespace) => kind == principal && name().namespace == namespace,
            NodeTest::Name { namespace, local } => {
                kind == principal && name().namespace == namespace && name().local == local
            }
        }
    }

    fn text(&self, node: NodeId) -> String {
        let document = self.document;
        if !matches!(document.kind(node), Kind::Document | Kind::Element) {
            return document.string_value(node).into();
        }
        let texts = self
            .nodes
            .iter()
            .filter(|&&it| document.kind(it) == Kind::Text);
        let inside = texts.filter(|&&it| self.is_on(Axis::Descendant, node, it));
        inside.map(|&it| document.string_value(it)).collect()
    }

    fn string(&self, value: &Value) -> String {
        match value {
            Value::Nodes(nodes) => nodes.first().map_or_else(String::new, |&it| self.text(it)),
            _ => value.string(self.document),
        }
    }

    fn number(&self, value: &Value) -> f64 {
        match value {
            Value::Number(number) => *number,
            Value::Boolean(truth) => f64::from(*truth),
            _ => scalar::number(&self.string(value)),
        }
    }

    fn compare(&self, how: Comparison, left: &Value, right: &Value) -> bool {
        use Value::{Boolean, Nodes, Number};
        let is_equality = matches!(how, Comparison::Equal | Comparison::NotEqual);
        let truth = |value: &Value| f64::from(value.boolean());
        match (left, right) {
            (Nodes(_), Boolean(_)) | (Boolean(_), Nodes(_)) => how.holds(truth(left), truth(right)),
            (Nodes(nodes), _) => {
                let mut texts = nodes.iter().map(|&it| Value::String(self.text(it)));
                texts.any(|text| self.compare(how, &text, right))
            }
            (_, Nodes(_)) => self.compare(how.flipped(), right, left),
            (Boolean(_), _) | (_, Boolean(_)) if is_equality => {
                how.holds(truth(left), truth(right))
            }
            _ if !is_equality || matches!((left, right), (Number(_), _) | (_, Number(_))) => {
                how.holds(self.number(left), self.number(right))
            }
            _ => (left == right) == (how == Comparison::Equal),
        }
    }

    /// The value of an attribute of this element, by its name as written.
    fn attribute(&self, element: NodeId, name: &str) -> Option<String> {
        let is_it = |&&node: &&NodeId| {
            self.is_on(Axis::Attribute, element, node) && self.document.name(node).qualified == name
        };
        self.nodes.iter().find(is_it).map(|&it| self.text(it))
    }

    /// The generated documents have no DTD, so only `xml:id` counts.
    fn id(&self, argument: &Value) -> Vec<NodeId> {
        let texts = match argument {
            Value::Nodes(nodes) => nodes.iter().map(|&it| self.text(it)).collect(),
            _ => vec![self.string(argument)],
        };
        let find = |id: &str| {
            let has_it = |&node: &NodeId| self.attribute(node, "xml:id").is_some_and(|it| it == id);
            self.nodes.iter().copied().find(has_it)
        };
        set(texts
            .iter()
            .flat_map(|it| it.split_ascii_whitespace())
            .filter_map(find))
    }

    fn call(&self, function: Function, mut arguments: Vec<Value>, focus: Focus) -> Value {
        use Function as F;
        use Value::{Boolean, Nodes, Number, String};
        if arguments.is_empty() {
            arguments.push(Nodes(vec![focus.node]));
        }
        let string = |index: usize| self.string(&arguments[index]);
        let number = |index: usize| self.number(&arguments[index]);
        let list = || nodes(arguments[0].clone());
        let name = || {
            self.document
                .name(list().first().copied().unwrap_or(NodeId::ROOT))
        };
        match function {
            F::Last => Number(focus.size as f64),
            F::Position => Number(focus.position as f64),
            F::Count => Number(list().len() as f64),
            F::Id => Nodes(self.id(&arguments[0])),
            F::LocalName => String(name().local.into()),
            F::NamespaceUri => String(name().namespace.into()),
            F::Name => String(name().qualified.into()),
            F::String => String(string(0)),
            F::Concat => String((0..arguments.len()).map(string).collect()),
            F::StartsWith => Boolean(string(0).starts_with(&string(1))),
            F::Contains => Boolean(string(0).contains(&string(1))),
            F::SubstringBefore => String(scalar::substring_before(&string(0), &string(1)).into()),
            F::SubstringAfter => String(scalar::substring_after(&string(0), &string(1)).into()),
            F::Substring => {
                let start = scalar::round(number(1));
                let end = (arguments.len() > 2).then(|| start + scalar::round(number(2)));
                let is_within = |at: f64| at >= start && end.is_none_or(|end| at < end);
                let text = string(0);
                let kept = (1..).zip(text.chars()).filter(|it| is_within(it.0.into()));
                String(kept.map(|it| it.1).collect())
            }
            F::StringLength => Number(string(0).chars().count() as f64),
            F::NormalizeSpace => {
                String(Vec::from_iter(string(0).split_ascii_whitespace()).join(" "))
            }
            F::Translate => {
                let (from, to) = (string(1), string(2));
                let replace = |old| match from.chars().position(|it| it == old) {
                    Some(index) => to.chars().nth(index),
                    None => Some(old),
                };
                String(string(0).chars().filter_map(replace).collect())
            }
            F::Boolean => Boolean(arguments[0].boolean()),
            F::Not => Boolean(!arguments[0].boolean()),
            F::True | F::False => Boolean(function == F::True),
            F::Lang => {
                let mut upwards = self.upwards(focus.node);
                let language = upwards.find_map(|it| self.attribute(it, "xml:lang"));
                Boolean(language.is_some_and(|it| scalar::is_language(&it, &string(0))))
            }
            F::Number => Number(number(0)),
            F::Sum => {
                let numbers = list().into_iter().map(|it| scalar::number(&self.text(it)));
                Number(numbers.fold(0.0, |sum, it| sum + it))
            }
            F::Floor => Number(number(0).floor()),
            F::Ceiling => Number(number(0).ceil()),
            F::Round => Number(scalar::round(number(0))),
        }
    }
}

/// Whether two values are the same. NaN is, and the two zeros are not.
pub(crate) fn is_same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => {
            left.to_bits() == right.to_bits() || left.is_nan() && right.is_nan()
        }
        _ => left == right,
    }
}

fn nodes(value: Value) -> Vec<NodeId> {
    match value {
        Value::Nodes(nodes) => nodes,
        other => panic!("{other:?} is not a node set"),
    }
}

fn set(nodes: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
    let mut nodes: Vec<_> = nodes.collect();
    nodes.sort();
    nodes.dedup();
    nodes
}
