//! Joins a schema's files into one set of definitions, and resolves every name (§4.6–4.18).

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Result, Span};
use indexmap::IndexMap;

use super::datatype;
use super::pattern::{Kind, Pattern, PatternId, Table, reduce};
use super::report::{Descent, Report, suggest};
use super::tree::{self, Component, File, FileId, Files, Link, NameClass, Names, NodeId, Operator};

/// The namespace that §4.16 keeps from attributes. It does lack the final slash.
pub(super) const XMLNS: &str = "http://www.w3.org/2000/xmlns";

/// A schema as a forest: only a [`Kind::Ref`] leads from one tree to another.
pub(super) struct Expanded<'t> {
    pub(super) patterns: Table<Pattern<'t>>,
    pub(super) definitions: Vec<Definition<'t>>,
    pub(super) start: PatternId,
}

/// A named pattern, the start of a grammar, or an external file.
#[derive(Clone, Copy)]
pub(super) struct Definition<'t> {
    pub(super) name: Option<&'t str>,
    pub(super) body: PatternId,
}

pub(super) fn expand<'t>(files: &'t Files, report: &mut Report) -> Result<Expanded<'t>> {
    let file = &files[files.main];
    let mut patterns = Table::new();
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
        scopes: Vec::new(),
        externals: HashMap::new(),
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
    })
}

/// What the meaning of a pattern depends on.
#[derive(Clone, Copy)]
struct Place<'t, 'n> {
    file: &'t File,
    /// The namespace that the file inherits.
    namespace: &'n Arc<str>,
    scope: Option<usize>,
}

/// The names that one grammar defines.
struct Scope<'t> {
    parent: Option<usize>,
    /// The indices of the definitions, by name. The start has none.
    names: IndexMap<Option<&'t str>, usize, foldhash::fast::RandomState>,
    has_gaps: bool,
    /// The names that have been reported as missing.
    undefined: HashSet<&'t str>,
}

/// One `define` or `start`, with its file and the namespace that this inherits.
type Part<'t> = (&'t tree::Definition, &'t File, Arc<str>);

/// The parts of a grammar, once its inclusions are made.
#[derive(Default)]
struct Parts<'t> {
    parts: Vec<Part<'t>>,
    has_gaps: bool,
}

