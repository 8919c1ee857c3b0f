//! Fuzzes the number, date and time parsers.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| skysift::fuzzing::values(text));
