//! The elements that documents start with, which the languages say in different ways.

use std::collections::HashSet;

use hedgerow_grammar::draft::{Draft, Element, Pattern};
use hedgerow_grammar::{Builder, Dialect, ExpandedName};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Result};

use crate::pool::Pool;
use crate::{Schema, root};

/// Leaves in the start of `draft` only the element that a user means by `name`.
pub(super) fn keep_only(name: &str, draft: &mut Draft, pool: &Pool) -> Result<()> {
    let grammar = pool.grammar();
    let symbol = grammar.root(&root::spell_out(name, &[pool])?)?.0;
    let found = grammar.alphabet.name(symbol);
    let is_meant = |it: &&ExpandedName| match found {
        Some(found) if grammar.dialect() == Dialect::Dtd && !draft.is_verbatim => {
            *it.local == *local_part(found)
        }
        found => found == Some(it),
    };
    let narrow = |(written, element): (&Pattern, &Element)| {
        let mut names = element.names.names().iter().chain(found).filter(is_meant);
        let name = names.find(|it| element.names.contains(it))?;
        Some(match element.names.single() {
            Some(_) => written.clone(),
            None => Pattern::Element(Box::new(Element {
                names: name.clone().into(),
                ..element.clone()
            })),
        })
    };
    let mut kept: Vec<_> = roots(draft).into_iter().filter_map(narrow).collect();
    draft.start = match kept.len() {
        0 => {
            let message = format!("the schema does not allow {} as the root", quoted(name));
            return Err(Diagnostic::error(Code::NoSchema, message).into());
        }
        1 => kept.remove(0),
        _ => Pattern::Choice(kept),
    };
    Ok(())
}

/// A DTD with only the roots of the draft that it was written from, unless it has no others.
pub(super) fn with_those_of(draft: &Draft, dtd: &Schema) -> Option<Schema> {
    let mut wanted = HashSet::new();
    for (_, element) in roots(draft) {
        let names = element.names.is_finite().then(|| element.names.names())?;
        wanted.extend(names.iter().map(|name| &*name.local));
    }
    let whole = dtd.0.pool.grammar();
    let mut builder = Builder::new(whole.dialect());
    let start = builder.import(whole, &()).start;
    let mut grammar = builder.finish(start).with_prefixes(whole.prefixes.clone());
    let mut kept = grammar.terms.alternatives(&start).to_vec();
    kept.retain(|&root| {
        let mut names = grammar.listed_names([&grammar.terms[root]]);
        names.any(|name| wanted.contains(local_part(name)))
    });
    grammar.start = grammar.terms.choice(&kept);
    (grammar.start != start).then(|| dtd.with_grammar(grammar))
}

/// The name of an element in a DTD, without its prefix.
fn local_part(name: &ExpandedName) -> &str {
    name.local.rsplit(':').next().unwrap_or_default()
}

/// Each root, with the pattern that stands for it alone: a reference, where it has a definition.
fn roots(draft: &Draft) -> Vec<(&Pattern, &Element)> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut pending = vec![(&draft.start, &draft.start)];
    while let Some((written, pattern)) = pending.pop() {
        match pattern {
            Pattern::Element(element) => found.push((written, &**element)),
            Pattern::Reference(id) if seen.insert(id) => {
                pending.push((pattern, &draft[*id].pattern))
            }
            Pattern::Documented(_, inner) => pending.push((written, inner)),
            Pattern::Wildcard(wildcard) => pending.push((written, &wildcard.meaning)),
            // Beside an element, the start can have only what comes to nothing.
            Pattern::Choice(members) | Pattern::Sequence(members) | Pattern::Shuffle(members) => {
                pending.extend(members.iter().rev().map(|member| (member, member)));
            }
            _ => {}
        }
    }
    found
}
