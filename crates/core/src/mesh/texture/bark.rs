//! Bark. That of trees is drawn for a square of about 0.6 m, and the others for once round a stem.

use glam::{Vec2, Vec3};

use super::cells::Cells;
use super::tiling::Tiling;
use super::{Texture, smoothstep};
use crate::grammar::settings::BarkPattern;
use crate::job::{Job, Stop};

const SIZE: usize = 512;

/// The colour, and for rough bark a normal map.
pub(super) async fn draw(pattern: BarkPattern, job: &Job<'_>) -> Result<(Texture, Option<Texture>), Stop> {
    let size = if pattern == BarkPattern::Smooth { SIZE / 4 } else { SIZE };
    let unit = |at: usize| (at as f32 + 0.5) / size as f32;
    let cells = match pattern {
        BarkPattern::Plated => [Cells::new(11, 2), Cells::new(24, 13)],
        BarkPattern::Scaly => [Cells::new(11, 7), Cells::new(27, 22)],
        _ => [Cells::new(17, 3), Cells::new(21, 19)],
    };
    let row = |row| Ok((0..size).map(|at| sample(pattern, &cells, unit(at), unit(row))).collect::<Vec<_>>());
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

/// The colour, and the height as a share of the texture's width. There are `large` cells and `small` ones.
fn sample(pattern: BarkPattern, [large, small]: &[Cells; 2], u: f32, v: f32) -> (Vec3, f32) {
    let noise = |across, along| Tiling::new(across, along).at(u, v);
    let (coarse, fine) = (noise(64, 40), noise(190, 130));
    let grain = 0.5 * (coarse + fine);
    // No crack in bark is straight.
    let warped = |amount: f32| {
        let sway = Vec2::new(noise(9, 7) + 0.45 * noise(23, 26), noise(13, 8));
        Vec2::new(u, v) + amount * sway + 0.0035 * Vec2::new(coarse + 0.4 * fine, fine - coarse)
    };
    let with_lichen = |color: Vec3, least: f32, where_it_can: f32| {
        let patch = smoothstep(least, least + 0.07, noise(5, 6) + 0.45 * noise(21, 24) + 0.3 * grain);
        color.lerp(Vec3::new(0.93, 1.0, 0.95) * (0.96 + 0.1 * fine), 0.7 * patch * where_it_can)
    };
    match pattern {
        BarkPattern::Smooth => (Vec3::splat(0.93 + 0.07 * noise(12, 2) + 0.04 * noise(30, 6)), 0.0),
        BarkPattern::Furrowed => {
            let place = warped(0.016);
            let (ridge, block) = (large.at(place), small.at(place));
            let (rise, top) = (smoothstep(-0.06, 0.4, ridge.depth), smoothstep(0.07, 0.27, ridge.depth));
            let crack = top * smoothstep(0.13, 0.0, block.depth) * smoothstep(-0.25, 0.25, noise(14, 11));
            let wall = Vec3::new(0.76, 0.69, 0.62) * (0.52 + 0.6 * rise + 0.2 * noise(170, 14));
            let face = 0.76 + 0.1 * ridge.random + 0.1 * block.random - 0.3 * crack + 0.17 * grain;
            let step = top * (block.random + 0.8 * block.offset.y * (block.random - 0.5));
            (
                with_lichen(wall.lerp(Vec3::splat(face), top), 0.3, top),
                0.016 * rise + 0.003 * (step - crack) + 0.0016 * grain,
            )
        }
        BarkPattern::Plated => {
            let place = warped(0.018);
            let (plate, flake) = (large.at(place), small.at(place));
            let (rise, top) = (smoothstep(-0.03, 0.24, plate.depth), smoothstep(0.03, 0.2, plate.depth));
            // A plate's side shows the layers that it has grown in.
            let layers = (24.0 * plate.depth + coarse).fract();
            let wall = Vec3::new(0.8, 0.7, 0.64) * (0.48 + 0.45 * rise + 0.16 * layers);
            let tint = Vec3::new(0.9, 0.92, 0.94).lerp(Vec3::new(0.98, 0.9, 0.84), flake.random.powi(2));
            let edge = smoothstep(0.1, 0.0, flake.depth) * (0.6 + 1.6 * noise(12, 9)).max(0.0);
            let face =
                tint * (0.8 + 0.12 * plate.random + 0.08 * (9.0 * flake.random).fract() - 0.22 * edge + 0.14 * grain);
            (wall.lerp(face, top), 0.014 * rise + top * (0.003 * flake.random + 0.003 * plate.random) + 0.001 * grain)
        }
        BarkPattern::Scaly => {
            let place = warped(0.012);
            let (patch, scale) = (large.at(place), small.at(place));
            // Each scale lifts at its lower edge, and shades what is under it.
            let gap = smoothstep(0.16, 0.0, scale.depth) * smoothstep(-0.5, 0.4, scale.offset.y + 0.8 * coarse);
            let crack = smoothstep(0.09, 0.0, patch.depth) * patch.random;
            let tint = Vec3::new(0.93, 0.95, 0.96).lerp(Vec3::new(0.98, 0.91, 0.86), scale.random.powi(2));
            let light = (0.8 + 0.12 * (7.0 * scale.random).fract() + 0.17 * grain) * (1.0 - 0.4 * gap.max(crack));
            let lift = 0.004 * (scale.offset.y + scale.random) * smoothstep(0.0, 0.12, scale.depth);
            (with_lichen(tint * light, 0.36, 1.0 - gap), lift - 0.003 * crack + 0.001 * grain)
        }
        BarkPattern::Mottled => {
            let wrinkles =
                smoothstep(0.12, 0.0, (noise(4, 34) + 0.25 * coarse).abs()) * smoothstep(0.0, 0.5, noise(5, 4));
            let (algae, pore) =
                (smoothstep(-0.1, 0.5, noise(8, 2) + 0.4 * noise(30, 7)), small.at(Vec2::new(3.0 * u, 4.0 * v)));
            let pore = smoothstep(0.3, 0.1, pore.offset.length()) * pore.random.powi(2);
            let light = 0.83 + 0.08 * noise(6, 11) + 0.05 * coarse + 0.09 * fine - 0.12 * wrinkles - 0.14 * pore;
            (
                with_lichen(Vec3::ONE.lerp(Vec3::new(0.84, 0.88, 0.76), algae) * light, 0.3, 0.85),
                0.002 * noise(9, 6) + 0.0009 * (grain + pore - wrinkles),
            )
        }
        BarkPattern::Papery => {
            let dashes = smoothstep(0.34, 0.5, noise(13, 150) + 0.12 * grain);
            let scars = smoothstep(0.42, 0.56, noise(5, 7) + 0.4 * noise(9, 44) + 0.3 * grain);
            let peel = smoothstep(0.2, 0.24, noise(3, 24) + 0.2 * noise(20, 60));
            let paper = Vec3::ONE.lerp(Vec3::new(0.94, 0.92, 0.89), peel) * (0.93 + 0.06 * noise(3, 60) + 0.04 * fine);
            (
                (paper * (1.0 - 0.5 * dashes)).lerp(Vec3::splat(0.3 + 0.25 * noise(70, 22) + 0.12 * fine), scars),
                scars * (0.004 * noise(70, 22) + 0.001) + 0.0006 * (dashes - peel),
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
