//! The species that are embedded in the crate.

use bevy_lsystem::Species;
use bevy_lsystem_core::glam::Vec3;
use bevy_lsystem_core::{Engine, Overrides, Part, Skeleton};

use crate::common::{assert_sound, grow, height};

fn distance_to_wood(point: Vec3, skeleton: &Skeleton) -> f32 {
    let distances = skeleton.segments().iter().map(|segment| {
        let (along, to_point) = (segment.end - segment.start, point - segment.start);
        (to_point - along * (to_point.dot(along) / along.length_squared()).clamp(0.0, 1.0)).length() - segment.radius
    });
    distances.fold(f32::MAX, f32::min)
}

#[test]
fn every_individual_is_sound_light_and_its_own() {
    use Species::*;
    for species in Species::ALL {
        let is_small = matches!(species, Shrub | Fern | Grass | Reeds | Daisy | Sunflower | Wheat | Lavender | Cactus);
        let grammar = species.grammar();
        assert!(grammar.warnings().is_empty() && grammar.constants().any(|constant| constant.range.is_some()));
        let mut lengths = Vec::new();
        for seed in 0..20 {
            let name = format!("{species:?} {seed}");
            let skeleton = grow(&grammar.with_overrides(&Overrides::new().with_seed(seed)).unwrap());
            let geometry = Engine::new().mesh(&skeleton).unwrap();
            assert!(
                geometry.triangle_count() <= if is_small { 3_000 } else { 40_000 },
                "{name}: {}",
                geometry.triangle_count()
            );
            assert!(skeleton.bounds().unwrap().0.y > -0.04 * height(&skeleton), "{name} goes into the ground");
            for surface in geometry.surfaces() {
                assert_sound(surface, &name);
                let stalks = surface
                    .uvs
                    .iter()
                    .zip(&surface.positions)
                    .filter(|(uv, _)| surface.part == Part::Leaf && uv[1] == 1.0);
                let stalks: Vec<_> = stalks.collect();
                for row in stalks.chunk_by(|a, b| a.0[0] < b.0[0]) {
                    let (left, right) = (Vec3::from(*row[0].1), Vec3::from(*row[row.len() - 1].1));
                    let stalk = if row.len() == 3 { Vec3::from(*row[1].1) } else { 0.5 * (left + right) };
                    assert!(distance_to_wood(stalk, &skeleton) < 1e-3, "{name}: a leaf floats at {stalk}");
                }
            }
            assert!(!lengths.contains(&skeleton.length()), "{name} is a twin");
            lengths.push(skeleton.length());
        }
    }
}
