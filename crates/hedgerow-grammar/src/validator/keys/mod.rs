//! `xs:unique`, `xs:key` and `xs:keyref`, checked as the stream passes.
//!
//! An element with constraints opens a scope. Each element that a selector picks opens a tuple,
//! which gathers its fields and is then hashed into one of the scope's tables. The work for an
//! element does not depend on how many constraints do not concern it.

mod scope;
mod tuple;

use hedgerow_xml::{Context, Diagnostic, StartTag, XSI_NAMESPACE, chars};
use smallvec::SmallVec;

use self::scope::Scopes;
use self::tuple::{Node, Tuple};
use super::value::Scope as Bindings;
use crate::automaton::{Run, Token};
use crate::id::{JunctionId, Symbol};
use crate::path::Junction;
use crate::{Grammar, TypeId};

/// The state of all the constraints that are in force.
#[derive(Debug)]
pub(super) struct Keys<'a> {
    grammar: &'a Grammar,
    /// Where the paths have got to, for each open element in turn.
    cursors: Vec<Cursor>,
    /// Where each open element's cursors start.
    levels: Vec<usize>,
    scopes: Scopes<'a>,
    /// The first `open_tuples` are in use. The rest keep their memory for later ones.
    tuples: Vec<Tuple>,
    open_tuples: usize,
    captures: Vec<Capture>,
    /// The text of the innermost element, if it is a field.
    text: String,
    /// How many elements have begun.
    elements: u64,
    /// Errors that are yet to be reported.
    pub(super) errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug)]
struct Cursor {
    at: JunctionId,
    owner: Owner,
}

/// What a path is followed for: the selectors of a scope, or the fields of a tuple.
#[derive(Clone, Copy, Debug)]
enum Owner {
    Scope(usize),
    Tuple(usize),
}

/// An open element that is a field.
#[derive(Clone, Copy, Debug)]
struct Capture {
    depth: usize,
    tuple: usize,
    field: usize,
    ty: TypeId,
}

/// An element that has just been entered, and whose attributes are still to be read.
pub(super) struct Opening<'e, 'r> {
    pub(super) tag: &'e StartTag<'r>,
    /// The name that it counts as having.
    pub(super) symbol: Symbol,
    pub(super) declared: TypeId,
    /// The variant that it chose, or else the declared type.
    pub(super) actual: TypeId,
}

