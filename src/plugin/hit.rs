//! What a ray finds, and a cut takes.

use std::sync::Weak;

use bevy::prelude::*;

use super::forest::PlantTarget;
use super::plant::{PlantCut, Shape};
use crate::Part;

/// Where a ray met a plant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlantHit {
    /// What it met.
    pub plant: PlantTarget,
    /// Whether it met wood, a leaf, a petal or a fruit.
    pub part: Part,
    /// Where a cut there would go: the place in the wood, or for a leaf the end of the segment that carries it. A model and a loose leaf have none.
    pub cut: Option<PlantCut>,
    /// In the world.
    pub point: Vec3,
    /// Of the surface there, in the world.
    pub normal: Vec3,
    /// From the ray's origin.
    pub distance: f32,
    /// The plant as it had grown then.
    pub(super) shape: Weak<Shape>,
}
