//! The content models of an automaton over the encoding. The way from a state to the right is an
//! automaton on words, and a model is its expression.

use std::collections::BTreeMap;

use hedgerow_automata::ranked::{Ranked, Rule, State, Symbol};
use hedgerow_automata::{Digraph, Kleene, Paths, Steps};
use hedgerow_grammar::sorted;
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Letter, is_wildcard};
use crate::Result;
use crate::expression::{Expression, Expressions};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Leaf {
    Text,
    /// With any text anywhere in it.
    Mixed(Expression),
    Attribute(Symbol),
    /// By its place in [`Models::elements`].
    Element(usize),
}

/// A rule that is not for an attribute with a name: its symbol and, unless that is the end, the
/// state of its children and the class of what follows.
type Edge = (Symbol, Option<(State, usize)>);

/// The content models of an automaton whose trees are all documents.
pub(super) struct Models<'a> {
    pub(super) automaton: &'a Ranked,
    pub(super) out: Expressions<Leaf>,
    /// By state. Those of a class differ only in their attributes.
    classes: Vec<usize>,
    /// By class.
    edges: Vec<Vec<Edge>>,
    /// Each has some symbols, and the state of its children.
    pub(super) elements: IndexSet<(Vec<Symbol>, State)>,
    contents: FxHashMap<Vec<usize>, Expression>,
    attributed: FxHashMap<(Vec<State>, &'a str), Expression>,
}

impl<'a> Models<'a> {
    pub(super) fn new(automaton: &'a Ranked, steps: &mut Steps) -> Result<Self> {
        let signature = automaton.signature();
        let rules = |state: usize| {
            let rules = automaton.rules_to(State(state as u32)).iter();
            rules.filter(|it| Letter::of(signature.name(it.symbol)).ordered().is_none())
        };
        let edges = |state, classes: &[usize]| {
            let onward = |it: &Rule| Some((*it.children.first()?, classes[it.children[1].index()]));
            sorted(rules(state).map(|it| (it.symbol, onward(it))))
        };
        let count = automaton.states().len();
        let sources = (0..count).flat_map(|state| {
            rules(state).filter_map(move |it| Some((it.children.get(1)?.index(), state)))
        });
        let classes = Digraph::new(count, sources).refine(steps, edges)?.of;
        let mut by_class = Vec::new();
        for (state, &class) in classes.iter().enumerate() {
            by_class.extend((class == by_class.len()).then(|| edges(state, &classes)));
        }
        Ok(Self {
            automaton,
            out: Expressions::new(),
            classes,
            edges: by_class,
            elements: IndexSet::new(),
            contents: FxHashMap::default(),
            attributed: FxHashMap::default(),
        })
    }

