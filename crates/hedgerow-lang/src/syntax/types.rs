//! Types, and so patterns, which are types with binders.

use hedgerow_grammar::Count;
use hedgerow_grammar::draft::Documentation;
use hedgerow_xml::{Diagnostic, Result, Span, with_stack};
use rustc_hash::FxHashSet;

use super::{Cursor, Mark, Name, NameClass, QualifiedName};

/// A type as it is written: nothing is simplified, and choices keep their order.
#[derive(Debug)]
pub struct Type {
    /// Its form.
    pub kind: TypeKind,
    /// Where it is written, with any parentheses around it.
    pub span: Span,
    /// The `##` comments before it, if it has no operator or is in parentheses.
    pub documentation: Documentation,
}

/// The forms of a [`Type`].
#[derive(Debug)]
pub enum TypeKind {
    /// `()`, or what stands between `[]`.
    Empty,
    /// `Nothing`
    Nothing,
    /// `Any`
    Any,
    /// `String`
    Text,
    /// `"en"`
    Literal(String),
    /// `Book`, `Decimal`, `O.order` or `O.p:order`. A dot is part of the name until it is resolved.
    Reference(QualifiedName),
    /// `Decimal{minInclusive = 0}`
    Restriction(Box<Type>, Vec<Facet>),
    /// `Decimal("1.5" | "2")`: some values of a datatype.
    Enumeration(Box<Type>, Vec<(String, Span)>),
    /// `List(Decimal+)`: one text, whose words match the type.
    List(Box<Type>),
    /// `a[T]`
    Element(NameClass, Box<Type>),
    /// `@a[T]`
    Attribute(NameClass, Box<Type>),
    /// `T*`, `T+`, `T?` or `T{m,n}`
    Repeat(Box<Type>, Count),
    /// `T as x`
    Binder(Box<Type>, Name),
    /// `T, U`
    Sequence(Vec<Type>),
    /// `T && U`
    Shuffle(Vec<Type>),
    /// `T & U`
    Intersection(Box<Type>, Box<Type>),
    /// `T \ U`
    Difference(Box<Type>, Box<Type>),
    /// `T | U`
    Choice(Vec<Type>),
}

/// `name = value`, between the braces after a datatype.
#[derive(Debug)]
pub struct Facet {
    /// As XSD spells it.
    pub name: Name,
    /// A string, or a number as it is written.
    pub value: String,
    /// Where the value is written.
    pub span: Span,
}

impl Type {
    /// The types directly inside this one, in order.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        use TypeKind::*;
        let (first, others): (Option<&Self>, &[Self]) = match &self.kind {
            Empty | Nothing | Any | Text | Literal(_) | Reference(_) => (None, &[]),
            Restriction(inner, _)
            | Enumeration(inner, _)
            | List(inner)
            | Element(_, inner)
            | Attribute(_, inner)
            | Repeat(inner, _)
            | Binder(inner, _) => (Some(inner), &[]),
            Intersection(left, right) | Difference(left, right) => {
                (Some(left), std::slice::from_ref(right))
            }
            Sequence(parts) | Shuffle(parts) | Choice(parts) => (None, parts),
        };
        first.into_iter().chain(others)
    }

    /// The variable of each binder in it, each binder before those inside it.
    pub fn binders(&self) -> impl Iterator<Item = &Name> {
        self.descendants().filter_map(|it| match &it.kind {
            TypeKind::Binder(_, name) => Some(name),
            _ => None,
        })
    }

    /// Its variables, each where it is first written.
    pub fn variables(&self) -> Vec<&Name> {
        let (mut names, mut seen) = (Vec::from_iter(self.binders()), FxHashSet::default());
        names.sort_by_key(|it| it.span.range().start);
        names.retain(|it| seen.insert(&it.text));
        names
    }

    /// This type and all inside it, each before its parts.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let kept = pending.len();
            pending.extend(next.parts());
            pending[kept..].reverse();
            Some(next)
        })
    }
}

impl Drop for Type {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, TypeKind::Empty);
        with_stack(|| drop(kind));
    }
}

/// Where a type stands, which decides whether a comma can end it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    AmongParameters,
}

