//! Draws surfaces with no GPU and no light, so that a worker can look at a plant.
//!
//! Most of the time that a plant takes to bake is spent here. So all triangles are tested for depth first, and only
//! the one that ends up in front of a sample is shaded there.

use glam::{Vec2, Vec3, Vec3A, Vec4};
use wide::{f32x4, u32x4};

use super::triangle::{LANES, ShownTriangle, Triangle};
use super::view::Projection;
use crate::job::{Job, Stop};
use crate::mesh::crown::Shading;
use crate::mesh::paint::LINEAR;
use crate::mesh::surface::Surface;
use crate::mesh::texture::mip::Sampler;
use crate::turtle::Part;

/// The number of no triangle.
const NOTHING: u32 = u32::MAX;

/// What a plant looks like at a glance.
#[derive(Default)]
pub(super) struct Silhouette {
    /// The share of the canvas that it covers.
    pub area: f32,
    /// Its mean colour in linear light, with the shade of its crown.
    pub color: Vec3,
}

impl Silhouette {
    pub fn lerp(&self, other: &Self, share: f32) -> Self {
        Self { area: self.area + (other.area - self.area) * share, color: self.color.lerp(other.color, share) }
    }
}

/// A square of samples. Each list goes row by row, from the top.
#[derive(Clone)]
pub(super) struct Canvas {
    pub side: usize,
    view: Projection,
    /// The width of a pixel of the screen, in samples. It decides how blurred textures are.
    pixel: f32,
    /// What each sample shows.
    pub parts: Vec<Option<Part>>,
    /// Each sample's colour in linear light, and then its share of the sky's light. An empty one is all zeros.
    pub colors: Vec<Vec4>,
    /// How far each sample is toward the viewer from the middle.
    depths: Vec<f32x4>,
}

/// The triangles of one draw that are in front.
pub(super) struct Drawn<'a> {
    triangles: Vec<ShownTriangle<'a>>,
    /// For each sample, the number of its triangle.
    fronts: Vec<u32x4>,
}

/// The surface at one sample, in the view's axes.
pub(super) struct Hit {
    /// On the side that is seen.
    pub normal: Vec3,
    pub shading: Shading,
    /// How far it is toward the viewer from the middle.
    pub nearness: f32,
}

impl Drawn<'_> {
    fn numbers(&self) -> &[u32] {
        bytemuck::cast_slice(&self.fronts)
    }

    /// Whether this draw is what shows at a sample.
    #[inline]
    pub fn covers(&self, sample: usize) -> bool {
        self.numbers()[sample] != NOTHING
    }
}

impl Canvas {
    /// A pixel of the screen is `pixel` long in the plant's space.
    pub fn new(side: usize, view: Projection, pixel: f32) -> Self {
        debug_assert!(side.is_multiple_of(LANES));
        let count = side * side;
        let depths = vec![f32x4::splat(f32::MIN); count / LANES];
        let mut canvas =
            Self { side, view, pixel: 0.0, parts: vec![None; count], colors: vec![Vec4::ZERO; count], depths };
        canvas.set_pixel(pixel);
        canvas
    }

    /// Sets the length of a pixel of the screen.
    pub fn set_pixel(&mut self, pixel: f32) {
        self.pixel = 0.5 * self.side as f32 * pixel / self.view.half_size;
    }

    pub fn silhouette(&self) -> Silhouette {
        let count = self.parts.iter().map(|part| u32::from(part.is_some())).sum::<u32>() as f32;
        let sum: Vec4 = self.colors.iter().map(|&color| color * Shading::brightness(color.w)).sum();
        Silhouette { area: count / self.parts.len() as f32, color: sum.truncate() / count.max(1.0) }
    }

    /// Adds surfaces, each with its picture.
    pub fn draw<'a>(
        &mut self,
        surfaces: impl IntoIterator<Item = (&'a Surface, Option<&'a Sampler>)>,
        job: &Job,
    ) -> Result<Drawn<'a>, Stop> {
        let fronts = vec![u32x4::splat(NOTHING); self.depths.len()];
        let mut drawn = Drawn { triangles: Vec::new(), fronts };
        for piece in surfaces {
            self.add(piece, &mut drawn, job)?;
        }
        let (table, side) = (&*LINEAR, self.side);
        let rows = drawn.numbers().chunks(side).zip(self.parts.chunks_mut(side).zip(self.colors.chunks_mut(side)));
        for (row, (numbers, (parts, colors))) in (0_u16..).zip(rows) {
            for (column, (&number, (part, color))) in (0_u16..).zip(numbers.iter().zip(parts.iter_mut().zip(colors))) {
                if let Some(shown) = drawn.triangles.get(number as usize) {
                    *part = Some(shown.triangle.surface.part);
                    *color = shown.color(Vec2::new(column.into(), row.into()), table);
                }
            }
        }
        Ok(drawn)
    }

    fn add<'a>(
        &mut self,
        piece @ (surface, _): (&'a Surface, Option<&'a Sampler>),
        drawn: &mut Drawn<'a>,
        job: &Job,
    ) -> Result<(), Stop> {
        job.proceed()?;
        let half = 0.5 * self.side as f32;
        let zoom = (Vec2::new(half, -half) / self.view.half_size).extend(1.0);
        // Samples are at whole numbers.
        let middle = Vec3::new(half - 0.5, half - 0.5, 0.0);
        let project = |&point: &[f32; 3]| (self.view.turn(Vec3::from(point) - self.view.centre) * zoom + middle).into();
        let points: Vec<Vec3A> = surface.positions.iter().map(project).collect();
        for triangles in surface.indices.as_chunks::<3>().0.chunks(1024) {
            let mut cost = triangles.len() as u64;
            for &corners in triangles {
                let Some(triangle) = Triangle::new(corners, &points, piece, (self.side, self.pixel)) else { continue };
                cost += triangle.cost();
                if triangle.fill(drawn.triangles.len() as u32, self.side, &mut self.depths, &mut drawn.fronts) {
                    drawn.triangles.push(ShownTriangle::new(triangle));
                }
            }
            job.spend(cost / 16)?;
        }
        Ok(())
    }

    /// What the last draw has at a sample that it [covers](Drawn::covers).
    #[inline]
    pub fn hit(&self, drawn: &Drawn, sample: usize) -> Hit {
        let triangle = &drawn.triangles[drawn.numbers()[sample] as usize].triangle;
        let place = Vec2::new((sample % self.side) as f32, (sample / self.side) as f32);
        let (normal, Shading(shading)) = triangle.normal_and_shading(place);
        Hit {
            normal: self.view.turn(normal),
            shading: Shading(self.view.turn(shading.truncate()).extend(shading.w)),
            nearness: bytemuck::cast_slice(&self.depths)[sample],
        }
    }
}
