//! Is there a valid document that a query's automaton accepts?
//!
//! The machine writes the documents of a schema, node by node as XPath sees them, and shows each
//! node to an [`Observer`]. Where it cannot be exact it writes more documents than are valid, never
//! fewer, and marks those moves as *guesses*. So a search that finds nothing is a proof, and what
//! it does find is validated, and confirmed by the caller, before it is believed.

mod attribute;
mod child;
mod label;
mod lens;
mod letter;
mod machine;
mod replay;
mod shuffle;
mod stranger;
mod text;

use std::sync::Arc;

use hedgerow_automata::{Budget, Observer, Search};
use hedgerow_grammar::{Builder, Count, Dialect, Grammar, NameSet, TermId};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Diagnostic, Limits, Origin, Result, Source};

use self::label::Guess;
pub use self::letter::{Kind, Test};
use self::machine::{Quest, State};
use self::replay::Replay;
use self::shuffle::Shuffles;
use crate::compat::Expanded;
use crate::model::Model;
pub use crate::model::Technicality;
use crate::weight::{TOO_LARGE, over_budget};
use crate::witness::NodeId;

/// Which documents are asked about.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Only those with this root: `{namespace}local`, or as [`Grammar::root`] has it.
    pub root: Option<String>,
    /// Prefixes for witnesses to use, each with its namespace.
    pub prefixes: Vec<(String, String)>,
    /// Those that need one of these are left out.
    pub ignored: Vec<Technicality>,
    /// Whether those with a comment or a processing instruction are left out.
    pub ignores_markup: bool,
    /// The budget, and the limits for validating witnesses.
    pub limits: Limits,
}

/// What is sought.
///
/// The observer is shown the document node as the root. An element's children are its namespace
/// nodes, then its attributes, and then its content. It must not care how attributes are ordered.
pub struct Question<'a> {
    /// What each [`TestId`](hedgerow_automata::TestId) means. No two are equal.
    pub tests: &'a [Test],
    /// Accepts the documents that are sought.
    pub observer: &'a mut dyn Observer,
    /// Whether it may care how an element's content is ordered.
    pub is_ordered: bool,
}

/// What came of a search.
#[derive(Debug)]
pub enum Answer<T> {
    /// A valid document, with what the caller has made of it.
    Found(Witness, T),
    /// A proof that there is none.
    None,
    /// The observer accepts a valid document that the caller has not confirmed.
    Unconfirmed,
    /// Neither, for this reason.
    Undecided(String),
}

/// A valid document.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The whole of it.
    pub text: String,
    /// The first that it needs.
    pub technicality: Option<Technicality>,
    /// Whether it needs a comment or a processing instruction.
    pub has_markup: bool,
}

/// The documents of one schema, or all documents, ready for any number of questions.
pub struct Seeker {
    has_schema: bool,
    schema: Expanded,
    model: Model,
    roots: TermId,
    checks_ids: bool,
    ignores_markup: bool,
    limits: Limits,
}

impl Seeker {
    /// Fails if the options do not fit the schema.
    pub fn new(schema: Option<&Arc<Grammar>>, options: &Options) -> Result<Self> {
        let has_schema = schema.is_some();
        let grammar = schema.cloned().unwrap_or_else(|| Arc::new(anything()));
        let root = options.root.as_deref();
        let schema = Expanded::new(&grammar, root, &options.prefixes, &options.limits)?;
        let (view, steps) = (&schema.view, options.limits.search_steps);
        let mut model = Model::new(
            Arc::clone(view),
            view.types.len(),
            &options.ignored,
            steps / 4,
        );
        let root = schema.root.as_ref().map(|it| view.alphabet.symbol_of(it));
        // An undeclared root with an `xsi:type` would let any path match.
        let declared = model.declared_roots(root);
        let mut roots = [model.rewriter.terms.choice(&declared)];
        model.trim(&mut roots);
        Ok(Self {
            has_schema,
            schema,
            model,
            roots: roots[0],
            checks_ids: grammar.checks_ids,
            ignores_markup: options.ignores_markup,
            limits: options.limits,
        })
    }

