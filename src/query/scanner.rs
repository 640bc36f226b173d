//! Queries on a document that need not fit in memory.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use hedgerow_query::print::{self, Style};
use hedgerow_xml::DtdCache;

use super::scan::Scan;
use super::{Event, Query};
use crate::{Input, Settings, Verdict};

/// What a [`Scanner`] gives of each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// Its XML. An element declares the namespaces that it needs of those that it inherits.
    #[default]
    Xml,
    /// Its string-value.
    Text,
    /// Nothing.
    Nothing,
}

/// Runs queries on a document in one pass, and hands over the results as they are found.
///
/// Queries that look only forward run on the stream, in memory that does not grow with the length
/// of the document. For any other, the document is loaded. The results are the same either way. It
/// is `Send + Sync`, and clones are cheap.
///
/// ```
/// use std::ops::ControlFlow;
/// use hedgerow::query::{Content, Event, Query, Scanner};
/// use hedgerow::{Input, Verdict};
///
/// let scanner = Scanner::new([Query::xpath("//tea[price > 5]/@name")?]).content(Content::Text);
/// let mut names = String::new();
/// let shop = "<shop><tea name='Sencha'><price>9</price></tea><tea name='Assam'/></shop>";
/// let verdict = scanner.scan(Input::bytes(shop), |event| {
///     if let Event::Content(piece) = event {
///         names.push_str(piece);
///     }
///     ControlFlow::Continue(())
/// });
/// assert_eq!((verdict, &*names), (Verdict::Valid, "Sencha"));
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Scanner {
    pub(super) queries: Arc<[Query]>,
    pub(super) settings: Settings,
    pub(super) dtds: Arc<DtdCache>,
    pub(super) style: Style,
    pub(super) counts: bool,
    pub(super) explains: bool,
}

impl Scanner {
    /// A scanner for these queries, which start at the document node.
    pub fn new(queries: impl IntoIterator<Item = Query>) -> Self {
        Self {
            queries: queries.into_iter().collect(),
            settings: Settings::new(),
            dtds: Arc::default(),
            style: Style {
                content: print::Content::Xml,
                places: false,
            },
            counts: false,
            explains: false,
        }
    }

    /// Sets the limits, and what documents may read. A DOCTYPE supplies entities, default
    /// attributes and IDs, and its DTD need not be reachable.
    pub fn settings(self, settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
            dtds: Arc::default(),
            ..self
        }
    }

    /// Sets what is given of each node.
    pub fn content(mut self, content: Content) -> Self {
        self.style.content = match content {
            Content::Xml => print::Content::Xml,
            Content::Text => print::Content::Text,
            Content::Nothing => print::Content::Nothing,
        };
        self
    }

    /// Whether each match comes with its path and its line. By default it does not.
    pub fn places(mut self, places: bool) -> Self {
        self.style.places = places;
        self
    }

    /// Whether each query that selects nodes gives one [`Event::Count`] in place of its matches.
    /// So does a formula of MSO or a pattern that is true or false: it has one answer, or none.
    pub fn count(self, counts: bool) -> Self {
        Self { counts, ..self }
    }

    /// Whether a scan starts with notes on which plan runs, and why.
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// Reads one document. The verdict is [`Verdict::Valid`] if it was well-formed and all the
    /// results were given, and [`Verdict::Undecided`] if `callback` broke first.
    ///
    /// Matches that precede a fault in the document may have been handed over by the time it is met.
    pub fn scan(
        &self,
        document: Input<'_>,
        mut callback: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Verdict {
        Scan::new(self, &mut callback).run(document)
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner")
            .field("queries", &self.queries)
            .finish_non_exhaustive()
    }
}
