//! The draft of a user's schema, which may nest more deeply than the stack allows.

use std::ops::{Deref, DerefMut};

use hedgerow_grammar::draft::Draft;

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
        std::mem::take(&mut self.0).dismantle();
    }
}
