//! Gives a stout tube the shape of a real trunk: without kinks, uneven all round, and with roots at its foot.

use glam::Vec3;

use super::foot::Foot;
use super::grid::Grid;
use crate::grammar::random::Draws;
use crate::mesh::Surface;
use crate::mesh::texture::tiling::Tiling;

/// With fewer sides, a tube cannot show lumps.
pub(super) const LUMPY_SIDES: u32 = 8;
const ROOTS: usize = 5;
/// The noise repeats after so many lumps along a tube, each of which is so many radii long.
const LUMPS_ALONG: i32 = 64;
const LUMP_LENGTH: f32 = 6.0;
/// Bends are smoothed over so many radii to each side, and so many rings at most.
const SMOOTHED_RADII: f32 = 2.2;
const SMOOTHED_RINGS: usize = 8;
/// On the inside of a bend, each ring stays at least this share of its segment ahead of the last.
const LEAST_ADVANCE: f32 = 0.15;

/// `depth` is that of the lumps, as a share of the `radius`.
pub(super) fn roughen(surface: &mut Surface, grid: Grid, foot: &Foot, [radius, depth]: [f32; 2], mut draws: Draws) {
    if depth > 0.0 {
        smooth_bends(surface, grid, foot);
    }
    let (centres, phase) = (grid.centres(surface), draws.unit() as f32);
    let crests = if foot.has_separate_roots() { crests(grid.sides, draws) } else { vec![0.0; grid.sides] };
    let mut height = -foot.depth;
    for (ring, &centre) in centres.iter().enumerate() {
        let (heading, length) = (centre - centres[ring.saturating_sub(1)]).normalize_and_length();
        height += length;
        let along = (phase + height / (radius * LUMP_LENGTH * LUMPS_ALONG as f32)).rem_euclid(1.0);
        // A flat base has a rim of its own, which the first ring must go on meeting.
        let depth = if ring == 0 && foot.depth == 0.0 { 0.0 } else { depth };
        for side in 0..=grid.sides {
            let round = (side % grid.sides) as f32 / grid.sides as f32;
            let lump =
                Tiling::new(3, LUMPS_ALONG).at(round, along) + 0.6 * Tiling::new(7, 2 * LUMPS_ALONG).at(round, along);
            let widening = 1.0 + depth * lump + foot.root_reach(height, crests[side % grid.sides]);
            let mut position = centre.lerp(grid.position(surface, ring, side), widening);
            if length > 0.0 && !foot.is_among_roots(height) {
                let advance = (position - grid.position(surface, ring - 1, side)).dot(heading);
                position += heading * (LEAST_ADVANCE * length - advance).max(0.0);
            }
            if position.abs().cmplt(Vec3::MAX).all() {
                surface.positions[grid.index(ring, side)] = position.into();
            }
        }
    }
    grid.renew_normals(surface);
}

/// Wood that has grown stouter than its segments are long has also grown over the kinks between them.
fn smooth_bends(surface: &mut Surface, grid: Grid, foot: &Foot) {
    let (centres, vertices) = (grid.centres(surface), grid.index(0, 0)..grid.index(grid.rings, 0));
    let before = surface.positions[vertices.clone()].to_vec();
    let at = |ring: usize, side: usize| Vec3::from(before[grid.index(ring, side) - vertices.start]);
    let steps = centres.iter().scan((0.0, centres[0]), |(path, last), &centre| {
        *path += std::mem::replace(last, centre).distance(centre);
        Some(*path)
    });
    let paths = Vec::from_iter(steps);
    for ring in 1..grid.rings - 1 {
        // The ends stay, and so does the foot at the ground.
        let room = (paths[ring] - foot.depth).min(paths[grid.rings - 1] - paths[ring]);
        let span = room.min(SMOOTHED_RADII * at(ring, 0).distance(centres[ring]));
        let others = ring.saturating_sub(SMOOTHED_RINGS)..grid.rings.min(ring + SMOOTHED_RINGS + 1);
        let weights = others.map(|other| (other, 1.0 - (paths[other] - paths[ring]).abs() / span));
        let weights = Vec::from_iter(weights.filter(|&(_, weight)| span > 0.0 && weight > 0.0));
        if weights.len() < 2 {
            continue;
        }
        let whole: f32 = weights.iter().map(|(_, weight)| weight).sum();
        let mean = |of: &dyn Fn(usize) -> Vec3| {
            weights.iter().map(|&(other, weight)| of(other) * weight).sum::<Vec3>() / whole
        };
        // A ring keeps its place along the tube.
        let heading = (centres[ring + 1] - centres[ring - 1]).normalize_or_zero();
        let drift = heading * (mean(&|other| centres[other]) - centres[ring]).dot(heading);
        for side in 0..=grid.sides {
            surface.positions[grid.index(ring, side)] = (mean(&|other| at(other, side)) - drift).into();
        }
    }
}

/// For each side, from 0 between two roots to 1 on the back of the longest.
fn crests(sides: usize, mut draws: Draws) -> Vec<f32> {
    let roots = [0; ROOTS].map(|_| [draws.unit() as f32, draws.unit() as f32]);
    let crest = |side: usize| {
        let each = roots.iter().enumerate().map(|(root, [shift, length])| {
            let middle = (root as f32 + 0.55 * shift) / ROOTS as f32;
            let apart = (side as f32 / sides as f32 - middle).rem_euclid(1.0);
            (0.55 + 0.45 * length) * libm::expf(-(apart.min(1.0 - apart) * 22.0).powi(2))
        });
        each.fold(0.0, f32::max)
    };
    (0..sides).map(crest).collect()
}
