//! Every way in which the strings of a set can pass and fail some tests.

use super::{Comparer, Sample};
use crate::builtin::Builtin;
use crate::datatype::Datatype;
use crate::set::ValueSet;

/// The strings of a set that pass just these tests.
#[derive(Clone, Debug)]
pub struct Block {
    /// Those strings.
    pub set: ValueSet,
    /// Whether they pass each test.
    pub passes: Vec<bool>,
    /// The best of them, or why it is not known whether there are any.
    pub sample: Result<Sample, String>,
    /// Whether there may be tidy ones.
    pub may_be_tidy: bool,
}

impl Comparer {
    /// Cuts `set` by which of `tests` each string is in, and leaves out the blocks that are proved
    /// empty. A test of one string costs one question, and any other two for each block so far.
    pub fn partition(&mut self, set: &ValueSet, tests: &[ValueSet]) -> Vec<Block> {
        let mut singles = Vec::new();
        let mut blocks = Vec::new();
        for (test, text) in tests.iter().filter_map(|it| Some((it, only_string(it)?))) {
            let sample = Sample::new(text);
            let passes = tests.iter().map(|it| it.decide(text, &sample).ok());
            if let Some(passes) = passes.collect() {
                let single = ValueSet::intersection(&[set.clone(), test.clone()]);
                blocks.extend(self.block(single, passes));
                singles.push(test.clone());
            }
        }
        let rest = ValueSet::except(set.clone(), ValueSet::union(singles.iter().cloned()));
        let mut others = Vec::from_iter(self.block(rest, vec![false; tests.len()]));
        for (place, test) in tests.iter().enumerate() {
            if singles.contains(test) {
                continue;
            }
            for whole in std::mem::take(&mut others) {
                let mut passes = whole.passes.clone();
                passes[place] = true;
                let inside = ValueSet::intersection(&[whole.set.clone(), test.clone()]);
                let Some(inside) = self.block(inside, passes) else {
                    others.push(whole);
                    continue;
                };
                others.extend(self.block(ValueSet::except(whole.set, test.clone()), whole.passes));
                others.push(inside);
            }
        }
        others.extend(blocks);
        others
    }

    fn block(&mut self, set: ValueSet, passes: Vec<bool>) -> Option<Block> {
        let classes = self.answer(&set, &[]);
        let sample = match classes.found.first() {
            Some(class) => Ok(class.sample.clone()),
            None => Err(classes.undecided.clone()?),
        };
        Some(Block {
            may_be_tidy: classes.undecided.is_some() || sample.as_ref().is_ok_and(|it| it.is_tidy),
            set,
            passes,
            sample,
        })
    }
}

/// The string of a set that is written as just that one.
fn only_string(set: &ValueSet) -> Option<&str> {
    match set.constants()? {
        (datatype, [(_, text)]) if *datatype == Datatype::builtin(Builtin::String) => Some(text),
        _ => None,
    }
}
