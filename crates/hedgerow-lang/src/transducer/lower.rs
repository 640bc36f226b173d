//! Resolves the names in a transducer, and holds its rules to their form.

use hedgerow_grammar::{NameSet, Parts, Term, TermId};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Result, Span, with_stack};
use indexmap::IndexMap;

use super::{Condition, Element, Head, Output, Part, Procedure, Rule, Transducer};
use crate::compiler::{Compiler, mistake};
use crate::syntax::{self, Name, OutputKind};
use crate::types::{ModuleId, NameKind, suggest};

/// What a variable stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Part(Part),
    Parameter(usize),
}

/// The lowering of one rule.
pub(super) struct Lowering<'l, 'a> {
    pub(super) compiler: &'l mut Compiler<'a>,
    pub(super) module: ModuleId,
    /// The first rule of each procedure.
    procedures: &'l IndexMap<&'a str, &'a syntax::Rule>,
    scope: Vec<(&'a str, Meaning)>,
    reads_element: bool,
}

impl<'a> Compiler<'a> {
    /// The transducer, unless it has a mistake.
    pub(crate) fn transducer(
        &mut self,
        module: ModuleId,
        written: &'a syntax::Transducer,
    ) -> Option<Transducer> {
        let errors = self.diagnostics.len();
        let [input, output] = [&written.input, &written.output].map(|it| self.declared(module, it));
        if self
            .types
            .grammar()
            .terms
            .has(input.term, Parts::ATTRIBUTES)
            && input.term != self.types.any()
        {
            let error = mistake(
                &input.span,
                "a transducer reads elements and text, and this type has attributes at its top",
            );
            self.diagnostics.push(error);
        }
        let mut firsts = IndexMap::new();
        for rule in &written.rules {
            firsts.entry(&*rule.procedure.text).or_insert(rule);
        }
        let procedure = |first: &&syntax::Rule| Procedure {
            name: first.procedure.clone(),
            routine: self.code.declare(),
            parameters: first.parameters.len(),
            rules: Vec::new(),
        };
        let mut procedures = Vec::from_iter(firsts.values().map(procedure));
        for rule in &written.rules {
            let mut lowering = Lowering {
                compiler: self,
                module,
                procedures: &firsts,
                scope: Vec::new(),
                reads_element: matches!(rule.head, syntax::Head::Element(..)),
            };
            let lowered = lowering.rule(rule);
            let place = firsts.get_index_of(&*rule.procedure.text)?;
            procedures[place].rules.extend(self.keep(lowered));
        }
        procedures.push(self.copier(procedures.len(), &written.name));
        (self.diagnostics.len() == errors).then(|| Transducer {
            name: written.name.clone(),
            input,
            output,
            procedures,
        })
    }

    /// The procedure that copies, which will be at this place.
    fn copier(&mut self, procedure: usize, name: &Name) -> Procedure {
        let call = |part| Output::Call {
            procedure,
            part,
            arguments: Vec::new(),
        };
        let element = Element {
            name: None,
            attributes: Vec::new(),
            copied: Some(self.leaf(NameSet::any(), NameKind::Attribute, &name.span)),
            content: call(Part::Content),
        };
        let any = self.leaf(NameSet::any(), NameKind::Element, &name.span);
        let rules = [
            (
                Head::Element(any),
                vec![Output::Element(element.into()), call(Part::Rest)],
            ),
            (Head::Text, vec![Output::Copy(Part::Text), call(Part::Rest)]),
            (Head::End, Vec::new()),
        ];
        let rule = |(head, members)| Rule {
            head,
            conditions: Vec::new(),
            output: Output::Sequence(members),
            span: name.span.clone(),
        };
        Procedure {
            name: name.clone(),
            routine: self.code.declare(),
            parameters: 0,
            rules: rules.map(rule).into(),
        }
    }