    fn letter(&self, symbol: Symbol) -> Letter<'a> {
        Letter::of(self.automaton.signature().name(symbol))
    }

    /// What some states allow, once the attributes up to `last` are settled. The next is either
    /// there or not, as in a decision diagram, so one that changes nothing comes out as optional.
    pub(super) fn attributed(
        &mut self,
        states: Vec<State>,
        last: &'a str,
        steps: &mut Steps,
    ) -> Result<Expression> {
        let key = (states, last);
        if let Some(&known) = self.attributed.get(&key) {
            return Ok(known);
        }
        let rules = key.0.iter().flat_map(|&it| self.automaton.rules_to(it));
        steps.spend(Steps::KEPT + rules.clone().count() / 4)?;
        let named = rules.filter_map(|rule| Some((self.letter(rule.symbol).ordered()?, rule)));
        let Some(next) = named.clone().map(|it| it.0).filter(|&it| it > last).min() else {
            return self.content(&key.0, steps);
        };
        let mut forms = BTreeMap::<_, Vec<_>>::new();
        for (_, rule) in named.filter(|it| it.0 == next) {
            forms.entry(rule.symbol).or_default().push(rule.children[1]);
        }
        let mut ways = BTreeMap::<_, Vec<_>>::new();
        let absent = (Expression::EMPTY, key.0.clone());
        let present = forms
            .into_iter()
            .map(|(it, to)| (self.out.atom(Leaf::Attribute(it)), sorted(to)));
        for (attribute, states) in present.chain([absent]).collect::<Vec<_>>() {
            let rest = with_stack(|| self.attributed(states, next, steps))?;
            ways.entry(rest).or_default().push(attribute);
        }
        let way = |(rest, attributes): (_, Vec<_>)| {
            let attribute = self.out.choice(&attributes);
            self.out.then(attribute, rest)
        };
        let ways: Vec<_> = ways.into_iter().map(way).collect();
        let whole = self.out.choice(&ways);
        self.attributed.insert(key, whole);
        Ok(whole)
    }

    /// What some states allow after their attributes.
    pub(super) fn content(&mut self, states: &[State], steps: &mut Steps) -> Result<Expression> {
        let classes = sorted(states.iter().map(|it| self.classes[it.index()]));
        if let Some(&known) = self.contents.get(&classes) {
            return Ok(known);
        }
        let is_mixed = self
            .reached(&classes, false)
            .iter()
            .all(|&it| self.allows_text(it));
        let (reached, mut paths) = (self.reached(&classes, !is_mixed), Paths::default());
        // With several classes to start from, the start is a state of its own.
        let shift = usize::from(classes.len() != 1);
        (0..classes.len() * shift).for_each(|it| paths.add(0, Some(it + 1), Expression::EMPTY));
        for (from, &class) in reached.iter().enumerate() {
            steps.spend(self.edges[class].len())?;
            for (label, to) in self.labels(class, !is_mixed) {
                let to = to.and_then(|it| reached.get_index_of(&it));
                paths.add(from + shift, to.map(|it| it + shift), label);
            }
        }
        let whole = match self.out.of(paths, steps)? {
            Expression::EMPTY if is_mixed => self.out.atom(Leaf::Text),
            inner if is_mixed && inner != Expression::NOTHING => self.out.atom(Leaf::Mixed(inner)),
            whole => whole,
        };
        self.contents.insert(classes, whole);
        Ok(whole)
    }

    fn edges(&self, class: usize, with_text: bool) -> impl Iterator<Item = &Edge> + Clone {
        let edges = self.edges[class].iter();
        edges.filter(move |it| with_text || self.letter(it.0) != Letter::Text)
    }

    fn reached(&self, classes: &[usize], with_text: bool) -> IndexSet<usize> {
        let (mut reached, mut done) = (IndexSet::from_iter(classes.iter().copied()), 0);
        while let Some(&class) = reached.get_index(done) {
            reached.extend(self.edges(class, with_text).filter_map(|it| Some(it.1?.1)));
            done += 1;
        }
        reached
    }

    /// Whether text can come next in a class, and makes no difference.
    fn allows_text(&self, class: usize) -> bool {
        let children = |class| {
            let edges = self.edges(class, false);
            edges.filter(|it| !matches!(self.letter(it.0), Letter::Attribute(..)))
        };
        let texts = self.edges[class]
            .iter()
            .filter(|it| self.letter(it.0) == Letter::Text);
        let mut after = texts.filter_map(|it| Some(it.1?.1)).peekable();
        let is_same = |it| children(it).eq(children(class));
        if after.peek().is_some() {
            after.all(is_same)
        } else {
            children(class).next().is_none()
        }
    }

    /// The edges of a class as expressions. Names that go with a wildcard are one element with it.
    fn labels(&mut self, class: usize, with_text: bool) -> Vec<(Expression, Option<usize>)> {
        let (mut leaves, mut elements) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for &(symbol, onward) in self.edges(class, with_text) {
            match (self.letter(symbol), onward) {
                (Letter::Element(_), Some(onward)) => {
                    elements.entry(onward).or_default().push(symbol)
                }
                (Letter::Text, Some((_, to))) => leaves.push((Some(Leaf::Text), Some(to))),
                (_, Some((_, to))) => leaves.push((Some(Leaf::Attribute(symbol)), Some(to))),
                (_, None) => leaves.push((None, None)),
            }
        }
        for ((children, to), symbols) in elements {
            let is_open = symbols
                .iter()
                .any(|&it| is_wildcard(self.automaton.signature().name(it)));
            for symbols in symbols.chunks(if is_open { symbols.len() } else { 1 }) {
                let place = self.elements.insert_full((symbols.into(), children)).0;
                leaves.push((Some(Leaf::Element(place)), Some(to)));
            }
        }
        let label = |(leaf, to): (Option<_>, _)| {
            (leaf.map_or(Expression::EMPTY, |it| self.out.atom(it)), to)
        };
        leaves.into_iter().map(label).collect()
    }
}
