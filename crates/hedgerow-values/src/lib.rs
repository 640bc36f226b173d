//! Internal to Hedgerow.
