//! Makes one coarser mesh, and fits its area and colour to the full plant's.

use glam::Vec3;

use super::raster::{Canvas, Silhouette};
use super::search::AreaSearch;
use super::twigs::{TwigCards, Twigs};
use super::view::{Cylinder, Projection};
use super::{Level, Pictures, gain, merge, prune};
use crate::job::{Job, Stop};
use crate::mesh::crown::Crown;
use crate::mesh::paint::{LINEAR, srgb_byte};
use crate::mesh::surface::{Geometry, Surface};
use crate::mesh::texture::mip::Sampler;
use crate::mesh::{Purpose, surfaces};
use crate::turtle::{Axes, Part, Skeleton};

/// The azimuth and the elevation of each view that a level is compared from.
const VIEWS: [(f32, f32); 3] = [(0.3, 0.0), (1.4, 0.15), (2.5, 0.5)];
const SAMPLES: usize = 112;
/// How much coarser wood may be, if its foliage hides all of it.
const HIDDEN_COARSENESS: f32 = 2.9;
/// On a plant of fewer pixels the gaps between leaves close, and hidden wood is coarser still.
const GLIMPSED_PIXELS: f32 = 340.0;

pub(super) struct Plant<'a, 'p> {
    pub skeleton: &'a Skeleton,
    pub axes: &'a Axes,
    pub full: &'a Geometry,
    pub organ_colors: Vec<Option<[u8; 4]>>,
    pub crown: &'a Crown,
    pub pictures: Pictures<'p>,
    pub cylinder: Cylinder,
    pub job: &'a Job<'a>,
}

/// Something as it is seen from all the [`VIEWS`].
#[derive(Clone)]
pub(super) struct Sketch([Canvas; VIEWS.len()]);

impl Sketch {
    fn silhouette(&self) -> Silhouette {
        let (area, color) = self
            .0
            .iter()
            .map(Canvas::silhouette)
            .fold((0.0, Vec3::ZERO), |(area, color), view| (area + view.area, color + view.color * view.area));
        Silhouette { area, color: color / area.max(1e-9) }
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
    ) -> Vec<(&'a Surface, Option<&'a Sampler>)> {
        let surfaces = geometry.surfaces.iter().map(|surface| (surface, (self.pictures)(surface)));
        surfaces.chain(cards.iter().map(|cards| (&cards.surface, Some(&*cards.picture)))).collect()
    }

    /// Adds the wood or the foliage of a mesh to a sketch, with textures as blurred as on a plant of so many `pixels`.
    async fn draw(
        &self,
        mut sketch: Sketch,
        (geometry, cards): (&Geometry, &[TwigCards]),
        wood: bool,
        pixels: f32,
    ) -> Result<Sketch, Stop> {
        let mut model = self.model(geometry, cards);
        model.retain(|(surface, _)| is_wood(surface) == wood);
        for canvas in &mut sketch.0 {
            canvas.set_pixel(self.cylinder.size() / pixels);
            canvas.draw(model.iter().copied(), self.job)?;
            self.job.pause().await;
        }
        Ok(sketch)
    }

    pub async fn sketch_wood(&self, geometry: &Geometry, pixels: f32) -> Result<Sketch, Stop> {
        // With a margin, for cards that reach past the plant's outline.
        let canvas =
            |(azimuth, elevation)| Canvas::new(SAMPLES, Projection::new(self.cylinder, azimuth, elevation, 1.15), 1.0);
        self.draw(Sketch(VIEWS.map(canvas)), (geometry, &[]), true, pixels).await
    }

    /// What the full plant looks like at each of these sizes, from the largest on. It is drawn at the first and the
    /// last, since the blur of its textures changes it little between them.
    pub async fn goals(&self, full_wood: &Sketch, sizes: &[f32]) -> Result<Vec<Silhouette>, Stop> {
        let mut ends = Vec::new();
        for &pixels in sizes.iter().step_by(sizes.len().saturating_sub(1).max(1)) {
            ends.push(self.draw(full_wood.clone(), (self.full, &[]), false, pixels).await?.silhouette());
        }
        let [first, last] = &ends[..] else { return Ok(ends) };
        let share = |index: usize| index as f32 / (sizes.len() - 1) as f32;
        Ok((0..sizes.len()).map(|index| first.lerp(last, share(index))).collect())
    }

