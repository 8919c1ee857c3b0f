//! Fuzzes the readers of text, JSON, arrays, archives and workbooks.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| skysift::fuzzing::tables(bytes));
