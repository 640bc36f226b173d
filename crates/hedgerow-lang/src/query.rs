//! A pattern as a query: every way in which it matches the root of a document (§5.2.1).

use std::fmt::Write;
use std::ops::{ControlFlow, Range};

use hedgerow_automata::{Counts, Lazy, Mark, Multisets};
use hedgerow_grammar::{ExpandedName, TermId};
use hedgerow_query::Bindings;
use hedgerow_query::document::{Document, Kind, NodeId};
use hedgerow_query::mso::{Fault, Gathering, Rows};
use hedgerow_xml::{Code, Diagnostic, Limits, Origin, Resolver, Source};

use crate::heap::{Heap, Level, NameId, Run, Stack, Value};
use crate::judge::offset;
use crate::pattern::{Matcher, Pattern, Patterns};
use crate::syntax::{Cursor, NameClassKind, Type, TypeKind};
use crate::types::{Environment, Types};

/// A pattern that has no mistake in its syntax.
#[derive(Debug)]
pub struct PatternQuery {
    written: Type,
    limits: Limits,
}

/// A document as a value.
struct Tree {
    heap: Heap,
    root: Value,
    /// By node of the heap, the first node of the document that it stands for.
    origins: Vec<NodeId>,
}

impl PatternQuery {
    /// Reads a pattern.
    pub fn new(text: &str, limits: &Limits) -> Result<Self, Fault> {
        let source = Source::new(Origin::schema_stream("<query>"), text);
        let limits = Limits {
            schema_depth: limits.query_depth,
            ..*limits
        };
        let mut cursor = Cursor::new(&source, &limits);
        let written = cursor
            .whole_type()
            .and_then(|written| match cursor.is_at_end() {
                true => Ok(written),
                false => Err(cursor.expected("the end of the pattern").into()),
            });
        let written = written.map_err(|it| fault(*it, text))?;
        Ok(Self { written, limits })
    }

    /// The names of its variables, as they first appear.
    pub fn variables(&self) -> Vec<&str> {
        self.written
            .variables()
            .into_iter()
            .map(|it| &*it.text)
            .collect()
    }

    /// Whether it has one binder, which every match gives one element or one attribute.
    pub fn selects_single_nodes(&self) -> bool {
        let mut part = &self.written;
        while self.written.binders().count() == 1 {
            match &part.kind {
                TypeKind::Binder(inner, _) => {
                    return matches!(inner.kind, TypeKind::Element(..) | TypeKind::Attribute(..));
                }
                TypeKind::Repeat(..) | TypeKind::Choice(_) => break,
                _ => match part.parts().find(|it| it.binders().next().is_some()) {
                    Some(inner) => part = inner,
                    None => break,
                },
            }
        }
        false
    }

    /// Each element that it asks for in no namespace, with its place.
    pub fn bare_names(&self) -> Vec<(&str, Range<usize>)> {
        let classes = self.written.descendants().filter_map(|it| match &it.kind {
            TypeKind::Element(class, _) => Some(&class.kind),
            _ => None,
        });
        let bare = classes.filter_map(|class| match class {
            NameClassKind::Name(name) if name.prefix.is_none() => {
                Some((&*name.local, name.span.range()))
            }
            _ => None,
        });
        bare.collect()
    }

    /// The number of its matches.
    pub fn count(&self, document: &Document, bindings: &Bindings) -> Result<u128, Fault> {
        let (count, _) = self.every(document, bindings, &mut Counts)?;
        match count.unwrap_or(0) {
            u128::MAX => Err(self.excess("there are more matches than 128 bits can count")),
            count => Ok(count),
        }
    }

