//! The types of a `.hedge` file, as a schema.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::schema("main.hedge", bytes));
