//! From what the searches find to rows.

use std::ops::Range;

use foldhash::HashMap;
use hedgerow_automata::Mark;

use super::search::Searcher;
use super::{Part, Plan, Search};
use crate::mso::Result;
use crate::mso::regular::Subject;
use crate::mso::rows::{Gathering, Rows};

impl Plan {
    pub(in crate::mso) fn rows(&self, subject: &Subject<'_>, span: &Range<usize>) -> Result<Rows> {
        let mut rows = Gathering::of(&self.columns, subject.limits, span);
        let mut searcher = Searcher::new(self, subject);
        for branch in &self.branches {
            match branch.sets {
                Some(sets) => self.add_with_sets(&mut searcher, &branch.search, sets, &mut rows)?,
                None => searcher.each(&branch.search, &mut |it| rows.add(self.elements(it)))?,
            }
        }
        Ok(rows.sorted().distinct())
    }

    pub(in crate::mso) fn count(&self, subject: &Subject<'_>, span: &Range<usize>) -> Result<u128> {
        if self.columns.iter().any(|it| it.is_set()) {
            // One answer may be found in several ways.
            return Ok(self.rows(subject, span)?.len() as u128);
        }
        let (mut searcher, mut count) = (Searcher::new(self, subject), 0);
        for branch in &self.branches {
            searcher.each(&branch.search, &mut |_| {
                count += 1;
                Ok(())
            })?;
        }
        Ok(count)
    }

    /// The marks of the columns that hold one element, given the values of all the variables.
    fn elements(&self, values: &[u32]) -> impl Iterator<Item = Mark> {
        let columns = (0..).zip(&self.columns).filter(|it| !it.1.is_set());
        columns.map(|(variable, column)| Mark {
            variable,
            node: values[column.index()],
        })
    }

    /// Adds each find once for each row of a table that agrees with it on their elements.
    fn add_with_sets(
        &self,
        searcher: &mut Searcher<'_>,
        search: &Search,
        part: Part,
        rows: &mut Gathering<'_>,
    ) -> Result<()> {
        let (table, variables) = (searcher.table(part)?, &self.parts[part].variables);
        let (sets, keys): (Vec<_>, Vec<_>) =
            (0..variables.len()).partition(|&it| variables[it].is_set());
        let mut index = HashMap::<Vec<u32>, Vec<usize>>::default();
        for row in 0..table.len() {
            let key = keys.iter().map(|&it| table.row(row)[it]);
            index.entry(key.collect()).or_default().push(row);
        }
        let members = |row| {
            // The table has the same sets as the answers, in the same order.
            let (table, columns) = (&table, (0..).zip(&self.columns).filter(|it| it.1.is_set()));
            columns.zip(&sets).flat_map(move |((variable, _), &set)| {
                table.nodes(row, set).map(move |it| Mark {
                    variable,
                    node: it.index(),
                })
            })
        };
        searcher.each(search, &mut |values| {
            let key: Vec<_> = keys
                .iter()
                .map(|&it| values[variables[it].index()])
                .collect();
            let mut agreeing = index.get(&key).into_iter().flatten();
            agreeing.try_for_each(|&row| rows.add(self.elements(values).chain(members(row))))
        })
    }
}
