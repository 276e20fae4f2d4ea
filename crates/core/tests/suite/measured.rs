//! The species of measured size, against the yield table.

use std::ops::Range;

use bevy_lsystem_core::host::bake::{Baker, Measures, TextureFiles};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Limits, Overrides};

use crate::common::species;

/// The metres between trees, their height and their diameter, at 50 years and at 100.
const STANDS: [(&str, [[f64; 3]; 2]); 4] = [
    ("norway_spruce", [[3.8, 22.3, 0.244], [5.2, 33.9, 0.42]]),
    ("scots_pine", [[3.5, 19.0, 0.205], [5.4, 27.8, 0.354]]),
    ("european_beech", [[3.0, 16.9, 0.145], [6.4, 30.8, 0.377]]),
    ("english_oak", [[3.9, 17.6, 0.187], [6.7, 26.2, 0.373]]),
];
const LEAF_LENGTHS: [(&str, Range<f64>); 5] = [
    ("norway_spruce", 0.015..0.025),
    ("scots_pine", 0.03..0.07),
    ("european_beech", 0.05..0.1),
    ("english_oak", 0.07..0.14),
    ("silver_birch", 0.03..0.07),
];

/// Within the limits of a game.
fn measure(name: &str, years: f64, room: f64, seed: u64) -> Measures {
    let overrides = Overrides::new().with_seed(seed).with_constant("years", years).with_constant("room", room);
    let (engine, grammar) =
        (Engine::new().with_limits(Limits::game()), species(name).with_overrides(&overrides).unwrap());
    let skeleton = engine.trace(&engine.derive(&grammar).unwrap()).unwrap();
    without_pauses(Baker::default().measure(&engine, &skeleton, &TextureFiles::new())).unwrap()
}

#[test]
fn a_stand_has_the_sizes_of_the_table_at_its_ages_and_between_them() {
    for (name, [young, old]) in STANDS {
        for (seed, share) in (0..).zip([0.0, 0.25, 0.5, 0.75, 1.0]) {
            let [room, height, diameter] =
                [0, 1, 2].map(|column| young[column] + (old[column] - young[column]) * share);
            let tree = measure(name, 50.0 + 50.0 * share, room, seed);
            assert!((tree.height / height - 1.0).abs() < 0.15, "{name} {share}: {tree:?}");
            assert!((tree.diameter.unwrap() / diameter - 1.0).abs() < 0.25, "{name} {share}: {tree:?}");
            let most_leaf = if name == "norway_spruce" { 10.0 } else { 6.0 };
            assert!((2.0..most_leaf).contains(&(tree.leaf_area / (room * room))), "{name} {share}: {tree:?}");
        }
    }
}

#[test]
fn a_tree_grows_from_a_seedling_with_leaves_of_their_real_length_and_is_low_and_stout_in_the_open() {
    for (name, lengths) in LEAF_LENGTHS {
        let trees = [1.0, 5.0, 20.0, 100.0, 200.0].map(|years| measure(name, years, 40.0, 0));
        assert!(
            trees[0].height < 0.4 && trees.is_sorted_by(|a, b| a.height < b.height && a.diameter <= b.diameter),
            "{name}: {trees:?}"
        );
        assert!(trees.iter().all(|tree| lengths.contains(&tree.leaf_length.unwrap())), "{name}: {trees:?}");
        let [open, crowded] = [trees[3], measure(name, 100.0, 5.5, 0)];
        assert!(
            open.height < 0.8 * crowded.height && open.diameter.unwrap() > 1.8 * crowded.diameter.unwrap(),
            "{name}"
        );
    }
}

#[test]
fn the_older_trees_have_leaves_of_their_real_length() {
    let lengths = [
        ("oak", 0.07..0.14),
        ("old_oak", 0.07..0.14),
        ("beech", 0.05..0.1),
        ("birch", 0.03..0.07),
        ("spruce", 0.015..0.025),
        ("pine", 0.03..0.07),
        ("poplar", 0.05..0.08),
        ("willow", 0.08..0.16),
    ];
    for (name, lengths) in lengths {
        let (engine, skeleton) = (Engine::new(), crate::common::grow(&species(name)));
        let tree = without_pauses(Baker::default().measure(&engine, &skeleton, &TextureFiles::new())).unwrap();
        assert!(lengths.contains(&tree.leaf_length.unwrap()), "{name}: {tree:?}");
    }
}
