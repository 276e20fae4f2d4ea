//! Draws surfaces with no GPU and no light, so that a worker can look at a plant.

use glam::{IVec2, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4};

use crate::job::{Job, Stop};
use crate::mesh::crown::Shading;
use crate::mesh::paint::LINEAR;
use crate::mesh::surface::{Geometry, Surface};
use crate::mesh::texture::mip::Mip;
use crate::mesh::texture::{ALPHA_CUTOFF, Texture};
use crate::turtle::Part;

/// An upright cylinder that holds a plant.
#[derive(Clone, Copy, Debug)]
pub struct Cylinder {
    /// Its middle.
    pub centre: Vec3,
    /// Its radius.
    pub radius: f32,
    /// How far its ends are from its middle.
    pub half_height: f32,
}

impl Cylinder {
    /// It leaves out the wood below `ground`, which is roots.
    pub(super) fn round(geometry: &Geometry, ground: f32) -> Option<Self> {
        let points = || {
            geometry.surfaces.iter().flat_map(move |surface| {
                let floor = if surface.part == Part::Bark { ground } else { f32::MIN };
                surface.positions.iter().map(move |&[x, y, z]| Vec3::new(x, y.max(floor), z))
            })
        };
        let (min, max) = (points().reduce(Vec3::min)?, points().reduce(Vec3::max)?);
        let centre = 0.5 * (min + max);
        let radius = points().map(|point| (point - centre).xz().length()).fold(0.0, f32::max);
        let least = 0.02 * radius.max(max.y - centre.y);
        let cylinder = Self { centre, radius: radius.max(least), half_height: (max.y - centre.y).max(least) };
        (least * least).is_normal().then_some(cylinder)
    }

    /// The length whose pixels decide the level.
    pub fn size(self) -> f32 {
        2.0 * self.radius.max(self.half_height)
    }
}

/// A parallel projection onto a square that just holds a cylinder. `impostor.wgsl` mirrors it.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    centre: Vec3,
    /// Right, up, and toward the viewer.
    pub axes: [Vec3; 3],
    pub half_size: f32,
}

impl Projection {
    pub fn new(cylinder: Cylinder, azimuth: f32, elevation: f32, margin: f32) -> Self {
        let ((sin, cos), (rise, run)) = (azimuth.sin_cos(), elevation.sin_cos());
        let (right, back) = (Vec3::new(cos, 0.0, -sin), Vec3::new(sin * run, rise, cos * run));
        let half_size = margin * cylinder.radius.max(cylinder.half_height * run + cylinder.radius * rise);
        Self { centre: cylinder.centre, axes: [right, back.cross(right), back], half_size }
    }

    fn turn(&self, vector: Vec3) -> Vec3 {
        Vec3::new(self.axes[0].dot(vector), self.axes[1].dot(vector), self.axes[2].dot(vector))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub part: Option<Part>,
    /// In linear light.
    pub color: Vec3,
    /// In the view's axes, on the side that is seen, as is the way out in its shading.
    pub normal: Vec3,
    pub shading: Shading,
    /// How far it is toward the viewer from the middle.
    pub nearness: f32,
}

/// What a plant looks like at a glance.
#[derive(Default)]
pub(super) struct Silhouette {
    /// The share of the canvas that it covers.
    pub area: f32,
    /// Its mean colour in linear light, with the shade of its crown.
    pub color: Vec3,
}

#[derive(Clone)]
pub(super) struct Canvas {
    pub side: usize,
    view: Projection,
    /// The width of a pixel of the screen, in samples. It decides how blurred textures are.
    pixel: f32,
    /// Row by row, from the top.
    pub samples: Vec<Sample>,
    /// Their nearness again, close together, since most triangles ask only for that.
    depths: Vec<f32>,
}

impl Canvas {
    pub fn new(side: usize, view: Projection, pixel: f32) -> Self {
        let empty =
            Sample { part: None, color: Vec3::ZERO, normal: Vec3::ZERO, shading: Shading::OPEN, nearness: f32::MIN };
        let (samples, depths) = (vec![empty; side * side], vec![empty.nearness; side * side]);
        let mut canvas = Self { side, view, pixel: 0.0, samples, depths };
        canvas.set_pixel(pixel);
        canvas
    }

