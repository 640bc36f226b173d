//! Builds a [`Document`] straight from the reader's events, and checks each element's children.

mod attribute;
mod remark;

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_xml::chars::{is_blank, trim};
use hedgerow_xml::phrase::{one_of, quoted};
use hedgerow_xml::{
    Context, Diagnostic, Flow, Halt, Handler, Markup, Mode, Name, Options, Reader, Resolver,
    Source, Span, StartTag, Text,
};

use self::attribute::Symbol;
use self::remark::Comments;
use super::form::{Cursor, Form, Slot};
use super::vocabulary::{Key, Tag};
use super::{Document, NodeData, Scope, version};
use crate::report::{Report, suggest};
use crate::xsd::component::XSD_NAMESPACE;

/// Reads a schema document. There is none if it is not well-formed, or is something else.
pub(crate) fn parse(
    source: &Arc<Source>,
    resolver: &Resolver,
    report: &mut Report,
) -> Option<Document> {
    let limits = report.limits;
    let mut reader = Reader::of_source(source, Options::new(resolver, &limits));
    reader.set_mode(match report.keeps_documentation {
        true => Mode::Infoset,
        false => Mode::Defaults,
    });
    let mut parser = Parser {
        document: Document {
            source: Arc::clone(source),
            nodes: Vec::new(),
            attributes: Vec::new(),
            scopes: vec![Scope::default()],
            strings: String::new(),
            lost_names: HashSet::default(),
            remarks: Vec::new(),
        },
        report,
        symbols: Vec::new(),
        open: Vec::new(),
        skipped: 0,
        ids: HashMap::default(),
        comments: Comments::default(),
        is_whole: false,
    };
    let result = reader.run(&mut parser);
    parser.report.keep(result)?;
    parser.is_whole.then_some(parser.document)
}

struct Parser<'r> {
    document: Document,
    report: &'r mut Report,
    symbols: Vec<Symbol>,
    open: Vec<Open>,
    /// The open elements whose content is passed over.
    skipped: usize,
    ids: HashMap<Box<str>, Range<usize>>,
    comments: Comments,
    is_whole: bool,
}

/// An element whose end tag is yet to come.
struct Open {
    node: usize,
    tag: Tag,
    form: Form,
    cursor: Cursor,
    last_child: Option<Tag>,
    has_text: bool,
}

