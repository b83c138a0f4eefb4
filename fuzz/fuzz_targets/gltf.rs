#![no_main]

libfuzzer_sys::fuzz_target!(init: smalti_fuzz::start("gltf"), |data: &[u8]| smalti_fuzz::read("gltf", data));
