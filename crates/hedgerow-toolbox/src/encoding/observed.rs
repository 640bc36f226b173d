//! Walkers and formulas of MSO as automata over the encoding.
//!
//! Both are [`Observer`]s of elements. An element's letter is its name, and a demand on those
//! attributes that the observer asks about there. The other attributes, and text, are free.

use std::collections::BTreeMap;

use hedgerow_automata::ranked::{Branches, Lists, Ranked, Signature, Symbol, TopDown};
use hedgerow_automata::walking::{Modal, Test};
use hedgerow_automata::{self as automata, Behaviours, Digraph, Formula, Gap, Observer, Opening};
use hedgerow_automata::{Spent, Steps, Summary, TestId, Watch};
use hedgerow_query::mso::{self, Column};
use hedgerow_query::xpath::{Axis, Comparison, Expr, ExprKind, NodeTest};
use hedgerow_xml::{Code, Diagnostic, Location, Severity};
use indexmap::IndexSet;

use super::{Detail, END, Letter, TEXT, alphabet, attribute, documents, element, rest_of};
use crate::subject::{join, split};
use crate::work::undecided;
use crate::{Automaton, Kind, Result, Work};

/// The namespace of the attributes that mark an element with a free variable.
const MARKS: &str = "urn:hedgerow:mark";

/// What a test asks of an element, in symbols.
enum Question {
    Is(String),
    /// It is in the namespace of this wildcard.
    IsIn(String),
    /// It has the first attribute, and if there is a second, it has that value (true) or another.
    Has(String, Option<(String, bool)>),
}

impl Question {
    fn about(name: &str, value: Option<(&str, bool)>) -> Self {
        let value = value.map(|(value, is_equal)| (attribute(name, Some(value)), is_equal));
        Self::Has(attribute(name, None), value)
    }
}

/// The documents at whose root a formula about a walker holds.
pub(crate) fn of_formula(
    modal: Modal,
    goal: Formula,
    detail: Detail,
    steps: &mut Steps,
) -> Result<Ranked> {
    let questions = modal.tests.iter().map(|test| match test {
        Test::Label(label) => Question::Is(element(label)),
        Test::Attribute(name, value) => {
            Question::about(name, value.as_deref().map(|it| (it, true)))
        }
    });
    let questions = (0..).map(TestId).zip(questions).collect();
    let observer = Behaviours::new(modal.formulas, goal, steps.0);
    Ok(observed(observer, &questions, detail, steps)?)
}

impl Automaton {
    /// The documents that satisfy a formula of MSO, with its free variables as marks.
    /// `locate` gives the place of a part of the formula.
    pub fn of_mso(
        formula: &mso::Automaton,
        columns: &[Column],
        locate: impl Fn(std::ops::Range<usize>) -> Location,
        detail: Detail,
        work: &mut Work,
    ) -> Result<Self> {
        if let Some(join) = &formula.join {
            let error = undecided("no automaton can compare two values, as this formula does");
            return Err(error.at(locate(join.clone())).into());
        }
        let mark = |name: &str| Question::about(&join(MARKS, name), None);
        let mut questions: BTreeMap<_, _> =
            columns.iter().map(|it| (it.mark, mark(&it.name))).collect();
        if !columns.is_empty() && detail == Detail::Whole {
            work.note(format!(
                "each free variable is an attribute in the namespace `{MARKS}`"
            ));
        }
        for (number, (test, expr)) in (1..).zip(&formula.tests) {
            let question = question(expr).unwrap_or_else(|| {
                let name = format!("test-{number}");
                let message = format!(
                    "the encoding has no symbol for this test, so the attribute `{}` stands for it",
                    join(MARKS, &name)
                );
                let warning =
                    Diagnostic::error(Code::TreeEncoding, message).with_severity(Severity::Warning);
                work.remarks.push(warning.at(locate(expr.span.clone())));
                mark(&name)
            });
            questions.insert(*test, question);
        }
        let automaton = observed(
            Watch::new(&formula.marking),
            &questions,
            detail,
            &mut work.steps,
        )?;
        Ok(Self::new("formula", Kind::Ranked(automaton)))
    }
}

