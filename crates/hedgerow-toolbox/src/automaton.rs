//! An automaton of any kind: reading it, writing it, and making it an ordinary one.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hedgerow_automata::ranked::{Ranked, Signature};
use hedgerow_automata::walking::{Alternating, Modal, Program, Test};
use hedgerow_automata::{Behaviours, Direction, Formula, TestId};
use hedgerow_xml::phrase::{quoted, quoted_path};
use hedgerow_xml::{Code, Diagnostic, Source};

use crate::walker::{self, Writer};
use crate::work::{undecided, unsupported};
use crate::{Detail, Result, Stop, Work, encoding, timbuk};

/// An automaton, with its name.
#[derive(Debug)]
pub struct Automaton {
    pub(crate) name: String,
    /// What it is.
    pub kind: Kind,
}

/// What an [`Automaton`] is.
#[derive(Debug)]
pub enum Kind {
    /// An ordinary one, as Timbuk has.
    Ranked(Ranked),
    /// A walker, or an alternating automaton.
    Walking(Walking),
}

/// A walker, with what its file declares.
#[derive(Debug)]
pub struct Walking {
    pub(crate) program: Program,
    pub(crate) domain: Domain,
    pub(crate) prefixes: Vec<(String, String)>,
    /// Whether it is an alternating automaton.
    pub is_one_way: bool,
}

/// The trees that a walker is for. It rejects all others.
#[derive(Debug)]
pub enum Domain {
    /// All.
    Any,
    /// Those with these labels.
    Labels(Vec<String>),
    /// The terms over this alphabet.
    Ranked(Signature),
}

impl Automaton {
    pub(crate) fn new(name: &str, kind: Kind) -> Self {
        let name = name.into();
        Self { name, kind }
    }

    /// Reads a file in any of the formats. Of several automata, it takes the one that is `wanted`.
    pub fn read(source: &Arc<Source>, wanted: Option<&str>, work: &mut Work) -> Result<Self> {
        let file = quoted_path(source.origin().name());
        if timbuk::is_timbuk(source) {
            let (name, automaton) = timbuk::read(source, wanted, work)?;
            return Ok(Self::new(&name, Kind::Ranked(automaton)));
        } else if !walker::is_walker(source) {
            let help = "one starts with `Ops`, as in Timbuk, or with `walker` or `alternating`";
            let error = Diagnostic::error(Code::NoAutomaton, format!("{file} is not an automaton"));
            return Err((error.with_help(help))
                .with_help("`automaton export` makes one from a schema")
                .into());
        }
        let (name, walking) = walker::read(source, work).map_err(Stop::Fault)?;
        if let Some(wanted) = wanted.filter(|&it| it != name) {
            let message = format!("{file} has no automaton called {}", quoted(wanted));
            return Err(Diagnostic::error(Code::Automaton, message).into());
        }
        Ok(Self::new(&name, Kind::Walking(walking)))
    }

    /// In the Timbuk format.
    pub fn to_timbuk(&self, work: &mut Work) -> Result<String> {
        Ok(timbuk::write(&self.name, &*self.ranked(None, work)?))
    }

    /// As a walker or, if it `is_one_way`, as an alternating automaton.
    pub fn to_walker(&self, is_one_way: bool, work: &mut Work) -> Result<String> {
        let heading = if is_one_way { "alternating" } else { "walker" };
        let write = |it: &Walking| Writer::new(&it.program).file(heading, &self.name, it);
        if let Kind::Walking(walking) = &self.kind
            && (walking.is_one_way || !is_one_way)
        {
            return Ok(write(walking));
        }
        let automaton = self.ranked(None, work)?.trimmed();
        let (signature, mut names) = (automaton.signature(), HashSet::new());
        let mut all = signature.symbols().map(|it| signature.name(it));
        if let Some(name) = all.find(|&it| !names.insert(it)) {
            let message = format!(
                "{} has two arities, which this format cannot tell apart",
                quoted(name)
            );
            return Err(unsupported(message).into());
        }
        let domain = Domain::Ranked(signature.clone());
        Ok(write(&Walking::new(Program::of(&automaton), domain, true)))
    }

    /// Its alphabet, if it is for ranked trees.
    pub(crate) fn signature(&self) -> Option<&Signature> {
        match &self.kind {
            Kind::Ranked(automaton) => Some(automaton.signature()),
            Kind::Walking(walking) => walking.signature(),
        }
    }

