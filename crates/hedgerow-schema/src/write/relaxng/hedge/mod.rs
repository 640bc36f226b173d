//! The types of a `.hedge` file. They are the patterns of RELAX NG with counts, and with few of its
//! restrictions.

mod pruning;
mod value;

use std::collections::HashSet;
use std::fmt::Write;

use hedgerow_grammar::draft::{Definition, Pattern};
use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_xml::with_stack;

use self::pruning::Pruned;
use self::value::literal;
use super::layout::{Notation, Overflow, Printed, Printer};
use super::spelling::{Class, Spelling, lines};
use super::tree::{Id, Kind, Operator, Tree};

pub(super) use self::pruning::prune;

pub(super) fn print(tree: &Tree, spelling: Spelling, pruned: Pruned) -> String {
    let mut printer = Printer::new(tree, spelling, Hedge(pruned));
    let (start, remarks) = tree.remarks(tree.start);
    // Nothing overflows outside an attempt at one line.
    let _ = printer.documentation(&[&tree.documentation[..], &remarks.documentation].concat());
    let mut text = std::mem::take(&mut printer.text);
    text.extend((!text.is_empty()).then_some('\n'));
    let _ = printer.declarations(start);
    let Spelling { default, prefixes } = &printer.spelling;
    let heading = text.len();
    if !default.is_empty() {
        let _ = writeln!(text, "default namespace = {}", literal(default));
    }
    for (prefix, uri) in prefixes.declarations() {
        let _ = writeln!(text, "namespace {prefix} = {}", literal(uri));
    }
    if text.len() > heading {
        text.push('\n');
    }
    text + &printer.text
}

/// A name for each definition. It starts with a capital, which no keyword does, and takes neither
/// a built-in name nor another definition's.
pub(super) fn type_names(definitions: &[Definition]) -> Vec<ExpandedName> {
    let given = HashSet::<_>::from_iter(definitions.iter().map(|it| &it.name));
    let respell = |Definition { name, pattern, .. }: &Definition| {
        let mut characters = name.local.chars();
        let first = characters.next().map(|it| it.to_ascii_uppercase());
        let local = String::from_iter(first.into_iter().chain(characters));
        let wish = ExpandedName::new(name.namespace.clone(), &*local);
        let is_builtin = matches!(&*local, "Any" | "Nothing" | "String");
        match (
            is_builtin || wish != *name && given.contains(&wish),
            pattern,
        ) {
            (false, _) => wish,
            (true, Pattern::Element(_)) => ExpandedName::new(wish.namespace, local + "Element"),
            (true, _) => ExpandedName::new(wish.namespace, local + "Type"),
        }
    };
    definitions.iter().map(respell).collect()
}

struct Hedge(Pruned);

impl Notation for Hedge {
    fn comment_line(sign: &str, line: &str) -> String {
        format!("{sign} {line}").trim_end().to_owned()
    }
}

/// Where a type stands, from where it needs parentheses least to where it needs them most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    Whole,
    Member,
    /// Before a count.
    Operand,
}