fn question(expr: &Expr) -> Option<Question> {
    let (path, value) = match &expr.kind {
        ExprKind::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual), path, value) => {
            let ExprKind::Literal(value) = &value.kind else {
                return None;
            };
            (
                &path.kind,
                Some((&**value, *comparison == Comparison::Equal)),
            )
        }
        path => (path, None),
    };
    let ExprKind::Path(path) = path else {
        return None;
    };
    let step = path.steps.first()?;
    Some(match (step.axis, &step.test, value) {
        (Axis::Itself, NodeTest::Name { namespace, local }, None) => {
            Question::Is(element(&join(namespace, local)))
        }
        (Axis::Itself, NodeTest::Namespace(namespace), None) => Question::IsIn(rest_of(namespace)),
        (Axis::Attribute, NodeTest::Name { namespace, local }, _) => {
            Question::about(&join(namespace, local), value)
        }
        _ => return None,
    })
}

/// For some attributes, by their names: the symbol that an element has, or that it has none.
type Demand<'a> = BTreeMap<&'a str, Option<Symbol>>;

fn observed(
    observer: impl Observer,
    questions: &BTreeMap<TestId, Question>,
    detail: Detail,
    steps: &mut Steps,
) -> std::result::Result<Ranked, Spent> {
    let mut all = alphabet(detail);
    for question in questions.values() {
        let (Question::Is(symbol) | Question::IsIn(symbol) | Question::Has(symbol, _)) = question;
        all.add(symbol, 2);
        if let Question::Has(_, Some((value, _))) = question {
            all.add(value, 2);
        }
    }
    let letter = |symbol| Letter::of(all.name(symbol));
    let (mut letters, mut demands) = (IndexSet::new(), IndexSet::new());
    let lists = Lists::explore(observer, steps, |observer, gap, steps| {
        let elements = all
            .symbols()
            .filter(|&it| matches!(letter(it), Letter::Element(_)));
        let mut pending: Vec<_> = elements.map(|it| (it, Demand::new())).collect();
        let mut entries = Vec::new();
        while let Some((symbol, demand)) = pending.pop() {
            steps.spend(Steps::KEPT * (1 + demand.len()))?;
            let passes = |test| match &questions[&test] {
                Question::Is(wanted) => Some(all.name(symbol) == wanted),
                Question::IsIn(wanted) => {
                    let own = all.name(symbol);
                    Some(own != super::OTHER && split(own).0 == split(wanted).0)
                }
                Question::Has(name, value) => demand.get(&name[1..]).map(|it| {
                    it.is_some_and(|it| {
                        value
                            .as_ref()
                            .is_none_or(|(value, is)| (all.name(it) == value) == *is)
                    })
                }),
            };
            let (passes, is_leaf) = (&passes, false);
            match observer.open(gap, automata::Letter { passes, is_leaf }) {
                Opening::Enters(inner, frame) => {
                    let demand = demands.insert_full(demand).0;
                    entries.push((
                        letters.insert_full((symbol, demand)).0 as u32,
                        None,
                        inner,
                        frame,
                    ));
                }
                Opening::Asks(tests) => {
                    // Only an observer that is spent asks what it has been told.
                    let (Question::Has(name, _), None) = (&questions[&tests[0]], passes(tests[0]))
                    else {
                        return Err(Spent);
                    };
                    let forms = all
                        .symbols()
                        .filter(|&it| letter(it).ordered() == Some(&name[1..]));
                    for form in forms.map(Some).chain([None]) {
                        let mut demand = demand.clone();
                        demand.insert(&name[1..], form);
                        pending.push((symbol, demand));
                    }
                }
            }
        }
        Ok(entries)
    })?;
    let decorated = Decorated {
        signature: &all,
        endings: endings(&lists, steps)?,
        lists,
        letters,
        demands,
        detail,
    };
    let mut automaton = documents(&Ranked::unfold(decorated, steps)?.merged(steps)?, steps)?;
    if detail == Detail::Elements {
        let mut kept = alphabet(detail);
        for symbol in all
            .symbols()
            .filter(|&it| matches!(letter(it), Letter::Element(_)))
        {
            kept.add(all.name(symbol), 2);
        }
        automaton = automaton.within(&kept);
    }
    Ok(automaton.merged(steps)?.numbered())
}

