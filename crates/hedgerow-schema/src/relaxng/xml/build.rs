//! Turns each element, once it has ended, into its part of the syntax tree.

use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use hedgerow_grammar::Count;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Context, Diagnostic, Result, Source, Span, chars};

use super::place::{Place, attributes_of};
use super::tag::{Content, Tag};
use crate::relaxng::notes::Notes;
use crate::relaxng::tree::{Component, Data, Definition, File, Kind, NameClass, Names, Namespace};
use crate::relaxng::tree::{NodeId, Operator, Parameter, TypeName, Value, check_name};

/// A method that gives `None` has reported why.
pub(super) struct Builder<'a> {
    pub(super) source: &'a Arc<Source>,
    pub(super) file: File,
    pub(super) errors: Vec<Diagnostic>,
    /// No namespace, and the built-in library.
    blank: Arc<str>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(source: &'a Arc<Source>) -> Self {
        Self {
            source,
            file: File::for_length(source.text().len()),
            errors: Vec::new(),
            blank: "".into(),
        }
    }

    /// Adds what `tag` stands for to the content of its `parent`.
    pub(super) fn finish(&mut self, tag: &mut Tag, parent: &mut Content, context: &Context<'_>) {
        match tag.place {
            Place::Pattern => parent.patterns.push(self.pattern(tag, context)),
            Place::NameClass => self.name_class(tag, &mut parent.names, context),
            Place::InWildcard => {
                parent.has_except = true;
                self.name_class(tag, &mut parent.names, context);
            }
            Place::InData if tag.name == "except" => {
                parent.has_except = true;
                parent.patterns.push(self.join(Operator::Choice, tag));
            }
            Place::InData => {
                let value = take(&mut tag.content.text);
                parent
                    .parameters
                    .extend(
                        self.name(tag)
                            .map(|(name, span)| Parameter { name, value, span }),
                    );
            }
            Place::InGrammar | Place::InInclude => {
                let is_whole = self.component(tag, parent).is_some() && !tag.has_faults;
                parent.grammar.has_gaps |= !is_whole;
            }
        }
    }

    /// Ends an `a:documentation`. A `value` can hold none, and so is followed by its own.
    pub(super) fn finish_documentation(&mut self, parent: &mut Content) {
        let text = take(&mut parent.text);
        let remarks = match parent.patterns.last() {
            Some(&last) if matches!(self.file[last].kind, Kind::Value(_)) => {
                self.file.remarks(last)
            }
            _ => Notes::remarks(&mut parent.notes),
        };
        remarks.documentation.push(text);
    }

    fn pattern(&mut self, tag: &mut Tag, context: &Context<'_>) -> NodeId {
        if let "ref" | "parentRef" = tag.name
            && let Some((_, name)) = &tag.subject
        {
            tag.range = name.range();
        }
        let kind = self.kind(tag, context).unwrap_or(Kind::Faulty);
        let id = self.file.add(kind, self.span(tag.range.clone()));
        self.file.note(id, tag.content.notes.take());
        id
    }

    fn kind(&mut self, tag: &mut Tag, context: &Context<'_>) -> Option<Kind> {
        Some(match tag.name {
            "ref" => Kind::Ref(self.name(tag)?.0),
            "parentRef" => Kind::ParentRef(self.name(tag)?.0),
            "element" | "attribute" => self.declaration(tag, context)?,
            "group" => Kind::Join(Operator::Group, self.patterns(tag)),
            "choice" => Kind::Join(Operator::Choice, self.patterns(tag)),
            "interleave" => Kind::Join(Operator::Interleave, self.patterns(tag)),
            "optional" => Kind::Repeat(self.group(tag), Count::OPTIONAL),
            "zeroOrMore" => Kind::Repeat(self.group(tag), Count::ZERO_OR_MORE),
            "oneOrMore" => Kind::Repeat(self.group(tag), Count::ONE_OR_MORE),
            "mixed" => Kind::Mixed(self.group(tag)),
            "list" => Kind::List(self.group(tag)),
            "externalRef" => Kind::External(self.link(tag)?),
            "value" => Kind::Value(Box::new(self.value(tag, context)?)),
            "data" => Kind::Data(Box::new(Data {
                datatype: self.type_name(tag)?,
                parameters: take(&mut tag.content.parameters),
                except: tag.content.patterns.pop(),
            })),
            "grammar" => {
                tag.content.grammar.has_gaps |= tag.has_faults;
                Kind::Grammar(take(&mut tag.content.grammar))
            }
            "text" => Kind::Text,
            "empty" => Kind::Empty,
            _ => Kind::NotAllowed,
        })
    }

    /// One or more patterns.
    fn patterns(&mut self, tag: &mut Tag) -> Vec<NodeId> {
        if tag.content.patterns.is_empty() {
            self.lacks(tag, "a pattern");
            self.leave_gap(tag, Place::Pattern, tag.range.clone());
        }
        take(&mut tag.content.patterns)
    }

    fn join(&mut self, operator: Operator, tag: &mut Tag) -> NodeId {
        let members = self.patterns(tag);
        self.file
            .join(operator, members, &self.span(tag.range.clone()))
    }

    fn group(&mut self, tag: &mut Tag) -> NodeId {
        self.join(Operator::Group, tag)
    }

    /// An `element` or an `attribute`.
    fn declaration(&mut self, tag: &mut Tag, context: &Context<'_>) -> Option<Kind> {
        if tag.awaits_names() {
            self.lacks_names(tag);
            return None;
        }
        let is_attribute = tag.name == "attribute";
        let mut names = take(&mut tag.content.names);
        if let Some((name, span)) = tag.subject.take() {
            let default = if is_attribute && !tag.has_own_namespace {
                Namespace::Given(Arc::clone(&self.blank))
            } else {
                tag.inherited.namespace.clone()
            };
            names = Vec::from_iter(self.keep(qualified_name(&name, default, span, context)));
        }
        if !is_attribute {
            return Some(Kind::Element(names, self.group(tag)));
        }
        let content = tag.content.patterns.pop();
        let content =
            content.unwrap_or_else(|| self.file.add(Kind::Text, self.span(tag.range.clone())));
        Some(Kind::Attribute(names, content))
    }

    /// Adds the alternatives of a name class, or of its `except`, to `classes`.
    fn name_class(&mut self, tag: &mut Tag, classes: &mut Vec<NameClass>, context: &Context<'_>) {
        let (span, namespace) = (
            self.span(tag.range.clone()),
            tag.inherited.namespace.clone(),
        );
        let inner = take(&mut tag.content.names);
        let class = match tag.name {
            "name" => qualified_name(chars::trim(&tag.content.text), namespace, span, context),
            "nsName" => NameClass::new(Names::Namespace(namespace), inner, span),
            "anyName" => NameClass::new(Names::Any, inner, span),
            _ if tag.content.count == 0 => return self.lacks(tag, "a name class"),
            _ => return classes.extend(inner),
        };
        classes.extend(self.keep(class));
    }

    fn value(&mut self, tag: &mut Tag, context: &Context<'_>) -> Option<Value> {
        let datatype = match tag.subject {
            Some(_) => self.type_name(tag)?,
            None => TypeName {
                library: Arc::clone(&self.blank),
                local: "token".into(),
                span: self.span(tag.range.clone()),
            },
        };
        let text = take(&mut tag.content.text);
        let namespace = match Value::prefix(&text) {
            Some(prefix) => bound(prefix, context),
            None => Some(tag.inherited.namespace.clone()),
        };
        Some(Value {
            datatype,
            text,
            namespace,
        })
    }

    fn type_name(&mut self, tag: &mut Tag) -> Option<TypeName> {
        let (local, span) = self.name(tag)?;
        Some(TypeName {
            library: tag.inherited.library.clone()?,
            local,
            span,
        })
    }

    fn component(&mut self, tag: &mut Tag, parent: &mut Content) -> Option<()> {
        let (name, span) = match tag.name {
            "div" => {
                parent.grammar.has_gaps |= tag.content.grammar.has_gaps;
                let components = &mut parent.grammar.components;
                components.push(Component::Open(tag.content.notes.take()));
                components.append(&mut tag.content.grammar.components);
                components.push(Component::Close);
                return Some(());
            }
            "include" => {
                let (link, body) = (self.link(tag)?, take(&mut tag.content.grammar));
                parent.grammar.include(link, body, tag.content.notes.take());
                return Some(());
            }
            // Without a faulty `combine`, it would seem to be a duplicate.
            _ if tag.has_faults => return None,
            "start" => (None, self.span(tag.range.clone())),
            _ => self.name(tag).map(|(name, span)| (Some(name), span))?,
        };
        let definition = Definition {
            name,
            combine: tag.combine,
            body: self.group(tag),
            span,
            notes: tag.content.notes.take(),
        };
        parent
            .grammar
            .components
            .push(Component::Definition(definition));
        Some(())
    }

    /// Records the reference in an `include` or an `externalRef`.
    fn link(&mut self, tag: &mut Tag) -> Option<usize> {
        let (href, span) = self.subject(tag)?;
        Some(self.file.link(
            tag.inherited.resolve(&href),
            tag.inherited.namespace.clone(),
            span,
        ))
    }

    /// The subject of an element that requires it to be a name without a colon.
    fn name(&mut self, tag: &mut Tag) -> Option<(Box<str>, Span)> {
        let (name, span) = self.subject(tag)?;
        self.keep(check_name(&name, || span.clone()))?;
        Some((name, span))
    }

    fn subject(&mut self, tag: &mut Tag) -> Option<(Box<str>, Span)> {
        if let (None, [name, ..]) = (&tag.subject, attributes_of(tag.name)) {
            self.lacks(tag, &format!("the attribute `{name}`"));
        }
        tag.subject.take()
    }

    /// Stands in for a child of `parent` that could not be read.
    pub(super) fn leave_gap(&mut self, parent: &mut Tag, place: Place, range: Range<usize>) {
        parent.content.grammar.has_gaps = true;
        if place == Place::Pattern {
            parent
                .content
                .patterns
                .push(self.file.add(Kind::Faulty, self.span(range)));
        }
    }

    pub(super) fn lacks_names(&mut self, tag: &Tag) {
        self.lacks(
            tag,
            "a `name` attribute, or a name class as its first child",
        );
    }

    fn lacks(&mut self, tag: &Tag, what: &str) {
        if !tag.has_faults {
            self.error(tag.range.clone(), format!("`{}` needs {what}", tag.name));
        }
    }

    pub(super) fn refuse(&mut self, parent: &mut Tag, range: Range<usize>, what: &str) {
        parent.has_faults = true;
        self.error(range, format!("`{}` cannot contain {what}", parent.name));
    }

    pub(super) fn error(&mut self, range: Range<usize>, message: String) {
        self.errors.push(self.span(range).error(message));
    }

    pub(super) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(*error)).ok()
    }

    pub(super) fn span(&self, range: Range<usize>) -> Span {
        self.source.span(range)
    }
}

/// The namespace that a prefix is bound to.
fn bound(prefix: &str, context: &Context<'_>) -> Option<Namespace> {
    context
        .namespace(prefix)
        .filter(|_| prefix != "xmlns")
        .map(Namespace::given)
}

/// The name that `text` stands for, in `default` if it has no prefix (§4.10).
fn qualified_name(
    text: &str,
    default: Namespace,
    span: Span,
    context: &Context<'_>,
) -> Result<NameClass> {
    let (namespace, local) = match text.split_once(':') {
        Some((prefix, local)) if !prefix.is_empty() => {
            check_name(prefix, || span.clone())?;
            let undeclared =
                || span.error(format!("the prefix {} is not declared", quoted(prefix)));
            (bound(prefix, context).ok_or_else(undeclared)?, local)
        }
        _ => (default, text),
    };
    check_name(local, || span.clone())?;
    NameClass::new(Names::One(namespace, local.into()), Vec::new(), span)
}
