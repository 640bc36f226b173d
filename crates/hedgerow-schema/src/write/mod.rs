//! The writers. Each says a [`Draft`] in one language, and allows more documents where it must,
//! and fewer only where the language rules them out.

mod dtd;
pub mod emitter;
mod model;
pub mod names;
mod plan;
pub mod prefixes;
mod relaxng;
mod xsd;

use hedgerow_grammar::draft::Draft;
use hedgerow_xml::{Code, Diagnostic, Result, Severity, Span};

use crate::language::Language;
use crate::relaxng::Syntax;

/// The column that lines are broken before, where they can be.
pub const WIDTH: usize = 100;

/// A schema as text.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Each file's name and text, the main one first. They belong in one directory.
    pub files: Vec<(String, String)>,
    /// A warning for each place where the text allows other documents than the draft.
    pub approximations: Vec<Diagnostic>,
}

/// Writes `draft`. The main file is called `file_name`, and any others are named after it.
pub fn write(draft: &Draft, language: Language, file_name: &str) -> Result<Written> {
    match language {
        Language::RelaxNg => Ok(relaxng::write(draft, Syntax::Xml, file_name)),
        Language::RelaxNgCompact => Ok(relaxng::write(draft, Syntax::Compact, file_name)),
        Language::Hedge => Ok(relaxng::write_hedge(draft, file_name)),
        Language::Xsd => Ok(xsd::write(draft, file_name)),
        Language::Dtd => Ok(dtd::write(draft, file_name)),
        _ => {
            let message = format!("Hedgerow cannot write {}", language.name());
            Err(Diagnostic::error(Code::Unsupported, message).into())
        }
    }
}

/// The warning that the construct at `span` is written so as to allow more than it does.
pub fn widening(message: impl std::fmt::Display, span: Option<&Span>) -> Diagnostic {
    Diagnostic {
        location: span.map(Span::location),
        ..Diagnostic::error(Code::Widened, message).with_severity(Severity::Warning)
    }
}