    /// Its matches. Every column holds sequences.
    pub fn rows(&self, document: &Document, bindings: &Bindings) -> Result<Rows, Fault> {
        let (mut lazy, span) = (Lazy::default(), self.written.span.range());
        let (matches, tree) = self.every(document, bindings, &mut lazy)?;
        if lazy.is_full() {
            return Err(self.excess("the matches are too many to hold"));
        }
        let mut gathering = Gathering::new(vec![true; self.variables().len()], &self.limits, &span);
        let add = |marks: &[Mark]| {
            let nodes = |&Mark { variable, node }: &Mark| {
                let nodes = pieces(document, tree.origins[node as usize]);
                nodes.map(move |it| Mark {
                    variable,
                    node: it.index(),
                })
            };
            gathering
                .add(marks.iter().flat_map(nodes))
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        match matches.map(|it| lazy.each(it, add)) {
            Some(ControlFlow::Break(fault)) => Err(fault),
            _ => Ok(gathering.sorted()),
        }
    }

    fn excess(&self, message: &str) -> Fault {
        Fault::new(Code::Limit, message, &self.written.span.range())
    }

    fn every<M: Multisets>(
        &self,
        document: &Document,
        bindings: &Bindings,
        multisets: &mut M,
    ) -> Result<(Option<M::Set>, Tree), Fault> {
        let (mut matcher, pattern) = self.compile(bindings)?;
        let mut tree = Tree::of(document, bindings);
        if tree.heap.is_full() {
            return Err(self.excess(&Heap::overflow().message));
        }
        matcher.be_lenient(true);
        Ok((
            matcher.every(pattern, tree.root, &mut tree.heap, multisets),
            tree,
        ))
    }

    /// Checks that these bindings give all its names a meaning.
    pub fn check(&self, bindings: &Bindings) -> Result<(), Fault> {
        self.compile(bindings).map(drop)
    }

    fn compile(&self, bindings: &Bindings) -> Result<(Matcher, Pattern), Fault> {
        let text = self.written.span.source().text();
        let (resolver, limits) = (&Resolver::default(), &self.limits);
        let environment = Environment {
            resolver,
            limits,
            lenient: false,
        };
        let mut declarations = String::new();
        for (prefix, namespace) in bindings.prefixes().filter(|it| it.0 != "xml") {
            let _ = writeln!(declarations, "namespace `{prefix}` = {namespace:?}");
        }
        let loaded = Types::load(
            &Source::new(Origin::schema_stream("<query>"), declarations),
            environment,
        );
        let Some(mut types) = loaded.types else {
            let message = loaded.diagnostics.first().map_or("", |it| &it.message);
            return Err(Fault::new(Code::Query, message, &self.written.span.range()));
        };
        let mut patterns = Patterns::default();
        let lowered = patterns.lower(&self.written, types.main(), &mut types);
        let pattern = lowered.map_err(|it| fault(*it, text))?.pattern;
        let grammar = types.snapshot(TermId::NOTHING);
        Ok((Matcher::new(grammar, patterns, limits), pattern))
    }
}

/// An error in a `.hedge` file, as one in a query.
fn fault(error: Diagnostic, text: &str) -> Fault {
    let start = error.location.as_ref().map_or(0, |it| offset(text, it));
    let excerpt = error.location.and_then(|it| it.excerpt);
    let span = start..start + excerpt.map_or(0, |it| it.marked.len());
    let help = error
        .help
        .into_iter()
        .next()
        .map(|help| match help.starts_with("declare it") {
            true => "bind it with -n PREFIX=URI".to_owned(),
            false => help.replace("--max-schema-depth", "--max-query-depth"),
        });
    let code = if error.code == Code::Limit {
        Code::Limit
    } else {
        Code::Query
    };
    Fault {
        code,
        message: error.message,
        span,
        help,
    }
}

/// A node and, if it is text, the texts that only comments and instructions part it from.
fn pieces(document: &Document, first: NodeId) -> impl Iterator<Item = NodeId> {
    let is_text = move |node: &NodeId| document.kind(*node) == Kind::Text;
    let later = std::iter::successors(Some(first).filter(is_text), |&it| document.next_sibling(it));
    let run = later
        .skip(1)
        .take_while(|&it| document.kind(it) != Kind::Element);
    [first].into_iter().chain(run.filter(is_text))
}

impl Tree {
    fn of(document: &Document, bindings: &Bindings) -> Self {
        let mut tree = Self {
            heap: Heap::default(),
            root: Value::default(),
            origins: Vec::new(),
        };
        bindings
            .prefixes()
            .for_each(|(prefix, it)| tree.heap.prefixes.offer(prefix, it));
        let mut stack = Stack::default();
        let mut open = vec![(
            NodeId::ROOT,
            Level::default(),
            document.children(NodeId::ROOT),
        )];
        while let Some((element, level, children)) = open.last_mut() {
            match children.next().map(|it| (it, document.kind(it))) {
                Some((child, Kind::Element)) => {
                    open.push((child, stack.level(), document.children(child)))
                }
                Some((text, Kind::Text)) => {
                    stack.push_text(document.string_value(text), *level, &mut tree.heap)
                }
                Some(_) => {}
                None => {
                    tree.root = tree.finish(*element, *level, document, &mut stack);
                    stack.push_element(tree.name(*element, document), tree.root);
                    open.pop();
                }
            }
        }
        tree
    }

    fn name(&mut self, node: NodeId, document: &Document) -> NameId {
        let name = document.name(node);
        self.heap
            .intern(ExpandedName::new(name.namespace, name.local))
    }

    /// What is inside an element whose content is on the stack.
    fn finish(
        &mut self,
        element: NodeId,
        level: Level,
        document: &Document,
        stack: &mut Stack,
    ) -> Value {
        for attribute in document.attributes(element) {
            let value = self.heap.string(document.string_value(attribute));
            self.note(value.content, [attribute]);
            stack.push_attribute(self.name(attribute, document), value);
        }
        let inside = stack.finish(level, &mut self.heap);
        let mut previous = Kind::Element;
        let begins_node = |&child: &NodeId| match document.kind(child) {
            kind @ (Kind::Element | Kind::Text) => {
                (std::mem::replace(&mut previous, kind), kind) != (Kind::Text, Kind::Text)
            }
            _ => false,
        };
        self.note(inside.attributes, document.attributes(element));
        self.note(
            inside.content,
            document.children(element).filter(begins_node),
        );
        inside
    }

    /// Nodes are noted in the order in which they are made.
    fn note(&mut self, run: Run, origins: impl IntoIterator<Item = NodeId>) {
        self.origins.extend(run.zip(origins).map(|it| it.1));
    }
}
