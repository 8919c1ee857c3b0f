//! Fuzzes `--where` and `--having`.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| skysift::fuzzing::conditions(text));
