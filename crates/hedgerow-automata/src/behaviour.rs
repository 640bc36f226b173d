//! Makes a formula deterministic, on demand.
//!
//! The idea is that of the tours of a tree-walking automaton (§12.2.2): all that matters about a
//! list of siblings is how the formulas that look into it depend on those that look out of it. That
//! is a tuple of Boolean functions. While a list is read, they also depend on what holds at the next
//! sibling, and reading that sibling replaces those unknowns. Where the dependence is circular, it
//! is solved for its least fixed point, one stratum of the formula after another.
//!
//! Two things keep the states few. A list is asked only for the functions that its parent needs
//! (the top-down filtering of §8.1.3), and is told whatever its parent already knows. In the worst
//! case they are still doubly exponential in the formula.

use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bdd::{Bdd, Bdds, Level, Replacements};
use crate::logic::{Direction, Formula, Formulas, Shape};
use crate::{Digraph, Frame, Gap, Letter, Observer, Opening, Summary, TestId};

/// A variable of the functions. They are ordered as they are listed.
#[derive(Clone, Copy)]
enum Unknown {
    /// The letter that is being read passes a test.
    Test(TestId),
    /// A formula that looks out of the list holds at its first node.
    Outside(Formula),
    /// There is a next sibling, and the formula holds there.
    Ahead(Formula),
    /// The node that is being read has a first child, and the formula holds there.
    Below(Formula),
}

impl Unknown {
    const SHIFT: u32 = 29;

    fn level(self) -> Level {
        let (kind, number) = match self {
            Self::Test(test) => (0, test.0),
            Self::Outside(formula) => (1, formula.0),
            Self::Ahead(formula) => (2, formula.0),
            Self::Below(formula) => (3, formula.0),
        };
        Level(kind << Self::SHIFT | number)
    }

    fn at(level: Level) -> Self {
        let number = level.0 & ((1 << Self::SHIFT) - 1);
        match level.0 >> Self::SHIFT {
            0 => Self::Test(TestId(number)),
            1 => Self::Outside(Formula(number)),
            2 => Self::Ahead(Formula(number)),
            _ => Self::Below(Formula(number)),
        }
    }
}

/// The functions of a list that is partly read.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Reading {
    /// Those that the parent has asked for.
    answers: Vec<Bdd>,
    /// What the formulas that look back or up come to at the next sibling, if they are needed and
    /// may hold. They are in the order of their strata.
    behind: Vec<(Formula, Bdd)>,
}

impl Reading {
    fn functions(&self) -> impl Iterator<Item = Bdd> {
        let behind = self.behind.iter().map(|&(_, function)| function);
        self.answers.iter().copied().chain(behind)
    }
}

/// A node whose children are being read.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Suspended {
    /// The reading after it, but for the unknowns below it.
    after: Reading,
    /// The functions of those unknowns that the children are asked for.
    questions: Vec<Bdd>,
    /// What the children's unknowns from outside stand for, in the order of their strata.
    outside: Vec<(Formula, Bdd)>,
}

/// The [`Observer`] that accepts the trees at whose root a formula holds.
pub struct Behaviours {
    formulas: Formulas,
    root: Formula,
    graph: Digraph,
    /// By formula. Its operands have a greater one, unless they depend on it too.
    strata: Vec<usize>,
    needs: FxHashMap<Vec<Formula>, Rc<[Formula]>>,
    bdds: Bdds,
    readings: IndexSet<Reading, FxBuildHasher>,
    /// By reading.
    is_settled: Vec<bool>,
    frames: IndexSet<Suspended, FxBuildHasher>,
    summaries: IndexSet<Vec<Bdd>, FxBuildHasher>,
    closed: FxHashMap<(Frame, Summary), Gap>,
}

impl Behaviours {
    /// An observer that takes at most so many steps in all.
    pub fn new(formulas: Formulas, root: Formula, steps: u64) -> Self {
        let graph = formulas.graph();
        Self {
            strata: graph.strong_components().of,
            graph,
            formulas,
            root,
            needs: FxHashMap::default(),
            bdds: Bdds::new(steps),
            readings: IndexSet::default(),
            is_settled: Vec::new(),
            frames: IndexSet::default(),
            summaries: IndexSet::default(),
            closed: FxHashMap::default(),
        }
    }

