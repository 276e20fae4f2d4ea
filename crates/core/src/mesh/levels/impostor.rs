//! Pictures of a plant from all round, for a card that faces the viewer. `impostor.wgsl` reads them.
//!
//! Wood and foliage are separate layers, so that leaves can turn and fall.

use std::f32::consts::TAU;

use glam::{Vec3, Vec4};

use super::raster::Canvas;
use super::tile::{SAMPLES_A_TEXEL, Tile, cut_out};
use super::view::{Cylinder, Projection};
use super::{Model, TRANSITIONS};
use crate::job::{Job, Stop};
use crate::mesh::crown::Shading;
#[cfg(feature = "export")]
use crate::mesh::surface::Surface;
use crate::turtle::Part;

/// The views round the plant at each elevation. Elevations are as far apart as those views are.
pub(crate) const VIEWS_ROUND: usize = 12;
/// There are three elevations, and one view from above.
const VIEWS: usize = 3 * VIEWS_ROUND + 1;
/// The wood's views are in so many columns and rows, and the foliage's to their right.
pub(crate) const COLUMNS: usize = 8;
pub(crate) const ROWS: usize = 5;
const CELL: usize = 64;
/// Keeps a view's texels from bleeding into the next.
pub(crate) const MARGIN: f32 = 1.06;

/// The width and the height of an impostor's pictures together, in texels.
pub const ATLAS_SIZE: [u32; 2] = [(2 * COLUMNS * CELL) as u32, (ROWS * CELL) as u32];
/// How many mipmap levels those have, the full size among them.
pub const ATLAS_MIPS: u32 = 5;

/// Pictures of a plant from all round, for a card that faces the viewer.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Impostor {
    /// The cylinder that each picture just holds.
    pub cylinder: Cylinder,
    /// RGBA in sRGB, and then each halving.
    #[serde(with = "crate::cache::bulk")]
    pub colors: Vec<u8>,
    /// Normals, occlusion and depth, laid out likewise.
    #[serde(with = "crate::cache::bulk")]
    pub normals: Vec<u8>,
    /// How clear the way out of its foliage is, from 0 to 1.
    pub crown_strength: f32,
    /// The mean colours in the pictures.
    pub mean_colors: MeanColors,
    /// The mean area that it covers from each elevation, over the square of twice its cylinder's size.
    pub(crate) areas: [f32; 4],
    /// How much of the wood and of the foliage is sheets, which light shines through.
    pub(crate) sheet_shares: [f32; 2],
}

/// An impostor's mean colours, in linear light.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct MeanColors {
    /// Of the wood.
    pub wood: Vec3,
    /// Of the leaves.
    pub leaves: Vec3,
    /// Of the texture that gives the leaves their shape, which a user's material may keep.
    pub leaf_texture: Vec3,
}

fn projection(cylinder: Cylinder, view: usize) -> Projection {
    let angle = |steps: usize| steps as f32 * TAU / VIEWS_ROUND as f32;
    Projection::new(cylinder, angle(view % VIEWS_ROUND), angle(view / VIEWS_ROUND), MARGIN)
}

impl Impostor {
    /// For an engine without our shader: six upright cards round the axis and one level card, each seen from its
    /// front only, and their picture, which is half as wide as the atlas.
    #[cfg(feature = "export")]
    pub(crate) fn crossed_cards(&self) -> (Surface, Vec<u8>) {
        /// A card is lit all over, and leaves that face every way are not.
        const CARD_SHADE: f32 = 0.65;
        let mut cards = Surface { cutout: true, ..Surface::empty(Part::Leaf) };
        let Cylinder { centre, radius, half_height } = self.cylinder;
        for view in [0, 2, 4, 6, 8, 10, VIEWS - 1] {
            let seen = projection(self.cylinder, view);
            let [right, up, back] = seen.axes;
            let extent = glam::Vec2::new(radius, if view < VIEWS_ROUND { half_height } else { radius });
            let (cell, first) =
                (glam::Vec2::new((view % COLUMNS) as f32, (view / COLUMNS) as f32), cards.positions.len() as u32);
            for corner in
                [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|signs| extent * glam::Vec2::from(signs))
            {
                let in_cell = 0.5 + glam::Vec2::new(0.5, -0.5) * corner / seen.half_size;
                cards.positions.push((centre + right * corner.x + up * corner.y).into());
                cards.normals.push((back + Vec3::Y).normalize().into());
                cards.uvs.push(((cell + in_cell) / glam::Vec2::new(COLUMNS as f32, ROWS as f32)).into());
                cards.colors.push([255; 4]);
            }
            cards.indices.extend([0, 1, 3, 0, 3, 2].map(|corner| first + corner));
        }
        let (colors, reliefs) = (self.colors.as_chunks::<4>().0, self.normals.as_chunks::<4>().0);
        let texel = |at: usize| {
            let wood = at / (COLUMNS * CELL) * 2 * COLUMNS * CELL + at % (COLUMNS * CELL);
            let foliage = wood + COLUMNS * CELL;
            let shown = if colors[foliage][3] >= colors[wood][3].min(128) { foliage } else { wood };
            let brightness = CARD_SHADE * Shading::brightness(f32::from(reliefs[shown][2]).max(60.0) / 255.0);
            let [red, green, blue, _] = crate::mesh::paint::darkened(colors[shown], brightness);
            [red, green, blue, colors[wood][3].max(colors[foliage][3])]
        };
        (cards, (0..COLUMNS * ROWS * CELL * CELL).flat_map(texel).collect())
    }

