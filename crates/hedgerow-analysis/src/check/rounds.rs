//! The strong ambiguity that is not weak: each child has its place, and the match is still not one.
//!
//! That takes a choice or a repeat that matches nothing in two ways, as `(a?)*` does, or a repeat
//! whose rounds can be cut in two ways, as those of `(a+)+` can. These are the breaches of
//! Brüggemann-Klein's epsilon and star normal forms (§14.1.2), carried to counts and shuffles. One pass
//! sums up each pattern, and a definition is summed up once.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::draft::{DefinitionId, Draft, Pattern};
use hedgerow_grammar::{Count, ElementId, TermId};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::answer::Answer;
use super::outline::{Content, Outline, operands};
use super::wording;
use crate::model::Model;

/// The most children in an example.
const LONGEST: u64 = 1_000;

/// The answer for a content model that has such an ambiguity, if any has.
pub(super) fn find(
    draft: &Draft,
    outline: &Outline<'_>,
    model: &mut Model,
    contents: &[&Content<'_>],
) -> Option<Answer> {
    let mut summer = Summer {
        draft,
        outline,
        model,
        definitions: FxHashMap::default(),
    };
    let flawed = contents
        .iter()
        .filter_map(|it| Some((it, summer.of(it.pattern)?.flaw?)));
    let (content, flaw) = flawed.min_by_key(|(_, flaw)| flaw.rank())?;
    let (grammar, bare) = (Arc::clone(&model.grammar), model.content(content.ty));
    let bare = model.without_attributes(bare);
    let children = flaw.word.children();
    if children.is_some_and(|it| !model.admits(bare, it.iter().copied(), true)) {
        return Some(Answer::undecided("whether some children match in two ways"));
    }
    let name = |&id: &ElementId| {
        let name = model.name(model.some_letter(&grammar[id].names), |_| false);
        wording::spell(&name, &grammar.prefixes)
    };
    let names: Option<Vec<_>> = children.map(|it| it.iter().map(name).collect());
    let definition = flaw.definition.map(|id| &draft[id]);
    let within = definition.map(|it| quoted(&it.name.local));
    let within = within.filter(|name| !content.title.contains(name));
    let reason = format!(
        "in {}, with {}, {}{}",
        content.title,
        wording::children(names.as_deref()),
        match flaw.is_in_rounds {
            true => "a repetition can be cut into rounds in two ways",
            false => "a part can match nothing in two ways",
        },
        within.map_or(String::new(), |name| format!(", within {name}")),
    );
    let span = definition
        .and_then(|it| it.span.as_ref())
        .unwrap_or(&content.span);
    Some(Answer::new(true, reason).at(Some(span)).shown_by(names))
}

/// Some children. Of very many, only the number is kept.
#[derive(Clone, Default)]
struct Word {
    len: u64,
    kept: Rc<[ElementId]>,
}

impl Word {
    fn children(&self) -> Option<&[ElementId]> {
        (self.len <= LONGEST).then_some(&self.kept)
    }

    fn of_len(len: u64, children: impl FnOnce() -> Vec<ElementId>) -> Self {
        let kept = (1..=LONGEST).contains(&len).then(children);
        Self {
            len,
            kept: kept.unwrap_or_default().into(),
        }
    }

    fn then(&self, later: &Self) -> Self {
        Self::of_len(self.len.saturating_add(later.len), || {
            [&*self.kept, &later.kept].concat()
        })
    }

    fn times(&self, count: u64) -> Self {
        Self::of_len(self.len.saturating_mul(count), || {
            self.kept.repeat(count as usize)
        })
    }
}

/// Children that match a pattern in two ways.
#[derive(Clone)]
struct Flaw {
    word: Word,
    is_in_rounds: bool,
    /// The innermost one around the cause.
    definition: Option<DefinitionId>,
}

impl Flaw {
    fn new(word: Word, is_in_rounds: bool) -> Self {
        Self {
            word,
            is_in_rounds,
            definition: None,
        }
    }

    /// The lowest makes the best example.
    fn rank(&self) -> (bool, u64) {
        (!self.is_in_rounds, self.word.len)
    }

    fn around(self, before: &Word, after: &Word) -> Self {
        let word = before.then(&self.word).then(after);
        Self { word, ..self }
    }
}

/// What matters about a pattern that has a match. The default is that of an attribute or a value.
#[derive(Clone, Default)]
struct Summary {
    shortest: Word,
    is_nullable: bool,
    /// Whether it matches nothing without the help of `text`, which is never to blame.
    has_empty_match: bool,
    /// A match that has a child.
    nonempty: Option<Word>,
    /// Children that are two of its matches, and can be cut into those in two ways.
    spill: Option<Word>,
    flaw: Option<Flaw>,
}

impl Summary {
    fn empty() -> Self {
        Self {
            is_nullable: true,
            has_empty_match: true,
            ..Self::default()
        }
    }

    fn or(self, other: Self) -> Self {
        let are_both_empty = self.has_empty_match && other.has_empty_match;
        let own = are_both_empty.then(|| Flaw::new(Word::default(), false));
        Self {
            shortest: std::cmp::min_by_key(self.shortest, other.shortest, |it| it.len),
            is_nullable: self.is_nullable || other.is_nullable,
            has_empty_match: self.has_empty_match || other.has_empty_match,
            nonempty: shorter(self.nonempty, other.nonempty),
            spill: shorter(self.spill, other.spill),
            flaw: best([self.flaw, other.flaw, own]),
        }
    }

    /// A round can spill into the next through either side of a shuffle. In a sequence it can do so
    /// only through a side that can be all of it.
    fn and(self, other: Self, is_shuffle: bool) -> Self {
        let (left, right, none) = (&self.shortest, &other.shortest, &Word::default());
        let spills = [(&self, &other), (&other, &self)].map(|(side, rest)| {
            let spill = side
                .spill
                .as_ref()
                .filter(|_| is_shuffle || rest.is_nullable)?;
            Some(rest.shortest.then(spill).then(&rest.shortest))
        });
        let [one, another] = spills;
        let are_optional = self.is_nullable && other.is_nullable;
        let both = self.nonempty.as_ref().zip(other.nonempty.as_ref());
        let apart = both
            .filter(|_| are_optional)
            .map(|(one, other)| one.then(other));
        Self {
            shortest: left.then(right),
            is_nullable: are_optional,
            has_empty_match: self.has_empty_match && other.has_empty_match,
            nonempty: shorter(
                self.nonempty.map(|it| it.then(right)),
                other.nonempty.map(|it| left.then(&it)),
            ),
            spill: shorter(one, another).or(apart),
            flaw: best([
                self.flaw.map(|it| it.around(none, right)),
                other.flaw.map(|it| it.around(left, none)),
            ]),
        }
    }

    fn repeated(self, Count { min, max }: Count) -> Self {
        let rest = |done| self.shortest.times(min.saturating_sub(done));
        let cut = self.spill.as_ref().filter(|_| max > 1);
        let cut = cut.map(|it| Flaw::new(it.then(&rest(2)), true));
        let idle = (self.has_empty_match && min < max).then(|| Flaw::new(Word::default(), false));
        let inner = self.flaw.map(|it| it.around(&Word::default(), &rest(1)));
        let stretched = self.nonempty.as_ref().filter(|_| min < max);
        Self {
            shortest: rest(0),
            is_nullable: self.is_nullable || min == 0,
            has_empty_match: self.has_empty_match || min == 0,
            spill: stretched
                .map(|it| rest(0).then(it).then(&rest(0)))
                .or(self.spill),
            nonempty: self.nonempty.map(|it| it.then(&rest(1))),
            flaw: best([inner, cut, idle]),
        }
    }

    /// Any child can go to either of two matches that may be empty.
    fn closed(mut self) -> Self {
        if self.has_empty_match {
            self.spill.clone_from(&self.nonempty);
        }
        self
    }
}

fn shorter(one: Option<Word>, other: Option<Word>) -> Option<Word> {
    one.into_iter().chain(other).min_by_key(|it| it.len)
}

fn best<const N: usize>(flaws: [Option<Flaw>; N]) -> Option<Flaw> {
    flaws.into_iter().flatten().min_by_key(Flaw::rank)
}

struct Summer<'a> {
    draft: &'a Draft,
    outline: &'a Outline<'a>,
    model: &'a mut Model,
    definitions: FxHashMap<DefinitionId, Option<Summary>>,
}

