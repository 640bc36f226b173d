//! Macro forest transducers (§10), and their exact typechecking (§11).
//!
//! | step | module |
//! | --- | --- |
//! | resolve the names in the rules | `lower`, `element` |
//! | make code that runs them | `compile` |
//! | prove the simplest ones from the shape of the input type | `image` |
//! | infer backwards what a rule needs of its input | `preimage`, `transition` |
//! | search the input type for a value that has all that | `machine`, `attribute` |
//! | run the value that is found, and say what is wrong | `failure` |

mod attribute;
mod compile;
mod element;
mod failure;
mod image;
mod lower;
mod machine;
mod preimage;
mod transition;

use hedgerow_grammar::{Term, TermId};
use hedgerow_xml::{Span, with_stack};

use crate::compiler::Declared;
use crate::evaluation::RoutineId;
use crate::heap::NameId;
use crate::syntax::Name;

#[derive(Debug)]
pub(crate) struct Transducer {
    pub(crate) name: Name,
    pub(crate) input: Declared,
    pub(crate) output: Declared,
    /// The first starts. The last copies what it reads, and is not one that the author has written.
    procedures: Vec<Procedure>,
}

#[derive(Debug)]
struct Procedure {
    name: Name,
    routine: RoutineId,
    parameters: usize,
    rules: Vec<Rule>,
}

#[derive(Debug)]
struct Rule {
    head: Head,
    conditions: Vec<Condition>,
    output: Output,
    span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Head {
    Any,
    End,
    Text,
    /// An element with one of the names of this leaf.
    Element(Term),
}

/// A look-ahead.
#[derive(Clone, Copy, Debug)]
struct Condition {
    part: Part,
    term: TermId,
    /// Whether the attributes of the element that is read count too.
    has_attributes: bool,
}

/// A part of the sequence that a rule reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Part {
    Whole,
    /// Its head, which is text.
    Text,
    /// The content of its head, which is an element.
    Content,
    Rest,
}

#[derive(Clone, Debug)]
enum Output {
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    /// It is not empty.
    Text(String),
    Copy(Part),
    /// The value of an attribute of the element that is read, if it has one.
    Value(NameId),
    Parameter(usize),
    Call {
        procedure: usize,
        part: Part,
        arguments: Vec<Self>,
    },
    Element(Box<Element>),
}

#[derive(Clone, Debug)]
struct Element {
    /// With `None` it has the name of the element that is read.
    name: Option<NameId>,
    /// No two have one name.
    attributes: Vec<(NameId, Output)>,
    /// A leaf with the names of the attributes that are copied, none of which is among those.
    copied: Option<Term>,
    content: Output,
}

impl Transducer {
    pub(crate) fn routine(&self) -> RoutineId {
        self.procedures[0].routine
    }

    /// The procedure that copies.
    fn copier(&self) -> usize {
        self.procedures.len() - 1
    }
}

impl Output {
    /// This output and all inside it.
    fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Self::Sequence(parts)
                | Self::Choice(parts)
                | Self::Call {
                    arguments: parts, ..
                } => {
                    pending.extend(parts);
                }
                Self::Element(element) => {
                    pending.extend(element.attributes.iter().map(|it| &it.1));
                    pending.push(&element.content);
                }
                Self::Text(_) | Self::Copy(_) | Self::Value(_) | Self::Parameter(_) => {}
            }
            Some(next)
        })
    }
}

impl Drop for Element {
    fn drop(&mut self) {
        let content = std::mem::replace(&mut self.content, Output::Sequence(Vec::new()));
        with_stack(|| drop(content));
    }
}
