//! The content models of an automaton over the encoding. The way from a state to the right is an
//! automaton on words, and a model is its expression.

use std::cmp::Reverse;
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

/// A rule that is not for an attribute: its symbol and, unless that is the end, the
/// state of its children and the class of what follows.
type Edge = (Symbol, Option<(State, usize)>);

/// The edges of a state of an automaton on words, sorted. One that leads to none ends a word.
type Row = Vec<(Expression, Option<usize>)>;

/// The traits of the first member of each block.
fn firsts<T>(blocks: &[usize], traits: impl Fn(usize, &[usize]) -> T) -> Vec<T> {
    let mut all = Vec::new();
    for (member, &block) in blocks.iter().enumerate() {
        all.extend((block == all.len()).then(|| traits(member, blocks)));
    }
    all
}

/// Makes [`Models::named`].
fn named(automaton: &Ranked) -> Vec<Vec<(u32, Symbol, State)>> {
    let signature = automaton.signature();
    let name = |symbol| Letter::of(signature.name(symbol)).ordered();
    let names = sorted(signature.symbols().filter_map(name));
    let rank = |symbol| Some(names.binary_search(&name(symbol)?).ok()? as u32);
    let ranks: Vec<_> = signature.symbols().map(rank).collect();
    let entry = |it: &Rule| Some((ranks[it.symbol.0 as usize]?, it.symbol, it.children[1]));
    let entries = |state| sorted(automaton.rules_to(state).iter().filter_map(entry));
    automaton.states().map(entries).collect()
}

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
    /// By state, its rules for attributes that have names: the rank of the name among all, the
    /// symbol and the state that follows. Sorted.
    named: Vec<Vec<(u32, Symbol, State)>>,
    /// By some states, and the rank of the next attribute that any of them has.
    attributed: FxHashMap<(Vec<State>, Option<u32>), Expression>,
}

impl<'a> Models<'a> {
    pub(super) fn new(automaton: &'a Ranked, steps: &mut Steps) -> Result<Self> {
        let signature = automaton.signature();
        let rules = |state: usize| {
            let rules = automaton.rules_to(State(state as u32)).iter();
            rules.filter(|it| {
                !matches!(Letter::of(signature.name(it.symbol)), Letter::Attribute(..))
            })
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
        Ok(Self {
            automaton,
            out: Expressions::new(),
            edges: firsts(&classes, edges),
            classes,
            elements: IndexSet::new(),
            contents: FxHashMap::default(),
            named: named(automaton),
            attributed: FxHashMap::default(),
        })
    }

    fn letter(&self, symbol: Symbol) -> Letter<'a> {
        Letter::of(self.automaton.signature().name(symbol))
    }