impl Summer<'_> {
    /// The summary of a pattern, unless it has no match.
    fn of(&mut self, pattern: &Pattern) -> Option<Summary> {
        with_stack(|| self.open(pattern)).map(Summary::closed)
    }

    fn open(&mut self, pattern: &Pattern) -> Option<Summary> {
        let mut members = operands(pattern).iter();
        match pattern {
            Pattern::Empty => Some(Summary::empty()),
            Pattern::Repeat(_, count) if count.max == 0 => Some(Summary::empty()),
            Pattern::Text => Some(Summary {
                has_empty_match: false,
                ..Summary::empty()
            }),
            Pattern::Value(values) => {
                (!self.model.comparer.is_empty(values, false)).then(Summary::default)
            }
            Pattern::Attribute(attribute) => self.of(&attribute.value).map(|_| Summary::default()),
            Pattern::Wildcard(wildcard) if wildcard.is_for_attributes => Some(Summary::empty()),
            Pattern::Element(element) => self.child(self.outline.declaration(element)?),
            Pattern::Reference(id) => self.definition(*id),
            Pattern::Repeat(body, count) => match self.of(body) {
                Some(body) => Some(body.repeated(*count)),
                None => (count.min == 0).then(Summary::empty),
            },
            Pattern::Sequence(_) | Pattern::Shuffle(_) => {
                let is_shuffle = matches!(pattern, Pattern::Shuffle(_));
                members.try_fold(Summary::empty(), |all, it| {
                    Some(all.and(self.of(it)?, is_shuffle))
                })
            }
            _ => members.filter_map(|it| self.of(it)).reduce(Summary::or),
        }
    }

    fn child(&self, id: ElementId) -> Option<Summary> {
        let ty = self.model.grammar[id].ty;
        let has_match =
            self.model.content(ty) != TermId::NOTHING || self.model.variants(ty).next().is_some();
        let word = Word::of_len(1, || vec![id]);
        has_match.then(|| Summary {
            nonempty: Some(word.clone()),
            shortest: word,
            ..Summary::default()
        })
    }

    fn definition(&mut self, id: DefinitionId) -> Option<Summary> {
        if let Some(known) = self.definitions.get(&id) {
            return known.clone();
        }
        let mut summary = self.of(&self.draft[id].pattern);
        if let Some(flaw) = summary.as_mut().and_then(|it| it.flaw.as_mut()) {
            flaw.definition.get_or_insert(id);
        }
        self.definitions.entry(id).or_insert(summary).clone()
    }
}
