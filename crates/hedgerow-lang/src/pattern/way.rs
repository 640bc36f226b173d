//! The ways in which a pattern can take one node, in the order of preference (§5.4.2).
//!
//! These are Antimirov's partial derivatives (1996), each with the marks that it puts on the node.

use hedgerow_analysis::explorer::Explorer;
use hedgerow_grammar::{Count, Input, Parts, Symbol, Term, TermId};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashSet;

use super::shape::{Pattern, Patterns, Shape, Variables};

/// What a pattern does to a node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Marks {
    /// The variables that get all of it.
    pub(super) variables: Variables,
    /// The pattern that goes on to mark what is inside it.
    pub(super) inside: Option<Pattern>,
    /// The variables that get whitespace just before it, if any part of the pattern takes text there.
    pub(super) gap: Option<Variables>,
}

#[derive(Clone, Debug)]
pub(super) struct Way {
    pub(super) marks: Marks,
    /// What is left of the pattern. With `None` it ends before the node, and leaves it.
    pub(super) next: Option<Pattern>,
}

/// Takes patterns one step further.
pub(super) struct Stepper<'a> {
    pub(super) patterns: &'a mut Patterns,
    pub(super) explorer: &'a mut Explorer,
}

/// A node, and the answer to "does what is inside it match this pattern?".
pub(super) struct Letter<'a> {
    /// With `None` there is no node, and a pattern can only end.
    pub(super) input: Option<Input<'static>>,
    pub(super) fits: &'a mut dyn FnMut(Pattern) -> bool,
}

