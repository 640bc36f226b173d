//! Datatypes: the built-in ones, and facets, enumerations and lists.

use hedgerow_grammar::Count;
use hedgerow_schema::{constant_error, facet_error, suggest};
use hedgerow_values::{
    Builtin, Context, Datatype, Facet, NoContext, Restriction, SetKind, TokenPattern, ValueSet,
    Variety,
};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Limits, Result, Span, with_stack};

use super::lower::Lowering;
use super::module::ModuleId;
use crate::syntax::{self, Type, TypeKind};

/// The datatype of this name. After `xs.` it is the same, for a file whose own type has the name.
pub(super) fn builtin(name: &str) -> Option<ValueSet> {
    let name = name.strip_prefix("xs.").unwrap_or(name);
    let is_named = |it: &Builtin| it.name().eq_ignore_ascii_case(name) && it.capitalised() == name;
    let builtin = Builtin::ALL.into_iter().find(is_named)?;
    Some(ValueSet::of(Datatype::builtin(builtin)))
}

/// The texts that are this one but for whitespace.
pub(super) fn literal(text: &str, span: &Span) -> Result<ValueSet> {
    constant(&Datatype::builtin(Builtin::Token), text, span, &NoContext)
}

fn constant(datatype: &Datatype, text: &str, span: &Span, scope: &dyn Context) -> Result<ValueSet> {
    ValueSet::constant(datatype.clone(), text, scope).map_err(|it| constant_error(text, &it, span))
}

/// The texts of `base`, which is written at `span`, that have one of these values.
pub(super) fn enumerated(
    base: &ValueSet,
    span: &Span,
    texts: &[(String, Span)],
    scope: &dyn Context,
) -> Result<ValueSet> {
    let Some(datatype) = datatype(base, span)? else {
        return Ok(ValueSet::nothing());
    };
    let members = texts
        .iter()
        .map(|(text, span)| constant(&datatype, text, span, scope));
    Ok(ValueSet::union(members.collect::<Result<Vec<_>>>()?))
}

/// The texts of `base`, which is written at `span`, that meet all the facets.
pub(super) fn restricted(
    base: &ValueSet,
    span: &Span,
    facets: &[syntax::Facet],
    limits: &Limits,
) -> Result<ValueSet> {
    let Some(mut datatype) = datatype(base, span)? else {
        return Ok(ValueSet::nothing());
    };
    // The patterns of one step would be alternatives.
    let (patterns, others): (Vec<_>, Vec<_>) =
        facets.iter().partition(|it| it.name.text == "pattern");
    for step in others.chunks(usize::MAX).chain(patterns.chunks(1)) {
        let mut restriction = Restriction::of(&datatype)
            .max_nesting(limits.type_depth)
            .max_pattern_steps(limits.pattern_steps);
        for written in step {
            let added = restriction.add(facet(written)?, &written.value, false, &NoContext);
            added.map_err(|error| facet_error(&error, &written.span))?;
        }
        datatype = restriction.finish().map_err(|error| {
            let blamed = step.iter().find(|it| it.name.text == error.facet().name());
            facet_error(&error, blamed.map_or(span, |it| &it.name.span))
        })?;
    }
    Ok(ValueSet::of(datatype))
}

/// The datatype whose texts these are, unless there are none.
fn datatype(values: &ValueSet, span: &Span) -> Result<Option<Datatype>> {
    let error = || {
        let error = span.error("this is not a datatype, nor a choice or a plain list of datatypes");
        error.with_help("narrow it with `&`, as in: T & Token{maxLength = 8}")
    };
    match values.is_nothing() {
        true => Ok(None),
        false => Ok(Some(as_datatype(values).ok_or_else(error)?)),
    }
}

fn as_datatype(values: &ValueSet) -> Option<Datatype> {
    match values.kind() {
        SetKind::Any => Some(Datatype::builtin(Builtin::String)),
        SetKind::Datatype(datatype) => Some(datatype.clone()),
        SetKind::Constants(datatype, constants) => {
            let is_plain = constants
                .iter()
                .all(|(value, _)| value.expanded_name().is_none());
            let facets = constants.iter().map(|(_, text)| (Facet::Enumeration, text));
            is_plain.then(|| datatype.restricted(facets))?
        }
        SetKind::Union(members) => Some(Datatype::union(
            members.iter().map(as_datatype).collect::<Option<_>>()?,
        )),
        _ => None,
    }
}

fn facet(written: &syntax::Facet) -> Result<Facet> {
    let name = &written.name;
    let error = || {
        name.span
            .error(format!("{} is not a facet", quoted(&name.text)))
    };
    match Facet::from_name(&name.text) {
        Some(Facet::Enumeration) => Err(error()
            .with_help("list the values in parentheses, as in Integer(1 | 2)")
            .into()),
        Some(facet) => Ok(facet),
        None => Err(suggest(error(), &name.text, Facet::ALL.map(Facet::name)).into()),
    }
}

