//! Bark: once round a tube across, and as far along it.

use glam::Vec3;

use super::tiling::Tiling;
use super::{Texture, smoothstep};
use crate::grammar::settings::BarkPattern;
use crate::job::{Job, Stop};

const SIZE: usize = 512;

/// The colour, and for rough bark a normal map.
pub(super) async fn draw(pattern: BarkPattern, job: &Job<'_>) -> Result<(Texture, Option<Texture>), Stop> {
    let size = if pattern == BarkPattern::Smooth { SIZE / 4 } else { SIZE };
    let unit = |at: usize| (at as f32 + 0.5) / size as f32;
    let row = |row| Ok((0..size).map(|at| sample(pattern, unit(at), unit(row))).collect::<Vec<_>>());
    let samples = job.map_with_pauses(0..size, row).await?.concat();
    let color = Texture::new(size, samples.iter().map(|(color, _)| color.extend(1.0)).collect());
    job.proceed()?;
    job.pause().await;
    let normals = (pattern != BarkPattern::Smooth).then(|| {
        let height = |x: usize, y: usize| samples[y % size * size + x % size].1 * size as f32 / 2.0;
        let normal = |at: usize| {
            let (x, y) = (at % size + size, at / size + size);
            let normal = Vec3::new(height(x - 1, y) - height(x + 1, y), height(x, y + 1) - height(x, y - 1), 1.0);
            (normal.normalize() * 0.5 + 0.5).extend(1.0)
        };
        Texture::new(size, (0..size * size).map(normal).collect())
    });
    Ok((color, normals))
}

/// The colour, and the height as a share of the way round.
fn sample(pattern: BarkPattern, u: f32, v: f32) -> (Vec3, f32) {
    let noise = |across, along| Tiling::new(across, along).at(u, v);
    let grain = 0.6 * noise(64, 24) + 0.4 * noise(150, 70);
    match pattern {
        BarkPattern::Smooth => (Vec3::splat(0.93 + 0.07 * noise(12, 2) + 0.04 * noise(30, 6)), 0.0),
        BarkPattern::Furrowed => {
            let ridge = smoothstep(0.0, 0.42, (noise(17, 3) + 0.4 * noise(37, 9) + 0.12 * grain).abs());
            let moss = smoothstep(0.1, 0.7, noise(4, 3));
            (
                Vec3::new(1.0 - 0.12 * moss, 1.0, 1.0 - 0.12 * moss) * (0.48 + 0.46 * ridge + 0.12 * grain),
                0.009 * ridge + 0.002 * grain,
            )
        }
        BarkPattern::Plated => {
            let upright = smoothstep(0.0, 0.2, (noise(13, 3) + 0.3 * noise(31, 12)).abs());
            let plate = upright * (0.45 + 0.55 * smoothstep(0.0, 0.1, (noise(7, 11) + 0.2 * grain).abs()));
            let warmth = noise(15, 8);
            (
                Vec3::new(1.0, 0.95 - 0.1 * warmth, 0.92 - 0.16 * warmth) * (0.45 + 0.5 * plate + 0.12 * grain),
                0.006 * plate + 0.002 * grain,
            )
        }
        BarkPattern::Papery => {
            let dashes = smoothstep(0.42, 0.56, noise(9, 70) + 0.1 * grain);
            let scars = smoothstep(0.36, 0.5, noise(3, 6) + 0.4 * noise(9, 26) + 0.15 * grain);
            let paper = 0.95 + 0.06 * noise(3, 30);
            (
                Vec3::splat(paper * (1.0 - 0.6 * dashes) * (1.0 - 0.8 * scars)),
                scars * (0.003 * grain - 0.002) + 0.0005 * dashes,
            )
        }
        BarkPattern::Ribbed => {
            let from_crest = 2.0 * ((18.0 * u).fract() - 0.5).abs();
            let spines = smoothstep(0.25, 0.1, from_crest) * smoothstep(0.3, 0.15, ((44.0 * v).fract() - 0.5).abs());
            let rib = 1.0 - from_crest * from_crest;
            let skin = Vec3::new(0.78, 0.9, 0.8) * (0.55 + 0.4 * rib + 0.05 * noise(6, 3));
            (skin.lerp(Vec3::new(1.0, 0.92, 1.0), spines), 0.016 * rib)
        }
        BarkPattern::Ringed => {
            let along = (8.0 * v + 0.16 * noise(4, 6) + 1.0).fract();
            let ring = smoothstep(0.0, 0.2, along) * (1.0 - 0.6 * along) * smoothstep(1.0, 0.93, along);
            (Vec3::splat(0.6 + 0.4 * ring + 0.12 * grain), 0.012 * ring + 0.0015 * grain)
        }
    }
}
