//! Moss on bark: most near the ground, on top of limbs, and on the side toward -Z.

use glam::Vec3;

use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::texture::smoothstep;
use crate::mesh::texture::tiling::Tiling;
use crate::turtle::{Axes, Skeleton};

/// In sRGB.
const COLOR: Vec3 = Vec3::new(76.0, 88.0, 44.0);
/// The metres over which it thins out up a trunk.
const HEIGHT: f32 = 1.1;
/// Wood of these radii has none, and its full share.
const RADII: [f32; 2] = [0.008, 0.04];
/// The patches repeat after so many metres.
const PERIOD: f32 = 12.0;

pub(super) fn grow(bark: &mut Surface, skeleton: &Skeleton, axes: &Axes, job: &Job) -> Result<(), Stop> {
    let amount = skeleton.settings().moss as f32;
    for vertices in job.chunks(bark.positions.len()).filter(|_| amount > 0.0) {
        job.proceed()?;
        for index in vertices {
            let stoutness = smoothstep(RADII[0], RADII[1], bark.segment_at(index, skeleton, axes).radius);
            if stoutness == 0.0 {
                continue;
            }
            let mut vertex = bark.vertex(index);
            let ([x, y, z], normal) = (vertex.position.to_array(), vertex.normal);
            let patches = |across: f32, along: f32, count| {
                Tiling::new(count, count).at((across / PERIOD).rem_euclid(1.0), (along / PERIOD).rem_euclid(1.0))
            };
            let damp = 0.55 * libm::expf(-y.max(0.0) / HEIGHT) + 0.5 * normal.y - 0.25 * normal.z;
            let luck = 0.5 * patches(x + 0.5 * z, y - 0.7 * z, 24) + 0.4 * patches(z - 0.5 * x, y + 0.7 * x, 70);
            let cover = stoutness * smoothstep(0.0, 0.3, damp + luck + 1.3 * amount - 0.95) * (8.0 * amount).min(1.0);
            vertex.color = vertex.color.lerp(COLOR.extend(255.0), cover);
            bark.reshape(index, vertex);
        }
    }
    Ok(())
}
