#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("off"), |data: &[u8]| smalti_fuzz::read("off", data));
