//! RELAX NG in its XML syntax.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::schema("main.rng", bytes));
