//! The XML syntax (§3): patterns, name classes and grammars.

mod tag;

use hedgerow_grammar::Count;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Node, Result, Tree};

use self::tag::{Inherited, Tag};
use super::NAMESPACE;
use super::tree::{Component, Data, Definition, File, Grammar, Kind, NameClass, Names, Namespace};
use super::tree::{NodeId, Operator, Parameter, TypeName, Value};
use crate::report::{Descent, Report};

pub(super) fn parse(tree: &Tree, report: &mut Report) -> Result<File> {
    let root = tree.root();
    if root.name().namespace != NAMESPACE {
        let message = format!(
            "{} is not a RELAX NG element",
            quoted(root.name().qualified)
        );
        let help = format!("the elements of a schema are in the namespace `{NAMESPACE}`");
        return Err(root.span().error(message).with_help(help).into());
    }
    let mut parser = Parser {
        report,
        file: File::for_length(tree.source().text().len()),
        no_namespace: Namespace::given(""),
    };
    parser.file.prefixes = root.prefixes();
    parser.file.root = parser.pattern(root, &Inherited::default())?;
    Ok(parser.file)
}

struct Parser<'r> {
    report: &'r mut Report,
    file: File,
    no_namespace: Namespace,
}

impl Descent for Parser<'_> {
    fn report(&mut self) -> &mut Report {
        self.report
    }
}

