//! The answers to a formula that has several free variables.

use std::fmt;

use hedgerow_query::mso;

use super::{Document, Node};

/// A table with a column for each variable of a formula or a pattern, and a row for each answer.
///
/// The rows are distinct, and in document order by the first column, then by the second, and so on.
///
/// ```
/// use hedgerow::Input;
/// use hedgerow::query::{Document, Notation, Query, Value};
///
/// let document = Document::load(Input::bytes("<dl><dt>ebb</dt><dd>falling tide</dd></dl>"))?;
/// let query = Query::builder().notation(Notation::Mso).parse("term is dt and next(term, sense)")?;
/// let Value::Rows(rows) = query.evaluate(&document)? else { unreachable!() };
/// let senses: Vec<_> = rows.iter().flat_map(|row| row.nodes("sense")).map(|it| it.text()).collect();
/// assert_eq!(senses, ["falling tide"]);
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone)]
pub struct Rows<'d> {
    pub(super) document: &'d Document,
    pub(super) variables: Vec<String>,
    pub(super) table: mso::Rows,
}

impl<'d> Rows<'d> {
    /// The names of the columns, as they first appear in the formula.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(String::as_str)
    }

    /// Whether a column has any number of nodes in each row, as a set's and a pattern's do.
    pub fn holds_many(&self, variable: &str) -> bool {
        let column = self.variables().position(|it| it == variable);
        column.is_some_and(|it| self.table.is_set(it))
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = Row<'_, 'd>> {
        (0..self.len()).map(|index| Row { rows: self, index })
    }
}

impl PartialEq for Rows<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.document, other.document)
            && self.variables().eq(other.variables())
            && self.table == other.table
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// One of some [`Rows`].
#[derive(Clone, Copy)]
pub struct Row<'r, 'd> {
    rows: &'r Rows<'d>,
    index: usize,
}

impl<'r, 'd> Row<'r, 'd> {
    /// The one element that a variable stands for or, if it [holds many](Rows::holds_many), its nodes
    /// in document order. A name that is not a column's has none.
    pub fn nodes(self, variable: &str) -> impl Iterator<Item = Node<'d>> + use<'r, 'd> {
        let Self { rows, index } = self;
        let column = rows.variables().position(|it| it == variable);
        let nodes = column
            .into_iter()
            .flat_map(move |it| rows.table.nodes(index, it));
        nodes.map(|it| Node::new(rows.document, it))
    }
}

impl fmt::Debug for Row<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |name| (name, self.nodes(name).collect::<Vec<_>>());
        f.debug_map()
            .entries(self.rows.variables().map(cell))
            .finish()
    }
}
