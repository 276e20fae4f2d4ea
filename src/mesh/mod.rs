//! [`Skeleton`] to [`Geometry`].

mod foliage;
#[cfg(feature = "plugin")]
pub(crate) mod levels;
mod occlusion;
mod outline;
pub(crate) mod paint;
mod rings;
mod surface;
mod template;
#[cfg(any(feature = "plugin", feature = "export"))]
pub(crate) mod texture;
mod tubes;

pub use surface::{Geometry, Surface};

use crate::grammar::Error;
use crate::job::{Job, Limit, Stop};
use crate::turtle::{Axes, Skeleton};
use foliage::Foliage;
use paint::Paint;
use tubes::Tubes;

pub(crate) fn mesh(skeleton: &Skeleton, job: &Job) -> Result<Geometry, Error> {
    mesh_along(skeleton, &Axes::new(&skeleton.segments, job).map_err(|stop| explain(skeleton, stop))?, job)
}

/// For a caller that has other uses for the axes.
pub(crate) fn mesh_along(skeleton: &Skeleton, axes: &Axes, job: &Job) -> Result<Geometry, Error> {
    surfaces(skeleton, axes, 0.0, job).map_err(|stop| explain(skeleton, stop))
}

fn explain(skeleton: &Skeleton, stop: Stop) -> Error {
    let setting = if skeleton.settings().detail.is_some_and(|sides| sides > 100.0) { "detail" } else { "steps" };
    skeleton.grammar.explain(stop, "the mesh", setting, "take fewer `steps`, or less `detail`")
}

/// Leaves out what could not be seen where one `pixel` is so long. At 0, that is nothing.
fn surfaces(skeleton: &Skeleton, axes: &Axes, pixel: f32, job: &Job) -> Result<Geometry, Stop> {
    let tubes = Tubes::plan(skeleton, axes, pixel, job)?;
    let foliage = Foliage::plan(skeleton, pixel, job)?;
    let mut room = tubes.room();
    foliage.iter().for_each(|foliage| room.add(foliage.room()));
    job.limits.check(Limit::Vertices, room.vertices)?;

    let paint = Paint::new(skeleton);
    let mut surfaces = vec![tubes.build(&paint, job)?];
    for foliage in foliage {
        surfaces.push(foliage.build(&paint, job)?);
    }
    surfaces.retain(|surface| !surface.indices.is_empty());
    Ok(Geometry { surfaces })
}
