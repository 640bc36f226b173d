//! Questions about all trees.

use hedgerow_toolbox::{self as toolbox, Work};

use super::{Automaton, Tree, perform};
use crate::{Diagnostic, Error};

/// A yes, which is proved, or a no with what shows it.
#[derive(Clone, Debug)]
pub struct Answer {
    is_yes: bool,
    message: String,
    witness: Option<Tree>,
    conflict: Vec<String>,
    diagnostics: Vec<Diagnostic>,
}

impl Answer {
    /// Whether it is yes.
    pub fn is_yes(&self) -> bool {
        self.is_yes
    }

    /// One sentence for people. Its wording may change.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// A smallest tree that shows a no, which the automata have been run on. There is none if it
    /// is past [the limit](crate::Limit::SampleSize), or if two rules are what shows it.
    pub fn witness(&self) -> Option<&Tree> {
        self.witness.as_ref()
    }

    /// What keeps it from being deterministic or unambiguous: two rules, or two runs, as text.
    pub fn conflict(&self) -> impl Iterator<Item = &str> {
        self.conflict.iter().map(String::as_str)
    }

    /// Notes on how the question was taken.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Automaton {
    fn ask(
        &self,
        question: impl FnOnce(&toolbox::Automaton, &mut Work) -> toolbox::Result<toolbox::Answer>,
    ) -> Result<Answer, Error> {
        let (answer, diagnostics) = perform(&self.settings, |work| question(&self.inner, work))?;
        Ok(Answer {
            is_yes: answer.is_yes,
            message: answer.message,
            witness: answer.witness.map(Tree),
            conflict: answer.conflict,
            diagnostics,
        })
    }

    /// Does it accept no tree?
    pub fn is_empty(&self) -> Result<Answer, Error> {
        self.ask(toolbox::Automaton::is_empty)
    }

    /// Does the other accept every tree that it does?
    pub fn is_included_in(&self, other: &Self) -> Result<Answer, Error> {
        self.ask(|it, work| it.is_included(&other.inner, work))
    }

    /// Do the two accept the same trees?
    pub fn is_equivalent_to(&self, other: &Self) -> Result<Answer, Error> {
        self.ask(|it, work| it.is_equivalent(&other.inner, work))
    }

    /// Does a walker never have two things to do? For any other kind, it is
    /// [`Self::is_bottom_up_deterministic`].
    pub fn is_deterministic(&self) -> Result<Answer, Error> {
        self.ask(toolbox::Automaton::is_deterministic)
    }

    /// Do no two rules have the same left side?
    pub fn is_bottom_up_deterministic(&self) -> Result<Answer, Error> {
        self.ask(toolbox::Automaton::is_bottom_up_deterministic)
    }

    /// Is one state at most final, and do no two rules have the same symbol and right side?
    pub fn is_top_down_deterministic(&self) -> Result<Answer, Error> {
        self.ask(toolbox::Automaton::is_top_down_deterministic)
    }

    /// Does no tree have two accepting runs?
    pub fn is_unambiguous(&self) -> Result<Answer, Error> {
        self.ask(toolbox::Automaton::is_unambiguous)
    }
}
