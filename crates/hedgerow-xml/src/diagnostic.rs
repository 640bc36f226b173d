//! What every part of Hedgerow reports: a message, its kind and its place.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The result of work that stops at its first fault.
pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// One thing to tell the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it decides the verdict.
    pub severity: Severity,
    /// Its kind.
    pub code: Code,
    /// One sentence, in lower case and without a full stop.
    pub message: String,
    /// Where it is, if it is in a file.
    pub location: Option<Location>,
    /// Remedies and explanations.
    pub help: Vec<String>,
    /// Other places that bear on it, each with a label.
    pub related: Vec<(String, Location)>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn error(code: Code, message: impl fmt::Display) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.to_string(),
            location: None,
            help: Vec::new(),
            related: Vec::new(),
        }
    }

    /// Sets the severity.
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    /// Sets the place, unless there is one already.
    pub fn at(mut self, location: Location) -> Self {
        self.location.get_or_insert(location);
        self
    }

    /// Adds a remedy or an explanation.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Adds a second place.
    pub fn with_related(mut self, label: impl Into<String>, location: Location) -> Self {
        self.related.push((label.into(), location));
        self
    }

    /// Whether this is an error, and not a warning or a note.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// How much a diagnostic weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Says what was done.
    Note,
    /// Probably a mistake, but allowed.
    Warning,
    /// Decides the verdict.
    Error,
}

/// What an error means for the question that was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The answer is no: the file is wrong.
    No,
    /// The question could not be put.
    CouldNotRun,
    /// A limit was reached before the answer.
    Undecided,
}

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident $word:literal $outcome:ident,)*) => {
        /// The kind of a diagnostic. Each has a stable word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($(#[$doc])* $variant,)*
        }

        impl Code {
            /// The word that users and programs see.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }

            /// What an error of this kind means.
            pub fn outcome(self) -> Outcome {
                match self {
                    $(Self::$variant => Outcome::$outcome,)*
                }
            }
        }
    };
}

