//! A seed grows the same plant on any number of threads, on every machine, and for ever.

use std::num::NonZero;

use bevy_lsystem::{Cancel, Engine, ErrorKind, Overrides};

use crate::common::project;

/// FNV-1a, which unlike the standard hasher will never change.
fn hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3))
}

#[test]
fn words_and_skeletons_are_pinned() {
    let pinned: [(&str, u32, u64, u64); 5] = [
        ("bush", 8, 0x8DE4_194F_1E83_CE36, 0xC475_732D_E0DB_9585),
        ("flower", 8, 0xC7AF_E325_8261_AE56, 0x43D0_D042_C69E_14F8),
        ("signals", 36, 0x67E_001C_E1F7_F5F7, 0x65A5_9E00_E564_FE24),
        ("tree", 15, 0x275B_9B43_88AD_2755, 0x468F_B0C8_92BF_658A),
        ("weed", 9, 0x9042_ACA9_36F6_FF96, 0x38F1_BCF6_D623_D154),
    ];
    let found = pinned.map(|(name, steps, ..)| {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let engine = Engine::new().with_threads(NonZero::new(threads).unwrap());
            let grammar = engine.open(project(&format!("benches/workloads/{name}.lsys"))).unwrap();
            let word = engine.derive(&grammar.with_overrides(&Overrides::new().with_steps(steps)).unwrap()).unwrap();
            assert!(word.len() > 100_000, "{name} is too small to be shared out");
            let skeleton = engine.trace(&word).unwrap();
            let numbers = skeleton
                .segments()
                .iter()
                .flat_map(|segment| [segment.end.x, segment.end.y, segment.end.z, segment.radius]);
            (hash(word.to_string().bytes()), hash(numbers.flat_map(f32::to_le_bytes)), engine.mesh(&skeleton).unwrap())
        });
        assert!(one == two && one == five, "{name}");
        (name, steps, one.0, one.1)
    });
    assert_eq!(found, pinned);
}

#[test]
fn every_stage_can_be_cancelled() {
    let (cancel, engine) = (Cancel::default(), Engine::new());
    let grammar = engine.open(project("assets/plants/bush.lsys")).unwrap();
    let word = engine.derive(&grammar).unwrap();
    let skeleton = engine.trace(&word).unwrap();
    let engine = engine.with_cancel(cancel.clone());
    cancel.cancel();
    let errors = [engine.derive(&grammar).err(), engine.trace(&word).err(), engine.mesh(&skeleton).err()];
    assert!(errors.iter().all(|error| error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Cancelled)));
}
