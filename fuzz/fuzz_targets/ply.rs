#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("ply"), |data: &[u8]| smalti_fuzz::read("ply", data));
