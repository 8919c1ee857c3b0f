//! Fuzzes a store's manifest and data files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| skysift::fuzzing::store(bytes));
