//! Puts a break into one plain sentence, and finds its place in both schemas.

mod attribute;
mod child;
mod phrase;
mod value;
mod variant;

use std::sync::Arc;

use hedgerow_automata::{Search, Site};
use hedgerow_grammar::{ElementId, Grammar, Parts, Symbol, Term, TermId, TypeId, sorted};
use hedgerow_xml::{Span, XSI_NAMESPACE};

use super::breach::{Cause, has_place, needs};
use super::owner::Owner;
use super::product::{Fault, Product, Reads};
use super::replay::Replay;
use super::sides::Sides;
use super::{Direction, Kind};
use crate::footprint::Footprint;
use crate::model::XSD_NAMESPACE;

/// A break, with all that is known about where it is met.
pub(super) struct Occasion<'a> {
    pub(super) cause: &'a Cause,
    /// The move that the witness takes, and the element that it is made in.
    pub(super) site: Site,
    pub(super) owner: Option<Owner>,
    /// All the moves that show it, and all the elements that they are made in.
    pub(super) sites: &'a [Site],
    pub(super) owners: Vec<Owner>,
    pub(super) replay: Option<&'a Replay>,
}

pub(super) struct Sentence {
    pub(super) kind: Kind,
    pub(super) message: String,
    /// All the names that it is about, in full.
    pub(super) names: Vec<String>,
    pub(super) subject: Option<Span>,
    pub(super) rival: Option<Span>,
}

pub(super) struct Writer<'a> {
    pub(super) search: &'a mut Search<Product>,
    pub(super) sides: &'a Sides,
    pub(super) grammar: Arc<Grammar>,
    pub(super) direction: Direction,
    /// The names that the sentence has listed so far, none left out.
    pub(super) listed: Vec<String>,
}

