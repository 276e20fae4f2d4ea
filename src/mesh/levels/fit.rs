//! Makes one coarser mesh, and fits its area and colour to the full plant's.

use glam::Vec3;

use super::raster::{Canvas, Cylinder, Impression, View};
use super::twigs::Twigs;
use super::{Level, Pictures, TwigCards, gain, merge, prune};
use crate::job::{Job, Stop};
use crate::mesh::crown::Crown;
use crate::mesh::paint::{LINEAR, srgb_byte};
use crate::mesh::texture::Texture;
use crate::mesh::{Geometry, Purpose, Surface, surfaces};
use crate::turtle::{Axes, Part, Skeleton};

/// The azimuth and the elevation of each view that a level is compared from.
const VIEWS: [(f32, f32); 3] = [(0.3, 0.0), (1.4, 0.15), (2.5, 0.5)];
const SAMPLES: usize = 112;
/// How much coarser wood may be, if its foliage hides all of it.
const HIDDEN_COARSENESS: f32 = 2.9;

pub(super) struct Plant<'a, 'p> {
    pub skeleton: &'a Skeleton,
    pub axes: &'a Axes,
    pub full: &'a Geometry,
    pub crown: &'a Crown,
    pub pictures: Pictures<'p>,
    pub cylinder: Cylinder,
    pub job: &'a Job<'a>,
}

/// Something as it is seen from all the [`VIEWS`].
#[derive(Clone)]
pub(super) struct Sketch([Canvas; VIEWS.len()]);

impl Sketch {
    fn impression(&self) -> Impression {
        let (area, color) = self
            .0
            .iter()
            .map(Canvas::impression)
            .fold((0.0, Vec3::ZERO), |(area, color), view| (area + view.area, color + view.color * view.area));
        Impression { area, color: color / area.max(1e-9) }
    }
}

fn is_wood(surface: &Surface) -> bool {
    surface.part == Part::Bark
}

