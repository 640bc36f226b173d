//! An automaton as types (§4.2). Unless it is over the encoding, each symbol is an element.

use std::collections::HashMap;

use hedgerow_automata::ranked::{Ranked, Rule, Signature, State, Symbol};
use hedgerow_grammar::draft::{Attribute, Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{chars, with_stack};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::models::{Leaf, Models};
use super::{Letter, OTHER, documents, is_binary, is_wildcard, unescaped};
use crate::automaton::distinct;
use crate::expression::{Expression, Expressions, Shape};
use crate::subject::{join, split};
use crate::work::unsupported;
use crate::{Automaton, Result, Work};

/// An expression with more atoms than this gets a definition of its own if it is used twice.
const LARGE: usize = 24;

impl Automaton {
    /// The schema for the documents that it accepts. Text and values are any strings.
    pub fn to_draft(&self, work: &mut Work) -> Result<Draft> {
        let automaton = self.ranked(None, work)?;
        let steps = &mut work.steps;
        if !is_binary(automaton.signature()) {
            return of_terms(&automaton.trimmed());
        }
        let automaton = documents(&automaton, steps)?.merged(steps)?;
        let mut models = Models::new(&automaton, steps)?;
        let start = models.content(automaton.finals(), steps)?;
        let mut contents = Vec::new();
        while let Some(&(_, state)) = models.elements.get_index(contents.len()) {
            contents.push(models.attributed(vec![state], 0, steps)?);
        }
        Drafter::draft(&models, start, &contents)
    }
}

fn expanded(name: &str) -> Result<ExpandedName> {
    match split(name) {
        (namespace, local) if chars::is_ncname(local) => Ok(ExpandedName::new(namespace, local)),
        _ => Err(unsupported(format!("the symbol {} is not a name of XML", quoted(name))).into()),
    }
}

/// A symbol as a name of XML: with `_` for each character that none can have, and before a digit.
fn mended(symbol: &str) -> String {
    let (namespace, local) = split(symbol);
    let local = local.replace(|it| it == ':' || !chars::is_name_char(it), "_");
    let lead = if chars::is_ncname(&local) { "" } else { "_" };
    join(namespace, &format!("{lead}{local}"))
}

/// A definition's name, which is `name` if it can be.
fn title<'a>(name: &'a str, otherwise: &'a str) -> &'a str {
    if chars::is_ncname(name) {
        name
    } else {
        otherwise
    }
}

/// One member stands for itself.
fn group(mut members: Vec<Pattern>, none: Pattern, join: fn(Vec<Pattern>) -> Pattern) -> Pattern {
    match members.len() {
        0 => none,
        1 => members.remove(0),
        _ => join(members),
    }
}

fn of_terms(automaton: &Ranked) -> Result<Draft> {
    let signature = automaton.signature();
    let symbols: IndexSet<_> = signature.symbols().map(|it| signature.name(it)).collect();
    let mended: Vec<_> = symbols.iter().map(|it| mended(it)).collect();
    let names = distinct(mended.iter().map(String::as_str));
    let renamed = symbols.iter().zip(&names).filter(|(old, new)| old != new);
    let note = |(old, new): (&&str, &String)| {
        format!("The symbol {} is the element {}.", quoted(old), quoted(new))
    };
    let documentation = renamed.map(note).collect();
    let names: HashMap<_, _> = symbols.iter().zip(&names).collect();
    let references = |states: &[State]| {
        Vec::from_iter(
            states
                .iter()
                .map(|it| Pattern::Reference(DefinitionId(it.index()))),
        )
    };
    let element = |rules: &[Rule]| {
        let sequence =
            |it: &Rule| group(references(&it.children), Pattern::Empty, Pattern::Sequence);
        let content = group(
            rules.iter().map(sequence).collect(),
            Pattern::Nothing,
            Pattern::Choice,
        );
        let name = expanded(names[&signature.name(rules[0].symbol)])?;
        Ok(Pattern::Element(Element::new(name, content).into()))
    };
    let definition = |state| {
        let rules = automaton
            .rules_to(state)
            .chunk_by(|one, other| one.symbol == other.symbol);
        let pattern = group(
            rules.map(element).collect::<Result<_>>()?,
            Pattern::Nothing,
            Pattern::Choice,
        );
        Ok(Definition::new(
            title(automaton.name(state), "state"),
            pattern,
        ))
    };
    Ok(Draft {
        documentation,
        start: group(
            references(automaton.finals()),
            Pattern::Nothing,
            Pattern::Choice,
        ),
        definitions: automaton.states().map(definition).collect::<Result<_>>()?,
        ..Draft::default()
    })
}

/// Writes expressions as patterns. The first definitions are those of the elements.
struct Drafter<'a> {
    signature: &'a Signature,
    out: &'a Expressions<Leaf>,
    uses: FxHashMap<Expression, usize>,
    shared: IndexSet<Expression>,
    elements: usize,
}