    /// Sets the length of a pixel of the screen.
    pub fn set_pixel(&mut self, pixel: f32) {
        self.pixel = 0.5 * self.side as f32 * pixel / self.view.half_size;
    }

    pub fn silhouette(&self) -> Silhouette {
        let hits = self.samples.iter().filter(|sample| sample.part.is_some());
        let (count, sum) = hits.fold((0.0, Vec3::ZERO), |(count, sum), sample| {
            (count + 1.0, sum + sample.color * Shading::brightness(sample.shading.0.w))
        });
        Silhouette { area: count / self.samples.len() as f32, color: sum / f32::max(count, 1.0) }
    }

    pub fn draw(&mut self, surface: &Surface, picture: Option<&Texture>, job: &Job) -> Result<(), Stop> {
        job.proceed()?;
        let half = 0.5 * self.side as f32;
        let zoom = (Vec2::new(half, -half) / self.view.half_size).extend(1.0);
        // Samples are at whole numbers.
        let middle = Vec3::new(half - 0.5, half - 0.5, 0.0);
        let project = |&point: &[f32; 3]| self.view.turn(Vec3::from(point) - self.view.centre) * zoom + middle;
        let points: Vec<Vec3> = surface.positions.iter().map(project).collect();
        // Only the triangle that ends up in front of a sample is shaded there.
        let mut fronts = vec![u32::MAX; self.samples.len()];
        let (mut drawn, is_cut) = (Vec::new(), surface.part != Part::Bark);
        for triangles in surface.indices.as_chunks::<3>().0.chunks(1024) {
            let mut tried = 0;
            for corners in triangles.iter().map(|triangle| triangle.map(|corner| corner as usize)) {
                if let Some(triangle) = Triangle::new(corners, &points, (surface, picture), self) {
                    let mut shows = false;
                    tried +=
                        self.fill(&triangle, is_cut, |sample| (fronts[sample], shows) = (drawn.len() as u32, true));
                    drawn.extend(shows.then_some(triangle));
                }
            }
            job.spend((triangles.len() as u64 + tried) / 16)?;
        }
        for (row, fronts) in fronts.chunks(self.side).enumerate() {
            for (column, &front) in fronts.iter().enumerate() {
                let Some(triangle) = drawn.get(front as usize) else { continue };
                let (at, place) = (row * self.side + column, Vec2::new(column as f32, row as f32));
                self.samples[at] = triangle.shade(place, surface, &self.view, self.depths[at]);
            }
        }
        Ok(())
    }

    /// Tells `wins` of each sample at which the triangle is the nearest so far, and gives how many it tried.
    #[inline]
    fn fill(&mut self, triangle: &Triangle, is_cut: bool, mut wins: impl FnMut(usize)) -> u64 {
        let ([first, last], cutter) = (triangle.bounds, triangle.texture.filter(|_| is_cut));
        for y in first.y..last.y {
            let (mut shares, mut was_inside) = (triangle.shares(IVec2::new(first.x, y).as_vec2()), false);
            let row = y as usize * self.side;
            for at in row + first.x as usize..row + last.x as usize {
                let is_inside = shares.cmpge(Vec3A::ZERO).all();
                if is_inside {
                    let nearness = shares.dot(triangle.depths);
                    if nearness > self.depths[at]
                        && cutter.is_none_or(|cutter| cutter.alpha(triangle.uv(shares)) >= ALPHA_CUTOFF)
                    {
                        self.depths[at] = nearness;
                        wins(at);
                    }
                } else if was_inside {
                    break;
                }
                (shares, was_inside) = (shares + triangle.slopes[0], is_inside);
            }
        }
        (last - first).element_product() as u64
    }
}

/// One that is on a canvas.
struct Triangle<'a> {
    corners: [usize; 3],
    /// The first sample that it may cover, and one past the last.
    bounds: [IVec2; 2],
    /// Its first corner, and how the corners' shares change from there along X and Y.
    origin: Vec2,
    slopes: [Vec3A; 2],
    depths: Vec3A,
    /// The corners' U, and their V.
    uvs: [Vec3A; 2],
    /// -1 if its back is seen.
    side: f32,
    texture: Option<Mip<'a>>,
}

