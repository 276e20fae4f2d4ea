//! Makes any mesh coarser: a solid by joining the vertices that share a cell of a grid, and cards by leaving some out.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Vec3, Vec4, Vec4Swizzles};

use crate::grammar::random::Draws;

pub(crate) struct Simplified {
    /// For each vertex, the old one whose attributes it has, and its position.
    pub vertices: Vec<(u32, Vec3)>,
    pub triangles: Vec<[u32; 3]>,
}

/// `cell` is the width of a cell. Vertices of one cell meet in one place, but stay apart where their `look` differs.
pub(crate) fn simplify<Look: Ord>(
    positions: &[Vec3],
    triangles: &[[u32; 3]],
    cell: f32,
    look: impl Fn(usize) -> Look,
) -> Simplified {
    let cells = Vec::from_iter(positions.iter().map(|&point| (point / cell).round().as_ivec3().to_array()));
    let mut sums: BTreeMap<_, Vec4> = BTreeMap::new();
    for (&cell, point) in cells.iter().zip(positions) {
        *sums.entry(cell).or_default() += point.extend(1.0);
    }
    let (mut vertices, mut numbers, mut seen, mut kept) = (Vec::new(), BTreeMap::new(), BTreeSet::new(), Vec::new());
    for &corners in triangles {
        let mut places @ [a, b, c] = corners.map(|corner| cells[corner as usize]);
        // Two triangles on the same cells are one, unless they face apart.
        let least = (0..3).min_by_key(|&corner| places[corner]).unwrap_or(0);
        places.rotate_left(least);
        if a == b || b == c || c == a || !seen.insert(places) {
            continue;
        }
        kept.push(corners.map(|old| {
            let cell = cells[old as usize];
            *numbers.entry((cell, look(old as usize))).or_insert_with(|| {
                vertices.push((old, sums[&cell].xyz() / sums[&cell].w));
                vertices.len() as u32 - 1
            })
        }));
    }
    Simplified { vertices, triangles: kept }
}

/// Leaves out some of the separate cards that are shorter than `length`, and enlarges the rest to cover as much.
pub(crate) fn thin_out(positions: &[Vec3], triangles: &[[u32; 3]], length: f32) -> Simplified {
    /// With fewer, each card counts.
    const FEWEST_CARDS: usize = 100;
    const LEAST_SHARE: f32 = 0.25;
    let card_of = cards(positions, triangles);
    let mut boxes = BTreeMap::new();
    for (&card, &point) in card_of.iter().zip(positions) {
        let (min, max) = boxes.entry(card).or_insert((point, point));
        (*min, *max) = (min.min(point), max.max(point));
    }
    let share = |card: u32| match boxes[&card] {
        _ if boxes.len() < FEWEST_CARDS => 1.0,
        (min, max) => (min.distance(max) / length).powi(2).clamp(LEAST_SHARE, 1.0),
    };
    let (mut vertices, mut numbers, mut kept) = (Vec::new(), vec![None; positions.len()], Vec::new());
    for corners in triangles {
        let card = card_of[corners[0] as usize];
        if (Draws::new(card.into()).unit() as f32) >= share(card) {
            continue;
        }
        let (middle, scale) = (boxes[&card].0.midpoint(boxes[&card].1), share(card).sqrt().recip());
        kept.push(corners.map(|old| {
            *numbers[old as usize].get_or_insert_with(|| {
                vertices.push((old, middle.lerp(positions[old as usize], scale)));
                vertices.len() as u32 - 1
            })
        }));
    }
    Simplified { vertices, triangles: kept }
}

/// For each vertex, a number that all have which are joined to it by triangles, or lie in the same place.
fn cards(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<u32> {
    fn root(leaders: &mut [u32], mut vertex: u32) -> u32 {
        while leaders[vertex as usize] != vertex {
            leaders[vertex as usize] = leaders[leaders[vertex as usize] as usize];
            vertex = leaders[vertex as usize];
        }
        vertex
    }
    let mut firsts = BTreeMap::new();
    let first_there =
        |(vertex, point): (u32, &Vec3)| *firsts.entry(point.to_array().map(f32::to_bits)).or_insert(vertex);
    let mut leaders: Vec<u32> = (0..).zip(positions).map(first_there).collect();
    for &[a, b, c] in triangles {
        for other in [b, c] {
            let roots = [root(&mut leaders, a), root(&mut leaders, other)];
            leaders[roots[0].max(roots[1]) as usize] = roots[0].min(roots[1]);
        }
    }
    (0..positions.len() as u32).map(|vertex| root(&mut leaders, vertex)).collect()
}