    /// The formulas that some others depend on, themselves included, from the lowest stratum up.
    fn needed(&mut self, formulas: Vec<Formula>) -> Rc<[Formula]> {
        self.bdds.spend(formulas.len());
        let known = self.needs.entry(formulas).or_insert_with_key(|formulas| {
            let mut marks = vec![false; self.strata.len()];
            let from = formulas.iter().map(|it| it.index());
            let mut needed = self.graph.spread(from, &mut marks);
            needed.sort_unstable_by_key(|&at| (std::cmp::Reverse(self.strata[at]), at));
            self.bdds.spend(needed.len());
            needed.into_iter().map(|at| Formula(at as u32)).collect()
        });
        Rc::clone(known)
    }

    /// Those that the unknowns of some functions depend on: at the next sibling, and below.
    fn needed_by(&mut self, functions: impl IntoIterator<Item = Bdd>) -> [Rc<[Formula]>; 2] {
        let (mut ahead, mut below) = (Vec::new(), Vec::new());
        for level in self.bdds.support(functions) {
            match Unknown::at(level) {
                Unknown::Ahead(formula) => ahead.push(formula),
                Unknown::Below(formula) => below.push(formula),
                Unknown::Test(_) | Unknown::Outside(_) => {}
            }
        }
        [ahead, below].map(|formulas| self.needed(formulas))
    }

    /// The runs of these formulas that are in one stratum.
    fn by_stratum(&self, formulas: impl Iterator<Item = Formula>) -> Vec<Range<usize>> {
        let strata: Vec<_> = formulas.map(|it| self.strata[it.index()]).collect();
        let mut end = 0;
        let range = |run: &[usize]| {
            end += run.len();
            end - run.len()..end
        };
        strata.chunk_by(|a, b| a == b).map(range).collect()
    }

    /// What each formula that a reading needs comes to at the next node.
    fn evaluate(&mut self, reading: &Reading, letter: Letter<'_>) -> Vec<Bdd> {
        let [needed, _] = self.needed_by(reading.answers.iter().copied());
        let mut values = vec![Bdd::FALSE; self.strata.len()];
        let mut behind = values.clone();
        for &(formula, function) in &reading.behind {
            behind[formula.index()] = function;
        }
        for stratum in self.by_stratum(needed.iter().copied()) {
            let mut is_stable = false;
            while !is_stable && !self.bdds.is_spent() {
                self.bdds.spend(stratum.len());
                is_stable = true;
                for &formula in &needed[stratum.clone()] {
                    let value = self.value(formula, &values, behind[formula.index()], letter);
                    is_stable &= values[formula.index()] == value || stratum.len() == 1;
                    values[formula.index()] = value;
                }
            }
        }
        values
    }

    fn value(&mut self, formula: Formula, values: &[Bdd], behind: Bdd, letter: Letter<'_>) -> Bdd {
        let of = |formula: Formula| values[formula.index()];
        let unknown = match self.formulas[formula] {
            Shape::Constant(value) => return Bdd::constant(value),
            Shape::Test(test) => match (letter.passes)(test) {
                Some(value) => return Bdd::constant(value),
                None => Unknown::Test(test),
            },
            Shape::Not(inner) => return self.bdds.not(of(inner)),
            Shape::And(left, right) => return self.bdds.and(of(left), of(right)),
            Shape::Or(left, right) => return self.bdds.or(of(left), of(right)),
            Shape::Variable(_) => {
                let definition = self.formulas.operands(formula).next();
                return definition.map_or(Bdd::FALSE, of);
            }
            Shape::At(Direction::First, _) if letter.is_leaf => return Bdd::FALSE,
            Shape::At(Direction::First, inner) => Unknown::Below(inner),
            Shape::At(Direction::Next, inner) => Unknown::Ahead(inner),
            Shape::At(Direction::Previous | Direction::Parent, _) => {
                return self.arrived(behind, values);
            }
        };
        self.bdds.variable(unknown.level())
    }

    /// A function of what lay ahead, once that is known to have these values.
    fn arrived(&mut self, function: Bdd, values: &[Bdd]) -> Bdd {
        let by = |level| match Unknown::at(level) {
            Unknown::Ahead(formula) => Some(values[formula.index()]),
            _ => None,
        };
        self.bdds
            .substitute(function, &mut Replacements::default(), &by)
    }

