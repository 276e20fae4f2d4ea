//! Twig cards: one quad for a cluster of leaves, with a picture of such a cluster on it.
//!
//! The pictures are baked from the plant's own leaves, laid flat at their own size. A card faces as one
//! of its leaves does, so from any side the cards show about as much as the leaves did.

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::Pictures;
use super::raster::Canvas;
use super::view::{Cylinder, Projection};
use crate::corners::corners_of;
use crate::job::{Job, Stop};
use crate::mesh::clusters::{Leaf, frame, leaves, split};
use crate::mesh::crown::Crown;
use crate::mesh::paint::{color_bytes, linear_color};
use crate::mesh::surface::{Geometry, Surface};
use crate::mesh::texture::mip::Sampler;
use crate::mesh::texture::tiling::Tiling;
use crate::mesh::texture::{Texture, smoothstep};
use crate::turtle::{Part, Skeleton};

/// A level has so many pictures to a side of its texture.
const GRID: usize = 4;
const SAMPLES_A_TEXEL: usize = 2;
/// Keeps a picture from bleeding into the next.
const MARGIN: f32 = 1.06;
/// A picture is this much darker than its leaves and the card lighter, so that a leaf can be lighter than its card.
const DIMMING: f32 = 0.85;
/// How far a card is stretched to have the area of its own cluster, and to give the level the plant's area.
/// Together they keep a leaf under 1.5 times its size.
const MOST_STRETCH: f32 = 1.15;
const MOST_GROWTH: f32 = 1.3;
const _: () = assert!(MOST_STRETCH * MOST_GROWTH < 1.5);

/// The side of a cell of the noise that stands for leaves which are too small to see, in pixels.
const GRAIN_PIXELS: f32 = 3.0;

/// The cards of one part in one level.
pub(crate) struct TwigCards {
    pub surface: Surface,
    pub picture: Arc<Sampler>,
}

struct Cluster {
    leaves: Range<usize>,
    /// The leaf that it faces like and moves with.
    organ: u32,
    centre: Vec3,
    frame: Mat3,
    area: f32,
    color: Vec3,
}

/// One picture's cluster: its area, and the corners of the picture in that cluster's frame.
struct Picture {
    area: f32,
    corners: [Vec2; 2],
}

pub(super) struct Twigs {
    part: Part,
    /// The organs that the cards stand for, in order.
    pub organs: Vec<u32>,
    clusters: Vec<Cluster>,
    pictures: Vec<Picture>,
    texture: Arc<Sampler>,
}

