//! Regular expressions over moves and tests, and the formulas that say where they can lead.
//!
//! This is propositional dynamic logic with converse (Fischer and Ladner, 1979). A filter asks where
//! a walk can go, and a node is selected if the converse leads back to the start. Both formulas are
//! linear in the walk.

use hedgerow_analysis::seek::Kind;
use hedgerow_automata::{Direction, Formula};
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{Excerpt, Logic};

/// A relation between nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Walk(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Route {
    /// Stays where a formula holds.
    Stay(Formula),
    To(Direction),
    /// To any child.
    Down,
    Then(Walk, Walk),
    Or(Walk, Walk),
    Star(Walk),
    Part(Part),
}

/// Some of the pairs of a walk, of which little is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Part {
    whole: Walk,
    /// Parts with the same key have the same pairs.
    key: usize,
    is_converse: bool,
    /// Whether it leads somewhere from each node that the whole does.
    is_total: bool,
}

#[derive(Default)]
pub(crate) struct Walks {
    /// A part comes with its source.
    routes: IndexMap<Route, Option<Excerpt>, FxBuildHasher>,
    converses: FxHashMap<Walk, Walk>,
    reached: FxHashMap<(Walk, Formula), Formula>,
}

impl Logic {
    pub(crate) fn stay(&mut self, formula: Formula) -> Walk {
        self.walk(Route::Stay(formula), None)
    }

    pub(crate) fn to(&mut self, direction: Direction) -> Walk {
        self.walk(Route::To(direction), None)
    }

    pub(crate) fn down(&mut self) -> Walk {
        self.walk(Route::Down, None)
    }

    /// Each in turn.
    pub(crate) fn along(&mut self, walks: impl IntoIterator<Item = Walk>) -> Walk {
        let then = |first, second| self.walk(Route::Then(first, second), None);
        let all = walks.into_iter().reduce(then);
        all.unwrap_or_else(|| self.stay(Formula::TRUE))
    }

    /// Any one.
    pub(crate) fn one_of(&mut self, walks: impl IntoIterator<Item = Walk>) -> Walk {
        let or = |left, right| self.walk(Route::Or(left, right), None);
        let any = walks.into_iter().reduce(or);
        any.unwrap_or_else(|| self.stay(Formula::FALSE))
    }

    /// A walk, to where a formula holds.
    pub(crate) fn ending(&mut self, walk: Walk, formula: Formula) -> Walk {
        let stay = self.stay(formula);
        self.along([walk, stay])
    }

    pub(crate) fn star(&mut self, walk: Walk) -> Walk {
        self.walk(Route::Star(walk), None)
    }

    pub(crate) fn plus(&mut self, walk: Walk) -> Walk {
        let more = self.star(walk);
        self.along([walk, more])
    }

    /// Takes a step as often as it needs to get to where a formula holds.
    pub(crate) fn seek(&mut self, step: Walk, formula: Formula) -> Walk {
        let other = self.not(formula);
        let skip = [self.stay(other), step];
        let skip = self.along(skip);
        let skips = self.star(skip);
        self.ending(skips, formula)
    }

    /// Some of a walk's pairs. If `is_total`, every node that has any keeps one.
    pub(crate) fn part(
        &mut self,
        whole: Walk,
        key: usize,
        is_total: bool,
        source: Excerpt,
    ) -> Walk {
        let part = Part {
            whole,
            key,
            is_converse: false,
            is_total,
        };
        self.walk(Route::Part(part), Some(source))
    }

