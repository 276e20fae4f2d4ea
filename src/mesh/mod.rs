//! [`Skeleton`] to [`Geometry`].

mod foliage;
mod occlusion;
mod outline;
pub(crate) mod paint;
mod surface;
mod template;
#[cfg(feature = "plugin")]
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
    let setting = if skeleton.settings().detail.is_some_and(|sides| sides > 100.0) { "detail" } else { "steps" };
    surfaces(skeleton, job)
        .map_err(|stop| skeleton.grammar.explain(stop, "the mesh", setting, "take fewer `steps`, or less `detail`"))
}

fn surfaces(skeleton: &Skeleton, job: &Job) -> Result<Geometry, Stop> {
    let axes = Axes::new(&skeleton.segments, job)?;
    let tubes = Tubes::plan(skeleton, &axes, job)?;
    let foliage = Foliage::plan(skeleton, job)?;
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
