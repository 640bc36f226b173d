//! Timbuk files, alternating automata and walkers.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::automaton(bytes));
