//! XPath.

#![no_main]

use hedgerow::query::Notation;

libfuzzer_sys::fuzz_target!(|text: &str| hedgerow_fuzz::query(Notation::XPath, text));
