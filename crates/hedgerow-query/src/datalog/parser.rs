//! Text to [`Program`]. Nothing in a program nests, so nothing here recurses.

use std::ops::Range;

use hedgerow_automata::Digraph;
use hedgerow_xml::phrase;
use indexmap::IndexMap;

use super::{Atom, AtomKind, Binary, Clause, Predicate, Program, Rule, Unary, Variable};
use crate::bindings::Prefixes;
use crate::elements::{Test, cursor::Cursor};
use crate::error::Result;
use crate::{Bindings, SyntaxErrorKind};

/// Each built-in predicate, and how it is used.
const BUILT_IN: [(&str, &str); 11] = [
    ("element", "element(X)"),
    ("root", "root(X)"),
    ("leaf", "leaf(X)"),
    ("firstsibling", "firstsibling(X)"),
    ("lastsibling", "lastsibling(X)"),
    ("label", "label(X, \"name\")"),
    ("attribute", "attribute(X, \"name\", \"value\")"),
    ("child", "child(X, Y)"),
    ("firstchild", "firstchild(X, Y)"),
    ("lastchild", "lastchild(X, Y)"),
    ("nextsibling", "nextsibling(X, Y)"),
];

/// Reads a program, resolves its names and checks its rules.
pub fn parse(text: &str, bindings: &Bindings) -> Result<Program> {
    Parser::new(Cursor::new(text, bindings, Prefixes::Needed)).program()
}

/// Finds every fault that [`parse`] would but an unbound prefix, which a document may yet bind.
pub fn check(text: &str, bindings: &Bindings) -> Result<()> {
    Parser::new(Cursor::new(text, bindings, Prefixes::Pending))
        .program()
        .map(drop)
}

enum Argument<'a> {
    Variable(Variable),
    String(&'a str, Range<usize>),
}

/// What is known of a predicate or a variable.
struct Mention {
    first: Range<usize>,
    /// Whether a predicate has a rule, or a variable is in an atom that is not negated.
    is_given: bool,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    predicates: IndexMap<&'a str, Mention>,
    /// Those of the present clause. Each `_` is told from the others by its place.
    variables: IndexMap<(&'a str, usize), Mention>,
}

impl<'a> Parser<'a> {
    fn new(cursor: Cursor<'a>) -> Self {
        Self {
            cursor,
            predicates: IndexMap::new(),
            variables: IndexMap::new(),
        }
    }

    fn program(mut self) -> Result<Program> {
        let mut rules = Vec::new();
        while !self.cursor.eat("?-") {
            if self.cursor.rest().is_empty() {
                return Err(self.cursor.expected("a goal, such as `?- name(X).`"));
            }
            rules.push(self.rule()?);
        }
        let goal = self.goal()?;
        if !self.cursor.rest().is_empty() {
            let help = "a program ends with its one goal";
            return Err(self
                .cursor
                .here(SyntaxErrorKind::misplaced(self.cursor.token(), help)));
        }
        if let Some((name, mention)) = self.predicates.iter().find(|it| !it.1.is_given) {
            return Err(self.unknown(name).at(mention.first.clone()));
        }
        let predicates = self.predicates.keys().map(|&it| it.into()).collect();
        let program = Program {
            predicates,
            rules,
            goal,
        };
        check_strata(&program)?;
        Ok(program)
    }

    fn rule(&mut self) -> Result<Rule> {
        let (start, name) = (self.cursor.at, self.word());
        if BUILT_IN.iter().any(|it| it.0 == name) {
            return Err(SyntaxErrorKind::BuiltIn(name.into()).at(start..start + name.len()));
        }
        let [Argument::Variable(_)] = self.call("a rule, or `?-` and the goal")?[..] else {
            return Err(SyntaxErrorKind::NotMonadic(name.into()).at(self.cursor.since(start)));
        };
        let head = self.predicate(name, start);
        self.predicates[head.0].is_given = true;
        if !self.cursor.eat(":-") {
            return Err(self.cursor.expected("`:-`"));
        }
        let atoms = self.atoms()?;
        let body = self.clause(atoms)?;
        Ok(Rule { head, body })
    }