    /// The same pairs, the other way round.
    pub(crate) fn converse(&mut self, walk: Walk) -> Walk {
        if let Some(&known) = self.walks.converses.get(&walk) {
            return known;
        }
        let (route, source) = self.route(walk);
        let converse = with_stack(|| match route {
            Route::Stay(_) => walk,
            Route::Down => self.to(Direction::Parent),
            Route::To(Direction::Parent) => self.down(),
            Route::To(Direction::Next) => self.to(Direction::Previous),
            Route::To(Direction::Previous) => self.to(Direction::Next),
            Route::To(Direction::First) => {
                let moves = [self.at_end(Direction::Previous), self.to(Direction::Parent)];
                self.along(moves)
            }
            Route::Then(first, second) => {
                let both = [second, first].map(|it| self.converse(it));
                self.along(both)
            }
            Route::Or(left, right) => {
                let both = [left, right].map(|it| self.converse(it));
                self.one_of(both)
            }
            Route::Star(body) => {
                let body = self.converse(body);
                self.star(body)
            }
            Route::Part(part) => {
                let part = Part {
                    whole: self.converse(part.whole),
                    is_converse: !part.is_converse,
                    ..part
                };
                self.walk(Route::Part(part), source)
            }
        });
        *self.walks.converses.entry(walk).or_insert(converse)
    }

    /// Stays where there is no such neighbour.
    pub(crate) fn at_end(&mut self, direction: Direction) -> Walk {
        let neighbour = self.has(direction);
        let none = self.not(neighbour);
        self.stay(none)
    }

    /// The walk can lead to a node where the goal holds.
    pub(crate) fn reach(&mut self, walk: Walk, goal: Formula) -> Formula {
        if goal == Formula::FALSE {
            return goal;
        } else if let Some(&known) = self.walks.reached.get(&(walk, goal)) {
            return known;
        }
        let formula = with_stack(|| match self.route(walk) {
            (Route::Stay(formula), _) => self.all([formula, goal]),
            (Route::To(direction), _) => self.at(direction, goal),
            (Route::Down, _) => {
                let next = self.to(Direction::Next);
                let moves = [self.to(Direction::First), self.star(next)];
                let down = self.along(moves);
                self.reach(down, goal)
            }
            (Route::Then(first, second), _) => {
                let rest = self.reach(second, goal);
                self.reach(first, rest)
            }
            (Route::Or(left, right), _) => {
                let both = [left, right].map(|it| self.reach(it, goal));
                self.any(both)
            }
            (Route::Star(_), _) if goal == Formula::TRUE => goal,
            (Route::Star(body), _) => {
                let variable = self.variable();
                let further = self.reach(body, variable);
                let definition = self.any([goal, further]);
                self.define(variable, definition);
                variable
            }
            (Route::Part(part), source) => {
                let upper = self.reach(part.whole, goal);
                let lower = match part.is_total && !part.is_converse {
                    true => self.reach_only(part.whole, goal),
                    false => Formula::FALSE,
                };
                source.map_or(upper, |source| self.between([lower, upper], None, &source))
            }
        });
        *self.walks.reached.entry((walk, goal)).or_insert(formula)
    }

    /// The formula holds here or below.
    pub(crate) fn somewhere(&mut self, formula: Formula) -> Formula {
        let down = self.down();
        let anywhere = self.star(down);
        self.reach(anywhere, formula)
    }

    /// The nodes that a walk from the document node leads to.
    pub(crate) fn selected(&mut self, walk: Walk) -> Formula {
        let (back, start) = (self.converse(walk), self.is(Kind::Document));
        self.reach(back, start)
    }

    /// The walk leads somewhere, and the goal holds wherever it does.
    pub(crate) fn reach_only(&mut self, walk: Walk, goal: Formula) -> Formula {
        let other = self.not(goal);
        let [any, other] = [Formula::TRUE, other].map(|it| self.reach(walk, it));
        self.except(any, other)
    }

    fn route(&self, walk: Walk) -> (Route, Option<Excerpt>) {
        let entry = self.walks.routes.get_index(walk.0);
        let (route, source) = entry.expect("walks are never removed");
        (*route, source.clone())
    }

    fn walk(&mut self, route: Route, source: Option<Excerpt>) -> Walk {
        let entry = self.walks.routes.entry(route);
        let walk = Walk(entry.index());
        entry.or_insert(source);
        walk
    }
}