impl<'a> Keys<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            cursors: Vec::new(),
            levels: Vec::new(),
            scopes: Scopes::new(grammar),
            tuples: Vec::new(),
            open_tuples: 0,
            captures: Vec::new(),
            text: String::new(),
            elements: 0,
            errors: Vec::new(),
        }
    }

    pub(super) fn start(
        &mut self,
        element: &Opening<'_, '_>,
        run: &mut Run<'_>,
        context: &Context<'_>,
    ) {
        let Grammar {
            paths, alphabet, ..
        } = self.grammar;
        let own = self.cursors.len();
        for index in self.levels.last().map_or(own, |&parent| parent)..own {
            let Cursor { at, owner } = self.cursors[index];
            paths.follow(at, element.symbol, alphabet, |at| {
                self.cursors.push(Cursor { at, owner })
            });
        }
        self.levels.push(own);
        self.elements += 1;

        let selectors = &self.grammar[element.declared].selectors;
        if !selectors.is_empty() {
            let owner = Owner::Scope(self.scopes.open(self.levels.len(), element.declared));
            self.cursors
                .extend(selectors.iter().map(|&at| Cursor { at, owner }));
        }
        let first_new = self.open_tuples;
        self.select(own, element, context);
        for index in own..self.cursors.len() {
            if let Cursor {
                at,
                owner: Owner::Tuple(tuple),
            } = self.cursors[index]
            {
                self.element_fields(tuple, paths.junction(at), element, context);
                self.attribute_fields(tuple, paths.junction(at), element, run, context);
            }
        }
        // A tuple of the element's own attributes is whole already, and its tag is still at hand.
        for tuple in &mut self.tuples[first_new..self.open_tuples] {
            if self.grammar[tuple.constraint].is_in_start_tag {
                self.scopes.add(tuple, context, &mut self.errors);
            }
        }
    }

    /// Opens a tuple for each constraint that selects the element.
    fn select(&mut self, own: usize, element: &Opening<'_, '_>, context: &Context<'_>) {
        let mut selected = SmallVec::<[_; 4]>::new();
        for cursor in &self.cursors[own..] {
            if let Owner::Scope(scope) = cursor.owner {
                let indices = &self.grammar.paths.junction(cursor.at).elements;
                selected.extend(indices.iter().map(|&index| (scope, index)));
            }
        }
        if selected.is_empty() {
            return;
        }
        selected.sort_unstable();
        selected.dedup();
        let mark = context.mark(element.tag.name_range());
        for (scope, index) in selected {
            let constraint = self.scopes.constraint(scope, index);
            let compiled = &self.grammar[constraint];
            let tuple = Tuple::new(self.levels.len(), scope, constraint, mark);
            let fields = compiled.declaration.fields.len();
            if self.open_tuples == self.tuples.len() {
                self.tuples.push(tuple.clone());
            }
            self.tuples[self.open_tuples].reuse_for(tuple, fields);
            let owner = Owner::Tuple(self.open_tuples);
            self.cursors
                .extend(compiled.fields.iter().map(|&at| Cursor { at, owner }));
            self.open_tuples += 1;
        }
    }

    fn element_fields(
        &mut self,
        index: usize,
        junction: &Junction,
        element: &Opening<'_, '_>,
        context: &Context<'_>,
    ) {
        for &field in &junction.elements {
            let (tuple, ty) = (&mut self.tuples[index], element.actual);
            let constraint = &self.grammar[tuple.constraint].declaration;
            let node = Node {
                element: self.elements,
                attribute: None,
            };
            let traits = &self.grammar[ty].traits;
            match tuple
                .claim(field, node)
                .and_then(|is_new| tuple::check_element(constraint, traits).map(|()| is_new))
            {
                Ok(true) if !(traits.nillable && is_nil(element.tag)) => {
                    self.captures.push(Capture {
                        depth: self.levels.len(),
                        tuple: index,
                        field,
                        ty,
                    });
                    self.text.clear();
                }
                Ok(_) => {}
                Err(flaw) => {
                    let at = context.location(element.tag.name_range());
                    self.errors.extend(tuple.spoil(flaw, field, constraint, at));
                }
            }
        }
    }

    fn attribute_fields(
        &mut self,
        index: usize,
        junction: &Junction,
        element: &Opening<'_, '_>,
        run: &mut Run<'_>,
        context: &Context<'_>,
    ) {
        let (grammar, tuple) = (self.grammar, &mut self.tuples[index]);
        let constraint = &grammar[tuple.constraint].declaration;
        let given = || element.tag.attributes().filter(|it| !it.is_declaration());
        for (names, field) in &junction.attributes {
            let mut claim = |tuple: &mut Tuple, symbol| {
                let node = Node {
                    element: self.elements,
                    attribute: Some(symbol),
                };
                tuple.claim(*field, node).unwrap_or_else(|flaw| {
                    let at = context.location(element.tag.name_range());
                    self.errors
                        .extend(tuple.spoil(flaw, *field, constraint, at));
                    false
                })
            };
            for attribute in given() {
                let symbol = Symbol(attribute.symbol());
                if grammar.alphabet.contains(names, symbol) && claim(tuple, symbol) {
                    let test = run.probe(Token::Attribute(symbol)).test;
                    let values = run.automaton.tests(&test).iter().map(|&id| &grammar[id]);
                    tuple.set(*field, attribute.value(), values, &Bindings(context));
                }
            }
            for (name, preset) in &*grammar[element.actual].traits.attribute_defaults {
                if names.set.contains(name) {
                    let symbol = grammar.alphabet.symbol_of(name);
                    if given().all(|it| it.symbol() != symbol.0) && claim(tuple, symbol) {
                        tuple.set_default(*field, preset);
                    }
                }
            }
        }
    }

    /// The text so far of the innermost element, with this piece, if it is a field.
    #[inline]
    pub(super) fn text(&mut self, piece: &str) -> &str {
        if self
            .captures
            .last()
            .is_some_and(|capture| capture.depth == self.levels.len())
        {
            self.text.push_str(piece);
        }
        &self.text
    }

    pub(super) fn end(&mut self, context: &Context<'_>) {
        let depth = self.levels.len();
        while let Some(Capture {
            tuple, field, ty, ..
        }) = self.captures.pop_if(|it| it.depth == depth)
        {
            let (tuple, traits) = (&mut self.tuples[tuple], &self.grammar[ty].traits);
            match &traits.default {
                Some(preset) if self.text.is_empty() => tuple.set_default(field, preset),
                _ => tuple.set(field, &self.text, &traits.values, &Bindings(context)),
            }
        }
        let ending = self.tuples[..self.open_tuples]
            .iter()
            .rev()
            .take_while(|it| it.depth == depth);
        let remaining = self.open_tuples - ending.count();
        for tuple in &mut self.tuples[remaining..self.open_tuples] {
            if !self.grammar[tuple.constraint].is_in_start_tag {
                self.scopes.add(tuple, context, &mut self.errors);
            }
        }
        self.open_tuples = remaining;
        self.scopes.close(depth, context, &mut self.errors);
        self.cursors.truncate(self.levels.pop().unwrap_or(0));
    }
}

fn is_nil(tag: &StartTag<'_>) -> bool {
    tag.attributes().any(|attribute| {
        let name = attribute.name();
        (name.namespace, name.local) == (XSI_NAMESPACE, "nil")
            && matches!(chars::trim(attribute.value()), "true" | "1")
    })
}
