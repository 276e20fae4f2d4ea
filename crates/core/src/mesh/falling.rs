//! Single leaves, petals and fruit, each lying at one of a plant's own, for `falling.wgsl` to drop.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::ops::RangeInclusive;

use glam::{Mat3, Quat, Vec3};

use super::crown::Shading;
use super::foliage::place;
use super::paint::{Paint, color_bytes, linear_color};
use super::surface::{BufferSizes, Surface};
use super::template::Template;
use crate::corners::corners_of;
use crate::grammar::organs::{FRUIT, OrganKind, OrganSettings};
use crate::grammar::random::Draws;
use crate::grammar::settings::Settings;
use crate::job::{Job, Stop};
use crate::turtle::{Organ, Part, Skeleton};

/// How far one can drift, over the plant's size.
pub const FARTHEST_DRIFT: f32 = 0.7;
/// No mesh has more organs than this, nor many more vertices.
const MOST_ORGANS: usize = 400;
const MOST_VERTICES: usize = 6000;
/// A plant with fewer, such as a palm, drops none.
const FEWEST_ORGANS: usize = 100;
/// One that falls as itself has the detail that shows when it is so many pixels long.
const PIXELS: f32 = 48.0;
/// A ball's width over its length. Any other is a flower's spike or disc.
const FRUIT_WIDTHS: RangeInclusive<f32> = 0.3..=1.8;
/// A leaf of length 1 that is folded along its midrib.
const OUTLINE: [[f32; 3]; 6] =
    [[0.0, 0.0, -0.5], [-0.3, 0.09, -0.18], [-0.24, 0.07, 0.2], [0.0, 0.0, 0.5], [0.24, 0.07, 0.2], [0.3, 0.09, -0.18]];
/// About how long a leaf is beside a twig from a file.
const SHARE_OF_A_TWIG: f32 = 0.15;
/// About how much a generated texture darkens a leaf, in linear light.
const TEXTURE_SHADE: f32 = 0.76;

/// The organs of one plant that can fall.
pub(crate) struct Falling<'a> {
    pub skeleton: &'a Skeleton,
    /// In linear light, for the kinds of twig whose colour is in their picture.
    pub twig_colors: &'a [(OrganKind, Vec3)],
    /// Whether a cut has left an organ on the plant.
    pub is_on_plant: &'a dyn Fn(&Organ) -> bool,
}

/// Whether a kind falls with its own shape and material. Any other falls as a plain leaf.
fn falls_as_itself(kind: &OrganSettings, settings: &Settings) -> bool {
    !settings.low_poly && (kind.family == FRUIT || (kind.has_own_colors() && !kind.is_twig()))
}

fn can_fall(organ: &Organ, settings: &Settings) -> bool {
    let is_fruit =
        |kind: &OrganSettings| kind.is_card() || kind.mesh.is_some() || FRUIT_WIDTHS.contains(&kind.aspect());
    match organ.part {
        Part::Leaf => !settings.evergreen,
        Part::Fruit => !settings.low_poly && settings.organ(organ.kind).is_some_and(is_fruit),
        _ => true,
    }
}

/// The length of one leaf, where a ready-made one may be a whole sprig or twig.
fn single_length(organ: &Organ, settings: &Settings) -> f32 {
    let whole = organ.reach.length();
    match settings.organ(organ.kind) {
        Some(kind) if kind.is_twig() => kind.single_size.map_or(SHARE_OF_A_TWIG * whole, |size| whole.min(size as f32)),
        Some(kind) => whole / (kind.count.max(1) as f32).powf(0.35),
        None => whole,
    }
}