impl Writer<'_> {
    pub(super) fn sentence(mut self, occasion: &Occasion<'_>) -> Sentence {
        let grammar = Arc::clone(&self.grammar);
        let message = self.words(occasion);
        let label = &self.search[occasion.site.taken].label;
        let leaf = match label.reads {
            Reads::SmallestChild { leaf, .. } => Some(Term::Element(leaf)),
            Reads::Attribute { leaf, .. } => Some(Term::Attribute(leaf)),
            _ => None,
        };
        let (leaf, rival_leaf) = match (occasion.cause, label.fault.as_deref()) {
            (Cause::MissingChild(leaves), _) => (None, leaves.first().cloned()),
            (Cause::MissingAttribute(names), _) => (None, self.rival_attribute(occasion, names)),
            (&Cause::Rounds { body, rival, .. }, _) => (
                self.leaves(body).into_iter().next(),
                self.leaves(rival).into_iter().next(),
            ),
            (Cause::Closed(_), _) => (None, None),
            (&Cause::Child(own), _) => (Some(Term::Element(own)), None),
            (_, Some(Fault::Value { leaves, .. })) => (leaf, leaves.first().cloned()),
            _ => (leaf, None),
        };
        let own_place = |leaf: Term| {
            let (names, span) = grammar.declaration(&leaf)?;
            names
                .listed()
                .all(|name| *name.namespace != *XSI_NAMESPACE)
                .then(|| span.clone())
        };
        let owner = occasion.owner.as_ref();
        Sentence {
            kind: occasion.cause.kind(),
            message,
            subject: leaf
                .filter(|_| owner.is_none_or(|it| !self.is_built_in(it.subject)))
                .and_then(own_place)
                .or_else(|| owner.map(|it| self.place(it.subject, it.leaf))),
            rival: rival_leaf.and_then(own_place).or_else(|| {
                owner.and_then(|it| Some(self.place(*it.rivals.first()?, it.rival_leaf)))
            }),
            names: sorted(self.listed),
        }
    }

    /// Where a type is defined or, if it is built in, where it is used.
    fn place(&self, ty: TypeId, user: ElementId) -> Span {
        match self.is_built_in(ty) {
            true => self.grammar[user].span.clone(),
            false => self.grammar[ty].span().clone(),
        }
    }

    /// The elements that the break is met in, but for those whose rival `has` a place after all.
    fn owners_without(
        &mut self,
        occasion: &Occasion<'_>,
        has: impl Fn(&Footprint) -> bool,
    ) -> Vec<Owner> {
        let owners = occasion.owners.iter();
        owners
            .filter(|owner| !has_place(owner, self.search, &has))
            .cloned()
            .collect()
    }

    fn is_built_in(&self, ty: TypeId) -> bool {
        let name = self.grammar[ty].name();
        name.is_some_and(|name| *name.namespace == *XSD_NAMESPACE)
    }

    fn rival_attribute(&self, occasion: &Occasion<'_>, names: &[Symbol]) -> Option<Term> {
        let terms = &self.search.machine.model.rewriter.terms;
        let contents = occasion
            .owner
            .as_ref()?
            .rivals
            .iter()
            .map(|&ty| self.grammar[ty].content);
        let mut leaves = terms
            .subterms(contents, Parts::ATTRIBUTES)
            .map(|id| &terms[id]);
        leaves
            .find(|leaf| {
                matches!(leaf, Term::Attribute(_))
                    && names.iter().any(|&it| self.grammar.is_named(leaf, it))
            })
            .cloned()
    }

    fn words(&mut self, occasion: &Occasion<'_>) -> String {
        match *occasion.cause {
            Cause::Child(leaf) => self.removed_child(leaf, occasion),
            Cause::Arrangement(_) => self.arrangement(occasion),
            Cause::MissingChild(ref leaves) => self.missing_child(leaves, occasion),
            Cause::Rounds {
                body,
                count,
                is_excess,
                ..
            } => self.rounds(body, count, is_excess, occasion),
            Cause::Attribute(name) => self.removed_attribute(name, occasion),
            Cause::Combination(name, _) => self.combination(name, occasion),
            Cause::MissingAttribute(ref names) => self.missing_attribute(names, occasion),
            Cause::Value {
                ref subject,
                ref rival,
                ..
            } => self.value(subject, rival, occasion),
            Cause::Text(content) => self.removed_text(content, occasion),
            Cause::TypeGone(name) => self.removed_type(name),
            Cause::Variant(base) => self.removed_variants(base.is_some(), occasion),
            Cause::Declared => self.declared(occasion),
            Cause::Abstract(_) => self.abstract_type(occasion),
            Cause::Closed(ref types) if types.is_empty() => self.checked(occasion),
            Cause::Closed(_) => self.closed(occasion),
            Cause::Budget => format!(
                "the content of {} was not compared in full; raise --max-search-steps",
                self.owners(&occasion.owners)
            ),
        }
    }

    /// Whether the rival needs one of these whatever else the element has.
    fn is_always_needed(&self, names: &[Symbol], kind: Parts, occasion: &Occasion<'_>) -> bool {
        let Some(owner) = &occasion.owner else {
            return true;
        };
        let lack = needs(self.search, kind)
            .before_end(owner.rivals.iter().map(|&ty| self.grammar[ty].content));
        let (each, any) = (self.names_of(&lack.each), self.names_of(&lack.any));
        names.iter().any(|name| each.contains(name)) || any == names
    }

    /// The element declarations in a term.
    fn leaves(&self, term: TermId) -> Vec<Term> {
        let terms = &self.search.machine.model.rewriter.terms;
        let all = terms
            .subterms([term], Parts::ELEMENTS)
            .map(|id| terms[id].clone());
        all.filter(|leaf| matches!(leaf, Term::Element(_)))
            .collect()
    }

    fn names_of(&self, leaves: &[Term]) -> Vec<Symbol> {
        let declarations = leaves
            .iter()
            .filter_map(|leaf| self.grammar.declaration(leaf));
        sorted(declarations.map(|(names, _)| self.search.machine.model.some_letter(names)))
    }

    /// The names that the faulty moves write.
    fn symbols_read(&self, occasion: &Occasion<'_>) -> Vec<Symbol> {
        sorted(
            occasion
                .sites
                .iter()
                .filter_map(|site| self.search[site.taken].label.reads.symbol()),
        )
    }
}
