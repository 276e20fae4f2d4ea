#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bevy_lsystem_fuzz::read_as(bevy_lsystem::Format::LParser, bytes));