impl<'a> Lowering<'a> {
    /// The texts whose words match a type. So many of one datatype are a list as in XSD.
    pub(super) fn list(&mut self, module: ModuleId, words: &'a Type) -> Result<ValueSet> {
        match &words.kind {
            TypeKind::Repeat(item, count) if !is_structured(item) => {
                let item = self.word(module, item)?;
                let list = as_datatype(&item).and_then(|it| counted_list(&it, *count));
                Ok(list.map_or_else(
                    || ValueSet::tokens(repeated(token(item), *count)),
                    ValueSet::of,
                ))
            }
            _ if is_structured(words) => Ok(ValueSet::tokens(self.words(module, words)?)),
            _ => {
                let error = words.span.error("this list would have exactly one item");
                Err(error
                    .with_help("say how many it has, as in List(Integer*)")
                    .into())
            }
        }
    }

    fn word(&mut self, module: ModuleId, written: &'a Type) -> Result<ValueSet> {
        self.values(module, written, "a list holds only values")
    }

    fn words(&mut self, module: ModuleId, written: &'a Type) -> Result<TokenPattern> {
        with_stack(|| match &written.kind {
            TypeKind::Sequence(parts) => self.halves(module, parts, TokenPattern::sequence),
            TypeKind::Choice(parts) if is_structured(written) => {
                self.halves(module, parts, TokenPattern::choice)
            }
            TypeKind::Repeat(body, count) => Ok(repeated(self.words(module, body)?, *count)),
            TypeKind::Shuffle(_) => Err(written
                .span
                .error("the items of a list cannot be shuffled")
                .into()),
            _ => Ok(token(self.word(module, written)?)),
        })
    }

    fn halves(
        &mut self,
        module: ModuleId,
        parts: &'a [Type],
        join: fn(TokenPattern, TokenPattern) -> TokenPattern,
    ) -> Result<TokenPattern> {
        if let [only] = parts {
            return self.words(module, only);
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        Ok(join(
            self.halves(module, left, join)?,
            self.halves(module, right, join)?,
        ))
    }
}

/// Whether a type in a list is written as more than one word, or as none.
fn is_structured(written: &Type) -> bool {
    match &written.kind {
        TypeKind::Empty | TypeKind::Sequence(_) | TypeKind::Shuffle(_) | TypeKind::Repeat(..) => {
            true
        }
        TypeKind::Choice(parts) => with_stack(|| parts.iter().any(is_structured)),
        _ => false,
    }
}

/// One word of a set, or none if the set is written as optional. A list gives all its words.
fn token(values: ValueSet) -> TokenPattern {
    if let Some(words) = spliced(&values) {
        return words;
    }
    let SetKind::Union(members) = values.kind() else {
        return TokenPattern::token(values);
    };
    let single = members.iter().filter(|it| spliced(it).is_none()).cloned();
    let single = TokenPattern::token(ValueSet::union(single));
    members
        .iter()
        .filter_map(spliced)
        .fold(single, TokenPattern::choice)
}

/// The words of a set that is empty text or a list, unless that has a pattern or is built in.
fn spliced(values: &ValueSet) -> Option<TokenPattern> {
    match values.kind() {
        SetKind::Blank => Some(TokenPattern::empty()),
        SetKind::Tokens(words) => Some(words.clone()),
        SetKind::Datatype(list) if list.nearest_builtin() == Builtin::AnySimpleType => {
            let (Variety::List(item), facets) = (list.variety(), list.facets()) else {
                return None;
            };
            let (min, max) = facets.lengths();
            let count = Count { min, max };
            let is_plain = facets.patterns.is_empty() && facets.enumeration.is_none();
            is_plain.then(|| repeated(TokenPattern::token(ValueSet::of(item.clone())), count))
        }
        _ => None,
    }
}

fn counted_list(item: &Datatype, count: Count) -> Option<Datatype> {
    let bounds = [
        (Facet::MinLength, count.min, 0),
        (Facet::MaxLength, count.max, Count::UNBOUNDED),
    ];
    let given = bounds.into_iter().filter(|(_, bound, none)| bound != none);
    Datatype::list(item)
        .ok()?
        .restricted(given.map(|(facet, bound, _)| (facet, bound.to_string())))
}

fn repeated(body: TokenPattern, count: Count) -> TokenPattern {
    let optional = |it| TokenPattern::choice(it, TokenPattern::empty());
    let more = TokenPattern::one_or_more(body.clone());
    match (count.min, count.max) {
        (0, Count::UNBOUNDED) => optional(more),
        (min, Count::UNBOUNDED) => TokenPattern::sequence(power(&body, min - 1), more),
        (min, max) => TokenPattern::sequence(power(&body, min), power(&optional(body), max - min)),
    }
}

/// So many copies, by squaring. The halves are shared.
fn power(body: &TokenPattern, times: u64) -> TokenPattern {
    if times == 0 {
        return TokenPattern::empty();
    }
    let half = power(body, times / 2);
    let even = TokenPattern::sequence(half.clone(), half);
    match times % 2 {
        0 => even,
        _ => TokenPattern::sequence(body.clone(), even),
    }
}
