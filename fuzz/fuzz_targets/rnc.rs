//! RELAX NG in its compact syntax.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::schema("main.rnc", bytes));