    /// The level for a plant of so many `pixels`, which takes over from the one `before`, and the sketch of its wood.
    pub async fn level(
        &self,
        full_wood: &Sketch,
        before: Option<(&Level, Sketch)>,
        (pixels, mut goal): (f32, Silhouette),
    ) -> Result<(Level, Sketch), Stop> {
        // It has nothing to spare, and other clumps would be another tree.
        if self.skeleton.settings().low_poly {
            return Ok((Level { geometry: self.full.clone(), cards: Vec::new() }, full_wood.clone()));
        }
        // Halfway to that one, so that neither a transition shows nor the misses add up.
        if let Some((Level { geometry, cards }, wood)) = before {
            let before = self.draw(wood, (geometry, cards), false, pixels).await?.silhouette();
            goal = goal.lerp(&before, 0.5);
        }
        let (mut geometry, mut wood) = self.wood(full_wood.silhouette().area, goal.area, pixels).await?;
        let (Level { geometry: organs, mut cards }, silhouette) = self.foliage(&wood, goal.area, pixels).await?;

        geometry.surfaces.extend(organs.surfaces);
        let gain = gain(silhouette.color, goal.color);
        let surfaces = geometry.surfaces.iter_mut().chain(cards.iter_mut().map(|cards| &mut cards.surface));
        for color in surfaces.flat_map(|surface| &mut surface.colors) {
            (0..3).for_each(|channel| color[channel] = srgb_byte(LINEAR[usize::from(color[channel])] * gain[channel]));
        }
        wood.0.iter_mut().flat_map(|canvas| &mut canvas.colors).for_each(|color| *color *= gain.extend(1.0));
        Ok((Level { geometry, cards }, wood))
    }

    fn purpose(&self, pixels: f32) -> Purpose {
        Purpose { pixel: self.cylinder.size() / pixels, ..Purpose::IN_SCENE }
    }

    /// Coarser wood that covers the `bare` area, on a plant that covers the `whole`.
    async fn wood(&self, bare: f32, whole: f32, pixels: f32) -> Result<(Geometry, Sketch), Stop> {
        let hidden = (1.5 * (1.0 - bare / whole.max(1e-9))).clamp(0.0, 1.0);
        let most = HIDDEN_COARSENESS * (GLIMPSED_PIXELS / pixels).max(1.0).powf(0.4);
        let (purpose, coarseness) = (self.purpose(pixels), 1.0 + (most - 1.0) * hidden);
        let wood = prune::Wood::new(
            self.skeleton,
            self.axes,
            [purpose.pixel, coarseness, hidden],
            self.cylinder.size(),
            self.job,
        )?;
        let mut widening = AreaSearch::new(bare);
        loop {
            let mut mesh = wood.mesh(widening.amount, purpose, self.job)?;
            mesh.surfaces.iter_mut().for_each(|surface| self.crown.shade(surface));
            let sketch = self.sketch_wood(&mesh, pixels).await?;
            // Wood that is all hidden cannot be widened any further, and the foliage makes up its area.
            if hidden == 1.0 || widening.accepts(sketch.silhouette().area) {
                return Ok((mesh, sketch));
            }
        }
    }

    /// Cards and organs that cover the `whole` area, together with the `wood`.
    async fn foliage(&self, wood: &Sketch, whole: f32, pixels: f32) -> Result<(Level, Silhouette), Stop> {
        let purpose = self.purpose(pixels);
        let (mut twigs, sizes) = (Vec::new(), [card_pixels(pixels) * purpose.pixel, purpose.pixel]);
        for part in [Part::Leaf, Part::Petal] {
            twigs.extend(Twigs::new(part, (self.skeleton, self.full, self.pictures), sizes, self.job).await?);
        }
        let is_left = |organ| twigs.iter().all(|twigs| twigs.organs.binary_search(&organ).is_err());
        let clusters = merge::Clusters::new(self.skeleton, is_left, purpose.pixel, self.job)?;
        let (no_axes, mut growth) = (Axes::new(&[], self.job)?, AreaSearch::new(whole));
        loop {
            self.job.pause().await;
            let organs = surfaces(&clusters.organs(growth.amount), &no_axes, purpose, self.job)?;
            let cards: Vec<_> = twigs.iter().map(|twigs| twigs.cards(growth.amount, self.crown)).collect();
            let geometry = self.finished(organs.anchored_by(&clusters.anchors));
            let silhouette = self.draw(wood.clone(), (&geometry, &cards), false, pixels).await?.silhouette();
            if growth.accepts(silhouette.area) {
                return Ok((Level { geometry, cards }, silhouette));
            }
        }
    }

    /// Gives coarse organs the colours and the shade that they have in the full plant.
    fn finished(&self, mut organs: Geometry) -> Geometry {
        for surface in &mut organs.surfaces {
            // The vertices of a mesh from a file differ in colour.
            if self.skeleton.settings().organ(surface.kind).is_none_or(|it| it.mesh.is_none() || it.is_twig()) {
                for (&organ, color) in surface.anchors.iter().zip(&mut surface.colors) {
                    *color = self.organ_colors[organ as usize].unwrap_or(*color);
                }
            }
            self.crown.shade(surface);
        }
        organs
    }
}

/// For each organ, the colour of one of its vertices.
pub(super) fn organ_colors(skeleton: &Skeleton, full: &Geometry) -> Vec<Option<[u8; 4]>> {
    let mut colors = vec![None; skeleton.organs.len()];
    for surface in full.surfaces.iter().filter(|surface| !is_wood(surface)) {
        for (&organ, &color) in surface.anchors.iter().zip(&surface.colors) {
            colors[organ as usize] = Some(color);
        }
    }
    colors
}

/// The width in pixels of the cluster that a twig card stands for, on a plant of so many `pixels`.
fn card_pixels(pixels: f32) -> f32 {
    0.86 * pixels.powf(0.61)
}
