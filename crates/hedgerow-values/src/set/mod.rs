//! Sets of strings: what a schema allows as the text of an element or an attribute.

mod dag;
mod derivative;
mod describe;
mod tokens;

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use tokens::{TokenKind, TokenPattern};

use self::dag::{Dag, descend};
use crate::builtin::Builtin;
use crate::context::Context;
use crate::datatype::{Datatype, Role, Variety};
use crate::error::ValueError;
use crate::value::{END, Enumeration, KeySink, LIST, ShortKey, Value};
use crate::whitespace::{WhiteSpace, is_space};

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

/// The verdicts on one string, by the address of the set.
type Verdicts = FxHashMap<usize, bool>;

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

    /// The strings of any member. The constants of one datatype become one look-up, which takes
    /// the place of the first of them.
    pub fn union(members: impl IntoIterator<Item = ValueSet>) -> Self {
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
                let Form::Constants(datatype, values) = &part.0.form else {
                    flat.entry(Member::Other(part.clone())).or_default();
                    continue;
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

    /// Whether the raw `text` is in this set.
    #[inline]
    pub fn contains(&self, text: &str, context: &dyn Context) -> bool {
        match &self.0.form {
            Form::Datatype(datatype) => datatype.accepts(text, context),
            _ => self.contains_otherwise(text, context),
        }
    }

    fn contains_otherwise(&self, text: &str, context: &dyn Context) -> bool {
        match &self.0.form {
            Form::Any => true,
            Form::Nothing => false,
            Form::EmptyString => text.is_empty(),
            Form::Blank => text.bytes().all(is_space),
            Form::Datatype(datatype) => datatype.accepts(text, context),
            Form::Constants(datatype, values) => is_constant(datatype, values, text, context),
            Form::Tokens(pattern) => pattern.read(text, context, &mut |_, _| {}).is_ok(),
            _ if self.0.depth > Self::SHALLOW => {
                self.contains_deep(text, context, &mut Verdicts::default())
            }
            Form::Union(members) => members.iter().any(|member| member.contains(text, context)),
            Form::Except([base, excluded]) => {
                base.contains(text, context) && !excluded.contains(text, context)
            }
        }
    }

    /// As `contains`, but tests each shared part once.
    fn contains_deep(&self, text: &str, context: &dyn Context, verdicts: &mut Verdicts) -> bool {
        if let Some(&verdict) = verdicts.get(&self.address()) {
            return verdict;
        }
        let mut is_in = |part: &Self| descend(|| part.contains_deep(text, context, verdicts));
        let verdict = match &self.0.form {
            Form::Union(members) => members.iter().any(is_in),
            Form::Except([base, excluded]) => is_in(base) && !is_in(excluded),
            _ => self.contains(text, context),
        };
        verdicts.insert(self.address(), verdict);
        verdict
    }

    /// The part that gives `text` its value: not a union and not an exception.
    fn source_of(&self, text: &str, context: &dyn Context) -> Option<&Self> {
        let mut set = self;
        loop {
            set = match &set.0.form {
                Form::Union(members) => members
                    .iter()
                    .find(|member| member.contains(text, context))?,
                Form::Except([base, _]) => base,
                _ => return Some(set),
            };
        }
    }

    /// Appends the key of `text`, as [`Datatype::write_key`] does, by the first member that
    /// contains it. Where there is no datatype, the value is the string itself.
    pub fn write_key(&self, text: &str, context: &dyn Context, out: &mut Vec<u8>) -> bool {
        let source = match &self.0.form {
            Form::Datatype(datatype) => return datatype.write_key(text, context, out),
            _ if self.contains(text, context) => self.source_of(text, context),
            _ => None,
        };
        match source.map(|source| &source.0.form) {
            None => return false,
            Some(Form::Datatype(datatype) | Form::Constants(datatype, _)) => {
                return datatype.write_key(text, context, out);
            }
            Some(Form::Tokens(pattern)) => {
                out.push(LIST);
                pattern.visit(text, context, &mut |set, token| {
                    set.write_key(token, context, out);
                });
                out.push(END);
            }
            Some(_) => out.put_atom(Builtin::String, |key| key.put(text.as_bytes())),
        }
        true
    }

    /// Whether some string of this set has an `ID` or an `IDREF` in it.
    #[inline]
    pub fn has_roles(&self) -> bool {
        self.0.has_roles
    }

    /// Calls `visit` with each `ID` and `IDREF`, trimmed, in a string that this set contains.
    pub fn visit_roles(
        &self,
        text: &str,
        context: &dyn Context,
        visit: &mut dyn FnMut(Role, &str),
    ) {
        if !self.has_roles() {
            return;
        }
        match self.source_of(text, context).map(|source| &source.0.form) {
            Some(Form::Datatype(datatype) | Form::Constants(datatype, _)) => {
                datatype.visit_roles(text, context, visit);
            }
            Some(Form::Tokens(pattern)) => {
                pattern.visit(text, context, &mut |set, token| {
                    set.visit_roles(token, context, visit)
                });
            }
            _ => {}
        }
    }
}

#[inline]
fn is_constant(
    datatype: &Datatype,
    values: &Enumeration,
    text: &str,
    context: &dyn Context,
) -> bool {
    // A string is its own value, so one that equals a constant has passed the facets already.
    if datatype.variety() == Variety::Atomic(Builtin::String)
        && datatype.nearest_builtin() != Builtin::Entity
    {
        let white_space: WhiteSpace = datatype.facets().white_space;
        return values.has_string(&white_space.normalize(text));
    }
    let mut key = ShortKey::new();
    datatype.0.check(text, context, &mut key).is_ok() && values.has_key(&key)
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
