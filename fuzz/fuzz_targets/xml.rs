//! Documents, with their encodings and internal subsets.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::document(bytes));