    /// The ordinary automaton for its trees. A walker for unranked trees takes its `partner`'s view
    /// of them, and otherwise encodes them.
    pub(crate) fn ranked(
        &self,
        partner: Option<&Signature>,
        work: &mut Work,
    ) -> Result<Cow<'_, Ranked>> {
        let walking = match &self.kind {
            Kind::Ranked(automaton) => return Ok(Cow::Borrowed(automaton)),
            Kind::Walking(walking) => walking,
        };
        Ok(Cow::Owned(match walking.alternating() {
            Some(alternating) => Ranked::unfold(alternating, &mut work.steps)?,
            None => {
                let modal = walking.modal()?;
                let goal = modal.accepts;
                walking.satisfying(modal, goal, partner, work)?
            }
        }))
    }

    /// The ordinary automaton for its trees, with this much of each document if it is for those.
    pub fn to_ranked(&self, detail: Detail, work: &mut Work) -> Result<Self> {
        let automaton = match (&self.kind, self.signature()) {
            (Kind::Walking(walking), None) => {
                let mut modal = walking.modal()?;
                let goal = modal.accepts;
                let goal = walking.within_domain(&mut modal, goal);
                encoding::of_formula(modal, goal, detail, &mut work.steps)?
            }
            _ => self.ranked(None, work)?.into_owned(),
        };
        Ok(Self::new(&self.name, Kind::Ranked(automaton)))
    }
}

impl Walking {
    pub(crate) fn new(program: Program, domain: Domain, is_one_way: bool) -> Self {
        Self {
            program,
            domain,
            prefixes: Vec::new(),
            is_one_way,
        }
    }

    pub(crate) fn signature(&self) -> Option<&Signature> {
        match &self.domain {
            Domain::Ranked(signature) => Some(signature),
            Domain::Any | Domain::Labels(_) => None,
        }
    }

    pub(crate) fn alternating(&self) -> Option<Alternating<'_>> {
        let (program, signature) = (&self.program, self.signature()?);
        self.is_one_way
            .then_some(Alternating { program, signature })
    }

    /// Its formulas, or the reason why it can only be run.
    pub(crate) fn modal(&self) -> Result<Modal> {
        let program = &self.program;
        Modal::new(program).ok_or_else(|| {
            let reason = if !program.registers.is_empty() {
                "has registers, and even emptiness is undecidable for such walkers"
            } else if !program.pebbles.is_empty() {
                "has pebbles, and each can add an exponential to the size of its automaton"
            } else {
                "compares values, which no automaton over a finite alphabet can"
            };
            let help = "it can be run on a tree, with `automaton accepts` or `automaton select`";
            undecided(format!("this walker {reason}"))
                .with_help(help)
                .into()
        })
    }

    /// The trees of its domain at whose root one of its formulas holds.
    pub(crate) fn satisfying(
        &self,
        mut modal: Modal,
        goal: Formula,
        partner: Option<&Signature>,
        work: &mut Work,
    ) -> Result<Ranked> {
        let goal = self.within_domain(&mut modal, goal);
        let sees_attributes = modal
            .tests
            .iter()
            .any(|it| matches!(it, Test::Attribute(..)));
        let signature = match (self.signature(), partner) {
            (None, Some(partner)) if sees_attributes && !encoding::is_binary(partner) => {
                let message =
                    "this walker tests attributes, which the other automaton's trees do not have";
                return Err(undecided(message).into());
            }
            (Some(_), _) if sees_attributes => {
                let error =
                    undecided("this walker tests attributes, which ranked trees do not have");
                return Err(error
                    .with_help("leave the arities out of its alphabet")
                    .into());
            }
            (Some(signature), _) => signature,
            (None, Some(partner)) if !encoding::is_binary(partner) => {
                work.note(
                    "the walker has no ranked alphabet, so only the terms over the other automaton's are considered",
                );
                partner
            }
            (None, _) => {
                let detail = partner.filter(|_| !sees_attributes).map(encoding::detail);
                return encoding::of_formula(
                    modal,
                    goal,
                    detail.unwrap_or(Detail::Whole),
                    &mut work.steps,
                );
            }
        };
        let passes = |symbol, test: TestId| matches!(&modal.tests[test.0 as usize], Test::Label(it) if it == signature.name(symbol));
        let observer = Behaviours::new(modal.formulas, goal, work.steps.0);
        Ok(Ranked::observed(
            observer,
            signature,
            passes,
            &mut work.steps,
        )?)
    }

    /// Holds where a formula does, if the tree has no label that the alphabet lacks.
    fn within_domain(&self, modal: &mut Modal, goal: Formula) -> Formula {
        let Domain::Labels(labels) = &self.domain else {
            return goal;
        };
        let Modal {
            formulas, tests, ..
        } = modal;
        let mut is_foreign = Formula::TRUE;
        for label in labels {
            let test = formulas.test(TestId(
                tests.insert_full(Test::Label(label.clone())).0 as u32,
            ));
            is_foreign = formulas.except(is_foreign, test);
        }
        let has_foreign = formulas.towards([Direction::First, Direction::Next], is_foreign);
        formulas.except(goal, has_foreign)
    }
}

/// The names, with a number after each that an earlier one has too.
pub(crate) fn distinct<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let (given, mut counts): (HashSet<_>, HashMap<_, u32>) =
        (names.clone().collect(), HashMap::new());
    let spell = |name: &'a str| loop {
        let count = counts.entry(name).or_default();
        *count += 1;
        match format!("{name}_{count}") {
            _ if *count == 1 => return name.into(),
            numbered if !given.contains(&*numbered) => return numbered,
            _ => {}
        }
    };
    names.map(spell).collect()
}