impl Parser<'_> {
    fn pattern(&mut self, node: Node<'_>, outer: &Inherited) -> Result<NodeId> {
        let Some(mut tag) = self.open(node, outer, &tag::PATTERN) else {
            return Ok(self.file.add(Kind::Faulty, node.span()));
        };
        let kind = self.nested(&tag.span, |parser| parser.kind(&tag))?;
        let span = match kind {
            Some(Kind::Ref(_) | Kind::ParentRef(_)) => tag.subject_span(),
            _ => tag.span.clone(),
        };
        let id = self.file.add(kind.unwrap_or(Kind::Faulty), span);
        self.file.document(id, tag.documentation.take());
        Ok(id)
    }

    /// The pattern, or `None` once its fault is reported.
    fn kind(&mut self, tag: &Tag<'_>) -> Result<Option<Kind>> {
        let group = |parser: &mut Self| parser.join(Operator::Group, tag, &tag.children);
        Ok(Some(match tag.name {
            "element" | "attribute" => return self.declaration(tag),
            "group" => Kind::Join(Operator::Group, self.patterns(tag, &tag.children)?),
            "choice" => Kind::Join(Operator::Choice, self.patterns(tag, &tag.children)?),
            "interleave" => Kind::Join(Operator::Interleave, self.patterns(tag, &tag.children)?),
            "optional" => Kind::Repeat(group(self)?, Count::OPTIONAL),
            "zeroOrMore" => Kind::Repeat(group(self)?, Count::ZERO_OR_MORE),
            "oneOrMore" => Kind::Repeat(group(self)?, Count::ONE_OR_MORE),
            "mixed" => Kind::Mixed(group(self)?),
            "list" => Kind::List(group(self)?),
            "ref" => return Ok(self.name(tag).map(Kind::Ref)),
            "parentRef" => return Ok(self.name(tag).map(Kind::ParentRef)),
            "externalRef" => return Ok(self.link(tag).map(Kind::External)),
            "value" => return Ok(self.value(tag)),
            "data" => return self.data(tag),
            "grammar" => {
                let mut grammar = Grammar::default();
                self.components(tag, &tag::IN_GRAMMAR, &mut grammar)?;
                Kind::Grammar(grammar)
            }
            "text" => Kind::Text,
            "empty" => Kind::Empty,
            _ => Kind::NotAllowed,
        }))
    }

    /// One or more patterns.
    fn patterns(&mut self, tag: &Tag<'_>, nodes: &[Node<'_>]) -> Result<Vec<NodeId>> {
        if nodes.is_empty() {
            self.lacks(tag, "a pattern");
            return Ok(vec![self.file.add(Kind::Faulty, tag.span.clone())]);
        }
        nodes
            .iter()
            .map(|&node| self.pattern(node, &tag.inherited))
            .collect()
    }

    fn join(&mut self, operator: Operator, tag: &Tag<'_>, nodes: &[Node<'_>]) -> Result<NodeId> {
        let members = self.patterns(tag, nodes)?;
        Ok(self.file.join(operator, members, &tag.span))
    }

    fn single_pattern(&mut self, tag: &Tag<'_>, nodes: &[Node<'_>]) -> Result<NodeId> {
        if let Some(second) = nodes.get(1) {
            let error = second
                .span()
                .error(format!("`{}` takes only one pattern", tag.name));
            self.report
                .add(error.with_help("put them in a `choice` or a `group`"));
        }
        self.join(Operator::Choice, tag, nodes)
    }

    /// An `element` or an `attribute`.
    fn declaration(&mut self, tag: &Tag<'_>) -> Result<Option<Kind>> {
        let is_attribute = tag.name == "attribute";
        let mut names = Vec::new();
        let content = match (tag.subject, &*tag.children) {
            (Some(name), content) => {
                let default = if is_attribute && !tag.has_own_namespace {
                    &self.no_namespace
                } else {
                    &tag.inherited.namespace
                };
                names.extend(self.report.keep(tag.qualified_name(
                    name.value,
                    default,
                    name.span(),
                )));
                content
            }
            (None, [first, content @ ..]) if !tag.has_strays && !tag::is_only_a_pattern(*first) => {
                self.name_class(*first, &tag.inherited, &mut names)?;
                content
            }
            (None, _) => {
                self.lacks(
                    tag,
                    "a `name` attribute, or a name class as its first child",
                );
                return Ok(None);
            }
        };
        Ok(Some(match content {
            [] if is_attribute => {
                Kind::Attribute(names, self.file.add(Kind::Text, tag.span.clone()))
            }
            _ if is_attribute => Kind::Attribute(names, self.single_pattern(tag, content)?),
            _ => Kind::Element(names, self.join(Operator::Group, tag, content)?),
        }))
    }

    /// Adds the alternatives of a name class to `classes`.
    fn name_class(
        &mut self,
        node: Node<'_>,
        outer: &Inherited,
        classes: &mut Vec<NameClass>,
    ) -> Result<()> {
        let Some(tag) = self.open(node, outer, &tag::NAME_CLASS) else {
            return Ok(());
        };
        let namespace = &tag.inherited.namespace;
        let class = match tag.name {
            "choice" => return self.name_classes(&tag, classes),
            "name" => tag.qualified_name(&tag.text, namespace, tag.span.clone()),
            wildcard => {
                let names = match wildcard {
                    "nsName" => Names::Namespace(namespace.clone()),
                    _ => Names::Any,
                };
                let mut exceptions = Vec::new();
                if let Some(except) = self.except(&tag, &tag.children) {
                    self.name_classes(&except, &mut exceptions)?;
                }
                NameClass::new(names, exceptions, tag.span)
            }
        };
        classes.extend(self.report.keep(class));
        Ok(())
    }

    fn name_classes(&mut self, tag: &Tag<'_>, classes: &mut Vec<NameClass>) -> Result<()> {
        if tag.children.is_empty() {
            self.lacks(tag, "a name class");
        }
        self.nested(&tag.span, |parser| {
            tag.children
                .iter()
                .try_for_each(|&it| parser.name_class(it, &tag.inherited, classes))
        })
    }

    /// The `except` that may be the only one of `nodes`.
    fn except<'t>(&mut self, parent: &Tag<'_>, nodes: &[Node<'t>]) -> Option<Tag<'t>> {
        let expected = if parent.name == "data" {
            &tag::IN_DATA
        } else {
            &tag::IN_WILDCARD
        };
        let except = self.open(*nodes.first()?, &parent.inherited, expected)?;
        if let Some(extra) = nodes.get(1) {
            let message = format!("nothing can follow `except` in `{}`", parent.name);
            self.report.add(extra.span().error(message));
        }
        Some(except)
    }

    fn type_name(&mut self, tag: &Tag<'_>) -> Option<TypeName> {
        let local = self.name(tag)?;
        Some(TypeName {
            library: tag.inherited.library.clone()?,
            local,
            span: tag.subject_span(),
        })
    }

    fn value(&mut self, tag: &Tag<'_>) -> Option<Kind> {
        let datatype = match tag.subject {
            Some(_) => self.type_name(tag)?,
            None => TypeName {
                library: "".into(),
                local: "token".into(),
                span: tag.span.clone(),
            },
        };
        let namespace = match Value::prefix(&tag.text) {
            Some(prefix) => tag.node.namespace(prefix).map(Namespace::given),
            None => Some(tag.inherited.namespace.clone()),
        };
        Some(Kind::Value(Box::new(Value {
            datatype,
            text: tag.text.clone(),
            namespace,
        })))
    }

    fn data(&mut self, tag: &Tag<'_>) -> Result<Option<Kind>> {
        let datatype = self.type_name(tag);
        let count = tag
            .children
            .iter()
            .take_while(|child| child.name().local == "param")
            .count();
        let parameters = tag.children[..count].iter().filter_map(|&child| {
            let parameter = self.open(child, &tag.inherited, &tag::IN_DATA)?;
            let name = self.name(&parameter)?;
            Some(Parameter {
                name,
                span: parameter.subject_span(),
                value: parameter.text,
            })
        });
        let parameters = parameters.collect();
        let except = self.except(tag, &tag.children[count..]);
        let except = except
            .map(|it| self.join(Operator::Choice, &it, &it.children))
            .transpose()?;
        Ok(datatype.map(|datatype| {
            Kind::Data(Box::new(Data {
                datatype,
                parameters,
                except,
            }))
        }))
    }

    /// Adds the children of a `grammar`, an `include` or a `div` to `grammar`.
    fn components(
        &mut self,
        parent: &Tag<'_>,
        expected: &tag::Expected,
        grammar: &mut Grammar,
    ) -> Result<()> {
        grammar.has_gaps |= parent.has_strays;
        for &child in &parent.children {
            let Some(tag) = self.open(child, &parent.inherited, expected) else {
                grammar.has_gaps = true;
                continue;
            };
            match tag.name {
                "div" => self.nested(&tag.span, |it| it.components(&tag, expected, grammar))?,
                "include" => {
                    let mut body = Grammar::default();
                    self.components(&tag, &tag::IN_INCLUDE, &mut body)?;
                    match self.link(&tag) {
                        Some(link) => grammar.include(link, body),
                        None => grammar.has_gaps = true,
                    }
                }
                _ => match self.definition(tag)? {
                    Some(definition) => grammar.components.push(Component::Definition(definition)),
                    None => grammar.has_gaps = true,
                },
            }
        }
        Ok(())
    }

    fn definition(&mut self, tag: Tag<'_>) -> Result<Option<Definition>> {
        let (name, body) = if tag.name == "start" {
            (Some(None), self.single_pattern(&tag, &tag.children)?)
        } else {
            (
                self.name(&tag).map(Some),
                self.join(Operator::Group, &tag, &tag.children)?,
            )
        };
        let (combine, span) = (self.report.keep(tag.combine()), tag.subject_span());
        Ok(name
            .zip(combine)
            .filter(|_| !tag.has_strays)
            .map(|(name, combine)| Definition {
                name,
                combine,
                body,
                span,
                documentation: tag.documentation.map(Box::from),
            }))
    }
}