    /// The reading after a node, and what its children find at their parent. Each leaves out what
    /// nothing looks at.
    fn onward(&mut self, answers: Vec<Bdd>, values: &[Bdd]) -> (Reading, Vec<(Formula, Bdd)>) {
        let mut after = Reading {
            answers,
            behind: Vec::new(),
        };
        let mut above: Vec<(Formula, Bdd)> = Vec::new();
        loop {
            let functions = after.functions().chain(above.iter().map(|it| it.1));
            let [ahead, below] = self.needed_by(functions.collect::<Vec<_>>());
            let seen = |formula: Formula, is_below| {
                let source = match self.formulas[formula] {
                    Shape::At(Direction::Parent, inner) if is_below => inner,
                    Shape::At(Direction::Parent, _) => formula,
                    Shape::At(Direction::Previous, inner) if !is_below => inner,
                    _ => return None,
                };
                Some((formula, values[source.index()])).filter(|it| it.1 != Bdd::FALSE)
            };
            let behind: Vec<_> = ahead.iter().filter_map(|&it| seen(it, false)).collect();
            let parent: Vec<_> = below.iter().filter_map(|&it| seen(it, true)).collect();
            if behind == after.behind && parent == above {
                return (after, above);
            }
            (after.behind, above) = (behind, parent);
        }
    }

    /// What to ask a node's children: the parts of these functions that depend on them alone, or
    /// their unknowns one by one, whichever are fewer.
    fn questions(&mut self, functions: Vec<Bdd>) -> Vec<Bdd> {
        let first = Unknown::Below(Formula::FALSE).level();
        let parts = self.bdds.cut(functions, first);
        let unknowns = self.bdds.support(parts.iter().copied());
        if parts.len() <= unknowns.len() {
            return parts;
        }
        let variable = |level| self.bdds.variable(level);
        unknowns.into_iter().map(variable).collect()
    }

    /// The reading before the first child.
    fn descend(&mut self, questions: &[Bdd], above: &[(Formula, Bdd)]) -> Reading {
        let mut renamed = FxHashMap::default();
        for level in self.bdds.support(questions.iter().copied()) {
            if let Unknown::Below(formula) = Unknown::at(level) {
                renamed.insert(level, self.bdds.variable(Unknown::Ahead(formula).level()));
            }
        }
        let (by, mut known) = (
            |level| renamed.get(&level).copied(),
            Replacements::default(),
        );
        let ask = |&question: &Bdd| self.bdds.substitute(question, &mut known, &by);
        let answers = questions.iter().map(ask).collect();
        let tell = |&(formula, function): &(Formula, Bdd)| match function.is_constant() {
            true => (formula, function),
            false => (
                formula,
                self.bdds.variable(Unknown::Outside(formula).level()),
            ),
        };
        let behind = above.iter().map(tell).collect();
        Reading { answers, behind }
    }

    /// Functions of the unknowns below a node, with the children's answers in their place.
    fn answered(
        &mut self,
        functions: impl IntoIterator<Item = Bdd>,
        questions: &[Bdd],
        answers: &[Bdd],
        outside: &FxHashMap<Formula, Bdd>,
    ) -> Vec<Bdd> {
        let by = |level| match Unknown::at(level) {
            Unknown::Outside(it) => Some(outside.get(&it).copied().unwrap_or(Bdd::FALSE)),
            _ => None,
        };
        let (mut known, mut replies) = (Replacements::default(), Replacements::default());
        let mut single = FxHashMap::default();
        for (&question, &answer) in questions.iter().zip(answers) {
            let reply = self.bdds.substitute(answer, &mut known, &by);
            replies.insert(question, reply);
            if let [level] = *self.bdds.support([question])
                && self.bdds.variable(level) == question
            {
                single.insert(level, reply);
            }
        }
        let by = |level| single.get(&level).copied();
        let replace = |function| self.bdds.substitute(function, &mut replies, &by);
        functions.into_iter().map(replace).collect()
    }

