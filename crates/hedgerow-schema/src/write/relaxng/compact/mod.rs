//! The compact syntax.

mod annotation;
mod literal;

use std::fmt::Write;

use hedgerow_grammar::annotation::{Aside, Remarks};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::{Builtin, Facet};
use hedgerow_xml::with_stack;

use self::literal::{escaped, identifier, legible, literal};
use super::layout::{Notation, Overflow, Printed, Printer};
use super::outline::Item;
use super::spelling::{Class, Spelling};
use super::tree::{Id, Kind, Literal, Operator, Tree};
use crate::relaxng::ANNOTATIONS;

pub(super) fn print(tree: &Tree, spelling: Spelling) -> String {
    let mut printer = Printer::new(tree, spelling, Compact);
    let (header, items) = tree.items();
    // Nothing overflows outside an attempt at one line.
    let _ = printer.grammar(&items);
    let mut text = String::new();
    for comment in header {
        text.extend(
            comment
                .split('\n')
                .map(|line| Compact::comment_line("#", line) + "\n"),
        );
        text.push('\n');
    }
    text + &preamble(&printer.spelling) + &printer.text
}

fn preamble(Spelling { default, prefixes }: &Spelling) -> String {
    let mut text = String::new();
    if !default.is_empty() {
        let _ = writeln!(text, "default namespace = {}", literal(default));
    }
    for (prefix, uri) in prefixes.declarations() {
        let _ = writeln!(text, "namespace {prefix} = {}", literal(uri));
    }
    if !text.is_empty() {
        text.push('\n');
    }
    text
}

/// Where a pattern stands, from where it needs parentheses least to where it needs them most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    Whole,
    Member,
    /// Before `?`, `*` or `+`, or after `-`.
    Operand,
}

struct Compact;

impl Notation for Compact {
    fn comment_line(sign: &str, line: &str) -> String {
        format!("{sign} {}", escaped(line)).trim_end().to_owned()
    }
}

