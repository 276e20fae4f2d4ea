//! Pictures of a plant from all round, for a card that faces the viewer. `impostor.wgsl` reads them.
//!
//! Wood and foliage are separate layers, so that leaves can turn and fall.

use std::f32::consts::TAU;

use glam::Vec3;

use super::Pictures;
use super::raster::{Canvas, Cylinder, Sample, View};
use crate::job::{Job, Stop};
use crate::mesh::Geometry;
use crate::mesh::paint::srgb_byte;
use crate::mesh::texture::ALPHA_CUTOFF;
use crate::turtle::Part;

/// Eight views round each of three elevations, and one from above.
const VIEWS: usize = 25;
/// The wood's views are in a square of this side, and the foliage's in one to its right.
const GRID: usize = 5;
const CELL: usize = 64;
const SAMPLES_A_TEXEL: usize = 3;
/// Keeps a view's texels from bleeding into the next.
const MARGIN: f32 = 1.06;

pub(crate) const ATLAS_SIZE: [u32; 2] = [(2 * GRID * CELL) as u32, (GRID * CELL) as u32];
pub(crate) const ATLAS_MIPS: u32 = 5;

pub(crate) struct Impostor {
    pub cylinder: Cylinder,
    /// RGBA in sRGB, and then each halving.
    pub colors: Vec<u8>,
    /// A normal map, laid out likewise.
    pub normals: Vec<u8>,
    /// The mean colour of the leaves, in linear light.
    pub leaf_color: Vec3,
    /// How much of what is seen is sheets, which light shines through.
    pub sheet_share: f32,
}

/// Sums over some samples, of which `cover` is the share that hit.
#[derive(Clone, Copy, Default)]
struct Texel {
    cover: f32,
    color: Vec3,
    normal: Vec3,
}

impl Texel {
    fn mean(texels: impl Iterator<Item = Self> + Clone) -> Self {
        let share = 1.0 / texels.clone().count() as f32;
        texels.fold(Self::default(), |sum, texel| Self {
            cover: sum.cover + texel.cover * share,
            color: sum.color + texel.color * share,
            normal: sum.normal + texel.normal * share,
        })
    }
}

/// A square of texels.
struct Tile {
    side: usize,
    texels: Vec<Texel>,
}

impl Tile {
    fn of(canvas: &Canvas, shows: fn(Part) -> bool) -> Self {
        let texel = |sample: &Sample| match sample.part {
            Some(part) if shows(part) => Texel { cover: 1.0, color: sample.color, normal: sample.normal },
            _ => Texel::default(),
        };
        let fine = Self { side: CELL * SAMPLES_A_TEXEL, texels: canvas.samples.iter().map(texel).collect() };
        fine.shrunk(SAMPLES_A_TEXEL)
    }

    fn shrunk(&self, times: usize) -> Self {
        let side = self.side / times;
        let mean = |at: usize| {
            let rows = self.texels[times * (at / side * self.side + at % side)..].chunks(self.side).take(times);
            Texel::mean(rows.flat_map(|row| &row[..times]).copied())
        };
        Self { side, texels: (0..side * side).map(mean).collect() }
    }

    /// The cover at which to cut, so that as much is left, once a GPU has filtered it, as the plant covered.
    fn cutoff(&self) -> f32 {
        let mut covers = Vec::new();
        for at in (0..self.side * (self.side - 1)).filter(|at| at % self.side != self.side - 1) {
            let [a, b, c, d] = [0, 1, self.side, self.side + 1].map(|step| self.texels[at + step].cover);
            let near = |own: f32, beside: f32, opposite: f32| (9.0 * own + 3.0 * beside + opposite) / 16.0;
            if a + b + c + d > 0.0 {
                covers.extend([near(a, b + c, d), near(b, a + d, c), near(c, a + d, b), near(d, b + c, a)]);
            }
        }
        let wanted = (4.0 * self.texels.iter().map(|texel| texel.cover).sum::<f32>()) as usize;
        if wanted >= covers.len() {
            return ALPHA_CUTOFF;
        }
        covers.select_nth_unstable_by(wanted, |a, b| b.total_cmp(a)).1.max(0.01)
    }

