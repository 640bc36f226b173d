//! Sets of strings: what a schema allows as the text of an element or an attribute.

mod dag;
mod derivative;
mod describe;
mod membership;
#[cfg(test)]
mod tests;
mod tokens;

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use tokens::{TokenKind, TokenPattern};

use self::dag::Dag;
pub(crate) use self::dag::descend;
use crate::builtin::Builtin;
use crate::compare::Sample;
use crate::context::{Context, NoContext};
use crate::datatype::Datatype;
use crate::error::ValueError;
use crate::facet::Facet;
use crate::value::{Enumeration, Value};

/// A set of strings. Sets that are built alike are equal.
#[derive(Clone)]
pub struct ValueSet(Arc<Node>);

struct Node {
    form: Form,
    hash: u64,
    /// The length of the longest chain of unions and exceptions.
    depth: usize,
    is_any: bool,
    has_roles: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Form {
    Any,
    Nothing,
    EmptyString,
    Blank,
    Datatype(Datatype),
    Constants(Datatype, Enumeration),
    Union(Vec<ValueSet>),
    Except([ValueSet; 2]),
    Tokens(TokenPattern),
}

/// The structure of a [`ValueSet`].
#[derive(Clone, Copy, Debug)]
pub enum SetKind<'a> {
    /// Every string.
    Any,
    /// No string.
    Nothing,
    /// Only `""`.
    EmptyString,
    /// Only whitespace, or `""`.
    Blank,
    /// The literals of a datatype.
    Datatype(&'a Datatype),
    /// The literals of a datatype that have one of these values, each given with its text as written.
    Constants(&'a Datatype, &'a [(Value, Box<str>)]),
    /// The strings of any of two or more sets, none of which is a union.
    Union(&'a [ValueSet]),
    /// The strings of the first set that are not in the second.
    Except(&'a ValueSet, &'a ValueSet),
    /// The strings whose tokens match a pattern.
    Tokens(&'a TokenPattern),
}

impl ValueSet {
    /// Up to this depth, testing a shared part twice is cheaper than remembering verdicts.
    const SHALLOW: usize = 3;

    fn new(form: Form) -> Self {
        let (is_any, has_roles) = match &form {
            Form::Any => (true, false),
            Form::Nothing | Form::EmptyString | Form::Blank => (false, false),
            Form::Datatype(datatype) => (datatype.is_any(), datatype.has_roles()),
            Form::Constants(datatype, _) => (false, datatype.has_roles()),
            Form::Union(members) => (
                members.iter().any(Self::is_any),
                members.iter().any(Self::has_roles),
            ),
            Form::Except([base, _]) => (false, base.has_roles()),
            Form::Tokens(pattern) => (false, pattern.has_roles()),
        };
        Self(Arc::new(Node {
            hash: FxBuildHasher.hash_one(&form),
            depth: form
                .parts()
                .iter()
                .map(|part| part.0.depth + 1)
                .max()
                .unwrap_or(0),
            is_any,
            has_roles,
            form,
        }))
    }

    /// Every string.
    pub fn any() -> Self {
        Self::new(Form::Any)
    }

    /// No string.
    pub fn nothing() -> Self {
        Self::new(Form::Nothing)
    }

    /// Exactly `""`.
    pub fn empty_string() -> Self {
        Self::new(Form::EmptyString)
    }

    /// The strings that have nothing but whitespace, `""` among them.
    pub fn blank() -> Self {
        Self::new(Form::Blank)
    }

    /// Exactly this string, if XML can have it.
    pub fn string(text: &str) -> Self {
        let string = Datatype::builtin(Builtin::String);
        Self::constant(string, text, &NoContext).unwrap_or_else(|_| Self::nothing())
    }

    /// The literals of a datatype.
    pub fn of(datatype: Datatype) -> Self {
        Self::new(Form::Datatype(datatype))
    }

    /// The literals of `datatype` that have the same value as `text`.
    pub fn constant(
        datatype: Datatype,
        text: &str,
        context: &dyn Context,
    ) -> Result<Self, ValueError> {
        let mut values = Enumeration::default();
        values.insert(datatype.value(text, context)?, text);
        Ok(Self::new(Form::Constants(datatype, values)))
    }

    /// The qualified names that stand for one name.
    pub fn qname(namespace: &str, local: &str) -> Self {
        let context = Sample {
            bindings: vec![(String::new(), namespace.to_owned())],
            ..Sample::default()
        };
        let qname = Datatype::builtin(Builtin::QName);
        Self::constant(qname.clone(), local, &context).unwrap_or(Self::of(qname))
    }

    /// The strings of any member. The constants of one datatype become one look-up, which takes
    /// the place of the first of them.
    pub fn union(members: impl IntoIterator<Item = ValueSet>) -> Self {
        /// A longer list of constants stays a member of its own, which many unions can share.
        const LONGEST_COPIED: usize = 64;
        #[derive(PartialEq, Eq, Hash)]
        enum Member {
            Constants(Datatype),
            Other(ValueSet),
        }
        let mut flat = IndexMap::<Member, Enumeration, FxBuildHasher>::default();
        for member in members {
            let parts = match &member.0.form {
                Form::Nothing => &[],
                Form::Union(parts) => &parts[..],
                _ => std::slice::from_ref(&member),
            };
            for part in parts {
                let (datatype, values) = match &part.0.form {
                    Form::Constants(datatype, values)
                        if values.values().len() <= LONGEST_COPIED =>
                    {
                        (datatype, values)
                    }
                    _ => {
                        flat.entry(Member::Other(part.clone())).or_default();
                        continue;
                    }
                };
                let merged = flat.entry(Member::Constants(datatype.clone())).or_default();
                for (value, written) in values.values() {
                    merged.insert(value.clone(), written);
                }
            }
        }
        let into_set = |(member, values)| match member {
            Member::Constants(datatype) => Self::new(Form::Constants(datatype, values)),
            Member::Other(set) => set,
        };
        let mut members: Vec<Self> = flat.into_iter().map(into_set).collect();
        match members.len() {
            0 | 1 => members.pop().unwrap_or_else(Self::nothing),
            _ => Self::new(Form::Union(members)),
        }
    }

    /// The strings of `base` that are not in `excluded`.
    pub fn except(base: ValueSet, excluded: ValueSet) -> Self {
        match (&base.0.form, &excluded.0.form) {
            (Form::Nothing, _) | (_, Form::Nothing) => base,
            _ if excluded.is_any() => Self::nothing(),
            _ => Self::new(Form::Except([base, excluded])),
        }
    }

    /// The strings that are in all of `sets`, with the values that the first gives them.
    pub fn intersection(sets: &[ValueSet]) -> Self {
        let Some((first, others)) = sets.split_first() else {
            return Self::any();
        };
        let complement = |set: &Self| Self::except(Self::any(), set.clone());
        Self::except(first.clone(), Self::union(others.iter().map(complement)))
    }

    /// The strings that match a pattern that is part of the program, and so has no mistake.
    pub fn matching(pattern: &str) -> Self {
        let Some(strings) =
            Datatype::builtin(Builtin::String).restricted([(Facet::Pattern, pattern)])
        else {
            unreachable!("`{pattern}` is part of the program");
        };
        Self::of(strings)
    }

    /// The strings that, split at whitespace, match `pattern`: a `list` of RELAX NG.
    pub fn tokens(pattern: TokenPattern) -> Self {
        match pattern.kind() {
            TokenKind::Nothing => Self::nothing(),
            TokenKind::Empty => Self::blank(),
            _ => Self::new(Form::Tokens(pattern)),
        }
    }

    /// The structure of this set.
    pub fn kind(&self) -> SetKind<'_> {
        match &self.0.form {
            Form::Any => SetKind::Any,
            Form::Nothing => SetKind::Nothing,
            Form::EmptyString => SetKind::EmptyString,
            Form::Blank => SetKind::Blank,
            Form::Datatype(datatype) => SetKind::Datatype(datatype),
            Form::Constants(datatype, values) => SetKind::Constants(datatype, values.values()),
            Form::Union(members) => SetKind::Union(members),
            Form::Except([base, excluded]) => SetKind::Except(base, excluded),
            Form::Tokens(pattern) => SetKind::Tokens(pattern),
        }
    }

    /// Whether the form of this set shows that it has every string, as an unrestricted `token` does.
    #[inline]
    pub fn is_any(&self) -> bool {
        self.0.is_any
    }

    /// Whether this is [`ValueSet::empty_string`].
    pub fn is_empty_string(&self) -> bool {
        matches!(self.0.form, Form::EmptyString)
    }

    /// Whether this is [`ValueSet::nothing`].
    pub fn is_nothing(&self) -> bool {
        matches!(self.0.form, Form::Nothing)
    }

    /// The datatype and the values, each with its text as written, if this set is some constants
    /// of one datatype.
    #[allow(clippy::type_complexity)]
    pub fn constants(&self) -> Option<(&Datatype, &[(Value, Box<str>)])> {
        match self.kind() {
            SetKind::Constants(datatype, values) => Some((datatype, values)),
            _ => None,
        }
    }
}

impl Form {
    fn parts(&self) -> &[ValueSet] {
        match self {
            Self::Union(members) => members,
            Self::Except(pair) => pair,
            _ => &[],
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.depth > ValueSet::SHALLOW {
            descend(|| self.form = Form::Nothing);
        }
    }
}

impl Dag for ValueSet {
    fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn children(&self) -> &[Self] {
        self.0.form.parts()
    }

    fn has_label_of(&self, other: &Self) -> bool {
        self.0.hash == other.0.hash
            && match (&self.0.form, &other.0.form) {
                (Form::Union(_), Form::Union(_)) | (Form::Except(_), Form::Except(_)) => true,
                (own, others) => own == others,
            }
    }
}

impl PartialEq for ValueSet {
    fn eq(&self, other: &Self) -> bool {
        dag::equal(self, other)
    }
}

impl Eq for ValueSet {}

impl Hash for ValueSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}
