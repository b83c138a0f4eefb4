#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("3mf"), |data: &[u8]| smalti_fuzz::read("3mf", data));
