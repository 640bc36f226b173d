//! Typechecks functions as μXDuce does (§7.2), and compiles them in the same walk.
//!
//! Every function declares its types, so no type depends on a test of subtyping. Those tests are
//! gathered on the way, and made together at the end.

mod call;
mod clause;
mod examination;
mod expression;
mod obligation;

use hedgerow_grammar::TermId;
use hedgerow_values::compare::Comparer;
use hedgerow_xml::Span;
use hedgerow_xml::phrase::quoted;
use rustc_hash::FxHashMap;

use self::obligation::{Expectation, Obligation};
use crate::compiler::{Compiler, Declared, mistake};
use crate::evaluation::{Instruction, RoutineId, Slot, Sort};
use crate::pattern::{Lowered, Matcher};
use crate::syntax::{Clause, Expression, ExpressionKind, Function, Name};
use crate::types::ModuleId;

/// What a function's callers know of it.
#[derive(Debug)]
pub(crate) struct Signature<'a> {
    pub(crate) module: ModuleId,
    pub(crate) written: &'a Function,
    pub(crate) routine: RoutineId,
    pub(crate) parameters: Vec<Declared>,
    pub(crate) result: Declared,
}

/// A variable in scope.
struct Binding<'a> {
    name: &'a str,
    slot: Slot,
    term: TermId,
}

struct Checker<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    functions: FxHashMap<(ModuleId, &'a str), &'c Signature<'a>>,
    module: ModuleId,
    scope: Vec<Binding<'a>>,
    obligations: Vec<Obligation>,
    /// The patterns of each match, by its address, unless one has a mistake.
    patterns: FxHashMap<*const Expression, Vec<Lowered>>,
    /// It is made anew when a match needs a term that it lacks.
    matcher: Option<Matcher>,
    /// Whether a variable of this function may have been given too wide a type.
    is_approximate: bool,
    sorts: FxHashMap<Sort, TermId>,
    comparer: Comparer,
}

impl<'a> Compiler<'a> {
    pub(crate) fn signature(&mut self, module: ModuleId, written: &'a Function) -> Signature<'a> {
        self.check_distinct(written.parameters.iter().map(|it| &it.0));
        let parameters = written
            .parameters
            .iter()
            .map(|it| self.declared(module, &it.1));
        Signature {
            parameters: parameters.collect(),
            result: self.declared(module, &written.result),
            routine: self.code.declare(),
            module,
            written,
        }
    }

    /// Checks that no two names are the same. Any number may be `_`.
    pub(crate) fn check_distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        let mut firsts = FxHashMap::<&str, &Span>::default();
        for name in names.into_iter().filter(|it| it.text != "_") {
            if let Some(first) = firsts.insert(&name.text, &name.span) {
                let error = mistake(
                    &name.span,
                    format!("{} is declared twice", quoted(&name.text)),
                );
                self.diagnostics
                    .push(error.with_related("it is here too", first.location()));
            }
        }
    }

    pub(crate) fn functions(&mut self, signatures: &[Signature<'a>]) {
        let entry = |it: &'_ Signature<'a>| (it.module, &*it.written.name.text);
        let mut checker = Checker {
            functions: signatures.iter().map(|it| (entry(it), it)).collect(),
            module: self.types.main(),
            scope: Vec::new(),
            obligations: Vec::new(),
            patterns: FxHashMap::default(),
            matcher: None,
            is_approximate: false,
            sorts: FxHashMap::default(),
            comparer: Comparer::new(self.limits.search_steps / 4),
            compiler: self,
        };
        signatures.iter().for_each(|it| checker.lower_patterns(it));
        signatures.iter().for_each(|it| checker.function(it));
        checker.discharge();
    }
}

impl<'a> Checker<'_, 'a> {
    /// With all the patterns known beforehand, most matches can share one matcher.
    fn lower_patterns(&mut self, function: &Signature<'a>) {
        let mut pending = vec![&function.written.body];
        while let Some(expression) = pending.pop() {
            pending.extend(expression.parts());
            let ExpressionKind::Match(_, clauses) = &expression.kind else {
                continue;
            };
            let compiler = &mut *self.compiler;
            let lower = |clause: &Clause| {
                let lowered =
                    (compiler.patterns).lower(&clause.pattern, function.module, compiler.types);
                compiler.keep(lowered)
            };
            let lowered: Option<_> = Vec::from_iter(clauses.iter().map(lower))
                .into_iter()
                .collect();
            self.patterns
                .extend(lowered.map(|it| (&raw const *expression, it)));
        }
    }

    fn function(&mut self, function: &Signature<'a>) {
        let written = function.written;
        self.is_approximate = false;
        self.compiler
            .code
            .begin(function.routine, function.parameters.len());
        let parameters = written
            .parameters
            .iter()
            .zip(&function.parameters)
            .enumerate();
        let binding = |(place, ((name, _), declared)): (_, (&'a (Name, _), &Declared))| Binding {
            name: &name.text,
            slot: Slot(place),
            term: declared.term,
        };
        (self.module, self.scope) = (function.module, parameters.map(binding).collect());
        let role = format!("the result of {}", quoted(&written.name.text));
        self.expression(
            &written.body,
            Some(&Expectation::declared(role, &function.result)),
        );
        self.emit(Instruction::Return, &written.body.span);
    }

    fn emit(&mut self, instruction: Instruction, span: &Span) {
        self.compiler.code.emit(instruction, span);
    }

    /// Runs `check`, and then forgets the variables and the slots that it has brought in.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, free) = (self.scope.len(), self.compiler.code.free);
        let result = check(self);
        self.scope.truncate(scope);
        self.compiler.code.free = free;
        result
    }
}
