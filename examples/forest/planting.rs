//! Where the forest's plants stand.

use std::f32::consts::TAU;

use bevy::prelude::*;

/// Individuals of each species. Plants that share a seed share their meshes, and are drawn together.
const VARIANTS: u64 = 3;

/// Each plant's file, seed and place: trees round a clearing, and smaller plants in it.
pub fn plants() -> Vec<(&'static str, u64, Transform)> {
    let mut plants = Vec::new();
    let mut ring = |names: &[&'static str], count: usize, inner: f32, outer: f32| {
        for index in 0..count {
            // Multiples of irrational numbers spread evenly, with no pattern to see.
            let spread = |step: f32| (plants.len() as f32 * step).fract();
            let radius = (inner * inner).lerp(outer * outer, (index as f32 + 0.5) / count as f32).sqrt();
            let at = Quat::from_rotation_y(TAU * spread(0.381_966)) * Vec3::X * radius;
            let place = Transform::from_translation(at)
                .with_rotation(Quat::from_rotation_y(TAU * spread(0.754_877)))
                .with_scale(Vec3::splat(0.8 + 0.4 * spread(0.569_840)));
            let name = names[index % names.len()];
            plants.push((
                name,
                (index / names.len()) as u64 % VARIANTS,
                if name == "sunflower" { place.with_rotation(default()) } else { place },
            ));
        }
    };
    ring(&["birch", "oak", "spruce", "willow", "birch", "pine", "spruce"], 21, 17.0, 29.0);
    ring(&["spruce", "pine", "spruce", "birch", "oak", "spruce"], 42, 30.0, 50.0);
    ring(&["shrub", "fern", "bush", "fern", "reeds", "shrub", "flower"], 56, 9.5, 19.0);
    ring(&["daisy", "fern", "daisy", "daisy", "flower", "daisy"], 36, 1.5, 7.0);
    ring(&["sunflower"], 7, 3.0, 5.0);
    ring(&["grass"], 520, 0.6, 9.5);
    plants
}