impl Falling<'_> {
    /// One mesh for each kind that falls as itself, and one of no kind for all others.
    pub fn surfaces(&self, job: &Job) -> Result<Vec<Surface>, Stop> {
        let (settings, mut surfaces) = (self.skeleton.settings(), Vec::new());
        if self.skeleton.organs.len() < FEWEST_ORGANS {
            return Ok(surfaces);
        }
        let paint = Paint::new(self.skeleton, false);
        let as_itself = |kind| settings.organ(kind).filter(|kind| falls_as_itself(kind, settings));
        surfaces.push(self.plain(&self.choose(MOST_ORGANS, |organ| as_itself(organ.kind).is_none()), &paint));
        for kind in 1..=settings.organs.len() as OrganKind {
            let any_falls = || self.skeleton.organs.iter().any(|organ| organ.kind == kind && can_fall(organ, settings));
            let Some(own) = as_itself(kind).filter(|_| any_falls()) else { continue };
            let template = Template::new(own, PIXELS, false);
            let most = (MOST_VERTICES / template.vertices.len().max(1)).clamp(1, MOST_ORGANS);
            let organs = self.choose(most, |organ| organ.kind == kind);
            if !organs.is_empty() {
                surfaces.push(Surface { kind, ..self.copies(&organs, &template, &paint, job)? });
            }
        }
        surfaces.retain(|surface| !surface.indices.is_empty());
        Ok(surfaces)
    }

    /// At `most` so many of the organs that pass a `test`, from all over the plant, each with its index.
    fn choose(&self, most: usize, test: impl Fn(&Organ) -> bool) -> Vec<(usize, &Organ)> {
        let passes = |(_, organ): &(usize, &Organ)| can_fall(organ, self.skeleton.settings()) && test(organ);
        let organs = || self.skeleton.organs.iter().enumerate().filter(passes);
        let step = organs().count().div_ceil(most).max(1);
        organs().step_by(step).filter(|(_, organ)| (self.is_on_plant)(organ)).collect()
    }

    /// The way that an organ points as it lies.
    fn turn(&self, index: usize) -> Quat {
        Quat::from_rotation_y(TAU * Draws::new(self.skeleton.settings().seed).at(index as u64).unit() as f32)
    }

    fn plain(&self, organs: &[(usize, &Organ)], paint: &Paint) -> Surface {
        let mut surface = Surface { double_sided: true, ..Surface::empty(Part::Leaf) };
        for &(index, organ) in organs {
            let (length, turn) = (single_length(organ, self.skeleton.settings()), self.turn(index));
            let picture = self.twig_colors.iter().find(|(kind, _)| *kind == organ.kind);
            let shade = picture.map_or(Vec3::splat(TEXTURE_SHADE), |&(_, color)| color);
            let color = color_bytes(linear_color(paint.organ(index, organ)) * shade);
            let first = surface.positions.len() as u32;
            for corner in OUTLINE.map(Vec3::from) {
                surface.positions.push((organ.base + turn * corner * length).into());
                surface.normals.push((turn * Vec3::new(-corner.x, 1.0, 0.0).normalize()).into());
                surface.uvs.push([0.5; 2]);
                surface.colors.push(color);
                surface.shading.push(Shading::OPEN.bytes());
                surface.anchors.push(index as u32);
            }
            surface.indices.extend([0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5].map(|corner| first + corner));
        }
        surface
    }

    /// Some organs of one kind, each laid on its back with the middle of its underside at its base.
    fn copies(
        &self,
        organs: &[(usize, &Organ)],
        template: &Template,
        paint: &Paint,
        job: &Job,
    ) -> Result<Surface, Stop> {
        let [vertices, triangles] = [template.vertices.len(), template.triangles.len()];
        let room =
            BufferSizes { vertices: (organs.len() * vertices) as u64, triangles: (organs.len() * triangles) as u64 };
        let mut surface = Surface::build(organs[0].1.part, &[(organs, room)], job, |organs, writer| {
            for &(index, organ) in *organs {
                place(template, organ, paint.organ(index, organ), index as u32, writer);
            }
            Ok(())
        })?;
        let [min, max] = corners_of(template.vertices.iter().map(|vertex| vertex.0));
        let each = surface.positions.chunks_mut(vertices.max(1)).zip(surface.normals.chunks_mut(vertices.max(1)));
        for (&(index, organ), (positions, normals)) in organs.iter().zip(each) {
            let lying = Mat3::from_quat(self.turn(index) * Quat::from_rotation_x(-FRAC_PI_2));
            let turn = lying * organ.frame().transpose();
            let middle = lying * min.midpoint(max).with_z(min.z) * organ.reach.length();
            for (position, normal) in positions.iter_mut().zip(normals) {
                *position = (organ.base + turn * (Vec3::from(*position) - organ.base) - middle).into();
                *normal = (turn * Vec3::from(*normal)).into();
            }
        }
        surface.shading = vec![Shading::OPEN.bytes(); surface.positions.len()];
        Ok(surface)
    }
}