impl Cursor<'_> {
    /// Reads a type, as far as it goes.
    pub fn whole_type(&mut self) -> Result<Type> {
        self.nested(|cursor| cursor.choice(Place::Alone))
    }

    /// Reads a type, and stops at a comma that another parameter follows.
    pub fn parameter_type(&mut self) -> Result<Type> {
        self.nested(|cursor| cursor.choice(Place::AmongParameters))
    }

    fn made(&self, start: Mark, kind: TypeKind) -> Type {
        Type {
            kind,
            span: self.since(start),
            documentation: Vec::new(),
        }
    }

    /// One operand, or several with a separator between them.
    fn series(
        &mut self,
        operand: impl Fn(&mut Self) -> Result<Type>,
        eat_separator: impl Fn(&mut Self) -> bool,
        kind: fn(Vec<Type>) -> TypeKind,
    ) -> Result<Type> {
        let start = self.mark();
        let first = operand(self)?;
        if !eat_separator(self) {
            return Ok(first);
        }
        let mut parts = vec![first, operand(self)?];
        while eat_separator(self) {
            parts.push(operand(self)?);
        }
        Ok(self.made(start, kind(parts)))
    }

    fn choice(&mut self, place: Place) -> Result<Type> {
        self.series(|it| it.product(place), |it| it.eat("|"), TypeKind::Choice)
    }

    fn product(&mut self, place: Place) -> Result<Type> {
        let shuffle = |it: &mut Self| {
            it.series(
                |it| it.sequence(place),
                |it| it.eat("&&"),
                TypeKind::Shuffle,
            )
        };
        self.chain(|cursor| {
            let start = cursor.mark();
            let mut left = shuffle(cursor)?;
            loop {
                let kind = match () {
                    () if cursor.eat("&") => TypeKind::Intersection,
                    () if cursor.eat("\\") => TypeKind::Difference,
                    () => return Ok(left),
                };
                cursor.deepen()?;
                let right = shuffle(cursor)?;
                left = cursor.made(start, kind(Box::new(left), Box::new(right)));
            }
        })
    }

    fn sequence(&mut self, place: Place) -> Result<Type> {
        let comma = |it: &mut Self| {
            (it.eat(",") && (place == Place::Alone || !it.sees_parameter())).then_some(())
        };
        let operand = |it: &mut Self| it.chain(Self::suffixed);
        self.series(
            operand,
            |it| it.attempt(comma).is_some(),
            TypeKind::Sequence,
        )
    }

    /// A type with its counts, and then its binders.
    fn suffixed(&mut self) -> Result<Type> {
        let start = self.mark();
        let documentation = self.documentation();
        let mut inner = self.primary()?;
        inner.documentation.splice(..0, documentation);
        while let Some(count) = self.count()? {
            self.deepen()?;
            inner = self.made(start, TypeKind::Repeat(Box::new(inner), count));
        }
        while self.eat_keyword("as") {
            self.deepen()?;
            let variable = self.name("a variable")?;
            inner = self.made(start, TypeKind::Binder(Box::new(inner), variable));
        }
        Ok(inner)
    }

    fn count(&mut self) -> Result<Option<Count>> {
        let signs = [
            ("*", Count::ZERO_OR_MORE),
            ("+", Count::ONE_OR_MORE),
            ("?", Count::OPTIONAL),
        ];
        if let Some((_, count)) = signs.into_iter().find(|(sign, _)| self.eat(sign)) {
            return Ok(Some(count));
        }
        // Any other brace opens a body.
        if !self.peek(|it| it.eat("{") && (it.digits().is_some() || it.sees(","))) {
            return Ok(None);
        }
        let start = self.mark();
        let opening = self.expect("{")?;
        let min = self.bound()?;
        let max = if self.eat(",") { self.bound()? } else { min };
        self.close("}", &opening)?;
        let (min, max) = (min.unwrap_or(0), max.unwrap_or(Count::UNBOUNDED));
        if max < min {
            let message = format!("nothing occurs at least {min} and at most {max} times");
            return Err(self.since(start).error(message).into());
        }
        Ok(Some(Count { min, max }))
    }

    fn bound(&mut self) -> Result<Option<u64>> {
        let Some((digits, span)) = self.digits() else {
            return Ok(None);
        };
        match digits.parse() {
            Ok(bound) if bound < Count::UNBOUNDED => Ok(Some(bound)),
            _ => Err(span.error("a count must be less than 2^64 - 1").into()),
        }
    }

    fn primary(&mut self) -> Result<Type> {
        let start = self.mark();
        let kind = if self.eat("@") {
            let names = self.name_class()?;
            if !self.sees("[") {
                let help = "an attribute has the type of its value in brackets, as in @id[String]";
                return Err(self.expected("`[`").with_help(help).into());
            }
            TypeKind::Attribute(names, Box::new(self.bracketed("[", "]")?))
        } else if let Some(names) = self.element_name() {
            TypeKind::Element(names, Box::new(self.bracketed("[", "]")?))
        } else if self.sees_string() {
            TypeKind::Literal(self.string()?.0)
        } else if self.sees("(") {
            let mut inner = self.bracketed("(", ")")?;
            inner.span = self.since(start);
            return self.narrowed(start, inner);
        } else if self.sees_name() {
            let kind = self.named()?;
            return self.narrowed(start, self.made(start, kind));
        } else {
            return Err(self.no_type().into());
        };
        Ok(self.made(start, kind))
    }

    fn no_type(&self) -> Diagnostic {
        let error = self.expected("a type");
        match self.word() {
            "" if self.sees("~") => error.with_help("any element is ~[Any]"),
            "" => error,
            word => error.with_help(format!(
                "`{word}` is a keyword, and names a type only in backquotes"
            )),
        }
    }

    fn bracketed(&mut self, open: &str, close: &str) -> Result<Type> {
        let start = self.mark();
        let opening = self.expect(open)?;
        if self.eat(close) {
            return Ok(self.made(start, TypeKind::Empty));
        }
        let inner = self.whole_type()?;
        let is_juxtaposed = self.sees_name() || self.sees("@") || self.sees_string();
        match self.close(close, &opening) {
            Err(error) if is_juxtaposed => Err(error
                .with_help("a comma separates the parts of a sequence")
                .into()),
            closed => closed.map(|_| inner),
        }
    }

    fn named(&mut self) -> Result<TypeKind> {
        let word = self.word();
        let name = self.qualified_name("a type")?;
        Ok(match word {
            _ if name.prefix.is_some() => TypeKind::Reference(name),
            "Any" => TypeKind::Any,
            "Nothing" => TypeKind::Nothing,
            "String" => TypeKind::Text,
            "List" if self.is_adjacent() && self.sees("(") => {
                TypeKind::List(Box::new(self.bracketed("(", ")")?))
            }
            _ => TypeKind::Reference(name),
        })
    }

    /// A datatype with the facets and the values that follow it.
    fn narrowed(&mut self, start: Mark, mut base: Type) -> Result<Type> {
        if self.peek(|it| it.eat("{") && it.any_name("a facet").is_ok() && it.sees("=")) {
            let facets = self.separated(["{", ",", "}"], Self::facet)?;
            base = self.made(start, TypeKind::Restriction(Box::new(base), facets));
        }
        if self.is_adjacent() && self.sees("(") {
            let values = self.separated(["(", "|", ")"], Self::constant)?;
            base = self.made(start, TypeKind::Enumeration(Box::new(base), values));
        }
        Ok(base)
    }

    fn separated<T>(
        &mut self,
        [open, separator, close]: [&str; 3],
        item: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let opening = self.expect(open)?;
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        self.close(close, &opening)?;
        Ok(items)
    }

    fn facet(&mut self) -> Result<Facet> {
        let name = self.any_name("a facet")?;
        self.expect("=")?;
        let (value, span) = self.constant()?;
        Ok(Facet { name, value, span })
    }

    fn constant(&mut self) -> Result<(String, Span)> {
        match self.number() {
            Some((number, span)) => Ok((number.to_owned(), span)),
            None if self.sees_string() => self.string(),
            None => Err(self.expected("a string or a number").into()),
        }
    }
}
