//! Lets many documents that name one external subset share one parse of it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Dtd, Environment};
use crate::declaration::Declaration;
use crate::{Limits, Origin, Resolver, Result, Source};

/// The most DTDs that are kept.
const CAPACITY: usize = 64;

type Slot = Arc<OnceLock<Result<Arc<Dtd>>>>;

/// The DTDs of documents that have no internal subset. All its users must have the same resolver,
/// limits and given external subset.
#[derive(Debug, Default)]
pub struct DtdCache {
    slots: Mutex<HashMap<(Origin, bool), Slot>>,
}

impl DtdCache {
    /// Reads a file that holds a DTD, and keeps it for the documents whose external subset it is.
    pub fn parse(
        &self,
        source: &Arc<Source>,
        resolver: &Resolver,
        limits: &Limits,
    ) -> Result<Arc<Dtd>> {
        let environment = Environment {
            resolver,
            limits,
            document: Declaration::default(),
            given: None,
            cache: Some(self),
        };
        environment.parse_shared(source)
    }

    /// The DTD in this file. While one thread parses it, others that want it wait.
    pub(super) fn get(
        &self,
        origin: &Origin,
        document: Declaration,
        parse: impl FnOnce() -> Result<Arc<Dtd>>,
    ) -> Result<Arc<Dtd>> {
        let key = (origin.clone(), document.later_version);
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        if slots.len() == CAPACITY && !slots.contains_key(&key) {
            slots.clear();
        }
        let slot = Arc::clone(slots.entry(key).or_default());
        drop(slots);
        slot.get_or_init(parse).clone()
    }
}
