//! Tasks that fall into smaller ones: parts that share no name, and the branches of a choice.

use hedgerow_grammar::{Parts, TermId, TermList, sorted};
use rustc_hash::FxHashMap;

use super::product::{Product, Step, Task};
use crate::split::Split;

impl Product {
    /// An intersection is that of each part. In a difference, each rival must fail in some part.
    pub(super) fn by_parts(&mut self, task: &Task, split: &Split) -> Step<TermId> {
        let terms = &self.model.rewriter.terms;
        let has_content = |part: &TermList| terms.has(part[0], Parts::CONTENT);
        let is_whole = task.is_whole && split.parts.iter().filter(|it| has_content(it)).count() < 2;
        let everyone = Vec::from_iter(0..task.rivals.len());
        let groups = self.groups(&everyone)?;
        // For each group of rivals, the term for the parts so far against just them.
        let mut rests = FxHashMap::default();
        let settled = if self.is_difference {
            Vec::new()
        } else {
            everyone.clone()
        };
        rests.insert(settled, TermId::EMPTY);
        for part in split.parts.iter().rev() {
            let mut wholes = FxHashMap::<_, TermId>::default();
            for group in &groups {
                self.spend(rests.len())?;
                let first = self.term(Task {
                    subject: part[0],
                    rivals: group.iter().map(|&place| part[1 + place]).collect(),
                    is_whole,
                })?;
                for (others, &rest) in &rests {
                    if self.is_difference && others.iter().any(|it| group.contains(it)) {
                        continue;
                    }
                    let joined = match split.is_shuffle {
                        true => self.out.shuffle(&[first, rest]),
                        false => self.out.sequence(&[first, rest]),
                    };
                    let both = sorted(group.iter().chain(others).copied());
                    let whole = wholes.entry(both).or_insert(TermId::NOTHING);
                    *whole = self.out.choice(&[*whole, joined]);
                }
            }
            wholes.retain(|_, term| *term != TermId::NOTHING);
            rests = wholes;
        }
        Ok(rests.get(&everyone).copied().unwrap_or(TermId::NOTHING))
    }

    /// Both operations distribute over a choice in the subject, and an intersection over one in its
    /// rival too.
    pub(super) fn by_branches(&mut self, task: &Task) -> Step<Option<TermId>> {
        let subjects = self.model.branches(task.subject).into_iter();
        let mut tasks = Vec::from_iter(subjects.map(|subject| Task {
            subject,
            ..task.clone()
        }));
        if tasks.len() == 1 && !self.is_difference {
            let rivals = self.model.branches(task.rivals[0]).into_iter();
            tasks = Vec::from_iter(rivals.map(|rival| Task {
                rivals: [rival].as_slice().into(),
                ..task.clone()
            }));
        }
        if tasks.len() == 1 {
            return Ok(None);
        }
        let members: Step<Vec<_>> = tasks.into_iter().map(|it| self.term(it)).collect();
        Ok(Some(self.out.choice(&members?)))
    }
}
