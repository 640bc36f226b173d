//! A program that has been checked, and running it on a document.

use std::sync::Arc;

use hedgerow_analysis::explorer::flatten;
use hedgerow_grammar::{Grammar, Input, Parts, Rewriter, Term, TermId, TypeId};
use hedgerow_xml::{Code as Kind, Diagnostic, Limits, Reader, Result, Span};
use rustc_hash::FxHashSet;

use crate::compiler::{Compiler, Declared};
use crate::evaluation::{Code, Evaluator, RoutineId};
use crate::heap::{Heap, Layout, NameId, Unwritable};
use crate::input;
use crate::pattern::{Matcher, Patterns};
use crate::types::{ModuleId, Types};

/// What came of checking the functions and transducers of a file and its imports.
pub struct Checked {
    /// The program, or else why it cannot be run, unless an error says so already.
    pub program: std::result::Result<Program, Option<Box<Diagnostic>>>,
    /// Every error and warning, in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
}

/// A program whose `main` is proved to give only values of its type.
pub struct Program {
    code: Code,
    heap: Heap,
    patterns: Patterns,
    /// All its types, without variants.
    grammar: Arc<Grammar>,
    xsd_types: Vec<TypeId>,
    main: Main,
}

struct Main {
    routine: RoutineId,
    is_transducer: bool,
    input: TermId,
    output: Declared,
    /// The documents that those two types have.
    documents: [Arc<Grammar>; 2],
}

/// How to run a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Whether each element gets a line, where that adds only whitespace that the output type ignores.
    pub indents: bool,
    /// What free choices are made from. Without it each takes its first alternative.
    pub seed: Option<u64>,
}

/// What a run gives.
#[derive(Debug)]
pub struct Transformed {
    /// The result.
    pub xml: String,
    /// Whether that is one element.
    pub is_document: bool,
    /// A note on what the program has not seen of the input.
    pub note: Option<Diagnostic>,
}

/// Checks all the functions and transducers. It changes the types of XSD to how programs see them.
pub fn check(types: &mut Types, limits: &Limits) -> Checked {
    let modules = Arc::clone(types.modules());
    let mut compiler = Compiler::new(types, &modules, limits);
    let (mut signatures, mut transducers) = (Vec::new(), Vec::new());
    for (id, module) in (0..).map(ModuleId).zip(&*modules) {
        let file = &module.file;
        let functions = file.functions.iter().map(|it| &it.name);
        compiler.check_distinct(functions.chain(file.transducers.iter().map(|it| &it.name)));
        signatures.extend(file.functions.iter().map(|it| compiler.signature(id, it)));
        transducers.extend(
            file.transducers
                .iter()
                .filter_map(|it| Some((id, compiler.transducer(id, it)?))),
        );
    }
    let is_main = |module, name: &str| module == ModuleId(modules.len() - 1) && name == "main";
    let function = signatures
        .iter()
        .find(|it| is_main(it.module, &it.written.name.text));
    let transducer = transducers.iter().find(|it| is_main(it.0, &it.1.name.text));
    let main = match (function, transducer) {
        (Some(it), _) => match &*it.parameters {
            [input] => Main::new(it.routine, false, [input, &it.result], compiler.types),
            _ => Err(unrunnable(
                &it.written.name.span,
                "`main` must have one parameter, for the document",
            )),
        },
        (None, Some((_, it))) => {
            Main::new(it.routine(), true, [&it.input, &it.output], compiler.types)
        }
        (None, None) => Err(unrunnable(
            &modules[modules.len() - 1].source.span(0..0),
            "there is no function or transducer `main` to run",
        )),
    };
    let mut xsd_types = Vec::new();
    if !compiler.has_errors() && signatures.len() + transducers.len() > 0 {
        xsd_types = flatten(compiler.types.builder(), limits);
        compiler.functions(&signatures);
        transducers
            .iter()
            .for_each(|it| it.1.compile(&mut compiler));
        compiler.code.shorten();
        for (_, transducer) in &transducers {
            let error = transducer.check(&mut compiler);
            compiler.diagnostics.extend(error);
        }
    }
    let main = if compiler.has_errors() {
        Err(None)
    } else {
        main.map_err(Some)
    };
    let mut diagnostics = compiler.diagnostics;
    diagnostics
        .sort_by_cached_key(|it| it.location.clone().map(|it| (it.file, it.line, it.column)));
    let program = main.map(|main| Program {
        grammar: compiler.types.snapshot(TermId::NOTHING),
        code: compiler.code,
        heap: compiler.heap,
        patterns: compiler.patterns,
        xsd_types,
        main,
    });
    Checked {
        program,
        diagnostics,
    }
}