/// For each summary, whether a list can come to it from each gap.
fn endings(
    lists: &Lists,
    steps: &mut Steps,
) -> std::result::Result<BTreeMap<Summary, Vec<bool>>, Spent> {
    let count = lists.ends.keys().last().map_or(0, |it| it.0 as usize + 1);
    let edges = lists
        .ends
        .keys()
        .flat_map(|&gap| (lists.from(gap)).map(move |it| (it.after.0 as usize, gap.0 as usize)));
    let (sources, mut endings) = (Digraph::new(count, edges), BTreeMap::new());
    for (gap, &summary) in &lists.ends {
        steps.spend(count / 8)?;
        let marks = endings.entry(summary).or_insert_with(|| vec![false; count]);
        sources.spread([gap.0 as usize], marks);
    }
    Ok(endings)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Root,
    End,
    /// In a list that is at a gap, and will come to a summary.
    List(Gap, Summary),
    /// Before such a list, with a demand of which so many attributes have been met.
    Attributes(usize, usize, Gap, Summary),
}

/// The lists of an observer, with attributes and text among them. They may be out of order.
struct Decorated<'a> {
    signature: &'a Signature,
    lists: Lists,
    endings: BTreeMap<Summary, Vec<bool>>,
    letters: IndexSet<(Symbol, usize)>,
    demands: IndexSet<Demand<'a>>,
    detail: Detail,
}

impl Decorated<'_> {
    /// The elements that can follow a gap. `rest` gives what follows one, if it is allowed.
    fn elements(&self, gap: Gap, rest: impl Fn(Gap) -> Option<Place>) -> Branches<Place> {
        let branches = self.lists.from(gap).filter_map(|passage| {
            let (symbol, demand) = self.letters[passage.letter as usize];
            let children = match self.detail {
                Detail::Whole => Place::Attributes(demand, 0, passage.inner, passage.summary),
                Detail::Elements => Place::List(passage.inner, passage.summary),
            };
            Some((symbol, vec![children, rest(passage.after)?]))
        });
        branches.collect()
    }

    fn end(&self) -> Branches<Place> {
        Vec::from_iter(self.signature.find(END, 0).map(|it| (it, Vec::new())))
    }

    fn list(&self, gap: Gap, summary: Summary) -> Branches<Place> {
        let rest =
            |it: Gap| self.endings[&summary][it.0 as usize].then_some(Place::List(it, summary));
        let mut branches = self.elements(gap, rest);
        if self.lists.ends[&gap] == summary {
            branches.extend(self.end());
        }
        let text = self.signature.find(TEXT, 2);
        branches.extend(text.map(|it| (it, vec![Place::End, Place::List(gap, summary)])));
        branches
    }
}

impl TopDown for Decorated<'_> {
    type Key = Place;

    fn signature(&self) -> &Signature {
        self.signature
    }

    fn roots(&mut self, _: &mut Steps) -> std::result::Result<Vec<Place>, Spent> {
        Ok(vec![Place::Root])
    }

    fn branches(
        &mut self,
        &place: &Place,
        _: &mut Steps,
    ) -> std::result::Result<Branches<Place>, Spent> {
        Ok(match place {
            Place::End => self.end(),
            Place::Root => {
                let rest = |gap| self.lists.accepted.contains(&gap).then_some(Place::End);
                self.elements(self.lists.start, rest)
            }
            Place::List(gap, summary) => self.list(gap, summary),
            Place::Attributes(number, met, gap, summary) => {
                let demand = &self.demands[number];
                let mut branches = match demand.values().flatten().nth(met) {
                    Some(&next) => {
                        let rest = Place::Attributes(number, met + 1, gap, summary);
                        vec![(next, vec![Place::End, rest])]
                    }
                    None => self.list(gap, summary),
                };
                let is_free = |it: &Symbol| {
                    matches!(Letter::of(self.signature.name(*it)), Letter::Attribute(name, _)
                        if !demand.contains_key(name))
                };
                let free = self.signature.symbols().filter(is_free);
                branches.extend(free.map(|it| (it, vec![Place::End, place])));
                branches
            }
        })
    }
}
