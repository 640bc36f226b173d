//! Transducers, and their rules.

use hedgerow_xml::{Result, Span, with_stack};

use super::{Cursor, Mark, Name, NameClass, QualifiedName, Type};

/// `transducer name: T -> U { … }`
#[derive(Debug)]
pub struct Transducer {
    /// Its name.
    pub name: Name,
    /// The type of its input.
    pub input: Type,
    /// The type of its output.
    pub output: Type,
    /// There is at least one.
    pub rules: Vec<Rule>,
}

/// `procedure(head; parameter) as whole when x: T => output;`
#[derive(Debug)]
pub struct Rule {
    /// The procedure that it is a part of.
    pub procedure: Name,
    /// What it reads.
    pub head: Head,
    /// The variable for the sequence that the head is the start of.
    pub whole: Option<Name>,
    /// The names of the procedure's parameters.
    pub parameters: Vec<Name>,
    /// Each variable that must have a type, and that type.
    pub conditions: Vec<(Name, Type)>,
    /// What it writes.
    pub output: Output,
    /// All of it.
    pub span: Span,
}

/// How a sequence begins.
#[derive(Debug)]
pub enum Head {
    /// In any way.
    Any,
    /// It is empty.
    End,
    /// `text, rest`
    Text(Name),
    /// `a[content], rest`. With no variable for it, the content must be empty.
    Element(NameClass, Option<Name>, Name),
}

/// What a rule writes.
#[derive(Debug)]
pub struct Output {
    /// Its form.
    pub kind: OutputKind,
    /// Where it is written.
    pub span: Span,
}

/// The forms of an [`Output`].
#[derive(Debug)]
pub enum OutputKind {
    /// `a, b`, or `()` for none.
    Sequence(Vec<Output>),
    /// `a or b`
    Choice(Vec<Output>),
    /// `"text"`, or a number.
    Text(String),
    /// `qname(p:a)`
    Name(QualifiedName),
    /// `text`, a part of the input, or a parameter.
    Variable(Name),
    /// `a[…]`, or with `None` `~[…]`.
    Element(Option<QualifiedName>, Box<Output>),
    /// `@a[…]`
    Attribute(QualifiedName, Box<Output>),
    /// `@a` or `@(~ \ a)`, or with `None` `@*`.
    Attributes(Option<NameClass>),
    /// `string(@a)`
    Value(QualifiedName),
    /// `procedure(sequence; argument)`
    Call(Name, Name, Vec<Output>),
}

impl Drop for Output {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, OutputKind::Sequence(Vec::new()));
        with_stack(|| drop(kind));
    }
}

