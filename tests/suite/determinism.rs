//! A seed grows the same plant on any number of threads, on every machine, and for ever.

use std::num::NonZero;

use bevy_lsystem::procgen::Inputs;
use bevy_lsystem::{Cancel, Engine, ErrorKind, Overrides, Species};

use crate::common::{project, server, until};
use crate::hashes::{hash, hash_forest, hash_species, spawn_forest};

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

/// These values are promised: see docs/compatibility.md.
#[test]
fn each_species_is_pinned() {
    let pinned: [(&str, u64); 12] = [
        ("oak", 0xCDE7_206C_4CAC_3326),
        ("birch", 0x67BE_4385_62DF_ADA6),
        ("spruce", 0x378A_933A_0913_C437),
        ("pine", 0x5B06_51C7_E21D_1FE4),
        ("willow", 0x2F9D_405E_D708_DFD5),
        ("palm", 0x2C30_201D_3404_874E),
        ("shrub", 0xEF51_63A9_351C_D169),
        ("fern", 0x3FCF_BED4_024F_9295),
        ("grass", 0x38BD_9F63_BC30_0729),
        ("reeds", 0xBA7B_40C4_E3C1_DC87),
        ("daisy", 0xCD89_E65A_F7EA_BE10),
        ("sunflower", 0x3297_F90F_71FA_8AE6),
    ];
    let found: Vec<_> = Species::ALL.iter().map(|&species| (species.name(), hash_species(species))).collect();
    let since: [(&str, u64); 11] = [
        ("old_oak", 0x9A1D_443A_0867_97A1),
        ("beech", 0xA07F_F8E3_9C7C_FA46),
        ("maple", 0x1811_AD74_9FB9_2B42),
        ("poplar", 0x3462_90DC_82AE_7979),
        ("cherry", 0xA36E_DD8A_C718_4913),
        ("acacia", 0xE0C9_BAF5_3A83_F934),
        ("bamboo", 0xE28D_059C_4500_975C),
        ("wheat", 0x2BF2_8BB8_9060_80E4),
        ("lavender", 0x5203_CF13_F265_4263),
        ("cactus", 0x3D6A_C47B_27E8_889F),
        ("ivy", 0x1A6F_46BC_E963_9A02),
    ];
    assert_eq!(found[..pinned.len()], pinned);
    assert_eq!(found[pinned.len()..], since);
}

#[test]
fn a_forest_is_pinned() {
    let pinned = ("forest", 0xA97B_D632_8341_D1EE);
    let mut app = server(None);
    app.world_mut().run_system_cached(spawn_forest).unwrap();
    until(&mut app, "the forest", |world| world.run_system_cached(hash_forest).unwrap().is_some());
    assert_eq!(("forest", app.world_mut().run_system_cached(hash_forest).unwrap().unwrap()), pinned);
}

#[test]
fn a_script_is_pinned() {
    let script = Engine::new().open_script(project("tests/stored/0.1/hedge.gen")).unwrap();
    let generation = Engine::new().run(&script, &Inputs::new().with_seed(7)).unwrap();
    assert_eq!((generation.symbols().len(), hash(generation.to_string().bytes())), (7, 0x9A4B_6309_721F_C417));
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