impl Parser<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        self.document.source.span(range)
    }

    /// Reports a fault that costs the innermost open element a part.
    fn damage(&mut self, error: Diagnostic) {
        if let Some(open) = self.open.last() {
            self.document.nodes[open.node].is_damaged = true;
        }
        self.report.error(error);
    }

    /// Adds the node for a start tag, with only its namespace declarations so far.
    fn push_node(&mut self, start: &StartTag<'_>, context: &Context<'_>) -> usize {
        let Document {
            nodes,
            scopes,
            attributes,
            ..
        } = &mut self.document;
        let mut scope = self.open.last().map_or(0, |open| nodes[open.node].scope);
        if start.attributes().any(|it| it.is_declaration()) {
            let declarations = start.attributes().filter(|it| it.is_declaration());
            let bindings = declarations.map(|it| {
                let (_, prefix) = it.name().qualified.split_once(':').unwrap_or_default();
                (prefix.into(), it.value().into())
            });
            scopes.push(Scope {
                parent: Some(scope),
                bindings: bindings.collect(),
            });
            scope = scopes.len() - 1;
        }
        nodes.push(NodeData {
            tag: Tag::Schema,
            is_damaged: false,
            scope,
            end: nodes.len() + 1,
            attributes: attributes.len()..attributes.len(),
            span: context.document_range(start.name_range()),
        });
        nodes.len() - 1
    }

    /// The tag of an element, if it may stand here.
    fn admit(&mut self, start: &StartTag<'_>, node: usize) -> Option<Tag> {
        let tag = self.symbols[start.symbol() as usize].tag();
        let Some(parent) = self.open.last_mut() else {
            if tag != Some(Tag::Schema) {
                let span = self.document.node(node).span();
                self.report.error(not_a_schema(start.name(), &span));
            }
            return tag.filter(|&tag| tag == Tag::Schema);
        };
        let Some(cursor) = tag.and_then(|tag| parent.cursor.after(tag, parent.form)) else {
            let error = misplaced(start.name(), tag, parent, &self.document.node(node).span());
            self.damage(error);
            self.lose_name(start);
            return None;
        };
        let gap = parent.cursor.gap(Some(cursor), parent.form);
        (parent.cursor, parent.last_child) = (cursor, tag);
        let parent = parent.node;
        self.check_gap(parent, gap);
        tag
    }

    fn lose_name(&mut self, start: &StartTag<'_>) {
        let names = start
            .attributes()
            .filter(|it| it.name().qualified == "name");
        self.document
            .lost_names
            .extend(names.map(|it| trim(it.value()).into()));
    }

    fn check_gap(&mut self, node: usize, gap: Option<&Slot>) {
        let element = self.document.node(node);
        if let Some(slot) = gap.filter(|_| !element.is_damaged()) {
            let message = format!(
                "{} lacks {}",
                element.tag(),
                alternatives(slot.tags.iter().copied())
            );
            self.report.error(element.error(message));
            self.document.nodes[node].is_damaged = true;
        }
    }

    /// Whether the `vc:` attributes of an element keep it from processors of XSD 1.0.
    fn is_excluded(&mut self, start: &StartTag<'_>, node: usize, context: &Context<'_>) -> bool {
        const HELP: &str = "Hedgerow does not read XSD 1.1";
        let element = self.document.node(node);
        let Some(condition) = start.attributes().find(|it| {
            self.symbols[it.symbol() as usize] == Symbol::Condition
                && !version::admits(it.name().local, it.value(), &element)
        }) else {
            return false;
        };
        let span = self.span(context.document_range(condition.range()));
        if self.open.is_empty() {
            // Some editors put this on every schema. What does need 1.1 is refused where it stands.
            let name = quoted(condition.name().qualified);
            let message =
                format!("by its {name} this schema is not for XSD 1.0, but it is read as that");
            self.report.warning(span.error(message).with_help(HELP));
            return false;
        }
        let name = quoted(start.name().qualified);
        let warning = span.error(format!(
            "this {name} is left out, as it asks to be under XSD 1.0"
        ));
        self.report.warning(warning.with_help(HELP));
        true
    }
}

impl Handler for Parser<'_> {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        self.symbols.push(Symbol::of(name));
        self.symbols.len() as u32 - 1
    }

    fn start(&mut self, start: &StartTag<'_>, context: &Context<'_>) -> Flow {
        if self.skipped > 0 || self.open.last().is_some_and(|open| open.form.is_free()) {
            self.skipped += 1;
            return Ok(());
        }
        let node = self.push_node(start, context);
        let is_included = !self.is_excluded(start, node, context);
        let Some(tag) = is_included.then(|| self.admit(start, node)).flatten() else {
            self.document.nodes.pop();
            self.skipped = 1;
            return if self.open.is_empty() {
                Err(Halt)
            } else {
                Ok(())
            };
        };
        if self.open.len() >= self.report.limits.schema_depth {
            let error = self.report.too_deep(&self.document.node(node).span());
            return self.report(*error);
        }
        let is_reference = (start.attributes())
            .any(|it| self.symbols[it.symbol() as usize] == Symbol::Key(Key::Ref));
        let parent = self.open.last().map_or(Tag::Schema, |open| open.tag);
        let form = Form::of(tag, parent, is_reference);
        self.document.nodes[node].tag = tag;
        self.open.push(Open {
            node,
            tag,
            form,
            cursor: Cursor::default(),
            last_child: None,
            has_text: false,
        });
        self.read_attributes(start, node, form, context);
        if self.report.keeps_documentation {
            self.open_remarks();
        }
        Ok(())
    }

    fn end(&mut self, _: Range<usize>, _: &Context<'_>) -> Flow {
        if self.report.keeps_documentation {
            self.pass_tag();
        }
        if self.skipped > 0 {
            self.skipped -= 1;
        } else if let Some(open) = self.open.pop() {
            self.check_gap(open.node, open.cursor.gap(None, open.form));
            let nodes = &mut self.document.nodes;
            nodes[open.node].end = nodes.len();
            if open.tag == Tag::Annotation {
                nodes.truncate(open.node);
            }
            self.is_whole = self.open.is_empty();
        }
        Ok(())
    }

    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if self.report.keeps_documentation {
            self.pass_space(text.content);
        }
        if self.is_in_remark()
            && let Some(remark) = self.document.remarks.last_mut()
        {
            remark.text.push_str(text.content);
        } else if let Some(open) = self.open.last_mut()
            && self.skipped == 0
            && !open.form.is_free()
            && !open.has_text
            && !is_blank(text.content)
        {
            open.has_text = true;
            let message = format!(
                "{} cannot hold the text {}",
                open.tag,
                quoted(trim(text.content))
            );
            let span = self.span(context.document_range(text.range.clone()));
            let help = "prose goes in `xs:documentation`, inside `xs:annotation`";
            self.report.error(span.error(message).with_help(help));
        }
        Ok(())
    }

    fn markup(&mut self, markup: Markup<'_>, _: Range<usize>, _: &Context<'_>) -> Flow {
        if self.report.keeps_documentation
            && let Markup::Comment(text) = markup
        {
            self.comment(text);
        }
        Ok(())
    }

    fn outer_markup(&mut self, markup: Markup<'_>, _: u64) -> Flow {
        if !self.is_whole
            && let Markup::Comment(text) = markup
        {
            self.comment(text);
        }
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        if !diagnostic.is_error() {
            return Ok(());
        }
        self.is_whole = false;
        self.report.error(diagnostic);
        Err(Halt)
    }
}

