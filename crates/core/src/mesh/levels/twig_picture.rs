//! Pictures of twigs from the front, with their normals, for the cards that stand for them.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::raster::Canvas;
use super::view::{Cylinder, Projection};
use crate::job::{Job, Stop};
use crate::mesh::surface::Surface;
use crate::mesh::texture::mip::Sampler;
use crate::mesh::texture::{Maps, Texture};

/// The side of one twig's picture, in texels.
const CELL: usize = 512;
const SAMPLES_A_TEXEL: usize = 2;
/// Slopes need fewer texels than outlines do.
const TEXELS_A_NORMAL: usize = 2;

pub(crate) struct TwigPicture {
    /// How many twigs it has to a side.
    grid: usize,
    /// In linear light, with the share that is covered for alpha.
    colors: Vec<Vec4>,
    /// The sum of the normals under each texel of the normal map.
    normals: Vec<Vec3>,
}

impl TwigPicture {
    pub fn new(grid: usize) -> Self {
        let side = grid * CELL;
        Self { grid, colors: vec![Vec4::ZERO; side * side], normals: vec![Vec3::ZERO; (side / TEXELS_A_NORMAL).pow(2)] }
    }

    /// Draws the twig with this `index`. Its card has this `size`, and the middle of its bottom at the origin.
    pub fn draw(
        &mut self,
        index: usize,
        mut surfaces: Vec<(Surface, Option<&Sampler>)>,
        size: Vec2,
        job: &Job,
    ) -> Result<(), Stop> {
        for point in surfaces.iter_mut().flat_map(|(surface, _)| &mut surface.positions) {
            *point = [point[0] / size.x, point[1] / size.y - 0.5, point[2]];
        }
        let view = Projection::new(Cylinder { centre: Vec3::ZERO, radius: 0.5, half_height: 0.5 }, 0.0, 0.0, 1.0);
        let mut canvas = Canvas::new(CELL * SAMPLES_A_TEXEL, view, 0.5 / CELL as f32);
        let drawn = canvas.draw(surfaces.iter().map(|(surface, picture)| (surface, *picture)), job)?;
        let side = self.grid * CELL;
        for sample in (0..canvas.colors.len()).filter(|&sample| drawn.covers(sample)) {
            let x = index % self.grid * CELL + sample % canvas.side / SAMPLES_A_TEXEL;
            let y = index / self.grid * CELL + sample / canvas.side / SAMPLES_A_TEXEL;
            self.colors[y * side + x] += canvas.colors[sample].with_w(1.0) / SAMPLES_A_TEXEL.pow(2) as f32;
            self.normals[y / TEXELS_A_NORMAL * (side / TEXELS_A_NORMAL) + x / TEXELS_A_NORMAL] +=
                canvas.hit(&drawn, sample).normal;
        }
        Ok(())
    }

    pub fn into_maps(mut self) -> Maps {
        // What is cut away has the twigs' mean colour, so that filtering brings no dark rim.
        let sum = self.colors.iter().map(|texel| texel.as_dvec4()).sum::<glam::DVec4>().as_vec4();
        for texel in &mut self.colors {
            let shown = if texel.w > 0.0 { *texel } else { sum };
            *texel = (shown.xyz() / shown.w.max(1e-9)).extend(texel.w);
        }
        let side = self.grid * CELL;
        let encode = |sum: &Vec3| (0.5 + 0.5 * sum.with_z(sum.z.abs()).normalize_or(Vec3::Z)).extend(1.0);
        let normals = Texture::new(side / TEXELS_A_NORMAL, self.normals.iter().map(encode).collect());
        Maps { normals: Some(normals), ..Maps::of_color(Texture::of_linear(side, self.colors)) }
    }
}
