//! One triangle on a canvas: which samples it covers, and what it looks like there.

use glam::{IVec2, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4};
use wide::{CmpGe, CmpGt, f32x4, u32x4};

use crate::mesh::crown::Shading;
use crate::mesh::paint::LINEAR;
use crate::mesh::surface::Surface;
use crate::mesh::texture::ALPHA_CUTOFF;
use crate::mesh::texture::mip::{Mip, Sampler};
use crate::turtle::Part;

/// So many samples of a row are tested at once. A canvas's side is a multiple of it.
pub(super) const LANES: usize = 4;

pub(super) struct Triangle<'a> {
    pub surface: &'a Surface,
    corners: [usize; 3],
    /// The first sample that it may cover, and one past the last.
    bounds: [IVec2; 2],
    /// Its first corner, and how the barycentric weights change from there along X and Y.
    origin: Vec2,
    slopes: [Vec3A; 2],
    depths: Vec3A,
    /// The corners' U, and their V.
    uvs: [Vec3A; 2],
    /// -1 if its back is seen.
    facing: f32,
    texture: Option<Mip<'a>>,
}

/// A triangle that is in front somewhere, with the colour and the openness of each corner.
pub(super) struct ShownTriangle<'a> {
    pub triangle: Triangle<'a>,
    colors: [Vec4; 3],
}

#[inline]
fn linear([red, green, blue, _]: [u8; 4], table: &[f32; 256], last: f32) -> Vec4 {
    Vec4::new(table[usize::from(red)], table[usize::from(green)], table[usize::from(blue)], last)
}

impl<'a> Triangle<'a> {
    /// `points` are the surface's vertices on a canvas of this `side`. A pixel of the screen is `pixel` samples wide.
    /// It is `None` if the triangle can cover no sample.
    #[inline]
    pub fn new(
        corners: [u32; 3],
        points: &[Vec3A],
        (surface, picture): (&'a Surface, Option<&'a Sampler>),
        (side, pixel): (usize, f32),
    ) -> Option<Self> {
        let corners = [corners[0] as usize, corners[1] as usize, corners[2] as usize];
        let [a, b, c] = [points[corners[0]], points[corners[1]], points[corners[2]]];
        let first = (a.min(b).min(c).xy() + 0.9999).max(Vec2::ZERO).as_ivec2();
        let last = (a.max(b).max(c).xy() + 1.0).min(Vec2::splat(side as f32)).as_ivec2();
        // Rows run downward, so a front has a negative area.
        let area = (b - a).xy().perp_dot((c - a).xy());
        if first.cmpge(last).any() || area == 0.0 || (area > 0.0 && !surface.double_sided) {
            return None;
        }
        let slopes =
            [Vec3A::new(b.y - c.y, c.y - a.y, a.y - b.y) / area, Vec3A::new(c.x - b.x, a.x - c.x, b.x - a.x) / area];
        let at = [surface.uvs[corners[0]], surface.uvs[corners[1]], surface.uvs[corners[2]]];
        let uvs = [Vec3A::new(at[0][0], at[1][0], at[2][0]), Vec3A::new(at[0][1], at[1][1], at[2][1])];
        let texture = picture.map(|picture| {
            let change = |slope: Vec3A| Vec2::new(slope.dot(uvs[0]), slope.dot(uvs[1])).length();
            let texels = change(slopes[0]).max(change(slopes[1])) * picture.texture.size as f32 * pixel;
            // A GPU mixes in the next halving too, but that seldom lifts a texel over the cutoff.
            picture.mip((texels as u32).max(1).ilog2())
        });
        let (bounds, depths) = ([first, last], Vec3A::new(a.z, b.z, c.z));
        Some(Self { surface, corners, bounds, origin: a.xy(), slopes, depths, uvs, facing: -area.signum(), texture })
    }

    /// How many samples it may cover.
    pub fn cost(&self) -> u64 {
        (self.bounds[1] - self.bounds[0]).element_product() as u64
    }

