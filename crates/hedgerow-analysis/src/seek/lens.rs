//! Shows nodes to the observer, and cuts their values no finer than it asks.

use std::rc::Rc;

use hedgerow_automata::{Frame, Gap, Letter, Observer, Opening, Summary, TestId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::{Block, Comparer, Sample};
use rustc_hash::FxHashMap;

use super::letter::{Class, Kind, Test};

/// The values that a node may have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Values {
    In(ValueSet),
    Just(Rc<str>),
}

/// The answers that a letter has been given beside its class, in the order of the asking.
type Replies = Vec<(TestId, bool)>;

pub(super) type Sights = Rc<[Rc<Sight>]>;

/// One way for the observer to see a node.
#[derive(Debug)]
pub(super) struct Sight {
    /// Its values, unless any will do.
    pub(super) block: Option<Block>,
    replies: Replies,
    /// The gap before its children.
    pub(super) inner: Gap,
    pub(super) frame: Frame,
}

impl Sight {
    /// The tests of its value that it passes.
    pub(super) fn passed(&self) -> impl Iterator<Item = TestId> {
        let tested = self.block.as_ref().map_or(0, |it| it.passes.len());
        let replies = self.replies[..tested].iter();
        replies.filter_map(|&(test, passes)| passes.then_some(test))
    }

    pub(super) fn sample(&self) -> Option<&Sample> {
        self.block.as_ref()?.sample.as_ref().ok()
    }
}

/// The observer, with a memory.
pub(super) struct Lens<'a> {
    pub(super) tests: &'a [Test],
    observer: &'a mut dyn Observer,
    openings: FxHashMap<(Gap, Class, Replies), Opening>,
    sights: FxHashMap<(Gap, Class, Values), Sights>,
    summaries: FxHashMap<Gap, Summary>,
}

impl<'a> Lens<'a> {
    pub(super) fn new(tests: &'a [Test], observer: &'a mut dyn Observer) -> Self {
        Self {
            tests,
            observer,
            openings: FxHashMap::default(),
            sights: FxHashMap::default(),
            summaries: FxHashMap::default(),
        }
    }

    pub(super) fn start(&mut self) -> Gap {
        self.observer.start()
    }

    pub(super) fn end(&mut self, gap: Gap) -> Summary {
        let known = self.summaries.entry(gap);
        *known.or_insert_with(|| self.observer.end(gap))
    }

    pub(super) fn close(&mut self, frame: Frame, children: Summary) -> Gap {
        self.observer.close(frame, children)
    }

    /// The gap after a node that has no children.
    pub(super) fn past(&mut self, sight: &Sight) -> Gap {
        let children = self.end(sight.inner);
        self.close(sight.frame, children)
    }

    /// Whether it accepts the document that has been read up to a gap.
    pub(super) fn accepts(&mut self, gap: Gap) -> bool {
        let summary = self.end(gap);
        self.observer.accepts(summary)
    }

    pub(super) fn is_settled(&self, gap: Gap) -> bool {
        self.observer.is_settled(gap)
    }

    pub(super) fn is_spent(&self) -> bool {
        self.observer.is_spent()
    }

    /// Whether the question tells this kind of node from the others.
    pub(super) fn knows(&self, kind: Kind) -> bool {
        self.tests.contains(&Test::Kind(kind))
    }

    /// Whether it takes no notice of a childless node of this class, whatever its value.
    pub(super) fn ignores(&mut self, gap: Gap, class: Class) -> bool {
        let Opening::Enters(inner, frame) = self.open(gap, class, &Replies::new()) else {
            return false;
        };
        let children = self.end(inner);
        self.close(frame, children) == gap
    }

    /// Every way to see a node after a gap.
    pub(super) fn sights(
        &mut self,
        gap: Gap,
        class: Class,
        values: Values,
        comparer: &mut Comparer,
    ) -> Sights {
        let key = (gap, class, values);
        if let Some(known) = self.sights.get(&key) {
            return Rc::clone(known);
        }
        let mut sights = Vec::new();
        let mut pending = vec![(None, Replies::new())];
        while let Some((block, replies)) = pending.pop().filter(|_| !self.is_spent()) {
            let mut asked = match self.open(gap, class, &replies) {
                Opening::Asks(tests) => tests,
                Opening::Enters(inner, frame) => {
                    sights.push(Rc::new(Sight {
                        block,
                        replies,
                        inner,
                        frame,
                    }));
                    continue;
                }
            };
            let mut of_value: Vec<_> = (0..).map(TestId).zip(self.tests).collect();
            of_value.retain(|(id, test)| asked.contains(id) && set_of(test).is_some());
            if block.is_some() || of_value.is_empty() {
                let flag = asked.swap_remove(0);
                let reply = |bit| (block.clone(), [&replies[..], &[(flag, bit)]].concat());
                pending.extend([true, false].map(reply));
                continue;
            }
            let sets: Vec<_> = of_value.iter().filter_map(|it| set_of(it.1)).collect();
            for block in blocks(&key.2, &sets, comparer).into_iter().rev() {
                let replies = of_value.iter().map(|it| it.0).zip(block.passes.clone());
                pending.push((Some(block), replies.collect()));
            }
        }
        Rc::clone(self.sights.entry(key).or_insert(sights.into()))
    }

    fn open(&mut self, gap: Gap, class: Class, replies: &Replies) -> Opening {
        let is_leaf = !matches!(class.kind, Kind::Element | Kind::Document);
        let passes = |id: TestId| match &self.tests[id.0 as usize] {
            Test::Kind(kind) => Some(*kind == class.kind),
            Test::Namespace(_) | Test::Local(_) => Some(class.has_name_for(id)),
            Test::Value { .. } if !is_leaf => Some(false),
            Test::Chosen(_) if class.kind != Kind::Element => Some(false),
            Test::Value { .. } | Test::Chosen(_) | Test::Flag(_) => {
                replies.iter().find(|it| it.0 == id).map(|it| it.1)
            }
        };
        let letter = Letter {
            passes: &passes,
            is_leaf,
        };
        let known = self.openings.entry((gap, class, replies.clone()));
        known
            .or_insert_with(|| self.observer.open(gap, letter))
            .clone()
    }
}

fn set_of(test: &Test) -> Option<ValueSet> {
    match test {
        Test::Value { set, .. } | Test::Chosen(set) => Some(set.clone()),
        _ => None,
    }
}

fn blocks(values: &Values, tests: &[ValueSet], comparer: &mut Comparer) -> Vec<Block> {
    match values {
        Values::In(set) => comparer.partition(set, tests),
        Values::Just(text) => {
            let sample = Sample::new(&**text);
            vec![Block {
                set: ValueSet::string(text),
                passes: tests.iter().map(|it| it.contains(text, &sample)).collect(),
                may_be_tidy: sample.is_tidy,
                sample: Ok(sample),
            }]
        }
    }
}
