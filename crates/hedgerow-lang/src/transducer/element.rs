//! Parts the attributes of an element that a rule writes from its content.

use hedgerow_grammar::NameSet;
use hedgerow_xml::{Result, Span, with_stack};

use super::lower::{Lowering, sequence};
use super::{Element, Output};
use crate::compiler::mistake;
use crate::syntax::{self, OutputKind, QualifiedName};
use crate::types::NameKind;

/// The most elements that the free choices among the attributes of one may stand for.
const MOST_VARIANTS: usize = 1_024;

impl Lowering<'_, '_> {
    pub(super) fn element(
        &mut self,
        name: Option<&QualifiedName>,
        inside: &syntax::Output,
        span: &Span,
    ) -> Result<Output> {
        let name = match name {
            Some(name) => Some(self.compiler.name(self.module, name, NameKind::Element)?),
            None => self.needs_element(span).map(|()| None)?,
        };
        let variants = variants(inside).ok_or_else(|| {
            mistake(
                span,
                format!("the free choices of attributes here make over {MOST_VARIANTS} elements"),
            )
        })?;
        let mut elements = Vec::new();
        for members in variants {
            let (attributes, content): (Vec<_>, Vec<_>) =
                members.into_iter().partition(|it| has_attributes(it));
            let mut element = Element {
                name,
                attributes: Vec::new(),
                copied: None,
                content: sequence(self.outputs(content)?),
            };
            self.attributes(&attributes, &mut element, span)?;
            elements.push(Output::Element(element.into()));
        }
        Ok(match elements.len() {
            1 => elements.remove(0),
            _ => Output::Choice(elements),
        })
    }

    fn attributes(
        &mut self,
        written: &[&syntax::Output],
        element: &mut Element,
        span: &Span,
    ) -> Result<()> {
        let (mut copied, mut given) = (NameSet::default(), NameSet::default());
        for attribute in written {
            match &attribute.kind {
                OutputKind::Attribute(name, value) => {
                    let id = self.compiler.name(self.module, name, NameKind::Attribute)?;
                    if given.contains(&self.compiler.heap[id]) {
                        return Err(mistake(
                            &name.span,
                            format!("the attribute `{name}` is given twice"),
                        )
                        .into());
                    }
                    given = given.union(&self.compiler.heap[id].clone().into());
                    element.attributes.push((id, self.output(value)?));
                }
                OutputKind::Attributes(class) => {
                    self.needs_element(&attribute.span)?;
                    let module = &self.compiler.modules[self.module.0];
                    let names = class
                        .as_ref()
                        .map(|it| module.names(it, NameKind::Attribute));
                    copied = copied.union(&names.transpose()?.unwrap_or_else(NameSet::any));
                }
                _ => {}
            }
        }
        let copied = copied.difference(&given);
        element.copied =
            (!copied.is_empty()).then(|| self.compiler.leaf(copied, NameKind::Attribute, span));
        Ok(())
    }
}

fn has_attributes(written: &syntax::Output) -> bool {
    match &written.kind {
        OutputKind::Attribute(..) | OutputKind::Attributes(_) => true,
        OutputKind::Sequence(members) | OutputKind::Choice(members) => {
            with_stack(|| members.iter().any(has_attributes))
        }
        _ => false,
    }
}

/// What is between an element's brackets, once for each outcome of the choices that have attributes.
fn variants(written: &syntax::Output) -> Option<Vec<Vec<&syntax::Output>>> {
    let all = with_stack(|| match &written.kind {
        OutputKind::Choice(members) if has_attributes(written) => Some(
            members
                .iter()
                .map(variants)
                .collect::<Option<Vec<_>>>()?
                .concat(),
        ),
        OutputKind::Sequence(members) => {
            members
                .iter()
                .try_fold(vec![Vec::new()], |mut all, member| {
                    match &*variants(member)? {
                        [only] => all.iter_mut().for_each(|it| it.extend(only)),
                        several => {
                            let longer = |start: &Vec<_>| {
                                Vec::from_iter(several.iter().map(|it| [&start[..], it].concat()))
                            };
                            all = all
                                .iter()
                                .flat_map(longer)
                                .take(MOST_VARIANTS + 1)
                                .collect();
                        }
                    }
                    Some(all)
                })
        }
        _ => Some(vec![vec![written]]),
    });
    all.filter(|it| it.len() <= MOST_VARIANTS)
}
