//! Complex type definitions, and their effective content (Structures §3.4.2).

use hedgerow_grammar::Count;
use hedgerow_xml::Span;
use hedgerow_xml::phrase::quoted;

use super::reference::Reference;
use super::simple::facets;
use super::{Builder, prohibited};
use crate::xsd::component::{
    ComplexType, Compositor, Content, Group, Methods, Particle, Term, TypeDef, TypeDefId, TypeKind,
};
use crate::xsd::compose::Part;
use crate::xsd::syntax::{Key, Node, Tag, later};

impl<'a> Builder<'a, '_> {
    pub(super) fn complex_type(&mut self, part: &'a Part, node: Node<'a>) -> Option<TypeDef> {
        let wrapper = node.child(&[Tag::SimpleContent, Tag::ComplexContent]);
        let (body, base) = match wrapper {
            Some(wrapper) => {
                let body = wrapper.children().next()?;
                (
                    body,
                    Reference::of(part, body, Key::Base).and_then(|it| self.follow_type(it)),
                )
            }
            None => (node, Some(TypeDefId::ANY_TYPE)),
        };
        // Its own parts are checked even if its base is faulty.
        let attributes = self.attributes(part, body);
        let particle = self.explicit_content(part, body);
        let base = base?;
        let content = if wrapper.is_some_and(|it| it.tag() == Tag::SimpleContent) {
            Content::Simple(self.simple_content(base, part, body)?)
        } else {
            let mixed = wrapper.and_then(|it| it.boolean(Key::Mixed));
            self.complex_content(base, particle, mixed.unwrap_or(node.is(Key::Mixed)), body)?
        };
        let (method, attributes) = match body.tag() {
            Tag::Extension => (Methods::EXTENSION, self.extend_attributes(base, attributes)),
            _ => (
                Methods::RESTRICTION,
                self.restrict_attributes(base, attributes),
            ),
        };
        let all = Methods::EXTENSION | Methods::RESTRICTION;
        let complex = ComplexType {
            is_abstract: node.is(Key::Abstract),
            block: prohibited(Key::Block, all, part, node),
            attributes,
            content,
        };
        (!node.is_damaged() && !body.is_damaged()).then(|| TypeDef {
            name: None,
            base,
            method,
            finals: prohibited(Key::Final, all, part, node),
            kind: TypeKind::Complex(complex),
            span: node.span_of(Key::Name),
        })
    }

    /// The particle among the children of `body`, unless it is plainly empty.
    fn explicit_content(&mut self, part: &'a Part, body: Node<'a>) -> Option<Particle> {
        let node = body.child(&[Tag::Sequence, Tag::Choice, Tag::All, Tag::Group])?;
        let particle = self.particle(part, node)?;
        let is_empty = node.children().next().is_none()
            && match node.tag() {
                Tag::Group => false,
                Tag::Choice => particle.count.min == 0,
                _ => true,
            };
        (!is_empty).then_some(particle)
    }

    fn simple_content(
        &mut self,
        base: TypeDefId,
        part: &'a Part,
        body: Node<'a>,
    ) -> Option<TypeDefId> {
        let extends = body.tag() == Tag::Extension;
        let inline = body.child(&[Tag::SimpleType]);
        let start = match (
            self.components[base].complex().map(|it| &it.content),
            inline,
        ) {
            (None, _) if extends => return Some(base),
            (None, _) => {
                let help = "extend it to add attributes, or restrict it in an `xs:simpleType`";
                return self.unfit_base(
                    base,
                    body,
                    "a simple type, which `xs:simpleContent` cannot restrict",
                    help,
                );
            }
            (Some(Content::Simple(_) | Content::Elements { mixed: true, .. }), Some(inline)) => {
                self.anonymous_type(part, inline)?
            }
            (Some(&Content::Simple(content)), None) => content,
            (Some(Content::Elements { mixed: true, .. }), None) if !extends => {
                let help = "give the type of the text as an `xs:simpleType` in the restriction";
                return self.unfit_base(
                    base,
                    body,
                    "mixed, so it has no simple type to restrict",
                    help,
                );
            }
            _ => {
                return self.unfit_base(
                    base,
                    body,
                    "without simple content",
                    "derive from it with `xs:complexContent`",
                );
            }
        };
        if facets(body).next().is_none() {
            return Some(start);
        }
        let kind = TypeKind::Simple(self.restriction(start, body)?);
        Some(self.components.add_type(TypeDef {
            name: None,
            base: start,
            method: Methods::RESTRICTION,
            finals: Methods::NONE,
            kind,
            span: body.span(),
        }))
    }

    fn complex_content(
        &mut self,
        base: TypeDefId,
        own: Option<Particle>,
        mixed: bool,
        body: Node<'a>,
    ) -> Option<Content> {
        let help = "derive from it with `xs:simpleContent`";
        let inherited = match self.components[base].complex() {
            None => {
                return self.unfit_base(
                    base,
                    body,
                    "a simple type, so it has no complex content",
                    help,
                );
            }
            Some(base) if body.tag() == Tag::Extension => base.content.clone(),
            Some(_) => Content::Empty,
        };
        let particle = match (inherited, own) {
            (inherited, None) if !mixed => return Some(inherited),
            (Content::Simple(_), _) => {
                return self.unfit_base(
                    base,
                    body,
                    "of simple content, which cannot be extended with children",
                    help,
                );
            }
            (Content::Empty, None) => self.sequence(Vec::new(), body.span()),
            (Content::Empty, Some(particle)) | (Content::Elements { particle, .. }, None) => {
                particle
            }
            (Content::Elements { particle, .. }, Some(own)) => {
                match (self.is_all(&particle), self.is_all(&own)) {
                    (false, false) => {}
                    (true, true) => self
                        .report
                        .error(later(&own.span, "extending one `xs:all` with another")),
                    _ => {
                        let error = own
                            .span
                            .error("an extension cannot join an `xs:all` to other children");
                        self.report.error(
                            error.with_related("the content of the base", particle.span.location()),
                        );
                    }
                }
                self.sequence(vec![particle, own], body.span())
            }
        };
        Some(Content::Elements { particle, mixed })
    }

    fn sequence(&mut self, particles: Vec<Particle>, span: Span) -> Particle {
        let group = Group {
            name: None,
            compositor: Compositor::Sequence,
            particles,
            span: span.clone(),
        };
        Particle {
            term: Term::Group(self.components.add_group(group)),
            count: Count::ONCE,
            span,
        }
    }

    fn unfit_base<T>(
        &mut self,
        base: TypeDefId,
        body: Node<'a>,
        flaw: &str,
        help: &str,
    ) -> Option<T> {
        let name = quoted(body.get(Key::Base).unwrap_or_default());
        let mut error = body
            .span_of(Key::Base)
            .error(format!("the base {name} is {flaw}"));
        if !base.is_builtin() {
            error = error.with_related("defined here", self.components[base].span.location());
        }
        self.report.error(error.with_help(help));
        None
    }
}
