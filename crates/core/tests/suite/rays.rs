//! Rays against one plant.

use bevy_lsystem_core::glam::{Affine3A, Quat, Vec3};
use bevy_lsystem_core::host::bake::{Baker, Parts, TextureFiles};
use bevy_lsystem_core::host::math::Draws;
use bevy_lsystem_core::host::wind::{Air, PlantTraits, Stance, StrongestForce};
use bevy_lsystem_core::host::wood::{Ray, Target};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Grammar, Overrides};

use crate::common::species;

/// With an infinite force, no branch is passed over for its box at rest.
#[test]
fn the_boxes_of_branches_lose_no_hit_in_any_wind() {
    let supple = species("willow").with_overrides(&Overrides::new().with_constant("wind.flex", 5.0)).unwrap();
    let loose =
        Grammar::parse("wind.law = classic\nthick = 0.2\naxiom = @leaf(1)FF[+fF@leaf(1)]F[-FF@fruit(0.5)]").unwrap();
    for (name, grammar) in
        [("birch", species("birch")), ("spruce", species("spruce")), ("willow", supple), ("loose", loose)]
    {
        let plant =
            without_pauses(Baker::default().bake(&Engine::new(), &grammar, Parts::WOOD, &TextureFiles::new())).unwrap();
        let (segments, mut draws) = (plant.skeleton.segments(), Draws::new(1));
        for speed in [0.0, 2.0, 5.0, 11.0, 30.0] {
            let mut air = Air::default();
            air.set_wind(Vec3::X * speed, 0.6, 1.0);
            air.advance(31.0);
            let (field, mut hits) = (air.field(0.0), 0);
            let world_from_local =
                Affine3A::from_scale_rotation_translation(Vec3::splat(1.3), Quat::from_rotation_y(1.0), Vec3::ZERO);
            let stance = Stance { field: &field, world_from_local, traits: PlantTraits::new(1.0, 1.0, 0, 0.3) };
            for index in 0..120 {
                let mut unit = || draws.unit() as f32;
                let aim = plant.poser(stance).segment((unit() * segments.len() as f32) as usize).0[1];
                let direction = (Vec3::new(unit(), unit(), unit()) - 0.5).normalize();
                let ray =
                    Ray { origin: aim - 30.0 * direction, direction, length: 60.0, radius: 0.05 * (index % 2) as f32 };
                let target = Target { plant: &plant, portion: None, has_fallen: Some(|_| false) };
                let [pruned, whole] = [StrongestForce::new(&field).in_the_open(), f32::INFINITY].map(|force| {
                    let mut found = Vec::new();
                    target.cast(ray, (stance, force), |hit| {
                        found.push((hit.part, hit.segment));
                        ray.length
                    });
                    found
                });
                assert_eq!(pruned, whole, "{name} at {speed} m/s, ray {index}");
                hits += usize::from(!whole.is_empty());
            }
            assert!(hits > 100, "{name} at {speed} m/s: {hits}");
        }
    }
}
