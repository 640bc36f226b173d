//! Schemas and queries as automata.

use std::sync::Arc;

use hedgerow_grammar::Dialect;
use hedgerow_query::caterpillar;
use hedgerow_query::mso::Side;
use hedgerow_toolbox::{self as toolbox, Detail};
use hedgerow_xml::{self as xml, Code};

use super::Automaton;
use crate::query::{Notation, Query, Resolved};
use crate::{Error, Language, Schema, Settings, WrittenSchema, root};

/// A schema, a query or a walker, to be made an automaton over the binary encoding of documents.
///
/// ```
/// use hedgerow::automata::{Export, Tree};
/// use hedgerow::{Input, Schema};
///
/// let schema = Schema::load(Input::bytes("element stock { element bin { empty }+ }"))?;
/// let automaton = Export::of_schema(&schema).run()?;
/// let tree = Tree::load(Input::bytes("stock(bin(#, #), #)"))?;
/// assert!(automaton.run(&tree)?.is_accepted());
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Export {
    source: Source,
    settings: Settings,
    root: Option<String>,
    detail: Detail,
}

#[derive(Clone, Debug)]
enum Source {
    Schema(Schema),
    Query(Query),
    Automaton(Arc<toolbox::Automaton>),
}

impl Export {
    fn new(source: Source, settings: Settings) -> Self {
        Self {
            source,
            settings,
            root: None,
            detail: Detail::Whole,
        }
    }

    /// Asks for the documents of a schema, whatever their text and their values are.
    pub fn of_schema(schema: &Schema) -> Self {
        Self::new(Source::Schema(schema.clone()), schema.0.settings.clone())
    }

    /// Asks for the documents that satisfy a formula of MSO, or for the walker of a caterpillar.
    /// The query's builder must have bound all its prefixes.
    pub fn of_query(query: &Query) -> Self {
        Self::new(Source::Query(query.clone()), Settings::new())
    }

    /// Asks for the ordinary automaton of any other. One with a ranked alphabet keeps it.
    pub fn of_automaton(automaton: &Automaton) -> Self {
        Self::new(
            Source::Automaton(Arc::clone(&automaton.inner)),
            automaton.settings.clone(),
        )
    }

    /// Sets the limits, for the export and for all that is done with its result.
    pub fn settings(mut self, settings: &Settings) -> Self {
        self.settings.clone_from(settings);
        self
    }

    /// Demands this root of a schema's documents. `name` is as for
    /// [`Validator::root`](crate::Validator::root).
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Whether to leave attributes and text out of each document. By default they are kept.
    pub fn elements_only(mut self, elements_only: bool) -> Self {
        self.detail = if elements_only {
            Detail::Elements
        } else {
            Detail::Whole
        };
        self
    }

    /// Makes the automaton.
    ///
    /// # Errors
    ///
    /// If the schema has no such root, if the query is in another notation or compares two values,
    /// or if the automaton passes the limit.
    pub fn run(&self) -> Result<Automaton, Error> {
        match &self.source {
            Source::Schema(schema) => self.schema(schema),
            Source::Query(query) => self.query(query),
            Source::Automaton(it) => {
                Automaton::make(&self.settings, |work| it.to_ranked(self.detail, work))
            }
        }
    }

    fn schema(&self, schema: &Schema) -> Result<Automaton, Error> {
        let grammar = schema.0.pool.grammar();
        // Types spell out what a DTD's prefixes and XSD's `xsi:type` mean, and keep every count.
        let is_implicit = grammar.dialect() == Dialect::Dtd
            || grammar.types.iter().any(|it| it.traits.variants.is_some());
        let spell_out =
            || WrittenSchema::new(&*schema.draft()?, Language::Hedge, None, &self.settings);
        let written = is_implicit.then(spell_out).transpose()?;
        let pool = &written
            .as_ref()
            .map_or(schema, WrittenSchema::schema)
            .0
            .pool;
        let root = root::demanded(self.root.as_deref(), pool).map_err(Error::new)?;
        Automaton::make(&self.settings, |work| {
            toolbox::Automaton::of_grammar(pool.grammar(), grammar, root, self.detail, work)
        })
    }

    fn query(&self, query: &Query) -> Result<Automaton, Error> {
        let fault = |fault| Error::new(query.fault(fault));
        if query.notation() == Notation::Caterpillar {
            let expr = caterpillar::parse(query.text(), &query.bindings([]));
            let expr = expr.map_err(|it| fault(it.into()))?;
            return Automaton::make(&self.settings, |_| {
                Ok(toolbox::Automaton::of_caterpillar(&expr))
            });
        }
        let Resolved::Mso(formula, bindings) = query.resolve([]).map_err(Error::new)? else {
            let message = "only a formula of MSO or a caterpillar can be exported as an automaton";
            return Err(Error::new(xml::Diagnostic::error(
                Code::Unsupported,
                message,
            )));
        };
        let marking = formula.automaton(Side::Upper, false, &bindings, &self.settings.limits);
        let (marking, locate) = (marking.map_err(fault)?, |span| query.location(span));
        Automaton::make(&self.settings, |work| {
            toolbox::Automaton::of_mso(&marking, formula.columns(), locate, self.detail, work)
        })
    }
}