impl Cursor<'_> {
    pub(super) fn transducer(&mut self) -> Result<Transducer> {
        self.expect_keyword("transducer")?;
        let name = self.name("a name for the transducer")?;
        self.annotation("a transducer has two types, as in: transducer main: Old -> New")?;
        let input = self.whole_type()?;
        self.expect("->")?;
        Ok(Transducer {
            name,
            input,
            output: self.whole_type()?,
            rules: self.braced(Self::rule)?,
        })
    }

    fn rule(&mut self) -> Result<Rule> {
        let start = self.mark();
        let procedure = self.name("a procedure")?;
        let opening = self.expect("(")?;
        let (head, mut whole) = self.head()?;
        let mut parameters = Vec::new();
        while self.eat(";") {
            parameters.push(self.name("a parameter")?);
        }
        self.close(")", &opening)?;
        if whole.is_none() && self.eat_keyword("as") {
            whole = Some(self.name("a variable")?);
        }
        let mut conditions = Vec::new();
        while self.eat_keyword(if conditions.is_empty() { "when" } else { "and" }) {
            let variable = self.name("a variable")?;
            self.annotation(
                "a condition is a variable and a type, as in: when c: title[Any], Any",
            )?;
            conditions.push((variable, self.whole_type()?));
        }
        self.expect("=>")?;
        Ok(Rule {
            procedure,
            head,
            whole,
            parameters,
            conditions,
            output: self.output()?,
            span: self.since(start),
        })
    }

    fn head(&mut self) -> Result<(Head, Option<Name>)> {
        if self.sees(")") || self.sees(";") {
            return Ok((Head::End, None));
        } else if let Some(names) = self.element_name() {
            let opening = self.expect("[")?;
            let content = (!self.sees("]")).then(|| self.name("a variable"));
            let content = content.transpose()?;
            let help = "a rule reads one element; to look inside it, add: when c: Type";
            (self.close("]", &opening)).map_err(|error| error.with_help(help))?;
            return Ok((Head::Element(names, content, self.rest_variable()?), None));
        } else if self.eat_keyword("text") {
            return Ok((Head::Text(self.rest_variable()?), None));
        }
        let whole = self.name("`a[c], rest`, `text, rest` or a variable")?;
        if self.sees(",") {
            let error = whole
                .span
                .error("a variable stands for the whole sequence, and has no rest");
            return Err(error
                .with_help("the head is an element, as in `a[c]` or `~[c]`, or `text`")
                .into());
        }
        Ok((Head::Any, Some(whole)))
    }

    fn rest_variable(&mut self) -> Result<Name> {
        let help = "a variable for the rest of the sequence follows, as in: go(a[c], rest)";
        (self.expect(",")).map_err(|error| error.with_help(help))?;
        self.name("a variable")
    }

    fn written(&self, start: Mark, kind: OutputKind) -> Output {
        let span = self.since(start);
        Output { kind, span }
    }

    fn output(&mut self) -> Result<Output> {
        let sequence =
            |it: &mut Self| it.several(Self::item, |it| it.eat(","), OutputKind::Sequence);
        self.nested(|it| it.several(sequence, |it| it.eat_keyword("or"), OutputKind::Choice))
    }

    fn several(
        &mut self,
        member: fn(&mut Self) -> Result<Output>,
        eat_separator: fn(&mut Self) -> bool,
        kind: fn(Vec<Output>) -> OutputKind,
    ) -> Result<Output> {
        let (start, mut members) = (self.mark(), vec![member(self)?]);
        while eat_separator(self) {
            members.push(member(self)?);
        }
        Ok(match members.len() {
            1 => members.remove(0),
            _ => self.written(start, kind(members)),
        })
    }

    fn item(&mut self) -> Result<Output> {
        let start = self.mark();
        let kind = if self.sees("(") {
            return self.surrounded("(", ")");
        } else if self.sees_string() {
            OutputKind::Text(self.string()?.0)
        } else if let Some((number, _)) = self.number() {
            OutputKind::Text(number.to_owned())
        } else if self.eat("@") {
            self.attributes()?
        } else if self.sees("~") || self.sees_tag() {
            let name = (!self.eat("~")).then(|| self.qualified_name("a name"));
            OutputKind::Element(name.transpose()?, Box::new(self.surrounded("[", "]")?))
        } else if self.sees_call() {
            self.call()?
        } else {
            OutputKind::Variable(self.name("something to write")?)
        };
        Ok(self.written(start, kind))
    }

    fn surrounded(&mut self, open: &str, close: &str) -> Result<Output> {
        let (start, opening) = (self.mark(), self.expect(open)?);
        if self.eat(close) {
            return Ok(self.written(start, OutputKind::Sequence(Vec::new())));
        }
        let inner = self.output()?;
        self.close(close, &opening).map(|_| inner)
    }

    fn attributes(&mut self) -> Result<OutputKind> {
        Ok(if self.eat("*") {
            OutputKind::Attributes(None)
        } else if self.sees_tag() {
            let name = self.qualified_name("a name")?;
            OutputKind::Attribute(name, Box::new(self.surrounded("[", "]")?))
        } else {
            OutputKind::Attributes(Some(self.name_class()?))
        })
    }

    fn call(&mut self) -> Result<OutputKind> {
        let procedure = self.name("a procedure")?;
        let opening = self.expect("(")?;
        let kind = if procedure.text == "string" && self.eat("@") {
            OutputKind::Value(self.qualified_name("a name")?)
        } else if procedure.text == "qname" {
            OutputKind::Name(self.qualified_name("a name")?)
        } else {
            let (sequence, mut arguments) = (self.name("a variable")?, Vec::new());
            while self.eat(";") {
                arguments.push(self.output()?);
            }
            OutputKind::Call(procedure, sequence, arguments)
        };
        let help = "a procedure takes one part of the input, and each parameter after a `;`";
        (self.close(")", &opening)).map_err(|error| error.with_help(help))?;
        Ok(kind)
    }
}
