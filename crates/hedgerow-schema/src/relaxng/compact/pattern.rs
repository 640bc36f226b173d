//! Patterns and name classes.

use hedgerow_grammar::Count;
use hedgerow_xml::phrase::{nearest, quoted};
use hedgerow_xml::{Diagnostic, Result, Span};

use super::Parser;
use super::grammar::Block;
use super::token::{KEYWORDS, Token};
use crate::relaxng::notes::Notes;
use crate::relaxng::tree::{Data, Grammar, Kind, NameClass, Names, Namespace, NodeId, Operator};
use crate::relaxng::tree::{Parameter, TypeName, Value};
use crate::report::{Descent, suggest};

/// Whether something stands alone, as one with a `-` must, or is the operand of an operator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    First,
    Operand,
}

impl Parser<'_, '_> {
    pub(super) fn pattern(&mut self) -> Result<NodeId> {
        let first = self.particle(Position::First)?;
        let Some(operator) = self.operator() else {
            return Ok(first);
        };
        let span = self.span();
        let mut members = vec![first];
        while let Some(next) = self.operator() {
            if next != operator {
                let error = self
                    .span()
                    .error("`,`, `|` and `&` cannot be mixed without parentheses");
                return Err(error
                    .with_related("the other operator is here", span.location())
                    .into());
            }
            self.advance();
            members.push(self.particle(Position::Operand)?);
        }
        Ok(self.file.join(operator, members, &span))
    }

    fn operator(&self) -> Option<Operator> {
        self.operator_at(self.next)
    }

    pub(super) fn operator_at(&self, index: usize) -> Option<Operator> {
        match self.token_at(index) {
            Token::Symbol(",") => Some(Operator::Group),
            Token::Symbol("|") => Some(Operator::Choice),
            Token::Symbol("&") => Some(Operator::Interleave),
            _ => None,
        }
    }

    fn count(&self) -> Option<Count> {
        match self.peek() {
            Token::Symbol("?") => Some(Count::OPTIONAL),
            Token::Symbol("*") => Some(Count::ZERO_OR_MORE),
            Token::Symbol("+") => Some(Count::ONE_OR_MORE),
            _ => None,
        }
    }

    fn particle(&mut self, position: Position) -> Result<NodeId> {
        let mut id = self.primary(position)?;
        self.annotations_after(id)?;
        if let Some(count) = self.count() {
            let span = self.advance();
            let body = id;
            id = self.file.add(Kind::Repeat(body, count), span);
            self.file.move_comments(body, id);
            self.annotations_after(id)?;
        }
        self.last_particle = Some((id, self.next));
        Ok(id)
    }

    fn annotations_after(&mut self, id: NodeId) -> Result<()> {
        if self.peek() == Token::Symbol(">>") {
            self.followed = Some((id, self.span()));
            let following = self.following_annotations()?;
            self.file.remarks(id).following.extend(following);
        }
        Ok(())
    }

    fn primary(&mut self, position: Position) -> Result<NodeId> {
        let mut notes = self.annotations()?;
        let id = if self.peek() == Token::Symbol("(") {
            self.enclosed("(", ")")?
        } else {
            let span = self.span();
            let kind = self.kind(position, &mut notes)?;
            self.file.add(kind, span)
        };
        self.file.note(id, notes);
        Ok(id)
    }

    fn enclosed(&mut self, open: &'static str, close: &'static str) -> Result<NodeId> {
        let opening = self.expect(open)?;
        let id = self.nested(&opening, Self::pattern)?;
        self.closing_comments();
        self.close(close, &opening)?;
        Ok(id)
    }

    /// What is said about its names and parameters is added to `notes`.
    fn kind(&mut self, position: Position, notes: &mut Option<Box<Notes>>) -> Result<Kind> {
        let built_in = |local: &str, span| TypeName {
            library: "".into(),
            local: local.into(),
            span,
        };
        let keyword = match self.peek() {
            Token::Identifier(name) => return self.reference(name),
            Token::Literal(_) => return self.value(Some(built_in("token", self.span()))),
            Token::Keyword(local @ ("string" | "token")) => {
                let span = self.advance();
                return self.typed(Some(built_in(local, span)), position, notes);
            }
            Token::Prefixed(prefix, local) => {
                let span = self.advance();
                let library = self.library(prefix, &span);
                let name = library.map(|library| TypeName {
                    library,
                    local: local.into(),
                    span,
                });
                return self.typed(name, position, notes);
            }
            Token::Keyword(
                keyword @ ("element" | "attribute" | "list" | "mixed" | "empty" | "text"
                | "notAllowed" | "parent" | "external" | "grammar"),
            ) => keyword,
            _ => return Err(self.expected_name("a pattern")),
        };
        self.advance();
        Ok(match keyword {
            "element" => {
                let names = self.name_class(&self.declarations.default_namespace(), notes)?;
                Kind::Element(names, self.enclosed("{", "}")?)
            }
            "attribute" => {
                let names = self.name_class(&Namespace::given(""), notes)?;
                Kind::Attribute(names, self.enclosed("{", "}")?)
            }
            "list" => Kind::List(self.enclosed("{", "}")?),
            "mixed" => Kind::Mixed(self.enclosed("{", "}")?),
            "external" => Kind::External(self.link()?),
            "grammar" => {
                let mut grammar = Grammar::default();
                self.block(Block::Grammar, &mut grammar)?;
                Kind::Grammar(grammar)
            }
            "parent" => {
                let Token::Identifier(name) = self.peek() else {
                    return Err(self.expected_name("the name of a definition"));
                };
                self.advance();
                Kind::ParentRef(name.into())
            }
            "empty" => Kind::Empty,
            "text" => Kind::Text,
            _ => Kind::NotAllowed,
        })
    }

