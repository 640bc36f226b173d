//! Sets aside the children that the subject may have next and that no rival has anywhere.
//!
//! Under a lax wildcard they are nearly all the global elements. Any of them rules out every rival,
//! whatever state that is in, so they are walked once for each state of the subject and not for each
//! state of the product, and what comes of them is one shared term.

use hedgerow_grammar::{Input, Parts, Term, TermId};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::class::Class;
use super::product::{Product, Step, Task};

/// So many letters are cheap to walk, and read better in one choice.
const FEW: usize = 64;

pub(super) struct Strangers {
    /// The other classes of the subject's next child, which no derivative of a rival cuts further.
    pub(super) familiar: Vec<Class>,
    /// The part of the result that starts with a stranger.
    pub(super) term: TermId,
}

impl Product {
    /// The strangers to these rivals and their derivatives, if the subject has many letters.
    pub(super) fn strangers(
        &mut self,
        subject: TermId,
        rivals: &[TermId],
    ) -> Step<Option<Strangers>> {
        let (_, mut leaves) = self.model.derive(&[subject], Input::AnyChild);
        let grammar = &self.model.grammar;
        let names = leaves.iter().filter_map(|it| grammar.declaration(it));
        if self.model.letters(names.map(|it| it.0)).len() <= FEW {
            return Ok(None);
        }
        let footprints = Vec::from_iter(rivals.iter().map(|&it| self.model.footprint(it)));
        let terms = &self.model.rewriter.terms;
        let theirs = terms.subterms(rivals.iter().copied(), Parts::ELEMENTS);
        let theirs = theirs.map(|it| terms[it].clone());
        leaves.extend(theirs.filter(|it| matches!(it, Term::Element(_))));
        let is_familiar = |class: &Class| {
            (footprints.iter()).any(|it| it.has_child(class.symbol, &self.model.grammar))
        };
        let classes = self.model.classes(&leaves).into_iter();
        let (familiar, strange): (Vec<_>, Vec<_>) = classes.partition(is_familiar);
        let mut members = Vec::new();
        if self.is_difference {
            let alone = Task {
                subject,
                rivals: [].as_slice().into(),
                is_whole: false,
            };
            let mut ways = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
            for (child, next) in self.children(&alone, &strange)? {
                ways.entry(next.subject).or_default().push(child);
            }
            for (rest, children) in ways {
                let way = [self.out.choice(&children), self.copy(rest)];
                members.push(self.out.sequence(&way));
            }
        }
        let term = self.out.choice(&members);
        Ok(Some(Strangers { familiar, term }))
    }
}
