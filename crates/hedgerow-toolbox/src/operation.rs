//! The operations that make an automaton from others.

use std::borrow::Cow;

use hedgerow_automata::ranked::{Ranked, Signature};

use crate::encoding::{documents, is_binary, is_over_documents, widened};
use crate::{Automaton, Domain, Kind, Result, Walking, Work};

/// Two automata as ordinary ones. If either is about documents, they get one alphabet.
pub(crate) struct Pair<'a> {
    pub(crate) both: [Cow<'a, Ranked>; 2],
    pub(crate) is_over_documents: bool,
}

impl<'a> Pair<'a> {
    pub(crate) fn new(left: &'a Automaton, right: &'a Automaton, work: &mut Work) -> Result<Self> {
        let both = [
            left.ranked(right.signature(), work)?,
            right.ranked(left.signature(), work)?,
        ];
        let signature = both[0].signature().joined(both[1].signature());
        let is_over_documents =
            is_over_documents(&signature) && both.iter().all(|it| is_binary(it.signature()));
        Ok(Self {
            both: match is_over_documents {
                true => both.map(|it| Cow::Owned(widened(&it, &signature))),
                false => both,
            },
            is_over_documents,
        })
    }
}

impl Automaton {
    /// The trees of either.
    pub fn union(&self, other: &Self, work: &mut Work) -> Result<Self> {
        let [left, right] = Pair::new(self, other, work)?.both;
        Self::made("union", left.union(&right), work)
    }

    /// The trees of both.
    pub fn intersection(&self, other: &Self, work: &mut Work) -> Result<Self> {
        let [left, right] = Pair::new(self, other, work)?.both;
        Self::made(
            "intersection",
            left.intersection(&right, &mut work.steps)?,
            work,
        )
    }

    /// The other trees over its alphabet. That of an alternating automaton is one too.
    pub fn complement(&self, work: &mut Work) -> Result<Self> {
        if let Kind::Walking(walking) = &self.kind
            && let Some(alternating) = walking.alternating()
            && !is_over_documents(alternating.signature)
        {
            let domain = Domain::Ranked(Signature::clone(alternating.signature));
            let dual = Walking::new(alternating.complement(), domain, true);
            return Ok(Self::new("complement", Kind::Walking(dual)));
        }
        let complement = self.ranked(None, work)?.complement(&mut work.steps)?;
        Self::made("complement", complement, work)
    }

    /// Of an automaton that is about documents, it keeps only those.
    fn made(name: &str, mut automaton: Ranked, work: &mut Work) -> Result<Self> {
        if is_over_documents(automaton.signature()) {
            automaton = documents(&automaton, &mut work.steps)?.merged(&mut work.steps)?;
        }
        Ok(Self::new(name, Kind::Ranked(automaton)))
    }

    /// Deterministic from the bottom up.
    pub fn determinized(&self, work: &mut Work) -> Result<Self> {
        Ok(self.like(self.ranked(None, work)?.determinized(&mut work.steps)?))
    }

    /// The same, with the fewest states.
    pub fn minimal(&self, work: &mut Work) -> Result<Self> {
        Ok(self.like(self.ranked(None, work)?.minimal(&mut work.steps)?))
    }

    /// With a rule for every symbol and tuple of states.
    pub fn completed(&self, work: &mut Work) -> Result<Self> {
        Ok(self.like(self.ranked(None, work)?.completed(&mut work.steps)?))
    }

    /// Without what is in no accepting run.
    pub fn trimmed(&self, work: &mut Work) -> Result<Self> {
        Ok(self.like(self.ranked(None, work)?.trimmed()))
    }

    fn like(&self, automaton: Ranked) -> Self {
        Self::new(&self.name, Kind::Ranked(automaton))
    }
}
