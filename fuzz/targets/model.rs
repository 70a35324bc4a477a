#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    brepress_engine::fuzzing::model(bytes);
});
libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, room: usize, _seed: u32| {
    let size = brepress_engine::fuzzing::loosen(bytes, size).min(room);
    libfuzzer_sys::fuzzer_mutate(bytes, size, room)
});
