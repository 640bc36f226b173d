//! Runs an automaton on one tree, and tells what happened.

use std::sync::Arc;

use hedgerow_automata::Term;
use hedgerow_automata::ranked::{Ranked, Rejection, Rule};
use hedgerow_automata::walking::{self, Action, Ending, Modal};
use hedgerow_grammar::sorted;
use hedgerow_xml::phrase::{one_of, quoted};

use crate::cursor::string;
use crate::encoding::{encode, is_binary};
use crate::walker::Writer;
use crate::work::unsupported;
use crate::{Automaton, Domain, Kind, Result, Stop, Subject, Walking, Work, timbuk};

/// What an automaton does on a tree.
#[derive(Debug)]
pub struct Run {
    /// Whether it accepts.
    pub is_accepted: bool,
    /// One sentence.
    pub message: String,
    /// For a walker, its configurations if they were asked for. Otherwise, the states of the nodes
    /// in an accepting run.
    pub steps: Vec<Step>,
    /// The tree that it ran on, which may be the encoding of the one that it was given.
    pub(crate) subject: Arc<Subject>,
    /// Whether the order of its steps matters.
    pub(crate) is_walk: bool,
}

/// A state at a node.
#[derive(Debug)]
pub struct Step {
    /// The state.
    pub state: String,
    pub(crate) node: u32,
    /// How many forks and calls it is inside.
    level: usize,
    /// Whether it starts one of those.
    is_first: bool,
    /// Whether it is the end of a branch that accepts.
    is_done: bool,
    /// The rule, or what is in the store and how the branch ends.
    remark: String,
}

/// A tree as an automaton reads it.
struct Fitted<'a> {
    subject: Arc<Subject>,
    given: &'a Subject,
    /// If it is an encoding, the node of the given tree that each of its own comes from.
    origins: Option<Vec<u32>>,
}

impl Fitted<'_> {
    fn origin(&self, node: u32) -> u32 {
        self.origins.as_ref().map_or(node, |it| it[node as usize])
    }

    fn place(&self, node: u32) -> String {
        self.given.place(self.origin(node))
    }

    fn foreign(&self, node: u32, is_ranked: bool) -> String {
        let term = &self.subject.term;
        let label = quoted(term.label(node));
        let arity = match is_ranked && self.origins.is_none() {
            true => format!(" of arity {}", term.children(node).count()),
            false => String::new(),
        };
        format!(
            "the alphabet has no {label}{arity}, which is at {}",
            self.place(node)
        )
    }

    fn run(self, outcome: std::result::Result<(), String>, steps: Vec<Step>, is_walk: bool) -> Run {
        Run {
            is_accepted: outcome.is_ok(),
            message: outcome.map_or_else(|why| format!("rejected: {why}"), |()| "accepted".into()),
            steps,
            subject: self.subject,
            is_walk,
        }
    }
}

impl Automaton {
    /// An automaton over the encoding reads that of a tree, unless the tree is one already.
    fn fit<'a>(&self, given: &'a Arc<Subject>) -> Fitted<'a> {
        let term = &given.term;
        let is_encoded = given.texts.is_none() && (0..term.size()).any(|it| term.label(it) == "#");
        let signature = self.signature().filter(|it| is_binary(it) && !is_encoded);
        let (binary, origins) = signature.map(|it| encode(given, it)).unzip();
        Fitted {
            subject: binary.map_or_else(|| Arc::clone(given), |it| Arc::new(it.into())),
            given,
            origins,
        }
    }

    /// Whether it accepts a tree.
    pub(crate) fn admits(&self, subject: &Arc<Subject>, work: &mut Work) -> Result<bool> {
        let (term, steps) = (&self.fit(subject).subject.term, &mut work.steps);
        Ok(match &self.kind {
            Kind::Ranked(automaton) => automaton.run(term, steps)?.is_ok(),
            Kind::Walking(it) => it.foreign(term).is_none() && it.accepts(term, work)?,
        })
    }

    /// Runs it on a tree. A walker's steps are kept only if it `is_traced`.
    pub fn run(&self, subject: &Arc<Subject>, is_traced: bool, work: &mut Work) -> Result<Run> {
        let fitted = self.fit(subject);
        match &self.kind {
            Kind::Ranked(automaton) => ranked(automaton, fitted, work),
            Kind::Walking(walking) => walking.run(fitted, is_traced, work),
        }
    }

    /// The nodes that a walker selects, in order.
    pub fn select(&self, subject: &Arc<Subject>, work: &mut Work) -> Result<Vec<u32>> {
        let Kind::Walking(walking) = &self.kind else {
            return Err(
                unsupported("only a walker selects nodes, and this is a Timbuk automaton").into(),
            );
        };
        let fitted = self.fit(subject);
        let term = &fitted.subject.term;
        if let Some(node) = walking.foreign(term) {
            work.note(fitted.foreign(node, walking.signature().is_some()));
            return Ok(Vec::new());
        }
        let nodes = match Modal::new(&walking.program) {
            Some(modal) => modal.select(term, modal.selects),
            None => walking.program.select(term, &mut work.steps)?,
        };
        Ok(sorted(nodes.into_iter().map(|it| fitted.origin(it))))
    }
}