impl<'a> Triangle<'a> {
    #[inline]
    fn new(
        corners: [usize; 3],
        points: &[Vec3],
        (surface, picture): (&Surface, Option<&'a Texture>),
        canvas: &Canvas,
    ) -> Option<Self> {
        let [a, b, c] = [points[corners[0]], points[corners[1]], points[corners[2]]];
        let first = (a.min(b).min(c).xy() + 0.9999).max(Vec2::ZERO).as_ivec2();
        let last = (a.max(b).max(c).xy() + 1.0).min(Vec2::splat(canvas.side as f32)).as_ivec2();
        // Rows run downward, so a front has a negative area.
        let area = (b - a).xy().perp_dot((c - a).xy());
        if first.cmpge(last).any() || area == 0.0 || (area > 0.0 && !surface.double_sided) {
            return None;
        }
        let slopes =
            [Vec3A::new(b.y - c.y, c.y - a.y, a.y - b.y) / area, Vec3A::new(c.x - b.x, a.x - c.x, b.x - a.x) / area];
        let uvs = [0, 1].map(|axis| Vec3A::from(corners.map(|corner| surface.uvs[corner][axis])));
        let texture = picture.map(|picture| {
            let change = |slope: Vec3A| Vec2::new(slope.dot(uvs[0]), slope.dot(uvs[1])).length();
            let texels = change(slopes[0]).max(change(slopes[1])) * picture.size as f32 * canvas.pixel;
            // A GPU mixes in the next halving too, but that seldom lifts a texel over the cutoff.
            picture.mip((texels as u32).max(1).ilog2())
        });
        let depths = Vec3A::new(a.z, b.z, c.z);
        Some(Self {
            corners,
            bounds: [first, last],
            origin: a.xy(),
            slopes,
            depths,
            uvs,
            side: -area.signum(),
            texture,
        })
    }

    #[inline]
    fn shares(&self, place: Vec2) -> Vec3A {
        Vec3A::X + self.slopes[0] * (place.x - self.origin.x) + self.slopes[1] * (place.y - self.origin.y)
    }

    #[inline]
    fn uv(&self, shares: Vec3A) -> Vec2 {
        Vec2::new(shares.dot(self.uvs[0]), shares.dot(self.uvs[1]))
    }

    #[inline]
    fn shade(&self, place: Vec2, surface: &Surface, view: &Projection, nearness: f32) -> Sample {
        let (shares, table) = (self.shares(place), &*LINEAR);
        let linear = |[red, green, blue, _]: [u8; 4]| {
            Vec3::new(table[usize::from(red)], table[usize::from(green)], table[usize::from(blue)])
        };
        let (mut color, mut normal, mut shading) = (Vec3::ZERO, Vec3::ZERO, Vec4::ZERO);
        for (corner, share) in self.corners.into_iter().zip(shares.to_array()) {
            color += share * linear(surface.colors[corner]);
            normal += share * Vec3::from(surface.normals[corner]);
            shading += share * surface.shading.get(corner).map_or(Shading::OPEN, |&bytes| Shading::from_bytes(bytes)).0;
        }
        Sample {
            part: Some(surface.part),
            color: color * self.texture.map_or(Vec3::ONE, |texture| linear(texture.texel(self.uv(shares)))),
            normal: view.turn(normal) * self.side,
            shading: Shading(view.turn(shading.truncate()).extend(shading.w)),
            nearness,
        }
    }
}
