//! The patterns of XML Schema.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| hedgerow_fuzz::regex(text));
