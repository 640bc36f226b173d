//! `.hedge` files, which are schemas, libraries of types, or programs.

use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_lang::program::{self, Program};
use hedgerow_lang::types::{Environment, Loaded, Types};
use hedgerow_xml::{self as xml, Source};

use crate::Settings;

/// Reads a file with its imports.
pub(crate) fn load(source: &Arc<Source>, settings: &Settings) -> Loaded {
    Types::load(source, environment(settings))
}

pub(crate) fn environment(settings: &Settings) -> Environment<'_> {
    Environment {
        resolver: &settings.resolver,
        limits: &settings.limits,
        lenient: settings.lenient,
    }
}

/// A file as a schema, for which it needs a `schema` declaration.
pub(crate) fn schema(loaded: Loaded) -> hedgerow_schema::Loaded {
    let mut diagnostics = loaded.diagnostics;
    let grammar = loaded.types.as_ref().map(Types::schema).transpose();
    let keep = |error: Box<xml::Diagnostic>| {
        diagnostics.push(*error);
        None
    };
    hedgerow_schema::Loaded {
        grammar: grammar.unwrap_or_else(keep),
        diagnostics,
    }
}

/// Reads a correct schema again, as its author wrote it.
pub(crate) fn draft(source: &Arc<Source>, settings: &Settings) -> xml::Result<Draft> {
    let Loaded { types, diagnostics } = load(source, settings);
    match (
        types,
        diagnostics.into_iter().find(xml::Diagnostic::is_error),
    ) {
        (Some(mut types), _) => types.draft(environment(settings)),
        (None, Some(error)) => Err(error.into()),
        (None, None) => unreachable!("only an error leaves no types"),
    }
}

/// Adds the errors and warnings of a file's functions and transducers. Gives its program, or else
/// why it cannot be run, unless an error says so already.
pub(crate) fn typecheck(
    loaded: &mut Loaded,
    settings: &Settings,
) -> Result<Program, Option<Box<xml::Diagnostic>>> {
    let checked = program::check(loaded.types.as_mut().ok_or(None)?, &settings.limits);
    loaded.diagnostics.extend(checked.diagnostics);
    checked.program
}

/// A file as `check` sees it: all that is wrong with it, and its grammar if it is also a schema.
pub(crate) fn checked(source: &Arc<Source>, settings: &Settings) -> hedgerow_schema::Loaded {
    let mut loaded = load(source, settings);
    let schemas = loaded.types.iter().filter(|types| types.has_schema());
    let grammar = schemas.filter_map(|types| types.schema().ok()).next();
    // A file need not have a `main`.
    let _ = typecheck(&mut loaded, settings);
    hedgerow_schema::Loaded {
        grammar,
        diagnostics: loaded.diagnostics,
    }
}
