//! Closes wood that has been sawn or has broken: with its annual rings or with splinters, and a pit if it is hollow.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::grammar::random::Draws;
use crate::mesh::Surface;
use crate::mesh::crown::Shading;
use crate::mesh::texture::smoothstep;
use crate::mesh::vertex::Vertex;
use crate::turtle::{Segment, Skeleton};

/// In sRGB. The mean colour of the bark's texture darkens them.
const BARK: Vec3 = Vec3::new(85.0, 62.0, 42.0);
const SAPWOOD: Vec3 = Vec3::new(222.0, 190.0, 138.0);
const HEARTWOOD: Vec3 = Vec3::new(178.0, 132.0, 86.0);
const WEATHERED: Vec3 = Vec3::new(142.0, 132.0, 114.0);
const ROTTEN: Vec3 = Vec3::new(96.0, 64.0, 40.0);
/// The share of the radius at which the bark starts.
const UNDER_THE_BARK: f32 = 0.92;
/// The late wood of each ring has this share of the brightness of the early wood.
const LATE_WOOD: f32 = 0.8;
/// A rim of fewer edges is too far away, or too thin, to show more than sapwood and heartwood.
const FINE_EDGES: usize = 12;
/// In metres. A stout trunk has wider rings, so that it has no more than so many.
const RING_WIDTH: f32 = 0.009;
const MOST_RINGS: f32 = 18.0;
/// So many repeats of the bark's texture on an end blur it to its mean colour.
const REPEATS: f32 = 500.0;
/// Only wood with this share of the stoutest radius is hollow.
const HOLLOW_SHARE: f32 = 0.5;

/// The most vertices that an end adds for each side of its tube.
pub(super) fn most_vertices(sides: u32) -> u64 {
    if sides as usize >= FINE_EDGES { 2 * MOST_RINGS as u64 + 22 } else { 28 }
}

/// One end of some wood.
pub(crate) struct End<'a> {
    /// The edges round it in any order, each anticlockwise as seen from outside.
    pub(super) rim: &'a [[Vertex; 2]],
    pub(super) centre: Vec3,
    pub(super) normal: Vec3,
    pub(super) radius: f32,
    /// The share of the radius that is hollow.
    hollow: f32,
    is_dead: bool,
}

/// A loop of vertices inside the rim.
#[derive(Clone, Copy)]
struct Band {
    /// Of the way from the centre to the rim.
    share: f32,
    /// In radii, outward.
    rise: f32,
    color: Vec3,
}

/// Random numbers for a place on a rim, which both edges that meet there get alike.
fn draws_at(vertex: &Vertex) -> Draws {
    Draws::of_place(vertex.position.to_array())
}

impl<'a> End<'a> {
    /// For a `segment` of a plant whose `stoutest` wood has this radius. It is `None` if the rim encloses nothing.
    pub fn new(rim: &'a [[Vertex; 2]], skeleton: &Skeleton, segment: &Segment, stoutest: f32) -> Option<Self> {
        let centre = rim.iter().map(|[a, b]| a.position + b.position).sum::<Vec3>() / (2 * rim.len()) as f32;
        let area: Vec3 = rim.iter().map(|[a, b]| (a.position - centre).cross(b.position - centre)).sum();
        let hollow = if segment.radius >= HOLLOW_SHARE * stoutest { skeleton.settings().hollow as f32 } else { 0.0 };
        let (normal, radius) = (area.try_normalize()?, (area.length() / TAU).sqrt());
        let end = Self { rim, centre, normal, radius, hollow, is_dead: segment.condition.is_dead };
        // A ribbon has no inside.
        (rim.len() > 2).then_some(end)
    }

    fn wood(&self, share: f32) -> Vec3 {
        let fresh = HEARTWOOD.lerp(SAPWOOD, smoothstep(0.5, 0.68, share));
        if self.is_dead { fresh.lerp(WEATHERED, 0.65) } else { fresh }
    }

    /// The bands from the lip of the pit down, if it is hollow.
    fn pit(&self) -> impl Iterator<Item = Band> {
        let wall = [(1.0, 0.0, 1.0), (0.94, -0.25, 0.6), (0.8, -0.9, 0.2), (0.0, -1.6, 0.08)];
        let band = |(share, rise, light)| Band { share: share * self.hollow, rise, color: ROTTEN * light };
        wall.into_iter().filter(|_| self.hollow > 0.0).map(band)
    }

    /// Where a band is, on the way to one vertex of the rim.
    fn vertex(&self, rim: Vertex, Band { share, rise, color }: Band) -> Vertex {
        // Rot eats unevenly.
        let uneven = if share <= self.hollow { 1.0 - 0.16 * draws_at(&rim).unit() as f32 } else { 1.0 };
        let offset = (rim.position - self.centre) * (share * uneven);
        let (across, up) = self.normal.any_orthonormal_pair();
        Vertex {
            position: self.centre + offset + self.normal * (rise * self.radius),
            normal: (self.normal + rise.min(0.0) * 4.0 * offset / self.radius).normalize_or(self.normal),
            uv: Vec2::new(offset.dot(across), offset.dot(up)) * (0.4 * REPEATS / self.radius),
            color: color.extend(255.0),
            shading: rim.shading.map(|_| Shading::OPEN.bytes()),
            anchor: rim.anchor,
        }
    }

