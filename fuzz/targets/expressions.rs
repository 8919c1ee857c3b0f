//! Fuzzes `--let`, and expressions in criteria, conditions and aggregates.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| skysift::fuzzing::expressions(text));
