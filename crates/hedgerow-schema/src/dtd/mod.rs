//! DTDs. The XML reader parses them; this checks their declarations and builds the grammar.
//!
//! A DTD knows nothing of namespaces, so its names are qualified names in no namespace.

mod attribute;
mod constraint;
mod draft;
mod models;
mod module;

use foldhash::HashMap;
use hedgerow_grammar::{Builder, Count, Dialect, ExpandedName, Grammar, TermId, Traits};
use hedgerow_values::ValueSet;
use hedgerow_xml::Span;
use hedgerow_xml::dtd::{Content, Dtd, Occurrence, Particle, Term};

pub use self::draft::{draft, transcript};
pub use self::models::models;
use crate::Loaded;

/// The grammar of a DTD, in which any declared element may be the root.
///
/// A DTD that only breaks validity constraints still has a grammar, so that a document can be
/// checked too. One with an unread part has none. The DTD's notes are left to whoever read it.
pub fn lower(dtd: &Dtd) -> Loaded {
    if let Some(unread) = &dtd.unread {
        return Box::new(unread.clone()).into();
    }
    Loaded {
        grammar: Some(grammar(dtd)),
        diagnostics: constraint::check(dtd),
    }
}

fn grammar(dtd: &Dtd) -> Grammar {
    let mut lowering = Lowering {
        builder: Builder::new(Dialect::Dtd),
        elements: HashMap::default(),
    };
    let mut types = Vec::new();
    let mut declared = Vec::new();
    for (name, declaration) in &dtd.elements {
        let span = &declaration.span;
        let ty = lowering
            .builder
            .declare_type(Some(expanded(name)), span.clone());
        let element = lowering.builder.element(expanded(name), ty, span.clone());
        lowering.elements.insert(name, element);
        types.push(ty);
        declared.push(element);
    }
    let start = lowering.builder.choice(&declared);
    let any = lowering.mixed(declared);
    for ((name, declaration), ty) in dtd.elements.iter().zip(types) {
        let list = dtd.attributes.get(name).into_iter().flatten();
        let defaults = list
            .clone()
            .filter_map(|(name, it)| attribute::default_namespace(name, it));
        let traits = Traits {
            attribute_defaults: defaults.collect(),
            ..Traits::default()
        };
        lowering.builder.describe_type(ty, traits);
        let attributes: Vec<_> = list
            .map(|(name, it)| attribute::lower(&mut lowering.builder, name, it))
            .collect();
        // Attributes come in any order, and taking one from a shuffle makes few new terms.
        let attributes = lowering.builder.shuffle(&attributes);
        let children = match &declaration.content {
            Content::Empty => lowering.builder.value(ValueSet::empty_string()),
            Content::Any => any,
            Content::Mixed(names) => {
                let members = names
                    .iter()
                    .map(|it| lowering.element(&it.text, &it.span))
                    .collect();
                lowering.mixed(members)
            }
            Content::Children(model) => lowering.children(model),
        };
        let content = lowering.builder.sequence(&[attributes, children]);
        lowering.builder.define_type(ty, content);
    }
    lowering.builder.finish(start)
}

fn count(occurrence: Occurrence) -> Count {
    match occurrence {
        Occurrence::Once => Count::ONCE,
        Occurrence::Optional => Count::OPTIONAL,
        Occurrence::ZeroOrMore => Count::ZERO_OR_MORE,
        Occurrence::OneOrMore => Count::ONE_OR_MORE,
    }
}

fn expanded(name: &str) -> ExpandedName {
    ExpandedName::new("", name)
}

struct Lowering<'d> {
    builder: Builder,
    elements: HashMap<&'d str, TermId>,
}

impl<'d> Lowering<'d> {
    /// The element that a model names. If it is not declared, nothing is valid as its content.
    fn element(&mut self, name: &'d str, span: &Span) -> TermId {
        *self.elements.entry(name).or_insert_with(|| {
            let ty = self
                .builder
                .declare_type(Some(expanded(name)), span.clone());
            self.builder.element(expanded(name), ty, span.clone())
        })
    }

    fn mixed(&mut self, mut members: Vec<TermId>) -> TermId {
        if members.is_empty() {
            return TermId::TEXT;
        }
        members.push(TermId::TEXT);
        let any_one = self.builder.choice(&members);
        self.builder.repeat(any_one, Count::ZERO_OR_MORE)
    }

    fn children(&mut self, model: &'d [Particle]) -> TermId {
        let mut stack = Vec::new();
        for particle in model {
            let (term, members) = match particle.term {
                Term::Element(ref name) => (self.element(name, &particle.span), 0),
                Term::Sequence(count) => {
                    (self.builder.sequence(&stack[stack.len() - count..]), count)
                }
                Term::Choice(count) => (self.builder.choice(&stack[stack.len() - count..]), count),
            };
            stack.truncate(stack.len() - members);
            stack.push(self.builder.repeat(term, count(particle.occurrence)));
        }
        self.builder.sequence(&stack)
    }
}
