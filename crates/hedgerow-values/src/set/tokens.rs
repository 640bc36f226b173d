//! Regular expressions over the tokens of a string, whose letters are sets of strings.

use std::cell::Cell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxBuildHasher;
use thread_local::ThreadLocal;

use super::ValueSet;
use super::dag::{self, Dag, descend};
use super::derivative::{Automaton, Mismatch};
use crate::context::Context;
use crate::error::Limit;

/// The content of a `list` in RELAX NG. Shared parts stay shared: nothing is expanded.
#[derive(Clone)]
pub struct TokenPattern(Arc<Node>);

struct Node {
    form: Form,
    hash: u64,
    has_roles: bool,
    automata: OnceLock<Box<Automata>>,
}

/// Each thread's own automaton, with the states that earlier strings led it to.
type Automata = ThreadLocal<Cell<Option<Box<Automaton>>>>;

#[derive(Hash)]
enum Form {
    Empty,
    Nothing,
    Token(ValueSet),
    Sequence([TokenPattern; 2]),
    Choice([TokenPattern; 2]),
    OneOrMore(TokenPattern),
}

/// The structure of a [`TokenPattern`].
#[derive(Clone, Copy, Debug)]
pub enum TokenKind<'a> {
    /// No tokens.
    Empty,
    /// No match.
    Nothing,
    /// One token of a set.
    Token(&'a ValueSet),
    /// One pattern, then the other.
    Sequence(&'a TokenPattern, &'a TokenPattern),
    /// Either pattern.
    Choice(&'a TokenPattern, &'a TokenPattern),
    /// The pattern, once or more.
    OneOrMore(&'a TokenPattern),
}

impl TokenPattern {
    fn new(form: Form) -> Self {
        let has_roles = match &form {
            Form::Token(set) => set.has_roles(),
            _ => form.parts().iter().any(Self::has_roles),
        };
        Self(Arc::new(Node {
            hash: FxBuildHasher.hash_one(&form),
            has_roles,
            form,
            automata: OnceLock::new(),
        }))
    }

    /// Matches when there are no tokens.
    pub fn empty() -> Self {
        Self::new(Form::Empty)
    }

    /// Never matches.
    pub fn nothing() -> Self {
        Self::new(Form::Nothing)
    }

    /// Matches one token that is in `set`.
    pub fn token(set: ValueSet) -> Self {
        Self::new(if set.is_nothing() {
            Form::Nothing
        } else {
            Form::Token(set)
        })
    }

    /// Matches `first` and then `second`.
    pub fn sequence(first: TokenPattern, second: TokenPattern) -> Self {
        match (&first.0.form, &second.0.form) {
            (Form::Nothing, _) | (_, Form::Empty) => first,
            (_, Form::Nothing) | (Form::Empty, _) => second,
            _ => Self::new(Form::Sequence([first, second])),
        }
    }

    /// Matches either pattern.
    pub fn choice(first: TokenPattern, second: TokenPattern) -> Self {
        match (&first.0.form, &second.0.form) {
            (_, Form::Nothing) => first,
            (Form::Nothing, _) => second,
            _ => Self::new(Form::Choice([first, second])),
        }
    }

    /// Matches `body` once or more.
    pub fn one_or_more(body: TokenPattern) -> Self {
        match body.0.form {
            Form::Empty | Form::Nothing | Form::OneOrMore(_) => body,
            _ => Self::new(Form::OneOrMore(body)),
        }
    }

    /// The structure of this pattern.
    pub fn kind(&self) -> TokenKind<'_> {
        match &self.0.form {
            Form::Empty => TokenKind::Empty,
            Form::Nothing => TokenKind::Nothing,
            Form::Token(set) => TokenKind::Token(set),
            Form::Sequence([first, second]) => TokenKind::Sequence(first, second),
            Form::Choice([first, second]) => TokenKind::Choice(first, second),
            Form::OneOrMore(body) => TokenKind::OneOrMore(body),
        }
    }

    pub(super) fn has_roles(&self) -> bool {
        self.0.has_roles
    }

    /// Matches the tokens of `text`, calling `visit` with each and the first set that it can be in.
    pub(super) fn read<'a>(
        &self,
        text: &'a str,
        context: &dyn Context,
        visit: &mut dyn FnMut(&ValueSet, &str),
    ) -> Result<(), Mismatch<'a>> {
        let own = self.0.automata.get_or_init(Box::default).get_or_default();
        let mut automaton = own
            .take()
            .unwrap_or_else(|| Box::new(Automaton::new(self, Automaton::CAPACITY)));
        let outcome = automaton.read(text, context, visit);
        own.set(Some(automaton));
        outcome
    }

    pub(super) fn decide(&self, text: &str, context: &dyn Context) -> Result<bool, Limit> {
        match self.read(text, context, &mut |_, _| {}) {
            Ok(()) => Ok(true),
            Err(mismatch) => mismatch.limit.map_or(Ok(false), Err),
        }
    }

    /// As `read`, for a string that is known to match.
    pub(super) fn visit(
        &self,
        text: &str,
        context: &dyn Context,
        visit: &mut dyn FnMut(&ValueSet, &str),
    ) {
        let _ = self.read(text, context, visit);
    }
}

impl Form {
    fn parts(&self) -> &[TokenPattern] {
        match self {
            Self::Sequence(pair) | Self::Choice(pair) => pair,
            Self::OneOrMore(body) => std::slice::from_ref(body),
            Self::Empty | Self::Nothing | Self::Token(_) => &[],
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        descend(|| self.form = Form::Nothing);
    }
}

impl Dag for TokenPattern {
    fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn children(&self) -> &[Self] {
        self.0.form.parts()
    }

    fn has_label_of(&self, other: &Self) -> bool {
        self.0.hash == other.0.hash
            && match (&self.0.form, &other.0.form) {
                (Form::Token(own), Form::Token(others)) => own == others,
                (own, others) => std::mem::discriminant(own) == std::mem::discriminant(others),
            }
    }
}

impl PartialEq for TokenPattern {
    fn eq(&self, other: &Self) -> bool {
        dag::equal(self, other)
    }
}

impl Eq for TokenPattern {}

impl Hash for TokenPattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// Shows only the hash: written out, a shared pattern could be exponentially long.
impl fmt::Debug for TokenPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TokenPattern({:016x})", self.0.hash)
    }
}
