#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| swift9_fuzz::exercise::rez(bytes));
