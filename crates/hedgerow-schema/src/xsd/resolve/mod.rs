//! Turns definitions into components (Structures §3), and checks their representation.
//!
//! Every top-level definition has its id from the start, and is completed once, when it is first
//! needed. Only what cannot be cyclic is ever needed: bases, items, members, groups and heads. The
//! type of a local element waits in a queue. A step that fails has reported why, and gives `None`,
//! which its callers pass on in silence.

mod attribute;
mod complex;
mod element;
mod identity;
mod particle;
mod reference;
mod simple;
mod xpath;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Span, with_stack};

use super::component::{
    Attribute, AttributeGroup, AttributeGroupId, AttributeId, Attributes, Bindings, ComplexType,
    Components, Compositor, ElementId, Group, GroupId, IdentityId, Methods, Redefinition, TypeDef,
    TypeDefId, TypeKind, ValueConstraint,
};
use super::compose::{Composition, Definition, Definitions, Part, Space};
use super::syntax::{self, Key, Node, Tag};
use crate::report::Report;

/// The components of a schema. They are whole only if no error was reported.
pub(super) fn resolve(composition: &Composition, report: &mut Report) -> Components {
    let definitions = Definitions::of(&composition.parts, report);
    let mut builder = Builder {
        composition,
        definitions: &definitions,
        report,
        components: Components::new(),
        first_ids: [0; Space::ALL.len()],
        progress: Space::ALL.map(|space| vec![Progress::Waiting; definitions[space].all.len()]),
        depth: 0,
        deepest: 0,
        untyped: Vec::new(),
        identities: HashMap::default(),
        keyrefs: Vec::new(),
        missed: HashSet::default(),
        lost_names: composition
            .parts
            .iter()
            .flat_map(|part| &part.document.lost_names)
            .map(|name| &**name)
            .collect(),
    };
    Space::ALL
        .into_iter()
        .for_each(|space| builder.reserve(space));
    for space in Space::ALL {
        for (index, definition) in definitions[space].all.iter().enumerate() {
            builder.complete(space, index, definition.node);
        }
    }
    while let Some((element, part, node)) = builder.untyped.pop() {
        builder.type_element(element, part, node);
    }
    builder.link_keyrefs();
    builder.warn_of_absent_files();
    builder.components
}

struct Builder<'a, 'r> {
    composition: &'a Composition,
    definitions: &'a Definitions<'a>,
    report: &'r mut Report,
    components: Components,
    /// For each space, the id of the component of its first definition.
    first_ids: [u32; Space::ALL.len()],
    progress: [Vec<Progress>; Space::ALL.len()],
    depth: usize,
    /// The greatest depth within the innermost open definition, with those that it uses.
    deepest: usize,
    /// Local elements whose types are yet to be built.
    untyped: Vec<(ElementId, &'a Part, Node<'a>)>,
    /// A faulty constraint has a name, but no component.
    identities: HashMap<(&'a str, &'a str), (Node<'a>, Option<IdentityId>)>,
    keyrefs: Vec<(IdentityId, &'a Part, Node<'a>)>,
    /// The namespaces whose absent files have turned out to be needed.
    missed: HashSet<&'a str>,
    /// The local names that a fault of syntax may have cost their definitions.
    lost_names: HashSet<&'a str>,
}

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Open,
    /// It nests this deep, counting the definitions that it uses.
    Done {
        height: usize,
    },
    Failed,
}