impl Plant<'_, '_> {
    pub fn model<'a>(
        &'a self,
        geometry: &'a Geometry,
        cards: &'a [TwigCards],
    ) -> Vec<(&'a Surface, Option<&'a Texture>)> {
        let surfaces = geometry.surfaces.iter().map(|surface| (surface, (self.pictures)(surface)));
        surfaces.chain(cards.iter().map(|cards| (&cards.surface, Some(&*cards.picture)))).collect()
    }

    /// Adds the wood or the foliage of a mesh to a sketch, with textures as blurred as on a plant of so many `pixels`.
    fn draw(
        &self,
        mut sketch: Sketch,
        (geometry, cards): (&Geometry, &[TwigCards]),
        wood: bool,
        pixels: f32,
    ) -> Result<Sketch, Stop> {
        for canvas in &mut sketch.0 {
            canvas.set_pixel(self.cylinder.size() / pixels);
            let mut model = self.model(geometry, cards).into_iter().filter(|(surface, _)| is_wood(surface) == wood);
            model.try_for_each(|(surface, picture)| canvas.draw(surface, picture, self.job))?;
        }
        Ok(sketch)
    }

    pub fn sketch_wood(&self, geometry: &Geometry, pixels: f32) -> Result<Sketch, Stop> {
        // With a margin, for cards that reach past the plant's outline.
        let canvas =
            |(azimuth, elevation)| Canvas::new(SAMPLES, View::new(self.cylinder, azimuth, elevation, 1.15), 1.0);
        self.draw(Sketch(VIEWS.map(canvas)), (geometry, &[]), true, pixels)
    }

    /// The level for a plant of so many `pixels`, which takes over from the one `before`.
    pub fn level(&self, full_wood: &Sketch, before: Option<&Level>, pixels: f32) -> Result<Level, Stop> {
        // It has nothing to spare, and other clumps would be another tree.
        if self.skeleton.settings().low_poly {
            return Ok(Level { geometry: self.full.clone(), cards: Vec::new() });
        }
        let (bare, whole) =
            (full_wood.impression(), self.draw(full_wood.clone(), (self.full, &[]), false, pixels)?.impression());
        // Halfway to that one, so that neither a swap shows nor the misses add up.
        let whole = match before {
            Some(Level { geometry, cards }) => {
                let before =
                    self.draw(self.sketch_wood(geometry, pixels)?, (geometry, cards), false, pixels)?.impression();
                Impression { area: whole.area.midpoint(before.area), color: whole.color.midpoint(before.color) }
            }
            None => whole,
        };
        let (size, purpose) =
            (self.cylinder.size(), Purpose { pixel: self.cylinder.size() / pixels, ..Purpose::IN_SCENE });
        let hidden = (1.5 * (1.0 - bare.area / whole.area.max(1e-9))).clamp(0.0, 1.0);
        let coarseness = 1.0 + (HIDDEN_COARSENESS - 1.0) * hidden;
        let wood = prune::Wood::new(self.skeleton, self.axes, [purpose.pixel, coarseness], size, self.job)?;
        let wood_mesh = |widening| surfaces(&wood.widened(widening), &wood.axes, purpose, self.job);
        let widening =
            solve(bare.area, |widening| Ok(self.sketch_wood(&wood_mesh(widening)?, pixels)?.impression().area))?;
        let mut geometry = self.finished(wood_mesh(widening)?, &wood.anchors);
        let wood_sketch = self.sketch_wood(&geometry, pixels)?;

        let (plant, sizes) =
            ((self.skeleton, self.full, self.pictures), [card_pixels(pixels) * purpose.pixel, purpose.pixel]);
        let twigs = [Part::Leaf, Part::Petal].into_iter().map(|part| Twigs::new(part, plant, sizes, self.job));
        let twigs: Vec<_> = twigs.filter_map(Result::transpose).collect::<Result<_, _>>()?;
        let is_left = |organ| twigs.iter().all(|twigs| twigs.organs.binary_search(&organ).is_err());
        let clusters = merge::Clusters::new(self.skeleton, is_left, purpose.pixel, self.job)?;
        let no_axes = Axes::new(&[], self.job)?;
        let foliage = |growth| -> Result<(Level, Impression), Stop> {
            let organs = surfaces(&clusters.on(self.skeleton.emptied(), growth), &no_axes, purpose, self.job)?;
            let cards: Vec<_> = twigs.iter().map(|twigs| twigs.cards(growth, self.crown)).collect();
            let geometry = self.finished(organs, &clusters.anchors);
            let impression = self.draw(wood_sketch.clone(), (&geometry, &cards), false, pixels)?.impression();
            Ok((Level { geometry, cards }, impression))
        };
        let (Level { geometry: organs, mut cards }, impression) =
            foliage(solve(whole.area, |growth| Ok(foliage(growth)?.1.area))?)?;

        geometry.surfaces.extend(organs.surfaces);
        let gain = gain(impression.color, whole.color);
        let surfaces = geometry.surfaces.iter_mut().chain(cards.iter_mut().map(|cards| &mut cards.surface));
        for color in surfaces.flat_map(|surface| &mut surface.colors) {
            (0..3).for_each(|channel| color[channel] = srgb_byte(LINEAR[usize::from(color[channel])] * gain[channel]));
        }
        Ok(Level { geometry, cards })
    }

    /// Gives a coarse mesh the full plant's anchors, which `origins` lists, and with them its colours and its shade.
    fn finished(&self, mut geometry: Geometry, origins: &[u32]) -> Geometry {
        for surface in &mut geometry.surfaces {
            let mut colors = Vec::new();
            for full in self.full.surfaces.iter().filter(|full| full.part == surface.part) {
                for (&anchor, &color) in full.anchors.iter().zip(&full.colors) {
                    colors.resize(colors.len().max(anchor as usize + 1), None);
                    colors[anchor as usize] = Some(color);
                }
            }
            for (anchor, color) in surface.anchors.iter_mut().zip(&mut surface.colors) {
                *anchor = origins[*anchor as usize];
                *color = colors.get(*anchor as usize).copied().flatten().unwrap_or(*color);
            }
            self.crown.shade(surface);
        }
        geometry
    }
}

/// The width in pixels of the cluster that a twig card stands for, on a plant of so many `pixels`.
fn card_pixels(pixels: f32) -> f32 {
    0.62 * pixels.powf(0.66)
}

/// The amount, from 0 to 2, at which `area` is nearest to `goal`. The area grows with it.
fn solve(goal: f32, area: impl Fn(f32) -> Result<f32, Stop>) -> Result<f32, Stop> {
    let (mut amount, mut miss) = (1.0, area(1.0)? - goal);
    let step = -0.5 * miss.signum();
    while miss.abs() > 0.015 * goal && (0.0..=2.0).contains(&(amount + step)) {
        let next_miss = area(amount + step)? - goal;
        if next_miss * miss <= 0.0 {
            return Ok(amount + step * miss / (miss - next_miss));
        }
        (amount, miss) = (amount + step, next_miss);
    }
    Ok(amount)
}