fn unrunnable(span: &Span, message: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(Kind::NoProgram, message).at(span.location()))
}

impl Main {
    fn new(
        routine: RoutineId,
        is_transducer: bool,
        [input, output]: [&Declared; 2],
        types: &mut Types,
    ) -> Result<Self> {
        let roots = [input, output].map(|it| roots(it.term, types));
        if roots[0] == TermId::NOTHING {
            return Err(unrunnable(
                &input.span,
                "`main` is given the root of a document, and this type has no single element",
            ));
        }
        Ok(Self {
            routine,
            is_transducer,
            input: roots[0],
            output: output.clone(),
            documents: roots.map(|it| Arc::new(types.extract(it))),
        })
    }
}

/// The elements that match a term all by themselves.
fn roots(term: TermId, types: &mut Types) -> TermId {
    let grammar = types.grammar();
    let mut rewriter = Rewriter::new(grammar);
    let mut leaves = Vec::from_iter(grammar.terms.subterms([term], Parts::ELEMENTS));
    leaves.retain(|&leaf| {
        let (Term::Element(id), mut rest) = (&grammar.terms[leaf], term) else {
            return false;
        };
        rewriter.derive(grammar, [&mut rest], Input::Declared(*id));
        rewriter.terms.is_nullable(rest)
    });
    types.builder().choice(&leaves)
}

impl Program {
    /// The documents that it can be run on.
    pub fn inputs(&self) -> &Arc<Grammar> {
        &self.main.documents[0]
    }

    /// The documents that its result may be, with their IDs and keys.
    pub fn outputs(&self) -> &Arc<Grammar> {
        &self.main.documents[1]
    }

    /// Applies `main` to a document that is valid under [`Self::inputs`].
    pub fn run(
        &self,
        reader: &mut Reader<'_>,
        options: &Options,
        limits: &Limits,
    ) -> Result<Transformed> {
        let mut matcher = Matcher::new(Arc::clone(&self.grammar), self.patterns.clone(), limits);
        let (mut heap, main) = (self.heap.clone(), &self.main);
        let (root, note) =
            input::load(reader, main.input, &self.xsd_types, &mut matcher, &mut heap)?;
        matcher.be_lenient(main.is_transducer);
        let mut evaluator = Evaluator::new(&self.code, &mut matcher, &mut heap, limits.run_steps);
        evaluator.dice = options.seed.map(fastrand::Rng::with_seed);
        let result = evaluator.apply(main.routine, root)?;
        let (most_bytes, exhaustion) = (evaluator.bytes_left(), evaluator.exhaustion());
        let unwritable =
            |message| Diagnostic::error(Kind::RunFailed, message).at(main.output.span.location());
        if !result.attributes.is_empty() {
            return Err(unwritable("the result has attributes that belong to no element").into());
        }
        let textual = options
            .indents
            .then(|| self.textual_names(&mut matcher, &heap));
        let is_indented = |name| textual.as_ref().is_some_and(|it| !it.contains(&name));
        let layout = if options.indents {
            Layout::Indented(&is_indented)
        } else {
            Layout::Verbatim
        };
        let xml = heap
            .xml(result.content, layout, most_bytes)
            .map_err(|fault| match fault {
                Unwritable::TooLong => exhaustion.at(main.output.span.location()),
                Unwritable::ElementInAttribute => {
                    unwritable("the result has an element in an attribute")
                }
            })?;
        Ok(Transformed {
            xml: xml.text,
            is_document: heap.why_no_document(result).is_none(),
            note,
        })
    }

    /// The names of the elements in which the output type may take whitespace for text.
    fn textual_names(&self, matcher: &mut Matcher, heap: &Heap) -> FxHashSet<NameId> {
        let grammar = &*self.grammar;
        let (mut pending, mut seen, mut textual) = (
            vec![self.main.output.term],
            FxHashSet::default(),
            Vec::new(),
        );
        while let Some(term) = pending.pop() {
            for leaf in grammar
                .terms
                .subterms([term], Parts::ELEMENTS)
                .filter(|&it| seen.insert(it))
            {
                if let Term::Element(id) = grammar.terms[leaf] {
                    let content = grammar[grammar[id].ty].content;
                    textual.extend(
                        grammar
                            .terms
                            .has(content, Parts::TEXT)
                            .then_some(&grammar.terms[leaf]),
                    );
                    pending.push(content);
                }
            }
        }
        let is_textual = |&name: &NameId| {
            let symbol = matcher.symbol(name, heap);
            textual.iter().any(|it| grammar.is_named(it, symbol))
        };
        heap.names().filter(is_textual).collect()
    }
}
