#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("csf"), |data: &[u8]| smalti_fuzz::read("csf", data));
