//! The syntax tree that both syntaxes are read into.
//!
//! Prefixes, `xml:base` and inheritance within a file are resolved already. What a file
//! inherits from the one that refers to it is left open, so one tree serves every reference.
//! Patterns lie in one vector, and nothing recurses when they are dropped.

use std::ops::Index;
use std::sync::{Arc, LazyLock};

use hedgerow_grammar::Count;
use hedgerow_grammar::annotation::Aside;
use hedgerow_values::{Builtin, Datatype, Facet, NoContext};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span, chars};

use super::notes::Notes;

/// The files of a schema, each after those that it refers to.
#[derive(Debug)]
pub(super) struct Files {
    pub(super) files: Vec<File>,
    /// The file that the user named.
    pub(super) main: FileId,
}

/// The number of a file in its schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FileId(pub(super) usize);

impl Index<FileId> for Files {
    type Output = File;

    fn index(&self, id: FileId) -> &File {
        &self.files[id.0]
    }
}

/// One file.
#[derive(Debug, Default)]
pub(super) struct File {
    /// The pattern that is the whole file.
    pub(super) root: NodeId,
    /// Its references to other files.
    pub(super) links: Vec<Link>,
    /// The first Schematron rule among its annotations.
    pub(super) schematron: Option<Span>,
    /// Each prefix that is bound at its top, with the namespace.
    pub(super) prefixes: Vec<(String, String)>,
    pub(super) nodes: Vec<Node>,
}

impl File {
    /// A file with room for the patterns that so many bytes of text are likely to hold.
    pub(super) fn for_length(length: usize) -> Self {
        Self {
            nodes: Vec::with_capacity((length / 32).min(1 << 16)),
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, kind: Kind, span: Span) -> NodeId {
        self.nodes.push(Node {
            kind,
            span,
            notes: None,
        });
        NodeId(self.nodes.len() - 1)
    }

    /// The patterns joined by `operator`, or the only one.
    pub(super) fn join(&mut self, operator: Operator, members: Vec<NodeId>, span: &Span) -> NodeId {
        match *members {
            [only] => only,
            _ => self.add(Kind::Join(operator, members), span.clone()),
        }
    }

    pub(super) fn notes_mut(&mut self, id: NodeId) -> &mut Option<Box<Notes>> {
        &mut self.nodes[id.0].notes
    }

    /// Records a reference to another file, and gives its index in `links`.
    pub(super) fn link(&mut self, href: String, namespace: Namespace, span: Span) -> usize {
        self.links.push(Link {
            href,
            namespace,
            span,
            target: None,
        });
        self.links.len() - 1
    }

    /// Takes note of an annotation element, in case it holds rules.
    pub(super) fn annotate(&mut self, namespace: &str, local: &str, span: impl FnOnce() -> Span) {
        const SCHEMATRON: [&str; 2] = [
            "http://purl.oclc.org/dsdl/schematron",
            "http://www.ascc.net/xml/schematron",
        ];
        if SCHEMATRON.contains(&namespace) && !matches!(local, "ns" | "title" | "p") {
            self.schematron.get_or_insert_with(span);
        }
    }
}

impl Index<NodeId> for File {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

/// The number of a pattern in its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct NodeId(usize);

/// A pattern as written.
#[derive(Debug)]
pub(super) struct Node {
    /// What it is.
    pub(super) kind: Kind,
    /// Its keyword, name or operator.
    pub(super) span: Span,
    pub(super) notes: Option<Box<Notes>>,
}

/// The kinds of pattern.
#[derive(Debug)]
pub(super) enum Kind {
    /// `element`
    Element(Vec<NameClass>, NodeId),
    /// `attribute`
    Attribute(Vec<NameClass>, NodeId),
    /// `group`, `choice` or `interleave`
    Join(Operator, Vec<NodeId>),
    /// `optional`, `zeroOrMore` or `oneOrMore`
    Repeat(NodeId, Count),
    /// `mixed`
    Mixed(NodeId),
    /// `list`
    List(NodeId),
    /// `ref`
    Ref(Box<str>),
    /// `parentRef`
    ParentRef(Box<str>),
    /// `empty`
    Empty,
    /// `text`
    Text,
    /// `notAllowed`
    NotAllowed,
    /// `value`
    Value(Box<Value>),
    /// `data`
    Data(Box<Data>),
    /// `externalRef`, by its index in [`File::links`].
    External(usize),
    /// `grammar`
    Grammar(Grammar),
    /// Something with an error, which has been reported.
    Faulty,
}

/// How patterns are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// `,`
    Group,
    /// `|`
    Choice,
    /// `&`
    Interleave,
}

/// A namespace that a name is in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Namespace {
    /// Whichever the referring file passes on.
    Inherited,
    /// This one. The empty string is no namespace.
    Given(Arc<str>),
}

impl Namespace {
    pub(super) fn given(uri: &str) -> Self {
        Self::Given(uri.into())
    }

    /// The namespace, in a file that inherits `inherited`.
    pub(super) fn or<'a>(&'a self, inherited: &'a Arc<str>) -> &'a Arc<str> {
        match self {
            Self::Inherited => inherited,
            Self::Given(uri) => uri,
        }
    }
}

/// One alternative of a name class.
#[derive(Debug)]
pub(super) struct NameClass {
    /// The names, before exceptions.
    pub(super) names: Names,
    /// The exceptions. Each is narrower than `names`, so they nest at most twice.
    pub(super) except: Vec<NameClass>,
    /// Where it is written.
    pub(super) span: Span,
}

