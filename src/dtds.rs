//! Lets documents with the same DOCTYPE share one parse of it, and one grammar.

use std::sync::{Arc, Mutex, OnceLock, Weak};

use hedgerow_schema::Loaded;
use hedgerow_xml::dtd::Dtd;
use hedgerow_xml::{Diagnostic, DtdCache, Result, Severity, Source};

use crate::Settings;
use crate::pool::{Pool, lock};

#[derive(Debug, Default)]
pub(crate) struct Dtds {
    pub(crate) parsed: DtdCache,
    /// The grammars of the DTDs that `parsed` or a reader still holds.
    lowered: Mutex<Vec<(Weak<Dtd>, Slot)>>,
}

type Slot = Arc<OnceLock<Lowered>>;

/// What came of reading a schema, with its grammar ready to run.
#[derive(Clone, Debug)]
pub(crate) struct Lowered {
    pub(crate) pool: Option<Arc<Pool>>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl From<Loaded> for Lowered {
    fn from(loaded: Loaded) -> Self {
        let pool = |grammar| Arc::new(Pool::new(grammar));
        Self {
            pool: loaded.grammar.map(pool),
            diagnostics: loaded.diagnostics,
        }
    }
}

impl Dtds {
    /// Loads a DTD, which leaves it parsed and lowered for the documents that it is given to.
    pub(crate) fn load(&self, source: Arc<Source>, settings: &Settings) -> Result<Lowered> {
        let dtd = self
            .parsed
            .parse(&source, &settings.resolver, &settings.limits)?;
        let mut lowered = self.lower(&dtd);
        lowered.diagnostics.splice(0..0, dtd.notes.iter().cloned());
        if dtd.elements.is_empty() && lowered.pool.is_some() {
            let warning = source.span(0..0).error("this DTD declares no elements");
            let help = "give the DTD that includes it, or check only the syntax with --well-formed";
            lowered
                .diagnostics
                .push(warning.with_severity(Severity::Warning).with_help(help));
        }
        Ok(lowered)
    }

    /// The grammar of `dtd`. While one thread builds it, others that want it wait.
    pub(crate) fn lower(&self, dtd: &Arc<Dtd>) -> Lowered {
        let lower = || hedgerow_schema::dtd::lower(dtd).into();
        self.slot(Arc::downgrade(dtd)).get_or_init(lower).clone()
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