struct Expander<'t, 'r> {
    files: &'t Files,
    report: &'r mut Report,
    patterns: Table<Pattern<'t>>,
    faulty: PatternId,
    definitions: Vec<Definition<'t>>,
    scopes: Vec<Scope<'t>>,
    /// The definition that stands for a file, with an inherited namespace and in a scope.
    externals: HashMap<(FileId, Arc<str>, Option<usize>), usize>,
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
        let span = &place.file[id].span;
        let kind = self.nested(span, |expander| expander.kind(&place.file[id], place))?;
        Ok(self.patterns.push(Pattern { kind, span }))
    }

    fn kind(&mut self, node: &'t tree::Node, place: Place<'t, '_>) -> Result<Kind<'t>> {
        let span = &node.span;
        Ok(match &node.kind {
            tree::Kind::Empty => Kind::Empty,
            tree::Kind::Text => Kind::Text,
            tree::Kind::NotAllowed => Kind::NotAllowed,
            tree::Kind::Faulty => Kind::Faulty,
            tree::Kind::Element(names, content) => Kind::Element {
                names: name_set(names, place.namespace),
                content: self.pattern(*content, place)?,
                definition: None,
            },
            tree::Kind::Attribute(names, content) => {
                self.report
                    .keep(check_attribute_names(names, place.namespace));
                let content = self.pattern(*content, place)?;
                Kind::Attribute {
                    names: name_set(names, place.namespace),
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
                self.data(&data.datatype, except, |base| {
                    datatype::restricted(base, data)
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
        values: impl FnOnce(hedgerow_values::Builtin) -> Result<hedgerow_values::ValueSet>,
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

    fn reference(&mut self, name: &'t str, scope: Option<usize>, span: &Span) -> Kind<'t> {
        let Some(index) = scope else {
            let message = format!("there is no enclosing grammar to define {}", quoted(name));
            self.report.add(span.error(message));
            return Kind::Faulty;
        };
        let scope = &mut self.scopes[index];
        if let Some(&definition) = scope.names.get(&Some(name)) {
            return Kind::Ref(definition);
        }
        if !scope.has_gaps && scope.undefined.insert(name) {
            let scope = &self.scopes[index];
            self.report.add_with(|| {
                let error = span.error(format!("{} is not defined", quoted(name)));
                if scope
                    .parent
                    .is_some_and(|at| self.scopes[at].names.contains_key(&Some(name)))
                {
                    return error.with_help("the outer grammar defines it: use a parent reference");
                }
                suggest(error, name, scope.names.keys().flatten().copied())
            });
        }
        Kind::Faulty
    }

    fn external(&mut self, link: &'t Link, place: Place<'t, '_>) -> Result<Kind<'t>> {
        let Some(target) = link.target else {
            return Ok(Kind::Faulty);
        };
        let namespace = link.namespace.or(place.namespace);
        let key = (target, Arc::clone(namespace), place.scope);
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
        self.definitions.push(Definition { name: None, body });
        self.externals.insert(key, self.definitions.len() - 1);
        Ok(Kind::Ref(self.definitions.len() - 1))
    }

    /// A file that is about to be expanded. Files that each include the next one twice grow as
    /// entities can, so the copies count against the same limit.
    fn enter(&mut self, id: FileId, link: &Link) -> Result<&'t File> {
        let file = &self.files[id];
        if !self.used.insert(id) {
            self.copied += (size_of_val(&*file.nodes) + size_of_val(&*file.links)) as u64;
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

    fn grammar(
        &mut self,
        grammar: &'t tree::Grammar,
        span: &Span,
        place: Place<'t, '_>,
    ) -> Result<Kind<'t>> {
        let Parts { parts, has_gaps } = self.gather(grammar, place.file, place.namespace)?;
        let first = self.definitions.len();
        let mut names = IndexMap::default();
        let mut namesakes: Vec<Vec<Part<'t>>> = Vec::new();
        for part in parts {
            let name = part.0.name.as_deref();
            let index = *names.entry(name).or_insert_with(|| {
                namesakes.push(Vec::new());
                self.definitions.push(Definition {
                    name,
                    body: self.faulty,
                });
                self.definitions.len() - 1
            });
            namesakes[index - first].push(part);
        }
        let start = names.get(&None).copied();
        if start.is_none() && !has_gaps {
            let help = "a file with definitions only can be included, but is not a schema itself";
            self.report
                .add(span.error("the grammar has no `start`").with_help(help));
        }
        self.scopes.push(Scope {
            parent: place.scope,
            names,
            has_gaps,
            undefined: HashSet::new(),
        });
        let scope = Some(self.scopes.len() - 1);
        for (index, parts) in (first..).zip(namesakes) {
            self.definitions[index].body = self.combine(&parts, scope)?;
        }
        Ok(start.map_or(Kind::Faulty, Kind::Ref))
    }

    /// The definitions of a grammar and of those that it includes (§4.7).
    fn gather(
        &mut self,
        grammar: &'t tree::Grammar,
        file: &'t File,
        namespace: &Arc<str>,
    ) -> Result<Parts<'t>> {
        let mut all = Parts {
            parts: Vec::new(),
            has_gaps: grammar.has_gaps,
        };
        let part = |definition| (definition, file, Arc::clone(namespace));
        for component in &grammar.components {
            match component {
                Component::Definition(definition) => all.parts.push(part(definition)),
                Component::Include(link, overrides) => {
                    let link = &file.links[*link];
                    let mut included = self.include(link, link.namespace.or(namespace))?;
                    self.remove_overridden(&mut included, overrides, link);
                    all.has_gaps |= included.has_gaps;
                    all.parts.append(&mut included.parts);
                    all.parts.extend(overrides.iter().map(part));
                }
            }
        }
        Ok(all)
    }

    fn include(&mut self, link: &Link, namespace: &Arc<str>) -> Result<Parts<'t>> {
        let missing = Parts {
            has_gaps: true,
            ..Parts::default()
        };
        let Some(target) = link.target else {
            return Ok(missing);
        };
        let file = self.enter(target, link)?;
        match &file[file.root].kind {
            tree::Kind::Grammar(grammar) => {
                return self.nested(&link.span, |it| it.gather(grammar, file, namespace));
            }
            tree::Kind::Faulty => {}
            _ => {
                let message = format!("{} is not a grammar", quoted(&link.href));
                let help = "use an external reference for a file that holds one pattern";
                self.report.add(link.span.error(message).with_help(help));
            }
        }
        Ok(missing)
    }

    fn remove_overridden(
        &mut self,
        included: &mut Parts<'t>,
        overrides: &[tree::Definition],
        link: &Link,
    ) {
        if overrides.is_empty() {
            return;
        }
        let mut found: HashMap<_, _> = overrides.iter().map(|it| (&it.name, false)).collect();
        included
            .parts
            .retain(|part| found.get_mut(&part.0.name).map(|it| *it = true).is_none());
        for stray in overrides
            .iter()
            .filter(|it| !found[&it.name] && !included.has_gaps)
        {
            self.report.add_with(|| {
                let name = stray.name.as_deref().unwrap_or("start");
                let message = format!("{} has no {} to override", quoted(&link.href), quoted(name));
                let names = included
                    .parts
                    .iter()
                    .filter_map(|part| part.0.name.as_deref());
                suggest(stray.span.error(message), name, names)
            });
        }
    }

    /// The one pattern that the definitions of a name make (§4.17).
    fn combine(&mut self, parts: &[Part<'t>], scope: Option<usize>) -> Result<PatternId> {
        let mut members = Vec::with_capacity(parts.len());
        for (part, file, namespace) in parts {
            let body = self.pattern(
                part.body,
                Place {
                    file,
                    namespace,
                    scope,
                },
            )?;
            if let Kind::Element { definition, .. } = &mut self.patterns[body].kind {
                *definition = part.name.as_deref();
            }
            members.push(body);
        }
        if let [only] = *members {
            return Ok(only);
        }
        let operator = self
            .report
            .keep(operator_of(parts))
            .unwrap_or(Operator::Choice);
        let span = &parts[1].0.span;
        Ok(self.patterns.push(Pattern {
            kind: Kind::Join(operator, members),
            span,
        }))
    }
}

/// How several definitions of one name are to be joined.
fn operator_of(parts: &[Part<'_>]) -> Result<Operator> {
    let (plain, combined): (Vec<_>, Vec<_>) = parts
        .iter()
        .map(|part| part.0)
        .partition(|part| part.combine.is_none());
    let name = quoted(parts[0].0.name.as_deref().unwrap_or("start"));
    if let [first, second, ..] = *plain {
        let error = second.span.error(format!("{name} is defined twice"));
        return Err(Box::new(if std::ptr::eq(first, second) {
            error.with_help("this file is included twice")
        } else {
            error
                .with_help("combine the two by choice or interleave, or override one in an include")
                .with_related("first defined here", first.span.location())
        }));
    }
    let first = combined[0];
    match combined.iter().find(|other| other.combine != first.combine) {
        None => Ok(first.combine.unwrap_or(Operator::Choice)),
        Some(other) => {
            let error = other.span.error(format!(
                "{name} is combined both by choice and by interleave"
            ));
            Err(error
                .with_related("combined the other way here", first.span.location())
                .into())
        }
    }
}

fn name_set(classes: &[NameClass], inherited: &Arc<str>) -> NameSet {
    let sets = classes.iter().map(|class| {
        let wildcard = match &class.names {
            Names::One(namespace, local) => {
                let namespace = Arc::clone(namespace.or(inherited));
                return ExpandedName::new(namespace, Arc::clone(local)).into();
            }
            Names::Namespace(namespace) => NameSet::namespace(Arc::clone(namespace.or(inherited))),
            Names::Any => NameSet::any(),
        };
        wildcard.difference(&name_set(&class.except, inherited))
    });
    reduce(sets.collect(), |left: NameSet, right| left.union(&right)).unwrap_or_default()
}

fn check_attribute_names(classes: &[NameClass], inherited: &Arc<str>) -> Result<()> {
    for class in classes {
        let is_declaration = match &class.names {
            Names::One(namespace, local) if &**local == "xmlns" => {
                matches!(&**namespace.or(inherited), "" | XMLNS)
            }
            Names::One(namespace, _) | Names::Namespace(namespace) => {
                &**namespace.or(inherited) == XMLNS
            }
            Names::Any => false,
        };
        if is_declaration {
            let error = class
                .span
                .error("a namespace declaration is not an attribute");
            return Err(error
                .with_help("leave it out: documents may always declare namespaces")
                .into());
        }
        check_attribute_names(&class.except, inherited)?;
    }
    Ok(())
}
