//! The ways in which the rest of a value can begin.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::{ElementId, Input, Parts, Symbol, Term, TermId, ValuesId};
use hedgerow_values::{NoContext, ValueSet};
use rustc_hash::FxHashSet;

use super::Explorer;

/// What it adds to a value's size that a string is odd, or is not known to exist.
const ODD: u64 = 1_000;
const DOUBTFUL: u64 = 1 << 40;

/// A place in some content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// What is left to match.
    pub term: TermId,
    stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    Start,
    /// After text that is not all the content, so an element must follow.
    LeadingText,
    Text,
    Child,
}

/// What comes next.
#[derive(Clone, Debug)]
pub enum Head {
    /// Nothing more.
    End,
    /// Text, which is never empty.
    Text {
        /// The strings that it may be, and perhaps the empty one.
        set: ValueSet,
        /// The value of the type that it is, if it is one.
        values: Option<ValuesId>,
        /// Whether it is all the content.
        is_sole: bool,
        /// The place after it.
        rest: Place,
    },
    /// An element.
    Child {
        /// Its declaration.
        leaf: ElementId,
        /// Its name.
        symbol: Symbol,
        /// The letters that this is one of, unless the declaration has only one name.
        letters: Option<Rc<[Symbol]>>,
        /// The place after it.
        rest: Place,
    },
}

/// The strings of a set that are not empty and pass the same tests.
#[derive(Clone, Debug)]
pub struct Case {
    /// Those strings.
    pub set: ValueSet,
    /// Whether they pass each test.
    pub passes: Vec<bool>,
    /// What one adds to a value's size.
    pub size: u64,
}

impl Place {
    /// The start of some content.
    pub fn start(term: TermId) -> Self {
        Self::new(term, Stage::Start)
    }

    fn new(term: TermId, stage: Stage) -> Self {
        Self { term, stage }
    }
}

impl Explorer {
    /// Every way to go on from a place. Wildcards are cut by the names of the leaves in `others`.
    pub fn heads(&mut self, place: Place, others: &[Term]) -> Vec<Head> {
        let may_end = match place.stage {
            Stage::Start => self.matches_nothing(place.term),
            Stage::LeadingText => false,
            Stage::Text | Stage::Child => self.terms().is_nullable(place.term),
        };
        let mut heads = Vec::from_iter(may_end.then_some(Head::End));
        if place.stage == Stage::Start {
            self.sole_texts(place, &mut heads);
        }
        self.texts(place, &mut heads);
        self.children(place, others, &mut heads);
        heads
    }

    /// Whether all that can follow a place is what its term matches, whatever came before.
    pub fn is_fresh(&mut self, place: Place) -> bool {
        match place.stage {
            Stage::Start | Stage::Child => true,
            Stage::LeadingText => false,
            Stage::Text => self.derivative(place.term, Input::Text(None)) == TermId::NOTHING,
        }
    }

    /// A term for the smallest way to go on from a place. It is `NOTHING` if there is none.
    pub fn completion(&mut self, place: Place) -> TermId {
        if place.stage != Stage::LeadingText {
            return place.term;
        }
        let mut ways = Vec::new();
        for leaf in self.takers(&[place.term], Input::AnyChild) {
            if let Term::Element(id) = leaf {
                let rest = self.derivative(place.term, Input::Declared(id));
                let first = self.terms_mut().intern(leaf);
                ways.push(self.terms_mut().sequence(first, rest));
            }
        }
        self.terms_mut().choice(&ways)
    }

    fn sole_texts(&mut self, place: Place, heads: &mut Vec<Head>) {
        for (values, set) in self.model.sole_texts(place.term) {
            if !self.cases(&set, &[]).is_empty() {
                heads.push(Head::Text {
                    set,
                    values,
                    is_sole: true,
                    rest: Place::new(TermId::EMPTY, Stage::Text),
                });
            }
        }
    }

    /// The text that stands beside elements.
    fn texts(&mut self, place: Place, heads: &mut Vec<Head>) {
        let stage = match place.stage {
            Stage::Start => Stage::LeadingText,
            Stage::Child => Stage::Text,
            Stage::LeadingText | Stage::Text => return,
        };
        let rest = Place::new(self.derivative(place.term, Input::Text(Some(&[]))), stage);
        if self.completion(rest) != TermId::NOTHING {
            heads.push(Head::Text {
                set: ValueSet::any(),
                values: None,
                is_sole: false,
                rest,
            });
        }
    }

