//! Proves a transducer by forward inference (§11.1), where it maps each node by itself.
//!
//! The image of a type then has the shape of that type, with its counts and shuffles as they are, and
//! subtyping reasons on those without walking them. The image may be too wide, so a failure here
//! says nothing.

use std::sync::Arc;

use hedgerow_analysis::explorer::{Explorer, Subtyping};
use hedgerow_grammar::{Builder, ExpandedName, NameSet, Parts, Term, TermId, TypeId};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Span, with_stack};
use rustc_hash::FxHashMap;

use super::{Element, Head, Output, Part, Rule, Transducer};
use crate::compiler::Compiler;
use crate::heap::Heap;
use crate::typing::Typing;

/// The element of the input that a rule is applied to.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Read {
    names: NameSet,
    inside: TermId,
}

struct Image<'a> {
    transducer: &'a Transducer,
    explorer: Explorer,
    heap: &'a Heap,
    out: &'a mut Builder,
    /// By procedure and term. It is `None` while it is being made.
    sequences: FxHashMap<(usize, TermId), Option<TermId>>,
    /// By the address of what writes them.
    elements: FxHashMap<(*const Element, Read), TermId>,
    /// The elements whose inside has been put off.
    pending: Vec<(TypeId, &'a Element, Read)>,
    steps: u64,
}

impl Transducer {
    pub(super) fn has_valid_image(&self, compiler: &mut Compiler<'_>) -> bool {
        let mut image = Image {
            transducer: self,
            explorer: Explorer::new(compiler.types.snapshot(TermId::NOTHING), compiler.limits),
            heap: &compiler.heap,
            out: compiler.types.builder(),
            sequences: FxHashMap::default(),
            elements: FxHashMap::default(),
            pending: Vec::new(),
            steps: compiler.limits.search_steps,
        };
        let Some(term) = image.whole() else {
            return false;
        };
        let [narrow, wide] =
            [term, self.output.term].map(|it| compiler.holder(it, &self.name.span));
        let mut subtyping =
            Subtyping::new(compiler.types.snapshot(TermId::NOTHING), compiler.limits);
        subtyping.is_proved(narrow, wide)
    }
}

impl<'a> Image<'a> {
    fn span(&self) -> Span {
        self.transducer.name.span.clone()
    }

    fn whole(&mut self) -> Option<TermId> {
        let input = self.explorer.trimmed(self.transducer.input.term);
        let content = self.explorer.without(input, None);
        let term = self.sequence(0, content)?;
        while let Some((ty, element, read)) = self.pending.pop() {
            let inside = self.inside(element, &read)?;
            self.out.define_type(ty, inside);
        }
        Some(term)
    }

    /// All that a procedure can write from some content.
    fn sequence(&mut self, procedure: usize, content: TermId) -> Option<TermId> {
        if let Some(&known) = self.sequences.get(&(procedure, content)) {
            return known;
        }
        self.sequences.insert((procedure, content), None);
        let rules = &self.transducer.procedures[procedure].rules;
        let terms = self.explorer.terms();
        let is_one_node = |&it: &TermId| matches!(terms[it], Term::Element(_));
        let is_single = terms.alternatives(&content).iter().all(is_one_node);
        let exported = self.explorer.export(content, self.out);
        let mut images = FxHashMap::default();
        for leaf in Vec::from_iter(self.explorer.leaves(content, Parts::ELEMENTS).cloned()) {
            let image = with_stack(|| self.node(procedure, &leaf, is_single))?;
            images.insert(self.out.terms_mut().intern(leaf), image);
        }
        if self
            .explorer
            .terms()
            .has(content, Parts::TEXT | Parts::VALUES)
        {
            let text = first_fitting(rules, |it| *it == Head::Text)?;
            matches!(text.before_rest(procedure)?, [Output::Copy(Part::Text)]).then_some(())?;
        }
        if !is_single {
            let end = first_fitting(rules, |it| *it == Head::End)?;
            matches!(&end.output, Output::Sequence(it) if it.is_empty()).then_some(())?;
        }
        let image = self
            .out
            .replace(exported, Parts::ELEMENTS, |_, leaf| images[&leaf]);
        let image = self.out.regular(image);
        *self
            .sequences
            .entry((procedure, content))
            .insert_entry(Some(image))
            .get()
    }

    /// All that a procedure can write for one element. It need not go on if nothing can follow that.
    fn node(&mut self, procedure: usize, leaf: &Term, is_last: bool) -> Option<TermId> {
        let grammar = Arc::clone(self.explorer.grammar());
        let (mut left, mut images) = (grammar.declaration(leaf)?.0.set.clone(), Vec::new());
        let rules = &self.transducer.procedures[procedure].rules;
        for rule in rules {
            let names = match &rule.head {
                Head::Element(own) => left.intersection(&grammar.declaration(own)?.0.set),
                Head::Any if !left.is_empty() => return None,
                _ => continue,
            };
            if names.is_empty() {
                continue;
            } else if rule.conditions.is_empty() {
                left = left.difference(&names);
            }
            let read = Read {
                names,
                inside: self.explorer.inside(leaf),
            };
            let ends = || matches!(first_fitting(rules, |it| *it == Head::End).map(|it| &it.output), Some(Output::Sequence(it)) if it.is_empty());
            let members = match rule.before_rest(procedure) {
                Some(members) if !is_last || ends() => members,
                _ => is_last.then_some(std::slice::from_ref(&rule.output))?,
            };
            let forms = self.explorer.forms(read.inside);
            for form in forms.iter() {
                images.push(self.outputs(members, &read, form.content)?);
            }
        }
        left.is_empty().then(|| self.out.choice(&images))
    }

