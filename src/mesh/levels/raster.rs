//! Draws surfaces with no GPU and no light, so that a worker can look at a plant.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use crate::job::{Job, Stop};
use crate::mesh::crown::Shading;
use crate::mesh::paint::LINEAR;
use crate::mesh::texture::{ALPHA_CUTOFF, Texture};
use crate::mesh::{Geometry, Surface};
use crate::turtle::Part;

/// An upright cylinder that holds a plant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cylinder {
    pub centre: Vec3,
    pub radius: f32,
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
pub(super) struct View {
    centre: Vec3,
    /// Right, up, and toward the viewer.
    axes: [Vec3; 3],
    pub half_size: f32,
}

impl View {
    pub fn new(cylinder: Cylinder, azimuth: f32, elevation: f32, margin: f32) -> Self {
        let ((sin, cos), (rise, run)) = (azimuth.sin_cos(), elevation.sin_cos());
        let (right, back) = (Vec3::new(cos, 0.0, -sin), Vec3::new(sin * run, rise, cos * run));
        let half_size = margin * cylinder.radius.max(cylinder.half_height * run + cylinder.radius * rise);
        Self { centre: cylinder.centre, axes: [right, back.cross(right), back], half_size }
    }

    fn turn(&self, vector: Vec3) -> Vec3 {
        Vec3::from(self.axes.map(|axis| axis.dot(vector)))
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
pub(super) struct Impression {
    /// The share of the canvas that it covers.
    pub area: f32,
    /// Its mean colour in linear light, with the shade of its crown.
    pub color: Vec3,
}

pub(super) struct Canvas {
    pub side: usize,
    view: View,
    /// The width of a pixel of the screen, in samples. It decides how blurred textures are.
    pixel: f32,
    /// Row by row, from the top.
    pub samples: Vec<Sample>,
}

impl Canvas {
    pub fn new(side: usize, view: View, pixel: f32) -> Self {
        let empty =
            Sample { part: None, color: Vec3::ZERO, normal: Vec3::ZERO, shading: Shading::OPEN, nearness: f32::MIN };
        Self { side, view, pixel: 0.5 * side as f32 * pixel / view.half_size, samples: vec![empty; side * side] }
    }

    pub fn impression(&self) -> Impression {
        let hits = self.samples.iter().filter(|sample| sample.part.is_some());
        let (count, sum) = hits.fold((0.0, Vec3::ZERO), |(count, sum), sample| {
            (count + 1.0, sum + sample.color * Shading::brightness(sample.shading.0.w))
        });
        Impression { area: count / self.samples.len() as f32, color: sum / f32::max(count, 1.0) }
    }

    pub fn draw(&mut self, surface: &Surface, picture: Option<&Texture>, job: &Job) -> Result<(), Stop> {
        job.proceed()?;
        let half = 0.5 * self.side as f32;
        let zoom = (Vec2::new(half, -half) / self.view.half_size).extend(1.0);
        // Samples are at whole numbers.
        let middle = Vec3::new(half - 0.5, half - 0.5, 0.0);
        let project = |&point: &[f32; 3]| self.view.turn(Vec3::from(point) - self.view.centre) * zoom + middle;
        let points: Vec<Vec3> = surface.positions.iter().map(project).collect();
        for triangles in surface.indices.as_chunks().0.chunks(1024) {
            let filled = triangles.iter().map(|triangle: &[u32; 3]| {
                let corners = triangle.map(|corner| corner as usize);
                self.fill(corners.map(|corner| points[corner]), corners, surface, picture)
            });
            job.spend(filled.sum::<u64>() / 16)?;
        }
        Ok(())
    }

    /// Gives how many samples it tried.
    #[inline]
    fn fill(&mut self, [a, b, c]: [Vec3; 3], corners: [usize; 3], surface: &Surface, picture: Option<&Texture>) -> u64 {
        let first = (a.min(b).min(c).xy() + 0.9999).max(Vec2::ZERO).as_ivec2();
        let last = (a.max(b).max(c).xy() + 1.0).min(Vec2::splat(self.side as f32)).as_ivec2();
        // Rows run downward, so a front has a negative area.
        let area = (b - a).xy().perp_dot((c - a).xy());
        if first.cmpge(last).any() || area == 0.0 || (area > 0.0 && !surface.double_sided) {
            return 1;
        }
        let uvs = corners.map(|corner| Vec2::from(surface.uvs[corner]));
        let halvings = picture.map_or(0, |picture| {
            let change = |axis: usize| (uvs[1] - uvs[0]) * (c - a)[axis] - (uvs[2] - uvs[0]) * (b - a)[axis];
            let texels = change(0).length().max(change(1).length()) / area.abs() * picture.size as f32 * self.pixel;
            // A GPU mixes in the next halving too, but that seldom lifts a texel over the cutoff.
            (texels as u32).max(1).ilog2()
        });
        let table = &*LINEAR;
        let linear = |color: [u8; 4]| Vec3::from([0, 1, 2].map(|channel| table[usize::from(color[channel])]));
        for (y, x) in (first.y..last.y).flat_map(|y| (first.x..last.x).map(move |x| (y, x))) {
            let at = Vec2::new(x as f32, y as f32) - a.xy();
            let (of_b, of_c) = (at.perp_dot((c - a).xy()) / area, (b - a).xy().perp_dot(at) / area);
            let shares = Vec3::new(1.0 - of_b - of_c, of_b, of_c);
            let (sample, nearness) =
                (&mut self.samples[y as usize * self.side + x as usize], shares.dot(Vec3::new(a.z, b.z, c.z)));
            if shares.min_element() < 0.0 || nearness <= sample.nearness {
                continue;
            }
            let uv = uvs[0] * shares.x + uvs[1] * shares.y + uvs[2] * shares.z;
            if surface.part != Part::Bark && picture.is_some_and(|own| own.alpha(uv, halvings) < ALPHA_CUTOFF) {
                continue;
            }
            let texel = picture.map_or([255; 4], |picture| picture.texel(uv, halvings));
            let mix = |of: [Vec3; 3]| of[0] * shares.x + of[1] * shares.y + of[2] * shares.z;
            let shading =
                |corner: usize| surface.shading.get(corner).map_or(Shading::OPEN, |&own| Shading::from_bytes(own)).0;
            let shading: Vec4 = (0..3).map(|corner| shading(corners[corner]) * shares[corner]).sum();
            *sample = Sample {
                shading: Shading(self.view.turn(shading.truncate()).extend(shading.w)),
                part: Some(surface.part),
                color: mix(corners.map(|corner| linear(surface.colors[corner]))) * linear(texel),
                normal: self.view.turn(mix(corners.map(|corner| surface.normals[corner].into()))) * -area.signum(),
                nearness,
            };
        }
        (last - first).element_product() as u64
    }
}