    fn goal(&mut self) -> Result<Clause> {
        let atoms = self.atoms()?;
        if let Some((&(name, _), mention)) = self.variables.get_index(1) {
            let help = "the goal has one variable; put the rest in a rule";
            return Err(SyntaxErrorKind::misplaced(name, help).at(mention.first.clone()));
        }
        self.clause(atoms)
    }

    /// Atoms up to a full stop, which the last clause may do without.
    fn atoms(&mut self) -> Result<Vec<Atom>> {
        let mut atoms = vec![self.atom()?];
        while self.cursor.eat(",") {
            atoms.push(self.atom()?);
        }
        if self.cursor.token() == ";" {
            let kind = SyntaxErrorKind::misplaced(";", "write a rule for each alternative");
            return Err(self.cursor.here(kind));
        } else if !self.cursor.eat(".") && !self.cursor.rest().is_empty() {
            return Err(self.cursor.expected("`,` or `.`"));
        }
        Ok(atoms)
    }

    /// Ends the scope of the present variables.
    fn clause(&mut self, atoms: Vec<Atom>) -> Result<Clause> {
        let variables = std::mem::take(&mut self.variables);
        match variables.iter().find(|it| !it.1.is_given) {
            Some((&(name, _), mention)) => {
                Err(SyntaxErrorKind::Unsafe(name.into()).at(mention.first.clone()))
            }
            None => Ok(Clause {
                variables: variables.len(),
                atoms,
            }),
        }
    }

    fn atom(&mut self) -> Result<Atom> {
        let start = self.cursor.at;
        if let token @ ("!" | "\\" | "~" | "¬") = self.cursor.token() {
            return Err(self
                .cursor
                .here(SyntaxErrorKind::misplaced(token, "write `not`")));
        }
        let is_positive = !self.cursor.eat("not");
        let (name_start, name) = (self.cursor.at, self.word());
        let arguments = self.call("a predicate")?;
        let span = self.cursor.since(start);
        for argument in &arguments {
            if let Argument::Variable(variable) = argument {
                self.variables[variable.0].is_given |= is_positive;
            }
        }
        let kind = match (relation_named(name), &arguments[..]) {
            (Some(_), _) if !is_positive => {
                return Err(SyntaxErrorKind::NegatedRelation(name.into()).at(span));
            }
            (Some(relation), &[Argument::Variable(from), Argument::Variable(to)]) => {
                Some(AtomKind::Binary(relation, from, to))
            }
            (None, [Argument::Variable(variable), rest @ ..]) => {
                let set = self.unary(name, name_start, rest)?;
                set.map(|set| AtomKind::Unary(set, *variable, is_positive))
            }
            _ => None,
        };
        match (kind, BUILT_IN.iter().find(|it| it.0 == name)) {
            (Some(kind), _) => Ok(Atom { kind, span }),
            (None, Some(&(name, usage))) => {
                Err(SyntaxErrorKind::Arguments { name, usage }.at(span))
            }
            (None, None) if self.predicates.contains_key(name) => {
                Err(SyntaxErrorKind::NotMonadic(name.into()).at(span))
            }
            (None, None) => Err(self.unknown(name).at(name_start..name_start + name.len())),
        }
    }

