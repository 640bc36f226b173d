//! Lets documents with the same DOCTYPE share one parse of it, and one grammar.

use std::sync::{Arc, Mutex, OnceLock, Weak};

use hedgerow_schema::Loaded;
use hedgerow_xml::dtd::Dtd;
use hedgerow_xml::{Diagnostic, DtdCache, Limits};

use crate::pool::{Pool, lock};

#[derive(Debug, Default)]
pub(crate) struct Dtds {
    pub(crate) parsed: DtdCache,
    /// The grammars of the DTDs that `parsed` or a reader still holds.
    lowered: Mutex<Vec<(Weak<Dtd>, Slot)>>,
}

type Slot = Arc<OnceLock<Arc<Lowered>>>;

#[derive(Debug)]
pub(crate) struct Lowered {
    pub(crate) pool: Option<Pool>,
    /// The faults in the declarations, each of which makes a document invalid.
    pub(crate) errors: Vec<Diagnostic>,
}

impl Dtds {
    /// The grammar of `dtd`. While one thread builds it, others that want it wait.
    pub(crate) fn lower(&self, dtd: &Arc<Dtd>, limits: &Limits) -> Arc<Lowered> {
        let lower = || {
            let Loaded {
                grammar,
                mut diagnostics,
            } = hedgerow_schema::dtd::lower(dtd, limits);
            diagnostics.retain(Diagnostic::is_error);
            Arc::new(Lowered {
                pool: grammar.map(Pool::new),
                errors: diagnostics,
            })
        };
        Arc::clone(self.slot(Arc::downgrade(dtd)).get_or_init(lower))
    }

    fn slot(&self, dtd: Weak<Dtd>) -> Slot {
        let mut lowered = lock(&self.lowered);
        if let Some((_, slot)) = lowered.iter().find(|(known, _)| known.ptr_eq(&dtd)) {
            return Arc::clone(slot);
        }
        lowered.retain(|(known, _)| known.strong_count() > 0);
        let slot = Slot::default();
        lowered.push((dtd, Arc::clone(&slot)));
        slot
    }
}
