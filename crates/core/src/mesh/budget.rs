//! A mesh with no more triangles than `plant.triangles`.
//!
//! Organs first lose their curl, and then some are left out while the others grow for them. The wood gets what is left, and
//! loses sides, rings and twigs as a level of detail does.

use super::levels::merge::Clusters;
use super::levels::prune::Wood;
use super::paint::Paint;
use super::surface::Geometry;
use super::{Purpose, explain, painted};
use crate::grammar::Error;
use crate::job::{Job, Stop};
use crate::turtle::{Axes, Part, Skeleton};

/// Organs may take this share of the budget, or more if the wood needs less.
const ORGANS_SHARE: f32 = 0.65;
/// The plant's size in pixels, for which the finest and the coarsest meshes are made.
const MOST_PIXELS: f32 = 8000.0;
const FEWEST_PIXELS_OF_ORGANS: f32 = 60.0;
const FEWEST_PIXELS_OF_WOOD: f32 = 4.0;
const HALVINGS: usize = 7;

/// `None` if the `full` mesh is within the budget.
pub(crate) fn within(
    skeleton: &Skeleton,
    axes: &Axes,
    (full, purpose): (&Geometry, Purpose),
    job: &Job,
) -> Result<Option<Geometry>, Error> {
    let Some(budget) = skeleton.settings().budget().filter(|&budget| full.triangle_count() > budget) else {
        return Ok(None);
    };
    let lean = fit(skeleton, axes, (full, purpose), budget, job).map_err(|stop| explain(skeleton, stop))?;
    match (lean.triangle_count(), skeleton.origin.grammar()) {
        (least, Some(grammar)) if least > budget => Err(grammar.blame(
            "plant.triangles",
            format!("this plant cannot be drawn in {budget} triangles; raise `plant.triangles` to {least} or more"),
        )),
        _ => Ok(Some(lean)),
    }
}

fn fit(
    skeleton: &Skeleton,
    axes: &Axes,
    (full, purpose): (&Geometry, Purpose),
    budget: usize,
    job: &Job,
) -> Result<Geometry, Stop> {
    let size = skeleton.bounds().map_or(1.0, |(min, max)| min.distance(max));
    let (no_axes, for_pixels) = (Axes::new(&[], job)?, |pixels: f32| Purpose { pixel: size / pixels, ..purpose });
    let organs = |share: f32, pixels: f32| {
        let kept = Clusters::thinned(skeleton, share, size / pixels);
        let paint = || Paint::new(skeleton, !purpose.is_in_scene);
        Ok(painted(&kept.organs(1.0), &no_axes, for_pixels(pixels), paint, job)?.anchored_by(&kept.anchors))
    };
    let wood = |pixels: f32| {
        Wood::new(skeleton, axes, [size / pixels, 1.0, 0.0], size, job)?.mesh(1.0, for_pixels(pixels), job)
    };
    let beside_coarsest_wood = budget.saturating_sub(wood(FEWEST_PIXELS_OF_WOOD)?.triangle_count());
    let bark = full.surfaces.iter().filter(|surface| surface.part == Part::Bark);
    let for_organs = budget.saturating_sub(bark.map(|bark| bark.indices.len() / 3).sum());
    let for_organs = for_organs.max((ORGANS_SHARE * budget as f32) as usize).min(beside_coarsest_wood);
    let mut foliage = finest([FEWEST_PIXELS_OF_ORGANS, MOST_PIXELS], for_organs, |pixels| organs(1.0, pixels))?;
    if foliage.triangle_count() > for_organs {
        let share = for_organs as f32 / foliage.triangle_count() as f32;
        foliage =
            finest([0.5 * share, (1.1 * share).min(1.0)], for_organs, |share| organs(share, FEWEST_PIXELS_OF_ORGANS))?;
    }
    let mut lean = finest([FEWEST_PIXELS_OF_WOOD, MOST_PIXELS], budget.saturating_sub(foliage.triangle_count()), wood)?;
    lean.surfaces.extend(foliage.surfaces);
    Ok(lean)
}

/// The mesh of the highest quality within a range that has at most so many `triangles`, or else that of the lowest.
fn finest(
    [mut low, mut high]: [f32; 2],
    triangles: usize,
    mesh: impl Fn(f32) -> Result<Geometry, Stop>,
) -> Result<Geometry, Stop> {
    let mut best = mesh(low)?;
    if best.triangle_count() > triangles {
        return Ok(best);
    }
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        match mesh(middle)? {
            finer if finer.triangle_count() <= triangles => (best, low) = (finer, middle),
            _ => high = middle,
        }
    }
    Ok(best)
}
