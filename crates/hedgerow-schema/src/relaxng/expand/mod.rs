//! Joins a schema's files into one set of definitions, and resolves every name (§4.6–4.18).

mod grammar;
mod names;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hedgerow_values::{Builtin, ValueSet};
use hedgerow_xml::{Code, Diagnostic, Result};

use self::grammar::Scope;
use self::names::{check_attribute_names, name_set};
use super::datatype;
use super::notes::Notes;
use super::pattern::{Kind, Pattern, PatternId, Table};
use super::tree::{self, File, FileId, Files, Link, NodeId, Operator};
use crate::report::{Descent, Report};

/// A schema as a forest: only a [`Kind::Ref`] leads from one tree to another.
#[derive(Clone)]
pub(super) struct Expanded<'t> {
    pub(super) patterns: Table<Pattern<'t>>,
    pub(super) definitions: Vec<Definition<'t>>,
    pub(super) start: PatternId,
    /// What is said about patterns, other than at the head of a definition.
    pub(super) notes: Vec<(PatternId, &'t Notes)>,
}

/// A named pattern, the start of a grammar, or an external file.
#[derive(Clone, Copy)]
pub(super) struct Definition<'t> {
    pub(super) name: Option<&'t str>,
    pub(super) body: PatternId,
    /// Its first `define` or `start`.
    pub(super) written: Option<&'t tree::Definition>,
}

pub(super) fn expand<'t>(files: &'t Files, report: &mut Report) -> Result<Expanded<'t>> {
    let file = &files[files.main];
    let nodes: usize = files.files.iter().map(|file| file.nodes.len()).sum();
    // Only `mixed`, combinations and copies add to the patterns as written.
    let mut patterns = Table::with_capacity(nodes + nodes / 4);
    let faulty = patterns.push(Pattern {
        kind: Kind::Faulty,
        span: &file[file.root].span,
    });
    let mut expander = Expander {
        files,
        report,
        patterns,
        faulty,
        definitions: Vec::new(),
        notes: Vec::new(),
        scopes: Vec::new(),
        externals: HashMap::new(),
        is_closed: closed_files(files),
        used: HashSet::new(),
        copied: 0,
        unknown_libraries: HashSet::new(),
    };
    let start = expander.pattern(
        file.root,
        Place {
            file,
            namespace: &"".into(),
            scope: None,
        },
    )?;
    Ok(Expanded {
        patterns: expander.patterns,
        definitions: expander.definitions,
        start,
        notes: expander.notes,
    })
}

/// For each file, whether it is sure to name no definition of the grammars around it.
fn closed_files(files: &Files) -> Vec<bool> {
    // Whether each file, or one that it leads to, has a `ref`, and whether a `parentRef`.
    let mut uses: Vec<(bool, bool)> = Vec::new();
    let closed = files.files.iter().map(|file| {
        let own = file.nodes.iter().map(|node| match node.kind {
            tree::Kind::Ref(_) => (true, false),
            tree::Kind::ParentRef(_) => (false, true),
            _ => (false, false),
        });
        let linked = file
            .links
            .iter()
            .filter_map(|link| Some(uses[link.target?.0]));
        let (inner, outer) = own
            .chain(linked)
            .fold((false, false), |all, it| (all.0 | it.0, all.1 | it.1));
        uses.push((inner, outer));
        !outer && (!inner || matches!(file[file.root].kind, tree::Kind::Grammar(_)))
    });
    closed.collect()
}

/// What the meaning of a pattern depends on.
#[derive(Clone, Copy)]
struct Place<'t, 'n> {
    file: &'t File,
    /// The namespace that the file inherits.
    namespace: &'n Arc<str>,
    scope: Option<usize>,
}

struct Expander<'t, 'r> {
    files: &'t Files,
    report: &'r mut Report,
    patterns: Table<Pattern<'t>>,
    faulty: PatternId,
    definitions: Vec<Definition<'t>>,
    notes: Vec<(PatternId, &'t Notes)>,
    scopes: Vec<Scope<'t>>,
    /// The definition that stands for a file, with an inherited namespace and in a scope.
    externals: HashMap<(FileId, Arc<str>, Option<usize>), usize>,
    /// By file: whether it means the same in every scope.
    is_closed: Vec<bool>,
    used: HashSet<FileId>,
    /// The bytes spent on files after their first use.
    copied: u64,
    unknown_libraries: HashSet<&'t str>,
}

impl Descent for Expander<'_, '_> {
    fn report(&mut self) -> &mut Report {
        self.report
    }
}

impl<'t> Expander<'t, '_> {
    fn pattern(&mut self, id: NodeId, place: Place<'t, '_>) -> Result<PatternId> {
        let node = &place.file[id];
        let span = &node.span;
        let kind = self.nested(span, |expander| expander.kind(node, place))?;
        let id = self.patterns.push(Pattern { kind, span });
        self.notes.extend(node.notes.as_deref().map(|it| (id, it)));
        Ok(id)
    }

