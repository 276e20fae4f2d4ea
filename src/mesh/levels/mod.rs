//! Levels of detail: coarser meshes, and at last an impostor.
//!
//! Each is made for the size on screen at which it takes over. It is then drawn beside the full
//! plant, and adjusted until it covers as much and has the same colour.

pub(crate) mod impostor;
mod merge;
mod prune;
mod raster;
mod tile;
mod twigs;

use glam::Vec3;

use super::crown::Crown;
use super::paint::{LINEAR, srgb_byte};
use super::texture::Texture;
use super::{Geometry, Purpose, Surface};
use crate::job::{Job, Stop};
use crate::turtle::{Axes, Part, Skeleton};
use impostor::Impostor;
use raster::{Canvas, Cylinder, Impression, View};
pub(crate) use twigs::TwigCards;
use twigs::Twigs;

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

/// Surfaces to draw, each with its picture.
type Model<'a> = [(&'a Surface, Option<&'a Texture>)];

/// One mesh level.
pub(crate) struct Level {
    pub geometry: Geometry,
    pub cards: Vec<TwigCards>,
}

pub(crate) struct Levels {
    /// The levels between the full plant and the impostor. Their anchors are the full skeleton's.
    pub meshes: Vec<Level>,
    pub impostor: Impostor,
}

/// `None` for a plant with nothing to see.
pub(crate) fn levels(
    skeleton: &Skeleton,
    axes: &Axes,
    (full, crown): (&Geometry, &Crown),
    pictures: Pictures,
    swaps: &[f32],
    job: &Job,
) -> Result<Option<Levels>, Stop> {
    let lowest = skeleton
        .segments
        .iter()
        .flat_map(|own| [own.start, own.end].map(|end| end.y - own.radius * (1.0 - own.heading().y.abs())));
    let Some(cylinder) = Cylinder::round(full, lowest.fold(0.0, f32::min)) else { return Ok(None) };
    let maker = Maker { skeleton, axes, full, crown, pictures, cylinder, job };
    let meshes = swaps[..swaps.len() - 1].iter().map(|&pixels| maker.level(pixels)).collect::<Result<Vec<_>, _>>()?;
    let models: Vec<_> = meshes.iter().map(|level| maker.model(&level.geometry, &level.cards)).collect();
    let models = [vec![maker.model(full, &[])], models].concat();
    let coarsest = &models[models.len() - 1];
    let is_light =
        |model: &&Vec<(&Surface, _)>| model.iter().map(|own| own.0.indices.len() / 3).sum::<usize>() < 100_000;
    let impostor = Impostor::bake(
        models.iter().find(is_light).unwrap_or(coarsest),
        coarsest,
        cylinder,
        !skeleton.settings().low_poly,
        job,
    )?;
    Ok(Some(Levels { impostor, meshes }))
}

struct Maker<'a, 'p> {
    skeleton: &'a Skeleton,
    axes: &'a Axes,
    full: &'a Geometry,
    crown: &'a Crown,
    pictures: Pictures<'p>,
    cylinder: Cylinder,
    job: &'a Job<'a>,
}

impl<'p> Maker<'_, 'p> {
    fn model<'a>(&self, geometry: &'a Geometry, cards: &'a [TwigCards]) -> Vec<(&'a Surface, Option<&'a Texture>)>
    where
        'p: 'a,
    {
        let surfaces = geometry.surfaces.iter().map(|surface| (surface, (self.pictures)(surface)));
        surfaces.chain(cards.iter().map(|cards| (&cards.surface, Some(&*cards.picture)))).collect()
    }

    fn measure(&self, model: &Model, pixels: f32) -> Result<Impression, Stop> {
        let mut impression = Impression::default();
        for (azimuth, elevation) in [(0.3, 0.0), (1.4, 0.15), (2.5, 0.5)] {
            // With a margin, for cards that reach past the plant's outline.
            let mut canvas =
                Canvas::new(160, View::new(self.cylinder, azimuth, elevation, 1.15), self.cylinder.size() / pixels);
            model.iter().try_for_each(|&(surface, picture)| canvas.draw(surface, picture, self.job))?;
            let Impression { area, color } = canvas.impression();
            impression = Impression { area: impression.area + area, color: impression.color + color * area };
        }
        Ok(Impression { color: impression.color / impression.area.max(1e-9), ..impression })
    }

    /// The level for a plant of so many `pixels`.
    fn level(&self, pixels: f32) -> Result<Level, Stop> {
        // It has nothing to spare, and other clumps would be another tree.
        if self.skeleton.settings().low_poly {
            return Ok(Level { geometry: self.full.clone(), cards: Vec::new() });
        }
        let measure = |level: &Level| self.measure(&self.model(&level.geometry, &level.cards), pixels);
        let mut full = self.model(self.full, &[]);
        let whole = self.measure(&full, pixels)?;
        full.retain(|(surface, _)| surface.part == Part::Bark);
        let bare = self.measure(&full, pixels)?;

        let pixel = self.cylinder.size() / pixels;
        let wood = prune::Wood::new(self.skeleton, self.axes, pixel, self.cylinder.size(), self.job)?;
        let mesh = |coarse: &Skeleton, cards| -> Result<Level, Stop> {
            let mut geometry = super::surfaces(coarse, &wood.axes, Purpose { pixel, ..Purpose::IN_SCENE }, self.job)?;
            geometry.surfaces.iter_mut().for_each(|surface| self.crown.shade(surface));
            Ok(Level { geometry, cards })
        };
        let widening = solve(bare.area, |widening| Ok(measure(&mesh(&wood.widened(widening), Vec::new())?)?.area))?;
        let bare = wood.widened(widening);

        let (plant, sizes) = ((self.skeleton, self.full, self.pictures), [card_pixels(pixels) * pixel, pixel]);
        let twigs = [Part::Leaf, Part::Petal].into_iter().map(|part| Twigs::new(part, plant, sizes, self.job));
        let twigs: Vec<_> = twigs.filter_map(Result::transpose).collect::<Result<_, _>>()?;
        let is_left = |organ| twigs.iter().all(|twigs| twigs.organs.binary_search(&organ).is_err());
        let clusters = merge::Clusters::new(self.skeleton, is_left, pixel, self.job)?;
        let leafy = |growth| {
            mesh(
                &clusters.on(bare.clone(), growth),
                twigs.iter().map(|twigs| twigs.cards(growth, self.crown)).collect(),
            )
        };
        let mut level = leafy(solve(whole.area, |growth| Ok(measure(&leafy(growth)?)?.area))?)?;

        for surface in &mut level.geometry.surfaces {
            let origins = if surface.part == Part::Bark { &wood.anchors } else { &clusters.anchors };
            surface.anchors.iter_mut().for_each(|anchor| *anchor = origins[*anchor as usize]);
            self.copy_colors(surface);
        }
        let gain = gain(measure(&level)?.color, whole.color);
        let surfaces = level.geometry.surfaces.iter_mut().chain(level.cards.iter_mut().map(|cards| &mut cards.surface));
        for color in surfaces.flat_map(|surface| &mut surface.colors) {
            (0..3).for_each(|channel| color[channel] = srgb_byte(LINEAR[usize::from(color[channel])] * gain[channel]));
        }
        Ok(level)
    }

    /// Colours follow from thickness and from an organ's number, and a level has changed both.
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

/// The width in pixels of the cluster that a twig card stands for, on a plant of so many `pixels`.
fn card_pixels(pixels: f32) -> f32 {
    2.0 * pixels.sqrt()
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
