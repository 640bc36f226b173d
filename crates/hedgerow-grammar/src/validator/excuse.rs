//! Remembers the mistakes whose after-effects would otherwise be reported as new ones.

use std::sync::Arc;

use super::spelling::Bearer;
use crate::id::Symbol;

/// The most wrong namespaces that are remembered.
const MOST_ALIASES: usize = 64;

/// What earlier errors have made forgivable.
#[derive(Debug, Default)]
pub(super) struct Excuses {
    /// At most one for each open element, the outermost first.
    disorders: Vec<Disorder>,
    aliases: Vec<Alias>,
}

/// A child that came before siblings that it should follow. They may yet come, and it may then
/// seem to be missing: all of that is one mistake.
#[derive(Debug)]
struct Disorder {
    depth: usize,
    early: Option<Symbol>,
    late: Vec<Symbol>,
}

/// A namespace that was reported as a mistake for another.
#[derive(Debug)]
struct Alias {
    /// The depth of the element that it is confined to, or 0.
    depth: usize,
    bearer: Bearer,
    found: Box<str>,
    meant: Arc<str>,
}

impl Excuses {
    /// Forgets what was confined to the element at this depth.
    #[inline(always)]
    pub(super) fn leave(&mut self, depth: usize) {
        if !self.disorders.is_empty() || !self.aliases.is_empty() {
            self.forget(depth);
        }
    }

    #[cold]
    fn forget(&mut self, depth: usize) {
        self.disorders.pop_if(|disorder| disorder.depth == depth);
        self.aliases.retain(|alias| alias.depth != depth);
    }

    /// Records that a child came before these siblings.
    pub(super) fn came_early(&mut self, depth: usize, child: Symbol, late: Vec<Symbol>) {
        self.disorders.pop_if(|disorder| disorder.depth == depth);
        self.disorders.push(Disorder {
            depth,
            early: Some(child),
            late,
        });
    }

    /// Whether a child was reported missing, and now comes after all. This holds once.
    pub(super) fn is_late(&mut self, depth: usize, child: Symbol) -> bool {
        let Some(Disorder { late, .. }) = self.disorder(depth) else {
            return false;
        };
        let index = late.iter().position(|&it| it == child);
        index.map(|index| late.swap_remove(index)).is_some()
    }

    /// Whether a child that `is_missed` was reported for coming early. This holds once.
    pub(super) fn was_early(&mut self, depth: usize, is_missed: impl Fn(Symbol) -> bool) -> bool {
        let disorder = self.disorder(depth);
        disorder.is_some_and(|it| it.early.take_if(|early| is_missed(*early)).is_some())
    }

    fn disorder(&mut self, depth: usize) -> Option<&mut Disorder> {
        self.disorders
            .last_mut()
            .filter(|disorder| disorder.depth == depth)
    }

    /// The namespaces that `found` was a mistake for.
    pub(super) fn meant(&self, bearer: Bearer, found: &str) -> impl Iterator<Item = &str> {
        let fits = move |alias: &&Alias| alias.bearer == bearer && *alias.found == *found;
        self.aliases.iter().filter(fits).map(|alias| &*alias.meant)
    }

    pub(super) fn alias(&mut self, depth: usize, bearer: Bearer, found: &str, meant: &Arc<str>) {
        if self.aliases.len() < MOST_ALIASES {
            self.aliases.push(Alias {
                depth,
                bearer,
                found: found.into(),
                meant: meant.clone(),
            });
        }
    }
}
