//! A question as automata can ask it.
//!
//! Queries that walk become one formula. A formula of MSO is an automaton already, and runs beside
//! that. The search marks nodes as it likes, so the marks are the answer that they all speak of.

use hedgerow_analysis::seek::{self, Answer, Kind, Seeker, Test};
use hedgerow_automata::{Behaviours, Formula, Marking, Shape, Steps, TestId};
use hedgerow_query::document::Document;
use hedgerow_query::mso::{Automaton, Fault, Mso, Side};
use hedgerow_xml::Limits;
use rustc_hash::FxHashMap;

use crate::logic::{Effort, Excerpt, Logic};
use crate::panel::{Claim, Member, Panel};
use crate::sought::{Kept, Query, Sought};
use crate::walk::Walk;
use crate::xpath::{Memory, Translator};

/// The steps that the observer may take for each of the search's.
const OBSERVER_STEPS: u64 = 8;

pub(crate) struct Attempt {
    pub(crate) logic: Logic,
    side: Side,
    /// What must hold at the document node.
    pub(crate) root: Formula,
    /// What must accept the tree of elements.
    members: Vec<Member>,
    /// By the formula that is claimed to hold, or not to.
    claims: FxHashMap<Formula, Claim>,
    /// A comparison that the members know only roughly.
    join: Option<Excerpt>,
    memory: Memory,
    /// Any document, for expressions that look at none.
    blank: Document,
}

impl Attempt {
    /// Accepts the documents that have what is sought, erring on one side. Fails with the query that
    /// reaches a limit.
    pub(crate) fn new(
        sought: &Sought<'_>,
        side: Side,
        effort: Effort,
        limits: &Limits,
    ) -> Result<Self, (usize, Fault)> {
        let mut attempt = Self {
            logic: Logic::new(effort),
            side,
            root: Formula::TRUE,
            members: Vec::new(),
            claims: FxHashMap::default(),
            join: None,
            memory: Memory::default(),
            blank: Document::parse("<a/>").expect("that is well-formed"),
        };
        attempt.root = match sought.has_mso() {
            true => attempt.with_marks(sought, limits)?,
            false => attempt.without_marks(sought),
        };
        if side == Side::Lower {
            attempt.root = attempt.logic.surely(attempt.root);
        }
        Ok(attempt)
    }

