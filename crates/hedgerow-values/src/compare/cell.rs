//! Verdicts that depend on lengths, taken apart into *cells*: a range for each measure.
//!
//! With one measure the answer is exact. With several, a cell is ruled out by any one of them or by
//! how they bound each other, and else the strings that each one suggests are tried.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::findings::Findings;
use super::length::{End, Layers, Measure};
use super::product::{Label, Product, Tuple, VerdictId};
use super::sample::Sample;
use super::term::{Node, Term, UNBOUNDED};

/// The least and the greatest length by each measure, in the order of [`Measure`].
#[derive(Clone, Copy)]
struct Cell([(u64, u64); 4]);

impl Cell {
    fn range(self, measure: Measure) -> (u64, u64) {
        self.0[measure as usize]
    }

    /// Narrows each range by the others, unless nothing is left of one.
    fn narrowed(self, is_tidy: bool) -> Option<Self> {
        let [mut raw, mut collapsed, mut digits, mut items] = self.0;
        let spaced_out = items.0.saturating_mul(2).saturating_sub(1);
        collapsed.0 = collapsed.0.max(digits.0).max(spaced_out);
        collapsed.1 = collapsed.1.min(raw.1);
        raw.0 = raw.0.max(collapsed.0);
        if is_tidy {
            (raw.1, collapsed.0) = (collapsed.1, raw.0);
        }
        if collapsed.1 != UNBOUNDED {
            digits.1 = digits.1.min(collapsed.1);
            items.1 = items.1.min(collapsed.1.div_ceil(2));
        }
        let ranges = [raw, collapsed, digits, items];
        let is_possible = ranges.iter().all(|(least, most)| least <= most);
        is_possible.then_some(Self(ranges))
    }
}

/// Finds the classes of the strings whose verdicts depend on their lengths.
pub(super) struct Surveyor<'a> {
    product: &'a mut Product,
    layers: FxHashMap<(Measure, bool), Layers>,
}

impl<'a> Surveyor<'a> {
    /// The product must have been explored.
    pub(super) fn new(product: &'a mut Product) -> Self {
        let layers = FxHashMap::default();
        Self { product, layers }
    }

    pub(super) fn survey(&mut self, verdict: VerdictId, findings: &mut Findings<'_>) {
        let tuple = self.product.verdicts[verdict.0].clone();
        let mut cuts = BTreeMap::<Measure, BTreeSet<u64>>::new();
        let automaton = &self.product.automaton;
        for leaf in automaton.leaves(tuple.terms(), |traits| traits.has_lengths) {
            if let Node::AtLeast(measure, length) = *leaf {
                cuts.entry(measure).or_default().extend([0, length]);
            }
        }
        let measures: Vec<_> = cuts.keys().copied().collect();
        for cell in self.cells(&cuts) {
            let Some(passed) = self.passed(&tuple, cell) else {
                continue;
            };
            for is_tidy in [true, false] {
                if let Some(cell) = cell.narrowed(is_tidy)
                    && findings.could_improve(&passed, is_tidy)
                {
                    self.visit(verdict, cell, &measures, (&passed, is_tidy), findings);
                }
            }
        }
    }

    fn cells(&mut self, cuts: &BTreeMap<Measure, BTreeSet<u64>>) -> Vec<Cell> {
        let mut cells = vec![Cell([(0, UNBOUNDED); 4])];
        for (&measure, starts) in cuts {
            if !self.product.spend(cells.len() * starts.len()) {
                return Vec::new();
            }
            let ends = starts.iter().skip(1).map(|next| next - 1);
            let ranges = starts.iter().copied().zip(ends.chain([UNBOUNDED]));
            let split = |mut cell: Cell| {
                ranges.clone().map(move |range| {
                    cell.0[measure as usize] = range;
                    cell
                })
            };
            cells = cells.into_iter().flat_map(split).collect();
        }
        cells
    }

    /// The tests that pass in a cell, if the set does.
    fn passed(&mut self, verdict: &Tuple, cell: Cell) -> Option<Vec<usize>> {
        self.product.spend(1).then_some(())?;
        let (automaton, mut done) = (&mut self.product.automaton, FxHashMap::default());
        let decided = verdict.map(|term| {
            automaton.rewrite(term, &mut done, &|terms, term| match *terms.node(term) {
                Node::AtLeast(measure, least) => Some(Term::all_if(cell.range(measure).0 >= least)),
                _ => None,
            })
        });
        decided.map(|tuple| tuple.positions())
    }

    fn visit(
        &mut self,
        verdict: VerdictId,
        cell: Cell,
        measures: &[Measure],
        (passed, is_tidy): (&[usize], bool),
        findings: &mut Findings<'_>,
    ) {
        let find = |&measure: &Measure| self.find(verdict, measure, cell, is_tidy);
        let Some(ends) = measures.iter().map(find).collect::<Option<Vec<_>>>() else {
            return;
        };
        findings.expect(passed, is_tidy);
        let characters = cell.range(Measure::Characters).0;
        // A string too long to check is believed only where the automaton alone is exact.
        let is_one_measure = measures.len() == 1
            || (is_tidy && measures == [Measure::Characters, Measure::Collapsed]);
        for (&measure, end) in measures.iter().zip(ends).rev() {
            let Some(mut path) = self.layers[&(measure, is_tidy)].path(end) else {
                if is_one_measure && self.product.readings.is_empty() {
                    let sample = Sample {
                        is_tidy,
                        length: end.length.max(characters).max(Sample::LONGEST + 1),
                        ..Sample::default()
                    };
                    findings.record(passed.to_vec(), sample);
                }
                continue;
            };
            if !is_tidy && characters <= Sample::LONGEST {
                let is_character = |label: &&Label| matches!(label, Label::Character(_));
                let written = path.iter().filter(is_character).count();
                let padding = (characters as usize).saturating_sub(written);
                path.extend(std::iter::repeat_n(Label::Character(' '), padding));
            }
            if findings.offer_path(&path, &self.product.readings, Some(passed)) {
                return;
            }
        }
    }

    fn find(
        &mut self,
        verdict: VerdictId,
        measure: Measure,
        cell: Cell,
        tidy: bool,
    ) -> Option<End> {
        let entry = self.layers.entry((measure, tidy));
        let layers = entry.or_insert_with(|| Layers::new(measure, tidy));
        let (least, most) = cell.range(measure);
        let mut find = |lengths| layers.find(self.product, verdict, lengths);
        find(least.max(1)..=most).or_else(|| find(least..=0))
    }
}