impl Printer<'_, Compact> {
    fn grammar(&mut self, items: &[Item<'_>]) -> Printed {
        let mut previous = None;
        for item in items {
            match (previous.replace(item), item) {
                (None, _) => self.lead(&self.tree.documentation.clone().into())?,
                (_, Item::Close) => {
                    self.indent -= 2;
                    self.gap()?;
                }
                (Some(Item::Open(_)), _) => self.gap()?,
                _ => self.gap().and_then(|()| self.gap())?,
            }
            match item {
                Item::Definition(name, body, remarks) => self.definition(*name, *body, remarks)?,
                Item::Aside(Aside::Comment(text)) => {
                    self.comment("#", text.split('\n'))?;
                    self.text.truncate(self.text.trim_end().len());
                }
                Item::Aside(aside) => self.aside(aside, false)?,
                Item::Open(remarks) => {
                    self.lead(remarks)?;
                    self.push("div {")?;
                    self.indent += 2;
                }
                Item::Close => self.push("}")?,
            }
        }
        self.gap()
    }

    fn definition(&mut self, name: Option<&str>, body: Id, remarks: &Remarks) -> Printed {
        self.lead(remarks)?;
        self.unit(|it| {
            it.push(&name.map_or_else(|| "start".to_owned(), identifier))?;
            it.push(" =")?;
            it.indented(it.indent + 2, |it| {
                it.gap().and_then(|()| it.pattern(body, Position::Whole))
            })
        })
    }

    /// A pattern with all that is said about it, which can have only one pair of brackets.
    fn pattern(&mut self, id: Id, position: Position) -> Printed {
        if !matches!(
            self.tree[id].kind,
            Kind::Documented(_) | Kind::Attribute(_, Some(_))
        ) {
            return self.unremarked(id, position);
        }
        let (id, mut remarks) = self.tree.remarks(id);
        if let Kind::Attribute(_, Some(default)) = &self.tree[id].kind {
            let name = ExpandedName::new(ANNOTATIONS, "defaultValue");
            remarks.attributes.insert(0, (name, default.clone()));
        }
        let position = match remarks.has_markup() {
            true => Position::Operand,
            false => position.max(Position::Member),
        };
        self.unit(|it| {
            it.lead(&remarks)?;
            it.unremarked(id, position)?;
            it.trail(&remarks)
        })
    }

    fn unremarked(&mut self, id: Id, position: Position) -> Printed {
        let node = &self.tree[id];
        let is_enclosed = match &node.kind {
            Kind::Join(_) => position > Position::Whole && self.mixed(id).is_none(),
            Kind::Data(..) => position > Position::Whole && !node.children.is_empty(),
            Kind::Repeat(_) => position == Position::Operand,
            _ => false,
        };
        with_stack(|| match is_enclosed {
            true => self.enclosed(|it| it.bare(id)),
            false => self.unit(|it| it.bare(id)),
        })
    }

    fn mixed(&self, id: Id) -> Option<Vec<Id>> {
        let is_interleave = matches!(self.tree[id].kind, Kind::Join(Operator::Interleave));
        is_interleave.then(|| self.tree.mixed(id))?
    }

    fn bare(&mut self, id: Id) -> Printed {
        let tree = self.tree;
        let inside = tree[id].children.first().copied().unwrap_or(Id::EMPTY);
        match &tree[id].kind {
            Kind::Empty => self.push("empty"),
            Kind::NotAllowed => self.push("notAllowed"),
            Kind::Text => self.push("text"),
            Kind::Ref(define) => self.push(&identifier(&tree.defines[*define].name)),
            Kind::Element(names) | Kind::Attribute(names, _) => self.declaration(id, names),
            Kind::Join(operator) => match self.mixed(id) {
                Some(members) => {
                    self.push("mixed")?;
                    self.braces(|it| match *members {
                        [only] => it.pattern(only, Position::Whole),
                        _ => it.unit(|it| it.members(&members, *operator)),
                    })
                }
                None => self.members(&tree.members(id, *operator), *operator),
            },
            Kind::Repeat(count) => {
                self.pattern(inside, Position::Operand)?;
                self.push(match *count {
                    Count::OPTIONAL => "?",
                    Count::ZERO_OR_MORE => "*",
                    _ => "+",
                })
            }
            Kind::List => {
                self.push("list")?;
                self.braces(|it| it.pattern(inside, Position::Whole))
            }
            Kind::Data(datatype, facets) => {
                self.unit(|it| it.data(*datatype, facets))?;
                tree[id].children.iter().try_for_each(|&excluded| {
                    self.gap()?;
                    self.push("- ")?;
                    self.pattern(excluded, Position::Operand)
                })
            }
            Kind::Value(datatype, value) => self.value(*datatype, value),
            Kind::Documented(_) => self.pattern(id, Position::Member),
        }
    }

    /// A choice of words, or a run of copies, fills its lines. Other members get one each.
    fn members(&mut self, members: &[Id], operator: Operator) -> Printed {
        let (after, before) = match operator {
            Operator::Group => (",", ""),
            Operator::Choice => ("", "| "),
            Operator::Interleave => ("", "& "),
        };
        let mut previous = None;
        for (index, &member) in members.iter().enumerate() {
            let print = |it: &mut Self| {
                it.gap()?;
                it.push(before)?;
                it.pattern(member, Position::Member)
            };
            let word = self.word(member);
            let may_follow = match (previous, word) {
                (Some(_), Some(_)) if operator == Operator::Choice => true,
                (Some(Some(one)), Some(Some(other))) => one == other,
                _ => false,
            };
            previous = word;
            if index == 0 {
                self.pattern(member, Position::Member)?;
                continue;
            }
            self.push(after)?;
            if !may_follow || self.attempt(print).is_err() {
                print(self)?;
            }
        }
        Ok(())
    }

    /// Whether a pattern is one word, perhaps repeated, and then which definition it names, if any.
    fn word(&self, mut id: Id) -> Option<Option<usize>> {
        if let Kind::Repeat(_) = self.tree[id].kind {
            id = self.tree[id].children[0];
        }
        match self.tree[id].kind {
            Kind::Ref(define) => Some(Some(define)),
            Kind::Text | Kind::Empty | Kind::Value(..) => Some(None),
            _ => None,
        }
    }

    fn declaration(&mut self, id: Id, names: &NameSet) -> Printed {
        let node = &self.tree[id];
        let implied = self.spelling.implied(&node.kind);
        self.unit(|it| {
            let is_element = matches!(node.kind, Kind::Element(_));
            it.push(if is_element { "element " } else { "attribute " })?;
            it.classes(&Class::of(names), &implied, Position::Whole)?;
            it.braces(|it| it.pattern(node.children[0], Position::Whole))
        })
    }

    fn classes(&mut self, classes: &[Class<'_>], implied: &str, position: Position) -> Printed {
        let [only] = classes else {
            return self.enclosed(|it| {
                for (index, class) in classes.chunks(1).enumerate() {
                    let print = |it: &mut Self| {
                        if index > 0 {
                            it.gap()?;
                            it.push("| ")?;
                        }
                        it.classes(class, implied, Position::Member)
                    };
                    it.attempt(print).or_else(|Overflow| print(it))?;
                }
                Ok(())
            });
        };
        let (name, exceptions) = match only {
            Class::Choice(members) => return self.classes(members, implied, position),
            Class::Name(name) => (self.spelling.qualified(name, implied), &[][..]),
            Class::Namespace(uri, rest) => {
                (format!("{}:*", self.spelling.prefixes.of(uri)), &rest[..])
            }
            Class::Any(rest) => ("*".to_owned(), &rest[..]),
        };
        let print = |it: &mut Self| {
            it.push(&name)?;
            it.push(" - ")?;
            it.classes(exceptions, implied, Position::Operand)
        };
        match position {
            _ if exceptions.is_empty() => self.push(&name),
            Position::Whole => print(self),
            _ => self.enclosed(print),
        }
    }

    fn data(&mut self, datatype: Builtin, facets: &[(Facet, String)]) -> Printed {
        self.push("xsd:")?;
        self.push(datatype.name())?;
        if facets.is_empty() {
            return Ok(());
        }
        self.braces(|it| {
            for (index, (facet, value)) in facets.iter().enumerate() {
                if index > 0 {
                    it.gap()?;
                }
                it.push(&format!("{facet} = {}", legible(&literal(value))))?;
            }
            Ok(())
        })
    }

    fn value(&mut self, datatype: Builtin, value: &Literal) -> Printed {
        let text = match value {
            Literal::Text(text) => literal(text),
            Literal::Name(name) => literal(
                &self
                    .spelling
                    .qualified(name, &self.spelling.default.clone()),
            ),
        };
        self.push(&match datatype {
            Builtin::Token => text,
            Builtin::String => format!("string {text}"),
            _ => format!("xsd:{} {text}", datatype.name()),
        })
    }
}