    /// Whether it is sure to come to the same as another.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        let bounds =
            |it: &Self| (it.join.is_some()).then_some((it.side, it.logic.effort == Effort::Cases));
        bounds(self) == bounds(other) && self.root == other.root && *self.logic == *other.logic
    }

    pub(crate) fn tests(&self) -> Vec<Test> {
        self.logic.tests.iter().cloned().collect()
    }

    /// A part of a query that could be said only roughly.
    pub(crate) fn vaguest(&self) -> Option<Excerpt> {
        self.join.as_ref().or(self.logic.vaguest()).cloned()
    }

    pub(crate) fn seek<T>(
        &self,
        seeker: &mut Seeker,
        confirm: impl FnMut(&str) -> Option<T>,
    ) -> Answer<T> {
        let steps = (seeker.limits().search_steps).saturating_mul(OBSERVER_STEPS);
        let mut behaviours = Behaviours::new(self.logic.formulas.clone(), self.root, steps);
        let (tests, mut panel) = (self.tests(), None);
        let question = seek::Question {
            observer: match &self.members[..] {
                [] => &mut behaviours,
                members => {
                    let claims = self.claims.values().copied();
                    panel.insert(Panel::new(behaviours, members, claims, &tests, steps))
                }
            },
            tests: &tests,
            is_ordered: self.logic.is_ordered,
        };
        seeker.seek(question, confirm)
    }

    /// From the document node to what a query selects, unless it is a formula of MSO.
    fn walk(&mut self, number: usize, query: &Query<'_>) -> Option<Walk> {
        match query {
            Query::XPath(expr) => Some(self.translator(number).selection(expr)),
            Query::Elements(property) => Some(self.logic.elements_with(property)),
            Query::Mso(..) => None,
        }
    }

    fn translator(&mut self, query: usize) -> Translator<'_> {
        Translator::new(&mut self.logic, &mut self.memory, query, &self.blank)
    }

    fn without_marks(&mut self, sought: &Sought<'_>) -> Formula {
        let queries = sought.queries().iter().enumerate();
        let walks: Vec<_> = queries.filter_map(|(at, it)| self.walk(at, it)).collect();
        let logic = &mut self.logic;
        let [first, second] = *walks else {
            return logic.reach(walks[0], Formula::TRUE);
        };
        let selected = [first, second].map(|walk| logic.selected(walk));
        let is_sought = logic.combined(selected, |has| sought.wants(has));
        logic.somewhere(is_sought)
    }

    fn with_marks(
        &mut self,
        sought: &Sought<'_>,
        limits: &Limits,
    ) -> Result<Formula, (usize, Fault)> {
        self.logic.id(Test::Kind(Kind::Element));
        let marks: Vec<_> = (sought.order(0).iter().map(|_| self.logic.flag())).collect();
        let has_it = match sought {
            Sought::Among(_, Kept::FirstOnly) => [true, false],
            Sought::Among(_, Kept::SecondOnly) => [false, true],
            _ => [true, true],
        };
        let mut conditions = Vec::new();
        for (number, query) in sought.queries().iter().enumerate() {
            if let Query::Mso(formula, bindings) = query {
                let side = if has_it[number] {
                    self.side
                } else {
                    self.side.opposite()
                };
                let tries = self.logic.effort == Effort::Cases;
                let automaton = formula.automaton(side, tries, bindings, limits);
                let automaton = automaton.map_err(|fault| (number, fault))?;
                let marks = columns(formula, &sought.order(number), &marks);
                self.enlist(number, automaton, marks, has_it[number]);
            } else if let Some(walk) = self.walk(number, query) {
                let is_alone = !has_it[1 - number];
                conditions.push(self.at_mark(walk, marks.first(), has_it[number], is_alone));
            }
        }
        conditions.push(self.claims_are_true());
        Ok(self.logic.all(conditions))
    }

    /// A walk leads to the marked element, or does not. With no mark, that is to the document node.
    ///
    /// An automaton that has the answer sees to it that just one element is marked. If the walk is
    /// alone in having it, that is up to the walk, and it may also end at what is not an element.
    fn at_mark(
        &mut self,
        walk: Walk,
        mark: Option<&TestId>,
        leads: bool,
        is_alone: bool,
    ) -> Formula {
        let logic = &mut self.logic;
        let goal = mark.map_or(Formula::TRUE, |&mark| {
            let (is_element, is_marked) = (logic.is(Kind::Element), logic.test(mark));
            logic.either(is_element, is_marked, Formula::constant(is_alone))
        });
        if let (Some(&mark), true) = (mark, is_alone) {
            let marking = Marking::at_most_one(mark, &mut Steps(u64::MAX));
            self.members.extend(marking.map(|marking| Member {
                marking,
                meanings: [(mark, vec![mark])].into_iter().collect(),
            }));
        }
        let does = logic.reach(walk, goal);
        if leads { does } else { logic.not(does) }
    }

    fn enlist(
        &mut self,
        query: usize,
        automaton: Automaton,
        mut meanings: FxHashMap<TestId, Vec<TestId>>,
        must_accept: bool,
    ) {
        self.logic.is_ordered |= automaton.is_ordered;
        let join = automaton.join.map(|span| Excerpt { query, span });
        self.join = self.join.take().or(join);
        for (test, predicate) in &automaton.tests {
            let formula = self.translator(query).truth(predicate);
            let meaning = self
                .names(formula)
                .unwrap_or_else(|| vec![self.claim(formula)]);
            meanings.insert(*test, meaning);
        }
        let marking = Marking::clone(&automaton.marking);
        let marking = if must_accept {
            marking
        } else {
            marking.complement()
        };
        self.members.push(Member { marking, meanings });
    }

    /// The tests that a formula is the conjunction of, if a node's kind and name answer them.
    fn names(&self, formula: Formula) -> Option<Vec<TestId>> {
        match self.logic[formula] {
            Shape::Constant(true) => Some(Vec::new()),
            Shape::And(left, right) => Some([self.names(left)?, self.names(right)?].concat()),
            Shape::Test(id) => {
                let test = &self.logic.tests[id.0 as usize];
                matches!(test, Test::Kind(_) | Test::Namespace(_) | Test::Local(_))
                    .then(|| vec![id])
            }
            _ => None,
        }
    }

    /// The flag by which the search says whether a formula holds at an element.
    fn claim(&mut self, formula: Formula) -> TestId {
        let claim = self.claims.entry(formula).or_insert_with(|| Claim {
            says: self.logic.flag(),
            is_made: self.logic.flag(),
        });
        claim.says
    }

    fn claims_are_true(&mut self) -> Formula {
        let logic = &mut self.logic;
        let lie = |(&formula, claim): (&Formula, &Claim)| {
            let (says, is_made) = (logic.test(claim.says), logic.test(claim.is_made));
            let is_true = logic.same(says, formula);
            logic.except(is_made, is_true)
        };
        let lies: Vec<_> = self.claims.iter().map(lie).collect();
        let lie = logic.any(lies);
        let anywhere = logic.somewhere(lie);
        logic.not(anywhere)
    }
}

/// The flag that each of a formula's own marks stands for.
fn columns(formula: &Mso, order: &[usize], flags: &[TestId]) -> FxHashMap<TestId, Vec<TestId>> {
    let marks = order.iter().map(|&it| formula.columns()[it].mark);
    marks.zip(flags.iter().map(|&it| vec![it])).collect()
}