impl<'a> Drafter<'a> {
    fn draft(models: &'a Models<'_>, start: Expression, contents: &[Expression]) -> Result<Draft> {
        let mut drafter = Self {
            signature: models.automaton.signature(),
            out: &models.out,
            uses: FxHashMap::default(),
            shared: IndexSet::new(),
            elements: contents.len(),
        };
        let mut pending = contents.to_vec();
        while let Some(expression) = pending.pop() {
            let uses = drafter.uses.entry(expression).or_default();
            *uses += 1;
            match drafter.out[expression] {
                _ if *uses > 1 => {}
                Shape::Atom(Leaf::Mixed(inner)) => pending.push(inner),
                _ => pending.extend(drafter.out.operands(expression)),
            }
        }
        let mut draft = Draft {
            start: drafter.pattern(start)?,
            ..Draft::default()
        };
        for ((symbols, _), &content) in models.elements.iter().zip(contents) {
            let mut names = NameSet::default();
            for &symbol in symbols {
                names = names.union(&drafter.names(symbol)?);
            }
            let title = names.single().map_or("any".into(), |it| it.local.clone());
            let element = Pattern::Element(Element::new(names, drafter.pattern(content)?).into());
            draft.definitions.push(Definition::new(&title, element));
        }
        while let Some(&part) = drafter
            .shared
            .get_index(draft.definitions.len() - contents.len())
        {
            draft
                .definitions
                .push(Definition::new("part", drafter.spelt_out(part)?));
        }
        Ok(draft)
    }

    fn is_shared(&self, expression: Expression) -> bool {
        self.out.size(expression) > LARGE && self.uses.get(&expression).is_some_and(|&it| it > 1)
    }

    fn pattern(&mut self, expression: Expression) -> Result<Pattern> {
        if self.is_shared(expression) {
            let place = self.elements + self.shared.insert_full(expression).0;
            return Ok(Pattern::Reference(DefinitionId(place)));
        }
        with_stack(|| self.spelt_out(expression))
    }

    fn spelt_out(&mut self, mut expression: Expression) -> Result<Pattern> {
        let repeat = |inner, count| Pattern::Repeat(Box::new(inner), count);
        Ok(match self.out[expression] {
            Shape::Empty => Pattern::Empty,
            Shape::Atom(Leaf::Text) => Pattern::Text,
            Shape::Atom(Leaf::Mixed(inner)) => {
                Pattern::Shuffle(vec![Pattern::Text, self.pattern(inner)?])
            }
            Shape::Atom(Leaf::Element(place)) => Pattern::Reference(DefinitionId(place)),
            Shape::Atom(Leaf::Attribute(symbol)) => {
                Pattern::Attribute(Attribute::new(self.names(symbol)?, self.value(symbol)).into())
            }
            Shape::Star(body) => repeat(self.pattern(body)?, Count::ZERO_OR_MORE),
            Shape::Plus(body) => repeat(self.pattern(body)?, Count::ONE_OR_MORE),
            Shape::Choice(ref members) => {
                let others = members.strip_prefix(&[Expression::EMPTY]);
                let each = others.unwrap_or(members).iter().map(|&it| self.pattern(it));
                let choice = group(
                    each.collect::<Result<_>>()?,
                    Pattern::Nothing,
                    Pattern::Choice,
                );
                if others.is_some() {
                    repeat(choice, Count::OPTIONAL)
                } else {
                    choice
                }
            }
            Shape::Sequence(..) => {
                let mut items = Vec::new();
                while let Shape::Sequence(first, rest) = self.out[expression]
                    && (items.is_empty() || !self.is_shared(expression))
                {
                    items.push(self.pattern(first)?);
                    expression = rest;
                }
                items.push(self.pattern(expression)?);
                Pattern::Sequence(items)
            }
        })
    }

    fn letters(&self) -> impl Iterator<Item = Letter<'a>> + use<'a> {
        let signature = self.signature;
        signature.symbols().map(|it| Letter::of(signature.name(it)))
    }

    /// The names that a symbol stands for: a wildcard has those that no narrower symbol has.
    fn names(&self, symbol: Symbol) -> Result<NameSet> {
        let parts = |letter| match letter {
            Letter::Element(name) => Some((false, name)),
            Letter::Attribute(name, _) => Some((true, name)),
            Letter::End | Letter::Text => None,
        };
        let set = |name| -> Result<NameSet> {
            Ok(match split(name) {
                _ if name == OTHER => NameSet::any(),
                (namespace, OTHER) => NameSet::namespace(unescaped(namespace)),
                _ => expanded(&unescaped(name))?.into(),
            })
        };
        let (kind, own) = parts(Letter::of(self.signature.name(symbol))).unwrap_or_default();
        if !is_wildcard(own) {
            return set(own);
        }
        let others = self.letters().filter_map(parts);
        let narrower =
            others.filter(|&(other, name)| other == kind && name != own && name != OTHER);
        // A label that is no name takes none away.
        let narrower = narrower.filter_map(|it| set(it.1).ok());
        Ok(narrower.fold(set(own)?, |all, it| all.difference(&it)))
    }

    fn value(&self, symbol: Symbol) -> Pattern {
        let string = |value| ValueSet::string(&unescaped(value));
        match Letter::of(self.signature.name(symbol)) {
            Letter::Attribute(_, Some(value)) => Pattern::Value(string(value)),
            own => {
                let listed = self.letters().filter_map(|letter| match letter {
                    Letter::Attribute(name, value) if Some(name) == own.ordered() => {
                        value.map(string)
                    }
                    _ => None,
                });
                match ValueSet::union(listed) {
                    none if none.is_nothing() => Pattern::Text,
                    listed => Pattern::Value(ValueSet::except(ValueSet::any(), listed)),
                }
            }
        }
    }
}
