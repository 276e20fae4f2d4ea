//! [`Skeleton`] to [`Geometry`].
//!
//! Each axis becomes one tube of rings (`wood`), and each leaf, petal or fruit a copy of a `template` or a filled
//! `outline` (`foliage`). Vertices are counted first, so the buffers are made once and each thread fills its own part
//! (`surface`). For a scene, the leaves are also gathered into a grid (`crown`), from which each vertex learns how deep
//! in the shade it is, and which way is out. `levels` makes coarser meshes of the same skeleton, and one that fits a `budget`.

pub(crate) mod boughs;
pub(crate) mod budget;
mod clusters;
pub(crate) mod crown;
pub(crate) mod falling;
mod foliage;
pub(crate) mod levels;
mod low_poly;
mod occlusion;
mod outline;
pub(crate) mod paint;
pub(crate) mod simplify;
mod surface;
pub(crate) mod template;
pub(crate) mod texture;
pub(crate) mod vertex;
pub(crate) mod wood;

pub use surface::{Geometry, Surface};

use crate::grammar::Error;
use crate::job::{Job, Limit, Stop};
use crate::turtle::{Axes, Skeleton};
use foliage::Foliage;
use paint::Paint;
use wood::Tubes;

/// What a mesh is for.
#[derive(Clone, Copy)]
pub(crate) struct Purpose {
    /// What could not be seen where one pixel is so long is left out. At 0, that is nothing.
    pixel: f32,
    /// Whether the plant stands in a scene. It then has roots and joined forks, and leaves occlusion to the renderer.
    is_in_scene: bool,
}

impl Purpose {
    pub const ALONE: Self = Self { pixel: 0.0, is_in_scene: false };
    pub const IN_SCENE: Self = Self { pixel: 0.0, is_in_scene: true };
}

pub(crate) fn mesh(skeleton: &Skeleton, job: &Job) -> Result<Geometry, Error> {
    let axes = Axes::new(&skeleton.segments, job).map_err(|stop| explain(skeleton, stop))?;
    let full = mesh_along(skeleton, &axes, Purpose::ALONE, job)?;
    Ok(budget::within(skeleton, &axes, (&full, Purpose::ALONE), job)?.unwrap_or(full))
}

/// The whole plant, whatever its budget.
pub(crate) fn mesh_along(skeleton: &Skeleton, axes: &Axes, purpose: Purpose, job: &Job) -> Result<Geometry, Error> {
    surfaces(skeleton, axes, purpose, job).map_err(|stop| explain(skeleton, stop))
}

fn explain(skeleton: &Skeleton, stop: Stop) -> Error {
    let setting = if skeleton.settings().detail.is_some_and(|sides| sides > 100.0) { "detail" } else { "steps" };
    skeleton.origin.explain(stop, "the mesh", setting, "take fewer `steps`, or less `detail`")
}

pub(crate) fn surfaces(skeleton: &Skeleton, axes: &Axes, purpose: Purpose, job: &Job) -> Result<Geometry, Stop> {
    let skeleton = &*wood::thinned(skeleton);
    painted(skeleton, axes, purpose, || Paint::new(skeleton, !purpose.is_in_scene), job)
}

fn painted(
    skeleton: &Skeleton,
    axes: &Axes,
    purpose: Purpose,
    paint: impl FnOnce() -> Paint,
    job: &Job,
) -> Result<Geometry, Stop> {
    let tubes = Tubes::plan(skeleton, axes, purpose, job)?;
    let foliage = Foliage::plan(skeleton, purpose, job)?;
    let mut room = tubes.room();
    foliage.iter().for_each(|foliage| room.add(foliage.room()));
    job.limits.check(Limit::Vertices, room.vertices)?;

    let paint = paint();
    let mut surfaces = vec![tubes.build(&paint, job)?];
    for foliage in foliage {
        surfaces.push(foliage.build(&paint, job)?);
    }
    surfaces.retain(|surface| !surface.indices.is_empty());
    if skeleton.settings().low_poly {
        job.limits.check(Limit::Vertices, 3 * room.triangles)?;
        surfaces = low_poly::restyle(skeleton, surfaces, job)?;
    }
    Ok(Geometry { surfaces })
}