codes! {
    /// The file breaks the syntax of XML or of its namespaces.
    Malformed "not-well-formed" No,
    /// The bytes are not in the encoding that the file claims.
    Encoding "encoding" No,
    /// A file is missing, or reading it failed.
    Unreadable "unreadable" CouldNotRun,
    /// The read policy forbids a file.
    Refused "read-refused" CouldNotRun,
    /// A baseline of accepted findings is faulty, or lists one that no longer occurs.
    Baseline "baseline" CouldNotRun,
    /// A URL has no local copy, or one was guessed.
    Url "url" CouldNotRun,
    /// A feature that Hedgerow does not have.
    Unsupported "unsupported" CouldNotRun,
    /// Nothing says what to validate against, or what is given does not fit together.
    NoSchema "no-schema" CouldNotRun,
    /// A query has a mistake or, as a note, probably does not say what was meant.
    Query "incorrect-query" CouldNotRun,
    /// A file is in none of the formats for automata.
    NoAutomaton "no-automaton" CouldNotRun,
    /// An automaton or a term has a mistake or, as a warning, probably does not say what was meant.
    Automaton "incorrect-automaton" CouldNotRun,
    /// A note on how trees are taken as terms.
    TreeEncoding "tree-encoding" Undecided,
    /// A stated limit was reached.
    Limit "limit" Undecided,
    /// Why a question about queries has neither a proof nor a witness.
    Undecided "undecided" Undecided,
    /// The schema breaks a rule of its language.
    Schema "incorrect-schema" No,
    /// The schema's ID types conflict, so IDs are not checked.
    IdsUnchecked "ids-unchecked" No,
    /// A schema is written so as to allow more than it should, since its language can do no better.
    Widened "widened" Undecided,
    /// The same, where it then allows less.
    Narrowed "narrowed" Undecided,
    /// A note on the documents that a written schema is not held to.
    Technicality "technicality" Undecided,
    /// A sample is asked for, and no document is valid.
    NoDocument "no-document" No,
    /// A sample is asked for, and none can be made, though some document may be valid.
    NoSample "no-sample" Undecided,
    /// A note on the roots that were chosen for samples.
    Root "root" Undecided,
    /// A note on how much of a schema its samples cover.
    Coverage "coverage" Undecided,
    /// The schema accepts no document.
    NoValidDocument "no-valid-document" No,
    /// An element whose recursion cannot end.
    EndlessElement "endless-element" No,
    /// An element that a DTD uses and does not declare.
    UndeclaredElement "undeclared-element" No,
    /// An element that no root leads to.
    UnreachableElement "unreachable-element" No,
    /// A part of a schema that can never match.
    DeadBranch "dead-branch" No,
    /// A datatype that has no value.
    EmptyValueSet "empty-value-set" No,
    /// A content model that is not one-unambiguous.
    Nondeterministic "nondeterministic-model" No,
    /// A fact about a schema that was asked for.
    Explanation "explanation" No,
    /// An element where none of that name may be.
    UnexpectedElement "unexpected-element" No,
    /// A required element is absent.
    MissingElement "missing-element" No,
    /// An attribute that the element may not have.
    UnexpectedAttribute "unexpected-attribute" No,
    /// A required attribute is absent.
    MissingAttribute "missing-attribute" No,
    /// The right local name in the wrong namespace.
    WrongNamespace "wrong-namespace" No,
    /// Text, or other content, where none may be.
    UnexpectedText "unexpected-text" No,
    /// Text or an attribute value outside its type.
    InvalidValue "invalid-value" No,
    /// An ID that was used before.
    DuplicateId "duplicate-id" No,
    /// A value of a key or a unique constraint that was used before.
    DuplicateKey "duplicate-key" No,
    /// A field of an identity constraint that is missing, repeated or of the wrong kind.
    KeyField "invalid-key-field" No,
    /// An `xsi:type` that is wrong, or is needed and missing.
    InvalidType "invalid-type" No,
    /// A reference to an ID or a key that nothing has.
    DanglingReference "dangling-reference" No,
    /// A reference to an entity that is not declared.
    UndeclaredEntity "undeclared-entity" No,
    /// A document's internal subset changes the DTD that was given for it.
    InternalSubset "internal-subset" No,
    /// A document that claims to stand alone depends on its external declarations.
    Standalone "not-standalone" No,
    /// A program breaks a rule other than those of typing.
    Program "incorrect-program" No,
    /// A file has no `main` that can be given a document.
    NoProgram "no-program" CouldNotRun,
    /// A program can make a value that is not of the type that is asked for.
    Type "type-error" No,
    /// There is a value that no clause or rule fits.
    Unmatched "unmatched-value" No,
    /// No value comes to a clause.
    UnreachableClause "unreachable-clause" No,
    /// A pattern can bind a value in more than one way.
    AmbiguousBinding "ambiguous-binding" No,
    /// A program has called `fail`, or has divided by zero.
    RunFailed "run-failed" No,
}

/// A place in a file, ready to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file's name as the user would write it.
    pub file: Arc<str>,
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The text there, if it is still at hand.
    pub excerpt: Option<Excerpt>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// One line of a file, cut to a readable length, with a part of it marked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    /// The line, with `…` where it was cut.
    pub text: String,
    /// The bytes of `text` to point at.
    pub marked: Range<usize>,
}

impl Excerpt {
    /// The most bytes that an excerpt shows on either side of its start.
    pub(crate) const REACH: usize = 100;

    pub(crate) fn of(text: &str, marked: Range<usize>) -> Self {
        let start = boundary_at_or_before(text, marked.start);
        let before = &text[boundary_at_or_before(text, start.saturating_sub(Self::REACH))..start];
        let after = &text[start..boundary_at_or_before(text, start + Self::REACH)];
        let mut line = match before.rsplit_once('\n') {
            Some((_, head)) => head.to_owned(),
            None if before.len() < start => format!("…{before}"),
            None => before.to_owned(),
        };
        let from = line.len();
        let tail = after.split('\n').next().unwrap_or_default();
        line.push_str(tail);
        let to = from + boundary_at_or_before(tail, marked.len());
        if tail.len() == after.len() && start + after.len() < text.len() {
            line.push('…');
        }
        Self {
            text: line,
            marked: from..to,
        }
    }
}

/// The last character boundary of `text` that is not after `index`.
pub(crate) fn boundary_at_or_before(text: &str, index: usize) -> usize {
    (0..=index.min(text.len()))
        .rfind(|&at| text.is_char_boundary(at))
        .unwrap_or(0)
}
