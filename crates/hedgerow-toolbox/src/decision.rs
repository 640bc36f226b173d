//! Questions about all trees. A tree that answers one is run through the automata before it is shown.

use std::borrow::Cow;
use std::sync::Arc;

use hedgerow_automata::Direction;
use hedgerow_automata::ranked::{Ranked, Rule, Signature, Witness};
use hedgerow_xml::phrase::{all_of, quoted};

use crate::encoding::{decode, documents, is_over_documents};
use crate::operation::Pair;
use crate::work::undecided;
use crate::{Automaton, Kind, Result, Subject, Walking, Work, timbuk};

/// Yes with a proof, or no with what shows it.
#[derive(Debug)]
pub struct Answer {
    /// Which it is.
    pub is_yes: bool,
    /// One sentence.
    pub message: String,
    /// A smallest tree that shows a no, if a tree does and it is not too large.
    pub witness: Option<Arc<Subject>>,
    /// The rules or the runs that conflict, one to a line.
    pub conflict: Vec<String>,
}

impl Answer {
    fn new(is_yes: bool, message: impl Into<String>) -> Self {
        Self {
            is_yes,
            message: message.into(),
            witness: None,
            conflict: Vec::new(),
        }
    }

    /// A no. `claim` is about a tree, which each of some automata must accept (true) or reject.
    /// If an alphabet is given, the witness is a document in its encoding.
    fn shown<K>(
        claim: &str,
        witness: Witness<K>,
        encoding: Option<&Signature>,
        judges: &[(&Automaton, bool)],
        work: &Work,
    ) -> Result<Self> {
        let Some(term) = witness.term else {
            let least = if witness.size == u64::MAX {
                "at least "
            } else {
                ""
            };
            let tree = format!("a tree of {least}{} nodes", witness.size);
            let claim = claim.replace("this tree", &tree);
            return Ok(Self::new(
                false,
                format!("{claim}, which is past --max-sample-size"),
            ));
        };
        let subject = Arc::new(match encoding {
            Some(signature) => decode(&term, signature),
            None => term.into(),
        });
        for &(judge, wanted) in judges {
            if judge.admits(&subject, &mut Work::new(work.limits, 0))? != wanted {
                let tree = quoted(&subject.text());
                return Err(undecided(format!(
                    "the tree {tree} was found, but a run does not confirm it"
                ))
                .into());
            }
        }
        Ok(Self {
            witness: Some(subject),
            ..Self::new(false, claim)
        })
    }
}

impl Automaton {
    /// Whether it accepts no tree.
    pub fn is_empty(&self, work: &mut Work) -> Result<Answer> {
        let alternating = match &self.kind {
            Kind::Walking(walking) => walking.alternating(),
            Kind::Ranked(_) => None,
        };
        let (claim, judges) = ("not empty: it accepts this tree", [(self, true)]);
        let answer = match alternating.filter(|it| !is_over_documents(it.signature)) {
            Some(alternating) => Witness::of(alternating, work.most_nodes, &mut work.steps)?
                .map(|it| Answer::shown(claim, it, None, &judges, work)),
            None => smallest(&*self.ranked(None, work)?, claim, &judges, work)?.map(Ok),
        };
        answer.unwrap_or_else(|| Ok(Answer::new(true, "empty: it accepts no tree")))
    }

    /// Whether the other accepts every tree that it does.
    pub fn is_included(&self, other: &Self, work: &mut Work) -> Result<Answer> {
        let pair = Pair::new(self, other, work)?;
        let excess = pair.excess("not included", [self, other], 0, work)?;
        Ok(excess.unwrap_or_else(|| {
            Answer::new(
                true,
                "included: the second accepts every tree that the first does",
            )
        }))
    }

    /// Whether the two accept the same trees.
    pub fn is_equivalent(&self, other: &Self, work: &mut Work) -> Result<Answer> {
        let pair = Pair::new(self, other, work)?;
        // Each way has a budget of its own, as one may be easy where the other is too hard.
        let mut excess = |side| {
            work.steps.0 = work.limits.automaton_steps;
            pair.excess("not equivalent", [self, other], side, work)
        };
        match excess(0) {
            Ok(Some(answer)) => Ok(answer),
            first => match excess(1)? {
                Some(answer) => Ok(answer),
                None => first.map(|_| Answer::new(true, "equivalent: they accept the same trees")),
            },
        }
    }

    /// Whether no two rules have the same left side.
    pub fn is_bottom_up_deterministic(&self, work: &mut Work) -> Result<Answer> {
        let automaton = self.as_written(work)?;
        let conflict = automaton.bottom_up_conflict();
        Ok(deterministic(
            &automaton,
            "from the bottom up",
            "left side",
            conflict,
        ))
    }

    /// Whether one state at most is final, and no two rules have the same symbol and target.
    pub fn is_top_down_deterministic(&self, work: &mut Work) -> Result<Answer> {
        let automaton = self.as_written(work)?;
        if let [one, other, ..] = *automaton.finals() {
            let names = all_of(&[one, other].map(|it| quoted(automaton.name(it))));
            let message = format!("not deterministic from the top down: {names} are both final");
            return Ok(Answer::new(false, message));
        }
        let conflict = automaton.top_down_conflict();
        Ok(deterministic(
            &automaton,
            "from the top down",
            "symbol and state",
            conflict,
        ))
    }