    fn outputs(&mut self, members: &'a [Output], read: &Read, content: TermId) -> Option<TermId> {
        members.iter().try_rfold(TermId::EMPTY, |rest, member| {
            let first = with_stack(|| self.output(member, read, content))?;
            Some(self.out.concatenate(first, rest))
        })
    }

    fn output(&mut self, output: &'a Output, read: &Read, content: TermId) -> Option<TermId> {
        self.steps = self.steps.checked_sub(1)?;
        match *output {
            Output::Sequence(ref members) => self.outputs(members, read, content),
            Output::Choice(ref members) => {
                let images = members.iter().map(|it| self.output(it, read, content));
                let images: Vec<_> = images.collect::<Option<_>>()?;
                Some(self.out.choice(&images))
            }
            Output::Text(ref text) => Some(self.out.value(ValueSet::string(text))),
            Output::Copy(Part::Content) => Some(self.explorer.export(content, self.out)),
            Output::Call {
                procedure,
                part: Part::Content,
                ref arguments,
            } if arguments.is_empty() => self.sequence(procedure, content),
            Output::Element(ref element) => Some(self.element(element, read)),
            _ => None,
        }
    }

    fn element(&mut self, element: &'a Element, read: &Read) -> TermId {
        let key = (std::ptr::from_ref(element), read.clone());
        if let Some(&known) = self.elements.get(&key) {
            return known;
        }
        let fixed = element.name.map(|it| NameSet::from(self.heap[it].clone()));
        let ty = self.out.declare_type(None, self.span());
        self.pending.push((ty, element, read.clone()));
        let leaf = self
            .out
            .element(fixed.unwrap_or_else(|| read.names.clone()), ty, self.span());
        *self.elements.entry(key).or_insert(leaf)
    }

    fn inside(&mut self, element: &'a Element, read: &Read) -> Option<TermId> {
        let mut images = Vec::new();
        for form in self.explorer.forms(read.inside).iter() {
            let mut parts = vec![self.copied(element.copied.as_ref(), form.attributes)];
            for (name, value) in &element.attributes {
                let value = self.output(value, read, form.content)?;
                (!self.out.grammar().terms.has(value, Parts::ELEMENTS)).then_some(())?;
                let name: ExpandedName = self.heap[*name].clone();
                parts.push(
                    self.out
                        .attribute(name, self.out.strings(value), self.span()),
                );
            }
            parts.push(self.output(&element.content, read, form.content)?);
            images.push(self.out.sequence(&parts));
        }
        Some(self.out.choice(&images))
    }

    /// What is left of some attributes when those with the names of a leaf are copied.
    fn copied(&mut self, leaf: Option<&Term>, attributes: TermId) -> TermId {
        let grammar = Arc::clone(self.explorer.grammar());
        let Some((copied, _)) = leaf.and_then(|it| grammar.declaration(it)) else {
            return TermId::EMPTY;
        };
        let attributes = self.explorer.export(attributes, self.out);
        self.out
            .replace(attributes, Parts::ATTRIBUTES, |out, leaf| {
                let Term::Attribute(id) = grammar.terms[leaf] else {
                    return leaf;
                };
                let own = &grammar[id];
                match own.names.set.intersection(&copied.set) {
                    names if names == own.names.set => leaf,
                    names if names.is_empty() => TermId::EMPTY,
                    names => {
                        let some =
                            out.attribute(names, grammar[own.values].clone(), own.span.clone());
                        out.optional(some)
                    }
                }
            })
    }
}

/// The rule that is sure to be applied to such a head, if one is.
fn first_fitting(rules: &[Rule], is_wanted: impl Fn(&Head) -> bool) -> Option<&Rule> {
    let first = rules
        .iter()
        .find(|it| it.head == Head::Any || is_wanted(&it.head))?;
    (first.conditions.is_empty() && first.head != Head::Any).then_some(first)
}

impl Rule {
    /// What it writes before its procedure goes on with the rest, if that is how it ends.
    fn before_rest(&self, own: usize) -> Option<&[Output]> {
        let members = match &self.output {
            Output::Sequence(members) => members,
            only => std::slice::from_ref(only),
        };
        match members.split_last()? {
            (
                &Output::Call {
                    procedure,
                    part: Part::Rest,
                    ..
                },
                before,
            ) if procedure == own => Some(before),
            _ => None,
        }
    }
}
