//! What the types of `.hedge` files mean: terms of one grammar.
//!
//! | step | module |
//! | --- | --- |
//! | read a file and those that it imports | `load`, `foreign` |
//! | resolve names | `module` |
//! | lower types, and solve tail recursion | `lower`, `definition`, `value` |
//! | keep each term to what the validator and the search can take | `store`, `attribute`, `wildcard` |
//! | say a schema as it is written, for other languages | `draft` |

mod attribute;
mod definition;
mod draft;
mod foreign;
mod load;
mod lower;
mod module;
mod store;
mod value;
mod wildcard;

use std::sync::Arc;

use hedgerow_grammar::{Builder, Grammar, NameSet, Term, TermId};
pub use hedgerow_schema::Environment;
pub(crate) use hedgerow_schema::suggest;
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Source, Span};

use self::definition::Definitions;
use self::foreign::Foreign;
use self::lower::{Leaves, Lowering};
pub use self::module::{Module, ModuleId, NameKind, Target};
pub use self::store::{Order, Store};
use crate::syntax::Type;

/// What came of reading a file.
pub struct Loaded {
    /// Its types, unless there was an error.
    pub types: Option<Types>,
    /// Every error, warning and note, those of its imports among them.
    pub diagnostics: Vec<Diagnostic>,
}

/// A file with all that it imports, and the grammar that their types are lowered into.
pub struct Types {
    modules: Arc<[Module]>,
    foreigners: Vec<Foreign>,
    definitions: Definitions,
    leaves: Leaves,
    store: Store,
    /// The `schema` of the main file.
    start: Option<TermId>,
    limits: Limits,
}

impl Types {
    /// Reads a file and its imports, and lowers every named type.
    pub fn load(source: &Arc<Source>, environment: Environment<'_>) -> Loaded {
        let mut store = Store::new(source.span(0..0), environment.limits);
        let mut diagnostics = Vec::new();
        let files = load::read(source, environment, &mut store, &mut diagnostics);
        let types = files.map(|files| {
            let modules: Arc<[Module]> = files.modules.into();
            let mut types = Self {
                definitions: Definitions::new(&modules),
                modules: Arc::clone(&modules),
                foreigners: files.foreigners,
                leaves: Leaves::default(),
                store,
                start: None,
                limits: *environment.limits,
            };
            let mut lowering = Lowering::new(&modules, &mut types);
            let start = lowering.all_definitions();
            diagnostics.extend(lowering.finish());
            Self { start, ..types }
        });
        Loaded {
            types: types.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)),
            diagnostics,
        }
    }

    /// The `.hedge` files, each after those that it imports.
    pub fn modules(&self) -> &Arc<[Module]> {
        &self.modules
    }

    /// The file that was asked for, which is the last.
    pub fn main(&self) -> ModuleId {
        ModuleId(self.modules.len() - 1)
    }

    /// The term of a type that is written in `module`, with its binders erased. One piece of syntax
    /// always gives the same term, and so does a name wherever it stands.
    pub fn lower(&mut self, module: ModuleId, written: &Type) -> Result<TermId> {
        let modules = Arc::clone(&self.modules);
        let mut lowering = Lowering::new(&modules, self);
        let term = lowering.term(module, written);
        let error = lowering.finish().into_iter().next();
        error.map_or(Ok(term), |error| Err(error.into()))
    }

    /// The term of `Any`.
    pub fn any(&self) -> TermId {
        self.store.any()
    }

    /// What makes terms as the operators of types do.
    pub fn store(&mut self) -> &mut Store {
        &mut self.store
    }

    /// What makes any other term or type.
    pub fn builder(&mut self) -> &mut Builder {
        &mut self.store.builder
    }

    /// A new element that has these names, and this inside it.
    pub fn element(&mut self, names: NameSet, inside: TermId, span: &Span) -> TermId {
        let builder = &mut self.store.builder;
        let ty = builder.declare_type(None, span.clone());
        builder.define_type(ty, inside);
        builder.element(names, ty, span.clone())
    }

    /// The grammar so far.
    pub fn grammar(&self) -> &Grammar {
        self.store.builder.grammar()
    }

    /// A copy of the grammar so far, in which every number means the same.
    pub fn snapshot(&self, start: TermId) -> Arc<Grammar> {
        Arc::new(self.described(self.store.builder.clone().finish(start)))
    }

    /// A grammar with only what these roots lead to. Its numbers are its own.
    pub fn extract(&self, start: TermId) -> Grammar {
        self.described(self.store.extract(start))
    }

    /// Whether the main file has a `schema` declaration.
    pub fn has_schema(&self) -> bool {
        self.start.is_some()
    }

    /// The main file as a schema.
    pub fn schema(&self) -> Result<Grammar> {
        Ok(self.extract(self.start.ok_or_else(|| self.no_schema())?))
    }

    fn no_schema(&self) -> Diagnostic {
        let main = &self.modules[self.main().0];
        let root = main.file.types.first().map_or("Root", |it| &it.name.text);
        Diagnostic::error(Code::NoSchema, "this file has no `schema` declaration")
            .at(main.source.span(0..0).location())
            .with_help(format!(
                "give the type of its documents, as in: schema {root}"
            ))
    }

    fn described(&self, grammar: Grammar) -> Grammar {
        let mut grammar = grammar.with_prefixes(self.modules[self.main().0].prefixes());
        grammar.other_prefixes = self.other_prefixes().collect();
        grammar
    }

    /// The prefixes of all the files.
    fn other_prefixes(&self) -> impl Iterator<Item = (String, String)> {
        let foreign = self.foreigners.iter().flat_map(|it| it.prefixes.clone());
        self.modules
            .iter()
            .flat_map(Module::prefixes)
            .chain(foreign)
    }
}

/// Checks that a term can be the type of a document.
fn check_roots(term: TermId, grammar: &Grammar, span: &Span) -> Result<()> {
    let roots = grammar.terms.alternatives(&term);
    if roots
        .iter()
        .all(|&it| matches!(grammar.terms[it], Term::Element(_)))
    {
        return Ok(());
    }
    let error = span.error("a schema must be one element, or a choice of elements");
    let help = "a document has exactly one root; to allow any, write: schema ~[Any]";
    Err(error.with_help(help).into())
}