    /// It has the shape of `model`, and the area and colour of the level `before` it at their transition.
    pub(super) async fn bake(
        model: &Model<'_>,
        before: &Model<'_>,
        cylinder: Cylinder,
        leaf_texture: Vec3,
        bends_normals: bool,
        job: &Job<'_>,
    ) -> Result<Self, Stop> {
        let views = job.map_with_pauses(0..VIEWS, |view| {
            let view = projection(cylinder, view);
            let mut goal = Canvas::new(2 * CELL, view, cylinder.size() / TRANSITIONS[TRANSITIONS.len() - 1]);
            goal.draw(before.iter().copied(), job)?;
            let goal = goal.silhouette();
            let mut canvas = Canvas::new(CELL * SAMPLES_A_TEXEL, view, cylinder.size() / (2 * CELL) as f32);
            let mut layer = |is_wood: bool| {
                let surfaces = model.iter().copied().filter(|(surface, _)| (surface.part == Part::Bark) == is_wood);
                let drawn = canvas.draw(surfaces, job)?;
                Ok::<_, Stop>(Tile::of(&canvas, &drawn, cylinder.size(), bends_normals))
            };
            let tiles = [layer(true)?, layer(false)?];
            let halvings = std::iter::successors(Some(tiles), |tiles| Some(tiles.each_ref().map(Tile::halved)));
            let mips: Vec<_> = halvings.take(ATLAS_MIPS as usize).map(|tiles| cut_out(&tiles, &goal)).collect();
            // For each part, the sum of its colours, and how many samples it has.
            let mut seen = [Vec4::ZERO; 4];
            for (part, color) in canvas.parts.iter().zip(&canvas.colors) {
                if let Some(part) = *part {
                    seen[part as usize] += color.with_w(1.0);
                }
            }
            Ok((mips, seen, goal.area * (view.half_size / cylinder.size()).powi(2)))
        });
        let views = views.await?;
        let (mut colors, mut normals) = (Vec::new(), Vec::new());
        for mip in 0..ATLAS_MIPS as usize {
            let side = CELL >> mip;
            for (row, column) in (0..ROWS * side).flat_map(|row| (0..2 * COLUMNS).map(move |column| (row, column))) {
                let view = (row / side * COLUMNS + column % COLUMNS).min(VIEWS - 1);
                let texels = &views[view].0[mip][column / COLUMNS][row % side * side..][..side];
                colors.extend(texels.iter().map(|texel| texel[0]));
                normals.extend(texels.iter().map(|texel| texel[1]));
            }
        }
        let (colors, normals) = (colors.into_flattened(), normals.into_flattened());
        let seen = |part: Part| views.iter().map(|(_, seen, _)| seen[part as usize]).sum::<Vec4>();
        let has_ribbons = model.iter().any(|(surface, _)| surface.part == Part::Bark && surface.double_sided);
        let sheets = seen(Part::Leaf).w + seen(Part::Petal).w;
        let sheet_shares = [f32::from(has_ribbons), sheets / (sheets + seen(Part::Fruit).w).max(1.0)];
        let [wood, leaves] = [Part::Bark, Part::Leaf].map(|part| seen(part).truncate() / seen(part).w.max(1.0));
        let mean_colors = MeanColors { wood, leaves, leaf_texture };
        let mean_area = |ring: &[(_, _, f32)]| ring.iter().map(|view| view.2).sum::<f32>() / ring.len() as f32;
        let areas = std::array::from_fn(|ring| {
            mean_area(&views[VIEWS_ROUND * ring..VIEWS.min(VIEWS_ROUND * (ring + 1))]).max(1e-6)
        });
        let foliage = model.iter().filter(|(surface, _)| surface.part != Part::Bark).flat_map(|piece| &piece.0.shading);
        let strengths = foliage.map(|&bytes| Shading::from_bytes(bytes).0.truncate().length());
        let crown_strength = strengths.clone().sum::<f32>() / strengths.count().max(1) as f32;
        Ok(Self { crown_strength, cylinder, colors, normals, areas, mean_colors, sheet_shares })
    }
}