    /// The set that a name at `start` stands for, if it takes these arguments after its first.
    fn unary(
        &mut self,
        name: &'a str,
        start: usize,
        rest: &[Argument<'_>],
    ) -> Result<Option<Unary>> {
        use Argument::String;
        let resolve = |text, span: &Range<usize>| self.cursor.resolve(text, span.clone());
        Ok(Some(match (name, rest) {
            ("element", []) => Unary::Element,
            ("root", []) => Unary::Root,
            ("leaf", []) => Unary::Leaf,
            ("firstsibling", []) => Unary::FirstSibling,
            ("lastsibling", []) => Unary::LastSibling,
            ("label", [String(text, span)]) => Unary::Test(Test::Name(resolve(text, span)?)),
            ("attribute", [String(text, span)]) => {
                Unary::Test(Test::Attribute(resolve(text, span)?, None))
            }
            ("attribute", [String(text, span), String(value, _)]) => {
                Unary::Test(Test::Attribute(resolve(text, span)?, Some((*value).into())))
            }
            ("label" | "attribute", _) | (_, [_, ..]) => return Ok(None),
            (_, []) => Unary::Defined(self.predicate(name, start)),
        }))
    }

    /// Reads a predicate's name and its arguments.
    fn call(&mut self, expected: &'static str) -> Result<Vec<Argument<'a>>> {
        match self.word() {
            _ if self.cursor.token() == "%" => {
                return Err(self
                    .cursor
                    .here(SyntaxErrorKind::misplaced("%", "a comment starts with `#`")));
            }
            "" | "not" => return Err(self.cursor.expected(expected)),
            name => self.cursor.advance(name.len()),
        }
        let opening = self.cursor.at;
        if !self.cursor.eat("(") {
            return Err(self.cursor.expected("`(`"));
        }
        let mut arguments = vec![self.argument()?];
        while self.cursor.eat(",") {
            arguments.push(self.argument()?);
        }
        self.cursor.close(opening, "`,` or `)`")?;
        Ok(arguments)
    }

    fn argument(&mut self) -> Result<Argument<'a>> {
        let (start, name) = (self.cursor.at, self.word());
        if let Some(text) = self.cursor.string()? {
            return Ok(Argument::String(text, self.cursor.since(start)));
        } else if name.is_empty() {
            return Err(self.cursor.expected("a variable, or a string in quotes"));
        } else if !name.starts_with(|it: char| it == '_' || it.is_uppercase()) {
            let help = "a variable starts with a capital letter, and a name goes in quotes";
            return Err(self.cursor.here(SyntaxErrorKind::misplaced(name, help)));
        }
        self.cursor.advance(name.len());
        let entry = self
            .variables
            .entry((name, if name == "_" { start } else { 0 }));
        let variable = Variable(entry.index());
        entry.or_insert(Mention::new(name, start));
        Ok(Argument::Variable(variable))
    }

    /// The name of a predicate or a variable that is next, which is empty if there is none.
    fn word(&self) -> &'a str {
        self.cursor
            .token()
            .split(['.', ':'])
            .next()
            .filter(|it| it.starts_with(|it: char| it == '_' || it.is_alphabetic()))
            .unwrap_or("")
    }

    fn predicate(&mut self, name: &'a str, start: usize) -> Predicate {
        let entry = self.predicates.entry(name);
        let predicate = Predicate(entry.index());
        entry.or_insert(Mention::new(name, start));
        predicate
    }

    fn unknown(&self, name: &str) -> SyntaxErrorKind {
        let defined = self
            .predicates
            .iter()
            .filter(|it| it.1.is_given)
            .map(|it| *it.0);
        let nearest = phrase::nearest(name, defined.chain(BUILT_IN.map(|it| it.0)));
        let (name, nearest) = (name.into(), nearest.map(Into::into));
        SyntaxErrorKind::UnknownPredicate { name, nearest }
    }
}

impl Mention {
    fn new(name: &str, start: usize) -> Self {
        Self {
            first: start..start + name.len(),
            is_given: false,
        }
    }
}

fn relation_named(name: &str) -> Option<Binary> {
    Some(match name {
        "child" => Binary::Child,
        "firstchild" => Binary::FirstChild,
        "lastchild" => Binary::LastChild,
        "nextsibling" => Binary::NextSibling,
        _ => return None,
    })
}

/// Finds a predicate that depends on its own negation, which would give the program no meaning.
fn check_strata(program: &Program) -> Result<()> {
    let atoms = program
        .rules
        .iter()
        .flat_map(|rule| rule.body.atoms.iter().map(|it| (rule.head, it)));
    let mut uses = atoms.filter_map(|(head, atom)| match atom.kind {
        AtomKind::Unary(Unary::Defined(used), _, is_positive) => {
            Some((head.0, used.0, is_positive, atom))
        }
        _ => None,
    });
    let graph = Digraph::new(
        program.predicates.len(),
        uses.clone().map(|it| (it.0, it.1)),
    );
    let strata = graph.strong_components().of;
    match uses.find(|&(head, used, is_positive, _)| !is_positive && strata[head] == strata[used]) {
        Some((head, _, _, atom)) => Err(SyntaxErrorKind::Unstratified(
            program.predicates[head].clone(),
        )
        .at(atom.span.clone())),
        None => Ok(()),
    }
}
