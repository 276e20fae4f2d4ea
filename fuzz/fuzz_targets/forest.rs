#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bevy_lsystem_fuzz::check_forest(bytes));
