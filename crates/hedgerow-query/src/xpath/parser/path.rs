//! Paths, their steps and their predicates.

use hedgerow_xml::phrase;

use super::foreign::{self, XPATH_2, XPATH_3};
use super::{Parser, Result, SyntaxErrorKind, leading_name, leading_qname, need_nodes};
use crate::xpath::{Axis, Expr, ExprKind, NodeTest, Path, Start, Step};

/// The names that are followed by `(` and are not functions.
pub(super) const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

impl Parser<'_> {
    /// A path, or a primary expression alone.
    pub(super) fn path(&mut self) -> Result<Expr> {
        let (from, mut steps) = (self.at, Vec::new());
        let start = if let Some(primary) = self.primary()? {
            match self.token() {
                "[" => need_nodes(&primary, "a predicate")?,
                "/" | "//" => need_nodes(&primary, "`/`")?,
                _ => return Ok(primary),
            }
            Start::Filter {
                nodes: primary.into(),
                predicates: self.predicates()?,
            }
        } else if self.token() == "//" {
            Start::Root
        } else if self.eat("/") {
            if !self.is_at_step() && self.token() != "(" {
                let (start, steps) = (Start::Root, steps);
                return Ok(self.since(from, ExprKind::Path(Path { start, steps })));
            }
            steps.push(self.step()?);
            Start::Root
        } else if self.is_at_step() {
            steps.push(self.step()?);
            Start::Context
        } else {
            return Err(self.expected("an expression"));
        };
        loop {
            let slash = self.at;
            if self.eat("//") {
                steps.push(self.any_node(Axis::DescendantOrSelf, slash));
            } else if !self.eat("/") {
                return Ok(self.since(from, ExprKind::Path(Path { start, steps })));
            }
            steps.push(self.step()?);
        }
    }

    fn is_at_step(&self) -> bool {
        self.rest().starts_with(['.', '@', '*']) || !leading_name(self.rest()).is_empty()
    }

    /// The step that an abbreviation, from `start` to the last token, stands for.
    fn any_node(&self, axis: Axis, start: usize) -> Step {
        Step {
            axis,
            test: NodeTest::Node,
            predicates: Vec::new(),
            span: start..self.end,
        }
    }

    fn step(&mut self) -> Result<Step> {
        let start = self.at;
        let (axis, instead) = match self.token() {
            "." => (Axis::Itself, "write `self::node()[…]`"),
            ".." => (Axis::Parent, "write `parent::node()[…]`"),
            "(" => {
                let instead = Some("write `a/b | a/c`, or `a/*[self::b or self::c]`");
                return Err(self.here(foreign::construct("steps in brackets", XPATH_2, instead)));
            }
            _ => {
                return Ok(Step {
                    axis: self.axis()?,
                    test: self.test()?,
                    predicates: self.predicates()?,
                    span: start..self.end,
                });
            }
        };
        self.advance(self.token().len());
        if self.token() == "[" {
            let construct = "predicates on `.` and `..`";
            return Err(self.here(foreign::construct(construct, XPATH_2, Some(instead))));
        }
        Ok(self.any_node(axis, start))
    }

    fn axis(&mut self) -> Result<Axis> {
        if self.eat("@") {
            return Ok(Axis::Attribute);
        }
        let name = leading_name(self.rest());
        if name.is_empty() || !self.after(name.len()).starts_with("::") {
            return Ok(Axis::Child);
        }
        let Some(axis) = Axis::ALL.into_iter().find(|it| it.name() == name) else {
            return Err(self.here(SyntaxErrorKind::UnknownAxis {
                name: name.into(),
                nearest: phrase::nearest(name, Axis::ALL.map(Axis::name)),
            }));
        };
        self.advance(name.len());
        self.advance("::".len());
        Ok(axis)
    }

    fn test(&mut self) -> Result<NodeTest> {
        let (rest, name) = (self.rest(), leading_qname(self.rest()));
        let after = self.after(name.len());
        if let Some(local) = rest.strip_prefix("*:") {
            let instead = Some("write `*[local-name() = 'name']`");
            let kind = foreign::construct("`*:name`", XPATH_2, instead);
            Err(kind.at(self.at..self.at + 2 + leading_name(local).len()))
        } else if rest.starts_with("Q{") {
            let instead = Some("bind a prefix with -n");
            Err(self.here(foreign::construct("`Q{uri}name`", XPATH_3, instead)))
        } else if self.eat("*") {
            Ok(NodeTest::AnyName)
        } else if name.is_empty() {
            Err(self.expected("a name, `*` or a node test"))
        } else if after.starts_with('(') && !after.starts_with("(:") {
            self.node_type(name)
        } else if let Some((prefix, local)) = name.split_once(':') {
            let (namespace, local) = (self.namespace(prefix)?, local.into());
            self.advance(name.len());
            Ok(NodeTest::Name { namespace, local })
        } else if rest[name.len()..].starts_with(":*") {
            let namespace = self.namespace(name)?;
            self.advance(name.len() + 2);
            Ok(NodeTest::Namespace(namespace))
        } else {
            self.advance(name.len());
            let (namespace, local) = (String::new(), name.into());
            Ok(NodeTest::Name { namespace, local })
        }
    }

    /// The namespace of the prefix that is next.
    fn namespace(&self, prefix: &str) -> Result<String> {
        let namespace = self.bindings.resolve(prefix, self.prefixes);
        namespace.map(Into::into).map_err(|kind| self.here(kind))
    }

    /// A test such as `text()`, whose name is next.
    fn node_type(&mut self, name: &str) -> Result<NodeTest> {
        let start = self.at;
        self.advance(name.len());
        let mut test = match name {
            "node" => NodeTest::Node,
            "text" => NodeTest::Text,
            "comment" => NodeTest::Comment,
            "processing-instruction" => NodeTest::Instruction(None),
            _ => return Err(call_as_step(name).at(start..self.end)),
        };
        let opening = self.at;
        self.advance(1);
        if let NodeTest::Instruction(target) = &mut test
            && self.rest().starts_with(['"', '\''])
        {
            *target = Some(self.literal()?.into());
        }
        let expected = match test {
            NodeTest::Instruction(None) => "a target in quotes, or `)`",
            _ => "`)`",
        };
        self.close(opening, ")", expected)?;
        Ok(test)
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.token() == "[" {
            let opening = self.at;
            self.advance(1);
            predicates.push(self.expr()?);
            self.close(opening, "]", "an operator or `]`")?;
        }
        Ok(predicates)
    }
}

fn call_as_step(name: &str) -> SyntaxErrorKind {
    if crate::xpath::Function::ALL
        .iter()
        .any(|it| it.name() == name)
    {
        let instead = Some("put the path in the function's brackets");
        foreign::construct("functions as steps", XPATH_2, instead)
    } else {
        super::unknown_function(name)
    }
}
