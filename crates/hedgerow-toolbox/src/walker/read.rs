//! Reads the declarations and the rules of a walker.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_automata::ranked::{Signature, State};
use hedgerow_automata::walking::{Action, Body, Boolean, Guard, Motion, Program, Register};
use hedgerow_query::Bindings;
use hedgerow_xml::phrase::{nearest, quoted};
use hedgerow_xml::{Code, Diagnostic, Result, Source, with_stack};
use indexmap::{IndexMap, IndexSet};

use super::{qualified, word};
use crate::cursor::{Cursor, Word, line};
use crate::subject::join;
use crate::{Domain, Walking, Work};

fn comment(text: &str) -> usize {
    if text.starts_with('#') { line(text) } else { 0 }
}

/// Whether a file starts as a walker or an alternating automaton does, and not as a schema.
pub(crate) fn is_walker(source: &Arc<Source>) -> bool {
    let mut cursor = Cursor::new(source, comment);
    let first = &cursor.rest()[..word(cursor.rest())];
    cursor.advance(first.len());
    ["walker", "alternating"].contains(&first)
        && !["=", "|=", "&="].iter().any(|it| cursor.is_at(it))
}

/// Reads such a file, and gives the automaton's name too.
pub(crate) fn read(source: &Arc<Source>, work: &mut Work) -> Result<(String, Walking)> {
    let mut parser = Parser {
        cursor: Cursor::new(source, comment),
        program: Program::default(),
        states: IndexMap::new(),
        labels: IndexMap::new(),
        bindings: Bindings::new(&work.limits),
        default: String::new(),
        variables: Vec::new(),
        is_one_way: false,
        has_rules: false,
        depth: 0,
        most_depth: work.limits.query_depth,
    };
    parser.is_one_way = !parser.keyword("walker") && parser.keyword("alternating");
    let name = match parser.cursor.is_on_line() {
        true => parser.cursor.name(word, "a name")?.text.into(),
        false => "A".into(),
    };
    let mut starts = Vec::new();
    while !parser.cursor.is_at_end() {
        parser.statement(&mut starts)?;
        parser.cursor.eat(";");
    }
    if starts.is_empty() {
        let error = parser.cursor.error(0..0, "this automaton has no start");
        return Err(error.with_help("name a state as in `start q`").into());
    }
    parser.program.start = joined(starts, Boolean::Any);
    work.remarks.extend(parser.dead_ends());
    let prefixes = parser.bindings.prefixes().filter(|it| it.0 != "xml");
    let walking = Walking {
        domain: parser.domain(),
        prefixes: prefixes.map(|it| (it.0.into(), it.1.into())).collect(),
        is_one_way: parser.is_one_way,
        program: parser.program,
    };
    Ok((name, walking))
}

/// One member stands for itself.
pub(super) fn joined<A>(
    mut members: Vec<Boolean<A>>,
    join: fn(Vec<Boolean<A>>) -> Boolean<A>,
) -> Boolean<A> {
    match members.len() {
        1 => members.remove(0),
        _ => join(members),
    }
}

pub(super) struct Parser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) program: Program,
    /// Each with the place where it is first named. They are numbered from 1.
    states: IndexMap<String, Range<usize>>,
    /// The alphabet, with the arities of each label.
    pub(super) labels: IndexMap<String, IndexSet<usize>>,
    pub(super) bindings: Bindings,
    /// The namespace of the labels that name none.
    default: String,
    /// Those in scope, outermost first.
    pub(super) variables: Vec<String>,
    pub(super) is_one_way: bool,
    has_rules: bool,
    depth: usize,
    most_depth: usize,
}

