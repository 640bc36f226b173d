//! Which whitespace of a document is text, and which is only layout.
//!
//! Beside elements it is text where any other text could stand too, whatever follows. So the checks,
//! which know only a type's text, see all that a program does.

use hedgerow_analysis::explorer::Explorer;
use hedgerow_grammar::{Count, Input, Parts, Symbol, Term, TermId, Terms, sorted};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use crate::heap::{Heap, Stack, Value};
use crate::pattern::Matcher;

/// What becomes of the whitespace in an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Whitespace {
    Dropped,
    Kept,
    /// It depends on the place, or on which of its types the element has.
    Open,
}

impl Whitespace {
    /// For an element that has one of these inside it.
    pub(super) fn of(insides: &[TermId], explorer: &mut Explorer) -> Self {
        let forms = Vec::from_iter(insides.iter().flat_map(|&it| explorer.forms(it).to_vec()));
        let (mut contents, terms) = (forms.iter().map(|it| it.content), explorer.terms());
        if !contents
            .clone()
            .any(|it| terms.has(it, Parts::TEXT | Parts::VALUES))
        {
            Self::Dropped
        } else if contents.all(|it| has_text_everywhere(terms, it)) {
            Self::Kept
        } else {
            Self::Open
        }
    }
}

/// Whether some content is plainly mixed.
fn has_text_everywhere(terms: &Terms, content: TermId) -> bool {
    let holds = |&it: &TermId| with_stack(|| has_text_everywhere(terms, it));
    match &terms[content] {
        _ if !terms.has(content, Parts::TEXT) => false,
        Term::Shuffle(left, right) => holds(left) || holds(right),
        Term::Repeat(body, Count::ZERO_OR_MORE) => {
            let rounds = terms.alternatives(body);
            let is_one_node = |it: &TermId| matches!(terms[*it], Term::Element(_) | Term::Empty);
            rounds.iter().all(|it| is_one_node(it) || holds(it))
                && rounds.iter().any(|it| terms.is_nullable(*it) && holds(it))
        }
        Term::Repeat(..) => false,
        _ => terms.operands(content).iter().all(holds),
    }
}

/// Settles what is [open](Whitespace::Open).
#[derive(Default)]
pub(super) struct Tidier {
    stack: Stack,
    /// What a term may have left after a child of some name, or with `None` after text.
    rests: FxHashMap<(TermId, Option<Symbol>), Vec<TermId>>,
}

impl Tidier {
    /// The inside of an element, with only the whitespace that is text under each of `insides` that
    /// fits. It is `None` if one of them needs whitespace as its value, and another forbids it.
    pub(super) fn tidied(
        &mut self,
        inside: Value,
        insides: &[TermId],
        matcher: &mut Matcher,
        heap: &mut Heap,
    ) -> Option<Value> {
        let (fitting, bare) = (
            matcher.fitting(insides, inside, heap),
            Value::of_attributes(inside.attributes),
        );
        if heap.is_only_blank(inside.content) {
            let others = matcher.fitting(insides, bare, heap);
            let covers =
                |wide: &[TermId], narrow: &[TermId]| narrow.iter().all(|it| wide.contains(it));
            let kept = covers(&fitting, &others).then_some(inside);
            return kept.or(covers(&others, &fitting).then_some(bare));
        }
        let mut forms = Vec::from_iter(
            fitting
                .iter()
                .flat_map(|&it| matcher.explorer.forms(it).to_vec()),
        );
        if forms.len() > 1 {
            forms.retain(|it| !matcher.fitting(&[it.attributes], bare, heap).is_empty());
        }
        let (mut states, level) = (
            sorted(forms.iter().map(|it| it.content)),
            self.stack.level(),
        );
        self.stack.push(bare);
        for node in inside.content {
            let name = heap.tag(node).map(|it| matcher.symbol(it.0, heap));
            let explorer = &mut matcher.explorer;
            if !heap.is_blank(node) || states.iter().all(|&it| explorer.absorbs_text(it)) {
                self.stack.push(Value::of_content(node));
                states = sorted(
                    states
                        .iter()
                        .flat_map(|&it| self.after(it, name, explorer).to_vec()),
                );
            }
        }
        Some(self.stack.finish(level, heap))
    }

    fn after(&mut self, state: TermId, name: Option<Symbol>, explorer: &mut Explorer) -> &[TermId] {
        self.rests.entry((state, name)).or_insert_with(|| {
            let mut rests = Vec::from_iter(
                name.is_none()
                    .then(|| explorer.derivative(state, Input::Text(Some(&[])))),
            );
            for leaf in name
                .map(|it| explorer.takers(&[state], Input::Child(it, None)))
                .into_iter()
                .flatten()
            {
                if let Term::Element(id) = leaf {
                    rests.push(explorer.after_child(state, id));
                }
            }
            rests.retain(|&it| it != TermId::NOTHING);
            rests
        })
    }
}
