//! Levels of detail: coarser meshes, and at last an impostor.
//!
//! Each is made for the size on screen at which it takes over. It is then drawn beside the full
//! plant, and adjusted until it covers as much and has the same colour.

pub(crate) mod impostor;
mod merge;
mod prune;
mod raster;
mod tile;

use glam::Vec3;

use super::paint::{LINEAR, srgb_byte};
use super::texture::Texture;
use super::{Geometry, Surface};
use crate::job::{Job, Stop};
use crate::turtle::{Axes, Part, Skeleton};
use impostor::Impostor;
use raster::{Canvas, Cylinder, Impression, View};

/// A plant's size in pixels at which each level gives way to the next. `distant.wgsl` has the last too.
pub(crate) const SWAPS: [f32; 3] = [440.0, 200.0, 80.0];
/// The same for a forest, which has steps between the levels.
pub(crate) const FOREST_SWAPS: [f32; 6] = [660.0, 440.0, 300.0, 200.0, 130.0, 80.0];
/// The last level.
pub(crate) const IMPOSTOR: u8 = SWAPS.len() as u8;

/// The level that a mesh counts as, if it takes over at so many `pixels`.
pub(crate) fn level_from(pixels: f32) -> u8 {
    SWAPS.iter().filter(|&&swap| pixels <= swap).count().max(1) as u8
}

/// The picture on each of a plant's surfaces.
pub(crate) type Pictures<'a> = &'a (dyn Fn(&Surface) -> Option<&'a Texture> + Sync + 'a);

pub(crate) struct Levels {
    /// The levels between the full plant and the impostor. Their anchors are the full skeleton's.
    pub meshes: Vec<Geometry>,
    pub impostor: Impostor,
}

/// `None` for a plant with nothing to see.
pub(crate) fn levels(
    skeleton: &Skeleton,
    axes: &Axes,
    full: &Geometry,
    pictures: Pictures,
    swaps: &[f32],
    job: &Job,
) -> Result<Option<Levels>, Stop> {
    let Some(cylinder) = Cylinder::round(full) else { return Ok(None) };
    let maker = Maker { skeleton, axes, full, pictures, cylinder, job };
    let meshes = swaps[..swaps.len() - 1].iter().map(|&pixels| maker.level(pixels)).collect::<Result<Vec<_>, _>>()?;
    let coarsest = meshes.last().unwrap_or(full);
    let model = [full].into_iter().chain(&meshes).find(|model| model.triangle_count() < 100_000).unwrap_or(coarsest);
    Ok(Some(Levels { impostor: Impostor::bake(model, coarsest, pictures, cylinder, job)?, meshes }))
}

struct Maker<'a, 'p> {
    skeleton: &'a Skeleton,
    axes: &'a Axes,
    full: &'a Geometry,
    pictures: Pictures<'p>,
    cylinder: Cylinder,
    job: &'a Job<'a>,
}

impl Maker<'_, '_> {
    fn measure(&self, geometry: &Geometry, is_bare: bool, pixels: f32) -> Result<Impression, Stop> {
        let mut impression = Impression::default();
        for (azimuth, elevation) in [(0.3, 0.0), (1.4, 0.15), (2.5, 0.5)] {
            // With a margin, for leaves that have grown past the plant's outline.
            let mut canvas =
                Canvas::new(160, View::new(self.cylinder, azimuth, elevation, 1.15), self.cylinder.size() / pixels);
            for surface in geometry.surfaces.iter().filter(|surface| !is_bare || surface.part == Part::Bark) {
                canvas.draw(surface, (self.pictures)(surface), self.job)?;
            }
            let Impression { area, color } = canvas.impression();
            impression = Impression { area: impression.area + area, color: impression.color + color * area };
        }
        Ok(Impression { color: impression.color / impression.area.max(1e-9), ..impression })
    }

    /// The level for a plant of so many `pixels`.
    fn level(&self, pixels: f32) -> Result<Geometry, Stop> {
        let (bare, whole) = (self.measure(self.full, true, pixels)?, self.measure(self.full, false, pixels)?);
        let pixel = self.cylinder.size() / pixels;
        let wood = prune::Wood::new(self.skeleton, self.axes, pixel, self.cylinder.size(), self.job)?;
        let mesh = |coarse: &Skeleton| super::surfaces(coarse, &wood.axes, pixel, self.job);
        let widening =
            solve(bare.area, |widening| Ok(self.measure(&mesh(&wood.widened(widening))?, true, pixels)?.area))?;
        let bare = wood.widened(widening);
        let clusters = merge::Clusters::new(self.skeleton, pixel, self.job)?;
        let leafy = |growth| mesh(&clusters.on(bare.clone(), growth));
        let growth = solve(whole.area, |growth| Ok(self.measure(&leafy(growth)?, false, pixels)?.area))?;

        let mut geometry = leafy(growth)?;
        for surface in &mut geometry.surfaces {
            let origins = if surface.part == Part::Bark { &wood.anchors } else { &clusters.anchors };
            surface.anchors.iter_mut().for_each(|anchor| *anchor = origins[*anchor as usize]);
            self.copy_colors(surface);
        }
        let gain = gain(self.measure(&geometry, false, pixels)?.color, whole.color);
        for color in geometry.surfaces.iter_mut().flat_map(|surface| &mut surface.colors) {
            (0..3).for_each(|channel| color[channel] = srgb_byte(LINEAR[usize::from(color[channel])] * gain[channel]));
        }
        Ok(geometry)
    }

    /// Colours follow from thickness and from shade, and a level has changed both.
    fn copy_colors(&self, surface: &mut Surface) {
        let mut colors = Vec::new();
        for full in self.full.surfaces.iter().filter(|full| full.part == surface.part) {
            for (&anchor, &color) in full.anchors.iter().zip(&full.colors) {
                colors.resize(colors.len().max(anchor as usize + 1), None);
                colors[anchor as usize] = Some(color);
            }
        }
        for (&anchor, color) in surface.anchors.iter().zip(&mut surface.colors) {
            *color = colors.get(anchor as usize).copied().flatten().unwrap_or(*color);
        }
    }
}

/// What takes `color` to `goal`, or toward it.
fn gain(color: Vec3, goal: Vec3) -> Vec3 {
    (goal / color).map(|gain| if gain.is_finite() { gain.clamp(0.7, 1.4) } else { 1.0 })
}

/// The amount, from 0 to 2, at which `area` is nearest to `goal`. The area grows with it.
fn solve(goal: f32, area: impl Fn(f32) -> Result<f32, Stop>) -> Result<f32, Stop> {
    let mut amount = 1.0;
    for step in [0.5, 0.25, 0.125, 0.0625] {
        let area = area(amount)?;
        if (area - goal).abs() <= 0.015 * goal {
            break;
        }
        amount += step * (goal - area).signum();
    }
    Ok(amount)
}
