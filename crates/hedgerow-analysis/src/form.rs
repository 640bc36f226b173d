//! Parts a type's attributes from its content, for machines that read them apart.

use std::rc::Rc;

use hedgerow_grammar::{Count, Parts, Rewriter, Term, TermId, Terms};
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// More forms than this are merged into one.
const MOST_FORMS: usize = 256;

/// Attributes, and the content that goes with them.
#[derive(Clone, Copy)]
pub struct Form {
    /// The attributes.
    pub attributes: TermId,
    /// The content.
    pub content: TermId,
    /// Whether it also pairs some that do not go together.
    pub(crate) is_loose: bool,
}

/// The forms of the terms that have been asked about.
#[derive(Default)]
pub(crate) struct Forms(FxHashMap<TermId, Rc<[Form]>>);

impl Forms {
    /// The alternatives of a term, each with a content of its own.
    pub(crate) fn of(&mut self, term: TermId, rewriter: &mut Rewriter) -> Rc<[Form]> {
        if !rewriter.terms.has(term, Parts::ATTRIBUTES) {
            return Rc::new([exact(TermId::EMPTY, term)]);
        } else if !rewriter.terms.has(term, Parts::CONTENT) {
            return Rc::new([exact(term, TermId::EMPTY)]);
        } else if let Some(known) = self.0.get(&term) {
            return Rc::clone(known);
        }
        let forms = with_stack(|| self.of_compound(term, rewriter));
        let forms = merged(forms, &mut rewriter.terms);
        Rc::clone(self.0.entry(term).or_insert(forms.into()))
    }

    fn of_compound(&mut self, term: TermId, rewriter: &mut Rewriter) -> Vec<Form> {
        let mut forms = Vec::new();
        match rewriter.terms[term].clone() {
            shape @ (Term::Sequence(left, right) | Term::Shuffle(left, right)) => {
                let (left, right) = (self.of(left, rewriter), self.of(right, rewriter));
                let terms = &mut rewriter.terms;
                for left in left.iter() {
                    forms.extend(right.iter().map(|right| Form {
                        attributes: terms.sequence(left.attributes, right.attributes),
                        content: terms.rebuild(shape.clone(), &[left.content, right.content]),
                        is_loose: left.is_loose || right.is_loose,
                    }));
                }
            }
            Term::Repeat(body, count) => forms.extend(rounds(body, count, rewriter)),
            _ => {
                for member in rewriter.terms.operands(term) {
                    forms.extend(self.of(member, rewriter).iter());
                }
            }
        }
        forms
    }
}

fn exact(attributes: TermId, content: TermId) -> Form {
    let is_loose = false;
    Form {
        attributes,
        content,
        is_loose,
    }
}

/// A repeat without attributes, and with some. That is exact where a round has either one
/// attribute or only content, as RELAX NG demands.
fn rounds(body: TermId, count: Count, rewriter: &mut Rewriter) -> [Form; 2] {
    let [bare, beside] = [TermId::NOTHING, TermId::EMPTY].map(|blank| {
        let mut body = [body];
        let is_attribute = |term: &Term| matches!(term, Term::Attribute(_));
        rewriter.substitute(&mut body, Parts::ATTRIBUTES, |_, term| {
            is_attribute(term).then_some(blank)
        });
        body[0]
    });
    let terms = &mut rewriter.terms;
    let mut leaves: Vec<_> = terms.subterms([body], Parts::ATTRIBUTES).collect();
    leaves.retain(|&it| matches!(terms[it], Term::Attribute(_)));
    let attribute = terms.choice(&leaves);
    let attributes = terms.repeat(attribute, Count::ONE_OR_MORE);
    let mut rounds = terms.alternatives(&beside).to_vec();
    rounds.retain(|&it| it != TermId::EMPTY);
    let beside = terms.choice(&rounds);
    [
        exact(TermId::EMPTY, terms.repeat(bare, count)),
        exact(attributes, terms.repeat(beside, Count { min: 0, ..count })),
    ]
}

/// One form for each content.
fn merged(forms: Vec<Form>, terms: &mut Terms) -> Vec<Form> {
    let mut by_content = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for form in forms.into_iter().filter(|it| it.content != TermId::NOTHING) {
        let key = (form.content, form.is_loose);
        by_content.entry(key).or_default().push(form.attributes);
    }
    let form = |((content, is_loose), attributes): (_, Vec<_>)| Form {
        attributes: terms.choice(&attributes),
        content,
        is_loose,
    };
    let forms: Vec<_> = by_content.into_iter().map(form).collect();
    if forms.len() <= MOST_FORMS {
        return forms;
    }
    let (attributes, contents): (Vec<_>, Vec<_>) =
        forms.iter().map(|it| (it.attributes, it.content)).unzip();
    vec![Form {
        attributes: terms.choice(&attributes),
        content: terms.choice(&contents),
        is_loose: true,
    }]
}
