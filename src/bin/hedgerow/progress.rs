//! A progress bar on standard error, if that is a terminal and the work takes long.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use hedgerow::Input;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::files::File;

/// How long work runs before it counts as long.
const DELAY: Duration = Duration::from_millis(500);

/// Counts the bytes read. The threads that read draw the bar, so it needs none of its own.
pub(crate) struct Progress<'a> {
    files: &'a [File],
    /// When the bar is due, if it is wanted at all.
    due: Option<Instant>,
    bytes: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(files: &'a [File], wanted: bool) -> Self {
        let due = wanted.then(|| Instant::now() + DELAY);
        Self {
            files,
            due,
            bytes: AtomicU64::new(0),
            bar: OnceLock::new(),
        }
    }

    pub(crate) fn watch<'i>(&'i self, input: Input<'i>) -> Input<'i> {
        let Some(due) = self.due else { return input };
        input.with_progress(move |count| {
            let bytes = self.bytes.fetch_add(count, Ordering::Relaxed) + count;
            if Instant::now() >= due {
                self.bar
                    .get_or_init(|| self.new_bar(bytes))
                    .set_position(bytes);
            }
        })
    }

    fn new_bar(&self, position: u64) -> ProgressBar {
        let (bar, template) = match self.files.iter().map(File::size).sum() {
            Some(total) => (
                ProgressBar::new(total),
                "{wide_bar} {bytes} of {total_bytes}",
            ),
            None => (ProgressBar::no_length(), "{bytes} read"),
        };
        let style = ProgressStyle::with_template(template).expect("the template is a constant");
        bar.with_style(style)
            .with_position(position)
            .with_finish(ProgressFinish::AndClear)
    }

    /// Runs `print` with the bar off the screen.
    pub(crate) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
