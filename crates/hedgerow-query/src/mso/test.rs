//! What a formula asks of single elements. Each test is a bit of the automaton's letters.

use std::ops::Range;

use hedgerow_automata::TestId;
use indexmap::IndexMap;

use super::{Fault, Result};
use crate::Bindings;
use crate::bindings::Prefixes;
use crate::xpath::{Axis, Comparison, Expr, ExprKind, NodeTest, Path, Start, Step};

/// The tests come after all the marks of variables.
const FIRST: u32 = 1 << 31;

/// A name as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub(super) qualifier: Qualifier,
    /// None for `*`.
    pub(super) local: Option<String>,
}

/// How a name tells its namespace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Qualifier {
    None,
    Prefix(String),
    Namespace(String),
}

/// A value of an element. Names are known by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Field {
    Attribute(usize),
    /// All the text in it.
    Text,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    String(String),
    /// The bits of a double.
    Number(u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Is(usize),
    Has(Field),
    Compares(Field, Comparison, Constant),
}

/// The names and the tests of a query, each with the place where it first is.
#[derive(Debug, Default)]
pub(super) struct Tests {
    names: IndexMap<Name, Range<usize>>,
    tests: IndexMap<Test, Range<usize>>,
}

impl Tests {
    pub(super) fn name(&mut self, name: Name, span: Range<usize>) -> usize {
        let entry = self.names.entry(name);
        let index = entry.index();
        entry.or_insert(span);
        index
    }

    pub(super) fn test(&mut self, test: Test, span: Range<usize>) -> TestId {
        let entry = self.tests.entry(test);
        let id = TestId(FIRST + entry.index() as u32);
        entry.or_insert(span);
        id
    }

    /// What a letter must say for a test to count as passed: that, and that it fails the earlier
    /// tests that rule this one out. So no state is made for an element with two names.
    pub(super) fn outcomes(&self, id: TestId) -> Vec<(TestId, bool)> {
        let local = |name| self.names.get_index(name)?.0.local.as_ref();
        let excludes = |earlier: &Test| match (earlier, &self.tests.keys()[(id.0 - FIRST) as usize])
        {
            (&Test::Is(one), &Test::Is(other)) => local(one)
                .zip(local(other))
                .is_some_and(|(one, other)| one != other),
            (
                Test::Compares(one, Comparison::Equal, Constant::String(_)),
                Test::Compares(other, Comparison::Equal, Constant::String(_)),
            ) => one == other,
            _ => false,
        };
        let earlier = (FIRST..id.0)
            .zip(self.tests.keys())
            .filter(|it| excludes(it.1));
        earlier
            .map(|it| (TestId(it.0), false))
            .chain([(id, true)])
            .collect()
    }

    /// The strings that values are compared with.
    pub(super) fn strings(&self) -> impl Iterator<Item = &str> {
        self.tests.keys().filter_map(|test| match test {
            Test::Compares(.., Constant::String(text)) => Some(&**text),
            _ => None,
        })
    }

    pub(super) fn bare_names(&self) -> Vec<(&str, Range<usize>)> {
        let names = self.tests.keys().filter_map(|test| match test {
            Test::Is(name) => self.names.get_index(*name),
            _ => None,
        });
        let bare = names.filter(|it| it.0.qualifier == Qualifier::None);
        bare.filter_map(|(name, span)| Some((name.local.as_deref()?, span.clone())))
            .collect()
    }

    /// The namespace and the local part of each name.
    pub(super) fn expanded_names<'a>(
        &'a self,
        bindings: &'a Bindings,
    ) -> Result<Vec<(&'a str, Option<&'a str>)>> {
        let expand = |(name, span): (&'a Name, _)| {
            let namespace = match &name.qualifier {
                Qualifier::None => Ok(""),
                Qualifier::Prefix(prefix) => bindings.resolve(prefix, Prefixes::Needed),
                Qualifier::Namespace(namespace) => Ok(&**namespace),
            };
            Ok((
                namespace.map_err(|it| Fault::syntax(it, span))?,
                name.local.as_deref(),
            ))
        };
        self.names.iter().map(expand).collect()
    }

    pub(super) fn predicates(&self, bindings: &Bindings) -> Result<Vec<(TestId, Expr)>> {
        let names = self.expanded_names(bindings)?;
        let predicate = |(test, span): (&Test, &Range<usize>)| {
            let expr = |kind| Expr {
                kind,
                span: span.clone(),
            };
            let path = |axis, name: Option<usize>| {
                let test = match name.map(|it| names[it]) {
                    Some((namespace, Some(local))) => NodeTest::Name {
                        namespace: namespace.into(),
                        local: local.into(),
                    },
                    Some((namespace, None)) => NodeTest::Namespace(namespace.into()),
                    None => NodeTest::Node,
                };
                let steps = vec![Step {
                    axis,
                    test,
                    predicates: Vec::new(),
                    span: span.clone(),
                }];
                expr(ExprKind::Path(Path {
                    start: Start::Context,
                    steps,
                }))
            };
            let value = |field: &Field| match *field {
                Field::Attribute(name) => path(Axis::Attribute, Some(name)),
                Field::Text => path(Axis::Itself, None),
            };
            match test {
                Test::Is(name) => path(Axis::Itself, Some(*name)),
                Test::Has(field) => value(field),
                Test::Compares(field, comparison, constant) => {
                    let constant = expr(match constant {
                        Constant::String(text) => ExprKind::Literal(text.clone()),
                        Constant::Number(bits) => ExprKind::Number(f64::from_bits(*bits)),
                    });
                    expr(ExprKind::Compare(
                        *comparison,
                        value(field).into(),
                        constant.into(),
                    ))
                }
            }
        };
        Ok((FIRST..)
            .map(TestId)
            .zip(self.tests.iter().map(predicate))
            .collect())
    }
}