    fn reference(&mut self, name: &str) -> Result<Kind> {
        let span = self.advance();
        if self.peek().is_assignment() {
            let message = format!(
                "expected a pattern, found the definition of {}",
                quoted(name)
            );
            return Err(span
                .error(message)
                .with_help("the one before it is not finished")
                .into());
        }
        // No reference is followed by `{`, or by a name and `{`: this was meant as a keyword.
        let brace = match self.peek() {
            Token::Identifier(_) | Token::Prefixed(..) => self.peek_second(),
            next => next,
        };
        if brace == Token::Symbol("{") && nearest(name, KEYWORDS).is_some() {
            let error = span.error(format!("{} is not a keyword", quoted(name)));
            return Err(suggest(error, name, KEYWORDS).into());
        }
        Ok(Kind::Ref(name.into()))
    }

    /// What follows the name of a datatype, which is `None` if it is at fault.
    fn typed(
        &mut self,
        datatype: Option<TypeName>,
        position: Position,
        notes: &mut Option<Box<Notes>>,
    ) -> Result<Kind> {
        if let Token::Literal(_) = self.peek() {
            return self.value(datatype);
        }
        let parameters = self.parameters(notes)?;
        let mut except = None;
        if let Some(minus) = self.minus(position)? {
            except = Some(self.nested(&minus, |parser| parser.primary(Position::Operand))?);
            self.part_annotations(notes)?;
            if self.operator().is_some() || self.count().is_some() {
                return Err(needs_parentheses(&minus));
            }
        }
        let data = |datatype| {
            Kind::Data(Box::new(Data {
                datatype,
                parameters,
                except,
            }))
        };
        Ok(datatype.map_or(Kind::Faulty, data))
    }

    /// Passes the `-` of an exception, if there is one.
    fn minus(&mut self, position: Position) -> Result<Option<Span>> {
        match (self.peek(), position) {
            (Token::Symbol("-"), Position::First) => Ok(Some(self.advance())),
            (Token::Symbol("-"), Position::Operand) => Err(needs_parentheses(&self.span())),
            _ => Ok(None),
        }
    }

    fn parameters(&mut self, notes: &mut Option<Box<Notes>>) -> Result<Vec<Parameter>> {
        let mut parameters = Vec::new();
        if self.eat(Token::Symbol("{")) {
            while !self.eat(Token::Symbol("}")) {
                Notes::add(notes, self.annotations()?);
                let (name, span) = self.word("a parameter or `}`")?;
                self.expect("=")?;
                parameters.push(Parameter {
                    name: name.into(),
                    value: self.literal()?,
                    span,
                });
            }
        }
        Ok(parameters)
    }

    fn value(&mut self, datatype: Option<TypeName>) -> Result<Kind> {
        let text = self.literal()?;
        let namespace = match Value::prefix(&text) {
            Some(prefix) => self.declarations.namespace(prefix),
            None => Some(self.declarations.default_namespace()),
        };
        let value = |datatype| {
            Kind::Value(Box::new(Value {
                datatype,
                text,
                namespace,
            }))
        };
        Ok(datatype.map_or(Kind::Faulty, value))
    }

    /// The alternatives of a name class, in which a name without a prefix is in `default`.
    fn name_class(
        &mut self,
        default: &Namespace,
        notes: &mut Option<Box<Notes>>,
    ) -> Result<Vec<NameClass>> {
        let mut classes = self.simple_name_class(default, Position::First, notes)?;
        self.part_annotations(notes)?;
        while self.eat(Token::Symbol("|")) {
            classes.append(&mut self.simple_name_class(default, Position::Operand, notes)?);
            self.part_annotations(notes)?;
        }
        Ok(classes)
    }

    fn simple_name_class(
        &mut self,
        default: &Namespace,
        position: Position,
        notes: &mut Option<Box<Notes>>,
    ) -> Result<Vec<NameClass>> {
        Notes::add(notes, self.annotations()?);
        let span = self.span();
        let names = match self.peek() {
            Token::Symbol("(") => {
                self.advance();
                let classes = self.nested(&span, |parser| parser.name_class(default, notes))?;
                return self.close(")", &span).map(|()| classes);
            }
            Token::Identifier(local) | Token::Keyword(local) => {
                Some(Names::One(default.clone(), local.into()))
            }
            Token::Prefixed(prefix, local) => self
                .namespace(prefix, &span)
                .map(|namespace| Names::One(namespace, local.into())),
            Token::Wildcard(prefix) => self.namespace(prefix, &span).map(Names::Namespace),
            Token::Symbol("*") => Some(Names::Any),
            _ => return Err(self.expected("a name").into()),
        };
        let is_wildcard = matches!(self.peek(), Token::Wildcard(_) | Token::Symbol("*"));
        self.advance();
        let mut except = Vec::new();
        if is_wildcard && let Some(minus) = self.minus(position)? {
            except = self.simple_name_class(default, Position::Operand, notes)?;
            self.part_annotations(notes)?;
            if let Token::Symbol("|" | "-") = self.peek() {
                return Err(needs_parentheses(&minus));
            }
        }
        let class = names.and_then(|names| self.report.keep(NameClass::new(names, except, span)));
        Ok(class.into_iter().collect())
    }
}

fn needs_parentheses(minus: &Span) -> Box<Diagnostic> {
    let error = minus.error("`-` cannot be mixed with another operator without parentheses");
    error
        .with_help("write `a - (b | c)` or `(a - b) | c`")
        .into()
}