    /// A declaration that makes the grammar tell these names from the others.
    pub(super) fn leaf(&mut self, names: NameSet, kind: NameKind, span: &Span) -> Term {
        let leaf = match kind {
            NameKind::Element => self.types.element(names, self.types.any(), span),
            NameKind::Attribute => {
                self.types
                    .builder()
                    .attribute(names, ValueSet::any(), span.clone())
            }
        };
        self.types.grammar().terms[leaf].clone()
    }
}

impl<'a> Lowering<'_, 'a> {
    fn rule(&mut self, written: &'a syntax::Rule) -> Result<Rule> {
        self.check_parameters(written)?;
        let (mut variables, mut conditions) = (Vec::new(), Vec::new());
        let head = match &written.head {
            syntax::Head::Any => Head::Any,
            syntax::Head::End => Head::End,
            syntax::Head::Text(rest) => {
                self.scope.push(("text", Meaning::Part(Part::Text)));
                variables.push((rest, Meaning::Part(Part::Rest)));
                Head::Text
            }
            syntax::Head::Element(class, content, rest) => {
                variables.extend(content.iter().map(|it| (it, Meaning::Part(Part::Content))));
                variables.push((rest, Meaning::Part(Part::Rest)));
                conditions.extend(
                    content
                        .is_none()
                        .then(|| self.condition(Part::Content, TermId::EMPTY)),
                );
                let names = self.compiler.modules[self.module.0].names(class, NameKind::Element)?;
                Head::Element(self.compiler.leaf(names, NameKind::Element, &class.span))
            }
        };
        variables.extend(
            written
                .whole
                .iter()
                .map(|it| (it, Meaning::Part(Part::Whole))),
        );
        variables.extend(written.parameters.iter().zip((0..).map(Meaning::Parameter)));
        self.compiler
            .check_distinct(variables.iter().map(|it| it.0));
        self.scope.extend(
            variables
                .into_iter()
                .map(|(name, meaning)| (&*name.text, meaning)),
        );
        for (variable, declared) in &written.conditions {
            let part = self.part(variable, "a condition looks at a part of the input")?;
            let term = self.compiler.declared(self.module, declared).term;
            conditions.push(self.condition(part, term));
        }
        Ok(Rule {
            head,
            conditions,
            output: self.output(&written.output)?,
            span: written.span.clone(),
        })
    }

    fn check_parameters(&self, rule: &syntax::Rule) -> Result<()> {
        let (name, count) = (&rule.procedure, rule.parameters.len());
        match self.procedures.get_full(&*name.text) {
            Some((0, ..)) if count > 0 => {
                let message =
                    "the first procedure starts the transducer, so it can have no parameter";
                Err(mistake(&rule.parameters[0].span, message).into())
            }
            Some((_, _, first)) if first.parameters.len() != count => {
                Err(miscounted(name, first, count).into())
            }
            _ => Ok(()),
        }
    }

    fn condition(&self, part: Part, term: TermId) -> Condition {
        let terms = &self.compiler.types.grammar().terms;
        Condition {
            part,
            term,
            has_attributes: part == Part::Content && terms.has(term, Parts::ATTRIBUTES),
        }
    }

    fn meaning(&self, variable: &Name) -> Result<Meaning> {
        let found = self.scope.iter().rfind(|it| it.0 == variable.text);
        found.map(|it| it.1).ok_or_else(|| {
            let error = mistake(
                &variable.span,
                format!("this rule has no variable {}", quoted(&variable.text)),
            );
            suggest(error, &variable.text, self.scope.iter().map(|it| it.0)).into()
        })
    }

    /// The part of the input that a variable must stand for, as `rule` says.
    fn part(&self, variable: &Name, rule: &str) -> Result<Part> {
        match self.meaning(variable)? {
            Meaning::Part(part) => Ok(part),
            Meaning::Parameter(_) => {
                let message = format!("{rule}, and {} is a parameter", quoted(&variable.text));
                Err(mistake(&variable.span, message).into())
            }
        }
    }

