//! Checks and stores the attributes of an element of a schema document.

use std::ops::Range;

use hedgerow_values::{Builtin, Datatype, NoContext, WhiteSpace};
use hedgerow_xml::phrase::{nearest, one_of, quoted};
use hedgerow_xml::{Context, Name, StartTag, XML_NAMESPACE};

use super::Parser;
use crate::xsd::component::XSD_NAMESPACE;
use crate::xsd::syntax::form::Form;
use crate::xsd::syntax::literal::Literal;
use crate::xsd::syntax::{AttributeData, Key, Tag, version};

/// What a name means, worked out once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Symbol {
    Tag(Tag),
    Key(Key),
    /// Any other name in no namespace, or in that of XSD.
    Unknown,
    /// `xml:lang`
    Language,
    /// A `vc:` attribute.
    Condition,
    Foreign,
}

impl Symbol {
    pub(super) fn of(name: Name<'_>) -> Self {
        match name.namespace {
            "" => Key::from_name(name.local).map_or(Self::Unknown, Self::Key),
            XSD_NAMESPACE => Tag::from_name(name.local).map_or(Self::Unknown, Self::Tag),
            XML_NAMESPACE if name.local == "lang" => Self::Language,
            version::NAMESPACE => Self::Condition,
            _ => Self::Foreign,
        }
    }

    pub(super) fn tag(self) -> Option<Tag> {
        match self {
            Self::Tag(tag) => Some(tag),
            _ => None,
        }
    }
}

impl Parser<'_> {
    pub(super) fn read_attributes(
        &mut self,
        start: &StartTag<'_>,
        node: usize,
        form: Form,
        context: &Context<'_>,
    ) {
        for attribute in start.attributes() {
            let range = || context.document_range(attribute.range());
            match self.symbols[attribute.symbol() as usize] {
                Symbol::Foreign | Symbol::Condition => {}
                Symbol::Language => self.check_language(attribute.value(), range()),
                Symbol::Key(key) if form.allows(key) => {
                    self.store(node, key, attribute.value(), range())
                }
                _ => {
                    self.refuse(node, form, attribute.name(), range());
                    // It may have been meant as the name.
                    self.document.lost_names.insert(attribute.value().into());
                }
            }
        }
        self.document.nodes[node].attributes.end = self.document.attributes.len();
        let element = self.document.node(node);
        let missing = form.required.iter().find(|&&key| !element.has(key));
        if let Some(key) = missing.filter(|_| !element.is_damaged()) {
            let or_ref = if *key == Key::Name && form.allows(Key::Ref) {
                " or `ref`"
            } else {
                ""
            };
            let message = format!(
                "{}{} lacks the attribute {key}{or_ref}",
                element.tag(),
                form.place
            );
            self.damage(element.error(message));
        }
    }

    fn store(&mut self, node: usize, key: Key, written: &str, span: Range<usize>) {
        let element = self.document.node(node);
        let literal = Literal::of(key, element.tag());
        let text = match literal {
            Literal::Verbatim => written.into(),
            _ => WhiteSpace::Collapse.normalize(written),
        };
        let value = match literal.check(&text, &element) {
            Ok(()) => {
                let strings = &mut self.document.strings;
                strings.push_str(&text);
                Some(strings.len() - text.len()..strings.len())
            }
            Err(fault) => {
                let span = self.span(span.clone());
                self.report
                    .error(if key == Key::SubstitutionGroup && text.contains(' ') {
                        version::later(&span, "a list of heads in `substitutionGroup`")
                    } else {
                        span.error(format!("the value {} of {key} {fault}", quoted(&text)))
                    });
                if key == Key::Name {
                    let local = text.rsplit(':').next().unwrap_or_default();
                    self.document.lost_names.insert(local.into());
                }
                None
            }
        };
        if key == Key::Id && value.is_some() {
            self.check_id(&text, span.clone());
        }
        self.document
            .attributes
            .push(AttributeData { key, value, span });
    }

    fn check_id(&mut self, id: &str, range: Range<usize>) {
        if let Some(first) = self.ids.insert(id.into(), range.clone()) {
            let error = self
                .span(range)
                .error(format!("the id {} is used twice", quoted(id)));
            self.report
                .error(error.with_related("also used here", self.span(first).location()));
        }
    }

    fn check_language(&mut self, value: &str, range: Range<usize>) {
        if !value.is_empty() && !Datatype::builtin(Builtin::Language).accepts(value, &NoContext) {
            let message = format!(
                "the value {} of `xml:lang` is not a language tag",
                quoted(value)
            );
            self.report.forgivable(self.span(range).error(message));
        }
    }

    fn refuse(&mut self, node: usize, form: Form, name: Name<'_>, range: Range<usize>) {
        let (tag, span) = (self.document.node(node).tag(), self.span(range));
        let written = quoted(name.qualified);
        if name.namespace.is_empty() && version::is_later_attribute(name.local, tag) {
            return self.damage(version::later(&span, format!("{written} on {tag}")));
        }
        let key = Key::from_name(name.local);
        let near = || nearest(name.local, form.keys().map(Key::name)).filter(|_| key.is_none());
        let help = if key.is_some_and(|key| form.allows(key)) {
            "write it without a prefix".to_owned()
        } else if let Some(near) = near() {
            format!("did you mean `{near}`?")
        } else {
            let keys = form
                .keys()
                .chain(Some(Key::Id).filter(|&id| form.allows(id)));
            format!(
                "it can have {}",
                one_of(&keys.map(|key| key.to_string()).collect::<Vec<_>>())
            )
        };
        let message = format!("{tag}{} cannot have the attribute {written}", form.place);
        self.damage(span.error(message).with_help(help));
    }
}