    fn kind(&mut self, node: &'t tree::Node, place: Place<'t, '_>) -> Result<Kind<'t>> {
        let span = &node.span;
        Ok(match &node.kind {
            tree::Kind::Empty => Kind::Empty,
            tree::Kind::Text => Kind::Text,
            tree::Kind::NotAllowed => Kind::NotAllowed,
            tree::Kind::Faulty => Kind::Faulty,
            tree::Kind::Element(names, content) => Kind::Element {
                names: name_set(names, place.namespace).into(),
                content: self.pattern(*content, place)?,
                definition: None,
            },
            tree::Kind::Attribute(names, content) => {
                self.report
                    .keep(check_attribute_names(names, place.namespace));
                let content = self.pattern(*content, place)?;
                Kind::Attribute {
                    names: name_set(names, place.namespace).into(),
                    content,
                }
            }
            tree::Kind::Join(operator, members) => {
                let members = members.iter().map(|&member| self.pattern(member, place));
                Kind::Join(*operator, members.collect::<Result<_>>()?)
            }
            tree::Kind::Repeat(body, count) => Kind::Repeat(self.pattern(*body, place)?, *count),
            tree::Kind::Mixed(body) => {
                let text = self.patterns.push(Pattern {
                    kind: Kind::Text,
                    span,
                });
                Kind::Join(
                    Operator::Interleave,
                    vec![self.pattern(*body, place)?, text],
                )
            }
            tree::Kind::List(body) => Kind::List(self.pattern(*body, place)?),
            tree::Kind::Value(value) => {
                let namespace = value.namespace.as_ref().map(|it| &**it.or(place.namespace));
                self.data(&value.datatype, None, |base| {
                    datatype::constant(base, value, namespace, span)
                })
            }
            tree::Kind::Data(data) => {
                let except = data.except.map(|id| self.pattern(id, place)).transpose()?;
                let limits = self.report.limits;
                self.data(&data.datatype, except, |base| {
                    datatype::restricted(base, data, &limits)
                })
            }
            tree::Kind::Ref(name) => self.reference(name, place.scope, span),
            tree::Kind::ParentRef(name) => self.reference(
                name,
                place.scope.and_then(|at| self.scopes[at].parent),
                span,
            ),
            tree::Kind::External(link) => self.external(&place.file.links[*link], place)?,
            tree::Kind::Grammar(grammar) => self.grammar(grammar, span, place)?,
        })
    }

    fn data(
        &mut self,
        name: &'t tree::TypeName,
        except: Option<PatternId>,
        values: impl FnOnce(Builtin) -> Result<ValueSet>,
    ) -> Kind<'t> {
        if !datatype::is_known(&name.library) && !self.unknown_libraries.insert(&name.library) {
            return Kind::Faulty;
        }
        let data = datatype::find(name).and_then(|base| {
            Ok(Kind::Data {
                base,
                values: values(base)?,
                except,
            })
        });
        self.report.keep(data).unwrap_or(Kind::Faulty)
    }

    fn external(&mut self, link: &'t Link, place: Place<'t, '_>) -> Result<Kind<'t>> {
        let Some(target) = link.target else {
            return Ok(Kind::Faulty);
        };
        let namespace = link.namespace.or(place.namespace);
        let scope = place.scope.filter(|_| !self.is_closed[target.0]);
        let key = (target, Arc::clone(namespace), scope);
        if let Some(&definition) = self.externals.get(&key) {
            return Ok(Kind::Ref(definition));
        }
        let file = self.enter(target, link)?;
        let body = self.pattern(
            file.root,
            Place {
                file,
                namespace,
                ..place
            },
        )?;
        self.definitions.push(Definition {
            name: None,
            body,
            written: None,
        });
        self.externals.insert(key, self.definitions.len() - 1);
        Ok(Kind::Ref(self.definitions.len() - 1))
    }

    /// A file that is about to be expanded. Files that each include the next one twice grow as
    /// entities can, so the copies count against the same limit.
    fn enter(&mut self, id: FileId, link: &Link) -> Result<&'t File> {
        let file = &self.files[id];
        if !self.used.insert(id) {
            let text = file[file.root].span.source().text();
            self.copied += (text.len() + size_of_val(&*file.nodes)) as u64;
        }
        let limit = self.report.limits.entity_expansion;
        if self.copied > limit {
            let message = format!("repeated inclusions expand past the limit of {limit} bytes");
            let error = Diagnostic::error(Code::Limit, message).at(link.span.location());
            return Err(error
                .with_help("raise it with --max-entity-expansion")
                .into());
        }
        Ok(file)
    }
}
