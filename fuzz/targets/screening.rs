#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    brepress_engine::fuzzing::screening(bytes);
});