impl<'a> Builder<'a, '_> {
    fn id(&self, space: Space, index: usize) -> u32 {
        self.first_ids[space as usize] + index as u32
    }

    /// Adds a blank component for each definition of a space.
    fn reserve(&mut self, space: Space) {
        let (table, components) = (&self.definitions[space], &mut self.components);
        for (index, definition) in table.all.iter().enumerate() {
            let (name, span) = (definition.name(), definition.span());
            let is_in_force = table.find((&name.namespace, &name.local)) == Some(index);
            let global = is_in_force.then(|| name.clone());
            let id = match space {
                Space::Type => {
                    let id = components.add_type(TypeDef {
                        name: Some(name),
                        base: TypeDefId::ANY_TYPE,
                        method: Methods::RESTRICTION,
                        finals: Methods::NONE,
                        kind: TypeKind::Complex(ComplexType::default()),
                        span,
                    });
                    components
                        .global_types
                        .extend(global.map(|name| (name, id)));
                    id.0
                }
                Space::Element => {
                    let id = components.add_element(element::untyped(
                        name,
                        definition.part,
                        definition.node,
                    ));
                    components
                        .global_elements
                        .extend(global.map(|name| (name, id)));
                    id.0
                }
                Space::Attribute => {
                    let ty = TypeDefId::ANY_SIMPLE_TYPE;
                    let id = components.add_attribute(Attribute {
                        name,
                        ty,
                        value: None,
                        span,
                    });
                    components
                        .global_attributes
                        .extend(global.map(|name| (name, id)));
                    id.0
                }
                Space::Group => {
                    let (name, compositor) = (Some(name), Compositor::Sequence);
                    components
                        .add_group(Group {
                            name,
                            compositor,
                            particles: Vec::new(),
                            span,
                        })
                        .0
                }
                Space::AttributeGroup => {
                    let attributes = Attributes::default();
                    components
                        .add_attribute_group(AttributeGroup {
                            name,
                            attributes,
                            span,
                        })
                        .0
                }
                Space::Notation => return,
            };
            self.first_ids[space as usize] = id - index as u32;
        }
    }

    /// The id of a definition's component, which is built now if it has not been. `user` needs it.
    fn complete(&mut self, space: Space, index: usize, user: Node<'a>) -> Option<u32> {
        let definition = self.definitions[space].all[index];
        match self.progress[space as usize][index] {
            Progress::Done { height } => self.reach(self.depth + height, user)?,
            Progress::Failed => return None,
            Progress::Open => {
                let name = quoted(definition.local);
                let error = user.error(match space {
                    Space::Type => format!("the type {name} is derived from itself"),
                    Space::Element => {
                        format!("the element {name} is in its own substitution group")
                    }
                    _ => format!("the {space} {name} contains itself"),
                });
                self.report
                    .error(error.with_related("defined here", definition.span().location()));
                return None;
            }
            Progress::Waiting => {
                self.progress[space as usize][index] = Progress::Open;
                let outer = std::mem::replace(&mut self.deepest, self.depth);
                let id = self.id(space, index);
                let built = self.nested(user, |builder| builder.build(space, id, definition));
                let height = self.deepest - self.depth;
                self.deepest = self.deepest.max(outer);
                self.progress[space as usize][index] =
                    built.map_or(Progress::Failed, |()| Progress::Done { height });
                built?;
            }
        }
        Some(self.id(space, index))
    }

    fn build(&mut self, space: Space, id: u32, definition: Definition<'a>) -> Option<()> {
        let Definition { part, node, .. } = definition;
        let original = definition.restricts.map(|index| self.id(space, index));
        match space {
            Space::Type => {
                let built = self.type_definition(part, node)?;
                let blank = &mut self.components[TypeDefId(id)];
                *blank = TypeDef {
                    name: blank.name.take(),
                    ..built
                };
            }
            Space::Element => self.global_element(ElementId(id), part, node)?,
            Space::Attribute => self.global_attribute(AttributeId(id), part, node)?,
            Space::Group => {
                let new = GroupId(id);
                let Group {
                    compositor,
                    particles,
                    ..
                } = self.model_group(part, node.children().next()?);
                self.components[new].compositor = compositor;
                self.components[new].particles = particles;
                let redefinition = original.map(|id| Redefinition {
                    new,
                    original: GroupId(id),
                });
                self.components.redefined_groups.extend(redefinition);
            }
            Space::AttributeGroup => {
                let new = AttributeGroupId(id);
                self.components[new].attributes = self.attributes(part, node).allowed;
                let redefinition = original.map(|id| Redefinition {
                    new,
                    original: AttributeGroupId(id),
                });
                self.components
                    .redefined_attribute_groups
                    .extend(redefinition);
            }
            Space::Notation => {
                if !node.has(Key::Public) && !node.has(Key::System) && !node.is_damaged() {
                    self.report.error(
                        node.error("`xs:notation` lacks the attribute `public` or `system`"),
                    );
                }
            }
        }
        Some(())
    }

    /// An `xs:simpleType` or an `xs:complexType`, as yet without its name.
    fn type_definition(&mut self, part: &'a Part, node: Node<'a>) -> Option<TypeDef> {
        match node.tag() {
            Tag::SimpleType => self.simple_type(part, node),
            _ => self.complex_type(part, node),
        }
    }

    fn anonymous_type(&mut self, part: &'a Part, node: Node<'a>) -> Option<TypeDefId> {
        let built = self.nested(node, |builder| builder.type_definition(part, node))?;
        Some(self.components.add_type(built))
    }

    /// Goes one level down, at `node`, if the limit allows.
    fn nested<T>(
        &mut self,
        node: Node<'_>,
        level: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.reach(self.depth + 1, node)?;
        self.depth += 1;
        let result = with_stack(|| level(self));
        self.depth -= 1;
        result
    }

    fn reach(&mut self, depth: usize, node: Node<'_>) -> Option<()> {
        if depth > self.report.limits.schema_depth {
            if !self.report.has_errors() {
                self.report.error(*self.report.too_deep(&node.span()));
            }
            return None;
        }
        self.deepest = self.deepest.max(depth);
        Some(())
    }

    /// Reports a fault, for a step that cannot go on.
    fn fail<T>(&mut self, span: &Span, message: impl std::fmt::Display) -> Option<T> {
        self.report.add_with(|| span.error(message));
        None
    }

    /// The `default` or `fixed` of a declaration or an attribute use.
    fn value_constraint(&mut self, node: Node<'a>) -> Option<ValueConstraint> {
        let fixed = node.has(Key::Fixed);
        if fixed && node.has(Key::Default) {
            return self.fail(
                &node.span_of(Key::Fixed),
                "`default` and `fixed` cannot both be given",
            );
        }
        let key = if fixed { Key::Fixed } else { Key::Default };
        let text = node.get(key)?;
        Some(ValueConstraint {
            fixed,
            text: text.into(),
            bindings: Bindings::used_by(text, |prefix| node.binding(prefix)),
            span: node.span_of(key),
        })
    }
}

/// The `block` or `final` of a definition, or failing that the document's default.
fn prohibited(key: Key, all: Methods, part: &Part, node: Node<'_>) -> Methods {
    let default = if key == Key::Block {
        Key::BlockDefault
    } else {
        Key::FinalDefault
    };
    let text = node.get(key).or_else(|| part.document.root().get(default));
    syntax::methods(text.unwrap_or_default(), all)
}

/// The name of a local declaration, which `form` or the document's `default` may qualify.
fn local_name(part: &Part, node: Node<'_>, default: Key) -> ExpandedName {
    let form = node
        .get(Key::Form)
        .or_else(|| part.document.root().get(default));
    let namespace = match form {
        Some("qualified") => Arc::clone(&part.namespace),
        _ => Arc::default(),
    };
    ExpandedName::new(namespace, node.get(Key::Name).unwrap_or_default())
}
