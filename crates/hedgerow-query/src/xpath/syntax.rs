//! The syntax tree, with abbreviations spelt out and prefixes and variables resolved.
//!
//! A tree that comes from the parser is well typed: each operand that must be a node set is one,
//! and each function has a number of arguments that it takes.

use std::ops::Range;

use hedgerow_xml::with_stack;

/// An expression, with its place in the text.
#[derive(Debug)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// The bytes of the query that it was read from.
    pub span: Range<usize>,
}

/// The forms of an [`Expr`].
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `a or b or …`
    Or(Vec<Expr>),
    /// `a and b and …`
    And(Vec<Expr>),
    /// `a = b`, `a < b` and the like.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `a + b`, `a div b` and the like.
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    /// `-a`
    Negate(Box<Expr>),
    /// `a | b | …`
    Union(Vec<Expr>),
    /// A location path, or a filtered node set with steps after it.
    Path(Path),
    /// A string, written out or the value of a variable.
    Literal(String),
    /// A number.
    Number(f64),
    /// A function, with its arguments as written.
    Call(Function, Vec<Expr>),
}

/// What an expression evaluates to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A set of nodes.
    Nodes,
    /// True or false.
    Boolean,
    /// A double.
    Number,
    /// Text.
    String,
}

impl Expr {
    /// Its type, which in XPath 1.0 never depends on the document.
    pub fn result(&self) -> Type {
        match &self.kind {
            ExprKind::Or(_) | ExprKind::And(_) | ExprKind::Compare(..) => Type::Boolean,
            ExprKind::Arithmetic(..) | ExprKind::Negate(_) | ExprKind::Number(_) => Type::Number,
            ExprKind::Union(_) | ExprKind::Path(_) => Type::Nodes,
            ExprKind::Literal(_) => Type::String,
            ExprKind::Call(function, _) => function.result(),
        }
    }

    /// `count()` of it.
    pub fn counted(self) -> Self {
        Self {
            span: self.span.clone(),
            kind: ExprKind::Call(Function::Count, vec![self]),
        }
    }

    /// The subexpressions that have the same context.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Or(all)
            | ExprKind::And(all)
            | ExprKind::Union(all)
            | ExprKind::Call(_, all) => all.iter().collect(),
            ExprKind::Compare(_, left, right) | ExprKind::Arithmetic(_, left, right) => {
                vec![left, right]
            }
            ExprKind::Negate(nodes)
            | ExprKind::Path(Path {
                start: Start::Filter { nodes, .. },
                ..
            }) => vec![nodes],
            ExprKind::Path(_) | ExprKind::Literal(_) | ExprKind::Number(_) => Vec::new(),
        }
    }

    /// Whether it uses the position or the size of its own context.
    pub fn uses_focus(&self) -> bool {
        matches!(
            self.kind,
            ExprKind::Call(Function::Position | Function::Last, _)
        ) || with_stack(|| self.operands().into_iter().any(Self::uses_focus))
    }

    /// Whether, as a predicate, it depends on either.
    pub fn is_positional(&self) -> bool {
        self.result() == Type::Number || self.uses_focus()
    }

    /// Its operands and its predicates.
    pub(super) fn parts(&self) -> Vec<&Self> {
        let mut parts = self.operands();
        if let ExprKind::Path(Path { start, steps }) = &self.kind {
            if let Start::Filter { predicates, .. } = start {
                parts.extend(predicates);
            }
            parts.extend(steps.iter().flat_map(|step| &step.predicates));
        }
        parts
    }

    /// The local names that it asks of elements in no namespace, each with its step, in order.
    pub fn bare_names(&self) -> Vec<(&str, Range<usize>)> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            pending.extend(expr.parts());
            let ExprKind::Path(path) = &expr.kind else {
                continue;
            };
            names.extend(
                path.steps
                    .iter()
                    .filter_map(|step| match (&step.test, step.axis) {
                        (_, Axis::Attribute | Axis::Namespace) => None,
                        (NodeTest::Name { namespace, local }, _) if namespace.is_empty() => {
                            Some((&**local, step.span.clone()))
                        }
                        _ => None,
                    }),
            );
        }
        names.sort_by_key(|it| it.1.start);
        names
    }
}

// These three recurse, and a tree may be as deep as the user allows.

impl Clone for Expr {
    fn clone(&self) -> Self {
        Self {
            kind: with_stack(|| self.kind.clone()),
            span: self.span.clone(),
        }
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span && with_stack(|| self.kind == other.kind)
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        with_stack(|| self.kind = ExprKind::Number(0.0));
    }
}

/// An operator that compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparison {
    /// The operator that says the same of the operands the other way round.
    pub fn flipped(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    /// Compares two numbers. Only `!=` holds of NaN.
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }
}

/// An operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `div`
    Divide,
    /// `mod`
    Remainder,
}

/// Some nodes to start from, and steps to take from them.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// Where it starts.
    pub start: Start,
    /// Its steps. `//` is a step of its own, `descendant-or-self::node()`.
    pub steps: Vec<Step>,
}

/// Where a [`Path`] starts.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// At the document node.
    Root,
    /// At the context node.
    Context,
    /// At those nodes of an expression that pass the predicates, counted in document order.
    Filter {
        /// A node set.
        nodes: Box<Expr>,
        /// There may be none.
        predicates: Vec<Expr>,
    },
}

/// One step of a [`Path`].
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The direction.
    pub axis: Axis,
    /// Which nodes in that direction.
    pub test: NodeTest,
    /// Each filters what those before it have left.
    pub predicates: Vec<Expr>,
    /// The bytes of the query that it was read from.
    pub span: Range<usize>,
}

/// A direction from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is named as in XPath")]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    /// `self`
    Itself,
}

/// What a step asks of a node. A name test also asks for its axis's own kind of node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeTest {
    /// `node()`
    Node,
    /// `text()`
    Text,
    /// `comment()`
    Comment,
    /// `processing-instruction()`, perhaps with a target.
    Instruction(Option<String>),
    /// `*`
    AnyName,
    /// `prefix:*`, by the namespace.
    Namespace(String),
    /// `local` or `prefix:local`.
    Name {
        /// Empty for no namespace.
        namespace: String,
        /// The part after any colon.
        local: String,
    },
}

/// A function of the core library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is named as in XPath")]
pub enum Function {
    Last,
    Position,
    Count,
    Id,
    LocalName,
    NamespaceUri,
    Name,
    String,
    Concat,
    StartsWith,
    Contains,
    SubstringBefore,
    SubstringAfter,
    Substring,
    StringLength,
    NormalizeSpace,
    Translate,
    Boolean,
    Not,
    True,
    False,
    Lang,
    Number,
    Sum,
    Floor,
    Ceiling,
    Round,
}

impl Function {
    /// What it returns.
    pub fn result(self) -> Type {
        use Function::*;
        match self {
            Id => Type::Nodes,
            StartsWith | Contains | Boolean | Not | True | False | Lang => Type::Boolean,
            Last | Position | Count | StringLength | Number | Sum | Floor | Ceiling | Round => {
                Type::Number
            }
            LocalName | NamespaceUri | Name | String | Concat | SubstringBefore
            | SubstringAfter | Substring | NormalizeSpace | Translate => Type::String,
        }
    }
}
