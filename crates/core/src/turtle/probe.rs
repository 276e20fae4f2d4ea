//! The turtle's state at a query.

use glam::Vec3;

/// A `?E(...)` module, with the turtle's state where it stands, in the file's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probe {
    /// The turtle's position.
    pub position: Vec3,
    /// The turtle's H.
    pub heading: Vec3,
    /// The turtle's U.
    pub up: Vec3,
    pub(crate) values: Box<[f64]>,
}

impl Probe {
    pub(super) fn new(position: Vec3, heading: Vec3, up: Vec3) -> Self {
        Self { position, heading, up, values: Box::default() }
    }

    /// The module's parameters.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The module's parameters, for the environment to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }
}