    /// Each texel's colour and normal. An empty one has those round it, so that no edge is dark.
    fn bytes(&self) -> impl Iterator<Item = [[u8; 4]; 2]> {
        let cutoff = self.cutoff();
        // Around the cutoff alpha is linear in the cover, so filtering either gives the same edge.
        let slope = (ALPHA_CUTOFF / cutoff).min(1.0);
        let floor = |cover: f32| if cover > 0.0 { 0.0 } else { 0.02 };
        self.texels.iter().enumerate().map(move |(at, texel)| {
            let steps = [-1, 0, 1].into_iter().flat_map(|row| [-1, 0, 1].map(|column| row * self.side as isize + column));
            let around = steps.map(|step| self.texels[at.saturating_add_signed(step).min(self.texels.len() - 1)]);
            let Texel { cover, color, normal } = if texel.cover > 0.0 { *texel } else { Texel::mean(around) };
            let [red, green, blue] = (color / cover.max(1e-9)).to_array().map(srgb_byte);
            let alpha = ALPHA_CUTOFF + (texel.cover - cutoff) * slope - floor(texel.cover);
            let normal = (normal.normalize_or(Vec3::Z) * 127.0 + 128.0).extend(255.0);
            [[red, green, blue, (255.0 * alpha + 0.5) as u8], normal.to_array().map(|channel| channel as u8)]
        })
    }
}

impl Impostor {
    pub(super) fn bake(model: &Geometry, pictures: Pictures, cylinder: Cylinder, job: &Job) -> Result<Self, Stop> {
        let views = job.map(0..VIEWS, |view| {
            let view = View::new(cylinder, (view % 8) as f32 * TAU / 8.0, (view / 8) as f32 * TAU / 12.0, MARGIN);
            let mut canvas = Canvas::new(CELL * SAMPLES_A_TEXEL, view);
            let mut layer = |shows: fn(Part) -> bool| {
                for surface in model.surfaces.iter().filter(|surface| shows(surface.part)) {
                    canvas.draw(surface, pictures(surface), job)?;
                }
                Ok::<_, Stop>(Tile::of(&canvas, shows))
            };
            let layers = [layer(|part| part == Part::Bark)?, layer(|part| part != Part::Bark)?];
            let mut seen = [Texel::default(); 4];
            for (part, color) in canvas.samples.iter().filter_map(|sample| Some((sample.part?, sample.color))) {
                seen[part as usize].cover += 1.0;
                seen[part as usize].color += color;
            }
            Ok((layers, seen))
        })?;
        let seen = |part: Part| Texel::mean(views.iter().map(|(_, seen)| seen[part as usize]));
        let cover = |is_counted: fn(&crate::mesh::Surface) -> bool| {
            let parts = [Part::Bark, Part::Leaf, Part::Petal, Part::Fruit].into_iter();
            let counted = parts.filter(|&part| model.surfaces.iter().any(|own| own.part == part && is_counted(own)));
            counted.map(|part| seen(part).cover).sum::<f32>()
        };
        let mut impostor = Self {
            cylinder,
            colors: Vec::new(),
            normals: Vec::new(),
            leaf_color: seen(Part::Leaf).color / seen(Part::Leaf).cover.max(1e-9),
            sheet_share: cover(|surface| surface.double_sided) / cover(|_| true).max(1e-9),
        };
        let mut tiles: Vec<Tile> = views.into_iter().flat_map(|(layers, _)| layers).collect();
        for _ in 0..ATLAS_MIPS {
            job.proceed()?;
            impostor.append(&tiles);
            tiles = tiles.iter().map(|tile| tile.shrunk(2)).collect();
        }
        Ok(impostor)
    }

    fn append(&mut self, tiles: &[Tile]) {
        let (side, first) = (tiles[0].side, self.colors.len() / 4);
        self.colors.resize(4 * (first + tiles.len() * side * side), 0);
        self.normals.resize(self.colors.len(), 0);
        for (index, tile) in tiles.iter().enumerate() {
            let (column, row) = (index / 2 % GRID + index % 2 * GRID, index / 2 / GRID);
            for (at, [color, normal]) in tile.bytes().enumerate() {
                let place = first + (row * side + at / side) * 2 * GRID * side + column * side + at % side;
                (self.colors.as_chunks_mut().0[place], self.normals.as_chunks_mut().0[place]) = (color, normal);
            }
        }
    }
}