    /// What some states allow, once the attributes before the rank `from` are settled. The next is
    /// either there or not, as in a decision diagram, so one that changes nothing comes out as optional.
    pub(super) fn attributed(
        &mut self,
        states: Vec<State>,
        from: u32,
        steps: &mut Steps,
    ) -> Result<Expression> {
        let later = |state: &State| {
            let rules = &self.named[state.index()];
            &rules[rules.partition_point(|it| it.0 < from)..]
        };
        steps.spend(states.len())?;
        let ranks = states.iter().filter_map(|it| Some(later(it).first()?.0));
        let key = (states.clone(), ranks.min());
        if let Some(&known) = self.attributed.get(&key) {
            return Ok(known);
        }
        steps.spend(2 * Steps::KEPT + states.len())?;
        let Some(next) = key.1 else {
            let whole = self.open(states, steps)?;
            self.attributed.insert(key, whole);
            return Ok(whole);
        };
        let mut forms = BTreeMap::<_, Vec<_>>::new();
        for state in &states {
            for &(_, symbol, to) in later(state).iter().take_while(|it| it.0 == next) {
                forms.entry(symbol).or_default().push(to);
            }
        }
        let mut ways = BTreeMap::<_, Vec<_>>::new();
        let absent = (Expression::EMPTY, states);
        let present = forms
            .into_iter()
            .map(|(it, to)| (self.out.atom(Leaf::Attribute(it)), sorted(to)));
        for (attribute, states) in present.chain([absent]).collect::<Vec<_>>() {
            let rest = with_stack(|| self.attributed(states, next + 1, steps))?;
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

    /// What some states allow after the attributes that have names: wildcards, and then content.
    fn open(&mut self, states: Vec<State>, steps: &mut Steps) -> Result<Expression> {
        let (mut sets, mut rows) = (IndexSet::from([states]), Vec::new());
        while let Some(states) = sets.get_index(rows.len()).cloned() {
            let mut onward = BTreeMap::<_, Vec<_>>::new();
            for rule in states.iter().flat_map(|&it| self.automaton.rules_to(it)) {
                if matches!(self.letter(rule.symbol), Letter::Attribute(name, _) if is_wildcard(name))
                {
                    onward
                        .entry(rule.symbol)
                        .or_default()
                        .push(rule.children[1]);
                }
            }
            let rules = states.iter().map(|&it| self.automaton.rules_to(it).len());
            steps.spend(Steps::KEPT * (1 + states.len()) + rules.sum::<usize>())?;
            let mut row = vec![(self.content(&states, steps)?, None)];
            for (symbol, states) in onward {
                let to = sets.insert_full(sorted(states)).0;
                row.push((self.out.atom(Leaf::Attribute(symbol)), Some(to)));
            }
            rows.push(row);
        }
        let row = |from: usize, blocks: &[usize]| {
            sorted(
                rows[from]
                    .iter()
                    .map(|&(label, to)| (label, to.map(|it| blocks[it]))),
            )
        };
        let sources = (rows.iter().enumerate())
            .flat_map(|(from, row)| row.iter().filter_map(move |it| Some((it.1?, from))));
        let blocks = Digraph::new(rows.len(), sources).refine(steps, row)?.of;
        self.words(1, &firsts(&blocks, row), steps)
    }

    /// The expression of an automaton on words, which starts in any of its first so many states.
    ///
    /// A state that can do all that a later one can gets an empty edge there instead. So a row of
    /// optional items is a chain, and its expression is as short as its author's was.
    fn words(&mut self, starts: usize, rows: &[Row], steps: &mut Steps) -> Result<Expression> {
        let (mut paths, shift) = (Paths::default(), usize::from(starts != 1));
        (0..starts * shift).for_each(|it| paths.add(0, Some(it + 1), Expression::EMPTY));
        for (from, row) in rows.iter().enumerate() {
            let mut later = sorted(row.iter().filter_map(|it| it.1));
            later.sort_by_key(|&it| Reverse(rows[it].len()));
            steps.spend(row.len() * later.len() / 8)?;
            let is_within = |&it: &usize| {
                rows[it].len() < row.len()
                    && rows[it].iter().all(|it| row.binary_search(it).is_ok())
            };
            let heir = later.into_iter().find(is_within);
            let own = row
                .iter()
                .filter(|edge| heir.is_none_or(|it| rows[it].binary_search(edge).is_err()));
            for (label, to) in own
                .copied()
                .chain(heir.map(|it| (Expression::EMPTY, Some(it))))
            {
                paths.add(from + shift, to.map(|it| it + shift), label);
            }
        }
        Ok(self.out.of(paths, steps)?)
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
        let reached = self.reached(&classes, !is_mixed);
        let mut rows = Vec::new();
        for &class in &reached {
            steps.spend(self.edges[class].len())?;
            let labels = self.labels(class, !is_mixed).into_iter();
            rows.push(sorted(labels.map(|(it, to)| {
                (it, to.and_then(|it| reached.get_index_of(&it)))
            })));
        }
        let whole = match self.words(classes.len(), &rows, steps)? {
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
        let children = |class| self.edges(class, false);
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
    fn labels(&mut self, class: usize, with_text: bool) -> Row {
        let (mut leaves, mut elements) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for &(symbol, onward) in self.edges(class, with_text) {
            match (self.letter(symbol), onward) {
                (Letter::Element(_), Some(onward)) => {
                    elements.entry(onward).or_default().push(symbol)
                }
                (_, Some((_, to))) => leaves.push((Some(Leaf::Text), Some(to))),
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
