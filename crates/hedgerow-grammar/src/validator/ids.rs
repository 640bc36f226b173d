//! IDs and the references to them, checked as the stream passes.
//!
//! There is one entry for each distinct name, however often it is referred to.

use hedgerow_values::Role;
use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Context, Diagnostic, Mark, chars};

use super::value::Place;
use crate::interner::Interner;

/// How many pairs of names may be compared to suggest what dangling references meant.
const COMPARISONS: usize = 1_000_000;

#[derive(Debug, Default)]
pub(super) struct Ids {
    names: Interner,
    /// One for each name.
    statuses: Vec<Status>,
}

#[derive(Clone, Copy, Debug)]
enum Status {
    Defined(Mark),
    /// Referred to, first here, and not yet defined.
    Awaited(Mark),
    /// Seen in a part of the document that had errors, where it may have been an ID.
    Presumed,
}

impl Ids {
    /// Records an ID or a reference. Returns the error if it is an ID that was used before.
    pub(super) fn note(
        &mut self,
        role: Role,
        name: &str,
        at: &Place,
        context: &Context<'_>,
    ) -> Option<Diagnostic> {
        let (status, is_new) = self.status(name);
        match (role, &*status) {
            (Role::Id, &Status::Defined(first)) => {
                let first = context.locate(first);
                let message = format!("ID {} is already used on line {}", quoted(name), first.line);
                let error = Diagnostic::error(Code::DuplicateId, message).at(at.location(context));
                return Some(error.with_related("first used here", first));
            }
            (Role::Id, _) => *status = Status::Defined(at.mark(context)),
            (Role::IdRef, _) if is_new => *status = Status::Awaited(at.mark(context)),
            (Role::IdRef, _) => {}
        }
        None
    }

    /// Lets references find a value that could not be checked.
    pub(super) fn presume(&mut self, value: &str) {
        let name = chars::trim(value);
        if chars::is_ncname(name)
            && let (status @ Status::Awaited(_), _) = self.status(name)
        {
            *status = Status::Presumed;
        }
    }

    /// An error for the first reference to each name that is not an ID.
    pub(super) fn dangling(&self, context: &Context<'_>) -> impl Iterator<Item = Diagnostic> {
        let names = || {
            self.names
                .iter()
                .map(|name| str::from_utf8(name).unwrap_or_default())
        };
        let all = move || names().zip(self.statuses.iter().copied());
        let mut suggestions = COMPARISONS / self.statuses.len().max(1);
        all().filter_map(move |(name, status)| {
            let Status::Awaited(mark) = status else {
                return None;
            };
            let message = format!("no element has the ID {}", quoted(name));
            let mut error = Diagnostic::error(Code::DanglingReference, message);
            if suggestions > 0 {
                suggestions -= 1;
                let defined = all().filter(|(_, status)| matches!(status, Status::Defined(_)));
                let near = phrase::nearest(name, defined.map(|(name, _)| name));
                error
                    .help
                    .extend(near.map(|near| format!("did you mean {}?", quoted(near))));
            }
            Some(error.at(context.locate(mark)))
        })
    }

    /// The status of a name, and whether it is new. A new one is presumed.
    fn status(&mut self, name: &str) -> (&mut Status, bool) {
        let (number, is_new) = self.names.intern(name.as_bytes());
        self.statuses.extend(is_new.then_some(Status::Presumed));
        (&mut self.statuses[number], is_new)
    }
}
