//! The answers to a formula, as a table.

use std::ops::Range;

use hedgerow_automata::Mark;
use hedgerow_xml::{Code, Limits};

use super::formula::Variable;
use super::{Fault, Result};
use crate::document::NodeId;

/// Distinct answers, in document order by their first column, then by their second, and so on. Sets
/// compare as lists of their elements do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rows {
    /// Whether each column holds sets.
    is_set: Vec<bool>,
    len: usize,
    /// An element by its index, or a set by its place in `sets`.
    cells: Vec<u32>,
    sets: Vec<Vec<u32>>,
}

impl Rows {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether a column holds sets.
    pub fn is_set(&self, column: usize) -> bool {
        self.is_set[column]
    }

    /// The one element in a cell, or the elements of its set, in order.
    pub fn nodes(&self, row: usize, column: usize) -> impl Iterator<Item = NodeId> {
        let cell = &self.row(row)[column];
        let indices = if self.is_set[column] {
            &self.sets[*cell as usize][..]
        } else {
            std::slice::from_ref(cell)
        };
        indices.iter().map(|&it| NodeId::at(it))
    }

    pub(super) fn row(&self, row: usize) -> &[u32] {
        let width = self.is_set.len();
        &self.cells[row * width..][..width]
    }

    /// Whether there is such a row of elements.
    pub(super) fn contains(&self, cells: impl Iterator<Item = u32> + Clone) -> bool {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            match self.row(middle).iter().copied().cmp(cells.clone()) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return true,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        false
    }

    /// Drops each row that is the same as the one before.
    pub(super) fn distinct(mut self) -> Self {
        let (width, mut kept) = (self.is_set.len(), 0);
        for row in 0..self.len {
            if kept == 0 || self.row(row) != self.row(kept - 1) {
                self.cells
                    .copy_within(row * width..(row + 1) * width, kept * width);
                kept += 1;
            }
        }
        self.cells.truncate(kept * width);
        Self { len: kept, ..self }
    }

    /// The elements of a table that has one column.
    pub(super) fn elements(&self) -> &[u32] {
        &self.cells
    }
}

/// Rows in any order.
pub struct Gathering<'a> {
    rows: Rows,
    /// The rows and the members of sets so far, and how many there may be.
    size: u64,
    limit: u64,
    span: &'a Range<usize>,
}

impl<'a> Gathering<'a> {
    pub(super) fn of(variables: &[Variable], limits: &Limits, span: &'a Range<usize>) -> Self {
        Self::new(
            variables.iter().map(|it| it.is_set()).collect(),
            limits,
            span,
        )
    }

    /// No rows yet, for columns that each hold sets or not. `span` is to blame if there are too many.
    pub fn new(is_set: Vec<bool>, limits: &Limits, span: &'a Range<usize>) -> Self {
        let rows = Rows {
            is_set,
            len: 0,
            cells: Vec::new(),
            sets: Vec::new(),
        };
        Self {
            rows,
            size: 0,
            limit: limits.rows.min(u32::MAX.into()),
            span,
        }
    }

    /// Adds the row that has these marks.
    pub fn add(&mut self, marks: impl Iterator<Item = Mark>) -> Result<()> {
        let Rows {
            is_set,
            len,
            cells,
            sets,
        } = &mut self.rows;
        let start = cells.len();
        for &is_set in &*is_set {
            cells.push(sets.len() as u32);
            sets.extend(is_set.then(Vec::new));
            self.size += u64::from(is_set);
        }
        for Mark { variable, node } in marks {
            let cell = &mut cells[start + variable as usize];
            if is_set[variable as usize] {
                sets[*cell as usize].push(node);
                self.size += 1;
            } else {
                *cell = node;
            }
        }
        *len += 1;
        self.size += 1;
        if self.size > self.limit {
            let message = format!(
                "the answers to this query pass the limit of {} rows",
                self.limit
            );
            return Err(
                Fault::new(Code::Limit, message, self.span).with_help("raise it with --max-rows")
            );
        }
        Ok(())
    }

    /// A stable counting sort on each column, from the last: linear in the rows and the document.
    pub fn sorted(self) -> Rows {
        let mut rows = self.rows;
        let width = rows.is_set.len();
        rows.rank_sets();
        let mut sorted = vec![0; rows.cells.len()];
        for column in (0..width).rev() {
            let keys = || rows.cells.chunks(width).map(|it| it[column] as usize);
            let mut starts = vec![0_u32; keys().max().unwrap_or(0) + 1];
            keys().for_each(|key| starts[key] += 1);
            starts
                .iter_mut()
                .fold(0, |start, count| start + std::mem::replace(count, start));
            for row in rows.cells.chunks(width) {
                let start = &mut starts[row[column] as usize];
                sorted[*start as usize * width..][..width].copy_from_slice(row);
                *start += 1;
            }
            std::mem::swap(&mut rows.cells, &mut sorted);
        }
        rows
    }
}

impl Rows {
    /// Keeps each set once, and numbers them in order.
    fn rank_sets(&mut self) {
        let mut numbered: Vec<_> = std::mem::take(&mut self.sets)
            .into_iter()
            .zip(0..)
            .collect();
        numbered.iter_mut().for_each(|it| it.0.sort_unstable());
        numbered.sort_unstable();
        let mut ranks = vec![0; numbered.len()];
        for (set, number) in numbered {
            if self.sets.last() != Some(&set) {
                self.sets.push(set);
            }
            ranks[number] = self.sets.len() as u32 - 1;
        }
        for (cell, _) in self
            .cells
            .iter_mut()
            .zip(self.is_set.iter().cycle())
            .filter(|it| *it.1)
        {
            *cell = ranks[*cell as usize];
        }
    }
}