    fn children(&mut self, place: Place, others: &[Term], heads: &mut Vec<Head>) {
        let (grammar, mut seen) = (Arc::clone(self.grammar()), FxHashSet::default());
        for taker in self.takers(&[place.term], Input::AnyChild) {
            let Term::Element(leaf) = taker else { continue };
            let (single, ty) = (grammar[leaf].names.single, grammar[leaf].ty);
            let cut = || Rc::from(self.letters(others.iter().chain([&taker])));
            let letters: Option<Rc<[Symbol]>> = single.is_none().then(cut);
            for &symbol in letters.as_deref().unwrap_or(single.as_slice()) {
                if grammar.is_named(&taker, symbol)
                    && (single.is_none() || seen.insert((symbol, ty)))
                {
                    heads.push(Head::Child {
                        leaf,
                        symbol,
                        letters: letters.clone(),
                        rest: Place::new(self.after_child(place.term, leaf), Stage::Child),
                    });
                }
            }
        }
    }

    /// What a term has left after a child of this declaration. Those of one name and one type are one.
    pub fn after_child(&mut self, term: TermId, leaf: ElementId) -> TermId {
        let (name, types) = (self.grammar()[leaf].names.single, [self.grammar()[leaf].ty]);
        self.derivative(
            term,
            name.map_or(Input::Declared(leaf), |it| Input::Child(it, Some(&types))),
        )
    }

    /// Each declaration under which a term can have an attribute of this name, with what is left.
    /// A letter that stands for many names can come again, and any other cannot.
    pub fn attributes(&mut self, term: TermId, symbol: Symbol) -> Vec<(Term, TermId)> {
        let (grammar, input) = (Arc::clone(self.grammar()), Input::Attribute(symbol, None));
        let mut leaves = self.takers(&[term], input);
        leaves.sort_by_key(|leaf| grammar.values_of(leaf));
        leaves.dedup_by_key(|leaf| grammar.values_of(leaf));
        let way = |leaf: Term| {
            let rest = self.after(term, input, std::slice::from_ref(&leaf));
            let rest = self.without(rest, Some(symbol));
            (rest != TermId::NOTHING).then_some((leaf, rest))
        };
        leaves.into_iter().filter_map(way).collect()
    }

    /// The letters that a term's attributes may have, cut by the names of the leaves in `others`.
    /// Also all the letters that they are among.
    pub fn attribute_letters(&self, term: TermId, others: &[Term]) -> [Vec<Symbol>; 2] {
        let own = Vec::from_iter(self.leaves(term, Parts::ATTRIBUTES));
        let all = self.letters(own.iter().copied().chain(others));
        let is_own = |&symbol: &Symbol| own.iter().any(|it| self.grammar().is_named(it, symbol));
        [all.iter().copied().filter(is_own).collect(), all]
    }

    /// Cuts the strings of a set, but for the empty one, by the tests that they pass.
    pub fn cases(&mut self, set: &ValueSet, tests: &[ValueSet]) -> Rc<[Case]> {
        let key = Vec::from_iter(tests.iter().chain([set]).cloned());
        if let Some(known) = self.cases.get(&key) {
            return Rc::clone(known);
        }
        let is_sure = |test: &&ValueSet| test.is_any() || *test == set;
        let open = Vec::from_iter(tests.iter().filter(|it| !is_sure(it)).cloned());
        let filled = match set.decide("", &NoContext) {
            Ok(false) => set.clone(),
            _ => ValueSet::except(set.clone(), ValueSet::empty_string()),
        };
        let mut blocks = self.model.comparer.partition(&filled, &open);
        if let [only] = &mut *blocks {
            only.set = filled;
        }
        let cases = blocks.into_iter().map(|block| {
            let mut answers = block.passes.into_iter();
            let passes = |test| is_sure(&test) || answers.next() == Some(true);
            Case {
                passes: tests.iter().map(passes).collect(),
                size: block.sample.map_or(DOUBTFUL, |it| {
                    1 + it.length / 16 + ODD * u64::from(!it.is_tidy || it.needs_entity)
                }),
                set: block.set,
            }
        });
        Rc::clone(self.cases.entry(key).or_insert(cases.collect()))
    }
}
