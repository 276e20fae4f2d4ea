#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bevy_lsystem_fuzz::read("derivation length: 2\n", bytes));