impl<'a> Parser<'a> {
    /// The bare word that is next, which may be empty.
    pub(super) fn peek(&self) -> &'a str {
        &self.cursor.rest()[..qualified(self.cursor.rest())]
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        self.peek() == keyword && self.cursor.eat(keyword)
    }

    /// Reads operands with `&` and `|` between them.
    pub(super) fn boolean<A>(
        &mut self,
        operand: fn(&mut Self) -> Result<Boolean<A>>,
    ) -> Result<Boolean<A>> {
        let mut choices = Vec::new();
        while choices.is_empty() || self.cursor.eat("|") {
            let mut all = Vec::new();
            while all.is_empty() || self.cursor.eat("&") {
                all.push(operand(self)?);
            }
            choices.push(joined(all, Boolean::All));
        }
        Ok(joined(choices, Boolean::Any))
    }

    /// Reads something that is one level deeper.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= self.most_depth {
            let message = format!("this nests past the limit of {} levels", self.most_depth);
            let mut error = self.cursor.error(self.cursor.at..self.cursor.at, message);
            error.code = Code::Limit;
            return Err(error.with_help("raise it with --max-query-depth").into());
        }
        self.depth += 1;
        let inner = with_stack(|| read(self));
        self.depth -= 1;
        inner
    }

    /// Reads a whole number of at least `least`.
    pub(super) fn number(&mut self, least: u16) -> Result<usize> {
        let digits = self.peek();
        let Some(number) = digits.parse().ok().filter(|&it: &u16| it >= least) else {
            return Err((self.cursor).expected(&format!("a number from {least} to {}", u16::MAX)));
        };
        self.cursor.advance(digits.len());
        Ok(number.into())
    }

    pub(super) fn bracketed<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.cursor.expect("(")?;
        let inner = self.nested(read)?;
        self.cursor.expect(")").map(|()| inner)
    }

    pub(super) fn state(&mut self) -> Result<State> {
        let word = self.cursor.name(word, "a state")?;
        if !word.is_quoted && ["accept", "reject"].contains(&&*word.text) {
            let message = format!("{} is built in, and cannot stand here", quoted(&word.text));
            return Err(self.cursor.error(word.span, message));
        }
        let entry = self.states.entry(word.text.to_string());
        let state = State(entry.index() as u32 + 1);
        entry.or_insert_with(|| {
            self.program.add_state(word.text);
            word.span
        });
        Ok(state)
    }

    /// What a name stands for. Only a label is in the default namespace.
    pub(super) fn expanded(&self, word: &Word<'_>, is_label: bool) -> Result<String> {
        let default = if is_label { &*self.default } else { "" };
        if let Some(local) = word.text.strip_prefix("{}").filter(|it| !it.is_empty()) {
            return Ok(local.into());
        } else if word.text.starts_with('{') {
            return Ok(word.text.to_string());
        }
        let Some((prefix, local)) = word.text.split_once(':').filter(|_| !word.is_quoted) else {
            return Ok(join(default, &word.text));
        };
        let namespace = self.bindings.namespace(prefix).ok_or_else(|| {
            let message = format!("the prefix {} is not bound", quoted(prefix));
            let help = format!("bind it above, as in `namespace {prefix} = \"urn:example\"`");
            self.cursor
                .error(word.span.clone(), message)
                .with_help(help)
        })?;
        Ok(join(namespace, local))
    }

    /// The error for a name that is none of those that are declared.
    pub(super) fn unknown<'k>(
        &self,
        word: &Word<'_>,
        what: &str,
        known: impl IntoIterator<Item = &'k String>,
    ) -> Box<Diagnostic> {
        let message = format!("{} is not {what}", quoted(&word.text));
        let mut error = self.cursor.error(word.span.clone(), message);
        let guess = nearest(&word.text, known.into_iter().map(String::as_str));
        (error.help).extend(guess.map(|it| format!("did you mean {}?", quoted(it))));
        error
    }

    fn statement(&mut self, starts: &mut Vec<Body>) -> Result<()> {
        let (before, keyword) = (self.cursor, self.peek());
        self.cursor.advance(keyword.len());
        let is_rule = self.cursor.is_at("->") || self.cursor.is_at("[");
        let item: fn(&mut Self) -> Result<()> = match keyword {
            _ if is_rule => {
                self.cursor = before;
                return self.rule();
            }
            "start" => return self.start(starts),
            "namespace" | "default" => return self.namespace(keyword == "default"),
            "alphabet" if self.has_rules => {
                let message = "the alphabet must come before the rules";
                return Err(before.error(before.at..self.cursor.end, message));
            }
            "alphabet" => Self::letter,
            "final" => Self::final_state,
            "select" | "pebbles" | "registers" | "relations" if self.is_one_way => {
                return Err(self.only_walkers(before.at, "have this"));
            }
            "select" => Self::selecting_state,
            "pebbles" => Self::new_pebble,
            "registers" => |it| it.new_register(false),
            "relations" => |it| it.new_register(true),
            _ => {
                self.cursor = before;
                return self.rule();
            }
        };
        while self.cursor.is_on_line() && !self.cursor.is_at(";") {
            item(self)?;
            self.cursor.eat(",");
        }
        Ok(())
    }

    /// The error for what an alternating automaton cannot have, from `start` to here.
    pub(super) fn only_walkers(&self, start: usize, what: &str) -> Box<Diagnostic> {
        let message = format!("an alternating automaton cannot {what}");
        let error = self.cursor.error(start..self.cursor.end, message);
        error
            .with_help("a file that starts with `walker` can")
            .into()
    }

    fn start(&mut self, starts: &mut Vec<Body>) -> Result<()> {
        loop {
            let (at, body) = (self.cursor.at, self.body()?);
            if self.is_one_way && body.atoms().any(|it| !it.actions.is_empty()) {
                return Err(self.only_walkers(at, "start below the root"));
            }
            starts.push(body);
            if !self.cursor.eat(",") && (!self.cursor.is_on_line() || self.cursor.is_at(";")) {
                return Ok(());
            }
        }
    }

    fn namespace(&mut self, is_default: bool) -> Result<()> {
        let prefix = match is_default {
            true => self.cursor.expect("namespace").map(|()| "_".into())?,
            false => self.cursor.name(word, "a prefix")?.text,
        };
        self.cursor.expect("=")?;
        let namespace = self.cursor.string()?;
        let namespace = namespace.ok_or_else(|| self.cursor.expected("a namespace in quotes"))?;
        if is_default {
            self.default = namespace.to_string();
        }
        self.bindings.bind_prefix(prefix, namespace);
        Ok(())
    }

    fn letter(&mut self) -> Result<()> {
        let word = self.cursor.name(qualified, "a label")?;
        let (label, name) = (self.expanded(&word, true)?, quoted(&word.text));
        let arity = self.cursor.eat(":").then(|| self.number(0)).transpose()?;
        let is_ranked = (self.labels.first()).map_or(arity.is_some(), |it| !it.1.is_empty());
        let arities = self.labels.entry(label).or_default();
        arities.extend(arity);
        let message = match arity {
            None if is_ranked || self.is_one_way => format!("{name} needs an arity, as in `f:2`"),
            Some(_) if !is_ranked => format!("{name} has an arity, and the first label has none"),
            Some(_) if self.is_one_way && arities.len() > 1 => format!("{name} has two arities"),
            _ => return Ok(()),
        };
        Err(self.cursor.error(word.span, message))
    }

    fn final_state(&mut self) -> Result<()> {
        let (state, accept) = (self.state()?, Body::going([], Program::ACCEPT));
        self.program.add(state, Boolean::All(Vec::new()), accept);
        Ok(())
    }

    fn selecting_state(&mut self) -> Result<()> {
        let state = self.state()?;
        self.program.modes[Program::ACCEPT.index()].selects = false;
        self.program.modes[state.index()].selects = true;
        Ok(())
    }

    fn new_name(&mut self) -> Result<String> {
        let word = self.cursor.name(word, "a name")?;
        let registers = self.program.registers.iter().map(|it| &it.name);
        if (self.program.pebbles.iter().chain(registers)).any(|it| *it == word.text) {
            let message = format!("{} is declared twice", quoted(&word.text));
            return Err(self.cursor.error(word.span, message));
        }
        Ok(word.text.into())
    }

    fn new_pebble(&mut self) -> Result<()> {
        let name = self.new_name()?;
        self.program.pebbles.push(name);
        Ok(())
    }

    fn new_register(&mut self, is_relation: bool) -> Result<()> {
        let name = self.new_name()?;
        let arity = match is_relation && self.cursor.eat(":") {
            true => Some(self.number(1)?),
            false => is_relation.then_some(1),
        };
        self.program.registers.push(Register { name, arity });
        Ok(())
    }

    fn rule(&mut self) -> Result<()> {
        let (start, state) = (self.cursor.at, self.state()?);
        let mut guard = Guard::All(Vec::new());
        if self.cursor.eat("[") {
            guard = self.guard()?;
            self.cursor.expect("]")?;
        }
        self.cursor.expect("->")?;
        let body = self.body()?;
        if self.is_one_way {
            self.check_descent(start, &guard, &body)?;
        }
        self.program.add(state, guard, body);
        self.has_rules = true;
        Ok(())
    }

    /// Refuses a rule of an alternating automaton unless it goes to children that are sure to exist.
    fn check_descent(&self, start: usize, guard: &Guard, body: &Body) -> Result<()> {
        let error = |message| self.cursor.error(start..self.cursor.end, message);
        if self.labels.is_empty() {
            let error = error("an alternating automaton needs an alphabet before its rules".into());
            return Err(error
                .with_help("declare one as in `alphabet f:2 a:0`")
                .into());
        }
        let mut last = 0;
        for branch in body.atoms() {
            match *branch.actions {
                [Action::Go(Motion::Child(number))] => last = last.max(number),
                [] if branch.to == Program::ACCEPT => {}
                _ => return Err(self.only_walkers(start, "go on but as in `child(1) q`")),
            }
        }
        let mut labels = self.labels.iter();
        match labels.find(|(label, arities)| arities[0] < last && guard.admits(label)) {
            Some((label, _)) => Err(error(format!(
                "this rule applies to {}, which has no child {last}",
                quoted(label)
            ))),
            None => Ok(()),
        }
    }

    fn dead_ends(&self) -> impl Iterator<Item = Diagnostic> {
        let states = self.states.iter().zip(&self.program.modes[1..]);
        let dead = states.filter(|(_, mode)| mode.rules.is_empty()).take(20);
        dead.map(|((name, span), _)| {
            let message = format!("the state {} has no rule, so it fails", quoted(name));
            let mut warning = self.cursor.warning(span.clone(), message);
            let others = self.program.modes.iter().map(|it| &*it.name);
            let guess = nearest(name, others.filter(|it| it != name));
            (warning.help).extend(guess.map(|it| format!("did you mean {}?", quoted(it))));
            warning
        })
    }

    fn domain(&self) -> Domain {
        let mut signature = Signature::default();
        for (label, arities) in &self.labels {
            for &arity in arities {
                signature.add(label, arity);
            }
        }
        match (
            self.is_one_way,
            signature.symbols().len(),
            self.labels.len(),
        ) {
            (false, 0, 0) => Domain::Any,
            (false, 0, _) => Domain::Labels(self.labels.keys().cloned().collect()),
            _ => Domain::Ranked(signature),
        }
    }
}