fn ranked(automaton: &Ranked, fitted: Fitted<'_>, work: &mut Work) -> Result<Run> {
    let term = &fitted.subject.term;
    let why = match automaton.run(term, &mut work.steps)? {
        Ok(states) => {
            let step = |(node, _)| {
                let rule = Rule {
                    target: states[node as usize],
                    symbol: automaton.signature().at(term, node)?,
                    children: term.children(node).map(|it| states[it as usize]).collect(),
                };
                Some(Step {
                    state: automaton.name(rule.target).into(),
                    node,
                    level: 0,
                    is_first: false,
                    is_done: false,
                    remark: timbuk::rule(automaton, &rule),
                })
            };
            let steps = term.tour().filter(|it| !it.1).filter_map(step).collect();
            return Ok(fitted.run(Ok(()), steps, false));
        }
        Err(Rejection::Foreign(node)) => fitted.foreign(node, true),
        Err(Rejection::Stuck(node)) => {
            format!(
                "no rule fits {} at {}",
                quoted(term.label(node)),
                fitted.place(node)
            )
        }
        Err(Rejection::NotFinal(states)) if states.len() > 6 => {
            format!(
                "none of the {} states that the root can have is final",
                states.len()
            )
        }
        Err(Rejection::NotFinal(states)) => {
            let names: Vec<_> = states
                .iter()
                .map(|&it| quoted(automaton.name(it)))
                .collect();
            format!(
                "the root can only have {}, which is not final",
                one_of(&names)
            )
        }
    };
    Ok(fitted.run(Err(why), Vec::new(), false))
}

impl Walking {
    /// The first node that its alphabet does not allow.
    fn foreign(&self, term: &Term) -> Option<u32> {
        (0..term.size()).find(|&node| match &self.domain {
            Domain::Any => false,
            Domain::Labels(labels) => labels.iter().all(|it| it != term.label(node)),
            Domain::Ranked(signature) => signature.at(term, node).is_none(),
        })
    }

    fn accepts(&self, term: &Term, work: &mut Work) -> Result<bool> {
        Ok(match Modal::new(&self.program) {
            Some(modal) => modal.select(term, modal.accepts).first() == Some(&0),
            None => self.program.accepts(term, &mut work.steps)?,
        })
    }

    fn run(&self, fitted: Fitted<'_>, is_traced: bool, work: &mut Work) -> Result<Run> {
        const NO_RUN: &str = "no run accepts";
        let (subject, is_walk) = (Arc::clone(&fitted.subject), !self.is_one_way);
        if let Some(node) = self.foreign(&subject.term) {
            let why = fitted.foreign(node, self.signature().is_some());
            return Ok(fitted.run(Err(why), Vec::new(), is_walk));
        }
        let keeps_steps = is_traced || self.is_one_way;
        if !keeps_steps && self.accepts(&subject.term, work)? {
            return Ok(fitted.run(Ok(()), Vec::new(), is_walk));
        }
        let (is_accepted, steps) = match self.program.trace(&subject.term, &mut work.steps) {
            Ok(traced) => traced,
            Err(_) if keeps_steps => return Err(Stop::Spent),
            // The answer is known, and only the reason is out of reach.
            Err(_) => (false, Vec::new()),
        };
        let writer = Writer::new(&self.program);
        let outcome = is_accepted.then_some(()).ok_or_else(|| {
            let mut failures = steps.iter().filter(|it| {
                !matches!(it.ending, None | Some(Ending::Accepts | Ending::Repeats(_)))
            });
            let Some((step, ending)) = failures.next().and_then(|it| Some((it, it.ending?))) else {
                return NO_RUN.into();
            };
            let (state, place) = (
                quoted(self.program.name(step.state)),
                fitted.place(step.node),
            );
            let what = match ending {
                Ending::Loops(_) => "it loops".into(),
                _ => ended(ending, &writer),
            };
            let others = match failures.next() {
                Some(_) => format!("{NO_RUN}; for one, "),
                None => String::new(),
            };
            format!("{others}in {state} at {place}, {what}")
        });
        let mut told = Vec::new();
        for step in steps
            .iter()
            .filter(|_| is_traced || (self.is_one_way && is_accepted))
        {
            let remark = self.remark(step, &subject, &writer);
            work.steps.spend(remark.len() / 4)?;
            told.push(Step {
                state: self.program.name(step.state).into(),
                node: step.node,
                level: step.level,
                is_first: step.is_first,
                is_done: matches!(step.ending, Some(Ending::Accepts)),
                remark,
            });
        }
        Ok(fitted.run(outcome, told, is_walk))
    }