fn alternatives(tags: impl Iterator<Item = Tag>) -> String {
    let mut names: Vec<String> = Vec::new();
    for name in tags.map(|tag| tag.to_string()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    one_of(&names)
}

fn not_a_schema(root: Name<'_>, span: &Span) -> Diagnostic {
    let name = quoted(root.qualified);
    if root.local == "schema" {
        span.error(format!("{name} is not in the namespace of XSD 1.0"))
            .with_help(format!("that is `{XSD_NAMESPACE}`"))
    } else {
        span.error(format!(
            "the root element is {name}, where a schema has `xs:schema`"
        ))
    }
}

/// The error for a child that cannot come next in `parent`.
fn misplaced(name: Name<'_>, tag: Option<Tag>, parent: &Open, span: &Span) -> Diagnostic {
    let (child, form) = (quoted(name.qualified), parent.form);
    let is_xsd = name.namespace == XSD_NAMESPACE;
    if is_xsd && version::is_later_element(name.local, parent.tag) {
        return version::later(span, format!("{child} in {}", parent.tag));
    }
    let fits = |tag: Tag| form.tags().any(|it| it == tag);
    if let (Some(tag), Some(last)) = (tag.filter(|&tag| fits(tag)), parent.last_child) {
        if tag == last {
            return span.error(format!("{} can have only one {child}", parent.tag));
        }
        let error = span.error(format!("{child} cannot follow {last} in {}", parent.tag));
        let swapped = Cursor::default()
            .after(tag, form)
            .and_then(|it| it.after(last, form));
        return error.with_help(match swapped {
            Some(_) => format!("move it before {last}"),
            None if [tag, last]
                .iter()
                .any(|it| matches!(it, Tag::SimpleContent | Tag::ComplexContent)) =>
            {
                "a derived type has all its parts inside its `xs:extension` or `xs:restriction`"
                    .into()
            }
            None => "only one of the two can be given".into(),
        });
    }
    let error = span.error(format!(
        "{child} is not allowed in {}{}",
        parent.tag, form.place
    ));
    if !is_xsd {
        return error.with_help(match Tag::from_name(name.local) {
            Some(_) => format!("it is not in the namespace `{XSD_NAMESPACE}`"),
            None => "other vocabularies go in `xs:appinfo`, inside `xs:annotation`".into(),
        });
    }
    let error = suggest(
        error,
        name.local,
        form.tags().filter(|_| tag.is_none()).map(Tag::name),
    );
    if error.help.is_empty() {
        return error.with_help(format!("it can hold {}", alternatives(form.tags())));
    }
    error
}
