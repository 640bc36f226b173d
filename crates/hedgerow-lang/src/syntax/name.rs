//! Names, and the classes of them that elements and attributes are matched by.

use std::fmt;

use hedgerow_xml::{Result, Span, chars, with_stack};

use super::Cursor;
use super::cursor::leading_word;

/// The words that name a type, a function or a variable only in backquotes.
pub const KEYWORDS: [&str; 17] = [
    "and",
    "as",
    "default",
    "else",
    "fun",
    "if",
    "import",
    "in",
    "let",
    "match",
    "namespace",
    "or",
    "schema",
    "then",
    "transducer",
    "type",
    "when",
];

/// A name without a colon.
#[derive(Clone, Debug)]
pub struct Name {
    /// Without its backquotes.
    pub text: String,
    /// Where it is written.
    pub span: Span,
}

/// `local`, or `prefix:local`.
#[derive(Clone, Debug)]
pub struct QualifiedName {
    /// What stands before the colon.
    pub prefix: Option<String>,
    /// What stands after it.
    pub local: String,
    /// Where it is written.
    pub span: Span,
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(prefix) = &self.prefix {
            write!(f, "{prefix}:")?;
        }
        f.write_str(&self.local)
    }
}

/// A set of names, as it is written.
#[derive(Debug)]
pub struct NameClass {
    /// Its form.
    pub kind: NameClassKind,
    /// Where it is written.
    pub span: Span,
}

/// The forms of a [`NameClass`].
#[derive(Debug)]
pub enum NameClassKind {
    /// `a` or `p:a`
    Name(QualifiedName),
    /// `~`
    Any,
    /// `p:~`
    Namespace(Name),
    /// `(a | b)`
    Choice(Vec<NameClass>),
    /// `(~ \ a \ b)`: the first, without any of the others.
    Difference(Box<NameClass>, Vec<NameClass>),
}

impl Drop for NameClass {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, NameClassKind::Any);
        with_stack(|| drop(kind));
    }
}

impl Cursor<'_> {
    /// Whether a name comes next that is not a keyword.
    pub fn sees_name(&self) -> bool {
        let word = self.word();
        let is_keyword = KEYWORDS.contains(&word) && self.sees_keyword(word);
        self.sees("`") || !(word.is_empty() || is_keyword)
    }

    /// Reads a name that is not a keyword. `what` says what it is for, as in "a variable".
    pub fn name(&mut self, what: &str) -> Result<Name> {
        match self.word() {
            word if word.is_empty() || self.sees_name() => self.any_name(what),
            word => {
                let help = format!("`{word}` is a keyword, and is a name only in backquotes");
                Err(self.expected(what).with_help(help).into())
            }
        }
    }

    /// Reads a name, where even a keyword can be nothing else.
    pub fn any_name(&mut self, what: &str) -> Result<Name> {
        let (text, bytes) = match self.rest().strip_prefix('`') {
            Some(inside) => {
                let text = leading_word(inside);
                if !chars::is_ncname(text) || !inside[text.len()..].starts_with('`') {
                    let error = self.here().error("backquotes must hold one XML name");
                    return Err(error.with_help("a prefix stands outside them").into());
                }
                (text, text.len() + 2)
            }
            None if self.word().is_empty() => return Err(self.expected(what).into()),
            None => (self.word(), self.word().len()),
        };
        Ok(Name {
            text: text.to_owned(),
            span: self.advance(bytes),
        })
    }

    /// Reads `a` or `p:a`, with no blank beside the colon. Either part may be a keyword.
    pub fn qualified_name(&mut self, what: &str) -> Result<QualifiedName> {
        let start = self.mark();
        let first = self.any_name(what)?.text;
        let is_local = |it: &Self| it.sees("`") || !it.word().is_empty();
        let (prefix, local) = match self.eat_tight_colon(is_local) {
            true => (Some(first), self.any_name(what)?.text),
            false => (None, first),
        };
        let span = self.since(start);
        Ok(QualifiedName {
            prefix,
            local,
            span,
        })
    }

    /// Reads a colon with no blank on either side, if what follows it is as wanted.
    fn eat_tight_colon(&mut self, is_wanted: impl Fn(&Self) -> bool) -> bool {
        let colon = |it: &mut Self| {
            (it.is_adjacent() && it.eat(":") && it.is_adjacent() && is_wanted(it)).then_some(())
        };
        self.attempt(colon).is_some()
    }

    /// Whether `name :` comes next, and is not the start of a name with a declared prefix.
    pub fn sees_parameter(&mut self) -> bool {
        self.peek(|cursor| {
            let Some(Ok(name)) = cursor.sees_name().then(|| cursor.any_name("a name")) else {
                return false;
            };
            let imported = name.text.split_once('.').map(|(_, prefix)| prefix);
            let is_prefix =
                cursor.is_prefix(&name.text) || imported.is_some_and(|it| cursor.is_prefix(it));
            !(is_prefix && cursor.eat_tight_colon(|_| true)) && cursor.sees(":")
        })
    }

    /// Reads `a`, `p:a`, `~`, `p:~`, or choices and differences of those in parentheses.
    pub fn name_class(&mut self) -> Result<NameClass> {
        let start = self.mark();
        let kind = if self.sees("(") {
            let opening = self.expect("(")?;
            let mut inner = self.nested(Self::name_choice)?;
            self.close(")", &opening)?;
            inner.span = self.since(start);
            return Ok(inner);
        } else if self.eat("~") {
            NameClassKind::Any
        } else {
            let name = self.qualified_name("a name or `~`")?;
            if name.prefix.is_none() && self.eat_tight_colon(|it| it.sees("~")) {
                self.expect("~")?;
                let (text, span) = (name.local, name.span);
                NameClassKind::Namespace(Name { text, span })
            } else {
                NameClassKind::Name(name)
            }
        };
        let span = self.since(start);
        Ok(NameClass { kind, span })
    }

    /// Reads a name class if one comes next with a `[` after it, which is left to be read.
    pub fn element_name(&mut self) -> Option<NameClass> {
        if !(self.sees_name() || self.sees("~") || self.sees("(") && self.sees_name_group()) {
            return None;
        }
        self.attempt(|cursor| cursor.name_class().ok().filter(|_| cursor.sees("[")))
    }

    fn name_choice(&mut self) -> Result<NameClass> {
        let start = self.mark();
        let first = self.name_difference()?;
        if !self.sees("|") {
            return Ok(first);
        }
        let mut members = vec![first];
        while self.eat("|") {
            members.push(self.name_difference()?);
        }
        let (kind, span) = (NameClassKind::Choice(members), self.since(start));
        Ok(NameClass { kind, span })
    }

    fn name_difference(&mut self) -> Result<NameClass> {
        let start = self.mark();
        let first = self.name_class()?;
        let mut exceptions = Vec::new();
        while self.eat("\\") {
            exceptions.push(self.name_class()?);
        }
        if exceptions.is_empty() {
            return Ok(first);
        }
        let kind = NameClassKind::Difference(Box::new(first), exceptions);
        let span = self.since(start);
        Ok(NameClass { kind, span })
    }
}