    fn resume(&mut self, node: &Suspended, answers: &[Bdd]) -> Reading {
        let mut outside = FxHashMap::default();
        for stratum in self.by_stratum(node.outside.iter().map(|it| it.0)) {
            let mut is_stable = false;
            while !is_stable && !self.bdds.is_spent() {
                let members = &node.outside[stratum.clone()];
                let functions = members.iter().map(|it| it.1);
                let values = self.answered(functions, &node.questions, answers, &outside);
                is_stable = true;
                for (&(formula, _), value) in members.iter().zip(values) {
                    is_stable &= outside.insert(formula, value).unwrap_or(Bdd::FALSE) == value;
                }
            }
        }
        let functions = node.after.functions();
        let mut answers = self.answered(functions, &node.questions, answers, &outside);
        let behind = answers.split_off(node.after.answers.len());
        let [needed, _] = self.needed_by(answers.iter().copied());
        let behind: FxHashMap<_, _> = node
            .after
            .behind
            .iter()
            .map(|it| it.0)
            .zip(behind)
            .collect();
        let entry = |formula| Some((formula, *behind.get(&formula)?));
        let behind = needed.iter().copied().filter_map(entry);
        Reading {
            answers,
            behind: behind.filter(|it| it.1 != Bdd::FALSE).collect(),
        }
    }

    fn gap(&mut self, reading: Reading) -> Gap {
        let (number, is_new) = self.readings.insert_full(reading);
        if is_new {
            let answers = self.readings[number].answers.iter().copied();
            let last = self.bdds.support(answers).pop().map(Unknown::at);
            self.is_settled
                .push(!matches!(last, Some(Unknown::Ahead(_))));
        }
        Gap(number as u32)
    }
}

impl Observer for Behaviours {
    fn start(&mut self) -> Gap {
        let answer = match self.root {
            Formula::FALSE => Bdd::FALSE,
            root => self.bdds.variable(Unknown::Ahead(root).level()),
        };
        self.gap(Reading {
            answers: vec![answer],
            behind: Vec::new(),
        })
    }

    fn open(&mut self, gap: Gap, letter: Letter<'_>) -> Opening {
        let reading = self.readings[gap.0 as usize].clone();
        let values = self.evaluate(&reading, letter);
        let arrived = |&answer: &Bdd| self.arrived(answer, &values);
        let answers = reading.answers.iter().map(arrived).collect();
        let (after, mut outside) = self.onward(answers, &values);
        let above = outside.iter().map(|it| it.1);
        let functions: Vec<_> = after.functions().chain(above).collect();
        let levels = self.bdds.support(functions.iter().copied());
        let test = |level| match Unknown::at(level) {
            Unknown::Test(test) => Some(test),
            _ => None,
        };
        let tests: Vec<_> = levels.into_iter().map_while(test).collect();
        if !tests.is_empty() {
            return Opening::Asks(tests);
        }
        let questions = self.questions(functions);
        let inner = self.descend(&questions, &outside);
        outside.retain(|it| !it.1.is_constant());
        let (frame, _) = self.frames.insert_full(Suspended {
            after,
            questions,
            outside,
        });
        Opening::Enters(self.gap(inner), Frame(frame as u32))
    }

    fn end(&mut self, gap: Gap) -> Summary {
        let by = |level| matches!(Unknown::at(level), Unknown::Ahead(_)).then_some(Bdd::FALSE);
        let mut known = Replacements::default();
        let answers = self.readings[gap.0 as usize].answers.iter();
        let answers = answers.map(|&it| self.bdds.substitute(it, &mut known, &by));
        Summary(self.summaries.insert_full(answers.collect()).0 as u32)
    }

    fn close(&mut self, frame: Frame, children: Summary) -> Gap {
        if let Some(&gap) = self.closed.get(&(frame, children)) {
            return gap;
        }
        let node = self.frames[frame.0 as usize].clone();
        let answers = self.summaries[children.0 as usize].clone();
        let reading = self.resume(&node, &answers);
        let gap = self.gap(reading);
        self.closed.insert((frame, children), gap);
        gap
    }

    fn accepts(&self, summary: Summary) -> bool {
        self.summaries[summary.0 as usize] == [Bdd::TRUE]
    }

    fn is_settled(&self, gap: Gap) -> bool {
        self.is_settled[gap.0 as usize]
    }

    fn is_spent(&self) -> bool {
        self.bdds.is_spent()
    }
}