    pub fn saw(&self, surface: &mut Surface) {
        let flat = |share: f32, color| Band { share, rise: 0.0, color };
        let mut bands = vec![flat(1.0, BARK)];
        if self.rim.len() < FINE_EDGES {
            bands.extend([0.88, 0.66, 0.52].map(|share| flat(share, self.wood(share) * LATE_WOOD.midpoint(1.0))));
        } else {
            let (count, mut draws) = ((self.radius / RING_WIDTH).clamp(4.0, MOST_RINGS).floor(), Draws::new(0));
            // Rings narrow as a tree ages, and some years are better than others.
            let mut edge = |year: f32| UNDER_THE_BARK * libm::powf((year - 0.5 * draws.unit() as f32) / count, 0.8);
            let edges = Vec::from_iter((1..count as u32).rev().map(|year| edge(year as f32)));
            bands.extend([BARK, self.wood(1.0) * LATE_WOOD].map(|color| flat(UNDER_THE_BARK, color)));
            for share in edges {
                bands.extend([flat(share + 0.008, self.wood(share)), flat(share, self.wood(share) * LATE_WOOD)]);
            }
        }
        bands.push(flat(0.0, self.wood(0.0) * LATE_WOOD));
        bands.retain(|band| self.hollow == 0.0 || band.share > self.hollow);
        bands.extend(self.pit());
        let mut spokes = HashMap::<_, _, foldhash::fast::FixedState>::default();
        for edge in self.rim {
            let [a, b] = edge.map(|rim| {
                *spokes.entry(rim.position.to_array().map(f32::to_bits)).or_insert_with(|| {
                    let first = surface.positions.len() as u32;
                    bands.iter().for_each(|&band| _ = surface.push(self.vertex(rim, band)));
                    first
                })
            });
            let last = bands.len() as u32 - 1;
            let corners = (0..last).flat_map(|band| [a, b, a + 1, a + 1, b, b + 1].map(|corner| corner + band));
            // The innermost band is one triangle.
            surface.indices.extend(corners.take(6 * last as usize - 3));
        }
    }

    pub fn splinter(&self, surface: &mut Surface) {
        let tall_side = (self.rim[0][0].position - self.centre).normalize_or_zero();
        let shares: &[f32] = if self.rim.len() < FINE_EDGES { &[0.0] } else { &[0.86, 0.68, 0.5, 0.28, 0.0] };
        let spoke = |rim: Vertex| {
            let mut draws = draws_at(&rim);
            let lean = (rim.position - self.centre).normalize_or_zero().dot(tall_side);
            // Wood tears farthest on the side that was stretched.
            let mut rise = |share: f32| {
                0.25 + 0.3 * (1.0 + lean * share).powi(2) + 0.9 * share.min(0.6) * (draws.unit() as f32).powi(3)
                    - 0.25 * share
            };
            let mut bands = vec![Band { share: 0.97, rise: rise(1.0), color: self.wood(1.0) * LATE_WOOD }];
            let solid = shares.iter().filter(|&&share| self.hollow == 0.0 || share > self.hollow);
            bands.extend(solid.map(|&share| Band { share, rise: rise(share), color: self.wood(share) }));
            bands.extend(self.pit());
            Vec::from_iter(bands.into_iter().map(|band| Vertex {
                // The bark's own texture, drawn out along the grain, shows as fibres.
                uv: Vec2::new(2.0 * (rim.uv.x + band.share), 0.05 * band.rise),
                ..self.vertex(rim, band)
            }))
        };
        for &[from, to] in self.rim {
            let [a, b] = [from, to].map(spoke);
            // The bark goes on up the splinters, with its texture at the same scale.
            let pace = (to.uv.x - from.uv.x) / from.position.distance(to.position).max(f32::MIN_POSITIVE);
            let bark = |rim: Vertex, top: &Vertex| Vertex {
                position: top.position,
                uv: rim.uv - Vec2::Y * (pace * rim.position.distance(top.position)).clamp(-100.0, 100.0),
                ..rim
            };
            let [p, q, r, s] = [from, to, bark(to, &b[0]), bark(from, &a[0])].map(|vertex| surface.push(vertex));
            surface.indices.extend([p, q, r, p, r, s]);
            let faces = (1..a.len()).flat_map(|at| [[a[at - 1], b[at - 1], a[at]], [a[at], b[at - 1], b[at]]]);
            for corners @ [p, q, r] in faces.take(2 * a.len() - 3) {
                let normal = (q.position - p.position).cross(r.position - p.position).normalize_or(self.normal);
                let indices = corners.map(|corner| surface.push(Vertex { normal, ..corner }));
                surface.indices.extend(indices);
            }
        }
    }
}
