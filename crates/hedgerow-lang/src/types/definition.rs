//! Named types: what a reference is to, and recursion that no element guards.
//!
//! Such recursion is regular if it is in tail position, as in `L = (a[], L)?`. The definitions
//! are then right-linear equations, and `X = P, X | Q` has the least solution `P*, Q` (Arden, 1961).
//! Each is solved as its lowering ends, which is Gaussian elimination from the innermost out.

use std::collections::{BTreeMap, BTreeSet};

use hedgerow_grammar::{Builder, Count, TermId};
use hedgerow_schema::suggest;
use hedgerow_values::Builtin;
use hedgerow_xml::phrase::{quoted, quoted_path};
use hedgerow_xml::{Diagnostic, Result, Span, with_stack};

use super::lower::{Lowering, Meaning};
use super::module::{Module, ModuleId, Target};
use super::store::Order;
use super::{check_roots, value};
use crate::syntax::{QualifiedName, Type};

/// A module, and a place among its types. The place after the last is that of its `schema`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DefinitionId(pub(super) ModuleId, pub(super) usize);

/// How far each definition has come.
pub(super) struct Definitions {
    /// By module and place.
    states: Vec<Vec<State>>,
    /// Those that end in themselves, perhaps by way of others.
    recursive: BTreeSet<DefinitionId>,
}

#[derive(Clone)]
enum State {
    Waiting,
    Started,
    Done(Meaning),
}

/// What a reference is to.
pub(super) enum Referent {
    Definition(DefinitionId),
    /// A datatype, or a part of a schema in another language.
    Other(Meaning),
}

/// `closed | P1, X1 | P2, X2 | …`, where each `X` is a definition that is not done.
#[derive(Clone)]
pub(super) struct Equation {
    closed: TermId,
    /// For each `X`, its `P` and a place where it is referred to. There is at least one.
    tails: BTreeMap<DefinitionId, (TermId, Span)>,
}

impl Definitions {
    pub(super) fn new(modules: &[Module]) -> Self {
        let states = |module: &Module| vec![State::Waiting; module.file.types.len() + 1];
        Self {
            states: modules.iter().map(states).collect(),
            recursive: BTreeSet::new(),
        }
    }

    pub(super) fn is_recursive(&self, id: DefinitionId) -> bool {
        self.recursive.contains(&id)
    }

    fn state(&mut self, DefinitionId(module, place): DefinitionId) -> &mut State {
        &mut self.states[module.0][place]
    }
}

impl Equation {
    pub(super) fn choice(terms: &[TermId], equations: Vec<Self>, builder: &mut Builder) -> Meaning {
        let (mut terms, mut ways) = (terms.to_vec(), BTreeMap::new());
        for equation in equations {
            terms.push(equation.closed);
            for (id, (prefix, span)) in equation.tails {
                ways.entry(id).or_insert((Vec::new(), span)).0.push(prefix);
            }
        }
        let tails = ways.into_iter();
        let tails = tails.map(|(id, (prefixes, span))| (id, (builder.choice(&prefixes), span)));
        let tails = tails.collect();
        let closed = builder.choice(&terms);
        Self { closed, tails }.into_meaning()
    }

    /// Changes each of its terms.
    pub(super) fn map(mut self, mut change: impl FnMut(TermId) -> Result<TermId>) -> Result<Self> {
        self.closed = change(self.closed)?;
        for (prefix, _) in self.tails.values_mut() {
            *prefix = change(*prefix)?;
        }
        Ok(self)
    }

    fn into_meaning(self) -> Meaning {
        match self.tails.is_empty() {
            true => Meaning::Term(self.closed),
            false => Meaning::Open(self),
        }
    }
}

impl<'a> Lowering<'a> {
    /// Lowers every named type and `schema`, and gives that of the last module.
    pub(super) fn all_definitions(&mut self) -> Option<TermId> {
        let mut start = None;
        for (module, Module { file, .. }) in (0..).map(ModuleId).zip(self.modules) {
            for (place, definition) in file.types.iter().enumerate() {
                let meaning = self.definition(DefinitionId(module, place), &definition.name.span);
                self.keep(meaning);
            }
            start = file.schema.as_ref().and_then(|schema| {
                let roots = self.roots(DefinitionId(module, file.types.len()), &schema.span);
                self.keep(roots)
            });
        }
        start
    }

