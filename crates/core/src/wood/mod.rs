//! A plant's wood as a thing to hit, cut and break.
//!
//! Nothing here changes a skeleton, which many plants share. A [`Portion`](portion::Portion) says which of its wood
//! one plant or one cut piece has, and meshes, rays, capsules and stresses are all worked out through that.

pub(crate) mod anatomy;
pub(crate) mod beam;
mod beam_stress;
pub(crate) mod branches;
pub(crate) mod clip;
pub(crate) mod fall;
mod obstacles;
pub(crate) mod portion;
pub(crate) mod ray;
pub(crate) mod solid;
pub(crate) mod spot;
pub(crate) mod stress;
pub(crate) mod target;
pub(crate) mod timber;
mod torque;
