//! Whether a string is in a set, and what it stands for there.

use rustc_hash::FxHashMap;

use super::dag::{Dag, descend};
use super::{Form, ValueSet};
use crate::builtin::Builtin;
use crate::check::{any, passed};
use crate::context::Context;
use crate::datatype::{Datatype, Role, Variety};
use crate::error::Limit;
use crate::value::{END, Enumeration, KeySink, LIST, ShortKey};
use crate::whitespace::is_space;

type Answer = Result<bool, Limit>;

impl ValueSet {
    /// Whether the raw `text` is in this set.
    ///
    /// It is `false` too if a limit stops the test, which [`explain`](Self::explain) then reports.
    #[inline]
    pub fn contains(&self, text: &str, context: &dyn Context) -> bool {
        self.decide(text, context) == Ok(true)
    }

    /// Whether the raw `text` is in this set, unless a limit stops the test.
    #[inline]
    pub fn decide(&self, text: &str, context: &dyn Context) -> Answer {
        match &self.0.form {
            Form::Any => Ok(true),
            Form::Nothing => Ok(false),
            Form::EmptyString => Ok(text.is_empty()),
            Form::Blank => Ok(text.bytes().all(is_space)),
            Form::Datatype(datatype) => datatype.decide(text, context),
            Form::Constants(datatype, values) => is_constant(datatype, values, text, context),
            Form::Tokens(pattern) => pattern.decide(text, context),
            Form::Union(_) | Form::Except(_) => self.decide_by_parts(text, context),
        }
    }

    #[inline(never)]
    fn decide_by_parts(&self, text: &str, context: &dyn Context) -> Answer {
        if self.0.depth > Self::SHALLOW {
            return self.decide_deep(text, context, &mut FxHashMap::default());
        }
        self.combine(|part| part.decide(text, context))
    }

    /// As `decide`, but tests each shared part once. `answers` has them by address.
    fn decide_deep(
        &self,
        text: &str,
        context: &dyn Context,
        answers: &mut FxHashMap<usize, Answer>,
    ) -> Answer {
        if let Some(&answer) = answers.get(&self.address()) {
            return answer;
        }
        let answer = match self.0.depth {
            0 => self.decide(text, context),
            _ => self.combine(|part| descend(|| part.decide_deep(text, context, answers))),
        };
        answers.insert(self.address(), answer);
        answer
    }

    /// The answer of a union or an exception, from those of its parts.
    #[inline]
    fn combine(&self, mut is_in: impl FnMut(&Self) -> Answer) -> Answer {
        let Form::Except([base, excluded]) = &self.0.form else {
            return any(self.0.form.parts().iter().map(is_in));
        };
        match is_in(base) {
            Ok(false) => Ok(false),
            in_base => Ok(!is_in(excluded)? && in_base?),
        }
    }

    /// The part that gives `text` its value: not a union and not an exception.
    pub(crate) fn source_of(&self, text: &str, context: &dyn Context) -> Option<&Self> {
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
) -> Answer {
    // A string is its own value, so one that equals a constant has passed the facets already.
    if datatype.variety() == Variety::Atomic(Builtin::String)
        && datatype.nearest_builtin() != Builtin::Entity
    {
        return Ok(values.has_string(&datatype.facets().white_space.normalize(text)));
    }
    let mut key = ShortKey::new();
    Ok(passed(datatype.0.check(text, context, &mut key))? && values.has_key(&key))
}