    fn roots(&mut self, id: DefinitionId, span: &Span) -> Result<TermId> {
        let meaning = self.definition(id, span)?;
        let term = self.closed(meaning)?;
        if !self.has_errors() {
            check_roots(term, self.types.grammar(), span)?;
        }
        Ok(term)
    }

    pub(super) fn reference(&mut self, module: ModuleId, name: &QualifiedName) -> Result<Meaning> {
        match self.resolve(module, name)? {
            Referent::Definition(id) => self.definition(id, &name.span),
            Referent::Other(meaning) => Ok(meaning),
        }
    }

    /// A file's own types come first, then its imports, and then the datatypes.
    pub(super) fn resolve(&mut self, module: ModuleId, name: &QualifiedName) -> Result<Referent> {
        let (scope, span) = (&self.modules[module.0], &name.span);
        let head = name.prefix.as_ref().unwrap_or(&name.local);
        if let (None, Some(place)) = (&name.prefix, scope.definition(head)) {
            return Ok(Referent::Definition(DefinitionId(module, place)));
        }
        let (alias, member) = match head.split_once('.') {
            Some((alias, member)) => (alias, Some(member)),
            None => (head.as_str(), None),
        };
        match (scope.import(alias), member, &name.prefix) {
            (Some(Target::Module(other)), member, None) => self.member(other, member, span),
            (Some(Target::Schema(place)), None, None) => Ok(Referent::Other(Meaning::Term(
                self.types.foreigners[place].start,
            ))),
            (Some(Target::Schema(place)), Some(member), prefix) => {
                let (namespace, local) = match prefix {
                    Some(_) => (Some(scope.bound(member, span)?), name.local.as_str()),
                    None => (None, member),
                };
                let builder = &mut self.types.store.builder;
                let found = self.types.foreigners[place].find(namespace, local, span, builder)?;
                Ok(Referent::Other(found))
            }
            _ => match value::builtin(&name.to_string()) {
                Some(values) => Ok(Referent::Other(Meaning::Values(values))),
                None => Err(unknown(scope, name).into()),
            },
        }
    }

    /// A named type of another module, or else its `schema`.
    fn member(&self, module: ModuleId, name: Option<&str>, span: &Span) -> Result<Referent> {
        let other = &self.modules[module.0];
        let file = quoted_path(other.source.origin().name());
        let place = match name {
            Some(name) => other.definition(name).ok_or_else(|| {
                let error = span.error(format!("{file} has no type {}", quoted(name)));
                suggest(error, name, other.type_names())
            })?,
            None if other.file.schema.is_some() => other.file.types.len(),
            None => {
                let error = span.error(format!("{file} has no `schema` declaration"));
                return Err(error.with_help("name one of its types after a dot").into());
            }
        };
        Ok(Referent::Definition(DefinitionId(module, place)))
    }

    /// The name of a definition, unless it is a `schema`, and what it stands for.
    pub(super) fn written(
        &self,
        DefinitionId(module, place): DefinitionId,
    ) -> (Option<&'a str>, Option<&'a Type>) {
        let file = &self.modules[module.0].file;
        match file.types.get(place) {
            Some(definition) => (Some(&definition.name.text), Some(&definition.body)),
            None => (None, file.schema.as_ref()),
        }
    }

    /// The term of a definition, once all are lowered without error.
    pub(super) fn term_of(&mut self, id: DefinitionId) -> TermId {
        let meaning = self.definition(id, &self.modules[id.0.0].source.span(0..0));
        let term = meaning.and_then(|it| self.closed(it));
        self.keep(term).unwrap_or(TermId::NOTHING)
    }

