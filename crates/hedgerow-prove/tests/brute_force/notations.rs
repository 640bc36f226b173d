//! Random pairs of queries that are not both XPath.

use fastrand::Rng;

use crate::exact::Exact;
use crate::expressions::pick;
use crate::source::Source;

const TESTS: [&str; 9] = [
    "{} is a",
    "{} is b",
    "{} is a",
    "{}/@a",
    "{}/@a = 'x'",
    "{}/@a > 0",
    "root({})",
    "leaf({})",
    "depth({}) % 2 = 1",
];
const RELATIONS: [&str; 5] = [
    "{} = {}",
    "{} < {}",
    "child({}, {})",
    "descendant({}, {})",
    "next({}, {})",
];
const JOINS: [&str; 4] = [
    "{}/@a = {}/@a",
    "{}/@a != {}/@a",
    "{}/@a < {}/@a",
    "text({}) = {}/@a",
];

pub(crate) struct Notations<'r> {
    pub(crate) rng: &'r mut Rng,
    pub(crate) has_joins: bool,
}

impl Notations<'_> {
    pub(crate) fn pair(&mut self) -> [Source; 2] {
        let mut pair = match self.rng.u8(..8) {
            0 => [self.sentence(), self.sentence()],
            1 => {
                let [query, _] = Exact(self.rng).pair();
                [self.sentence(), Source::XPath(format!("boolean({query})"))]
            }
            2 | 3 => {
                let shared = self.formula(1, &["x", "y"]);
                [["x", "y"], ["y", "x"]].map(|[first, second]| {
                    let own = self.formula(0, &["x", "y"]);
                    Source::Mso(format!(
                        "{first} is * and {second} is * and {shared} and {own}"
                    ))
                })
            }
            4 if !self.has_joins => [(); 2]
                .map(|()| Source::Mso(format!("forall x: x in S <=> {}", self.formula(1, &["x"])))),
            _ => [self.unary(), self.unary()],
        };
        self.rng.shuffle(&mut pair);
        pair
    }

    fn sentence(&mut self) -> Source {
        let word = pick(self.rng, &["exists", "forall"]);
        Source::Mso(format!("{word} x: {}", self.formula(2, &["x"])))
    }

    fn unary(&mut self) -> Source {
        match self.rng.u8(..6) {
            0 => {
                let [query, _] = Exact(self.rng).pair();
                Source::XPath(query)
            }
            1 => Source::Caterpillar(format!("(first | right)* {}", self.walk(2))),
            2 => {
                let [seed, side] = [(); 2].map(|()| {
                    pick(
                        self.rng,
                        &["root(X)", "leaf(X)", "lastsibling(X)", "label(X, \"a\")"],
                    )
                });
                let link = pick(self.rng, &["child", "firstchild", "nextsibling"]);
                let ends = pick(self.rng, &["X, Y", "Y, X"]);
                Source::Datalog(format!(
                    "p(X) :- {seed}. p(X) :- p(Y), {link}({ends}), {side}. ?- p(X)."
                ))
            }
            _ => Source::Mso(format!("x is * and {}", self.formula(2, &["x"]))),
        }
    }

    fn walk(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 1 } else { 5 }) {
            0 => pick(
                self.rng,
                &[
                    "up", "first", "last", "left", "right", "isLeaf", "isLast", "a", "b",
                ],
            )
            .into(),
            1 => format!("({})*", self.walk(depth - 1)),
            2 => format!("({} | {})", self.walk(depth - 1), self.walk(depth - 1)),
            _ => format!("{} {}", self.walk(depth - 1), self.walk(depth - 1)),
        }
    }

    fn formula(&mut self, depth: u8, scope: &[&'static str]) -> String {
        let mut both = [pick(self.rng, scope), scope[scope.len() - 1]];
        self.rng.shuffle(&mut both);
        let fill = |text: &str| text.replacen("{}", both[0], 1).replace("{}", both[1]);
        match self.rng.u8(if depth == 0 { 0..3 } else { 2..9 }) {
            1 if self.has_joins && scope.len() > 1 => fill(pick(self.rng, &JOINS)),
            2 if scope.len() > 1 => fill(pick(self.rng, &RELATIONS)),
            0..=2 => fill(pick(self.rng, &TESTS)),
            3 => format!("not {}", self.formula(depth - 1, scope)),
            4 | 5 => {
                let sign = pick(self.rng, &["and", "and", "or", "=>"]);
                let [left, right] = [(); 2].map(|()| self.formula(depth - 1, scope));
                format!("({left} {sign} {right})")
            }
            _ => {
                let variable = ["v", "w"][usize::from(depth - 1)];
                let scope = [scope, &[variable]].concat();
                let link = pick(self.rng, &RELATIONS)
                    .replacen("{}", both[0], 1)
                    .replace("{}", variable);
                format!(
                    "(exists {variable}: {link} and {})",
                    self.formula(depth - 1, &scope)
                )
            }
        }
    }
}