/// A name or a wildcard.
#[derive(Debug)]
pub(super) enum Names {
    /// `name`
    One(Namespace, Arc<str>),
    /// `nsName`
    Namespace(Namespace),
    /// `anyName`
    Any,
}

impl NameClass {
    /// The class, if its exceptions are ones that §4.16 allows.
    pub(super) fn new(names: Names, except: Vec<Self>, span: Span) -> Result<Self> {
        for exception in &except {
            let message = match (&names, &exception.names) {
                (_, Names::Any) => "a wildcard cannot have every name as an exception",
                (Names::Namespace(_), Names::Namespace(_)) => {
                    "the exceptions to a namespace wildcard must be single names"
                }
                _ => continue,
            };
            return Err(exception.span.error(message).into());
        }
        Ok(Self {
            names,
            except,
            span,
        })
    }
}

/// The name of a datatype.
#[derive(Debug)]
pub(super) struct TypeName {
    /// The URI of its library, which is empty for the built-in one.
    pub(super) library: Arc<str>,
    /// Its name there.
    pub(super) local: Box<str>,
    /// Where it is written.
    pub(super) span: Span,
}

/// A constant.
#[derive(Debug)]
pub(super) struct Value {
    /// Its datatype.
    pub(super) datatype: TypeName,
    /// Its text.
    pub(super) text: String,
    /// The namespace of that text as a qualified name, unless its prefix is unbound.
    pub(super) namespace: Option<Namespace>,
}

impl Value {
    /// The prefix that `text` has if it is a qualified name.
    pub(super) fn prefix(text: &str) -> Option<&str> {
        chars::trim(text).split_once(':').map(|(prefix, _)| prefix)
    }
}

/// The values of a datatype.
#[derive(Debug)]
pub(super) struct Data {
    /// The datatype.
    pub(super) datatype: TypeName,
    /// What narrows it.
    pub(super) parameters: Vec<Parameter>,
    /// The values that are left out.
    pub(super) except: Option<NodeId>,
}

/// A parameter of a datatype.
#[derive(Debug)]
pub(super) struct Parameter {
    /// Its name.
    pub(super) name: Box<str>,
    /// Its value.
    pub(super) value: String,
    /// Where it is written.
    pub(super) span: Span,
}

/// The content of a `grammar` or an `include`. Its `div`s are only marks among the rest.
#[derive(Debug, Default)]
pub(super) struct Grammar {
    /// Its definitions and inclusions, in order.
    pub(super) components: Vec<Component>,
    /// Whether an error may have hidden some definition.
    pub(super) has_gaps: bool,
}

/// A part of a grammar.
#[derive(Debug)]
pub(super) enum Component {
    /// `define` or `start`
    Definition(Definition),
    /// `include`, by its index in [`File::links`], with its content, which overrides the file's.
    Include(usize, Vec<Self>, Option<Box<Notes>>),
    /// The start of a `div`.
    Open(Option<Box<Notes>>),
    /// The end of one.
    Close,
    /// A comment or a foreign element.
    Aside(Aside),
}

impl Component {
    pub(super) fn definition(&self) -> Option<&Definition> {
        match self {
            Self::Definition(definition) => Some(definition),
            _ => None,
        }
    }
}

impl Grammar {
    /// Adds an `include` whose content is `body`.
    pub(super) fn include(&mut self, link: usize, body: Self, notes: Option<Box<Notes>>) {
        self.components
            .push(Component::Include(link, body.components, notes));
        self.has_gaps |= body.has_gaps;
    }
}

/// A `define` or a `start`.
#[derive(Debug)]
pub(super) struct Definition {
    /// Its name, or `None` for the start.
    pub(super) name: Option<Box<str>>,
    /// How it joins others of that name.
    pub(super) combine: Option<Operator>,
    /// Its pattern.
    pub(super) body: NodeId,
    /// Where its name is written.
    pub(super) span: Span,
    pub(super) notes: Option<Box<Notes>>,
}

/// A reference to another file.
#[derive(Debug)]
pub(super) struct Link {
    /// The URI reference, joined with any `xml:base`.
    pub(super) href: String,
    /// The namespace that the file inherits.
    pub(super) namespace: Namespace,
    /// Where it is written.
    pub(super) span: Span,
    /// The file, unless it could not be read.
    pub(super) target: Option<FileId>,
}

/// Checks a name without a colon.
///
/// Any name of XML's fifth edition will do, unless it starts with a combining mark or a digit:
/// RELAX NG cites an earlier edition, which forbids that in every script.
pub(super) fn check_name(name: &str, span: impl FnOnce() -> Span) -> Result<()> {
    static BAD_START: LazyLock<Option<Datatype>> = LazyLock::new(|| {
        Datatype::builtin(Builtin::String).restricted([(Facet::Pattern, r"[\p{M}\p{Nd}].*")])
    });
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'_');
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) && name.bytes().all(is_plain) {
        return Ok(());
    }
    let starts_badly = name.starts_with(|first| first >= '\u{300}')
        && BAD_START
            .as_ref()
            .is_some_and(|names| names.accepts(name, &NoContext));
    if chars::is_ncname(name) && !starts_badly {
        return Ok(());
    }
    let problem = match name
        .chars()
        .find(|&it| it == ':' || !chars::is_name_char(it))
    {
        _ if name.is_empty() => return Err(span().error("a name cannot be empty").into()),
        Some(stray) => format!("it contains {}", quoted(&stray.to_string())),
        None => "it must start with a letter or `_`".to_owned(),
    };
    Err(span()
        .error(format!("{} is not a valid name: {problem}", quoted(name)))
        .into())
}
