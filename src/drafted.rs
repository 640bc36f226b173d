//! The draft of a user's schema, which may nest more deeply than the stack allows.

use std::ops::{Deref, DerefMut};

use hedgerow_grammar::draft::{Draft, Pattern};

/// A draft that is dropped level by level.
pub(crate) struct Drafted(pub(crate) Draft);

impl Deref for Drafted {
    type Target = Draft;

    fn deref(&self) -> &Draft {
        &self.0
    }
}

impl DerefMut for Drafted {
    fn deref_mut(&mut self) -> &mut Draft {
        &mut self.0
    }
}

impl Drop for Drafted {
    fn drop(&mut self) {
        let draft = std::mem::take(&mut self.0);
        let definitions = draft.definitions.into_iter().map(|it| it.pattern);
        let mut pending: Vec<_> = definitions.chain([draft.start]).collect();
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Sequence(members)
                | Pattern::Choice(members)
                | Pattern::Shuffle(members) => {
                    pending.extend(members);
                }
                Pattern::Repeat(inner, _) | Pattern::Documented(_, inner) => pending.push(*inner),
                Pattern::Element(element) => pending.push(element.content),
                _ => {}
            }
        }
    }
}