    /// What was assumed, such as how a DTD was read with namespaces.
    pub fn note(&self) -> Option<&Diagnostic> {
        self.schema.note.as_ref()
    }

    /// The budget of one search, and the other limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Looks for a smallest document that the observer accepts, and `confirm` does too.
    pub fn seek<T>(
        &mut self,
        mut question: Question<'_>,
        mut confirm: impl FnMut(&str) -> Option<T>,
    ) -> Answer<T> {
        let mut shuffles = Shuffles::Bounded;
        loop {
            let replay = match self.search(&mut question, shuffles) {
                Ok(Some(replay)) => replay,
                Ok(None) => return Answer::None,
                Err(reason) => return Answer::Undecided(reason),
            };
            match (self.confirm(&replay, &mut confirm), &replay.guess) {
                (found @ Answer::Found(..), _) => return found,
                (_, Some(Guess::Order)) if shuffles == Shuffles::Bounded => {
                    shuffles = Shuffles::Exact;
                }
                (_, Some(guess)) => return Answer::Undecided(guess.to_string()),
                (answer, None) => return answer,
            }
        }
    }

    fn search(
        &mut self,
        question: &mut Question<'_>,
        shuffles: Shuffles,
    ) -> std::result::Result<Option<Replay>, String> {
        let steps = self.limits.search_steps;
        let mut search = Search::new(Quest::new(self, question, shuffles), Budget::of(steps));
        let (_, exit) = search.explore_until(State::Document, |_| true);
        match exit {
            _ if search.machine.lens.is_spent() => Err(over_budget(steps)),
            None if search.is_complete() => Ok(None),
            None => Err(over_budget(steps)),
            Some(exit) if search.cost(exit).is_too_large() => Err(TOO_LARGE.into()),
            Some(exit) => Ok(Some(Replay::of(exit, &mut search))),
        }
    }

    /// Mends a document's IDs and keys, and tries it with indentation and without.
    fn confirm<T>(
        &mut self,
        replay: &Replay,
        confirm: &mut impl FnMut(&str) -> Option<T>,
    ) -> Answer<T> {
        let mut failure = Answer::Unconfirmed;
        for mut document in replay.documents() {
            self.model.repair(&mut document, self.checks_ids);
            let document = self.schema.style.qualify(&document, &self.model.grammar);
            let indented = document.write(NodeId(0)).map(|(text, _)| text);
            for root in [indented, document.verbatim()] {
                let Some(text) = root.map(|root| replay.around(&root)) else {
                    return Answer::Undecided(TOO_LARGE.into());
                };
                let Some(found) = confirm(&text) else {
                    continue;
                };
                if let Some(error) = self.schema.judge.errors(&text, 1).pop() {
                    failure = Answer::Undecided(format!(
                        "the smallest document with the right structure is not valid: {}",
                        error.message
                    ));
                    continue;
                }
                let witness = Witness {
                    text,
                    technicality: replay.technicality,
                    has_markup: replay.has_markup,
                };
                return Answer::Found(witness, found);
            }
        }
        failure
    }
}

/// The grammar of all documents.
fn anything() -> Grammar {
    let span = Source::new(Origin::schema_stream("any"), "").span(0..0);
    let mut builder = Builder::new(Dialect::Namespaces);
    let ty = builder.declare_type(None, span.clone());
    let element = builder.element(NameSet::any(), ty, span.clone());
    let attribute = builder.attribute(NameSet::any(), ValueSet::any(), span);
    let node = builder.choice(&[attribute, element, TermId::TEXT]);
    let content = builder.repeat(node, Count::ZERO_OR_MORE);
    builder.define_type(ty, content);
    builder.finish(element)
}
