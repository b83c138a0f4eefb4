#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("stl"), |data: &[u8]| smalti_fuzz::read("stl", data));