impl Twigs {
    /// `None` if cards would save little. `width` is that of a cluster, and `pixel` the length of one.
    pub async fn new(
        part: Part,
        (skeleton, full, textures): (&Skeleton, &Geometry, Pictures<'_>),
        [width, pixel]: [f32; 2],
        job: &Job<'_>,
    ) -> Result<Option<Self>, Stop> {
        let mut leaves = leaves(part, skeleton, &full.surfaces, 1.5 * width);
        // A few petals are a flower, which a picture of some other petals could not stand for.
        if leaves.len() < if part == Part::Leaf { 40 } else { 600 } {
            return Ok(None);
        }
        let mut organs: Vec<_> = leaves.iter().map(|leaf| leaf.organ).collect();
        organs.sort_unstable();
        job.pause().await;
        let clusters = split(&mut leaves, width, job)?;
        let clusters: Vec<_> = clusters.into_iter().filter_map(|range| Cluster::new(&leaves, range)).collect();
        if 3 * clusters.len() > 2 * leaves.len() {
            return Ok(None);
        }
        let mut by_area: Vec<_> = clusters.iter().collect();
        by_area.sort_by(|a, b| a.area.total_cmp(&b.area));
        let samples = (0..GRID * GRID).map(|index| by_area[(2 * index + 1) * by_area.len() / (2 * GRID * GRID)]);
        let flat: Vec<_> = samples.map(|cluster| (cluster.area, flattened(cluster, &leaves, full))).collect();
        let pictures: Vec<_> =
            flat.iter().map(|(area, flat)| Picture { area: *area, corners: corners(flat) }).collect();
        let [least, most] = pictures[pictures.len() / 2].corners;
        let cell = if (most - least).max_element() > 64.0 * pixel { 128 } else { 64 };
        let is_twig =
            |leaf: &Leaf| skeleton.settings().organ(full.surfaces[leaf.surface].kind).is_some_and(|it| it.is_twig());
        let is_of_twigs = 2 * leaves.iter().filter(|leaf| is_twig(leaf)).count() > leaves.len();
        let mut texels = vec![Vec4::ZERO; (GRID * cell).pow(2)];
        for (index, ((_, flat), picture)) in flat.into_iter().zip(&pictures).enumerate() {
            job.pause().await;
            let mut baked = bake(flat, picture, cell, |surface| textures(&full.surfaces[surface]), job)?;
            if is_of_twigs {
                add_grain(&mut baked, cell, (picture.corners[1] - picture.corners[0]) / pixel);
            }
            let rows = texels.chunks_mut(GRID * cell).skip(index / GRID * cell);
            rows.zip(baked.chunks(cell))
                .for_each(|(row, baked)| row[index % GRID * cell..][..cell].copy_from_slice(baked));
        }
        job.pause().await;
        let texture = Arc::new(Sampler::new(Texture::of_linear(GRID * cell, texels)));
        Ok(Some(Self { part, organs, clusters, pictures, texture }))
    }

    /// At an `amount` of 1, leaves have their own size. It goes from 0 to 2.
    pub fn cards(&self, amount: f32, crown: &Crown) -> TwigCards {
        let mut surface = Surface { double_sided: true, cutout: true, ..Surface::empty(self.part) };
        for (index, cluster) in self.clusters.iter().enumerate() {
            let miss = |candidate: usize| (cluster.area / self.pictures[candidate].area).ln().abs();
            // Pictures of nearly one area take turns.
            let turns = (0..self.pictures.len()).map(|step| (index + step) % self.pictures.len());
            let chosen = turns.min_by_key(|&candidate| (8.0 * miss(candidate)) as u32).unwrap_or(0);
            let Picture { area, corners: [least, most] } = self.pictures[chosen];
            let scale = (cluster.area / area).sqrt().clamp(0.5, MOST_STRETCH) * MOST_GROWTH.powf(amount - 1.0);
            let first = surface.positions.len() as u32;
            for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
                let offset = (least + (most - least) * corner) * scale;
                let cell = Vec2::new((chosen % GRID) as f32, (chosen / GRID) as f32);
                surface.positions.push((cluster.centre + cluster.frame * offset.extend(0.0)).into());
                surface.normals.push(cluster.frame.z_axis.into());
                surface.uvs.push(((cell + Vec2::new(corner.x, 1.0 - corner.y)) / GRID as f32).into());
                surface.colors.push(color_bytes(cluster.color / DIMMING));
                // Its leaves are nearer to its middle than its corners are.
                surface.shading.push(crown.at(cluster.centre + cluster.frame * (0.55 * offset).extend(0.0)).bytes());
                surface.anchors.push(cluster.organ);
            }
            surface.indices.extend([0, 1, 3, 0, 3, 2].map(|corner| first + corner));
        }
        TwigCards { surface, picture: self.texture.clone() }
    }
}

impl Cluster {
    fn new(all: &[Leaf], range: Range<usize>) -> Option<Self> {
        let leaves = &all[range.clone()];
        let area: f32 = leaves.iter().map(|leaf| leaf.area).sum();
        let mean = |of: fn(&Leaf) -> Vec3| leaves.iter().map(|leaf| of(leaf) * (leaf.area / area)).sum::<Vec3>();
        let centre = mean(|leaf| leaf.centre);
        let middle = Leaf::nearest(leaves, centre)?;
        let frame = frame(mean(|leaf| leaf.frame.y_axis), middle.frame.z_axis);
        Some(Self { leaves: range, organ: middle.organ, centre, frame, area, color: mean(|leaf| leaf.color) })
    }
}