impl Printer<'_, Hedge> {
    fn declarations(&mut self, start: Id) -> Printed {
        let tree = self.tree;
        self.declaration("schema", |it| it.pattern(start, Position::Whole))?;
        for index in std::mem::take(&mut self.notation.0.defines) {
            let define = &tree.defines[index];
            self.gap()?;
            let (body, remarks) = tree.remarks(define.body);
            self.documentation(&[&define.documentation[..], &remarks.documentation].concat())?;
            self.declaration(&format!("type {} =", define.name), |it| {
                match it.notation.0.sublists.contains(&index) {
                    true => it.list(body),
                    false => it.pattern(body, Position::Whole),
                }
            })?;
        }
        Ok(())
    }

    fn declaration(&mut self, head: &str, body: impl Fn(&mut Self) -> Printed) -> Printed {
        self.unit(|it| {
            it.push(head)?;
            it.indented(it.indent + 2, |it| it.gap().and_then(|()| body(it)))
        })?;
        self.gap()
    }

    fn documentation(&mut self, paragraphs: &[String]) -> Printed {
        self.comment("##", lines(paragraphs, self.room() - "## ".len()))
    }

    fn pattern(&mut self, id: Id, position: Position) -> Printed {
        let (id, mut remarks) = self.tree.remarks(id);
        if let Kind::Attribute(_, Some(default)) = &self.tree[id].kind {
            let remark = format!("If absent, it stands for {}.", literal(default));
            remarks.documentation.push(remark);
        }
        let is_enclosed = match &self.tree[id].kind {
            _ if self.is_any(id) => false,
            Kind::Join(_) => position > Position::Whole && self.enumeration(id).is_none(),
            Kind::Data(..) => position > Position::Whole && !self.tree[id].children.is_empty(),
            Kind::Repeat(_) => position == Position::Operand,
            _ => false,
        };
        let print = |it: &mut Self| match is_enclosed {
            true => it.enclosed(|it| it.bare(id)),
            false => it.unit(|it| it.bare(id)),
        };
        with_stack(|| match remarks.documentation.is_empty() {
            true => print(self),
            false => self.unit(|it| {
                it.documentation(&remarks.documentation)
                    .and_then(|()| print(it))
            }),
        })
    }

    fn is_any(&self, id: Id) -> bool {
        self.notation.0.anything.contains(&id)
    }

    fn bare(&mut self, id: Id) -> Printed {
        let tree = self.tree;
        let inside = tree[id].children.first().copied().unwrap_or(Id::EMPTY);
        match &tree[id].kind {
            _ if self.is_any(id) => self.push("Any"),
            Kind::Empty => self.push("()"),
            Kind::NotAllowed => self.push("Nothing"),
            Kind::Text => self.push("String"),
            Kind::Ref(define) => self.push(&tree.defines[*define].name),
            Kind::Element(names) => self.node(id, "", names),
            Kind::Attribute(names, _) => self.node(id, "@", names),
            Kind::Join(operator) => match self.enumeration(id) {
                Some((datatype, values)) => self.values(datatype, &values),
                None => self.members(&tree.members(id, *operator), *operator),
            },
            Kind::Repeat(count) => {
                self.pattern(inside, Position::Operand)?;
                self.push(&suffix(*count))
            }
            Kind::List => self.list(inside),
            Kind::Data(datatype, facets) => {
                self.unit(|it| it.data(*datatype, facets))?;
                tree[id].children.iter().try_for_each(|&excluded| {
                    self.gap()?;
                    self.push("\\ ")?;
                    self.pattern(excluded, Position::Member)
                })
            }
            Kind::Value(datatype, value) => self.values(*datatype, &[value]),
            Kind::Documented(_) => self.pattern(id, Position::Member),
        }
    }

    /// A choice of words fills its lines. Other members get one each.
    fn members(&mut self, members: &[Id], operator: Operator) -> Printed {
        let (after, before) = match operator {
            Operator::Group => (",", ""),
            Operator::Choice => ("", "| "),
            Operator::Interleave => ("", "&& "),
        };
        let tree = self.tree;
        let is_word = |id: Id| matches!(tree[id].kind, Kind::Ref(_) | Kind::Text | Kind::Value(..));
        self.pattern(members[0], Position::Member)?;
        for pair in members.windows(2) {
            let print = |it: &mut Self| {
                it.gap()?;
                it.push(before)?;
                it.pattern(pair[1], Position::Member)
            };
            self.push(after)?;
            let may_follow = operator == Operator::Choice && pair.iter().all(|&it| is_word(it));
            if !may_follow || self.attempt(print).is_err() {
                print(self)?;
            }
        }
        Ok(())
    }

    fn node(&mut self, id: Id, sign: &str, names: &NameSet) -> Printed {
        let node = &self.tree[id];
        let implied = self.spelling.implied(&node.kind);
        self.push(sign)?;
        self.classes(&Class::of(names), &implied)?;
        match node.children[0] {
            Id::EMPTY => self.push("[]"),
            inside => self.block(["[", "]"], |it| it.pattern(inside, Position::Whole)),
        }
    }

    /// Brackets that are tight on one line, and else have their content indented between them.
    fn block(&mut self, [open, close]: [&str; 2], print: impl Fn(&mut Self) -> Printed) -> Printed {
        self.push(open)?;
        match self.attempt(&print) {
            Err(Overflow) if !self.is_flat => {
                self.indented(self.indent + 2, |it| it.gap().and_then(|()| print(it)))?;
                self.gap()?;
            }
            printed => printed?,
        }
        self.push(close)
    }

    /// A choice that fills its lines.
    fn filled<T>(&mut self, members: &[T], print: impl Fn(&mut Self, &T) -> Printed) -> Printed {
        members.iter().enumerate().try_for_each(|(index, member)| {
            let print = |it: &mut Self| {
                if index > 0 {
                    it.gap()?;
                    it.push("| ")?;
                }
                print(it, member)
            };
            self.attempt(print).or_else(|Overflow| print(self))
        })
    }

    fn classes(&mut self, classes: &[Class<'_>], implied: &str) -> Printed {
        let (name, exceptions) = match classes {
            [Class::Choice(members)] => return self.classes(members, implied),
            [Class::Name(name)] => (self.spelling.qualified(name, implied), &[][..]),
            [Class::Namespace(uri, rest)] => {
                (format!("{}:~", self.spelling.prefixes.of(uri)), &rest[..])
            }
            [Class::Any(rest)] => ("~".to_owned(), &rest[..]),
            _ => {
                let print = |it: &mut Self, class: &Class<'_>| {
                    it.classes(std::slice::from_ref(class), implied)
                };
                return self.enclosed(|it| it.filled(classes, print));
            }
        };
        if exceptions.is_empty() {
            return self.push(&name);
        }
        self.enclosed(|it| {
            it.push(&name)?;
            it.push(" \\ ")?;
            it.classes(exceptions, implied)
        })
    }
}

fn suffix(count: Count) -> String {
    let min = count.min.min(Count::UNBOUNDED - 1);
    match count {
        Count::OPTIONAL => "?".to_owned(),
        Count::ZERO_OR_MORE => "*".to_owned(),
        Count::ONE_OR_MORE => "+".to_owned(),
        Count {
            max: Count::UNBOUNDED,
            ..
        } => format!("{{{min},}}"),
        Count { max, .. } if max == min => format!("{{{min}}}"),
        Count { max, .. } => format!("{{{min},{max}}}"),
    }
}
