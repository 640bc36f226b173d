//! Documentation, comments and foreign markup.

use hedgerow_grammar::ExpandedName;
use hedgerow_grammar::annotation::{Aside, Foreign, Remarks};
use hedgerow_xml::with_stack;

use super::Compact;
use super::literal::{identifier, literal, long_literal};
use crate::write::relaxng::layout::{Printed, Printer};
use crate::write::relaxng::spelling::lines;

impl Printer<'_, Compact> {
    /// The remarks that go before something.
    pub(super) fn lead(&mut self, remarks: &Remarks) -> Printed {
        self.comment("#", remarks.comments.iter().flat_map(|it| it.split('\n')))?;
        self.comment(
            "##",
            lines(&remarks.documentation, self.room() - "## ".len()),
        )?;
        if remarks.has_markup() {
            self.unit(|it| it.brackets(&remarks.attributes, &remarks.initial, false))?;
            self.gap()?;
        }
        Ok(())
    }

    /// Those that go after a pattern.
    pub(super) fn trail(&mut self, remarks: &Remarks) -> Printed {
        remarks.following.iter().try_for_each(|aside| {
            if let Aside::Element(_) = aside {
                self.gap()?;
                self.push(">> ")?;
            }
            self.aside(aside, false)
        })
    }

    /// `is_mixed` says whether it is somewhere in an element with text.
    pub(super) fn aside(&mut self, aside: &Aside, is_mixed: bool) -> Printed {
        match aside {
            Aside::Comment(text) => self.comment_below(text),
            Aside::Text(text) => self.push(&long_literal(text)),
            Aside::Element(element) => with_stack(|| self.unit(|it| it.foreign(element, is_mixed))),
        }
    }

    fn foreign(&mut self, element: &Foreign, is_mixed: bool) -> Printed {
        let name = identifier(&self.spelling.qualified(&element.name, ""));
        self.push(&format!("{name} "))?;
        self.brackets(
            &element.attributes,
            &element.children,
            is_mixed || element.is_mixed(),
        )
    }

    /// `[ … ]`
    fn brackets(
        &mut self,
        attributes: &[(ExpandedName, String)],
        children: &[Aside],
        is_mixed: bool,
    ) -> Printed {
        self.push("[")?;
        self.indented(self.indent + 2, |it| {
            for (name, value) in attributes {
                let name = it.spelling.qualified(name, "");
                it.gap()?;
                it.push(&format!("{name} = {}", literal(value)))?;
            }
            for child in children {
                match child {
                    Aside::Text(_) if !is_mixed => continue,
                    Aside::Comment(_) => {}
                    _ => it.gap()?,
                }
                it.aside(child, is_mixed)?;
            }
            Ok(())
        })?;
        self.gap()?;
        self.push("]")
    }
}