/// The cluster's leaves in its own frame, each turned to face +Z: a surface for each of the full plant's.
fn flattened(cluster: &Cluster, leaves: &[Leaf], full: &Geometry) -> Vec<Surface> {
    let mut flat: Vec<_> =
        full.surfaces.iter().map(|surface| Surface { double_sided: true, ..Surface::empty(surface.part) }).collect();
    let into_card = cluster.frame.transpose();
    for leaf in &leaves[cluster.leaves.clone()] {
        let (source, flat) = (&full.surfaces[leaf.surface], &mut flat[leaf.surface]);
        let turn = frame(into_card * leaf.frame.y_axis, Vec3::Z) * leaf.frame.transpose();
        for vertex in source.indices[leaf.indices.clone()].iter().map(|&vertex| vertex as usize) {
            let offset = turn * (Vec3::from(source.positions[vertex]) - leaf.centre);
            flat.indices.push(flat.positions.len() as u32);
            flat.positions.push((into_card * (leaf.centre - cluster.centre) + offset).into());
            flat.normals.push(Vec3::Z.into());
            flat.uvs.push(source.uvs[vertex]);
            flat.colors.push(color_bytes(
                DIMMING * linear_color(source.colors[vertex]) / cluster.color.max(Vec3::splat(1e-4)),
            ));
        }
    }
    flat
}

fn corners(flat: &[Surface]) -> [Vec2; 2] {
    let [least, most] = corners_of(flat.iter().flat_map(|surface| &surface.positions).copied()).map(Vec3::xy);
    [-0.5, 0.5].map(|side| least.midpoint(most) + side * MARGIN * (most - least))
}

/// A square of texels in linear light, with the share that is covered for alpha.
fn bake<'a>(
    mut flat: Vec<Surface>,
    &Picture { corners: [least, most], .. }: &Picture,
    cell: usize,
    texture: impl Fn(usize) -> Option<&'a Sampler>,
    job: &Job,
) -> Result<Vec<Vec4>, Stop> {
    let view = Projection::new(Cylinder { centre: Vec3::ZERO, radius: 0.5, half_height: 0.5 }, 0.0, 0.0, 1.0);
    let mut canvas = Canvas::new(cell * SAMPLES_A_TEXEL, view, 1.0 / cell as f32);
    for point in flat.iter_mut().flat_map(|surface| &mut surface.positions) {
        *point = ((Vec3::from(*point).xy() - least) / (most - least) - 0.5).extend(point[2]).into();
    }
    canvas.draw(flat.iter().enumerate().map(|(index, surface)| (surface, texture(index))), job)?;
    // What is cut away has the leaves' colour, so that filtering brings no dark rim.
    let (fill, mut texels) = (canvas.silhouette().color, Vec::with_capacity(cell * cell));
    let texel = |first: usize| {
        let sample = |at: usize| {
            let at = first + at / SAMPLES_A_TEXEL * canvas.side + at % SAMPLES_A_TEXEL;
            canvas.colors[at].with_w(f32::from(canvas.parts[at].is_some()))
        };
        let sum: Vec4 = (0..SAMPLES_A_TEXEL.pow(2)).map(sample).sum();
        if sum.w > 0.0 { sum.xyz() / sum.w } else { fill }.extend(sum.w / SAMPLES_A_TEXEL.pow(2) as f32)
    };
    for row in 0..cell {
        texels.extend((0..cell).map(|column| texel(SAMPLES_A_TEXEL * (row * canvas.side + column))));
    }
    Ok(texels)
}

/// Gives a picture of so many `pixels` light, shade and gaps. Leaves of their real size are smaller than a pixel here, and
/// laid flat they would merge into one sheet, which looks like a single huge leaf.
fn add_grain(texels: &mut [Vec4], cell: usize, pixels: Vec2) {
    let cells = (pixels / GRAIN_PIXELS).clamp(Vec2::splat(2.0), Vec2::splat(0.4 * cell as f32));
    let noise = Tiling::new(cells.x as i32, cells.y as i32);
    for (index, texel) in texels.iter_mut().enumerate() {
        let grain = noise.at((index % cell) as f32 / cell as f32, (index / cell) as f32 / cell as f32);
        let color = (texel.xyz() * (0.92 + grain)).clamp(Vec3::ZERO, Vec3::ONE);
        *texel = color.extend(texel.w * smoothstep(-0.5, -0.25, grain));
    }
}