    /// Where it is the nearest so far, writes its depth into `depths` and its `number` into `fronts`. Gives
    /// whether that is anywhere.
    #[inline]
    pub fn fill(&self, number: u32, side: usize, depths: &mut [f32x4], fronts: &mut [u32x4]) -> bool {
        let ([first, last], number) = (self.bounds, u32x4::splat(number));
        let cutter = self.texture.as_ref().filter(|_| self.surface.part != Part::Bark);
        let columns = first.x as usize / LANES..(last.x as usize).div_ceil(LANES);
        let leftmost = f32x4::new([0.0, 1.0, 2.0, 3.0]) + ((columns.start * LANES) as f32 - self.origin.x);
        let (across, mut won) = (self.slopes[0], f32x4::ZERO);
        for y in first.y..last.y {
            let start = Vec3A::X + self.slopes[1] * (y as f32 - self.origin.y);
            let (row, mut x) = (y as usize * (side / LANES), leftmost);
            let span = row + columns.start..row + columns.end;
            for (depth, front) in depths[span.clone()].iter_mut().zip(&mut fronts[span]) {
                let [a, b, c] = [x * across.x + start.x, x * across.y + start.y, x * across.z + start.z];
                let between = |corners: Vec3A| a * corners.x + b * corners.y + c * corners.z;
                let nearness = between(self.depths);
                let is_inside = a.cmp_ge(f32x4::ZERO) & b.cmp_ge(f32x4::ZERO) & c.cmp_ge(f32x4::ZERO);
                let mut wins = is_inside & nearness.cmp_gt(*depth);
                x += f32x4::splat(LANES as f32);
                if wins.none() {
                    continue;
                }
                if let Some(cutter) = cutter {
                    let alphas = cutter.alphas(between(self.uvs[0]), between(self.uvs[1]));
                    wins &= alphas.cmp_ge(f32x4::splat(255.0 * ALPHA_CUTOFF));
                }
                (*depth, *front) =
                    (wins.blend(nearness, *depth), bytemuck::cast::<_, u32x4>(wins).blend(number, *front));
                won |= wins;
            }
        }
        won.any()
    }

    #[inline]
    fn weights(&self, place: Vec2) -> Vec3A {
        Vec3A::X + self.slopes[0] * (place.x - self.origin.x) + self.slopes[1] * (place.y - self.origin.y)
    }

    #[inline]
    fn shading_of(&self, corner: usize) -> Shading {
        self.surface.shading.get(corner).map_or(Shading::OPEN, |&bytes| Shading::from_bytes(bytes))
    }

    /// The normal of the side that is seen at a `place` on the canvas, and the shading there.
    #[inline]
    pub fn normal_and_shading(&self, place: Vec2) -> (Vec3, Shading) {
        let (mut normal, mut shading) = (Vec3::ZERO, Vec4::ZERO);
        for (corner, weight) in self.corners.into_iter().zip(self.weights(place).to_array()) {
            normal += weight * Vec3::from(self.surface.normals[corner]);
            shading += weight * self.shading_of(corner).0;
        }
        (normal * self.facing, Shading(shading))
    }
}

impl<'a> ShownTriangle<'a> {
    #[inline]
    pub fn new(triangle: Triangle<'a>) -> Self {
        let (table, [a, b, c]) = (&*LINEAR, triangle.corners);
        let color = |corner| linear(triangle.surface.colors[corner], table, triangle.shading_of(corner).0.w);
        Self { colors: [color(a), color(b), color(c)], triangle }
    }

    /// Its colour in linear light at a `place` on the canvas, and then its openness. `table` is [`LINEAR`].
    #[inline]
    pub fn color(&self, place: Vec2, table: &[f32; 256]) -> Vec4 {
        let (Triangle { texture, uvs, .. }, weights) = (&self.triangle, self.triangle.weights(place));
        let color = weights.x * self.colors[0] + weights.y * self.colors[1] + weights.z * self.colors[2];
        let Some(texture) = texture else { return color };
        color * linear(texture.texel(Vec2::new(weights.dot(uvs[0]), weights.dot(uvs[1]))), table, 1.0)
    }
}
