//! A grammar with the automata that earlier documents have warmed up.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hedgerow_grammar::{Automaton, Grammar};
use hedgerow_xml::Limits;

/// Lends each caller an automaton of its own. It holds as many as were ever in use at once.
pub(crate) struct Pool {
    grammar: Arc<Grammar>,
    idle: Mutex<Vec<Automaton>>,
}

impl Pool {
    pub(crate) fn new(grammar: impl Into<Arc<Grammar>>) -> Self {
        Self {
            grammar: grammar.into(),
            idle: Mutex::default(),
        }
    }

    pub(crate) fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    pub(crate) fn lend<T>(&self, limits: &Limits, work: impl FnOnce(&mut Automaton) -> T) -> T {
        let idle = lock(&self.idle).pop();
        let mut automaton =
            idle.unwrap_or_else(|| Automaton::new(Arc::clone(&self.grammar), limits));
        let outcome = work(&mut automaton);
        lock(&self.idle).push(automaton);
        outcome
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").finish_non_exhaustive()
    }
}

/// Locks a cache. A panic elsewhere cannot have left one half changed.
pub(crate) fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