    /// What a definition means to a reference at `span`.
    fn definition(&mut self, id: DefinitionId, span: &Span) -> Result<Meaning> {
        if self.depth >= self.types.limits.schema_depth {
            return Err(self
                .types
                .limits
                .schema_depth_exceeded()
                .at(span.location())
                .into());
        }
        let meaning = match self.types.definitions.state(id).clone() {
            State::Started => {
                let tails = BTreeMap::from([(id, (TermId::EMPTY, span.clone()))]);
                let closed = TermId::NOTHING;
                return Ok(Meaning::Open(Equation { closed, tails }));
            }
            State::Done(Meaning::Open(equation)) => self.deeper(|it| it.updated(equation)),
            State::Done(meaning) => return Ok(meaning),
            State::Waiting => {
                *self.types.definitions.state(id) = State::Started;
                self.deeper(|it| it.solved(id))
            }
        };
        let meaning = self.keep(meaning).unwrap_or_else(Meaning::nothing);
        *self.types.definitions.state(id) = State::Done(meaning.clone());
        Ok(meaning)
    }

    fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = with_stack(|| level(self));
        self.depth -= 1;
        result
    }

    fn solved(&mut self, id: DefinitionId) -> Result<Meaning> {
        let (name, Some(body)) = self.written(id) else {
            return Ok(Meaning::nothing());
        };
        let mut equation = match self.declaration(id.0, body, name)? {
            Meaning::Open(equation) => equation,
            closed => return Ok(closed),
        };
        self.types.definitions.recursive.insert(id);
        let Some((prefix, span)) = equation.tails.remove(&id) else {
            return Ok(Meaning::Open(equation));
        };
        if equation.closed == TermId::NOTHING && equation.tails.is_empty() {
            let name = quoted(name.unwrap_or_default());
            let error = span.error(format!("the recursion of {name} has no way to end"));
            return Err(error
                .with_help("make it optional, or give it an alternative")
                .into());
        }
        let store = &mut self.types.store;
        let rounds = store.repeat(prefix, Count::ZERO_OR_MORE, &body.span)?;
        let spans = [&body.span, &span];
        let solution = equation.map(|rest| store.join(Order::Sequence, &[rounds, rest], &spans))?;
        Ok(solution.into_meaning())
    }

    /// An equation with the meanings of the definitions that have been solved since it was made.
    fn updated(&mut self, equation: Equation) -> Result<Meaning> {
        let mut members = vec![Meaning::Term(equation.closed)];
        for (id, (prefix, span)) in equation.tails {
            let tail = match self.definition(id, &span)? {
                Meaning::Open(tail) => tail,
                closed => Equation {
                    closed: self.closed(closed)?,
                    tails: BTreeMap::new(),
                },
            };
            let join = |rest| {
                self.types
                    .store
                    .join(Order::Sequence, &[prefix, rest], &[&span; 2])
            };
            members.push(tail.map(join)?.into_meaning());
        }
        Ok(self.choice(members))
    }

    /// The error for recursion that is not in tail position.
    pub(super) fn unguarded(&self, equation: &Equation) -> Box<Diagnostic> {
        let Some((&id, (_, span))) = equation.tails.first_key_value() else {
            unreachable!("an equation has a tail");
        };
        let name = quoted(self.written(id).0.unwrap_or_default());
        span.error(format!(
            "{name} refers to itself outside any element, and not as its last step"
        ))
        .with_help("put the reference inside an element, or last in its sequence")
        .into()
    }
}

fn unknown(scope: &Module, name: &QualifiedName) -> Diagnostic {
    let text = name.to_string();
    let error = name
        .span
        .error(format!("there is no type {}", quoted(&text)));
    if let Some((alias, _)) = text
        .split_once('.')
        .filter(|it| scope.import(it.0).is_none())
    {
        let error = suggest(
            suggest(error, &text, scope.type_names()),
            alias,
            scope.aliases(),
        );
        return error.with_help(format!("nothing is imported as {}", quoted(alias)));
    }
    let datatypes = Builtin::ALL.map(Builtin::capitalised);
    let builtins = datatypes
        .iter()
        .map(String::as_str)
        .chain(["Any", "Nothing"]);
    let error = suggest(error, &text, scope.type_names().chain(builtins));
    match error.help.is_empty() {
        true => error.with_help(format!(
            "an element has its content in brackets, as in {text}[String]"
        )),
        false => error,
    }
}
