//! `xsi:type`: an element's choice among the variants of its type.

use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Attribute, Code, Context, Diagnostic, StartTag, chars};

use super::Validator;
use super::spelling::Bearer;
use crate::automaton::Thread;
use crate::id::{StateId, Symbol};
use crate::{ExpandedName, TypeId};

/// How an element starts.
pub(super) struct Beginning {
    /// It is dead if the element cannot be checked.
    pub(super) state: StateId,
    /// What is wrong with its `xsi:type`.
    pub(super) error: Option<Diagnostic>,
}

impl Validator<'_> {
    /// The tag's `xsi:type`, if the grammar gives that a meaning.
    #[inline(always)]
    pub(super) fn xsi_type<'t>(&self, tag: &'t StartTag<'_>) -> Option<Attribute<'t>> {
        let Symbol(wanted) = self.grammar.xsi_type?;
        tag.attributes()
            .find(|attribute| attribute.symbol() == wanted)
    }

    /// Whether the attribute is an `xsi:type` that [`Self::begin`] has dealt with.
    pub(super) fn chose_variant(&self, attribute: &Attribute<'_>) -> bool {
        let mut threads = self.run.automaton.states.threads(self.run.state).iter();
        self.grammar.xsi_type == Some(Symbol(attribute.symbol()))
            && threads.any(|thread| self.grammar[thread.ty].traits.variants.is_some())
    }

    /// Starts an element that may have any of these types.
    pub(super) fn begin(
        &mut self,
        types: &[TypeId],
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Beginning {
        let grammar = self.grammar;
        let selectable = types
            .iter()
            .find(|&&ty| grammar[ty].traits.variants.is_some());
        let (Some(attribute), Some(&declared)) = (self.xsi_type(tag), selectable) else {
            return Beginning {
                state: self.run.automaton.states.initial(types),
                error: None,
            };
        };
        let name = resolved(attribute.value(), context);
        let symbol = name
            .as_ref()
            .ok()
            .map(|&(namespace, local)| grammar.alphabet.symbol(namespace, local));
        let mut error = None;
        let choose = |ty: TypeId| match grammar[ty].traits.variants {
            Some(_) => grammar.variant(ty, symbol?),
            None => Some(ty),
        };
        let mut chosen: Vec<_> = types
            .iter()
            .filter_map(|&ty| Some((ty, choose(ty)?)))
            .collect();
        if chosen.is_empty() {
            // The content is most likely right for the type that is named, wherever that belongs.
            let elsewhere = symbol.and_then(|symbol| grammar.any_variant(symbol));
            chosen.extend(elsewhere.map(|variant| (declared, variant)));
            let found = self.no_such_variant(
                declared,
                name,
                elsewhere.is_some(),
                attribute.value(),
                tag,
                context,
            );
            error = Some(found.at(context.location(attribute.value_range())));
        }
        self.variant = chosen.first().map(|&(_, variant)| variant);
        let thread = |(ty, variant): (TypeId, TypeId)| Thread {
            ty,
            rest: grammar[variant].content,
        };
        Beginning {
            state: self
                .run
                .automaton
                .states
                .intern(chosen.into_iter().map(thread).collect()),
            error,
        }
    }

    fn no_such_variant(
        &self,
        declared: TypeId,
        name: Result<(&str, &str), String>,
        exists: bool,
        written: &str,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Diagnostic {
        let (written, element) = (quoted(written), quoted(tag.name().qualified));
        let error = |fault: &str| {
            Diagnostic::error(
                Code::InvalidType,
                format!("xsi:type {written} of {element} {fault}"),
            )
        };
        let local = match name {
            Ok((_, local)) => local,
            Err(fault) => return error(&fault),
        };
        let names = || self.variant_names(declared);
        let near = names().find(|it| *it.local == *local).or_else(|| {
            let near = phrase::nearest(local, names().map(|it| &*it.local))?;
            names().find(|it| *it.local == *near)
        });
        let fault = match (exists, &self.grammar[declared].name) {
            (false, _) => "names no type that an element can have".to_owned(),
            (true, Some(base)) => {
                format!("is not derived from {}, or is blocked", quoted(&base.local))
            }
            (true, None) => "is not derived from its anonymous type".to_owned(),
        };
        let advice = match near {
            Some(near) => format!(
                "did you mean {}?",
                self.spelling.name(near, Bearer::Element, context)
            ),
            None => self.variant_advice(declared, context),
        };
        error(&format!("{fault}; {advice}"))
    }

    fn variant_names(&self, ty: TypeId) -> impl Iterator<Item = &ExpandedName> {
        self.grammar
            .variants_of(ty)
            .iter()
            .filter_map(|&(symbol, _)| self.grammar.alphabet.name(symbol))
    }

    /// "expected `a` or `b`".
    pub(super) fn variant_advice(&self, ty: TypeId, context: &Context<'_>) -> String {
        let spell = |name| self.spelling.name(name, Bearer::Element, context);
        match &*self.variant_names(ty).map(spell).collect::<Vec<_>>() {
            [] => "no type can be named here".to_owned(),
            names => format!("expected {}", phrase::one_of(names)),
        }
    }
}

/// The namespace and local part of a qualified name, or what is wrong with it.
fn resolved<'a>(text: &'a str, context: &'a Context<'_>) -> Result<(&'a str, &'a str), String> {
    let (prefix, local) = chars::split_qname(chars::trim(text)).ok_or("is not a qualified name")?;
    match context.namespace(prefix) {
        Some(namespace) => Ok((namespace, local)),
        None if prefix.is_empty() => Ok(("", local)),
        None => Err(format!(
            "has the prefix {}, which is not declared",
            quoted(prefix)
        )),
    }
}
