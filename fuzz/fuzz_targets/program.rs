//! The functions and transducers of a `.hedge` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::program(bytes));