    /// Whether a walker never has two things to do, or another is deterministic from the bottom up.
    pub fn is_deterministic(&self, work: &mut Work) -> Result<Answer> {
        match &self.kind {
            Kind::Walking(walking) if !walking.is_one_way => walking.is_deterministic(work),
            _ => self.is_bottom_up_deterministic(work),
        }
    }

    /// Whether no tree has two accepting runs.
    pub fn is_unambiguous(&self, work: &mut Work) -> Result<Answer> {
        let automaton = self.as_written(work)?;
        let Some(mut witness) = automaton.ambiguity(work.most_nodes, &mut work.steps)? else {
            return Ok(Answer::new(
                true,
                "unambiguous: no tree has two accepting runs",
            ));
        };
        let states = std::mem::take(&mut witness.states);
        let judge = Self::new("", Kind::Ranked(automaton.clone().into_owned()));
        let claim = "ambiguous: there are two accepting runs on this tree";
        let mut answer = Answer::shown(claim, witness, None, &[(&judge, true)], work)?;
        if let Some(subject) = &answer.witness {
            let state = |node: u32, run: usize| automaton.name(states[node as usize][run]).into();
            answer.conflict = [0, 1]
                .map(|run| subject.to_term(|it| Some(state(it, run))))
                .into();
        }
        Ok(answer)
    }

    /// The ordinary automaton, for a question that is about its rules and not about its trees.
    fn as_written(&self, work: &mut Work) -> Result<Cow<'_, Ranked>> {
        let automaton = self.ranked(None, work)?;
        if matches!(self.kind, Kind::Walking(_)) {
            work.note("the answer is about the ordinary automaton that `automaton convert` prints");
        }
        Ok(automaton)
    }
}

fn deterministic(
    automaton: &Ranked,
    way: &str,
    part: &str,
    conflict: Option<[&Rule; 2]>,
) -> Answer {
    let Some(rules) = conflict else {
        return Answer::new(true, format!("deterministic {way}"));
    };
    Answer {
        conflict: rules.map(|it| timbuk::rule(automaton, it)).into(),
        ..Answer::new(
            false,
            format!("not deterministic {way}: these rules have the same {part}"),
        )
    }
}

/// A no with a smallest tree of an automaton, if it has any.
fn smallest(
    automaton: &Ranked,
    claim: &str,
    judges: &[(&Automaton, bool)],
    work: &mut Work,
) -> Result<Option<Answer>> {
    let encoding = Some(automaton.signature()).filter(|it| is_over_documents(it));
    let narrowed = encoding
        .map(|_| documents(automaton, &mut work.steps))
        .transpose()?;
    let witness = Witness::of(
        narrowed.as_ref().unwrap_or(automaton),
        work.most_nodes,
        &mut work.steps,
    )?;
    witness
        .map(|it| Answer::shown(claim, it, encoding, judges, work))
        .transpose()
}

impl Pair<'_> {
    /// A no with a tree that the automaton on one `side` accepts, and the other does not.
    fn excess(
        &self,
        verdict: &str,
        automata: [&Automaton; 2],
        side: usize,
        work: &mut Work,
    ) -> Result<Option<Answer>> {
        let (subject, rival) = (&*self.both[side], &*self.both[1 - side]);
        let encoding = self.is_over_documents.then(|| subject.signature());
        let narrowed = encoding
            .map(|_| documents(subject, &mut work.steps))
            .transpose()?;
        let witness = (narrowed.as_ref().unwrap_or(subject)).excess(
            rival,
            work.most_nodes,
            &mut work.steps,
        )?;
        let claim = format!(
            "{verdict}: only the {} accepts this tree",
            ["first", "second"][side]
        );
        let judges = [(automata[side], true), (automata[1 - side], false)];
        witness
            .map(|it| Answer::shown(&claim, it, encoding, &judges, work))
            .transpose()
    }
}

impl Walking {
    fn is_deterministic(&self, work: &mut Work) -> Result<Answer> {
        if self.program.start.atoms().nth(1).is_some() {
            return Ok(Answer::new(
                false,
                "not deterministic: it has more than one start",
            ));
        }
        let mut modal = self.modal()?;
        let forks = modal.formulas.any(modal.forks.clone());
        let goal = modal
            .formulas
            .towards([Direction::First, Direction::Next], forks);
        let automaton = self.satisfying(modal, goal, None, work)?;
        let claim = "not deterministic: it can have two things to do on this tree";
        let Some(mut answer) = smallest(&automaton, claim, &[], work)? else {
            return Ok(Answer::new(
                true,
                "deterministic: it never has two things to do",
            ));
        };
        if let (Some(subject), modal) = (&answer.witness, self.modal()?) {
            let mut forks = modal.forks.iter().zip(&self.program.modes);
            answer.conflict = Vec::from_iter(forks.find_map(|(&fork, mode)| {
                let node = *modal.select(&subject.term, fork).first()?;
                Some(format!(
                    "in {} at {}",
                    quoted(&mode.name),
                    subject.place(node)
                ))
            }));
        }
        Ok(answer)
    }
}
