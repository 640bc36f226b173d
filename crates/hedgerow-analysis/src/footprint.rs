//! The names that a term can use, which tell whether two terms have anything to do with each other.

use std::rc::Rc;

use hedgerow_grammar::{ElementId, Grammar, Parts, Symbol, Term, TermId, sorted};

use crate::model::Model;

/// Something that a document can have in an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Token {
    Attribute(Symbol),
    Child(Symbol),
    Text,
}

#[derive(Debug)]
pub(crate) struct Footprint {
    /// Sorted. Those of the declarations with one name, and text.
    pub(crate) tokens: Vec<Token>,
    /// The declarations with more names than one.
    pub(crate) wild: Vec<Term>,
}

impl Footprint {
    pub(crate) fn has_child(&self, symbol: Symbol, grammar: &Grammar) -> bool {
        self.has(Token::Child(symbol), grammar)
    }

    /// Whether a child of this declaration may fit. A strict wildcard takes only what says its type.
    pub(crate) fn has_place(&self, leaf: ElementId, symbol: Symbol, grammar: &Grammar) -> bool {
        let says_type = grammar[grammar[leaf].ty].content == TermId::NOTHING;
        let fits = |wild: &Term| {
            admits(wild, Token::Child(symbol), grammar)
                && (says_type || !grammar.is_strict_wildcard(wild))
        };
        self.tokens.binary_search(&Token::Child(symbol)).is_ok() || self.wild.iter().any(fits)
    }

    pub(crate) fn has_children(&self) -> bool {
        self.tokens.iter().any(|it| matches!(it, Token::Child(_)))
            || self.wild.iter().any(|it| matches!(it, Term::Element(_)))
    }

    pub(crate) fn has_attribute(&self, symbol: Symbol, grammar: &Grammar) -> bool {
        self.has(Token::Attribute(symbol), grammar)
    }

    /// An element wildcard that covers this namespace.
    pub(crate) fn wildcard_over(&self, namespace: &str, grammar: &Grammar) -> Option<ElementId> {
        self.wild.iter().find_map(|leaf| match *leaf {
            Term::Element(id) => grammar[id].names.set.covers(namespace).then_some(id),
            _ => None,
        })
    }

    pub(crate) fn has_text(&self) -> bool {
        self.tokens.last() == Some(&Token::Text)
    }

    fn has(&self, token: Token, grammar: &Grammar) -> bool {
        self.tokens.binary_search(&token).is_ok()
            || self.wild.iter().any(|leaf| admits(leaf, token, grammar))
    }

    /// Whether one of its declarations with several names has a name of the other's.
    pub(crate) fn has_wildcard_on(&self, other: &Self, grammar: &Grammar) -> bool {
        self.wild.iter().any(|ours| {
            other
                .tokens
                .iter()
                .any(|&token| admits(ours, token, grammar))
                || other
                    .wild
                    .iter()
                    .any(|theirs| overlap(ours, theirs, grammar))
        })
    }

    /// Whether no document has something that both have.
    pub(crate) fn is_apart_from(&self, other: &Self, grammar: &Grammar) -> bool {
        !self.tokens.iter().any(|&token| other.has(token, grammar))
            && !self.has_wildcard_on(other, grammar)
    }
}

fn admits(leaf: &Term, token: Token, grammar: &Grammar) -> bool {
    match (leaf, token) {
        (Term::Attribute(_), Token::Attribute(symbol))
        | (Term::Element(_), Token::Child(symbol)) => grammar.is_named(leaf, symbol),
        _ => false,
    }
}

/// Whether two declarations of one kind have a name in common.
pub(crate) fn overlap(left: &Term, right: &Term, grammar: &Grammar) -> bool {
    let names = grammar.declaration(left).zip(grammar.declaration(right));
    std::mem::discriminant(left) == std::mem::discriminant(right)
        && names.is_some_and(|((left, _), (right, _))| left.set.overlaps(&right.set))
}

impl Model {
    pub(crate) fn footprint(&mut self, term: TermId) -> Rc<Footprint> {
        let (grammar, terms) = (&*self.grammar, &self.rewriter.terms);
        let footprint = self.footprints.entry(term).or_insert_with(|| {
            let (mut tokens, mut wild) = (Vec::new(), Vec::new());
            for leaf in terms
                .subterms([term], Parts::CONTENT | Parts::ATTRIBUTES)
                .map(|id| &terms[id])
            {
                match (
                    leaf,
                    grammar.declaration(leaf).map(|(names, _)| names.single),
                ) {
                    (Term::Text | Term::Value(_), _) => tokens.push(Token::Text),
                    (Term::Attribute(_), Some(Some(symbol))) => {
                        tokens.push(Token::Attribute(symbol))
                    }
                    (_, Some(Some(symbol))) => tokens.push(Token::Child(symbol)),
                    (_, Some(None)) => wild.push(leaf.clone()),
                    (_, None) => {}
                }
            }
            Rc::new(Footprint {
                tokens: sorted(tokens),
                wild,
            })
        });
        Rc::clone(footprint)
    }
}
