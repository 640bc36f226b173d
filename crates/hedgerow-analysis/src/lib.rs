//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
