//! Finds the element that a user demands as the root.

use hedgerow_grammar::{Dialect, Root};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Reader, Result};

use crate::pool::Pool;

/// Refuses a name that can fit no document.
pub(crate) fn check(name: &str, pool: &Pool) -> Result<()> {
    let name = match prefixed(name, pool) {
        None => name.to_owned(),
        Some(parts) => match expand(parts, &pool.grammar().prefixes) {
            Some(expanded) => expanded,
            None => return Ok(()),
        },
    };
    pool.grammar().root(&name).map(drop)
}

/// The schema's prefixes come first, so that a document cannot change what they mean.
pub(crate) fn find(name: &str, pool: &Pool, reader: &mut Reader<'_>) -> Result<Root> {
    let Some(parts @ (prefix, local)) = prefixed(name, pool) else {
        return pool.grammar().root(name);
    };
    if let Some(expanded) = expand(parts, &pool.grammar().prefixes) {
        return pool.grammar().root(&expanded);
    }
    let tag = reader.peek()?.root;
    expand(parts, &tag.prefixes)
        .ok_or_else(|| unbound("neither the schema nor this tag", prefix, local))
        .and_then(|expanded| pool.grammar().root(&expanded))
        .map_err(|error| error.at(tag.location).into())
}

/// The root that is demanded of a schema's documents, if one is.
pub(crate) fn demanded(name: Option<&str>, pool: &Pool) -> Result<Option<Root>> {
    let find = |name| pool.grammar().root(&spell_out(name, &[pool])?);
    name.map(find).transpose()
}

/// `name` without its prefix, for the first of one or two schemas. Either may bind the prefix.
pub(crate) fn spell_out(name: &str, pools: &[&Pool]) -> Result<String> {
    let Some(parts @ (prefix, local)) = prefixed(name, pools[0]) else {
        return Ok(name.to_owned());
    };
    let expanded = pools
        .iter()
        .find_map(|pool| expand(parts, &pool.grammar().prefixes));
    let subject = if pools.len() == 1 {
        "nothing in the schema"
    } else {
        "neither schema"
    };
    expanded.ok_or_else(|| unbound(subject, prefix, local))
}

fn unbound(subject: &str, prefix: &str, local: &str) -> Box<Diagnostic> {
    let message = format!("{subject} binds the prefix {}", quoted(prefix));
    let help = format!("write the root's name as `{{uri}}{local}`, or as `{local}` alone");
    Box::new(Diagnostic::error(Code::NoSchema, message).with_help(help))
}

/// The two parts of `name`, if it has a prefix that stands for a namespace.
fn prefixed<'n>(name: &'n str, pool: &Pool) -> Option<(&'n str, &'n str)> {
    let is_literal = name.starts_with('{') || pool.grammar().dialect() == Dialect::Dtd;
    name.split_once(':').filter(|_| !is_literal)
}

fn expand((prefix, local): (&str, &str), prefixes: &[(String, String)]) -> Option<String> {
    let (_, namespace) = prefixes.iter().find(|(bound, _)| bound == prefix)?;
    Some(format!("{{{namespace}}}{local}"))
}
