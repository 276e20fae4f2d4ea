//! How a skeleton bends under a steady force.

use bevy_lsystem_core::Skeleton;
use bevy_lsystem_core::glam::Vec3;
use proptest::prelude::*;

use crate::common::*;
use crate::words::ordinary_word;

fn tip(text: &str, force: f32) -> Vec3 {
    skeleton(text).bent(Vec3::X * force).segments().last().unwrap().end
}

fn ends(skeleton: &Skeleton) -> Vec<Vec3> {
    skeleton.segments().iter().map(|segment| segment.end).collect()
}

#[test]
fn the_scaled_law_ignores_units_and_how_finely_a_stem_is_cut() {
    for force in [15.0, 70.0, 150.0, 200.0] {
        let sized = |k: f32| {
            skeleton(&format!("len = {k}\nthick = 0.1 * len\nsteps = 3\nrot = 30\naxiom = F\nF -> F[+F]/F[&F]F"))
        };
        let scaled_back: Vec<_> = ends(&sized(50.0).bent(Vec3::X * force)).iter().map(|end| end / 50.0).collect();
        assert!(farthest(&ends(&sized(1.0).bent(Vec3::X * force)), &scaled_back) < 0.01 * 27.0);
        for thick in [0.02, 0.1, 0.6] {
            let stem = |piece: &str| tip(&format!("thick = {thick}\naxiom = {}", piece.repeat(8)), force);
            assert!(stem("F(2)").distance(stem("F(1)F(1)")) < 0.03 * 16.0, "{thick} {force}");
        }
    }
}

fn any_number() -> impl Strategy<Value = f32> {
    prop_oneof![
        -500.0_f32..500.0,
        prop::num::f32::ANY,
        prop::sample::select(&[0.0, f32::NAN, f32::INFINITY, f32::MIN][..])
    ]
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn no_force_stretches_a_segment_or_parts_a_joint(word in ordinary_word(), force in [any_number(), any_number(), any_number()], classic: bool) {
        let rest = skeleton(&format!("wind.law = {}\naxiom = {word}", if classic { "classic" } else { "scaled" }));
        let bent = rest.bent(force.into());
        prop_assert!(bent.bounds().is_none_or(|(min, max)| min.is_finite() && max.is_finite()));
        prop_assert_eq!(rest.segments().len(), bent.segments().len());
        for (before, after) in rest.segments().iter().zip(bent.segments()) {
            prop_assert!((after.start.distance(after.end) / before.start.distance(before.end) - 1.0).abs() < 1e-3);
            if let Some(parent) = before.parent().filter(|&parent| rest.segments()[parent].end == before.start) {
                prop_assert_eq!(after.start, bent.segments()[parent].end);
            }
        }
    }
}
