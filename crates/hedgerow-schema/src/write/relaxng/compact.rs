//! The compact syntax. Each part goes on one line if it fits, and is otherwise broken at its top
//! level, with its parts treated likewise.

use std::fmt::Write;

use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::{Builtin, Facet};
use hedgerow_xml::with_stack;

use super::spelling::{Class, Spelling, lines};
use super::tree::{Id, Kind, Literal, Operator, Tree};
use crate::relaxng::{ANNOTATIONS, KEYWORDS};
use crate::write::WIDTH;

/// Lines are indented no further, so that the text stays linear in the tree.
const DEEPEST: usize = 60;
/// The columns that are kept free for the `)*,` after a part.
const SLACK: usize = 3;

pub(super) fn print(tree: &Tree, spelling: Spelling) -> String {
    let mut printer = Printer {
        tree,
        spelling,
        text: String::new(),
        column: 0,
        indent: 0,
        is_flat: false,
    };
    // Nothing overflows outside an attempt at one line.
    let _ = printer.definition("start", tree.start, &tree.documentation);
    for define in tree.ordered_defines() {
        let escape = if KEYWORDS.contains(&&*define.name) {
            "\\"
        } else {
            ""
        };
        let name = format!("{escape}{}", define.name);
        printer.text.push('\n');
        let _ = printer.definition(&name, define.body, &define.documentation);
    }
    preamble(&printer.spelling) + &printer.text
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

/// What is being printed does not fit on one line.
struct Overflow;

type Printed = Result<(), Overflow>;

/// Where a pattern stands, from where it needs parentheses least to where it needs them most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    Whole,
    Member,
    /// Before `?`, `*` or `+`, or after `-`.
    Operand,
}

struct Printer<'a> {
    tree: &'a Tree,
    spelling: Spelling,
    text: String,
    column: usize,
    /// The column that a new line starts at.
    indent: usize,
    /// Whether this is an attempt at one line.
    is_flat: bool,
}

impl Printer<'_> {
    fn push(&mut self, text: &str) -> Printed {
        self.column += text.chars().count();
        if self.is_flat && self.column + SLACK > WIDTH {
            return Err(Overflow);
        }
        self.text.push_str(text);
        Ok(())
    }

    /// A space in an attempt at one line, and else a new line.
    fn gap(&mut self) -> Printed {
        if self.is_flat {
            return self.push(" ");
        }
        self.column = self.indent.min(DEEPEST);
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', self.column));
        Ok(())
    }

    /// Prints on the rest of this line, or not at all.
    fn attempt(&mut self, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        let (length, column) = (self.text.len(), self.column);
        let was_flat = std::mem::replace(&mut self.is_flat, true);
        let printed = print(self);
        self.is_flat = was_flat;
        printed.inspect_err(|_| {
            self.text.truncate(length);
            self.column = column;
        })
    }

    /// Prints on one line if it can. Further lines start where the first does.
    fn unit(&mut self, print: impl Fn(&mut Self) -> Printed) -> Printed {
        match self.attempt(&print) {
            Err(Overflow) if !self.is_flat => self.indented(self.column, print),
            printed => printed,
        }
    }

    fn indented(&mut self, indent: usize, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        let outer = std::mem::replace(&mut self.indent, indent);
        let printed = print(self);
        self.indent = outer;
        printed
    }

    /// ` { … }`
    fn braces(&mut self, print: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.push(" {")?;
        self.indented(self.indent + 2, |it| it.gap().and_then(|()| print(it)))?;
        self.gap()?;
        self.push("}")
    }

    fn definition(&mut self, name: &str, body: Id, documentation: &[String]) -> Printed {
        self.documentation(documentation)?;
        self.unit(|it| {
            it.push(name)?;
            it.push(" =")?;
            it.indented(2, |it| {
                it.gap().and_then(|()| it.pattern(body, Position::Whole))
            })
        })?;
        self.gap()
    }

    fn documentation(&mut self, paragraphs: &[String]) -> Printed {
        if self.is_flat && !paragraphs.is_empty() {
            return Err(Overflow);
        }
        for line in lines(paragraphs, WIDTH - "## ".len() - self.indent.min(DEEPEST)) {
            self.push(format!("## {}", escaped(line)).trim_end())?;
            self.gap()?;
        }
        Ok(())
    }

    fn pattern(&mut self, id: Id, position: Position) -> Printed {
        let node = &self.tree[id];
        let is_enclosed = match &node.kind {
            Kind::Join(_) => position > Position::Whole && self.mixed(id).is_none(),
            Kind::Data(..) => position > Position::Whole && !node.children.is_empty(),
            Kind::Repeat(_) => position == Position::Operand,
            _ => false,
        };
        with_stack(|| match is_enclosed {
            true => self.enclosed(|it| it.bare(id, position)),
            false => self.unit(|it| it.bare(id, position)),
        })
    }

    fn enclosed(&mut self, print: impl Fn(&mut Self) -> Printed) -> Printed {
        self.push("(")?;
        self.unit(print)?;
        self.push(")")
    }

    fn mixed(&self, id: Id) -> Option<Vec<Id>> {
        let is_interleave = matches!(self.tree[id].kind, Kind::Join(Operator::Interleave));
        is_interleave.then(|| self.tree.mixed(id))?
    }

    fn bare(&mut self, id: Id, position: Position) -> Printed {
        let tree = self.tree;
        let inside = tree[id].children.first().copied().unwrap_or(Id::EMPTY);
        match &tree[id].kind {
            Kind::Empty => self.push("empty"),
            Kind::NotAllowed => self.push("notAllowed"),
            Kind::Text => self.push("text"),
            Kind::Ref(define) => {
                let name = &tree.defines[*define].name;
                self.push(if KEYWORDS.contains(&&**name) {
                    "\\"
                } else {
                    ""
                })?;
                self.push(name)
            }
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
            Kind::Documented(paragraphs) => {
                self.documentation(paragraphs)?;
                self.pattern(inside, position.max(Position::Member))
            }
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
        if let Kind::Attribute(_, Some(default)) = &node.kind {
            let prefix = self.spelling.prefixes.of(ANNOTATIONS);
            let annotation = format!("[ {prefix}:defaultValue = {} ]", literal(default));
            self.push(&annotation)?;
            self.gap()?;
        }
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

fn literal(text: &str) -> String {
    let text = escaped(text).replace('\t', r"\x{9}");
    if !text.contains('"') {
        format!("\"{text}\"")
    } else if !text.contains('\'') {
        format!("'{text}'")
    } else {
        format!("\"{}\"", text.replace('"', "\" ~ '\"' ~ \""))
    }
}

/// `text` with escapes for the characters that do not show, as at the ends of a pattern's ranges.
fn legible(text: &str) -> String {
    let spell = |character: char| match character.escape_debug().len() {
        1 | 2 => character.to_string(),
        _ => format!("\\x{{{:X}}}", u32::from(character)),
    };
    text.chars().map(spell).collect()
}

/// `text` with no line end in it, and nothing that would be taken for an escape.
fn escaped(text: &str) -> String {
    let text = text.replace(r"\x", r"\x{5C}x");
    text.replace('\n', r"\x{A}").replace('\r', r"\x{D}")
}