    /// Checks that the rule reads an element, as what is written at `span` needs.
    pub(super) fn needs_element(&self, span: &Span) -> Result<()> {
        let error = || {
            mistake(
                span,
                "this stands for a part of the element that is read, and this rule reads none",
            )
        };
        self.reads_element
            .then_some(())
            .ok_or_else(|| error().into())
    }

    pub(super) fn output(&mut self, written: &syntax::Output) -> Result<Output> {
        with_stack(|| {
            Ok(match &written.kind {
                OutputKind::Sequence(members) => sequence(self.outputs(members)?),
                OutputKind::Choice(members) => Output::Choice(self.outputs(members)?),
                OutputKind::Text(text) => sequence(vec![Output::Text(text.clone())]),
                OutputKind::Name(name) => Output::Text(self.compiler.qname(self.module, name)?.0),
                OutputKind::Variable(name) => match self.meaning(name)? {
                    Meaning::Part(part) => Output::Copy(part),
                    Meaning::Parameter(place) => Output::Parameter(place),
                },
                OutputKind::Value(name) => {
                    self.needs_element(&written.span)?;
                    let id = self.compiler.name(self.module, name, NameKind::Attribute)?;
                    let names = self.compiler.heap[id].clone().into();
                    self.compiler.leaf(names, NameKind::Attribute, &name.span);
                    Output::Value(id)
                }
                OutputKind::Call(procedure, sequence, arguments) => {
                    self.call(procedure, sequence, arguments)?
                }
                OutputKind::Element(name, inside) => {
                    self.element(name.as_ref(), inside, &written.span)?
                }
                OutputKind::Attribute(..) | OutputKind::Attributes(_) => {
                    let message =
                        "an attribute must be written directly inside the brackets of its element";
                    return Err(mistake(&written.span, message).into());
                }
            })
        })
    }

    pub(super) fn outputs<'o>(
        &mut self,
        written: impl IntoIterator<Item = &'o syntax::Output>,
    ) -> Result<Vec<Output>> {
        written.into_iter().map(|it| self.output(it)).collect()
    }

    fn call(
        &mut self,
        name: &Name,
        sequence: &Name,
        arguments: &[syntax::Output],
    ) -> Result<Output> {
        let Some((procedure, _, first)) = self.procedures.get_full(&*name.text) else {
            let error = mistake(
                &name.span,
                format!("there is no procedure {}", quoted(&name.text)),
            );
            return Err(suggest(error, &name.text, self.procedures.keys().copied()).into());
        };
        if first.parameters.len() != arguments.len() {
            return Err(miscounted(name, first, arguments.len()).into());
        }
        match self.part(sequence, "a procedure reads a part of the input")? {
            Part::Text => Err(mistake(
                &sequence.span,
                "a procedure reads the content or the rest, and not `text`",
            )
            .into()),
            part => Ok(Output::Call {
                procedure,
                part,
                arguments: self.outputs(arguments)?,
            }),
        }
    }
}

/// The members one after another, with neighbouring texts as one.
pub(super) fn sequence(members: Vec<Output>) -> Output {
    let mut joined = Vec::new();
    for member in members {
        match (joined.last_mut(), member) {
            (_, Output::Text(text)) if text.is_empty() => {}
            (Some(Output::Text(earlier)), Output::Text(text)) => *earlier += &text,
            (_, member) => joined.push(member),
        }
    }
    match joined.len() {
        1 => joined.remove(0),
        _ => Output::Sequence(joined),
    }
}

fn miscounted(name: &Name, first: &syntax::Rule, count: usize) -> Diagnostic {
    let wanted = first.parameters.len();
    let plural = if wanted == 1 { "" } else { "s" };
    let message = format!(
        "{} has {wanted} parameter{plural}, and here it has {count}",
        quoted(&name.text)
    );
    mistake(&name.span, message)
        .with_related("this is its first rule", first.procedure.span.location())
        .with_help("each parameter follows a `;`")
}
