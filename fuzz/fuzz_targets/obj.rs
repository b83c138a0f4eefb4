#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("obj"), |data: &[u8]| smalti_fuzz::read("obj", data));