impl Stepper<'_> {
    /// No two of them leave the same and mark the node alike, and at most one ends.
    pub(super) fn ways(&mut self, pattern: Pattern, letter: &mut Letter<'_>) -> Vec<Way> {
        let mut ways = with_stack(|| self.all_ways(pattern, letter));
        let mut seen = FxHashSet::default();
        ways.retain(|Way { marks, next }| {
            let variables = next.map(|_| marks.variables.clone());
            *next != Some(Pattern::NOTHING) && seen.insert((*next, variables, marks.inside))
        });
        ways
    }

    fn all_ways(&mut self, pattern: Pattern, letter: &mut Letter<'_>) -> Vec<Way> {
        let is_attribute = matches!(letter.input, Some(Input::Attribute(..)));
        match self.patterns[pattern].clone() {
            Shape::Type(term) => self.of_type(term, letter),
            Shape::Tag(leaf, inside) => {
                let is_taken = self.has_name(&leaf, letter) && (letter.fits)(inside);
                let marks = Marks {
                    inside: Some(inside),
                    ..Marks::default()
                };
                let next = Some(Pattern::EMPTY);
                Vec::from_iter(is_taken.then_some(Way { marks, next }))
            }
            Shape::Bind(variable, inner) => {
                let mut ways = self.within(inner, letter, |it| Shape::Bind(variable, it));
                for Way { marks, next } in &mut ways {
                    let own = next.map(|_| &mut marks.variables);
                    for variables in own.into_iter().chain(&mut marks.gap) {
                        variables.insert(variables.partition_point(|it| *it < variable), variable);
                    }
                }
                ways
            }
            Shape::Choice(left, right) => {
                [self.ways(left, letter), self.ways(right, letter)].concat()
            }
            Shape::Sequence(left, right) if is_attribute => {
                self.either_side(left, right, letter, Shape::Sequence)
            }
            Shape::Sequence(left, right) => {
                let firsts = self.within(left, letter, |it| Shape::Sequence(it, right));
                let mut ways = Vec::new();
                for way in firsts {
                    match way.next {
                        Some(_) => ways.push(way),
                        None => {
                            ways.extend(self.ways(right, letter).into_iter().map(|mut later| {
                                later.marks.gap = way.marks.gap.clone().or(later.marks.gap);
                                later
                            }))
                        }
                    }
                }
                ways
            }
            Shape::Shuffle(left, right) => self.either_side(left, right, letter, Shape::Shuffle),
            Shape::Repeat(body, count) => self.rounds(body, count, letter),
            Shape::Filter(inner, term, is_wanted) => {
                let rest = self.derivative(term, letter);
                let mut ways = self.within(inner, letter, |it| Shape::Filter(it, rest, is_wanted));
                let may_end = self.explorer.terms().is_nullable(term) == is_wanted;
                ways.retain(|way| way.next.is_some() || may_end);
                ways
            }
        }
    }

    /// The ways of a part, each with what is left of it put back into the whole.
    fn within(
        &mut self,
        part: Pattern,
        letter: &mut Letter<'_>,
        whole: impl Fn(Pattern) -> Shape,
    ) -> Vec<Way> {
        let mut ways = self.ways(part, letter);
        for next in ways.iter_mut().filter_map(|way| way.next.as_mut()) {
            *next = self.patterns.make(whole(*next));
        }
        ways
    }

    fn of_type(&mut self, term: TermId, letter: &mut Letter<'_>) -> Vec<Way> {
        let takes_text = self.explorer.derivative(term, Input::Text(Some(&[]))) != TermId::NOTHING;
        let marks = Marks {
            gap: takes_text.then(Variables::new),
            ..Marks::default()
        };
        let rest = self.derivative(term, letter);
        // `String` takes any text that is there, and does not leave it to what follows.
        let is_bound_to_take = term == TermId::TEXT && rest == TermId::TEXT;
        let may_end = self.explorer.terms().is_nullable(term) && !is_bound_to_take;
        let nexts = [Some(self.patterns.of_type(rest))].into_iter();
        let way = |next| Way {
            marks: marks.clone(),
            next,
        };
        nexts.chain(may_end.then_some(None)).map(way).collect()
    }

    fn derivative(&mut self, term: TermId, letter: &mut Letter<'_>) -> TermId {
        let Some(input) = letter.input else {
            return TermId::NOTHING;
        };
        let mut takers = self.explorer.takers(&[term], input);
        takers.retain(|leaf| {
            let inside = match leaf {
                Term::Value(_) => self.explorer.terms_mut().intern(leaf.clone()),
                _ => self.explorer.inside(leaf),
            };
            (letter.fits)(self.patterns.of_type(inside))
        });
        self.explorer.after(term, input, &takers)
    }

    fn has_name(&self, leaf: &Term, letter: &Letter<'_>) -> bool {
        match (leaf, letter.input) {
            (Term::Element(_), Some(Input::Child(symbol, _)))
            | (Term::Attribute(_), Some(Input::Attribute(symbol, _))) => {
                self.explorer.grammar().is_named(leaf, symbol)
            }
            _ => false,
        }
    }

    fn either_side(
        &mut self,
        left: Pattern,
        right: Pattern,
        letter: &mut Letter<'_>,
        pair: fn(Pattern, Pattern) -> Shape,
    ) -> Vec<Way> {
        let mut ways = self.within(left, letter, |it| pair(it, right));
        let mut others = self.within(right, letter, |it| pair(left, it));
        // Of two wildcards that take any number of attributes, the first gets them.
        let whole = Some(self.patterns.make(pair(left, right)));
        let is_attribute = matches!(letter.input, Some(Input::Attribute(..)));
        if is_attribute && ways.iter().any(|way| way.next == whole) {
            others.retain(|way| way.next != whole);
        }
        let [first, second] = [&mut ways, &mut others].map(take_end);
        let gap = [&first, &second]
            .into_iter()
            .flatten()
            .flat_map(|it| &it.marks.gap)
            .next()
            .cloned();
        ways.extend(others.into_iter().chain(first.filter(|_| second.is_some())));
        for way in &mut ways {
            way.marks.gap = way.marks.gap.take().or(gap.clone());
        }
        ways
    }

    /// A round that takes nothing is no round.
    fn rounds(&mut self, body: Pattern, mut count: Count, letter: &mut Letter<'_>) -> Vec<Way> {
        let mut ways = self.ways(body, letter);
        let end = take_end(&mut ways);
        count.min *= u64::from(end.is_none());
        let rest = self.patterns.make(Shape::Repeat(body, count.after(1)));
        let gap = end.and_then(|it| it.marks.gap);
        for way in &mut ways {
            way.next = (way.next).map(|it| self.patterns.make(Shape::Sequence(it, rest)));
            way.marks.gap = way.marks.gap.take().or(gap.clone());
        }
        let marks = Marks {
            gap,
            ..Marks::default()
        };
        ways.extend((count.min == 0).then_some(Way { marks, next: None }));
        ways
    }

    /// Whether a pattern matches when there is no content at all, which a value may do too.
    pub(super) fn matches_nothing(&mut self, pattern: Pattern) -> bool {
        with_stack(|| match self.patterns[pattern].clone() {
            Shape::Type(term) => self.explorer.matches_nothing(term),
            Shape::Tag(..) => false,
            Shape::Bind(_, inner) => self.matches_nothing(inner),
            Shape::Repeat(body, count) => count.min == 0 || self.matches_nothing(body),
            Shape::Choice(left, right) => self.matches_nothing(left) || self.matches_nothing(right),
            Shape::Sequence(left, right) | Shape::Shuffle(left, right) => {
                self.matches_nothing(left) && self.matches_nothing(right)
            }
            Shape::Filter(inner, term, is_wanted) => {
                self.matches_nothing(inner) && self.explorer.matches_nothing(term) == is_wanted
            }
        })
    }

    /// A pattern without its attributes of one name, or without any.
    pub(super) fn without(&mut self, pattern: Pattern, name: Option<Symbol>) -> Pattern {
        let shape = with_stack(|| match self.patterns[pattern].clone() {
            Shape::Type(term) => Shape::Type(self.explorer.without(term, name)),
            Shape::Tag(Term::Attribute(id), _)
                if name.is_none() || self.explorer.grammar()[id].names.single == name =>
            {
                Shape::Type(TermId::NOTHING)
            }
            shape @ Shape::Tag(..) => shape,
            Shape::Bind(variable, inner) => Shape::Bind(variable, self.without(inner, name)),
            Shape::Repeat(body, count) => Shape::Repeat(self.without(body, name), count),
            Shape::Sequence(left, right) => {
                Shape::Sequence(self.without(left, name), self.without(right, name))
            }
            Shape::Choice(left, right) => {
                Shape::Choice(self.without(left, name), self.without(right, name))
            }
            Shape::Shuffle(left, right) => {
                Shape::Shuffle(self.without(left, name), self.without(right, name))
            }
            Shape::Filter(inner, term, is_wanted) => {
                let term = self.explorer.without(term, name);
                Shape::Filter(self.without(inner, name), term, is_wanted)
            }
        });
        self.patterns.make(shape)
    }

    /// The elements or the attributes that a pattern mentions at its top.
    pub(super) fn leaves(&self, pattern: Pattern, parts: Parts) -> Vec<Term> {
        let mut leaves = Vec::new();
        for shape in self.patterns.parts(pattern) {
            match shape {
                Shape::Type(term) | Shape::Filter(_, term, _) => {
                    leaves.extend(self.explorer.leaves(*term, parts).cloned());
                }
                Shape::Tag(leaf, _)
                    if matches!(leaf, Term::Element(_)) == (parts == Parts::ELEMENTS) =>
                {
                    leaves.push(leaf.clone());
                }
                _ => {}
            }
        }
        leaves
    }
}

fn take_end(ways: &mut Vec<Way>) -> Option<Way> {
    let at = ways.iter().position(|way| way.next.is_none())?;
    Some(ways.remove(at))
}
