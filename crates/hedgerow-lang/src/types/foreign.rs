//! An imported DTD, XSD or RELAX NG schema, and the types that it offers by name.

use std::collections::BTreeMap;
use std::slice;
use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_grammar::qualified::DtdNames;
use hedgerow_grammar::{
    Builder, Dialect, Element, ExpandedName, Grammar, Parts, Renaming, Term, TermId, TypeId,
};
use hedgerow_schema::language::Language;
use hedgerow_schema::{Environment, suggest};
use hedgerow_xml::phrase::{self, quoted, quoted_path};
use hedgerow_xml::{Result, Source, Span, XSI_NAMESPACE};

use super::lower::Meaning;

/// A schema that has been copied into the common grammar.
pub(super) struct Foreign {
    source: Arc<Source>,
    language: Language,
    pub(super) prefixes: Vec<(String, String)>,
    /// The choice of its roots.
    pub(super) start: TermId,
    /// By local name.
    offers: BTreeMap<Arc<str>, Namesakes>,
}

/// By rank and namespace.
type Namesakes = BTreeMap<(Rank, Arc<str>), Offer>;

/// What a name can be the name of. The first that has it wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// A global element, or a root of RELAX NG.
    Global,
    /// A type of XSD, or a definition of RELAX NG that is one element.
    Definition,
    /// Any other element of RELAX NG.
    Inner,
}

enum Offer {
    /// Any one of these.
    Elements(Vec<TermId>),
    /// The attributes and content of this type.
    Content(TypeId),
}

impl Foreign {
    /// Reads it again, as its author wrote it.
    pub(super) fn draft(&self, environment: Environment<'_>) -> Result<Draft> {
        hedgerow_schema::draft(self.language, slice::from_ref(&self.source), environment)
    }

    /// Copies `grammar`. A DTD is read with namespaces, which fails if it leaves a prefix unbound.
    pub(super) fn new(
        source: Arc<Source>,
        language: Language,
        grammar: &Grammar,
        builder: &mut Builder,
    ) -> Result<Self> {
        let dtd = (grammar.dialect() == Dialect::Dtd).then(|| DtdNames::new(grammar, &[]));
        let (renaming, prefixes): (&dyn Renaming, _) = match &dtd {
            Some(dtd) => dtd
                .assumptions(grammar)
                .map(|_| (dtd as _, dtd.prefixes()))?,
            None => (
                &(),
                [&grammar.prefixes[..], &grammar.other_prefixes].concat(),
            ),
        };
        let first = builder.grammar().types.len();
        let copies = builder.import_terms(grammar, renaming);
        let mut foreign = Self {
            source,
            language,
            prefixes,
            start: copies[grammar.start.index()],
            offers: BTreeMap::new(),
        };
        let common = builder.grammar();
        let mut roots = common.terms.alternatives(&foreign.start).to_vec();
        foreign.offer_elements(Rank::Global, &roots, common);
        match language {
            Language::Xsd => foreign.offer_types(first, common),
            Language::Dtd => {}
            _ => foreign.offer_elements(Rank::Inner, &copies, common),
        }
        roots.retain(|&root| {
            let mut names = common.listed_names([&common.terms[root]]);
            names.all(|name| dtd.as_ref().is_none_or(|it| it.can_be_root(name)))
        });
        foreign.start = builder.choice(&roots);
        Ok(foreign)
    }

    fn offer_elements(&mut self, rank: Rank, terms: &[TermId], grammar: &Grammar) {
        for &term in terms {
            let Term::Element(id) = grammar.terms[term] else {
                continue;
            };
            let Element { names, ty, .. } = &grammar[id];
            let tag = names.set.single().map(|name| (rank, name));
            let defined = grammar[*ty].name().filter(|_| rank == Rank::Inner);
            for (rank, name) in tag
                .into_iter()
                .chain(defined.map(|it| (Rank::Definition, it)))
            {
                if let Offer::Elements(all) = self.offer(rank, name, Offer::Elements(Vec::new())) {
                    all.push(term);
                }
            }
        }
    }

    /// Each named type, in a use to which no declaration adds anything.
    fn offer_types(&mut self, first: usize, grammar: &Grammar) {
        for ty in (first..grammar.types.len()).map(TypeId::new) {
            let (own, traits) = (&grammar[ty], &grammar[ty].traits);
            let is_plain = !traits.nillable && traits.default.is_none();
            let is_variant = traits.variants.is_none() && own.content != TermId::NOTHING;
            if let Some(name) = own.name().filter(|_| is_plain && is_variant) {
                self.offer(Rank::Definition, name, Offer::Content(ty));
            }
        }
    }

    fn offer(&mut self, rank: Rank, name: &ExpandedName, first: Offer) -> &mut Offer {
        let namesakes = self.offers.entry(Arc::clone(&name.local)).or_default();
        namesakes
            .entry((rank, Arc::clone(&name.namespace)))
            .or_insert(first)
    }

    /// What has this local name, in `namespace` or else in the only one that has it.
    pub(super) fn find(
        &self,
        namespace: Option<&str>,
        local: &str,
        span: &Span,
        builder: &mut Builder,
    ) -> Result<Meaning> {
        let file = quoted_path(self.source.origin().name());
        let namesakes = self.offers.get(local).into_iter().flatten();
        let fits = namesakes.filter(|((_, own), _)| namespace.is_none_or(|it| *it == **own));
        let mut fits = Vec::from_iter(fits);
        let best = fits.first().map(|((rank, _), _)| *rank);
        fits.retain(|((rank, _), _)| Some(*rank) == best);
        match *fits {
            [(_, Offer::Elements(terms))] => Ok(Meaning::Term(builder.choice(terms))),
            [(_, &Offer::Content(ty))] => Ok(content(ty, builder)),
            [] => {
                let name = ExpandedName::new(namespace.unwrap_or_default(), local).to_string();
                let what = match self.language {
                    Language::Xsd => "global element or named type",
                    _ => "element",
                };
                let error = span.error(format!("{file} has no {what} {}", quoted_path(&name)));
                Err(match self.offers.contains_key(local) {
                    true => error.with_help("it has one in another namespace"),
                    false => suggest(error, local, self.offers.keys().map(|it| &**it)),
                }
                .into())
            }
            _ => {
                let homes = Vec::from_iter(fits.iter().map(|((_, it), _)| quoted_path(it)));
                let (name, homes) = (quoted(local), phrase::all_of(&homes));
                let error = span.error(format!("{file} has {name} in the namespaces {homes}"));
                let help =
                    format!("declare a prefix for one, and write it after the dot: .p:{local}");
                Err(error.with_help(help).into())
            }
        }
    }
}

/// The content of a type of XSD, without the `xsi` attributes that any element may have.
fn content(ty: TypeId, builder: &mut Builder) -> Meaning {
    let own = &builder.grammar()[ty];
    let (content, values) = (own.content, own.traits.values.clone());
    let term = builder.replace(content, Parts::ATTRIBUTES, |builder, leaf| {
        let grammar = builder.grammar();
        let mut names = grammar.listed_names([&grammar.terms[leaf]]);
        match names.any(|name| *name.namespace == *XSI_NAMESPACE) {
            true => TermId::NOTHING,
            false => leaf,
        }
    });
    match values {
        Some(values) if !builder.grammar().terms.has(term, Parts::ATTRIBUTES) => {
            Meaning::Values(values)
        }
        _ => Meaning::Term(term),
    }
}