    fn remark(&self, step: &walking::Step<'_>, subject: &Subject, writer: &Writer<'_>) -> String {
        let pebbles = self.program.pebbles.iter().zip(&step.pebbles);
        let mut parts: Vec<_> = pebbles
            .map(|(name, &it)| format!("{name} on {}", subject.place(it)))
            .collect();
        for (register, relation) in self.program.registers.iter().zip(&step.registers) {
            let tuples = relation.iter().map(|tuple| match &**tuple {
                [only] => string(only),
                _ => format!(
                    "({})",
                    Vec::from_iter(tuple.iter().map(|it| string(it))).join(", ")
                ),
            });
            let (name, tuples) = (&register.name, Vec::from_iter(tuples).join(", "));
            match register.arity {
                _ if relation.is_empty() => {}
                Some(_) => parts.push(format!("{name} = {{{tuples}}}")),
                None => parts.push(format!("{name} = {tuples}")),
            }
        }
        let ending = step.ending.filter(|it| !matches!(it, Ending::Accepts));
        parts.extend(ending.map(|it| ended(it, writer)));
        parts.join(", ")
    }
}

fn ended(ending: Ending<'_>, writer: &Writer<'_>) -> String {
    match ending {
        Ending::Accepts => "it accepts".into(),
        Ending::Rejects => "it rejects".into(),
        Ending::Stuck => "no rule applies".into(),
        Ending::Loops(step) => format!("it loops back to step {}", step + 1),
        Ending::Repeats(step) => format!("it goes on as from step {}", step + 1),
        Ending::Blocked(Action::Call(_)) => "a subcomputation does not accept".into(),
        Ending::Blocked(action @ Action::Go(_)) => {
            format!("`{}` leaves the tree", writer.action(action))
        }
        Ending::Blocked(action) => {
            format!(
                "`{}` breaks the order of the pebbles",
                writer.action(action)
            )
        }
    }
}

impl Run {
    /// The path to the node of a step.
    pub fn path(&self, step: &Step) -> String {
        self.subject.path(step.node)
    }

    /// The steps at each node, with their numbers.
    pub(crate) fn visits(&self) -> Vec<Vec<(usize, &Step)>> {
        let mut visits = vec![Vec::new(); self.subject.term.size() as usize];
        for (number, step) in (1..).zip(&self.steps) {
            visits[step.node as usize].push((number, step));
        }
        visits
    }

    /// The states that each node has.
    pub(crate) fn states(&self) -> impl Iterator<Item = Vec<&str>> {
        self.visits().into_iter().map(|visits| {
            let steps = visits.into_iter().map(|it| it.1);
            sorted(steps.filter(|it| !it.is_done).map(|it| &*it.state))
        })
    }

    /// The accepting run as a term with the states after the symbols, unless it is a walk.
    pub fn to_term(&self) -> Option<String> {
        let states: Vec<_> = (self.is_accepted && !self.is_walk)
            .then(|| self.states())?
            .collect();
        Some(self.subject.to_term(|node| match &*states[node as usize] {
            [] => None,
            [only] => Some((*only).into()),
            several => Some(format!("{{{}}}", several.join(","))),
        }))
    }

    /// Its steps as a table: a number, a state, a node, and any remark.
    pub fn trace(&self) -> String {
        // Deeper levels are not indented further, so that the text stays linear in the run.
        const DEEPEST: usize = 24;
        let state = |step: &Step| {
            let bullet = if step.is_first { "- " } else { "  " };
            let indent = "  ".repeat(step.level.min(DEEPEST).saturating_sub(1));
            format!(
                "{indent}{}{}",
                if step.level > 0 { bullet } else { "" },
                step.state
            )
        };
        let rows: Vec<_> = (self.steps.iter())
            .map(|it| [state(it), self.subject.place(it.node)])
            .collect();
        let width = |column: usize| {
            rows.iter()
                .map(|it| it[column].chars().count())
                .max()
                .unwrap_or(0)
                .min(60)
        };
        let (digits, [states, places]) = (rows.len().to_string().len(), [0, 1].map(width));
        let mut text = String::new();
        for (number, ([state, place], step)) in (1..).zip(rows.iter().zip(&self.steps)) {
            let line = format!(
                "{number:digits$}  {state:states$}  {place:places$}  {}",
                step.remark
            );
            text.extend([line.trim_end(), "\n"]);
        }
        text
    }
}
